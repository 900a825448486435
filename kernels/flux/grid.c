/* Lays the sites out, and measures the faces and the cells. */
#include "kernels/flux/grid.h"

#include <stdlib.h>
#include <string.h>

enum { RINGS = 2, ALIGNMENT = SITE_GROUP * sizeof(double) };

static double *zeroed(ptrdiff_t count)
{
    double *numbers = aligned_alloc(ALIGNMENT, (size_t)count * sizeof(double));
    return numbers ? memset(numbers, 0, (size_t)count * sizeof(double)) : NULL;
}

double *flux_field(const FluxGrid *grid) { return zeroed(UNKNOWNS * grid->sites); }

static ptrdiff_t whole_groups(ptrdiff_t sites)
{
    return (sites + SITE_GROUP - 1) / SITE_GROUP * SITE_GROUP;
}

/* Each block's first cell begins a group. Vectors run past its last, into spare sites. */
static void lay_out(FluxGrid *grid)
{
    for (int b = 0; b < grid->domain->count; b++) {
        const int *cells = grid->domain->zones[b].block.cells;
        const ptrdiff_t width = cells[AXIS_J] + 2 * RINGS;
        const ptrdiff_t first = whole_groups(grid->sites + RINGS * width + RINGS);
        grid->blocks[b] = (FluxBlock){{cells[AXIS_I], cells[AXIS_J]}, first, {width, 1}};
        grid->sites =
            whole_groups(first + (cells[AXIS_I] + RINGS + 1) * width + (ptrdiff_t)3 * SITE_GROUP);
    }
}

static void set_vector(const FluxGrid *grid, ptrdiff_t site, int number, Point vector)
{
    *site_number(grid, site, number) = vector.x;
    *site_number(grid, site, number + 1) = vector.y;
}

/* The vectors whose products with a and b are 1 and 0, and 0 and 1. */
static void set_duals(const FluxGrid *grid, ptrdiff_t site, int number, Point a, Point b)
{
    const double inverse = 1 / cross(a, b);
    set_vector(grid, site, number, scaled(-inverse, left_of(b)));
    set_vector(grid, site, number + 2, scaled(inverse, left_of(a)));
}

static void place_cells(FluxGrid *grid)
{
    const double scale = 1 / grid->problem.length;
    FOR_FLUX_CELLS(b, i, j, grid)
    {
        const Block *block = &grid->domain->zones[b].block;
        const Point *low = vertex_at(block, i, j), *high = vertex_at(block, i + 1, j);
        const ptrdiff_t site = flux_site(grid, b, i, j);
        grid->centres[site] =
            scaled(scale, midway(midway(low[0], high[1]), midway(low[1], high[0])));
        *site_number(grid, site, CELL_AREA) =
            scale * scale * fabs(cross(minus(high[1], low[0]), minus(high[0], low[1]))) / 2;
    }
}

static void measure_faces(const FluxGrid *grid, int b, int axis)
{
    const Block *block = &grid->domain->zones[b].block;
    const FluxBlock *own = &grid->blocks[b];
    const ptrdiff_t across = own->stride[axis], along = own->stride[1 - axis];
    const Point *corner = vertex_at(block, 0, 0), *next = vertex_at(block, 1, 0);
    const bool is_right_handed = cross(minus(next[1], corner[0]), minus(corner[1], next[0])) > 0;
    const double turn = is_right_handed == (axis == AXIS_J) ? 1 : -1;
    const int number = axis * FACE_NUMBERS;
    for (int i = 0; i < own->cells[AXIS_I] + (axis == AXIS_I); i++)
        for (int j = 0; j < own->cells[AXIS_J] + (axis == AXIS_J); j++) {
            const ptrdiff_t site = flux_site(grid, b, i, j);
            const Point *at = grid->centres + site;
            const Point edge = minus(*vertex_at(block, i + (axis == AXIS_J), j + (axis == AXIS_I)),
                                     *vertex_at(block, i, j));
            set_vector(grid, site, number + FACE_NORMAL, scaled(turn, left_of(unit(edge))));
            set_duals(
                grid, site, number + FACE_ACROSS, minus(at[0], at[-across]),
                plus(minus(at[along], at[-along]), minus(at[along - across], at[-along - across])));
            *site_number(grid, site, number + FACE_LENGTH) = norm(edge) / grid->problem.length;
            *site_number(grid, site, number + FACE_UPWINDING) = 1;
        }
}

