/* The cell update of scheme `chen`. The equilibrium and the source are polynomials in the lattice
 * velocity, so each part of a group takes only the terms of its own parity. */
#ifndef CURVLB_KERNELS_TUNED_CHEN_H
#define CURVLB_KERNELS_TUNED_CHEN_H

#include "kernels/tuned/cell.h"

/* The odd Hermite terms of a distribution, over its weights: (c_x x + c_y y) / T0, and
 * (c_x^3 xxx / 3 + c_x^2 c_y xxy + c_x c_y^2 xyy + c_y^3 yyy / 3) / (2 T0^3). */
enum { TERM_X, TERM_Y, TERM_XXX, TERM_XXY, TERM_XYY, TERM_YYY, ODD_TERMS };

/* What a collision adds to the populations that it keeps. Its even terms are
 * constant + (c_x^2 xx + c_y^2 yy + 2 c_x c_y xy) / (2 T0^2). */
typedef struct {
    Vec odd[ODD_TERMS];
    Vec constant;
    Stress stress;
} Gain;

INLINE double odd_term(const Lattice *lattice, int term, double x, double y)
{
    const double T0 = lattice->temperature, cubic = 1 / (2 * T0 * T0 * T0);
    const double terms[ODD_TERMS] = {x / T0,
                                     y / T0,
                                     cubic * x * x * x / 3,
                                     cubic * x * x * y,
                                     cubic * x * y * y,
                                     cubic * y * y * y / 3};
    return terms[term];
}

INLINE bool term_is_odd_along_j(int term)
{
    return term == TERM_Y || term == TERM_XXY || term == TERM_YYY;
}

/* The paper's delta Pi plus its transpose is linear in the equilibrium's odd terms. This scheme's
 * own coefficients are the stress per unit of each. */
_Static_assert(3 * ODD_TERMS == CHEN_COEFFICIENTS, "sweeps set aside room for these");

/* Adds one even part's share of -sum w_alpha term(c) (c^m A^n + c^n A^m). */
INLINE Stress add_bending(Stress sum, const Lattice *lattice, Coefficients c, int term, int group,
                          int part)
{
    double along_x = 0, along_y = 0;
    UNROLLED
    for (int alpha = first_in(group); alpha < first_in(group + 1); alpha++) {
        const double x = step_i[alpha], y = step_j[alpha];
        const double share = 2 * weight_of(lattice, alpha) * sign_in(group, part, alpha) *
                             odd_term(lattice, term, x, y);
        along_x += share * x;
        along_y += share * y;
    }
    const Vec2 inertial = inertial_in(c, group, part);
    return (Stress){add_multiple(sum.xx, 2 * along_x, inertial.x),
                    add_multiple(sum.yy, 2 * along_y, inertial.y),
                    add_multiple(add_multiple(sum.xy, along_x, inertial.y), along_y, inertial.x)};
}

INLINE void work_out_chen(Model model, Vec2 half_twist, Vec source, Vec *cell)
{
    (void)half_twist;
    const Coefficients c = {.first = cell, .kind = CELLS_ANY};
    Vec *own = cell + shared_coefficients(model);
    UNROLLED
    for (int term = 0; term < ODD_TERMS; term++, own += 3) {
        Stress sum = {empty_sum(), empty_sum(), empty_sum()};
        UNROLLED
        for (int group = 0; group < groups_of(model); group++) {
            sum = add_bending(sum, lattice_of(model), c, term, group, EVEN_FIRST);
            sum = add_bending(sum, lattice_of(model), c, term, group, EVEN_SECOND);
        }
        own[0] = source * sum.xx;
        own[1] = source * sum.yy;
        own[2] = source * sum.xy;
    }
}

/* What the groups add up to. */
typedef struct {
    Vec mass;
    Vec2 momentum, even_inertial, odd_inertial;
} Tally;

