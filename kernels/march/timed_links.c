#include "kernels/march/timed_links.h"

#include "kernels/boundaries/rules.h"

#include <stdlib.h>

static bool meets_timed_boundary(const Problem *problem, Cell cell)
{
    for (int alpha = 1; alpha < Q9; alpha++) {
        const Rule rule = rule_toward(problem, cell, step_i[alpha], step_j[alpha]);
        for (int end = 0; rule.boundary && end < 2; end++)
            if (boundary_of(problem, rule.star.ends[end].face)->is_timed)
                return true;
    }
    return false;
}

static void record(TimedLink *timed, int knot, const Links *links, int number)
{
    const Link *link = &links->links[number];
    timed->constant[knot] = link->constant;
    timed->excess_mass[knot] = link->outflow >= 0 ? links->outflows[link->outflow].excess_mass : 0;
}

void timed_links_add(TimedLinks *timed, const Problem *problem, int row, int i, int j, Links *links,
                     int first)
{
    if (!problem->window || !meets_timed_boundary(problem, (Cell){{i, j}}))
        return;
    for (int number = first; number < links->link_count; number++) {
        timed->all = links_with_room(links, timed->all, timed->count, sizeof(TimedLink));
        if (links->out_of_memory)
            return;
        TimedLink *added = &timed->all[timed->count++];
        *added = (TimedLink){.number = number, .row = row, .i = i, .j = j};
        for (int knot = 0; knot < KNOTS; knot++)
            record(added, knot, links, number);
        links->links[number].is_timed = true;
    }
}

void timed_links_index(TimedLinks *timed, int rows, Links *links)
{
    if (timed->count == 0)
        return;
    timed->shape = links->shape;
    timed->first = calloc((size_t)rows + 1, sizeof *timed->first);
    links->out_of_memory |= !timed->first;
    for (int row = 0, k = 0; timed->first && row < rows; row++) {
        while (k < timed->count && timed->all[k].row == row)
            k++;
        timed->first[row + 1] = k;
    }
}

void timed_links_free(TimedLinks *timed)
{
    free(timed->all);
    free(timed->first);
}

bool timed_links_set_knot(const TimedLinks *timed, const Problem *problem, int knot)
{
    Links fresh = {.shape = timed->shape};
    for (int k = 0; k < timed->count && !fresh.out_of_memory;) {
        links_clear(&fresh);
        links_add_corrected(problem, timed->all[k].i, timed->all[k].j, &fresh);
        for (int number = 0; number < fresh.link_count; number++)
            record(&timed->all[k++], knot, &fresh, number);
    }
    links_free(&fresh);
    return !fresh.out_of_memory;
}
