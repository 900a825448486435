#ifndef CURVLB_KERNELS_MARCH_BARRIER_H
#define CURVLB_KERNELS_MARCH_BARRIER_H

/* libgomp's barrier makes a system call even for one thread, which a small mesh's step would feel.
 */
static inline void wait_for_threads(int threads)
{
    if (threads > 1) {
#pragma omp barrier
    }
}

#endif
