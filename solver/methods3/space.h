/* What the methods share on a 3D mesh. Each advances an Engine3, and is read through that. */
#ifndef CURVLB_SOLVER_METHODS3_SPACE_H
#define CURVLB_SOLVER_METHODS3_SPACE_H

#include "kernels/multigrid3/multigrid3.h"
#include "solver/methods/engine_access.h"
#include "solver/solver.h"

typedef struct {
    ptrdiff_t label; /* its place in the domain's faces */
    Vec3 centre, inward;
    double profile;
} DrivenFace;

typedef struct {
    DrivenFace *all; /* of the boundaries that vary in space or time */
    ptrdiff_t count;
    Vec3 *velocities; /* of every face of the domain */
    double *excess;   /* likewise, or NULL if nothing varies */
    bool *may_move;   /* by boundary */
} DrivenFaces;

struct Space {
    MeshQuality quality;
    MetricRange range;
    Basis3 *bases; /* by padded_index, round the rank's own rows, until the engine is made */
    Bodies3 bodies;
    DrivenFaces driven;
    /* By cell, or NULL. The free-stream source acts after the engine has found a cell's velocity,
     * which therefore lacks this much. */
    float (*balanced)[3];
};

/* space.c. After solver_pose_problem, this describes the engine to make. */
typedef struct {
    Problem3 problem;
    Tuning3 tuning;
} EnginePlan;
clb_status space_plan(clb_solver *solver, Form3 form, EnginePlan *plan, clb_error *error);
/* Last, the method hands over the engine that it made. */
clb_status space_adopt(clb_solver *solver, Engine3 *engine, clb_error *error);
/* Adds `sign` times what the source gives to the velocities of a line. */
void space_add_balance(const clb_solver *solver, Line3 line, double sign, Flow3 *flows);
void space_free(clb_solver *solver);

/* driven_faces.c. False if memory runs out; free them even then. */
bool driven_faces_init(clb_solver *solver);
void driven_faces_free(DrivenFaces *driven);
void driven_faces_impose(clb_solver *solver, bool only_timed);
/* As solver_drive, and the engine follows. */
clb_status space_follow_time(clb_solver *solver, double time, double lag, clb_error *error);

#endif
