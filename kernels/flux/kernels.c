#include "kernels/flux/kernels.h"

extern const NewtonKernels newton_kernels_baseline, newton_kernels_avx2, newton_kernels_avx512;

NewtonKernels newton_kernels_for(Isa isa)
{
    static const NewtonKernels *const sets[ISAS] = {
        &newton_kernels_baseline,
#ifdef __x86_64__
        &newton_kernels_avx2,
        &newton_kernels_avx512,
#endif
    };
    return *sets[isa];
}
