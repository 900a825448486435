/* The rule for a population that enters a cell from past its block's sides. The links, the ghosts
 * and the forces all follow it. */
#ifndef CURVLB_KERNELS_D3Q19_BOUNDARIES_CROSSING_H
#define CURVLB_KERNELS_D3Q19_BOUNDARIES_CROSSING_H

#include "kernels/d3q19/engine.h"
#include "kernels/d3q19/lattice.h"

#include <stdint.h>

typedef enum {
    RULE_JOIN,    /* it streams from another cell */
    RULE_SHARE,   /* past an edge at which other than four cells meet: the mean of two cells' */
    RULE_REFLECT, /* a mirror */
    RULE_BOUNCE,  /* a wall or an inlet */
    RULE_HOLD,    /* a far field */
    RULE_RELEASE  /* an outlet */
} CrossingRule;

/* The faces whose values a rule imposes. A link through an edge lies between two. */
typedef struct {
    int faces[2];                  /* numbers in domain->faces */
    uint8_t orientations[2];       /* from the cell's block to theirs */
    uint8_t mirrored;              /* bit m: the ghost lies past a mirror on axis m as well */
    bool is_constant;              /* no face imposes anything but rest */
    float cell_share, ghost_share; /* of the first face, in the value that each takes */
} Donors;

typedef struct {
    CrossingRule rule;
    /* The cell whose `value` it copies, and the step to it. RULE_SHARE has two, and no step. */
    CellRef sources[2];
    int step[3], value;
    int folds; /* RULE_REFLECT: bit m for each axis on which it is mirrored */
    Donors donors;
    /* At a boundary: the cells round the edge that a diagonal passes. 1 in a corner, 2 on a flat
     * side, more round a salient edge; 0 for a link along an axis. */
    int cells;
    bool rules[2]; /* whether each of the donors' faces has the highest claim */
} Crossing;

/* For the population `alpha` that arrives at a real cell. */
Crossing crossing_into(const Problem3 *problem, int block, Index cell, int alpha);

/* Whether it is a wall that moves, or may. */
bool is_moving_wall(const Problem3 *problem, int boundary);

/* Our direction alpha, as a cell in another orientation numbers it. */
int direction_turned(Orientation orientation, int alpha);

#endif
