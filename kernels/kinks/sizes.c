#include "kernels/kinks/sizes.h"

#include "kernels/kinks/borders.h"
#include "mesh/quality.h"

#include <stdlib.h>

/* A line of cells along one index. Its arrays have MARGIN more at each end. */
enum { MARGIN = 3 };
typedef struct {
    const Domain *domain;
    int block, axis, count;
    Index first;
    Vec3 *steps;   /* through each cell; 0 past a boundary */
    double *jumps; /* the squared size at each cell's low face */
} Line;

static Vec3 middle_of_low_face(const Block *block, Index cell, int axis)
{
    const int axes = axes_of(block), m = (axis + 1) % axes, n = (axis + 2) % axes;
    const Index next = index_moved(cell, m, 1);
    const Vec3 sum = vec3_plus(vertex_in_space(block, cell), vertex_in_space(block, next));
    if (axes == 2)
        return vec3_scaled(0.5, sum);
    return vec3_scaled(0.25,
                       vec3_plus(sum, vec3_plus(vertex_in_space(block, index_moved(cell, n, 1)),
                                                vertex_in_space(block, index_moved(next, n, 1)))));
}

static void continue_line(const Line *line, int from, int way)
{
    Walk walk = walk_from(line->block, index_moved(line->first, line->axis, from));
    bool has_ended = false;
    for (int n = 1; n <= MARGIN; n++) {
        has_ended = has_ended || walk_step(line->domain, &walk, line->axis, way);
        line->steps[from + n * way] =
            has_ended ? (Vec3){0, 0, 0}
                      : vec3_minus(walk_middle(line->domain, &walk, index_along(line->axis, 1)),
                                   walk_middle(line->domain, &walk, index_along(line->axis, -1)));
    }
}

static void find_jumps(const Line *line)
{
    const Block *block = &line->domain->zones[line->block].block;
    Vec3 low = middle_of_low_face(block, line->first, line->axis);
    for (int n = 0; n < line->count; n++) {
        const Vec3 high =
            middle_of_low_face(block, index_moved(line->first, line->axis, n + 1), line->axis);
        line->steps[n] = vec3_minus(high, low);
        low = high;
    }
    continue_line(line, 0, -1);
    continue_line(line, line->count - 1, 1);
    for (int n = 1 - MARGIN; n < line->count + MARGIN; n++) {
        const Vec3 a = line->steps[n - 1], b = line->steps[n], change = vec3_minus(b, a);
        const double before = vec3_dot(a, a), after = vec3_dot(b, b);
        line->jumps[n] =
            before > 0 && after > 0 ? 2 * vec3_dot(change, change) / (before + after) : 0;
    }
}

static void note_kink(const Line *line, int n, Kink kink, Kink *kinks)
{
    if (n < 0 || n >= line->count)
        return;
    const Index cell = index_moved(line->first, line->axis, n);
    Kink *worst = &kinks[own_number(line->domain, line->block, cell)];
    if (kink.size > worst->size &&
        (isinf(kink.size) || !quality_is_by_trailing_edge(line->domain, ref_at(line->block, cell))))
        *worst = kink;
}

/* Where a boundary ends the line, two turns on the other side stand in: a coarse curve's next may
 * happen to be 0. */
static double jump_beside(const Line *line, int n)
{
    double largest = 0;
    for (int way = -1; way <= 1; way += 2) {
        const Vec3 beyond = line->steps[way < 0 ? n - 2 : n + 1];
        largest = fmax(largest, line->jumps[vec3_dot(beyond, beyond) > 0 ? n + way : n - 2 * way]);
    }
    return largest;
}

/* A kink is over three times the turns beside it, unlike a coarse curve's. */
static void measure_line(const Line *line, Kink *kinks)
{
    const double least_size = 0.005;
    find_jumps(line);
    for (int n = 0; n <= line->count; n++) {
        const double *jump = line->jumps + n;
        if (!(*jump > least_size * least_size && *jump > 9 * jump_beside(line, n)))
            continue;
        const double ratio = vec3_norm(line->steps[n]) / vec3_norm(line->steps[n - 1]);
        const Kink kink = {(float)sqrt(*jump), (float)fmax(ratio, 1 / ratio)};
        note_kink(line, n - 1, kink, kinks);
        note_kink(line, n, kink, kinks);
    }
    for (int end = 0; end < 2; end++) {
        const int n = end * (line->count - 1);
        if (touches_irregular_edge(line->domain, line->block,
                                   index_moved(line->first, line->axis, n), 2 * line->axis + end))
            note_kink(line, n, (Kink){INFINITY, 1}, kinks);
    }
}

/* Every thread calls it. */
static void measure_lines(Line line, Kink *kinks)
{
    for (line.axis = 0; line.axis < domain_axes(line.domain); line.axis++) {
        for (line.block = 0; line.block < line.domain->count; line.block++) {
            IndexBox starts = own_box(&line.domain->zones[line.block]);
            line.count = box_extent(starts, line.axis);
            starts.end.at[line.axis] = starts.begin.at[line.axis] + (line.count > 0);
            const ptrdiff_t lines = box_count(starts);
#pragma omp for schedule(static) nowait
            for (ptrdiff_t number = 0; number < lines; number++) {
                line.first = box_cell(starts, number);
                measure_line(&line, kinks);
            }
        }
#pragma omp barrier
    }
}

Kink *kinks_measure(const Domain *domain, int threads)
{
    ptrdiff_t room = 0;
    for (int block = 0; block < domain->count; block++)
        for (int axis = 0; axis < INDICES; axis++)
            room = max_int((int)room, domain->zones[block].block.cells[axis] + 2 * MARGIN);
    Kink *kinks = calloc((size_t)domain->own_cells + 1, sizeof *kinks);
    Vec3 *steps = calloc((size_t)(threads * room) + 1, sizeof *steps);
    double *jumps = calloc((size_t)(threads * room) + 1, sizeof *jumps);
    if (kinks && steps && jumps) {
#pragma omp parallel num_threads(threads)
        {
            const ptrdiff_t first = omp_get_thread_num() * room + MARGIN;
            measure_lines((Line){domain, .steps = steps + first, .jumps = jumps + first}, kinks);
        }
    } else {
        free(kinks);
        kinks = NULL;
    }
    free(steps);
    free(jumps);
    return kinks;
}
