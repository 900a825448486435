/* Works out the coefficients that every model has, from the bases round a vector of cells. */
#ifndef CURVLB_KERNELS_TUNED_METRIC_H
#define CURVLB_KERNELS_TUNED_METRIC_H

#include "kernels/tuned/coefficients.h"

typedef struct {
    Vec2 g1, g2;
} Frame;

/* The cells that a loop has reached, in each row of the basis. */
typedef struct {
    const Real *rows[2 * MOST_REACH + 2];
} Frames;

enum { BASIS_STEP = PLANE_BYTES / sizeof(Real) };

INLINE Frames frames_of(Model model, const BasisRows *basis)
{
    const int reach = lattice_of(model)->reach;
    Frames frames;
    UNROLLED
    for (int di = -MOST_REACH; di <= MOST_REACH + 1; di++)
        frames.rows[MOST_REACH + di] =
            (const Real *)basis->window[clamp_int(di, -reach, reach + 1)];
    return frames;
}

INLINE void pass_frames(Model model, Frames *frames, int cells)
{
    const int reach = lattice_of(model)->reach;
    UNROLLED
    for (int di = -reach; di <= reach + 1; di++)
        frames->rows[MOST_REACH + di] = opaque(frames->rows[MOST_REACH + di] + cells);
}

INLINE void prefetch_frames(Model model, const Frames *frames)
{
    UNROLLED
    for (ptrdiff_t value = 0; value < BASIS_VALUES; value++)
        __builtin_prefetch(
            frames->rows[MOST_REACH + lattice_of(model)->reach + 1] + value * BASIS_STEP, 0, 2);
}

INLINE Frame frame_at(const Frames *frames, int di, int dj)
{
    const Real *at = frames->rows[MOST_REACH + di] + dj;
    const ptrdiff_t step = BASIS_STEP;
    return (Frame){{load(at, 1), load(at + step, 1)},
                   {load(at + 2 * step, 1), load(at + 3 * step, 1)}};
}

/* e_alpha over its speed, for the first of alpha and its opposite. */
INLINE Vec2 heading(Frame frame, int group, int alpha)
{
    const int leader = min_int(alpha, opposite_of(alpha));
    const int ci = step_i[leader] / speed_of(group), cj = step_j[leader] / speed_of(group);
    return (Vec2){add_multiple(add_multiple(empty_sum(), cj, frame.g2.x), ci, frame.g1.x),
                  add_multiple(add_multiple(empty_sum(), cj, frame.g2.y), ci, frame.g1.y)};
}

INLINE Vec cross2(Vec2 a, Vec2 b) { return a.x * b.y - a.y * b.x; }

/* The contravariant components, if the frame is scaled by one over its signed area. */
INLINE void put_components(Vec *pair, Frame scaled, Vec2 vector)
{
    pair[0] = cross2(vector, scaled.g2);
    pair[1] = cross2(scaled.g1, vector);
}

INLINE Frame scaled_frame(Frame f, Vec scale)
{
    return (Frame){{scale * f.g1.x, scale * f.g1.y}, {scale * f.g2.x, scale * f.g2.y}};
}

INLINE Vec magnitude(Vec number)
{
    typedef __typeof__(number < 0) Bits;
    return (Vec)((Bits)number & ~(Bits)empty_sum());
}

/* The Cartesian parts of e_alpha here less e_alpha a step on, over the group's speed. */
typedef struct {
    Parts x, y;
} Changes;

/* Each difference is taken before any sum, so that it is exact. */
INLINE Changes changes_of(const Frames *frames, Frame here, int group)
{
    Vec x[PARTS], y[PARTS];
    UNROLLED
    for (int k = 0; k < PARTS; k++) {
        const int alpha = first_in(group) + k;
        const Vec2 start = heading(here, group, alpha);
        const Vec2 end = heading(frame_at(frames, step_i[alpha], step_j[alpha]), group, alpha);
        const Vec2 change =
            alpha < opposite_of(alpha) ? difference(start, end) : difference(end, start);
        x[k] = change.x;
        y[k] = change.y;
    }
    return (Changes){parts_of(group, x), parts_of(group, y)};
}

