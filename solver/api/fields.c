/* The flow by name, some rows at a time. A new field is a reader and a row of `fields`. */
#include "solver/analysis/gradients.h"
#include "solver/analysis/space_gradients.h"
#include "solver/api/turned_rows.h"
#include "solver/solver.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(sizeof(clb_cell) == 5 * sizeof(double), "a cell is only its numbers");

/* A count of numbers, for either dimension. */
typedef struct {
    int vectors, scalars;
} Extent;

typedef struct {
    const char *name;
    /* Fills `width` numbers a cell, at most MOST_VALUES, for one of the rank's own rows. */
    void (*read)(clb_solver *solver, int block, int i, double *values);
    clb_status (*prepare)(clb_solver *solver, clb_error *error); /* collective, before any read */
    Extent width;        /* none stands for the solver's state_values */
    Extent first, count; /* the field is these of the numbers that were read; none is all */
    bool can_be_set;     /* only for a part of "cell" */
    /* In place of `read`, for a field that needs a cell's neighbours. It asks other ranks itself.
     */
    clb_status (*derive)(clb_solver *solver, int block, Range rows, double *values,
                         clb_error *error);
} NamedField;

void solver_read_cells(clb_solver *solver, int block, int i, double *values)
{
    const double speed = speed_unit(solver), pressure = pressure_unit(solver);
    const CartesianFlow *flows = solver->row_flows;
    const Vec3 *centres = solver->row_points;
    access_of(solver)->read_flow(solver, block, i, solver->row_flows);
    access_of(solver)->read_centres(solver, block, i, solver->row_points);
    for (int n = 0; n < row_length(solver, block); n++) {
        const CellValues cell = {centres[n], vec3_scaled(speed, flows[n].velocity),
                                 resting_pressure(solver, centres[n]) + pressure * flows[n].excess};
        values = put_cell(values, cell, solver->info.dimensions);
    }
}

static void read_eddy_viscosity(clb_solver *solver, int block, int i, double *values)
{
    if (solver->type->eddies)
        solver->type->eddies->read_viscosity(solver, block, i, values);
    else
        memset(values, 0, (size_t)row_length(solver, block) * sizeof *values);
}

static void read_volumes(clb_solver *solver, int block, int i, double *volumes)
{
    access_of(solver)->read_flow(solver, block, i, solver->row_flows);
    access_of(solver)->read_volumes(solver, block, i, volumes);
    for (int n = 0; n < row_length(solver, block); n++)
        volumes[n] *= face_unit(solver) * solver->info.dx;
}

static clb_status call_roll(clb_solver *solver, clb_error *error)
{
    return team_agree(solver_team(solver), CLB_OK, error);
}

#define PART_OF_CELL .read = solver_read_cells, .prepare = solver_begin_observing, .width = {2, 1}

static const NamedField fields[] = {
    {"centre", PART_OF_CELL, .count = {1, 0}},
    {"velocity", PART_OF_CELL, .first = {1, 0}, .count = {1, 0}, .can_be_set = true},
    {"pressure", PART_OF_CELL, .first = {2, 0}, .count = {0, 1}, .can_be_set = true},
    {"cell", PART_OF_CELL, .can_be_set = true},
    {"state", .read = solver_read_states, .prepare = call_roll},
    {"eddy_viscosity", .read = read_eddy_viscosity, .prepare = call_roll, .width = {0, 1}},
    {"vorticity", .width = {2, -3} /* 1 in 2D and 3 in 3D */, .derive = gradients_vorticity},
    {"volume", .read = read_volumes, .prepare = solver_begin_observing, .width = {0, 1}},
};

static int numbers_in(const clb_solver *solver, Extent extent)
{
    return extent.vectors * solver->info.dimensions + extent.scalars;
}

static int width_of(const clb_solver *solver, const NamedField *field)
{
    const int width = numbers_in(solver, field->width);
    return width ? width : solver->info.state_values;
}

static int components_of(const clb_solver *solver, const NamedField *field)
{
    const int count = numbers_in(solver, field->count);
    return count ? count : width_of(solver, field);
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
    const int all = given_cells(&solver->domain->zones[block - 1]).end.at[AXIS_I];
    if (first < 0 || rows < 0 || rows > all - first)
        return FAIL(error, CLB_BAD_INPUT, "%d rows from row %d do not lie within the mesh's %d.",
                    rows, first, all);
    return CLB_OK;
}

/* `values` may be the solver's row in transit. */
static void read_row(clb_solver *solver, const NamedField *field, int block, int i, double *values)
{
    const int count = numbers_in(solver, field->count), width = width_of(solver, field);
    const double *read = solver->row_in_transit + numbers_in(solver, field->first);
    field->read(solver, block, i, count ? solver->row_in_transit : values);
    for (ptrdiff_t j = 0; count && j < row_length(solver, block); j++)
        for (int m = 0; m < count; m++)
            *values++ = read[j * width + m];
}

