/* O- and C-grids round an outline. Both are images of Cartesian grids under conformal maps, so
 * their lines cross squarely. */
#include "base/block.h"
#include "io/airfoils/conformal.h"
#include "io/airfoils/layers.h"

#include <stdlib.h>

static const double far_chords = 50, resolved_far_chords = 500;

typedef struct {
    const ConformalMap *map;
    double reach; /* the far field's radius in the circle's plane */
    double wall;  /* the first row's height over a square cell's */
    int around;
    double resolved_reynolds; /* for which the rows are then respaced, or 0 */
} GridPlan;

/* Where a mesh line leaves the body. */
typedef struct {
    double share; /* of a turn round the circle; negative in a C-grid's wake */
    int corner;   /* the outline's point that it is pinned to, or 0 */
    double roughness;
} Foot;

/* The series misses the outline slightly. That is made up at the wall, and less with each row. */
static void fill_column(const GridPlan *plan, Block *block, int j, Foot foot, const Complex *zetas)
{
    const Point mapped = conformal_point(plan->map, zetas[0]),
                wall = foot.corner       ? plan->map->outline->points[foot.corner]
                       : foot.share >= 0 ? conformal_wall(plan->map, foot.share)
                                         : mapped;
    for (int i = 1; i <= block->cells[AXIS_I]; i++)
        *vertex_at(block, i, j) =
            plus(conformal_point(plan->map, zetas[i]), scaled(exp(-i / 4.0), minus(wall, mapped)));
    *vertex_at(block, 0, j) = wall;
}

static int o_grid_rows(const GridPlan *plan)
{
    return 8 * max_int(1, (int)lround(log(plan->reach) * plan->around / (16 * M_PI)));
}

/* The logarithm of row i's radius in the circle's plane. Rows turn sharply behind a trailing edge
 * until they are two columns' widths from it. The limit on bends spares only eight rows there, so
 * very thin ones grow faster at first. */
static double row_height(const GridPlan *plan, int i, int rows)
{
    const double s = (double)i / rows, spared = 8.5, edge = spared / rows, far = log(plan->reach);
    const double lack =
        fmin(4 * M_PI / plan->around, 0.1) - far * edge * (plan->wall + (1 - plan->wall) * edge);
    return far * s * (plan->wall + (1 - plan->wall) * s) +
           fmax(lack, 0) * (1 - s) * 2 * i * i / (i * i + spared * spared);
}

/* Moves line j to a corner, and those up to the next pinned lines smoothly with it. */
static void pin(const GridPlan *plan, Foot *feet, int j, int corner)
{
    if (j <= 0 || j >= plan->around || feet[j].corner)
        return;
    const double shift = conformal_share(plan->map, corner) - feet[j].share;
    for (int way = -1; way <= 1; way += 2) {
        int span = 1;
        while ((j + way * span) % plan->around != 0 && !feet[j + way * span].corner)
            span++;
        for (int k = 1; k < span; k++)
            feet[j + way * k].share += shift * (1 + cos(M_PI * k / span)) / 2;
    }
    feet[j] = (Foot){feet[j].share + shift, .corner = corner};
}

/* With as many cells on each half, or the two at the seam could differ twofold. */
static void pin_base(const GridPlan *plan, Foot *feet)
{
    const clb_outline *outline = plan->map->outline;
    int upper = 1, lower = outline->count - 2;
    while (!outline->corners[upper])
        upper++;
    while (!outline->corners[lower])
        lower--;
    const double share = conformal_share(plan->map, upper) + 1 - conformal_share(plan->map, lower);
    const int half = (int)lround(share * plan->around / 2);
    pin(plan, feet, half, upper);
    pin(plan, feet, plan->around - half, lower);
}

/* A short face's cells may be half as wide again as those beyond its corners. Sweeps that damp the
 * fourth difference spread that leap over a few cells. */
static void ease_steps(const GridPlan *plan, Foot *feet)
{
    static const double weights[] = {1, -4, 6, -4, 1};
    const int around = plan->around;
    for (int sweep = 0; sweep < 100; sweep++) {
        for (int j = 1; j < around; j++) {
            feet[j].roughness = 0;
            for (int n = 0; n < COUNT(weights); n++) {
                const int k = wrap_index(j + n - 2, around);
                feet[j].roughness += weights[n] * (feet[k].share - (double)k / around);
            }
        }
        for (int j = 1; j < around; j++)
            feet[j].share -= feet[j].corner ? 0 : feet[j].roughness / 12;
    }
}

