/* The incomplete factors, and the vectors of GMRES. */
#ifndef CURVLB_KERNELS_FLUX_TUNED_ALGEBRA_H
#define CURVLB_KERNELS_FLUX_TUNED_ALGEBRA_H

#include "kernels/flux/factors.h"
#include "kernels/tuned/vector.h"

INLINE Four applied(const Matrix4 *a, Four x)
{
    return (a->columns[0] * x[0] + a->columns[1] * x[1]) +
           (a->columns[2] * x[2] + a->columns[3] * x[3]);
}

INLINE Matrix4 product(const Matrix4 *a, const Matrix4 *b)
{
    Matrix4 both;
    UNROLLED
    for (int k = 0; k < UNKNOWNS; k++)
        both.columns[k] = applied(a, b->columns[k]);
    return both;
}

INLINE void subtract(Matrix4 *from, Matrix4 term)
{
    UNROLLED
    for (int k = 0; k < UNKNOWNS; k++)
        from->columns[k] -= term.columns[k];
}

/* Gauss-Jordan by columns, in double precision. The diagonal dominates, so it needs no pivoting. */
INLINE Matrix4 inverse_of(const Matrix4 *matrix)
{
    typedef double Column __attribute__((vector_size(UNKNOWNS * sizeof(double))));
    Column left[UNKNOWNS], right[UNKNOWNS] = {{1}, {0, 1}, {0, 0, 1}, {0, 0, 0, 1}};
    UNROLLED
    for (int k = 0; k < UNKNOWNS; k++)
        left[k] = __builtin_convertvector(matrix->columns[k], Column);
    UNROLLED
    for (int k = 0; k < UNKNOWNS; k++) {
        const double scale = 1 / left[k][k];
        left[k] *= scale, right[k] *= scale;
        UNROLLED
        for (int other = 0; other < UNKNOWNS; other++) {
            const double factor = left[other][k];
            if (other != k)
                left[other] -= factor * left[k], right[other] -= factor * right[k];
        }
    }
    Matrix4 inverse;
    UNROLLED
    for (int k = 0; k < UNKNOWNS; k++)
        inverse.columns[k] = __builtin_convertvector(right[k], Four);
    return inverse;
}

/* The derivatives of what one of a face's cells gains, by the values of either. */
INLINE Matrix4 slopes_for(const FaceSlopes *face, bool gainer_is_first, int by)
{
    Matrix4 slopes = face->by[by];
    UNROLLED
    for (int k = 0; k < UNKNOWNS; k++)
        if (gainer_is_first) {
            slopes.columns[k] = -slopes.columns[k];
            slopes.columns[k][FLUX_CHI] = face->first_chi_by[by][k];
        }
    return slopes;
}

/* Derivatives by a ghost become ones by its parent. An extrapolated pressure counts as a copy. */
INLINE Matrix4 through_ghost(const Ghost *ghost, Matrix4 slopes)
{
    const Four *by = slopes.columns;
    return (Matrix4){{by[FLUX_P] * (float)(ghost->keep_p + ghost->next_p),
                      by[FLUX_U] * (float)ghost->turn[0].x + by[FLUX_V] * (float)ghost->turn[0].y,
                      by[FLUX_U] * (float)ghost->turn[1].x + by[FLUX_V] * (float)ghost->turn[1].y,
                      by[FLUX_CHI] * (float)ghost->keep_chi}};
}

INLINE void assemble_row(const Factors *factors, const FluxGrid *grid, const SiteSlopes *slopes,
                         Four shift, int r)
{
    const FactorRow *row = &factors->rows[r];
    const SiteSlopes *own = slopes + row->site;
    shift[FLUX_CHI] -= own->source_by_chi;
    Matrix4 diagonal = {{{shift[0]}, {0, shift[1]}, {0, 0, shift[2]}, {0, 0, 0, shift[3]}}};
    Matrix4 others[NEIGHBOURS];
    UNROLLED
    for (int n = 0; n < NEIGHBOURS; n++) {
        const int axis = n / 2;
        const bool is_first = n % 2;
        const FaceSlopes *face = &own[is_first ? axis == AXIS_I ? row->width : 1 : 0].faces[axis];
        subtract(&diagonal, slopes_for(face, is_first, !is_first));
        others[n] = slopes_for(face, is_first, is_first);
        const Point dual = scaled(is_first ? own->source_by_curl : -own->source_by_curl,
                                  site_vector(grid, row->site, CELL_DUALS + 2 * axis));
        others[n].columns[FLUX_U] -= (Four){0, 0, 0, (float)dual.y};
        others[n].columns[FLUX_V] += (Four){0, 0, 0, (float)dual.x};
    }
    factors->inverses[r] = diagonal;
    UNROLLED
    for (int n = 0; n < NEIGHBOURS; n++)
        subtract(factors->places[row->neighbours[n]],
                 row->ghosts[n] < 0 ? others[n]
                                    : through_ghost(&grid->ghosts[row->ghosts[n]], others[n]));
}

