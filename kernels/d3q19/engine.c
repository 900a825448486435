#include "base/error.h"
#include "kernels/d3q19/geometry.h"
#include "kernels/d3q19/parts.h"
#include "mesh/space/turning.h"

#include <string.h>

enum { SMALLEST_PAGE = 4096 };

static Tuning3 settled(Tuning3 tuning)
{
    if (!tuning.variant)
        tuning.variant = variant3_fastest();
    if (tuning.variant->is_reference) {
        tuning.precision = PRECISION_F64;
        tuning.isa = ISA_BASELINE;
    }
    tuning.threads = max_int(tuning.threads, 1);
    return tuning;
}

static const LineKernels *kernels_for(const Tuning3 *tuning)
{
    return tuning->variant->is_reference ? &reference_line_kernels
                                         : line_kernels_for(tuning->isa, tuning->precision);
}

static clb_status check_slip_sides(const Problem3 *problem, clb_error *error)
{
    const Domain *domain = problem->domain;
    FOR_FACES (at, domain->sides) {
        const Face *face = face_at(domain, at);
        const Index cell = index_as_given(&domain->zones[at.block], at.cell);
        if (face->boundary >= 0 && is_slip(&problem->boundaries[face->boundary]) && !face->mirrors)
            return FAIL(error, CLB_BAD_INPUT,
                        "block %d: the slip side at cell (%d, %d, %d) is not flat. In 3D a slip "
                        "side is a plane of symmetry.",
                        at.block + 1, cell.at[AXIS_I] + 1, cell.at[AXIS_J] + 1,
                        cell.at[AXIS_K] + 1);
    }
    return CLB_OK;
}

static bool copy_problem(Engine3 *engine, const Problem3 *problem)
{
    const size_t count = (size_t)problem->boundary_count + 1;
    engine->problem = *problem;
    engine->problem.face_velocities = NULL;
    engine->problem.boundaries = engine->boundaries = calloc(count, sizeof(Boundary));
    engine->problem.may_move = engine->may_move = calloc(count, sizeof(bool));
    engine->gauges = calloc(count, sizeof(Gauge3 *));
    if (!engine->boundaries || !engine->may_move || !engine->gauges)
        return false;
    for (int n = 0; n < problem->boundary_count; n++) {
        engine->boundaries[n] = problem->boundaries[n];
        engine->may_move[n] = problem->may_move && problem->may_move[n];
    }
    return true;
}

static bool find_geometry(Brick *brick, const Problem3 *problem, const Tuning3 *tuning, bool fills)
{
    BasisPlanes planes;
    const bool found =
        planes_open(&planes, brick, problem, crew_threads(tuning->crew, tuning->threads)) &&
        geometry_survey(brick, &planes, tuning) && (!fills || geometry_fill(brick, &planes));
    free(planes.bases);
    return found;
}

static bool lay_bricks(Engine3 *engine)
{
    const Domain *domain = engine->problem.domain;
    const Tuning3 asked = engine->tuning;
    engine->bricks = calloc((size_t)domain->count, sizeof(Brick));
    for (int b = 0; engine->bricks && b < domain->count; b++) {
        Brick *brick = &engine->bricks[b];
        *brick = brick_shaped(domain, b, engine->kernels, asked.variant->layout);
        const size_t state = brick_field_bytes(brick, FIELD_STATE);
        if (!find_geometry(brick, &engine->problem, &asked, true) ||
            !pages_claim(&brick->fields[FIELD_STATE], state) ||
            !pages_claim(&brick->fields[FIELD_LEAD], brick_field_bytes(brick, FIELD_LEAD)) ||
            (asked.variant->sweep == SWEEP3_FUSED && !pages_claim(&brick->next_state, state)))
            return false;
        if (brick->kind > engine->tuning.least_geometry && box_count(brick->box) > 0)
            engine->tuning.least_geometry = brick->kind;
    }
    if (!engine->bricks)
        return false;
    engine->tuning.least_geometry =
        (Geometry3)team_max(team_of(domain), engine->tuning.least_geometry);
    engine->halo = halo3_empty(domain, engine->bricks);
    engine->has_lead = engine->tuning.least_geometry != GEOMETRY3_CUBES;
    return true;
}

/* Each thread takes its own planes, since the first to touch a page decides where it lives. */
static void touch_field(const Engine3 *engine, Field3 field, bool zeroes)
{
    const Sweeps3 *sweeps = &engine->sweeps;
#pragma omp parallel for schedule(static, 1) num_threads(engine3_threads(engine))
    for (int n = 0; n < sweeps->share_count; n++)
        for (int k = sweeps->shares[n].bands.begin; k < sweeps->shares[n].bands.end; k++) {
            const Band3 *band = &sweeps->bands[k];
            const Brick *brick = &engine->bricks[band->block];
            const Pages *pages = &brick->fields[field];
            const size_t rows = (size_t)brick_extent(brick, AXIS_I);
            const int first = brick->box.begin.at[AXIS_I];
            const size_t begin = pages->size * (size_t)(band->rows.begin - first) / rows;
            const size_t end = pages->size * (size_t)(band->rows.end - first) / rows;
            volatile char *bytes = pages->bytes;
            if (zeroes)
                memset(pages->bytes + begin, 0, end - begin);
            else
                for (size_t at = begin; at < end; at += SMALLEST_PAGE)
                    bytes[at] = bytes[at];
        }
}

