#include "base/error.h"
#include "base/point_tree.h"
#include "io/fields/flow_csv.h"
#include "io/run/earlier_flow.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    double velocity[3], pressure;
} Sample;

typedef struct {
    int axes;
    ptrdiff_t count;
    Sample *samples;
    TreeNode *tree;
} Table;

static clb_status read_table(FILE *file, const char *path, double ratio, Table *table,
                             clb_error *error)
{
    char line[512];
    const bool has_heading = fgets(line, sizeof line, file);
    const bool is_3d = has_heading && !strncmp(line, CELLS_HEADING_3D, strlen(CELLS_HEADING_3D));
    if (!is_3d && !(has_heading && !strncmp(line, CELLS_HEADING, strlen(CELLS_HEADING))))
        return FAIL(error, CLB_BAD_INPUT, "%s:1: expected the heading " CELLS_HEADING_3D ".", path);
    const int axes = table->axes = is_3d ? 3 : 2, numbers = 3 * axes + 1;
    const off_t start = ftello(file);
    while (fgets(line, sizeof line, file))
        table->count++;
    if (table->count == 0 || fseeko(file, start, SEEK_SET) != 0)
        return FAIL(error, CLB_BAD_INPUT, "there are no points to start from in '%s'.", path);
    table->samples = calloc((size_t)table->count, sizeof *table->samples);
    table->tree = calloc((size_t)table->count, sizeof *table->tree);
    if (!table->samples || !table->tree)
        return FAIL(error, CLB_NO_MEMORY, "no memory to read '%s'.", path);
    for (ptrdiff_t n = 0; n < table->count; n++) {
        double values[3 * 3 + 1] = {0};
        if (!fgets(line, sizeof line, file) || !earlier_numbers(line, values, numbers))
            return FAIL(error, CLB_BAD_INPUT, "%s:%td: expected a cell's %d finite numbers.", path,
                        n + 2, numbers);
        const double *at = values + axes, *u = at + axes;
        table->tree[n] = tree_node3((Vec3){at[0], at[1], is_3d ? at[2] : 0}, n);
        table->samples[n] = (Sample){{u[0], u[1], is_3d ? u[2] : 0}, ratio * u[axes]};
    }
    tree_build(table->tree, table->count);
    return CLB_OK;
}

static void nearest_flow(void *context, const double at[3], double velocity[3], double *pressure)
{
    const Table *table = context;
    const Vec3 point = {at[0], at[1], table->axes == 3 ? at[2] : 0};
    const Sample *near = &table->samples[tree_nearest3(table->tree, table->count, point)->label];
    memcpy(velocity, near->velocity, sizeof near->velocity);
    *pressure = near->pressure;
}

clb_status earlier_flow_in_3d(const char *path, clb_solver *solver, double ratio, clb_error *error)
{
    Table table = {0};
    FILE *file = NULL;
    clb_status status = earlier_open(path, &file, error);
    if (file) {
        status = read_table(file, path, ratio, &table, error);
        fclose(file);
    }
    status = clb_team_agree(clb_mesh_team(clb_solver_mesh(solver)), status, error);
    if (status == CLB_OK)
        status = clb_start_from_function(solver, nearest_flow, &table, error);
    free(table.samples);
    free(table.tree);
    return status;
}
