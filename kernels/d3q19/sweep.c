/* A step: fill the ghosts and the taps, wait, sweep each band tile by tile, and wait again. No bit
 * depends on the bands or the tiles, since a line sends the same wherever it is asked to. */
#include "kernels/d3q19/parts.h"
#include "kernels/denormals.h"
#include "kernels/march/barrier.h"

#include <omp.h>

/* One band's step. */
typedef struct {
    const Engine3 *engine;
    const Brick *brick;
    const Band3 *band;
    const Share3 *share;
    const LineKernel *kernel;
    StepSettings settings;
    bool keeps_residual, keeps_lead;
    const char *old;
    char *new; /* the same, unless the sweep is fused */
    ptrdiff_t line_bytes, sent_bytes;
    Range columns; /* of the tile in hand */
    int slots;     /* of the ring */
} Pass;

/* The line as it was before the step, if that is at hand in the tiled layout. */
static const char *kept_line(const Pass *pass, int i, int j)
{
    const Brick *brick = pass->brick;
    const Range rows = pass->band->rows;
    if (pass->old == pass->new &&box_holds(brick->box, (Index){{i, j, 0}})) {
        if (i < rows.begin)
            return pass->band[-1].margins[1].bytes + j * pass->line_bytes;
        if (i >= rows.end)
            return pass->band[1].margins[0].bytes + j * pass->line_bytes;
        if (j < pass->columns.begin)
            return pass->share->edge.bytes + (i - rows.begin) * pass->line_bytes;
    }
    return is_tiled(brick) ? pass->old + padded_line(brick, i, j) * pass->line_bytes : NULL;
}

static const char *old_line(const Pass *pass, int i, int j)
{
    const char *line = kept_line(pass, i, j);
    if (line)
        return line;
    brick_get_line(pass->brick, pass->old, i, j, pass->share->stage.bytes);
    return pass->share->stage.bytes;
}

/* Past the line's end record. `slot` may be up to one turn of the ring behind. */
static char *sent_line(const Pass *pass, int slot)
{
    const ptrdiff_t record = pass->sent_bytes / records_with_ends(pass->brick);
    return pass->share->ring.bytes + record +
           (slot < 0 ? slot + pass->slots : slot) * pass->sent_bytes;
}

static void send(const Pass *pass, int i, int j, int slot)
{
    const Brick *brick = pass->brick;
    if (brick->sends[padded_line(brick, i, j)])
        pass->kernel->send(&brick->shape, old_line(pass, i, j), geometry_line(brick, i, j),
                           sent_line(pass, slot));
}

/* Of the line that sends after (i, j). */
static void aim_prefetch(const Pass *pass, int i, int j, LineTask *task)
{
    if (++j > pass->columns.end) {
        i = min_int(i + 1, pass->band->rows.end);
        j = pass->columns.begin;
    }
    const char *state = kept_line(pass, i, j);
    task->next_state = state ? state : task->state;
    task->next_geometry = geometry_line(pass->brick, i, j);
}

/* `last_slot` holds what the line (i + 1, j + 1) has sent. */
static void receive(const Pass *pass, int i, int j, int last_slot)
{
    const Brick *brick = pass->brick;
    const Links3 *links = &pass->engine->links;
    const LinePlan *plan = &brick->plans[line_number(brick, i, j)];
    LineTask task;
    task.shape = &brick->shape;
    task.settings = &pass->settings;
    const char *geometry = geometry_line(brick, i, j);
    const int width = length_of(pass->columns) + 2;
#pragma GCC unroll 9
    for (int line = 0; line < WINDOW_LINES; line++) {
        const int di = line / 3 - 1, dj = line % 3 - 1;
        task.sent[line] = sent_line(pass, last_slot + (di - 1) * width + dj - 1);
        task.geometry[line] = geometry + di * brick->geometry_line_step[AXIS_I] +
                              dj * brick->geometry_line_step[AXIS_J];
    }
    task.links = links->links.items + plan->first_link;
    task.links_end = task.links + plan->links;
    task.constants = links->constants;
    task.filters = brick->filters + vector_bytes(brick) * brick->shape.records * plan->filters;
    task.state = old_line(pass, i, j);
    task.result = is_tiled(brick) ? pass->new + padded_line(brick, i, j) * pass->line_bytes
                                  : pass->share->stage.bytes;
    task.source = field_line(brick, FIELD_SOURCE, i, j);
    task.push = field_line(brick, FIELD_PUSH, i, j);
    task.residual = pass->keeps_residual ? field_line(brick, FIELD_RESIDUAL, i, j) : NULL;
    task.lead = pass->keeps_lead ? field_line(brick, FIELD_LEAD, i, j) : NULL;
    aim_prefetch(pass, i + 1, j + 1, &task);

    if (pass->old == pass->new &&j == pass->columns.end - 1 && j + 1 < brick_extent(brick, AXIS_J))
        brick_get_line(brick, pass->old, i, j,
                       pass->share->edge.bytes + (i - pass->band->rows.begin) * pass->line_bytes);
    pass->kernel->receive(&task);
    if (!is_tiled(brick))
        brick_put_line(brick, pass->new, i, j, task.result);
}

static void sweep_tile(const Pass *pass, bool sends, bool receives)
{
    const Range rows = pass->band->rows, columns = pass->columns;
    int slot = 0;
    for (int i = rows.begin - 1; i <= rows.end; i++)
        for (int j = columns.begin - 1; j <= columns.end; j++) {
            if (sends)
                send(pass, i, j, slot);
            if (receives && i > rows.begin && j > columns.begin)
                receive(pass, i - 1, j - 1, slot);
            slot = slot + 1 < pass->slots ? slot + 1 : 0;
        }
}

static StepSettings settings_for(const Engine3 *engine, const Brick *brick, double rate)
{
    const Problem3 *problem = &engine->problem;
    const Vec3 f = problem->acceleration, *axes = brick->axes;
    return (StepSettings){
        problem->tau, problem->least_tau, engine->beta, rate,
        brick->kind == GEOMETRY3_GENERAL
            ? f
            : (Vec3){vec3_dot(axes[0], f), vec3_dot(axes[1], f), vec3_dot(axes[2], f)}};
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
                 .kernel = &engine->kernels->kernels[brick->kind][form],
                 .settings = settings_for(engine, brick, relaxation.rate),
                 .keeps_residual = is_last && relaxation.keeps_residual,
                 .keeps_lead = is_last && engine->has_lead,
                 .old = state,
                 .new = sweep == SWEEP3_FUSED ? brick->next_state.bytes : state,
                 .line_bytes = state_line_bytes(brick),
                 .sent_bytes = sent_line_bytes(brick, form)};
    const int columns = brick_extent(brick, AXIS_J);
    for (int j = 0; j < columns; j += brick->tile) {
        pass.columns = (Range){j, min_int(j + brick->tile, columns)};
        pass.slots = ring_lines(sweep, band->rows, length_of(pass.columns));
        if (sweep == SWEEP3_SPLIT)
            sweep_tile(&pass, true, false);
        sweep_tile(&pass, sweep != SWEEP3_SPLIT, true);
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

static void take_step(const Engine3 *engine, Relaxation3 relaxation, bool is_last)
{
    const Sweeps3 *sweeps = &engine->sweeps;
    const int thread = omp_get_thread_num(), threads = omp_get_num_threads();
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
