/* Sorted links must set what the same links set one by one. */
#include "kernels/boundaries/link_table.h"

#include <criterion/criterion.h>

enum { COLUMNS = 23, VALUES = 5, ROWS = 3, NUMBERS = COLUMNS * VALUES };

typedef struct {
    double numbers[ROWS][NUMBERS];
    char *rows[ROWS];
} Window;

/* The first row holds ghosts, which may be anything before they are set. */
static void fill(Window *window, RowShape shape)
{
    for (int row = 0; row < ROWS; row++) {
        window->rows[row] = (char *)window->numbers[row];
        for (int j = 0; j < COLUMNS; j++)
            for (int value = 0; value < VALUES; value++)
                write_value(shape, window->rows[row], j, value,
                            row == 0 ? (double)NAN : sin(row + 0.3 * j + 7.0 * value));
    }
}

static void add_link(Links *links, int value, Slot source, double weight)
{
    links_add(links, (Slot){-1, 0, value}, 0.1 * links->column + value);
    links_add_term(links, source, weight);
}

/* A constant; a reflection whose sign changes, once for too few cells to make a run; a weighted
 * term; a copy of that term's ghost, which must wait for it; and a sum. */
static Links links_of_every_kind(RowShape shape)
{
    Links links = {.shape = shape};
    for (; links.column < COLUMNS; links.column++) {
        add_link(&links, 0, (Slot){0, 0, 0}, 0);
        add_link(&links, 1, (Slot){0, 0, 3}, links.column == 9 || links.column == 10 ? -1 : 1);
        add_link(&links, 2, (Slot){1, 0, 2}, 0.25);
        add_link(&links, 3, (Slot){-1, 0, 2}, 1);
        add_link(&links, 4, (Slot){0, 0, 4}, 1);
        links_add_term(&links, (Slot){-1, 0, 1}, -1);
    }
    return links;
}

/* Returns how many links of each kind the row has. */
static LinkRow expect_the_same_ghosts(RowShape shape)
{
    LinkTable table = {.links = links_of_every_kind(shape)};
    Window expected, found;
    fill(&expected, shape);
    fill(&found, shape);
    for (int number = 0; number < table.links.link_count; number++)
        links_apply(&table.links, &number, 1, expected.rows + 1);
    cr_assert(link_table_sort(&table, (int[]){0, table.links.link_count}, 1));
    link_table_apply(&table, 0, found.rows + 1);
    for (int row = 0; row < ROWS; row++)
        for (int j = 0; j < COLUMNS; j++)
            for (int value = 0; value < VALUES; value++)
                cr_assert(read_value(shape, found.rows[row], j, value) ==
                              read_value(shape, expected.rows[row], j, value),
                          "row %d, column %d, value %d", row, j, value);
    const LinkRow counts = table.rows[1];
    link_table_free(&table);
    return counts;
}

Test(link_table, values_that_lie_side_by_side_are_set_in_runs)
{
    for (ptrdiff_t size = sizeof(float); size <= (ptrdiff_t)sizeof(double); size *= 2) {
        const LinkRow counts =
            expect_the_same_ghosts((RowShape){VALUES, size, size, COLUMNS * size});
        cr_assert_eq(counts.run, 3);
        cr_assert_eq(counts.brief, 2);
        cr_assert_eq(counts.other, 3 * COLUMNS);
    }
}

Test(link_table, interleaved_values_are_set_one_by_one)
{
    const ptrdiff_t size = sizeof(double);
    const LinkRow counts = expect_the_same_ghosts((RowShape){VALUES, size, VALUES * size, size});
    cr_assert_eq(counts.run, 0);
    cr_assert_eq(counts.brief, 2 * COLUMNS);
}
