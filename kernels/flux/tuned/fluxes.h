/* The arithmetic of reference.c, for a vector of faces or cells. */
#ifndef CURVLB_KERNELS_FLUX_TUNED_FLUXES_H
#define CURVLB_KERNELS_FLUX_TUNED_FLUXES_H

#include "kernels/flux/grid.h"
#include "kernels/tuned/vector.h"

typedef int64_t Mask __attribute__((vector_size(VECTOR_BYTES)));
typedef uint64_t Bits __attribute__((vector_size(VECTOR_BYTES)));

INLINE Vec either(Mask is_first, Vec first, Vec second)
{
    return (Vec)((is_first & (Mask)first) | (~is_first & (Mask)second));
}
#define WHERE(condition, first, second) either((Mask)(condition), first, second)

INLINE Vec magnitude(Vec a) { return (Vec)((Bits)a << 1 >> 1); }

INLINE Vec root(Vec a)
{
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        a[lane] = __builtin_sqrt(a[lane]);
    return a;
}

INLINE Vec cubed(Vec a) { return a * a * a; }
INLINE Vec sixth_power(Vec a) { return cubed(a * a); }

/* x^(-1/6). A sixth of the bits gives it within 4%, and each of Newton's steps squares the error.
 */
INLINE Vec inverse_sixth_root(Vec x)
{
    Bits sixth = ((Bits)x >> 3) + ((Bits)x >> 5);
    sixth += sixth >> 4;
    sixth += sixth >> 8;
    sixth += sixth >> 16;
    Vec y = (Vec)(0x4a97000000000000U - sixth);
    UNROLLED
    for (int step = 0; step < 4; step++)
        y *= 7.0 / 6 - x * (1.0 / 6) * sixth_power(y);
    return y;
}

/* `numbers` is the first site's first, as site_number gives it. */
INLINE Vec number_of(const double *numbers, int number)
{
    return *(const Vec *)(numbers + (ptrdiff_t)number * SITE_GROUP);
}

INLINE Vec2 vector_of(const double *numbers, int number)
{
    return (Vec2){number_of(numbers, number), number_of(numbers, number + 1)};
}

typedef struct {
    Vec far_first, first, second, far_second, beside;
} Line;

typedef struct {
    Line of[UNKNOWNS];
} Stencil;

INLINE Stencil stencil_at(const double *at, ptrdiff_t plane, ptrdiff_t across, ptrdiff_t along)
{
    Stencil stencil;
    UNROLLED
    for (int k = 0; k < UNKNOWNS; k++) {
        const double *q = at + k * plane, *before = q - across;
        stencil.of[k] =
            (Line){load(before - across, 1), load(before, 1), load(q, 1), load(q + across, 1),
                   (load(q + along, 1) - load(q - along, 1)) +
                       (load(before + along, 1) - load(before - along, 1))};
    }
    return stencil;
}

typedef struct {
    Vec left, right;
} Sides;

INLINE Sides reconstructed(Line q, bool is_compact)
{
    const Vec share = (is_compact ? compact_share : 1.0 / 3) * (q.second - q.first);
    if (is_compact)
        return (Sides){q.first + share, q.second - share};
    return (Sides){q.first + share + (1.0 / 6) * (q.first - q.far_first),
                   q.second - share - (1.0 / 6) * (q.far_second - q.second)};
}

/* Only the upwind side is needed, so only that is limited. */
INLINE Vec carried_chi(Line chi, Vec mass, bool is_compact)
{
    const Vec near = WHERE(mass > 0, chi.first, chi.second);
    const Vec ahead = WHERE(mass > 0, chi.second, chi.first) - near;
    if (is_compact)
        return near + compact_share * ahead;
    const Vec behind = near - WHERE(mass > 0, chi.far_first, chi.far_second);
    return near + 0.5 * (ahead + behind) * (ahead * behind + limiter_floor) /
                      (ahead * ahead + behind * behind + 2 * limiter_floor);
}

/* What the second cell gains, and the chi that the first does. */
enum { FIRST_CHI = UNKNOWNS, GAINS };
typedef struct {
    Vec of[GAINS];
} Gains;

INLINE Vec2 gradient_of(const double *face, Line q)
{
    const Vec2 across = vector_of(face, FACE_ACROSS), along = vector_of(face, FACE_ALONG);
    const Vec jump = q.second - q.first;
    return (Vec2){across.x * jump + along.x * q.beside, across.y * jump + along.y * q.beside};
}

