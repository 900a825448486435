#include "kernels/boundaries/links.h"

#include <stdlib.h>

/* Room for one more item. Capacities are powers of two, so the count tells when it is full. */
void *links_with_room(Links *links, void *items, int count, size_t size)
{
    if (links->out_of_memory || (count & (count - 1)) != 0)
        return items;
    void *larger = realloc(items, (size_t)max_int(1, 2 * count) * size);
    links->out_of_memory = !larger;
    return larger ? larger : items;
}

static Place place_of(const Links *links, Slot slot)
{
    return (Place){offset_in_row(links->shape, links->column + slot.dj, slot.value), slot.di};
}

void links_add(Links *links, Slot target, double constant)
{
    if (target.value >= links->shape.values)
        return;
    links->links = links_with_room(links, links->links, links->link_count, sizeof(Link));
    if (!links->out_of_memory)
        links->links[links->link_count++] =
            (Link){place_of(links, target), constant, links->term_count, 0, -1, false};
}

void links_add_constant(Links *links, double constant)
{
    if (!links->out_of_memory)
        links->links[links->link_count - 1].constant += constant;
}

void links_add_term(Links *links, Slot source, double weight)
{
    const double round_off = 1e-14; /* as in the G^12 of an orthogonal mesh */

    if (source.value >= links->shape.values || fabs(weight) < round_off)
        return;
    links->terms = links_with_room(links, links->terms, links->term_count, sizeof(Term));
    if (links->out_of_memory)
        return;
    links->terms[links->term_count++] = (Term){place_of(links, source), weight};
    links->links[links->link_count - 1].terms++;
}

void links_add_outflow(Links *links, int di, int dj, int alpha, const Site *site, bool damped,
                       double excess)
{
    links->outflows =
        links_with_room(links, links->outflows, links->outflow_count, sizeof(Outflow));
    if (links->out_of_memory)
        return;
    links->links[links->link_count - 1].outflow = links->outflow_count;
    links->outflows[links->outflow_count++] = (Outflow){
        .cell = place_of(links, (Slot){di, dj, 0}),
        .alpha = alpha,
        .excess_mass = site->J * excess,
        .J = site->J,
        .metric = metric_terms_of(site->dual, damped),
    };
}

void links_free(Links *links)
{
    free(links->links);
    free(links->terms);
    free(links->outflows);
}

static double outflow_term(const Outflow *outflow, RowShape shape, char *const *window)
{
    double P[AXES];
    const double mass =
        stored_mass_and_momentum(shape, window[outflow->cell.row] + outflow->cell.offset, P);
    const double inverse = 1 / (outflow->J + mass);
    return 2 * (outflow->excess_mass - mass) *
           equilibrium_share(&outflow->metric, outflow->alpha, P[0] * inverse, P[1] * inverse);
}

static inline void apply(const Links *links, const Link *link, char *const *window, ptrdiff_t size)
{
    double sum = link->constant;
    for (int k = 0; k < link->terms; k++) {
        const Term *term = &links->terms[link->first_term + k];
        sum += term->weight * read_number(window[term->source.row] + term->source.offset, size);
    }
    if (link->outflow >= 0)
        sum += outflow_term(&links->outflows[link->outflow], links->shape, window);
    write_number(window[link->target.row] + link->target.offset, size, sum);
}

void links_apply(const Links *links, const int *numbers, int count, char *const *window)
{
    for (int k = 0; k < count; k++) {
        if (links->shape.size == sizeof(double))
            apply(links, &links->links[numbers[k]], window, sizeof(double));
        else
            apply(links, &links->links[numbers[k]], window, sizeof(float));
    }
}
