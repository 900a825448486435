/* The cell update of scheme `corrected`, in the symbols of docs/method.md. Terms that vanish on
 * square or symmetric cells are skipped by tests on constants, since the compiler may not drop a
 * product with zero. */
#ifndef CURVLB_KERNELS_TUNED_CORRECTED_H
#define CURVLB_KERNELS_TUNED_CORRECTED_H

#include "kernels/tuned/cell.h"

typedef struct {
    Vec rest;
    Parts parts[2];
    Vec2 lag, kept;
    Vec kept_outflow; /* twice the divergence of K */
    Vec2 defect_rise; /* twice the slopes of D */
    Stress roughness; /* damped: second differences of the populations that carry each stress */
} Arrived;

typedef struct {
    Vec mass;
    Vec2 momentum;
    Stress stress;
    Vec2 third; /* xyy and xxy */
    Vec xxyy;
} Moments;

/* The momentum after collision, in its three roles. */
typedef struct {
    Vec2 kept, defect, streaming; /* K, D, and what the populations carry */
} Shares;

/* This scheme's own coefficients: minus Gamma^m_12, and sigma. */
enum { OWN_TWIST, OWN_KEPT_SHARE = 2 };

INLINE int own_index(int which) { return shared_coefficients(MODEL_CORRECTED) + which; }
INLINE Vec kept_share_in(Coefficients c) { return coefficient(c, own_index(OWN_KEPT_SHARE)); }

/* Its inertial coefficients act on moments, which an update has sooner than the axial parts. These
 * two sets take the places of the axial and the diagonal parts. */
INLINE Parts low_moments(Moments m)
{
    return (Parts){{m.stress.xx, m.stress.yy, m.momentum.x, m.momentum.y}};
}

INLINE Parts high_moments(Moments m)
{
    return (Parts){{m.xxyy, m.stress.xy, m.third.x, m.third.y}};
}

/* sigma = (1 - G^11)(1 - G^22), and the twist. It also makes the inertial coefficients those of
 * moments. */
INLINE void work_out_corrected(Model model, Vec2 half_twist, Vec source, Vec *cell)
{
    (void)model, (void)source;
    const Stress g = spread_in((Coefficients){.first = cell, .kind = CELLS_ANY});
    cell[own_index(OWN_KEPT_SHARE)] = (1 - 3 * g.xx) * (1 - 3 * g.yy);
    cell[own_index(OWN_TWIST)] = half_twist.x + half_twist.x;
    cell[own_index(OWN_TWIST) + 1] = half_twist.y + half_twist.y;
    UNROLLED
    for (int part = 0; part < PARTS; part++) {
        /* Each axial part is a low moment less this high one. */
        Vec *high = cell + inertial_index(DIAGONAL, part == EVEN_SECOND ? EVEN_FIRST : part);
        high[0] -= cell[inertial_index(AXIAL, part)];
        high[1] -= cell[inertial_index(AXIAL, part) + 1];
    }
}

/* m_pq = sum c_x^p c_y^q n, of the populations alone. */
INLINE Moments moments_of(const Arrived *in)
{
    const Vec *axial = in->parts[AXIAL].of, *diagonal = in->parts[DIAGONAL].of;
    Moments m = {.momentum = {axial[ODD_X] + diagonal[ODD_X], axial[ODD_Y] + diagonal[ODD_Y]},
                 .stress = {axial[EVEN_FIRST] + diagonal[EVEN_FIRST],
                            axial[EVEN_SECOND] + diagonal[EVEN_FIRST], diagonal[EVEN_SECOND]},
                 .third = {diagonal[ODD_X], diagonal[ODD_Y]},
                 .xxyy = diagonal[EVEN_FIRST]};
    m.mass = in->rest + axial[EVEN_SECOND] + m.stress.xx;
    return m;
}

/* force^m - (1/2) sum A^m_(-alpha) n_alpha */
INLINE Vec2 add_arriving_force(Vec2 force, Moments arrived, Coefficients c)
{
    force = add_group_inertial_force(force, c, DIAGONAL, high_moments(arrived), 1, -1);
    return add_group_inertial_force(force, c, AXIAL, low_moments(arrived), 1, -1);
}

