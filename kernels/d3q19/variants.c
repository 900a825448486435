#include "kernels/d3q19/variants.h"

#include "kernels/d3q19/line.h"

#include <string.h>

const char *const geometry3_names[GEOMETRIES3] = {"cubes", "rectilinear", "extruded", "general"};

const Variant3 variant3_table[] = {
    {"reference", SWEEP3_FUSED, LAYOUT3_AOS, true, "plain scalar C that reads like the equations"},
    {"split-aos", SWEEP3_SPLIT, LAYOUT3_AOS, false, "a pass to send and a pass to receive"},
    {"split-soa", SWEEP3_SPLIT, LAYOUT3_SOA, false, "the same, with an array per moment"},
    {"split-tiled", SWEEP3_SPLIT, LAYOUT3_TILED, false, "the same, with a vector per moment"},
    {"fused-aos", SWEEP3_FUSED, LAYOUT3_AOS, false, "one pass from one copy to the other"},
    {"fused-soa", SWEEP3_FUSED, LAYOUT3_SOA, false, "the same, with an array per moment"},
    {"fused-tiled", SWEEP3_FUSED, LAYOUT3_TILED, false, "the same, with a vector per moment"},
    {"inplace-aos", SWEEP3_INPLACE, LAYOUT3_AOS, false, "one pass over one copy"},
    {"inplace-soa", SWEEP3_INPLACE, LAYOUT3_SOA, false, "the same, with an array per moment"},
    {"inplace-tiled", SWEEP3_INPLACE, LAYOUT3_TILED, false, "the same, with a vector per moment"},
};
const int variant3_count = COUNT(variant3_table);

const Variant3 *variant3_named(const char *name)
{
    for (int n = 0; n < variant3_count; n++)
        if (strcmp(variant3_table[n].name, name) == 0)
            return &variant3_table[n];
    return NULL;
}

const Variant3 *variant3_fastest(void) { return variant3_named("inplace-tiled"); }

/* In place, the state is read and written back. A second copy is also read before it is written.
 * A split sweep reads the state and the geometry twice, and writes and reads what is sent. */
double variant3_bytes(const Variant3 *variant, Form3 form, Geometry3 geometry, bool varies,
                      Precision precision)
{
    const Geometry3 kind = variant->is_reference ? GEOMETRY3_GENERAL : geometry;
    const int stored = varies || variant->is_reference ? geometry_width(kind, form) : 0;
    int numbers = (variant->sweep == SWEEP3_INPLACE ? 2 : 3) * MOMENTS + stored;
    if (variant->sweep == SWEEP3_SPLIT) {
        numbers += stored;
        for (int value = 0; value < SENT_VALUES; value++)
            numbers += 3 * is_sent(kind, form, value);
    }
    return numbers * (precision == PRECISION_F32 ? 4.0 : 8.0);
}

extern const LineKernels line_kernels_baseline_f64, line_kernels_baseline_f32,
    line_kernels_avx2_f64, line_kernels_avx2_f32, line_kernels_avx512_f64, line_kernels_avx512_f32;

const LineKernels *line_kernels_for(Isa isa, Precision precision)
{
    static const LineKernels *const sets[ISAS][PRECISIONS] = {
        {&line_kernels_baseline_f64, &line_kernels_baseline_f32},
#ifdef __x86_64__
        {&line_kernels_avx2_f64, &line_kernels_avx2_f32},
        {&line_kernels_avx512_f64, &line_kernels_avx512_f32},
#endif
    };
    return sets[isa][precision];
}
