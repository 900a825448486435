#include "mesh/face_runs.h"

#include <stdlib.h>

static StretchFace face_of_spot(Spot spot, clb_side side)
{
    const int tangent = 1 - axis_of(side);
    return (StretchFace){spot.block, spot.at[spot.turn.axis[tangent]],
                         side_faced(spot, axis_of(side), is_low(side) ? -1 : 1),
                         spot.turn.sign[tangent] < 0};
}

const Face *boundary_past(const Domain *domain, Spot spot, clb_side side, int way)
{
    const int axis = axis_of(side), outward = is_low(side) ? -1 : 1;
    const Fan fan = axis == AXIS_I ? domain_fan(domain, spot, outward, way)
                                   : domain_fan(domain, spot, way, outward);
    return fan.ends[1 - axis].face;
}

/* Moves on if the next face is of the same family, and is not `stop`. */
static bool advance(const Domain *domain, const int *family, Spot *spot, clb_side side, int way,
                    const Face *stop)
{
    Spot next = *spot;
    const Face *face = domain_follow(domain, &next, side, way);
    if (!face || face == stop || family[face->boundary] != family[stop->boundary])
        return false;
    *spot = next;
    return true;
}

static void trace(const Domain *domain, const int *family, StretchFace seed, Stretch *stretch)
{
    Spot spot = spot_by_side(domain, seed.block, seed.side, seed.along);
    while (advance(domain, family, &spot, seed.side, -1, face_in(domain, seed)))
        continue;
    const Face *first = face_in(domain, face_of_spot(spot, seed.side));
    stretch->before = boundary_past(domain, spot, seed.side, -1);
    stretch->count = 0;
    do
        stretch->faces[stretch->count++] = face_of_spot(spot, seed.side);
    while (advance(domain, family, &spot, seed.side, 1, first));
    stretch->after = boundary_past(domain, spot, seed.side, 1);
    if (stretch->after == first)
        stretch->before = stretch->after = NULL;
}

bool domain_visit_stretches(const Domain *domain, const int *family, StretchVisitor *visit,
                            void *context)
{
    Stretch stretch = {.faces = malloc((size_t)domain->face_count * sizeof(StretchFace))};
    bool *seen = calloc((size_t)domain->face_count, sizeof *seen);
    bool going = stretch.faces && seen;
    for (int k = 0; going && k < domain->count * SIDES; k++) {
        StretchFace seed = {.block = k / SIDES, .side = (clb_side)(k % SIDES)};
        for (; going && seed.along < faces_on(&domain->sheets[seed.block].block, seed.side);
             seed.along++) {
            const Face *face = face_in(domain, seed);
            if (face->boundary < 0 || family[face->boundary] <= 0 || seen[face - domain->faces])
                continue;
            trace(domain, family, seed, &stretch);
            for (int n = 0; n < stretch.count; n++)
                seen[face_in(domain, stretch.faces[n]) - domain->faces] = true;
            going = visit(context, &stretch);
        }
    }
    free(stretch.faces);
    free(seen);
    return going;
}