INLINE Gains face_gains(FluxFluid fluid, const double *face, Stencil q, bool is_compact)
{
    const Vec2 n = vector_of(face, FACE_NORMAL);
    const Vec length = number_of(face, FACE_LENGTH);
    const Sides p = reconstructed(q.of[FLUX_P], is_compact),
                u = reconstructed(q.of[FLUX_U], is_compact),
                v = reconstructed(q.of[FLUX_V], is_compact);
    const Sides w = {n.x * u.left + n.y * v.left, n.x * u.right + n.y * v.right};
    const Vec2 mean = {0.5 * (u.left + u.right), 0.5 * (v.left + v.right)};
    const Vec c = root(fluid.sound * fluid.sound + dot2(mean, mean));
    const Vec pressure = 0.5 * (p.left + p.right) - (1.0 / 6) * c * (w.right - w.left);
    const Vec upwinding = 0.5 * number_of(face, FACE_UPWINDING) / c, rise = p.right - p.left;
    const Vec2 streamed = {mean.x - upwinding * (w.right * u.right - w.left * u.left + n.x * rise),
                           mean.y - upwinding * (w.right * v.right - w.left * v.left + n.y * rise)};
    const Vec mass = dot2(n, streamed);

    /* One division serves f_v1 where chi is positive, and f_n where it is negative. */
    const Line chis = q.of[FLUX_CHI];
    const Vec chi = 0.5 * (chis.first + chis.second), cube = cubed(chi);
    const Vec damped =
        chi * WHERE(chi < 0, 16 + cube, cube) / WHERE(chi < 0, 16 - cube, cube + sa_v1_cubed);
    const Vec viscosity = fluid.viscosity * (1 + WHERE(chi < 0, splat(0), damped));
    const Vec2 du = gradient_of(face, q.of[FLUX_U]), dv = gradient_of(face, q.of[FLUX_V]);
    const Vec shear = du.y + dv.x;
    const Vec2 strain = {2 * n.x * du.x + n.y * shear, n.x * shear + 2 * n.y * dv.y};

    const Vec slope = sa_per_sigma * fluid.viscosity * dot2(n, gradient_of(face, chis));
    const Vec spread = 1 + WHERE(chi < 0, damped, chi), lean = sa_b2 * (chi - chis.first);
    const Vec carried = carried_chi(chis, mass, is_compact);
    return (Gains){{length * mass,
                    length * (mass * streamed.x + n.x * pressure - viscosity * strain.x),
                    length * (mass * streamed.y + n.y * pressure - viscosity * strain.y),
                    length * (mass * (carried - chis.second) - (spread - lean) * slope),
                    length * ((spread + lean) * slope - mass * (carried - chis.first))}};
}

INLINE Vec curl_at(const double *numbers, const double *at, ptrdiff_t plane, ptrdiff_t width)
{
    const double *u = at + FLUX_U * plane, *v = at + FLUX_V * plane;
    const Vec2 by_i = vector_of(numbers, CELL_DUALS), by_j = vector_of(numbers, CELL_DUALS + 2);
    return by_i.x * (load(v + width, 1) - load(v - width, 1)) -
           by_i.y * (load(u + width, 1) - load(u - width, 1)) +
           by_j.x * (load(v + 1, 1) - load(v - 1, 1)) - by_j.y * (load(u + 1, 1) - load(u - 1, 1));
}

INLINE Vec source_at(FluxFluid fluid, const double *numbers, Vec chi, Vec vorticity)
{
    const Vec rate = fluid.viscosity * chi * number_of(numbers, CELL_NEARNESS);
    const Vec mixing = rate * (1 / (sa_kappa * sa_kappa)), cube = cubed(chi);
    const Vec extra = mixing * (1 - chi * (cube + sa_v1_cubed) / (cube + sa_v1_cubed + chi * cube));
    const Vec S = vorticity +
                  WHERE(extra >= -0.7 * vorticity, extra,
                        vorticity * (0.49 * vorticity + 0.9 * extra) / (-0.5 * vorticity - extra));
    const Vec r = WHERE(mixing < 10 * S, mixing / S, splat(10));
    const Vec g = r + 0.3 * (sixth_power(r) - r);
    const Vec f_w = g * inverse_sixth_root((sixth_power(g) + 64) * (1.0 / 65));
    return number_of(numbers, CELL_AREA) * chi *
           WHERE(chi > 0, sa_b1 * number_of(numbers, CELL_TRIP) * S - sa_w1 * f_w * rate,
                 sa_w1 * rate - 0.2 * sa_b1 * vorticity);
}

#endif
