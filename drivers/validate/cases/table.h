/* Every validation case, in the order in which they run. A new case is one file and one row. */
#ifndef CURVLB_DRIVERS_VALIDATE_CASES_TABLE_H
#define CURVLB_DRIVERS_VALIDATE_CASES_TABLE_H

/* These run when none is named. */
#define STANDARD_CASE_TABLE(ROW)                                                                   \
    ROW(planar_couette)                                                                            \
    ROW(planar_poiseuille)                                                                         \
    ROW(circular_couette)                                                                          \
    ROW(circular_poiseuille)                                                                       \
    ROW(taylor_green)                                                                              \
    ROW(eccentric_cylinders)                                                                       \
    ROW(cavity)                                                                                    \
    ROW(cylinder)                                                                                  \
    ROW(abc_flow)                                                                                  \
    ROW(spiral_couette)

#define CASE_TABLE(ROW)                                                                            \
    STANDARD_CASE_TABLE(ROW)                                                                       \
    ROW(open_channel)                                                                              \
    ROW(half_channel)                                                                              \
    ROW(smooth_channel)                                                                            \
    ROW(noisy_ring)                                                                                \
    ROW(slip_ring)                                                                                 \
    ROW(skewed_cavity)                                                                             \
    ROW(kinked_lines)                                                                              \
    ROW(abrupt_spacing)                                                                            \
    ROW(irregular_corners)                                                                         \
    ROW(still_fluid)                                                                               \
    ROW(cylinder_in_channel)                                                                       \
    ROW(shedding_in_channel)                                                                       \
    ROW(backward_step)                                                                             \
    ROW(leaning_cavity)                                                                            \
    ROW(cavity_extremes)                                                                           \
    ROW(oscillating_wall)                                                                          \
    ROW(pulsatile_channel)                                                                         \
    ROW(pulsatile_inflow)                                                                          \
    ROW(plunging_cylinder)                                                                         \
    ROW(stenosis)                                                                                  \
    ROW(manufactured)                                                                              \
    ROW(two_methods)                                                                               \
    ROW(turbulent_plate)                                                                           \
    ROW(turbulent_airfoil)                                                                         \
    ROW(shedding_airfoil)                                                                          \
    ROW(order_in_time)                                                                             \
    ROW(flat_plate)                                                                                \
    ROW(airfoil)                                                                                   \
    ROW(fast_abc_flow)                                                                             \
    ROW(square_duct)                                                                               \
    ROW(open_duct)                                                                                 \
    ROW(taylor_vortices)                                                                           \
    ROW(deep_cylinders)                                                                            \
    ROW(shallow_cylinders)                                                                         \
    ROW(deep_taylor_green)                                                                         \
    ROW(extruded_flow)                                                                             \
    ROW(lopsided_cavity)                                                                           \
    ROW(vortex_breakdown)                                                                          \
    ROW(kinked_sheets)                                                                             \
    ROW(irregular_edges)                                                                           \
    ROW(round_pipe)                                                                                \
    ROW(cubic_cavity)                                                                              \
    ROW(sphere)                                                                                    \
    ROW(marched_sphere)                                                                            \
    ROW(cylinder_in_duct)                                                                          \
    ROW(shedding_sphere)                                                                           \
    ROW(turbulent_channel)

#endif
