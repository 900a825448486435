/* A cavity with unit sides, leaning 45 degrees the way that its lid slides. The values are
 * transcribed. */
#include "base/error.h"
#include "drivers/validate/run.h"

static const double least_stream_function[MOST_PUBLISHED] = {-0.070226, -0.053507};

static Point leaning_mesh(const void *context, double xi, double eta)
{
    (void)context;
    const double s = xi - 0.4 * sin(2 * M_PI * xi) / (2 * M_PI),
                 t = eta - 0.4 * sin(2 * M_PI * eta) / (2 * M_PI);
    return (Point){s + M_SQRT1_2 * t, M_SQRT1_2 * t};
}

/* The flow across each column of cells, summed from the floor up. */
static double find_least(const Run *run)
{
    double least = 0;
    for (int i = 0; i < run->parameters.n; i++) {
        double below = 0;
        for (int j = 0; j < run->parameters.n; j++) {
            const Point side =
                minus(*vertex_at(run->mesh->blocks, i, j + 1), *vertex_at(run->mesh->blocks, i, j));
            below += cross(velocity_of(cell_at(run, i, j)), side);
            least = -worse(-least, -below);
        }
    }
    return least;
}

static clb_status run_case(Run *run, clb_error *error)
{
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        clb_setup_wall(&run->setup, side, side == CLB_JMAX ? 1 : 0);
    TRY(map_mesh(run, run->parameters.n, run->parameters.n, leaning_mesh, error));
    TRY(solve_as_user(run, NULL, error));
    measure_published(run, "least_stream_function", find_least(run),
                      within_share(least_stream_function[published_index(run)], 0.01));
    return CLB_OK;
}

const Case leaning_cavity = {.name = "leaning-cavity",
                             .source = "Demirdzic, Lilek and Peric 1992",
                             .defaults = {.n = 192, .reynolds = 100},
                             .published = {100, 1000},
                             .as_user = true,
                             .work = 2,
                             .run = run_case};
