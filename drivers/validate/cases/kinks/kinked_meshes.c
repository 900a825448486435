#include "drivers/validate/cases/kinks/kinked_meshes.h"

#include "mesh/mesh.h"

static const double sector = M_PI / 4, middle_radius = 1.5;

/* A block's corners in the unit square, counter-clockwise from that of its first cell. */
typedef struct {
    Point corners[4];
    clb_size cells;
} Quadrilateral;

enum { MOST_BLOCKS = 13 };

static Quadrilateral rectangle(Point low, Point high, int cells_i, int cells_j)
{
    return (Quadrilateral){{low, {high.x, low.y}, high, {low.x, high.y}}, {cells_i, cells_j, 1}};
}

static int four_rectangles(int n, Point cut, Quadrilateral *blocks)
{
    const Point lines[] = {{0, 0}, cut, {1, 1}};
    for (int k = 0; k < 4; k++)
        blocks[k] = rectangle((Point){lines[k / 2].x, lines[k % 2].y},
                              (Point){lines[k / 2 + 1].x, lines[k % 2 + 1].y}, n / 2, n / 2);
    return 4;
}

/* Eight rectangles, and between them four trapezia round a square. */
static int square_in_square(int n, Quadrilateral *blocks)
{
    const double lines[] = {0, 0.25, 0.75, 1};
    const int cells[] = {n / 4, n / 2, n / 4};
    int count = 0;
    for (int k = 0; k < 9; k++)
        if (k != 4)
            blocks[count++] =
                rectangle((Point){lines[k / 3], lines[k % 3]},
                          (Point){lines[k / 3 + 1], lines[k % 3 + 1]}, cells[k / 3], cells[k % 3]);
    const Quadrilateral inner = rectangle((Point){0.35, 0.35}, (Point){0.65, 0.65}, n / 2, n / 2);
    const Quadrilateral outer = rectangle((Point){0.25, 0.25}, (Point){0.75, 0.75}, 0, 0);
    blocks[count++] = inner;
    for (int k = 0; k < 4; k++)
        blocks[count++] = (Quadrilateral){{inner.corners[k], outer.corners[k],
                                           outer.corners[(k + 1) % 4], inner.corners[(k + 1) % 4]},
                                          {n / 8, n / 2, 1}};
    return count;
}

static Point in_ring(Flaw flaw, Point at)
{
    if (flaw == FLAW_KINKS) {
        const double slope = tan(20 * M_PI / 180), arc = middle_radius * sector;
        at = (Point){at.x + slope * arc / 2 * (0.25 - fabs(at.y - 0.5)) * sin(M_PI * at.x),
                     at.y + slope / arc * fmax(at.x - 0.5, 0)};
    }
    return scaled(1 + at.x, (Point){cos(sector * at.y), sin(sector * at.y)});
}

static Point between(Point a, Point b, double share) { return plus(a, scaled(share, minus(b, a))); }

clb_status kinked_ring(Flaw flaw, int n, clb_mesh **mesh, clb_error *error)
{
    *mesh = NULL;
    if (n % 8 != 0 || n < 16)
        return FAIL(error, CLB_BAD_INPUT, "n = %d: this mesh needs 16, 24, 32 and so on.", n);
    Quadrilateral blocks[MOST_BLOCKS];
    const double cut = flaw == FLAW_SPACING ? 1.0 / 3 : 0.5;
    const int count = flaw == FLAW_CORNERS ? square_in_square(n, blocks)
                                           : four_rectangles(n, (Point){cut, cut}, blocks);
    clb_size sizes[MOST_BLOCKS];
    for (int b = 0; b < count; b++)
        sizes[b] = blocks[b].cells;
    TRY(clb_mesh_begin(count, sizes, mesh, error));
    for (int b = 0; b < count; b++) {
        const Point *c = blocks[b].corners;
        Point *vertex = clb_mesh_vertices_to_fill(*mesh, b + 1);
        for (int i = 0; i <= sizes[b].i; i++)
            for (int j = 0; j <= sizes[b].j; j++) {
                const double xi = (double)i / sizes[b].i, eta = (double)j / sizes[b].j;
                *vertex++ =
                    in_ring(flaw, between(between(c[0], c[1], xi), between(c[3], c[2], xi), eta));
            }
    }
    return clb_mesh_finish(*mesh, error);
}
