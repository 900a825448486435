/* A cell's centre and flow in the user's units, and the same as the numbers of the field "cell". */
#ifndef CURVLB_SOLVER_CELL_VALUES_H
#define CURVLB_SOLVER_CELL_VALUES_H

#include "base/vec3.h"

typedef struct {
    Vec3 at, velocity;
    double pressure;
} CellValues;

static inline Vec3 get_vector(const double *numbers, int axes)
{
    return (Vec3){numbers[0], numbers[1], axes == 3 ? numbers[2] : 0};
}

/* Returns the place after it. */
static inline double *put_vector(double *numbers, Vec3 vector, int axes)
{
    numbers[0] = vector.x, numbers[1] = vector.y;
    if (axes == 3)
        numbers[2] = vector.z;
    return numbers + axes;
}

static inline int cell_numbers(int axes) { return 2 * axes + 1; }

static inline CellValues get_cell(const double *numbers, int axes)
{
    return (CellValues){get_vector(numbers, axes), get_vector(numbers + axes, axes),
                        numbers[axes + axes]};
}

static inline double *put_cell(double *numbers, CellValues cell, int axes)
{
    numbers = put_vector(put_vector(numbers, cell.at, axes), cell.velocity, axes);
    *numbers = cell.pressure;
    return numbers + 1;
}

#endif
