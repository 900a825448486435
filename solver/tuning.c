/* Chooses the variant, the threads, the tile and the depth that the user left open. */
#include "solver/solver.h"

#include <omp.h>
#include <stdio.h>
#include <unistd.h>

/* The trials aim at half the 2% that is promised, since the run's length is an estimate. */
static const double trial_share = 0.01;
enum { LEAST_CELLS_PER_THREAD = 2048, LEAST_ROWS_PER_THREAD = 8 };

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

/* OMP_THREAD_LIMIT, OMP_DYNAMIC and nesting may all give a team fewer threads than it asks for. */
static int threads_granted(int wanted)
{
    int granted = 1;
#pragma omp parallel num_threads(wanted)
#pragma omp master
    granted = omp_get_num_threads();
    return granted;
}

int solver_threads(const clb_setup *setup, double cells)
{
    if (setup->threads)
        return clamp_int(setup->threads, 1, CLB_MOST_THREADS);
    return max_int((int)fmin(cells / LEAST_CELLS_PER_THREAD, omp_get_max_threads()), 1);
}

/* The bits depend on it, so all ranks take one that they all have. */
static Isa isa_of(Team *team, const clb_setup *setup)
{
    return setup->isa == AUTOMATIC ? (Isa)team_min(team, isa_best()) : (Isa)setup->isa;
}

/* The block that a plan is fitted to. */
static const int *largest_block(const Problem *problem)
{
    const Domain *domain = problem->metric.domain;
    const Block *largest = &domain->sheets->block;
    for (int b = 1; b < domain->count; b++)
        if (cells_in(&domain->sheets[b].block) > cells_in(largest))
            largest = &domain->sheets[b].block;
    return largest->cells;
}

static const Variant *tiled_variant(Sweep sweep)
{
    const Variant *variant = variant_table;
    while (variant->sweep != sweep || variant->layout != LAYOUT_TILED)
        variant++;
    return variant;
}

/* Virtual machines may hide or misreport it, which the trials make up for. */
static double second_level_cache(void)
{
    const double reported = (double)sysconf(_SC_LEVEL2_CACHE_SIZE);
    return reported >= 256e3 && reported <= 8e6 ? reported : 1e6;
}

/* The bytes that a wavefront may take, in a pass of several steps and of one. Another thread may
 * share the cache, and so do the rows that stream through a single step. */
typedef struct {
    double deep, single, deepest; /* the last is for twice the usual depth, if that pays */
} Wavefront;

static Wavefront wavefront_of_this_cpu(void)
{
#ifdef __x86_64__
    /* AMD's third-level cache is nearly as fast as its second, and has 2 to 4 MB for each core. */
    const struct {
        bool is_this;
        Wavefront bytes;
    } cpus[] = {{__builtin_cpu_is("amd"), {.deep = 1.4e6, .single = 2.5e5, .deepest = 3.8e6}}};
    for (int k = 0; k < COUNT(cpus); k++)
        if (cpus[k].is_this)
            return cpus[k].bytes;
#endif
    return (Wavefront){.deep = 0.47 * second_level_cache(), .single = 0.23 * second_level_cache()};
}

/* Twice the depth halves the work on the coefficients, unless rims take that gain back. */
static bool may_go_deepest(const Problem *problem, Plan plan)
{
    const Domain *domain = problem->metric.domain;
    return wavefront_of_this_cpu().deepest > 0 && problem->model == MODEL_CORRECTED &&
           problem->geometry == GEOMETRY_GENERAL && !plan.stores_coefficients &&
           rims_cost(domain, 2 * usual_depth(problem->model, problem->cells)) <
               (double)domain->cells / 16;
}

static double usual_wavefront_bytes(const Problem *problem, Plan plan)
{
    const Wavefront bytes = wavefront_of_this_cpu();
    if (plan.depth > usual_depth(problem->model, problem->cells) && may_go_deepest(problem, plan))
        return bytes.deepest;
    return plan.depth > 1 ? bytes.deep : bytes.single;
}

/* The widest tile whose wavefront fits into `wavefront_bytes`. */
static int tile_for(const Problem *problem, Precision precision, int depth, double wavefront_bytes)
{
    const int reach = lattice_of(problem->model)->reach;
    double numbers = (2.0 * reach * depth + 2) * stored_values(problem->model, problem->geometry);
    if (problem->geometry == GEOMETRY_GENERAL)
        numbers += (2.0 * reach + 2) * BASIS_VALUES;
    if (problem->geometry == GEOMETRY_GENERAL && depth > 1)
        numbers += (reach * (depth - 1.0) + 1) * coefficients_of(problem->model);
    const double bytes = numbers * (precision == PRECISION_F64 ? 8 : 4);
    return max_int(64, (int)(wavefront_bytes / bytes));
}

