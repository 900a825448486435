/* list, bench and roofline, as a user runs them. Nothing here depends on how fast they are. */
#include "base/numbers.h"
#include "io/util/files.h"
#include "kernels/march/variants.h"
#include "tests/perf/rows.h"

#include <criterion/criterion.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BRIEFLY "--repeats=2", "--seconds=0.0001"
#define BENCH(...) CURVLB("bench", BRIEFLY, "--size=12x19", __VA_ARGS__)
#define ROOFLINE(...) CURVLB("roofline", BRIEFLY, "--size=12x19", "--working-set=2", __VA_ARGS__)

Test(list, gives_every_variant_with_its_cost)
{
    cJSON *rows = rows_of(CURVLB("list", "--json", "--scheme=chen", "--geometry=rows"), "variant");
    cr_assert_eq(cJSON_GetArraySize(rows), variant_count);
    for (int k = 0; k < variant_count; k++) {
        const cJSON *row = cJSON_GetArrayItem(rows, k);
        cr_expect_str_eq(json_text(row, "variant"), variant_table[k].name);
        /* 21 populations and 2 lags are read and written, and a second copy is loaded first. */
        if (strcmp(variant_table[k].name, "fused-soa") == 0)
            expect_close(json_number(row, "bytes_per_update"), 3 * 23 * 8);
        if (strcmp(variant_table[k].name, "inplace-soa") == 0)
            expect_close(json_number(row, "bytes_per_update"), 2 * 23 * 8);
    }
    cJSON_Delete(rows);
}

static double counted_flops(int isa, const char *geometry)
{
    cJSON *rows = rows_of(
        CURVLB("list", "--json", "--depth=1", "--isa", isa_names[isa], "--geometry", geometry),
        "variant");
    const double flops =
        json_number(cJSON_GetArrayItem(rows, variant_count - 1), "flops_per_update");
    cJSON_Delete(rows);
    return flops;
}

/* Fusing changes the instructions, but hardly the flops. */
Test(list, long_the_counted_flops_agree_between_instruction_sets)
{
    const char *const geometries[] = {"uniform", "rows", "general"};
    double simpler = 0;
    for (int k = 0; k < COUNT(geometries); k++) {
        const double baseline = counted_flops(0, geometries[k]);
        cr_expect_gt(baseline, simpler, "%s: %g", geometries[k], baseline);
        simpler = baseline;
        for (int isa = 1; isa < ISAS && isa_available(isa); isa++) {
            const double flops = counted_flops(isa, geometries[k]);
            cr_expect_lt(fabs(flops / baseline - 1), 0.1, "%s, %s: %g and %g", isa_names[isa],
                         geometries[k], flops, baseline);
        }
    }
}

#define BRIEF_BENCH "bench", "--json", "--size=48", "--repeats=1", "--seconds=0.001"

Test(bench, times_a_body_force_damping_and_blocks)
{
    cJSON *rows = rows_of(CURVLB(BRIEF_BENCH, "--force", "--damping=on", "--blocks=3"), "");
    cr_assert_eq(cJSON_GetArraySize(rows), variant_count);
    cr_expect(flag_of(rows->child->prev, "pass") && flag_of(rows->child->prev, "damped"));
    cJSON_Delete(rows);
}

Test(list, long_shows_the_depth_and_costs_that_bench_runs)
{
    const char *const geometries[] = {"uniform", "rows", "general"};
    for (int k = 0; k < COUNT(geometries); k++) {
        cJSON *listed = rows_of(CURVLB("list", "--json", "--geometry", geometries[k]), "variant");
        cJSON *timed = rows_of(CURVLB("bench", "--json", "--repeats=1", "--seconds=0.0001",
                                      "--variant=blocked-tiled", "--geometry", geometries[k]),
                               "");
        const cJSON *row = cJSON_GetArrayItem(listed, variant_count - 1);
        cr_assert_str_eq(json_text(row, "variant"), "blocked-tiled");
        cr_expect_gt(json_number(row, "depth"), 1);
        const char *const keys[] = {"depth", "bytes_per_update", "flops_per_update"};
        for (int key = 0; key < COUNT(keys); key++)
            expect_close(json_number(row, keys[key]), json_number(timed->child, keys[key]));
        cJSON_Delete(listed);
        cJSON_Delete(timed);
    }
}

Test(bench, plots_a_sweep_of_tiles_or_depths_against_them)
{
    const char *const kernels = "--variant=fused-soa,blocked-tiled", *out = scratch_path(".");
    expect_outcome(CURVLB(BRIEF_BENCH, kernels, "--tile=16,32", "--depth=2", "--out", out), 0, "");
    expect_picture(scratch_path("tiles.png"));
    cr_expect(!file_exists(scratch_path("depths.png")));
    expect_outcome(CURVLB(BRIEF_BENCH, kernels, "--tile=16", "--depth=1,2", "--out", out), 0, "");
    expect_picture(scratch_path("depths.png"));
    cr_expect(!file_exists(scratch_path("tiles.png")));
}

