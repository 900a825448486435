/* The force on a wall, and its coefficients. */
#ifndef CURVLB_IO_LOADS_H
#define CURVLB_IO_LOADS_H

#include "solver/setup.h"

enum { LOAD_FX, LOAD_FY, LOAD_TORQUE, LOAD_CD, LOAD_CL, LOAD_CM, LOADS };
extern const char *const load_names[LOADS];

typedef struct {
    clb_force parts;
    double values[LOADS];
} Load;

/* Whether the side is a wall, slipping or not, and the scheme gives forces. */
bool bears_load(const clb_setup *setup, clb_side side);

/* The velocity of a far field, or else of an inlet that was given one, or else zero. */
Point free_stream(const clb_setup *setup);

static inline double dynamic_pressure(const clb_setup *setup)
{
    return setup->speed * setup->speed / 2;
}

/* Drag is along the free stream, or along x without one. Lift is a quarter turn to its left. */
clb_status measure_load(clb_solver *solver, const clb_setup *setup, clb_side side, Point centre,
                        Load *load, clb_error *error);

#endif
