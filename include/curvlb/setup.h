/* The description of a flow: the fluid, its boundaries, and the choice of method and kernel. */
#ifndef CURVLB_API_SETUP_H
#define CURVLB_API_SETUP_H

#include "mesh.h"

CLB_BEGIN_API

typedef struct clb_setup clb_setup;
enum { CLB_MOST_THREADS = 1024, CLB_LEAST_TILE = 16, CLB_MOST_DEPTH = 32 };

/* Setters only record their values: clb_solver_create checks them together. */
clb_status clb_setup_create(clb_setup **setup, clb_error *error);
clb_status clb_setup_copy(const clb_setup *setup, clb_setup **copy, clb_error *error);
void clb_setup_destroy(clb_setup *setup);
void clb_setup_flow(clb_setup *setup, double speed, double length, double viscosity);
void clb_setup_mach(clb_setup *setup, double mach); /* upper limit for marching, 0.1 unless set */
/* 1 unless set. Every pressure and force, given or returned, is that of a fluid of this density. */
void clb_setup_density(clb_setup *setup, double density);
double clb_fluid_density(const clb_setup *setup);
void clb_setup_acceleration(clb_setup *setup, double x, double y);
void clb_setup_threads(clb_setup *setup, int threads);             /* 0 chooses */
void clb_setup_blocking(clb_setup *setup, int tile, int depth);    /* 0 chooses */
void clb_setup_expected_time(clb_setup *setup, double time);       /* budget for kernel trials */
void clb_setup_unchecked(clb_setup *setup, int run_outside_range); /* skips CLB_OUT_OF_RANGE */
/* `key` is scheme, lattice, precision, variant, isa, geometry or damping, as on the command line;
 * or absorb (on or off), which absorbs sound near a far field while marching; or unbounded (on,
 * off or auto), which gives the far field the flow far from a body under its present force, and by
 * default is on for meshes from clb_outline_mesh; or method:
 *   march      steps in time. It is the default here.
 *   multigrid  seeks the steady state directly.
 *   newton     seeks it by finite volumes, on cells of any length, in 2D on one rank. Only it has
 *              the key turbulence: none or spalart-allmaras. The two numbers flow.transition keep
 *              the upper and lower side laminar that far, in reference lengths from the nose.
 *              With the key transition, free in place of fixed, it finds those itself.
 *   implicit   takes implicit steps in time, whose length the flow sets, and not the mesh.
 *   auto       uses multigrid where it applies and fits in memory, and marches if it fails.
 * Under auto, prefer names a method to try first. needs_time (on or off) admits only a method that
 * follows the flow through time. With any_steps (on or off) too, auto takes implicit steps where
 * they cost less than marching. */
clb_status clb_setup_choose(clb_setup *setup, const char *key, const char *value, clb_error *error);
/* Sets `count` numbers by their key in a case file. A vector has one for each dimension.
 *   flow.speed, flow.length, flow.viscosity, flow.density, flow.mach, flow.acceleration
 *   run.time_step, run.max_time_step, run.time_tolerance (of implicit steps; 0 chooses)
 *   boundary.NAME.speed, boundary.NAME.velocity, boundary.NAME.pressure
 *   in 3D: flow.area, and for a wall boundary.NAME.velocity, .spin, .axis and .centre
 * NAME is a side or a part whose type is set, and takes that key. A refusal changes nothing. */
clb_status clb_setup_numbers(clb_setup *setup, const char *key, const double *values, int count,
                             clb_error *error);
/* Reads them back, and returns their count: 3 for a vector, and 0 if the key does not apply. */
int clb_setup_read_numbers(const clb_setup *setup, const char *key, double values[3]);

typedef struct {
    double speed, length, viscosity, mach;
    clb_point acceleration;
    int threads, tile, depth, unchecked;
} clb_settings;
clb_settings clb_setup_settings(const clb_setup *setup);
/* What clb_setup_choose has recorded, which may be "auto". NULL for an unknown key. */
const char *clb_setup_choice(const clb_setup *setup, const char *key);