/* Exactly the imposed flow passes a wall or an inlet. A flat slip side keeps only its normal
 * stress, even at its ends. */
static void close_faces(const FluxGrid *grid)
{
    FOR_FACES (face, grid->domain->sides) {
        const Boundary *boundary = flux_boundary(grid, face);
        if (!boundary || lets_fluid_out(boundary))
            continue;
        const ptrdiff_t site = site_holding(grid, face);
        const int axis = axis_of(face.side), number = axis * FACE_NUMBERS;
        *site_number(grid, site, number + FACE_UPWINDING) = 0;
        if (!is_slip(boundary) || flux_slip_curvature(grid, face) != 0)
            continue;
        const Point normal = site_vector(grid, site, number + FACE_NORMAL);
        const Point step =
            minus(grid->centres[site], grid->centres[site - grid->blocks[face.block].stride[axis]]);
        set_vector(grid, site, number + FACE_ACROSS, scaled(1 / dot(step, normal), normal));
        set_vector(grid, site, number + FACE_ALONG, (Point){0, 0});
    }
}

static bool add_acceleration(FluxGrid *grid)
{
    const Point acceleration = grid->problem.acceleration;
    if (norm(acceleration) == 0)
        return true;
    if (!(grid->sources = flux_field(grid)))
        return false;
    for (ptrdiff_t site = 0; site < grid->sites; site++) {
        const double area = *site_number(grid, site, CELL_AREA);
        grid->sources[FLUX_U * grid->sites + site] = area * acceleration.x;
        grid->sources[FLUX_V * grid->sites + site] = area * acceleration.y;
    }
    return true;
}

bool flux_grid_init(FluxGrid *grid, const Domain *domain, const FluxProblem *problem,
                    FaceValue *values)
{
    *grid = (FluxGrid){.domain = domain,
                       .problem = *problem,
                       .values = values,
                       .blocks = calloc((size_t)domain->count, sizeof(FluxBlock))};
    if (!values || !grid->blocks)
        return false;
    lay_out(grid);
    grid->numbers = zeroed(SITE_NUMBERS * grid->sites);
    grid->centres = calloc((size_t)grid->sites, sizeof(Point));
    grid->nearest_wall = calloc((size_t)grid->sites, sizeof(int));
    if (!grid->numbers || !grid->centres || !grid->nearest_wall)
        return false;
    place_cells(grid);
    if (!flux_plan_ghosts(grid))
        return false;
    for (int k = 0; k < domain->count * AXES; k++)
        measure_faces(grid, k / AXES, k % AXES);
    close_faces(grid);
    FOR_FLUX_CELLS(b, i, j, grid)
    {
        const ptrdiff_t site = flux_site(grid, b, i, j), width = grid->blocks[b].stride[AXIS_I];
        const Point *at = grid->centres + site;
        set_duals(grid, site, CELL_DUALS, minus(at[width], at[-width]), minus(at[1], at[-1]));
    }
    return flux_measure_walls(grid) && add_acceleration(grid);
}

bool flux_grid_is_sound(const FluxGrid *grid)
{
    FOR_FLUX_CELLS(b, i, j, grid)
    {
        const ptrdiff_t site = flux_site(grid, b, i, j);
        for (int axis = 0; axis < AXES; axis++) {
            const ptrdiff_t next = site + grid->blocks[b].stride[axis];
            const Point normal = site_vector(grid, next, axis * FACE_NUMBERS + FACE_NORMAL);
            if (!(dot(normal, minus(grid->centres[next], grid->centres[site])) > 0 &&
                  *site_number(grid, site, CELL_AREA) > 0))
                return false;
        }
    }
    return true;
}

void flux_grid_free(FluxGrid *grid)
{
    void *const owned[] = {grid->blocks, grid->numbers, grid->centres, grid->nearest_wall,
                           grid->values, grid->ghosts,  grid->sources, grid->wall_normals};
    for (int k = 0; k < COUNT(owned); k++)
        free(owned[k]);
    *grid = (FluxGrid){0};
}
