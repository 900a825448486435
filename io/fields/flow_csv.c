/* The flow as CSV, with every digit that a double holds. */
#include "base/block.h"
#include "base/crew.h"
#include "base/error.h"
#include "curvlb_io.h"
#include "io/util/files.h"
#include "io/util/numbers.h"

#include <errno.h>
#include <omp.h>
#include <stdlib.h>

enum { LINE_BYTES = 8 * NUMBER_BYTES };

/* `block` is 0 on a mesh of one. */
static char *spell_row(char *text, const clb_cell *row, int i, int columns, int block)
{
    for (int j = 0; j < columns; j++) {
        text = spell_count(text, i);
        *text++ = ',';
        text = spell_count(text, j);
        const double values[] = {row[j].x, row[j].y, row[j].u, row[j].v, row[j].p};
        for (int k = 0; k < COUNT(values); k++) {
            *text++ = ',';
            text = spell_number(text, values[k]);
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
    clb_cell *rows = calloc((size_t)hands * (size_t)size.j, sizeof *rows + LINE_BYTES);
    if (!rows)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a row of the flow.");
    char *texts = (char *)(rows + (ptrdiff_t)hands * size.j);
    size_t lengths[2] = {0};
    clb_status status = CLB_OK;
    int cause = 0;
#pragma omp parallel num_threads(hands)
    {
        const int team = omp_get_num_threads(), own = omp_get_thread_num();
        clb_cell *row = rows + (ptrdiff_t)own * size.j;
        char *text = texts + (ptrdiff_t)own * size.j * LINE_BYTES;
#pragma omp for ordered schedule(static, 1)
        for (int i = 0; i < size.i + team; i++) {
            bool has_row = false;
#pragma omp ordered
            {
                if (fwrite(text, 1, lengths[own], stream) < lengths[own])
                    cause = errno;
                if (i < size.i && status == CLB_OK && !ferror(stream))
                    has_row =
                        (status = clb_get_block_cells(solver, block, i, 1, row, error)) == CLB_OK;
            }
            lengths[own] = has_row ? (size_t)(spell_row(text, row, i, size.j,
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
    fputs(blocks > 1 ? "i,j,x,y,u,v,p,block\n" : "i,j,x,y,u,v,p\n", file.stream);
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
                      const clb_face *face)
{
    const clb_setup *setup = clb_solver_setup(solver);
    const double speed = clb_setup_settings(setup).speed,
                 dynamic_pressure = clb_fluid_density(setup) * speed * speed / 2;
    const clb_range *ranges = NULL;
    const int count = clb_boundary_ranges(solver, boundary, &ranges);
    const bool names_place = count != 1 || clb_mesh_blocks(clb_solver_mesh(solver)) > 1;
    fprintf(stream, "%s,x,y,s,length,p,friction,cp,cf%s\n",
            names_place                       ? "face"
            : axis_of(ranges->side) == AXIS_I ? "j"
                                              : "i",
            names_place ? ",block,side" : "");
    double distance = 0;
    for (const clb_range *range = ranges; range < ranges + count; range++)
        for (int k = range->first - 1; k < range->last - 1; k++, distance += face++->length) {
            fprintf(stream, "%d,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g", k, face->x,
                    face->y, distance + face->length / 2, face->length, face->pressure,
                    face->friction, face->pressure / dynamic_pressure,
                    face->friction / dynamic_pressure);
            if (names_place)
                fprintf(stream, ",%d,%s", range->block, clb_side_name(range->side));
            fputc('\n', stream);
        }
}

static clb_status write_wall(const char *path, clb_solver *solver, const char *boundary,
                             clb_error *error)
{
    OutputFile file;
    TRY(open_output(&file, path, error));
    clb_face *faces = calloc((size_t)clb_boundary_faces(solver, boundary) + 1, sizeof *faces);
    clb_status status = FAIL(error, CLB_NO_MEMORY, "no memory to write '%s'.", path);
    if (faces && (status = clb_get_boundary_faces(solver, boundary, faces, error)) == CLB_OK)
        put_faces(file.stream, solver, boundary, faces);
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
