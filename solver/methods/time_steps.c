#include "solver/methods/time_steps.h"

#include "base/numbers.h"

#include <string.h>

static const double least_share = 1e-4; /* of the longest step */

static double longest_of(const StepRules *rules)
{
    return rules->fixed > 0 ? rules->fixed : rules->longest;
}

void stepper_restart(Stepper *stepper, double time)
{
    const StepRules *rules = &stepper->rules;
    const double first = rules->fixed > 0 ? rules->fixed : fmax(rules->first, rules->shortest);
    stepper->memory =
        (StepMemory){.time = time, .wanted = first, .reported = first, .window_start = time};
    stepper->landing = 0;
}

bool stepper_has_reached(const Stepper *stepper, double time)
{
    return time <= stepper->memory.time * (1 + 1e-12);
}

void stepper_land_on(Stepper *stepper, double time)
{
    if (isfinite(time) && !stepper_has_reached(stepper, time) &&
        (time < stepper->landing || stepper_has_reached(stepper, stepper->landing)))
        stepper->landing = time;
    /* The first steps have no estimate of their error, so they must be a small part of the way. */
    const double least_steps = 30;
    StepMemory *memory = &stepper->memory;
    if (memory->taken == 0 && stepper->rules.fixed == 0 &&
        !stepper_has_reached(stepper, stepper->landing))
        memory->wanted = fmin(memory->wanted, fmax((stepper->landing - memory->time) / least_steps,
                                                   stepper->rules.shortest));
}

double stepper_pace(const Stepper *stepper)
{
    return stepper->rules.fixed > 0 ? stepper->rules.fixed : stepper->memory.wanted;
}

/* The end of the first of the fewest equal steps, none longer than `length`, that reach `aim`. */
static double first_end(double now, double aim, double length)
{
    const double steps = ceil((aim - now) / length - 1e-6);
    return steps <= 1 ? aim : now + (aim - now) / steps;
}

double stepper_aim(const Stepper *stepper)
{
    const double now = stepper->memory.time, length = stepper_pace(stepper);
    const bool lands = !stepper_has_reached(stepper, stepper->landing);
    if (stepper->rules.fixed == 0)
        return lands ? first_end(now, stepper->landing, length) : now + length;
    /* Two steps share what would leave a sliver for the second. */
    if (lands && stepper->landing - now < 1.5 * length)
        return first_end(now, stepper->landing, length);
    const double whole = round(now / length);
    return fabs(now / length - whole) < 1e-9 ? (whole + 1) * length : now + length;
}

/* The polynomial through `count` flows at the times t_n, of which t_0 = 0, has there the slope
 *
 *     sum of u_n l_n'(0),  where l_n is Lagrange's basis, and l_n'(0) = D_n prod_(k != 0, n) -t_k
 *
 * D_n = 1 / prod_(k != n) (t_n - t_k) is the weight in the divided difference. */
static FlowWeights divided_difference(const double *times, int count)
{
    FlowWeights weights = {{0}};
    for (int n = 0; n < count; n++) {
        weights.of[n] = 1;
        for (int k = 0; k < count; k++)
            weights.of[n] /= k == n ? 1 : times[n] - times[k];
    }
    return weights;
}

static FlowWeights backward_difference(const double *times, int count)
{
    FlowWeights weights = divided_difference(times, count);
    weights.of[0] = 0;
    for (int n = 1; n < count; n++) {
        for (int k = 1; k < count; k++)
            weights.of[n] *= k == n ? 1 : -times[k];
        weights.of[0] -= weights.of[n];
    }
    return weights;
}

/* The mean of the backward differences of second and third order, which is still A-stable and has
 * half the error of the first. With equal steps,
 *
 *     du/dt = (10 u_0 - 15 u_1 + 6 u_2 - u_3) / (6 dt)
 *
 * The first two steps have fewer flows to go by. The flow that was set need not fit its boundaries,
 * so no guess is made from it. */
StepPlan stepper_plan(const Stepper *stepper, double aim)
{
    const StepMemory *memory = &stepper->memory;
    StepPlan plan = {.end = first_end(memory->time, aim, memory->wanted)};
    plan.length = plan.end - memory->time;
    double times[STEP_FLOWS] = {0, -plan.length};
    for (int n = 2; n < STEP_FLOWS; n++)
        times[n] = times[n - 1] - memory->lengths[n - 2];
    const int count = (int)fmin(memory->taken + 2, STEP_FLOWS);
    const FlowWeights lower = backward_difference(times, min_int(count, 3)),
                      higher = backward_difference(times, count),
                      divided = divided_difference(times, count);
    for (int n = 0; n < STEP_FLOWS; n++) {
        plan.derivatives[0].of[n] = (lower.of[n] + higher.of[n]) / 2;
        plan.derivatives[1].of[n] = count == STEP_FLOWS ? 6 * divided.of[n] : 0;
    }
    const double onward = memory->taken >= PAST_FLOWS ? plan.length / memory->lengths[0] : 0;
    plan.guess = (FlowWeights){{0, 1 + onward, -onward}};
    return plan;
}

