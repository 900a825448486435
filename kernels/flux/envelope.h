/* Where a laminar boundary layer turns turbulent: the e^N envelope method, on the two integral
 * equations and the closure of Drela and Giles 1987. */
#ifndef CURVLB_KERNELS_FLUX_ENVELOPE_H
#define CURVLB_KERNELS_FLUX_ENVELOPE_H

typedef struct {
    double distance, speed, x; /* along the wall from the stagnation point; at the layer's edge */
} Station;

/* The x at which waves have grown by e^9, or at which the shape factor H reaches `most_shape` if
 * that is sooner. The layer separates at 3.8. Infinite if it stays laminar. */
double envelope_transition(const Station *stations, int count, double viscosity, double most_shape);

#endif
