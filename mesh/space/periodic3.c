/* The periodic faces fall into smooth sheets, however the mesh is cut. Sheets are then paired. */
#include "mesh/space/periodic3.h"

#include "mesh/crossing.h"
#include "mesh/space/face_tree.h"
#include "mesh/space/mirrors.h"

#include <stdlib.h>

typedef struct {
    const FaceRef *faces;
    int count;
    Vec3 centroid, normal; /* the mean normal, which points into the fluid */
    Vec3 arm;              /* from the centroid to the farthest vertex */
    double least_size;     /* of its faces */
} Sheet;

typedef struct {
    Domain *domain;
    const int *is_periodic;
    FaceTree tree;
    FaceRef *faces; /* sheet after sheet */
    int *sheet_of;  /* by face: one more than its sheet's number, or 0 */
    Sheet *sheets;
    int count;
} Sheets;

static bool is_unsorted(const Sheets *all, FaceRef face)
{
    const int boundary = face_at(all->domain, face)->boundary;
    return boundary >= 0 && all->is_periodic[boundary] &&
           !all->sheet_of[label_of(all->domain, face)];
}

/* Returns how many faces the sheet of faces[0] has, and lists them. */
static int flood(const Sheets *all, FaceRef *faces)
{
    const double smooth = cos(50 * M_PI / 180);
    int count = 1;
    all->sheet_of[label_of(all->domain, faces[0])] = all->count + 1;
    for (int k = 0; k < count; k++) {
        const Vec3 own = face_shape3(all->domain, faces[k]).normal;
        for (int n = 0; n < 4; n++) {
            FaceRef next;
            Vec3 normal;
            if (face_beside(all->domain, faces[k], tangent_axis(faces[k].side, n / 2),
                            n % 2 ? 1 : -1, &next, &normal) &&
                is_unsorted(all, next) && vec3_dot(own, normal) > smooth) {
                all->sheet_of[label_of(all->domain, next)] = all->count + 1;
                faces[count++] = next;
            }
        }
    }
    return count;
}

static Vec3 arm_to(const Domain *domain, const Sheet *sheet, int corner)
{
    const FaceRef face = sheet->faces[corner / 4];
    return vec3_minus(*point_at(&domain->zones[face.block].block, corner_of(face, corner % 4)),
                      sheet->centroid);
}

static Sheet measured(const Domain *domain, const FaceRef *faces, int count)
{
    Sheet sheet = {faces, count, .least_size = INFINITY};
    for (int k = 0; k < count; k++) { /* a running mean loses fewer digits than a sum */
        const FaceShape3 shape = face_shape3(domain, faces[k]);
        sheet.centroid = vec3_blend(sheet.centroid, shape.middle, 1.0 / (k + 1));
        sheet.normal = vec3_plus(sheet.normal, vec3_scaled(shape.area, shape.normal));
        sheet.least_size = fmin(sheet.least_size, face_size(domain, faces[k]));
    }
    sheet.normal = vec3_unit(sheet.normal);
    for (int corner = 0; corner < 4 * count; corner++)
        if (vec3_norm(arm_to(domain, &sheet, corner)) > vec3_norm(sheet.arm))
            sheet.arm = arm_to(domain, &sheet, corner);
    return sheet;
}

static bool find_sheets(Sheets *all)
{
    FaceRef *next = all->faces;
    FOR_FACES (face, all->domain->sides) {
        if (!is_unsorted(all, face))
            continue;
        Sheet *more = realloc(all->sheets, ((size_t)all->count + 1) * sizeof *more);
        if (!more)
            return false;
        all->sheets = more;
        *next = face;
        const int count = flood(all, next);
        more[all->count++] = measured(all->domain, next, count);
        next += count;
    }
    return true;
}

static bool carries(const Sheets *all, const Sheet *a, const Sheet *b, Motion3 motion)
{
    for (int k = 0; k < a->count; k++) {
        FaceMatch match;
        if (!face_tree_match(&all->tree, a->faces[k], motion, &match) ||
            all->sheet_of[label_of(all->domain, match.face)] != b - all->sheets + 1)
            return false;
    }
    return true;
}

/* The part of `arm` that is square to the unit vector `axis`. */
static Vec3 square_to(Vec3 axis, Vec3 arm)
{
    return vec3_minus(arm, vec3_scaled(vec3_dot(arm, axis), axis));
}

/* Turns `from` onto `to` about `axis`, to which both are square. */
static Rotation rotation_between(Vec3 axis, Vec3 from, Vec3 to)
{
    return rotation_about(axis, atan2(vec3_triple(vec3_unit(axis), from, to), vec3_dot(from, to)));
}

