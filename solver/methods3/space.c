/* Turns a 3D mesh and a setup into the plan of an engine. */
#include "solver/methods3/space.h"

#include "base/memory.h"
#include "mesh/space/metric3.h"

#include <stdlib.h>

/* The rank's own rows of a block, and the ghosts round them. */
static ptrdiff_t own_padded_cells(const Zone *zone)
{
    return length_of(zone->own) > 0 ? box_count(box_grown(own_box(zone), 1)) : 0;
}

static size_t bases_bytes(const Domain *domain)
{
    return (size_t)domain->padded_cells * sizeof(Basis3);
}

/* Of the rank's own cells and their ghosts, in the mesh's units. Returns the least singular value
 * of any cell's. */
static double find_bases(const Domain *domain, int threads, Basis3 *bases)
{
    double least = INFINITY;
    for (int b = 0; b < domain->count; b++) {
        enum { SLAB = 16 };
        const Zone *zone = &domain->zones[b];
        const IndexBox padded = box_grown(own_box(zone), 1);
        const int slabs = length_of(zone->own) ? max_int(box_extent(padded, AXIS_I) / SLAB, 1) : 0;
#pragma omp parallel for schedule(static) reduction(min : least) num_threads(threads)
        for (int n = 0; n < slabs; n++) {
            IndexBox slab = padded;
            slab.begin.at[AXIS_I] += n * SLAB;
            if (n + 1 < slabs)
                slab.end.at[AXIS_I] = slab.begin.at[AXIS_I] + SLAB;
            Basis3 *basis = bases + padded_index(zone, slab.begin);
            metric3_bases(domain, b, 1, slab, basis);
            FOR_BOX (cell, slab) {
                if (box_holds(own_box(zone), cell))
                    least = fmin(least, shortest_squared3(*basis));
                basis++;
            }
        }
    }
    return sqrt(team_min(team_of(domain), least));
}

/* The choice of a method may pose the flow twice, so the mesh's measures are kept. */
static clb_status measure_mesh(clb_solver *solver, clb_error *error)
{
    const Domain *domain = solver->domain;
    if (solver->space)
        return CLB_OK;
    const MeshQuality quality = quality_measure(domain);
    if (limits_check_folds(domain, &quality, error) != CLB_OK)
        return blame(&solver->cause, "mesh", ""), CLB_BAD_INPUT;
    double bytes = 0;
    for (int b = 0; b < domain->count; b++)
        bytes += (double)own_padded_cells(&domain->zones[b]) * sizeof(Basis3);
    TRY(team_check_memory(solver_team(solver), bytes, "this mesh's metric", error));
    Space *space = solver->space = calloc(1, sizeof *space);
    if (space)
        space->bases =
            (team_of(domain) ? pages_allocate_sparse : pages_allocate)(bases_bytes(domain));
    if (!space || !space->bases)
        return space_free(solver), FAIL(error, CLB_NO_MEMORY, "no memory for the mesh's metric.");
    const int threads = solver_threads(solver->setup, (double)domain->own_cells);
    space->quality = quality;
    space->range.thinnest =
        find_bases(domain, crew_threads(solver->problem.crew, threads), space->bases);
    return CLB_OK;
}

clb_status space_pose(clb_solver *solver, clb_error *error)
{
    const Problem *problem = &solver->problem;
    TRY(solver_pose_flow(solver, error));
    TRY(measure_mesh(solver, error));
    Space *space = solver->space;
    bodies3_free(&space->bodies);
    if (!bodies3_find(solver->domain, problem->boundaries, problem->boundary_count, &space->bodies))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the walls.");
    TRY(solver->type->choose_units(solver, &space->quality, space->range, error));
    solver_scale_flow(solver);
    TRY(driver_start(solver, error));
    const clb_status status = limits_check(solver, &space->quality, space->range);
    if (status != CLB_OK && !solver->setup->unchecked)
        return FAIL(error, status, "%s", solver->warning.message);
    blame(&solver->cause, "", "");
    return CLB_OK;
}

clb_status space_plan(clb_solver *solver, Form3 form, EnginePlan *plan, clb_error *error)
{
    const Domain *domain = solver->domain;
    const Problem *problem = &solver->problem;
    const DrivenFaces *driven = &solver->space->driven;
    plan->tuning = engine3_tuning_for(solver);
    if (!driven_faces_init(solver))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the boundaries.");
    Basis3 *bases = solver->space->bases;
    for (const Zone *zone = domain->zones; zone < domain->zones + domain->count; zone++) {
        Basis3 *own = bases + padded_index(zone, (Index){{zone->own.begin - 1, -1, -1}});
        for (ptrdiff_t n = 0, count = own_padded_cells(zone); n < count; n++)
            for (int m = 0; m < 3; m++)
                own[n].g[m] = vec3_scaled(1 / solver->info.dx, own[n].g[m]);
    }
    plan->problem = (Problem3){.domain = domain,
                               .bases = bases,
                               .form = form,
                               .dx = solver->info.dx,
                               .tau = solver->info.tau,
                               .acceleration = driver_has_force(solver) ? solver->driver.force
                                                                        : solver_body_force(solver),
                               .boundaries = problem->boundaries,
                               .boundary_count = problem->boundary_count,
                               .face_velocities = driven->velocities,
                               .may_move = driven->may_move};
    return CLB_OK;
}

static bool read_balance(const clb_solver *solver)
{
    const Domain *domain = solver->domain;
    if (vec3_norm(free_stream3(domain, solver->problem.boundaries)) == 0 ||
        engine3_tuning(solver->engine3)->least_geometry == GEOMETRY3_CUBES)
        return true;
    float(*cell)[3] = solver->space->balanced = calloc((size_t)domain->own_cells + 1, sizeof *cell);
    Flow3 *added = solver->line_scratch;
    FOR_OWN_ROWS (block, i, solver)
        for (Line3 line = {block, i, 0}; cell && line.j < cells_of(solver, block)[AXIS_J];
             line.j++) {
            engine3_read_conserved(solver->engine3, FIELD_SOURCE, line, true, added);
            for (int k = 0; k < line_length(domain, line); k++, cell++)
                for (int m = 0; m < 3; m++)
                    (*cell)[m] = (float)vec3_along(added[k].velocity, m);
        }
    return cell;
}

void space_add_balance(const clb_solver *solver, Line3 line, double sign, Flow3 *flows)
{
    if (!solver->space->balanced)
        return;
    float(*cells)[3] = solver->space->balanced + line_start(solver->domain, line);
    for (int k = 0; k < line_length(solver->domain, line); k++)
        flows[k].velocity = vec3_plus(
            flows[k].velocity, vec3_scaled(sign, (Vec3){cells[k][0], cells[k][1], cells[k][2]}));
}

clb_status space_adopt(clb_solver *solver, Engine3 *engine, clb_error *error)
{
    pages_free(solver->space->bases, bases_bytes(solver->domain));
    solver->space->bases = NULL;
    solver->engine3 = engine;
    engine3_place(engine);
    engine3_describe(solver);
    driven_faces_impose(solver, false);
    return read_balance(solver)
               ? CLB_OK
               : FAIL(error, CLB_NO_MEMORY, "no memory to balance the free stream.");
}

void space_free(clb_solver *solver)
{
    Space *space = solver->space;
    if (!space)
        return;
    bodies3_free(&space->bodies);
    driven_faces_free(&space->driven);
    pages_free(space->bases, bases_bytes(solver->domain));
    free(space->balanced);
    free(space);
    solver->space = NULL;
    solver->engine3 = NULL;
}
