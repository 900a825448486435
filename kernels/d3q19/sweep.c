/* A step: fill the ghosts and the taps, wait, sweep each band tile by tile, and wait again. No bit
 * depends on the bands or the tiles, since a line sends the same wherever it is asked to. */
#include "kernels/d3q19/parts.h"
#include "kernels/denormals.h"
#include "kernels/march/barrier.h"

#include <omp.h>
#include <string.h>

typedef struct {
    char *first;                /* past the end record of its first line */
    ptrdiff_t line, plane, all; /* in bytes */
} Ring;

/* One band's step. */
typedef struct {
    const Engine3 *engine;
    const Brick *brick;
    const Band3 *band;
    const Share3 *share;
    bool keeps_residual, keeps_lead;
    const char *old;
    char *new; /* the same, unless the sweep is fused */
    ptrdiff_t line_bytes;
    Range columns; /* of the tile in hand */
    Ring rings[RINGS];
} Pass;

/* A line in the order of sending, and where in the rings it sends to. */
typedef struct {
    int i, j;
    ptrdiff_t places[RINGS];
} Cursor;

static inline ptrdiff_t place_after(const Ring *ring, ptrdiff_t place)
{
    return place + ring->line < ring->all ? place + ring->line : 0;
}

static inline Cursor next_after(const Pass *pass, Cursor at)
{
    const bool turns = at.j == pass->columns.end;
    return (Cursor){
        at.i + turns,
        turns ? pass->columns.begin - 1 : at.j + 1,
        {place_after(&pass->rings[0], at.places[0]), place_after(&pass->rings[1], at.places[1])}};
}

/* The line as it was before the step, or NULL if that is not at hand in the tiled layout. */
static inline const char *kept_line(const Pass *pass, int i, int j)
{
    const Brick *brick = pass->brick;
    const Range rows = pass->band->rows;
    if ((!contains(rows, i) || j < pass->columns.begin) &&
        pass->old == pass->new &&box_holds(brick->box, (Index){{i, j, 0}})) {
        if (contains(rows, i))
            return pass->share->edge.bytes + (i - rows.begin) * pass->line_bytes;
        const Pages *margin = i < rows.begin ? &pass->band[-1].margins[1] : pass->band[1].margins;
        return margin->bytes + j * pass->line_bytes;
    }
    return is_tiled(brick) ? pass->old + padded_line(brick, i, j) * pass->line_bytes : NULL;
}

static inline SendTask send_from(const Pass *pass, Cursor at)
{
    const Brick *brick = pass->brick;
    if (at.i > pass->band->rows.end || !brick->sends[padded_line(brick, at.i, at.j)])
        return (SendTask){pass->share->stage.bytes, brick->geometry.bytes, {NULL}};
    const char *state = kept_line(pass, at.i, at.j);
    return (SendTask){state ? state : pass->share->stage.bytes,
                      geometry_line(brick, at.i, at.j),
                      {pass->rings[0].first + at.places[0], pass->rings[1].first + at.places[1]}};
}

