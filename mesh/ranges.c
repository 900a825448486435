#include "mesh/ranges.h"

#include "base/error.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

clb_text clb_range_text(clb_range range)
{
    clb_text where;
    snprintf(where.text, sizeof where.text, "%d %s %d:%d", range.block, clb_side_name(range.side),
             range.first, range.last);
    return where;
}

clb_patch patch_shown(bool is_3d, FacePatch patch)
{
    clb_patch out = {sizeof out, patch.block + 1, patch.side, .name = "", .kind = ""};
    const Index first = corner_of(first_face_of(patch), 0);
    for (int axis = 0; axis < INDICES; axis++) {
        const bool runs = axis != axis_of(patch.side) && (is_3d || axis != AXIS_K);
        out.first[axis] = first.at[axis] + 1;
        out.last[axis] = out.first[axis] + (runs ? box_extent(patch.cells, axis) : 0);
    }
    return out;
}

static clb_text text_of(bool is_3d, const clb_patch *patch)
{
    const int m = tangent_axis(patch->side, 0), n = tangent_axis(patch->side, 1);
    clb_text where =
        clb_range_text((clb_range){patch->block, patch->side, patch->first[m], patch->last[m]});
    const size_t used = strlen(where.text);
    if (is_3d)
        snprintf(where.text + used, sizeof where.text - used, " %d:%d", patch->first[n],
                 patch->last[n]);
    return where;
}

clb_text clb_patch_text(const clb_patch *patch)
{
    if ((unsigned)patch->side >= MOST_SIDES)
        return (clb_text){"?"};
    const int second = tangent_axis(patch->side, 1);
    return text_of(patch->first[second] != patch->last[second], patch);
}

clb_text patch_text(bool is_3d, FacePatch patch)
{
    const clb_patch out = patch_shown(is_3d, patch);
    return text_of(is_3d, &out);
}

clb_text vertex_text(const Block *block, Index vertex)
{
    USE_C_LOCALE;
    const Vec3 at = vertex_in_space(block, vertex);
    clb_text place;
    if (block->is_3d)
        snprintf(place.text, sizeof place.text, "(%g, %g, %g)", at.x, at.y, at.z);
    else
        snprintf(place.text, sizeof place.text, "(%g, %g)", at.x, at.y);
    return place;
}

static clb_status check_side(const clb_mesh *mesh, int block, clb_side side, clb_error *error)
{
    if (block < 1 || block > mesh->block_count || (unsigned)side >= MOST_SIDES)
        return FAIL(error, CLB_BAD_INPUT,
                    "there is no side %s of block %d: the mesh has blocks 1 to %d.",
                    clb_side_name(side), block, mesh->block_count);
    if ((int)side >= sides_of(mesh->blocks))
        return FAIL(error, CLB_BAD_INPUT, "there is no side %s of block %d: the mesh is 2D.",
                    clb_side_name(side), block);
    return CLB_OK;
}

/* Refuses a patch that the mesh does not have. */
static clb_status check_patch(const clb_mesh *mesh, const clb_patch *given, FacePatch *patch,
                              clb_error *error)
{
    TRY(check_side(mesh, given->block, given->side, error));
    const Block *block = &mesh->blocks[given->block - 1];
    const clb_text where = text_of(block->is_3d, given);
    *patch = (FacePatch){given->block - 1, given->side, side_box(block, given->side)};
    const clb_text whole = patch_text(block->is_3d, *patch);
    for (int which = 0; which < axes_of(block) - 1; which++) {
        const int axis = tangent_axis(given->side, which);
        const int first = min_int(given->first[axis], given->last[axis]);
        const int last = max_int(given->first[axis], given->last[axis]);
        if (first < 1 || last > block->cells[axis] + 1)
            return FAIL(error, CLB_BAD_INPUT,
                        "'%s' runs past the end: side %s of block %d has vertices %s.", where.text,
                        side_names[given->side], given->block, strchr(whole.text, ':') - 1);
        if (first == last)
            return FAIL(error, CLB_BAD_INPUT, "'%s' is one vertex%s, and holds no face.",
                        where.text, block->is_3d ? " wide" : "");
        patch->cells.begin.at[axis] = first - 1;
        patch->cells.end.at[axis] = last - 1;
    }
    return CLB_OK;
}

static const char *after_blanks(const char *text) { return text + strspn(text, " \t"); }

static bool scan_count(const char **text, int *count)
{
    const size_t digits = strspn(*text, "0123456789");
    if (digits == 0 || digits > 9)
        return false;
    *count = (int)strtol(*text, NULL, 10);
    *text = after_blanks(*text + digits);
    return true;
}

static bool scan_side(const char **text, clb_side *side)
{
    USE_C_LOCALE;
    for (*side = CLB_IMIN; *side <= CLB_KMAX; ++*side)
        if (strncasecmp(*text, side_names[*side], strlen(side_names[*side])) == 0) {
            *text = after_blanks(*text + strlen(side_names[*side]));
            return true;
        }
    return false;
}

static bool scan_vertices(const char **text, int *first, int *last)
{
    if (!scan_count(text, first) || **text != ':')
        return false;
    *text = after_blanks(*text + 1);
    return scan_count(text, last);
}

static bool ends_range(const char *text) { return !*text || *text == ','; }

static clb_status refuse_text(const clb_mesh *mesh, const char *text, clb_error *error)
{
    return FAIL(
        error, CLB_BAD_INPUT,
        "'%.*s' is not a range. Write the block, the side and, unless it is the whole "
        "side, the vertices%s",
        (int)strcspn(text, ","), text,
        mesh_is_3d(mesh)
            ? " along both its other indices, in the order i, j, k, as in: 2 imin 1:17 9:33, 3 kmax"
            : ", as in: 1 jmin 39:103, 2 imax");
}

