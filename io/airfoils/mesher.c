/* O- and C-grids round an outline. Both are images of Cartesian grids under conformal maps, so
 * their lines cross squarely. */
#include "base/block.h"
#include "io/airfoils/conformal.h"

#include <stdlib.h>

static const double far_chords = 50;

typedef struct {
    const ConformalMap *map;
    double reach; /* the far field's radius in the circle's plane */
    double wall;  /* the first row's height over a square cell's */
    int around;
} Plan;

/* The series misses the outline slightly. That is made up at the wall, and less with each row. */
static void fill_column(const Plan *plan, Block *block, int j, double share, const Complex *zetas)
{
    const bool on_body = share >= 0;
    const Point miss =
        on_body ? minus(conformal_wall(plan->map, share), conformal_point(plan->map, zetas[0]))
                : (Point){0, 0};
    for (int i = 0; i <= block->cells[AXIS_I]; i++)
        *vertex_at(block, i, j) =
            plus(conformal_point(plan->map, zetas[i]), scaled(exp(-i / 4.0), miss));
    if (on_body)
        *vertex_at(block, 0, j) = conformal_wall(plan->map, share);
}

static int o_grid_rows(const Plan *plan)
{
    return 8 * max_int(1, (int)lround(log(plan->reach) * plan->around / (16 * M_PI)));
}

static void fill_o_grid(const Plan *plan, Block *block, Complex *zetas)
{
    const int rows = block->cells[AXIS_I], around = plan->around;
    for (int j = 0; j < around; j++) {
        for (int i = 0; i <= rows; i++) {
            const double s = (double)i / rows;
            zetas[i] = cexp(log(plan->reach) * s * (plan->wall + (1 - plan->wall) * s) +
                            2 * M_PI * I * j / around);
        }
        fill_column(plan, block, j, (double)j / around, zetas);
    }
    /* The two cells at a thin tail are convex only if the seam halves the angle outside it. */
    const Point tail = *vertex_at(block, 0, 0);
    const Point forward = plus(unit(minus(*vertex_at(block, 0, 1), tail)),
                               unit(minus(*vertex_at(block, 0, around - 1), tail)));
    if (plan->map->outline->is_sharp)
        *vertex_at(block, 1, 0) =
            minus(tail, scaled(norm(minus(*vertex_at(block, 1, 0), tail)), unit(forward)));
    for (int i = 0; i <= rows; i++)
        *vertex_at(block, i, around) = *vertex_at(block, i, 0);
}

/* Steps that grow geometrically from `first`, as the plan's cells shrink. */
typedef struct {
    double first, rate;
    int cells;
} Growth;

static Growth growth_to(double length, double first, double rate)
{
    const int cells = 4 * (int)ceil(log1p(length * rate / first) / rate / 4);
    return (Growth){length * rate / expm1(rate * cells), rate, cells};
}

static double grown(Growth growth, int k)
{
    return growth.first * expm1(growth.rate * k) / growth.rate;
}

/* s = sqrt(zeta + 1 / zeta + 2) lays the body on -2 < s < 2, and the wake's cut on the rest of the
 * real line. The steps on the body shrink toward the tail, to this share of their mean. */
static const double tail_share = 0.3;
static Growth c_grid_wake(const Plan *plan)
{
    return growth_to(sqrt(plan->reach) - 2, 4 * tail_share / plan->around, 13.0 / plan->around);
}
static Growth c_grid_rows(const Plan *plan)
{
    return growth_to(sqrt(plan->reach), 1.5 * plan->wall / plan->around, 10.0 / plan->around);
}

static void fill_c_grid(const Plan *plan, Block *block, Complex *zetas)
{
    const Growth wake = c_grid_wake(plan), rows = c_grid_rows(plan);
    const int columns = block->cells[AXIS_J];
    for (int j = 0; j <= columns; j++) {
        const int past = max_int(wake.cells - j, j - wake.cells - plan->around);
        const double t = 1 - 2.0 * (j - wake.cells) / plan->around;
        const double along = past > 0 ? copysign(2 + grown(wake, past), t)
                                      : 2 * (t + (1 - tail_share) * sin(M_PI * t) / M_PI);
        for (int i = 0; i <= rows.cells; i++) {
            const Complex s = along + I * fmax(grown(rows, i), 1e-300),
                          root = (s + csqrt(s - 2) * csqrt(s + 2)) / 2;
            zetas[i] = root * root;
        }
        fill_column(plan, block, j, past > 0 ? -1 : acos(fmin(fmax(along / 2, -1), 1)) / M_PI,
                    zetas);
    }
    for (int j = 0; j <= wake.cells; j++)
        *vertex_at(block, 0, columns - j) = *vertex_at(block, 0, j);
}

