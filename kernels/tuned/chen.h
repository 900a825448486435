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

/* The paper's delta Pi plus its transpose is linear in the odd polynomial. This scheme's own
 * coefficients are the stress per unit of each of its terms. */
enum { ODD_TERMS = 6 };
_Static_assert(3 * ODD_TERMS == CHEN_COEFFICIENTS, "sweeps set aside room for these");

INLINE double odd_term(int term, double x, double y)
{
    const double terms[ODD_TERMS] = {x, y, x * x * x, x * x * y, x * y * y, y * y * y};
    return terms[term];
}

INLINE void work_out_chen(const Lattice *lattice, Coefficients c, Real source, Vec *k)
{
    UNROLLED
    for (int term = 0; term < ODD_TERMS; term++, k += 3) {
        Stress sum = {empty_sum(), empty_sum(), empty_sum()};
        UNROLLED
        for (int alpha = 1; alpha < lattice->directions; alpha++) {
            const double x = step_i[alpha], y = step_j[alpha];
            const double w =
                leads_pair(alpha) ? 2 * weight_of(lattice, alpha) * odd_term(term, x, y) : 0;
            const Vec2 bend = bend_in(c, alpha);
            sum = (Stress){add_multiple(sum.xx, 2 * w * x, bend.x),
                           add_multiple(sum.yy, 2 * w * y, bend.y),
                           add_multiple(add_multiple(sum.xy, w * x, bend.y), w * y, bend.x)};
        }
        k[0] = source * sum.xx;
        k[1] = source * sum.yy;
        k[2] = source * sum.xy;
    }
}

INLINE Stress add_lattice_curvature(Model model, Stress sum, OddPolynomial p, Coefficients c)
{
    const Vec terms[ODD_TERMS] = {p.x, p.y, p.xxx, p.xxy, p.xyy, p.yyy};
    const Vec *k = c.first + shared_coefficients(model);
    UNROLLED
    for (int term = 0; term < ODD_TERMS; term++, k += 3)
        sum = (Stress){sum.xx + k[0] * terms[term], sum.yy + k[1] * terms[term],
                       sum.xy + k[2] * terms[term]};
    return sum;
}

/* The share `rate` of the equilibrium, and the force. */
INLINE OddPolynomial relaxed_and_forced(const Lattice *lattice, OddPolynomial p, Real rate,
                                        Vec2 force)
{
    const Real push = (Real)(1 / lattice->temperature);
    return (OddPolynomial){rate * p.x + push * force.x,
                           rate * p.y + push * force.y,
                           rate * p.xxx,
                           rate * p.xxy,
                           rate * p.xyy,
                           rate * p.yyy};
}

INLINE Vec2 chen_damping(Model model, Coefficients c, Vec2 first)
{
    return model == MODEL_CHEN_D2Q9 ? damped_momentum(c, first) : (Vec2){empty_sum(), empty_sum()};
}

INLINE Balance balance_chen(Model model, const Arrived *in, Coefficients c, Relaxation r)
{
    const Lattice *lattice = lattice_of(model);
    Vec mass = in->n[0];
    Vec2 first = {empty_sum(), empty_sum()};
    UNROLLED
    for (int alpha = 1; alpha < lattice->directions; alpha++) {
        if (!leads_pair(alpha))
            continue;
        const Vec net = in->n[alpha] - in->n[opposite_of(alpha)];
        mass += in->n[alpha] + in->n[opposite_of(alpha)];
        first = (Vec2){add_multiple(first.x, step_i[alpha], net),
                       add_multiple(first.y, step_j[alpha], net)};
    }
    Vec2 force = inertial_force(model, c, in, chen_damping(model, c, first));
    if (r.forced)
        force = add_body_force(force, c, mass);
    return (Balance){.mass = mass, .inverse = 1 / mass, .momentum = first, .force = force};
}

INLINE void collide_chen(Model model, const Vec *n, const Balance *before, Coefficients c,
                         Relaxation r, Leaving *out)
{
    const Lattice *lattice = lattice_of(model);
    const Real T0 = (Real)lattice->temperature, rate = 1 - r.keep;
    const Vec mass = before->mass;
    const Vec2 first = before->momentum, force = before->force;
    const Flow flow = flow_of(before, true);

    const Stress g = spread_in(c);
    const Vec2 p = flow.momentum, u = flow.velocity;
    const OddPolynomial equilibrium = odd_equilibrium(lattice, first, flow, g);
    Stress stress = {rate * (mass * (g.xx - T0) + p.x * u.x),
                     rate * (mass * (g.yy - T0) + p.y * u.y), rate * (mass * g.xy + p.x * u.y)};
    stress = add_lattice_curvature(model, stress, equilibrium, c);
    if (r.forced)
        stress = add_stress(stress, r.source, body_stress(c, flow));

    const OddPolynomial odd_terms = relaxed_and_forced(lattice, equilibrium, rate, force);
    const EvenPolynomial even_terms = even_expansion(lattice, rate * mass, stress);
    out->n[0] = r.keep * n[0] + even_part(lattice, even_terms, 0);
    UNROLLED
    for (int alpha = 1; alpha < lattice->directions; alpha++) {
        if (!leads_pair(alpha))
            continue;

        const Vec even = even_part(lattice, even_terms, alpha);
        const Vec odd = odd_part(lattice, odd_terms, alpha);
        out->n[alpha] = r.keep * n[alpha] + (even + odd);
        out->n[opposite_of(alpha)] = r.keep * n[opposite_of(alpha)] + (even - odd);
    }
    out->lag = add_turning(model, c, chen_damping(model, c, first), out->n, false);
    out->flow = flow;
}

#endif
