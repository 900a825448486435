#include "perf/workload.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

static const double lid_speed = 0.05;

/* Cells are about 1 wide and within 20% of square, which keeps the eigenvalues of G well inside
 * the window in which chen's D2Q21 is stable. */
static Point vertex_of(const void *context, double xi, double eta)
{
    const Job *job = context;
    const double rows = job->cells[AXIS_I], columns = job->cells[AXIS_J];
    Point vertex = {rows * xi, columns * eta};
    if (job->kernel.geometry == GEOMETRY_UNIFORM)
        return vertex;
    const double wave_i = 0.1 * sin(2 * M_PI * xi) / (2 * M_PI);
    vertex.x -= rows * wave_i;
    if (job->kernel.geometry == GEOMETRY_ROWS)
        return vertex;
    /* Fades out toward the i sides, so that the mesh meets them evenly and at right angles. */
    const double fade = 16 * xi * xi * (1 - xi) * (1 - xi);
    const double bulge = 0.01 * fmin(rows, columns) * fade * fade * sin(2 * M_PI * eta);
    return plus(vertex, (Point){bulge, bulge});
}

/* Block `number` takes as many quarter turns. Fills in its vertices, if there is an array. */
static clb_size lay_block(const Job *job, int number, Point *vertex)
{
    const int piece[AXES] = {number / job->cuts, number % job->cuts}, turns = number % 4;
    int first[AXES], last[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        first[axis] = (int)((int64_t)job->cells[axis] * piece[axis] / job->cuts);
        last[axis] = (int)((int64_t)job->cells[axis] * (piece[axis] + 1) / job->cuts);
    }
    const clb_size size = {last[turns % 2] - first[turns % 2],
                           last[1 - turns % 2] - first[1 - turns % 2], 1};
    for (int i = 0; vertex && i <= size.i; i++)
        for (int j = 0; j <= size.j; j++) {
            const double row =
                (double[]){first[0] + i, last[0] - j, last[0] - i, first[0] + j}[turns];
            const double column =
                (double[]){first[1] + j, first[1] + i, last[1] - j, last[1] - i}[turns];
            *vertex++ = vertex_of(job, row / job->cells[AXIS_I], column / job->cells[AXIS_J]);
        }
    return size;
}

static clb_status cut_mesh(const Job *job, clb_mesh **mesh, clb_error *error)
{
    const int count = job->cuts * job->cuts;
    clb_size *sizes = calloc((size_t)count, sizeof *sizes);
    if (!sizes)
        return FAIL(error, CLB_NO_MEMORY, "out of memory for the blocks.");
    for (int b = 0; b < count; b++)
        sizes[b] = lay_block(job, b, NULL);
    const clb_status status = clb_mesh_begin(count, sizes, mesh, error);
    free(sizes);
    TRY(status);
    for (int b = 0; b < count; b++)
        lay_block(job, b, clb_mesh_vertices_to_fill(*mesh, b + 1));
    TRY(clb_mesh_finish(*mesh, error));
    return clb_mesh_share(job->team, mesh, error);
}

static void perturb(void *context, int i, int j, clb_cell *cell)
{
    (void)context;
    const uint64_t key = 3 * ((uint64_t)i << 32 | (uint64_t)j);
    cell->u = 0.2 * lid_speed * noise(key);
    cell->v = 0.2 * lid_speed * noise(key + 1);
    cell->p = 0.2 * lid_speed * lid_speed * noise(key + 2);
}

static clb_setup setup_of(const Job *job)
{
    clb_setup setup = job->kernel;
    setup.speed = setup.lattice_speed = lid_speed;
    setup.length = job->cells[AXIS_I];
    setup.viscosity = 0;
    setup.keeps_threads = true;
    setup.tau = 0.9; /* not 1, where the collision forgets the stress and could hide an error */
    /* The time step is the smallest cell's width, since the two speeds are equal. */
    setup.expected_time = job->expected_steps * (setup.geometry == GEOMETRY_UNIFORM ? 1 : 0.9);
    if (job->forced)
        clb_setup_acceleration(&setup, 0, 1e-3 * lid_speed * lid_speed / setup.length);
    clb_setup_wall(&setup, CLB_IMIN, lid_speed);
    clb_setup_wall(&setup, CLB_IMAX, 0);
    if (!model_table[setup.scheme].is_general) {
        clb_setup_periodic(&setup, CLB_JMIN);
    } else {
        clb_setup_wall(&setup, CLB_JMIN, 0);
        clb_setup_wall(&setup, CLB_JMAX, 0);
    }
    return setup;
}

clb_status workload_create(const Job *job, Workload *workload, clb_error *error)
{
    *workload = (Workload){0};
    const clb_setup setup = setup_of(job);
    const int rows = job->cells[AXIS_I], columns = job->cells[AXIS_J];
    TRY(solver_check_size(job->team, &setup, rows, columns, error));
    TRY(job->cuts > 1
            ? cut_mesh(job, &workload->mesh, error)
            : mesh_from_map(job->team, rows, columns, vertex_of, job, &workload->mesh, error));
    TRY(clb_solver_create(workload->mesh, &setup, &workload->solver, error));
    const char *wanted = geometry_names[setup.geometry];
    const char *taken = clb_solver_info(workload->solver)->geometry;
    if (strcmp(wanted, taken) != 0)
        return FAIL(error, CLB_BAD_INPUT,
                    "the %s mesh of %d x %d cells took the %s path. Try a squarer --size.", wanted,
                    rows, columns, taken);
    return CLB_OK;
}

clb_status workload_perturb(Workload *workload, clb_error *error)
{
    return clb_initialise(workload->solver, perturb, NULL, error);
}

void workload_roughen(Workload *workload) { solver_roughen(workload->solver, 1e-5); }

void workload_destroy(Workload *workload)
{
    clb_solver_destroy(workload->solver);
    clb_mesh_destroy(workload->mesh);
    *workload = (Workload){0};
}

double workload_bytes(const Job *job)
{
    const Geometry geometry = (Geometry)job->kernel.geometry;
    const Precision precision = job->kernel.precision;
    double resident = 0;
    for (int k = 0; k < variant_count; k++) {
        const Variant *variant = &variant_table[k];
        if ((job->kernel.variant == k || job->kernel.variant == AUTOMATIC) &&
            variant_exists(variant, job->model, geometry, precision))
            resident =
                fmax(resident,
                     variant_cost(variant, job->model, geometry, precision, 1, false).resident);
    }
    return job_cells(job) / clb_team_ranks(job->team) * (resident + 2 * sizeof(Point));
}

int variant_index(const clb_info *info)
{
    return (int)(variant_named(info->variant) - variant_table);
}
