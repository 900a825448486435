#include "kernels/march/dealing.h"

#include <stdlib.h>

int dealing_bands_of(const Domain *domain, int block, Plan plan)
{
    const Zone *zone = &domain->zones[block];
    const double part =
        (double)length_of(zone->own) * zone->block.cells[AXIS_J] / (double)domain->own_cells;
    if (!(part < 1) || plan.threads == 1)
        return plan.threads;
    return max_int(1, (int)lround(plan.bands_per_thread * plan.threads * part));
}

/* A band also copies its halo, and updates its margins: about a row for each step of a pass. */
double dealing_work_of(double rows, int columns, Plan plan)
{
    return (rows + plan.depth) * columns;
}

static int largest_first(const void *a, const void *b)
{
    const DealtBand *first = a, *second = b;
    if (first->work != second->work)
        return first->work < second->work ? 1 : -1;
    return first->block != second->block ? first->block - second->block
                                         : first->band - second->band;
}

static int by_thread(const void *a, const void *b)
{
    const DealtBand *first = a, *second = b;
    return first->thread != second->thread ? first->thread - second->thread : largest_first(a, b);
}

/* The largest band that is left goes to the thread that has least. */
double deal_bands(DealtBand *bands, size_t count, int threads)
{
    double *loads = calloc((size_t)threads, sizeof *loads), most = 0;
    if (!loads)
        return INFINITY;
    qsort(bands, count, sizeof *bands, largest_first);
    for (DealtBand *band = bands; band < bands + count; band++) {
        band->thread = 0;
        for (int thread = 1; thread < threads; thread++)
            band->thread = loads[thread] < loads[band->thread] ? thread : band->thread;
        most = fmax(most, loads[band->thread] += band->work);
    }
    qsort(bands, count, sizeof *bands, by_thread);
    free(loads);
    return most;
}

static double work_of_busiest(const Domain *domain, Plan plan)
{
    size_t room = 1, count = 0;
    for (int block = 0; block < domain->count; block++)
        room += (size_t)dealing_bands_of(domain, block, plan);
    DealtBand *bands = calloc(room, sizeof *bands);
    if (!bands)
        return INFINITY;
    for (int block = 0; block < domain->count; block++) {
        const Zone *zone = &domain->zones[block];
        const double rows = length_of(zone->own);
        const int cuts = min_int(dealing_bands_of(domain, block, plan), length_of(zone->own));
        for (int band = 0; band < cuts; band++)
            bands[count++] = (DealtBand){
                block, band, .work = dealing_work_of(rows / cuts, zone->block.cells[AXIS_J], plan)};
    }
    const double work = deal_bands(bands, count, plan.threads);
    free(bands);
    return work;
}

double dealing_best_cut(const Domain *domain, Plan plan)
{
    enum { MOST_BANDS_PER_THREAD = 8, TRIES_PER_BAND = 2 };
    if (domain->count == 1 || plan.threads == 1)
        return 1;
    double best = 1, least = INFINITY;
    for (int k = TRIES_PER_BAND; k <= MOST_BANDS_PER_THREAD * TRIES_PER_BAND; k++) {
        plan.bands_per_thread = (double)k / TRIES_PER_BAND;
        const double work = work_of_busiest(domain, plan);
        if (work < least)
            least = work, best = plan.bands_per_thread;
    }
    return best;
}
