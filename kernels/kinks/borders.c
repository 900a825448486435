#include "kernels/kinks/borders.h"

#include <stdlib.h>
#include <string.h>

static Index row_cell(const Block *block, int i, int number)
{
    return box_cell(rows_box(block, (Range){i, i + 1}), number);
}

/* Counts the borders on one side of a block's own box, and lists them if there is room. */
static void list_side(Borders *borders, int block, int side, const int *chosen)
{
    const Domain *domain = borders->domain;
    const int axis = side / 2, way = way_of(side);
    IndexBox layer = own_box(&domain->zones[block]);
    if (way > 0)
        layer.begin.at[axis] = layer.end.at[axis] - 1;
    else
        layer.end.at[axis] = layer.begin.at[axis] + 1;
    FOR_BOX (cell, layer) {
        const ptrdiff_t number = own_number(domain, block, cell);
        CellRef beyond = ref_at(block, cell);
        if ((chosen && chosen[number] < 0) || domain_step(domain, &beyond, axis, way))
            continue;
        if (!borders->all) {
            borders->count++;
            continue;
        }
        const Block *own = &domain->zones[block].block, *other = &domain->zones[beyond.block].block;
        const bool is_join = !box_holds(block_box(own), index_moved(cell, axis, way));
        Border *border = &borders->all[borders->count++];
        *border = (Border){number, side, beyond.block, 0, -1, beyond.index};
        if (is_join)
            border->motion = face_at(domain, (FaceRef){block, (clb_side)side, cell})->motion;
        const int i = beyond.at[AXIS_I];
        if (!owns_row(domain, beyond.block, i))
            border->segment = scatter_want(
                &borders->scatter,
                (Segment){rank_of_row(domain, beyond.block, i), beyond.block, i,
                          (int)box_number(rows_box(other, (Range){i, i + 1}), beyond.index), 1, 0});
    }
}

static void list_all(Borders *borders, const int *chosen)
{
    const Domain *domain = borders->domain;
    borders->count = 0;
    for (int block = 0; block < domain->count; block++)
        for (int side = 0; side < 2 * domain_axes(domain); side++)
            if (length_of(domain->zones[block].own) > 0)
                list_side(borders, block, side, chosen);
}

bool borders_init(Borders *borders, const Domain *domain, const int *chosen, size_t bytes)
{
    *borders = (Borders){.domain = domain, .bytes = bytes};
    list_all(borders, chosen);
    if (!(borders->all = calloc((size_t)borders->count + 1, sizeof(Border))))
        return false;
    list_all(borders, chosen);
    return scatter_arrange(&borders->scatter, team_of(domain), (ptrdiff_t)bytes);
}

void borders_free(Borders *borders)
{
    scatter_free(&borders->scatter);
    free(borders->all);
    *borders = (Borders){0};
}

void borders_read(Borders *borders, PackCell *pack, const void *context, void *read)
{
    const Domain *domain = borders->domain;
    Scatter *scatter = &borders->scatter;
    for (int k = 0; k < scatter->owed_count; k++) {
        const Segment *owed = &scatter->owed[k];
        const Index cell = row_cell(&domain->zones[owed->block].block, owed->i, owed->first);
        pack(context, own_number(domain, owed->block, cell), scatter_to_pack(scatter, k));
    }
    scatter_run(scatter);
    for (int k = 0; k < borders->count; k++) {
        const Border *border = &borders->all[k];
        char *into = (char *)read + (size_t)k * borders->bytes;
        if (border->segment < 0)
            pack(context, own_number(domain, border->block, border->beyond), into);
        else
            memcpy(into, scatter_arrived(scatter, border->segment), borders->bytes);
    }
}
