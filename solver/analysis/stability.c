/* Whether a steady flow would stay steady in time. */
#include "solver/analysis/shedding.h"
#include "solver/methods/implicit.h"
#include "solver/solver.h"

#include <stdlib.h>

const char *clb_stability_name(clb_stability stability)
{
    return stability == CLB_STABLE     ? "stable"
           : stability == CLB_UNSTABLE ? "unstable"
                                       : "unchecked";
}

/* Marching and multigrid settle in slightly different states, so a second, undisturbed march stands
 * for the steady one. */
typedef struct {
    clb_solver *solvers[2];
    double speed;
} Twins;

enum { SAMPLES_PER_WINDOW = 20, TIME_SCALES_PER_WINDOW = 10 };

/* It must stand out from what implicit steps leave unsolved. */
static double disturbance_of(const Twins *twins)
{
    return twins->solvers[0]->method.has_uneven_steps ? 1e-4 : 1e-5;
}

/* A turn of the velocity breaks a wake's symmetry, and noise seeds every other mode. In 3D the turn
 * is about a skew axis, which no plane of symmetry holds. */
static void disturb(const clb_solver *solver, double disturbance, double *cells)
{
    const int axes = solver->info.dimensions;
    const Vec3 axis = axes == 3 ? (Vec3){0.36, 0.48, 0.8} : (Vec3){0, 0, 1};
    for (ptrdiff_t k = 0; k < solver->domain->own_cells; k++) {
        CellValues cell = get_cell(cells, axes);
        const double turn =
            disturbance * (1 + noise((uint64_t)(solver->domain->first_own_cell + k)));
        cell.velocity =
            vec3_plus(cell.velocity, vec3_scaled(turn, vec3_cross(axis, cell.velocity)));
        cells = put_cell(cells, cell, axes);
    }
}

/* Implicit twins must take the very same steps, and so a fixed one. */
static clb_status create_twins(const clb_solver *solver, clb_setup *setup, Twins *twins,
                               clb_error *error)
{
    const double window = TIME_SCALES_PER_WINDOW * time_scale_of(solver);
    setup->expected_time = 0;
    setup->takes_any_steps = true;
    TRY(clb_solver_create(solver->mesh, setup, &twins->solvers[0], error));
    if (twins->solvers[0]->method.has_uneven_steps) {
        const double span = window / SAMPLES_PER_WINDOW;
        const double wanted =
            setup->time_step > 0 ? setup->time_step : 0.6 * implicit_longest_step(setup);
        setup->method = METHOD_IMPLICIT;
        setup->time_step = span / ceil(span / wanted * (1 - 1e-9));
        TRY(clb_solver_change(twins->solvers[0], setup, error));
    }
    return clb_solver_create(solver->mesh, setup, &twins->solvers[1], error);
}

static clb_status start_twins(clb_solver *solver, Twins *twins, clb_error *error)
{
    clb_setup *setup = NULL;
    TRY(clb_setup_copy(clb_solver_setup(solver), &setup, error));
    if (!solver->method.has_uneven_steps)
        clb_setup_choose(setup, "method", "auto", NULL);
    clb_setup_choose(setup, "needs_time", "on", NULL);
    clb_setup_choose(setup, "absorb", is_3d(solver) ? "off" : "on", NULL);
    clb_setup_choose(setup, "precision", "f64", NULL);
    clb_status status = create_twins(solver, setup, twins, error);
    clb_setup_destroy(setup);
    TRY(status);
    double *cells = NULL;
    TRY(solver_copy_own_cells(solver, &cells, error));
    status = solver_set_rows(twins->solvers[0], NULL, cells, error);
    disturb(solver, disturbance_of(twins), cells);
    if (status == CLB_OK)
        status = solver_set_rows(twins->solvers[1], NULL, cells, error);
    free(cells);
    return status;
}

/* The mean square of the difference in velocity. Every cell counts alike, so a body's wake counts
 * for more than its far field. */
