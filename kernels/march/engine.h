/* A rectangle of one block of a problem, laid out in memory for one kernel variant. */
#ifndef CURVLB_KERNELS_MARCH_ENGINE_H
#define CURVLB_KERNELS_MARCH_ENGINE_H

#include "kernels/boundaries/link_table.h"
#include "kernels/march/joins.h"
#include "kernels/march/timed_links.h"
#include "kernels/march/variants.h"
#include "kernels/schemes/models.h"
#include "layouts/grid.h"

/* All that decides the speed. Only the first three change any bit of the results. */
typedef struct {
    const Variant *variant;
    Precision precision;
    Isa isa;
    int threads, tile, depth;
    double bands_per_thread;  /* about; for several blocks */
    bool stores_coefficients; /* of general geometry, instead of working them out at each pass */
    PlanePool *pool;          /* the march's, for its small blocks; may be NULL */
} Plan;

typedef struct {
    LinkTable links; /* for the rows of the span */
    TimedLinks timed;
    char **basis; /* general geometry: the span's rows, and `reach` more at either end */
    RecordedGhosts recorded;
} PatchData;

typedef struct {
    bool found;
    int block, i, j;
} BadCell;

typedef struct {
    RowStore basis;     /* of all its patches */
    char *coefficients; /* general geometry: a ring of rows, or all of them, patch after patch */
    BadCell bad;
} BandData;

typedef struct {
    const Problem *problem;
    Plan plan; /* its threads are its bands of equal height */
    Grid grid;
    PatchData *patches;
    BandData *bands;
    RowUpdate *update;
    const KernelSet *kernels;
    RowShape basis_shape;
    RowStore column_basis;  /* other geometries: column 0 and its neighbours, for every row */
    char *row_coefficients; /* other geometries: one set per row */
    ptrdiff_t cell_coefficient_bytes;
    int ring_rows;
    const JoinRecord *record; /* NULL unless its sweeps fill in the ghosts past joins themselves */
    int first_recorded;       /* the step of the record at which its next sweep begins */
} Engine;

typedef struct {
    Range along[AXES];
} Rectangle;

static inline Rectangle own_rectangle(const Problem *problem)
{
    const Zone *zone = problem->metric.zone;
    return (Rectangle){{zone->own, {0, zone->block.cells[AXIS_J]}}};
}

/* Whether margins give the same bits as the cells that they copy, so that a pass may be deep. */
bool engine_margins_can_step(const Problem *problem, Plan plan);

/* About how much memory an engine takes. Needs only the problem's sizes and kinds. */
double engine_bytes(const Problem *problem, Plan plan, Rectangle cells);

/* The problem must outlive the engine. False if memory runs out; free it even then. */
bool engine_init(Engine *engine, const Problem *problem, Plan plan, Rectangle cells);
/* Call it for each band, from the thread that will sweep it. The state starts as all zeros. */
bool engine_build_band(const Engine *engine, int band);
void engine_free(Engine *engine);

/* For the engine's own files. */

static inline PatchData *data_of(const Engine *engine, const Patch *patch)
{
    return engine->patches + (patch - engine->grid.patches);
}

/* The coefficients hold the force, so they then cannot be kept from step to step. */
static inline bool force_changes(const Problem *problem)
{
    return problem->window && problem->window->has_force;
}

static inline bool keeps_wall_flow(const Problem *problem, int i)
{
    const int reach = lattice_of(problem->model)->reach;
    return model_table[problem->model].keeps_wall_flow && !problem->metric.zone->wraps[AXIS_I] &&
           ((is_sliding(wall_of(problem, CLB_IMIN)) && i < reach) ||
            (is_sliding(wall_of(problem, CLB_IMAX)) &&
             i >= problem->metric.zone->block.cells[AXIS_I] - reach));
}

static inline char *coefficients_at(const Engine *engine, int band, const Patch *patch, int i)
{
    const int row = i - patch->span[AXIS_I].begin;
    const ptrdiff_t slot =
        engine->plan.stores_coefficients
            ? (patch - patch_at(&engine->grid, band, 0)) * engine->grid.most_rows + row
            : row % engine->ring_rows;
    return engine->bands[band].coefficients +
           slot * engine->cell_coefficient_bytes * engine->grid.most_columns;
}

/* For the basis of a band whose patches are `height` rows tall, or of column 0. */
typedef struct {
    RowBlock block;
    ptrdiff_t rows;
} BasisStore;
BasisStore engine_basis_store(const Engine *engine, int height);

/* One for general geometry, and one for the others. False if memory runs out. */
bool engine_store_band_bases(const Engine *engine, int band);
bool engine_work_out_rows(Engine *engine);
/* The coefficients of one row of such a geometry, for any fluid. */
void engine_work_out_row(const Engine *engine, int i, const Fluid *fluid, char *coefficients);
void engine_work_out_band(const Engine *engine, int band);
BasisRows engine_basis_rows(const Engine *engine, const Patch *patch, int i);

/* Records what the problem now imposes, in every timed link. False if memory runs out. */
bool engine_set_knot(const Engine *engine, int knot);
/* Makes the last knot the first. */
void engine_shift_knots(const Engine *engine);

/* The surroundings of one step. */
typedef struct {
    KnotWeights weights;
    Fluid fluid;
} StepValues;

StepValues sweep_values_at(const Engine *engine, int64_t step);

/* Sets the ghost values that row i reads. `first` says that row i - 1 was not prepared before. */
void sweep_prepare_row(const Engine *engine, const Patch *patch, int i, char *const *window,
                       bool first, const StepValues *values);

/* The task points into `values`. */
RowTask sweep_task_in(const Engine *engine, const Patch *patch, const StepValues *values);
/* Updates a prepared row, given the task's window, arrived, out and flow. */
void sweep_update_row(const Engine *engine, int band, const Patch *patch, int i, RowTask *task);

/* Advances a patch whose halo is current from step `now` by `steps` steps, which must not exceed
 * the depth. Take a band's strips in order. */
void sweep_patch(const Engine *engine, int band, int strip, int64_t now, int steps, bool inspects);

#endif
