#include "kernels/d3q19/boundaries/crossing.h"

enum { MOST_CELLS_ROUND_EDGE = 16 };

/* A walk round an edge, or straight at a face. */
typedef struct {
    CellRef ref;
    CellRef opposite; /* where it stood after two steps */
    const Face *face; /* that stopped it, or NULL */
    int axis;         /* ours, of its last leg */
    int steps;
} Walk;

/* `toward` is the diagonal, and `axes` the order in which its two legs are taken. */
static void walk_on(const Domain *domain, Walk *walk, const int axes[2], const int toward[3],
                    int steps)
{
    while (!walk->face && walk->steps < steps) {
        walk->axis = axes[walk->steps % 2];
        const int way = walk->steps % 4 < 2 ? toward[walk->axis] : -toward[walk->axis];
        walk->face = domain_step(domain, &walk->ref, walk->axis, way);
        if (!walk->face && ++walk->steps == 2)
            walk->opposite = walk->ref;
    }
}

bool is_moving_wall(const Problem3 *problem, int boundary)
{
    const Boundary *wall = &problem->boundaries[boundary];
    return is_sliding(wall) ||
           (is_no_slip(wall) && problem->may_move && problem->may_move[boundary]);
}

int direction_turned(Orientation orientation, int alpha)
{
    int c[3];
    for (int m = 0; m < 3; m++)
        c[orientation.axis[m]] = orientation.sign[m] * directions3[alpha][m];
    return direction_of(c);
}

/* A link through an edge belongs to the higher of these. */
typedef enum { BY_MIRROR, BY_OUTLET, BY_FAR_FIELD, BY_INLET, BY_MOVING_WALL, BY_WALL } Claim;

static Claim claim_of(const Problem3 *problem, const Face *face)
{
    const Boundary *boundary = &problem->boundaries[face->boundary];
    if (is_no_slip(boundary))
        return is_moving_wall(problem, face->boundary) ? BY_MOVING_WALL : BY_WALL;
    return is_inlet(boundary)       ? BY_INLET
           : is_far_field(boundary) ? BY_FAR_FIELD
           : is_outlet(boundary)    ? BY_OUTLET
                                    : BY_MIRROR;
}

static int direction_folded(int alpha, int folds)
{
    int c[3];
    for (int m = 0; m < 3; m++)
        c[m] = folds >> m & 1 ? -directions3[alpha][m] : directions3[alpha][m];
    return direction_of(c);
}

/* Two faces with the same claim share a link equally, so that no index is preferred. On a flat
 * side, the cell and the ghost then each take the face that they touch. */
static Donors donors_of(const Domain *domain, const Walk ends[2], const Crossing *crossing,
                        Claim claim)
{
    Donors donors = {.is_constant = claim == BY_WALL || claim == BY_MIRROR};
    for (int n = 0; n < 2; n++) {
        donors.faces[n] = (int)(ends[n].face - domain->faces);
        donors.orientations[n] = (uint8_t)orientation_number(ends[n].ref.orientation);
    }
    const bool is_tied = crossing->rules[0] && crossing->rules[1];
    if (crossing->rules[0])
        donors.cell_share = donors.ghost_share = is_tied ? 0.5F : 1.0F;
    if (is_tied && crossing->cells == 2) {
        donors.cell_share = 1;
        /* A far field's velocity is Cartesian, and the other face may be turned by a period. */
        donors.ghost_share = (float)(claim == BY_FAR_FIELD);
    }
    return donors;
}

/* The first of `ends` is the nearer. */
static void meet_boundary(const Problem3 *problem, const Walk ends[2], int alpha,
                          Crossing *crossing)
{
    const Claim claims[2] = {claim_of(problem, ends[0].face), claim_of(problem, ends[1].face)};
    const Claim claim = claims[0] > claims[1] ? claims[0] : claims[1];
    int mirrors = 0;
    for (int n = 0; n < 2; n++) {
        crossing->rules[n] = claims[n] == claim;
        if (claims[n] == BY_MIRROR && (crossing->cells < 2 || claim == BY_MIRROR))
            mirrors |= 1 << ends[n].axis;
    }
    crossing->donors = donors_of(problem->domain, ends, crossing, claim);
    crossing->donors.mirrored = (uint8_t)mirrors;

    /* A salient edge has no one plane to reflect in. */
    if (claim > BY_FAR_FIELD || (claim == BY_MIRROR && crossing->cells > 2)) {
        crossing->rule = RULE_BOUNCE;
        crossing->value = opposite3(alpha);
        return;
    }
    crossing->rule = claim == BY_FAR_FIELD ? RULE_HOLD
                     : claim == BY_OUTLET  ? RULE_RELEASE
                                           : RULE_REFLECT;
    crossing->folds = mirrors;
    crossing->value = direction_folded(alpha, mirrors);
    if (crossing->cells == 2 && claim != BY_FAR_FIELD) {
        crossing->sources[0] = ends[1].ref;
        for (int m = 0; m < 3; m++)
            crossing->step[m] = m == ends[0].axis ? 0 : -directions3[alpha][m];
    }
}

static bool is_same_view(CellRef a, CellRef b)
{
    return is_same_cell(a, b) &&
           orientation_number(a.orientation) == orientation_number(b.orientation);
}

Crossing crossing_into(const Problem3 *problem, int block, Index cell, int alpha)
{
    const Domain *domain = problem->domain;
    const int *toward = directions3[opposite3(alpha)], pair = pair_of_direction(alpha);
    const int m = first_of_pair[pair], n = second_of_pair[pair], axes[2][2] = {{m, n}, {n, m}};
    Crossing crossing = {.rule = RULE_JOIN, .sources = {ref_at(block, cell)}, .value = alpha};
    Walk ends[2] = {{.ref = crossing.sources[0]}, {.ref = crossing.sources[0]}};
    if (m == n) {
        walk_on(domain, &ends[0], axes[0], toward, 1);
        ends[1] = ends[0];
        if (ends[0].face)
            meet_boundary(problem, ends, alpha, &crossing);
        else
            crossing.sources[0] = ends[0].ref;
        return crossing;
    }

    for (int e = 0; e < 2; e++)
        walk_on(domain, &ends[e], axes[e], toward, 2);
    const bool is_regular =
        !ends[0].face && !ends[1].face && is_same_view(ends[0].opposite, ends[1].opposite);
    for (int e = 0; e < 2 && !is_regular; e++)
        walk_on(domain, &ends[e], axes[e], toward, MOST_CELLS_ROUND_EDGE);
    if (!ends[0].face || !ends[1].face) {
        crossing.rule = is_regular ? RULE_JOIN : RULE_SHARE;
        crossing.sources[0] = ends[0].opposite;
        crossing.sources[1] = ends[1].opposite;
        return crossing;
    }
    crossing.cells = 1 + ends[0].steps + ends[1].steps;
    const int nearer = ends[1].steps < ends[0].steps;
    meet_boundary(problem, (Walk[]){ends[nearer], ends[1 - nearer]}, alpha, &crossing);
    return crossing;
}
