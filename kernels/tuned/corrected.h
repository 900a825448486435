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

/* The stress that the mesh's curvature and the lattice's missing third moments would leave. */
INLINE Stress curvature_stress(const Arrived *in, Flow flow, Moments e, Coefficients c)
{
    const Stress g = spread_in(c);
    const Vec xxx = 3 * g.xx * flow.momentum.x, yyy = 3 * g.yy * flow.momentum.y;
    const Vec2 across = bend_in(c, 1), along = bend_in(c, 2);
    const Vec2 twist = coefficient_pair(c, COEFFICIENT_TWIST);
    const Vec xxy2 = e.xxy + e.xxy, xyy2 = e.xyy + e.xyy;
    const Vec x1 = across.x * xxx + along.x * e.xyy - twist.x * xxy2;
    const Vec x2 = across.y * xxx + along.y * e.xyy - twist.y * xxy2;
    const Vec y2 = across.y * e.xxy + along.y * yyy - twist.y * xyy2;
    return (Stress){x1 + x1 + half * in->excess_rise.x, y2 + y2 + half * in->excess_rise.y,
                    x2 + across.x * e.xxy + along.x * yyy - twist.x * xyy2};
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
    const Stress g = spread_in(c);
    return (Vec2){1 - 3 * g.xx, 1 - 3 * g.yy};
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

INLINE Moments remembering(Moments after, Moments before)
{
    after.xxy += (Real)damping.third_memory * (before.xxy - after.xxy);
    after.xyy += (Real)damping.third_memory * (before.xyy - after.xyy);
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

INLINE void collide_corrected(const Arrived *in, Coefficients c, Relaxation r, Leaving *out)
{
    const bool pushes = is_curved(c) || r.forced;
    const Moments before = moments_of(in, c);
    const Vec total = area_in(c) + before.mass;

    Vec2 damped = {empty_sum(), empty_sum()}, force = damped;
    if (is_curved(c)) {
        damped = damped_momentum(c, before.momentum);
        force = inertial_force(MODEL_CORRECTED, c, in, damped);
    }
    if (r.forced)
        force = add_body_force(force, c, total);
    const Flow flow = flow_of(before.mass, total,
                              pushes ? pushed(before.momentum, half, force) : before.momentum);
    const Moments equilibrium = equilibrium_of(flow, c);

    Stress source = {empty_sum(), empty_sum(), empty_sum()};
    if (is_curved(c))
        source = curvature_stress(in, flow, equilibrium, c);
    if (r.forced)
        source = add_body_stress(source, c, flow);
    Stress d = {r.keep * (before.stress.xx - equilibrium.stress.xx),
                r.keep * (before.stress.yy - equilibrium.stress.yy),
                r.keep * (before.stress.xy - equilibrium.stress.xy)};
    if (pushes)
        d = (Stress){d.xx + r.source * source.xx, d.yy + r.source * source.yy,
                     d.xy + r.source * source.xy};

    if (r.damped)
        d = filtered(d, in->roughness, c);

    Moments after = regularised(equilibrium, d, flow, c);
    after.momentum = before.momentum;
    if (pushes)
        after = forced_by(after, force, c);
    if (r.damped)
        after = remembering(after, before);
    if (is_curved(c))
        after.momentum = hold_back(after.momentum, c, r.damped, out);
    populations_of(after, out->n);
    if (is_curved(c))
        out->lag = add_turning(MODEL_CORRECTED, c, damped, out->n, false);
    out->flow = flow;
}

#endif
