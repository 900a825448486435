/* Every 3D kernel against the reference, and a cut mesh against the whole. */
#include "tests/support/cuts3.h"
#include "tests/support/scenes3.h"
#include "tests/support/status.h"

#include <string.h>

static void fill_with_noise(Engine3 *engine, Field3 field, double size)
{
    const Domain *domain = engine3_problem(engine)->domain;
    cr_assert(engine3_clear(engine, field));
    FOR_LINES (line, domain) {
        const int count = field3_width(field) * domain->zones[line.block].block.cells[AXIS_K];
        double values[count];
        for (int n = 0; n < count; n++)
            values[n] = size * noise(first_cell_of(domain, line) * MOMENTS + n + 1000003L * field);
        engine3_write(engine, field, line, values);
    }
}

static const Field3 results[] = {FIELD_STATE, FIELD_LEAD, FIELD_RESIDUAL};

typedef struct {
    double *fields[COUNT(results)];
    Geometry3 geometry;
} Outcome;

/* Bare steps, and then steps with all that can act on a cell. */
static Outcome exercise(const Stage3 *stage, Tuning3 tuning)
{
    Engine3 *engine = stage_engine(stage, tuning);
    fill_with_noise(engine, FIELD_STATE, 0.01);
    engine3_step(engine, 2);
    engine3_set_acceleration(engine, (Vec3){1e-3, -2e-3, 5e-4});
    engine3_step(engine, 1);
    fill_with_noise(engine, FIELD_SOURCE, 1e-3);
    fill_with_noise(engine, FIELD_PUSH, 1e-3);
    engine3_set_beta(engine, 0.1);
    cr_assert(engine3_clear(engine, FIELD_RESIDUAL));
    engine3_relax(engine, 2, (Relaxation3){0.8, true});
    Outcome outcome = {.geometry = engine3_tuning(engine)->least_geometry};
    for (int n = 0; n < COUNT(results); n++)
        outcome.fields[n] = field_of(engine, results[n]);
    engine3_free(engine);
    return outcome;
}

static void outcome_free(Outcome *outcome)
{
    for (int n = 0; n < COUNT(results); n++)
        free(outcome->fields[n]);
}

/* As a share of the largest number in the state. Frees `b`. */
static double gap_between(const Domain *domain, const Outcome *a, Outcome b)
{
    double gap = 0, largest = 0;
    for (int n = 0; n < COUNT(results); n++)
        for (ptrdiff_t k = 0; k < domain->cells * field3_width(results[n]); k++) {
            gap = worse(gap, fabs(a->fields[n][k] - b.fields[n][k]));
            largest = fmax(largest, fabs(a->fields[n][k]));
        }
    outcome_free(&b);
    return gap / largest;
}

static void stage_varied(Stage3 *stage, const Scene3 *scene, clb_mesh *mesh, Form3 form)
{
    stage_scene(stage, scene, mesh, form);
    stage->problem.least_tau = 0.7;
    for (int side = 0; side < MOST_SIDES; side++)
        stage->boundaries[side].pressure = 0.002 * side;
}

static clb_mesh *cut_at_random(const clb_mesh *whole, uint64_t seed, Piece *pieces, int *count)
{
    clb_mesh *cut;
    *count = draw_pieces(whole, seed, 4, pieces);
    OK(mesh_of_pieces(whole, pieces, *count, &cut, &error));
    return cut;
}

static void compare_kernels(const Stage3 *stage, const char *name, int turn)
{
    Outcome reference = exercise(stage, (Tuning3){&variant3_table[VARIANT3_REFERENCE]});
    for (Isa isa = 0; isa < ISAS; isa++)
        for (Precision precision = 0; precision < PRECISIONS && isa_available(isa); precision++) {
            const Tuning3 tuning = {NULL, precision, isa};
            Outcome fastest = exercise(stage, tuning);

            /* Variants, threads and tiles change no bit. Each kernel meets another choice. */
            const int pick = turn + 2 * (int)isa + (int)precision;
            Tuning3 other = {&variant3_table[1 + pick % (variant3_count - 1)], precision, isa,
                             .threads = 1 + pick / 2 % 3, .tile = pick % 4};
            cr_assert(gap_between(&stage->domain, &fastest, exercise(stage, other)) == 0,
                      "%s, form %d: %s on %d threads, tile %d, %s %s", name, stage->problem.form,
                      other.variant->name, other.threads, other.tile, isa_names[isa],
                      precision_names[precision]);
            const double gap = gap_between(&stage->domain, &reference, fastest);
            cr_assert(gap < (precision == PRECISION_F32 ? 1e-5 : 1e-12), "%s, form %d, %s %s: %g",
                      name, stage->problem.form, isa_names[isa], precision_names[precision], gap);
        }
    outcome_free(&reference);
}

