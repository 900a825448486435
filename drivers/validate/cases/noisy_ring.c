/* Circular Couette flow on the whole ring, with every cell's velocity and pressure disturbed at
 * random. That seeds the modes along j, which a strip never has. They must die away. */
#include "base/error.h"
#include "drivers/validate/cases/strip.h"

static const double amplitude = 0.5;

static void noisy_flow(void *context, int i, int j, clb_cell *cell)
{
    const Run *run = context;
    const StripFlow flow = circular_couette_flow();
    const uint64_t key = 3 * (((uint64_t)i << 32) + (uint64_t)j);
    const double turn_rate = exact_strip_speed(&flow, cell) / norm(position_of(cell));
    cell->u = -turn_rate * cell->y + amplitude * noise(key);
    cell->v = turn_rate * cell->x + amplitude * noise(key + 1);
    cell->p = amplitude * noise(key + 2) / clb_solver_info(run->solver)->mach;
}

/* The root mean square difference in velocity between neighbours round the ring. */
static double unevenness(const Run *run, const StripFlow *flow)
{
    const int round = run->mesh->blocks->cells[AXIS_J];
    double sum = 0;
    for (int i = 0; i < run->parameters.n; i++)
        for (int j = 0; j < round; j++) {
            const Point step = minus(strip_velocity(flow, cell_at(run, i, (j + 1) % round)),
                                     strip_velocity(flow, cell_at(run, i, j)));
            sum += dot(step, step);
        }
    return sqrt(sum / (double)cell_count(run));
}

static clb_status run_case(Run *run, clb_error *error)
{
    const StripFlow flow = circular_couette_flow();
    TRY(set_up_strip(run, &flow, true, error));
    TRY(start_solver(run, noisy_flow, fixed_duration(run), error));
    TRY(read_cells(run, error));
    const double seeded = unevenness(run, &flow);
    TRY(step_checked(run, run->parameters.steps, 0, 1, error));
    TRY(read_cells(run, error));
    /* The slowest wave, which is sound round the ring, dies a little faster than this. */
    const double undecayed = exp(-clb_solver_info(run->solver)->time / diffusion_time(run, 1.8));
    measure_below(run->result, "noise_left", unevenness(run, &flow) / seeded,
                  undecayed + (is_single(run) ? 1e-6 : 1e-9));
    measure_below(run->result, "l2_velocity", strip_error(run, &flow),
                  limit_for(run, flow.limits[MODEL_CORRECTED]) + undecayed);
    return CLB_OK;
}

const Case noisy_ring = {.name = "noisy-ring",
                         .source = PAPER_SOURCE,
                         .defaults = {.n = 64, .tau = 1, .speed = 0.001, .steps = 1000000},
                         .transient = true,
                         .work = 60,
                         .run = run_case};
