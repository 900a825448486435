/* D2Q9 and D2Q21. After the rest direction come groups of four quarter turns, and D2Q9 is the first
 * nine. The tables are in the header so that unrolled loops fold them into constants. */
#ifndef CURVLB_KERNELS_SCHEMES_LATTICE_H
#define CURVLB_KERNELS_SCHEMES_LATTICE_H

#include "kernels/schemes/model_table.h"

enum { Q9 = 9 }; /* the directions of D2Q9, for code that serves no other lattice */
enum { MOST_DIRECTIONS = 21, MOST_REACH = 3 };

static const int step_i[MOST_DIRECTIONS] = {0,  1, 0, -1, 0,  1, -1, -1, 1,  2, 0,
                                            -2, 0, 2, -2, -2, 2, 3,  0,  -3, 0};
static const int step_j[MOST_DIRECTIONS] = {0, 0,  1, 0, -1, 1,  1, -1, -1, 0, 2,
                                            0, -2, 2, 2, -2, -2, 0, 3,  0,  -3};

typedef struct {
    int directions, reach;
    double temperature; /* T0, the square of the speed of sound */
    double group_weights[6];
} Lattice;

static const Lattice lattices[LATTICES] = {
    [LATTICE_D2Q9] = {Q9, 1, 1.0 / 3, {4.0 / 9, 1.0 / 9, 1.0 / 36}},
    /* The paper prints the last two as 7/432 and 7/1620, which do not sum to 1. */
    [LATTICE_D2Q21] = {21,
                       3,
                       2.0 / 3,
                       {91.0 / 324, 1.0 / 12, 2.0 / 27, 7.0 / 360, 1.0 / 432, 1.0 / 1620}},
};

static inline LatticeKind lattice_kind_of(Model model) { return model_table[model].lattice; }

static inline const Lattice *lattice_of(Model model) { return &lattices[lattice_kind_of(model)]; }

static inline double weight_of(const Lattice *lattice, int alpha)
{
    return lattice->group_weights[(alpha + 3) / 4];
}

static inline int opposite_of(int alpha) { return alpha == 0 ? 0 : ((alpha - 1) ^ 2) + 1; }

static inline int step_on(int axis, int alpha) { return axis == 0 ? step_i[alpha] : step_j[alpha]; }

/* `alpha` with its component on `axis` reversed. */
static inline int mirror_of(int axis, int alpha)
{
    int beta = 0;
    while (step_on(axis, beta) != -step_on(axis, alpha) ||
           step_on(1 - axis, beta) != step_on(1 - axis, alpha))
        beta++;
    return beta;
}

#endif
