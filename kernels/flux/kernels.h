/* The loops of the flux form. Each exists in plain C, and vectorised for each instruction set. */
#ifndef CURVLB_KERNELS_FLUX_KERNELS_H
#define CURVLB_KERNELS_FLUX_KERNELS_H

#include "kernels/choices.h"
#include "kernels/flux/factors.h"

typedef struct {
    /* What each cell gains, from a field whose ghosts are filled. Other sites get nonsense. */
    void (*residual)(const FluxGrid *grid, const double *field, double *gains);
    /* The derivatives of the compact residual, for each site. */
    void (*slopes)(const FluxGrid *grid, const double *field, SiteSlopes *slopes);
} FluxKernels;

/* Vectors have one Four for each row of the factors. */
typedef struct {
    /* Factors diag(shifts) less the derivatives. */
    void (*factor)(const Factors *factors, const FluxGrid *grid, const SiteSlopes *slopes,
                   const Four *shifts);
    void (*solve)(const Factors *factors, Four *vector);
    double (*dot)(const Four *a, const Four *b, ptrdiff_t rows);
    void (*combine)(float keep, Four *to, float factor, const Four *from, ptrdiff_t rows);
} AlgebraKernels;

typedef struct {
    FluxKernels flux;
    AlgebraKernels algebra;
} NewtonKernels;

/* reference.c */
extern const FluxKernels flux_reference;
NewtonKernels newton_kernels_for(Isa isa);

/* What leaves the fluid through a face on a block's side: its mass in FLUX_P, and its momentum. */
void flux_through(const FluxGrid *grid, const double *field, FaceRef face, double out[UNKNOWNS]);

#endif
