/* The body of a grid: its free faces make two loops, and the body is the smaller. */
#include "io/airfoils/outline.h"
#include "mesh/views.h"

#include <stdlib.h>

typedef struct {
    const clb_mesh *mesh;
    const clb_range *ranges;
    int range_count;
    bool *used;
} Chains;

static Point vertex_in(const Chains *chains, int range, int k, bool backward)
{
    const clb_range r = chains->ranges[range];
    const Block block = block_of(chains->mesh, r.block);
    return vertex_by_side(&block, r.side, backward ? r.last - 1 - k : r.first - 1 + k, 0);
}

/* Follows ranges end to end. Lists their vertices if there is an array, and returns their count. */
static int follow(const Chains *chains, int range, Point *points, Box *box)
{
    int count = 0;
    for (bool backward = false; range >= 0;) {
        const int faces = chains->ranges[range].last - chains->ranges[range].first;
        chains->used[range] = true;
        for (int k = count > 0; k <= faces; k++, count++) {
            *box = including(*box, vertex_in(chains, range, k, backward));
            if (points)
                points[count] = vertex_in(chains, range, k, backward);
        }
        const Point end = vertex_in(chains, range, faces, backward);
        const double near = 0.02 * norm(minus(end, vertex_in(chains, range, faces - 1, backward)));
        range = -1;
        for (int k = 0; k < 2 * chains->range_count && range < 0; k++)
            if (!chains->used[k / 2] &&
                norm(minus(vertex_in(chains, k / 2, 0, k % 2), end)) <= near)
                range = k / 2, backward = k % 2;
    }
    return count;
}

static clb_status trace_body(const Chains *chains, clb_outline **outline, clb_error *error)
{
    int loops = 0, body = 0, count = 0;
    double least = INFINITY;
    for (int k = 0; k < chains->range_count; k++) {
        Box box = empty_box();
        const int points = chains->used[k] ? 0 : follow(chains, k, NULL, &box);
        loops += points > 0;
        if (points > 0 && norm(minus(box.high, box.low)) < least)
            least = norm(minus(box.high, box.low)), body = k, count = points;
    }
    if (loops != 2)
        return FAIL(error, CLB_BAD_INPUT,
                    "remeshing needs an O- or C-grid round one body, and this mesh has %d.",
                    max_int(loops - 1, 0));
    Point *points = calloc((size_t)count + 1, sizeof *points);
    if (!points)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the outline.");
    for (int k = 0; k < chains->range_count; k++)
        chains->used[k] = false;
    follow(chains, body, points, &(Box){0});
    const clb_status status = clb_outline_create("the grid's body", points, count, outline, error);
    free(points);
    return status;
}

clb_status clb_outline_of_mesh(const clb_mesh *mesh, clb_outline **outline, clb_error *error)
{
    USE_C_LOCALE;
    *outline = NULL;
    Chains chains = {.mesh = mesh};
    chains.range_count = clb_mesh_free_ranges(mesh, &chains.ranges);
    if (!(chains.used = calloc((size_t)chains.range_count + 1, sizeof(bool))))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the outline.");
    const clb_status status = trace_body(&chains, outline, error);
    free(chains.used);
    return status;
}
