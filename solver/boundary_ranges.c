#include "solver/boundary_ranges.h"

#include "base/error.h"
#include "mesh/joins/periodic.h"
#include "mesh/ranges.h"

#include <stdlib.h>
#include <strings.h>

typedef struct {
    const clb_mesh *mesh;
    const clb_setup *setup;
    Domain *domain;
    int *claims; /* by face: one more than the index of the named boundary there, or 0 */
    Boundary sides[SIDES];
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

static clb_status claim_range(const Claiming *c, int index, clb_range range)
{
    const FacePatch patch = patch_of_range(&c->mesh->blocks[range.block - 1], range);
    FOR_PATCH (face, patch) {
        int *claim = claim_on(c, face);
        if (*claim && *claim != index + 1) {
            clb_range shared = range_of_face(face);
            while (shared.last < range.last && claim[shared.last - shared.first] == *claim)
                shared.last++;
            return REFUSE_PART(c, index, "where",
                               "'%s' has two boundaries, %s and %s. Take it out of one of them.",
                               clb_range_text(shared).text, name_of(c, *claim - 1),
                               name_of(c, index));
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
        clb_range range;
        if (range_parse(c->mesh, &text, &range, c->error) != CLB_OK)
            return REFUSE_PART(c, index, "where", "%s: %s", part.name, c->error->message);
        TRY(claim_range(c, index, range));
    }
    for (int k = 0; !part.where && k < c->mesh->part_count; k++)
        if (strcasecmp(c->mesh->parts[k].name, part.name) == 0 && ++ranges)
            TRY(claim_range(c, index, c->mesh->parts[k].range));
    if (ranges == 0)
        return REFUSE_PART(
            c, index, "where",
            "%s: the mesh has no part of this name, so say where it is, as in: where = "
            "1 jmin 39:103.%s",
            part.name, names_of_parts(c->mesh).message);
    return CLB_OK;
}

/* A boundary on both faces of a join makes a plate without thickness. A wake cut is left out: a
 * `where` that covers it is far more often a slip. */
static clb_status check_joins(const Claiming *c)
{
    for (int n = 0; n < c->mesh->join_count; n++) {
        const Join *join = &c->mesh->joins[n];
        const clb_join shown = c->mesh->public_joins[n];
        const bool is_cut = join->a.block == join->b.block && join->a.side == join->b.side;
        FOR_PATCH (face, join->a) {
            const int here = *claim_on(c, face), there = *claim_on(c, face_across(join, face));
            if ((here || there) && (!here || !there || is_cut))
                return REFUSE_PART(c, max_int(here, there) - 1, "where",
                                   "%s: it covers the join of '%s' and '%s', which takes no "
                                   "boundary. `curvlb mesh` lists the free ranges.",
                                   name_of(c, max_int(here, there) - 1),
                                   clb_range_text(shown.a).text, clb_range_text(shown.b).text);
        }
    }
    return CLB_OK;
}

/* One periodic side is enough for both. Two boundaries on a lone block's seam cut it open. */
static clb_status settle_axis(Claiming *c, int axis)
{
    const bool alone = c->mesh->block_count == 1;
    const bool on_seam = alone && block_has_seam(c->mesh->blocks, axis);
    for (int end = 0; end < 2; end++) {
        const clb_side side = side_at(axis, !end), opposite = side_at(axis, end);
        Boundary *here = &c->sides[side], *other = &c->sides[opposite];
        if (other->kind == CLB_PERIODIC && here->kind == CLB_UNSET)
            here->kind = CLB_PERIODIC;
        if (alone && other->kind == CLB_PERIODIC && here->kind != CLB_PERIODIC)
            return REFUSE_PART(c, (int)side, "type",
                               "[%s] is periodic, so [%s] must be too. Change one of them.",
                               side_names[opposite], side_names[side]);
        if (on_seam && here->kind == CLB_UNSET && other->kind != CLB_UNSET)
            return REFUSE_PART(
                c, (int)opposite, "",
                "side %s is the O-grid's seam, which needs no section. Did you mean [%s]?",
                side_names[opposite], side_names[side_at(tangent_of(side), end)]);
        for (int k = 0; on_seam && here->kind != CLB_UNSET && here->kind != CLB_PERIODIC &&
                        k < faces_on(c->mesh->blocks, side);
             k++)
            c->domain->zones->faces[side][k].boundary = UNCLAIMED;
    }
    return CLB_OK;
}

static clb_status refuse_bare(const Claiming *c, FaceRef face)
{
    const Zone *zone = &c->domain->zones[face.block];
    const clb_side side = face.side;
    clb_range bare = range_of_face(face);
    while (bare.last <= faces_on(&zone->block, side) &&
           !claim_on(c, face)[bare.last - bare.first] &&
           zone->faces[side][bare.last - 1].boundary == UNCLAIMED)
        bare.last++;
    const char *name = NULL;
    for (const clb_part *p = c->mesh->parts; p && p < c->mesh->parts + c->mesh->part_count; p++)
        if (p->range.block == bare.block && p->range.side == side && p->range.first <= bare.first &&
            bare.first < p->range.last)
            name = p->name, bare.last = min_int(bare.last, p->range.last);
    const Point from = vertex_by_side(&zone->block, side, bare.first - 1, 0);
    const Point to = vertex_by_side(&zone->block, side, bare.last - 1, 0);
    blame(c->cause, "mesh", "");
    return FAIL(c->error, CLB_BAD_INPUT,
                "side %s of this mesh, from (%g, %g) to (%g, %g), has no boundary. Add a section "
                "[%s%s] with type = wall, slip, inlet, outlet, farfield or periodic. To name just "
                "this part of block %d, give [boundary.NAME] the line: where = %s",
                side_names[side], from.x, from.y, to.x, to.y, name ? "boundary." : "",
                name ? name : side_names[side], bare.block, clb_range_text(bare).text);
}

static clb_status cover_sides(const Claiming *c)
{
    FOR_FACES (at, c->domain->sides) {
        Face *face = face_at(c->domain, at);
        const int claim = *claim_on(c, at);
        if (!claim && face->boundary == UNCLAIMED && c->sides[at.side].kind == CLB_UNSET)
            return refuse_bare(c, at);
        if (claim || face->boundary == UNCLAIMED)
            *face = (Face){.boundary = claim ? claim - 1 : (int)at.side};
    }
    return CLB_OK;
}

static clb_status join_periodic(const Claiming *c)
{
    const int count = clb_setup_boundaries(c->setup);
    int *is_periodic = calloc((size_t)count, sizeof *is_periodic);
    for (int k = 0; is_periodic && k < count; k++)
        is_periodic[k] =
            (k < SIDES ? c->sides[k] : setup_boundary(c->setup, k)).kind == CLB_PERIODIC;
    clb_range lonely = {1, CLB_IMIN, 1, 2};
    const clb_status status =
        is_periodic ? domain_join_periodic(c->domain, is_periodic, &lonely) : CLB_NO_MEMORY;
    free(is_periodic);
    if (status != CLB_BAD_INPUT)
        return status == CLB_OK ? status : FAIL(c->error, status, "no memory for the joins.");
    const int index =
        c->domain->zones[lonely.block - 1].faces[lonely.side][lonely.first - 1].boundary;
    return REFUSE_PART(c, index, "type",
                       "%s: a periodic side must be a shifted or turned copy of the opposite one, "
                       "vertex for vertex, and '%s' has none.",
                       name_of(c, index), clb_range_text(lonely).text);
}

static clb_status claim_all(Claiming *c)
{
    for (int k = 0; k < clb_setup_boundaries(c->setup); k++) {
        const Boundary b = setup_boundary(c->setup, k);
        if (!isfinite(b.speed + b.velocity.x + b.velocity.y + b.pressure))
            return REFUSE_PART(c, k, "type", "%s: its speed or pressure is not a finite number.",
                               name_of(c, k));
        if (k >= SIDES)
            TRY(claim_part(c, k));
        else
            c->sides[k] = b;
    }
    TRY(check_joins(c));
    for (int axis = 0; axis < AXES; axis++)
        TRY(settle_axis(c, axis));
    TRY(cover_sides(c));
    TRY(join_periodic(c));
    domain_find_wraps(c->domain);
    return CLB_OK;
}

clb_status claim_faces(const clb_mesh *mesh, const clb_setup *setup, Domain *domain,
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
    if (!domain_of_mesh(domain, mesh) ||
        !(c.claims = calloc((size_t)domain->face_count, sizeof(int))))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the boundaries.");
    const clb_status status = claim_all(&c);
    free(c.claims);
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

/* Counts each boundary's ranges into next[], and lists them too unless `ranges` is NULL. */
static void scan_ranges(const Domain *domain, int *next, BoundaryRanges *ranges)
{
    for (int k = 0; k < domain->count * SIDES; k++) {
        const clb_side side = (clb_side)(k % SIDES);
        const Face *faces = domain->zones[k / SIDES].faces[side];
        const int count = faces_on(&domain->zones[k / SIDES].block, side);
        for (int start = 0, end = 1; start < count; start = end++) {
            while (end < count && faces[end].boundary == faces[start].boundary)
                end++;
            if (faces[start].boundary < 0)
                continue;
            const int n = next[faces[start].boundary]++;
            if (!ranges)
                continue;
            ranges->all[n] = (clb_range){k / SIDES + 1, side, start + 1, end + 1};
            ranges->patches[n] = patch_of_range(&domain->zones[k / SIDES].block, ranges->all[n]);
        }
    }
}

bool list_boundary_ranges(const Domain *domain, int boundaries, BoundaryRanges *ranges)
{
    int *first = ranges->first = calloc((size_t)boundaries + 2, sizeof(int));
    if (!first)
        return false;
    scan_ranges(domain, first + 2, NULL);
    for (int k = 2; k < boundaries + 2; k++)
        first[k] += first[k - 1];
    ranges->all = calloc((size_t)first[boundaries + 1] + 1, sizeof(clb_range));
    ranges->patches = calloc((size_t)first[boundaries + 1] + 1, sizeof(FacePatch));
    if (!ranges->all || !ranges->patches)
        return false;
    scan_ranges(domain, first + 1, ranges);
    return true;
}
