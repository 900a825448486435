#include "kernels/multigrid/level.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

static const double T0 = 1.0 / 3;

double level_tau(const Level *level, double step)
{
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

/* Calls `visit` for every ghost in the ring round each block. */
static void visit_ghosts(Level *level, void (*visit)(Level *, int, int, int))
{
    const Domain *domain = level->problem.metric.domain;
    for (int b = 0; b < domain->count; b++) {
        const int *cells = domain->zones[b].block.cells;
        for (int i = 0; i < cells[AXIS_I]; i++)
            visit(level, b, i, -1), visit(level, b, i, cells[AXIS_J]);
        for (int k = 0; k < cells[AXIS_J] + 2; k++) { /* the corners come last */
            const int j = k <= cells[AXIS_J] ? k : -1;
            visit(level, b, -1, j), visit(level, b, cells[AXIS_I], j);
        }
    }
}

static ptrdiff_t padded_at(const Level *level, CellRef ref)
{
    return padded_number(zone_of(level, ref.block), ref.at[AXIS_I], ref.at[AXIS_J]);
}

static void set_ghost_basis(Level *level, int block, int i, int j)
{
    Basis *bases = (Basis *)level->problem.bases;
    const Metric metric = metric_on(&level->problem.metric, block);
    CellRef from[2];
    bases[padded_number(metric.zone, i, j)] =
        domain_sources(metric.domain, block, i, j, from) == 1
            ? seen_from(from[0], bases[padded_at(level, from[0])])
            : metric_basis(&metric, i, j);
}

/* Continues ln h linearly past the boundary that lies `way` along `axis` from a real cell. */
static double step_past(const Level *level, CellRef cell, int axis, int way)
{
    const double *steps = level->problem.steps, last = steps[padded_at(level, cell)];
    domain_step(level->problem.metric.domain, &cell, axis, -way);
    return last * last / steps[padded_at(level, cell)];
}

static void set_ghost_step(Level *level, int block, int i, int j)
{
    const Domain *domain = level->problem.metric.domain;
    const Zone *zone = zone_of(level, block);
    double *steps = (double *)level->problem.steps, *step = &steps[padded_number(zone, i, j)];
    CellRef from[2] = {0};
    const int count = domain_sources(domain, block, i, j, from);
    if (count > 0) {
        *step = sqrt(steps[padded_at(level, from[0])] * steps[padded_at(level, from[count - 1])]);
        return;
    }
    const int ci = clamp_int(i, 0, zone->block.cells[AXIS_I] - 1);
    const int cj = clamp_int(j, 0, zone->block.cells[AXIS_J] - 1), way[AXES] = {i - ci, j - cj};
    for (int axis = 0; axis < AXES; axis++) {
        CellRef owner = cell_ref(block, ci, cj), beyond;
        if (!way[axis] || (way[1 - axis] && domain_step(domain, &owner, 1 - axis, way[1 - axis])))
            continue;
        if (beyond = owner, domain_step(domain, &beyond, axis, way[axis])) {
            *step = step_past(level, owner, axis, way[axis]);
            return;
        }
    }
    *step = steps[padded_number(zone, i, cj)] * steps[padded_number(zone, ci, j)] /
            steps[padded_number(zone, ci, cj)];
}

/* The longest step that the cell can take, but no longer than keeps tau above 0.5001. */
static double step_of(const LevelPlan *plan, Basis basis)
{
    const double area = area_of(basis), cap = fmax(plan->viscosity / (T0 * 1e-4), 1);
    double squared = area * area / longest_squared(basis);
    if (plan->even_within > 1) {
        const double beyond = squared / (plan->even_within * plan->even_within);
        squared = fmin(squared, sqrt(1 + beyond * beyond));
    }
    return sqrt(squared / (1 + squared / (cap * cap)));
}

/* A rank has the bases and steps of its own cells, and of this many beside them and along every
 * side, which boundary rules and force stencils read. */
enum { HELD_CELLS = 4 };

static void find_centres(const Level *level, int block, int i)
{
    const Metric metric = metric_on(&level->problem.metric, block);
    const int *cells = metric.zone->block.cells;
    const HeldRuns held = held_runs(cells, metric.zone->own, i, HELD_CELLS + 1);
    for (const Range *run = held.runs; run < held.runs + 2 && length_of(*run) > 0; run++)
        metric_centre_run(&metric, i, run->begin - 1, length_of(*run) + 2,
                          level->centres + padded_number(metric.zone, i, run->begin - 1));
}

static void find_bases_and_steps(const Level *level, int block, int i)
{
    const Zone *zone = zone_of(level, block);
    const HeldRuns held = held_runs(zone->block.cells, zone->own, i, HELD_CELLS);
    const double scale = 0.5 / level->problem.metric.dx;
    const ptrdiff_t first = padded_number(zone, i, 0), next = zone->block.cells[AXIS_J] + 2;
    for (const Range *run = held.runs; run < held.runs + 2; run++)
        for (ptrdiff_t k = first + run->begin; k < first + run->end; k++) {
            const Point *centre = level->centres + k;
            const Basis basis = {{scaled(scale, minus(centre[next], centre[-next])),
                                  scaled(scale, minus(centre[1], centre[-1]))}};
            ((Basis *)level->problem.bases)[k] = basis;
            ((double *)level->problem.steps)[k] = step_of(&level->plan, basis);
        }
}

/* Every thread of a team runs this, for each row and for `ghosts` more at either end. */
static void visit_rows(const Level *level, int ghosts, void (*visit)(const Level *, int, int))
{
    const Domain *domain = level->problem.metric.domain;
    for (int b = 0; b < domain->count; b++) {
        const int rows = domain->zones[b].block.cells[AXIS_I];
#pragma omp for schedule(static) nowait
        for (int i = -ghosts; i < rows + ghosts; i++)
            visit(level, b, i);
    }
#pragma omp barrier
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

/* near[1 + dj][1 + di] is the lattice's basis at (di, dj) from the cell. */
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

static void find_geometry(const Level *level, const RowView *row)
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
        out[CELL_SPREAD][0] = T0 * dot(dual.g[0], dual.g[0]);
        out[CELL_SPREAD + 1][0] = T0 * dot(dual.g[1], dual.g[1]);
        out[CELL_SPREAD + 2][0] = T0 * dot(dual.g[0], dual.g[1]);
        out[CELL_KEPT_SHARE][0] = (1 - dot(dual.g[0], dual.g[0])) * (1 - dot(dual.g[1], dual.g[1]));
        out[CELL_KEEP][0] = 1 - 1 / level_tau(level, step);
        put_inertial_terms(out, near, dual);
        if (level->forced) {
            const Point a = level_acceleration(level, near[1][1], step);
            out[CELL_BODY_FORCE][0] = J * a.x;
            out[CELL_BODY_FORCE + 1][0] = J * a.y;
        }
    }
}

