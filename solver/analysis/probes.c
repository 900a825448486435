/* The flow at points that need not be cell centres. */
#include "solver/analysis/gradients.h"
#include "solver/analysis/space_gradients.h"
#include "solver/solver.h"

#include <stdlib.h>

enum { MOST_SHARING_CELLS = 12 };

/* A point on an edge belongs to the cells on both sides, so a symmetric flow reads as symmetric. */
struct clb_probe {
    clb_solver *solver;
    Vec3 at;
    int count;
    struct Holder {
        int block; /* from 1 */
        Index index;
        double outside;
    } cells[MOST_SHARING_CELLS];
};

/* How far the point lies past the cell's edges, in lengths of the edge; not positive inside. */
static double distance_outside(const Block *block, int i, int j, Point at)
{
    const Point corners[] = {*vertex_at(block, i, j), *vertex_at(block, i + 1, j),
                             *vertex_at(block, i + 1, j + 1), *vertex_at(block, i, j + 1)};
    const double turn = cross(minus(corners[2], corners[0]), minus(corners[3], corners[1]));
    double distance = -INFINITY;
    for (int k = 0; k < COUNT(corners); k++) {
        const Point edge = minus(corners[(k + 1) % COUNT(corners)], corners[k]);
        const double past = cross(minus(at, corners[k]), edge) / dot(edge, edge);
        distance = worse(distance, turn > 0 ? past : -past);
    }
    return distance;
}

/* The same past a 3D cell's faces, each taken as flat, in lengths of its longer diagonal. The two
 * cells that share a face see the same plane. */
static double distance_outside_3d(const Block *block, Index cell, Vec3 at, double enough)
{
    double distance = -INFINITY;
    for (clb_side side = 0; (int)side < sides_of(block) && distance < enough; side++) {
        const int axis = axis_of(side);
        Vec3 corners[4], middle = {0}, inward = {0};
        for (int k = 0; k < 4; k++) {
            const Index vertex = corner_of((FaceRef){0, side, cell}, k);
            const Vec3 opposite = *point_at(block, index_moved(vertex, axis, -outward_of(side)));
            corners[k] = *point_at(block, vertex);
            middle = vec3_plus(middle, vec3_scaled(0.25, corners[k]));
            inward = vec3_plus(inward, vec3_minus(opposite, corners[k]));
        }
        const Vec3 one = vec3_minus(corners[3], corners[0]),
                   other = vec3_minus(corners[2], corners[1]);
        const Vec3 normal = vec3_unit(vec3_cross(one, other));
        const double past =
            vec3_dot(vec3_minus(at, middle), normal) / fmax(vec3_norm(one), vec3_norm(other));
        distance = worse(distance, vec3_dot(normal, inward) > 0 ? -past : past);
    }
    return distance;
}

/* Keeps the cells that hold the point, or else those that it lies least outside of. */
static void consider(clb_probe *probe, struct Holder cell)
{
    const double rounding = 1e-6;
    if (probe->count > 0 && cell.outside < probe->cells->outside - rounding)
        probe->count = 0;
    if (probe->count == 0 ||
        (probe->count < MOST_SHARING_CELLS && cell.outside <= probe->cells->outside + rounding))
        probe->cells[probe->count++] = cell;
}

static void search_own_cells(clb_probe *probe)
{
    const double bulge = 0.05; /* of a circle with 16 cells round */
    FOR_OWN_ROWS (b, i, probe->solver) {
        const Block *block = &probe->solver->domain->zones[b].block;
        FOR_BOX (cell, row_box(probe->solver, b, i)) {
            const double outside = is_3d(probe->solver)
                                       ? distance_outside_3d(block, cell, probe->at, bulge)
                                       : distance_outside(block, i, cell.at[AXIS_J],
                                                          (Point){probe->at.x, probe->at.y});
            if (outside < bulge)
                consider(probe, (struct Holder){b + 1, cell, fmax(outside, 0)});
        }
    }
}

/* Considers every rank's cells in turn. False if memory runs out. */
static bool pool_cells(clb_probe *probe, clb_team *team)
{
    const ptrdiff_t count = (ptrdiff_t)clb_team_ranks(team) * MOST_SHARING_CELLS;
    struct Holder *all = calloc((size_t)count, sizeof *all);
    if (!all)
        return false;
    for (int k = 0; k < probe->count; k++)
        all[clb_team_rank(team) * MOST_SHARING_CELLS + k] = probe->cells[k];
    clb_team_combine(team, CLB_OR, all, count * (ptrdiff_t)sizeof *all / 8);
    probe->count = 0;
    for (ptrdiff_t k = 0; k < count; k++)
        if (all[k].block > 0)
            consider(probe, all[k]);
    free(all);
    return true;
}

