/* The coefficients of `corrected` in a level's cells. The tuned routine for marching would not
 * serve: the bases here are over each cell's own step, so the two forms of Gamma^m_12 differ and
 * take their mean. It would also give each instruction set coefficients of its own. */
#include "kernels/multigrid/level_geometry.h"

double level_tau(const Level *level, double step)
{
    const double T0 = lattices[LATTICE_D2Q9].temperature;
    return fmax(0.5 + level->plan.viscosity / (T0 * step), level->plan.least_tau);
}

Point level_acceleration(const Level *level, Basis lattice, double step)
{
    const Fluid *fluid = &level->problem.fluid;
    const Basis dual = dual_of(lattice);
    return scaled(
        step, (Point){dot(dual.g[0], fluid->acceleration),
                      dot(dual.g[1], fluid->acceleration) + step * fluid->acceleration_along_j});
}

static inline void put_components(Strided *pair, Basis dual, double factor, Point vector)
{
    pair[0][0] = factor * dot(dual.g[0], vector);
    pair[1][0] = factor * dot(dual.g[1], vector);
}

static inline Basis over_step(const RowView *row, int di, int j)
{
    const ptrdiff_t k = di * ((ptrdiff_t)row->columns + 2) + j;
    const double inverse = 1 / row->steps[k];
    return (Basis){{scaled(inverse, row->bases[k].g[0]), scaled(inverse, row->bases[k].g[1])}};
}

/* The force -(1/2) sum A^m_alpha n_alpha per unit of each moment, and the twist:
 *
 *     A^m_alpha = g^m . [e_alpha(q + c_alpha) - e_alpha(q)]
 *     -Gamma^m_12 = -g^m . (delta_2 g_1 + delta_1 g_2) / 2
 *
 * near[1 + dj][1 + di] is the lattice's basis at (di, dj) from the cell. */
static inline void put_inertial_terms(Strided *out, Basis near[3][3], Basis dual)
{
    /* A_alpha plus and less its opposite's, in Cartesian components, for each pair of directions */
    enum { ALONG_I, ALONG_J, RISING, FALLING, PAIRS };
    const int leader[PAIRS] = {1, 2, 5, 8};
    Point even[PAIRS], odd[PAIRS];
#pragma GCC unroll 4
    for (int k = 0; k < PAIRS; k++) {
        const int ci = step_i[leader[k]], cj = step_j[leader[k]];
        const Point here = combine(near[1][1], ci, cj);
        const Point ahead = minus(combine(near[1 + cj][1 + ci], ci, cj), here);
        const Point behind = minus(here, combine(near[1 - cj][1 - ci], ci, cj));
        even[k] = plus(ahead, behind);
        odd[k] = minus(ahead, behind);
    }
    const Point inertial[] = {
        even[ALONG_I],
        even[ALONG_J],
        odd[ALONG_I],
        odd[ALONG_J],
        minus(scaled(0.5, plus(even[RISING], even[FALLING])), plus(even[ALONG_I], even[ALONG_J])),
        scaled(0.5, minus(even[RISING], even[FALLING])),
        minus(scaled(0.5, plus(odd[RISING], odd[FALLING])), odd[ALONG_I]),
        minus(scaled(0.5, minus(odd[RISING], odd[FALLING])), odd[ALONG_J])};
#pragma GCC unroll 8
    for (ptrdiff_t k = 0; k < COUNT(inertial); k++)
        put_components(out + CELL_INERTIAL + 2 * k, dual, -0.25, inertial[k]);
    put_components(
        out + CELL_TWIST, dual, -0.25,
        plus(minus(near[2][1].g[0], near[0][1].g[0]), minus(near[1][2].g[1], near[1][0].g[1])));
}

static void put_body_force(const Level *level, const RowView *row, int j)
{
    const Basis lattice = over_step(row, 0, j);
    const double step = row->steps[j], J = area_of(lattice) * step;
    const Point a = level_acceleration(level, lattice, step);
    Strided *out = geometry_at(level, row->slot + j);
    out[CELL_BODY_FORCE][0] = J * a.x;
    out[CELL_BODY_FORCE + 1][0] = J * a.y;
}

void level_follow_acceleration(Level *level)
{
    level->forced = is_forced(&level->problem.fluid);
#pragma omp parallel for schedule(static) num_threads(level_threads(level))
    for (int k = 0; k < (level->forced ? level->row_count : 0); k++) {
        const RowView row = view_of(level, level->rows[k]);
        for (int j = 0; j < row.columns; j++)
            put_body_force(level, &row, j);
    }
}

static void find_in_row(const Level *level, const RowView *row)
{
    Basis near[3][3];
    for (int k = 0; k < 6; k++)
        near[1 + k / 3][k % 3] = over_step(row, k % 3 - 1, k / 3 - 1);
    for (int j = 0; j < row->columns; j++) {
        for (int di = 0; di < 3; di++) {
            near[0][di] = near[1][di];
            near[1][di] = near[2][di];
            near[2][di] = over_step(row, di - 1, j + 1);
        }
        Strided *out = geometry_at(level, row->slot + j);
        const Basis dual = dual_of(near[1][1]);
        const double step = row->steps[j], J = area_of(near[1][1]) * step;
        out[CELL_INVERSE_AREA][0] = 1 / J;
        const MetricTerms metric = metric_terms_of(dual, false);
        out[CELL_SPREAD][0] = metric.a;
        out[CELL_SPREAD + 1][0] = metric.b;
        out[CELL_SPREAD + 2][0] = metric.s;
        out[CELL_KEPT_SHARE][0] = metric.sigma;
        out[CELL_KEEP][0] = 1 - 1 / level_tau(level, step);
        put_inertial_terms(out, near, dual);
        if (level->forced)
            put_body_force(level, row, j);
    }
}

void level_find_coefficients(const Level *level)
{
#pragma omp for schedule(static)
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        find_in_row(level, &row);
    }
}
