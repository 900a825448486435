#include "solver/boundary_ranges.h"

#include "base/error.h"
#include "mesh/periodic.h"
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

static int *claims_on(const Claiming *c, int block, clb_side side)
{
    return c->claims + (c->domain->zones[block].faces[side] - c->domain->faces);
}

#define REFUSE_PART(c, index, key, ...)                                                            \
    (blame((c)->cause, key, name_of(c, index)), FAIL((c)->error, CLB_BAD_INPUT, __VA_ARGS__))

static clb_status claim_range(const Claiming *c, int index, clb_range range)
{
    int *claims = claims_on(c, range.block - 1, range.side);
    for (int k = range.first - 1; k < range.last - 1; k++) {
        if (claims[k] && claims[k] != index + 1) {
            clb_range shared = {range.block, range.side, k + 1, k + 2};
            while (shared.last < range.last && claims[shared.last - 1] == claims[k])
                shared.last++;
            return REFUSE_PART(c, index, "where",
                               "'%s' has two boundaries, %s and %s. Take it out of one of them.",
                               clb_range_text(shared).text, name_of(c, claims[k] - 1),
                               name_of(c, index));
        }
        claims[k] = index + 1;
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
    for (const clb_join *join = c->mesh->joins; join < c->mesh->joins + c->mesh->join_count;
         join++) {
        const clb_range a = join->a;
        for (int k = a.first - 1; k < a.last - 1; k++) {
            const Face *face = &c->domain->zones[a.block - 1].faces[a.side][k];
            const int here = claims_on(c, a.block - 1, a.side)[k];
            const int there = claims_on(c, face->block, face->side)[face->along];
            const bool is_cut = a.block == join->b.block && a.side == join->b.side;
            if ((here || there) && (!here || !there || is_cut))
                return REFUSE_PART(c, max_int(here, there) - 1, "where",
                                   "%s: it covers the join of '%s' and '%s', which takes no "
                                   "boundary. `curvlb mesh` lists the free ranges.",
                                   name_of(c, max_int(here, there) - 1), clb_range_text(a).text,
                                   clb_range_text(join->b).text);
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
                side_names[opposite], side_names[side_at(1 - axis, end)]);
        for (int k = 0; on_seam && here->kind != CLB_UNSET && here->kind != CLB_PERIODIC &&
                        k < c->mesh->blocks->cells[1 - axis];
             k++)
            c->domain->zones->faces[side][k].boundary = UNCLAIMED;
    }
    return CLB_OK;
}

static clb_status refuse_bare(const Claiming *c, int block, clb_side side, int along)
{
    const Zone *zone = &c->domain->zones[block];
    clb_range bare = {block + 1, side, along + 1, along + 2};
    while (bare.last <= faces_on(&zone->block, side) && !claims_on(c, block, side)[bare.last - 1] &&
           zone->faces[side][bare.last - 1].boundary == UNCLAIMED)
        bare.last++;
    const char *name = NULL;
    for (const clb_part *p = c->mesh->parts; p && p < c->mesh->parts + c->mesh->part_count; p++)
        if (p->range.block == bare.block && p->range.side == side && p->range.first <= bare.first &&
            bare.first < p->range.last)
            name = p->name, bare.last = min_int(bare.last, p->range.last);
    const Point from = vertex_by_side(&zone->block, side, along, 0);
    const Point to = vertex_by_side(&zone->block, side, bare.last - 1, 0);
    blame(c->cause, "mesh", "");
    return FAIL(c->error, CLB_BAD_INPUT,
                "side %s of this mesh, from (%g, %g) to (%g, %g), has no boundary. Add a section "
                "[%s%s] with type = wall, slip, inlet, outlet, farfield or periodic. To name just "
                "this part of block %d, give [boundary.NAME] the line: where = %s",
                side_names[side], from.x, from.y, to.x, to.y, name ? "boundary." : "",
                name ? name : side_names[side], bare.block, clb_range_text(bare).text);
}

static clb_status cover_side(const Claiming *c, int block, clb_side side)
{
    const Zone *zone = &c->domain->zones[block];
    const int *claims = claims_on(c, block, side);
    for (int k = 0; k < faces_on(&zone->block, side); k++) {
        Face *face = &zone->faces[side][k];
        if (!claims[k] && face->boundary == UNCLAIMED && c->sides[side].kind == CLB_UNSET)
            return refuse_bare(c, block, side, k);
        if (claims[k] || face->boundary == UNCLAIMED)
            *face = (Face){.boundary = claims[k] ? claims[k] - 1 : (int)side};
    }
    return CLB_OK;
}

static clb_status join_periodic(const Claiming *c)
{
    const int count = clb_setup_boundaries(c->setup);
    int *is_periodic = calloc((size_t)count, sizeof *is_periodic);
    for (int k = 0; is_periodic && k < count; k++)
        is_periodic[k] =
            (k < SIDES ? c->sides[k] : clb_setup_boundary_at(c->setup, k).boundary).kind ==
            CLB_PERIODIC;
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
        const Boundary b = clb_setup_boundary_at(c->setup, k).boundary;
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
    for (int k = 0; k < c->domain->count * SIDES; k++)
        TRY(cover_side(c, k / SIDES, (clb_side)(k % SIDES)));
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

/* Counts each boundary's ranges into next[], and lists them too if there is an array. */
static void scan_ranges(const Domain *domain, int *next, clb_range *all)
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
            if (all)
                all[next[faces[start].boundary]] =
                    (clb_range){k / SIDES + 1, side, start + 1, end + 1};
            next[faces[start].boundary]++;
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
    if (!(ranges->all = calloc((size_t)first[boundaries + 1] + 1, sizeof(clb_range))))
        return false;
    scan_ranges(domain, first + 1, ranges->all);
    return true;
}
