/* The suite in 3D and on a user's case. Nothing here depends on how fast it is. */
#include "io/util/files.h"
#include "perf/populations/populations.h"
#include "tests/perf/rows.h"

#define BRIEFLY "--json", "--repeats=1", "--seconds=0.0001"
#define BENCH(...) CURVLB("bench", BRIEFLY, __VA_ARGS__)

static void expect_checked(const cJSON *rows)
{
    for (const cJSON *row = rows->child; row; row = row->next) {
        /* Only the reference itself could match to the last bit. */
        const double difference = json_number(row, "max_difference");
        const bool single = strcmp(json_text(row, "precision"), "f32") == 0;
        const bool is_reference = strcmp(json_text(row, "variant"), "reference") == 0;
        cr_expect(difference < (single ? 1e-6 : 1e-12) && (difference > 0 || is_reference),
                  "%s: %g", json_text(row, "variant"), difference);
        cr_expect(flag_of(row, "pass") && json_number(row, "mlups") > 0);
    }
}

static int baselines_here(void)
{
    int count = 0;
    for (int k = 0; k < baseline_count; k++)
        count += baseline_exists(&baseline_table[k]);
    return count;
}

Test(bench3, long_runs_every_variant_at_the_costs_that_list_shows)
{
    const char *const geometries[] = {"uniform", "rows", "extruded", "general"};
    for (int k = 0; k < COUNT(geometries); k++) {
        const char *damping = k ? "--damping=on" : "--damping=off";
        cJSON *timed = rows_of(BENCH("--size=8x9x11", "--geometry", geometries[k], damping), "");
        cJSON *listed = rows_of(
            CURVLB("list", "--json", "--lattice=d3q19", "--geometry", geometries[k], damping),
            "variant");
        cr_assert_eq(cJSON_GetArraySize(timed), variant3_count + (k ? 0 : baselines_here()));
        expect_checked(timed);
        for (const cJSON *row = timed->child; row; row = row->next) {
            const cJSON *same = matching(listed, row, (const char *[]){"variant", NULL});
            cr_expect_str_eq(json_text(row, "geometry"), geometries[k]);
            cr_expect(json_number(row, "cells_k") == 11 && flag_of(row, "damped") == (k > 0));
            expect_close(json_number(row, "bytes_per_update"),
                         json_number(same, "bytes_per_update"));
            expect_close(json_number(row, "flops_per_update"),
                         json_number(same, "flops_per_update"));
            cr_expect_geq(json_number(row, "bytes_per_cell"), json_number(same, "bytes_per_cell"));
        }
        cJSON_Delete(timed);
        cJSON_Delete(listed);
    }
}

/* Lines that fill whole cache lines, and lines that do not; threads that share planes unevenly. */
Test(bench3, the_population_baselines_match_the_reference)
{
    char isas[64] = "--isa=baseline";
    int sets = 1;
    for (; sets < ISAS && isa_available((Isa)sets); sets++)
        snprintf(isas + strlen(isas), sizeof isas - strlen(isas), ",%s", isa_names[sets]);
    cJSON *rows = rows_of(BENCH("--geometry=uniform", "--variant=pull,pull-nt,aa", isas,
                                "--size=8x8x16,8x9x11", "--precision=f64,f32", "--threads=3"),
                          "");
    cr_expect_eq(cJSON_GetArraySize(rows), 4 * sets * baselines_here());
    expect_checked(rows);
    cJSON_Delete(rows);
}

Test(bench3, list_shows_the_bytes_of_moments_and_of_populations)
{
    cJSON *rows = rows_of(CURVLB("list", "--json", "--geometry=uniform"), "variant_3d");
    cr_assert_eq(cJSON_GetArraySize(rows), variant3_count + baseline_count);
    for (const cJSON *row = rows->child; row; row = row->next) {
        const char *name = json_text(row, "variant");
        const double numbers = !strcmp(name, "inplace-soa") ? 2 * 10
                               : !strcmp(name, "aa")        ? 2 * 19
                               : !strcmp(name, "pull")      ? 3 * 19
                                                            : 0;
        if (numbers > 0)
            expect_close(json_number(row, "bytes_per_update"), 8 * numbers);
    }
    cJSON_Delete(rows);
}

static double counted_flops(int isa, const char *geometry)
{
    cJSON *rows = rows_of(CURVLB("list", "--json", "--lattice=d3q19", "--isa", isa_names[isa],
                                 "--geometry", geometry),
                          "variant");
    const double flops = json_number(rows->child->next, "flops_per_update");
    cJSON_Delete(rows);
    return flops;
}

