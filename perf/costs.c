#include "perf/costs.h"

#include "kernels/d3q19/cost.h"
#include "solver/inspect3.h"

static Cost plane_cost(const Job *job, KernelCost cost)
{
    return (Cost){cost.bytes,
                  cost.resident,
                  {cost.read_streams, cost.write_streams, cost.in_place, false},
                  operations_of(cost, job->model, job_isa(job), job->kernel.precision)};
}

static Cost baseline_cost(const Job *job)
{
    const Precision precision = job->kernel.precision;
    return (Cost){baseline_bytes(job->baseline, precision),
                  baseline_resident(job->baseline, precision), job->baseline->streams,
                  population_operations(job_isa(job), precision)};
}

static Streams engine_streams(const Variant3 *variant, bool streams_geometry)
{
    const int state = variant->layout == LAYOUT3_SOA ? MOMENTS : 1;
    return (Streams){state + (streams_geometry || variant->is_reference), state,
                     variant->sweep == SWEEP3_INPLACE, false};
}

Cost cost_foreseen(const Job *job, int depth)
{
    const Precision precision = job->kernel.precision;
    if (job->baseline)
        return baseline_cost(job);
    if (!job_is_3d(job))
        return plane_cost(job,
                          variant_cost(&variant_table[job->kernel.variant], job->model,
                                       plane_geometry(job->geometry), precision, depth, false));
    const Variant3 *variant = job_variant3(job);
    const Form3 form = job->kernel.damping == 1 ? FORM_DAMPED : FORM_PLAIN;
    const bool varies = job->geometry == GEOMETRY3_GENERAL;
    return (Cost){variant3_bytes(variant, form, job->geometry, varies, precision),
                  variant3_resident(variant, form, job->geometry, varies, precision),
                  engine_streams(variant, varies),
                  line_operations(variant->is_reference ? GEOMETRY3_GENERAL : job->geometry, form,
                                  job_isa(job), precision)};
}

/* Blocks may be of several kinds, so this is their mean. Ranks are taken to be like the first. */
static Cost engine_cost(const Job *job, const Engine3 *engine)
{
    const Cost3 own = engine3_cost(engine);
    double cells = 0;
    for (int kind = 0; kind < GEOMETRIES3; kind++)
        cells += own.cells[kind];
    Cost cost = {.bytes = own.moved / cells,
                 .resident = own.held / cells,
                 .streams = engine_streams(engine3_tuning(engine)->variant, own.streams_geometry)};
    for (int kind = 0; kind < GEOMETRIES3; kind++)
        if (own.cells[kind] > 0)
            cost.operations =
                add_operations(cost.operations, own.cells[kind] / cells,
                               line_operations((Geometry3)kind, engine3_problem(engine)->form,
                                               job_isa(job), job->kernel.precision));
    return cost;
}

Cost cost_of(const Job *job, const Workload *workload)
{
    if (!job->baseline)
        return job_is_3d(job) ? engine_cost(job, solver_engine3(workload->solver))
                              : plane_cost(job, solver_cost(workload->solver));
    Cost cost = baseline_cost(job);
    cost.resident = populations_bytes(workload->populations) / job_cells(job);
    return cost;
}
