/* Each cell's distance to the nearest face of a wall, and where transition is fixed. */
#include "kernels/flux/grid.h"

#include <stdlib.h>

typedef struct {
    Point from, edge;
    double per_square; /* 1 / |edge|^2 */
    int face;
} Segment;

/* Consecutive faces lie close together, so halving their list gives a tree of tight boxes. Node n
 * has the children 2n and 2n + 1. */
typedef struct {
    Segment *segments;
    Box *boxes;
    int count;
} WallTree;

enum { LEAF = 6 };

static Box enclose(const WallTree *tree, int node, Range range)
{
    Box box = empty_box();
    if (length_of(range) <= LEAF) {
        for (const Segment *s = tree->segments + range.begin; s < tree->segments + range.end; s++)
            box = including(including(box, s->from), plus(s->from, s->edge));
    } else {
        const int middle = (range.begin + range.end) / 2;
        const Box second = enclose(tree, 2 * node + 1, (Range){middle, range.end});
        box = enclose(tree, 2 * node, (Range){range.begin, middle});
        box = including(including(box, second.low), second.high);
    }
    return tree->boxes[node] = box;
}

static double clamped(double x, double low, double high)
{
    return x < low ? low : x > high ? high : x;
}

typedef struct {
    Point at;
    double square; /* of the least distance so far */
    int segment;
} Search;

static void try_segment(const WallTree *tree, int index, Search *search)
{
    const Segment *s = &tree->segments[index];
    const Point offset = minus(search->at, s->from);
    const Point gap =
        minus(offset, scaled(clamped(dot(offset, s->edge) * s->per_square, 0, 1), s->edge));
    if (dot(gap, gap) < search->square)
        search->square = dot(gap, gap), search->segment = index;
}

static void search_node(const WallTree *tree, int node, Range range, Search *search)
{
    const Box box = tree->boxes[node];
    const Point gap = minus(search->at, (Point){clamped(search->at.x, box.low.x, box.high.x),
                                                clamped(search->at.y, box.low.y, box.high.y)});
    if (dot(gap, gap) >= search->square)
        return;
    if (length_of(range) <= LEAF) {
        for (int k = range.begin; k < range.end; k++)
            try_segment(tree, k, search);
        return;
    }
    const int middle = (range.begin + range.end) / 2;
    search_node(tree, 2 * node, (Range){range.begin, middle}, search);
    search_node(tree, 2 * node + 1, (Range){middle, range.end}, search);
}

static void list_segments(const FluxGrid *grid, WallTree *tree)
{
    const double scale = 1 / grid->problem.length;
    FOR_FACES (face, grid->domain->sides) {
        const Boundary *boundary = flux_boundary(grid, face);
        if (!boundary || !is_no_slip(boundary))
            continue;
        const FaceShape shape = face_shape(grid->domain, face);
        const Point edge = scaled(scale, shape.edge);
        tree->segments[tree->count++] =
            (Segment){scaled(scale, shape.from), edge, 1 / dot(edge, edge),
                      (int)(flux_value(grid, face) - grid->values)};
    }
}

bool flux_measure_walls(FluxGrid *grid)
{
    const size_t faces = (size_t)grid->domain->face_count;
    WallTree tree = {calloc(faces, sizeof(Segment)), calloc(faces + 2, sizeof(Box)), 0};
    grid->wall_normals = calloc(faces, sizeof(Point));
    const bool has_memory = tree.segments && tree.boxes && grid->wall_normals;
    if (has_memory) {
        list_segments(grid, &tree);
        const Range all = {0, tree.count};
        grid->leading_x = enclose(&tree, 1, all).low.x;
        FOR_FACES (face, grid->domain->sides)
            grid->wall_normals[flux_value(grid, face) - grid->values] =
                face_shape(grid->domain, face).normal;
        Search search = {.segment = 0};
        FOR_FLUX_CELLS(b, i, j, grid)
        {
            const ptrdiff_t site = flux_site(grid, b, i, j);
            search = (Search){grid->centres[site], INFINITY, search.segment};
            if (tree.count > 0) {
                try_segment(&tree, search.segment, &search); /* the last cell's prunes most boxes */
                search_node(&tree, 1, all, &search);
            }
            grid->nearest_wall[site] = tree.segments[search.segment].face;
            *site_number(grid, site, CELL_NEARNESS) = 1 / search.square;
        }
        flux_set_trips(grid);
    }
    free(tree.segments);
    free(tree.boxes);
    return has_memory;
}

/* Production rises from nothing to all of it over 0.02 lengths past the transition. */
void flux_set_trips(FluxGrid *grid)
{
    const double ramp = 0.02;
    FOR_FLUX_CELLS(b, i, j, grid)
    {
        const ptrdiff_t site = flux_site(grid, b, i, j);
        const int surface = grid->wall_normals[grid->nearest_wall[site]].y >= 0 ? UPPER : LOWER;
        const double onset = grid->problem.transition[surface];
        *site_number(grid, site, CELL_TRIP) =
            onset > 0 ? clamped((grid->centres[site].x - grid->leading_x - onset) / ramp, 0, 1) : 1;
    }
}
