/* A step solves (D - dR/dq) step = R, where R is what the cells gain and D is the pseudo-time term.
 */
#include "kernels/flux/newton.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

static const double most_cfl = 1e6, exact_cfl = 1e3;

enum { FIELDS = 4, ROW_VECTORS = 4 + MOST_KRYLOV_VECTORS + 1 };

static size_t bytes_of_arrays(double sites, double cells)
{
    return (size_t)(sites * (sizeof(double) * FIELDS * UNKNOWNS + sizeof(SiteSlopes)) +
                    cells * ROW_VECTORS * sizeof(Four));
}

double newton_bytes(const Domain *domain)
{
    enum { BLOCKS = 14 };
    const double cells = (double)domain->cells, sites = cells + 3 * (double)domain->face_count;
    return (double)bytes_of_arrays(sites, cells) + sites * (SITE_NUMBERS + 3) * sizeof(double) +
           cells * (BLOCKS * (sizeof(Matrix4) + sizeof(int)) + sizeof(FactorRow));
}

bool newton_init(Newton *newton, const Domain *domain, const FluxProblem *problem,
                 FaceValue *values, NewtonKernels kernels)
{
    *newton = (Newton){.kernels = kernels, .is_closed = true, .caution = 1};
    if (!flux_grid_init(&newton->grid, domain, problem, values) ||
        !factors_plan(&newton->factors, &newton->grid))
        return false;
    const ptrdiff_t field = UNKNOWNS * newton->grid.sites, rows = newton->factors.count;
    /* The Krylov vectors come last, since most are seldom touched. */
    if (!(newton->flow = pages_allocate_dense(
              bytes_of_arrays((double)newton->grid.sites, (double)newton->factors.count))))
        return false;
    newton->gains = newton->flow + field;
    newton->trial = newton->gains + field;
    newton->trial_gains = newton->trial + field;
    newton->slopes = (SiteSlopes *)(newton->trial_gains + field);
    newton->shifts = (Four *)(newton->slopes + newton->grid.sites);
    newton->units = newton->shifts + rows;
    newton->step = newton->units + rows;
    newton->last_step = newton->step + rows;
    newton->krylov = newton->last_step + rows;
    for (int k = 0; k < problem->boundary_count; k++)
        newton->is_closed &= !lets_fluid_out(&problem->boundaries[k]);
    newton_restart(newton, 1);
    return true;
}

void newton_free(Newton *newton)
{
    if (newton->flow)
        pages_free(newton->flow,
                   bytes_of_arrays((double)newton->grid.sites, (double)newton->factors.count));
    factors_free(&newton->factors);
    flux_grid_free(&newton->grid);
    *newton = (Newton){0};
}

void newton_restart(Newton *newton, double cfl)
{
    newton->cfl = cfl;
    newton->change = INFINITY;
    newton->was_exact = false;
    newton->steps = 0;
    memset(newton->last_step, 0, (size_t)newton->factors.count * sizeof(Four));
    flux_fill_ghosts(&newton->grid, newton->flow);
}

void newton_find_gains(Newton *newton, const double *field, double *gains)
{
    const FluxGrid *grid = &newton->grid;
    newton->kernels.flux.residual(grid, field, gains);
    for (ptrdiff_t k = 0; grid->sources && k < UNKNOWNS * grid->sites; k++)
        gains[k] += grid->sources[k];
    newton->work++;
}

static double larger(double a, double b) { return a > b ? a : b; }

/* A change of chi counts against the largest chi nearby, so that the edge of a boundary layer can
 * move. */
static void weigh(Newton *newton)
{
    const FactorRow *rows = newton->factors.rows;
    const double *chi = newton->flow + FLUX_CHI * newton->grid.sites;
    double *nearby = newton->trial_gains, largest = 0;
    for (ptrdiff_t site = 1; site + 1 < newton->grid.sites; site++) {
        nearby[site] = larger(fabs(chi[site]), larger(fabs(chi[site - 1]), fabs(chi[site + 1])));
        largest = larger(largest, fabs(chi[site]));
    }
    for (int r = 0; r < newton->factors.count; r++) {
        const double *at = nearby + rows[r].site;
        const double most = larger(*at, larger(at[-rows[r].width], at[rows[r].width]));
        newton->units[r] = (Four){(float)newton->grid.problem.fluid.sound, 1, 1,
                                  (float)(2 * (most + 10 + 0.02 * largest))};
    }
}

static double longer_side(const FluxGrid *grid, const FactorRow *row)
{
    const int by_i = FACE_LENGTH, by_j = FACE_NUMBERS + FACE_LENGTH;
    return larger(*site_number(grid, row->site, by_i) +
                      *site_number(grid, row->site + row->width, by_i),
                  *site_number(grid, row->site, by_j) + *site_number(grid, row->site + 1, by_j)) /
           2;
}

/* A cell's time step is the CFL number times its longer side. Where the source makes chi grow, the
 * step is also held below the time of that growth, or a far wake may diverge. */
