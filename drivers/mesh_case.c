#include "drivers/mesh_case.h"

#include "base/error.h"
#include "base/numbers.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *word, *type;
} Hint;

/* Types of OpenFOAM, CGNS and neutral map files. The first that occurs in the file's word holds. */
static const Hint by_kind[] = {
    {"AMI", NULL},          {"ACMI", NULL},           {"cyclic", "periodic"},
    {"wedge", "periodic"},  {"inviscid", "slip"},     {"symmetry", "slip"},
    {"tangency", "slip"},   {"wall", "wall"},         {"viscous", "wall"},
    {"inflow", "inlet"},    {"outflow", "outlet"},    {"extrapolate", "outlet"},
    {"pressure", "outlet"}, {"farfield", "farfield"}, {"freestream", "farfield"}};

/* The first that occurs in the name holds. One of up to three letters must be a whole word. */
static const Hint by_name[] = {
    {"wall", "wall"},     {"noslip", "wall"},   {"no_slip", "wall"},
    {"no-slip", "wall"},  {"inlet", "inlet"},   {"inflow", "inlet"},
    {"in", "inlet"},      {"outlet", "outlet"}, {"outflow", "outlet"},
    {"out", "outlet"},    {"exit", "outlet"},   {"farfield", "farfield"},
    {"far", "farfield"},  {"symm", "slip"},     {"freestream", "farfield"},
    {"sym", "slip"},      {"slip", "slip"},     {"periodic", "periodic"},
    {"cylinder", "wall"}, {"sphere", "wall"},   {"airfoil", "wall"},
    {"aerofoil", "wall"}, {"body", "wall"},     {"obstacle", "wall"},
    {"plate", "wall"}};

static bool starts_word(const char *name, const char *at)
{
    return at == name || !isalpha((unsigned char)at[-1]) || !isalpha((unsigned char)*at) ||
           (islower((unsigned char)at[-1]) && isupper((unsigned char)*at));
}

static const char *type_by_kind(const char *kind)
{
    for (int k = 0; k < COUNT(by_kind); k++)
        if (strcasestr(kind, by_kind[k].word))
            return by_kind[k].type;
    return NULL;
}

static const char *type_by_name(const char *name)
{
    for (int k = 0; k < COUNT(by_name); k++) {
        const size_t length = strlen(by_name[k].word);
        for (const char *at = name; (at = strcasestr(at, by_name[k].word)); at++)
            if (length > 3 || (starts_word(name, at) && starts_word(name, at + length)))
                return by_name[k].type;
    }
    return NULL;
}

typedef struct {
    clb_patch *all;
    int count;
} PatchList;

static clb_status list_patches(const clb_mesh *mesh, clb_patch_list which, PatchList *list,
                               clb_error *error)
{
    list->count = clb_mesh_patch_count(mesh, which);
    if (!(list->all = calloc((size_t)list->count + 1, sizeof *list->all)))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the case.");
    for (int k = 0; k < list->count; k++) {
        list->all[k].size = sizeof(clb_patch);
        TRY(clb_mesh_get_patch(mesh, which, k, &list->all[k], error));
    }
    return CLB_OK;
}

/* How many faces two patches share. */
static int64_t overlap(const clb_patch *a, const clb_patch *b, int dimensions)
{
    int64_t faces = a->block == b->block && a->side == b->side;
    for (int axis = 0; axis < dimensions; axis++)
        if (axis != (int)a->side / 2)
            faces *= max_int(0, min_int(a->last[axis], b->last[axis]) -
                                    max_int(a->first[axis], b->first[axis]));
    return faces;
}

static int64_t overlap_with_all(const clb_patch *patch, PatchList others, int dimensions)
{
    int64_t faces = 0;
    for (int k = 0; k < others.count; k++)
        faces += overlap(patch, &others.all[k], dimensions);
    return faces;
}

static const char *suggested_type(const clb_patch *part)
{
    return type_by_kind(part->kind) ? type_by_kind(part->kind) : type_by_name(part->name);
}

typedef struct {
    double low[3], high[3];
} Extent;

static void include_patch(Extent *extent, const clb_mesh *mesh, const clb_patch *patch)
{
    const int is_3d = clb_mesh_dimensions(mesh) == 3, dimensions = is_3d ? 3 : 2;
    const clb_size size = clb_mesh_size(mesh, patch->block);
    const double *numbers = clb_mesh_coordinates(mesh, patch->block);
    for (ptrdiff_t i = patch->first[0] - 1; i < patch->last[0]; i++)
        for (ptrdiff_t j = patch->first[1] - 1; j < patch->last[1]; j++)
            for (ptrdiff_t k = is_3d ? patch->first[2] - 1 : 0; k < (is_3d ? patch->last[2] : 1);
                 k++)
                for (int c = 0; c < dimensions; c++) {
                    const ptrdiff_t vertex = (i * (size.j + 1) + j) * (is_3d ? size.k + 1 : 1) + k;
                    extent->low[c] = fmin(extent->low[c], numbers[vertex * dimensions + c]);
                    extent->high[c] = fmax(extent->high[c], numbers[vertex * dimensions + c]);
                }
}

