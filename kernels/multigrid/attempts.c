/* Judges each cycle of a steady solve, and tries again more gently when they fail. */
#include "kernels/multigrid/multigrid.h"

static void begin_attempt(Multigrid *multigrid, int attempt)
{
    const bool changes = attempt != multigrid->attempt;
    multigrid->attempt = attempt;
    multigrid->cycling = multigrid->hierarchy->attempts[attempt].cycling;
    if (changes && !multigrid->hierarchy->build_coarse_stages(multigrid)) {
        clb_error error;
        team_agree(multigrid_team(multigrid),
                   FAIL(&error, CLB_NO_MEMORY, "no memory for multigrid."), &error);
    }
    multigrid->cycles = multigrid->milestone_cycle = multigrid->still_cycles = 0;
    multigrid->residual = multigrid->moved = multigrid->milestone = INFINITY;
}

void multigrid_restart(Multigrid *multigrid)
{
    multigrid->halving_cycles = 0;
    cure_outdate(multigrid->cure);
    begin_attempt(multigrid, 0);
}

static CycleOutcome retry_or_fail(Multigrid *multigrid, CycleOutcome failure)
{
    const bool is_last = multigrid->attempt + 1 == multigrid->hierarchy->attempt_count;
    if (failure == CYCLE_DIVERGED)
        multigrid->hierarchy->copy_first_flow(multigrid, true);
    begin_attempt(multigrid, multigrid->attempt + !is_last);
    return is_last ? failure : CYCLE_RETRIES;
}

void multigrid_advance(Multigrid *multigrid)
{
    if (multigrid->cycles + multigrid->attempt == 0)
        multigrid->hierarchy->copy_first_flow(multigrid, false);
    multigrid_cycle(multigrid);
}

/* A cycle can stand still where the equations are not met, because a coarse level's wrong
 * correction cancels the smoother's. Mixing on would only settle that false flow. */
static bool has_stalled(Multigrid *multigrid)
{
    enum { STILL_CYCLES = 3 };
    const bool is_still = multigrid->moved < 0.1 * multigrid->residual;
    multigrid->still_cycles = is_still ? multigrid->still_cycles + 1 : 0;
    multigrid->halving_cycles =
        fmax(multigrid->halving_cycles, multigrid->cycles - multigrid->milestone_cycle);
    if (multigrid->residual < multigrid->milestone / 2) {
        multigrid->halving_cycles =
            fmax(0.7 * multigrid->halving_cycles, multigrid->cycles - multigrid->milestone_cycle);
        multigrid->milestone = multigrid->residual;
        multigrid->milestone_cycle = multigrid->cycles;
    }
    return multigrid->still_cycles >= STILL_CYCLES ||
           multigrid->cycles - multigrid->milestone_cycle >
               multigrid->hierarchy->attempts[multigrid->attempt].patience;
}

CycleOutcome multigrid_judge(Multigrid *multigrid, double *distance)
{
    /* Converging flows are 10 to 100 residuals from their steady state. False ones have residuals
     * of 1e-3 or more, and must not pass under any tolerance. */
    const double residuals_away = 10, most_residual = 2e-4, round_off = 1e-13;
    const double speed = multigrid->speed;
    const Progression made = multigrid->made;
    *distance = INFINITY;
    if (!(made.change + made.move + made.size < 20 * speed))
        return retry_or_fail(multigrid, CYCLE_DIVERGED);
    const Residual left = multigrid->hierarchy->measure(multigrid);
    multigrid_count_work(multigrid, 0, 1);
    /* A flow that decays to rest has no size of its own to compare with. */
    const double size = fmax(made.size, 1e-3 * speed), before = multigrid->moved;
    multigrid->residual = left.change / size;
    multigrid->mass_gain = left.mass_gain;
    multigrid->moved = fmax(made.move, made.change) / size;
    if (made.change + left.change < round_off * speed) {
        *distance = 0;
        return CYCLE_DONE;
    }
    if (has_stalled(multigrid))
        return retry_or_fail(multigrid, CYCLE_STALLED);
    /* Mixing aims at the steady state itself, so its last two moves bound what is left. Where the
     * residual halves slowly, that many more moves are to come. */
    const double usual_halving_cycles = 6;
    const double slowness = fmax(1, multigrid->halving_cycles / usual_halving_cycles);
    if (multigrid->cycles > multigrid->cycling.unmixed_cycles &&
        multigrid->residual <= most_residual)
        *distance =
            slowness * fmax(multigrid->moved + before, residuals_away * multigrid->residual);
    return CYCLE_DONE;
}
