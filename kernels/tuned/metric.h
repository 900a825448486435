/* Works out the coefficients that every model has, from the bases round a vector of cells. */
#ifndef CURVLB_KERNELS_TUNED_METRIC_H
#define CURVLB_KERNELS_TUNED_METRIC_H

#include "kernels/tuned/coefficients.h"

typedef struct {
    Vec2 g1, g2;
} Frame;

typedef struct {
    const Real *centre;
    ptrdiff_t row_step, value_step;
} Frames;

INLINE Frame frame_at(const Frames *frames, int di, int dj)
{
    const Real *at = frames->centre + di * frames->row_step + dj;
    const ptrdiff_t step = frames->value_step;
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

INLINE void put_components(Vec *pair, Frame dual, Vec2 vector)
{
    pair[0] = dot2(dual.g1, vector);
    pair[1] = dot2(dual.g2, vector);
}

INLINE Frame scaled_dual(Frame f, Vec scale)
{
    return (Frame){{scale * f.g2.y, -(scale * f.g2.x)}, {-(scale * f.g1.y), scale * f.g1.x}};
}

INLINE Vec magnitude(Vec number)
{
    typedef __typeof__(number < 0) Bits;
    return (Vec)((Bits)number & ~(Bits)empty_sum());
}

/* Fills in a group's turns: minus half of A, in parts. Each difference is taken before any sum,
 * so that it is exact. Returns the Cartesian parts that they come from. */
INLINE void work_out_turns(const Frames *frames, Frame here, int group, Frame dual, Vec *out,
                           Vec2 *changes)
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
    const Parts in_x = parts_of(group, x), in_y = parts_of(group, y);
    UNROLLED
    for (int part = 0; part < PARTS; part++) {
        changes[part] = (Vec2){in_x.of[part], in_y.of[part]};
        put_components(out + turn_index(group, part), dual, changes[part]);
    }
}

/* On D2Q9, returns minus half of Gamma^m_12. */
INLINE Vec2 work_out_shared(Model model, const Frames *frames, Vec *out)
{
    const Frame here = frame_at(frames, 0, 0);
    const Vec signed_area = here.g1.x * here.g2.y - here.g1.y * here.g2.x;
    const Vec inverse = 1 / signed_area;
    const Vec g11 = dot2(here.g1, here.g1), g22 = dot2(here.g2, here.g2);
    const Vec scale = (Real)lattice_of(model)->temperature * inverse * inverse;
    out[COEFFICIENT_AREA] = magnitude(signed_area);
    out[COEFFICIENT_SPREAD] = scale * g22;
    out[COEFFICIENT_SPREAD + 1] = scale * g11;
    out[COEFFICIENT_SPREAD + 2] = -(scale * dot2(here.g1, here.g2));

    Vec twist[2] = {{0}};
    UNROLLED
    for (int group = 0; group < groups_of(model); group++) {
        const Real share = half * (Real)speed_of(group) / (Real)members_of(group);
        const Frame dual = scaled_dual(here, share * inverse);
        Vec2 changes[PARTS];
        work_out_turns(frames, here, group, dual, out, changes);
        if (group > 0 || lattice_kind_of(model) != LATTICE_D2Q9)
            continue;
        const Vec2 g1_along = difference(frame_at(frames, 0, -1).g1, frame_at(frames, 0, 1).g1);
        const Vec2 g2_across = difference(frame_at(frames, -1, 0).g2, frame_at(frames, 1, 0).g2);
        const Vec change1 = add_square(dot2(g1_along, g1_along), changes[EVEN_FIRST]);
        const Vec change2 = add_square(dot2(g2_across, g2_across), changes[EVEN_SECOND]);
        out[COEFFICIENT_DAMPING] = (change1 * g22 + change2 * g11) / (8 * g11 * g22);
        put_components(twist, dual, g1_along);
    }
    return (Vec2){twist[0], twist[1]};
}

INLINE void work_out_acceleration(const Frames *frames, const Fluid *fluid, Vec *out)
{
    const Frame here = frame_at(frames, 0, 0);
    const Point a = fluid->acceleration;
    put_components(out + COEFFICIENT_ACCELERATION,
                   scaled_dual(here, 1 / (here.g1.x * here.g2.y - here.g1.y * here.g2.x)),
                   (Vec2){splat((Real)a.x), splat((Real)a.y)});
    out[COEFFICIENT_ACCELERATION + 1] += (Real)fluid->acceleration_along_j;
}

#endif
