/* A plain array with a few numbers a cell, and the exchange that fills its ghosts across joins and
 * ranks.
 *
 * A rank holds some boxes of cells. A box may reach into other ranks' rows, and one cell past its
 * block's sides. A ghost past a join is a copy of the cell that it stands for. Past a corner at
 * which other than four cells meet, that is the cell reached by a step along i and then along j.
 * What a ghost past a boundary holds is left to the field's user. */
#ifndef CURVLB_LAYOUTS_CELL_FIELD_H
#define CURVLB_LAYOUTS_CELL_FIELD_H

#include "base/ranks/scatter.h"
#include "mesh/domain.h"

/* A cell has `count` doubles. From `first_vector` on lie `vectors` Cartesian vectors, which a
 * periodic side may turn. The rest are scalars. */
typedef struct {
    int count, first_vector, vectors;
} Components;

typedef struct {
    int block;
    Range cells[AXES];
    double *values; /* the field sets this */
} FieldBox;

typedef struct {
    int box, at[AXES];
} BoundaryGhost;

typedef struct FieldCopy FieldCopy;

typedef struct {
    Components components;
    FieldBox *boxes;
    /* Those past one side come before those past a corner, whose rules may read them. */
    BoundaryGhost *boundary_ghosts;
    FieldCopy *copies;
    ptrdiff_t boundary_ghost_count, copy_count;
    double *storage;
    size_t bytes;
    Scatter scatter;
} CellField;

/* Collective; a rank may give no boxes, or empty ones. The values start at 0. False if memory runs
 * out or the team is spent; free it even then. */
bool cell_field_init(CellField *field, const Domain *domain, Components components,
                     const FieldBox *boxes, int box_count);
void cell_field_free(CellField *field);

static inline void *cell_field_at(const CellField *field, int box, int i, int j)
{
    const FieldBox *held = &field->boxes[box];
    const ptrdiff_t cell =
        (ptrdiff_t)(i - held->cells[AXIS_I].begin) * length_of(held->cells[AXIS_J]) + j -
        held->cells[AXIS_J].begin;
    return held->values + cell * field->components.count;
}

/* The values of one of the rank's own rows, from j = 0. They need last only until the next call. */
typedef const void *RowSource(void *context, int block, int i);

/* Collective. Fills every cell of the boxes but the boundary ghosts, from its owner's source. */
void cell_field_gather(CellField *field, RowSource *source, void *context);
/* The same from the field's own values. Box b must hold all of the rank's own cells of block b. */
void cell_field_exchange(CellField *field);

#endif
