#include "io/airfoils/layers.h"

/* The spacing is laid out for so many rows. Other counts take fractions of them. */
enum { USUAL_ROWS = 64 };
static const double widest_step = 0.6;

int layers_count(int cells_around) { return 4 * max_int((int)lround(cells_around / 12.0), 4); }

/* h = (widest / growth) asinh((first / widest) sinh(growth row)): the steps start at `first`, grow
 * by exp(growth) a row through the layer, and level off at the widest. */
static double height_of(double first, double growth, double row)
{
    return widest_step / growth * asinh(first / widest_step * sinh(growth * row));
}

static double growth_to_reach(double first, double last_height)
{
    double low = 1e-3, high = 2;
    for (int halving = 0; halving < 60; halving++) {
        const double middle = (low + high) / 2;
        *(height_of(first, middle, USUAL_ROWS) < last_height ? &low : &high) = middle;
    }
    return high;
}

void layers_respace(const Block *guide, const double *heights, double reynolds, Block *block)
{
    /* The wall unit goes as Re^-0.9. A thick layer needs only cells that are nearly square. */
    const double first = fmin(10.5 * pow(reynolds, -0.9), 0.013);
    const int rows = block->cells[AXIS_I], last = guide->cells[AXIS_I];
    const double growth = growth_to_reach(first, heights[last]);
    for (int i = 0, below = 0; i <= rows; i++) {
        const double height = height_of(first, growth, (double)USUAL_ROWS * i / rows);
        while (below + 1 < last && heights[below + 1] < height)
            below++;
        const double share = (height - heights[below]) / (heights[below + 1] - heights[below]);
        for (int j = 0; j <= block->cells[AXIS_J]; j++)
            *vertex_at(block, i, j) =
                blend(*vertex_at(guide, below, j), *vertex_at(guide, below + 1, j), share);
    }
}
