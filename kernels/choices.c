#include "kernels/choices.h"

#include "kernels/row.h"
#include "kernels/smoother_row.h"

const char *const lattice_names[LATTICES] = {"d2q9", "d2q21"};
const char *const geometry_names[GEOMETRIES] = {"uniform", "rows", "general"};
const char *const precision_names[PRECISIONS] = {"f64", "f32"};
const char *const isa_names[ISAS] = {"baseline", "avx2", "avx512"};

extern const KernelSet kernels_baseline_f64, kernels_baseline_f32, kernels_avx2_f64,
    kernels_avx2_f32, kernels_avx512_f64, kernels_avx512_f32;

const KernelSet *kernel_set_for(Isa isa, Precision precision)
{
    static const KernelSet *const sets[ISAS][PRECISIONS] = {
        {&kernels_baseline_f64, &kernels_baseline_f32},
#ifdef __x86_64__
        {&kernels_avx2_f64, &kernels_avx2_f32},
        {&kernels_avx512_f64, &kernels_avx512_f32},
#endif
    };
    return sets[isa][precision];
}

extern const SteadyKernels steady_kernels_baseline_f64, steady_kernels_avx2_f64,
    steady_kernels_avx512_f64;

const SteadyKernels *steady_kernels_for(Isa isa)
{
    static const SteadyKernels *const sets[ISAS] = {
        &steady_kernels_baseline_f64,
#ifdef __x86_64__
        &steady_kernels_avx2_f64,
        &steady_kernels_avx512_f64,
#endif
    };
    return sets[isa];
}

bool isa_available(Isa isa)
{
#ifdef __x86_64__
    if (isa == ISA_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (isa == ISA_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl");
#endif
    return isa == ISA_BASELINE;
}

Isa isa_best(void)
{
    int isa = ISAS - 1;
    while (!isa_available((Isa)isa))
        isa--;
    return (Isa)isa;
}