/* Each corner gets a line of its own. A pointed nose gets the middle one, which halving keeps. */
static void place_feet(const GridPlan *plan, Foot *feet)
{
    const clb_outline *outline = plan->map->outline;
    for (int j = 0; j <= plan->around; j++)
        feet[j] = (Foot){.share = (double)j / plan->around};
    if (is_pointed(outline, outline->nose) &&
        fabs(conformal_share(plan->map, outline->nose) - 0.5) < 0.1)
        pin(plan, feet, plan->around / 2, outline->nose);
    if (outline->tail == TAIL_BASE)
        pin_base(plan, feet);
    for (int k = 0; k < outline->count; k++) {
        if (!outline->corners[k])
            continue;
        const double share = conformal_share(plan->map, k);
        int j = 0;
        while (j < plan->around && feet[j].share + feet[j + 1].share < 2 * share)
            j++;
        pin(plan, feet, j, k);
    }
    ease_steps(plan, feet);
}

/* The two cells at a thin edge are convex only if line j from it nearly halves the angle outside. A
 * mesh i times as coarse has row i and the i-th wall vertices there. This is the turn about the
 * edge that row i needs for that. The first row halves the angle exactly. */
static double turn_needed(const Block *block, int i, int j)
{
    const int around = block->cells[AXIS_J];
    const Point edge = *vertex_at(block, 0, j),
                after = unit(minus(*vertex_at(block, 0, (j + i) % around), edge)),
                before = unit(minus(*vertex_at(block, 0, wrap_index(j - i, around)), edge));
    const Point inward =
        dot(after, before) > 0 ? plus(after, before) : left_of(minus(after, before));
    const double slack = i == 1 ? 0 : fabs(angle_between(after, before)) / 3,
                 turn = angle_between(minus(edge, *vertex_at(block, i, j)), inward);
    return turn - fmin(fmax(turn, -slack), slack);
}

/* Turns the first rows of line j, and its neighbours less. What is needed leaps at the next corner,
 * so from there the rows turn gradually, toward one that lies well beyond it. */
static void aim_line(Block *block, const Foot *feet, int j)
{
    const int around = block->cells[AXIS_J], most = max_int(around / 12, 1);
    int corner = 1;
    while (corner < most && !feet[(j + corner) % around].corner &&
           !feet[wrap_index(j - corner, around)].corner)
        corner++;
    const int beyond = max_int(2 * corner + 2, around / 16), last = beyond <= most ? most : corner;
    const Point edge = *vertex_at(block, 0, j);
    double turn = 0;
    for (int i = 1; i < block->cells[AXIS_I]; i++) {
        if (i > last)
            turn *= exp(-2.0 / last);
        else if (i > corner && i < beyond)
            turn += (turn_needed(block, beyond, j) - turn) / (beyond - i + 1);
        else
            turn = turn_needed(block, i, j);
        const int width = min_int(i, around / 4);
        for (int k = 1 - width; k < width && turn != 0; k++) {
            Point *at = vertex_at(block, i, wrap_index(j + k, around));
            *at = rotated_about(edge, turn * exp(-pow(2.5 * k / width, 2)), *at);
        }
    }
}

