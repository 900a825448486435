/* A patch's links, sorted for speed. Most only reflect a value and add a constant. Along a row
 * those become runs, which take a vector at a time, and at a row's ends they become brief links. */
#ifndef CURVLB_KERNELS_BOUNDARIES_LINK_TABLE_H
#define CURVLB_KERNELS_BOUNDARIES_LINK_TABLE_H

#include "kernels/boundaries/links.h"

/* target = constant + sign * source, where the sign is 1, -1 or 0 */
typedef struct {
    double constant;
    int32_t target, source;
    int8_t target_row, source_row, sign;
} BriefLink;

/* Brief links that differ only in their columns and constants. */
typedef struct {
    BriefLink first;
    int count;
    const double *constants;
} LinkRun;

/* Where a row's links of each kind begin. */
typedef struct {
    int run, brief, other;
} LinkRow;

typedef struct {
    Links links;
    LinkRow *rows; /* and one more */
    LinkRun *runs;
    double *constants;
    BriefLink *briefs;
    int *others; /* the numbers of the links that stay as they are */
} LinkTable;

/* Call it once `links` is complete. `first_link` has each row's first, and one entry more. False if
 * memory has run out; free the table even then. */
bool link_table_sort(LinkTable *table, const int *first_link, int rows);
void link_table_free(LinkTable *table);

void link_table_apply(const LinkTable *table, int row, char *const *window);

#endif
