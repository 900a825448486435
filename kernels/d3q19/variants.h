/* The one table of 3D kernel variants. It drives list, bench, roofline and the equivalence tests.
 */
#ifndef CURVLB_KERNELS_D3Q19_VARIANTS_H
#define CURVLB_KERNELS_D3Q19_VARIANTS_H

#include "kernels/choices.h"
#include "kernels/d3q19/moments.h"

/* The kinds of block that have an update of their own, simplest first. Whatever its kind, a block
 * stores its geometry only along the indices on which that depends. */
typedef enum {
    GEOMETRY3_CUBES,       /* of side dx, in the plain form */
    GEOMETRY3_RECTILINEAR, /* straight lines at right angles, with any spacing */
    GEOMETRY3_EXTRUDED,    /* any plane mesh, carried along k in equal steps square to it */
    GEOMETRY3_GENERAL,
    GEOMETRIES3
} Geometry3;
extern const char *const geometry3_names[GEOMETRIES3];

/* Whether it stores whole bases, or only their lengths. */
static inline bool is_curved3(Geometry3 geometry) { return geometry >= GEOMETRY3_EXTRUDED; }

typedef enum {
    LAYOUT3_AOS,  /* a cell's numbers lie together */
    LAYOUT3_SOA,  /* an array for each number */
    LAYOUT3_TILED /* a vector of cells for each number in turn */
} Layout3;

typedef enum {
    SWEEP3_SPLIT,  /* every cell sends, to memory; then every cell receives */
    SWEEP3_FUSED,  /* what is sent stays in cache; the result goes to a second copy of the state */
    SWEEP3_INPLACE /* the same, with one copy */
} Sweep3;

typedef struct {
    const char *name;
    Sweep3 sweep;
    Layout3 layout;
    bool is_reference; /* scalar and f64 only; ignores the instruction set and the kind of block */
    const char *summary;
} Variant3;

enum { VARIANT3_REFERENCE = 0 };
extern const Variant3 variant3_table[];
extern const int variant3_count;

const Variant3 *variant3_named(const char *name); /* or NULL */
const Variant3 *variant3_fastest(void);

/* The modelled memory traffic of one cell's update, write-allocate included. The geometry counts
 * only if it `varies` along all three indices. */
double variant3_bytes(const Variant3 *variant, Form3 form, Geometry3 geometry, bool varies,
                      Precision precision);

#endif