clb_status patch_parse(const clb_mesh *mesh, const char **text, FacePatch *patch, clb_error *error)
{
    const char *start = after_blanks(*text), *rest = start;
    clb_patch given = {0};
    if (!scan_count(&rest, &given.block) || !scan_side(&rest, &given.side))
        return refuse_text(mesh, start, error);
    const bool is_whole = ends_range(rest);
    const clb_size size = clb_mesh_size(mesh, given.block);
    const int cells[INDICES] = {size.i, size.j, size.k};
    for (int which = 0; which < axes_of(mesh->blocks) - 1; which++) {
        const int axis = tangent_axis(given.side, which);
        given.first[axis] = 1;
        given.last[axis] = cells[axis] + 1;
        if (!is_whole && !scan_vertices(&rest, &given.first[axis], &given.last[axis]))
            return refuse_text(mesh, start, error);
    }
    if (!ends_range(rest))
        return refuse_text(mesh, start, error);
    *text = after_blanks(rest + (*rest == ','));
    return check_patch(mesh, &given, patch, error);
}

int clb_mesh_parts(const clb_mesh *mesh, const clb_part **parts)
{
    *parts = mesh_is_3d(mesh) ? NULL : mesh->parts;
    return mesh_is_3d(mesh) ? 0 : mesh->part_count;
}

int mesh_part_at(const clb_mesh *mesh, FaceRef face)
{
    for (int k = 0; k < mesh->part_count; k++)
        if (patch_holds(mesh->part_patches[k], face))
            return k;
    return -1;
}

clb_status mesh_name_faces(clb_mesh *mesh, const char *name, const char *kind, FacePatch patch,
                           clb_error *error)
{
    kind = kind ? kind : "";
    clb_part *parts = realloc(mesh->parts, ((size_t)mesh->part_count + 1) * sizeof *parts);
    mesh->parts = parts ? parts : mesh->parts;
    FacePatch *patches = realloc(mesh->part_patches, ((size_t)mesh->part_count + 1) * sizeof patch);
    mesh->part_patches = patches ? patches : mesh->part_patches;
    char *texts = parts && patches ? malloc(strlen(name) + strlen(kind) + 2) : NULL;
    if (!texts)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the part %s.", name);
    char *kind_copy = stpcpy(texts, name) + 1;
    stpcpy(kind_copy, kind);
    patches[mesh->part_count] = patch;
    parts[mesh->part_count++] = (clb_part){texts, kind_copy, range_of_patch(patch)};
    return CLB_OK;
}

clb_status patch_check_size(const clb_patch *patch, clb_error *error)
{
    return patch && patch->size >= sizeof *patch
               ? CLB_OK
               : FAIL(error, CLB_BAD_INPUT, "a clb_patch must start with its size.");
}

clb_status clb_mesh_name_patch(clb_mesh *mesh, const clb_patch *patch, clb_error *error)
{
    TRY(patch_check_size(patch, error));
    if (!patch->name || !*patch->name || strlen(patch->name) >= CLB_NAME_BYTES)
        return FAIL(error, CLB_BAD_INPUT, "a part needs a name of 1 to %d bytes.",
                    CLB_NAME_BYTES - 1);
    FacePatch faces;
    TRY(check_patch(mesh, patch, &faces, error));
    return mesh_name_faces(mesh, patch->name, patch->kind, faces, error);
}

clb_status clb_mesh_name_part(clb_mesh *mesh, const char *name, const char *kind, clb_range range,
                              clb_error *error)
{
    if (mesh_is_3d(mesh))
        return FAIL(error, CLB_BAD_INPUT,
                    "a range is too little for a 3D mesh. Call clb_mesh_name_patch.");
    const clb_patch patch = {
        sizeof patch, range.block, range.side, {range.first, range.first}, {range.last, range.last},
        .name = name, .kind = kind};
    return clb_mesh_name_patch(mesh, &patch, error);
}

int clb_mesh_patch_count(const clb_mesh *mesh, clb_patch_list list)
{
    return list == CLB_FREE_PATCHES   ? mesh->free_count
           : list == CLB_PART_PATCHES ? mesh->part_count
           : list == CLB_JOIN_PATCHES ? 2 * mesh->join_count
                                      : 0;
}

static clb_patch half_of_join(bool is_3d, const Join *join, bool second)
{
    clb_patch half = patch_shown(is_3d, second ? join->b : join->a);
    const Orientation across = second ? inverted(join->orientation) : join->orientation;
    for (int m = 0; m < INDICES; m++) {
        const int first = half.first[m];
        half.transform[m] = across.sign[m] * (across.axis[m] + 1);
        if (second && across.sign[m] < 0)
            half.first[m] = half.last[m], half.last[m] = first;
    }
    return half;
}

clb_status clb_mesh_get_patch(const clb_mesh *mesh, clb_patch_list list, int index,
                              clb_patch *patch, clb_error *error)
{
    TRY(patch_check_size(patch, error));
    if (index < 0 || index >= clb_mesh_patch_count(mesh, list))
        return FAIL(error, CLB_BAD_INPUT, "there is no patch %d: that list has %d.", index,
                    clb_mesh_patch_count(mesh, list));
    const bool is_3d = mesh_is_3d(mesh);
    if (list == CLB_JOIN_PATCHES)
        *patch = half_of_join(is_3d, &mesh->joins[index / 2], index % 2);
    else
        *patch = patch_shown(
            is_3d, (list == CLB_PART_PATCHES ? mesh->part_patches : mesh->free_patches)[index]);
    if (list == CLB_PART_PATCHES)
        patch->name = mesh->parts[index].name, patch->kind = mesh->parts[index].kind;
    return CLB_OK;
}