static clb_status name_parts(clb_mesh *mesh, int wake, clb_error *error)
{
    const clb_size n = clb_mesh_size(mesh, 1);
    TRY(clb_mesh_name_part(mesh, "airfoil", "", (clb_range){1, CLB_IMIN, wake + 1, n.j + 1 - wake},
                           error));
    TRY(clb_mesh_name_part(mesh, "farfield", "", (clb_range){1, CLB_IMAX, 1, n.j + 1}, error));
    for (clb_side side = CLB_JMIN; wake && side <= CLB_JMAX; side++)
        TRY(clb_mesh_name_part(mesh, "farfield", "", (clb_range){1, side, 1, n.i + 1}, error));
    return CLB_OK;
}

static clb_status build(Plan plan, clb_topology topology, clb_mesh **mesh, clb_error *error)
{
    const double big = 1e4;
    const clb_outline_facts *facts = &plan.map->outline->facts;
    plan.reach = far_chords * facts->chord * big /
                 norm(minus(conformal_point(plan.map, big), facts->quarter_chord));
    if (!(plan.reach > 10 && plan.reach < big))
        return FAIL(error, CLB_BAD_INPUT, "the map fails");
    const int wake = topology == CLB_C_GRID ? c_grid_wake(&plan).cells : 0;
    const clb_size size = {wake ? c_grid_rows(&plan).cells : o_grid_rows(&plan),
                           plan.around + 2 * wake, 1};
    TRY(clb_mesh_begin(1, &size, mesh, error));
    Complex *zetas = calloc((size_t)size.i + 1, sizeof *zetas);
    if (!zetas)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the mesh.");
    Block block = {{size.i, size.j}, clb_mesh_vertices_to_fill(*mesh, 1)};
    (wake ? fill_c_grid : fill_o_grid)(&plan, &block, zetas);
    free(zetas);
    TRY(name_parts(*mesh, wake, error));
    TRY(clb_mesh_finish(*mesh, error));
    clb_quality quality;
    TRY(clb_mesh_quality(*mesh, &quality, error));
    return quality.folded.value == 0
               ? CLB_OK
               : FAIL(error, CLB_BAD_INPUT, "%.0f cells fold", quality.folded.value);
}

clb_status clb_outline_mesh(const clb_outline *outline, clb_topology topology, double reynolds,
                            int cells_around, clb_mesh **mesh, clb_error *error)
{
    USE_C_LOCALE;
    enum { LEAST_AROUND = 16, MOST_AROUND = 4096 };
    *mesh = NULL;
    if (!(reynolds > 0 && isfinite(reynolds)) ||
        (cells_around && (cells_around < LEAST_AROUND || cells_around > MOST_AROUND)))
        return FAIL(error, CLB_BAD_INPUT,
                    "an airfoil's mesh needs a Reynolds number above 0, and %d to %d cells around.",
                    LEAST_AROUND, MOST_AROUND);
    if (topology == CLB_C_GRID && !outline->is_sharp)
        return FAIL(error, CLB_BAD_INPUT, "%s: a C-grid needs a trailing edge. Use an O-grid.",
                    outline->facts.name);
    ConformalMap *map = malloc(sizeof *map);
    if (!map)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the mesh.");
    /* A boundary layer thins as the square root of the Reynolds number. */
    const Plan plan = {.map = map,
                       .wall = 0.4 * fmin(1, fmax(sqrt(1250 / reynolds), 0.25)),
                       .around = cells_around       ? cells_around
                                 : reynolds <= 2500 ? 128
                                                    : 192};
    clb_error cause = {"the map fails"};
    clb_status status = CLB_BAD_INPUT;
    for (MapMethod method = BY_THEODORSEN; method <= BY_CHARGES && status == CLB_BAD_INPUT;
         method++) {
        if (conformal_map_init(map, outline, method))
            status = build(plan, topology, mesh, &cause);
        free(map->opened);
        if (status != CLB_OK)
            clb_mesh_destroy(*mesh), *mesh = NULL;
    }
    free(map);
    if (status == CLB_BAD_INPUT)
        return FAIL(error, status,
                    "%s cannot be meshed: %s. Smooth the outline, or round its corners.",
                    outline->facts.name, cause.message);
    return status == CLB_OK ? status : FAIL(error, status, "%s", cause.message);
}
