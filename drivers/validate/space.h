/* What a 3D case is written with, beside run.h. */
#ifndef CURVLB_DRIVERS_VALIDATE_SPACE_H
#define CURVLB_DRIVERS_VALIDATE_SPACE_H

#include "base/error.h"
#include "drivers/validate/run.h"

struct SpaceCell {
    Vec3 at, velocity;
    double pressure, volume;
};

/* Fills in the velocity and the pressure at `cell->at`. Both start as 0. */
typedef void SpaceFlow(const Run *run, SpaceCell *cell);
/* From the unit cube. Its context is the run. */
typedef Vec3 SpaceMap(const void *run, Vec3 unit);

/* For any of the six sides. A periodic one stands for its opposite too. */
void set_side(Run *run, clb_side side, Boundary boundary);
void set_sides(Run *run, clb_boundary_kind along_i, clb_boundary_kind along_j,
               clb_boundary_kind along_k);

/* Replaces any mesh, and the solver on it. */
clb_status map_space(Run *run, int cells_i, int cells_j, int cells_k, SpaceMap *map,
                     clb_error *error);
/* Replaces any solver with one of the run's method, and sets the viscosity and dt. `flow` may be
 * NULL, for rest. */
clb_status start_space(Run *run, SpaceFlow *flow, clb_error *error);
/* Each reads the cells at its end. The first marches on to the step nearest `time`. */
clb_status march_space(Run *run, double time, double whole_time, clb_error *error);
clb_status settle_space(Run *run, clb_error *error);
clb_status read_space(Run *run, clb_error *error);

/* Of the first block. */
static inline const SpaceCell *space_cell(const Run *run, int i, int j, int k)
{
    return run->space + box_number(block_box(run->mesh->blocks), (Index){{i, j, k}});
}

/* The relative L2 error of all components, weighted by volume. */
double space_error(const Run *run, SpaceFlow *exact);
/* The fall in pressure over a unit of length along `axis`, fitted from `from` to `to`. */
double pressure_gradient(const Run *run, int axis, double from, double to);

/* The errors that the scheme is known to have, in each form. Rows rise in n; the rest are 0. */
typedef struct {
    int n;
    double plain, damped;
} KnownErrors[3];
/* A fifth more, followed at second order to any other n. */
double known_limit(const Run *run, const KnownErrors errors);

/* For a case whose known errors are the plain form's. */
static inline void prefer_plain_form(Run *run)
{
    run->setup.damping = run->setup.damping == AUTOMATIC ? 0 : run->setup.damping;
}

/* sin(2 pi s) / (2 pi) */
static inline double ripple(double s) { return sin(2 * M_PI * s) / (2 * M_PI); }
/* Steps that shrink threefold toward both ends. */
static inline double toward_ends(double s) { return s - ripple(s) / 2; }

#endif
