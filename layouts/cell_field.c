#include "layouts/cell_field.h"

#include "base/memory.h"

#include <stdlib.h>

struct FieldCopy {
    Segment from;
    int message; /* its place in the scatter's `wanted`, or OWN */
    Point rotation;
    double *to;
};

enum { OWN = -1 };

static ptrdiff_t cells_in_box(const FieldBox *box)
{
    return (ptrdiff_t)length_of(box->cells[AXIS_I]) * length_of(box->cells[AXIS_J]);
}

/* Lists the cells of a box that lie past exactly `sides` of its block's sides. */
static void plan_cells(CellField *field, const Domain *domain, int box, int sides)
{
    const FieldBox *held = &field->boxes[box];
    const Range rows = held->cells[AXIS_I], columns = held->cells[AXIS_J];
    const int *cells = domain->zones[held->block].block.cells;
    for (int i = rows.begin; i < rows.end; i++)
        for (int j = columns.begin, count; j < columns.end; j += count) {
            const int past = (i < 0 || i >= cells[AXIS_I]) + (j < 0 || j >= cells[AXIS_J]);
            count = past ? 1 : min_int(columns.end, cells[AXIS_J]) - j;
            if (past != sides)
                continue;
            CellRef from[2];
            if (!domain_sources(domain, held->block, i, j, from)) {
                field->boundary_ghosts[field->boundary_ghost_count++] =
                    (BoundaryGhost){box, {i, j}};
                continue;
            }
            const int rank = rank_of_row(domain, from->block, from->at[AXIS_I]);
            field->copies[field->copy_count++] =
                (FieldCopy){{rank, from->block, from->at[AXIS_I], from->at[AXIS_J], count, 0},
                            OWN,
                            from->rotation,
                            cell_field_at(field, box, i, j)};
        }
}

static int by_source_row(const void *a, const void *b)
{
    const Segment *one = &((const FieldCopy *)a)->from, *other = &((const FieldCopy *)b)->from;
    return one->block != other->block ? one->block - other->block : one->i - other->i;
}

static bool allocate(CellField *field, const FieldBox *boxes, int box_count)
{
    size_t cells = 0, runs = 1;
    for (const FieldBox *box = boxes; box < boxes + box_count; box++) {
        cells += (size_t)cells_in_box(box);
        /* A row is one run and two ghosts, and each cell of the two ghost rows is a run. */
        runs += (size_t)(3 * length_of(box->cells[AXIS_I]) + 2 * length_of(box->cells[AXIS_J]));
    }
    field->bytes = (cells * (size_t)field->components.count + 1) * sizeof(double);
    field->storage = pages_allocate(field->bytes);
    field->boxes = calloc((size_t)box_count + 1, sizeof *field->boxes);
    field->copies = malloc(runs * sizeof *field->copies);
    field->boundary_ghosts = malloc(runs * sizeof *field->boundary_ghosts);
    return field->storage && field->boxes && field->copies && field->boundary_ghosts;
}

bool cell_field_init(CellField *field, const Domain *domain, Components components,
                     const FieldBox *boxes, int box_count)
{
    *field = (CellField){.components = components};
    if (!allocate(field, boxes, box_count))
        return false;
    double *next = field->storage;
    for (int box = 0; box < box_count; box++) {
        field->boxes[box] = boxes[box];
        field->boxes[box].values = next;
        next += cells_in_box(&boxes[box]) * components.count;
        for (int sides = 0; sides <= AXES; sides++)
            plan_cells(field, domain, box, sides);
    }
    /* A source may have to compute a whole row, so each row is asked for once. */
    qsort(field->copies, (size_t)field->copy_count, sizeof *field->copies, by_source_row);
    for (FieldCopy *copy = field->copies; copy < field->copies + field->copy_count; copy++)
        if (!owns_row(domain, copy->from.block, copy->from.i))
            copy->message = scatter_want(&field->scatter, copy->from);
    return scatter_arrange(&field->scatter, team_of(domain),
                           components.count * (ptrdiff_t)sizeof(double));
}

void cell_field_free(CellField *field)
{
    if (field->storage)
        pages_free(field->storage, field->bytes);
    free(field->boxes);
    free(field->copies);
    free(field->boundary_ghosts);
    scatter_free(&field->scatter);
    *field = (CellField){0};
}

/* A source, and the row that it last gave. */
typedef struct {
    RowSource *source;
    void *context;
    int block, i;
    const double *row;
} Reader;

static const double *read_segment(Reader *reader, Components components, const Segment *segment)
{
    if (!reader->row || reader->block != segment->block || reader->i != segment->i) {
        reader->block = segment->block, reader->i = segment->i;
        reader->row = reader->source(reader->context, segment->block, segment->i);
    }
    return reader->row + (ptrdiff_t)segment->first * components.count;
}

static void copy_cells(Components components, double *to, const double *from, int cells)
{
    for (ptrdiff_t k = 0; to != from && k < (ptrdiff_t)cells * components.count; k++)
        to[k] = from[k];
}

/* Only ghosts are turned, and each of those is a copy of its own. */
static void receive(Components components, const FieldCopy *copy, const double *from)
{
    copy_cells(components, copy->to, from, copy->from.count);
    if (copy->rotation.x == 1 && copy->rotation.y == 0)
        return;
    double *vector = copy->to + components.first_vector;
    for (int k = 0; k < components.vectors; k++, vector += AXES) {
        const Point turned = rotated(copy->rotation, (Point){vector[0], vector[1]});
        vector[0] = turned.x, vector[1] = turned.y;
    }
}

void cell_field_gather(CellField *field, RowSource *source, void *context)
{
    const Components components = field->components;
    Scatter *scatter = &field->scatter;
    Reader reader = {.source = source, .context = context};
    for (int k = 0; k < scatter->owed_count; k++)
        copy_cells(components, scatter_to_pack(scatter, k),
                   read_segment(&reader, components, &scatter->owed[k]), scatter->owed[k].count);
    scatter_run(scatter);
    for (const FieldCopy *copy = field->copies; copy < field->copies + field->copy_count; copy++)
        receive(components, copy,
                copy->message == OWN ? read_segment(&reader, components, &copy->from)
                                     : scatter_arrived(scatter, copy->message));
}

static const void *own_row(void *field, int block, int i)
{
    return cell_field_at(field, block, i, 0);
}

void cell_field_exchange(CellField *field) { cell_field_gather(field, own_row, field); }
