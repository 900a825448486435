/* Built-in meshes of several blocks, with named parts. */
#include "mesh/assemblies.h"

#include "base/error.h"

/* An interval whose steps grow geometrically from `first` at its start. */
typedef struct {
    double from, to, first;
    int cells;
} Span;

static double place_in(Span span, int k)
{
    const double length = fabs(span.to - span.from);
    if (k == span.cells || span.first * span.cells >= length * (1 - 1e-9) || span.cells == 1)
        return k == span.cells ? span.to : span.from + (span.to - span.from) * k / span.cells;
    double low = 1, high = 1 + length / span.first;
    for (int halving = 0; halving < 70; halving++) {
        const double growth = (low + high) / 2;
        *(span.first * expm1(span.cells * log(growth)) / (growth - 1) > length ? &high : &low) = growth;
    }
    return span.from + (span.to - span.from) * expm1(k * log(high)) / expm1(span.cells * log(high));
}

/* As few cells as keep the last within `ratio` times the first. */
static Span growing_span(double from, double to, double first, double ratio)
{
    const double mean = ratio > 1 ? first * (ratio - 1) / log(ratio) : first;
    return (Span){from, to, first, (int)fmin(fmax(round(fabs(to - from) / mean), 2), MOST_CELLS_PER_AXIS)};
}

/* y lies on i and x on j, and both grow with their index. */
static void fill_rectangle(Block *block, Span y, Span x)
{
    for (int j = 0; j <= x.cells; j++)
        vertex_at(block, 0, j)->x = place_in(x, x.to > x.from ? j : x.cells - j);
    for (int i = 0; i <= y.cells; i++) {
        const double height = place_in(y, y.to > y.from ? i : y.cells - i);
        for (int j = 0; j <= x.cells; j++)
            *vertex_at(block, i, j) = (Point){vertex_at(block, 0, j)->x, height};
    }
}

static clb_status name_side(clb_mesh *mesh, const char *name, int block, clb_side side, clb_error *error)
{
    const clb_range whole = {block + 1, side, 1, faces_on(&mesh->blocks[block], side) + 1};
    return clb_mesh_name_part(mesh, name, "", whole, error);
}

/* From the circle to a quarter of the square round it. Lines leave the circle along its radii. */
static void fill_quarter(Block *block, Point centre, double radius, double half, int quarter)
{
    const Point turn = (Point[]){{1, 0}, {0, 1}, {-1, 0}, {0, -1}}[quarter];
    for (int j = 0; j <= block->cells[AXIS_J]; j++) {
        const double s = 2.0 * j / block->cells[AXIS_J] - 1;
        const Point outer = {half, half * s};
        for (int i = 0; i <= block->cells[AXIS_I]; i++) {
            const double t = (double)i / block->cells[AXIS_I];
            const double angle = s * M_PI / 4 + t * t * (atan(s) - s * M_PI / 4);
            const double r = radius * pow(half / radius, t) * pow(norm(outer) / half, t * t);
            *vertex_at(block, i, j) = plus(centre, turned(turn, (Point){r * cos(angle), r * sin(angle)}));
        }
    }
}

