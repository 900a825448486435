#include "drivers/validate/cases/street.h"

#include "base/error.h"

typedef struct {
    Run *run;
    const char *wall;
    Curve *lift, *drag;
    double usual_time, next_time;
} Tracing;

static clb_status trace_forces(void *context, clb_solver *solver, const clb_outcome *outcome,
                               clb_request *request, clb_error *error)
{
    (void)outcome, (void)request;
    Tracing *tracing = context;
    const clb_info *info = clb_solver_info(solver);
    if (info->time < tracing->next_time || info->steps % clb_sample_interval(solver) != 0)
        return CLB_OK;
    clb_load load;
    TRY(clb_get_load(solver, tracing->wall, (Point){0, 0}, &load, error));
    add_computed(tracing->run->result, tracing->lift, info->time, load.cl);
    add_computed(tracing->run->result, tracing->drag, info->time, load.cd);
    tracing->next_time = info->time + 0.15;
    report_progress(tracing->run, info->time / (tracing->usual_time + info->time / 10));
    return CLB_OK;
}

clb_status shed_vortices(Run *run, const char *wall, double usual_time, clb_shedding *shedding,
                         clb_error *error)
{
    static const CurveKind lift = {"cl", "time", "time U / D", "lift coefficient", NULL, false};
    static const CurveKind drag = {"cd", "time", "time U / D", "drag coefficient", NULL, false};
    const double first_jolt = 5; /* would set the figure's scale */
    Tracing tracing = {
        run,        wall,      add_curve(run->result, &lift), add_curve(run->result, &drag),
        usual_time, first_jolt};
    const clb_goal goal = {.until = CLB_UNTIL_PERIODIC, .max_time = 4 * usual_time, .wall = wall};
    clb_outcome outcome;
    TRY(clb_run(run->solver, &goal, trace_forces, &tracing, &outcome, error));
    run->result->steady = outcome.ending == CLB_ENDED_PERIODIC;
    *shedding = outcome.shedding;
    return CLB_OK;
}