/* Each label takes about 300 pixels, and must not take them from its plot. */
Test(roofline, two_panels_have_room_beside_their_keys)
{
    expect_outcome(
        ROOFLINE("--variant=fused-soa", "--geometry=uniform,general", "--out", scratch_path(".")),
        0, "");
    const unsigned char *png = (unsigned char *)read_whole(scratch_path("roofline.png"), NULL);
    cr_expect_geq(png[18] << 8 | png[19], 2 * (500 + 300));
}

Test(bench, leaves_no_stale_figure_and_ignores_no_option_in_silence)
{
    expect_outcome(
        CURVLB(BRIEF_BENCH, "--variant=fused-soa", "--size=32,48", "--out", scratch_path(".")), 0,
        "");
    expect_picture(scratch_path("sizes.png"));
    expect_outcome(
        CURVLB(BRIEF_BENCH, "--variant=fused-soa", "--tile=32", "--out", scratch_path(".")), 0,
        "--tile is ignored");
    cr_expect_null(fopen(scratch_path("sizes.png"), "r"));
}

Test(bench, reports_the_threads_that_ran)
{
    setenv("OMP_THREAD_LIMIT", "1", 1);
    cJSON *rows = rows_of(CURVLB(BRIEF_BENCH, "--variant=auto", "--threads=4"), "");
    cr_expect_eq(json_number(rows->child, "threads"), 1);
    cJSON_Delete(rows);
}

Test(bench, puts_each_thread_where_likwid_pin_would)
{
    char cpu[16], places[48];
    snprintf(cpu, sizeof cpu, "%d", sched_getcpu());
    snprintf(places, sizeof places, ",%s,%s", cpu, cpu);
    setenv("LIKWID_PIN", cpu, 1);
    cJSON *rows = rows_of(CURVLB(BRIEF_BENCH, "--variant=fused-soa", "--threads=2,3"), "");
    cr_expect_str_eq(strchr(json_text(rows->child->next, "cpus"), ','), places);
    cJSON_Delete(rows);
}

Test(list, names_models_instruction_sets_and_cases)
{
    const Outcome outcome = CURVLB("list");
    expect_outcome(outcome, 0, "");
    const char *const words[] = {"d2q21", "corrected", "f32", "baseline", "circular-couette"};
    for (int k = 0; k < COUNT(words); k++)
        cr_expect(strstr(outcome.out, words[k]), "%s", words[k]);
}

Test(bench, runs_and_checks_every_variant_of_every_problem)
{
    cJSON *rows = rows_of(BENCH("--json", "--scheme=chen,corrected", "--lattice=d2q9,d2q21",
                                "--geometry=uniform,rows,general", "--precision=f64,f32"),
                          "");
    int expected = 0;
    for (int k = 0; k < variant_count * MODELS * GEOMETRIES * PRECISIONS; k++)
        expected += variant_exists(&variant_table[k / (MODELS * GEOMETRIES * PRECISIONS)],
                                   k / (GEOMETRIES * PRECISIONS) % MODELS,
                                   k / PRECISIONS % GEOMETRIES, k % PRECISIONS);
    cr_expect_eq(cJSON_GetArraySize(rows), expected);
    for (const cJSON *row = rows->child; row; row = row->next) {
        const char *const texts[] = {"variant", "scheme", "lattice", "geometry", "isa", "cpus"};
        for (int k = 0; k < COUNT(texts); k++)
            cr_expect_str_not_empty(json_text(row, texts[k]), "%s", texts[k]);
        const double mlups = json_number(row, "mlups");
        cr_expect(mlups > 0 && mlups <= json_number(row, "best_mlups"));
        cr_expect(json_number(row, "flops_per_update") > 0 && json_number(row, "threads") == 1);
        expect_close(json_number(row, "gbytes_per_second"),
                     mlups * json_number(row, "bytes_per_update") / 1000);
        cr_expect(fmod(json_number(row, "steps"), 2 * json_number(row, "depth")) == 0);
        /* f32 cannot match f64, so a difference of 0 there would mean that nothing was compared. */
        const double difference = json_number(row, "max_difference");
        const bool single = strcmp(json_text(row, "precision"), "f32") == 0;
        cr_expect(single ? difference > 1e-12 && difference < 1e-6 : difference < 1e-12);
        cr_expect(flag_of(row, "pass"));
    }
    cJSON_Delete(rows);
}

