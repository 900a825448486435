#include "tests/support/runs.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

const char *small_case(void)
{
    return scratch_text("small.ini",
                        "[mesh]\nkind = eccentric-annulus\ninner_radius = 1\nouter_radius = 2\n"
                        "offset = 0.25\ncells_i = 8\ncells_j = 40\n"
                        "[flow]\nspeed = 1\nlength = 1\nviscosity = 0.2\n"
                        "[imin]\ntype = wall\nspeed = 1\n[imax]\ntype = wall\n"
                        "[run]\nuntil = 1\n[output]\nvtk_interval = 0.4\n"
                        "[probes]\ngap = 0, 1.5\n");
}

static void *allocate_until_exit(size_t size) { return keep_until_exit(malloc(size)); }
static void leave_allocated(void *memory) { (void)memory; }

const cJSON *summary_of(const char *folder)
{
    const char *text = read_whole(scratch_path("%s/summary.json", folder), NULL);
    cJSON_InitHooks(&(cJSON_Hooks){allocate_until_exit, leave_allocated});
    const cJSON *summary = json_line(text, 0);
    cJSON_InitHooks(NULL);
    return summary;
}

const cJSON *member(const cJSON *object, const char *group, const char *name)
{
    return cJSON_GetObjectItemCaseSensitive(cJSON_GetObjectItemCaseSensitive(object, group), name);
}

Numbers csv_column(const char *file, const char *heading)
{
    size_t size = 0;
    char *rest = read_whole(scratch_path("%s", file), &size), *line = strsep(&rest, "\n");
    int column = 0;
    while (line && strcmp(strsep(&line, ","), heading) != 0)
        column = line ? column + 1 : -1;
    cr_assert_geq(column, 0, "%s has no column %s", file, heading);
    Numbers numbers = {keep_until_exit(calloc(size / 2 + 1, sizeof(double))), 0};
    while ((line = strsep(&rest, "\n")) && *line) {
        for (int k = 0; k < column; k++)
            strsep(&line, ",");
        numbers.values[numbers.count++] = strtod(line ? line : "nan", NULL);
    }
    return numbers;
}

void expect_same_file(const char *first_folder, const char *second_folder, const char *name)
{
    size_t first_size = 0, second_size = 0;
    const char *first = read_whole(scratch_path("%s/%s", first_folder, name), &first_size);
    const char *second = read_whole(scratch_path("%s/%s", second_folder, name), &second_size);
    cr_assert(first_size == second_size && memcmp(first, second, first_size) == 0,
              "%s differs between %s and %s", name, first_folder, second_folder);
}
