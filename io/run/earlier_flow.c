/* The flow of an earlier run, from the table of cells that every release writes. */
#include "io/run/earlier_flow.h"
#include "base/error.h"
#include "base/point_tree.h"
#include "curvlb_io.h"
#include "io/fields/flow_csv.h"
#include "io/run/results_folder.h"

#include <cJSON.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

bool earlier_numbers(const char *line, double *values, int count)
{
    for (int k = 0; k < count; k++) {
        char *end = NULL;
        values[k] = strtod(line, &end);
        if (end == line || !isfinite(values[k]) || !*end ||
            !strchr(k + 1 < count ? "," : ",\r\n", *end))
            return false;
        line = end + 1;
    }
    return true;
}

static bool parse_row(const char *line, clb_cell *cell)
{
    double values[7];
    if (!earlier_numbers(line, values, COUNT(values)))
        return false;
    *cell = (clb_cell){values[2], values[3], values[4], values[5], values[6]};
    return true;
}

/* The table may be far larger than a rank's share, so it passes through in batches. */
typedef struct {
    clb_cell *cells; /* the rank's own, with the flow of the nearest point so far */
    double *gaps;    /* to that point, squared */
    ptrdiff_t cell_count;
    clb_cell *points;
    TreeNode *tree;
    ptrdiff_t point_count, room;
    int64_t rows; /* in the table */
} Search;

/* A sample only narrows the later searches, which would be slow for a batch that lies far away. */
static void search_batch(Search *search, bool is_sample)
{
    for (ptrdiff_t k = 0; k < search->point_count; k++)
        search->tree[k] = (TreeNode){.at = {search->points[k].x, search->points[k].y}, .label = k};
    tree_build(search->tree, search->point_count);
    for (ptrdiff_t k = 0; k < search->cell_count; k++) {
        clb_cell *cell = &search->cells[k];
        const Point at = {cell->x, cell->y};
        const TreeNode *near =
            tree_nearest_within(search->tree, search->point_count, at, search->gaps[k]);
        if (!near)
            continue;
        const clb_cell *point = &search->points[near->label];
        const double gap = dot(minus(at, near->at), minus(at, near->at));
        search->gaps[k] = is_sample ? gap : nextafter(gap, -1); /* so the first of equals stays */
        *cell = (clb_cell){at.x, at.y, point->u, point->v, point->p};
    }
    search->point_count = 0;
}

/* Takes about one row in `stride`. With a stride of 0 it only counts them. */
static clb_status read_rows(FILE *file, const char *path, int64_t stride, Search *search,
                            clb_error *error)
{
    static const char heading[] = CELLS_HEADING;
    char line[512];
    rewind(file);
    if (!fgets(line, sizeof line, file) || strncmp(line, heading, strlen(heading)) != 0)
        return FAIL(error, CLB_BAD_INPUT, "%s:1: expected the heading %s.", path, heading);
    for (search->rows = 0; fgets(line, sizeof line, file); search->rows++) {
        if (stride == 0 || (noise((uint64_t)search->rows) + 1) / 2 * (double)stride >= 1)
            continue;
        if (!parse_row(line, &search->points[search->point_count++]))
            return FAIL(error, CLB_BAD_INPUT, "%s:%lld: expected a cell's seven finite numbers.",
                        path, (long long)search->rows + 2);
        if (search->point_count == search->room)
            search_batch(search, stride > 1);
    }
    if (search->point_count > 0)
        search_batch(search, stride > 1);
    return CLB_OK;
}

clb_status earlier_open(const char *path, FILE **file, clb_error *error)
{
    *file = fopen(path, "re");
    return *file ? CLB_OK
                 : FAIL(error, CLB_BAD_INPUT,
                        "cannot read '%s': %s. Give the folder of a run that has ended.", path,
                        strerror(errno));
}

static clb_status search_table(const char *path, int ranks, Search *search, clb_error *error)
{
    FILE *file = NULL;
    TRY(earlier_open(path, &file, error));
    clb_status status = read_rows(file, path, 0, search, error);
    search->room = search->rows / ranks + 1;
    search->points = calloc((size_t)search->room, sizeof *search->points);
    search->tree = calloc((size_t)search->room, sizeof *search->tree);
    if (status == CLB_OK && search->rows == 0)
        status = FAIL(error, CLB_BAD_INPUT, "there are no points to start from in '%s'.", path);
    if (status == CLB_OK && (!search->points || !search->tree))
        status = FAIL(error, CLB_NO_MEMORY, "no memory to read '%s'.", path);
    if (status == CLB_OK && ranks > 1)
        status = read_rows(file, path, 2 * (int64_t)ranks, search, error);
    if (status == CLB_OK)
        status = read_rows(file, path, 1, search, error);
    free(search->points);
    free(search->tree);
    fclose(file);
    return status;
}

/* That of the earlier run's pressures. A summary that names none is from a release that had only 1.
 */
static double earlier_density(const char *folder, double without_summary)
{
    Path path;
    FILE *file =
        join_path(&path, NULL, folder, SUMMARY_FILE) == CLB_OK ? fopen(path.text, "re") : NULL;
    if (!file)
        return without_summary;
    char *text = NULL;
    size_t room = 0;
    cJSON *summary = getdelim(&text, &room, '\0', file) > 0 ? cJSON_Parse(text) : NULL;
    const double density = cJSON_GetNumberValue(cJSON_GetObjectItem(summary, "density"));
    cJSON_Delete(summary);
    free(text);
    fclose(file);
    return density > 0 ? density : 1;
}

clb_status clb_start_from_results(const char *folder, clb_solver *solver, clb_error *error)
{
    USE_C_LOCALE;
    Path path;
    TRY(join_path(&path, error, folder, CELLS_FILE));
    const double density = clb_fluid_density(clb_solver_setup(solver));
    const double ratio = density / earlier_density(folder, density);
    if (clb_solver_info(solver)->dimensions == 3)
        return earlier_flow_in_3d(path.text, solver, ratio, error);
    const clb_mesh *mesh = clb_solver_mesh(solver);
    clb_team *team = clb_mesh_team(mesh);
    const ptrdiff_t count = clb_mesh_own_cells(mesh);
    Search search = {.cells = calloc((size_t)count + 1, sizeof(clb_cell)),
                     .gaps = calloc((size_t)count + 1, sizeof(double)),
                     .cell_count = count};
    clb_status status = search.cells && search.gaps
                            ? clb_get_own_cells(solver, search.cells, error)
                            : FAIL(error, CLB_NO_MEMORY, "no memory to read '%s'.", path.text);
    for (ptrdiff_t k = 0; status == CLB_OK && k < count; k++)
        search.gaps[k] = INFINITY;
    if (status == CLB_OK)
        status = search_table(path.text, clb_team_ranks(team), &search, error);
    for (ptrdiff_t k = 0; status == CLB_OK && k < count; k++)
        search.cells[k].p *= ratio;
    if ((status = clb_team_agree(team, status, error)) == CLB_OK)
        status = clb_set_own_cells(solver, search.cells, error);
    free(search.cells);
    free(search.gaps);
    return status;
}
