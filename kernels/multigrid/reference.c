#include "kernels/multigrid/reference.h"

#include "kernels/schemes/symmetries.h"

typedef struct {
    Site site;
    double tau, a[AXES];
} Setting;

static Setting setting_of(const Level *level, int block, int i, int j, bool forced)
{
    const Problem own = problem_on(&level->problem, block);
    Basis near[3][3];
    for (int k = 0; k < 9; k++)
        near[k / 3][k % 3] = lattice_basis(&own, i + k / 3 - 1, j + k % 3 - 1);
    char *const rows[] = {(char *)near[0], (char *)near[1], (char *)near[2]};
    const BasisRows basis = {
        rows + 1, {BASIS_VALUES, sizeof(double), sizeof(Basis), sizeof(double)}, false};
    const double h = problem_step(&own, i, j);
    const Point a = forced ? level_acceleration(level, near[1][1], h) : (Point){0, 0};
    Setting cell = {site_in_row(MODEL_CORRECTED, &basis, 1), level_tau(level, h), {a.x, a.y}};
    cell.site.J *= h;
    cell.site.epsilon = 0;
    for (int m = 0; m < AXES; m++)
        cell.site.Gamma[m][0][1] = (cell.site.Gamma[m][0][1] + cell.site.Gamma[m][1][0]) / 2;
    return cell;
}

Site reference_site(const Level *level, int block, int i, int j)
{
    return setting_of(level, block, i, j, false).site;
}

void reference_collide_cell(const Level *level, int block, int i, int j, double *collided)
{
    const Setting cell = setting_of(level, block, i, j, false);
    double streamed[STREAMED_VALUES];
    for (int value = 0; value < STREAMED_VALUES; value++)
        streamed[value] = streamed_at(level->state, slot_number(level, block, i, j))[value][0];
    corrected_collide_steady(&cell.site, streamed, cell.tau, collided);
}

/* sum c_x c_y n - m_0 T0 G^12 - J U V */
static double shear_in(const Level *level, Row row, int j, const double *collided)
{
    const Site site = setting_of(level, row.block, row.i, j, false).site;
    Strided *z = streamed_at(level->state, slot_number(level, row.block, row.i, j));
    double shear = -z[STREAMED_MASS][0] * lattices[LATTICE_D2Q9].temperature * site.G[0][1];
    for (int alpha = 0; alpha < Q9; alpha++)
        shear += step_i[alpha] * step_j[alpha] * collided[alpha];
    return shear - (z[STREAMED_MOMENTUM][0] + z[STREAMED_FORCE][0] / 2) *
                       (z[STREAMED_MOMENTUM + 1][0] + z[STREAMED_FORCE + 1][0] / 2) / site.J;
}

/* near[1 + di][1 + dj] holds what the cell at (di, dj) sends, ghosts included. */
static void gather(const Problem *problem, const double *collided, int i, int j, Links *links,
                   double near[3][3][COLLIDED_VALUES])
{
    const Domain *domain = problem->metric.domain;
    for (int k = 0; k < 9; k++) {
        CellRef from[2];
        const int count = domain_sources(domain, block_number(&problem->metric), i + k / 3 - 1,
                                         j + k % 3 - 1, from);
        for (int value = 0; value < COLLIDED_VALUES; value++) {
            near[k / 3][k % 3][value] = 0;
            for (int n = 0; n < count; n++) {
                const OrientedValue own = oriented_value(from[n].orientation, value);
                near[k / 3][k % 3][value] +=
                    own.sign *
                    collided[cell_number(domain, from[n]) * COLLIDED_VALUES + own.value] / count;
            }
        }
    }
    links_clear(links);
    links_add_corrected(problem, i, j, links);
    double results[3 * Q9];
    for (int k = 0; k < links->link_count; k++) {
        results[k] = links->links[k].constant;
        for (int n = 0; n < links->links[k].terms; n++) {
            const Term term = links->terms[links->links[k].first_term + n];
            const Slot source = slot_at(term.source);
            results[k] += term.weight * near[1 + source.di][1 + source.dj][source.value];
        }
    }
    for (int k = 0; k < links->link_count; k++) {
        const Slot target = slot_at(links->links[k].target);
        near[1 + target.di][1 + target.dj][target.value] = results[k];
    }
}

