#include "cases/run.h"

#include "base/error.h"
#include "solver/inspect.h"

#include <stdlib.h>

static clb_status find_units(Run *run, clb_error *error)
{
    clb_solver *probe = NULL;
    TRY(clb_solver_create(run->mesh, &run->setup, &probe, error));
    run->viscosity = clb_solver_info(probe)->viscosity;
    run->dt = clb_solver_info(probe)->dt;
    clb_solver_destroy(probe);
    return CLB_OK;
}

clb_status generate_mesh(Run *run, const clb_shape *shape, clb_error *error)
{
    TRY(solver_check_size(&run->setup, shape_cells_i(shape), shape->cells[AXIS_J], error));
    TRY(clb_mesh_generate(shape, &run->mesh, NULL, error));
    return find_units(run, error);
}

clb_status map_mesh(Run *run, int cells_i, int cells_j, MeshMap *map, clb_error *error)
{
    TRY(solver_check_size(&run->setup, cells_i, cells_j, error));
    TRY(mesh_from_map(cells_i, cells_j, map, run, &run->mesh, error));
    return find_units(run, error);
}

clb_status start_solver(Run *run, clb_initial_flow *flow, double expected_time, clb_error *error)
{
    clb_solver_destroy(run->solver);
    run->solver = NULL;
    run->setup.expected_time = expected_time;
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
                    "%s, n = %d, step %lld", run->trial->flow->name, run->parameters.n,
                    (long long)clb_solver_info(run->solver)->steps);
}

clb_status advance(Run *run, int64_t steps, double from, double to, clb_error *error)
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
    if (!run->cells)
        run->cells = malloc(cell_count(run) * sizeof *run->cells);
    if (!run->cells)
        return FAIL(error, CLB_NO_MEMORY, "out of memory for the flow field.");
    return clb_get_cells(run->solver, 0, run->mesh->blocks->cells[AXIS_I], run->cells, error);
}

void end_run(Run *run)
{
    free(run->cells);
    clb_solver_destroy(run->solver);
    clb_mesh_destroy(run->mesh);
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

int published_index(const Run *run)
{
    int k = 0;
    while (k + 1 < MOST_PUBLISHED && run->trial->flow->published[k] != run->parameters.reynolds)
        k++;
    return k;
}

double limit_for(const Run *run, Limit limit)
{
    const clb_info *info = clb_solver_info(run->solver);
    const double refined = limit.error * pow((double)limit.n / run->parameters.n, limit.order);
    /* A wall's slip, and with it the error's constant, changes with tau. */
    const double own_tau = run->trial->flow->defaults.tau;
    const double other_tau = 1 + fmax(6 * (info->tau - own_tau), 3 * (own_tau - info->tau));
    /* Damping adds friction of its own, which counts for more as the viscosity falls. */
    const double friction = info->damped ? 1 + 0.1 / (info->tau - 0.5) : 1;
    /* In single precision a step's change is lost once it falls below the rounding error. */
    const double steps_to_diffuse = fmax(diffusion_time(run, 1), run->slowest_time) / info->dt;
    const double rounding = is_single(run) ? 0x1p-22 * steps_to_diffuse : 0;
    const double compression = limit.per_mach_squared * info->mach * info->mach;
    const double most = 0.9; /* however coarse the mesh, a fluid that never moved must fail */
    return fmin(refined * other_tau * friction + compression + rounding, most);
}

double tolerance_for(const Run *run, double tolerance, double order)
{
    const double coarser = (double)run->trial->flow->defaults.n / run->parameters.n;
    return tolerance * pow(fmax(coarser, 1), order);
}
