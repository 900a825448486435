#include "kernels/multigrid3/balance3.h"

#include "base/error.h"
#include "kernels/multigrid3/lines3.h"
#include "mesh/space/metric3.h"

#include <stdlib.h>

typedef struct {
    Vec3 stream;
    const Basis3 *bases;
    Cure *cure;
    Lines3 lines;
    Engine3 *bodiless;
    double *fades;        /* by cell */
    double (*momenta)[3]; /* likewise: the stream's J U^m */
} Balance;

/* 1 - exp(-(d / 0.3 L)^4) at a distance d from a body of size L, where the flow is no uniform
 * stream. */
static double fade_at(const Bodies3 *bodies, Vec3 at)
{
    const double share = 0.3, most_reach = 2 * share * bodies->largest;
    double outside = 0;
    for (int m = 0; m < 3; m++) {
        const double gap = fmax(vec3_along(vec3_minus(bodies->bounds.low, at), m),
                                vec3_along(vec3_minus(at, bodies->bounds.high), m));
        outside += gap > 0 ? gap * gap : 0;
    }
    if (bodies->count == 0 || outside > most_reach * most_reach)
        return 1;
    const TreeNode *nearest = tree_nearest3(bodies->faces, bodies->count, at);
    const Vec3 offset = vec3_minus((Vec3){nearest->at.x, nearest->at.y, nearest->z}, at);
    const double reach = share * bodies->sizes[nearest->label];
    const double squared = vec3_dot(offset, offset) / (reach * reach);
    return -expm1(-squared * squared);
}

static bool find_fades(const Balance *balance, const Bodies3 *bodies)
{
    const Domain *domain = balance->lines.domain;
    for (int b = 0; b < domain->count; b++) {
        const Zone *zone = &domain->zones[b];
        const IndexBox own = own_box(zone);
        Vec3 *centres = malloc(((size_t)box_count(own) + 1) * sizeof *centres);
        if (!centres)
            return false;
        double *fades = balance->fades + line_start(domain, (Line3){b, zone->own.begin, 0});
        metric3_centres(domain, b, own, centres);
#pragma omp parallel for schedule(static, 256) num_threads(lines3_threads(&balance->lines))
        for (ptrdiff_t n = 0; n < box_count(own); n++)
            fades[n] = fade_at(bodies, centres[n]);
        free(centres);
    }
    return true;
}

/* Every boundary that disturbs the stream becomes a far field. */
static clb_status open_boundaries(Balance *balance, const Engine3 *engine, const bool *disturbs,
                                  clb_error *error)
{
    Problem3 problem = *engine3_problem(engine);
    Boundary *open = calloc((size_t)problem.boundary_count, sizeof *open);
    Vec3 *velocities = calloc((size_t)problem.domain->face_count, sizeof *velocities);
    for (int k = 0; open && k < problem.boundary_count; k++)
        open[k] = (Boundary){.kind = disturbs[k] ? CLB_FARFIELD : problem.boundaries[k].kind};
    for (ptrdiff_t n = 0; velocities && n < problem.domain->face_count; n++)
        velocities[n] = balance->stream;
    problem.boundaries = open;
    problem.face_velocities = velocities;
    problem.may_move = NULL;
    problem.bases = balance->bases;
    problem.acceleration = (Vec3){0, 0, 0};
    const clb_status status =
        open && velocities
            ? engine3_create(&problem, engine3_tuning(engine), &balance->bodiless, error)
            : FAIL(error, CLB_NO_MEMORY, "no memory to balance the free stream.");
    free(open);
    free(velocities);
    return status;
}

/* Returns the steps in which the stresses settle: 16 tau, less what a cell's fade spares. */
static int start_stream(const Balance *balance)
{
    const Lines3 *lines = &balance->lines;
    const double diffusion = engine3_problem(balance->bodiless)->tau - 0.5;
    FOR_LINES_IN_PARALLEL (n, lines) {
        const Line3 line = lines->all[n];
        const LineRoom *room = room_in(lines);
        const ptrdiff_t start = line_start(lines->domain, line);
        engine3_read_sites(balance->bodiless, line, room->sites);
        lines->sums[n][0] = 0;
        for (int k = 0; k < line_length(lines->domain, line); k++) {
            const Site3 *site = &room->sites[k];
            const double fade = balance->fades[start + k];
            room->flows[0][k] = (Flow3){0, balance->stream};
            for (int m = 0; m < 3; m++)
                balance->momenta[start + k][m] = site->J * vec3_dot(site->dual[m], balance->stream);
            lines->sums[n][0] = fmax(lines->sums[n][0], (0.5 + diffusion / site->h) *
                                                            (16 + (fade < 1 ? 2 * log(fade) : 0)));
        }
        engine3_write_flows(balance->bodiless, line, room->flows[0]);
    }
    double steps = 0;
    for (int n = 0; n < lines->count; n++)
        steps = fmax(steps, lines->sums[n][0]);
    return (int)ceil(fmin(team_max(team_of(lines->domain), steps), 1e6));
}

/* The mass stays. With r the residual, and Phi/2 = r + the lead of a step that moved nothing,
 *
 *     P <- (P + J U + Phi/2) / 2        pi <- pi + r/2
 *
 * Correcting P by the error in U instead diverges. */
