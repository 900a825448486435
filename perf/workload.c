#include "perf/workload.h"

#include "base/error.h"
#include "perf/meshes.h"
#include "solver/inspect3.h"
#include "solver/planner/plan.h"

#include <omp.h>

static const double lid_speed = 0.05;
static const double tau = 0.9; /* not 1, where the collision forgets the stress and hides errors */

static void close_plane(clb_setup *setup)
{
    clb_setup_wall(setup, CLB_IMIN, lid_speed);
    clb_setup_wall(setup, CLB_IMAX, 0);
    if (!model_table[setup->scheme].is_general) {
        clb_setup_periodic(setup, CLB_JMIN);
    } else {
        clb_setup_wall(setup, CLB_JMIN, 0);
        clb_setup_wall(setup, CLB_JMAX, 0);
    }
}

static clb_status close_box(clb_setup *setup, bool is_periodic, clb_error *error)
{
    const clb_boundary boundary = {.kind = is_periodic ? CLB_PERIODIC : CLB_WALL};
    for (int side = CLB_IMIN; side <= CLB_KMAX; side++)
        TRY(clb_setup_boundary(setup, clb_side_name((clb_side)side), NULL, boundary, error));
    return is_periodic ? CLB_OK
                       : clb_setup_numbers(setup, "boundary.imin.velocity",
                                           (double[]){0, lid_speed, 0}, 3, error);
}

static clb_status describe_own_flow(const Job *job, clb_setup *setup, clb_error *error)
{
    setup->speed = setup->lattice_speed = lid_speed;
    setup->length = job->cells[AXIS_I];
    setup->viscosity = 0;
    setup->tau = tau;
    /* The time step is the smallest cell's width, since the two speeds are equal. */
    setup->expected_time = job->expected_steps * (job->geometry == GEOMETRY3_CUBES ? 1 : 0.9);
    if (job->forced)
        clb_setup_acceleration(setup, 0, 1e-3 * lid_speed * lid_speed / setup->length);
    if (job_is_3d(job))
        return close_box(setup, job->is_periodic, error);
    setup->geometry = (int)plane_geometry(job->geometry);
    close_plane(setup);
    return CLB_OK;
}

static clb_status start_case(const Job *job, clb_setup *setup, Workload *workload, clb_error *error)
{
    setup->method = METHOD_MARCH;
    setup->time_step = 0;
    TRY(clb_solver_create(job->mesh, setup, &workload->solver, error));
    double stream[3];
    clb_free_stream_vector(setup, stream);
    return clb_start_stream(workload->solver, stream, error);
}

static clb_status start_own_flow(const Job *job, clb_setup *setup, Workload *workload,
                                 clb_error *error)
{
    TRY(describe_own_flow(job, setup, error));
    TRY(mesh_for_job(job, &workload->mesh, error));
    TRY(clb_solver_create(workload->mesh, setup, &workload->solver, error));
    const Geometry3 taken = geometry_taken(clb_solver_info(workload->solver));
    /* The 3D reference has one path for every mesh. */
    if (taken != job->geometry && !(job_is_3d(job) && setup->variant == VARIANT_REFERENCE))
        return FAIL(error, CLB_BAD_INPUT,
                    "the %s mesh of %d x %d cells took the %s path. Try a squarer --size.",
                    job_geometry_names[job->geometry], job->cells[AXIS_I], job->cells[AXIS_J],
                    job_geometry_names[taken]);
    return CLB_OK;
}

static clb_status start_baseline(const Job *job, Workload *workload, clb_error *error)
{
    const int *cells = job->cells;
    const PopulationPlan plan = {
        .baseline = job->baseline,
        .cells = {cells[AXIS_I], cells[AXIS_J], cells[AXIS_K]},
        .tau = tau,
        .precision = job->kernel.precision,
        .isa = job_isa(job),
        .threads = plan_threads_granted(job->kernel.threads ?: omp_get_max_threads())};
    workload->info = (clb_info){.threads = plan.threads,
                                .tile = cells[AXIS_J],
                                .depth = 1,
                                .scheme = scheme_names[job->kernel.scheme],
                                .precision = precision_names[plan.precision],
                                .variant = job->baseline->name,
                                .isa = isa_names[plan.isa],
                                .warning = ""};
    return populations_create(&plan, &workload->populations, error);
}

clb_status workload_create(const Job *job, Workload *workload, clb_error *error)
{
    *workload = (Workload){0};
    if (job->baseline)
        return start_baseline(job, workload, error);
    clb_setup *setup = NULL;
    TRY(clb_setup_copy(&job->kernel, &setup, error));
    setup->keeps_threads = true;
    const clb_status status =
        (job->mesh ? start_case : start_own_flow)(job, setup, workload, error);
    clb_setup_destroy(setup);
    TRY(status);
    workload->info = *clb_solver_info(workload->solver);
    workload->info.warning = "";
    return CLB_OK;
}

void workload_destroy(Workload *workload)
{
    populations_free(workload->populations);
    clb_solver_destroy(workload->solver);
    clb_mesh_destroy(workload->mesh);
    *workload = (Workload){0};
}

clb_status workload_step(Workload *workload, int64_t steps, clb_error *error)
{
    if (workload->solver)
        return clb_step(workload->solver, steps, error);
    populations_step(workload->populations, steps);
    return CLB_OK;
}

typedef struct {
    double stream[3], speed, density;
    int dimensions;
    uint64_t key;
} Perturbation;

static void perturb(void *context, const double at[3], double velocity[3], double *pressure)
{
    (void)at;
    Perturbation *p = context;
    for (int axis = 0; axis < p->dimensions; axis++)
        velocity[axis] = p->stream[axis] + 0.2 * p->speed * noise(p->key++);
    *pressure += 0.2 * p->density * p->speed * p->speed * noise(p->key++);
}

clb_status workload_perturb(Workload *workload, clb_error *error)
{
    const clb_setup *setup = clb_solver_setup(workload->solver);
    Perturbation perturbation = {
        .speed = setup->speed, .density = setup->density, .dimensions = workload->info.dimensions};
    clb_free_stream_vector(setup, perturbation.stream);
    return clb_start_from_function(workload->solver, perturb, &perturbation, error);
}

void workload_roughen(Workload *workload)
{
    if (workload->solver)
        (workload->info.dimensions == 3 ? solver_roughen3 : solver_roughen)(workload->solver, 1e-5);
}
