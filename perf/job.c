#include "perf/job.h"

#include "base/error.h"
#include "base/ranks/team.h"
#include "kernels/d3q19/cost.h"
#include "solver/variant_names.h"

#include <stdio.h>

const char *const job_geometry_names[GEOMETRIES3] = {"uniform", "rows", "extruded", "general"};

double job_cells(const Job *job)
{
    return job->mesh ? (double)clb_mesh_cells(job->mesh)
                     : (double)job->cells[AXIS_I] * job->cells[AXIS_J] * job->cells[AXIS_K];
}

const char *job_variant_name(const Job *job)
{
    return job->baseline ? job->baseline->name : variant_name(job->kernel.variant);
}

const char *job_lattice_name(const Job *job)
{
    return job_is_3d(job) ? "d3q19" : lattice_names[lattice_kind_of(job->model)];
}

const Variant3 *job_variant3(const Job *job) { return variant3_named(job_variant_name(job)); }

Isa job_isa(const Job *job)
{
    return job->kernel.isa == AUTOMATIC ? isa_best() : (Isa)job->kernel.isa;
}

Geometry plane_geometry(Geometry3 geometry)
{
    return geometry == GEOMETRY3_CUBES         ? GEOMETRY_UNIFORM
           : geometry == GEOMETRY3_RECTILINEAR ? GEOMETRY_ROWS
                                               : GEOMETRY_GENERAL;
}

Geometry3 geometry_taken(const clb_info *info)
{
    int kind = GEOMETRY3_GENERAL;
    name_find("geometry", info->geometry,
              info->dimensions == 3 ? geometry3_names : job_geometry_names, GEOMETRIES3, &kind,
              NULL);
    return (Geometry3)kind;
}

static bool may_take(const Job *job, int plane_variant)
{
    return (job->kernel.variant == plane_variant || job->kernel.variant == AUTOMATIC) &&
           variant_exists(&variant_table[plane_variant], job->model, plane_geometry(job->geometry),
                          job->kernel.precision);
}

bool job_exists(const Job *job)
{
    if (job->baseline)
        return job_is_3d(job) && job->geometry == GEOMETRY3_CUBES && !job->mesh && !job->forced &&
               !job->team && baseline_exists(job->baseline);
    if (job_is_3d(job)) {
        const Variant3 *variant = job_is_automatic(job) ? variant3_fastest() : job_variant3(job);
        return variant && !(variant->is_reference && job->kernel.precision != PRECISION_F64);
    }
    for (int k = 0; k < variant_count; k++)
        if (may_take(job, k))
            return true;
    return false;
}

bool job_has_depth(const Job *job)
{
    return !job_is_3d(job) &&
           (job_is_automatic(job) || sweep_table[variant_table[job->kernel.variant].sweep].deep);
}

bool job_has_tiles(const Job *job)
{
    if (job->baseline || job_is_automatic(job))
        return !job->baseline;
    return job_is_3d(job)
               ? job_variant3(job)->sweep != SWEEP3_SPLIT
               : job_has_depth(job) || variant_table[job->kernel.variant].layout == LAYOUT_TILED;
}

static double bytes_a_cell(const Job *job)
{
    const Precision precision = job->kernel.precision;
    if (job->baseline)
        return 1.1 * baseline_resident(job->baseline, precision);
    if (job_is_3d(job))
        return 1.1 * variant3_resident(job_variant3(job) ?: variant3_fastest(), FORM_DAMPED,
                                       job->geometry,
                                       job->mesh || job->geometry == GEOMETRY3_GENERAL, precision) +
               sizeof(Vec3) + sizeof(Basis3);
    double resident = 0;
    for (int k = 0; k < variant_count; k++)
        if (may_take(job, k))
            resident =
                fmax(resident, variant_cost(&variant_table[k], job->model,
                                            plane_geometry(job->geometry), precision, 1, false)
                                   .resident);
    return resident + 2 * sizeof(Point);
}

double job_bytes(const Job *job)
{
    return job_cells(job) / clb_team_ranks(job->team) * bytes_a_cell(job);
}

clb_status job_check(const Job *job, clb_error *error)
{
    const int *cells = job->cells;
    if (!job_is_3d(job) && !job->mesh)
        return solver_check_size(job->team, &job->kernel, cells[AXIS_I], cells[AXIS_J], error);
    if (!isa_available(job_isa(job)))
        return FAIL(error, CLB_BAD_INPUT, "isa = %s is more than this CPU has. Its best is %s.",
                    isa_names[job_isa(job)], isa_names[isa_best()]);
    char what[96];
    snprintf(what, sizeof what, "%s on %.0f cells", job_variant_name(job), job_cells(job));
    return team_check_memory(job->team, job_bytes(job), what, error);
}
