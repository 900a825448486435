/* Blocks that fill an eighth of the ring between radii 1 and 2, each mesh with a flaw that the cure
 * for kinks must mend. i runs outward, and j round. */
#ifndef CURVLB_DRIVERS_VALIDATE_CASES_KINKS_KINKED_MESHES_H
#define CURVLB_DRIVERS_VALIDATE_CASES_KINKS_KINKED_MESHES_H

#include "curvlb.h"

typedef enum {
    FLAW_KINKS,   /* of 20 degrees, in both families of lines */
    FLAW_SPACING, /* it doubles at once, along both indices */
    FLAW_CORNERS  /* four at which three blocks meet, and four of five blocks */
} Flaw;

/* With about n cells across the gap. */
clb_status kinked_ring(Flaw flaw, int n, clb_mesh **mesh, clb_error *error);

#endif