/*     d_xx += f_n sigma L_(1,0)    d_yy += f_n sigma L_(0,1)    d_xy += f_s (L_(1,1) - L_(1,-1))
 *
 * Here and below, a stress called `doubled` holds twice its xy component. */
INLINE Stress filtered(Stress doubled, Stress roughness, Coefficients c)
{
    const Vec normal = (Real)damping.normal_filter * kept_share_in(c);
    return (Stress){doubled.xx + normal * roughness.xx, doubled.yy + normal * roughness.yy,
                    doubled.xy + (Real)(2 * damping.shear_filter) * roughness.xy};
}

/*     m_0 = sum n - div K        R = J + m_0        p = sum c n + K
 *     Phi = lag - (1/2) sum A_(-alpha) n_alpha - epsilon p + R a
 *
 * On square cells the balance holds the stress m_mn that arrived. On others it holds, doubled, the
 * share of d that is known so far: (1 - 1/tau) m_mn, and k times the slope of D in xx and yy. */
INLINE void balance_corrected(const Arrived *in, Coefficients c, Relaxation r, Balance *b)
{
    Moments m = moments_of(in);
    if (is_curved(c))
        m.mass -= half * in->kept_outflow;
    const Vec total = area_in(c) + m.mass;
    b->mass = m.mass;
    b->inverse = 1 / total;
    Vec2 force = empty_sums();
    if (is_curved(c)) {
        force = add_arriving_force(in->lag, m, c);
        m.momentum = add_vector(m.momentum, 1, in->kept);
        force = add_damping(force, c, -1, m.momentum);
        m.stress = (Stress){r.keep * m.stress.xx + r.half_source * in->defect_rise.x,
                            r.keep * m.stress.yy + r.half_source * in->defect_rise.y,
                            r.twice_keep * m.stress.xy};
    }
    b->momentum = m.momentum;
    if (is_curved(c) || r.forced)
        b->force = r.forced ? add_body_force(force, c, total) : force;
    b->stress = r.damped ? filtered(m.stress, in->roughness, c) : m.stress;
    if (r.damped)
        b->third = m.third;
}

/* The regularised moments after collision where G = 1. With no curvature stress to feed, the
 * equilibrium's higher moments need not be formed on their own. With ' for after the collision:
 *
 *     E = T0 m_0 I + R U U        d = (1 - 1/tau)(m - E) + k S        m' = E + d
 *     xxy' = V (xx' + T0) + 2 U d_xy        xyy' = U (yy' + T0) + 2 V d_xy
 *     xxyy' = T0 (xx' + d_yy) + V xxy' + U (2 V d_xy + U d_yy) */
