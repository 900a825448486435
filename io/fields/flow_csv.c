/* The flow as CSV, with every digit that a double holds. */
#include "io/fields/flow_csv.h"
#include "base/block.h"
#include "base/crew.h"
#include "base/error.h"
#include "curvlb_io.h"
#include "io/fields/field_rows.h"
#include "io/util/files.h"
#include "io/util/numbers.h"

#include <errno.h>
#include <omp.h>
#include <stdlib.h>

enum { LINE_BYTES = 11 * NUMBER_BYTES };

/* `block` is 0 on a mesh of one, and `depth` is the cells along k, or 0 in 2D. */
static char *spell_row(char *text, const double *row, int i, int cells, int depth, int block)
{
    for (int n = 0; n < cells; n++) {
        text = spell_count(text, i);
        *text++ = ',';
        text = spell_count(text, depth ? n / depth : n);
        if (depth) {
            *text++ = ',';
            text = spell_count(text, n % depth);
        }
        for (int k = 0; k < (depth ? 7 : 5); k++) {
            *text++ = ',';
            text = spell_number(text, *row++);
        }
        if (block) {
            *text++ = ',';
            text = spell_count(text, block);
        }
        *text++ = '\n';
    }
    return text;
}

/* Spelling takes as long as writing, so a second thread does the one while the first does the
 * other. Each turn takes the solver and the file in order, and spells the row that it has read
 * afterwards. */
static clb_status put_block(FILE *stream, clb_solver *solver, int block, Crew *crew,
                            clb_error *error)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    const clb_size size = clb_mesh_size(mesh, block);
    const int hands = crew_threads(crew, min_int(clb_solver_info(solver)->threads, 2));
    const int cells = row_cells(mesh, block), depth = clb_mesh_dimensions(mesh) == 3 ? size.k : 0;
    const ptrdiff_t numbers = (ptrdiff_t)cells * clb_field_components(solver, "cell");
    double *rows =
        calloc((size_t)hands, (size_t)numbers * sizeof *rows + (size_t)cells * LINE_BYTES);
    if (!rows)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a row of the flow.");
    char *texts = (char *)(rows + hands * numbers);
    size_t lengths[2] = {0};
    clb_status status = CLB_OK;
    int cause = 0;
#pragma omp parallel num_threads(hands)
    {
        const int team = omp_get_num_threads(), own = omp_get_thread_num();
        double *row = rows + own * numbers;
        char *text = texts + (ptrdiff_t)own * cells * LINE_BYTES;
#pragma omp for ordered schedule(static, 1)
        for (int i = 0; i < size.i + team; i++) {
            bool has_row = false;
#pragma omp ordered
            {
                if (fwrite(text, 1, lengths[own], stream) < lengths[own])
                    cause = errno;
                if (i < size.i && status == CLB_OK && !ferror(stream))
                    has_row =
                        (status = clb_get_field(solver, block, "cell", i, 1, row, error)) == CLB_OK;
            }
            lengths[own] = has_row ? (size_t)(spell_row(text, row, i, cells, depth,
                                                        clb_mesh_blocks(mesh) > 1 ? block : 0) -
                                              text)
                                   : 0;
        }
    }
    free(rows);
    errno = cause; /* each thread has its own */
    return status;
}

static clb_status write_cells(const char *path, clb_solver *solver, clb_error *error)
{
    const int blocks = clb_mesh_blocks(clb_solver_mesh(solver));
    OutputFile file;
    TRY(open_output(&file, path, error));
    fprintf(file.stream, "%s%s\n",
            clb_solver_info(solver)->dimensions == 3 ? CELLS_HEADING_3D : CELLS_HEADING,
            blocks > 1 ? ",block" : "");
    Crew crew = {0};
    const bool is_fixed = clb_setup_settings(clb_solver_setup(solver)).threads || crew_is_pinned();
    clb_status status = CLB_OK;
    for (int block = 1; block <= blocks && status == CLB_OK; block++)
        status = put_block(file.stream, solver, block, is_fixed ? NULL : &crew, error);
    return close_output(&file, status, error);
}

clb_status clb_write_cells_csv(const char *path, clb_solver *solver, clb_error *error)
{
    USE_C_LOCALE;
    return CLB_ON_FIRST_RANK(clb_solver_mesh(solver), solver, error,
                             write_cells(path, solver, error));
}

