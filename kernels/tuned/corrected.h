/* The cell update of scheme `corrected`. Terms that vanish on square or symmetric cells are skipped
 * by tests on constants, since the compiler may not drop a product with zero. */
#ifndef CURVLB_KERNELS_TUNED_CORRECTED_H
#define CURVLB_KERNELS_TUNED_CORRECTED_H

#include "kernels/tuned/cell.h"

typedef struct {
    Vec rest;
    Parts parts[2];
    Vec2 lag, kept;
    Vec kept_outflow; /* twice the divergence of K */
    Vec2 excess_rise; /* twice the slopes of D */
    Stress roughness; /* damped: second differences of the populations that carry each stress */
} Arrived;

typedef struct {
    Vec mass;
    Vec2 momentum;
    Stress stress;
    Vec2 third; /* xyy and xxy */
    Vec xxyy;
} Moments;

typedef struct {
    Vec n[9];
    Vec2 lag, kept, excess;
} Leaving;

/* This scheme's own coefficients are minus Gamma^m_12. */
INLINE void work_out_corrected(Vec2 half_twist, Vec *own)
{
    own[0] = half_twist.x + half_twist.x;
    own[1] = half_twist.y + half_twist.y;
}

/* 1 - G^11 and 1 - G^22: how far the lattice's third moments exceed the wanted ones. */
INLINE Vec2 slack_in(Coefficients c)
{
    const Stress g = spread_in(c);
    return (Vec2){1 - 3 * g.xx, 1 - 3 * g.yy};
}

INLINE Moments moments_of(const Arrived *in, Coefficients c)
{
    const Vec *axial = in->parts[AXIAL].of, *diagonal = in->parts[DIAGONAL].of;
    Moments m = {.momentum = {axial[ODD_X] + diagonal[ODD_X], axial[ODD_Y] + diagonal[ODD_Y]},
                 .stress = {axial[EVEN_FIRST] + diagonal[EVEN_FIRST],
                            axial[EVEN_SECOND] + diagonal[EVEN_FIRST], diagonal[EVEN_SECOND]},
                 .third = {diagonal[ODD_X], diagonal[ODD_Y]}};
    m.mass = in->rest + axial[EVEN_SECOND] + m.stress.xx;
    if (is_curved(c)) {
        m.mass -= half * in->kept_outflow;
        m.momentum = add_vector(m.momentum, 1, in->kept);
    }
    return m;
}

/* Here and below, a stress called `doubled` holds twice its xy component. */
INLINE Stress filtered(Stress doubled, Stress roughness, Coefficients c)
{
    const Vec2 slack = slack_in(c);
    const Vec normal = (Real)damping.normal_filter * (slack.x * slack.y);
    return (Stress){doubled.xx + normal * roughness.xx, doubled.yy + normal * roughness.yy,
                    doubled.xy + (Real)(2 * damping.shear_filter) * roughness.xy};
}

/* On square cells the balance holds the stress that arrived. On others it holds, doubled, the share
 * of d that is known so far. */
INLINE void balance_corrected(const Arrived *in, Coefficients c, Relaxation r, Balance *b)
{
    Moments m = moments_of(in, c);
    const Vec total = area_in(c) + m.mass;
    b->mass = m.mass;
    b->inverse = 1 / total;
    b->momentum = m.momentum;
    Vec2 force = empty_sums();
    if (is_curved(c)) {
        force = add_group_turning(in->lag, c, DIAGONAL, in->parts[DIAGONAL], 1, -1);
        force = add_group_turning(force, c, AXIAL, in->parts[AXIAL], 1, -1);
        force = add_damping(force, c, -1, m.momentum);
        m.stress = (Stress){r.keep * m.stress.xx + half * r.source * in->excess_rise.x,
                            r.keep * m.stress.yy + half * r.source * in->excess_rise.y,
                            2 * r.keep * m.stress.xy};
    }
    if (is_curved(c) || r.forced)
        b->force = r.forced ? add_body_force(force, c, total) : force;
    b->stress = r.damped ? filtered(m.stress, in->roughness, c) : m.stress;
    if (r.damped)
        b->third = m.third;
}

/* The regularised moments after collision where G = 1. With no curvature stress to feed, the
 * equilibrium's higher moments need not be formed on their own. */
