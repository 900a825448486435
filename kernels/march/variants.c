#include "kernels/march/variants.h"

#include "kernels/schemes/models.h"

#include <string.h>

const SweepTraits sweep_table[SWEEPS] = {
    [SWEEP_SPLIT] = {.copies = 2, .streams_apart = true},
    [SWEEP_FUSED] = {.copies = 2},
    [SWEEP_INPLACE] = {.copies = 1},
    [SWEEP_BLOCKED] = {.copies = 1, .deep = true},
};

const Variant variant_table[] = {
    {"reference", SWEEP_FUSED, LAYOUT_AOS, true, "plain scalar C that reads like the equations"},
    {"split-aos", SWEEP_SPLIT, LAYOUT_AOS, false, "a pass to stream and a pass to collide"},
    {"split-soa", SWEEP_SPLIT, LAYOUT_SOA, false, "the same, with an array per value"},
    {"fused-aos", SWEEP_FUSED, LAYOUT_AOS, false, "one pass from one copy to the other"},
    {"fused-soa", SWEEP_FUSED, LAYOUT_SOA, false, "the same, with an array per value"},
    {"fused-tiled", SWEEP_FUSED, LAYOUT_TILED, false, "the same, in tiles of columns"},
    {"inplace-soa", SWEEP_INPLACE, LAYOUT_SOA, false, "one copy: a new row replaces a used one"},
    {"inplace-tiled", SWEEP_INPLACE, LAYOUT_TILED, false, "the same, in tiles of columns"},
    {"blocked-tiled", SWEEP_BLOCKED, LAYOUT_TILED, false, "one copy, several steps per pass"},
};
const int variant_count = COUNT(variant_table);

bool variant_exists(const Variant *variant, Model model, Geometry geometry, Precision precision)
{
    const ModelTraits *traits = &model_table[model];
    return (geometry != GEOMETRY_UNIFORM || traits->has_uniform_path) &&
           (precision == PRECISION_F64 || (traits->rests_at_zero && !variant->is_reference));
}

/* Rows are taken to be symmetric, as channels and annuli are. */
static CellKind loop_of(const Variant *variant, Geometry geometry)
{
    if (geometry == GEOMETRY_UNIFORM)
        return CELLS_SQUARE;
    return geometry == GEOMETRY_ROWS && variant->layout != LAYOUT_AOS ? CELLS_SYMMETRIC : CELLS_ANY;
}

KernelCost variant_cost(const Variant *variant, Model model, Geometry geometry, Precision precision,
                        int depth, bool stores_coefficients)
{
    const double size = precision == PRECISION_F64 ? sizeof(double) : sizeof(float);
    const int directions = lattice_of(model)->directions;
    const Geometry kept_as =
        variant->is_reference && geometry == GEOMETRY_UNIFORM ? GEOMETRY_ROWS : geometry;
    const int stored = stored_values(model, kept_as);
    const int moved = variant->layout == LAYOUT_AOS ? stored : moved_values(model, kept_as);
    const int basis = geometry != GEOMETRY_GENERAL ? 0
                      : stores_coefficients        ? coefficients_of(model)
                                                   : BASIS_VALUES;
    const bool in_place = sweep_table[variant->sweep].copies == 1;

    int transfers = basis + (in_place ? 2 : 3) * moved;
    if (sweep_table[variant->sweep].streams_apart)
        transfers += 2 * (variant->layout == LAYOUT_AOS ? moved : directions) +
                     (variant->layout == LAYOUT_AOS && moved > directions ? moved : 0);
    const bool works_out_metric = (basis && !stores_coefficients) || variant->is_reference;
    return (KernelCost){
        .bytes = size * transfers / depth,
        .loop = loop_of(variant, kept_as),
        .metrics = works_out_metric ? 1.0 / depth : 0,
        .resident =
            size * (basis + stores_coefficients * BASIS_VALUES + (in_place ? 1 : 2) * stored),
        .read_streams = basis + (variant->layout == LAYOUT_AOS ? 1 : moved),
        .write_streams = variant->layout == LAYOUT_AOS ? 1 : moved,
        .in_place = in_place,
    };
}

const Variant *variant_named(const char *name)
{
    for (const Variant *variant = variant_table; variant < variant_table + variant_count; variant++)
        if (strcmp(variant->name, name) == 0)
            return variant;
    return NULL;
}

bool variants_share_bits(const Variant *a, const Variant *b)
{
    return a->is_reference == b->is_reference &&
           sweep_table[a->sweep].streams_apart == sweep_table[b->sweep].streams_apart &&
           (a->layout == LAYOUT_AOS) == (b->layout == LAYOUT_AOS);
}