/* What a march may take, if a whole run of the default model is to need 200 bytes a cell. */
static double memory_allowance(const Problem *problem, Precision precision)
{
    const double per_cell = 200, program_and_buffers = 26e6;
    if (problem->model != MODEL_CORRECTED || problem->geometry != GEOMETRY_GENERAL ||
        precision != PRECISION_F64)
        return INFINITY;
    return (per_cell - sizeof(Point)) * (double)problem->metric.domain->own_cells -
           program_and_buffers;
}

/* Wider tiles and shorter passes have less margin. Only those that cost little speed are tried. */
static Plan fit_into_allowance(const Problem *problem, const clb_setup *setup, Plan plan)
{
    const ptrdiff_t large = 1000000; /* below this, the program's own size decides */
    if (problem->metric.domain->own_cells < large)
        return plan;
    const double allowance = memory_allowance(problem, plan.precision);
    const int usual = min_int(plan.depth, usual_depth(problem->model, problem->cells));
    const int least_depth = setup->depth || plan.depth <= 2 ? plan.depth : usual - 1;
    const int widest = setup->tile ? plan.tile : max_int(2 * plan.tile, 384);
    Plan leanest = plan;
    double least_bytes = INFINITY;
    for (Plan lean = plan; lean.depth >= least_depth; lean.depth--)
        for (lean.tile = plan.tile; lean.tile <= widest; lean.tile += 8) {
            const double bytes = march_bytes(problem, lean);
            if (bytes <= allowance)
                return lean;
            if (bytes < least_bytes)
                leanest = lean, least_bytes = bytes;
        }
    return least_bytes <= 1.05 * allowance ? leanest : plan;
}

/* A departure from the usual plan, as factors on its values. */
typedef struct {
    double threads, depth, cache_share;
} Departure;

static Plan plan_for(const Problem *problem, const clb_setup *setup, Departure departure)
{
    const int *cells = largest_block(problem), reach = lattice_of(problem->model)->reach;
    const Domain *domain = problem->metric.domain;
    Team *team = team_of(domain);
    const double ranks = clb_team_ranks(team), share = (double)domain->cells / ranks;
    Plan plan = {.precision = setup->precision,
                 .isa = isa_of(team, setup),
                 .threads = setup->threads,
                 .tile = setup->tile,
                 .depth = setup->depth};
    if (!plan.threads) {
        const double useful =
            fmin(share / LEAST_CELLS_PER_THREAD,
                 (double)domain->count * cells[AXIS_I] / ranks / LEAST_ROWS_PER_THREAD);
        const int most = omp_get_max_threads();
        plan.threads = clamp_int(
            (int)(departure.threads * clamp_int((int)fmin(useful, most), 1, most)), 1, most);
    }
    /* Beyond this they come from so far away that working them out again is quicker. */
    const double most_stored_cells = plan.precision == PRECISION_F64 ? 25000 : 50000;
    plan.stores_coefficients = share <= most_stored_cells;
    if (!plan.depth) {
        /* Margins are updated twice, so they must stay small beside a band. */
        const double usual =
            usual_depth(problem->model, problem->cells) * (may_go_deepest(problem, plan) ? 2 : 1);
        const double largest = (double)cells[AXIS_I] * cells[AXIS_J] / (double)domain->cells;
        const double bands = fmax(1, plan.threads * (domain->count > 1 ? 4 * largest : 1));
        const double fitting = 1 + cells[AXIS_I] / (16.0 * reach * bands * ranks);
        /* Stored coefficients leave only barriers to save, which is worth less than the margins. */
        const double most = plan.stores_coefficients && bands > 1 && fitting < usual ? 2 : usual;
        plan.depth = clamp_int((int)(departure.depth * fmin(most, fitting)), 1, MOST_DEPTH);
        /* What a deep pass saves is mostly the coefficients: a third of a step. */
        const double saved = plan.stores_coefficients ? 0 : share / 3;
        if (rims_cost(domain, plan.depth) > saved)
            plan.depth = 1;
    }
    if (!rims_can_serve(domain))
        plan.depth = 1;
    plan.variant = setup->variant != AUTOMATIC
                       ? &variant_table[setup->variant]
                       : tiled_variant(plan.depth > 1 ? SWEEP_BLOCKED : SWEEP_INPLACE);
    if (!sweep_table[plan.variant->sweep].deep)
        plan.depth = 1;
    /* A margin's basis needs three more lines of vertices. */
    if (team && problem->geometry == GEOMETRY_GENERAL)
        plan.depth = min_int(plan.depth, (HELD_LINES - 3) / reach);
    if (!plan.tile)
        plan.tile = tile_for(problem, plan.precision, plan.depth,
                             usual_wavefront_bytes(problem, plan) * departure.cache_share);
    plan = fit_into_allowance(problem, setup, plan);
    plan.tile = domain->count > 1 ? plan.tile : min_int(plan.tile, cells[AXIS_J]);
    /* The ranks' patches must line up. */
    int shape[] = {(int)(plan.variant - variant_table), plan.tile, plan.depth};
    clb_team_broadcast(team, shape, sizeof shape);
    plan.variant = &variant_table[shape[0]], plan.tile = shape[1], plan.depth = shape[2];
    return plan;
}