INLINE Moments relax_square(Stress arrived, Flow flow, Coefficients c, Relaxation r)
{
    const Real T0 = (Real)(1.0 / 3);
    const Vec2 p = flow.momentum, u = flow.velocity;
    const Stress excess = {arrived.xx - T0 * flow.mass - p.x * u.x,
                           arrived.yy - T0 * flow.mass - p.y * u.y, arrived.xy - p.x * u.y};
    Stress after = add_stress(arrived, -r.rate, excess);
    Vec d_yy = r.keep * excess.yy, shear = 2 * r.keep * excess.xy;
    if (r.forced) {
        const Stress body = body_stress(c, flow);
        after = add_stress(after, r.source, body);
        d_yy += r.source * body.yy;
        shear += 2 * r.source * body.xy;
    }
    const Vec carried = u.y * shear, xxy = u.y * (after.xx + T0) + u.x * shear;
    return (Moments){.stress = after,
                     .third = {carried + u.x * (after.yy + T0), xxy},
                     .xxyy = T0 * (after.xx + d_yy) + u.y * xxy + u.x * (carried + u.x * d_yy)};
}

/* Adds the stress that the mesh's curvature leaves. It is linear in the equilibrium's third
 * moments, of which xxx and yyy are G^11 and G^22 times the momentum. */
INLINE Stress add_curvature_stress(Stress doubled, Vec2 p, Vec2 third, Coefficients c, Real source)
{
    const Vec2 across = turn_in(c, AXIAL, EVEN_FIRST), along = turn_in(c, AXIAL, EVEN_SECOND);
    const Vec2 twist = coefficient_pair(c, shared_coefficients(MODEL_CORRECTED));
    const Vec2 slack = slack_in(c);
    const Vec xxy = third.y, xyy = third.x;
    const Real k = 4 * source;
    if (!is_skewed(c)) /* the brackets are the same for a whole row */
        return (Stress){doubled.xx + (k * across.x * (1 - slack.x)) * p.x + (k * along.x) * xyy,
                        doubled.yy + (k * twist.y) * xyy,
                        doubled.xy + (k * along.x * (1 - slack.y)) * p.y +
                            (k * (twist.y + across.x)) * xxy};
    const Stress g = spread_in(c);
    const Vec xxx = 3 * g.xx * p.x, yyy = 3 * g.yy * p.y;
    const Stress bent = {across.x * xxx + twist.x * xxy + along.x * xyy,
                         across.y * xxy + twist.y * xyy + along.y * yyy,
                         across.y * xxx + along.x * yyy + (twist.y + across.x) * xxy +
                             (along.y + twist.x) * xyy};
    return add_stress(doubled, k, bent);
}

/* The regularised moments after collision: the equilibrium's, the stress d, and the share of d that
 * the flow carries into the higher ones. */
INLINE Moments relax_curved(Stress known, Flow flow, Coefficients c, Relaxation r)
{
    /* First, since a branch further down would change which products the compiler fuses. */
    if (r.forced) {
        const Stress body = body_stress(c, flow);
        known = add_stress(known, r.source, (Stress){body.xx, body.yy, 2 * body.xy});
    }
    const Stress g = spread_in(c);
    const Vec2 p = flow.momentum, u = flow.velocity;
    const Vec2 flux = {g.xx + u.x * u.x, g.yy + u.y * u.y};
    const Vec skew = g.xy + g.xy, advected = p.x * u.x, pressed = flow.mass * g.xy;
    Stress equilibrium = {advected + flow.mass * g.xx, p.y * u.y + flow.mass * g.yy, p.x * u.y};
    Vec2 third = {p.x * flux.y, p.y * flux.x};
    if (is_skewed(c)) {
        equilibrium.xy += pressed;
        third = (Vec2){third.x + skew * p.y, third.y + skew * p.x};
    }

    Stress doubled = {known.xx - r.keep * equilibrium.xx, known.yy - r.keep * equilibrium.yy,
                      known.xy - 2 * r.keep * equilibrium.xy};
    doubled = add_curvature_stress(doubled, p, third, c, r.source);

    Moments m = {.stress = {equilibrium.xx + doubled.xx, equilibrium.yy + doubled.yy,
                            equilibrium.xy + half * doubled.xy},
                 .third = {third.x + u.x * doubled.yy + u.y * doubled.xy,
                           third.y + u.y * doubled.xx + u.x * doubled.xy}};
    m.xxyy = g.xx * doubled.yy - advected * flux.y + g.yy * m.stress.xx + u.x * m.third.x +
             u.y * m.third.y;
    if (is_skewed(c))
        m.xxyy += skew * (pressed + doubled.xy);
    return m;
}

