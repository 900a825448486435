#include "solver/boundary_ranges.h"

#include "base/error.h"
#include "mesh/crossing.h"
#include "mesh/joins/periodic.h"
#include "mesh/ranges.h"
#include "mesh/space/mirrors.h"
#include "mesh/space/periodic3.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const clb_mesh *mesh;
    const clb_setup *setup;
    Domain *domain;
    int *claims; /* by face: one more than the index of the named boundary there, or 0 */
    /* What covers the rest of each side. A periodic side also stands for an opposite that is unset.
     */
    struct SideClaim {
        int index;
        clb_boundary_kind kind;
    } sides[MOST_SIDES];
    clb_cause *cause;
    clb_error *error;
} Claiming;

static const char *name_of(const Claiming *c, int index)
{
    return clb_setup_boundary_at(c->setup, index).name;
}

static int *claim_on(const Claiming *c, FaceRef face)
{
    return c->claims + (face_at(c->domain, face) - c->domain->faces);
}

#define REFUSE_PART(c, index, key, ...)                                                            \
    (blame((c)->cause, key, name_of(c, index)), FAIL((c)->error, CLB_BAD_INPUT, __VA_ARGS__))

static clb_text text_of(const Claiming *c, FacePatch patch)
{
    return patch_text(c->domain->is_3d, patch);
}

typedef struct {
    const Claiming *c;
    FacePatch within;
    int claim;
} Overlap;

static bool is_in_overlap(const void *context, FaceRef face)
{
    const Overlap *overlap = context;
    return patch_holds(overlap->within, face) && *claim_on(overlap->c, face) == overlap->claim;
}

static clb_status claim_patch(const Claiming *c, int index, FacePatch patch)
{
    FOR_PATCH (face, patch) {
        int *claim = claim_on(c, face);
        if (*claim && *claim != index + 1) {
            const FacePatch shared =
                patch_grown(c->domain, face, is_in_overlap, &(Overlap){c, patch, *claim});
            return REFUSE_PART(c, index, "where",
                               "'%s' has two boundaries, %s and %s. Take it out of one of them.",
                               text_of(c, shared).text, name_of(c, *claim - 1), name_of(c, index));
        }
        *claim = index + 1;
    }
    return CLB_OK;
}

/* A sentence with each name once, or "". */
static clb_error names_of_parts(const clb_mesh *mesh)
{
    enum { MOST_SHOWN = 12 };
    const char *shown[MOST_SHOWN + 1];
    clb_error names = {""};
    for (int k = 0, count = 0; k < mesh->part_count && count <= MOST_SHOWN; k++) {
        int same = 0;
        while (same < count && strcasecmp(shown[same], mesh->parts[k].name) != 0)
            same++;
        if (same < count)
            continue;
        shown[count++] = mesh->parts[k].name;
        error_explain(&names, "%s%s%s", names.message, k ? ", " : " The mesh names ",
                      count > MOST_SHOWN ? "and more" : mesh->parts[k].name);
    }
    if (mesh->part_count > 0)
        error_explain(&names, "%s.", names.message);
    return names;
}

static clb_status claim_part(const Claiming *c, int index)
{
    USE_C_LOCALE;
    const clb_named_boundary part = clb_setup_boundary_at(c->setup, index);
    if (part.boundary.kind == CLB_UNSET)
        return REFUSE_PART(c, index, "type", "%s: this boundary has no type.", part.name);
    int ranges = 0;
    for (const char *text = part.where; text && *text; ranges++) {
        FacePatch patch;
        if (patch_parse(c->mesh, &text, &patch, c->error) != CLB_OK)
            return REFUSE_PART(c, index, "where", "%s: %s", part.name, c->error->message);
        TRY(claim_patch(c, index, patch));
    }
    for (int k = 0; !part.where && k < c->mesh->part_count; k++)
        if (strcasecmp(c->mesh->parts[k].name, part.name) == 0 && ++ranges)
            TRY(claim_patch(c, index, c->mesh->part_patches[k]));
    if (ranges == 0)
        return REFUSE_PART(
            c, index, "where",
            "%s: the mesh has no part of this name, so say where it is, as in: where = "
            "%s.%s",
            part.name, c->domain->is_3d ? "2 imin 1:17 9:33" : "1 jmin 39:103",
            names_of_parts(c->mesh).message);
    return CLB_OK;
}