static bool build(Engine3 *engine, const Problem3 *given)
{
    const Problem3 *problem = &engine->problem;
    if (!copy_problem(engine, given) || !lay_bricks(engine) ||
        !ghosts3_build(&engine->ghosts, problem, &engine->halo) ||
        !links3_build(&engine->links, problem, &engine->halo) ||
        !sweeps3_plan(&engine->sweeps, engine->bricks, problem, &engine->tuning) ||
        !halo3_arrange(&engine->halo))
        return false;
    engine->problem.bases = NULL;
    engine->tuning.tile = engine->bricks->tile;
    for (int n = 0; n < problem->boundary_count; n++) {
        engine3_set_velocities(engine, n, given->face_velocities);
        engine3_set_pressures(engine, n, NULL);
    }
    return true;
}

clb_status engine3_create(const Problem3 *problem, const Tuning3 *tuning, Engine3 **engine,
                          clb_error *error)
{
    *engine = NULL;
    TRY(check_slip_sides(problem, error));
    Engine3 *made = calloc(1, sizeof *made);
    if (made) {
        made->tuning = settled(*tuning);
        made->kernels = kernels_for(&made->tuning);
    }
    if (!made || !build(made, problem)) {
        engine3_free(made);
        return FAIL(error, CLB_NO_MEMORY, "no memory for the flow on a mesh of %td cells.",
                    problem->domain->cells);
    }
    *engine = made;
    return CLB_OK;
}

void engine3_place(Engine3 *engine) { touch_field(engine, FIELD_STATE, false); }

void engine3_free(Engine3 *engine)
{
    if (!engine)
        return;
    for (int n = 0; engine->gauges && n < engine->problem.boundary_count; n++)
        gauge3_free(engine->gauges[n]);
    sweeps3_free(&engine->sweeps);
    links3_free(&engine->links);
    halo3_free(&engine->halo);
    ghosts3_free(&engine->ghosts);
    for (int b = 0; engine->bricks && b < engine->problem.domain->count; b++)
        brick_free(&engine->bricks[b]);
    free(engine->bricks);
    free(engine->gauges);
    free(engine->boundaries);
    free(engine->may_move);
    free(engine);
}

double engine3_bytes(const Problem3 *problem, const Tuning3 *tuning)
{
    const Tuning3 chosen = settled(*tuning);
    const Sweep3 sweep = chosen.variant->sweep;
    const double share = (double)problem->domain->own_cells / (double)problem->domain->cells;
    const double per_face = share * 5 * (sizeof(Imposed) + sizeof(Link3)) + sizeof(FaceValue);
    double bytes = per_face * (double)problem->domain->face_count;
    for (int b = 0; b < problem->domain->count; b++) {
        Brick brick =
            brick_shaped(problem->domain, b, kernels_for(&chosen), chosen.variant->layout);
        if (box_count(brick.box) == 0)
            continue;
        if (!find_geometry(&brick, problem, &chosen, false))
            return INFINITY;
        const int copies = 1 + (sweep == SWEEP3_FUSED) + 2 * (problem->form == FORM_STEADY);
        bytes += (double)brick.geometry.size + (double)brick_field_bytes(&brick, FIELD_LEAD) +
                 copies * (double)brick_field_bytes(&brick, FIELD_STATE);
        for (int ring = 0; ring < RINGS && sweep == SWEEP3_SPLIT; ring++)
            bytes +=
                (double)(brick_lines(&brick, 1) * sent_line_bytes(&brick, problem->form, ring));
    }
    return bytes;
}

const Problem3 *engine3_problem(const Engine3 *engine) { return &engine->problem; }
const Tuning3 *engine3_tuning(const Engine3 *engine) { return &engine->tuning; }

void engine3_set_acceleration(Engine3 *engine, Vec3 acceleration)
{
    engine->problem.acceleration = acceleration;
}

void engine3_set_tau(Engine3 *engine, double tau) { engine->problem.tau = tau; }
void engine3_set_beta(Engine3 *engine, double beta) { engine->beta = beta; }

void engine3_set_velocities(Engine3 *engine, int boundary, const Vec3 *face_velocities)
{
    links3_set_velocities(&engine->links, boundary, face_velocities, engine3_threads(engine));
}

void engine3_slide_along_faces(Engine3 *engine, const Vec3 *face_velocities)
{
    engine->links.slides_along_faces = true;
    for (int n = 0; n < engine->problem.boundary_count; n++)
        if (is_no_slip(&engine->problem.boundaries[n]))
            engine3_set_velocities(engine, n, face_velocities);
}

void engine3_set_pressures(Engine3 *engine, int outlet, const double *face_excess)
{
    links3_set_pressures(&engine->links, outlet, face_excess, engine3_threads(engine));
}

bool engine3_clear(Engine3 *engine, Field3 field)
{
    for (int b = 0; b < engine->problem.domain->count; b++) {
        Brick *brick = &engine->bricks[b];
        if (!brick->fields[field].bytes &&
            !pages_claim(&brick->fields[field], brick_field_bytes(brick, field))) {
            engine3_drop(engine, field);
            return false;
        }
    }
    if (field != FIELD_LEAD || engine->has_lead)
        touch_field(engine, field, true);
    return true;
}

void engine3_drop(Engine3 *engine, Field3 field)
{
    for (int b = 0; field > FIELD_LEAD && b < engine->problem.domain->count; b++)
        pages_release(&engine->bricks[b].fields[field]);
}