INLINE Tally tally_of_rest(Vec rest)
{
    return (Tally){rest, empty_sums(), empty_sums(), empty_sums()};
}

/* R = sum N, p = sum c N, and -(1/2) sum A N over the even and over the odd parts. */
INLINE Tally add_to_tally(Tally t, Coefficients c, int group, Parts parts)
{
    const Vec *of = parts.of;
    t.mass += is_diagonal(group) ? of[EVEN_FIRST] : of[EVEN_FIRST] + of[EVEN_SECOND];
    t.momentum = add_vector(t.momentum, (Real)speed_of(group), (Vec2){of[ODD_X], of[ODD_Y]});
    t.even_inertial = add_group_inertial_force(t.even_inertial, c, group, parts, 1, 0);
    t.odd_inertial = add_group_inertial_force(t.odd_inertial, c, group, parts, 0, 1);
    return t;
}

/*     Phi = lag - (1/2) sum A_(-alpha) N_alpha - epsilon p + R a
 *     next lag = -(1/2)(1 - 1/tau) sum A_alpha N_alpha + epsilon p, before the gain's share */
INLINE void balance_chen(Model model, Tally t, Vec2 lag, Coefficients c, Relaxation r, Balance *b)
{
    Vec2 force = add_vector(difference(t.even_inertial, t.odd_inertial), 1, lag);
    Vec2 next_lag = times(r.keep, add_vector(t.even_inertial, 1, t.odd_inertial));
    if (lattice_kind_of(model) == LATTICE_D2Q9) {
        force = add_damping(force, c, -1, t.momentum);
        next_lag = add_damping(next_lag, c, 1, t.momentum);
    }
    b->mass = t.mass;
    b->inverse = 1 / t.mass;
    b->momentum = t.momentum;
    b->force = r.forced ? add_body_force(force, c, t.mass) : force;
    b->lag = next_lag;
}

/* `first` is p, the momentum without the force. With g = T0 G, and y as x:
 *
 *     xxx = R U (3 g_xx + U^2) - 3 T0 p_x        xxy = R V (g_xx + U^2) + 2 g_xy R U - T0 p_y
 *     x = p_x - (xxx + xyy) / (2 T0) */
INLINE void odd_equilibrium(Real T0, Vec2 first, Flow flow, Coefficients c, Vec *odd)
{
    const Stress g = spread_in(c);
    const Vec2 p = flow.momentum, u = flow.velocity;
    const Vec2 flux = {g.xx + u.x * u.x, g.yy + u.y * u.y}, lattice_share = times(splat(T0), first);
    odd[TERM_XXX] = p.x * (flux.x + 2 * g.xx) - 3 * lattice_share.x;
    odd[TERM_YYY] = p.y * (flux.y + 2 * g.yy) - 3 * lattice_share.y;
    odd[TERM_XXY] = p.y * flux.x - lattice_share.y;
    odd[TERM_XYY] = p.x * flux.y - lattice_share.x;
    if (is_skewed(c)) {
        odd[TERM_XXY] += 2 * g.xy * p.x;
        odd[TERM_XYY] += 2 * g.xy * p.y;
    }
    odd[TERM_X] = first.x - half / T0 * (odd[TERM_XXX] + odd[TERM_XYY]);
    odd[TERM_Y] = first.y - half / T0 * (odd[TERM_YYY] + odd[TERM_XXY]);
}

/* Adds the mesh's share of delta Pi plus its transpose: the odd terms times their coefficients. */
INLINE Stress add_lattice_curvature(Model model, Stress sum, const Vec *odd, Coefficients c)
{
    const Vec *own = c.first + shared_coefficients(model);
    UNROLLED
    for (int term = 0; term < ODD_TERMS; term++, own += 3) {
        if (is_skewed(c) || !term_is_odd_along_j(term)) {
            sum.xx += own[0] * odd[term];
            sum.yy += own[1] * odd[term];
        }
        if (is_skewed(c) || term_is_odd_along_j(term))
            sum.xy += own[2] * odd[term];
    }
    return sum;
}

