/* One mesh of the multigrid hierarchy: its cells, each with a step of its own, and their state. */
#ifndef CURVLB_STEADY_LEVEL_H
#define CURVLB_STEADY_LEVEL_H

#include "kernels/problem.h"
#include "kernels/steady.h"

typedef struct {
    double speed;       /* the reference speed, in this level's lattice units */
    double viscosity;   /* likewise */
    double least_tau;   /* steadies a coarse mesh, whose far field is unstable near 1/2 */
    double even_within; /* cells up to this many times the thinnest share its step */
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
    Point *centres; /* by padded_number, as the problem's bases and steps are */
    Row *rows;      /* of all blocks */
    int row_count;
    ptrdiff_t *first_slot, slots; /* each row starts a chunk */
    double *geometry, *state, *source, *residual;
    char *memory;
    size_t bytes;
} Level;

/* `problem` is in units in which the reference speed is `problem_speed`. The fluid starts at rest.
 * False if memory runs out; free it even then. */
bool level_init(Level *level, const Problem *problem, double problem_speed, LevelPlan plan);
void level_free(Level *level);
void level_write_rest(const Level *level);
enum { LEVEL_BYTES_PER_CELL = 8 * (CELL_VALUES + 3 * STREAMED_VALUES + 7) };

/* A cell's relaxation time, and its contravariant acceleration. */
double level_tau(const Level *level, double step);
Point level_acceleration(const Level *level, Basis lattice, double step);

static inline const Sheet *sheet_of(const Level *level, int block)
{
    return &level->problem.metric.domain->sheets[block];
}

static inline int columns_of(const Level *level, int block)
{
    return sheet_of(level, block)->block.cells[AXIS_J];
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

/* A mass and a Cartesian momentum, or, over J, an excess density and a velocity. */
typedef struct {
    double mass;
    Point momentum;
} Amount;

static inline Amount add_amount(Amount sum, double weight, Amount term)
{
    return (Amount){sum.mass + weight * term.mass,
                    plus(sum.momentum, scaled(weight, term.momentum))};
}

/* One row, for loops over its cells. */
typedef struct {
    const Level *level;
    const Basis *bases;
    const double *steps;
    ptrdiff_t slot, padded, cell;
    int columns;
} RowView;

static inline RowView view_of(const Level *level, Row row)
{
    const Sheet *sheet = sheet_of(level, row.block);
    const ptrdiff_t padded = padded_number(sheet, row.i, 0);
    return (RowView){.level = level,
                     .bases = level->problem.bases + padded,
                     .steps = level->problem.steps + padded,
                     .slot = slot_number(level, row.block, row.i, 0),
                     .padded = padded,
                     .cell = sheet->first_cell + (ptrdiff_t)row.i * sheet->block.cells[AXIS_J],
                     .columns = sheet->block.cells[AXIS_J]};
}

static inline Amount flow_in(const RowView *row, int j)
{
    Strided *z = streamed_at(row->level->state, row->slot + j);
    const double inverse = 1 / area_of(row->bases[j]);
    return (Amount){inverse * row->steps[j] * z[STREAMED_MASS][0],
                    combine(row->bases[j], inverse * z[STREAMED_MOMENTUM][0],
                            inverse * z[STREAMED_MOMENTUM + 1][0])};
}

/* Changes a cell's flow, and its stress as the equilibrium's changes. */
static inline void add_flow(const RowView *row, int j, Amount change)
{
    Strided *z = streamed_at(row->level->state, row->slot + j),
            *g = geometry_at(row->level, row->slot + j);
    const Basis b = row->bases[j];
    const double signed_area = cross(b.g[0], b.g[1]), hand = signed_area > 0 ? 1 : -1;
    const double mass = change.mass * hand * signed_area / row->steps[j];
    const Point before = {z[STREAMED_MOMENTUM][0], z[STREAMED_MOMENTUM + 1][0]};
    const Point after = {before.x + hand * cross(change.momentum, b.g[1]),
                         before.y + hand * cross(b.g[0], change.momentum)};
    const double carried[3] = {after.x * after.x - before.x * before.x,
                               after.y * after.y - before.y * before.y,
                               after.x * after.y - before.x * before.y};
    z[STREAMED_MASS][0] += mass;
    z[STREAMED_MOMENTUM][0] = after.x;
    z[STREAMED_MOMENTUM + 1][0] = after.y;
    for (int k = 0; k < 3; k++)
        z[STREAMED_STRESS + k][0] +=
            g[CELL_KEEP][0] * (mass * g[CELL_SPREAD + k][0] + carried[k] * g[CELL_INVERSE_AREA][0]);
}

static inline void set_flow(const RowView *row, int j, Amount flow)
{
    Strided *z = streamed_at(row->level->state, row->slot + j);
    for (int value = 0; value < STREAMED_VALUES; value++)
        z[value][0] = 0;
    add_flow(row, j, flow);
}

#endif
