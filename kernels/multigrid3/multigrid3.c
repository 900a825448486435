/* Builds the levels. */
#include "kernels/multigrid3/multigrid3.h"

#include "base/error.h"
#include "kernels/multigrid3/balance3.h"

#include <stdlib.h>

enum { MIXED_CYCLES = 5, LEAST_CELLS_PER_THREAD = 1000, FEW_CELLS = 100 };

double multigrid3_bytes(const Problem3 *problem, const Tuning3 *tuning, Multigrid3Plan plan)
{
    const double with_coarse_levels = 1.2, cells = (double)problem->domain->own_cells;
    const int values = plan.is_implicit ? STATE3_VALUES : MOMENTS;
    return with_coarse_levels * (engine3_bytes(problem, tuning) + cells * sizeof(CellSize)) +
           cells * (mixer_bytes_per_cell(MIXED_CYCLES, 4, values) +
                    (plan.is_implicit ? PAST3_BYTES_PER_CELL : 4.0 * sizeof(float)));
}

static void free_stage(Stage3 *stage)
{
    transfer3_free(&stage->transfer);
    level3_free(&stage->level);
    coarsening_free(&stage->coarsening);
    *stage = (Stage3){0};
}

/* The share of the walls' faces that lie fewer than `least` cells from a wall across. */
static double share_in_narrow_gaps(const Domain *domain, const Boundary *boundaries, int least)
{
    double narrow = 0, walls = 0;
    FOR_FACES (at, domain->sides) {
        const int index = face_at(domain, at)->boundary;
        if (index == JOINED || !is_no_slip(&boundaries[index]))
            continue;
        CellRef ref = ref_at(at.block, at.cell);
        const Face *across = NULL;
        for (int cells = 1; cells < least && !across; cells++)
            across = domain_step(domain, &ref, axis_of(at.side), -outward_of(at.side));
        narrow += across && is_no_slip(&boundaries[across->boundary]);
        walls++;
    }
    return walls > 0 ? narrow / walls : 0;
}

/* Halving along one index alone gains nothing on a small mesh, and can mislead. */
static bool is_worth_a_level(const Domain *fine, const Domain *coarse)
{
    enum { SMALL_MESH = 5000 };
    return 3 * coarse->cells <= (fine->cells > SMALL_MESH ? 2 : 1) * fine->cells;
}

/* A steady cycle diverges on a mesh with too few cells between walls, or along a block. So short
 * spans are kept whole, unless `is_steadied`. Leaves `coarse` without cells if no mesh is worth a
 * level. False without memory. */
static bool halve(const Problem3 *fine, bool is_steadied, Coarsening *coarse)
{
    const int least_gap = is_steadied ? 2 : 8,
              least_spans[] = {is_steadied ? 4 : 6, 2 * least_gap - 1};
    const double narrow = share_in_narrow_gaps(fine->domain, fine->boundaries, least_gap);
    for (int k = 0; k < COUNT(least_spans); k++) {
        if (!domain_coarsen(fine->domain, 2, least_spans[k], coarse))
            return false;
        const bool keeps_gaps = k > 0 || share_in_narrow_gaps(&coarse->domain, fine->boundaries,
                                                              least_gap) <= narrow + 0.1;
        if (keeps_gaps && is_worth_a_level(fine->domain, &coarse->domain))
            return true;
        coarsening_free(coarse);
        *coarse = (Coarsening){0};
    }
    return true;
}

/* The incompressible steady state does not depend on the lattice speed, so a coarse level may take
 * another than the finest, whose tau may hold it down. Its source makes up for whatever is constant
 * in a step, so it needs no body force and no boundary's values. */
static bool build_level(const Multigrid3 *multigrid, Stage3 *stage)
{
    /* What a far field reflects depends on the lattice speed. If a coarse level's differs much, its
     * correction can hold a false flow still. */
    const double most_gain = multigrid->is_confined ? INFINITY : 1.4;
    const Multigrid *shared = &multigrid->shared;
    const Level3 *fine = &stage[-1].level;
    const Domain *domain = &stage->coarsening.domain;
    Problem3 problem = *engine3_problem(fine->engine);
    Tuning3 tuning = *engine3_tuning(fine->engine);
    const double faster = fmin(fmin(shared->cycling.speed_gain, most_gain),
                               shared->cycling.coarse_speed * shared->speed_share / fine->speed);
    problem.domain = domain;
    problem.tau = 0.5 + faster * (problem.tau - 0.5);
    problem.acceleration = (Vec3){0, 0, 0};
    problem.face_velocities = NULL, problem.may_move = NULL, problem.bases = NULL;
    problem.even_within = 1;
    tuning.tile = 0;
    if (domain->own_cells < (ptrdiff_t)tuning.threads * LEAST_CELLS_PER_THREAD)
        tuning.threads = 1;
    if (level3_init(&stage->level, &problem, &tuning, faster * fine->speed, fine->is_implicit,
                    NULL) != CLB_OK)
        return false;
    return engine3_clear(stage->level.engine, FIELD_SOURCE) &&
           transfer3_init(&stage->transfer, fine, &stage->level, &stage->coarsening);
}