Test(d3q19, every_kernel_equals_the_reference)
{
    for (int n = 0; n < varied_scene_count; n++)
        for (Form3 form = 0; form < FORMS3; form++) {
            Stage3 stage;
            stage_varied(&stage, &varied_scenes[n], scene_mesh(&varied_scenes[n]), form);
            compare_kernels(&stage, varied_scenes[n].name, 7 * (FORMS3 * n + (int)form));
            stage_free(&stage);
        }
}

Test(d3q19, every_kernel_equals_the_reference_across_joins)
{
    for (int n = 0; n < varied_scene_count; n++) {
        Stage3 stage;
        Piece pieces[32];
        int count;
        clb_mesh *whole = scene_mesh(&varied_scenes[n]);
        stage_varied(&stage, &varied_scenes[n], cut_at_random(whole, n, pieces, &count),
                     n % FORMS3);
        compare_kernels(&stage, varied_scenes[n].name, 5 * n);
        stage_free(&stage);
        clb_mesh_destroy(whole);
    }
}

/* With two planes, a thread has none. */
Test(d3q19, every_variant_gives_the_same_bits_on_any_threads)
{
    Scene3 scene = varied_scenes[0];
    for (scene.cells[AXIS_I] = 2; scene.cells[AXIS_I] <= 5; scene.cells[AXIS_I] += 3) {
        Stage3 stage;
        stage_varied(&stage, &scene, scene_mesh(&scene), FORM_DAMPED);
        Outcome first = exercise(&stage, (Tuning3){.isa = isa_best()});
        for (int n = 1; n < variant3_count; n++)
            for (int threads = 1; threads <= 3; threads++) {
                const Tuning3 tuning = {&variant3_table[n], .isa = isa_best(), .threads = threads,
                                        .tile = 2};
                cr_assert(gap_between(&stage.domain, &first, exercise(&stage, tuning)) == 0,
                          "%s on %d threads", variant3_table[n].name, threads);
            }
        outcome_free(&first);
        stage_free(&stage);
    }
}

Test(d3q19, simple_blocks_take_their_own_update_unless_told_not_to)
{
    const struct {
        int scene;
        Geometry3 geometry;
    } rows[] = {{0, GEOMETRY3_GENERAL},
                {4, GEOMETRY3_RECTILINEAR},
                {6, GEOMETRY3_CUBES},
                {8, GEOMETRY3_EXTRUDED}};
    for (int n = 0; n < COUNT(rows); n++) {
        Stage3 stage;
        const Scene3 *scene = &varied_scenes[rows[n].scene];
        stage_varied(&stage, scene, scene_mesh(scene), FORM_PLAIN);
        Outcome own = exercise(&stage, (Tuning3){0});
        Outcome general = exercise(&stage, (Tuning3){.least_geometry = GEOMETRY3_GENERAL});
        cr_assert(own.geometry == rows[n].geometry && general.geometry == GEOMETRY3_GENERAL);
        cr_assert(gap_between(&stage.domain, &own, general) < 1e-12);
        outcome_free(&own);
        stage_free(&stage);
    }
}

/* Each line's flows, in all four ways, after adding some to it. */
static Flow3 *cartesian_views(const Stage3 *stage, Tuning3 tuning)
{
    const Domain *domain = &stage->domain;
    Engine3 *engine = stage_engine(stage, tuning);
    fill_with_noise(engine, FIELD_STATE, 0.01);
    fill_with_noise(engine, FIELD_LEAD, 0.01);
    fill_with_noise(engine, FIELD_RESIDUAL, 0.01);
    Flow3 *views = calloc(4 * domain->cells, sizeof *views);
    FOR_LINES (line, domain) {
        Flow3 *view = views + first_cell_of(domain, line);
        engine3_read_conserved(engine, FIELD_RESIDUAL, line, false, view);
        engine3_read_conserved(engine, FIELD_RESIDUAL, line, true, view + domain->cells);
        engine3_add_flows(engine, line, view + domain->cells);
        engine3_read_flows(engine, line, view + 2 * domain->cells);
    }
    engine3_step(engine, 1);
    FOR_LINES (line, domain)
        engine3_read_conserved(engine, FIELD_STATE, line, true,
                               views + 3 * domain->cells + first_cell_of(domain, line));
    engine3_free(engine);
    return views;
}

