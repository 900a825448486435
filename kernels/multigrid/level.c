#include "kernels/multigrid/level.h"

#include "base/memory.h"
#include "kernels/multigrid/level_geometry.h"

#include <stdlib.h>
#include <string.h>

static bool rescale(Level *level, double ratio)
{
    Problem *problem = &level->problem;
    Boundary *own = level->boundaries = malloc((size_t)problem->boundary_count * sizeof *own);
    for (int k = 0; own && k < problem->boundary_count; k++) {
        own[k] = problem->boundaries[k];
        own[k].speed *= ratio;
        own[k].velocity = scaled(ratio, own[k].velocity);
        own[k].pressure *= ratio * ratio;
    }
    problem->boundaries = own;
    problem->driving.per_speed *= ratio;
    problem->driving.per_pressure *= ratio * ratio;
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
    level->problem.bases = level->bases = (Basis *)(level->centres + padded);
    level->problem.steps = level->steps = (double *)(level->bases + padded);
    return true;
}

static size_t filter_bytes(const Level *level)
{
    return (size_t)(level->slots + 1) * sizeof(double);
}

bool level_init(Level *level, const Problem *problem, double problem_speed, LevelPlan plan)
{
    *level = (Level){.problem = *problem, .plan = plan, .forced = is_forced(&problem->fluid)};
    if (!rescale(level, plan.speed / problem_speed) || !allocate(level))
        return false;
#pragma omp parallel num_threads(level_threads(level))
    {
        level_find_steps(level);
        level_find_coefficients(level);
    }
    if (plan.filter_share > 0 && !(level->filter = pages_allocate(filter_bytes(level))))
        return false;
    if (plan.filter_share > 0)
        level_find_filter(level);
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

static size_t inertia_bytes(const Level *level)
{
    return (size_t)(level->slots * INERTIA_VALUES + 1) * sizeof(double);
}

bool level_add_inertia(Level *level)
{
    if (!(level->inertia = pages_allocate_dense(inertia_bytes(level))))
        return false;
    level->viscosity_per_speed = level->plan.viscosity / level->plan.speed;
    level->beta = NAN;
    level_set_beta(level, 0);
    return true;
}

void level_set_beta(Level *level, double beta)
{
    if (beta == level->beta)
        return;
    level->beta = beta;
#pragma omp parallel for schedule(static) num_threads(level_threads(level))
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        for (int j = 0; j < row.columns; j++)
            inertia_at(level, row.slot + j)[INERTIA_SHARE][0] = 1 / (1 + beta * row.steps[j] / 2);
    }
}

bool level_set_speed(Level *level, double speed)
{
    if (speed == level->plan.speed)
        return false;
    level->plan.speed = speed;
    level->plan.viscosity = level->viscosity_per_speed * speed;
#pragma omp parallel for schedule(static) num_threads(level_threads(level))
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        for (int j = 0; j < row.columns; j++)
            geometry_at(level, row.slot + j)[CELL_KEEP][0] = 1 - 1 / level_tau(level, row.steps[j]);
    }
    if (level->filter)
        level_find_filter(level);
    return true;
}

void level_free(Level *level)
{
    pages_free(level->filter, filter_bytes(level));
    pages_free(level->inertia, inertia_bytes(level));
    pages_free(level->memory, level->bytes);
    pages_free(level->sparse_bytes ? level->centres : NULL, level->sparse_bytes);
    free(level->boundaries);
    free(level->problem.imposed_velocities);
    free(level->rows);
    free(level->first_slot);
    *level = (Level){0};
}
