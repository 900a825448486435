/* The flow by name, some rows at a time. A new field is a reader and a row of `fields`. */
#include "solver/analysis/gradients.h"
#include "solver/solver.h"

#include <stdlib.h>
#include <string.h>

/* Where the numbers of a clb_cell start. */
enum { CENTRE = 0, VELOCITY = AXES, PRESSURE = 2 * AXES, CELL_NUMBERS };
_Static_assert(sizeof(clb_cell) == CELL_NUMBERS * sizeof(double), "a cell is only its numbers");

typedef struct {
    const char *name;
    /* Fills `width` numbers a cell, at most MOST_VALUES, for one of the rank's own rows. */
    void (*read)(clb_solver *solver, int block, int i, double *values);
    clb_status (*prepare)(clb_solver *solver, clb_error *error); /* collective, before any read */
    int width;        /* 0 stands for the solver's state_values */
    int first, count; /* the field is these of the numbers that were read; a count of 0 is all */
    bool can_be_set;  /* only for a part of a clb_cell */
    /* In place of `read`, for a field that needs a cell's neighbours. It asks other ranks itself.
     */
    clb_status (*derive)(clb_solver *solver, int block, Range rows, double *values,
                         clb_error *error);
} NamedField;

void solver_read_cells(clb_solver *solver, int block, int i, double *values)
{
    const double speed = speed_unit(solver), pressure = pressure_unit(solver);
    const Observed row = solver->type->observe(solver, block, i);
    const Point *centres = solver->type->centres(solver, block, i);
    clb_cell *cells = (clb_cell *)values;
    for (int j = 0; j < row_length(solver, block); j++) {
        const Point u = scaled(speed, velocity_in(row, j));
        const double excess = row.flows[j].excess_mass / row.flows[j].area;
        cells[j] = (clb_cell){centres[j].x, centres[j].y, u.x, u.y,
                              resting_pressure(solver, centres[j]) + pressure * excess};
    }
}

static void read_states(clb_solver *solver, int block, int i, double *state)
{
    for (int j = 0; j < row_length(solver, block); j++, state += solver->info.state_values)
        solver->type->read_state(solver, block, i, j, state);
}

static clb_status call_roll(clb_solver *solver, clb_error *error)
{
    return team_agree(solver_team(solver), CLB_OK, error);
}

static const NamedField fields[] = {
    {"centre", solver_read_cells, solver_begin_observing, CELL_NUMBERS, CENTRE, AXES, false, NULL},
    {"velocity", solver_read_cells, solver_begin_observing, CELL_NUMBERS, VELOCITY, AXES, true,
     NULL},
    {"pressure", solver_read_cells, solver_begin_observing, CELL_NUMBERS, PRESSURE, 1, true, NULL},
    {"cell", solver_read_cells, solver_begin_observing, CELL_NUMBERS, 0, 0, true, NULL},
    {"state", read_states, call_roll, 0, 0, 0, false, NULL},
    {.name = "vorticity", .width = 1, .derive = gradients_vorticity},
};

static int width_of(const clb_solver *solver, const NamedField *field)
{
    return field->width ? field->width : solver->info.state_values;
}

static int components_of(const clb_solver *solver, const NamedField *field)
{
    return field->count ? field->count : width_of(solver, field);
}

static clb_status find_field(const char *name, int *index, clb_error *error)
{
    const char *names[COUNT(fields)];
    for (int k = 0; k < COUNT(fields); k++)
        names[k] = fields[k].name;
    return name_find("field", name, names, COUNT(fields), index, error);
}

int clb_field_components(const clb_solver *solver, const char *name)
{
    int index = 0;
    return find_field(name, &index, NULL) == CLB_OK ? components_of(solver, &fields[index]) : 0;
}

clb_status solver_check_rows(const clb_solver *solver, int block, int first, int rows,
                             const void *array, clb_error *error)
{
    if (!array)
        return FAIL(error, CLB_BAD_INPUT, "the array for the rows is NULL.");
    if (block < 1 || block > solver->domain->count)
        return FAIL(error, CLB_BAD_INPUT, "there is no block %d: the mesh has blocks 1 to %d.",
                    block, solver->domain->count);
    const int all = cells_of(solver, block - 1)[AXIS_I];
    if (first < 0 || rows < 0 || rows > all - first)
        return FAIL(error, CLB_BAD_INPUT, "%d rows from row %d do not lie within the mesh's %d.",
                    rows, first, all);
    return CLB_OK;
}

/* `values` may be the solver's row in transit. */
static void read_row(clb_solver *solver, const NamedField *field, int block, int i, double *values)
{
    field->read(solver, block, i, field->count ? solver->row_in_transit : values);
    for (ptrdiff_t j = 0; field->count && j < row_length(solver, block); j++)
        for (int m = 0; m < field->count; m++)
            *values++ = solver->row_in_transit[j * width_of(solver, field) + field->first + m];
}