/* A duct's pressure settles only as sound runs its length, which is its volume over its outlets'
 * area. The coarsest level takes steps for that, up to twice the finest one's work. */
static int steps_along_duct(const Multigrid3 *multigrid)
{
    const Multigrid *shared = &multigrid->shared;
    const Level3 *coarsest = &multigrid->stages[shared->count - 1].level;
    const Problem3 *problem = engine3_problem(coarsest->engine);
    const Domain *domain = problem->domain;
    double area = 0;
    FOR_FACES (face, domain->sides) {
        const int index = face_at(domain, face)->boundary;
        if (index != JOINED && is_outlet(&problem->boundaries[index]) &&
            owns_row(domain, face.block, face.cell.at[AXIS_I]))
            area += face_shape3(domain, face).area / (problem->dx * problem->dx);
    }
    clb_team_combine(team_of(domain), CLB_SUM, &area, 1);
    const double share_of_length = 0.3, visits = 1 << (shared->count - 1);
    const double affordable = 2.0 * shared->cycling.steps / visits *
                              (double)multigrid->stages->level.lines.domain->cells /
                              (double)domain->cells;
    return area > 0 && multigrid->is_confined
               ? (int)fmin(share_of_length * coarsest->volume / (area * coarsest->mean_step),
                           affordable)
               : 0;
}

/* Time steps steady a coarse mesh, and in a duct their pressure needs the coarsest ones. */
bool multigrid3_build_coarse_stages(Multigrid *shared)
{
    Multigrid3 *multigrid = (Multigrid3 *)shared;
    Stage3 *stages = multigrid->stages;
    const bool is_steadied = stages->level.is_implicit && multigrid->is_confined;
    for (int k = 1; k < MOST_STAGES; k++)
        free_stage(&stages[k]);
    shared->coarsest_steps = 0;
    for (shared->count = 1; shared->count < MOST_STAGES; shared->count++) {
        Stage3 *stage = &stages[shared->count];
        const Problem3 *fine = engine3_problem(stage[-1].level.engine);
        if (fine->domain->cells <= FEW_CELLS)
            break;
        if (!halve(fine, is_steadied, &stage->coarsening))
            return false;
        if (stage->coarsening.domain.cells == 0)
            break;
        if (!build_level(multigrid, stage))
            return false;
    }
    shared->coarsest_steps = steps_along_duct(multigrid);
    return true;
}

clb_status multigrid3_create(const Problem3 *problem, const Tuning3 *tuning, const Bodies3 *bodies,
                             Multigrid3Plan plan, Multigrid3 **made, clb_error *error)
{
    const Domain *domain = problem->domain;
    Multigrid3 *multigrid = *made = calloc(1, sizeof *multigrid);
    if (!multigrid)
        return FAIL(error, CLB_NO_MEMORY, "no memory for multigrid.");
    Multigrid *shared = &multigrid->shared;
    Level3 *finest = &multigrid->stages->level;
    *shared = (Multigrid){.hierarchy = &space_hierarchy,
                          .speed = plan.speed,
                          .speed_share = plan.speed / plan.fastest,
                          .is_closed = true};
    multigrid->is_confined = true;
    for (const Face *face = domain->faces; face < domain->faces + domain->face_count; face++)
        if (face->boundary != JOINED) {
            shared->is_closed &= !lets_fluid_out(&problem->boundaries[face->boundary]);
            multigrid->is_confined &= !is_far_field(&problem->boundaries[face->boundary]);
        }
    TRY(level3_init(finest, problem, tuning, plan.speed, plan.is_implicit, error));
    multigrid->kinked = (CureSubject3){finest->engine, problem->face_velocities, NULL};
    if (plan.cures_kinks && !cure3_create(&multigrid->kinked, plan.speed, &shared->cure))
        return FAIL(error, CLB_NO_MEMORY, "no memory to cure the mesh's kinks.");
    TRY(balance3_free_stream(finest->engine, bodies, problem->bases, shared->cure, error));
    multigrid_restart(shared);
    if (!plan.is_implicit)
        multigrid->first_flow =
            calloc((size_t)domain->own_cells + 1, sizeof *multigrid->first_flow);
    return (plan.is_implicit ? past3_init(&multigrid->past, domain->own_cells)
                             : multigrid->first_flow != NULL) &&
                   mixer_init(&shared->mixer, level3_mixture(finest, MIXED_CYCLES)) &&
                   multigrid3_build_coarse_stages(shared)
               ? CLB_OK
               : FAIL(error, CLB_NO_MEMORY, "no memory for multigrid.");
}

void multigrid3_destroy(Multigrid3 *multigrid)
{
    if (!multigrid)
        return;
    for (int k = 0; k < MOST_STAGES; k++)
        free_stage(&multigrid->stages[k]);
    mixer_free(&multigrid->shared.mixer);
    cure_free(multigrid->shared.cure);
    past3_free(&multigrid->past);
    free(multigrid->first_flow);
    free(multigrid);
}
