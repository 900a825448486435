/* Checks the kernel choices of a setup, and what they need of the memory. */
#include "solver/inspect.h"
#include "solver/planner/plan.h"
#include "solver/solver.h"

#define REFUSE_KEY(key, ...) (blame(cause, key, ""), FAIL(error, CLB_BAD_INPUT, __VA_ARGS__))

static clb_status check_choices(const clb_setup *setup, Model model, clb_cause *cause,
                                clb_error *error)
{
    if (setup->precision == PRECISION_F32 && !model_table[model].rests_at_zero)
        return REFUSE_KEY("precision", "precision = f32 exists for scheme corrected only.");
    if (setup->precision == PRECISION_F32 && setup->variant == VARIANT_REFERENCE)
        return REFUSE_KEY("precision", "precision = f32 exists for every variant but reference.");
    if (setup->isa != AUTOMATIC && !isa_available((Isa)setup->isa))
        return REFUSE_KEY("isa", "isa = %s is more than this CPU has. Its best is %s.",
                          isa_names[setup->isa], isa_names[isa_best()]);
    if (setup->threads < 0 || setup->threads > CLB_MOST_THREADS)
        return REFUSE_KEY("threads", "threads = %d: give 1 to %d.", setup->threads,
                          CLB_MOST_THREADS);
    if (setup->tile != 0 && (setup->tile < CLB_LEAST_TILE || setup->tile > MOST_CELLS_PER_AXIS))
        return REFUSE_KEY("tile", "tile = %d: give %d to %d columns.", setup->tile, CLB_LEAST_TILE,
                          MOST_CELLS_PER_AXIS);
    if (setup->depth < 0 || setup->depth > MOST_DEPTH)
        return REFUSE_KEY("depth", "depth = %d: give 1 to %d steps.", setup->depth, MOST_DEPTH);
    return CLB_OK;
}

/* One block of which only the size is known: enough for a plan. It points into itself. */
typedef struct {
    Zone zone;
    Domain domain;
    Problem problem;
} Sketch;

static void sketch_block(Sketch *sketch, int rows, int columns, Geometry geometry)
{
    static const CellKind kinds[] = {[GEOMETRY_UNIFORM] = CELLS_SQUARE,
                                     [GEOMETRY_ROWS] = CELLS_SYMMETRIC,
                                     [GEOMETRY_GENERAL] = CELLS_ANY};
    const Motion none = {.rotation = {1, 0}};
    sketch->zone =
        (Zone){.block = plane_block(rows, columns, NULL), .own = {0, rows}, .period = {none, none}};
    const ptrdiff_t cells = cells_in(&sketch->zone.block);
    sketch->domain =
        (Domain){.zones = &sketch->zone, .count = 1, .cells = cells, .own_cells = cells};
    sketch->problem = (Problem){.geometry = geometry,
                                .cells = kinds[geometry],
                                .metric = {.domain = &sketch->domain, .zone = &sketch->zone}};
}

int solver_depth_for(const clb_setup *setup, Model model, Geometry geometry, int cells)
{
    Sketch sketch;
    sketch_block(&sketch, cells, cells, geometry);
    sketch.problem.model = model;
    return plan_for(&sketch.problem, setup, usual_plan).depth;
}

clb_status solver_check_size(clb_team *team, const clb_setup *setup, int cells_i, int cells_j,
                             clb_error *error)
{
    if (min_int(cells_i, cells_j) < 1 || max_int(cells_i, cells_j) > MOST_CELLS_PER_AXIS)
        return FAIL(error, CLB_BAD_INPUT, "%d x %d cells are not possible: each way needs 1 to %d.",
                    cells_i, cells_j, MOST_CELLS_PER_AXIS);
    const int rows = (cells_i - 1) / clb_team_ranks(team) + 1;
    Sketch sketch;
    sketch_block(&sketch, rows, cells_j, GEOMETRY_GENERAL);
    Problem problem = sketch.problem;
    TRY(setup_model(setup, &problem.model, error));
    TRY(check_choices(setup, problem.model, NULL, error));
    if (setup->variant >= variant_count)
        return FAIL(error, CLB_BAD_INPUT, "that variant exists only in 3D. See `curvlb list`.");
    const Plan plan = plan_for(&problem, setup, usual_plan);
    const double vertices = (rows + 1.0) * (cells_j + 1.0) * sizeof(Point);
    return plan_check_memory(team, plan, (int[]){cells_i, cells_j},
                             march_bytes(&problem, plan) + vertices, error);
}

clb_status solver_check_choices(clb_solver *solver, clb_error *error)
{
    return check_choices(solver->setup, solver->problem.model, &solver->cause, error);
}
