/* A 3D flow on several ranks: each writes the cells that it solves, as pieces of their blocks. */
#include "base/error.h"
#include "io/fields/vtk.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

clb_text vtk_piece_name(const clb_solver *solver, int block, int rank)
{
    int first[3], count[3];
    clb_text name = {""};
    if (clb_get_share(solver, rank, block, first, count) == 0)
        return name;
    if (first[0] + first[1] + first[2] == 0)
        snprintf(name.text, sizeof name.text, BLOCK_FILE, block);
    else
        snprintf(name.text, sizeof name.text, PIECE_FILE, block, rank);
    return name;
}

bool vtk_is_later_piece(const char *name, int *block, int *rank)
{
    char *end = NULL, spelled[NAME_MAX + 1];
    *block = (int)strtol(name + strcspn(name, "0123456789"), &end, 10);
    *rank = (int)strtol(end + strcspn(end, "0123456789"), NULL, 10);
    snprintf(spelled, sizeof spelled, PIECE_FILE, *block, *rank);
    return strcmp(name, spelled) == 0;
}

void vtk_drop_stale_pieces(const char *folder, const clb_solver *solver, bool is_shared)
{
    DIR *listing = opendir(folder);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        int block, rank;
        if (vtk_is_later_piece(entry->d_name, &block, &rank) &&
            !(is_shared && strcmp(vtk_piece_name(solver, block, rank).text, entry->d_name) == 0))
            unlinkat(dirfd(listing), entry->d_name, 0);
    }
    if (listing)
        closedir(listing);
}

static clb_status write_own_pieces(const char *folder, clb_solver *solver, VtkPiece piece,
                                   const char *title, clb_error *error)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    const int rank = clb_team_rank(clb_mesh_team(mesh));
    TRY(make_folders(folder, error));
    for (piece.block = 1; piece.block <= clb_mesh_blocks(mesh); piece.block++) {
        const int64_t cells = clb_get_share(solver, rank, piece.block, piece.first, piece.count);
        if (cells == 0)
            continue;
        Path path;
        TRY(join_path(&path, error, folder, "%s", vtk_piece_name(solver, piece.block, rank).text));
        TRY(vtk_write_piece(path.text, solver, &piece, title, error));
        piece.velocity += 3 * cells, piece.pressure += cells, piece.vorticity += 3 * cells;
    }
    return CLB_OK;
}

clb_status vtk_write_shares(const char *folder, clb_solver *solver, const char *title,
                            clb_error *error)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    clb_team *team = clb_mesh_team(mesh);
    int64_t cells = 0;
    for (int block = 1; block <= clb_mesh_blocks(mesh); block++)
        cells += clb_get_share(solver, clb_team_rank(team), block, NULL, NULL);
    double *numbers = calloc((size_t)cells + 1, 7 * sizeof *numbers);
    if (!numbers)
        return clb_team_agree(team, FAIL(error, CLB_NO_MEMORY, "no memory to write '%s'.", folder),
                              error);
    const VtkPiece piece = {
        .velocity = numbers, .pressure = numbers + 3 * cells, .vorticity = numbers + 4 * cells};
    clb_status status = clb_get_own_field(solver, "velocity", piece.velocity, error);
    if (status == CLB_OK)
        status = clb_get_own_field(solver, "pressure", piece.pressure, error);
    if (status == CLB_OK)
        status = clb_get_own_field(solver, "vorticity", piece.vorticity, error);
    if (status == CLB_OK)
        status = clb_team_agree(team, write_own_pieces(folder, solver, piece, title, error), error);
    free(numbers);
    return status;
}
