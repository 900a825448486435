#include "kernels/choices.h"

#include "kernels/row.h"

const char *const clb_scheme_names[SCHEMES] = {"chen", "corrected"};
const char *const clb_lattice_names[LATTICES] = {"d2q9", "d2q21"};
const char *const clb_geometry_names[GEOMETRIES] = {"uniform", "rows", "general"};
const char *const clb_precision_names[PRECISIONS] = {"f64", "f32"};
const char *const clb_isa_names[ISAS] = {"baseline", "avx2", "avx512"};

extern const KernelSet clb_kernels_baseline_f64, clb_kernels_baseline_f32, clb_kernels_avx2_f64,
    clb_kernels_avx2_f32, clb_kernels_avx512_f64, clb_kernels_avx512_f32;

const KernelSet *clb_kernel_set(Isa isa, Precision precision)
{
    static const KernelSet *const sets[ISAS][PRECISIONS] = {
        {&clb_kernels_baseline_f64, &clb_kernels_baseline_f32},
#ifdef __x86_64__
        {&clb_kernels_avx2_f64, &clb_kernels_avx2_f32},
        {&clb_kernels_avx512_f64, &clb_kernels_avx512_f32},
#endif
    };
    return sets[isa][precision];
}

bool clb_isa_available(Isa isa)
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

Isa clb_best_isa(void)
{
    int isa = ISAS - 1;
    while (!clb_isa_available((Isa)isa))
        isa--;
    return (Isa)isa;
}
