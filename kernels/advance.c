/* The time loop: one parallel region, with two barriers a pass. */
#include "kernels/denormals.h"
#include "kernels/engine.h"

/* Often enough that a blow-up is caught near where it began. */
enum { STEPS_BETWEEN_INSPECTIONS = 32 };

static BadCell first_bad_cell(const Engine *engine)
{
    for (int band = 0; band < engine->plan.threads; band++)
        if (engine->bands[band].bad.found)
            return engine->bands[band].bad;
    return (BadCell){0};
}

/* Every thread of the team runs this. Returns the step reached. */
static int64_t run_passes(const Engine *engine, int64_t now, int64_t end)
{
    const int bands = engine->plan.threads, depth = engine->plan.depth;
    if (!engine->edges_are_saved) {
#pragma omp for schedule(static)
        for (int band = 0; band < bands; band++)
            halo_save_edges(&engine->grid, band);
    }
    while (now < end) {
        /* The initial state has streamed already, so its step is a pass of its own. */
        const int steps = now == 0 ? 1 : end - now < depth ? (int)(end - now) : depth;
        const bool inspects = now + steps == end || (now + steps) / STEPS_BETWEEN_INSPECTIONS >
                                                        now / STEPS_BETWEEN_INSPECTIONS;
#pragma omp for schedule(static)
        for (int band = 0; band < bands; band++)
            halo_exchange(&engine->grid, band, steps, true);
#pragma omp for schedule(static)
        for (int band = 0; band < bands; band++)
            sweep_band(engine, band, steps, now > 0, inspects);
        now += steps;
        if (inspects && first_bad_cell(engine).found)
            break;
    }
    return now;
}

BadCell engine_advance(Engine *engine, int64_t steps)
{
    const int64_t start = engine->steps;
    for (int band = 0; band < engine->plan.threads; band++)
        engine->bands[band].bad.found = false;
#pragma omp parallel num_threads(engine->plan.threads)
    {
        const unsigned mode = flush_denormals();
        const int64_t reached = run_passes(engine, start, start + steps);
        set_floating_mode(mode);
#pragma omp master
        engine->steps = reached;
    }
    engine->halo_is_current = false;
    engine->edges_are_saved = true;
    return first_bad_cell(engine);
}
