/* The unit cube, with a sliding lid and cells that shrink threefold toward every wall. The values
 * are transcribed from Albensoeder and Kuhlmann 2005. */
#include "drivers/validate/space.h"

static Vec3 cube_mesh(const void *run, Vec3 unit)
{
    (void)run;
    return (Vec3){toward_ends(unit.x), toward_ends(unit.y), toward_ends(unit.z)};
}

/* The velocity across the centreline that runs along x or y, at its cell number `along`. */
static Point on_centreline(const Run *run, int axis, int along)
{
    const int first = run->parameters.n / 2 - 2;
    Point by_z[4], across[4];
    const SpaceCell *cell = NULL;
    for (int k = 0; k < 4; k++) {
        for (int n = 0; n < 4; n++) {
            cell = axis == AXIS_I ? space_cell(run, along, first + n, first + k)
                                  : space_cell(run, first + n, along, first + k);
            across[n] =
                (Point){vec3_along(cell->at, 1 - axis), vec3_along(cell->velocity, 1 - axis)};
        }
        by_z[k] = (Point){cell->at.z, interpolate(across, 4, 0.5)};
    }
    return (Point){vec3_along(cell->at, axis), interpolate(by_z, 4, 0.5)};
}

/* The greatest value (way 1) or the least (way -1) of the cubics through a curve. */
static double extreme_of(const Curve *curve, int way)
{
    enum { SAMPLES = 2000 };
    double most = 0;
    for (int k = SAMPLES / 50; k < SAMPLES - SAMPLES / 50; k++)
        most = worse(
            most, way * interpolate(curve->computed, curve->computed_count, (double)k / SAMPLES));
    return way * most;
}

static clb_status run_cube(Run *run, clb_error *error)
{
    static const CurveKind kinds[] = {{"v", "x", "x", "v / U on the level centreline", NULL, false},
                                      {"u", "y", "y", "u / U on the upright one", NULL, false}};
    const int n = run->parameters.n;
    set_sides(run, CLB_WALL, CLB_WALL, CLB_WALL);
    set_side(run, CLB_JMAX, (Boundary){CLB_WALL, .velocity = {1, 0}});
    TRY(map_space(run, n, n, n, cube_mesh, error));
    TRY(start_space(run, NULL, error));
    TRY(settle_space(run, error));
    Curve *lines[2];
    for (int axis = 0; axis < 2; axis++) {
        lines[axis] = add_curve(run->result, &kinds[axis]);
        for (int k = 0; k < n; k++) {
            const Point point = on_centreline(run, axis, k);
            add_computed(run->result, lines[axis], point.x, point.y);
        }
    }
    measure_published(run, "least_u", extreme_of(lines[1], -1), within_share(-0.2803833, 0.02));
    measure_published(run, "least_v", extreme_of(lines[0], -1), within_share(-0.4350186, 0.02));
    measure_published(run, "greatest_v", extreme_of(lines[0], 1), within_share(0.2466511, 0.02));
    return CLB_OK;
}

const Case cubic_cavity = {.name = "cubic-cavity",
                           .source = "Albensoeder and Kuhlmann 2005",
                           .defaults = {.n = 64, .reynolds = 1000},
                           .published = {1000},
                           .is_3d = true,
                           .as_user = true,
                           .full.sizes = {64},
                           .work = 20,
                           .run = run_cube};

static const double warp = 0.3;

/* With 48 degrees of skew. Its lid, at kmax, is flat. */
static Vec3 lopsided_mesh(const void *run, Vec3 unit)
{
    const Vec3 p = cube_mesh(run, unit);
    const Vec3 shift = {p.x * (1 - p.x) + p.z + sin(M_PI * p.x) * (p.y - 0.3) / 2,
                        0.7 * p.y * (1 - p.y) * (1 + p.x) + p.z * p.x / 2,
                        sin(M_PI * p.z) * (p.x + p.y - 0.6) / 2};
    return vec3_plus(p, vec3_scaled(warp, shift));
}

static clb_status run_lopsided(Run *run, clb_error *error)
{
    const double lid_passes = 10;
    const int n = run->parameters.n;
    set_sides(run, CLB_WALL, CLB_WALL, CLB_WALL);
    set_side(run, CLB_KMAX, (Boundary){CLB_WALL, .velocity = {1, warp}});
    run->setup.unchecked = true; /* its tau is above the range for such skew */
    TRY(map_space(run, n, n, n, lopsided_mesh, error));
    TRY(start_space(run, NULL, error));
    TRY(march_space(run, lid_passes, lid_passes, error));
    double least = 0;
    for (int k = 0; k < n; k++)
        least = fmin(least, space_cell(run, n / 2, n / 2, k)->velocity.x);
    measure_between(run->result, "least_u", least, -0.4, -0.1); /* the fluid does move */
    run->result->shows_mass = true;
    return CLB_OK;
}

const Case lopsided_cavity = {.name = "lopsided-cavity",
                              .source = "conservation of mass",
                              .defaults = {.n = 16, .speed = 0.1, .reynolds = 100},
                              .published = {100},
                              .is_3d = true,
                              .transient = true,
                              .full = {.sizes = {16}, .damped = true},
                              .work = 1,
                              .run = run_lopsided};
