/* The cure for kinks: a source on multigrid's finest level that makes uniform and linear flows
 * exact near a kink, and conserves mass and momentum. docs/kinks.md has the method. */
#ifndef CURVLB_KERNELS_KINKS_CURE_H
#define CURVLB_KERNELS_KINKS_CURE_H

#include "kernels/kinks/scheme.h"

typedef struct Cure Cure;

/* Collective. Leaves NULL, which the other calls accept, for a mesh without kinks. What the scheme
 * points to must outlive the cure. False without memory. */
bool cure_create(const CureScheme *scheme, Cure **cure);
void cure_free(Cure *cure);

/* How much of the cure a cell takes, from 0 to 1. Another rank's takes none here. */
double cure_share(const Cure *cure, int block, Index cell);

/* Call the first whenever the flow has changed. The second is collective, and then makes the
 * source that of the present flow. */
void cure_outdate(Cure *cure);
void cure_refresh(Cure *cure);
/* Takes the source out, until the next refresh. */
void cure_withdraw(Cure *cure);

/* What the cure sends out through a boundary's face on this rank, beside what the
 * links do. The momentum leaves out the pressure's part, which only makes the links' areas add up
 * to the face's. */
Carried cure_outflow(const Cure *cure, FaceRef face);

#endif