/* Of the patches of that type, or of all. NaN if there are none. A flat side's is its width. */
static double width_of(const clb_mesh *mesh, PatchList patches, const char *type, bool widest)
{
    Extent extent = {{NAN, NAN, NAN}, {NAN, NAN, NAN}};
    for (const clb_patch *p = patches.all; p < patches.all + patches.count; p++)
        if (!type || (suggested_type(p) && strcmp(suggested_type(p), type) == 0))
            include_patch(&extent, mesh, p);
    double most = NAN, least = NAN;
    for (int c = 0; c < 3; c++)
        most = fmax(most, extent.high[c] - extent.low[c]);
    for (int c = 0; c < 3; c++)
        if (extent.high[c] - extent.low[c] > 1e-3 * most)
            least = fmin(least, extent.high[c] - extent.low[c]);
    return widest ? most : least;
}

static void print_flow(const clb_mesh *mesh, PatchList parts, PatchList free_patches)
{
    const bool is_outside = width_of(mesh, parts, "farfield", true) > 0;
    double length = width_of(mesh, parts, is_outside ? "wall" : "inlet", is_outside);
    const char *what = is_outside ? "the body's size" : "the inlet's width";
    if (!(length > 0))
        length = width_of(mesh, free_patches, NULL, false), what = "the mesh's width";
    printf("\n[flow]\nspeed = 1         ; set this, and the next two, for your flow\n");
    printf("length = %-8.4g ; %s\n", length > 0 ? length : 1, what);
    printf("reynolds = 20     ; or give viscosity, the kinematic one\n");
}

static void print_type(const clb_patch *part)
{
    const char *type = part ? suggested_type(part) : NULL;
    if (!type)
        printf("type = ?          ; wall, slip, inlet, outlet, farfield or periodic\n");
    else if (type_by_kind(part->kind))
        printf("type = %-10s ; the file says %s\n", type, part->kind);
    else
        printf("type = %-10s ; guessed from the name\n", type);
}

static void print_boundaries(int dimensions, PatchList parts, PatchList free_patches)
{
    for (const clb_patch *part = parts.all; part < parts.all + parts.count; part++) {
        bool is_first = true, is_free = false;
        for (const clb_patch *other = parts.all; other < parts.all + parts.count && is_first;
             other++)
            if (strcasecmp(other->name, part->name) == 0) {
                is_first = other >= part;
                is_free = is_free || overlap_with_all(other, free_patches, dimensions) > 0;
            }
        if (is_first && !is_free)
            printf("\n; %s lies on a join. A section [boundary.%s] would close it.\n", part->name,
                   part->name);
        if (is_first && is_free) {
            printf("\n[boundary.%s]\n", part->name);
            print_type(part);
        }
    }
    int unnamed = 0, sides = 0;
    for (const clb_patch *p = free_patches.all; p < free_patches.all + free_patches.count; p++) {
        const int64_t named = overlap_with_all(p, parts, dimensions);
        if (named == 0)
            printf("\n[boundary.unnamed-%d]\nwhere = %s\n", ++unnamed, clb_patch_text(p).text);
        else if (named < overlap(p, p, dimensions) && !(sides >> p->side & 1))
            printf("\n[%s]            ; what the parts leave of that side, in every block\n",
                   clb_side_name(p->side)),
                sides |= 1 << p->side;
        else
            continue;
        print_type(NULL);
    }
}

static void print_path(const char *key, const char *path)
{
    printf(strpbrk(path, ";#") ? "%s = \"%s\"\n" : "%s = %s\n", key, path);
}

clb_status print_starting_case(const clb_mesh *mesh, const char *path, const char *map,
                               clb_error *error)
{
    PatchList parts = {0}, free_patches = {0};
    clb_status status = list_patches(mesh, CLB_PART_PATCHES, &parts, error);
    if (status == CLB_OK)
        status = list_patches(mesh, CLB_FREE_PATCHES, &free_patches, error);
    if (status == CLB_OK) {
        const char *const *notes = NULL;
        for (int k = 0, count = clb_mesh_notes(mesh, &notes); k < count; k++)
            fprintf(stderr, "note: %s\n", notes[k]);
        printf("; Check each boundary, and replace every ?. Walls are at rest, and an inlet has "
               "the flow's speed.\n\n[mesh]\n");
        print_path("file", path);
        if (clb_mesh_dimensions(mesh) == 3)
            printf("dimensions = 3\n");
        if (map)
            print_path("map", map);
        print_flow(mesh, parts, free_patches);
        print_boundaries(clb_mesh_dimensions(mesh), parts, free_patches);
        printf("\n[run]\nuntil = steady\n");
    }
    free(parts.all);
    free(free_patches.all);
    return status;
}