/* gain = N^eq / tau + source, as Hermite terms:
 *
 *     stress = R (T0 (G - I) + U U) / tau + delta Pi + its transpose
 *     constant = R / tau - trace(stress) / (2 T0)        odd = odd^eq / tau, plus Phi in x and y */
INLINE Gain collide_chen(Model model, const Balance *before, Coefficients c, Relaxation r,
                         Flow *flow)
{
    const Real T0 = (Real)lattice_of(model)->temperature;
    *flow = flow_of(before, true);
    Gain gain;
    odd_equilibrium(T0, before->momentum, *flow, c, gain.odd);

    const Stress g = spread_in(c);
    const Vec mass = r.rate * flow->mass;
    const Vec2 p = times(r.rate, flow->momentum), u = flow->velocity;
    Stress stress = {mass * (g.xx - T0) + p.x * u.x, mass * (g.yy - T0) + p.y * u.y, p.x * u.y};
    if (is_skewed(c))
        stress.xy += mass * g.xy;
    stress = add_lattice_curvature(model, stress, gain.odd, c);
    if (r.forced)
        stress = add_stress(stress, r.source, body_stress(c, *flow));
    gain.stress = stress;
    gain.constant = mass - half / T0 * (stress.xx + stress.yy);

    UNROLLED
    for (int term = 0; term < ODD_TERMS; term++)
        gain.odd[term] *= r.rate;
    gain.odd[TERM_X] += before->force.x;
    gain.odd[TERM_Y] += before->force.y;
    return gain;
}

/* A group's gain in each part, per population: its weight times the terms of that parity. */
INLINE Parts gain_of_group(const Lattice *lattice, const Gain *gain, int group)
{
    const double w = weight_of(lattice, first_in(group)), speed = speed_of(group);
    const double T0 = lattice->temperature;
    const Real linear = (Real)(w * odd_term(lattice, TERM_X, speed, 0));
    const Real square = (Real)(w * speed * speed / (2 * T0 * T0));
    const Real cubic = (Real)(w * odd_term(lattice, TERM_XXX, speed, 0));
    const Vec *odd = gain->odd, constant = (Real)w * gain->constant;
    const Stress s = gain->stress;
    if (!is_diagonal(group))
        return (Parts){{constant + square * s.xx, constant + square * s.yy,
                        linear * odd[TERM_X] + cubic * odd[TERM_XXX],
                        linear * odd[TERM_Y] + cubic * odd[TERM_YYY]}};
    return (Parts){{constant + square * (s.xx + s.yy), 2 * square * s.xy,
                    linear * odd[TERM_X] + cubic * (odd[TERM_XXX] + 3 * odd[TERM_XYY]),
                    linear * odd[TERM_Y] + cubic * (odd[TERM_YYY] + 3 * odd[TERM_XXY])}};
}

/* N' = (1 - 1/tau) N + gain, in place, for a group's four populations. */
INLINE void relax_group(int group, Parts gain, Vec keep, Vec *n)
{
    const Vec *of = gain.of;
    Vec even[2] = {of[EVEN_FIRST], of[EVEN_SECOND]}, odd[2] = {of[ODD_X], of[ODD_Y]};
    if (is_diagonal(group)) {
        even[0] = of[EVEN_FIRST] + of[EVEN_SECOND];
        even[1] = of[EVEN_FIRST] - of[EVEN_SECOND];
        odd[0] = of[ODD_Y] + of[ODD_X];
        odd[1] = of[ODD_Y] - of[ODD_X];
    }
    UNROLLED
    for (int pair = 0; pair < 2; pair++) {
        n[pair] = keep * n[pair] + (even[pair] + odd[pair]);
        n[pair + 2] = keep * n[pair + 2] + (even[pair] - odd[pair]);
    }
}

#endif