/* Turns a's normal against b's, and then a's arm onto the given one. */
static Rotation rotation_onto(const Sheet *a, const Sheet *b, Vec3 arm)
{
    const Vec3 target = vec3_scaled(-1, b->normal);
    Vec3 hinge = vec3_cross(a->normal, target);
    hinge = square_to(a->normal, vec3_norm(hinge) > 1e-14 ? hinge : a->arm);
    const Rotation tilt = rotation_between(hinge, a->normal, target);
    const Rotation spin =
        rotation_between(target, square_to(target, rotated3(tilt, a->arm)), square_to(target, arm));
    return rotation_after(spin, tilt);
}

typedef struct {
    const Sheet *sheet; /* or NULL */
    Motion3 motion;
} Pairing;

/* A symmetric sheet fits in several ways. The one meant turns least, slides least along the axis of
 * its turn, which settles a half turn, and then is the nearest. */
static bool is_better(Motion3 motion, const Pairing *best)
{
    const double round_off = 1e-4;
    if (!best->sheet)
        return true;
    const double gain = fabs(motion.rotation.w) - fabs(best->motion.rotation.w);
    if (fabs(gain) > round_off)
        return gain > 0;
    const Vec3 step = vec3_minus(motion.to, motion.from),
               held = vec3_minus(best->motion.to, best->motion.from);
    const double slide =
        fabs(vec3_dot(step, motion.rotation.v)) - fabs(vec3_dot(held, best->motion.rotation.v));
    if (fabs(slide) > round_off * vec3_norm(held))
        return slide < 0;
    return vec3_norm(step) < (1 - round_off) * vec3_norm(held);
}

static void try_sheet(const Sheets *all, const Sheet *a, const Sheet *b, bool turns, Pairing *best)
{
    const double reach = vec3_norm(a->arm);
    Motion3 motion = {a->centroid, b->centroid, no_rotation()};
    for (int corner = 0; corner < (turns ? 4 * b->count : 1); corner++) {
        if (turns) {
            const Vec3 arm = arm_to(all->domain, b, corner);
            if (!(fabs(vec3_norm(arm) - reach) <= 0.3 * a->least_size + 1e-5 * reach))
                continue;
            motion.rotation = rotation_onto(a, b, arm);
        }
        if (is_better(motion, best) && carries(all, a, b, motion))
            *best = (Pairing){b, motion};
    }
}

static bool join_sheets(Sheets *all, const Sheet *a, Motion3 motion)
{
    const int forth = domain_add_motion3(all->domain, motion);
    const int back = domain_add_motion3(all->domain, reversed3(motion));
    for (int k = 0; k < a->count && forth >= 0 && back >= 0; k++) {
        FaceMatch match;
        if (face_tree_match(&all->tree, a->faces[k], motion, &match))
            domain_join_faces(all->domain, a->faces[k], match.face, match.orientation, back, forth);
    }
    return forth >= 0 && back >= 0;
}

static bool is_open(const Sheets *all, const Sheet *sheet)
{
    return face_at(all->domain, sheet->faces[0])->boundary != JOINED;
}

/* Shifts come first, since a cube's sides could be turned onto each other too. */
static bool pair_sheets(Sheets *all)
{
    const Sheet *end = all->sheets + all->count;
    for (int turns = 0; turns < 2; turns++)
        for (const Sheet *a = all->sheets; a < end; a++) {
            Pairing best = {0};
            for (const Sheet *b = a + 1; b < end && is_open(all, a); b++)
                if (b->count == a->count && is_open(all, b))
                    try_sheet(all, a, b, turns, &best);
            if (best.sheet && !join_sheets(all, a, best.motion))
                return false;
        }
    return true;
}

static bool is_left_open(const void *context, FaceRef face)
{
    const Sheets *all = context;
    return all->sheet_of[label_of(all->domain, face)] &&
           face_at(all->domain, face)->boundary != JOINED;
}

static clb_status join_all(Sheets *all, FacePatch *lonely)
{
    if (!all->faces || !all->sheet_of || !find_sheets(all) || (all->count && !pair_sheets(all)))
        return CLB_NO_MEMORY;
    FOR_FACES (face, all->domain->sides)
        if (is_left_open(all, face)) {
            *lonely = patch_grown(all->domain, face, is_left_open, all);
            return CLB_BAD_INPUT;
        }
    return CLB_OK;
}

clb_status domain_join_periodic3(Domain *domain, const int *is_periodic, FacePatch *lonely)
{
    Sheets all = {.domain = domain, .is_periodic = is_periodic};
    if (!face_tree_build(&all.tree, domain, is_periodic))
        return CLB_NO_MEMORY;
    all.faces = calloc((size_t)all.tree.count + 1, sizeof *all.faces);
    all.sheet_of = calloc((size_t)domain->face_count, sizeof *all.sheet_of);
    const clb_status status = join_all(&all, lonely);
    free(all.tree.nodes);
    free(all.faces);
    free(all.sheet_of);
    free(all.sheets);
    return status;
}
