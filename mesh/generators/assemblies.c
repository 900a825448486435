/* Built-in meshes of several blocks, with named parts. */
#include "mesh/generators/assemblies.h"

#include "base/error.h"
#include "mesh/generators/smoothing.h"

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
        *(span.first * expm1(span.cells * log(growth)) / (growth - 1) > length ? &high : &low) =
            growth;
    }
    return span.from + (span.to - span.from) * expm1(k * log(high)) / expm1(span.cells * log(high));
}

/* As few cells as keep the last within `ratio` times the first. */
static Span growing_span(double from, double to, double first, double ratio)
{
    const double mean = ratio > 1 ? first * (ratio - 1) / log(ratio) : first;
    return (Span){from, to, first,
                  (int)fmin(fmax(round(fabs(to - from) / mean), 2), MOST_CELLS_PER_AXIS)};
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

static clb_status name_side(clb_mesh *mesh, const char *name, int block, clb_side side,
                            clb_error *error)
{
    const clb_range whole = {block + 1, side, 1, faces_on(&mesh->blocks[block], side) + 1};
    return clb_mesh_name_part(mesh, name, "", whole, error);
}

/* From a quarter of the circle to the straight side between two corners of the box round it. */
static void fill_quarter(Block *block, const clb_shape *shape, int quarter, Point from, Point to)
{
    for (int j = 0; j <= block->cells[AXIS_J]; j++) {
        const double s = (double)j / block->cells[AXIS_J], angle = (quarter + s - 0.5) * M_PI / 2;
        const Point inner = {shape->radius * cos(angle), shape->radius * sin(angle)};
        const Point outer = minus(blend(from, to, s), shape->centre);
        const double turn = atan2(cross(inner, outer), dot(inner, outer));
        for (int i = 0; i <= block->cells[AXIS_I]; i++) {
            const double t = (double)i / block->cells[AXIS_I];
            const double r = shape->radius * pow(norm(outer) / shape->radius, t),
                         toward = angle + t * t * turn;
            *vertex_at(block, i, j) =
                plus(shape->centre, (Point){r * cos(toward), r * sin(toward)});
        }
        *vertex_at(block, block->cells[AXIS_I], j) = blend(from, to, s);
    }
}

static clb_status fill_channel(clb_mesh *mesh, int block, Span y, Span x, clb_error *error)
{
    fill_rectangle(&mesh->blocks[block], y, x);
    TRY(name_side(mesh, "walls", block, CLB_IMIN, error));
    TRY(name_side(mesh, "walls", block, CLB_IMAX, error));
    return name_side(mesh, x.to > x.from ? "outlet" : "inlet", block,
                     x.to > x.from ? CLB_JMAX : CLB_JMIN, error);
}

/* Three blocks share a straight angle where a join meets a wall at `x`, and smoothing pinches the
 * middle one. This shears the mesh there, away from the cylinder, to even them out. */
static void lean_outward(clb_mesh *mesh, const clb_shape *shape, double x)
{
    const double height = shape->height, slope = copysign(0.5, x - shape->centre.x);
    const double reach = fmin(0.2 * height, 0.4 * fmin(x, shape->length - x));
    for (Block *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++)
        for (Point *at = block->vertices;
             at <= vertex_at(block, block->cells[AXIS_I], block->cells[AXIS_J]); at++) {
            const double depth = fmin(at->y, height - at->y),
                         away = hypot(depth, at->x - x) / (2 * reach);
            at->x += slope * depth * pow(fmax(1 - away * away, 0), 4);
        }
}

/* Four blocks ring the cylinder out to the walls, one lies behind it, and one ahead if there is
 * room. Corners of three blocks disturb the flow by a share of its speed, so they all lie on walls.
 */
clb_status assemble_cylinder_in_channel(const clb_shape *shape, clb_mesh **mesh, clb_error *error)
{
    enum { RING = 4 };
    const Point c = shape->centre;
    const double half = shape->height / 2, front = c.x > 1.4 * half ? c.x - half : 0,
                 back = c.x + half;
    if (!(fmin(c.x, fmin(c.y, shape->height - c.y)) >= 1.5 * shape->radius &&
          1.2 * half <= shape->length - c.x) ||
        shape->cells[AXIS_J] < 16)
        return FAIL(
            error, CLB_BAD_INPUT,
            "centre = %g, %g: the cylinder needs half its radius clear of the inlet and the walls, "
            "0.6 heights to the outlet, and cells_j = 16 or more round it.",
            c.x, c.y);
    const int n = (shape->cells[AXIS_J] + 3) / 4;
    const int rings = shape->cells[AXIS_I]
                          ? shape->cells[AXIS_I]
                          : (int)ceil(log(1.15 * half / shape->radius) * n / (M_PI / 2));
    const double step = 0.85 * shape->height / n;
    const Span across = {0, shape->height, INFINITY, n}, ahead = growing_span(front, 0, step, 1);
    const Span behind =
        growing_span(back, shape->length, step, fmax(shape->stretch[AXIS_J].ratio, 1));
    const clb_size quarter = {rings, n, 1};
    TRY(clb_mesh_begin(
        RING + 1 + (front > 0),
        (clb_size[]){quarter, quarter, quarter, quarter, {n, behind.cells, 1}, {n, ahead.cells, 1}},
        mesh, error));
    const Point corners[] = {
        {back, 0}, {back, shape->height}, {front, shape->height}, {front, 0}, {back, 0}};
    for (int b = 0; b < RING; b++) {
        fill_quarter(&(*mesh)->blocks[b], shape, b, corners[b], corners[b + 1]);
        TRY(name_side(*mesh, "cylinder", b, CLB_IMIN, error));
        if (b % 2)
            TRY(name_side(*mesh, "walls", b, CLB_IMAX, error));
    }
    TRY(fill_channel(*mesh, RING, across, behind, error));
    TRY(front > 0 ? fill_channel(*mesh, RING + 1, across, ahead, error)
                  : name_side(*mesh, "inlet", 2, CLB_IMAX, error));
    TRY(clb_mesh_finish(*mesh, error));
    TRY(mesh_smooth(*mesh, c, 2.5 * half, (int)fmin(n * (double)n / 3, 1200), error));
    lean_outward(*mesh, shape, back);
    if (front > 0)
        lean_outward(*mesh, shape, front);
    return CLB_OK;
}

/* The step's face is at x = 0. A second block, if there is one, leads up to it. */
clb_status assemble_step(const clb_shape *shape, clb_mesh **mesh, clb_error *error)
{
    const int rows = shape->cells[AXIS_I],
              below = (int)lround(rows * shape->step_height / shape->height);
    if (!(shape->step_height < shape->height) || below < 2 || rows - below < 2)
        return FAIL(
            error, CLB_BAD_INPUT,
            "step_height = %g must leave 2 or more of the %d cells_i below the step and above it.",
            shape->step_height, rows);
    const double ratio = fmax(shape->stretch[AXIS_J].ratio, 1),
                 mean = shape->length / shape->cells[AXIS_J];
    const Span along = {0, shape->length, ratio > 1 ? mean * log(ratio) / (ratio - 1) : mean,
                        shape->cells[AXIS_J]};
    const Span lead = growing_span(0, -shape->inlet_length, along.first, 1);
    const Span upper = {shape->step_height, shape->height, INFINITY, rows - below};
    const int blocks = shape->inlet_length > 0 ? 2 : 1;
    TRY(clb_mesh_begin(blocks, (clb_size[]){{rows, along.cells, 1}, {upper.cells, lead.cells, 1}},
                       mesh, error));
    Block *behind = (*mesh)->blocks;
    fill_rectangle(behind, (Span){0, shape->step_height, INFINITY, below}, along);
    Block above = plane_block(upper.cells, along.cells, vertex_at(behind, below, 0));
    fill_rectangle(&above, upper, along);
    TRY(name_side(*mesh, "floor", 0, CLB_IMIN, error));
    TRY(name_side(*mesh, "roof", 0, CLB_IMAX, error));
    TRY(name_side(*mesh, "outlet", 0, CLB_JMAX, error));
    TRY(clb_mesh_name_part(*mesh, "step", "", (clb_range){1, CLB_JMIN, 1, below + 1}, error));
    if (blocks == 1) {
        TRY(clb_mesh_name_part(*mesh, "inlet", "", (clb_range){1, CLB_JMIN, below + 1, rows + 1},
                               error));
        return clb_mesh_finish(*mesh, error);
    }
    fill_rectangle(behind + 1, upper, lead);
    TRY(name_side(*mesh, "step", 1, CLB_IMIN, error));
    TRY(name_side(*mesh, "roof", 1, CLB_IMAX, error));
    TRY(name_side(*mesh, "inlet", 1, CLB_JMIN, error));
    return clb_mesh_finish(*mesh, error);
}
