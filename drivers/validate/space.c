#include "drivers/validate/space.h"

#include "base/memory.h"
#include "mesh/space/making.h"
#include "solver/inspect.h"

#include <stdlib.h>

void set_side(Run *run, clb_side side, Boundary boundary)
{
    clb_setup *setup = &run->setup;
    setup->parts = run->parts;
    if (axis_of(side) != AXIS_K) {
        setup->sides[side] = boundary;
        return;
    }
    const int index = setup_side_index(setup, side);
    run->parts[index < 0 ? setup->part_count++ : index - SIDES] =
        (NamedBoundary){is_low(side) ? "kmin" : "kmax", NULL, boundary};
}

void set_sides(Run *run, clb_boundary_kind along_i, clb_boundary_kind along_j,
               clb_boundary_kind along_k)
{
    const clb_boundary_kind kinds[INDICES] = {along_i, along_j, along_k};
    for (int side = 0; side < MOST_SIDES; side++)
        if (kinds[side / 2] != CLB_UNSET || side < SIDES)
            set_side(run, (clb_side)side, (Boundary){.kind = kinds[side / 2]});
}

clb_status map_space(Run *run, int cells_i, int cells_j, int cells_k, SpaceMap *map,
                     clb_error *error)
{
    const double least_bytes_a_cell = 200;
    end_run(run);
    TRY(memory_check(least_bytes_a_cell * cells_i * cells_j * cells_k, "a mesh of that size",
                     error));
    return mesh_from_map3((int[]){cells_i, cells_j, cells_k}, map, run, &run->mesh, error);
}

/* Between a field of the solver and a member of the run's cells. */
static clb_status move_field(Run *run, const char *name, size_t offset, bool sets, clb_error *error)
{
    const int width = clb_field_components(run->solver, name);
    double *values = calloc(cell_count(run), (size_t)width * sizeof *values);
    clb_status status = values ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "out of memory for the flow.");
    SpaceCell *cells = run->space;
    for (int b = 0; values && status == CLB_OK && b < clb_mesh_blocks(run->mesh); b++) {
        const Block *block = &run->mesh->blocks[b];
        if (!sets)
            status =
                clb_get_field(run->solver, b + 1, name, 0, block->cells[AXIS_I], values, error);
        for (ptrdiff_t n = 0; n < cells_in(block); n++, cells++) {
            double *member = (double *)((char *)cells + offset), *value = values + n * width;
            for (int m = 0; m < width; m++)
                (sets ? value : member)[m] = (sets ? member : value)[m];
        }
        if (sets)
            status =
                clb_set_field(run->solver, b + 1, name, 0, block->cells[AXIS_I], values, error);
    }
    free(values);
    return status;
}

clb_status read_space(Run *run, clb_error *error)
{
    TRY(move_field(run, "velocity", offsetof(SpaceCell, velocity), false, error));
    return move_field(run, "pressure", offsetof(SpaceCell, pressure), false, error);
}

clb_status start_space(Run *run, SpaceFlow *flow, clb_error *error)
{
    run->setup.method = run->method;
    /* These cases measure the plain form on meshes for which a user would get the damped one. */
    run->setup.unchecked |= run->setup.damping == 0;
    TRY(start_solver(run, NULL, 0, error));
    run->viscosity = clb_solver_info(run->solver)->viscosity;
    run->dt = clb_solver_info(run->solver)->dt;
    free(run->space);
    if (!(run->space = calloc(cell_count(run), sizeof *run->space)))
        return FAIL(error, CLB_NO_MEMORY, "out of memory for the flow.");
    TRY(move_field(run, "centre", offsetof(SpaceCell, at), false, error));
    TRY(move_field(run, "volume", offsetof(SpaceCell, volume), false, error));
    if (!flow)
        return CLB_OK;
    for (SpaceCell *cell = run->space; cell < run->space + cell_count(run); cell++)
        flow(run, cell);
    TRY(move_field(run, "velocity", offsetof(SpaceCell, velocity), true, error));
    TRY(move_field(run, "pressure", offsetof(SpaceCell, pressure), true, error));
    return clb_get_mass(run->solver, &run->first_mass, error);
}

clb_status march_space(Run *run, double time, double whole_time, clb_error *error)
{
    const clb_info *info = clb_solver_info(run->solver);
    TRY(step_checked(run, llround(fmax((time - info->time) / info->dt, 1)), info->time / whole_time,
                     time / whole_time, error));
    return read_space(run, error);
}

clb_status settle_space(Run *run, clb_error *error)
{
    clb_outcome outcome;
    return run_to_goal(run, (clb_goal){0}, 0, &outcome, error);
}

double space_error(const Run *run, SpaceFlow *exact)
{
    double error = 0, size = 0;
    for (const SpaceCell *cell = run->space; cell < run->space + cell_count(run); cell++) {
        SpaceCell wanted = {.at = cell->at};
        exact(run, &wanted);
        const Vec3 off = vec3_minus(cell->velocity, wanted.velocity);
        error += cell->volume * vec3_dot(off, off);
        size += cell->volume * vec3_dot(wanted.velocity, wanted.velocity);
    }
    return sqrt(error / size);
}

double pressure_gradient(const Run *run, int axis, double from, double to)
{
    double volume = 0, x = 0, p = 0, xx = 0, xp = 0;
    for (const SpaceCell *cell = run->space; cell < run->space + cell_count(run); cell++) {
        const double at = vec3_along(cell->at, axis);
        const double weight = at > from && at < to ? cell->volume : 0;
        volume += weight, x += weight * at, p += weight * cell->pressure;
        xx += weight * at * at, xp += weight * at * cell->pressure;
    }
    return -(volume * xp - x * p) / (volume * xx - x * x);
}

double known_limit(const Run *run, const KnownErrors errors)
{
    const double allowance = 1.2, most = 0.9; /* a fluid that never moved must fail */
    const int n = run->parameters.n;
    int row = 0;
    while (row < 2 && errors[row + 1].n != 0 && errors[row + 1].n <= n)
        row++;
    const double known =
        clb_solver_info(run->solver)->damped ? errors[row].damped : errors[row].plain;
    return fmin(allowance * known * pow((double)errors[row].n / n, 2), most);
}