static void fill_o_grid(const GridPlan *plan, Block *block, Complex *zetas, Foot *feet)
{
    const clb_outline *outline = plan->map->outline;
    const int rows = block->cells[AXIS_I], around = plan->around;
    place_feet(plan, feet);
    for (int j = 0; j < around; j++) {
        for (int i = 0; i <= rows; i++)
            zetas[i] = cexp(row_height(plan, i, rows) + 2 * M_PI * I * feet[j].share);
        fill_column(plan, block, j, feet[j], zetas);
    }
    for (int j = 0; j < around; j++)
        if (j == 0 ? outline->tail != TAIL_ROUND : is_pointed(outline, feet[j].corner))
            aim_line(block, feet, j);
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
static Growth c_grid_wake(const GridPlan *plan)
{
    return growth_to(sqrt(plan->reach) - 2, 4 * tail_share / plan->around, 13.0 / plan->around);
}
static Growth c_grid_rows(const GridPlan *plan)
{
    return growth_to(sqrt(plan->reach), 1.5 * plan->wall / plan->around, 10.0 / plan->around);
}

static void fill_c_grid(const GridPlan *plan, Block *block, Complex *zetas)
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
        const double share = past > 0 ? -1 : acos(fmin(fmax(along / 2, -1), 1)) / M_PI;
        fill_column(plan, block, j, (Foot){.share = share}, zetas);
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

static bool fill_grid(const GridPlan *plan, bool has_wake, Block *block)
{
    Complex *zetas = calloc((size_t)block->cells[AXIS_I] + 1, sizeof *zetas);
    Foot *feet = calloc((size_t)plan->around + 1, sizeof *feet);
    const bool has_room = zetas && feet;
    if (has_room && has_wake)
        fill_c_grid(plan, block, zetas);
    else if (has_room)
        fill_o_grid(plan, block, zetas, feet);
    free(zetas);
    free(feet);
    return has_room;
}

/* Thin rows are cut from the convex cells of the usual grid. A C-grid's row s passes the nose at
 * the radius exp(2 asinh(s / 2)) in the circle's plane. */
static bool fill_resolved_grid(const GridPlan *plan, bool has_wake, int rows, Block *block)
{
    const int columns = block->cells[AXIS_J];
    Block guide = plane_block(rows, columns,
                              calloc(((size_t)rows + 1) * ((size_t)columns + 1), sizeof(Point)));
    double *heights = calloc((size_t)rows + 1, sizeof *heights);
    const bool has_room = guide.vertices && heights && fill_grid(plan, has_wake, &guide);
    for (int i = 0; has_room && i <= rows; i++)
        heights[i] =
            has_wake ? 2 * asinh(grown(c_grid_rows(plan), i) / 2) : row_height(plan, i, rows);
    if (has_room)
        layers_respace(&guide, heights, plan->resolved_reynolds, block);
    free(guide.vertices);
    free(heights);
    return has_room;
}

static clb_status build(GridPlan plan, bool has_wake, clb_mesh **mesh, clb_error *error)
{
    const double big = 1e4;
    const bool is_resolved = plan.resolved_reynolds > 0;
    const clb_outline *outline = plan.map->outline;
    plan.reach = (is_resolved ? resolved_far_chords : far_chords) * outline->size * big /
                 norm(minus(conformal_point(plan.map, big), outline->facts.quarter_chord));
    if (!(plan.reach > 10 && plan.reach < big))
        return FAIL(error, CLB_BAD_INPUT, "the map fails");
    const int wake = has_wake ? c_grid_wake(&plan).cells : 0;
    const int rows = has_wake ? c_grid_rows(&plan).cells : o_grid_rows(&plan);
    const clb_size size = {is_resolved ? layers_count(plan.around) : rows, plan.around + 2 * wake,
                           1};
    TRY(clb_mesh_begin(1, &size, mesh, error));
    Block block = plane_block(size.i, size.j, clb_mesh_vertices_to_fill(*mesh, 1));
    if (!(is_resolved ? fill_resolved_grid(&plan, has_wake, rows, &block)
                      : fill_grid(&plan, has_wake, &block)))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the mesh.");
    TRY(name_parts(*mesh, wake, error));
    TRY(clb_mesh_finish(*mesh, error));
    clb_quality quality;
    TRY(clb_mesh_quality(*mesh, &quality, error));
    return quality.folded.value == 0
               ? CLB_OK
               : FAIL(error, CLB_BAD_INPUT, "%.0f cells fold", quality.folded.value);
}

/* A resolved grid's thin rows do not depend on the first of the grid that they are cut from. So if
 * cells fold at a corner, other heights of that can be tried. */
static clb_status build_resolved(GridPlan plan, bool has_wake, clb_mesh **mesh, clb_error *error)
{
    static const double walls[] = {0.4, 1, 0.15};
    clb_status status = CLB_BAD_INPUT;
    for (int k = 0; k < COUNT(walls) && status == CLB_BAD_INPUT; k++) {
        clb_mesh_destroy(*mesh), *mesh = NULL;
        plan.wall = walls[k];
        status = build(plan, has_wake, mesh, error);
    }
    return status;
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
    const bool has_wake = topology == CLB_C_GRID || topology == CLB_RESOLVED_C_GRID;
    const bool is_resolved = topology == CLB_RESOLVED_O_GRID || topology == CLB_RESOLVED_C_GRID;
    const clb_outline *body = has_wake && outline->tapered ? outline->tapered : outline;
    if (has_wake && body->tail != TAIL_SHARP)
        return FAIL(error, CLB_BAD_INPUT, "%s: a C-grid needs a thin trailing edge. Use an O-grid.",
                    outline->facts.name);
    ConformalMap *map = malloc(sizeof *map);
    if (!map)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the mesh.");
    reynolds *= outline->size / outline->facts.chord;
    /* A boundary layer thins as the square root of the Reynolds number. */
    const GridPlan plan = {.map = map,
                           .wall = 0.4 * fmin(1, fmax(sqrt(1250 / reynolds), 0.25)),
                           .around = cells_around                       ? cells_around
                                     : reynolds <= 2500 && !is_resolved ? 128
                                                                        : 192,
                           .resolved_reynolds = is_resolved ? reynolds : 0};
    clb_error cause = {"the map fails"};
    clb_status status = CLB_BAD_INPUT;
    for (MapMethod method = BY_THEODORSEN; method <= BY_CHARGES && status == CLB_BAD_INPUT;
         method++) {
        if (conformal_map_init(map, body, method))
            status = (is_resolved ? build_resolved : build)(plan, has_wake, mesh, &cause);
        free(map->opened);
        if (status != CLB_OK)
            clb_mesh_destroy(*mesh), *mesh = NULL;
    }
    free(map);
    if (status == CLB_OK)
        clb_mesh_prefer_unbounded(*mesh);
    if (status == CLB_BAD_INPUT)
        return FAIL(error, status,
                    "%s cannot be meshed: %s. Smooth the outline, or round its corners.",
                    outline->facts.name, cause.message);
    return status == CLB_OK ? status : FAIL(error, status, "%s", cause.message);
}
