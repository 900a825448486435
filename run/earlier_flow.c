/* The flow of an earlier run, from the table of cells that every release writes. */
#include "base/error.h"
#include "curvlb_io.h"
#include "run/results_folder.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool parse_row(const char *line, clb_cell *cell)
{
    enum { FIELDS = 7 };
    double values[FIELDS];
    for (int k = 0; k < FIELDS; k++) {
        char *end = NULL;
        values[k] = strtod(line, &end);
        if (end == line || !isfinite(values[k]) || !*end ||
            !strchr(k + 1 < FIELDS ? "," : ",\r\n", *end))
            return false;
        line = end + 1;
    }
    *cell = (clb_cell){values[2], values[3], values[4], values[5], values[6]};
    return true;
}

static clb_status read_rows(FILE *file, const char *path, FILE *cells, clb_error *error)
{
    static const char heading[] = "i,j,x,y,u,v,p";
    char line[512];
    if (!fgets(line, sizeof line, file) || strncmp(line, heading, strlen(heading)) != 0)
        return FAIL(error, CLB_BAD_INPUT, "%s:1: expected the heading %s.", path, heading);
    for (long long number = 2; fgets(line, sizeof line, file); number++) {
        clb_cell cell;
        if (!parse_row(line, &cell))
            return FAIL(error, CLB_BAD_INPUT, "%s:%lld: expected a cell's seven finite numbers.",
                        path, number);
        fwrite(&cell, sizeof cell, 1, cells);
    }
    return CLB_OK;
}

clb_status clb_start_from_results(const char *folder, clb_solver *solver, clb_error *error)
{
    Path path;
    TRY(join_path(&path, error, folder, CELLS_FILE));
    FILE *file = fopen(path.text, "re");
    if (!file)
        return FAIL(error, CLB_BAD_INPUT,
                    "cannot read '%s': %s. Give the folder of a run that has ended.", path.text,
                    strerror(errno));
    char *cells = NULL;
    size_t bytes = 0;
    FILE *array = open_memstream(&cells, &bytes);
    clb_status status = array ? read_rows(file, path.text, array, error) : CLB_NO_MEMORY;
    fclose(file);
    if (!array || (ferror(array) | fclose(array)))
        status = FAIL(error, CLB_NO_MEMORY, "no memory to read '%s'.", path.text);
    if (status == CLB_OK)
        status = clb_start_from_points(solver, (const clb_cell *)cells,
                                       (int64_t)(bytes / sizeof(clb_cell)), error);
    free(cells);
    return status;
}
