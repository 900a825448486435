/* NASA's neutral map files: the number of blocks, a line with each one's size, and then a line for
 * each patch of a face. Joins are found from the coordinates, so their lines are passed over. */
#include "io/grids/grid_file.h"
#include "io/util/text.h"

#include <ctype.h>
#include <stdio.h>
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
    Plane *plane = &grid->planes[line.numbers[0] - 1];
    const int n[FILE_AXES] = {line.numbers[1], line.numbers[2],
                              line.count > 3 ? line.numbers[3] : 1};
    if (plane->block.is_3d)
        return memcmp(n, plane->vertices, sizeof n) == 0
                   ? CLB_OK
                   : FAIL(error, CLB_BAD_INPUT,
                          "block %d has %d x %d x %d vertices here, and %d x %d x %d in the grid. "
                          "Is it another grid's map?",
                          line.numbers[0], n[0], n[1], n[2], plane->vertices[0], plane->vertices[1],
                          plane->vertices[2]);
    /* The map may have planes where the grid has none, so the grid takes on the map's indices. */
    for (int k = 0; k < FILE_AXES; k++) {
        const int thin = (plane->thin + k) % FILE_AXES, i = thin == 0, j = thin == 2 ? 1 : 2;
        if (n[i] == plane->block.cells[AXIS_I] + 1 && n[j] == plane->block.cells[AXIS_J] + 1) {
            *plane = (Plane){plane->block, {n[0], n[1], n[2]},  thin,
                             {i, j},       .flat = plane->flat, .drift = plane->drift};
            return CLB_OK;
        }
    }
    return FAIL(error, CLB_BAD_INPUT,
                "block %d has %d x %d x %d vertices here, and %d x %d in the grid. Is it another "
                "grid's map?",
                line.numbers[0], n[0], n[1], n[2], plane->block.cells[AXIS_I] + 1,
                plane->block.cells[AXIS_J] + 1);
}

/* In 3D, faces 1 and 2 have the least and the greatest k, 3 and 4 i, and 5 and 6 j. The two ranges
 * are along the next two indices, in the cycle i, j, k. But for a grid of one plane Construct2D
 * numbers imin, imax, jmin and jmax from 1, and the first range is along the side. */
typedef enum { FACES_3D, FACES_2D, NUMBERINGS } Numbering;

static clb_status check_patch(const GridFile *grid, Line line, clb_error *error)
{
    const int block = line.numbers[0], face = line.numbers[1];
    if (line.count < PATCH_NUMBERS || block < 1 || block > grid->count || face < 1 || face > 6)
        return FAIL(error, CLB_BAD_INPUT,
                    "expected a type, a block from 1 to %d, a face from 1 to 6, and two ranges of "
                    "vertices.",
                    grid->count);
    return CLB_OK;
}

static clb_range ordered(int block, clb_side side, const int ends[2])
{
    return (clb_range){block, side, min_int(ends[0], ends[1]), max_int(ends[0], ends[1])};
}

/* Its block is 0 if the patch lies in a plane, where it is no boundary of a 2D flow. */
static clb_range range_of(const GridFile *grid, Line line, Numbering numbering)
{
    const int block = line.numbers[0], face = line.numbers[1];
    if (numbering == FACES_2D)
        return ordered(block, (clb_side)(face - 1), line.numbers + 2);
    const Plane *plane = &grid->planes[block - 1];
    const int across = ((face - 1) / 2 + 2) % FILE_AXES;
    if (across == plane->thin)
        return (clb_range){0};
    const int axis = across == plane->index[AXIS_I] ? AXIS_I : AXIS_J;
    const bool is_first = plane->index[1 - axis] == (across + 1) % FILE_AXES;
    return ordered(block, side_at(axis, face % 2), line.numbers + (is_first ? 2 : 4));
}

static Patch solid_patch(Line line)
{
    const int face = line.numbers[1], across = ((face - 1) / 2 + 2) % FILE_AXES;
    const int *first = line.numbers + (across == AXIS_J ? 4 : 2),
              *second = line.numbers + (across == AXIS_J ? 2 : 4);
    return (Patch){.is_family = true,
                   .range = ordered(line.numbers[0], side_at(across, face % 2), first),
                   .second = {min_int(second[0], second[1]), max_int(second[0], second[1])}};
}

typedef struct {
    GridFile *grid;
    /* How the lines suit each numbering: those that it cannot explain, and those that it makes
     * reach the end of a side. */
    int misfits[NUMBERINGS], whole_sides[NUMBERINGS];
    Numbering numbering;
} Map;

