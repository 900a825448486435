/* NASA's neutral map files: the number of blocks, a line with each one's size, and then a line for
 * each patch of a face. Joins are found from the coordinates, so their lines are passed over. */
#include "io/grids/planes.h"
#include "util/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BYTES = 64 << 20, PATCH_NUMBERS = 6 };

typedef struct {
    char name[CLB_NAME_BYTES];
    int numbers[PATCH_NUMBERS], count;
} Line;

static Line split(const char *text)
{
    Line line = {0};
    const char *ends = *text == '\'' ? "'" : *text == '"' ? "\"" : " \t,";
    if (!isdigit((unsigned char)*text)) {
        const bool quoted = !ends[1];
        const size_t length = strcspn(text += quoted, ends);
        memcpy(line.name, text, length < sizeof line.name ? length : sizeof line.name - 1);
        text += length + (text[length] != '\0');
    }
    for (char *end = NULL; line.count < PATCH_NUMBERS; text = end + strspn(end, ", \t")) {
        const long number = strtol(text, &end, 10);
        if (end == text || number < 0 || number > MOST_CELLS_PER_AXIS)
            break;
        line.numbers[line.count++] = (int)number;
    }
    return line;
}

static clb_status check_size(const GridFile *grid, Line line, clb_error *error)
{
    if (line.count < 3 || line.numbers[0] < 1 || line.numbers[0] > grid->count)
        return FAIL(error, CLB_BAD_INPUT,
                    "expected a block's number, from 1 to %d, and its numbers of vertices.",
                    grid->count);
    const Plane *plane = &grid->planes[line.numbers[0] - 1];
    const int n[FILE_AXES] = {line.numbers[1], line.numbers[2],
                              line.count > 3 ? line.numbers[3] : 1};
    /* The map may have planes where the grid has none, so the grid takes on the map's indices. */
    for (int k = 0; k < FILE_AXES; k++) {
        const int thin = (plane->thin + k) % FILE_AXES, i = thin == 0, j = thin == 2 ? 1 : 2;
        if (n[i] == plane->block.cells[AXIS_I] + 1 && n[j] == plane->block.cells[AXIS_J] + 1) {
            *(Plane *)plane = (Plane){plane->block, {n[0], n[1], n[2]}, thin, {i, j}, plane->flat};
            return CLB_OK;
        }
    }
    return FAIL(error, CLB_BAD_INPUT,
                "block %d has %d x %d x %d vertices here, and %d x %d in the grid. Is it another "
                "grid's map?",
                line.numbers[0], n[0], n[1], n[2], plane->block.cells[AXIS_I] + 1,
                plane->block.cells[AXIS_J] + 1);
}

/* Faces 1 and 2 have the least and the greatest k, 3 and 4 i, and 5 and 6 j. The two ranges are
 * along the next two indices, in the cycle i, j, k. */
static clb_status name_patch(GridFile *grid, Line line, clb_error *error)
{
    const int block = line.numbers[0], face = line.numbers[1];
    if (line.count < PATCH_NUMBERS || block < 1 || block > grid->count || face < 1 || face > 6)
        return FAIL(error, CLB_BAD_INPUT,
                    "expected a type, a block from 1 to %d, a face from 1 to 6, and two ranges of "
                    "vertices.",
                    grid->count);
    if (strncasecmp(line.name, "one", 3) == 0 && strcasestr(line.name + 3, "one"))
        return CLB_OK;
    const int across = ((face - 1) / 2 + 2) % FILE_AXES;
    int from[FILE_AXES], to[FILE_AXES];
    from[across] = to[across] = face % 2 ? 1 : grid->planes[block - 1].vertices[across];
    for (int k = 1; k < FILE_AXES; k++) {
        from[(across + k) % FILE_AXES] = line.numbers[k + k];
        to[(across + k) % FILE_AXES] = line.numbers[k + k + 1];
    }
    return across == grid->planes[block - 1].thin
               ? CLB_OK
               : grid_file_name_patch(grid, block, from, to, line.name, line.name, error);
}

clb_status neutral_map_read(GridFile *grid, const char *path, clb_error *error)
{
    char *text = NULL;
    TRY(text_read(path, MOST_BYTES, &text, error));
    clb_error cause = {""};
    clb_status status = CLB_OK;
    int number = 0, seen = 0;
    for (char *rest = text; rest && status == CLB_OK; number++) {
        char *whole = strsep(&rest, "\n");
        const char *bare = text_trim(strsep(&whole, "#\\"));
        if (!*bare)
            continue;
        const Line line = split(bare);
        if (seen == 0 && (line.count != 1 || line.numbers[0] != grid->count))
            status =
                FAIL(&cause, CLB_BAD_INPUT,
                     "a neutral map starts with the number of blocks, which is %d in this grid.",
                     grid->count);
        else if (seen > 0)
            status = seen <= grid->count ? check_size(grid, line, &cause)
                                         : name_patch(grid, line, &cause);
        seen++;
    }
    free(text);
    if (status == CLB_OK && seen <= grid->count + 1)
        status =
            FAIL(&cause, CLB_BAD_INPUT, "it ends before it names a boundary. Was it cut short?");
    return status == CLB_OK ? CLB_OK
                            : FAIL(error, status, "%s:%d: %s", path, number, cause.message);
}
