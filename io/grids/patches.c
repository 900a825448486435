#include "io/grids/grid_file.h"
#include "io/util/patch_views.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* It must serve in a section's heading and in a file's name. */
static void make_plain(Patch *patch)
{
    snprintf(patch->part, sizeof patch->part, "%.39s", patch->name);
    for (char *c = patch->part; *c; c++)
        if (!isalnum((unsigned char)*c) && !strchr("_-.", *c))
            *c = '_';
}

clb_status patches_add(Patches *patches, Patch patch, clb_error *error)
{
    if (patches->count == patches->room) {
        Patch *all = reallocarray(patches->all, 2 * patches->room + 16, sizeof *all);
        if (!all)
            return FAIL(error, CLB_NO_MEMORY, "no memory for the part %s.", patch.name);
        *patches = (Patches){all, patches->count, 2 * patches->room + 16};
    }
    make_plain(&patch);
    patches->all[patches->count++] = patch;
    return CLB_OK;
}

clb_patch patch_faces(const Patch *patch)
{
    const clb_range range = patch->range;
    const int m = tangent_axis(range.side, 0), n = tangent_axis(range.side, 1);
    clb_patch faces = {sizeof faces, range.block, range.side, .name = patch->part,
                       .kind = patch->kind};
    faces.first[m] = range.first, faces.last[m] = range.last;
    faces.first[n] = patch->second.begin, faces.last[n] = patch->second.end;
    return faces;
}

static clb_text text_of(const Patch *patch)
{
    const clb_patch faces = patch_faces(patch);
    return clb_patch_text(&faces);
}

/* One word for all the types of CGNS that mean the same boundary here. */
static const char *meaning_of(const Patch *patch)
{
    static const char *const words[][2] = {{"WallInviscid", "slip"}, {"Symmetry", "slip"},
                                           {"Wall", "wall"},         {"Inflow", "inlet"},
                                           {"Outflow", "outlet"},    {"Null", ""},
                                           {"UserDefined", ""},      {"FamilySpecified", ""}};
    for (int k = 0; k < COUNT(words); k++)
        if (strstr(patch->kind, words[k][0]))
            return words[k][1];
    return patch->kind;
}

static int by_part(const void *a, const void *b)
{
    return strcasecmp((*(Patch *const *)a)->part, (*(Patch *const *)b)->part);
}

/* 0 if they are one boundary. Outside a family, a name is unique only within its block. */
static int compare_boundaries(const Patch *a, const Patch *b, bool by_meaning)
{
    const int order = strcasecmp(a->name, b->name);
    return order || !by_meaning ? order : strcasecmp(meaning_of(a), meaning_of(b));
}

static int by_boundary(const void *a, const void *b)
{
    const int order = by_part(a, b);
    return order ? order : compare_boundaries(*(Patch *const *)a, *(Patch *const *)b, true);
}

/* A section of that name means the side, in every block. */
static bool misnames_side(const Patch *patch)
{
    for (clb_side side = CLB_IMIN; (int)side < (patch->second.end ? MOST_SIDES : SIDES); side++)
        if (strcasecmp(patch->part, clb_side_name(side)) == 0)
            return side != patch->range.side;
    return false;
}

/* Numbers the boundaries among `count` patches that would make one part, if there are several. */
static void number_namesakes(GridFile *grid, Patch *const *patches, size_t count, int *numbers)
{
    bool all_in_families = true, misnamed = false;
    for (size_t k = 0; k < count; k++) {
        all_in_families &= patches[k]->is_family;
        misnamed |= misnames_side(patches[k]);
    }
    numbers[0] = 1;
    for (size_t k = 1; k < count; k++) {
        const Patch *a = patches[k - 1], *b = patches[k];
        numbers[k] = numbers[k - 1] + (compare_boundaries(a, b, !all_in_families) != 0);
        if (numbers[k] > numbers[k - 1])
            grid_file_note(grid, NOTE_NAMESAKES,
                           "'%s' (%s) of block %d and '%s' (%s) of block %d are different "
                           "boundaries, so their parts' names end in a number.",
                           a->name, a->kind, a->range.block, b->name, b->kind, b->range.block);
        else if (compare_boundaries(a, b, true) != 0 && *meaning_of(a))
            grid_file_note(grid, NOTE_MIXED_FAMILY,
                           "The family %s is %s at '%s' and %s at '%s', but one section gives all "
                           "of it one type.",
                           a->part, a->kind, text_of(a).text, b->kind, text_of(b).text);
    }
    if (misnamed)
        grid_file_note(grid, NOTE_SIDE_NAME,
                       "The file's boundary %s is not the side of that name here, so its part's "
                       "name ends in a number.",
                       patches[0]->part);
    if (!misnamed && numbers[count - 1] == 1)
        memset(numbers, 0, count * sizeof *numbers);
}

