/* How a cell's values change places and signs from one block's indices to another's. */
#ifndef CURVLB_KERNELS_SCHEMES_SYMMETRIES_H
#define CURVLB_KERNELS_SCHEMES_SYMMETRIES_H

#include "kernels/schemes/state.h"
#include "mesh/domain.h"

enum { TURNS = 8 };

static inline int turn_number(Turn turn)
{
    return turn.axis[0] * 4 + (turn.sign[0] < 0) * 2 + (turn.sign[1] < 0);
}

static inline Turn turn_numbered(int k)
{
    return (Turn){{k / 4, 1 - k / 4}, {k & 2 ? -1 : 1, k & 1 ? -1 : 1}};
}

typedef struct {
    int value, sign;
} TurnedValue;

/* Where the other block keeps what we call `value` of scheme `corrected`. */
static inline TurnedValue turned_value(Turn turn, int value)
{
    const int directions = lattices[LATTICE_D2Q9].directions;
    if (value >= directions) {
        const int m = (value - directions) % AXES;
        return (TurnedValue){value - m + turn.axis[m], turn.sign[m]};
    }
    int alpha = 0;
    while (step_on(turn.axis[0], alpha) != turn.sign[0] * step_i[value] ||
           step_on(turn.axis[1], alpha) != turn.sign[1] * step_j[value])
        alpha++;
    return (TurnedValue){alpha, 1};
}

#endif
