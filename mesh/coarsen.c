#include "mesh/coarsen.h"

#include "mesh/crossing.h"
#include "mesh/spread.h"

#include <stdlib.h>

/* Every line of vertices of every block. Lines that continue each other across a join form a set,
 * which is kept or not as a whole. */
typedef struct {
    int axes;
    ptrdiff_t *first; /* at [block * axes + axis] */
    ptrdiff_t *parent;
    bool *kept;
} Lines;

static ptrdiff_t root_of(const Lines *lines, int block, int axis, int index)
{
    ptrdiff_t k = lines->first[block * lines->axes + axis] + index;
    while (lines->parent[k] != k)
        k = lines->parent[k] = lines->parent[lines->parent[k]];
    return k;
}

/* Whether a boundary or a join begins at this face's low end, or a join folds back there. */
static bool begins_anew(const Domain *fine, FaceRef face, int axis)
{
    const FaceRef before = {face.block, face.side, index_moved(face.cell, axis, -1)};
    if (face.cell.at[axis] == 0 || !faces_are_alike(fine, before, face))
        return true;
    const Face *here = face_at(fine, face);
    return here->boundary == JOINED &&
           face_at(fine, partner_of(fine, here)) == face_at(fine, before);
}

static void tie_face(const Lines *lines, const Domain *fine, FaceRef face, int axis)
{
    const int k = face.cell.at[axis];
    if (begins_anew(fine, face, axis))
        lines->kept[root_of(lines, face.block, axis, k)] = true;
    if (k + 1 == fine->zones[face.block].block.cells[axis])
        lines->kept[root_of(lines, face.block, axis, k + 1)] = true;
    if (face_at(fine, face)->boundary != JOINED)
        return;
    const Crossing crossing = crossing_at(fine, face);
    const int other = crossing.orientation.axis[axis];
    for (int end = 0; end < 2; end++) {
        const Index vertex = vertex_across(&crossing, index_moved(face.cell, axis, end));
        const ptrdiff_t here = root_of(lines, face.block, axis, k + end);
        const ptrdiff_t there = root_of(lines, crossing.block, other, vertex.at[other]);
        lines->kept[there] |= lines->kept[here];
        lines->parent[here] = there;
    }
}

/* Whether a wall comes to a point, such as a sharp nose, at this face's low end: it turns by over
 * 120 degrees, between straight runs. */
static bool is_tip(const Domain *fine, FaceRef face, int axis)
{
    const Block *block = &fine->zones[face.block].block;
    Vec3 edges[4];
    if (face.cell.at[axis] < 2 || face.cell.at[axis] > block->cells[axis] - 2)
        return false;
    for (int n = 0; n < COUNT(edges); n++) {
        const FaceRef near = {face.block, face.side, index_moved(face.cell, axis, n - 2)};
        if (face_at(fine, near)->boundary == JOINED)
            return false;
        const Index from = corner_of(near, 0);
        edges[n] = vec3_unit(vec3_minus(vertex_in_space(block, index_moved(from, axis, 1)),
                                        vertex_in_space(block, from)));
    }
    const double straight = cos(M_PI / 60);
    return vec3_dot(edges[1], edges[2]) < -0.5 && vec3_dot(edges[0], edges[1]) > straight &&
           vec3_dot(edges[2], edges[3]) > straight;
}

/* A face that cut across a tip would have next to no length. Collective. `tips` is all 0. */
static void keep_tips(const Lines *lines, const Domain *fine, double *tips, size_t total)
{
    FOR_FACES (face, fine->sides)
        for (int which = 0; which < lines->axes - 1; which++) {
            const int axis = tangent_axis(face.side, which);
            if (owns_row(fine, face.block, face.cell.at[AXIS_I]) && is_tip(fine, face, axis))
                tips[lines->first[face.block * lines->axes + axis] + face.cell.at[axis]] = 1;
        }
    clb_team_combine(team_of(fine), CLB_MAX, tips, (int64_t)total);
    for (size_t k = 0; k < total; k++)
        lines->kept[k] = tips[k] > 0;
}

