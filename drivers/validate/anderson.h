/* Anderson acceleration of an iteration x -> g(x): the next x is the combination
 * of earlier g whose residuals g - x best cancel. The weights sum to 1, so any linear quantity that
 * g conserves, such as mass, stays as it was. */
#ifndef CURVLB_DRIVERS_VALIDATE_ANDERSON_H
#define CURVLB_DRIVERS_VALIDATE_ANDERSON_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t size;
    int depth, count; /* the most differences kept, and how many are */
    bool has_previous;
    double *residual, *image; /* of the previous call */
    /* Orthonormal combinations of the differences between residuals, and the same combinations of
     * the differences between images. */
    double *residual_steps, *image_steps;
} Anderson;

double anderson_bytes(size_t size, int depth);
bool anderson_create(Anderson *anderson, size_t size, int depth); /* false without memory */
void anderson_destroy(Anderson *anderson);

/* Replaces x by the next iterate, given its image g(x). */
void anderson_step(Anderson *anderson, double *x, const double *image);

#endif