static clb_text join_text(const Claiming *c, int join, bool second)
{
    clb_patch half = {.size = sizeof half};
    clb_mesh_get_patch(c->mesh, CLB_JOIN_PATCHES, 2 * join + second, &half, NULL);
    return clb_patch_text(&half);
}

/* A boundary on both faces of a join makes a plate without thickness. A wake cut is left out: a
 * `where` that covers it is far more often a slip. */
static clb_status check_joins(const Claiming *c)
{
    for (int n = 0; n < c->mesh->join_count; n++) {
        const Join *join = &c->mesh->joins[n];
        const bool is_cut = join->a.block == join->b.block && join->a.side == join->b.side;
        FOR_PATCH (face, join->a) {
            const int here = *claim_on(c, face), there = *claim_on(c, face_across(join, face));
            if ((here || there) && (!here || !there || is_cut))
                return REFUSE_PART(c, max_int(here, there) - 1, "where",
                                   "%s: it covers the join of '%s' and '%s', which takes no "
                                   "boundary. `curvlb mesh` lists the free ranges.",
                                   name_of(c, max_int(here, there) - 1),
                                   join_text(c, n, false).text, join_text(c, n, true).text);
        }
    }
    return CLB_OK;
}

static bool has_seam(const Claiming *c, int axis)
{
    if (!c->domain->is_3d)
        return block_has_seam(c->mesh->blocks, axis);
    FOR_BOX (cell, side_box(c->mesh->blocks, side_at(axis, true))) {
        const Face *face = face_at(c->domain, (FaceRef){0, side_at(axis, true), cell});
        if (face->boundary != JOINED || face->side != side_at(axis, false))
            return false;
    }
    return true;
}

/* One periodic side is enough for both. Two boundaries on a lone block's seam cut it open. */
static clb_status settle_axis(Claiming *c, int axis)
{
    const bool alone = c->mesh->block_count == 1;
    const bool on_seam = alone && has_seam(c, axis);
    for (int end = 0; end < 2; end++) {
        const clb_side side = side_at(axis, !end), opposite = side_at(axis, end);
        struct SideClaim *here = &c->sides[side], *other = &c->sides[opposite];
        if (other->kind == CLB_PERIODIC && here->kind == CLB_UNSET)
            *here = (struct SideClaim){axis == AXIS_K ? other->index : here->index, CLB_PERIODIC};
        if (alone && other->kind == CLB_PERIODIC && here->kind != CLB_PERIODIC)
            return REFUSE_PART(c, here->index, "type",
                               "[%s] is periodic, so [%s] must be too. Change one of them.",
                               side_names[opposite], side_names[side]);
        if (on_seam && here->kind == CLB_UNSET && other->kind != CLB_UNSET)
            return REFUSE_PART(
                c, other->index, "",
                "side %s is the O-grid's seam, which needs no section. Did you mean [%s]?",
                side_names[opposite], side_names[side_at(tangent_axis(side, 0), end)]);
        for (int k = 0; on_seam && here->kind != CLB_UNSET && here->kind != CLB_PERIODIC &&
                        k < faces_on(c->mesh->blocks, side);
             k++)
            c->domain->zones->faces[side][k].boundary = UNCLAIMED;
    }
    return CLB_OK;
}

static bool is_bare(const void *context, FaceRef face)
{
    const Overlap *overlap = context;
    return is_in_overlap(overlap, face) && face_at(overlap->c->domain, face)->boundary == UNCLAIMED;
}