static clb_status weigh_patch(Map *map, Line line, clb_error *error)
{
    (void)error;
    const Plane *plane = &map->grid->planes[line.numbers[0] - 1];
    const bool is_line = line.numbers[4] == 1 && line.numbers[5] == 1;
    const bool may_be_2d = plane->vertices[2] == 1 && is_line && line.numbers[1] <= SIDES;
    map->misfits[FACES_2D] += !may_be_2d;
    for (Numbering numbering = FACES_3D; numbering < NUMBERINGS && may_be_2d; numbering++) {
        const clb_range range = range_of(map->grid, line, numbering);
        const int vertices = faces_on(&plane->block, range.side) + 1;
        map->misfits[numbering] += !range.block || range.last > vertices;
        map->whole_sides[numbering] += range.last == vertices;
    }
    return CLB_OK;
}

static void choose_numbering(Map *map)
{
    const int misfits = map->misfits[FACES_3D] - map->misfits[FACES_2D];
    const int whole_sides = map->whole_sides[FACES_2D] - map->whole_sides[FACES_3D];
    map->numbering = (misfits ? misfits : whole_sides) > 0 ? FACES_2D : FACES_3D;
    if (misfits == 0)
        grid_file_note(map->grid, NOTE_MAP_FACES,
                       "The map fits both ways to number a block's faces. Faces 3 and 4 are taken "
                       "as %s.",
                       map->numbering == FACES_2D ? "jmin and jmax" : "imin and imax");
}

static clb_status add_patch(Map *map, Line line, clb_error *error)
{
    if (strncasecmp(line.name, "one", 3) == 0 && strcasestr(line.name + 3, "one"))
        return CLB_OK;
    if (map->numbering == FACES_2D && line.numbers[1] > SIDES)
        return FAIL(error, CLB_BAD_INPUT,
                    "face %d, where other lines number them 1 to 4, as in 2D.", line.numbers[1]);
    const Block *block = &map->grid->planes[line.numbers[0] - 1].block;
    Patch patch = block->is_3d ? solid_patch(line)
                               : (Patch){.is_family = true,
                                         .range = range_of(map->grid, line, map->numbering)};
    if (!patch.range.block)
        return CLB_OK;
    if (!*line.name)
        return FAIL(error, CLB_BAD_INPUT, "the line has no type, such as viscous_solid.");
    const clb_patch faces = patch_faces(&patch);
    for (int which = 0; which < axes_of(block) - 1; which++) {
        const int axis = tangent_axis(faces.side, which), first = faces.first[axis],
                  last = faces.last[axis];
        const char *const along[] = {" along i", " along j", " along k"};
        if (first < 1 || last > block->cells[axis] + 1 || first == last)
            return FAIL(error, CLB_BAD_INPUT, "'%s' %s: that side has vertices 1:%d%s.",
                        clb_patch_text(&faces).text,
                        first == last ? "holds no face" : "runs past the end",
                        block->cells[axis] + 1, block->is_3d ? along[axis] : "");
    }
    snprintf(patch.name, sizeof patch.name, "%s", line.name);
    snprintf(patch.kind, sizeof patch.kind, "%s", line.name);
    return patches_add(&map->grid->patches, patch, error);
}

typedef clb_status PatchVisitor(Map *map, Line line, clb_error *error);

/* `index` counts the lines before it that are not blank. */
static clb_status read_line(Map *map, Line line, int index, PatchVisitor *visit, clb_error *error)
{
    const GridFile *grid = map->grid;
    if (index == 0 && (line.count != 1 || line.numbers[0] != grid->count))
        return FAIL(error, CLB_BAD_INPUT,
                    "a neutral map starts with the number of blocks, which is %d in this grid.",
                    grid->count);
    if (index <= grid->count)
        return index == 0 ? CLB_OK : check_size(grid, line, error);
    TRY(check_patch(grid, line, error));
    return visit(map, line, error);
}

static clb_status read_lines(Map *map, const char *path, const char *text, PatchVisitor *visit,
                             clb_error *error)
{
    char *copy = strdup(text);
    if (!copy)
        return FAIL(error, CLB_NO_MEMORY, "%s: no memory to read it.", path);
    clb_error cause = {""};
    clb_status status = CLB_OK;
    int number = 0, seen = 0;
    for (char *rest = copy; rest && status == CLB_OK; number++) {
        char *whole = strsep(&rest, "\n");
        const char *bare = text_trim(strsep(&whole, "#\\"));
        if (*bare)
            status = read_line(map, split(bare), seen++, visit, &cause);
    }
    free(copy);
    if (status == CLB_OK && seen <= map->grid->count + 1)
        status =
            FAIL(&cause, CLB_BAD_INPUT, "it ends before it names a boundary. Was it cut short?");
    return status == CLB_OK ? CLB_OK
                            : FAIL(error, status, "%s:%d: %s", path, number, cause.message);
}

clb_status neutral_map_read(GridFile *grid, const char *path, clb_error *error)
{
    char *text = NULL;
    TRY(text_read(path, MOST_BYTES, &text, error));
    Map map = {.grid = grid};
    clb_status status = read_lines(&map, path, text, weigh_patch, error);
    if (status == CLB_OK) {
        choose_numbering(&map);
        status = read_lines(&map, path, text, add_patch, error);
    }
    free(text);
    return status;
}
