#include "drivers/validate/run.h"

#include "drivers/validate/space.h"
#include "solver/inspect.h"

#include <stdlib.h>

static clb_status find_units(Run *run, clb_error *error)
{
    if (run->experiment->flow->as_user)
        return CLB_OK;
    clb_solver *probe = NULL;
    TRY(clb_solver_create(run->mesh, &run->setup, &probe, error));
    run->viscosity = clb_solver_info(probe)->viscosity;
    run->dt = clb_solver_info(probe)->dt;
    clb_solver_destroy(probe);
    return CLB_OK;
}

void set_parts(Run *run, const clb_named_boundary *parts, int count)
{
    run->setup.parts = run->parts;
    run->setup.part_count = min_int(count, MOST_PARTS);
    for (int k = 0; k < run->setup.part_count; k++)
        run->parts[k] =
            (NamedBoundary){parts[k].name, parts[k].where, boundary_from(parts[k].boundary)};
}

clb_status generate_mesh(Run *run, const clb_shape *shape, clb_error *error)
{
    TRY(solver_check_size(NULL, &run->setup, shape_cells_i(shape), shape->cells[AXIS_J], error));
    TRY(clb_mesh_generate(shape, &run->mesh, NULL, error));
    return find_units(run, error);
}

clb_status map_mesh(Run *run, int cells_i, int cells_j, MeshMap *map, clb_error *error)
{
    TRY(solver_check_size(NULL, &run->setup, cells_i, cells_j, error));
    TRY(mesh_from_map(NULL, cells_i, cells_j, map, run, &run->mesh, error));
    return find_units(run, error);
}

clb_status start_solver(Run *run, clb_initial_flow *flow, double expected_time, clb_error *error)
{
    clb_solver_destroy(run->solver);
    run->solver = NULL;
    run->setup.expected_time = expected_time;
    /* Implicit steps choose their own lattice units, as they do for a user. */
    if (run->setup.method == METHOD_IMPLICIT) {
        run->setup.viscosity = run->viscosity > 0 ? run->viscosity : run->setup.viscosity;
        run->setup.tau = run->setup.lattice_speed = 0;
    }
    TRY(clb_solver_create(run->mesh, &run->setup, &run->solver, error));
    if (flow)
        TRY(clb_initialise(run->solver, flow, run, error));
    return clb_get_mass(run->solver, &run->first_mass, error);
}

void report_progress(const Run *run, double done)
{
    const Observer *observer = run->observer;
    if (!observer || !observer->progress)
        return;
    const double share = run->done_share != 0 ? run->done_share : 1;
    const double of_trial = run->done_before + share * fmin(fmax(done, 0), 1);
    progress_report(observer->progress,
                    observer->done_before +
                        of_trial * (observer->done_after - observer->done_before),
                    "%s, n = %d, step %lld", run->experiment->flow->name, run->parameters.n,
                    (long long)clb_solver_info(run->solver)->steps);
}

typedef struct {
    const Run *run;
    double tolerance, expected_time;
} Pace;

static clb_status show_progress(void *context, clb_solver *solver, const clb_outcome *outcome,
                                clb_request *request, clb_error *error)
{
    (void)request, (void)error;
    const Pace *pace = context;
    const double time = clb_solver_info(solver)->time;
    report_progress(pace->run, pace->expected_time > 0
                                   ? time / (pace->expected_time + time / 10)
                                   : log(outcome->unsteadiness) / log(pace->tolerance));
    return CLB_OK;
}

clb_status run_to_goal(Run *run, clb_goal goal, double expected_time, clb_outcome *outcome,
                       clb_error *error)
{
    Pace pace = {run, goal.tolerance > 0 ? goal.tolerance : 1e-6, expected_time};
    TRY(clb_run(run->solver, &goal, show_progress, &pace, outcome, error));
    run->result->steady &= outcome->reached;
    return read_cells(run, error);
}

clb_status solve_as_user(Run *run, clb_initial_flow *flow, clb_error *error)
{
    run->setup.method = run->method;
    run->setup.viscosity = run->viscosity > 0 ? run->viscosity : run->setup.viscosity;
    if (run->method != METHOD_MARCH)
        run->setup.tau = run->setup.lattice_speed = 0;
    else if (run->setup.tau != 0)
        run->setup.lattice_speed = 0;
    TRY(start_solver(run, flow, 0, error));
    clb_outcome outcome;
    return run_to_goal(run, (clb_goal){0}, 0, &outcome, error);
}

void uniform_stream(void *run, int i, int j, clb_cell *cell)
{
    (void)i, (void)j;
    const Point stream = clb_free_stream(&((const Run *)run)->setup);
    cell->u = norm(stream) > 0 ? stream.x : 1;
    cell->v = stream.y;
}

