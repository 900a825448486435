/* A boundary's faces: their shape, and the stresses on them. */
#include "mesh/ranges.h"
#include "mesh/space/turning.h"
#include "solver/solver.h"

/* None for an unknown name. */
static FacePatches patches_named(const clb_solver *solver, const char *name)
{
    const int index = setup_boundary_named(solver->setup, name);
    return index < 0 ? (FacePatches){solver->ranges.patches, 0} : patches_of(solver, index);
}

int clb_boundary_ranges(const clb_solver *solver, const char *name, const clb_range **ranges)
{
    const FacePatches patches = patches_named(solver, name);
    *ranges = solver->ranges.all + (patches.all - solver->ranges.patches);
    return is_3d(solver) ? 0 : patches.count;
}

int clb_boundary_patch_count(const clb_solver *solver, const char *name)
{
    return patches_named(solver, name).count;
}

clb_status clb_get_boundary_patch(const clb_solver *solver, const char *name, int index,
                                  clb_patch *patch, clb_error *error)
{
    const FacePatches patches = patches_named(solver, name);
    TRY(patch_check_size(patch, error));
    if (index < 0 || index >= patches.count)
        return FAIL(error, CLB_BAD_INPUT, "there is no patch %d: that boundary has %d.", index,
                    patches.count);
    *patch = patch_shown(is_3d(solver), patch_as_given(solver->domain, patches.all[index]));
    return CLB_OK;
}

int clb_boundary_faces(const clb_solver *solver, const char *name)
{
    return faces_in(patches_named(solver, name));
}

double clb_boundary_area(const clb_solver *solver, const char *name)
{
    const int index = setup_boundary_named(solver->setup, name);
    return index < 0 ? 0 : solver->surfaces[index].area;
}

double clb_boundary_length(const clb_solver *solver, const char *name)
{
    return is_3d(solver) ? 0 : clb_boundary_area(solver, name);
}

enum { CENTRE, NORMAL, AREA, CORNERS, INDEX, PRESSURE, SHEAR, Y_PLUS, FACE_FIELDS };
static const char *const names[FACE_FIELDS] = {"centre", "normal",   "area",  "corners",
                                               "index",  "pressure", "shear", "y_plus"};

int clb_face_field_components(const clb_solver *solver, const char *name)
{
    const int axes = solver->info.dimensions;
    const int counts[FACE_FIELDS] = {axes,     axes, 1,    2 * (axes - 1) * axes,
                                     2 + axes, 1,    axes, solver->type->eddies != NULL};
    int field = 0;
    return name_find("field", name, names, FACE_FIELDS, &field, NULL) == CLB_OK ? counts[field] : 0;
}

/* Returns where the next face's numbers go. */
static double *put_face(const clb_solver *solver, int field, FaceRef at, const Surface *surface,
                        int n, double *values)
{
    const int axes = solver->info.dimensions;
    const SurfaceFace *face = &surface->faces[n];
    if (field == CENTRE || field == NORMAL)
        return put_vector(values, field == CENTRE ? face->middle : face->normal, axes);
    if (field == AREA) {
        *values++ = face->area;
    } else if (field == CORNERS) {
        const Vec3 *c = face->corners;
        const Vec3 across = vec3_cross(vec3_minus(c[2], c[0]), vec3_minus(c[3], c[1]));
        const bool backward = axes == 3 && vec3_dot(across, face->normal) < 0;
        for (int k = 0; k < 2 * (axes - 1); k++)
            values = put_vector(values, c[backward ? 3 - k : k], axes);
    } else if (field == Y_PLUS) {
        *values++ = solver->type->eddies->y_plus(solver, at);
    } else if (field == INDEX) {
        *values++ = at.block + 1;
        *values++ = at.side;
        for (int m = 0; m < axes; m++)
            *values++ = at.cell.at[m];
    } else {
        const Vec3 stress = vec3_scaled(1 / face->area, solver_face_load(solver, surface, n).force);
        const double pressure = -vec3_dot(stress, face->normal);
        if (field == SHEAR)
            return put_vector(values, vec3_plus(stress, vec3_scaled(pressure, face->normal)), axes);
        *values++ = pressure;
    }
    return values;
}

clb_status clb_get_face_field(clb_solver *solver, const char *boundary, const char *name,
                              double *values, clb_error *error)
{
    int field = 0, index = 0, n = 0;
    TRY(name_find("field", name, names, FACE_FIELDS, &field, error));
    TRY(solver_find_boundary(solver, boundary, &index, error));
    if (!values)
        return FAIL(error, CLB_BAD_INPUT, "the array for the faces is NULL.");
    if (field == Y_PLUS && !solver->type->eddies)
        return FAIL(error, CLB_BAD_INPUT, "only Newton's method gives y_plus.");
    const Surface *surface = &solver->surfaces[index];
    if (field >= PRESSURE)
        TRY(solver_read_wall(solver, boundary, &surface, error));
    const FacePatches patches = patches_of(solver, index);
    for (const FacePatch *patch = patches.all; patch < patches.all + patches.count; patch++) {
        const FacePatch given = patch_as_given(solver->domain, *patch);
        FOR_PATCH (at, given) {
            const Index cell = index_turned(&solver->domain->zones[at.block], at.cell);
            values = put_face(solver, field, at, surface, n + (int)box_number(patch->cells, cell),
                              values);
        }
        n += (int)box_count(patch->cells);
    }
    return CLB_OK;
}

clb_status clb_get_boundary_faces(clb_solver *solver, const char *name, clb_face *faces,
                                  clb_error *error)
{
    TRY(solver_needs_plane(solver, "a clb_face", "clb_get_face_field", error));
    const Surface *surface = NULL;
    TRY(solver_read_wall(solver, name, &surface, error));
    for (int n = 0; n < surface->count; n++) {
        const SurfaceFace *face = &surface->faces[n];
        const Vec3 force = solver_face_load(solver, surface, n).force;
        const Vec3 tangent = vec3_unit(vec3_minus(face->corners[1], face->corners[0]));
        faces[n] = (clb_face){face->middle.x, face->middle.y, face->area,
                              -vec3_dot(force, face->normal) / face->area,
                              vec3_dot(force, tangent) / face->area};
    }
    return CLB_OK;
}