static const Departure departures[] = {
    {1, 1, 1}, {0, 0, 1}, {1, 0, 1}, {1, 1.6, 1}, {1, 1, 1.6}, {1, 0.6, 1}, {1, 1, 0.6}, {2, 1, 1},
};

static clb_status check_memory(Team *team, Plan plan, const int cells[AXES], double bytes,
                               clb_error *error)
{
    char what[96];
    snprintf(what, sizeof what, "%s on %d x %d cells", plan.variant->name, cells[AXIS_I],
             cells[AXIS_J]);
    return team_check_memory(team, bytes, what, error);
}

clb_status solver_check_size(clb_team *team, const clb_setup *setup, int cells_i, int cells_j,
                             clb_error *error)
{
    if (min_int(cells_i, cells_j) < 1 || max_int(cells_i, cells_j) > MOST_CELLS_PER_AXIS)
        return FAIL(error, CLB_BAD_INPUT, "%d x %d cells are not possible: each way needs 1 to %d.",
                    cells_i, cells_j, MOST_CELLS_PER_AXIS);
    const int rows = (cells_i - 1) / clb_team_ranks(team) + 1;
    Sheet sheet = {.block.cells = {rows, cells_j}, .own = {0, rows}};
    const Domain sizes = {.sheets = &sheet,
                          .count = 1,
                          .cells = cells_in(&sheet.block),
                          .own_cells = cells_in(&sheet.block)};
    Problem problem = {.geometry = GEOMETRY_GENERAL,
                       .cells = CELLS_ANY,
                       .metric = {.domain = &sizes, .sheet = &sheet}};
    TRY(setup_model(setup, &problem.model, error));
    TRY(check_choices(setup, problem.model, NULL, error));
    const Plan plan = plan_for(&problem, setup, departures[0]);
    const double vertices = (rows + 1.0) * (cells_j + 1.0) * sizeof(Point);
    return check_memory(team, plan, (int[]){cells_i, cells_j},
                        march_bytes(&problem, plan) + vertices, error);
}

static clb_status replace_march(clb_solver *solver, Plan plan, clb_error *error)
{
    march_destroy(solver->march);
    solver->march = NULL;
    TRY(check_memory(solver_team(solver), plan, largest_block(&solver->problem),
                     march_bytes(&solver->problem, plan), error));
    plan.threads = threads_granted(plan.threads);
    solver->march = march_create(&solver->problem, plan);
    if (!solver->march)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the state of variant %s.",
                    plan.variant->name);
    if (!model_table[solver->problem.model].rests_at_zero)
        march_write_rest(solver->march);
    return CLB_OK;
}

/* The best of three stretches, each long enough for the clock. Spoils the state. */
static double seconds_per_step(March *march)
{
    const int depth = march->plan.depth;
    const int steps =
        depth * (1 + (int)(2e5 / ((double)march->problems->metric.domain->cells * depth)));
    double best = INFINITY;
    march->steps = 1;
    for (int stretch = 0; stretch < 3; stretch++) {
        const double start = omp_get_wtime();
        march_advance(march, steps);
        if (!march->stops)
            best = fmin(best, (omp_get_wtime() - start) / steps);
    }
    return team_max(team_of(march->problems->metric.domain), best);
}

