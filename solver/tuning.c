/* Checks the kernel choices of a setup, and starts a march or a multigrid with them. */
#include "solver/inspect.h"
#include "solver/planner/plan.h"
#include "solver/planner/trials.h"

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
    sketch->zone = (Zone){.block.cells = {rows, columns}, .own = {0, rows}, .period = {none, none}};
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
    const Plan plan = plan_for(&problem, setup, usual_plan);
    const double vertices = (rows + 1.0) * (cells_j + 1.0) * sizeof(Point);
    return plan_check_memory(team, plan, (int[]){cells_i, cells_j},
                             march_bytes(&problem, plan) + vertices, error);
}

clb_status solver_check_choices(clb_solver *solver, clb_error *error)
{
    return check_choices(solver->setup, solver->problem.model, &solver->cause, error);
}

clb_status solver_start_march(clb_solver *solver, clb_error *error)
{
    TRY(trials_build_march(solver, error));
    const Plan plan = solver->march->plan;
    clb_info *info = &solver->info;
    info->threads = plan.threads;
    info->tile = solver->march->engines->grid.width;
    info->depth = plan.depth;
    info->variant = plan.variant->name;
    info->isa = isa_names[plan.variant->is_reference ? ISA_BASELINE : plan.isa];
    return CLB_OK;
}

clb_status solver_start_multigrid(clb_solver *solver, clb_error *error)
{
    const clb_setup *setup = solver->setup;
    clb_info *info = &solver->info;
    const bool reference = setup->variant == VARIANT_REFERENCE;
    info->threads = plan_threads_granted(solver_threads(setup, (double)solver->domain->own_cells));
    const Isa isa = plan_isa(solver_team(solver), setup);
    info->tile = min_int(cells_of(solver, 0)[AXIS_J], WIDEST_ROW);
    info->depth = 1;
    info->variant = reference ? variant_table->name : "smoother";
    info->isa = isa_names[reference ? ISA_BASELINE : isa];
    solver->multigrid = multigrid_create(
        &solver->problem, &solver->bodies,
        (MultigridPlan){.speed = info->lattice_speed,
                        .fastest = info->mach * sqrt(lattices[LATTICE_D2Q9].temperature),
                        .viscosity = info->viscosity * info->dt / (info->dx * info->dx),
                        .is_unbounded = solver->is_unbounded,
                        .threads = info->threads,
                        .kernels = reference ? NULL : steady_kernels_for(isa)});
    return solver->multigrid ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for multigrid.");
}