INLINE Moments relax_square(Stress arrived, Flow flow, Coefficients c, Relaxation r)
{
    const Real T0 = (Real)(1.0 / 3);
    const Vec2 p = flow.momentum, u = flow.velocity;
    const Stress departure = {arrived.xx - T0 * flow.mass - p.x * u.x,
                              arrived.yy - T0 * flow.mass - p.y * u.y, arrived.xy - p.x * u.y};
    Stress after = add_stress(arrived, -r.rate, departure);
    Vec d_yy = r.keep * departure.yy, shear = r.twice_keep * departure.xy;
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
 * moments Q, of which xxx and yyy are G^11 and G^22 times the momentum.
 *
 *     X^m = Gamma^m_11 Q_xxx + 2 Gamma^m_12 Q_xxy + Gamma^m_22 Q_xyy
 *     Y^m = Gamma^m_11 Q_xxy + 2 Gamma^m_12 Q_xyy + Gamma^m_22 Q_yyy
 *     d_xx -= 2 k X^1        d_yy -= 2 k Y^2        d_xy -= k (X^2 + Y^1)
 *
 * `across` is -Gamma^m_11 / 2, `along` is -Gamma^m_22 / 2, and `twist` is -Gamma^m_12. */
INLINE Stress add_curvature_stress(Stress doubled, Vec2 p, Vec2 third, Coefficients c, Relaxation r)
{
    const Vec2 across = inertial_in(c, AXIAL, EVEN_FIRST),
               along = inertial_in(c, AXIAL, EVEN_SECOND);
    const Vec2 twist = coefficient_pair(c, own_index(OWN_TWIST));
    const Stress g = spread_in(c);
    const Vec k = r.four_sources;
    const Vec2 spread = {r.twelve_sources * g.xx, r.twelve_sources * g.yy};
    if (!is_skewed(c)) /* the brackets are the same for a whole row */
        return (Stress){doubled.xx + (across.x * spread.x) * p.x + (k * along.x) * third.x,
                        doubled.yy + (k * twist.y) * third.x,
                        doubled.xy + (along.x * spread.y) * p.y +
                            (k * (twist.y + across.x)) * third.y};
    const Vec xxx = spread.x * p.x, yyy = spread.y * p.y, xyy = k * third.x, xxy = k * third.y;
    return (Stress){doubled.xx + across.x * xxx + along.x * xyy + twist.x * xxy,
                    doubled.yy + along.y * yyy + twist.y * xyy + across.y * xxy,
                    doubled.xy + across.y * xxx + along.x * yyy + (along.y + twist.x) * xyy +
                        (twist.y + across.x) * xxy};
}

/* The regularised moments after collision: the equilibrium's, the stress d, and the share of d that
 * the flow carries into the higher ones. With ' for after the collision:
 *
 *     E = m_0 T0 G + R U U        d = known - (1 - 1/tau) E + k S        m' = E + d
 *     Q_xyy = R U (b + V^2) + 2 s R V        xyy' = Q_xyy + U d_yy + 2 V d_xy
 *     Q_xxy = R V (a + U^2) + 2 s R U        xxy' = Q_xxy + V d_xx + 2 U d_xy
 *     xxyy' = a d_yy + b xx' - R U^2 (b + V^2) + 2 s (m_0 s + 2 d_xy) + U xyy' + V xxy'
 *
 * The last is E_xxyy and its share of d, in terms that are at hand. */
INLINE Moments relax_curved(Stress known, Flow flow, Coefficients c, Relaxation r)
{
    /* First, since a branch further down would change which products the compiler fuses. */
    if (r.forced) {
        const Stress body = body_stress(c, flow);
        known = add_stress(known, r.source, (Stress){body.xx, body.yy, 2 * body.xy});
    }
    const Stress g = spread_in(c);
    const Vec2 p = flow.momentum, u = flow.velocity;
    /* The cubic terms cancel errors that only the compressible form has. */
    const Vec2 flux =
        r.incompressible ? (Vec2){g.xx, g.yy} : (Vec2){g.xx + u.x * u.x, g.yy + u.y * u.y};
    const Vec skew = g.xy + g.xy, advected = p.x * u.x, pressed = flow.mass * g.xy;
    Stress equilibrium = {advected + flow.mass * g.xx, p.y * u.y + flow.mass * g.yy, p.x * u.y};
    Vec2 third = {p.x * flux.y, p.y * flux.x};
    if (is_skewed(c)) {
        equilibrium.xy += pressed;
        third = (Vec2){third.x + skew * p.y, third.y + skew * p.x};
    }

    Stress doubled = {known.xx - r.keep * equilibrium.xx, known.yy - r.keep * equilibrium.yy,
                      known.xy - r.twice_keep * equilibrium.xy};
    doubled = add_curvature_stress(doubled, p, third, c, r);

    Moments m = {.stress = {equilibrium.xx + doubled.xx, equilibrium.yy + doubled.yy,
                            equilibrium.xy + half * doubled.xy},
                 .third = {third.x + u.x * doubled.yy + u.y * doubled.xy,
                           third.y + u.y * doubled.xx + u.x * doubled.xy}};
    m.xxyy = g.xx * doubled.yy - advected * flux.y + g.yy * m.stress.xx;
    if (is_skewed(c))
        m.xxyy += skew * (pressed + doubled.xy);
    m.xxyy = m.xxyy + u.x * m.third.x + u.y * m.third.y;
    return m;
}

/* The moments of second order and above, without the force's share. */
INLINE Moments relax(const Balance *before, Flow flow, Coefficients c, Relaxation r)
{
    return is_curved(c) ? relax_curved(before->stress, flow, c, r)
                        : relax_square(before->stress, flow, c, r);
}

/* P = p + Phi      xyy += (b Phi^1 + 2 s Phi^2) / 2      xxy += (a Phi^2 + 2 s Phi^1) / 2 */
INLINE Moments forced_by(Moments m, Vec2 force, Coefficients c)
{
    const Stress g = spread_in(c);
    m.momentum = add_vector(m.momentum, 1, force);
    m.third = (Vec2){m.third.x + half * g.yy * force.x, m.third.y + half * g.xx * force.y};
    if (is_skewed(c))
        m.third = (Vec2){m.third.x + g.xy * force.y, m.third.y + g.xy * force.x};
    return m;
}

/* All nine moments after collision, from the relaxed ones. The damped form has
 * xxy' += w (m_xxy - xxy'), and likewise for xyy. */
INLINE Moments completed(Moments m, const Balance *before, Coefficients c, Relaxation r)
{
    m.mass = before->mass;
    m.momentum = before->momentum;
    if (is_curved(c) || r.forced)
        m = forced_by(m, before->force, c);
    if (r.damped)
        m.third =
            add_vector(m.third, (Real)damping.third_memory, difference(before->third, m.third));
    return m;
}

/* Keeps a share of the momentum in the cell. beta is 0 in the plain form, and y is as x.
 *
 *     K^1 = sigma P^1 + beta G^12 P^2        D_x = (1 - G^11) P^1 - K^1 */
INLINE Shares split_momentum(Vec2 momentum, Coefficients c, bool damped)
{
    const Stress g = spread_in(c);
    const Vec sigma = kept_share_in(c);
    Vec2 kept = {sigma * momentum.x, sigma * momentum.y};
    if (damped && is_skewed(c)) {
        const Vec crossing = (Real)(3 * damping.cross_keeping) * g.xy;
        kept = (Vec2){kept.x + crossing * momentum.y, kept.y + crossing * momentum.x};
    }
    const Vec2 streaming = difference(momentum, kept);
    const Vec2 defect = {streaming.x - 3 * g.xx * momentum.x, streaming.y - 3 * g.yy * momentum.y};
    return (Shares){kept, defect, streaming};
}

/* lag^m - (1/2) sum A^m_alpha n'_alpha: the leaving populations' share in the next step's force,
 * summed in the order in which their moments are ready. */
INLINE Vec2 add_leaving_force(Vec2 lag, Moments leaving, Coefficients c)
{
    lag = add_group_inertial_force(lag, c, AXIAL, low_moments(leaving), 0, 1);
    lag = add_group_inertial_force(lag, c, AXIAL, low_moments(leaving), 1, 0);
    lag = add_inertial_force(lag, c, DIAGONAL, EVEN_SECOND, leaving.stress.xy);
    lag = add_group_inertial_force(lag, c, DIAGONAL, high_moments(leaving), 0, 1);
    return add_inertial_force(lag, c, DIAGONAL, EVEN_FIRST, leaving.xxyy);
}

/* The inverse of moments_of:
 *
 *     n_(0,0) = m_0 - xx - yy + xxyy
 *     n_(c,0) = (xx - xxyy + c (x - xyy)) / 2        n_(0,c) = (yy - xxyy + c (y - xxy)) / 2
 *     n_(c,e) = (xxyy + c e xy + c xyy + e xxy) / 4 */
INLINE void populations_of(Moments m, Vec *n)
{
    const Vec2 even = {m.stress.xx - m.xxyy, m.stress.yy - m.xxyy};
    const Vec2 odd = difference(m.momentum, m.third);
    const Vec up = m.third.x + m.third.y, down = m.third.x - m.third.y;
    n[0] = m.mass - m.stress.xx - even.y;
    n[1] = half * (even.x + odd.x);
    n[3] = n[1] - odd.x;
    n[2] = half * (even.y + odd.y);
    n[4] = n[2] - odd.y;
    const Vec corner = quarter * m.xxyy;
    const Vec rising = corner + quarter * m.stress.xy, falling = corner - quarter * m.stress.xy;
    n[5] = rising + quarter * up;
    n[7] = rising - quarter * up;
    n[8] = falling + quarter * down;
    n[6] = falling - quarter * down;
}

#endif
