/* The axes along which kernels differ. Each enum ends in its count. */
#ifndef CURVLB_KERNELS_CHOICES_H
#define CURVLB_KERNELS_CHOICES_H

#include <stdbool.h>

typedef enum { LATTICE_D2Q9, LATTICE_D2Q21, LATTICES } LatticeKind;
typedef enum { GEOMETRY_UNIFORM, GEOMETRY_ROWS, GEOMETRY_GENERAL, GEOMETRIES } Geometry;
typedef enum { PRECISION_F64, PRECISION_F32, PRECISIONS } Precision;
typedef enum { ISA_BASELINE, ISA_AVX2, ISA_AVX512, ISAS } Isa;

extern const char *const lattice_names[LATTICES];
extern const char *const geometry_names[GEOMETRIES];
extern const char *const precision_names[PRECISIONS];
extern const char *const isa_names[ISAS];

bool isa_available(Isa isa);
Isa isa_best(void);

#endif