/* NAME-1, NAME-2 and so on, with more dashes if the file uses such a name itself. */
static void add_number(const Patch *patch, int number, Patch *const *sorted, size_t count,
                       clb_text *name)
{
    Patch numbered, *key = &numbered;
    int dashes = 0;
    do
        snprintf(numbered.part, sizeof numbered.part, "%.39s%.*s%d", patch->part, ++dashes,
                 "--------", number);
    while (dashes < 8 && bsearch(&key, sorted, count, sizeof(Patch *), by_part));
    memcpy(name->text, numbered.part, sizeof name->text);
}

static clb_status keep_namesakes_apart(GridFile *grid, clb_error *error)
{
    const size_t count = grid->patches.count;
    Patch **sorted = calloc(count + 1, sizeof(Patch *));
    int *numbers = calloc(count + 1, sizeof *numbers);
    clb_text *names = calloc(count + 1, sizeof *names);
    const bool has_room = sorted && numbers && names;
    if (has_room) {
        for (size_t k = 0; k < count; k++)
            sorted[k] = &grid->patches.all[k];
        qsort(sorted, count, sizeof(Patch *), by_boundary);
        for (size_t start = 0, end = 1; start < count; start = end++) {
            while (end < count && by_part(&sorted[start], &sorted[end]) == 0)
                end++;
            number_namesakes(grid, sorted + start, end - start, numbers + start);
        }
        for (size_t k = 0; k < count; k++)
            if (numbers[k])
                add_number(sorted[k], numbers[k], sorted, count, &names[k]);
        for (size_t k = 0; k < count; k++)
            if (numbers[k])
                memcpy(sorted[k]->part, names[k].text, sizeof names[k].text);
    }
    free(sorted);
    free(numbers);
    free(names);
    return has_room ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for the parts.");
}

clb_status patches_before_joins(GridFile *grid, clb_error *error)
{
    TRY(keep_namesakes_apart(grid, error));
    for (size_t k = 0; k < grid->patches.count; k++) {
        const Patch *patch = &grid->patches.all[k];
        const clb_patch faces = patch_faces(patch);
        if (patch->standing == PATCH_BARS_JOINS)
            TRY(clb_mesh_name_patch(grid->mesh, &faces, error));
    }
    return CLB_OK;
}

/* Cuts `piece` down to what it shares with `other`, and returns how many faces that is. */
static int64_t share_with(clb_patch *piece, const clb_patch *other, int dimensions)
{
    int64_t faces = piece->block == other->block && piece->side == other->side;
    for (int which = 0; which < dimensions - 1; which++) {
        const int axis = tangent_axis(piece->side, which);
        piece->first[axis] = max_int(piece->first[axis], other->first[axis]);
        piece->last[axis] = min_int(piece->last[axis], other->last[axis]);
        faces *= max_int(piece->last[axis] - piece->first[axis], 0);
    }
    return faces;
}

/* `first` is the first free patch in the patch's block. */
static clb_status add_after_joins(GridFile *grid, const Patch *patch, int first, clb_error *error)
{
    const int dimensions = clb_mesh_dimensions(grid->mesh);
    const clb_patch whole = patch_faces(patch);
    clb_patch piece = whole;
    int64_t joined = share_with(&piece, &whole, dimensions);
    for (clb_patch left;
         (left = patch_at(grid->mesh, CLB_FREE_PATCHES, first)).block == whole.block; first++) {
        piece = whole;
        const int64_t faces = share_with(&piece, &left, dimensions);
        joined -= faces;
        if (faces > 0 && patch->standing == PATCH_GIVES_WAY)
            TRY(clb_mesh_name_patch(grid->mesh, &piece, error));
    }
    if (patch->standing == PATCH_GIVES_WAY)
        return CLB_OK;
    if (joined > 0)
        grid_file_note(grid, NOTE_NAMED_JOIN,
                       "The part %s lies on a join, at '%s'. The flow passes through, unless a "
                       "section [boundary.%s] closes it.",
                       patch->part, text_of(patch).text, patch->part);
    return clb_mesh_name_patch(grid->mesh, &whole, error);
}

clb_status patches_after_joins(GridFile *grid, clb_error *error)
{
    const int count = clb_mesh_patch_count(grid->mesh, CLB_FREE_PATCHES);
    int first = 0; /* only CGNS has such patches, and they come block by block */
    for (size_t k = 0; k < grid->patches.count; k++) {
        const Patch *patch = &grid->patches.all[k];
        if (patch->standing == PATCH_BARS_JOINS)
            continue;
        while (first < count &&
               patch_at(grid->mesh, CLB_FREE_PATCHES, first).block < patch->range.block)
            first++;
        TRY(add_after_joins(grid, patch, first, error));
    }
    return CLB_OK;
}