INLINE Vec2 change_in(const Changes *changes, int part)
{
    return (Vec2){changes->x.of[part], changes->y.of[part]};
}

/*     -A^m_alpha / 2 = g^m . [e_alpha(q) - e_alpha(q + c_alpha)] / 2
 *
 * as a mean over each part's directions, with their signs. Returns the scaled frame that did it. */
INLINE Frame put_inertial_terms(int group, const Changes *changes, Frame here, Vec inverse_area,
                                Vec *out)
{
    const Real share = half * (Real)speed_of(group) / (Real)members_of(group);
    const Frame scaled = scaled_frame(here, share * inverse_area);
    UNROLLED
    for (int part = 0; part < PARTS; part++)
        put_components(out + inertial_index(group, part), scaled, change_in(changes, part));
    return scaled;
}

/* epsilon = (1/2) sum |delta_n g_m|^2 / |g_m|^2, which a model may cap as
 * epsilon / (1 + 4 epsilon). */
INLINE Vec damping_of(Model model, const Frames *frames, const Changes *axial, Vec2 g1_along,
                      Vec g11, Vec g22)
{
    const Vec2 g2_across = difference(frame_at(frames, -1, 0).g2, frame_at(frames, 1, 0).g2);
    const Vec change1 = add_square(dot2(g1_along, g1_along), change_in(axial, EVEN_FIRST));
    const Vec change2 = add_square(dot2(g2_across, g2_across), change_in(axial, EVEN_SECOND));
    const Vec above = change1 * g22 + change2 * g11, below = 8 * g11 * g22;
    return above / (model_table[model].caps_epsilon ? below + 4 * above : below);
}

/*     J = |g_1 x g_2|     G^11 = |g_2|^2 / J^2     G^22 = |g_1|^2 / J^2     G^12 = -g_1 . g_2 / J^2
 *
 * On D2Q9, returns -Gamma^m_12 / 2 = -g^m . delta_2 g_1 / 2. */
INLINE Vec2 work_out_shared(Model model, const Frames *frames, Vec *out)
{
    const Frame here = frame_at(frames, 0, 0);
    const Vec signed_area = cross2(here.g1, here.g2), inverse = 1 / signed_area;
    const Vec g11 = dot2(here.g1, here.g1), g22 = dot2(here.g2, here.g2);
    const Vec scale = (Real)lattice_of(model)->temperature * inverse * inverse;
    out[COEFFICIENT_AREA] = magnitude(signed_area);
    out[COEFFICIENT_SPREAD] = scale * g22;
    out[COEFFICIENT_SPREAD + 1] = scale * g11;
    out[COEFFICIENT_SPREAD + 2] = scale * (-(here.g1.x * here.g2.x) - here.g1.y * here.g2.y);

    Vec twist[2] = {{0}};
    UNROLLED
    for (int group = 0; group < groups_of(model); group++) {
        Changes changes = changes_of(frames, here, group);
        const Frame scaled = put_inertial_terms(group, &changes, here, inverse, out);
        if (group == AXIAL && lattice_kind_of(model) == LATTICE_D2Q9) {
            const Vec2 g1_along = difference(frame_at(frames, 0, -1).g1, frame_at(frames, 0, 1).g1);
            out[COEFFICIENT_DAMPING] = damping_of(model, frames, &changes, g1_along, g11, g22);
            put_components(twist, scaled, g1_along);
        }
    }
    return (Vec2){twist[0], twist[1]};
}

/* a^m = g^m . a */
INLINE void work_out_acceleration(const Frames *frames, const Fluid *fluid, Vec *out)
{
    const Frame here = frame_at(frames, 0, 0);
    const Point a = fluid->acceleration;
    put_components(out + COEFFICIENT_ACCELERATION, scaled_frame(here, 1 / cross2(here.g1, here.g2)),
                   (Vec2){splat((Real)a.x), splat((Real)a.y)});
    out[COEFFICIENT_ACCELERATION + 1] += (Real)fluid->acceleration_along_j;
}

#endif
