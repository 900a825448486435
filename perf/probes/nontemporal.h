/* Stores that go past the caches, and so do not load the line first. Only x86-64 has them here. */
#ifndef CURVLB_PERF_PROBES_NONTEMPORAL_H
#define CURVLB_PERF_PROBES_NONTEMPORAL_H

/* `place` is an aligned vector of any type. */
#if defined(__AVX__)
#define STORE_NONTEMPORAL(place, value) __asm__("vmovntps %1, %0" : "=m"(place) : "v"(value))
#elif defined(__x86_64__)
#define STORE_NONTEMPORAL(place, value) __asm__("movntps %1, %0" : "=m"(place) : "x"(value))
#else
#define STORE_NONTEMPORAL(place, value) ((place) = (value))
#endif

#ifdef __x86_64__
enum { HAS_NONTEMPORAL_STORES = 1 };
static inline void finish_nontemporal_stores(void) { __asm__ volatile("sfence" ::: "memory"); }
#else
enum { HAS_NONTEMPORAL_STORES = 0 };
static inline void finish_nontemporal_stores(void) {}
#endif

#endif
