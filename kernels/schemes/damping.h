/* The constants of the damped form of `corrected`, which runs skewed meshes and low viscosities.
 * docs/method.md gives its equations. */
#ifndef CURVLB_KERNELS_SCHEMES_DAMPING_H
#define CURVLB_KERNELS_SCHEMES_DAMPING_H

static const struct {
    double largest_metric; /* dx is chosen so that the largest eigenvalue of G is this */
    double third_memory;   /* w: the share of the third moments that survives a collision */
    double cross_keeping;  /* beta: how much momentum G^12 keeps in the cell */
    double normal_filter;  /* f_n */
    double shear_filter;   /* f_s */
} damping = {.largest_metric = 0.7,
             .third_memory = 0.3,
             .cross_keeping = 0.8,
             .normal_filter = 0.05,
             .shear_filter = 0.16};

#endif