static bool rescale(Problem *problem, double ratio)
{
    Boundary *own = malloc((size_t)problem->boundary_count * sizeof *own);
    for (int k = 0; own && k < problem->boundary_count; k++) {
        own[k] = problem->boundaries[k];
        own[k].speed *= ratio;
        own[k].velocity = scaled(ratio, own[k].velocity);
        own[k].pressure *= ratio * ratio;
    }
    problem->boundaries = own;
    problem->imposed_velocities = NULL;
    problem->fluid.acceleration = scaled(ratio * ratio, problem->fluid.acceleration);
    problem->fluid.acceleration_along_j *= ratio * ratio;
    return own;
}

/* One mapping holds it all, so that it lands on huge pages. */
static bool allocate(Level *level)
{
    const Domain *domain = level->problem.metric.domain;
    for (int b = 0; b < domain->count; b++)
        level->row_count += length_of(domain->zones[b].own);
    level->rows = calloc((size_t)level->row_count + 1, sizeof(Row));
    level->first_slot = calloc((size_t)domain->count + 1, sizeof(ptrdiff_t));
    if (!level->rows || !level->first_slot)
        return false;
    for (int b = 0, k = 0; b < domain->count; b++) {
        const Range own = domain->zones[b].own;
        level->first_slot[b] = level->slots - slot_number(level, b, own.begin, 0);
        level->slots = slot_number(level, b, own.end, 0);
        for (int i = own.begin; i < own.end; i++)
            level->rows[k++] = (Row){b, i};
    }
    const ptrdiff_t padded = domain->padded_cells, streamed = level->slots * STREAMED_VALUES;
    const size_t padded_bytes = (size_t)padded * (sizeof(Point) + sizeof(Basis) + sizeof(double));
    level->sparse_bytes = team_of(domain) ? padded_bytes : 0;
    level->bytes = (size_t)(level->slots * CELL_VALUES + 3 * streamed + 1) * sizeof(double) +
                   padded_bytes - level->sparse_bytes;
    if (!(level->memory = pages_allocate_dense(level->bytes)))
        return false;
    level->geometry = (double *)level->memory;
    level->state = level->geometry + level->slots * CELL_VALUES;
    level->source = level->state + streamed;
    level->residual = level->source + streamed;
    level->centres = level->sparse_bytes ? pages_allocate_sparse(level->sparse_bytes)
                                         : (Point *)(level->residual + streamed);
    if (!level->centres)
        return false;
    level->problem.bases = (Basis *)(level->centres + padded);
    level->problem.steps = (double *)(level->problem.bases + padded);
    return true;
}

bool level_init(Level *level, const Problem *problem, double problem_speed, LevelPlan plan)
{
    *level = (Level){.problem = *problem, .plan = plan, .forced = is_forced(&problem->fluid)};
    if (!rescale(&level->problem, plan.speed / problem_speed) || !allocate(level))
        return false;
#pragma omp parallel num_threads(level_threads(level))
    {
        visit_rows(level, 1, find_centres);
        visit_rows(level, 0, find_bases_and_steps);
#pragma omp single
        {
            visit_ghosts(level, set_ghost_basis);
            visit_ghosts(level, set_ghost_step);
        }
#pragma omp for schedule(static)
        for (int k = 0; k < level->row_count; k++) {
            const RowView row = view_of(level, level->rows[k]);
            find_geometry(level, &row);
        }
    }
    return problem_impose_velocities(&level->problem);
}

bool level_is_folded(const Level *level)
{
    bool is_folded = false;
    for (const Row *row = level->rows; row < level->rows + level->row_count; row++) {
        const RowView view = view_of(level, *row);
        const Basis first = level->problem.bases[padded_number(zone_of(level, row->block), 0, 0)];
        for (int j = 0; j < view.columns; j++)
            is_folded |= !(
                cross(view.bases[j].g[0], view.bases[j].g[1]) * cross(first.g[0], first.g[1]) > 0);
    }
    return !team_all(level_team(level), !is_folded);
}

void level_write_rest(const Level *level)
{
    memset(level->state, 0, (size_t)level->slots * STREAMED_VALUES * sizeof(double));
}

void level_free(Level *level)
{
    pages_free(level->memory, level->bytes);
    pages_free(level->sparse_bytes ? level->centres : NULL, level->sparse_bytes);
    free((Boundary *)level->problem.boundaries);
    free(level->problem.imposed_velocities);
    free(level->rows);
    free(level->first_slot);
    *level = (Level){0};
}