clb_status solver_hand_out_field(clb_solver *solver, RankRequest request, double *values,
                                 clb_error *error)
{
    Team *team = solver_team(solver);
    const NamedField *field = &fields[request.kind - REQUEST_FIELD];
    const bool led = !values || (team && team->leads);
    const ptrdiff_t length =
        (ptrdiff_t)row_length(solver, request.block) * components_of(solver, field);
    TRY(field->prepare(solver, error));
    for (int k = 0, i = request.first; k < request.rows; k++, i++) {
        double *row = values ? values + k * length : solver->row_in_transit;
        if (owns_row(solver->domain, request.block, i))
            read_row(solver, field, request.block, i, row);
        team_hand_out(team, rank_of_row(solver->domain, request.block, i), led, row,
                      (size_t)length * sizeof *row);
    }
    return CLB_OK;
}

clb_status clb_get_field(clb_solver *solver, int block, const char *name, int first, int rows,
                         double *values, clb_error *error)
{
    int index = 0;
    TRY(find_field(name, &index, error));
    TRY(solver_check_rows(solver, block, first, rows, values, error));
    if (fields[index].derive)
        return fields[index].derive(solver, block - 1, (Range){first, first + rows}, values, error);
    const RankRequest request = {REQUEST_FIELD + index, block - 1, first, rows, 0};
    team_announce(solver_team(solver), request);
    return solver_hand_out_field(solver, request, values, error);
}

static void read_own_cells(clb_solver *solver, const BlockRows *some, clb_cell *cells)
{
    FOR_OWN_ROWS (block, i, solver)
        if (is_among(some, block, i)) {
            solver_read_cells(solver, block, i, (double *)cells);
            cells += row_length(solver, block);
        }
}

/* `cells` are the rank's own among the rows `read`, and `values` are for all of the rows `given`.
 */
static void overwrite(const clb_solver *solver, const NamedField *field, BlockRows given,
                      const double *values, const BlockRows *read, clb_cell *cells)
{
    const ptrdiff_t count = components_of(solver, field);
    FOR_OWN_ROWS (block, i, solver) {
        const ptrdiff_t length = row_length(solver, block);
        for (ptrdiff_t n = 0; n < length && is_among(&given, block, i); n++)
            memcpy((double *)&cells[n] + field->first,
                   values + ((i - given.rows.begin) * length + n) * count,
                   (size_t)count * sizeof *values);
        cells += is_among(read, block, i) ? length : 0;
    }
}

clb_status clb_set_field(clb_solver *solver, int block, const char *name, int first, int rows,
                         const double *values, clb_error *error)
{
    Team *team = solver_team(solver);
    int index = 0;
    TRY(find_field(name, &index, error));
    TRY(solver_check_rows(solver, block, first, rows, values, error));
    if (!fields[index].can_be_set)
        return FAIL(error, CLB_BAD_INPUT, "the field %s can only be read.", name);
    if (team && team->leads)
        return FAIL(error, CLB_BAD_INPUT, "all ranks must set a field, not the first alone.");
    TRY(solver_begin_observing(solver, error));
    /* A flow that is read holds the scheme's corrections, which each restart would add again. So a
     * flow that is still at its start keeps the state of the other rows. */
    const BlockRows given = {block - 1, {first, first + rows}};
    const BlockRows *restarted = solver->info.steps + solver->carried_steps == 0 ? &given : NULL;
    clb_cell *cells = calloc((size_t)solver->domain->own_cells + 1, sizeof *cells);
    clb_status status = team_compare(
        team, cells ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory to set the %s.", name), error);
    if (cells && status == CLB_OK) {
        read_own_cells(solver, restarted, cells);
        overwrite(solver, &fields[index], given, values, restarted, cells);
        status = solver_set_rows(solver, restarted, cells, error);
    }
    free(cells);
    return status;
}

clb_status clb_get_block_cells(clb_solver *solver, int block, int first, int rows, clb_cell *cells,
                               clb_error *error)
{
    return clb_get_field(solver, block, "cell", first, rows, (double *)cells, error);
}

clb_status clb_get_cells(clb_solver *solver, int first, int rows, clb_cell *cells, clb_error *error)
{
    return clb_get_block_cells(solver, 1, first, rows, cells, error);
}

clb_status clb_get_all_cells(clb_solver *solver, clb_cell *cells, clb_error *error)
{
    for (int b = 0; b < solver->domain->count; b++)
        TRY(clb_get_block_cells(solver, b + 1, 0, cells_of(solver, b)[AXIS_I],
                                cells ? cells + solver->domain->zones[b].first_cell : NULL, error));
    return CLB_OK;
}

clb_status clb_get_own_cells(clb_solver *solver, clb_cell *cells, clb_error *error)
{
    TRY(solver_check_rows(solver, 1, 0, 0, cells, error));
    TRY(solver_begin_observing(solver, error));
    read_own_cells(solver, NULL, cells);
    return CLB_OK;
}

double clb_density_at(const clb_solver *solver, double pressure)
{
    return !solver->type->is_compressible
               ? 1
               : 1 + (pressure - solver->pressure_level) / pressure_unit(solver);
}
