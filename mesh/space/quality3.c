#include "mesh/space/quality3.h"

#include "mesh/space/metric3.h"

static const double degrees = 180 / M_PI, least_kink_degrees = 8;

static Extreme extreme_at(double value, CellRef cell)
{
    return (Extreme){value, cell.block + 1, cell.at[AXIS_I], cell.at[AXIS_J], cell.at[AXIS_K]};
}

static void note(Extreme *extreme, double value, const CellRef *cell)
{
    if (value > extreme->value)
        *extreme = extreme_at(value, *cell);
}

/* Adds to a count, which keeps the place of the first. */
static void tally(Extreme *count, double more, CellRef cell)
{
    if (count->value == 0)
        *count = extreme_at(0, cell);
    count->value += more;
}

/* The four edges of a cell that run along `axis`. The bits of their number step along the others.
 */
static inline void edges_along(const Block *block, Index cell, int axis, Vec3 edges[4])
{
    const ptrdiff_t line = block->cells[AXIS_K] + 1,
                    strides[] = {line * (block->cells[AXIS_J] + 1), line, 1};
    const Vec3 *first = point_at(block, cell);
    for (int n = 0; n < 4; n++) {
        const Vec3 *from =
            first + n % 2 * strides[(axis + 1) % INDICES] + n / 2 * strides[(axis + 2) % INDICES];
        edges[n] = vec3_minus(from[strides[axis]], *from);
    }
}

static Vec3 mean_edge(const Vec3 edges[4])
{
    return vec3_midway(vec3_midway(edges[0], edges[1]), vec3_midway(edges[2], edges[3]));
}

/* Across a cell, along our `axis`. */
static Vec3 step_of(const Domain *domain, const CellRef *cell, int axis)
{
    Vec3 edges[4];
    edges_along(&domain->zones[cell->block].block, cell->index, cell->orientation.axis[axis],
                edges);
    return seen_vector(*cell, vec3_scaled(cell->orientation.sign[axis], mean_edge(edges)));
}

static double degrees_between(Vec3 a, Vec3 b)
{
    return degrees * atan2(vec3_norm(vec3_cross(a, b)), vec3_dot(a, b));
}

/* The turn of a boundary between a cell's face and the next, to which the cell moves. */
static double turn_after(const Domain *domain, CellRef *ref, clb_side side, int axis, int way)
{
    Vec3 normals[2];
    for (int k = 0; k < 2; k++) {
        if (k == 1 && !domain_follow3(domain, ref, side, axis, way))
            return 0;
        const FaceRef face = {ref->block, side_faced(*ref, axis_of(side), outward_of(side)),
                              ref->index};
        normals[k] = seen_vector(*ref, face_shape3(domain, face).normal);
    }
    return degrees_between(normals[0], normals[1]);
}

enum { REACH = 8, FOLLOWING = 4 };

/* An edge stands out from the turns that follow it, unlike a coarse sphere's. */
static bool finds_sharp_edge(const Domain *domain, CellRef ref, clb_side side, int axis, int way,
                             double least_degrees)
{
    for (int along = 0; along < REACH; along++) {
        CellRef ahead = ref;
        const double turn = turn_after(domain, &ahead, side, axis, way);
        for (int k = 0; k < FOLLOWING && turn > least_degrees; k++)
            if (turn_after(domain, &ahead, side, axis, way) < turn / 3)
                return true;
        if (!domain_follow3(domain, &ref, side, axis, way))
            return !domain_step(domain, &ref, axis, way); /* the fluid goes on, round the edge */
    }
    return false;
}

static bool is_near_sharp_edge(const Domain *domain, CellRef cell, double least_degrees)
{
    for (clb_side side = CLB_IMIN; side <= CLB_KMAX; side++) {
        CellRef ref = cell;
        int depth = 0;
        while (depth < REACH && !domain_step(domain, &ref, axis_of(side), outward_of(side)))
            depth++;
        for (int n = 0; n < 4 && depth < REACH; n++)
            if (finds_sharp_edge(domain, ref, side, tangent_axis(side, n / 2), n % 2 ? 1 : -1,
                                 least_degrees))
                return true;
    }
    return false;
}

