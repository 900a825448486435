/* The halo between the patches of one band, relayed through packed copies while a sweep has each
 * row in its cache. Fetching it beforehand would visit both ends of every run in memory again. */
#include "layouts/grid.h"

/* Each row has a slot that carries a patch's last columns to the next patch, and then one for the
 * first columns of each patch after the first. Past a periodic side, the first patch comes again.
 */
enum { CARRIER = 0 };

static char *slot_of(const Grid *grid, int band, int slot, int i)
{
    const int row = i - patch_at(grid, band, 0)->own[AXIS_I].begin;
    return grid->bands[band].edges + ((ptrdiff_t)slot * grid->own_rows + row) * grid->edge_bytes;
}

/* A patch's own cells in one row. */
typedef struct {
    char *begin, *end;
    ptrdiff_t edge; /* in bytes */
} Run;

static bool find_run(const Grid *grid, int band, int strip, int i, Run *run)
{
    const Patch *patch = patch_at(grid, band, strip);
    if (!contains(grid->relayed_rows, i) || !contains(patch->own[AXIS_I], i))
        return false;
    *run = (Run){cell_in_patch(grid, patch, i, patch->own[AXIS_J].begin),
                 cell_in_patch(grid, patch, i, patch->own[AXIS_J].end),
                 grid->plan.size * grid->plan.reach * grid->plan.depth};
    return true;
}

void halo_save_edge(const Grid *grid, int band, int strip, int i)
{
    Run run;
    if (!find_run(grid, band, strip, i, &run))
        return;
    if (strip > 0)
        layout_pack(slot_of(grid, band, strip, i), run.begin, grid->relayed_down, run.edge);
    if (strip + 1 == grid->strips && grid->plan.periodic[AXIS_J])
        layout_pack(slot_of(grid, band, CARRIER, i), run.end - run.edge, grid->relayed_up,
                    run.edge);
}

void halo_save_edges(const Grid *grid, int band)
{
    const Range rows = patch_at(grid, band, 0)->own[AXIS_I];
    for (int strip = 0; strip < grid->strips; strip++)
        for (int i = rows.begin; i < rows.end; i++)
            halo_save_edge(grid, band, strip, i);
}

void halo_relay_edges(const Grid *grid, int band, int strip, int i)
{
    Run run;
    if (!find_run(grid, band, strip, i, &run))
        return;
    const bool periodic = grid->plan.periodic[AXIS_J], is_last = strip + 1 == grid->strips;
    char *carrier = slot_of(grid, band, CARRIER, i);
    if (strip > 0 || periodic)
        layout_unpack(run.begin - run.edge, carrier, grid->relayed_up, run.edge);
    if (strip == 0 && periodic)
        layout_pack(slot_of(grid, band, grid->strips, i), run.begin, grid->relayed_down, run.edge);
    if (!is_last)
        layout_pack(carrier, run.end - run.edge, grid->relayed_up, run.edge);
    if (!is_last || periodic)
        layout_unpack(run.end, slot_of(grid, band, strip + 1, i), grid->relayed_down, run.edge);
}