static clb_status refuse_bare(const Claiming *c, FaceRef face)
{
    const Block *block = &c->domain->zones[face.block].block;
    const clb_side side = face.side;
    const int part = mesh_part_at(c->mesh, face);
    const char *name = part < 0 ? NULL : c->mesh->parts[part].name;
    const FacePatch within =
        name ? c->mesh->part_patches[part] : (FacePatch){face.block, side, side_box(block, side)};
    const FacePatch bare = patch_grown(c->domain, face, is_bare, &(Overlap){c, within, 0});
    const FaceRef last = {face.block, side, box_cell(bare.cells, box_count(bare.cells) - 1)};
    blame(c->cause, "mesh", "");
    return FAIL(c->error, CLB_BAD_INPUT,
                "side %s of this mesh, from %s to %s, has no boundary. Add a section "
                "[%s%s] with type = wall, slip, inlet, outlet, farfield or periodic. To name just "
                "this part of block %d, give [boundary.NAME] the line: where = %s",
                side_names[side], vertex_text(block, corner_of(face, 0)).text,
                vertex_text(block, corner_of(last, block->is_3d ? 3 : 1)).text,
                name ? "boundary." : "", name ? name : side_names[side], face.block + 1,
                text_of(c, bare).text);
}

static clb_status cover_sides(const Claiming *c)
{
    FOR_FACES (at, c->domain->sides) {
        Face *face = face_at(c->domain, at);
        const int claim = *claim_on(c, at);
        if (!claim && face->boundary == UNCLAIMED && c->sides[at.side].kind == CLB_UNSET)
            return refuse_bare(c, at);
        if (claim || face->boundary == UNCLAIMED)
            *face = (Face){.boundary = claim ? claim - 1 : c->sides[at.side].index};
    }
    return CLB_OK;
}

static clb_boundary_kind kind_of(const Claiming *c, int index)
{
    return index < SIDES ? c->sides[index].kind
                         : clb_setup_boundary_at(c->setup, index).boundary.kind;
}

/* `flags` has room for one a boundary. */
static clb_status join_periodic(const Claiming *c, int *flags)
{
    for (int k = 0; k < clb_setup_boundaries(c->setup); k++)
        flags[k] = kind_of(c, k) == CLB_PERIODIC;
    clb_range range = {1, CLB_IMIN, 1, 2};
    FacePatch lonely = {0};
    const clb_status status = c->domain->is_3d ? domain_join_periodic3(c->domain, flags, &lonely)
                                               : domain_join_periodic(c->domain, flags, &range);
    if (status != CLB_BAD_INPUT)
        return status == CLB_OK ? status : FAIL(c->error, status, "no memory for the joins.");
    if (!c->domain->is_3d)
        lonely = patch_of_range(&c->mesh->blocks[range.block - 1], range);
    const int index = face_at(c->domain, first_face_of(lonely))->boundary;
    return REFUSE_PART(c, index, "type",
                       "%s: a periodic side must be a shifted or turned copy of the opposite one, "
                       "vertex for vertex, and '%s' has none.",
                       name_of(c, index), text_of(c, lonely).text);
}

/* The side that a boundary stands for, or -1. kmin and kmax are parts without a `where`. */
static int side_of_boundary(const Claiming *c, int index)
{
    for (clb_side side = CLB_IMIN; (int)side < sides_of(c->mesh->blocks); side++)
        if (setup_side_index(c->setup, side) == index)
            return (int)side;
    return -1;
}

static clb_status claim_all(Claiming *c, int *flags)
{
    const int count = clb_setup_boundaries(c->setup);
    for (int k = 0; k < count; k++) {
        const clb_boundary b = clb_setup_boundary_at(c->setup, k).boundary;
        if (!isfinite(b.speed + b.velocity.x + b.velocity.y + b.pressure))
            return REFUSE_PART(c, k, "type", "%s: its speed or pressure is not a finite number.",
                               name_of(c, k));
        const int side = side_of_boundary(c, k);
        if (side < 0)
            TRY(claim_part(c, k));
        else
            c->sides[side] = (struct SideClaim){k, b.kind};
    }
    TRY(check_joins(c));
    for (int axis = 0; axis < axes_of(c->mesh->blocks); axis++)
        TRY(settle_axis(c, axis));
    TRY(cover_sides(c));
    TRY(join_periodic(c, flags));
    domain_find_wraps(c->domain);
    for (int k = 0; k < count; k++)
        flags[k] = kind_of(c, k) == CLB_SLIP;
    if (c->domain->is_3d)
        domain_find_mirrors(c->domain, flags);
    return CLB_OK;
}

