#include "mesh/joins/periodic.h"

#include "mesh/face_runs.h"

#include <stdlib.h>
#include <string.h>

static const double share_of_a_cell = 1e-2;

/* `motion` carries `a` onto `b`. */
static bool join(Domain *domain, const FaceRun *a, const FaceRun *b, bool opposed, Motion motion)
{
    const int forth = domain_add_motion(domain, motion);
    const int back = domain_add_motion(domain, reversed(motion));
    for (int k = 0; k < a->count && forth >= 0 && back >= 0; k++) {
        const RunFace here = a->faces[k], there = b->faces[opposed ? a->count - 1 - k : k];
        const bool flips = (here.backward != there.backward) != opposed;
        *face_in(domain, here) =
            (Face){JOINED, there.block, there.along, there.side, flips, .motion = back};
        *face_in(domain, there) =
            (Face){JOINED, here.block, here.along, here.side, flips, .motion = forth};
    }
    return forth >= 0 && back >= 0;
}

static bool fills_side(const Zone *zone, clb_side side, const int *is_periodic)
{
    for (int along = 0; along < faces_on(&zone->block, side); along++)
        if (zone->faces[side][along].boundary < 0 ||
            !is_periodic[zone->faces[side][along].boundary])
            return false;
    return true;
}

static bool wrap_block(Domain *domain, int b, int axis, const int *is_periodic)
{
    const Zone *zone = &domain->zones[b];
    const clb_side low = side_at(axis, true), high = side_at(axis, false);
    const Range rows = {0, zone->block.cells[AXIS_I]}; /* every rank holds the sides */
    Motion period;
    if (!fills_side(zone, low, is_periodic) || !fills_side(zone, high, is_periodic) ||
        !motion_find(&zone->block, NULL, rows, axis, zone->block.cells[axis], share_of_a_cell,
                     &period))
        return true;
    const int forth = domain_add_motion(domain, period);
    const int back = domain_add_motion(domain, reversed(period));
    for (int along = 0; along < faces_on(&zone->block, low); along++) {
        zone->faces[low][along] = (Face){JOINED, b, along, high, false, .motion = back};
        zone->faces[high][along] = (Face){JOINED, b, along, low, false, .motion = forth};
    }
    return forth >= 0 && back >= 0;
}

static Point normal_of(const Domain *domain, RunFace face)
{
    return inward_normal(&domain->zones[face.block].block, face.side, face.along);
}

/* The motion that carries one onto the other with the fluid on its far side, if there is one. */
static bool fit(const Domain *domain, const FaceRun *a, const FaceRun *b, bool opposed,
                bool rotates, Motion *motion)
{
    const int n = a->count;
    const Point from = face_run_vertex(domain, a, 0),
                to = face_run_vertex(domain, b, opposed ? n : 0);
    const Point before = minus(face_run_vertex(domain, a, n), from);
    const Point after = minus(face_run_vertex(domain, b, opposed ? 0 : n), to);
    *motion =
        (Motion){from, to,
                 rotates ? unit((Point){dot(before, after), cross(before, after)}) : (Point){1, 0}};
    for (int k = 1; k <= n; k++) {
        const Point here = face_run_vertex(domain, a, k);
        const Point miss =
            minus(moved(*motion, here), face_run_vertex(domain, b, opposed ? n - k : k));
        if (!(norm(miss) <= share_of_a_cell * norm(minus(here, face_run_vertex(domain, a, k - 1)))))
            return false;
    }
    return dot(rotated(motion->rotation, normal_of(domain, a->faces[0])),
               normal_of(domain, b->faces[opposed ? n - 1 : 0])) < 0;
}

typedef struct {
    FaceRun *all;
    int count;
} FaceRuns;

static bool keep(void *context, const FaceRun *face_run)
{
    FaceRuns *kept = context;
    const size_t bytes = (size_t)face_run->count * sizeof(RunFace);
    FaceRun *more = realloc(kept->all, ((size_t)kept->count + 1) * sizeof *more);
    kept->all = more ? more : kept->all;
    RunFace *faces = more ? malloc(bytes) : NULL;
    if (faces)
        more[kept->count++] =
            (FaceRun){.faces = memcpy(faces, face_run->faces, bytes), .count = face_run->count};
    return faces;
}

static bool is_open(const Domain *domain, const FaceRun *face_run)
{
    return face_in(domain, face_run->faces[0])->boundary != JOINED;
}

/* Shifts come first, since a square box's sides could be rotated onto each other too. */
static clb_status pair_face_runs(Domain *domain, FaceRuns kept, clb_range *lonely)
{
    const FaceRun *end = kept.all + kept.count;
    for (int rotates = 0; rotates < 2; rotates++)
        for (const FaceRun *a = kept.all; a < end; a++)
            for (const FaceRun *b = a + 1; b < end; b++)
                for (int opposed = 0; opposed < 2; opposed++) {
                    Motion motion;
                    if (a->count == b->count && is_open(domain, a) && is_open(domain, b) &&
                        fit(domain, a, b, opposed, rotates, &motion) &&
                        !join(domain, a, b, opposed, motion))
                        return CLB_NO_MEMORY;
                }
    for (const FaceRun *a = kept.all; a < end; a++) {
        if (!is_open(domain, a))
            continue;
        const RunFace first = a->faces[0];
        *lonely = (clb_range){first.block + 1, first.side, first.along + 1, first.along + 2};
        for (int k = 1; k < a->count && a->faces[k].block == first.block; k++) {
            lonely->first = min_int(lonely->first, a->faces[k].along + 1);
            lonely->last = max_int(lonely->last, a->faces[k].along + 2);
        }
        return CLB_BAD_INPUT;
    }
    return CLB_OK;
}

clb_status domain_join_periodic(Domain *domain, const int *is_periodic, clb_range *lonely)
{
    for (int k = 0; k < domain->count * AXES; k++)
        if (!wrap_block(domain, k / AXES, k % AXES, is_periodic))
            return CLB_NO_MEMORY;
    FaceRuns kept = {0};
    clb_status status =
        domain_visit_face_runs(domain, is_periodic, keep, &kept) ? CLB_OK : CLB_NO_MEMORY;
    if (status == CLB_OK && kept.count > 0)
        status = pair_face_runs(domain, kept, lonely);
    for (int k = 0; k < kept.count; k++)
        free(kept.all[k].faces);
    free(kept.all);
    return status;
}
