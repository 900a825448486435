/* What the paper's four flows share. None varies along j, so a periodic strip stands for the whole
 * channel or ring. The gap between the walls is 1. */
#ifndef CURVLB_DRIVERS_VALIDATE_CASES_STRIP_H
#define CURVLB_DRIVERS_VALIDATE_CASES_STRIP_H

#include "drivers/validate/run.h"

#define PAPER_SOURCE "exact; Chekhlov, Staroselsky, Zhang and Chen 2023"
#define PAPER_COMPRESSION 0.4
#define INNER_RADIUS 0.1
#define OUTER_RADIUS 1.1

/* The speed a r + b / r + c r^3 round the annulus, and its pressure, whose mean is 0. */
typedef struct {
    double a, b, c;
} Swirl;
double swirl_speed(Swirl swirl, double r);
double swirl_pressure(Swirl swirl, double r);

typedef struct {
    bool circular;
    double wall_speed;          /* of the wall at i = 0 */
    double force_per_viscosity; /* along the channel; round the annulus, per unit radius too */
    double (*channel_speed)(double y);
    Swirl swirl;
    Limit limits[MODELS]; /* chen's D2Q9 needs none on the annulus, where it must fail */
} StripFlow;

int cells_round_annulus(int n);
clb_stretch paper_stretch(double compression, clb_cluster walls);

/* Makes the mesh, with walls on the i sides, and sets the flow's driving. */
clb_status set_up_strip(Run *run, const StripFlow *flow, bool whole, clb_error *error);

/* The velocity along the walls (x) and across them (y). */
Point strip_velocity(const StripFlow *flow, const clb_cell *cell);
double exact_strip_speed(const StripFlow *flow, const clb_cell *cell);

/* The paper's measure: the relative L2 error of the velocity along the walls, unweighted. */
double strip_error(const Run *run, const StripFlow *flow);

/* Sets up, settles and measures. */
clb_status run_strip(Run *run, const StripFlow *flow, clb_error *error);

StripFlow circular_couette_flow(void);

#endif