/* Moves the cell on. NaN at a boundary. */
static double degrees_to_next(const Domain *domain, CellRef *cell, int axis, int way)
{
    const Vec3 step = step_of(domain, cell, axis);
    return domain_step(domain, cell, axis, way)
               ? NAN
               : degrees_between(step, step_of(domain, cell, axis));
}

double quality_kink_after3(const Domain *domain, CellRef cell, int axis, int way)
{
    CellRef behind = cell, ahead = cell;
    const double turn = degrees_to_next(domain, &ahead, axis, way), edge_degrees = 60;
    if (!(turn >= least_kink_degrees))
        return 0;
    const CellRef next = ahead;
    const double beside = fmax(degrees_to_next(domain, &behind, axis, -way),
                               degrees_to_next(domain, &ahead, axis, way));
    const bool is_kink = turn > 3 * beside && !is_near_sharp_edge(domain, cell, edge_degrees) &&
                         !is_near_sharp_edge(domain, next, edge_degrees);
    return is_kink ? turn : 0;
}

/* Ratios are noted as squares and angles as 1 - cos, which order the same and cost less. The margin
 * spares the search for sharp edges where only round-off differs, as along an extruded mesh. */
static void note_pair(MeshQuality *quality, const Domain *domain, const CellRef *cell, int axis,
                      int way, Vec3 step)
{
    const double margin = 1e-12;
    CellRef beyond = *cell;
    if (domain_step(domain, &beyond, axis, way))
        return;
    const Vec3 next = step_of(domain, &beyond, axis);
    const double a = vec3_dot(step, step), b = vec3_dot(next, next), growth = a > b ? a / b : b / a;
    const double turn = 1 - vec3_dot(step, next) / sqrt(a * b),
                 bend = beyond.block == cell->block ? turn : 0;
    if (turn > quality->kink_degrees.value + margin &&
        turn > 1 - cos(least_kink_degrees / degrees) &&
        quality_kink_after3(domain, *cell, axis, way) > 0)
        note(&quality->kink_degrees, turn, cell);
    if ((growth > quality->growth.value + margin || bend > quality->bend_degrees.value + margin) &&
        !is_near_sharp_edge(domain, *cell, 20) && !is_near_sharp_edge(domain, beyond, 20)) {
        note(&quality->growth, growth, cell);
        note(&quality->bend_degrees, bend, cell);
    }
}

/* Skew is noted as its sine squared:  cos(skew) = 1 / (|g_m| |g^m|). */
static void note_cell(MeshQuality *quality, const Domain *domain, CellRef cell, double hand)
{
    const Zone *zone = &domain->zones[cell.block];
    Vec3 edges[INDICES][4];
    Basis3 steps;
    for (int m = 0; m < INDICES; m++) {
        edges_along(&zone->block, cell.index, m, edges[m]);
        steps.g[m] = mean_edge(edges[m]);
    }
    bool is_folded = false;
    for (int corner = 0; corner < 8; corner++) {
        const int i = corner % 2, j = corner / 2 % 2, k = corner / 4;
        is_folded |= !(hand * vec3_triple(edges[AXIS_I][j + 2 * k], edges[AXIS_J][k + 2 * i],
                                          edges[AXIS_K][i + 2 * j]) >
                       0);
    }
    if (is_folded)
        tally(&quality->folded, 1, cell);
    note(&quality->largest_area, volume_of(steps), &cell);
    note(&quality->smallest_area, -volume_of(steps), &cell);
    const Basis3 dual = dual3(steps);
    for (int m = 0; m < INDICES; m++) {
        const Vec3 own = steps.g[m], other = steps.g[(m + 1) % INDICES],
                   lean = vec3_cross(own, dual.g[m]);
        const double a = vec3_dot(own, own), b = vec3_dot(other, other),
                     aspect_squared = a > b ? a / b : b / a;
        const double overlap = vec3_dot(own, other);
        note(&quality->skew_degrees, vec3_dot(lean, lean) / (1 + vec3_dot(lean, lean)), &cell);
        note(&quality->aspect, aspect_squared, &cell);
        note(&quality->long_skew, overlap * overlap / (a * b) / (4 / aspect_squared + 0.18), &cell);
        note_pair(quality, domain, &cell, m, 1, own);
        if (cell.at[m] == 0 && zone->joined)
            note_pair(quality, domain, &cell, m, -1, own);
    }
}

