/* Which boundary's rule a link of scheme `corrected` follows, and the terms that rules share. */
#ifndef CURVLB_KERNELS_BOUNDARIES_RULES_H
#define CURVLB_KERNELS_BOUNDARIES_RULES_H

#include "kernels/problem.h"
#include "mesh/face_runs.h"

/* Real, or within one cell of the block's sides. */
typedef struct {
    int at[AXES];
} Cell;

static inline Cell upstream_of(Cell cell, int alpha)
{
    return (Cell){{cell.at[AXIS_I] - step_i[alpha], cell.at[AXIS_J] - step_j[alpha]}};
}

static inline Slot slot_of(Cell served, Cell cell, int value)
{
    return (Slot){cell.at[AXIS_I] - served.at[AXIS_I], cell.at[AXIS_J] - served.at[AXIS_J], value};
}

static inline Site site_of(const Problem *problem, Cell cell)
{
    return problem_site(problem, cell.at[AXIS_I], cell.at[AXIS_J]);
}

typedef struct {
    const Boundary *boundary; /* NULL if the link stays in the fluid */
    Star star;     /* of the vertex that it passes; both ends are a straight link's face */
    int end;       /* of the star, whose boundary rules */
    clb_side side; /* on which that lies, as the cell sees it */
} Rule;

/* For the link from a real cell toward (di, dj). */
Rule rule_toward(const Problem *problem, Cell cell, int di, int dj);

/* A value that the ghost must hold for the cell, and the list whose newest link sets it. */
typedef struct {
    const Problem *problem;
    const Rule *rule;
    Cell cell, ghost;
    int value;
    Links *links;
} GhostValue;

/* The links of a type of boundary. The first two add to the newest link. */
typedef struct Condition {
    void (*population)(const GhostValue *g); /* one that enters */
    void (*momentum)(const GhostValue *g);   /* K or D along the normal */
    /* With CLB_FIXES_VELOCITY: its contravariant velocity at a face of the problem's block.
     * `parabola` is the height there of a parabolic profile of mean 1. */
    Point (*velocity)(const Problem *problem, const Boundary *boundary, RunFace at,
                      double parabola);
} Condition;

static inline const Condition *condition_of(const Boundary *boundary)
{
    return boundary_table[boundary->kind].condition;
}

/* What the rule's boundary imposes at the face behind which the ghost lies. */
const ImposedVelocity *imposed_on_ghost(const Problem *problem, const Rule *rule);

static inline Basis basis_at_face(const Problem *problem, clb_side side, int along)
{
    return mean_basis(basis_by_side(problem, side, along, 0),
                      basis_by_side(problem, side, along, -1));
}

/* The contravariant ones of a Cartesian velocity. */
static inline Point components_at_face(const Problem *problem, RunFace at, Point u)
{
    const Basis dual = dual_of(basis_at_face(problem, at.side, at.along));
    return (Point){dot(dual.g[0], u), dot(dual.g[1], u)};
}

/* Bounce-back, for any boundary that fixes the velocity. */
void bounce_population(const GhostValue *g);
void bounce_momentum(const GhostValue *g);

/* The part of a value of the equilibrium that is odd in a wall's or an inlet's velocity, summed
 * over the link's two cells. */
double imposed_term(const Problem *problem, const Rule *rule, Cell cell, Cell ghost, int value);

/* Adds to the newest link, which serves `cell`, population alpha of `last` at the density that
 * mirrors its own about the outlet's, which `rule` names. */
void links_add_outlet_terms(const Problem *problem, const Rule *rule, Cell cell, Cell last,
                            int alpha, Links *links);

/* The height of an inlet's parabola over its mean, `share` of the way along its faces. */
double parabola_along(const Problem *problem, const FaceRun *face_run, double share);

#endif