static void read_into_transit(clb_solver *solver, const void *field, int block, int i)
{
    read_row(solver, field, block, i, solver->row_in_transit);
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
    if (solver->domain->zones[request.block].turn)
        return turned_rows_hand_out(solver, request, read_into_transit, field,
                                    components_of(solver, field), values, error);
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

clb_status clb_get_own_field(clb_solver *solver, const char *name, double *values, clb_error *error)
{
    int index = 0;
    TRY(find_field(name, &index, error));
    TRY(solver_check_rows(solver, 1, 0, 0, values, error));
    const NamedField *field = &fields[index];
    if (solver_team(solver) && solver_team(solver)->leads)
        return FAIL(error, CLB_BAD_INPUT,
                    "all ranks must read their own cells, not the first alone.");
    if (field->derive)
        return is_3d(solver)
                   ? space_own_vorticity(solver, values, error)
                   : FAIL(error, CLB_BAD_INPUT, "in 2D, read the %s with clb_get_field.", name);
    TRY(field->prepare(solver, error));
    const int width = components_of(solver, field);
    for (int b = 0; b < solver->domain->count; b++) {
        const Zone *zone = &solver->domain->zones[b];
        const CellArray share = {values, box_as_given(zone, own_box(zone)), true};
        for (int i = zone->own.begin; i < zone->own.end; i++) {
            const CellArray row = {solver->row_in_transit, row_box(solver, b, i), false};
            read_into_transit(solver, field, b, i);
            copy_cells_between(zone, row.box, width, row, share);
        }
        values += box_count(share.box) * width;
    }
    return CLB_OK;
}

static void read_own_cells(clb_solver *solver, const BlockRows *some, double *cells)
{
    FOR_OWN_ROWS (block, i, solver)
        if (is_among(some, block, i)) {
            solver_read_cells(solver, block, i, cells);
            cells += (ptrdiff_t)row_length(solver, block) * cell_numbers(solver->info.dimensions);
        }
}

static clb_status copy_cells(clb_solver *solver, const BlockRows *some, double **cells,
                             clb_error *error)
{
    *cells = NULL;
    TRY(solver_begin_observing(solver, error));
    const size_t count =
        (size_t)(solver->domain->own_cells * cell_numbers(solver->info.dimensions));
    double *copy = calloc(count + 1, sizeof *copy);
    const clb_status status = team_compare(
        solver_team(solver),
        copy ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for a copy of the flow."), error);
    if (status != CLB_OK || !copy) {
        free(copy);
        return status != CLB_OK ? status : CLB_NO_MEMORY;
    }
    read_own_cells(solver, some, copy);
    *cells = copy;
    return CLB_OK;
}

clb_status solver_copy_own_cells(clb_solver *solver, double **cells, clb_error *error)
{
    return copy_cells(solver, NULL, cells, error);
}

/* `cells` are the rank's own among the rows `read`, and `values` are for all of the rows `given`.
 */
static void overwrite(const clb_solver *solver, const NamedField *field, BlockRows given,
                      const double *values, const BlockRows *read, double *cells)
{
    const ptrdiff_t count = components_of(solver, field), width = width_of(solver, field);
    const Zone *zone = &solver->domain->zones[given.block];
    const IndexBox box = given_rows(zone, given.rows.begin, length_of(given.rows));
    FOR_OWN_ROWS (block, i, solver) {
        const ptrdiff_t length = row_length(solver, block);
        for (ptrdiff_t n = 0; n < length && block == given.block && is_among(read, block, i); n++) {
            const Index cell = index_as_given(zone, box_cell(row_box(solver, block, i), n));
            if (box_holds(box, cell))
                memcpy(cells + n * width + numbers_in(solver, field->first),
                       values + box_number(box, cell) * count, (size_t)count * sizeof *values);
        }
        cells += is_among(read, block, i) ? length * width : 0;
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
    /* A flow that is read holds the scheme's corrections, which each restart would add again. So a
     * flow that is still at its start keeps the state of the other rows. */
    const BlockRows given = {block - 1, {first, first + rows}};
    const BlockRows crossed = {block - 1, {0, cells_of(solver, block - 1)[AXIS_I]}};
    const BlockRows *touched = solver->domain->zones[block - 1].turn ? &crossed : &given;
    const BlockRows *restarted = solver->info.steps + solver->carried_steps == 0 ? touched : NULL;
    double *cells = NULL;
    TRY(copy_cells(solver, restarted, &cells, error));
    overwrite(solver, &fields[index], given, values, restarted, cells);
    const clb_status status = solver_set_rows(solver, restarted, cells, error);
    free(cells);
    return status;
}

clb_status clb_get_block_cells(clb_solver *solver, int block, int first, int rows, clb_cell *cells,
                               clb_error *error)
{
    TRY(solver_needs_plane(solver, "a clb_cell", "clb_get_field", error));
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
    TRY(solver_needs_plane(solver, "a clb_cell", "clb_get_field", error));
    TRY(solver_check_rows(solver, 1, 0, 0, cells, error));
    TRY(solver_begin_observing(solver, error));
    read_own_cells(solver, NULL, (double *)cells);
    return CLB_OK;
}

double clb_density_at(const clb_solver *solver, double pressure)
{
    return !solver->type->is_compressible
               ? 1
               : 1 + (pressure - solver->pressure_level) / pressure_unit(solver);
}