/* 1 if most cells are right-handed, else -1. A sample of them settles it. */
static double hand_of(const Block *block)
{
    const ptrdiff_t samples = 101, cells = cells_in(block);
    int votes = 0;
    for (ptrdiff_t n = 0; n < samples; n++) {
        const Index cell = box_cell(block_box(block), (2 * n + 1) * cells / (2 * samples));
        Vec3 edges[INDICES][4];
        for (int m = 0; m < INDICES; m++)
            edges_along(block, cell, m, edges[m]);
        votes +=
            vec3_triple(mean_edge(edges[0]), mean_edge(edges[1]), mean_edge(edges[2])) < 0 ? -1 : 1;
    }
    return votes < 0 ? -1 : 1;
}

bool face_is_collapsed(const Domain *domain, FaceRef face)
{
    const FaceRef opposite = {face.block, side_at(axis_of(face.side), !is_low(face.side)),
                              face.cell};
    return face_shape3(domain, face).area < 1e-4 * face_shape3(domain, opposite).area;
}

int cells_round_edge(const Domain *domain, CellRef cell, int m, int way_m, int n, int way_n,
                     int *joins)
{
    const int most_cells = 8, axes[2] = {m, n};
    int ways[2] = {way_m, way_n};
    CellRef ref = cell;
    for (int count = 1, turn = 0; count <= most_cells; count++, ways[turn] *= -1, turn = 1 - turn) {
        const int own = ref.orientation.axis[axes[turn]];
        const int next = ref.at[own] + ways[turn] * ref.orientation.sign[axes[turn]];
        if (joins)
            *joins += !contains((Range){0, domain->zones[ref.block].block.cells[own]}, next);
        if (domain_step(domain, &ref, axes[turn], ways[turn]))
            return 0;
        /* A layer one cell thick between periodic sides leads back early, and unturned. */
        if (is_same_cell(ref, cell) && (count == 4 || orientation_number(ref.orientation) !=
                                                          orientation_number(cell.orientation)))
            return count;
    }
    return most_cells;
}

/* Each such edge is met from both sides of every joined face that has it. */
static void note_face(MeshQuality *quality, const Domain *domain, FaceRef face)
{
    const CellRef cell = ref_at(face.block, face.cell);
    if (face_at(domain, face)->boundary != JOINED) {
        if (face_is_collapsed(domain, face))
            tally(&quality->collapsed, 1, cell);
        return;
    }
    for (int n = 0; n < 4; n++) {
        int joins = 0;
        const int cells = cells_round_edge(domain, cell, axis_of(face.side), outward_of(face.side),
                                           tangent_axis(face.side, n / 2), n % 2 ? 1 : -1, &joins);
        if (cells != 0 && cells != 4)
            tally(&quality->irregular_edges, 0.5 / joins, cell);
    }
}

MeshQuality quality_measure3(const Domain *domain)
{
    MeshQuality quality = quality_unmeasured();
    quality.is_3d = true;
    for (int b = 0; b < domain->count; b++) {
        const double hand = hand_of(&domain->zones[b].block);
        quality.right_handed |= b == 0 && hand > 0;
        FOR_BOX (cell, own_box(&domain->zones[b]))
            note_cell(&quality, domain, ref_at(b, cell), hand);
    }
    FOR_FACES (face, domain->sides)
        note_face(&quality, domain, face);
    if (team_of(domain))
        quality_combine_ranks(team_of(domain), &quality);
    quality.irregular_edges.value = round(quality.irregular_edges.value);
    quality.has_kinks = quality.kink_degrees.value > 0;
    quality.kink_degrees.value = degrees * acos(fmax(-1, 1 - quality.kink_degrees.value));
    return quality_in_plain_units(quality);
}
