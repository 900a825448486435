/* What a Cure holds, for the files of this folder. */
#ifndef CURVLB_KERNELS_KINKS_CELLS_H
#define CURVLB_KERNELS_KINKS_CELLS_H

#include "kernels/kinks/borders.h"
#include "kernels/kinks/cure.h"
#include "kernels/kinks/term_table.h"

enum { NONE = -1 };

typedef struct {
    int block;
    Index index;
    int near[2 * INDICES];  /* in `flows`, by side */
    int faces[2 * INDICES]; /* likewise in `faces` */
    int remainder;
    float weight;
    float slopes[INDICES][INDICES]; /* the gradient's share of the difference along each index */
} CuredCell;

/* Each of a join's two cells has a face of its own. */
typedef struct {
    int from, to; /* in `flows` */
} CuredFace;

/* What still leaves a cell at a boundary or an irregular edge once its faces are exact. */
typedef struct {
    int cell;
    int bounded, imposed; /* its sides on a boundary, and those that give the velocity, as bits */
    int open;             /* those that the fluid may cross */
    Carried given_back;
    Vec3 by_pressure; /* that part of the momentum */
    bool slides;
} Remainder;

struct Cure {
    CureScheme scheme;
    int axes, terms;
    bool is_current;
    int *numbers; /* of the own cells in `cells`, or NONE */
    CuredCell *cells;
    CuredFace *faces;
    Remainder *remainders;
    int cell_count, face_count, remainder_count;
    Borders borders;
    LinearFlow *flows; /* of the cells, and then of those past the borders */
    /* A row of `terms` factors for each defect of a cell, and for the mass and each component of
     * the momentum of a face or a remainder. The weights are in them. */
    TermTable cell_tables, face_tables, remainder_tables;
    Carried *fluxes; /* through the faces */
    double *sources; /* that the cells now have: their gains, and then their defects */
};

static inline int source_width(const Cure *cure) { return 1 + INDICES + cure->scheme.defects; }

/* tables.c: fills in the tables and the slopes. `weights` is indexed as `flows`. */
bool cure_tabulate(Cure *cure, const float *weights, int threads);

#endif
