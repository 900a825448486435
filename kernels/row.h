/* The contract between sweeps and row kernels. A sweep decides the order of rows and where they
 * are; a row kernel does the arithmetic. Sweeps that pull call the same compiled loop, so they
 * give the same bits. */
#ifndef CURVLB_KERNELS_ROW_H
#define CURVLB_KERNELS_ROW_H

#include "base/numbers.h"
#include "kernels/schemes/damping.h"
#include "kernels/schemes/state.h"
#include "layouts/layout.h"
#include "mesh/metric.h"

/* In lattice units. */
typedef struct {
    double tau;
    Point acceleration;
    double acceleration_along_j;
    bool damped;
} Fluid;

static inline bool is_forced(const Fluid *fluid)
{
    return fluid->acceleration.x != 0 || fluid->acceleration.y != 0 ||
           fluid->acceleration_along_j != 0;
}

/* The basis vectors round a row, as four values a cell: g_1.x, g_1.y, g_2.x, g_2.y. */
typedef struct {
    char *const *window; /* from [-reach] to [reach + 1], of which the last is only prefetched */
    RowShape shape;
    bool same_along_row; /* only column 0 and its neighbours exist */
} BasisRows;

enum { BASIS_VALUES = 4 };

static inline Basis basis_near(const BasisRows *rows, int column, int di, int dj)
{
    const char *row = rows->window[di];
    const int j = (rows->same_along_row ? 0 : column) + dj;
    return (Basis){{{read_value(rows->shape, row, j, 0), read_value(rows->shape, row, j, 1)},
                    {read_value(rows->shape, row, j, 2), read_value(rows->shape, row, j, 3)}}};
}

/* What a row kernel may assume about the mesh. */
typedef enum {
    CELLS_SQUARE,
    CELLS_SYMMETRIC, /* alike along a row, and each its own mirror image when j is reversed */
    CELLS_ANY,
    CELL_KINDS
} CellKind;

typedef enum {
    COEFFICIENTS_TO_DROP, /* the kernel works them out from the basis, a batch at a time */
    COEFFICIENTS_TO_KEEP, /* it leaves them all: for each vector of cells, one vector each */
    COEFFICIENTS_KEPT,    /* it finds them so */
    COEFFICIENTS_OF_ROW   /* one number each, for all cells */
} CoefficientUse;

/* A part of a row that is still in memory, to prefetch on the way. */
typedef struct {
    const char *row;
    int first_value, values;
} Upcoming;

typedef struct {
    char *const *window; /* the previous step's rows, from [-reach] to [reach] */
    const char *arrived; /* populations that have streamed already, or NULL to pull them */
    char *out;
    char *flow; /* if not NULL, gets FLOW_VALUES values a cell */
    RowShape shape;
    int count; /* columns; a kernel may run on to the end of a cache line */
    void *coefficients;
    CoefficientUse coefficient_use;
    BasisRows basis;
    const Fluid *fluid;
    Upcoming upcoming;
} RowTask;

typedef void RowUpdate(const RowTask *task);

/* Works out the coefficients of `vectors` vectors of cells, from column `first` on. */
typedef void RowMetric(const RowTask *task, int first, int vectors, void *coefficients);

/* The coefficients that every model has. Its own follow the inertial ones. */
enum {
    COEFFICIENT_ACCELERATION,                        /* a^m, if there is a body force */
    COEFFICIENT_AREA = COEFFICIENT_ACCELERATION + 2, /* J */
    COEFFICIENT_SPREAD,                              /* T0 times G^11, G^22 and G^12 */
    COEFFICIENT_DAMPING = COEFFICIENT_SPREAD + 3,    /* epsilon */
    COEFFICIENT_INERTIAL, /* -A^m / 2, for each part of the moving directions: see tuned/parts.h */
    MOST_COEFFICIENTS = COEFFICIENT_INERTIAL + 2 * (MOST_DIRECTIONS - 1) + CHEN_COEFFICIENTS
};

static inline int shared_coefficients(Model model)
{
    return COEFFICIENT_INERTIAL + 2 * (lattice_of(model)->directions - 1);
}

static inline int coefficients_of(Model model)
{
    return shared_coefficients(model) + model_table[model].own_coefficients;
}

/* The steps per pass that the blocked kernels are tuned for. */
static inline int usual_depth(Model model, CellKind kind)
{
    return lattice_of(model)->reach > 1 ? 2 : kind == CELLS_SQUARE ? 9 : 5;
}

/* The tuned kernels of one instruction set and precision, or NULL where there is none. */
typedef struct {
    int lanes;
    struct {
        RowUpdate *update[CELL_KINDS], *update_aos[CELL_KINDS];
        RowMetric *metric;
    } of[MODELS];
} KernelSet;

const KernelSet *kernel_set_for(Isa isa, Precision precision);

#endif
