/* The vector type of this compilation: REAL_BITS sets its element, and the target its width. */
#ifndef CURVLB_KERNELS_TUNED_VECTOR_H
#define CURVLB_KERNELS_TUNED_VECTOR_H

#include <stddef.h>

#if REAL_BITS == 32
typedef float Real;
#else
typedef double Real;
#endif

#if defined(__AVX512F__)
#define VECTOR_BYTES 64
#elif defined(__AVX2__)
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif

#if defined(__x86_64__) && !defined(__AVX512F__)
enum { REGISTERS = 16 };
#else
enum { REGISTERS = 32 };
#endif

/* Everything here is specialised by constant arguments, so it must all inline and unroll. */
#define INLINE static inline __attribute__((always_inline))
#ifdef __clang__
#define UNROLLED _Pragma("clang loop unroll(full)")
#else
#define UNROLLED _Pragma("GCC unroll 80")
#endif

#define ROLLED _Pragma("GCC unroll 1")

typedef Real Vec __attribute__((vector_size(VECTOR_BYTES)));
typedef Real LooseVec __attribute__((vector_size(VECTOR_BYTES), aligned(sizeof(Real))));
enum { LANES = VECTOR_BYTES / sizeof(Real) };

typedef struct {
    Vec x, y;
} Vec2;

typedef struct {
    Vec xx, yy, xy;
} Stress;

static const Real half = (Real)0.5, quarter = (Real)0.25;

/* Subtracting zero changes no number, so it compiles to a bare broadcast. */
INLINE Vec splat(Real number) { return number - (Vec){0}; }

/* `gap` is the distance between two cells' values: 1 except in AoS. */
INLINE Vec load(const Real *first, ptrdiff_t gap)
{
    if (gap == 1)
        return *(const LooseVec *)first;
    Vec lanes = {0};
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        lanes[lane] = first[lane * gap];
    return lanes;
}

/* Stops the compiler from loading a value again for each use: most loads straddle two lines. */
INLINE Vec held(Vec lanes)
{
#ifdef __x86_64__
    __asm__("" : "+v"(lanes));
#elif defined(__aarch64__)
    __asm__("" : "+w"(lanes));
#else
    __asm__("" : "+m"(lanes));
#endif
    return lanes;
}

INLINE Vec2 held_pair(Vec2 pair) { return (Vec2){held(pair.x), held(pair.y)}; }

/* Keeps a pointer in a register of its own. An index added to it would cost a micro-op per use. */
INLINE Real *opaque(const Real *pointer)
{
    __asm__("" : "+r"(pointer));
    return (Real *)pointer;
}

/* Keeps the compiler from starting early on what follows, which would take more registers. */
INLINE void keep_order(void) { __asm__ volatile(""); }

INLINE void spare_registers(void)
{
    if (REGISTERS <= 16)
        keep_order();
}

INLINE void store(Real *first, ptrdiff_t gap, Vec lanes)
{
    if (gap == 1) {
        *(Vec *)first = lanes;
        return;
    }
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        first[lane * gap] = lanes[lane];
}

/* sum + factor * term for a constant factor. Without this, IEEE rules keep a product with zero. */
INLINE Vec add_multiple(Vec sum, double factor, Vec term)
{
    return factor == 0 ? sum : sum + (Real)factor * term;
}

/* Adding to minus zero changes no number, so a sum that starts here loses its first addition. */
INLINE Vec empty_sum(void) { return -(Vec){0}; }
INLINE Vec2 empty_sums(void) { return (Vec2){empty_sum(), empty_sum()}; }

INLINE Stress add_stress(Stress sum, Vec factor, Stress term)
{
    return (Stress){sum.xx + factor * term.xx, sum.yy + factor * term.yy,
                    sum.xy + factor * term.xy};
}

INLINE Vec2 times(Vec factor, Vec2 a) { return (Vec2){factor * a.x, factor * a.y}; }
INLINE Vec2 difference(Vec2 a, Vec2 b) { return (Vec2){a.x - b.x, a.y - b.y}; }
INLINE Vec dot2(Vec2 a, Vec2 b) { return a.x * b.x + a.y * b.y; }
INLINE Vec add_square(Vec sum, Vec2 a) { return sum + a.x * a.x + a.y * a.y; }

INLINE Vec2 add_vector(Vec2 sum, Real factor, Vec2 term)
{
    return (Vec2){sum.x + factor * term.x, sum.y + factor * term.y};
}

#endif
