/* What a cycle does on the levels of a 3D mesh. */
#include "kernels/multigrid3/multigrid3.h"

static const Attempt attempts[] = {
    {{.rate = 0.8, 0.15, 2, .steps = 8, 0, 2, .unmixed_cycles = 1}, 60},
    {{.rate = 0.8, 0.12, 1.4, .steps = 10, 1, 2, .unmixed_cycles = 2}, 60},
    {{.rate = 0.5, 0.12, 1, .steps = 24, 1, 2, .unmixed_cycles = 4}, 40},
    {{.rate = 0.5, 0.1, 1, .steps = 64, 2, 1, .unmixed_cycles = 8}, 40}};

static Stage3 *stage_of(const Multigrid *shared, int k)
{
    return &((Multigrid3 *)shared)->stages[k];
}

static const Domain *domain_of(const Multigrid *shared, int k)
{
    return stage_of(shared, k)->level.lines.domain;
}

static void smooth(Multigrid *shared, int k, int steps)
{
    engine3_relax(stage_of(shared, k)->level.engine, steps,
                  (Relaxation3){.rate = shared->cycling.rate});
}

static void find_residual(Multigrid *shared, int k)
{
    engine3_relax(stage_of(shared, k)->level.engine, 1, (Relaxation3){.keeps_residual = true});
}

static Residual measure(Multigrid *shared)
{
    return level3_measure(&stage_of(shared, 0)->level, shared->speed / shared->speed_share);
}

static void go_down(Multigrid *shared, int k) { transfer3_down(&stage_of(shared, k)->transfer); }
static void go_up(Multigrid *shared, int k) { transfer3_up(&stage_of(shared, k)->transfer); }
static void level_pressure(Multigrid *shared)
{
    level3_level_pressure(&stage_of(shared, 0)->level);
}

static void copy_first_flow(Multigrid *shared, bool back)
{
    const Level3 *level = &stage_of(shared, 0)->level;
    const Lines3 *lines = &level->lines;
    FOR_LINES_IN_PARALLEL (n, lines) {
        const Line3 line = lines->all[n];
        float(*kept)[4] = ((Multigrid3 *)shared)->first_flow + line_start(lines->domain, line);
        Flow3 *flows = room_in(lines)->flows[0];
        if (!back)
            level3_read_flows(level, line, flows);
        for (int k = 0; k < line_length(lines->domain, line); k++) {
            if (back)
                flows[k] = (Flow3){kept[k][3], {kept[k][0], kept[k][1], kept[k][2]}};
            for (int m = 0; m < 4 && !back; m++)
                kept[k][m] = (float)(m < 3 ? vec3_along(flows[k].velocity, m) : flows[k].excess);
        }
        if (back)
            engine3_write_flows(level->engine, line, flows);
    }
}

const Hierarchy space_hierarchy = {.attempts = attempts,
                                   .attempt_count = COUNT(attempts),
                                   .domain = domain_of,
                                   .build_coarse_stages = multigrid3_build_coarse_stages,
                                   .smooth = smooth,
                                   .find_residual = find_residual,
                                   .measure = measure,
                                   .go_down = go_down,
                                   .go_up = go_up,
                                   .level_pressure = level_pressure,
                                   .copy_first_flow = copy_first_flow};