static void hold_stream(const Balance *balance, Line3 line, const LineRoom *room)
{
    const ptrdiff_t length = line_length(balance->lines.domain, line);
    double(*state)[MOMENTS] = (void *)room->values[0], (*added)[MOMENTS] = (void *)room->values[1];
    double(*lead)[3] = (void *)(room->values[0] + length * MOMENTS);
    double(*wanted)[3] = balance->momenta + line_start(balance->lines.domain, line);
    engine3_read(balance->bodiless, FIELD_STATE, line, *state);
    engine3_read(balance->bodiless, FIELD_LEAD, line, *lead);
    engine3_read(balance->bodiless, FIELD_RESIDUAL, line, *added);
    for (int k = 0; k < length; k++) {
        for (int m = 0; m < 3; m++)
            state[k][MOMENT_P + m] =
                (state[k][MOMENT_P + m] + wanted[k][m] + added[k][MOMENT_P + m] + lead[k][m]) / 2;
        for (int pair = MOMENT_PI; pair < MOMENTS; pair++)
            state[k][pair] += added[k][pair] / 2;
    }
    engine3_write(balance->bodiless, FIELD_STATE, line, *state);
}

/* The balance takes back only what the cure for kinks leaves. False without memory. */
static bool lend_cure(const Balance *balance, Engine3 *engine)
{
    const Lines3 *lines = &balance->lines;
    const Field3 fields[] = {FIELD_SOURCE, FIELD_PUSH};
    if (!engine3_clear(balance->bodiless, FIELD_SOURCE) ||
        !engine3_clear(balance->bodiless, FIELD_PUSH) || !team_roll_call(team_of(lines->domain)))
        return false;
    FOR_LINES_IN_PARALLEL (n, lines) {
        Flow3 *flows = room_in(lines)->flows[0];
        for (int k = 0; k < line_length(lines->domain, lines->all[n]); k++)
            flows[k] = (Flow3){0, balance->stream};
        engine3_write_flows(engine, lines->all[n], flows);
    }
    cure_refresh(balance->cure);
    FOR_LINES_IN_PARALLEL (n, lines)
        for (int k = 0; k < COUNT(fields); k++) {
            engine3_read(engine, fields[k], lines->all[n], room_in(lines)->values[0]);
            engine3_write(balance->bodiless, fields[k], lines->all[n], room_in(lines)->values[0]);
        }
    cure_withdraw(balance->cure);
    return engine3_clear(engine, FIELD_STATE);
}

static void write_source(const Balance *balance, Engine3 *engine, Line3 line, double *source)
{
    const double *fades = balance->fades + line_start(balance->lines.domain, line);
    engine3_read(balance->bodiless, FIELD_RESIDUAL, line, source);
    for (int n = 0; n < MOMENTS * line_length(balance->lines.domain, line); n++)
        source[n] *= -fades[n / MOMENTS];
    engine3_write(engine, FIELD_SOURCE, line, source);
}

static clb_status measure(Balance *balance, Engine3 *engine, const Bodies3 *bodies,
                          clb_error *error)
{
    const Domain *domain = engine3_problem(engine)->domain;
    const Tuning3 *tuning = engine3_tuning(engine);
    const Lines3 *lines = &balance->lines;
    TRY(open_boundaries(balance, engine, bodies->disturbs, error));
    balance->fades = malloc(((size_t)domain->own_cells + 1) * sizeof *balance->fades);
    balance->momenta = malloc(((size_t)domain->own_cells + 1) * sizeof *balance->momenta);
    if (!balance->fades || !balance->momenta ||
        !lines3_init(&balance->lines, domain, tuning->threads, tuning->crew) ||
        !find_fades(balance, bodies) || !engine3_clear(balance->bodiless, FIELD_RESIDUAL) ||
        !engine3_clear(engine, FIELD_SOURCE) || (balance->cure && !lend_cure(balance, engine)))
        return FAIL(error, CLB_NO_MEMORY, "no memory to balance the free stream.");
    for (int steps = start_stream(balance);; steps--) {
        engine3_relax(balance->bodiless, 1, (Relaxation3){.keeps_residual = true});
        if (steps == 0)
            break;
        FOR_LINES_IN_PARALLEL (n, lines)
            hold_stream(balance, lines->all[n], room_in(lines));
    }
    FOR_LINES_IN_PARALLEL (n, lines)
        write_source(balance, engine, lines->all[n], room_in(lines)->values[0]);
    return CLB_OK;
}

double balance3_bytes(const Problem3 *problem, const Tuning3 *tuning)
{
    const double engine = engine3_bytes(problem, tuning);
    const double more_a_cell = (2 * MOMENTS + 4) * sizeof(double);
    return vec3_norm(free_stream3(problem->domain, problem->boundaries)) == 0
               ? engine
               : 2 * engine + more_a_cell * (double)problem->domain->own_cells;
}

clb_status balance3_free_stream(Engine3 *engine, const Bodies3 *bodies, const Basis3 *bases,
                                Cure *cure, clb_error *error)
{
    const Problem3 *problem = engine3_problem(engine);
    Balance balance = {
        .stream = free_stream3(problem->domain, problem->boundaries), .bases = bases, .cure = cure};
    if (vec3_norm(balance.stream) == 0 || engine3_tuning(engine)->least_geometry == GEOMETRY3_CUBES)
        return CLB_OK;
    const clb_status status = measure(&balance, engine, bodies, error);
    engine3_free(balance.bodiless);
    lines3_free(&balance.lines);
    free(balance.fades);
    free(balance.momenta);
    return status;
}