static clb_status measure_gap(const Twins *twins, double *gap, clb_error *error)
{
    const int axes = twins->solvers[0]->info.dimensions;
    double *cells[2] = {NULL}, sum = 0;
    clb_status status = CLB_OK;
    for (int k = 0; k < 2 && status == CLB_OK; k++)
        status = solver_copy_own_cells(twins->solvers[k], &cells[k], error);
    for (ptrdiff_t k = 0; status == CLB_OK && k < twins->solvers[0]->domain->own_cells; k++) {
        const ptrdiff_t first = k * cell_numbers(axes);
        const Vec3 apart = vec3_minus(get_cell(cells[1] + first, axes).velocity,
                                      get_cell(cells[0] + first, axes).velocity);
        sum += vec3_dot(apart, apart);
    }
    free(cells[0]);
    free(cells[1]);
    TRY(status);
    const clb_mesh *mesh = clb_solver_mesh(twins->solvers[0]);
    clb_team_combine(clb_mesh_team(mesh), CLB_SUM, &sum, 1);
    *gap = sum / (double)clb_mesh_cells(mesh) / (twins->speed * twins->speed);
    return CLB_OK;
}

/* The mean gap over one window of time. Leaves `gap` at NaN if the monitor stops it. */
static clb_status march_window(const Twins *twins, double window, clb_monitor *monitor,
                               void *context, double *gap, clb_error *error)
{
    const int64_t steps =
        (int64_t)ceil(window / SAMPLES_PER_WINDOW / twins->solvers[0]->info.dt * (1 - 1e-12));
    double sum = 0;
    *gap = NAN;
    for (int sample = 0; sample < SAMPLES_PER_WINDOW; sample++) {
        for (int k = 0; k < 2; k++) {
            const clb_goal goal = {.until = CLB_UNTIL_STEP,
                                   .step = clb_solver_info(twins->solvers[k])->steps + steps};
            clb_outcome outcome;
            TRY(clb_run(twins->solvers[k], &goal, monitor, context, &outcome, error));
            if (!outcome.reached)
                return CLB_OK;
        }
        double now = 0;
        TRY(measure_gap(twins, &now, error));
        sum += now;
    }
    *gap = sum / SAMPLES_PER_WINDOW;
    return CLB_OK;
}

/* A stable wake amplifies a disturbance for a while as it sweeps it away, so one rise is not
 * enough. */
static clb_status find_verdict(const Twins *twins, clb_monitor *monitor, void *context,
                               clb_stability_report *report, clb_error *error)
{
    enum { LEAST_WINDOWS = 5, MOST_WINDOWS = 16, STEADY_TREND = 3 };
    const double window = TIME_SCALES_PER_WINDOW * time_scale_of(twins->solvers[0]);
    const double first = pow(disturbance_of(twins), 2), large = 1e-4;
    double before = NAN, gap = NAN;
    int trend = 0; /* how many windows in a row it has risen in, or, if negative, fallen in */
    for (int k = 1; k <= MOST_WINDOWS; k++, before = gap) {
        TRY(march_window(twins, window, monitor, context, &gap, error));
        if (isnan(gap))
            return CLB_OK;
        trend = k == 1 ? 0 : gap > before ? max_int(trend, 0) + 1 : min_int(trend, 0) - 1;
        report->time = clb_solver_info(twins->solvers[0])->time;
        report->growth_rate = gap > 0 && before > 0 ? log(gap / before) / (2 * window) : 0;
        if ((k >= LEAST_WINDOWS && abs(trend) >= STEADY_TREND && (trend > 0) == (gap > first)) ||
            gap > large || gap < 1e-6 * first)
            break;
    }
    /* A weak instability levels off before it is large. */
    report->verdict = gap > 1e3 * first || (trend >= STEADY_TREND && gap > 1e-6 * first)
                          ? CLB_UNSTABLE
                          : CLB_STABLE;
    return CLB_OK;
}

clb_status clb_check_stability(clb_solver *solver, clb_monitor *monitor, void *context,
                               clb_stability_report *report, clb_error *error)
{
    *report = (clb_stability_report){CLB_STABILITY_UNCHECKED, 0, 0};
    Twins twins = {.speed = clb_setup_settings(clb_solver_setup(solver)).speed};
    clb_status status = start_twins(solver, &twins, error);
    if (status == CLB_OK)
        status = find_verdict(&twins, monitor, context, report, error);
    for (int k = 0; k < 2; k++)
        clb_solver_destroy(twins.solvers[k]);
    return clb_team_agree(clb_mesh_team(clb_solver_mesh(solver)), status, error);
}
