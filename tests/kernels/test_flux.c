/* The vectorised flux form against the plain one, and the parts of Newton's method. */
#include "solver/methods/newton.h"
#include "tests/support/flows.h"
#include "tests/support/status.h"

#include <stdlib.h>

/* Between them they have every boundary, and rows shorter and longer than a vector and a run. */
static const TestFlow flows[] = {{MESH_LOPSIDED, 7, 3, "mwwm"},
                                 {MESH_LOPSIDED, 13, 29, "wfio"},
                                 {MESH_WAVY_SECTOR, 6, 11, "wspp"}};

typedef struct {
    clb_mesh *mesh;
    clb_solver *solver;
    Newton *newton;
} Sample;

/* Noise, in which chi takes both signs and sizes from a tenth to hundreds. */
static Sample noisy(TestFlow flow, bool is_turbulent)
{
    Sample sample = {test_mesh(flow)};
    clb_setup setup = test_setup(flow, MODEL_CORRECTED);
    setup.method = METHOD_NEWTON;
    setup.turbulence = is_turbulent ? TURBULENCE_SPALART_ALLMARAS : TURBULENCE_NONE;
    setup.transition[UPPER] = setup.transition[LOWER] = is_turbulent;
    setup.tau = setup.lattice_speed = 0;
    setup.viscosity = 1e-3;
    OK(clb_solver_create(sample.mesh, &setup, &sample.solver, &error));
    const FluxGrid *grid = &(sample.newton = newton_of(sample.solver))->grid;
    for (ptrdiff_t k = 0; k < (is_turbulent ? UNKNOWNS : FLUX_CHI) * grid->sites; k++)
        sample.newton->flow[k] =
            k < FLUX_CHI * grid->sites ? noise(k) : (noise(k) + 0.6) * pow(20, 1 + noise(~k));
    flux_fill_ghosts(grid, sample.newton->flow);
    return sample;
}

static void discard(Sample sample)
{
    clb_solver_destroy(sample.solver);
    clb_mesh_destroy(sample.mesh);
}

static double residual_error(Newton *newton, FluxKernels tuned)
{
    const FluxGrid *grid = &newton->grid;
    flux_reference.residual(grid, newton->flow, newton->gains);
    tuned.residual(grid, newton->flow, newton->trial_gains);
    double worst = 0;
    for (int k = 0; k < UNKNOWNS; k++) {
        double off = 0, size = 1e-300;
        for (int r = 0; r < newton->factors.count; r++) {
            const ptrdiff_t at = k * grid->sites + newton->factors.rows[r].site;
            off = worse(fabs(newton->gains[at] - newton->trial_gains[at]), off);
            size = worse(fabs(newton->gains[at]), size);
        }
        worst = worse(off / size, worst);
    }
    return worst;
}

static double slopes_error(Newton *newton, FluxKernels tuned)
{
    enum { NUMBERS = AXES * sizeof(FaceSlopes) / sizeof(float) + 2 };
    const FluxGrid *grid = &newton->grid;
    SiteSlopes *plain = calloc(grid->sites, sizeof *plain);
    cr_assert_not_null(plain);
    flux_reference.slopes(grid, newton->flow, plain);
    tuned.slopes(grid, newton->flow, newton->slopes);
    double worst = 0;
    for (ptrdiff_t site = 0; site < grid->sites; site++) {
        const float *a = (const float *)&plain[site], *b = (const float *)&newton->slopes[site];
        for (int k = 0; k < NUMBERS; k++)
            worst = worse(fabs((double)a[k] - b[k]) / (1 + fabs((double)a[k])), worst);
    }
    free(plain);
    return worst;
}

Test(flux, every_instruction_set_has_the_references_residual_and_jacobian)
{
    for (int k = 0; k < 2 * COUNT(flows); k++) {
        const Sample sample = noisy(flows[k / 2], k % 2);
        for (Isa isa = ISA_BASELINE; isa < ISAS; isa++) {
            if (!isa_available(isa))
                continue;
            const FluxKernels tuned = newton_kernels_for(isa).flux;
            const double residual = residual_error(sample.newton, tuned);
            const double slopes = slopes_error(sample.newton, tuned);
            cr_expect_lt(residual, 1e-13, "flow %d, %s: %g", k, isa_names[isa], residual);
            cr_expect_lt(slopes, 1e-4, "flow %d, %s: %g", k, isa_names[isa], slopes);
        }
        discard(sample);
    }
}

/* With three cells across, ILU(3) drops nothing. So it inverts the matrix, which here is built from
 * the slopes by the plain rules. */