/* Whether two variants give the same bits, at one precision and instruction set. */
int clb_variants_share_bits(const char *first, const char *second);

typedef enum { CLB_UNIFORM, CLB_PARABOLIC } clb_profile;
typedef enum {
    CLB_UNSET,
    CLB_WALL,
    CLB_SLIP,
    CLB_INLET,
    CLB_OUTLET,
    CLB_FARFIELD,
    CLB_PERIODIC
} clb_boundary_kind;

/* What a kind of boundary does, and which members of a clb_boundary it reads. */
typedef enum {
    CLB_IS_SOLID = 1,          /* it bears a force; the fluid slips unless it fixes the velocity */
    CLB_FIXES_VELOCITY = 2,    /* at each of its faces */
    CLB_FIXES_PRESSURE = 4,    /* and lets the fluid leave */
    CLB_HOLDS_FREE_STREAM = 8, /* beyond it, and lets the fluid pass either way */
    CLB_FEEDS_FLOW = 16,       /* it brings a stream in */
    CLB_TAKES_SPEED = 32,
    CLB_TAKES_VELOCITY = 64,
    CLB_TAKES_PRESSURE = 128,
    CLB_TAKES_MOTION = 256 /* in 3D: a velocity and a spin, from clb_setup_numbers */
} clb_boundary_trait;
/* Whether the kind has all of `traits`, which is a sum of those. */
int clb_kind_has(clb_boundary_kind kind, int traits);
/* Its `type` in a case file. The kinds are numbered on from CLB_WALL until this gives NULL. */
const char *clb_kind_name(clb_boundary_kind kind);

typedef struct {
    clb_boundary_kind kind;
    double speed;        /* a wall's, toward the growing index; or an inlet's mean, inward */
    clb_profile profile; /* of an inlet's speed; a parabola peaks at an adjoining slip side */
    clb_point velocity;  /* a far field's, or an inlet's if its speed is 0 */
    double pressure;     /* an outlet's */
} clb_boundary;

/* Sets the boundary of a named part, or replaces it. `where` lists its ranges, as in
 * "1 jmin 39:103, 2 imax", or is NULL if the mesh has a part of that name. The names imin, imax,
 * jmin and jmax take no `where`: each covers what joins and parts leave of that side, in every
 * block. So do kmin and kmax in 3D, which are listed among the parts. */
clb_status clb_setup_boundary(clb_setup *setup, const char *name, const char *where,
                              clb_boundary boundary, clb_error *error);

typedef struct {
    const char *name, *where;
    clb_boundary boundary;
} clb_named_boundary;
/* The four sides come first, set or not. The strings belong to the setup. */
int clb_setup_boundaries(const clb_setup *setup);
clb_named_boundary clb_setup_boundary_at(const clb_setup *setup, int index);

/* The velocity of a far field, or else of an inlet that was given one, or else zero. */
clb_point clb_free_stream(const clb_setup *setup);
void clb_free_stream_vector(const clb_setup *setup, double stream[3]); /* with its z */

/* Whether every free face of the mesh gets one boundary, as clb_solver_create requires. */
clb_status clb_check_boundaries(const clb_mesh *mesh, const clb_setup *setup, clb_cause *cause,
                                clb_error *error);

/* Short forms of clb_setup_boundary, for the sides. */
void clb_setup_wall(clb_setup *setup, clb_side side, double speed); /* toward the growing index */
void clb_setup_slip(clb_setup *setup, clb_side side);
void clb_setup_inlet(clb_setup *setup, clb_side side, double mean_speed, clb_profile profile);
void clb_setup_inlet_velocity(clb_setup *setup, clb_side side, double u, double v);
void clb_setup_outlet(clb_setup *setup, clb_side side, double pressure);
void clb_setup_farfield(clb_setup *setup, clb_side side, double u, double v);
void clb_setup_periodic(clb_setup *setup, clb_side side); /* and its opposite */

CLB_END_API
#endif