static Arrivals arrivals_from(double near[3][3][COLLIDED_VALUES])
{
    Arrivals in = {0};
    for (int alpha = 0; alpha < Q9; alpha++)
        in.n[alpha] = near[1 - step_i[alpha]][1 - step_j[alpha]][alpha];
    for (int m = 0; m < AXES; m++) {
        const double *after = near[2 - m][1 + m], *before = near[m][1 - m];
        in.lag[m] = near[1][1][Q9 + LAG + m];
        in.K[m] = near[1][1][Q9 + KEPT + m];
        in.divergence_of_K += (after[Q9 + KEPT + m] - before[Q9 + KEPT + m]) / 2;
        in.slope_of_D[m] = (after[Q9 + THIRD_MOMENT + m] - before[Q9 + THIRD_MOMENT + m]) / 2;
    }
    return in;
}

/*     U = ((m + Phi/2) / J + h b / 2) / (1 + beta h / 2)        Phi += J h (b - beta U)
 *
 * On the right, m and Phi include their sources. */
static void add_time_derivative(const Level *level, ptrdiff_t slot, double h, double *streamed)
{
    Strided *source = streamed_at(level->source, slot);
    for (int m = 0; m < AXES; m++) {
        const double push = inertia_at(level, slot)[INERTIA_PUSH + m][0];
        const double momentum = streamed[STREAMED_MOMENTUM + m] + source[STREAMED_MOMENTUM + m][0];
        const double force = streamed[STREAMED_FORCE + m] + source[STREAMED_FORCE + m][0];
        const double flux = (momentum + force / 2 + push / 2) / (1 + level->beta * h / 2);
        streamed[STREAMED_FORCE + m] += push - level->beta * h * flux;
    }
}

void reference_relax(const Level *level, const Problem *problem, UnderRelaxation how,
                     double *collided)
{
    for (const Row *row = level->rows; row < level->rows + level->row_count; row++)
        for (int j = 0; j < columns_of(level, row->block); j++) {
            double *own = collided + (view_of(level, *row).cell + j) * COLLIDED_VALUES;
            reference_collide_cell(level, row->block, row->i, j, own);
            own[COLLIDED_SHEAR] = level->filter ? shear_in(level, *row, j, own) : 0;
        }
    Links links = links_of_slots();
    for (const Row *row = level->rows; row < level->rows + level->row_count; row++)
        for (int j = 0; j < columns_of(level, row->block); j++) {
            const Problem own = problem_on(problem, row->block);
            const Setting cell = setting_of(level, row->block, row->i, j, how.forced);
            double near[3][3][COLLIDED_VALUES], streamed[STREAMED_VALUES];
            gather(&own, collided, row->i, j, &links, near);
            const Arrivals in = arrivals_from(near);
            corrected_stream_steady(&cell.site, &in, cell.tau, cell.a, streamed);
            const ptrdiff_t slot = slot_number(level, row->block, row->i, j);
            for (int k = 0; level->filter && k < 4; k++)
                streamed[STREAMED_STRESS + 2] +=
                    level->filter[slot] * (near[k / 2 ? 2 : 0][k % 2 ? 2 : 0][COLLIDED_SHEAR] -
                                           near[1][1][COLLIDED_SHEAR]);
            if (level->inertia)
                add_time_derivative(level, slot, problem_step(&own, row->i, j), streamed);
            for (int value = 0; value < STREAMED_VALUES; value++) {
                const double state = streamed_at(level->state, slot)[value][0];
                const double change =
                    streamed[value] - state + streamed_at(level->source, slot)[value][0];
                streamed_at(how.out, slot)[value][0] =
                    links.out_of_memory ? NAN : how.kept * state + how.rate * change;
            }
        }
    links_free(&links);
}