Test(bench, sweeps_sizes_and_threads_into_a_table_and_figures)
{
    const char *out = scratch_path("new folder");
    cJSON *rows = rows_of(
        BENCH("--json", "--variant=auto", "--size=16,24x9", "--threads=1,2", "--out", out), "");
    cr_assert_eq(cJSON_GetArraySize(rows), 4);
    for (int k = 0; k < 4; k++) {
        const cJSON *row = cJSON_GetArrayItem(rows, k);
        cr_expect(flag_of(row, "automatic"));
        cr_expect_eq(json_number(row, "cells_j"), k < 2 ? 16 : 9);
        cr_expect_eq(json_number(row, "threads"), 1 + k % 2);
        cr_expect_eq(strchr(json_text(row, "cpus"), ',') != NULL, k % 2);
    }
    cJSON_Delete(rows);
    cr_expect(strstr(read_whole(scratch_path("new folder/bench.csv"), NULL), ",mlups,"));
    expect_picture(scratch_path("new folder/sizes.png"));
    expect_picture(scratch_path("new folder/threads.png"));
}

Test(bench, says_when_it_checked_on_a_smaller_mesh)
{
    expect_outcome(BENCH("--variant=auto", "--size=8x400"), 0, "smaller mesh");
    cr_expect_null(strstr(BENCH("--variant=auto").err, "smaller mesh"));
}

Test(bench, runs_chen_on_rows_when_asked_for_uniform)
{
    cJSON *rows =
        rows_of(BENCH("--json", "--variant=auto", "--scheme=chen", "--geometry=uniform"), "");
    cr_expect_str_eq(json_text(rows->child, "geometry"), "rows");
    cJSON_Delete(rows);
}

Test(bench, says_when_it_timed_the_damped_form)
{
    expect_outcome(BENCH("--damping=on", "--geometry=uniform"), 2, "has no uniform kernel");
    const Outcome outcome = BENCH("--variant=auto", "--damping=on", "--json");
    expect_outcome(outcome, 0, "flops leave out those of damping");
    cr_expect_not_null(strstr(outcome.out, "\"damped\":true"), "%s", outcome.out);
}

Test(bench, refuses_bad_values)
{
    static const char *const cases[][2] = {
        {"--size=12x", "--size '12x'"},     {"--size=4", "from 8"},
        {"--size=16,,16", "--size ''"},     {"--size=9000000x9000000", "memory"},
        {"--geometry=round", "uniform"},    {"--variant=auto,quick", "fused-soa"},
        {"--threads=1,0", "--threads '0'"}, {"--repeats=0", "--repeats"},
        {"--seconds=nan", "--seconds"},     {"--lattice=d2q21", "d2q21"},
    };
    for (int k = 0; k < COUNT(cases); k++)
        expect_outcome(BENCH(cases[k][0]), 2, cases[k][1]);
    expect_outcome(BENCH("--scheme=chen", "--precision=f32"), 2, "no kernel for chen");
    expect_outcome(BENCH("--variant=reference", "--precision=f32"), 2, "f32, reference");
    expect_outcome(BENCH("--out", scratch_text("a file", "")), 2, "a file");
    expect_outcome(ROOFLINE("--threads=1,2"), 2, "--threads");
    expect_outcome(ROOFLINE("--working-set=1e7"), 2, "--working-set");
}

Test(roofline, places_every_variant_under_the_ceilings_of_its_own_streams)
{
    const Outcome outcome = ROOFLINE("--json", "--out", scratch_path("out"));
    expect_outcome(outcome, 0, "--working-set 2 MB may fit in the caches");
    cJSON *peaks = rows_of(outcome, "peak"), *bandwidths = rows_of(outcome, "bandwidth");
    cJSON *variants = rows_of(outcome, "variant");
    cr_expect_eq(cJSON_GetArraySize(variants), variant_count);
    for (const cJSON *row = variants->child; row; row = row->next) {
        const cJSON *peak = matching(peaks, row, (const char *[]){"isa", "precision", NULL});
        const cJSON *bandwidth = matching(
            bandwidths, row, (const char *[]){"pattern", "read_streams", "write_streams", NULL});
        cr_expect(json_number(bandwidth, "l1_gbytes_per_second") > 0);
        const double by_memory = json_number(bandwidth, "memory_gbytes_per_second") /
                                 json_number(row, "bytes_per_update");
        const double by_peak = json_number(peak, "gflops") / json_number(row, "flops_per_update");
        const double roof = 1000 * fmin(by_memory, by_peak);
        expect_close(json_number(row, "roof_mlups"), roof);
        expect_close(json_number(row, "roof_percent"), 100 * json_number(row, "best_mlups") / roof);
        cr_expect_str_eq(json_text(row, "bound"), by_memory < by_peak ? "memory" : "arithmetic");
    }
    cJSON_Delete(peaks);
    cJSON_Delete(bandwidths);
    cJSON_Delete(variants);
    cr_expect(file_exists(scratch_path("out/bandwidths.csv")));
    expect_picture(scratch_path("out/roofline.png"));
}