/* Returns the number of coarse cells. */
static int place_lines(const Lines *lines, int block, int axis, int cells, double ratio,
                       int least_cells, double *places)
{
    int count = 0;
    places[0] = 0;
    for (int start = 0, end = 1; start < cells; start = end++) {
        while (end < cells && !lines->kept[root_of(lines, block, axis, end)])
            end++;
        const int span = end - start;
        const int parts = span < least_cells ? span : (int)ceil(span / ratio - 1e-9);
        for (int k = 1; k <= parts; k++)
            places[++count] = start + (double)span * k / parts;
    }
    return count;
}

/* Cubic where four vertices lie between two kept lines, so that no corner is rounded. */
static int weights_at(const Lines *lines, int block, int axis, double place, int *first,
                      double weights[4])
{
    const int below = (int)place;
    const double t = place - below;
    *first = below;
    weights[0] = 1;
    if (t == 0)
        return 1;
    const bool low = !lines->kept[root_of(lines, block, axis, below)];
    const bool high = !lines->kept[root_of(lines, block, axis, below + 1)];
    const int count = 2 + low + high;
    *first = below - low;
    for (int k = 0; k < count; k++) {
        weights[k] = 1;
        for (int n = 0; n < count; n++)
            weights[k] *= n == k ? 1 : (t + low - n) / (k - n);
    }
    return count;
}

static void resample(const Lines *lines, int b, const Block *fine, const Coarsening *coarse)
{
    const Zone *zone = &coarse->domain.zones[b];
    IndexBox own = vertex_box(&zone->block);
    own.begin.at[AXIS_I] = zone->own.begin;
    own.end.at[AXIS_I] = lines_round(zone->own).end;
    FOR_BOX (vertex, own) {
        IndexBox near = box_of_cell((Index){{0, 0, 0}});
        double weights[INDICES][4] = {{1}, {1}, {1}};
        for (int axis = 0; axis < lines->axes; axis++) {
            const double place = coarse_lines(coarse, b, axis)[vertex.at[axis]];
            near.end.at[axis] =
                weights_at(lines, b, axis, place, &near.begin.at[axis], weights[axis]);
            near.end.at[axis] += near.begin.at[axis];
        }
        Vec3 sum = {0, 0, 0};
        FOR_BOX (source, near) {
            double weight = 1;
            for (int axis = 0; axis < INDICES; axis++)
                weight *= weights[axis][source.at[axis] - near.begin.at[axis]];
            sum = vec3_plus(sum, vec3_scaled(weight, vertex_in_space(fine, source)));
        }
        if (fine->is_3d)
            *point_at(&zone->block, vertex) = sum;
        else
            *vertex_at(&zone->block, vertex.at[AXIS_I], vertex.at[AXIS_J]) = (Point){sum.x, sum.y};
    }
}

static int cell_holding(const double *places, int cells, double place)
{
    int low = 0;
    for (int high = cells; high - low > 1;) {
        const int middle = (low + high) / 2;
        *(places[middle] <= place ? &low : &high) = middle;
    }
    return low;
}

/* A coarse face is what the fine face at its middle is. */
static Face inherited(const Domain *fine, const Coarsening *coarse, FaceRef at)
{
    const int tangents = axes_of(&fine->zones->block) - 1;
    FaceRef below = face_numbered(fine, at.block, at.side, 0);
    double within[2];
    for (int which = 0; which < tangents; which++) {
        const int axis = tangent_axis(at.side, which);
        const double *ends = coarse_lines(coarse, at.block, axis) + at.cell.at[axis];
        const double middle = (ends[0] + ends[1]) / 2;
        below.cell.at[axis] = (int)middle;
        within[which] = middle - floor(middle);
    }
    Face face = *face_at(fine, below);
    if (face.boundary != JOINED)
        return face;
    const Crossing crossing = crossing_at(fine, below);
    const Block *other = &coarse->domain.zones[face.block].block;
    Index partner = side_box(other, face.side).begin;
    for (int which = 0; which < tangents; which++) {
        const int ours = tangent_axis(at.side, which), axis = crossing.orientation.axis[ours];
        const double share =
            crossing.orientation.sign[ours] < 0 ? 1 - within[which] : within[which];
        partner.at[axis] = cell_holding(coarse_lines(coarse, face.block, axis), other->cells[axis],
                                        crossing.there.at[axis] + share);
    }
    face.along = (int)box_number(side_box(other, face.side), partner);
    return face;
}

