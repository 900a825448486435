#include "io/fields/cgns_flow.h"
#include "io/fields/field_rows.h"

#include <cgnslib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void corners_of(const clb_patch *patch, int axes, cgsize_t corners[2 * INDICES])
{
    for (int m = 0; m < axes; m++)
        corners[m] = patch->first[m], corners[axes + m] = patch->last[m];
}

/* The two halves of a join follow each other in the mesh's list. */
static bool put_half_of_join(int file, const clb_mesh *mesh, int number)
{
    clb_patch here = {.size = sizeof here}, there = here;
    if (clb_mesh_get_patch(mesh, CLB_JOIN_PATCHES, number, &here, NULL) != CLB_OK ||
        clb_mesh_get_patch(mesh, CLB_JOIN_PATCHES, number ^ 1, &there, NULL) != CLB_OK)
        return false;
    cgsize_t own[2 * INDICES], donor[2 * INDICES];
    corners_of(&here, clb_mesh_dimensions(mesh), own);
    corners_of(&there, clb_mesh_dimensions(mesh), donor);
    char name[NAME_BYTES];
    snprintf(name, sizeof name, "join%d", number + 1);
    int made;
    return !cg_1to1_write(file, BASE, here.block, name, cgns_zone_name(there.block).text, own,
                          donor, here.transform, &made);
}

/* A name that is too long for CGNS ends in the boundary's number, so that no two are alike. */
static clb_text family_name(const char *boundary, int number)
{
    clb_text name;
    if (strlen(boundary) < NAME_BYTES)
        snprintf(name.text, sizeof name.text, "%s", boundary);
    else
        snprintf(name.text, sizeof name.text, "%.24s-%d", boundary, number);
    return name;
}

static CGNS_ENUMT(BCType_t) type_of(clb_boundary_kind kind)
{
    if (clb_kind_has(kind, CLB_IS_SOLID))
        return clb_kind_has(kind, CLB_FIXES_VELOCITY) ? CGNS_ENUMV(BCWallViscous)
                                                      : CGNS_ENUMV(BCWallInviscid);
    if (clb_kind_has(kind, CLB_HOLDS_FREE_STREAM))
        return CGNS_ENUMV(BCFarfield);
    if (clb_kind_has(kind, CLB_FEEDS_FLOW))
        return CGNS_ENUMV(BCInflow);
    return clb_kind_has(kind, CLB_FIXES_PRESSURE) ? CGNS_ENUMV(BCOutflow) : CGNS_ENUMV(BCGeneral);
}

typedef struct {
    double *pressure, *shear, *scratch; /* for all of a wall's faces, or NULL */
    ptrdiff_t done;
} Stresses;

/* As a data set of the boundary condition, at the centres of its faces. */
static bool put_stresses(int file, const clb_patch *patch, int condition, CGNS_ENUMT(BCType_t) type,
                         Stresses *wall)
{
    static const char *const names[] = {"Pressure", "SkinFrictionX", "SkinFrictionY",
                                        "SkinFrictionZ"};
    int size[INDICES], set;
    cgsize_t faces = 1, range[2 * INDICES];
    corners_of(patch, INDICES, range);
    for (int m = 0; m < INDICES; m++) {
        faces *= size[m] = max_int(patch->last[m] - patch->first[m], 1);
        range[INDICES + m] = range[m] + size[m] - 1;
    }
    bool written =
        !cg_dataset_write(file, BASE, patch->block, condition, "stresses", type, &set) &&
        !cg_bcdata_write(file, BASE, patch->block, condition, set, CGNS_ENUMV(Dirichlet)) &&
        !cg_goto(file, BASE, "Zone_t", patch->block, "ZoneBC_t", 1, "BC_t", condition,
                 "BCDataSet_t", set, "end") &&
        !cg_gridlocation_write(CGNS_ENUMV(FaceCenter)) &&
        !cg_ptset_write(CGNS_ENUMV(PointRange), 2, range) &&
        !cg_gorel(file, "BCData_t", CGNS_ENUMV(Dirichlet), "end");
    for (int k = 0; written && k < COUNT(names); k++) {
        const double *from =
            k == 0 ? wall->pressure + wall->done : wall->shear + 3 * wall->done + k - 1;
        written = !cg_array_write(names[k], CGNS_ENUMV(RealDouble), 1, &faces,
                                  cgns_transposed(wall->scratch, from, k == 0 ? 1 : 3, size));
    }
    wall->done += faces;
    return written;
}

/* The type is the family's alone: VTK loads no patch that has one of its own beside a family. */
static bool put_boundary(int file, const clb_solver *solver, int index, Stresses *wall)
{
    const clb_named_boundary named = clb_setup_boundary_at(clb_solver_setup(solver), index);
    const int count = clb_boundary_patch_count(solver, named.name),
              axes = clb_solver_info(solver)->dimensions;
    const clb_text family = family_name(named.name, index + 1);
    const CGNS_ENUMT(BCType_t) type = type_of(named.boundary.kind);
    int made;
    bool written = count == 0 || (!cg_family_write(file, BASE, family.text, &made) &&
                                  !cg_fambc_write(file, BASE, made, "FamBC", type, &made));
    for (int k = 0; written && k < count; k++) {
        clb_patch patch = {.size = sizeof patch};
        if (clb_get_boundary_patch(solver, named.name, k, &patch, NULL) != CLB_OK)
            return false;
        cgsize_t corners[2 * INDICES];
        corners_of(&patch, axes, corners);
        char name[NAME_BYTES];
        const int used = snprintf(name, sizeof name, "%s-%d", clb_side_name(patch.side),
                                  patch.first[tangent_axis(patch.side, 0)]);
        if (axes == 3)
            snprintf(name + used, sizeof name - (size_t)used, "-%d",
                     patch.first[tangent_axis(patch.side, 1)]);
        written = !cg_boco_write(file, BASE, patch.block, name, CGNS_ENUMV(FamilySpecified),
                                 CGNS_ENUMV(PointRange), 2, corners, &made) &&
                  !cg_goto(file, BASE, "Zone_t", patch.block, "ZoneBC_t", 1, "BC_t", made, "end") &&
                  !cg_famname_write(family.text) &&
                  (!wall->scratch || put_stresses(file, &patch, made, type, wall));
    }
    return written;
}

static bool read_stresses(clb_solver *solver, const char *name, Stresses *wall)
{
    if (clb_solver_info(solver)->dimensions == 2 || !clb_bears_load(solver, name))
        return true;
    wall->scratch = calloc((size_t)clb_boundary_faces(solver, name) + 1, sizeof(double));
    return wall->scratch &&
           face_field_get(solver, name, "pressure", &wall->pressure, NULL) == CLB_OK &&
           face_field_get(solver, name, "shear", &wall->shear, NULL) == CLB_OK;
}

bool cgns_put_patches(int file, clb_solver *solver)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    const clb_setup *setup = clb_solver_setup(solver);
    bool written = true;
    for (int k = 0; written && k < clb_mesh_patch_count(mesh, CLB_JOIN_PATCHES); k++)
        written = put_half_of_join(file, mesh, k);
    for (int k = 0; written && k < clb_setup_boundaries(setup); k++) {
        Stresses wall = {0};
        written = read_stresses(solver, clb_setup_boundary_at(setup, k).name, &wall) &&
                  put_boundary(file, solver, k, &wall);
        free(wall.pressure);
        free(wall.shear);
        free(wall.scratch);
    }
    return written;
}
