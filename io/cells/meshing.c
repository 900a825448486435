#include "io/cells/meshing.h"

#include "io/cells/blocks.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { OF_PLANE, OF_GROUPS, OF_NAMES, OF_INNER_PART, OF_BLOCKS, NOTE_KINDS };

typedef struct {
    CellList *list;
    Neighbours *neighbours;
    Blocking blocking;
    clb_text *parts; /* each group's name as a part; "" until it is needed */
    clb_mesh *mesh;
    clb_error notes[NOTE_KINDS];
} Meshing;

static clb_status begin_mesh(Meshing *m, clb_error *error)
{
    const int count = m->blocking.blocks.count, cells = m->list->cells.count;
    const int dimensions = m->list->dimensions, many = 100, few_cells = dimensions == 3 ? 512 : 64;
    const char *remedy = "Mesh it as a few structured blocks: in Gmsh, make every surface and "
                         "volume transfinite.";
    if (count > CLB_MOST_BLOCKS)
        return FAIL(error, CLB_BAD_INPUT,
                    "its %d cells fall into %d tiny blocks, and a mesh has at most %d. %s", cells,
                    count, CLB_MOST_BLOCKS, remedy);
    if (count >= many && cells / count < few_cells)
        error_explain(&m->notes[OF_BLOCKS],
                      "Warning: the %d cells fall into %d tiny blocks. Multigrid cannot coarsen "
                      "those, so a run is slow, and the flow is less accurate at their corners. %s",
                      cells, count, remedy);
    clb_size *sizes = calloc((size_t)count + 1, sizeof *sizes);
    if (!sizes)
        return NO_ROOM(error);
    for (int b = 0; b < count; b++) {
        const int *n = m->blocking.blocks.all[b].size;
        sizes[b] = (clb_size){n[0], n[1], n[2]};
    }
    const clb_status status = clb_mesh_begin_nd(NULL, dimensions, count, sizes, &m->mesh, error);
    free(sizes);
    return status;
}

static void fill_block(const Meshing *m, int b)
{
    const FoundBlock *block = &m->blocking.blocks.all[b];
    const int dimensions = m->list->dimensions, last_k = dimensions == 3 ? block->size[2] : 0;
    double *out = clb_mesh_coordinates(m->mesh, b + 1);
    for (int i = 0; i <= block->size[0]; i++)
        for (int j = 0; j <= block->size[1]; j++)
            for (int k = 0; k <= last_k; k++) {
                const Vec3 at = found_vertex(m->list, block, (int[]){i, j, k});
                for (int c = 0; c < dimensions; c++)
                    *out++ = vec3_along(at, c);
            }
}

/* A section such as [imin] means a side, and one boundary's name must not be another's. */
static bool is_taken(const Meshing *m, const FaceGroup *group, const char *name)
{
    if (strchr("ijkIJK", *name) && (!strcasecmp(name + 1, "min") || !strcasecmp(name + 1, "max")))
        return true;
    for (int k = 0; k < m->list->groups.count; k++) {
        const FaceGroup *other = &m->list->groups.all[k];
        if (strcasecmp(m->parts[k].text, name) == 0)
            return strcmp(other->name, group->name) != 0 || strcmp(other->kind, group->kind) != 0;
    }
    return false;
}

/* It must serve in a section's heading and in a file's name. */
static const char *part_for(Meshing *m, int number)
{
    if (*m->parts[number].text)
        return m->parts[number].text;
    const FaceGroup *group = &m->list->groups.all[number];
    clb_text plain, name;
    snprintf(plain.text, sizeof plain.text, "%.39s", group->name);
    for (char *c = plain.text; *c; c++)
        *c = isalnum((unsigned char)*c) || strchr("_-.", *c) ? *c : '_';
    name = plain;
    for (int k = 1; is_taken(m, group, name.text); k++) {
        snprintf(name.text, sizeof name.text, "%.39s-%d", plain.text, k % 10000000);
        error_explain(&m->notes[OF_NAMES],
                      "The name %s belongs to a side or to another boundary, so one part is called "
                      "%s.",
                      plain.text, name.text);
    }
    m->parts[number] = name;
    return m->parts[number].text;
}

typedef struct {
    const FoundBlock *block;
    int side, along[2]; /* the two other indices */
} BlockSide;

static int *code_at(const Meshing *m, BlockSide side, int first, int second)
{
    const FoundBlock *block = side.block;
    const int axis = side.side / 2, end = side.side % 2;
    int at[3];
    at[axis] = end ? block->size[axis] - 1 : 0, at[side.along[0]] = first,
    at[side.along[1]] = second;
    return &m->neighbours[found_cell(block, at)]
                .across[2 * block->own_axis[axis] + (end ^ block->is_reversed[axis])];
}

