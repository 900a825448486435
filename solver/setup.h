/* What a clb_setup holds. Code in this tree may keep one on the stack and fill it in directly. */
#ifndef CURVLB_SOLVER_SETUP_H
#define CURVLB_SOLVER_SETUP_H

#include "kernels/march/variants.h"
#include "kernels/problem.h"
#include "mesh/mesh.h"
#include "solver/driving/functions.h"
#include "solver/methods/table.h"

enum { AUTOMATIC = -1, LATTICE_OF_3D = -2 /* d3q19, which is no LatticeKind */ };

typedef struct {
    const char *name, *where;
    Boundary boundary;
} NamedBoundary;

typedef enum { TURBULENCE_NONE, TURBULENCE_SPALART_ALLMARAS, TURBULENCES } Turbulence;
extern const char *const turbulence_names[TURBULENCES];

struct clb_setup {
    double speed, length, viscosity, mach, density;
    double area; /* of reference, in 3D; 0 stands for the length squared */
    /* Validation cases fix lattice units instead of deriving them from `mach`: they give any two
     * of viscosity, tau and lattice_speed, and leave the third at 0. */
    double tau, lattice_speed;
    double coarseness; /* of a coarse copy: its spacing over the original's. Otherwise 1. */
    Point acceleration;
    double acceleration_z;
    double acceleration_along_j; /* contravariant: this times the cell's step in j, d(x, y)/dj */
    Boundary sides[SIDES];       /* kmin and kmax are parts of those names */
    NamedBoundary *parts;        /* owned only by a setup from clb_setup_create or clb_setup_copy */
    int part_count;
    const clb_function *acceleration_function, *plunge; /* or NULL */
    OwnedFunction *functions; /* these, and the boundaries'; owned as the parts are */

    Turbulence turbulence;
    bool frees_transition;
    double transition[2]; /* on the upper and lower side, in lengths from the nose */

    Scheme scheme;
    int lattice; /* a LatticeKind, or AUTOMATIC: d2q21 for chen, d2q9 for corrected */
    Precision precision;
    int variant;              /* an index into variant_table, or AUTOMATIC */
    int isa;                  /* an Isa, or AUTOMATIC */
    int geometry;             /* the most special Geometry to use, if the mesh allows it */
    int threads, tile, depth; /* 0 chooses */
    bool keeps_threads;      /* all that it chose, even beside other programs: for timing kernels */
    int stores_coefficients; /* 0 or 1, or AUTOMATIC; checks set it, to reach both paths */
    double expected_time;    /* trials of kernels take up to 2% of it; 0 means no trials */
    int damping;   /* 0 or 1, or AUTOMATIC: only where plain `corrected` would be unstable */
    int unbounded; /* 0 or 1, or AUTOMATIC: on a mesh made round an airfoil, where it applies */
    Method method, preferred_method; /* `auto` tries the second first */
    bool needs_time;
    bool takes_any_steps; /* `auto` may choose implicit steps, whose lengths vary */
    double time_step, max_time_step, time_tolerance; /* of implicit steps; 0 chooses */
    bool absorbs;
    bool cures_kinks; /* a coarse copy of a smooth mesh does not, though it may look kinked */
    bool unchecked;
    bool names_no_side; /* a setter was given a side that does not exist */
};

clb_setup setup_default(void);

/* Its index for clb_setup_boundary_at, ignoring case, or -1. */
int setup_boundary_named(const clb_setup *setup, const char *name);

/* By that index. Unlike clb_setup_boundary_at, it drops nothing. */
static inline Boundary setup_boundary(const clb_setup *setup, int index)
{
    return index < SIDES ? setup->sides[index] : setup->parts[index - SIDES].boundary;
}

/* Like clb_setup_boundary. */
clb_status setup_put_boundary(clb_setup *setup, NamedBoundary named, clb_error *error);

/* The index of the boundary of any of a block's six sides, or -1 if kmin or kmax has none. */
int setup_side_index(const clb_setup *setup, clb_side side);
/* Whether the boundary covers what joins and parts leave of a side. */
bool setup_is_side(const clb_setup *setup, int index);

static inline Vec3 setup_acceleration(const clb_setup *setup)
{
    return (Vec3){setup->acceleration.x, setup->acceleration.y, setup->acceleration_z};
}

/* As for clb_free_stream. */
Vec3 setup_free_stream(const clb_setup *setup);

/* The model that the scheme and the lattice name, or an error for corrected with d2q21. */
clb_status setup_model(const clb_setup *setup, Model *model, clb_error *error);

#endif
