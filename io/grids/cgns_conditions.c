/* A CGNS zone's boundary conditions, as patches. */
#include "io/grids/cgns_zones.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What the file says of each face on the zone's sides. */
enum { CONNECTED = 1, CONDITIONED = 2 };

typedef struct {
    const CgnsZone *zone;
    const Block *block;
    int count;
    unsigned char *said;
    unsigned char *covered; /* by the condition in hand */
} Faces;

static clb_status record_faces(const Faces *faces, const Node *owner, int what, clb_error *error)
{
    TRY(cgns_find_faces(faces->zone, owner, faces->covered, error));
    for (int k = 0; k < faces->count; k++)
        faces->said[k] |= (unsigned char)(faces->covered[k] == COVERED ? what : 0);
    return CLB_OK;
}

/* Joins come from the coordinates, so a connection that cannot be placed does no harm. */
static void record_connections(const Faces *faces)
{
    FOR_CHILDREN (group, faces->zone->node, "ZoneGridConnectivity_t")
        for (int k = 0; k < group->count; k++)
            if (strstr(group->children[k].label, "GridConnectivity"))
                record_faces(faces, &group->children[k], CONNECTED, NULL);
}

/* Of the two faces at a corner, the condition means the one that nothing else covers. Failing that,
 * it means any whose neighbour it covers. Returns whether that leaves a face. */
static bool settle_corner(const Faces *faces, const clb_side sides[AXES])
{
    int at[AXES], open = 0;
    bool continues[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        const int count = faces_on(faces->block, sides[axis]);
        const bool at_start = is_low(sides[1 - axis]);
        at[axis] = first_face_of(faces->block, (int)sides[axis]) + (at_start ? 0 : count - 1);
        if (faces->covered[at[axis]] != MAYBE)
            return true;
        continues[axis] = count > 1 && faces->covered[at[axis] + (at_start ? 1 : -1)] == COVERED;
        open += !faces->said[at[axis]];
    }
    for (int axis = 0; axis < AXES; axis++)
        faces->covered[at[axis]] =
            (open == 1 ? !faces->said[at[axis]] : continues[axis]) ? COVERED : OUTSIDE;
    return open == 1 || continues[AXIS_I] || continues[AXIS_J];
}

/* A family's name may be a path, as in /Base/Walls. The name of the base is no part of it. */
static const char *within_base(const char *family, const Node *base)
{
    const size_t length = strlen(base->name);
    if (*family == '/')
        return strchr(family + 1, '/') ? strchr(family + 1, '/') + 1 : family + 1;
    return strncmp(family, base->name, length) == 0 && family[length] == '/' ? family + length + 1
                                                                             : family;
}

static const Node *find_family(const Node *base, const char *path)
{
    NodeText steps;
    snprintf(steps.text, sizeof steps.text, "%s", path);
    const Node *family = base;
    for (char *rest = steps.text; rest;)
        family = node_named(family, strsep(&rest, "/"));
    return family;
}

clb_status cgns_identify(const Node *condition, const Node *base, Patch *patch, clb_error *error)
{
    NodeText family, type;
    TRY(node_text(node_next(condition, NULL, "FamilyName_t"), &family, error));
    TRY(node_text(condition, &type, error));
    const char *name = within_base(family.text, base);
    const Node *of_family = node_next(find_family(base, name), NULL, "FamilyBC_t");
    if (of_family && (strcmp(type.text, "FamilySpecified") == 0 || strstr(type.text, "Null")))
        TRY(node_text(of_family, &type, error));
    *patch = (Patch){.is_family = *name};
    snprintf(patch->name, sizeof patch->name, "%.*s", (int)sizeof patch->name - 1,
             *name ? name : condition->name);
    snprintf(patch->kind, sizeof patch->kind, "%.32s", type.text);
    return CLB_OK;
}

/* Gmsh gives every curve a condition of type Null, beside the connection if two zones share it. So
 * only a wall outranks a connection, and such a condition says nothing unless it has a family. */
