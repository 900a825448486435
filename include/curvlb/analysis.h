/* What can be worked out from a flow: coefficients, probes and its compressibility. */
#ifndef CURVLB_API_ANALYSIS_H
#define CURVLB_API_ANALYSIS_H

#include "solver.h"

CLB_BEGIN_API

/* The force on a boundary, per unit depth. The coefficients are over
 * density * speed^2 * length / 2, and cm over one more length. Drag is along the free stream, or
 * along +x without one, and lift a quarter turn to its left. Torque and cm are counter-clockwise.
 */
typedef struct {
    double fx, fy, torque, cd, cl, cm;
    double cd_pressure, cd_friction; /* the two parts of cd */
    clb_force parts;
} clb_load;

/* Whether the boundary is a wall, slipping or not, that has faces, and the scheme gives forces. */
int clb_bears_load(const clb_solver *solver, const char *boundary);
clb_status clb_get_load(clb_solver *solver, const char *boundary, clb_point about, clb_load *load,
                        clb_error *error);

/* The same in 2D or 3D. In 3D the reference area takes the place of the length. Lift is square to
 * the drag and to z, or along +y if the drag is along z. The side force is along drag x lift. */
typedef struct {
    int64_t size; /* set it to sizeof(clb_spatial_load) */
    double force[3], moment[3];
    double pressure_force[3], pressure_moment[3], friction_force[3], friction_moment[3];
    double cd, cl, cs, cm; /* cm is of the moment's z */
    double cd_pressure, cd_friction;
} clb_spatial_load;
clb_status clb_get_spatial_load(clb_solver *solver, const char *boundary, const double about[3],
                                clb_spatial_load *load, clb_error *error);

typedef struct {
    double density_range; /* the highest less the lowest, over the density at rest */
    int matters;          /* whether the flow is no longer nearly incompressible */
} clb_compressibility;
clb_status clb_get_compressibility(clb_solver *solver, clb_compressibility *compressibility,
                                   clb_error *error);

/* A kink is a place where a mesh line turns at once, and not over several cells; or where its
 * spacing jumps, or other than four cells meet at an edge. A march is about 10% off there however
 * fine the mesh. Of those that its flow crosses, this is the worst. Other methods find none. */
typedef struct {
    double degrees; /* of the turn, or of one that does as much harm; 0 if there is none */
    clb_point at;
    clb_error warning; /* all of that in words, or "" */
} clb_kink;
clb_status clb_find_kink(clb_solver *solver, clb_kink *kink, clb_error *error);

/* A point at which a running flow is read again and again: to second order, on a wall too. The
 * solver must outlive it. A point outside the mesh is CLB_BAD_INPUT. */
typedef struct clb_probe clb_probe;
clb_status clb_probe_create(clb_solver *solver, clb_point at, clb_probe **probe, clb_error *error);
clb_status clb_probe_read(clb_probe *probe, clb_cell *flow, clb_error *error);
/* The same two in 2D or 3D. */
clb_status clb_probe_create_at(clb_solver *solver, const double at[3], clb_probe **probe,
                               clb_error *error);
clb_status clb_probe_read_values(clb_probe *probe, double velocity[3], double *pressure,
                                 clb_error *error);
void clb_probe_destroy(clb_probe *probe);

CLB_END_API
#endif