/* The size of du/dt that errors are measured against. An oscillation that is in step everywhere
 * passes through du/dt = 0, so the recent past counts. */
static double rate_of(const Stepper *stepper, const StepSizes *sizes)
{
    const double fading = 0.8, least_rate = 1e-5;
    const double earlier = stepper->memory.taken > PAST_FLOWS ? stepper->memory.rate : 0;
    return fmax(fmax(sizes->derivatives[0], fading * earlier),
                least_rate * sizes->velocity / stepper->rules.time_scale);
}

/* The formula's du/dt is wrong by dt^2 u''' / 6. Against the size of du/dt, that is the error in an
 * oscillation's frequency, however small the oscillation still is: (2 pi / N)^2 / 6 with N steps a
 * period. */
static double error_of(const Stepper *stepper, const StepPlan *plan, const StepSizes *sizes)
{
    return plan->length * plan->length * sizes->derivatives[1] / 6 / rate_of(stepper, sizes);
}

/* The last cycle's move is set against the step's own. What the pressure and the residual may be
 * off by does not add up from step to step, so it need not fall with a short step. A fixed step may
 * be far more accurate than the tolerance, and its solve should not spoil that. */
Convergence stepper_convergence(const Stepper *stepper, const StepPlan *plan,
                                const StepSizes *sizes)
{
    /* A cycle leaves several times less error than it removes. */
    const double moves_per_error = 2, residuals_away = 30, usual_share = 0.3,
                 least_share_of_tolerance = 0.01;
    const StepRules *rules = &stepper->rules;
    const double rate = rate_of(stepper, sizes);
    const double left =
        fmax(sizes->move / plan->length, fmax(sizes->change, residuals_away * sizes->residual) /
                                             fmax(plan->length, usual_share * rules->natural)) /
        (moves_per_error * rate);
    const double error =
        fmax(error_of(stepper, plan, sizes), least_share_of_tolerance * rules->tolerance);
    /* A duct's flow rate converges last. Its error, over the step, is one of the pressure all along
     * the duct, and the next step's guess doubles it. */
    const double leak = sizes->imbalance / rate, most_leak_share = 0.2;
    if (!(left <= rules->tolerance && leak <= moves_per_error * rules->tolerance *
                                                  fmax(plan->length, usual_share * rules->natural)))
        return STEP_UNCONVERGED;
    return (rules->fixed > 0 && left > error) ||
                   leak > most_leak_share * rules->tolerance * plan->length
               ? STEP_TOLERABLE
               : STEP_CONVERGED;
}

static void note_travel(Stepper *stepper, double travel)
{
    StepMemory *memory = &stepper->memory;
    memory->travel[0] += travel;
    const double span = memory->time - memory->window_start;
    if (span < stepper->rules.window)
        return;
    memory->travel[0] *= stepper->rules.window / span;
    memmove(memory->travel + 1, memory->travel, TRAVEL_WINDOWS * sizeof *memory->travel);
    memory->travel[0] = 0;
    memory->window_start = memory->time;
    memory->windows++;
}

bool stepper_judge(Stepper *stepper, const StepPlan *plan, const StepSizes *sizes)
{
    const double most_growth = 1.3, most_excess = 2;
    const StepRules *rules = &stepper->rules;
    StepMemory *memory = &stepper->memory;
    const double length = plan->length,
                 least = fmin(fmax(least_share * longest_of(rules), rules->shortest),
                              longest_of(rules));
    const double error = error_of(stepper, plan, sizes);
    /* An abrupt start has no scale of time, so no step would be short enough for it. */
    const bool follows_error = rules->fixed == 0 && memory->taken > STEP_FLOWS;
    const double fitting = length * sqrt(rules->tolerance / error);
    if (follows_error && length > most_excess * fmax(fitting, least)) {
        memory->wanted = fmax(fmax(fitting, length / 4), least);
        return false;
    }
    /* Half the way, since steps that swing in length disturb the pressure. */
    const double next = follows_error      ? sqrt(fitting * fmax(length, memory->wanted))
                        : rules->fixed > 0 ? INFINITY
                                           : memory->wanted;
    memory->wanted = fmax(
        least, fmin(fmin(next, longest_of(rules)), fmin(most_growth * memory->wanted, 2 * length)));
    memmove(memory->lengths + 1, memory->lengths, (PAST_FLOWS - 2) * sizeof *memory->lengths);
    memory->lengths[0] = length;
    memory->time = plan->end;
    memory->rate = rate_of(stepper, sizes);
    memory->taken++;
    note_travel(stepper, sizes->derivatives[0] * length / sizes->velocity);
    return true;
}

bool stepper_shorten(Stepper *stepper, const StepPlan *plan)
{
    const double least_retried_share = 1e-3, least_fixed_share = 0.25;
    const StepRules *rules = &stepper->rules;
    const double least = fmax(least_retried_share * longest_of(rules),
                              fmin(rules->shortest, least_fixed_share * longest_of(rules)));
    stepper->memory.wanted = fmax(plan->length / 2, least);
    return plan->length > 1.01 * least;
}
