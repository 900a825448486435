/* The coefficients of a vector of cells: how they are worked out, and how an update gets them. */
#ifndef CURVLB_KERNELS_TUNED_GEOMETRY_H
#define CURVLB_KERNELS_TUNED_GEOMETRY_H

#include "kernels/row.h"
#include "kernels/tuned/vector.h"

typedef struct {
    const Vec *first;
    bool curved; /* a constant: false on square cells, where most coefficients are known */
} Coefficients;

INLINE Vec coefficient(Coefficients c, int index) { return c.first[index]; }

INLINE Vec2 coefficient_pair(Coefficients c, int index)
{
    return (Vec2){coefficient(c, index), coefficient(c, index + 1)};
}

INLINE bool is_curved(Coefficients c) { return c.curved; }

INLINE Vec area_in(Coefficients c)
{
    return is_curved(c) ? coefficient(c, COEFFICIENT_AREA) : splat(1);
}

/* T0 G, the pressure's contravariant tensor per unit of mass. */
INLINE Stress spread_in(Coefficients c)
{
    const Vec third = splat((Real)(1.0 / 3));
    if (!is_curved(c))
        return (Stress){third, third, splat(0)};
    return (Stress){coefficient(c, COEFFICIENT_SPREAD), coefficient(c, COEFFICIENT_SPREAD + 1),
                    coefficient(c, COEFFICIENT_SPREAD + 2)};
}

INLINE Vec2 turn_in(Coefficients c, int alpha)
{
    return coefficient_pair(c, COEFFICIENT_TURN + 2 * (alpha - 1));
}

/* -(A_alpha + A_opposite) / 2: minus the Christoffel symbol along alpha, taken twice. */
INLINE Vec2 bend_in(Coefficients c, int alpha)
{
    const Vec2 ahead = turn_in(c, alpha), behind = turn_in(c, opposite_of(alpha));
    return (Vec2){ahead.x + behind.x, ahead.y + behind.y};
}

/* Adds the momentum that turning with the mesh takes from populations that leave or arrived. */
INLINE Vec2 add_turning(Model model, Coefficients c, Vec2 sum, const Vec *n, bool arrived)
{
    Vec2 other = {empty_sum(), empty_sum()}; /* two chains, to halve the latency */
    UNROLLED
    for (int alpha = 1; alpha < lattice_of(model)->directions; alpha++) {
        const Vec2 turn = turn_in(c, arrived ? opposite_of(alpha) : alpha);
        Vec2 *chain = alpha % 2 ? &sum : &other;
        *chain = (Vec2){chain->x + turn.x * n[alpha], chain->y + turn.y * n[alpha]};
    }
    return (Vec2){sum.x + other.x, sum.y + other.y};
}

typedef struct {
    Vec2 g1, g2;
} Frame;

typedef struct {
    const Real *centre;
    ptrdiff_t row_step, value_step;
} Frames;

INLINE Frame frame_at(Frames frames, int di, int dj)
{
    const Real *at = frames.centre + di * frames.row_step + dj;
    const ptrdiff_t step = frames.value_step;
    return (Frame){{load(at, 1), load(at + step, 1)},
                   {load(at + 2 * step, 1), load(at + 3 * step, 1)}};
}

INLINE Vec2 lattice_vector(Frame frame, int alpha)
{
    const int ci = step_i[alpha], cj = step_j[alpha];
    return (Vec2){add_multiple(add_multiple(empty_sum(), ci, frame.g1.x), cj, frame.g2.x),
                  add_multiple(add_multiple(empty_sum(), ci, frame.g1.y), cj, frame.g2.y)};
}

INLINE Vec2 difference(Vec2 a, Vec2 b) { return (Vec2){a.x - b.x, a.y - b.y}; }

INLINE void put_components(Vec *pair, Frame dual, Vec2 vector)
{
    pair[0] = dot2(dual.g1, vector);
    pair[1] = dot2(dual.g2, vector);
}

INLINE Frame scaled_dual(Frame f, Vec scale)
{
    return (Frame){{scale * f.g2.y, -scale * f.g2.x}, {-scale * f.g1.y, scale * f.g1.x}};
}

INLINE Vec magnitude(Vec number)
{
    typedef __typeof__(number < 0) Bits;
    return (Vec)((Bits)number & ~(Bits)empty_sum());
}

/* Fills in the shared coefficients, and returns Gamma^m_12 on D2Q9. */
INLINE Vec2 work_out_shared(Model model, Frames frames, const Fluid *fluid, bool forced, Vec *out)
{
    Vec twist[2] = {{0}};
    const Frame here = frame_at(frames, 0, 0);
    const Vec signed_area = here.g1.x * here.g2.y - here.g1.y * here.g2.x;
    const Vec inverse = 1 / signed_area;
    const Vec g11 = dot2(here.g1, here.g1), g22 = dot2(here.g2, here.g2);
    const Vec scale = (Real)lattice_of(model)->temperature * inverse * inverse;
    const Frame half_dual = scaled_dual(here, half * inverse);
    out[COEFFICIENT_AREA] = magnitude(signed_area);
    out[COEFFICIENT_SPREAD] = scale * g22;
    out[COEFFICIENT_SPREAD + 1] = scale * g11;
    out[COEFFICIENT_SPREAD + 2] = -scale * dot2(here.g1, here.g2);

    if (lattice_kind_of(model) == LATTICE_D2Q9) {
        const Frame up = frame_at(frames, 1, 0), down = frame_at(frames, -1, 0);
        const Frame right = frame_at(frames, 0, 1), left = frame_at(frames, 0, -1);
        const Frame across = {difference(up.g1, down.g1), difference(up.g2, down.g2)};
        const Frame along = {difference(right.g1, left.g1), difference(right.g2, left.g2)};
        const Vec change1 = dot2(across.g1, across.g1) + dot2(along.g1, along.g1);
        const Vec change2 = dot2(across.g2, across.g2) + dot2(along.g2, along.g2);
        out[COEFFICIENT_DAMPING] = (change1 * g22 + change2 * g11) / (8 * g11 * g22);
        put_components(twist, half_dual, along.g1);
    }
    UNROLLED
    for (int alpha = 1; alpha < lattice_of(model)->directions; alpha++) {
        const Frame there = frame_at(frames, step_i[alpha], step_j[alpha]);
        put_components(out + COEFFICIENT_TURN + (ptrdiff_t)2 * (alpha - 1), half_dual,
                       difference(lattice_vector(here, alpha), lattice_vector(there, alpha)));
    }
    if (forced) {
        const Point a = fluid->acceleration;
        put_components(out + COEFFICIENT_ACCELERATION, half_dual,
                       (Vec2){splat((Real)(2 * a.x)), splat((Real)(2 * a.y))});
        out[COEFFICIENT_ACCELERATION + 1] += (Real)fluid->acceleration_along_j;
    }
    return (Vec2){twist[0], twist[1]};
}

#endif
