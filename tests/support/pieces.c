#include "tests/support/pieces.h"

#include "tests/support/draws.h"
#include "tests/support/status.h"

#include <stdlib.h>

enum { LEAST_CELLS = 3 };

int index_in_whole(const Piece *piece, int axis, int i, int j, int spare)
{
    const int own = axis != piece->transposed ? j : i;
    return piece->first[axis] + (piece->backward[axis] ? piece->cells[axis] - spare - own : own);
}

static void choose_pieces(Pieces *all, clb_size size, int count, uint64_t *seed)
{
    all->pieces[0] = (Piece){.cells = {size.i, size.j}};
    for (all->count = 1; all->count < count;) {
        Piece *old = &all->pieces[draw(seed, all->count)];
        const int axis = draw(seed, 2), room = old->cells[axis] - 2 * LEAST_CELLS;
        if (room < 0)
            continue;
        Piece *rest = &all->pieces[all->count++];
        *rest = *old;
        old->cells[axis] = LEAST_CELLS + draw(seed, room + 1);
        rest->first[axis] += old->cells[axis];
        rest->cells[axis] -= old->cells[axis];
    }
    for (Piece *piece = all->pieces; piece < all->pieces + count; piece++) {
        piece->transposed = draw(seed, 2);
        piece->backward[0] = draw(seed, 2);
        piece->backward[1] = draw(seed, 2);
    }
}

static clb_text part_name(clb_side side, bool backward)
{
    clb_text name;
    snprintf(name.text, sizeof name.text, "was-%s%s", clb_side_name(side), backward ? "-back" : "");
    return name;
}

static void name_sides(const Pieces *all, int block, const clb_mesh *whole)
{
    const Piece *piece = &all->pieces[block - 1];
    const clb_size size = clb_mesh_size(whole, 1);
    const clb_range *ranges = NULL;
    for (int k = clb_mesh_free_ranges(whole, &ranges) - 1; k >= 0; k--) {
        const int axis = (int)ranges[k].side / 2, high = (int)ranges[k].side % 2;
        if (piece->first[axis] + high * piece->cells[axis] != high * (axis ? size.j : size.i))
            continue;
        const clb_side own = 2 * (axis != piece->transposed) + (high != piece->backward[axis]);
        OK(clb_mesh_name_part(all->mesh, part_name(ranges[k].side, piece->backward[!axis]).text, "",
                              (clb_range){block, own, 1, piece->cells[!axis] + 1}, &error));
    }
}

Pieces cut_into_pieces(const clb_mesh *whole, int count, uint64_t *seed)
{
    Pieces all = {0};
    const clb_size size = clb_mesh_size(whole, 1);
    choose_pieces(&all, size, count, seed);
    clb_size sizes[MOST_PIECES];
    for (int b = 0; b < count; b++)
        sizes[b] = (clb_size){all.pieces[b].cells[all.pieces[b].transposed],
                              all.pieces[b].cells[!all.pieces[b].transposed]};
    OK(clb_mesh_begin(count, sizes, &all.mesh, &error));
    for (int b = 0; b < count; b++) {
        const Piece *piece = &all.pieces[b];
        clb_point *vertex = clb_mesh_vertices_to_fill(all.mesh, b + 1);
        for (int i = 0; i <= sizes[b].i; i++)
            for (int j = 0; j <= sizes[b].j; j++)
                *vertex++ =
                    clb_mesh_vertices(whole, 1)[index_in_whole(piece, 0, i, j, 0) * (size.j + 1) +
                                                index_in_whole(piece, 1, i, j, 0)];
        name_sides(&all, b + 1, whole);
    }
    OK(clb_mesh_finish(all.mesh, &error));
    return all;
}

clb_setup *setup_for_pieces(const Pieces *pieces, const clb_setup *whole)
{
    clb_setup *setup = NULL;
    OK(clb_setup_copy(whole, &setup, &error));
    const clb_part *parts = NULL;
    const int count = clb_mesh_parts(pieces->mesh, &parts);
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++) {
        OK(clb_setup_boundary(setup, clb_side_name(side), NULL, (clb_boundary){CLB_UNSET}, &error));
        for (int k = 0; k < 2 * count; k++) {
            clb_boundary boundary = clb_setup_boundary_at(whole, side).boundary;
            boundary.speed *= k % 2 && boundary.kind == CLB_WALL ? -1 : 1;
            if (strcmp(parts[k / 2].name, part_name(side, k % 2).text) == 0)
                OK(clb_setup_boundary(setup, parts[k / 2].name, NULL, boundary, &error));
        }
    }
    return setup;
}

double difference_from_whole(const Pieces *pieces, clb_solver *cut, clb_solver *whole)
{
    const int64_t count = clb_mesh_cells(pieces->mesh);
    clb_cell *cells = calloc(2 * count, sizeof *cells), *cell = cells + count;
    OK(clb_get_all_cells(whole, cells, &error));
    OK(clb_get_all_cells(cut, cell, &error));
    double largest = 0;
    for (int b = 0; b < pieces->count; b++) {
        const clb_size size = clb_mesh_size(pieces->mesh, b + 1);
        for (int i = 0; i < size.i; i++)
            for (int j = 0; j < size.j; j++, cell++) {
                const clb_cell *same = &cells[index_in_whole(&pieces->pieces[b], 0, i, j, 1) *
                                                  clb_solver_info(whole)->cells_j +
                                              index_in_whole(&pieces->pieces[b], 1, i, j, 1)];
                largest = worse(largest, fabs(cell->u - same->u) + fabs(cell->v - same->v) +
                                             fabs(cell->p - same->p));
            }
    }
    free(cells);
    return largest;
}
