#include "kernels/boundaries/link_table.h"

#include <stdlib.h>

enum { SHORTEST_RUN = 4 };

static bool is_same_place(Place a, Place b) { return a.row == b.row && a.offset == b.offset; }

/* Brief links go before the others and in any order, so none may read what another link sets. Only
 * the links of its own cell could have set it, and those come just before. */
static bool can_be_brief(const Links *links, int number, int first_of_row)
{
    const Link *link = &links->links[number];
    if (link->terms > 1 || link->outflow >= 0 || link->is_timed)
        return false;
    if (link->terms == 0)
        return true;
    const Term term = links->terms[link->first_term];
    for (int k = max_int(first_of_row, number - MOST_VALUES); k < number; k++)
        if (is_same_place(links->links[k].target, term.source))
            return false;
    return fabs(term.weight) == 1;
}

static BriefLink brief_of(const Links *links, const Link *link)
{
    const Term term = link->terms ? links->terms[link->first_term] : (Term){link->target, 0};
    return (BriefLink){
        link->constant,           (int32_t)link->target.offset, (int32_t)term.source.offset,
        (int8_t)link->target.row, (int8_t)term.source.row,      (int8_t)term.weight};
}

static int by_target(const void *a, const void *b)
{
    const BriefLink *first = a, *second = b;
    return first->target_row != second->target_row ? first->target_row - second->target_row
                                                   : first->target - second->target;
}

static int length_of_run(const BriefLink *first, const BriefLink *end, RowShape shape)
{
    const BriefLink *b = first + 1;
    while (b < end && shape.cell_step == shape.size && b->target_row == first->target_row &&
           b->source_row == first->source_row && b->sign == first->sign &&
           b->target == b[-1].target + shape.size && b->source == b[-1].source + shape.size)
        b++;
    return (int)(b - first);
}

/* Returns where the next row begins. Moves `constants` past those that it uses. */
static LinkRow sort_row(const LinkTable *table, Range numbers, LinkRow next, double **constants)
{
    const Links *links = &table->links;
    BriefLink *const briefs = table->briefs + next.brief, *end = briefs;
    for (int k = numbers.begin; k < numbers.end; k++) {
        if (can_be_brief(links, k, numbers.begin))
            *end++ = brief_of(links, &links->links[k]);
        else
            table->others[next.other++] = k;
    }
    qsort(briefs, (size_t)(end - briefs), sizeof *briefs, by_target);
    for (const BriefLink *b = briefs; b < end;) {
        const int count = length_of_run(b, end, links->shape);
        if (count < SHORTEST_RUN) {
            table->briefs[next.brief++] = *b++;
            continue;
        }
        table->runs[next.run++] = (LinkRun){*b, count, *constants};
        for (int k = 0; k < count; k++)
            *(*constants)++ = b++->constant;
    }
    return next;
}

bool link_table_sort(LinkTable *table, const int *first_link, int rows)
{
    const size_t most = (size_t)table->links.link_count + 1;
    table->rows = calloc((size_t)rows + 1, sizeof *table->rows);
    table->runs = malloc((most / SHORTEST_RUN + 1) * sizeof *table->runs);
    table->constants = malloc(most * sizeof *table->constants);
    table->briefs = malloc(most * sizeof *table->briefs);
    table->others = malloc(most * sizeof *table->others);
    if (table->links.out_of_memory || !table->rows || !table->runs || !table->constants ||
        !table->briefs || !table->others)
        return false;
    double *constants = table->constants;
    for (int row = 0; row < rows; row++)
        table->rows[row + 1] = sort_row(table, (Range){first_link[row], first_link[row + 1]},
                                        table->rows[row], &constants);
    /* Those that became runs have left their room behind. */
    BriefLink *fewer =
        realloc(table->briefs, ((size_t)table->rows[rows].brief + 1) * sizeof *fewer);
    table->briefs = fewer ? fewer : table->briefs;
    if (table->rows[rows].other == 0) {
        links_free(&table->links);
        table->links = (Links){.shape = table->links.shape};
    }
    return true;
}

void link_table_free(LinkTable *table)
{
    links_free(&table->links);
    free(table->rows);
    free(table->runs);
    free(table->constants);
    free(table->briefs);
    free(table->others);
}

#define INLINE static inline __attribute__((always_inline))

/* A ghost that is set to a constant may hold anything before, so it is never read. */
INLINE void apply_run(LinkRun run, char *const *window, ptrdiff_t size)
{
    char *target = window[run.first.target_row] + run.first.target;
    const char *source = window[run.first.source_row] + run.first.source;
    const double sign = run.first.sign;
    if (sign == 0) {
#pragma omp simd
        for (ptrdiff_t k = 0; k < run.count; k++)
            write_number(target + k * size, size, run.constants[k]);
        return;
    }
#pragma omp simd
    for (ptrdiff_t k = 0; k < run.count; k++)
        write_number(target + k * size, size,
                     run.constants[k] + sign * read_number(source + k * size, size));
}

INLINE void apply_simple(const LinkTable *table, const LinkRow *row, char *const *window,
                         ptrdiff_t size)
{
    for (int k = row->run; k < row[1].run; k++)
        apply_run(table->runs[k], window, size);
    const BriefLink *const end = table->briefs + row[1].brief;
    for (const BriefLink *b = table->briefs + row->brief; b < end; b++) {
        double value = b->constant;
        if (b->sign)
            value += b->sign * read_number(window[b->source_row] + b->source, size);
        write_number(window[b->target_row] + b->target, size, value);
    }
}

void link_table_apply(const LinkTable *table, int row, char *const *window)
{
    const LinkRow *at = &table->rows[row];
    if (table->links.shape.size == sizeof(double))
        apply_simple(table, at, window, sizeof(double));
    else
        apply_simple(table, at, window, sizeof(float));
    if (at[1].other > at->other)
        links_apply(&table->links, table->others + at->other, at[1].other - at->other, window);
}
