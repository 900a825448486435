#include "drivers/validate/anderson.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

double anderson_bytes(size_t size, int depth)
{
    return 2.0 * (depth + 1) * (double)size * sizeof(double);
}

bool anderson_create(Anderson *anderson, size_t size, int depth)
{
    double *memory = malloc((size_t)anderson_bytes(size, depth));
    *anderson = (Anderson){.size = size, .depth = depth, .residual = memory};
    if (!memory)
        return false;
    anderson->image = memory + size;
    anderson->residual_steps = memory + 2 * size;
    anderson->image_steps = anderson->residual_steps + (size_t)depth * size;
    return true;
}

void anderson_destroy(Anderson *anderson) { free(anderson->residual); }

static double inner(const double *a, const double *b, size_t size)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t k = 0; k < size; k++)
        sum += a[k] * b[k];
    return sum;
}

static void subtract(double *from, double weight, const double *vector, size_t size)
{
#pragma omp simd
    for (size_t k = 0; k < size; k++)
        from[k] -= weight * vector[k];
}

/* Removes from `residual` what the kept differences span, and shifts `image` to match. */
static void project_out(const Anderson *anderson, double *residual, double *image)
{
    const size_t size = anderson->size;
    for (size_t k = 0; k < (size_t)anderson->count; k++) {
        const double *direction = anderson->residual_steps + k * size;
        const double weight = inner(direction, residual, size);
        subtract(residual, weight, direction, size);
        subtract(image, weight, anderson->image_steps + k * size, size);
    }
}

static void keep_difference(Anderson *anderson, const double *x, const double *image)
{
    const size_t size = anderson->size;
    if (anderson->count == anderson->depth)
        anderson->count = 0;
    double *residual_step = anderson->residual_steps + (size_t)anderson->count * size;
    double *image_step = anderson->image_steps + (size_t)anderson->count * size;
    for (size_t k = 0; k < size; k++) {
        residual_step[k] = image[k] - x[k] - anderson->residual[k];
        image_step[k] = image[k] - anderson->image[k];
    }
    const double before = sqrt(inner(residual_step, residual_step, size));
    project_out(anderson, residual_step, image_step);
    const double length = sqrt(inner(residual_step, residual_step, size));
    if (!(length > 1e-8 * before))
        return; /* what is left is rounding error */
    for (size_t k = 0; k < size; k++) {
        residual_step[k] /= length;
        image_step[k] /= length;
    }
    anderson->count++;
}

void anderson_step(Anderson *anderson, double *x, const double *image)
{
    const size_t size = anderson->size, bytes = size * sizeof *x;
    if (anderson->has_previous)
        keep_difference(anderson, x, image);
    anderson->has_previous = true;
    for (size_t k = 0; k < size; k++)
        anderson->residual[k] = image[k] - x[k];
    memcpy(anderson->image, image, bytes);
    memcpy(x, image, bytes);
    for (size_t k = 0; k < (size_t)anderson->count; k++)
        subtract(x, inner(anderson->residual_steps + k * size, anderson->residual, size),
                 anderson->image_steps + k * size, size);
}