clb_status clb_probe_create_at(clb_solver *solver, const double at[3], clb_probe **probe,
                               clb_error *error)
{
    Team *team = solver_team(solver);
    *probe = NULL;
    if (!at)
        return FAIL(error, CLB_BAD_INPUT, "clb_probe_create_at: the point is NULL.");
    const Vec3 point = get_vector(at, 3);
    clb_probe *made = calloc(1, sizeof *made);
    if (made) {
        *made = (clb_probe){.solver = solver, .at = point};
        if (is_3d(solver) || point.z == 0)
            search_own_cells(made);
    }
    if (!made || !pool_cells(made, team)) {
        free(made);
        return clb_team_agree(team, FAIL(error, CLB_NO_MEMORY, "no memory for a probe."), error);
    }
    if (made->count == 0) {
        free(made);
        return FAIL(error, CLB_BAD_INPUT, "%s is outside the mesh. Move it into the fluid.",
                    solver_point_text(solver, point).text);
    }
    *probe = made;
    return CLB_OK;
}

clb_status clb_probe_create(clb_solver *solver, clb_point at, clb_probe **probe, clb_error *error)
{
    *probe = NULL;
    TRY(solver_needs_plane(solver, "a clb_point", "clb_probe_create_at", error));
    return clb_probe_create_at(solver, (double[]){at.x, at.y, 0}, probe, error);
}

/* The cell's values, continued along their gradients. The field is planned afresh each time, since
 * clb_solver_change may have changed the joins. */
clb_status clb_probe_read(clb_probe *probe, clb_cell *flow, clb_error *error)
{
    TRY(solver_needs_plane(probe->solver, "a clb_cell", "clb_probe_read_values", error));
    const Domain *domain = probe->solver->domain;
    FieldBox boxes[MOST_SHARING_CELLS];
    for (int k = 0; k < probe->count; k++) {
        const int i = probe->cells[k].index.at[AXIS_I], j = probe->cells[k].index.at[AXIS_J];
        boxes[k] =
            gradients_box(domain, probe->cells[k].block - 1, (Range){i, i + 1}, (Range){j, j + 1});
    }
    CellField near;
    const clb_status status = gradients_gather(probe->solver, boxes, probe->count, &near, error);
    *flow = (clb_cell){.x = probe->at.x, .y = probe->at.y};
    for (int k = 0; k < probe->count && status == CLB_OK; k++) {
        const int i = probe->cells[k].index.at[AXIS_I], j = probe->cells[k].index.at[AXIS_J];
        const clb_cell *cell = cell_field_at(&near, k, i, j);
        const Gradients slope = gradients_at(domain, &near, k, i, j);
        const Point offset = {flow->x - cell->x, flow->y - cell->y};
        flow->u += (cell->u + dot(slope.u, offset)) / probe->count;
        flow->v += (cell->v + dot(slope.v, offset)) / probe->count;
        flow->p += (cell->p + dot(slope.p, offset)) / probe->count;
    }
    cell_field_free(&near);
    return status;
}

static clb_status read_in_3d(clb_probe *probe, CellValues *flow, clb_error *error)
{
    clb_status status = CLB_OK;
    for (int k = 0; k < probe->count && status == CLB_OK; k++) {
        const Index index = probe->cells[k].index;
        FlowBox near;
        status = space_gather(probe->solver, probe->cells[k].block - 1, box_of_cell(index), &near,
                              error);
        if (status == CLB_OK) {
            const CellValues *cell = &near.cells[box_number(near.box, index)];
            const SpaceGradients slope = space_gradients_at(probe->solver, &near, index);
            const Vec3 offset = vec3_minus(probe->at, cell->at);
            const Vec3 change = {vec3_dot(slope.u, offset), vec3_dot(slope.v, offset),
                                 vec3_dot(slope.w, offset)};
            flow->velocity = vec3_plus(
                flow->velocity, vec3_scaled(1.0 / probe->count, vec3_plus(cell->velocity, change)));
            flow->pressure += (cell->pressure + vec3_dot(slope.p, offset)) / probe->count;
        }
        free(near.cells);
    }
    return status;
}

clb_status clb_probe_read_values(clb_probe *probe, double velocity[3], double *pressure,
                                 clb_error *error)
{
    if (!velocity || !pressure)
        return FAIL(error, CLB_BAD_INPUT, "the velocity and the pressure must not be NULL.");
    CellValues flow = {0};
    clb_cell plane;
    TRY(is_3d(probe->solver) ? read_in_3d(probe, &flow, error)
                             : clb_probe_read(probe, &plane, error));
    if (!is_3d(probe->solver))
        flow = (CellValues){.velocity = {plane.u, plane.v, 0}, .pressure = plane.p};
    put_vector(velocity, flow.velocity, 3);
    *pressure = flow.pressure;
    return CLB_OK;
}

void clb_probe_destroy(clb_probe *probe) { free(probe); }
