/* The cell update of scheme `corrected`. Terms that vanish on square cells are skipped by tests on
 * constants, since the compiler may not drop a product with zero. */
#ifndef CURVLB_KERNELS_TUNED_CORRECTED_H
#define CURVLB_KERNELS_TUNED_CORRECTED_H

#include "kernels/tuned/cell.h"

typedef struct {
    Vec mass;
    Vec2 momentum;
    Stress stress;
    Vec xxy, xyy, xxyy;
} Moments;

/* This scheme's own coefficients: what each stress gains per unit of each moment, and the slack. */
enum { XX_X, XX_XXY, XX_XYY, YY_Y, YY_XXY, YY_XYY, XY_X, XY_Y, XY_XXY, XY_XYY, SLACK };
_Static_assert(SLACK + 2 == CORRECTED_COEFFICIENTS, "sweeps set aside room for these");

INLINE void work_out_corrected(Coefficients c, Vec2 twist, Real source, Vec *k)
{
    const Stress g = spread_in(c);
    const Vec2 metric = {3 * g.xx, 3 * g.yy};
    const Vec2 across = times(source, bend_in(c, 1)), along = times(source, bend_in(c, 2));
    const Vec2 mixed = times(-2 * source, twist);
    k[XX_X] = 2 * across.x * metric.x;
    k[XX_XXY] = 2 * mixed.x;
    k[XX_XYY] = 2 * along.x;
    k[YY_Y] = 2 * along.y * metric.y;
    k[YY_XXY] = 2 * across.y;
    k[YY_XYY] = 2 * mixed.y;
    k[XY_X] = across.y * metric.x;
    k[XY_Y] = along.x * metric.y;
    k[XY_XXY] = mixed.y + across.x;
    k[XY_XYY] = mixed.x + along.y;
    k[SLACK] = 1 - metric.x;
    k[SLACK + 1] = 1 - metric.y;
}

INLINE Moments moments_of(const Arrived *in, Coefficients c)
{
    const Vec *n = in->n;
    const Vec rising = n[5] + n[7], falling = n[6] + n[8], diagonals = rising + falling;
    const Vec up = n[5] - n[7], down = n[8] - n[6], along = n[2] + n[4];
    Moments m = {.momentum = {n[1] - n[3] + (up + down), n[2] - n[4] + (up - down)},
                 .stress = {n[1] + n[3] + diagonals, along + diagonals, rising - falling},
                 .xxy = up - down,
                 .xyy = up + down};
    m.mass = n[0] + along + m.stress.xx;
    if (is_curved(c)) {
        m.mass -= half * in->kept_outflow;
        m.momentum = pushed(m.momentum, 1, in->kept);
    }
    return m;
}

/* The second moments per unit of mass: pressure and advection together. */
INLINE Stress flux_of(Flow flow, Coefficients c)
{
    const Stress g = spread_in(c);
    const Vec2 u = flow.velocity;
    return (Stress){g.xx + u.x * u.x, g.yy + u.y * u.y,
                    is_curved(c) ? g.xy + u.x * u.y : u.x * u.y};
}

INLINE Moments equilibrium_of(Flow flow, Coefficients c)
{
    const Stress g = spread_in(c), flux = flux_of(flow, c);
    const Vec2 p = flow.momentum, u = flow.velocity;
    Moments e = {.mass = flow.mass,
                 .stress = {flow.mass * g.xx + p.x * u.x, flow.mass * g.yy + p.y * u.y, p.x * u.y},
                 .xxy = p.y * flux.xx,
                 .xyy = p.x * flux.yy};
    e.xxyy = g.yy * e.stress.xx + e.xxy * u.y;
    if (is_curved(c)) {
        const Vec skew = g.xy + g.xy, advected = e.stress.xy;
        e.stress.xy += flow.mass * g.xy;
        e.xxy += skew * p.x;
        e.xyy += skew * p.y;
        e.xxyy += skew * (e.stress.xy + advected);
    }
    return e;
}

/* Adds the stress that the mesh's curvature leaves. It is linear in the third moments, of which xxx
 * and yyy are multiples of the momentum. */
INLINE Stress add_curvature_stress(Stress d, Flow flow, Moments e, Coefficients c)
{
    const Vec *k = c.first + shared_coefficients(MODEL_CORRECTED);
    const Vec2 p = flow.momentum;
    return (Stress){d.xx + k[XX_X] * p.x + k[XX_XXY] * e.xxy + k[XX_XYY] * e.xyy,
                    d.yy + k[YY_Y] * p.y + k[YY_XXY] * e.xxy + k[YY_XYY] * e.xyy,
                    d.xy + k[XY_X] * p.x + k[XY_Y] * p.y + k[XY_XXY] * e.xxy + k[XY_XYY] * e.xyy};
}

/* Adds the stress `d` to an equilibrium, and the share of it that the higher moments carry. */
INLINE Moments regularised(Moments e, Stress d, Flow flow, Coefficients c)
{
    const Stress flux = flux_of(flow, c);
    const Vec2 u = flow.velocity;
    const Vec shear = d.xy + d.xy;
    e.stress = (Stress){e.stress.xx + d.xx, e.stress.yy + d.yy, e.stress.xy + d.xy};
    e.xxy = e.xxy + u.y * d.xx + u.x * shear;
    e.xyy = e.xyy + u.x * d.yy + u.y * shear;
    e.xxyy = e.xxyy + flux.yy * d.xx + flux.xx * d.yy + flux.xy * (shear + shear);
    return e;
}