/* Four blocks ring the cylinder, and eight fill the channel round them. */
clb_status assemble_cylinder_in_channel(const clb_shape *shape, clb_mesh **mesh, clb_error *error)
{
    enum { RING = 4, BLOCKS = 12 };
    const Point c = shape->centre;
    const double room = fmin(fmin(c.x, shape->length - c.x), fmin(c.y, shape->height - c.y));
    if (!(room >= 2 * shape->radius) || shape->cells[AXIS_J] < 16)
        return FAIL(error, CLB_BAD_INPUT,
                    "centre = %g, %g: the cylinder needs a gap of its own radius to each side of the "
                    "channel, and cells_j = 16 or more round it.",
                    c.x, c.y);
    const int n = (shape->cells[AXIS_J] + 3) / 4;
    const double half = fmin(2 * shape->radius, 0.75 * room), step = 2 * half / n;
    const Span xs[] = {growing_span(c.x - half, 0, step, 1.5), {c.x - half, c.x + half, step, n},
                       growing_span(c.x + half, shape->length, step, fmax(shape->stretch[AXIS_J].ratio, 1))};
    const Span ys[] = {growing_span(c.y - half, 0, step, 1), {c.y - half, c.y + half, step, n},
                       growing_span(c.y + half, shape->height, step, 1)};
    const int rings = shape->cells[AXIS_I] ? shape->cells[AXIS_I] : (int)ceil(half * 1.3 * log(half / shape->radius) / step);
    clb_size sizes[BLOCKS];
    for (int b = 0; b < BLOCKS; b++) {
        const int place = b - RING + (b - RING >= 4);
        sizes[b] = b < RING ? (clb_size){rings, n, 1} : (clb_size){ys[place / 3].cells, xs[place % 3].cells, 1};
    }
    TRY(clb_mesh_begin(BLOCKS, sizes, mesh, error));
    for (int b = 0; b < RING; b++) {
        fill_quarter(&(*mesh)->blocks[b], c, shape->radius, half, b);
        TRY(name_side(*mesh, "cylinder", b, CLB_IMIN, error));
    }
    for (int b = RING; b < BLOCKS; b++) {
        const int place = b - RING + (b - RING >= 4), row = place / 3, column = place % 3;
        fill_rectangle(&(*mesh)->blocks[b], ys[row], xs[column]);
        if (row != 1)
            TRY(name_side(*mesh, "walls", b, row ? CLB_IMAX : CLB_IMIN, error));
        if (column != 1)
            TRY(name_side(*mesh, column ? "outlet" : "inlet", b, column ? CLB_JMAX : CLB_JMIN, error));
    }
    return clb_mesh_finish(*mesh, error);
}

/* The step's face is at x = 0. A second block, if there is one, leads up to it. */
clb_status assemble_step(const clb_shape *shape, clb_mesh **mesh, clb_error *error)
{
    const int rows = shape->cells[AXIS_I], below = (int)lround(rows * shape->step_height / shape->height);
    if (!(shape->step_height < shape->height) || below < 2 || rows - below < 2)
        return FAIL(error, CLB_BAD_INPUT,
                    "step_height = %g must leave 2 or more of the %d cells_i below the step and above it.",
                    shape->step_height, rows);
    const double ratio = fmax(shape->stretch[AXIS_J].ratio, 1), mean = shape->length / shape->cells[AXIS_J];
    const Span along = {0, shape->length, ratio > 1 ? mean * log(ratio) / (ratio - 1) : mean, shape->cells[AXIS_J]};
    const Span lead = growing_span(0, -shape->inlet_length, along.first, 1);
    const Span upper = {shape->step_height, shape->height, INFINITY, rows - below};
    const int blocks = shape->inlet_length > 0 ? 2 : 1;
    TRY(clb_mesh_begin(blocks, (clb_size[]){{rows, along.cells, 1}, {upper.cells, lead.cells, 1}}, mesh, error));
    Block *behind = (*mesh)->blocks;
    fill_rectangle(behind, (Span){0, shape->step_height, INFINITY, below}, along);
    fill_rectangle(&(Block){{upper.cells, along.cells}, vertex_at(behind, below, 0)}, upper, along);
    TRY(name_side(*mesh, "floor", 0, CLB_IMIN, error));
    TRY(name_side(*mesh, "roof", 0, CLB_IMAX, error));
    TRY(name_side(*mesh, "outlet", 0, CLB_JMAX, error));
    TRY(clb_mesh_name_part(*mesh, "step", "", (clb_range){1, CLB_JMIN, 1, below + 1}, error));
    if (blocks == 1) {
        TRY(clb_mesh_name_part(*mesh, "inlet", "", (clb_range){1, CLB_JMIN, below + 1, rows + 1}, error));
        return clb_mesh_finish(*mesh, error);
    }
    fill_rectangle(behind + 1, upper, lead);
    TRY(name_side(*mesh, "step", 1, CLB_IMIN, error));
    TRY(name_side(*mesh, "roof", 1, CLB_IMAX, error));
    TRY(name_side(*mesh, "inlet", 1, CLB_JMIN, error));
    return clb_mesh_finish(*mesh, error);
}