static void put_faces(FILE *stream, const clb_solver *solver, const char *boundary,
                      const clb_face *face, const double *y_plus)
{
    const clb_setup *setup = clb_solver_setup(solver);
    const double speed = clb_setup_settings(setup).speed,
                 dynamic_pressure = clb_fluid_density(setup) * speed * speed / 2;
    const clb_range *ranges = NULL;
    const int count = clb_boundary_ranges(solver, boundary, &ranges);
    const bool names_place = count != 1 || clb_mesh_blocks(clb_solver_mesh(solver)) > 1;
    fprintf(stream, "%s,x,y,s,length,p,friction,cp,cf%s%s\n",
            names_place                       ? "face"
            : axis_of(ranges->side) == AXIS_I ? "j"
                                              : "i",
            names_place ? ",block,side" : "", y_plus ? ",y_plus" : "");
    double distance = 0;
    for (const clb_range *range = ranges; range < ranges + count; range++)
        for (int k = range->first - 1; k < range->last - 1; k++, distance += face++->length) {
            fprintf(stream, "%d,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g", k, face->x,
                    face->y, distance + face->length / 2, face->length, face->pressure,
                    face->friction, face->pressure / dynamic_pressure,
                    face->friction / dynamic_pressure);
            if (names_place)
                fprintf(stream, ",%d,%s", range->block, clb_side_name(range->side));
            if (y_plus)
                fprintf(stream, ",%.6g", *y_plus++);
            fputc('\n', stream);
        }
}

enum { INDEX, CENTRE, AREA, NORMAL, PRESSURE, SHEAR, FACE_FIELDS };

static void put_3d_faces(FILE *stream, const clb_solver *solver, ptrdiff_t count,
                         double *const *fields)
{
    const clb_setup *setup = clb_solver_setup(solver);
    const double speed = clb_setup_settings(setup).speed,
                 dynamic_pressure = clb_fluid_density(setup) * speed * speed / 2;
    fputs(WALL_HEADING_3D "\n", stream);
    for (ptrdiff_t n = 0; n < count; n++) {
        const double *index = fields[INDEX] + 5 * n, *at = fields[CENTRE] + 3 * n;
        const double *normal = fields[NORMAL] + 3 * n, *shear = fields[SHEAR] + 3 * n;
        const double p = fields[PRESSURE][n], friction = hypot(hypot(shear[0], shear[1]), shear[2]);
        const double values[] = {at[0],
                                 at[1],
                                 at[2],
                                 fields[AREA][n],
                                 normal[0],
                                 normal[1],
                                 normal[2],
                                 p,
                                 shear[0],
                                 shear[1],
                                 shear[2],
                                 p / dynamic_pressure,
                                 friction / dynamic_pressure};
        fprintf(stream, "%.0f,%s,%.0f,%.0f,%.0f", index[0], clb_side_name((clb_side)index[1]),
                index[2], index[3], index[4]);
        char line[COUNT(values) * (NUMBER_BYTES + 1)], *end = line;
        for (int k = 0; k < COUNT(values); k++) {
            *end++ = ',';
            end = spell_number(end, values[k]);
        }
        fprintf(stream, "%.*s\n", (int)(end - line), line);
    }
}

static clb_status put_3d_wall(FILE *stream, clb_solver *solver, const char *boundary,
                              clb_error *error)
{
    static const char *const names[FACE_FIELDS] = {"index",  "centre",   "area",
                                                   "normal", "pressure", "shear"};
    double *fields[FACE_FIELDS] = {NULL};
    clb_status status = CLB_OK;
    for (int k = 0; k < FACE_FIELDS && status == CLB_OK; k++)
        status = face_field_get(solver, boundary, names[k], &fields[k], error);
    if (status == CLB_OK)
        put_3d_faces(stream, solver, clb_boundary_faces(solver, boundary), fields);
    for (int k = 0; k < FACE_FIELDS; k++)
        free(fields[k]);
    return status;
}

static clb_status write_wall(const char *path, clb_solver *solver, const char *boundary,
                             clb_error *error)
{
    OutputFile file;
    TRY(open_output(&file, path, error));
    if (clb_solver_info(solver)->dimensions == 3)
        return close_output(&file, put_3d_wall(file.stream, solver, boundary, error), error);
    clb_face *faces = calloc((size_t)clb_boundary_faces(solver, boundary) + 1, sizeof *faces);
    clb_status status = FAIL(error, CLB_NO_MEMORY, "no memory to write '%s'.", path);
    double *y_plus = NULL;
    if (faces)
        status = clb_get_boundary_faces(solver, boundary, faces, error);
    if (status == CLB_OK && clb_face_field_components(solver, "y_plus") > 0)
        status = face_field_get(solver, boundary, "y_plus", &y_plus, error);
    if (status == CLB_OK && faces)
        put_faces(file.stream, solver, boundary, faces, y_plus);
    free(y_plus);
    free(faces);
    return close_output(&file, status, error);
}

clb_status clb_write_wall_csv(const char *path, clb_solver *solver, const char *boundary,
                              clb_error *error)
{
    USE_C_LOCALE;
    return CLB_ON_FIRST_RANK(clb_solver_mesh(solver), solver, error,
                             write_wall(path, solver, boundary, error));
}