clb_status step_checked(Run *run, int64_t steps, double from, double to, clb_error *error)
{
    enum { STEPS_PER_CHECK = 1000 };
    for (int64_t done = 0; done < steps;) {
        const int64_t batch = steps - done < STEPS_PER_CHECK ? steps - done : STEPS_PER_CHECK;
        TRY(clb_step(run->solver, batch, error));
        TRY(clb_check(run->solver, error));
        done += batch;
        report_progress(run, from + (to - from) * (double)done / (double)steps);
    }
    return CLB_OK;
}

clb_status read_cells(Run *run, clb_error *error)
{
    if (clb_mesh_dimensions(run->mesh) == 3)
        return read_space(run, error);
    if (!run->cells)
        run->cells = malloc(cell_count(run) * sizeof *run->cells);
    if (!run->cells)
        return FAIL(error, CLB_NO_MEMORY, "out of memory for the flow field.");
    return clb_get_all_cells(run->solver, run->cells, error);
}

void end_run(Run *run)
{
    free(run->cells);
    functions_release(run->setup.functions);
    clb_solver_destroy(run->solver);
    clb_mesh_destroy(run->mesh);
    free(run->space);
    run->cells = NULL, run->space = NULL, run->solver = NULL, run->mesh = NULL;
}

double velocity_error(const Run *run, ExactVelocity *exact)
{
    const Metric *metric = solver_metric(run->solver);
    double error = 0, size = 0;
    for (int i = 0; i < run->mesh->blocks->cells[AXIS_I]; i++)
        for (int j = 0; j < run->mesh->blocks->cells[AXIS_J]; j++) {
            const clb_cell *cell = cell_at(run, i, j);
            const double area = area_of(metric_basis(metric, i, j));
            const Point wanted = exact(run, position_of(cell));
            const Point off = minus(velocity_of(cell), wanted);
            error += area * dot(off, off);
            size += area * dot(wanted, wanted);
        }
    return sqrt(error / size);
}

void trace_velocity(Run *run, const CurveKind *kind, int axis, ExactVelocity *exact)
{
    Curve *curve = add_curve(run->result, kind);
    const bool on_i = axis == AXIS_I;
    for (int k = 0; k < run->mesh->blocks->cells[axis]; k++) {
        const clb_cell *cell = on_i ? cell_at(run, k, 0) : cell_at(run, 0, k);
        const Point wanted = exact(run, position_of(cell));
        const double place = on_i ? cell->x : cell->y;
        add_computed(run->result, curve, place, on_i ? cell->v : cell->u);
        add_expected(run->result, curve, place, on_i ? wanted.y : wanted.x);
    }
}

clb_status trace_friction(Run *run, const CurveKind *kind, const char *wall, Curve **curve,
                          clb_error *error)
{
    const int count = clb_boundary_faces(run->solver, wall);
    clb_face *faces = calloc((size_t)count + 1, sizeof *faces);
    if (!faces)
        return FAIL(error, CLB_NO_MEMORY, "out of memory for a wall's faces.");
    const clb_status status = clb_get_boundary_faces(run->solver, wall, faces, error);
    *curve = add_curve(run->result, kind);
    for (int k = 0; k < count; k++)
        add_computed(run->result, *curve, faces[k].x, 2 * faces[k].friction);
    free(faces);
    return status;
}

int published_index(const Run *run)
{
    int k = 0;
    while (k + 1 < MOST_PUBLISHED &&
           run->experiment->flow->published[k] != run->parameters.reynolds)
        k++;
    return k;
}

double limit_for(const Run *run, Limit limit)
{
    const clb_info *info = clb_solver_info(run->solver);
    const double refined = limit.error * pow((double)limit.n / run->parameters.n, limit.order);
    const double most = 0.9; /* however coarse the mesh, a fluid that never moved must fail */
    if (!clb_solver_method(run->solver)->has_time)
        return fmin(refined, most); /* which needs none of the allowances below */
    /* A wall's slip, and with it the error's constant, changes with tau. */
    const double own_tau = run->experiment->flow->defaults.tau;
    const double other_tau = 1 + fmax(6 * (info->tau - own_tau), 3 * (own_tau - info->tau));
    /* Damping adds friction of its own, which counts for more as the viscosity falls. */
    const double friction = info->damped ? 1 + 0.1 / (info->tau - 0.5) : 1;
    /* In single precision a step's change is lost once it falls below the rounding error. */
    const double steps_to_diffuse = fmax(diffusion_time(run, 1), run->slowest_time) / info->dt;
    const double rounding = is_single(run) ? 0x1p-22 * steps_to_diffuse : 0;
    const double compression = limit.per_mach_squared * info->mach * info->mach;
    return fmin(refined * other_tau * friction + compression + rounding, most);
}

void measure_published(Run *run, const char *key, double value, Published published)
{
    const double coarser = (double)run->experiment->flow->defaults.n / run->parameters.n;
    const double slack = published.slack * pow(fmax(coarser, 1), published.order);
    const double meaningless = 0.3 * (isinf(published.low) ? 1 : fabs(published.low));
    run->result->unchecked |= slack > meaningless;
    if (slack > meaningless)
        measure(run->result, key, value);
    else
        measure_between(run->result, key, value, published.low - slack, published.high + slack);
}
