#include "solver/methods/engine_access.h"

#include "mesh/space/metric3.h"
#include "solver/methods3/space.h"
#include "solver/planner/plan.h"
#include "solver/solver.h"
#include "solver/variant_names.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(sizeof(Flow3) == sizeof(CartesianFlow) && sizeof(FaceLoad3) == sizeof(FaceForce),
               "the engine's items are the solver's");
_Static_assert((int)ENGINE3_STATE_VALUES <= (int)MOST_VALUES, "a state fits the row in transit");
_Static_assert(sizeof(Site3) <= LINE_SCRATCH_BYTES, "a site fits the scratch line");

/* Declares `line`, and `first`, which is the number of its first cell in the row. */
#define FOR_LINES(line, first, solver, block, i)                                                   \
    for (ptrdiff_t(first) = 0, first##_once = 1; first##_once; first##_once = 0)                   \
        for (Line3(line) = {block, i, 0}; (line).j < cells_of(solver, block)[AXIS_J];              \
             (line).j++, (first) += cells_of(solver, block)[AXIS_K])

static void read_flow(clb_solver *solver, int block, int i, CartesianFlow *flows)
{
    Flow3 *read = solver->line_scratch;
    FOR_LINES (line, first, solver, block, i) {
        engine3_read_flows(solver->engine3, line, read);
        space_add_balance(solver, line, 1, read);
        memcpy(flows + first, read, (size_t)cells_of(solver, block)[AXIS_K] * sizeof *read);
    }
}

static void write_flow(clb_solver *solver, int block, int i, const CartesianFlow *flows)
{
    Flow3 *written = solver->line_scratch;
    FOR_LINES (line, first, solver, block, i) {
        memcpy(written, flows + first, (size_t)cells_of(solver, block)[AXIS_K] * sizeof *written);
        space_add_balance(solver, line, -1, written);
        engine3_write_flows(solver->engine3, line, written);
    }
}

static void read_centres(clb_solver *solver, int block, int i, Vec3 *centres)
{
    metric3_centres(solver->domain, block, row_box(solver, block, i), centres);
}

static void read_volumes(clb_solver *solver, int block, int i, double *volumes)
{
    Site3 *sites = solver->line_scratch;
    FOR_LINES (line, first, solver, block, i) {
        engine3_read_sites(solver->engine3, line, sites);
        for (int k = 0; k < cells_of(solver, block)[AXIS_K]; k++)
            volumes[first + k] = sites[k].J * sites[k].h;
    }
}

static clb_status face_forces(clb_solver *solver, int boundary, FaceForce *forces, clb_error *error)
{
    const size_t count = (size_t)solver->surfaces[boundary].count;
    FaceLoad3 *loads = calloc(count + 1, sizeof *loads);
    const bool found =
        loads && engine3_face_loads(solver->engine3, boundary, patches_of(solver, boundary), loads);
    if (found)
        memcpy(forces, loads, count * sizeof *loads);
    free(loads);
    return team_compare(solver_team(solver),
                        found ? CLB_OK
                              : FAIL(error, CLB_NO_MEMORY, "no memory for the faces of %s.",
                                     clb_setup_boundary_at(solver->setup, boundary).name),
                        error);
}

/* `held` is the line whose flows are in the scratch. */
static double excess_at(clb_solver *solver, int block, Index cell, Line3 *held)
{
    const Line3 line = {block, cell.at[AXIS_I], cell.at[AXIS_J]};
    if (memcmp(&line, held, sizeof line) != 0)
        engine3_read_flows(solver->engine3, *held = line, solver->line_scratch);
    return ((const Flow3 *)solver->line_scratch)[cell.at[AXIS_K]].excess;
}

/* A face's pressure is continued from the two cells behind it, as 3/2 of the first less half of the
 * second. */
static clb_status outflow(clb_solver *solver, int boundary, double *rate, double *face_excess,
                          clb_error *error)
{
    Line3 held = {-1, 0, 0};
    for (int layer = 0; layer < 2; layer++) {
        double *excess = face_excess;
        FOR_FACES (face, patches_of(solver, boundary)) {
            const int axis = axis_of(face.side);
            const int steps = cells_of(solver, face.block)[axis] > 1 ? layer : 0;
            const Index cell = index_moved(face.cell, axis, -steps * outward_of(face.side));
            if (owns_row(solver->domain, face.block, cell.at[AXIS_I]))
                *excess += (layer ? -0.5 : 1.5) * excess_at(solver, face.block, cell, &held);
            excess++;
        }
    }
    clb_team_combine(solver_team(solver), CLB_SUM, face_excess, solver->surfaces[boundary].count);
    *rate = engine3_outflow(solver->engine3, boundary);
    return team_compare(solver_team(solver), CLB_OK, error);
}

const FlowAccess engine3_access = {read_flow,    write_flow,  read_centres,
                                   read_volumes, face_forces, outflow};

static const struct {
    Field3 field;
    int offset;
} stored[] = {{FIELD_STATE, 0}, {FIELD_LEAD, MOMENTS}};

/* A state is stored in the components of the block as given, whatever the ranks. */
static void turn_components(Orientation turn, Field3 field, double *values)
{
    const int vector = field == FIELD_STATE ? MOMENT_P : 0;
    double old[MOMENTS];
    memcpy(old, values, (size_t)field3_width(field) * sizeof *values);
    for (int m = 0; m < 3; m++)
        values[vector + turn.axis[m]] = old[vector + m];
    for (int e = 0; e < PAIRS && field == FIELD_STATE; e++)
        values[MOMENT_PI + pair_of[turn.axis[first_of_pair[e]]][turn.axis[second_of_pair[e]]]] =
            old[MOMENT_PI + e];
}

static void turn_line(const clb_solver *solver, int block, Field3 field, bool back, double *values)
{
    const int number = solver->domain->zones[block].turn;
    const Orientation turn = orientation_numbered(number);
    for (ptrdiff_t k = 0; number && k < cells_of(solver, block)[AXIS_K]; k++)
        turn_components(back ? inverted(turn) : turn, field, values + k * field3_width(field));
}

void engine3_read_row_state(const clb_solver *solver, int block, int i, double *states)
{
    double *values = solver->line_scratch;
    FOR_LINES (line, first, solver, block, i)
        for (int part = 0; part < COUNT(stored); part++) {
            const int width = field3_width(stored[part].field);
            engine3_read(solver->engine3, stored[part].field, line, values);
            turn_line(solver, block, stored[part].field, true, values);
            for (ptrdiff_t k = 0; k < cells_of(solver, block)[AXIS_K]; k++)
                memcpy(states + (first + k) * solver->info.state_values + stored[part].offset,
                       values + k * width, (size_t)width * sizeof *values);
        }
}

void engine3_write_row_state(clb_solver *solver, int block, int i, const double *states)
{
    double *values = solver->line_scratch;
    FOR_LINES (line, first, solver, block, i)
        for (int part = 0; part < COUNT(stored); part++) {
            const int width = field3_width(stored[part].field);
            for (ptrdiff_t k = 0; k < cells_of(solver, block)[AXIS_K]; k++)
                memcpy(values + k * width,
                       states + (first + k) * solver->info.state_values + stored[part].offset,
                       (size_t)width * sizeof *values);
            turn_line(solver, block, stored[part].field, false, values);
            engine3_write(solver->engine3, stored[part].field, line, values);
        }
}

void engine3_write_rest(clb_solver *solver)
{
    FOR_OWN_ROWS (block, i, solver) {
        memset(solver->row_flows, 0, (size_t)row_length(solver, block) * sizeof(CartesianFlow));
        write_flow(solver, block, i, solver->row_flows);
    }
}

Tuning3 engine3_tuning_for(const clb_solver *solver)
{
    const clb_setup *setup = solver->setup;
    const int threads = solver_threads(setup, (double)solver->domain->own_cells);
    return (Tuning3){.variant = variant3_named(variant_name(setup->variant)),
                     .precision = setup->precision,
                     .isa = plan_isa(solver_team(solver), setup),
                     .least_geometry = setup->geometry == GEOMETRY_GENERAL ? GEOMETRY3_GENERAL
                                       : setup->geometry == GEOMETRY_ROWS  ? GEOMETRY3_RECTILINEAR
                                                                           : GEOMETRY3_CUBES,
                     .threads = plan_threads_granted(threads),
                     .tile = setup->tile,
                     .crew = solver->problem.crew};
}

void engine3_describe(clb_solver *solver)
{
    const Tuning3 *tuning = engine3_tuning(solver->engine3);
    clb_info *info = &solver->info;
    info->state_values = ENGINE3_STATE_VALUES;
    info->threads = tuning->threads;
    info->tile = tuning->tile;
    info->depth = 1;
    info->variant = tuning->variant->name;
    info->isa = isa_names[tuning->variant->is_reference ? ISA_BASELINE : tuning->isa];
    info->geometry = geometry3_names[tuning->least_geometry];
}