static clb_status claim_as_given(const clb_mesh *mesh, const clb_setup *setup, Domain *domain,
                                 clb_cause *cause, clb_error *error)
{
    if (!mesh->finished)
        return FAIL(error, CLB_BAD_INPUT, "the mesh is not finished. Call clb_mesh_finish first.");
    if (*mesh->mismatch.message)
        return blame(cause, "mesh", ""),
               FAIL(error, CLB_BAD_INPUT, "mesh: %s", mesh->mismatch.message);
    if (setup->names_no_side)
        return FAIL(
            error, CLB_BAD_INPUT,
            "a boundary was set on a side other than CLB_IMIN, CLB_IMAX, CLB_JMIN and CLB_JMAX.");
    clb_error unread;
    Claiming c = {mesh, setup, domain, .cause = cause, .error = error ? error : &unread};
    const size_t flags = (size_t)clb_setup_boundaries(setup);
    if (!domain_of_mesh(domain, mesh) ||
        !(c.claims = calloc((size_t)domain->face_count + flags, sizeof(int))))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the boundaries.");
    const clb_status status = claim_all(&c, c.claims + domain->face_count);
    free(c.claims);
    return status;
}

/* OpenFOAM's cyclic patches are periodic, unless they are given a boundary. Their faces all become
 * joins, so none keeps the number of a boundary that only the copy has. */
clb_status claim_faces(const clb_mesh *mesh, const clb_setup *setup, Domain *domain,
                       clb_cause *cause, clb_error *error)
{
    clb_setup *copy = NULL;
    clb_status status = CLB_OK;
    for (int n = 0; n < clb_mesh_patch_count(mesh, CLB_PART_PATCHES) && status == CLB_OK; n++) {
        clb_patch part = {.size = sizeof part};
        status = clb_mesh_get_patch(mesh, CLB_PART_PATCHES, n, &part, error);
        bool is_open = status == CLB_OK && strcmp(part.kind, "cyclic") == 0;
        for (int k = 0; k < clb_setup_boundaries(setup) && is_open; k++)
            is_open = strcasecmp(clb_setup_boundary_at(setup, k).name, part.name) != 0;
        if (is_open && !copy)
            status = clb_setup_copy(setup, &copy, error);
        if (is_open && status == CLB_OK)
            status = clb_setup_boundary(copy, part.name, NULL, (clb_boundary){.kind = CLB_PERIODIC},
                                        error);
    }
    if (status == CLB_OK)
        status = claim_as_given(mesh, copy ? copy : setup, domain, cause, error);
    clb_setup_destroy(copy);
    return status;
}

clb_status clb_check_boundaries(const clb_mesh *mesh, const clb_setup *setup, clb_cause *cause,
                                clb_error *error)
{
    Domain domain = {0};
    blame(cause, "", "");
    const clb_status status = claim_faces(mesh, setup, &domain, cause, error);
    domain_free(&domain);
    return status;
}

/* Sorts the patches by their boundaries, by counting. */
static void sort_patches(const Domain *domain, FacePatches found, int boundaries,
                         BoundaryRanges *ranges)
{
    int *next = ranges->first + 1;
    for (int k = 0; k < found.count; k++)
        next[face_at(domain, first_face_of(found.all[k]))->boundary + 1]++;
    for (int k = 1; k < boundaries; k++)
        next[k] += next[k - 1];
    for (int k = 0; k < found.count; k++) {
        const int n = next[face_at(domain, first_face_of(found.all[k]))->boundary]++;
        ranges->patches[n] = found.all[k];
        ranges->all[n] = range_of_patch(found.all[k]);
    }
}

bool list_boundary_ranges(const Domain *domain, int boundaries, BoundaryRanges *ranges)
{
    FacePatches found;
    bool listed = domain_list_patches(domain, false, &found);
    ranges->first = calloc((size_t)boundaries + 2, sizeof(int));
    ranges->all = calloc((size_t)found.count + 1, sizeof(clb_range));
    ranges->patches = calloc((size_t)found.count + 1, sizeof(FacePatch));
    listed = listed && ranges->first && ranges->all && ranges->patches;
    if (listed)
        sort_patches(domain, found, boundaries, ranges);
    free(found.all);
    return listed;
}
