/* Tables, figures and progress reports. */
#include "io/images/plot.h"
#include "io/util/files.h"
#include "io/util/progress.h"
#include "io/util/table.h"
#include "tests/support/scratch.h"

#include <criterion/criterion.h>
#include <unistd.h>

static const char *printed(TableStyle style)
{
    static const Column columns[] = {
        {"name", NULL, NULL}, {"unused", NULL, NULL}, {"x", "τ", "%.1f"}, {"ok", NULL, NULL}};
    Table table = {0};
    table_add_row(&table);
    table_text(&table, "name", "a,\"b\"|");
    table_number(&table, "x", 10.25);
    table_add_row(&table);
    table_number(&table, "x", NAN);
    table_flag(&table, "ok", true);
    const char *path = scratch_path("table");
    cr_assert_eq(table_save(&table, columns, COUNT(columns), style, path, NULL), CLB_OK);
    table_free(&table);
    return read_whole(path, NULL);
}

Test(table, prints_the_same_rows_in_every_style)
{
    cr_expect_str_eq(printed(TABLE_ALIGNED), "name       τ  ok\n"
                                             "a,\"b\"|  10.2\n"
                                             "         nan  yes\n");
    cr_expect_str_eq(printed(TABLE_MARKDOWN), "| name | τ | ok |\n| --- | ---: | --- |\n"
                                              "| a,\"b\"\\| | 10.2 |  |\n|  | nan | yes |\n");
    cr_expect_str_eq(printed(TABLE_CSV), "name,x,ok\n\"a,\"\"b\"\"|\",10.25,\n,nan,true\n");
    cr_expect_str_eq(printed(TABLE_JSON),
                     "{\"name\":\"a,\\\"b\\\"|\",\"x\":10.25}\n{\"x\":null,\"ok\":true}\n");
}

static clb_status draw_labelled(const char *text, clb_error *error)
{
    const Point points[] = {{1, 1}, {2, NAN}, {3, 0}, {4, 2}};
    const Series series = {text, points, COUNT(points), PLOT_LINE_POINTS, 0};
    const Plot plots[] = {{text, {.label = text}, {.log_base = 10}, KEY_BELOW, &series, 1},
                          {.title = "no data"}};
    return plot_save(scratch_path("figure.png"), plots, COUNT(plots), 2, error);
}

Test(plot, text_stays_text)
{
    clb_error error;
    cr_assert_eq(chdir(scratch_path(".")), 0);
    cr_assert_eq(draw_labelled("`touch ran`'; system 'touch ran'\n!touch ran\n@a \\", &error),
                 CLB_OK, "%s", error.message);
    cr_expect_eq(memcmp(read_whole(scratch_path("figure.png"), NULL), "\x89PNG", 4), 0);
    cr_expect_not(file_exists(scratch_path("ran")));
}

Test(plot, a_missing_gnuplot_is_named_and_leaves_no_file)
{
    clb_error error;
    setenv("PATH", scratch_path("."), 1);
    cr_expect_eq(draw_labelled("a", &error), CLB_IO_FAILED);
    cr_expect(strstr(error.message, "Install gnuplot"), "%s", error.message);
    cr_expect_not(file_exists(scratch_path("figure.png")));
}

Test(progress, estimates_the_time_left_and_then_waits)
{
    Progress progress = progress_start();
    progress.stream = fopen(scratch_path("log"), "w");
    cr_assert(progress.stream);
    progress.on_terminal = false;
    progress.started -= 3600;
    progress.next_report = progress.started;
    progress_report(&progress, 0.25, "step %d", 7);
    progress_report(&progress, 0.26, "too soon");
    fclose(progress.stream);
    cr_expect_str_eq(read_whole(scratch_path("log"), NULL), " 25%, about 3.0 h left: step 7\n");
}
