/* One mesh of the multigrid hierarchy: its cells, each with a step of its own, and their state. */
#ifndef CURVLB_KERNELS_MULTIGRID_LEVEL_H
#define CURVLB_KERNELS_MULTIGRID_LEVEL_H

#include "kernels/problem.h"
#include "kernels/smoother_row.h"

typedef struct {
    double speed;        /* the reference speed, in this level's lattice units */
    double viscosity;    /* likewise */
    double least_tau;    /* steadies a coarse mesh, whose far field is unstable near 1/2 */
    double even_within;  /* cells up to this many times the thinnest share its step */
    double filter_share; /* of the full strength in implicit/filter.c */
    int threads;
    const SteadyKernels *kernels; /* NULL for the reference */
} LevelPlan;

typedef struct {
    int block, i;
} Row;

typedef struct {
    Problem problem;
    LevelPlan plan;
    bool forced;
    Boundary *boundaries; /* it owns these three, and its problem reads them */
    Basis *bases;
    double *steps;
    Point *centres; /* by padded_number, as the bases and steps are */
    Row *rows;      /* the rank's own, in all blocks */
    int row_count;
    ptrdiff_t *first_slot, slots; /* of those rows; each starts a chunk */
    double *geometry, *state, *source, *residual;
    double *filter;  /* by slot; NULL unless the plan filters */
    double *inertia; /* NULL unless it takes implicit time steps */
    double beta;     /* du/dt = beta u - b */
    double viscosity_per_speed;
    char *memory;
    size_t bytes,
        sparse_bytes; /* the second is of `centres`, if they have a mapping of their own */
} Level;

/* `problem` is in units in which the reference speed is `problem_speed`. The fluid starts at rest.
 * False if memory runs out; free it even then. */
bool level_init(Level *level, const Problem *problem, double problem_speed, LevelPlan plan);
void level_free(Level *level);
/* Collective. Whether any cell's basis is turned over. A cell that is merely not convex serves. */
bool level_is_folded(const Level *level);
void level_write_rest(const Level *level);
/* False if memory runs out. The time derivative is 0 until its beta and pushes are set. */
bool level_add_inertia(Level *level);
void level_set_beta(Level *level, double beta);
/* For a coarse level, whose boundaries' values do not matter. Its tau follows. False if that is its
 * speed already. */
bool level_set_speed(Level *level, double speed);
enum { LEVEL_BYTES_PER_CELL = 8 * (CELL_VALUES + 3 * STREAMED_VALUES + 7) };

/* implicit/filter.c: for the present tau. */
void level_find_filter(const Level *level);

/* A cell's relaxation time, and its contravariant acceleration. */
double level_tau(const Level *level, double step);
Point level_acceleration(const Level *level, Basis lattice, double step);
/* After its problem's acceleration has changed. */
void level_follow_acceleration(Level *level);

static inline Team *level_team(const Level *level) { return team_of(level->problem.metric.domain); }

/* For `num_threads`: how many threads take the plan's shares this time. */
static inline int level_threads(const Level *level)
{
    return crew_threads(level->problem.crew, level->plan.threads);
}

static inline const Zone *zone_of(const Level *level, int block)
{
    return &level->problem.metric.domain->zones[block];
}

static inline int columns_of(const Level *level, int block)
{
    return zone_of(level, block)->block.cells[AXIS_J];
}

static inline ptrdiff_t slot_number(const Level *level, int block, int i, int j)
{
    return level->first_slot[block] +
           (ptrdiff_t)i * round_up(columns_of(level, block), CHUNK_CELLS) + j;
}

/* A cell's numbers lie CHUNK_CELLS apart, so they are indexed as `cell[value][0]`. */
typedef double Strided[CHUNK_CELLS];

static inline Strided *streamed_at(double *array, ptrdiff_t slot)
{
    return (Strided *)(array + in_chunks(slot, STREAMED_VALUES));
}

static inline Strided *geometry_at(const Level *level, ptrdiff_t slot)
{
    return (Strided *)(level->geometry + in_chunks(slot, CELL_VALUES));
}

static inline Strided *inertia_at(const Level *level, ptrdiff_t slot)
{
    return (Strided *)(level->inertia + in_chunks(slot, INERTIA_VALUES));
}

/* One row, for loops over its cells. */
typedef struct {
    const Level *level;
    const Basis *bases;
    const double *steps;
    ptrdiff_t slot, padded, cell; /* the last among the rank's own */
    int columns;
} RowView;

static inline RowView view_of(const Level *level, Row row)
{
    const Domain *domain = level->problem.metric.domain;
    const Zone *zone = zone_of(level, row.block);
    const ptrdiff_t padded = padded_number(zone, row.i, 0);
    return (RowView){.level = level,
                     .bases = level->problem.bases + padded,
                     .steps = level->problem.steps + padded,
                     .slot = slot_number(level, row.block, row.i, 0),
                     .padded = padded,
                     .cell = cell_number(domain, cell_ref(row.block, row.i, 0)) -
                             domain->first_own_cell,
                     .columns = zone->block.cells[AXIS_J]};
}

#endif
