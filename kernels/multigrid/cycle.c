/* One W-cycle of full approximation storage, mixed with the earlier ones. */
#include "kernels/multigrid/multigrid.h"

void multigrid_count_work(Multigrid *multigrid, int k, int steps)
{
    multigrid->work += steps * (double)multigrid->hierarchy->domain(multigrid, k)->cells /
                       (double)multigrid->hierarchy->domain(multigrid, 0)->cells;
}

static void smooth(Multigrid *multigrid, int k, int steps)
{
    multigrid->hierarchy->smooth(multigrid, k, steps);
    multigrid_count_work(multigrid, k, steps);
    multigrid->steps += k == 0 ? steps : 0;
}

static int stages_in_use(const Multigrid *multigrid)
{
    const int least = min_int(multigrid->count, multigrid->cycling.least_stages);
    return max_int(multigrid->count - multigrid->cycling.dropped_stages, least);
}

/* Corrects stage k from the next, which it visits twice. */
static void correct(Multigrid *multigrid, int k)
{
    if (k + 1 == stages_in_use(multigrid))
        return;
    const Hierarchy *hierarchy = multigrid->hierarchy;
    const int coarse_steps =
        max_int(multigrid->cycling.steps * (k + 2 == stages_in_use(multigrid) ? 2 : 1),
                k + 2 == multigrid->count ? multigrid->coarsest_steps : 0);
    if (k > 0 || multigrid->cycles == 0 || multigrid->cure) {
        hierarchy->find_residual(multigrid, k);
        multigrid_count_work(multigrid, k, 1);
    }
    hierarchy->go_down(multigrid, k + 1);
    multigrid_count_work(multigrid, k + 1, 1);
    for (int visit = 0; visit < 2; visit++) {
        smooth(multigrid, k + 1, coarse_steps);
        correct(multigrid, k + 1);
    }
    hierarchy->go_up(multigrid, k + 1);
}

static void renew_cure(Multigrid *multigrid)
{
    cure_outdate(multigrid->cure);
    cure_refresh(multigrid->cure);
}

void multigrid_cycle(Multigrid *multigrid)
{
    const int steps = multigrid->cycling.steps * (stages_in_use(multigrid) > 1 ? 1 : 4);
    const int unmixed = multigrid->cycling.unmixed_cycles;
    /* The cure's new source leaves a rough residual, which coarse levels would magnify. */
    const int early = multigrid->cure ? steps / 2 : 0;
    if (multigrid->cycles == 0) {
        renew_cure(multigrid);
        smooth(multigrid, 0, steps);
        mixer_forget(&multigrid->mixer);
    } else if (early > 0) {
        smooth(multigrid, 0, early);
    }
    /* Smoothing comes last, so that forces can be read from the state that a cycle leaves. */
    correct(multigrid, 0);
    smooth(multigrid, 0, steps - early);
    if (multigrid->is_closed)
        multigrid->hierarchy->level_pressure(multigrid);
    if (multigrid->cycles + 1 < unmixed)
        multigrid->mixer.cycles = 0;
    multigrid->made = mixer_advance(&multigrid->mixer, ++multigrid->cycles > unmixed);
    renew_cure(multigrid);
}