/* `last` is the line one further along i and j than the one that receives. */
static inline void aim_receive(const Pass *pass, Cursor last, ReceiveTask *task)
{
    const Brick *brick = pass->brick;
    const int i = last.i - 1, j = last.j - 1;
    const LinePlan *plan = &brick->plans[line_number(brick, i, j)];
    const char *geometry = geometry_line(brick, i, j);
    const ptrdiff_t steps[] = {brick->geometry_line_step[AXIS_I],
                               brick->geometry_line_step[AXIS_J]};
#pragma GCC unroll 9
    for (int line = 0; line < WINDOW_LINES; line++)
        task->geometry[line] = geometry + (line / 3 - 1) * steps[0] + (line % 3 - 1) * steps[1];
    const Ring rings[RINGS] = {pass->rings[0], pass->rings[1]};
    /* The brief ring no longer holds the plane behind. */
#pragma GCC unroll 18
    for (int line = window_line(0, -1); line < RINGS * WINDOW_LINES; line++) {
        const int n = line / WINDOW_LINES, di = line % WINDOW_LINES / 3 - 1, dj = line % 3 - 1;
        const ptrdiff_t place =
            last.places[n] + (di - 1) * rings[n].plane + (dj - 1) * rings[n].line;
        task->sent[line] = rings[n].first + (place < 0 ? place + rings[n].all : place);
    }
    task->links = pass->engine->links.links.items + plan->first_link;
    task->links_end = task->links + plan->links;
    task->filters = brick->filters + vector_bytes(brick) * brick->shape.records * plan->filters;
    const int passed =
        last.j < pass->columns.end ? 0 : brick_extent(brick, AXIS_J) - length_of(pass->columns);
    task->ahead = (ptrdiff_t)(1 + passed) * brick->shape.records;
    task->source = field_line(brick, FIELD_SOURCE, i, j);
    task->push = field_line(brick, FIELD_PUSH, i, j);
    task->residual = pass->keeps_residual ? field_line(brick, FIELD_RESIDUAL, i, j) : NULL;
    task->lead = pass->keeps_lead ? field_line(brick, FIELD_LEAD, i, j) : NULL;
    if (is_tiled(brick)) {
        task->state = pass->old + padded_line(brick, i, j) * pass->line_bytes;
        task->result = pass->new + padded_line(brick, i, j) * pass->line_bytes;
    } else {
        task->state = task->result = pass->share->stage.bytes + pass->line_bytes;
        brick_get_line(brick, pass->old, i, j, task->result);
    }
    if (last.j == pass->columns.end && last.j < brick_extent(brick, AXIS_J) &&
        pass->old == pass->new)
        memcpy(pass->share->edge.bytes + (i - pass->band->rows.begin) * pass->line_bytes,
               task->state, (size_t)pass->line_bytes);
}

static void sweep_tile(const Pass *pass, LineTask *task, bool sends, bool receives)
{
    const Brick *brick = pass->brick;
    const Range rows = pass->band->rows, columns = pass->columns;
    LineKernel *const kernel =
        pass->engine->kernels->kernels[brick->kind][pass->engine->problem.form];
    char *const stage = pass->share->stage.bytes;
    Cursor at = {rows.begin - 1, columns.begin - 1, {0, 0}}, last = at;
    task->next = send_from(pass, at);
    while (last.i <= rows.end) {
        const Cursor next = next_after(pass, at);
        task->send = task->next;
        task->next = send_from(pass, next);
        if (!sends)
            task->send.sent[0] = NULL;
        if (task->send.sent[0] && task->send.state == stage)
            brick_get_line(brick, pass->old, at.i, at.j, stage);
        task->receive.result = NULL;
        if (receives && last.i > rows.begin && last.j > columns.begin)
            aim_receive(pass, last, &task->receive);
        if (task->send.sent[0] || task->receive.result)
            kernel(task);
        if (task->receive.result && !is_tiled(brick))
            brick_put_line(brick, pass->new, last.i - 1, last.j - 1, task->receive.result);
        last = at;
        at = next;
    }
}

static StepSettings settings_for(const Engine3 *engine, const Brick *brick, double rate)
{
    const Problem3 *problem = &engine->problem;
    const Vec3 f = problem->acceleration, *axes = brick->axes;
    const Vec3 along = {vec3_dot(axes[0], f), vec3_dot(axes[1], f), vec3_dot(axes[2], f)};
    return (StepSettings){.tau = problem->tau,
                          .omega = 1 / problem->tau,
                          .most_omega = 1 / fmax(problem->least_tau, 0.5),
                          .beta = engine->beta,
                          .rate = rate,
                          .acceleration = is_curved3(brick->kind) ? f : along};
}

