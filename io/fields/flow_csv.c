#include "io/fields/flow_csv.h"

#include "base/error.h"
#include "mesh/mesh.h"
#include "util/files.h"

#include <stdlib.h>

static clb_status put_cells(FILE *stream, clb_solver *solver, clb_cell *row, clb_error *error)
{
    const clb_info *info = clb_solver_info(solver);
    fputs("i,j,x,y,u,v,p\n", stream);
    for (int i = 0; i < info->cells_i && !ferror(stream); i++) {
        TRY(clb_get_cells(solver, i, 1, row, error));
        for (int j = 0; j < info->cells_j; j++)
            fprintf(stream, "%d,%d,%.17g,%.17g,%.17g,%.17g,%.17g\n", i, j, row[j].x, row[j].y,
                    row[j].u, row[j].v, row[j].p);
    }
    return CLB_OK;
}

clb_status write_cells_csv(const char *path, clb_solver *solver, clb_error *error)
{
    OutputFile file;
    TRY(open_output(&file, path, error));
    clb_cell *row = calloc((size_t)clb_solver_info(solver)->cells_j, sizeof *row);
    clb_status status = FAIL(error, CLB_NO_MEMORY, "no memory to write '%s'.", path);
    if (row)
        status = put_cells(file.stream, solver, row, error);
    free(row);
    return close_output(&file, status, error);
}

static void put_faces(FILE *stream, const clb_face *faces, int count, double dynamic_pressure)
{
    double distance = 0;
    for (int k = 0; k < count; k++) {
        const clb_face face = faces[k];
        fprintf(stream, "%d,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g\n", k, face.x, face.y,
                distance + face.length / 2, face.length, face.pressure, face.friction,
                face.pressure / dynamic_pressure, face.friction / dynamic_pressure);
        distance += face.length;
    }
}

clb_status write_wall_csv(const char *path, clb_solver *solver, clb_side side,
                          double dynamic_pressure, clb_error *error)
{
    const clb_info *info = clb_solver_info(solver);
    const bool along_j = axis_of(side) == AXIS_I;
    const int count = along_j ? info->cells_j : info->cells_i;
    OutputFile file;
    TRY(open_output(&file, path, error));
    fprintf(file.stream, "%s,x,y,s,length,p,friction,cp,cf\n", along_j ? "j" : "i");
    clb_face *faces = calloc((size_t)count, sizeof *faces);
    clb_status status = FAIL(error, CLB_NO_MEMORY, "no memory to write '%s'.", path);
    if (faces)
        status = clb_get_faces(solver, side, faces, error);
    if (status == CLB_OK)
        put_faces(file.stream, faces, count, dynamic_pressure);
    free(faces);
    return close_output(&file, status, error);
}
