/* The mass that crosses an inlet or an outlet in one step, as the links of its cells carry it. */
#ifndef CURVLB_SOLVER_LOADS_FLUX_STENCIL_H
#define CURVLB_SOLVER_LOADS_FLUX_STENCIL_H

#include "solver/loads/force_stencil.h"

/* A cell that has a link through the boundary. */
typedef struct {
    struct Neighbour {
        int cell; /* its place in the meter's list, or -1 past a boundary */
        Turn turn;
    } near[3][3]; /* the cell itself is in the middle */
    int first_link, links;
    unsigned entries; /* a bit for each direction that enters through the boundary */
} MeterPost;

/* The excess density on a face is a weighted sum of the masses of the two cells behind it. */
typedef struct {
    Point middle;
    double length;
    int cells[2];
    double weights[2];
} MeterFace;

typedef struct {
    MeterPost *posts;
    MeterFace *faces;
    Links links;
    GaugeCell *cells;
    double (*states)[GAUGE_VALUES]; /* of those cells, when last read */
    int post_count, face_count, cell_count;
} Meter;

/* For scheme `corrected`. False, and empty, if memory runs out. */
bool meter_init(Meter *meter, const Problem *problem, int boundary);
void meter_free(Meter *meter);

/* Both in lattice units. The mass counts outward. */
double meter_outflow(const Meter *meter);
double meter_excess_at(const Meter *meter, const MeterFace *face);

#endif
