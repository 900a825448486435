#include "base/numbers.h"
#include "io/util/files.h"
#include "io/util/numbers.h"
#include "tests/support/scratch.h"

#include <cJSON.h>
#include <criterion/criterion.h>
#include <stdlib.h>
#include <unistd.h>

Test(files, makes_nested_folders_and_refuses_a_file_in_the_way)
{
    clb_error error;
    cr_assert_eq(make_folders(scratch_path("a b/c/"), &error), CLB_OK);
    cr_assert_eq(make_folders(scratch_path("a b/c"), &error), CLB_OK);
    scratch_text("a b/c/file", "");
    cr_assert_eq(make_folders(scratch_path("a b/c/file/d"), &error), CLB_BAD_INPUT);
    cr_assert_not_null(strstr(error.message, "not a folder"));
}

Test(files, joins_paths_and_refuses_one_that_is_too_long)
{
    Path path;
    cr_assert_eq(join_path(&path, NULL, "50%s/", "flow-%03d.vts", 7), CLB_OK);
    cr_assert_str_eq(path.text, "50%s/flow-007.vts");
    cr_assert_eq(join_path(&path, NULL, "out", "%*s", PATH_MAX, ""), CLB_BAD_INPUT);
}

Test(files, a_dropped_or_failed_write_leaves_the_earlier_file)
{
    const char *path = scratch_text("result", "earlier");
    const char *draft = scratch_path("result" DRAFT_SUFFIX);
    OutputFile file;
    clb_error error;
    cr_assert_eq(open_output(&file, path, &error), CLB_OK);
    fputs("half", file.stream);
    cr_assert_eq(close_output(&file, CLB_DIVERGED, &error), CLB_DIVERGED);
    cr_assert_not(file_exists(draft));

    cr_assert_eq(symlink("/dev/full", draft), 0);
    cr_assert_eq(write_text(path, "later", &error), CLB_IO_FAILED);
    cr_assert_not_null(strstr(error.message, "No space left"));
    cr_assert_str_eq(read_whole(path, NULL), "earlier");

    cr_assert_eq(write_text(path, "later", &error), CLB_OK);
    cr_assert_str_eq(read_whole(path, NULL), "later");
}

Test(files, numbers_in_csv_and_json_read_back_to_the_last_bit)
{
    for (uint64_t k = 0; k < 20000; k++) {
        const double number = k ? ldexp(noise(k), (int)(k % 300) - 200) : 0.1 + 0.2;
        char text[NUMBER_BYTES];
        *spell_number(text, number) = '\0';
        cr_assert_eq(strtod(text, NULL), number, "%s", text);
        cJSON *value = cJSON_CreateNumber(number);
        char *json = json_print_exactly(value, false);
        cr_assert_eq(strtod(json, NULL), number, "%s", json);
        cJSON_free(json);
        cJSON_Delete(value);
    }
}
