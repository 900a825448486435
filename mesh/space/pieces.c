#include "mesh/space/pieces.h"

#include "base/error.h"
#include "mesh/crossing.h"
#include "mesh/ranges.h"
#include "mesh/space/making.h"

#include <stdio.h>
#include <stdlib.h>

static Index piece_vertex(const Piece *piece, Index vertex)
{
    Index turned = {0};
    for (int m = 0; m < INDICES; m++)
        turned.at[piece->orientation.axis[m]] = piece->orientation.sign[m] > 0
                                                    ? vertex.at[m] - piece->cells.begin.at[m]
                                                    : piece->cells.end.at[m] - vertex.at[m];
    return turned;
}

Index piece_cell(const Piece *piece, Index cell)
{
    for (int m = 0; m < INDICES; m++)
        cell.at[m] += piece->orientation.sign[m] < 0;
    return piece_vertex(piece, cell);
}

/* False if none of the patch lies on the piece. */
static bool share_of(const Piece *piece, int number, FacePatch patch, FacePatch *share)
{
    const Orientation turn = piece->orientation;
    const int across = axis_of(patch.side);
    for (int m = 0; m < INDICES; m++) {
        int *begin = &patch.cells.begin.at[m], *end = &patch.cells.end.at[m];
        *begin = max_int(*begin, piece->cells.begin.at[m]);
        *end = min_int(*end, piece->cells.end.at[m]);
        if (patch.block != piece->block || *begin >= *end)
            return false;
    }
    const Index a = piece_vertex(piece, patch.cells.begin),
                b = piece_vertex(piece, patch.cells.end);
    *share = (FacePatch){
        number, side_at(turn.axis[across], is_low(patch.side) == (turn.sign[across] > 0)), {a, b}};
    for (int m = 0; m < INDICES; m++) {
        share->cells.begin.at[m] = min_int(a.at[m], b.at[m]);
        share->cells.end.at[m] = max_int(a.at[m], b.at[m]);
    }
    return true;
}

static clb_status name_shares(const Piece *pieces, const char *name, const char *kind,
                              FacePatch patch, clb_mesh *mesh, clb_error *error)
{
    for (int b = 0; b < mesh->block_count; b++) {
        FacePatch share;
        if (share_of(&pieces[b], b, patch, &share))
            TRY(mesh_name_faces(mesh, name, kind, share, error));
    }
    return CLB_OK;
}

static clb_status name_sides(const clb_mesh *whole, const Piece *pieces, clb_mesh *mesh,
                             clb_error *error)
{
    Domain domain;
    FacePatches left = {0};
    bool listed = domain_of_mesh(&domain, whole);
    const FacePatches parts = {whole->part_patches, listed ? whole->part_count : 0};
    FOR_FACES (face, parts)
        face_at(&domain, face)->boundary = 0;
    listed = listed && domain_list_patches(&domain, false, &left);
    clb_status status = listed ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for the pieces.");
    for (int k = 0; k < left.count && status == CLB_OK; k++) {
        clb_text name;
        snprintf(name.text, sizeof name.text, "whole_%s", side_names[left.all[k].side]);
        if (face_at(&domain, first_face_of(left.all[k]))->boundary == UNCLAIMED)
            status = name_shares(pieces, name.text, "", left.all[k], mesh, error);
    }
    free(left.all);
    domain_free(&domain);
    return status;
}

static clb_status fill_pieces(const clb_mesh *whole, const Piece *pieces, clb_mesh *mesh,
                              clb_error *error)
{
    for (int b = 0; b < mesh->block_count; b++) {
        const IndexBox vertices = {pieces[b].cells.begin, box_of_cell(pieces[b].cells.end).end};
        FOR_BOX (vertex, vertices)
            *point_at(&mesh->blocks[b], piece_vertex(&pieces[b], vertex)) =
                *point_at(&whole->blocks[pieces[b].block], vertex);
    }
    for (int k = 0; k < whole->part_count; k++)
        TRY(name_shares(pieces, whole->parts[k].name, whole->parts[k].kind, whole->part_patches[k],
                        mesh, error));
    return name_sides(whole, pieces, mesh, error);
}

clb_status mesh_of_pieces(const clb_mesh *whole, const Piece *pieces, int count, clb_mesh **mesh,
                          clb_error *error)
{
    clb_size *sizes = calloc((size_t)count, sizeof *sizes);
    if (!sizes)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the pieces.");
    for (int b = 0; b < count; b++) {
        const Orientation back = inverted(pieces[b].orientation);
        const IndexBox box = pieces[b].cells;
        sizes[b] = (clb_size){box_extent(box, back.axis[0]), box_extent(box, back.axis[1]),
                              box_extent(box, back.axis[2])};
    }
    const clb_status status = clb_mesh_begin_nd(NULL, INDICES, count, sizes, mesh, error);
    free(sizes);
    TRY(status);
    return mesh_complete(fill_pieces(whole, pieces, *mesh, error), mesh, error);
}
