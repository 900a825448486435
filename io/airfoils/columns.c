#include "io/airfoils/columns.h"

#include <string.h>

static double spread_of(const NumberRow *rows, int count, int column)
{
    double low = INFINITY, high = -INFINITY;
    for (int k = 0; k < count; k++)
        low = fmin(low, rows[k].numbers[column]), high = fmax(high, rows[k].numbers[column]);
    return high - low;
}

/* An outline's x goes there and back, but a table's stations go one way. */
static bool runs_one_way(const NumberRow *rows, int count, int column)
{
    double travel = 0;
    for (int k = 1; k < count; k++)
        travel += fabs(rows[k].numbers[column] - rows[k - 1].numbers[column]);
    return travel < 1.1 * fabs(rows[count - 1].numbers[column] - rows->numbers[column]);
}

/* Counting may start again on the second surface. Stations at whole numbers count too, but in such
 * a table the next two columns are surfaces that meet, or nearly so, at both ends. */
static bool are_numbered(const NumberRow *rows, int count)
{
    int breaks = 0;
    for (int k = 1; k < count; k++)
        breaks += rows[k].numbers[0] != rows[k - 1].numbers[0] + 1;
    const double apart = fmax(fabs(rows->numbers[1] - rows->numbers[2]),
                              fabs(rows[count - 1].numbers[1] - rows[count - 1].numbers[2]));
    return breaks <= 1 && (rows->count > 3 || apart > 0.7 * spread_of(rows, count, 1));
}

static void drop_column(NumberRow *rows, int count, int column)
{
    for (NumberRow *row = rows; row < rows + count; row++)
        memmove(row->numbers + column, row->numbers + column + 1,
                (size_t)(--row->count - column) * sizeof(double));
}

static Given point_in(const NumberRow *row, int x, int y)
{
    return (Given){{row->numbers[x], row->numbers[y]}, .line = row->line};
}

/* From the tail over the first surface, and back over the second, whose x is in `second_x`. */
static int unfold(const NumberRow *rows, int count, int second_x, Given *given)
{
    const bool from_nose = rows->numbers[0] < rows[count - 1].numbers[0];
    for (int k = 0; k < count; k++) {
        const NumberRow *row = &rows[from_nose ? k : count - 1 - k];
        given[count - 1 - k] = point_in(row, 0, 1);
        given[count + k] = point_in(row, second_x, row->count - 1);
    }
    return 2 * count;
}

/* Rows of another width than most are a header's, or carry a remark. */
static int usual_width(const NumberRow *rows, int count)
{
    for (int width = MOST_COLUMNS; width > 2; width--) {
        int matches = 0;
        for (int k = 0; k < count; k++)
            matches += rows[k].count == width;
        if (matches >= 4 && matches >= count - 2 && matches > count / 2)
            return width;
    }
    return 2;
}

clb_status points_of_rows(const char *path, NumberRow *rows, int count, Given *given, int *points,
                          const char **layout, clb_error *error)
{
    const int width = usual_width(rows, count);
    for (; count > 0 && rows->count != width && (width > 2 || rows->count == MOST_COLUMNS); count--)
        rows++;
    for (; count > 0 && width == 2 && rows[count - 1].count == MOST_COLUMNS;)
        count--;
    for (int k = 0; k < count; k++)
        if (width > 2 ? rows[k].count != width : rows[k].count == MOST_COLUMNS)
            return FAIL(error, CLB_BAD_INPUT, "%s:%d: this row has %d numbers, and the others %d.",
                        path, rows[k].line, rows[k].count, width);
    *layout = NULL;
    if (width > 2 && are_numbered(rows, count)) {
        drop_column(rows, count, 0);
        *layout = "a row's number, and then coordinates";
    }
    for (int column = 2; width > 2 && rows->count == 3 && column >= 0; column--)
        if (spread_of(rows, count, column) == 0 && !runs_one_way(rows, count, column == 0)) {
            drop_column(rows, count, column);
            *layout = column == 2 ? *layout : "points in a plane, without the constant column";
        }
    if (width > 2 && rows->count > 2 && runs_one_way(rows, count, 0) &&
        (rows->count == 3 || runs_one_way(rows, count, 2))) {
        *layout = rows->count == 3 ? "x, the upper y and the lower y"
                                   : "the upper surface's x and y, and the lower's";
        *points = unfold(rows, count, rows->count == 3 ? 0 : 2, given);
        return CLB_OK;
    }
    for (int k = 0; k < count; k++)
        given[k] = point_in(&rows[k], 0, 1);
    *points = count;
    return CLB_OK;
}
