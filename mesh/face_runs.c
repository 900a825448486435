#include "mesh/face_runs.h"

#include <stdlib.h>

static RunFace face_of_ref(CellRef ref, clb_side side)
{
    const int tangent = tangent_of(side);
    return (RunFace){ref.block, ref.at[ref.orientation.axis[tangent]],
                     side_faced(ref, axis_of(side), outward_of(side)),
                     ref.orientation.sign[tangent] < 0};
}

const Face *boundary_past(const Domain *domain, CellRef ref, clb_side side, int way)
{
    return star_by_side(domain, ref, side, way).ends[tangent_of(side)].face;
}

/* Moves on if the next face is of the same family, and is not `stop`. */
static bool advance(const Domain *domain, const int *family, CellRef *ref, clb_side side, int way,
                    const Face *stop)
{
    CellRef next = *ref;
    const Face *face = domain_follow(domain, &next, side, way);
    if (!face || face == stop || family[face->boundary] != family[stop->boundary])
        return false;
    *ref = next;
    return true;
}

static void trace(const Domain *domain, const int *family, FaceRef seed, FaceRun *face_run)
{
    CellRef ref = ref_at(seed.block, seed.cell);
    while (advance(domain, family, &ref, seed.side, -1, face_at(domain, seed)))
        continue;
    const Face *first = face_in(domain, face_of_ref(ref, seed.side));
    face_run->before = boundary_past(domain, ref, seed.side, -1);
    face_run->count = 0;
    do
        face_run->faces[face_run->count++] = face_of_ref(ref, seed.side);
    while (advance(domain, family, &ref, seed.side, 1, first));
    face_run->after = boundary_past(domain, ref, seed.side, 1);
    if (face_run->after == first)
        face_run->before = face_run->after = NULL;
}

bool domain_visit_face_runs(const Domain *domain, const int *family, FaceRunVisitor *visit,
                            void *context)
{
    FaceRun face_run = {.faces = malloc((size_t)domain->face_count * sizeof(RunFace))};
    bool *seen = calloc((size_t)domain->face_count, sizeof *seen);
    bool going = face_run.faces && seen;
    FOR_FACES (at, domain->sides) {
        const Face *face = face_at(domain, at);
        if (!going || face->boundary < 0 || family[face->boundary] <= 0 ||
            seen[face - domain->faces])
            continue;
        trace(domain, family, at, &face_run);
        for (int n = 0; n < face_run.count; n++)
            seen[face_in(domain, face_run.faces[n]) - domain->faces] = true;
        going = visit(context, &face_run);
    }
    free(face_run.faces);
    free(seen);
    return going;
}