INLINE void open_row(const Triangle *triangle, int r, Matrix4 **places)
{
    for (int m = triangle->starts[r]; m < triangle->starts[r + 1]; m++)
        *(places[triangle->columns[m]] = &triangle->blocks[m]) = (Matrix4){0};
}

static void factor(const Factors *factors, const FluxGrid *grid, const SiteSlopes *slopes,
                   const Four *shifts)
{
    const Triangle lower = factors->lower, upper = factors->upper;
    Matrix4 **places = factors->places;
    for (int r = 0; r < factors->count; r++) {
        open_row(&lower, r, places);
        open_row(&upper, r, places);
        places[r] = &factors->inverses[r];
        assemble_row(factors, grid, slopes, shifts[r], r);
        for (int m = lower.starts[r]; m < lower.starts[r + 1]; m++) {
            const int pivot = lower.columns[m];
            const Matrix4 block = lower.blocks[m];
            for (int n = upper.starts[pivot]; n < upper.starts[pivot + 1]; n++)
                if (places[upper.columns[n]])
                    subtract(places[upper.columns[n]], product(&block, &upper.blocks[n]));
            lower.blocks[m] = product(&block, &factors->inverses[pivot]);
            places[pivot] = NULL;
        }
        const Matrix4 inverse = factors->inverses[r] = inverse_of(&factors->inverses[r]);
        places[r] = NULL;
        for (int m = upper.starts[r]; m < upper.starts[r + 1]; m++) {
            upper.blocks[m] = product(&inverse, &upper.blocks[m]);
            places[upper.columns[m]] = NULL;
        }
    }
}

/* Each row takes the one just before it last, since that must be waited for. */
static void solve(const Factors *factors, Four *x)
{
    const Triangle lower = factors->lower, upper = factors->upper;
    for (int r = 0; r < factors->count; r++) {
        Four sum = x[r];
        for (int m = lower.starts[r]; m < lower.starts[r + 1]; m++)
            sum -= applied(&lower.blocks[m], x[lower.columns[m]]);
        x[r] = sum;
    }
    for (int r = factors->count - 1; r >= 0; r--) {
        Four sum = applied(&factors->inverses[r], x[r]);
        for (int m = upper.starts[r + 1] - 1; m >= upper.starts[r]; m--)
            sum -= applied(&upper.blocks[m], x[upper.columns[m]]);
        x[r] = sum;
    }
}

typedef float Floats __attribute__((vector_size(VECTOR_BYTES), aligned(sizeof(Four)), may_alias));
enum { FLOATS = sizeof(Floats) / sizeof(float), FOURS = FLOATS / UNKNOWNS };

/* Short runs are summed in single precision, and their sums in double. */
static double dot_rows(const Four *a, const Four *b, ptrdiff_t rows)
{
    enum { CHAINS = 4, RUN = 16 * CHAINS * FOURS };
    double total = 0;
    ptrdiff_t r = 0;
    while (r + RUN <= rows) {
        Floats sums[CHAINS] = {{0}};
        for (const ptrdiff_t end = r + RUN; r < end;) {
            UNROLLED
            for (int chain = 0; chain < CHAINS; chain++, r += FOURS)
                sums[chain] += *(const Floats *)(a + r) * *(const Floats *)(b + r);
        }
        const Floats sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        for (int lane = 0; lane < FLOATS; lane++)
            total += sum[lane];
    }
    for (; r < rows; r++) {
        const Four term = a[r] * b[r];
        total += (term[0] + term[1]) + (term[2] + term[3]);
    }
    return total;
}

static void combine_rows(float keep, Four *to, float factor, const Four *from, ptrdiff_t rows)
{
    ptrdiff_t r = 0;
    for (; r + FOURS <= rows; r += FOURS)
        *(Floats *)(to + r) = keep * *(Floats *)(to + r) + factor * *(const Floats *)(from + r);
    for (; r < rows; r++)
        to[r] = keep * to[r] + factor * from[r];
}

#endif
