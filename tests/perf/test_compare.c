/* `curvlb compare`, on small tables with known answers and on real ones. */
#include "io/util/files.h"
#include "tests/perf/rows.h"

static const char *folder_with(const char *folder, const char *file, const char *text)
{
    Path path;
    cr_assert_eq(make_folders(scratch_path("%s", folder), NULL), CLB_OK);
    join_path(&path, NULL, folder, "%s", file);
    scratch_text(path.text, text);
    return scratch_path("%s", folder);
}

#define COMPARE(...) CURVLB("compare", "--out", scratch_path("out"), __VA_ARGS__)

/* The first is from before files had cells_k or named their machine. */
Test(compare, matches_rows_across_machines_orders_and_versions)
{
    const char *old = folder_with("old", "bench.csv",
                                  "variant,isa,threads,cells_i,cells_j,mlups\n"
                                  "fused-soa,avx2,2,64,64,100\nsplit-soa,avx2,2,64,64,50\n");
    const char *new = folder_with("new", "bench.csv",
                                  "variant,isa,threads,cells_i,cells_j,cells_k,mlups,pass,cpu\r\n"
                                  "split-soa,avx512,8,64,64,1,75,false,\"A, \"\"B\"\"\"\r\n"
                                  "fused-soa,avx512,8,64,64,64,30,true,\"A, \"\"B\"\"\"\r\n"
                                  "fused-soa,avx512,8,64,64,1,250,true,\"A, \"\"B\"\"\"\r\n");
    const Outcome outcome = COMPARE(old, new, "--json");
    cJSON *runs = rows_of(outcome, "run"), *rows = rows_of(outcome, "row");
    cr_expect_str_eq(json_text(runs->child->next, "cpu"), "A, \"B\"");
    cr_assert_eq(cJSON_GetArraySize(rows), 3);
    const cJSON *fused = rows->child, *split = fused->next, *deep = split->next;
    cr_expect(json_number(fused, "mlups_1") == 100 && json_number(fused, "ratio_2") == 2.5);
    cr_expect(!cJSON_HasObjectItem(split, "mlups_2") && *json_text(split, "status_2"));
    cr_expect_str_eq(json_text(deep, "size"), "64x64x64");
    cr_expect(!cJSON_HasObjectItem(deep, "mlups_1") && json_number(deep, "mlups_2") == 30);
    cJSON_Delete(runs);
    cJSON_Delete(rows);
    expect_picture(scratch_path("out/compare.png"));
    cr_expect(strstr(COMPARE(old, new).out, "2.50"));
}

Test(compare, matches_a_sweep_by_what_was_swept)
{
    const char *a = folder_with("a", "roofline.csv",
                                "variant,threads,best_mlups,roof_mlups\naa,1,10,20\naa,2,18,30\n");
    const char *b =
        folder_with("b", "roofline.csv", "variant,threads,best_mlups,roof_mlups\naa,2,36,40\n");
    cJSON *rows = rows_of(COMPARE(a, b, "--json"), "row");
    cr_assert_eq(cJSON_GetArraySize(rows), 2);
    cr_expect_eq(json_number(rows->child->next, "ratio_2"), 2);
    cJSON_Delete(rows);
}

Test(compare, lays_polars_side_by_side_without_unconverged_points)
{
    const char *a = folder_with("a", "polar.csv",
                                "airfoil,reynolds,angle,cl,cd,cm,status\n"
                                "one,500,0,0,0.1,0,steady\none,500,4,0.2,0.11,0,steady\n");
    const char *b = folder_with("b", "polar.csv",
                                "airfoil,reynolds,angle,cl,cd,cm,status\n"
                                "two,500,4,9,9,9,diverged\ntwo,500,-0,0.05,0.1,0,steady\n");
    cJSON *rows = rows_of(COMPARE(a, b, "--json"), "row");
    cr_assert_eq(cJSON_GetArraySize(rows), 2);
    cr_expect_eq(json_number(rows->child, "cl_2"), 0.05);
    cr_expect(!cJSON_HasObjectItem(rows->child->next, "cl_2"));
    cr_expect_str_eq(json_text(rows->child->next, "status_2"), "diverged");
    cJSON_Delete(rows);
    expect_picture(scratch_path("out/compare.png"));
}

Test(compare, reads_what_bench_writes)
{
    const char *folder = scratch_path("bench");
    expect_outcome(CURVLB("bench", "--size=8", "--variant=auto,fused-soa", "--repeats=1",
                          "--seconds=0.0001", "--out", folder),
                   0, "");
    expect_picture(scratch_path("bench/speeds.png"));
    const Outcome outcome = COMPARE(folder, folder, "--json");
    cJSON *runs = rows_of(outcome, "run"), *rows = rows_of(outcome, "row");
    cr_expect_str_eq(json_text(runs->child, "version"), clb_version());
    cr_expect(cJSON_GetArraySize(rows) == 2 && json_number(rows->child, "ratio_2") == 1);
    cJSON_Delete(runs);
    cJSON_Delete(rows);
}

Test(compare, names_what_it_cannot_compare)
{
    const char *good = folder_with("good", "bench.csv", "variant,mlups\naa,1\n");
    expect_outcome(COMPARE(good), 2, "two or more");
    expect_outcome(COMPARE(good, scratch_path("none")), 2, "none' is not a folder with");
    expect_outcome(COMPARE(good, folder_with("p", "polar.csv", "angle,cl\n0,0\n")), 2, "like with");
    expect_outcome(COMPARE(good, folder_with("e", "bench.csv", "")), 2, "no rows");
    expect_outcome(COMPARE(good, folder_with("c", "bench.csv", "a,b\n1,2\n")), 2, "no column");
    expect_outcome(COMPARE(good, folder_with("r", "bench.csv", "variant,mlups\n\"aa,1")), 2,
                   "row 1");
    expect_outcome(COMPARE(good, folder_with("o", "bench.csv", "variant,mlups\npull,1")), 0,
                   "stands alone");
}
