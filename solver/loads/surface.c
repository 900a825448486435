#include "solver/loads/surface.h"

#include <stdlib.h>

SurfaceFace surface_face(const Domain *domain, FaceRef face)
{
    if (domain->is_3d) {
        const FaceShape3 shape = face_shape3(domain, face);
        const Vec3 *c = shape.corners;
        return (SurfaceFace){{c[0], c[1], c[3], c[2]}, shape.middle, shape.normal, shape.area};
    }
    const FaceShape line = face_shape(domain, face);
    return (SurfaceFace){{vec3_of(line.from), vec3_of(line.to)},
                         vec3_of(line.middle),
                         vec3_of(line.normal),
                         line.length};
}

bool surface_init(Surface *surface, const Domain *domain, FacePatches patches)
{
    const size_t room = (size_t)faces_in(patches) + 1;
    *surface = (Surface){.faces = calloc(room, sizeof *surface->faces),
                         .forces = calloc(room, sizeof *surface->forces),
                         .excess = calloc(room, sizeof *surface->excess)};
    if (!surface->faces || !surface->forces || !surface->excess)
        return false;
    FOR_FACES (face, patches) {
        if (owns_row(domain, face.block, face.cell.at[AXIS_I]))
            surface->faces[surface->count] = surface_face(domain, face);
        surface->count++;
    }
    clb_team_combine(team_of(domain), CLB_OR, surface->faces,
                     surface->count * (int64_t)(sizeof(SurfaceFace) / sizeof(double)));
    for (int n = 0; n < surface->count; n++)
        surface->area += surface->faces[n].area;
    return true;
}

void surface_free(Surface *surface)
{
    free(surface->faces);
    free(surface->forces);
    free(surface->excess);
    *surface = (Surface){0};
}

ptrdiff_t place_among(FacePatches patches, FaceRef face)
{
    ptrdiff_t before = 0;
    for (const FacePatch *patch = patches.all; patch < patches.all + patches.count; patch++) {
        bool holds = patch->block == face.block && patch->side == face.side;
        for (int m = 0; m < INDICES; m++)
            holds &= face.cell.at[m] >= patch->cells.begin.at[m] &&
                     face.cell.at[m] < patch->cells.end.at[m];
        if (holds)
            return before + box_number(patch->cells, face.cell);
        before += box_count(patch->cells);
    }
    return -1;
}
