/* The cell update of scheme `chen`. The equilibrium and the source are polynomials in the lattice
 * velocity, so opposite directions share an even and an odd part. */
#ifndef CURVLB_KERNELS_TUNED_CHEN_H
#define CURVLB_KERNELS_TUNED_CHEN_H

#include "kernels/tuned/cell.h"

/* Coefficients of the powers of (c_x, c_y). */
typedef struct {
    Vec constant, xx, yy, xy;
} EvenPolynomial;

typedef struct {
    Vec x, y, xxx, xxy, xyy, yyy;
} OddPolynomial;

/* Of two opposite directions, the one that stands for the pair. */
INLINE bool leads_pair(int alpha) { return alpha < opposite_of(alpha); }

INLINE Vec even_part(const Lattice *lattice, EvenPolynomial p, int alpha)
{
    const double x = step_i[alpha], y = step_j[alpha];
    const Vec sum = add_multiple(add_multiple(p.constant, x * x, p.xx), y * y, p.yy);
    return (Real)weight_of(lattice, alpha) * add_multiple(sum, x * y, p.xy);
}

INLINE Vec odd_part(const Lattice *lattice, OddPolynomial p, int alpha)
{
    const double x = step_i[alpha], y = step_j[alpha], w = weight_of(lattice, alpha);
    const Vec with_x = add_multiple(add_multiple(p.x, x * x, p.xxx), y * y, p.xyy);
    const Vec with_y = add_multiple(add_multiple(p.y, y * y, p.yyy), x * x, p.xxy);
    return add_multiple(add_multiple(empty_sum(), w * x, with_x), w * y, with_y);
}

/* The Hermite terms of first and third order. `first` is the momentum without the force. */
INLINE OddPolynomial odd_equilibrium(const Lattice *lattice, Vec2 first, Flow flow, Stress g)
{
    const Real T0 = (Real)lattice->temperature, scale = 1 / (2 * T0 * T0 * T0);
    const Vec2 p = flow.momentum, u = flow.velocity;
    const Vec xx = u.x * u.x, yy = u.y * u.y, skew = g.xy + g.xy;
    const Vec xxx = p.x * (3 * g.xx + xx) - 3 * T0 * first.x;
    const Vec yyy = p.y * (3 * g.yy + yy) - 3 * T0 * first.y;
    const Vec xxy = p.y * (g.xx + xx) + skew * p.x - T0 * first.y;
    const Vec xyy = p.x * (g.yy + yy) + skew * p.y - T0 * first.x;
    return (OddPolynomial){.x = 1 / T0 * first.x - scale * T0 * (xxx + xyy),
                           .y = 1 / T0 * first.y - scale * T0 * (yyy + xxy),
                           .xxx = scale / 3 * xxx,
                           .xxy = scale * xxy,
                           .xyy = scale * xyy,
                           .yyy = scale / 3 * yyy};
}

/* The Hermite terms of zeroth and second order. `stress` is in excess of the lattice's pressure. */
INLINE EvenPolynomial even_expansion(const Lattice *lattice, Vec mass, Stress stress)
{
    const Real T0 = (Real)lattice->temperature, scale = 1 / (2 * T0 * T0);
    return (EvenPolynomial){mass - scale * T0 * (stress.xx + stress.yy), scale * stress.xx,
                            scale * stress.yy, 2 * scale * stress.xy};
}

/* The paper's delta Pi plus its transpose, without the factor 1 - 1/(2 tau). */
INLINE Stress lattice_curvature_stress(const Lattice *lattice, const Vec *odd, Coefficients c)
{
    Stress sum = {empty_sum(), empty_sum(), empty_sum()};
    UNROLLED
    for (int alpha = 1; alpha < lattice->directions; alpha++) {
        if (!leads_pair(alpha))
            continue;
        const double x = step_i[alpha], y = step_j[alpha];
        const Vec2 bend = bend_in(c, alpha);
        const Vec2 turned = {bend.x * odd[alpha], bend.y * odd[alpha]};
        sum = (Stress){add_multiple(sum.xx, x, turned.x), add_multiple(sum.yy, y, turned.y),
                       add_multiple(add_multiple(sum.xy, x, turned.y), y, turned.x)};
    }
    return (Stress){4 * sum.xx, 4 * sum.yy, 2 * sum.xy};
}

INLINE void collide_chen(Model model, const Arrived *in, Coefficients c, Relaxation r, Leaving *out)
{
    const Lattice *lattice = lattice_of(model);
    const Real T0 = (Real)lattice->temperature, rate = 1 - r.keep;

    Vec mass = in->n[0];
    Vec2 first = {empty_sum(), empty_sum()}, damped = first;
    UNROLLED
    for (int alpha = 1; alpha < lattice->directions; alpha++) {
        if (!leads_pair(alpha))
            continue;
        const Vec net = in->n[alpha] - in->n[opposite_of(alpha)];
        mass += in->n[alpha] + in->n[opposite_of(alpha)];
        first = (Vec2){add_multiple(first.x, step_i[alpha], net),
                       add_multiple(first.y, step_j[alpha], net)};
    }
    if (model == MODEL_CHEN_D2Q9)
        damped = damped_momentum(c, first);
    Vec2 force = inertial_force(model, c, in, damped);
    if (r.forced)
        force = add_body_force(force, c, mass);
    const Flow flow = flow_of(mass, mass, pushed(first, half, force));

    const Stress g = spread_in(c);
    const OddPolynomial odd_terms = odd_equilibrium(lattice, first, flow, g);
    Vec odd[MOST_DIRECTIONS];
    UNROLLED
    for (int alpha = 1; alpha < lattice->directions; alpha++)
        odd[alpha] = odd_part(lattice, odd_terms, alpha);
    Stress source = lattice_curvature_stress(lattice, odd, c);
    if (r.forced)
        source = add_body_stress(source, c, flow);

    const Vec2 p = flow.momentum, u = flow.velocity;
    const Stress stress = {rate * (mass * (g.xx - T0) + p.x * u.x) + r.source * source.xx,
                           rate * (mass * (g.yy - T0) + p.y * u.y) + r.source * source.yy,
                           rate * (mass * g.xy + p.x * u.y) + r.source * source.xy};
    const EvenPolynomial even_terms = even_expansion(lattice, rate * mass, stress);
    out->n[0] = r.keep * in->n[0] + even_part(lattice, even_terms, 0);
    UNROLLED
    for (int alpha = 1; alpha < lattice->directions; alpha++) {
        if (!leads_pair(alpha))
            continue;
        const double w = weight_of(lattice, alpha) / lattice->temperature;
        const Vec even = even_part(lattice, even_terms, alpha);
        const Vec net = add_multiple(add_multiple(rate * odd[alpha], w * step_i[alpha], force.x),
                                     w * step_j[alpha], force.y);
        out->n[alpha] = r.keep * in->n[alpha] + (even + net);
        out->n[opposite_of(alpha)] = r.keep * in->n[opposite_of(alpha)] + (even - net);
    }
    out->lag = add_turning(model, c, damped, out->n, false);
    out->flow = flow;
}

#endif