static void sweep_band(const Engine3 *engine, const Share3 *share, const Band3 *band,
                       Relaxation3 relaxation, bool is_last)
{
    const Brick *brick = &engine->bricks[band->block];
    const Form3 form = engine->problem.form;
    const Sweep3 sweep = engine->tuning.variant->sweep;
    char *state = brick->fields[FIELD_STATE].bytes;
    Pass pass = {.engine = engine,
                 .brick = brick,
                 .band = band,
                 .share = share,
                 .keeps_residual = is_last && relaxation.keeps_residual,
                 .keeps_lead = is_last && engine->has_lead,
                 .old = state,
                 .new = sweep == SWEEP3_FUSED ? brick->next_state.bytes : state,
                 .line_bytes = state_line_bytes(brick)};
    LineTask task = {brick->shape, settings_for(engine, brick, relaxation.rate),
                     .receive.constants = engine->links.constants};
    const int columns = brick_extent(brick, AXIS_J);
    for (int j = 0; j < columns; j += brick->tile) {
        pass.columns = (Range){j, min_int(j + brick->tile, columns)};
        char *next = share->rings.bytes;
        for (int n = 0; n < RINGS; n++) {
            const ptrdiff_t line = sent_line_bytes(brick, form, n);
            pass.rings[n] = (Ring){
                next + line / records_with_ends(brick), line, (length_of(pass.columns) + 2) * line,
                ring_bytes(brick, form, n, sweep, band->rows, length_of(pass.columns))};
            next += pass.rings[n].all;
        }
        if (sweep == SWEEP3_SPLIT)
            sweep_tile(&pass, &task, true, false);
        sweep_tile(&pass, &task, sweep != SWEEP3_SPLIT, true);
    }
}

/* The margins come second, since they include the ghosts at the ends of their lines. */
static void prepare_band(const Engine3 *engine, const Band3 *band)
{
    const Brick *brick = &engine->bricks[band->block];
    ghosts3_fill(&engine->ghosts, band->block, band->rows);
    for (int end = 0; end < 2; end++)
        for (int j = 0; band->margins[end].bytes && j < brick_extent(brick, AXIS_J); j++)
            brick_get_line(brick, brick->fields[FIELD_STATE].bytes,
                           end ? band->rows.end - 1 : band->rows.begin, j,
                           band->margins[end].bytes + j * state_line_bytes(brick));
}

static void swap_copies(const Engine3 *engine)
{
    for (Brick *brick = engine->bricks; brick < engine->bricks + engine->problem.domain->count;
         brick++) {
        const Pages old = brick->fields[FIELD_STATE];
        brick->fields[FIELD_STATE] = brick->next_state;
        brick->next_state = old;
    }
}

static void take_step(Engine3 *engine, Relaxation3 relaxation, bool is_last)
{
    const Sweeps3 *sweeps = &engine->sweeps;
    const int thread = omp_get_thread_num(), threads = omp_get_num_threads();
    halo3_fetch(&engine->halo, thread, threads);
    for (int n = thread; n < sweeps->share_count; n += threads) {
        links3_read_taps(&engine->links, n, sweeps->share_count);
        for (int band = sweeps->shares[n].bands.begin; band < sweeps->shares[n].bands.end; band++)
            prepare_band(engine, &sweeps->bands[band]);
    }
    wait_for_threads(threads);
    for (int n = thread; n < sweeps->share_count; n += threads)
        for (int band = sweeps->shares[n].bands.begin; band < sweeps->shares[n].bands.end; band++)
            sweep_band(engine, &sweeps->shares[n], &sweeps->bands[band], relaxation, is_last);
    wait_for_threads(threads);
    if (engine->tuning.variant->sweep == SWEEP3_FUSED) {
#pragma omp single
        swap_copies(engine);
    }
}

void engine3_relax(Engine3 *engine, long steps, Relaxation3 relaxation)
{
    engine->has_lead |= relaxation.rate != 1 || engine->bricks->fields[FIELD_SOURCE].bytes ||
                        vec3_norm(engine->problem.acceleration) != 0;
#pragma omp parallel num_threads(engine3_threads(engine))
    {
        const FloatingMode mode = enter_kernel_mode();
        for (long step = 1; step <= steps; step++)
            take_step(engine, relaxation, step == steps);
        leave_kernel_mode(mode);
    }
}
