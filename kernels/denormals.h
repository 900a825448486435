/* A disturbance that spreads into fluid at rest has a front of denormal numbers, which are slow. */
#ifndef CURVLB_KERNELS_DENORMALS_H
#define CURVLB_KERNELS_DENORMALS_H

#if defined(__x86_64__)
#include <xmmintrin.h>
enum { FLUSH_BITS = 0x8040 }; /* flush to zero, and denormals are zero */
static inline unsigned floating_mode(void) { return _mm_getcsr(); }
static inline void set_floating_mode(unsigned mode) { _mm_setcsr(mode); }
#elif defined(__aarch64__)
enum { FLUSH_BITS = 1 << 24 };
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
enum { FLUSH_BITS = 0 };
static inline unsigned floating_mode(void) { return 0; }
static inline void set_floating_mode(unsigned mode) { (void)mode; }
#endif

/* Returns the mode to restore. */
static inline unsigned flush_denormals(void)
{
    const unsigned mode = floating_mode();
    set_floating_mode(mode | FLUSH_BITS);
    return mode;
}

#endif
