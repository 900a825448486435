/* Each cell's basis and its own step h, and their ghosts. */
#include "kernels/multigrid/level_geometry.h"

/* Calls `visit` for every ghost in the ring round each block. */
static void visit_ghosts(const Level *level, void (*visit)(const Level *, int, int, int))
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

static void set_ghost_basis(const Level *level, int block, int i, int j)
{
    Basis *bases = level->bases;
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

static void set_ghost_step(const Level *level, int block, int i, int j)
{
    const Domain *domain = level->problem.metric.domain;
    const Zone *zone = zone_of(level, block);
    double *steps = level->steps, *step = &steps[padded_number(zone, i, j)];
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
    const double T0 = lattices[LATTICE_D2Q9].temperature;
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
            level->bases[k] = basis;
            level->steps[k] = step_of(&level->plan, basis);
        }
}

/* The threads share out the rows, and `ghosts` more at either end. */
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

void level_find_steps(const Level *level)
{
    visit_rows(level, 1, find_centres);
    visit_rows(level, 0, find_bases_and_steps);
#pragma omp single
    {
        visit_ghosts(level, set_ghost_basis);
        visit_ghosts(level, set_ghost_step);
    }
}
