#include "mesh/coarsen.h"

#include "mesh/spread.h"

#include <stdlib.h>

/* Every line of vertices of every block. Lines that continue each other across a join form a set,
 * which is kept or not as a whole. */
typedef struct {
    ptrdiff_t *first; /* at [block * AXES + axis] */
    ptrdiff_t *parent;
    bool *kept;
} Lines;

static ptrdiff_t root_of(const Lines *lines, int block, int axis, int index)
{
    ptrdiff_t k = lines->first[block * AXES + axis] + index;
    while (lines->parent[k] != k)
        k = lines->parent[k] = lines->parent[lines->parent[k]];
    return k;
}

static bool goes_on(const Face *before, const Face *face)
{
    return before->boundary == face->boundary &&
           (face->boundary != JOINED ||
            (before->block == face->block && before->side == face->side &&
             before->along + (face->reversed ? -1 : 1) == face->along));
}

static void tie_side(const Lines *lines, const Domain *fine, int block, clb_side side)
{
    const int tangent = tangent_of(side), count = faces_on(&fine->zones[block].block, side);
    const Face *faces = fine->zones[block].faces[side];
    for (int k = 0; k <= count; k++) {
        const bool folds = k > 0 && k < count && faces[k].boundary == JOINED &&
                           faces[k].block == block && faces[k].side == side &&
                           faces[k].along == k - 1;
        if (k == 0 || k == count || folds || !goes_on(&faces[k - 1], &faces[k]))
            lines->kept[root_of(lines, block, tangent, k)] = true;
        for (int end = 0; end < 2 && k < count && faces[k].boundary == JOINED; end++) {
            const ptrdiff_t here = root_of(lines, block, tangent, k + end);
            const ptrdiff_t there = root_of(lines, faces[k].block, tangent_of(faces[k].side),
                                            faces[k].along + (end != faces[k].reversed));
            lines->kept[there] |= lines->kept[here];
            lines->parent[here] = there;
        }
    }
}

/* A wall's point, such as a sharp nose: it turns by over 120 degrees, between straight runs. */
static bool is_tip(const Zone *zone, clb_side side, int k)
{
    Point edges[4];
    for (int n = 0; n < COUNT(edges); n++) {
        if (zone->faces[side][k - 2 + n].boundary == JOINED)
            return false;
        edges[n] = unit(edge_of_face(&zone->block, side, k - 2 + n));
    }
    const double straight = cos(M_PI / 60);
    return dot(edges[1], edges[2]) < -0.5 && dot(edges[0], edges[1]) > straight &&
           dot(edges[2], edges[3]) > straight;
}

/* A face that cut across a tip would have next to no length. Collective. `tips` is all 0. */
static void keep_tips(const Lines *lines, const Domain *fine, double *tips, size_t total)
{
    for (int n = 0; n < fine->count * SIDES; n++) {
        const int b = n / SIDES;
        const clb_side side = (clb_side)(n % SIDES);
        for (int k = 2; k <= faces_on(&fine->zones[b].block, side) - 2; k++)
            if (owns_row(fine, b, ref_by_side(fine, b, side, k).at[AXIS_I]) &&
                is_tip(&fine->zones[b], side, k))
                tips[lines->first[b * AXES + tangent_of(side)] + k] = 1;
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

static void resample(const Lines *lines, int b, const Block *fine, double *const *places,
                     const Zone *zone)
{
    const Block *coarse = &zone->block;
    for (int i = zone->own.begin; i < lines_round(zone->own).end; i++)
        for (int j = 0; j <= coarse->cells[AXIS_J]; j++) {
            int first_i, first_j;
            double by_i[4], by_j[4];
            const int rows = weights_at(lines, b, AXIS_I, places[AXIS_I][i], &first_i, by_i);
            const int columns = weights_at(lines, b, AXIS_J, places[AXIS_J][j], &first_j, by_j);
            Point sum = {0, 0};
            for (int m = 0; m < rows; m++)
                for (int n = 0; n < columns; n++)
                    sum = plus(
                        sum, scaled(by_i[m] * by_j[n], *vertex_at(fine, first_i + m, first_j + n)));
            *vertex_at(coarse, i, j) = sum;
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

static void inherit_faces(const Domain *fine, Coarsening *coarse, int block, clb_side side)
{
    const Zone *zones = coarse->domain.zones;
    const double *places = coarse->lines[block * AXES + tangent_of(side)];
    for (int k = 0; k < faces_on(&zones[block].block, side); k++) {
        const double middle = (places[k] + places[k + 1]) / 2, within = middle - floor(middle);
        Face face = fine->zones[block].faces[side][(int)middle];
        if (face.boundary == JOINED)
            face.along = cell_holding(coarse->lines[face.block * AXES + tangent_of(face.side)],
                                      faces_on(&zones[face.block].block, face.side),
                                      face.along + (face.reversed ? 1 - within : within));
        zones[block].faces[side][k] = face;
    }
}

/* A coarse row goes to the rank that owns the fine row at its middle. */
static void follow_cuts(const Domain *fine, Coarsening *coarse)
{
    const Partition *partition = &coarse->domain.partition;
    const int ranks = clb_team_ranks(partition->team);
    for (int b = 0, rank = 1; b < fine->count; b++) {
        const double *places = coarse->lines[b * AXES + AXIS_I];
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
    for (int k = 0; k < fine->count * SIDES; k++)
        tie_side(lines, fine, k / SIDES, (clb_side)(k % SIDES));
    for (int b = 0; b < fine->count; b++)
        blocks[b] = plane_block(0, 0, NULL);
    for (int k = 0; k < fine->count * AXES; k++) {
        const int b = k / AXES, axis = k % AXES;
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
        if (domain_add_motion(domain, fine->motions[k]) < 0)
            return false;
    for (int b = 0; b < fine->count; b++) {
        if (!vertices_allocate(&domain->zones[b].block, team_of(domain)))
            return false;
        resample(lines, b, &fine->zones[b].block, coarse->lines + (ptrdiff_t)b * AXES,
                 &domain->zones[b]);
        for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
            inherit_faces(fine, coarse, b, side);
    }
    domain_find_wraps(domain);
    return domain_spread_vertices(domain);
}

bool domain_coarsen(const Domain *fine, double ratio, int least_cells, Coarsening *coarse)
{
    const size_t axes = (size_t)fine->count * AXES, total = (size_t)fine->face_count / 2 + axes;
    const Lines lines = {calloc(axes + 1, sizeof(ptrdiff_t)), calloc(total, sizeof(ptrdiff_t)),
                         calloc(total, sizeof(bool))};
    Block *blocks = calloc((size_t)fine->count, sizeof *blocks);
    *coarse = (Coarsening){.lines = calloc(axes, sizeof(double *)),
                           .storage = calloc(total, sizeof(double))};
    bool built =
        lines.first && lines.parent && lines.kept && blocks && coarse->lines && coarse->storage;
    for (size_t k = 0; built && k < axes; k++)
        lines.first[k + 1] = lines.first[k] + fine->zones[k / AXES].block.cells[k % AXES] + 1;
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