INLINE Moments forced_by(Moments m, Vec2 force, Coefficients c)
{
    const Stress g = spread_in(c);
    m.momentum = add_vector(m.momentum, 1, force);
    m.third = (Vec2){m.third.x + half * g.yy * force.x, m.third.y + half * g.xx * force.y};
    if (is_skewed(c))
        m.third = (Vec2){m.third.x + g.xy * force.y, m.third.y + g.xy * force.x};
    return m;
}

INLINE Moments collide_corrected(const Balance *before, Coefficients c, Relaxation r, Flow *flow)
{
    const bool pushes = is_curved(c) || r.forced;
    *flow = flow_of(before, pushes);
    Moments after = is_curved(c) ? relax_curved(before->stress, *flow, c, r)
                                 : relax_square(before->stress, *flow, c, r);
    after.mass = before->mass;
    after.momentum = before->momentum;
    if (pushes)
        after = forced_by(after, before->force, c);
    if (r.damped)
        after.third = add_vector(after.third, (Real)damping.third_memory,
                                 difference(before->third, after.third));
    return after;
}

/* Keeps a share of the momentum in the cell, and returns what streams. */
INLINE Vec2 hold_back(Vec2 momentum, Coefficients c, bool damped, Leaving *out)
{
    const Vec2 slack = slack_in(c);
    const Vec sigma = slack.x * slack.y;
    Vec2 kept = {sigma * momentum.x, sigma * momentum.y};
    if (damped && is_skewed(c)) {
        const Vec crossing = (Real)(3 * damping.cross_keeping) * spread_in(c).xy;
        kept = (Vec2){kept.x + crossing * momentum.y, kept.y + crossing * momentum.x};
    }
    out->kept = kept;
    out->excess = (Vec2){slack.x * momentum.x - kept.x, slack.y * momentum.y - kept.y};
    return difference(momentum, kept);
}

INLINE void populations_of(Vec rest, Parts axial, Parts diagonal, Vec *n)
{
    const Vec *a = axial.of, *d = diagonal.of;
    const Vec corner = quarter * d[EVEN_FIRST];
    const Vec up = d[ODD_X] + d[ODD_Y], down = d[ODD_X] - d[ODD_Y];
    const Vec rising = corner + quarter * d[EVEN_SECOND],
              falling = corner - quarter * d[EVEN_SECOND];
    n[0] = rest;
    n[1] = half * (a[EVEN_FIRST] + a[ODD_X]);
    n[3] = n[1] - a[ODD_X];
    n[2] = half * (a[EVEN_SECOND] + a[ODD_Y]);
    n[4] = n[2] - a[ODD_Y];
    n[5] = rising + quarter * up;
    n[7] = rising - quarter * up;
    n[8] = falling + quarter * down;
    n[6] = falling - quarter * down;
}

/* `arrived` is the momentum before the force. */
INLINE Leaving depart(Moments m, Vec2 arrived, Coefficients c, bool damped)
{
    Leaving out = {0};
    const Vec2 p = is_curved(c) ? hold_back(m.momentum, c, damped, &out) : m.momentum;
    const Parts diagonal = {{m.xxyy, m.stress.xy, m.third.x, m.third.y}};
    const Parts axial = {
        {m.stress.xx - m.xxyy, m.stress.yy - m.xxyy, p.x - m.third.x, p.y - m.third.y}};
    if (is_curved(c)) {
        out.lag = add_damping(empty_sums(), c, 1, arrived);
        /* The parts that hold xxyy are ready last. */
        out.lag = add_turning(out.lag, c, DIAGONAL, EVEN_SECOND, diagonal.of[EVEN_SECOND]);
        out.lag = add_group_turning(out.lag, c, DIAGONAL, diagonal, 0, 1);
        out.lag = add_group_turning(out.lag, c, AXIAL, axial, 0, 1);
        out.lag = add_turning(out.lag, c, DIAGONAL, EVEN_FIRST, diagonal.of[EVEN_FIRST]);
        out.lag = add_group_turning(out.lag, c, AXIAL, axial, 1, 0);
    }
    populations_of(m.mass - m.stress.xx - axial.of[EVEN_SECOND], axial, diagonal, out.n);
    return out;
}

#endif