static Standing standing_of(const Patch *patch, bool connected, bool all_connected)
{
    if (strstr(patch->kind, "Wall") || strstr(patch->kind, "Symmetry"))
        return PATCH_BARS_JOINS;
    if (connected)
        return patch->is_family && all_connected ? PATCH_ALLOWS_JOINS : PATCH_GIVES_WAY;
    return !patch->is_family && strstr(patch->kind, "Null") ? PATCH_ALLOWS_JOINS : PATCH_BARS_JOINS;
}

static bool are_alike(const Faces *faces, int first, int from, int count)
{
    for (int k = from; k < from + count; k++)
        if (faces->covered[k] != COVERED || (faces->said[k] ^ faces->said[first]) & CONNECTED)
            return false;
    return true;
}

/* Adds the rectangle of like faces that starts at a side's face `number`, and uncovers them. */
static clb_status add_rectangle(const Faces *faces, Patch *patch, clb_side side, int number,
                                bool all_connected, clb_error *error)
{
    const int line = faces->block->cells[tangent_axis(side, 1)], row = number / line,
              column = number % line;
    const int first = first_face_of(faces->block, (int)side) + number;
    int width = 1, height = 1;
    while (column + width < line && are_alike(faces, first, first + width, 1))
        width++;
    while (row + height < faces->block->cells[tangent_axis(side, 0)] &&
           are_alike(faces, first, first + height * line, width))
        height++;
    for (int k = 0; k < height; k++)
        memset(faces->covered + first + (ptrdiff_t)k * line, OUTSIDE, (size_t)width);
    patch->range = (clb_range){faces->zone->block, side, row + 1, row + height + 1};
    patch->second = faces->block->is_3d ? (Range){column + 1, column + width + 1} : (Range){0, 0};
    patch->standing = standing_of(patch, faces->said[first] & CONNECTED, all_connected);
    return patches_add(&faces->zone->grid->patches, *patch, error);
}

static clb_status add_rectangles(const Faces *faces, Patch patch, clb_error *error)
{
    bool all_connected = true;
    for (int k = 0; k < faces->count; k++)
        all_connected &= faces->covered[k] != COVERED || faces->said[k] & CONNECTED;
    for (clb_side side = CLB_IMIN; (int)side < sides_of(faces->block); side++) {
        const unsigned char *covered = faces->covered + first_face_of(faces->block, (int)side);
        for (int number = 0; number < faces_on(faces->block, side); number++)
            if (covered[number] == COVERED)
                TRY(add_rectangle(faces, &patch, side, number, all_connected, error));
    }
    return CLB_OK;
}

static clb_status add_condition(const Faces *faces, const Node *condition, clb_error *error)
{
    const CgnsZone *zone = faces->zone;
    Patch patch;
    TRY(cgns_identify(condition, zone->node->parent, &patch, error));
    TRY(cgns_find_faces(zone, condition, faces->covered, error));
    for (int corner = 0; corner < 4 && !faces->block->is_3d; corner++)
        if (!settle_corner(faces,
                           (clb_side[]){side_at(AXIS_I, corner & 1), side_at(AXIS_J, corner & 2)}))
            grid_file_note(zone->grid, NOTE_CORNER,
                           "%s has a face at a corner of block %d, and the file does not say on "
                           "which side. That face is left unnamed.",
                           condition->name, zone->block);
    return add_rectangles(faces, patch, error);
}

static clb_status add_conditions(const Faces *faces, const Node *group, clb_error *error)
{
    record_connections(faces);
    FOR_CHILDREN (condition, group, "BC_t")
        TRY(record_faces(faces, condition, CONDITIONED, error));
    FOR_CHILDREN (condition, group, "BC_t")
        TRY(add_condition(faces, condition, error));
    return CLB_OK;
}

clb_status cgns_read_conditions(const CgnsZone *zone, clb_error *error)
{
    Faces faces = {zone, .block = &zone->grid->planes[zone->block - 1].block};
    faces.count = first_face_of(faces.block, sides_of(faces.block));
    if (!(faces.said = calloc((size_t)faces.count, 2)))
        return FAIL(error, CLB_NO_MEMORY, "no memory to read it.");
    faces.covered = faces.said + faces.count;
    const clb_status status =
        add_conditions(&faces, node_next(zone->node, NULL, "ZoneBC_t"), error);
    free(faces.said);
    return status;
}