static bool is_same_plan(const Problem *problem, Plan a, Plan b)
{
    const bool same_tile = a.tile == b.tile || a.variant->layout != LAYOUT_TILED;
    return team_all(team_of(problem->metric.domain), a.variant == b.variant &&
                                                         a.threads == b.threads &&
                                                         a.depth == b.depth && same_tile);
}

/* Different departures give the same plan where the user has fixed what they change. */
static bool was_tried(const Problem *problem, const clb_setup *setup, int departure)
{
    const Plan plan = plan_for(problem, setup, departures[departure]);
    for (int k = 0; k < departure; k++)
        if (is_same_plan(problem, plan, plan_for(problem, setup, departures[k])))
            return true;
    return false;
}

/* Tries other plans for as long as the budget lasts, one march at a time to keep memory down. */
static clb_status run_trials(clb_solver *solver, const clb_setup *setup, double build_seconds,
                             clb_error *error)
{
    const Problem *problem = &solver->problem;
    Team *team = solver_team(solver);
    const double start = omp_get_wtime(), steps = setup->expected_time / solver->info.dt;
    Plan best = plan_for(problem, setup, departures[0]), built = best;
    /* A large mesh must not need much more memory than it would without trials. */
    const double usual_bytes = march_bytes(problem, best);
    const double allowed = fmax(usual_bytes, memory_allowance(problem, best.precision));
    const double most_bytes = fmax(1e8, fmin(allowed, 1.05 * usual_bytes));
    double fastest = seconds_per_step(solver->march);
    double cost = build_seconds + omp_get_wtime() - start;
    for (int k = 1; k < COUNT(departures); k++) {
        const double now = omp_get_wtime();
        if (!team_all(team, now - start + 2 * cost + build_seconds < trial_share * steps * fastest))
            break;
        const Plan plan = plan_for(problem, setup, departures[k]);
        if (was_tried(problem, setup, k) ||
            !team_all(team, march_bytes(problem, plan) <= most_bytes))
            continue;
        TRY(replace_march(solver, plan, error));
        built = plan;
        const double seconds = seconds_per_step(solver->march), clear_gain = 0.97;
        if (seconds < clear_gain * fastest) {
            fastest = seconds;
            best = plan;
        }
        cost = fmax(cost, omp_get_wtime() - now);
    }
    if (is_same_plan(problem, best, built))
        march_write_rest(solver->march);
    else
        TRY(replace_march(solver, best, error));
    solver->info.trial_seconds = omp_get_wtime() - start;
    solver->info.seconds_per_step = isfinite(fastest) ? fastest : 0;
    return CLB_OK;
}

clb_status solver_start_march(clb_solver *solver, clb_error *error)
{
    const clb_setup *setup = solver->setup;
    TRY(check_choices(setup, solver->problem.model, &solver->cause, error));
    const Plan usual = plan_for(&solver->problem, setup, departures[0]);
    const double start = omp_get_wtime();
    TRY(replace_march(solver, usual, error));

    /* Even the first timing takes three passes or 600,000 updates, and a fresh start. */
    const double first_trial_steps = 3 * (usual.depth + 2e5 / (double)solver->domain->cells) + 20;
    if (trial_share * setup->expected_time / solver->info.dt > 3 * first_trial_steps)
        TRY(run_trials(solver, setup, omp_get_wtime() - start, error));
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
    TRY(check_choices(setup, solver->problem.model, &solver->cause, error));
    const bool reference = setup->variant == VARIANT_REFERENCE;
    info->threads = threads_granted(solver_threads(setup, (double)solver->domain->own_cells));
    const Isa isa = isa_of(solver_team(solver), setup);
    info->tile = min_int(cells_of(solver, 0)[AXIS_J], WIDEST_ROW);
    info->depth = 1;
    info->variant = (reference ? variant_table : tiled_variant(SWEEP_INPLACE))->name;
    info->isa = isa_names[reference ? ISA_BASELINE : isa];
    solver->multigrid = multigrid_create(
        &solver->problem,
        (MultigridPlan){.speed = info->lattice_speed,
                        .fastest = info->mach * sqrt(lattices[LATTICE_D2Q9].temperature),
                        .viscosity = info->viscosity * info->dt / (info->dx * info->dx),
                        .length = setup->length,
                        .threads = info->threads,
                        .kernels = reference ? NULL : steady_kernels_for(isa)});
    return solver->multigrid ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for multigrid.");
}
