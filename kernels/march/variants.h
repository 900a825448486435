/* The one table of kernel variants. It drives list, bench, roofline and the equivalence tests. */
#ifndef CURVLB_KERNELS_MARCH_VARIANTS_H
#define CURVLB_KERNELS_MARCH_VARIANTS_H

#include "curvlb/setup.h"
#include "kernels/row.h"

typedef enum { SWEEP_SPLIT, SWEEP_FUSED, SWEEP_INPLACE, SWEEP_BLOCKED, SWEEPS } Sweep;

typedef struct {
    int copies;         /* of the state */
    bool streams_apart; /* in a pass of its own */
    bool deep;          /* takes several steps a pass */
} SweepTraits;
extern const SweepTraits sweep_table[SWEEPS];

typedef struct {
    const char *name;
    Sweep sweep;
    Layout layout;
    bool is_reference; /* scalar and f64 only; ignores the ISA */
    const char *summary;
} Variant;

enum { VARIANT_REFERENCE = 0, MOST_VARIANTS = 64, MOST_DEPTH = CLB_MOST_DEPTH };
extern const Variant variant_table[];
extern const int variant_count;

const Variant *variant_named(const char *name); /* or NULL */

/* Whether they do the same arithmetic, given the same precision and instruction set. */
bool variants_share_bits(const Variant *a, const Variant *b);

/* A model may lack f32 or a uniform path, and the reference has no f32. */
bool variant_exists(const Variant *variant, Model model, Geometry geometry, Precision precision);

typedef struct {
    double bytes;      /* modelled memory traffic per cell update, write-allocate included */
    double resident;   /* bytes held per cell */
    int read_streams;  /* arrays read per pass */
    int write_streams; /* arrays written per pass */
    bool in_place;     /* the writes land on lines that were just read */
    CellKind loop;     /* that the update takes */
    double metrics;    /* how often an update works out its coefficients */
} KernelCost;

/* `depth` is the steps per pass: 1 unless the sweep is blocked. */
KernelCost variant_cost(const Variant *variant, Model model, Geometry geometry, Precision precision,
                        int depth, bool stores_coefficients);

#endif
