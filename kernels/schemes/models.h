/* What the code round the row kernels needs of a model. A new model is one row of this table,
 * beside its reference and its row kernels. */
#ifndef CURVLB_KERNELS_SCHEMES_MODELS_H
#define CURVLB_KERNELS_SCHEMES_MODELS_H

#include "kernels/problem.h"

typedef struct {
    void (*add_links)(const Problem *problem, int i, int j, Links *links);
    void (*equilibrium)(const Problem *problem, const Site *site, Start start, double *state);
    int least_cells;       /* between two sides that are not joined */
    bool rests_at_zero;    /* it stores departures from rest, which single precision needs */
    bool keeps_momentum;   /* it has K and D */
    bool keeps_wall_flow;  /* its sliding walls read the flow beside them */
    bool has_uniform_path; /* a row kernel for square cells */
    bool gives_forces;
} ModelTraits;

extern const ModelTraits model_table[MODELS];

#endif
