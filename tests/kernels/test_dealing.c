#include "kernels/march/dealing.h"

#include <criterion/criterion.h>
#include <stdlib.h>

/* The busiest thread's cells over the mean. */
static double unevenness(const Domain *domain, Plan plan)
{
    DealtBand bands[256];
    size_t count = 0;
    for (int block = 0; block < domain->count; block++)
        for (int band = 0, cuts = dealing_bands_of(domain, block, plan); band < cuts; band++)
            bands[count++] = (DealtBand){
                block, band, .work = (double)cells_in(&domain->zones[block].block) / cuts};
    const double most = deal_bands(bands, count, plan.threads);
    for (size_t k = 1; k < count; k++)
        cr_assert_leq(bands[k - 1].thread, bands[k].thread);
    return most * plan.threads / (double)domain->own_cells;
}

/* Four bands a thread would give one of two threads 14% too much of these blocks. */
Test(dealing, unequal_blocks_are_shared_evenly)
{
    Domain domain = {.zones = calloc(5, sizeof(Zone)), .count = 5};
    cr_assert(domain.zones);
    for (int block = 0; block < domain.count; block++) {
        const int columns = block < 4 ? 64 : 181;
        domain.zones[block] = (Zone){.block = plane_block(64, columns, NULL), .own = {0, 64}};
        domain.own_cells += (ptrdiff_t)64 * columns;
    }
    for (int threads = 1; threads <= 8; threads++) {
        Plan plan = {.threads = threads, .depth = 1};
        plan.bands_per_thread = dealing_best_cut(&domain, plan);
        cr_expect_lt(unevenness(&domain, plan), threads <= 2 ? 1.001 : 1.08, "%d threads: %g",
                     threads, unevenness(&domain, plan));
    }
    free(domain.zones);
}