Test(d3q19, every_kernel_reads_and_adds_flows_as_the_reference_does)
{
    for (int n = 0; n < 8; n++) {
        const Scene3 *scene = &varied_scenes[(int[]){1, 4, 6, 8}[n % 4]];
        Stage3 stage;
        stage_varied(&stage, scene, scene_mesh(scene), n < 4 ? FORM_PLAIN : FORM_STEADY);
        Flow3 *wanted = cartesian_views(&stage, (Tuning3){&variant3_table[VARIANT3_REFERENCE]});
        for (int set = 0; set < ISAS * PRECISIONS && isa_available(set / PRECISIONS); set++) {
            const Tuning3 tuning = {NULL, set % PRECISIONS, set / PRECISIONS};
            Flow3 *found = cartesian_views(&stage, tuning);
            double gap = 0;
            for (ptrdiff_t k = 0; k < 4 * stage.domain.cells; k++)
                gap = worse(gap, fabs(found[k].excess - wanted[k].excess) +
                                     vec3_distance(found[k].velocity, wanted[k].velocity));
            cr_assert(gap < (tuning.precision == PRECISION_F32 ? 1e-6 : 1e-13), "%s, set %d: %g",
                      scene->name, set, gap);
            free(found);
        }
        free(wanted);
        stage_free(&stage);
    }
}

/* ---- Cuts ---- */

typedef struct {
    Flow3 *flows;
    FaceLoad3 loads[SCENE_BOUNDARIES];
    double outflows[SCENE_BOUNDARIES];
} Seen;

static Seen observe(const Stage3 *stage)
{
    Engine3 *engine = stage_engine(stage, (Tuning3){.isa = isa_best()});
    set_flow3(engine, stirred, NULL);
    engine3_step(engine, 6);
    Seen seen = {flows_of(engine)};
    for (int n = 0; n < SCENE_BOUNDARIES; n++) {
        seen.loads[n] = load_of(engine, n);
        seen.outflows[n] = engine3_outflow(engine, n);
    }
    engine3_free(engine);
    return seen;
}

static void expect_same_flow(const Scene3 *scene, const Stage3 *whole, const Seen *wanted,
                             const Piece *pieces, int count)
{
    Stage3 stage;
    clb_mesh *mesh;
    OK(mesh_of_pieces(whole->mesh, pieces, count, &mesh, &error));
    stage_varied(&stage, scene, mesh, whole->problem.form);
    Seen seen = observe(&stage);
    double gap = 0, load_gap = 0;
    for (int b = 0; b < count; b++)
        FOR_BOX (cell, pieces[b].cells) {
            const Flow3 ours =
                wanted->flows[cell_number(&whole->domain, ref_at(pieces[b].block, cell))];
            const Flow3 theirs =
                seen.flows[cell_number(&stage.domain, ref_at(b, piece_cell(&pieces[b], cell)))];
            gap = worse(gap, fabs(ours.excess - theirs.excess) +
                                 vec3_distance(ours.velocity, theirs.velocity));
        }
    for (int n = 0; n < SCENE_BOUNDARIES; n++)
        load_gap =
            worse(load_gap, vec3_distance(seen.loads[n].force, wanted->loads[n].force) +
                                vec3_distance(seen.loads[n].couple, wanted->loads[n].couple) +
                                fabs(seen.outflows[n] - wanted->outflows[n]));
    cr_expect(gap < 0.05 * 1e-12 && load_gap < 1e-11, "%s, form %d: flow %g, loads %g", scene->name,
              whole->problem.form, gap, load_gap);
    free(seen.flows);
    stage_free(&stage);
}

Test(d3q19, a_piece_in_any_orientation_gives_the_flow_of_the_whole)
{
    const Scene3 *scene = &varied_scenes[2];
    Stage3 whole;
    stage_varied(&whole, scene, scene_mesh(scene), FORM_DAMPED);
    Seen wanted = observe(&whole);
    for (int n = 0; n < ORIENTATIONS; n++) {
        const IndexBox all = block_box(whole.mesh->blocks);
        Piece pieces[2] = {{0, all, same_orientation()}, {0, all, orientation_numbered(n)}};
        pieces[0].cells.end.at[n % 3] = pieces[1].cells.begin.at[n % 3] = 2;
        expect_same_flow(scene, &whole, &wanted, pieces, 2);
    }
    free(wanted.flows);
    stage_free(&whole);
}

Test(d3q19, random_cuts_give_the_flow_of_the_whole)
{
    for (int n = 0; n < varied_scene_count; n++)
        for (Form3 form = 0; form < FORMS3; form++) {
            const Scene3 *scene = &varied_scenes[n];
            Stage3 whole;
            Piece pieces[32];
            stage_varied(&whole, scene, scene_mesh(scene), form);
            Seen wanted = observe(&whole);
            expect_same_flow(scene, &whole, &wanted, pieces,
                             draw_pieces(whole.mesh, FORMS3 * n + form, 4, pieces));
            free(wanted.flows);
            stage_free(&whole);
        }
}