/* Fusing changes the instructions, but hardly the flops. */
Test(bench3, long_the_counted_flops_agree_between_instruction_sets)
{
    const char *const geometries[] = {"uniform", "extruded", "general"};
    double simpler = 150;
    for (int k = 0; k < COUNT(geometries); k++) {
        const double baseline = counted_flops(0, geometries[k]);
        cr_expect_gt(baseline, simpler, "%s: %g", geometries[k], baseline);
        simpler = baseline;
        for (int isa = 1; isa < ISAS && isa_available((Isa)isa); isa++)
            cr_expect_lt(fabs(counted_flops(isa, geometries[k]) / baseline - 1), 0.1, "%s, %s",
                         isa_names[isa], geometries[k]);
    }
}

Test(bench3, a_roofline_records_where_it_was_measured)
{
    const Outcome outcome =
        CURVLB("roofline", BRIEFLY, "--working-set=2", "--lattice=d3q19", "--size=8",
               "--geometry=uniform", "--variant=inplace-aos,aa", "--out", scratch_path("."));
    cJSON *rows = rows_of(outcome, "variant"), *bandwidths = rows_of(outcome, "bandwidth");
    cr_assert_eq(cJSON_GetArraySize(rows), 2);
    cr_expect_eq(json_number(rows->child->next, "read_streams"), 19);
    for (const cJSON *row = rows->child; row; row = row->next) {
        const cJSON *ceiling = matching(
            bandwidths, row, (const char *[]){"pattern", "read_streams", "write_streams", NULL});
        cr_expect(json_number(ceiling, "memory_gbytes_per_second") > 0);
        cr_expect(json_number(row, "roof_mlups") > 0 && json_number(row, "cells_k") == 8);
        cr_expect_str_eq(json_text(row, "version"), clb_version());
        cr_expect_eq(strlen(json_text(row, "date")), strlen("2000-01-01T00:00:00Z"));
        cr_expect(*json_text(row, "cpu") && !strchr(json_text(row, "cpu"), '\n'));
        cr_expect(*json_text(row, "compiler") && cJSON_HasObjectItem(row, "flags"));
    }
    cJSON_Delete(rows);
    cJSON_Delete(bandwidths);
    expect_picture(scratch_path("roofs.png"));
}

#define BOX                                                                                        \
    "[mesh]\nkind = box\nwidth = 1\nheight = 1\ncells_i = 8\ncells_j = 9\n"                        \
    "[flow]\nspeed = 1\nlength = 1\nreynolds = 10\n"                                               \
    "[imin]\ntype = inlet\nspeed = 1\n[imax]\ntype = outlet\n[jmin]\ntype = wall\n[jmax]\n"        \
    "type = wall\n"

Test(bench3, times_a_case_in_either_dimension)
{
    const char *path = scratch_text("duct.ini", BOX), *variants = "--variant=auto,inplace-aos";
    cJSON *plane = rows_of(BENCH("--case", path, variants), "");
    cJSON *space =
        rows_of(BENCH("--case", path, variants, "--set=mesh.span=1", "--set=mesh.cells_k=7",
                      "--set=kmin.type=wall", "--set=kmax.type=wall"),
                "");
    cr_assert(cJSON_GetArraySize(plane) == 1 && cJSON_GetArraySize(space) == 2);
    expect_checked(plane);
    expect_checked(space);
    cr_expect(json_number(plane->child, "cells") == 72 &&
              json_number(space->child, "cells") == 504);
    cr_expect_str_eq(json_text(space->child, "case"), "duct.ini");
    cr_expect_str_eq(json_text(space->child, "geometry"), "rows");
    cJSON_Delete(plane);
    cJSON_Delete(space);
    expect_outcome(BENCH("--case", path, "--size=16"), 2, "Leave out --size");
    expect_outcome(BENCH("--case", path, "--set=flow.reynolds=1e9"), 2, "cannot be marched");
    expect_outcome(CURVLB("run", path, "--variant=inplace-aos", "--out", scratch_path("out")), 2,
                   "only in 3D");
}

Test(bench3, refuses_what_does_not_exist)
{
    static const char *const cases[][3] = {
        {"--size=8x8x8x8", "--geometry=rows", "NIxNJxNK"},
        {"--size=8x8x", "--geometry=rows", "NIxNJxNK"},
        {"--size=8x8", "--geometry=extruded", "extruded is for 3D"},
        {"--size=8x8", "--variant=inplace-aos", "no kernel"},
        {"--size=8x8x8", "--variant=aa", "--geometry uniform"},
        {"--size=8x8x8", "--scheme=chen", "only scheme corrected"},
        {"--size=8x8x8", "--blocks=2", "only 2D"},
        {"--size=8x8x8", "--set=flow.speed=1", "--case"},
        {"--size=90000x90000x90000", "--variant=auto", "memory"},
    };
    for (int k = 0; k < COUNT(cases); k++)
        expect_outcome(BENCH(cases[k][0], cases[k][1]), 2, cases[k][2]);
}
