/* Boundary values and accelerations that vary in space or time. Include curvlb.h instead. */
#ifndef CURVLB_API_FUNCTIONS_H
#define CURVLB_API_FUNCTIONS_H

#include "run.h"

CLB_BEGIN_API

/* Sets values[0] for a speed or a pressure, and up to all three for a vector. They start as 0. On a
 * 2D mesh at[2] is 0. The result must depend on the arguments alone, since times are asked for in
 * any order and ahead of the flow. It is called from the thread that called the solver. */
typedef void clb_evaluate(void *context, const double at[3], double time, double values[3]);

typedef struct {
    int64_t size; /* sizeof(clb_function) */
    clb_evaluate *evaluate;
    void *context;
    /* Unless NULL, called once when no setup or solver needs the context, or if it is refused. */
    void (*release)(void *context);
    int is_uniform;       /* it ignores `at`, which saves calls */
    int is_steady;        /* it ignores `time`, so steady methods can use it */
    double last_time;     /* after which it is unknown, and no run may go; 0 if there is none */
    const char *identity; /* a checkpoint resumes only with the same text. It may be NULL. */
} clb_function;

/* Puts a function in the place of a number, by its key:
 *   boundary.NAME.speed      of a wall or an inlet, whose profile still applies
 *   boundary.NAME.velocity   of an inlet or a far field, or of a wall along itself
 *   boundary.NAME.pressure   of an outlet
 *   flow.acceleration        which is uniform
 *   flow.plunge_velocity     the velocity of the mesh and its walls, which is uniform. The flow is
 *                            then given and returned as seen from the mesh, but for far fields.
 * Setting that number or that boundary again takes the function away. */
clb_status clb_setup_function(clb_setup *setup, const char *key, const clb_function *function,
                              clb_error *error);
/* The function of that key, which belongs to the setup, or NULL. */
const clb_function *clb_setup_function_of(const clb_setup *setup, const char *key);
/* Whether any of its functions is not steady. */
int clb_setup_varies_in_time(const clb_setup *setup);
/* Refuses what clb_run would: a goal that outlasts a function, or that a flow which varies in time
 * may never meet. */
clb_status clb_check_goal(const clb_setup *setup, const clb_goal *goal, clb_error *error);
/* Starts the flow as its free stream, if it has one: a far field's function at time 0, or else
 * clb_free_stream. That is as seen from a mesh that plunges. */
clb_status clb_start_free_stream(clb_solver *solver, clb_error *error);
/* About the shortest period with which a solver's functions swing; infinite if none changes. */
double clb_driven_period(const clb_solver *solver);

CLB_END_API
#endif
