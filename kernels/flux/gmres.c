/* GMRES without restarts, and without a matrix. The preconditioner is on the left, so what it
 * minimises is itself a change of the flow, and means the same in the thinnest cell and the widest.
 */
#include "kernels/flux/newton.h"

#include <string.h>

static const double tolerance = 0.05;

static void precondition(const Newton *newton, Four *vector)
{
    newton->kernels.algebra.solve(&newton->factors, vector);
    for (int r = 0; r < newton->factors.count; r++)
        vector[r] /= newton->units[r];
}

/* (shifts - dR/dq) v, by a forward difference of R. `v` is weighted, and has length 1. */
static void multiply(Newton *newton, const Four *v, Four *product)
{
    const ptrdiff_t plane = newton->grid.sites;
    const FactorRow *rows = newton->factors.rows;
    const int count = newton->factors.count;
    const double step = difference_step * sqrt(count), per_step = 1 / step;
    for (int r = 0; r < count; r++) {
        const Four change = v[r] * newton->units[r];
        const double *from = newton->flow + rows[r].site;
        double *to = newton->trial + rows[r].site;
        to[0] = from[0] + step * change[0];
        to[plane] = from[plane] + step * change[1];
        to[2 * plane] = from[2 * plane] + step * change[2];
        to[3 * plane] = from[3 * plane] + step * change[3];
        product[r] = newton->shifts[r] * change;
    }
    flux_fill_ghosts(&newton->grid, newton->trial);
    newton_find_gains(newton, newton->trial, newton->trial_gains);
    for (int r = 0; r < count; r++) {
        const double *a = newton->gains + rows[r].site, *b = newton->trial_gains + rows[r].site;
        product[r] += (float)per_step * (Four){(float)(a[0] - b[0]), (float)(a[plane] - b[plane]),
                                               (float)(a[2 * plane] - b[2 * plane]),
                                               (float)(a[3 * plane] - b[3 * plane])};
    }
}

/* The Hessenberg matrix, made triangular by Givens rotations as it grows. */
typedef struct {
    double columns[MOST_KRYLOV_VECTORS][MOST_KRYLOV_VECTORS + 1];
    Point rotations[MOST_KRYLOV_VECTORS];
    double right[MOST_KRYLOV_VECTORS + 1];
} LeastSquares;

static void rotate(Point rotation, double pair[2])
{
    const Point turned = rotated(rotation, (Point){pair[0], pair[1]});
    pair[0] = turned.x, pair[1] = turned.y;
}

/* Returns the share of the residual that is left. */
static double take_column(LeastSquares *problem, int k)
{
    double *column = problem->columns[k];
    for (int n = 0; n < k; n++)
        rotate(problem->rotations[n], column + n);
    problem->rotations[k] = unit((Point){column[k], -column[k + 1]});
    rotate(problem->rotations[k], column + k);
    problem->right[k + 1] = 0;
    rotate(problem->rotations[k], problem->right + k);
    return fabs(problem->right[k + 1]);
}

/* Returns the length that it had. */
static double normalise(const Newton *newton, Four *vector)
{
    const AlgebraKernels *algebra = &newton->kernels.algebra;
    const double length = sqrt(algebra->dot(vector, vector, newton->factors.count));
    if (length > 0)
        algebra->combine((float)(1 / length), vector, 0, vector, newton->factors.count);
    return length;
}

double newton_solve_linear(Newton *newton)
{
    const AlgebraKernels *algebra = &newton->kernels.algebra;
    const ptrdiff_t count = newton->factors.count;
    Four *basis = newton->krylov;
    for (int r = 0; r < count; r++)
        for (int k = 0; k < UNKNOWNS; k++)
            basis[r][k] =
                (float)newton->gains[k * newton->grid.sites + newton->factors.rows[r].site];
    precondition(newton, basis);
    const double size = normalise(newton, basis);
    memset(newton->step, 0, (size_t)count * sizeof(Four));
    if (!(size > 0 && isfinite(size)))
        return size == 0 ? 0 : NAN;

    LeastSquares problem;
    problem.right[0] = 1;
    double miss = 1;
    int used = 0;
    for (; used < MOST_KRYLOV_VECTORS && miss > tolerance; used++) {
        Four *next = basis + (used + 1) * count;
        double *column = problem.columns[used];
        multiply(newton, next - count, next);
        precondition(newton, next);
        for (int k = 0; k <= used; k++) {
            column[k] = algebra->dot(basis + k * count, next, count);
            algebra->combine(1, next, (float)-column[k], basis + k * count, count);
        }
        column[used + 1] = normalise(newton, next);
        miss = take_column(&problem, used);
    }
    for (int k = used - 1; k >= 0; k--) {
        const double share = problem.right[k] / problem.columns[k][k];
        for (int n = 0; n < k; n++)
            problem.right[n] -= share * problem.columns[k][n];
        algebra->combine(1, newton->step, (float)(size * share), basis + k * count, count);
    }
    return miss;
}