INLINE Moments forced_by(Moments m, Vec2 force, Coefficients c)
{
    const Stress g = spread_in(c);
    m.momentum = pushed(m.momentum, 1, force);
    m.xxy += g.xx * (half * force.y);
    m.xyy += g.yy * (half * force.x);
    if (is_curved(c)) {
        m.xxy += g.xy * force.x;
        m.xyy += g.xy * force.y;
    }
    return m;
}

/* 1 - G^11 and 1 - G^22: how far the lattice's third moments exceed the wanted ones. */
INLINE Vec2 slack_in(Coefficients c)
{
    return coefficient_pair(c, shared_coefficients(MODEL_CORRECTED) + SLACK);
}

/* Keeps a share of the momentum in the cell, and returns what streams. */
INLINE Vec2 hold_back(Vec2 momentum, Coefficients c, bool damped, Leaving *out)
{
    const Vec2 slack = slack_in(c);
    const Vec sigma = slack.x * slack.y;
    Vec2 kept = {sigma * momentum.x, sigma * momentum.y};
    if (damped) {
        const Vec crossing = (Real)(3 * damping.cross_keeping) * spread_in(c).xy;
        kept = (Vec2){kept.x + crossing * momentum.y, kept.y + crossing * momentum.x};
    }
    out->kept = kept;
    out->excess = (Vec2){slack.x * momentum.x - kept.x, slack.y * momentum.y - kept.y};
    return difference(momentum, kept);
}

INLINE Stress filtered(Stress d, Stress roughness, Coefficients c)
{
    const Vec2 slack = slack_in(c);
    const Vec normal = (Real)damping.normal_filter * (slack.x * slack.y);
    return (Stress){d.xx + normal * roughness.xx, d.yy + normal * roughness.yy,
                    d.xy + (Real)damping.shear_filter * roughness.xy};
}

INLINE Moments remembering(Moments after, const Balance *before)
{
    after.xxy += (Real)damping.third_memory * (before->xxy - after.xxy);
    after.xyy += (Real)damping.third_memory * (before->xyy - after.xyy);
    return after;
}

INLINE void populations_of(Moments m, Vec *n)
{
    const Vec across = m.stress.xx - m.xxyy, along = m.stress.yy - m.xxyy;
    const Vec forward = m.momentum.x - m.xyy, sideways = m.momentum.y - m.xxy;
    const Vec corner = quarter * m.xxyy, up = m.xxy + m.xyy, down = m.xyy - m.xxy;
    const Vec rising = corner + quarter * m.stress.xy, falling = corner - quarter * m.stress.xy;
    n[0] = m.mass - m.stress.xx - along;
    n[1] = half * (across + forward);
    n[3] = n[1] - forward;
    n[2] = half * (along + sideways);
    n[4] = n[2] - sideways;
    n[5] = rising + quarter * up;
    n[7] = rising - quarter * up;
    n[8] = falling + quarter * down;
    n[6] = falling - quarter * down;
}

INLINE Balance balance_corrected(const Arrived *in, Coefficients c, Relaxation r)
{
    const Moments m = moments_of(in, c);
    const Vec total = area_in(c) + m.mass;
    Balance b = {.mass = m.mass,
                 .inverse = 1 / total,
                 .momentum = m.momentum,
                 .force = {empty_sum(), empty_sum()},
                 .stress = {r.keep * m.stress.xx, r.keep * m.stress.yy, r.keep * m.stress.xy},
                 .xxy = m.xxy,
                 .xyy = m.xyy};
    if (is_curved(c)) {
        b.force = inertial_force(MODEL_CORRECTED, c, in, damped_momentum(c, m.momentum));
        b.stress.xx += half * r.source * in->excess_rise.x;
        b.stress.yy += half * r.source * in->excess_rise.y;
    }
    if (r.forced)
        b.force = add_body_force(b.force, c, total);
    if (r.damped)
        b.stress = filtered(b.stress, in->roughness, c);
    return b;
}

INLINE void collide_corrected(const Balance *before, Coefficients c, Relaxation r, Leaving *out)
{
    const bool pushes = is_curved(c) || r.forced;
    const Flow flow = flow_of(before, pushes);
    const Moments equilibrium = equilibrium_of(flow, c);

    Stress d = add_stress(before->stress, -r.keep, equilibrium.stress);
    if (is_curved(c))
        d = add_curvature_stress(d, flow, equilibrium, c);
    if (r.forced)
        d = add_stress(d, r.source, body_stress(c, flow));

    Moments after = regularised(equilibrium, d, flow, c);
    after.momentum = before->momentum;
    if (pushes)
        after = forced_by(after, before->force, c);
    if (r.damped)
        after = remembering(after, before);
    if (is_curved(c))
        after.momentum = hold_back(after.momentum, c, r.damped, out);
    populations_of(after, out->n);
    if (is_curved(c))
        out->lag =
            add_turning(MODEL_CORRECTED, c, damped_momentum(c, before->momentum), out->n, false);
    out->flow = flow;
}

#endif
