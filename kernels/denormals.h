/* The floating-point mode that kernels run in. A disturbance that spreads into fluid at rest has a
 * front of denormal numbers, which are slow, so they are flushed. Vectors run past the ends of rows
 * and divide by zero there, so no exception may trap, and the host's flags are put back. */
#ifndef CURVLB_KERNELS_DENORMALS_H
#define CURVLB_KERNELS_DENORMALS_H

#if defined(__x86_64__)
#include <xmmintrin.h>
/* Flush to zero, denormals are zero, and every exception masked. */
enum { SET_BITS = 0x8040 | 0x1f80, CLEARED_BITS = 0 };
static inline unsigned floating_mode(void) { return _mm_getcsr(); }
static inline void set_floating_mode(unsigned mode) { _mm_setcsr(mode); }
#elif defined(__aarch64__)
enum { SET_BITS = 1 << 24, CLEARED_BITS = 0x9f00 };
static inline unsigned floating_mode(void)
{
    unsigned long mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return (unsigned)mode;
}
static inline void set_floating_mode(unsigned mode)
{
    __asm__ volatile("msr fpcr, %0" : : "r"((unsigned long)mode));
}
#else
enum { SET_BITS = 0, CLEARED_BITS = 0 };
static inline unsigned floating_mode(void) { return 0; }
static inline void set_floating_mode(unsigned mode) { (void)mode; }
#endif

typedef unsigned FloatingMode;

/* Returns the mode to restore. */
static inline FloatingMode enter_kernel_mode(void)
{
    const unsigned mode = floating_mode();
    set_floating_mode((mode | SET_BITS) & ~(unsigned)CLEARED_BITS);
    return mode;
}

static inline void leave_kernel_mode(FloatingMode mode) { set_floating_mode(mode); }

#endif