static Four times_matrix(const Newton *newton, const double *field, int r)
{
    const FluxGrid *grid = &newton->grid;
    const FactorRow *row = &newton->factors.rows[r];
    const SiteSlopes *own = &newton->slopes[row->site];
    double sum[UNKNOWNS];
    for (int k = 0; k < UNKNOWNS; k++)
        sum[k] = newton->shifts[r][k] * field[k * grid->sites + row->site];
    sum[FLUX_CHI] -= own->source_by_chi * field[FLUX_CHI * grid->sites + row->site];
    for (int axis = 0; axis < AXES; axis++) {
        const int step = axis == AXIS_I ? row->width : 1;
        sum[FLUX_CHI] -=
            own->source_by_curl * cross(site_vector(grid, row->site, CELL_DUALS + 2 * axis),
                                        minus(velocity_of_site(grid, field, row->site + step),
                                              velocity_of_site(grid, field, row->site - step)));
        for (int n = 0; n < 2 * UNKNOWNS; n++) {
            const int cell = n / UNKNOWNS, by = n % UNKNOWNS;
            const double *q = field + by * grid->sites + row->site + (ptrdiff_t)cell * step;
            const FaceSlopes *low = &own->faces[axis], *high = &own[step].faces[axis];
            for (int k = 0; k < UNKNOWNS; k++)
                sum[k] -= low->by[cell].columns[by][k] * q[-step] +
                          (k == FLUX_CHI ? high->first_chi_by[cell][by]
                                         : -high->by[cell].columns[by][k]) *
                              *q;
        }
    }
    return (Four){(float)sum[0], (float)sum[1], (float)sum[2], (float)sum[3]};
}

Test(flux, factors_that_drop_nothing_invert_the_matrix)
{
    const Sample sample = noisy((TestFlow){MESH_LOPSIDED, 3, 3, "wsio"}, true);
    Newton *newton = sample.newton;
    FluxGrid *grid = &newton->grid;
    const Factors *factors = &newton->factors;
    flux_reference.slopes(grid, newton->flow, newton->slopes);
    for (Ghost *ghost = grid->ghosts; ghost < grid->ghosts + grid->ghost_count; ghost++)
        *ghost = (Ghost){ghost->site,
                         ghost->parent,
                         ghost->parent,
                         .keep_p = ghost->keep_p + ghost->next_p,
                         .keep_chi = ghost->keep_chi,
                         .turn = {ghost->turn[0], ghost->turn[1]}};
    for (ptrdiff_t k = 0; k < UNKNOWNS * grid->sites; k++)
        newton->trial[k] = noise(7 * k);
    flux_fill_ghosts(grid, newton->trial);
    for (Isa isa = ISA_BASELINE; isa < ISAS && isa_available(isa); isa++) {
        const AlgebraKernels algebra = newton_kernels_for(isa).algebra;
        for (int r = 0; r < factors->count; r++) {
            newton->shifts[r] = (Four){1, 2, 2, 30};
            newton->step[r] = times_matrix(newton, newton->trial, r);
        }
        algebra.factor(factors, grid, newton->slopes, newton->shifts);
        algebra.solve(factors, newton->step);
        for (int r = 0; r < factors->count; r++)
            for (int k = 0; k < UNKNOWNS; k++)
                cr_assert_float_eq(newton->step[r][k],
                                   newton->trial[k * grid->sites + factors->rows[r].site], 1e-3);
    }
    discard(sample);
}

Test(flux, vectors_of_any_length_are_summed_and_combined)
{
    enum { ROWS = 531 };
    static Four a[ROWS], b[ROWS];
    for (Isa isa = ISA_BASELINE; isa < ISAS && isa_available(isa); isa++) {
        const AlgebraKernels algebra = newton_kernels_for(isa).algebra;
        double wanted = 0;
        for (int n = 0; n < ROWS * UNKNOWNS; n++) {
            const double x = a[n / UNKNOWNS][n % UNKNOWNS] = (float)noise(n);
            const double y = b[n / UNKNOWNS][n % UNKNOWNS] = (float)noise(~n);
            wanted += (2 * x + 3 * y) * y;
        }
        algebra.combine(2, a, 3, b, ROWS);
        cr_expect_float_eq(algebra.dot(a, b, ROWS), wanted, 1e-6 * wanted);
    }
}

Test(flux, each_cell_knows_its_distance_to_the_nearest_of_several_walls)
{
    const Sample sample = noisy((TestFlow){MESH_LOPSIDED, 17, 31, "wsmw"}, true);
    const FluxGrid *grid = &sample.newton->grid;
    FOR_FLUX_CELLS(b, i, j, grid)
    {
        const ptrdiff_t site = flux_site(grid, b, i, j);
        double least = INFINITY;
        FOR_FACES (face, grid->domain->sides) {
            const FaceShape shape = face_shape(grid->domain, face);
            const Point at = scaled(grid->problem.length, grid->centres[site]);
            if (face.side != CLB_IMAX)
                least = fmin(least, distance_to_segment(at, shape.from, shape.to));
        }
        cr_assert_float_eq(grid->problem.length / sqrt(*site_number(grid, site, CELL_NEARNESS)),
                           least, 1e-12);
    }
    discard(sample);
}
