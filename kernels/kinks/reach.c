#include "kernels/kinks/reach.h"

#include "kernels/kinks/borders.h"
#include "kernels/kinks/sizes.h"

#include <stdlib.h>

static void pack_distance(const void *distances, ptrdiff_t cell, void *packed)
{
    *(int *)packed = ((const int *)distances)[cell];
}

static void spread_in_block(const Domain *domain, int block, int distance, int *distances)
{
    const IndexBox box = own_box(&domain->zones[block]);
    FOR_BOX (cell, box) {
        if (distances[own_number(domain, block, cell)] != distance)
            continue;
        for (int side = 0; side < 2 * domain_axes(domain); side++) {
            const Index next = index_moved(cell, side / 2, way_of(side));
            if (box_holds(box, next) && distances[own_number(domain, block, next)] < 0)
                distances[own_number(domain, block, next)] = distance + 1;
        }
    }
}

bool spread_distances(const Domain *domain, int reach, int *distances)
{
    Borders borders;
    int *beyond = NULL;
    const bool is_ready = borders_init(&borders, domain, NULL, sizeof(int)) &&
                          (beyond = calloc((size_t)borders.count + 1, sizeof(int))) &&
                          team_roll_call(team_of(domain));
    for (int distance = 0; is_ready && distance < reach; distance++) {
        borders_read(&borders, pack_distance, distances, beyond);
        for (int block = 0; block < domain->count; block++)
            spread_in_block(domain, block, distance, distances);
        for (int k = 0; k < borders.count; k++)
            if (beyond[k] == distance && distances[borders.all[k].cell] < 0)
                distances[borders.all[k].cell] = distance + 1;
    }
    borders_free(&borders);
    free(beyond);
    return is_ready;
}

/* The cure is for meshes with a turn of 3 degrees, or a step of 5% in the spacing, which put about
 * 0.5% on the velocity. It then mends the slighter ones too. */
bool kinks_find_distances(const Domain *domain, int threads, int reach, int *distances,
                          bool *has_any)
{
    const double least_size = 0.05;
    Kink *kinks = kinks_measure(domain, threads);
    if (!kinks)
        return false;
    bool is_smooth = true;
    for (ptrdiff_t cell = 0; cell < domain->own_cells; cell++) {
        distances[cell] = reach == 0 || kinks[cell].size > 0 ? 0 : -1;
        is_smooth &= kinks[cell].size <= least_size;
    }
    free(kinks);
    if (!team_roll_call(team_of(domain)))
        return false;
    *has_any = !team_all(team_of(domain), is_smooth);
    return !*has_any || reach == 0 || spread_distances(domain, reach, distances);
}