/* A coarse row goes to the rank that owns the fine row at its middle. */
static void follow_cuts(const Domain *fine, Coarsening *coarse)
{
    const Partition *partition = &coarse->domain.partition;
    const int ranks = clb_team_ranks(partition->team);
    for (int b = 0, rank = 1; b < fine->count; b++) {
        const double *places = coarse_lines(coarse, b, AXIS_I);
        for (int i = 0; i < coarse->domain.zones[b].block.cells[AXIS_I]; i++)
            while (rank <= rank_of_row(fine, b, (int)((places[i] + places[i + 1]) / 2)))
                partition->cuts[rank++] = partition->first_row[b] + i;
        while (b + 1 == fine->count && rank < ranks)
            partition->cuts[rank++] = partition->cuts[ranks];
    }
    domain_find_own_rows(&coarse->domain);
}

static bool build(const Domain *fine, const Lines *lines, double ratio, int least_cells,
                  Block *blocks, Coarsening *coarse)
{
    FOR_FACES (face, fine->sides)
        for (int which = 0; which < lines->axes - 1; which++)
            tie_face(lines, fine, face, tangent_axis(face.side, which));
    for (int b = 0; b < fine->count; b++)
        blocks[b] = fine->is_3d ? space_block(0, 0, 0, NULL) : plane_block(0, 0, NULL);
    for (int k = 0; k < fine->count * lines->axes; k++) {
        const int b = k / lines->axes, axis = k % lines->axes;
        coarse->lines[k] = coarse->storage + lines->first[k];
        blocks[b].cells[axis] = place_lines(lines, b, axis, fine->zones[b].block.cells[axis], ratio,
                                            least_cells, coarse->lines[k]);
    }
    Domain *domain = &coarse->domain;
    if (!domain_allocate(domain, team_of(fine), blocks, fine->count))
        return false;
    domain->owns_vertices = true;
    follow_cuts(fine, coarse);
    for (int k = 1; k < fine->motion_count; k++)
        if ((fine->is_3d ? domain_add_motion3(domain, fine->motions3[k])
                         : domain_add_motion(domain, fine->motions[k])) < 0)
            return false;
    for (int b = 0; b < fine->count; b++) {
        if (!vertices_allocate(&domain->zones[b].block, team_of(domain)))
            return false;
        resample(lines, b, &fine->zones[b].block, coarse);
    }
    FOR_FACES (face, domain->sides)
        *face_at(domain, face) = inherited(fine, coarse, face);
    domain_find_wraps(domain);
    return domain_spread_vertices(domain);
}

bool domain_coarsen(const Domain *fine, double ratio, int least_cells, Coarsening *coarse)
{
    const size_t each = (size_t)axes_of(&fine->zones->block), axes = (size_t)fine->count * each;
    size_t total = 1;
    for (size_t k = 0; k < axes; k++)
        total += (size_t)fine->zones[k / each].block.cells[k % each] + 1;
    const Lines lines = {(int)each, calloc(axes + 1, sizeof(ptrdiff_t)),
                         calloc(total, sizeof(ptrdiff_t)), calloc(total, sizeof(bool))};
    Block *blocks = calloc((size_t)fine->count, sizeof *blocks);
    *coarse = (Coarsening){.lines = calloc(axes + 1, sizeof(double *)),
                           .storage = calloc(total, sizeof(double))};
    bool built =
        lines.first && lines.parent && lines.kept && blocks && coarse->lines && coarse->storage;
    for (size_t k = 0; built && k < axes; k++)
        lines.first[k + 1] = lines.first[k] + fine->zones[k / each].block.cells[k % each] + 1;
    for (size_t k = 0; built && k < total; k++)
        lines.parent[k] = (ptrdiff_t)k;
    if (built)
        keep_tips(&lines, fine, coarse->storage, total);
    built = built && build(fine, &lines, ratio, least_cells, blocks, coarse);
    free(lines.first);
    free(lines.parent);
    free(lines.kept);
    free(blocks);
    return built;
}

void coarsening_free(Coarsening *coarse)
{
    domain_free(&coarse->domain);
    free(coarse->lines);
    free(coarse->storage);
    *coarse = (Coarsening){0};
}
