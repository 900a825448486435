/* The contract between sweeps and row kernels. A sweep decides the order of rows and where they
 * are; a row kernel does the arithmetic. Sweeps that pull call the same compiled loop, so they
 * give the same bits. */
#ifndef CURVLB_KERNELS_ROW_H
#define CURVLB_KERNELS_ROW_H

#include "base/numbers.h"
#include "kernels/damping.h"
#include "kernels/state.h"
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
    const char *row;
    ptrdiff_t row_step;
    RowShape shape;
    bool same_along_row; /* only column 0 and its neighbours exist */
} BasisRows;

enum { BASIS_VALUES = 4 };

static inline Basis basis_near(const BasisRows *rows, int column, int di, int dj)
{
    const char *row = rows->row + di * rows->row_step;
    const int j = (rows->same_along_row ? 0 : column) + dj;
    return (Basis){{{read_value(rows->shape, row, j, 0), read_value(rows->shape, row, j, 1)},
                    {read_value(rows->shape, row, j, 2), read_value(rows->shape, row, j, 3)}}};
}

typedef struct {
    char *const *window; /* the previous step's rows, from [-reach] to [reach] */
    const char *arrived; /* populations that have streamed already, or NULL to pull them */
    char *out;
    char *flow; /* if not NULL, gets FLOW_VALUES values a cell */
    RowShape shape;
    int first, count;         /* columns; a kernel may run on to the end of a cache line */
    const void *coefficients; /* the row's, or for general geometry those from `first` on */
    BasisRows basis;
    const Fluid *fluid;
    const char *upcoming; /* values of a row that is still in memory, to prefetch on the way */
    int upcoming_values, upcoming_columns;
} RowTask;

typedef void RowUpdate(const RowTask *task);

/* Turns the task's basis into coefficients: for each vector of cells, one vector per coefficient.
 */
typedef void RowMetric(const RowTask *task, void *coefficients);

/* The coefficients that every model has. Its own follow the last direction's turn. */
enum {
    COEFFICIENT_AREA,                                /* J */
    COEFFICIENT_SPREAD,                              /* T0 times G^11, G^22 and G^12 */
    COEFFICIENT_DAMPING = COEFFICIENT_SPREAD + 3,    /* epsilon */
    COEFFICIENT_ACCELERATION,                        /* a^m */
    COEFFICIENT_TURN = COEFFICIENT_ACCELERATION + 2, /* -A^m / 2, for each moving direction */
    CORRECTED_COEFFICIENTS = 12,
    CHEN_COEFFICIENTS = 18,
    MOST_COEFFICIENTS = COEFFICIENT_TURN + 2 * (MOST_DIRECTIONS - 1) + CHEN_COEFFICIENTS
};

static inline int shared_coefficients(Model model)
{
    return COEFFICIENT_TURN + 2 * (lattice_of(model)->directions - 1);
}

static inline int coefficients_of(Model model)
{
    return shared_coefficients(model) +
           (model == MODEL_CORRECTED ? CORRECTED_COEFFICIENTS : CHEN_COEFFICIENTS);
}

/* The tuned kernels of one instruction set and precision, or NULL where there is none. Updates come
 * in pairs: the second is for the AoS layout. */
typedef struct {
    int lanes;
    RowUpdate *uniform[2];
    struct {
        RowUpdate *update[2];
        RowMetric *metric;
    } curved[MODELS];
} KernelSet;

const KernelSet *clb_kernel_set(Isa isa, Precision precision);

#endif