static void set_shifts(Newton *newton)
{
    const double sound = newton->grid.problem.fluid.sound;
    const Four inertia = {(float)(0.03 / (sound * sound)), 1, 1, 1};
    const double restraint = 1 / (1 + newton->cfl / exact_cfl);
    for (int r = 0; r < newton->factors.count; r++) {
        const FactorRow *row = &newton->factors.rows[r];
        newton->shifts[r] = inertia * (float)(*site_number(&newton->grid, row->site, CELL_AREA) /
                                              (newton->cfl * longer_side(&newton->grid, row)));
        newton->shifts[r][FLUX_CHI] +=
            (float)(restraint * larger(newton->slopes[row->site].source_by_chi, 0));
    }
}

double newton_residual(Newton *newton)
{
    const FluxGrid *grid = &newton->grid;
    const FluxFluid fluid = grid->problem.fluid;
    newton_find_gains(newton, newton->flow, newton->gains);
    double sum = 0;
    for (int r = 0; r < newton->factors.count; r++) {
        const FactorRow *row = &newton->factors.rows[r];
        const double *gains = newton->gains + row->site, side = longer_side(grid, row);
        const double chi = fabs(newton->flow[FLUX_CHI * grid->sites + row->site]);
        const double rate = fluid.sound * side + 2 * fluid.viscosity * (1 + chi) * side * side /
                                                     *site_number(grid, row->site, CELL_AREA);
        const double mass = gains[FLUX_P * grid->sites] / side;
        const double eddies = gains[FLUX_CHI * grid->sites] / newton->units[r][FLUX_CHI];
        const Point momentum = velocity_of_site(grid, newton->gains, row->site);
        sum += mass * mass + (dot(momentum, momentum) + eddies * eddies) / (rate * rate);
    }
    return sqrt(sum / newton->factors.count);
}

/* Sets the change, and returns the largest of any velocity. */
static double measure_step(Newton *newton)
{
    double squares = 0, fastest = 0;
    for (const Four *d = newton->step; d < newton->step + newton->factors.count; d++) {
        const Four square = *d * *d;
        squares += square[FLUX_U] + square[FLUX_V] + square[FLUX_CHI];
        fastest = larger(fastest, larger(square[FLUX_U], square[FLUX_V]));
    }
    newton->change = sqrt(squares / (3.0 * newton->factors.count));
    return sqrt(fastest);
}

static void level_pressure(Newton *newton)
{
    double *p = newton->flow + FLUX_P * newton->grid.sites, sum = 0, area = 0;
    const FactorRow *rows = newton->factors.rows;
    for (int r = 0; r < newton->factors.count; r++) {
        sum += *site_number(&newton->grid, rows[r].site, CELL_AREA) * p[rows[r].site];
        area += *site_number(&newton->grid, rows[r].site, CELL_AREA);
    }
    for (int r = 0; r < newton->factors.count; r++)
        p[rows[r].site] -= sum / area;
}

/* A step that mostly undoes the last is halved. Chi may at most about double, or halve. */
static void take_step(Newton *newton, double share)
{
    const AlgebraKernels *algebra = &newton->kernels.algebra;
    const int count = newton->factors.count;
    const ptrdiff_t plane = newton->grid.sites;
    Four *step = newton->step, *last = newton->last_step;
    if (algebra->dot(step, last, count) <
        -0.5 * sqrt(algebra->dot(step, step, count) * algebra->dot(last, last, count)))
        share /= 2;
    for (int r = 0; r < count; r++) {
        double *q = newton->flow + newton->factors.rows[r].site;
        const double fall = (fabs(q[FLUX_CHI * plane]) / 2 + 10) / newton->units[r][FLUX_CHI];
        last[r] = (float)share * step[r];
        last[r][FLUX_CHI] = (float)larger(-larger(-0.5, -last[r][FLUX_CHI]), larger(-0.5, -fall));
        const Four change = last[r] * newton->units[r];
        for (int k = 0; k < UNKNOWNS; k++)
            q[k * plane] += change[k];
    }
    if (newton->is_closed)
        level_pressure(newton);
    flux_fill_ghosts(&newton->grid, newton->flow);
}

void newton_step(Newton *newton)
{
    const FluxGrid *grid = &newton->grid;
    newton->steps++;
    weigh(newton);
    newton_find_gains(newton, newton->flow, newton->gains);
    newton->kernels.flux.slopes(grid, newton->flow, newton->slopes);
    set_shifts(newton);
    newton->kernels.algebra.factor(&newton->factors, grid, newton->slopes, newton->shifts);
    const double miss = newton->miss = newton_solve_linear(newton);
    const double fastest = measure_step(newton);
    const double size = newton->caution * worse(newton->change / 0.1, fastest);
    newton->was_exact = size < 1 && newton->cfl > exact_cfl && miss < 0.5;
    if (!(size < 10) || isnan(miss)) {
        newton->cfl /= 5;
        return;
    }
    take_step(newton, fmin(1, 1 / fastest));
    if (newton->cfl > 100) /* before that, the force is mostly the start's */
        flux_follow_force(grid, newton->flow);
    const double growth = miss > 0.5 ? 0.5 : fmin(fmax(1 / size, 0.5), miss <= 0.05 ? 10 : 2);
    newton->cfl = fmin(most_cfl, newton->cfl * growth);
}