/* Takes a rectangle of faces of one group off the side, from its lowest corner. */
static clb_patch take_patch(const Meshing *m, BlockSide side, int first, int second)
{
    const int code = *code_at(m, side, first, second), *size = side.block->size;
    int end = first, rows = 0;
    while (end < size[side.along[0]] && *code_at(m, side, end, second) == code)
        end++;
    for (bool is_whole = true; is_whole && second + rows < size[side.along[1]]; rows += is_whole)
        for (int k = first; k < end && is_whole; k++)
            is_whole = *code_at(m, side, k, second + rows) == code;
    for (int row = 0; row < rows; row++)
        for (int k = first; k < end; k++)
            *code_at(m, side, k, second + row) = UNNAMED_SIDE;
    clb_patch patch = {.size = sizeof patch, .side = (clb_side)side.side};
    const int axis = side.side / 2;
    patch.first[axis] = patch.last[axis] = side.side % 2 ? size[axis] + 1 : 1;
    patch.first[side.along[0]] = first + 1, patch.last[side.along[0]] = end + 1;
    patch.first[side.along[1]] = second + 1, patch.last[side.along[1]] = second + rows + 1;
    return patch;
}

static clb_status name_side(Meshing *m, int b, int number, bool inner, clb_error *error)
{
    const BlockSide side = {&m->blocking.blocks.all[b], number, {number < 2, number < 4 ? 2 : 1}};
    for (int second = 0; second < side.block->size[side.along[1]]; second++)
        for (int first = 0; first < side.block->size[side.along[0]]; first++) {
            const int code = *code_at(m, side, first, second), group = group_of_side(code);
            if (group == NO_GROUP || is_inner_side(code) != inner)
                continue;
            clb_patch patch = take_patch(m, side, first, second);
            patch.block = b + 1;
            patch.name = part_for(m, group), patch.kind = m->list->groups.all[group].kind;
            TRY(clb_mesh_name_patch(m->mesh, &patch, error));
            if (inner)
                error_explain(&m->notes[OF_INNER_PART],
                              "The part %s lies on a join. The flow passes through, unless a "
                              "section [boundary.%s] closes it.",
                              patch.name, patch.name);
        }
    return CLB_OK;
}

static clb_status name_parts(Meshing *m, bool inner, clb_error *error)
{
    for (int b = 0; b < m->blocking.blocks.count; b++)
        for (int side = 0; side < sides_of_cells(m->list); side++)
            TRY(name_side(m, b, side, inner, error));
    return CLB_OK;
}

static clb_status build(Meshing *m, clb_error *error)
{
    TRY(neighbours_find(m->list, m->neighbours, &m->notes[OF_GROUPS], error));
    TRY(refuse_hanging_nodes(m->list, m->neighbours, error));
    TRY(blocks_find(m->list, m->neighbours, &m->blocking, error));
    TRY(blocks_arrange(m->list, m->neighbours, &m->blocking, error));
    TRY(begin_mesh(m, error));
    for (int b = 0; b < m->blocking.blocks.count; b++)
        fill_block(m, b);
    /* Faces that are named before the joins are found stay apart. */
    TRY(name_parts(m, false, error));
    TRY(clb_mesh_finish(m->mesh, error));
    TRY(name_parts(m, true, error));
    for (int k = 0; k < NOTE_KINDS; k++)
        if (*m->notes[k].message)
            TRY(clb_mesh_add_note(m->mesh, m->notes[k].message, error));
    return CLB_OK;
}

clb_status mesh_of_cells(CellList *list, int dimensions, clb_mesh **mesh, clb_error *error)
{
    Meshing m = {.list = list};
    *mesh = NULL;
    TRY(cell_list_settle(list, error));
    TRY(cell_list_flatten(list, dimensions == 3, &m.notes[OF_PLANE], error));
    if (dimensions && dimensions != list->dimensions)
        return FAIL(error, CLB_BAD_INPUT, "it is a %dD mesh, and not %dD.", list->dimensions,
                    dimensions);
    m.neighbours = calloc((size_t)list->cells.count, sizeof *m.neighbours);
    m.parts = calloc((size_t)list->groups.count + 1, sizeof *m.parts);
    const clb_status status = m.neighbours && m.parts ? build(&m, error) : NO_ROOM(error);
    free(m.neighbours);
    free(m.parts);
    blocking_free(&m.blocking);
    *mesh = m.mesh;
    return status;
}
