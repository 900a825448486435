/* A made-up turbulent flow over a wall, which sources in each cell make exact. The unit square has
 * n cells each way, which lean by up to 45 degrees. It is cut into four blocks, each with its
 * indices another way round. The sources come from differences of the continuous equations, which
 * are written out here afresh. */
#include "base/error.h"
#include "drivers/validate/run.h"
#include "solver/methods/newton.h"

static double stream_function(Point at)
{
    return at.y * at.y * (0.5 + 0.08 * sin(2 * at.x + at.y));
}

typedef struct {
    double of[UNKNOWNS];
} Values;

static Values exact(Point at)
{
    const double x = at.x, y = at.y, wave = 2 * x + y;
    return (Values){{0.1 * cos(3 * x) * cos(2 * y),
                     y * (1 + 0.16 * sin(wave)) + 0.08 * y * y * cos(wave),
                     -0.16 * y * y * cos(wave), 30 * y * (1 - y / 3) * (1 + 0.3 * sin(3 * x))}};
}

static const double probe = 1e-4; /* the step of central differences */

static Point gradient_of(Point at, int k)
{
    const Point dx = {probe, 0}, dy = {0, probe};
    return scaled(0.5 / probe, (Point){exact(plus(at, dx)).of[k] - exact(minus(at, dx)).of[k],
                                       exact(plus(at, dy)).of[k] - exact(minus(at, dy)).of[k]});
}

static double f_v1(double chi) { return pow(chi, 3) / (pow(chi, 3) + pow(7.1, 3)); }

static Values flux_along(Point at, Point n, double nu)
{
    const Values q = exact(at);
    const Point du = gradient_of(at, FLUX_U), dv = gradient_of(at, FLUX_V);
    const double w = q.of[FLUX_U] * n.x + q.of[FLUX_V] * n.y, chi = q.of[FLUX_CHI];
    const double viscosity = nu * (1 + chi * f_v1(chi)), shear = du.y + dv.x;
    return (Values){
        {w, w * q.of[FLUX_U] + q.of[FLUX_P] * n.x - viscosity * dot(n, (Point){2 * du.x, shear}),
         w * q.of[FLUX_V] + q.of[FLUX_P] * n.y - viscosity * dot(n, (Point){shear, 2 * dv.y}),
         w * chi - 1.5 * nu * (1 + chi) * dot(n, gradient_of(at, FLUX_CHI))}};
}

static double model_source(Point at, double nu)
{
    const double chi = exact(at).of[FLUX_CHI], mixing = nu * chi / pow(0.41 * at.y, 2);
    const double curl = fabs(gradient_of(at, FLUX_V).x - gradient_of(at, FLUX_U).y);
    const double extra = mixing * (1 - chi / (1 + chi * f_v1(chi)));
    const double S = extra >= -0.7 * curl
                         ? curl + extra
                         : curl + curl * (0.49 * curl + 0.9 * extra) / (-0.5 * curl - extra);
    const double r = fmin(mixing / S, 10), g = r + 0.3 * (pow(r, 6) - r);
    const double f_w = g * pow(65 / (pow(g, 6) + 64), 1.0 / 6);
    const Point slope = gradient_of(at, FLUX_CHI);
    return 0.1355 * S * chi - (0.1355 / (0.41 * 0.41) + 2.433) * f_w * nu * pow(chi / at.y, 2) +
           1.5 * 0.622 * nu * dot(slope, slope);
}

/* The divergence of the fluxes, less the model's own source. */
static Values needed_source(Point at, double nu)
{
    Values source = {{[FLUX_CHI] = -model_source(at, nu)}};
    for (int axis = 0; axis < AXES; axis++) {
        const Point n = {axis == 0, axis == 1};
        const Values ahead = flux_along(plus(at, scaled(probe, n)), n, nu);
        const Values behind = flux_along(minus(at, scaled(probe, n)), n, nu);
        for (int k = 0; k < UNKNOWNS; k++)
            source.of[k] += (ahead.of[k] - behind.of[k]) / (2 * probe);
    }
    return source;
}

static clb_status make_mesh(Run *run, clb_error *error)
{
    enum { BLOCKS = 4 };
    const int half = run->parameters.n / 2;
    const clb_size size = {half, half, 1};
    TRY(clb_mesh_begin(BLOCKS, (clb_size[]){size, size, size, size}, &run->mesh, error));
    for (int b = 0; b < BLOCKS; b++) {
        Point *vertex = clb_mesh_vertices_to_fill(run->mesh, b + 1);
        for (int i = 0; i <= half; i++)
            for (int j = 0; j <= half; j++) {
                const int across[] = {i, half + j, half - i, 2 * half - j};
                const int up[] = {j, i, half + j, half + i};
                const double s = 0.5 * across[b] / half, t = 0.5 * up[b] / half;
                *vertex++ = (Point){s + 0.1 * sin(M_PI * s) * sin(2 * M_PI * t),
                                    t + 0.05 * sin(M_PI * t) * sin(2 * M_PI * s)};
            }
    }
    return clb_mesh_finish(run->mesh, error);
}

/* Each face passes exactly the flow that it should, so that as much leaves as enters. */
static void impose_on_faces(const FluxGrid *grid)
{
    FOR_FACES (face, grid->domain->sides) {
        const FaceShape shape = face_shape(grid->domain, face);
        const Values q = exact(shape.middle);
        const Point along = unit(shape.edge), u = {q.of[FLUX_U], q.of[FLUX_V]};
        const double passed =
            (stream_function(shape.to) - stream_function(shape.from)) / shape.length;
        *flux_value(grid, face) = (FaceValue){
            minus(scaled(dot(u, along), along), scaled(passed, left_of(along))), 0, q.of[FLUX_CHI]};
    }
}

static clb_status add_sources(FluxGrid *grid, clb_error *error)
{
    if (!(grid->sources = flux_field(grid)))
        return FAIL(error, CLB_NO_MEMORY, "out of memory for the sources.");
    FOR_FLUX_CELLS(b, i, j, grid)
    {
        const ptrdiff_t site = flux_site(grid, b, i, j);
        const Values source = needed_source(grid->centres[site], grid->problem.fluid.viscosity);
        for (int k = FLUX_U; k < UNKNOWNS; k++)
            grid->sources[k * grid->sites + site] =
                *site_number(grid, site, CELL_AREA) * source.of[k];
    }
    return CLB_OK;
}

/* The level of the pressure is free, so the mean of its error is left out. */
static void measure_errors(Run *run, const Newton *newton)
{
    const FluxGrid *grid = &newton->grid;
    double errors[UNKNOWNS] = {0}, sizes[UNKNOWNS] = {0}, offset = 0;
    FOR_FLUX_CELLS(b, i, j, grid)
    {
        const ptrdiff_t site = flux_site(grid, b, i, j);
        const Values wanted = exact(grid->centres[site]);
        const double area = *site_number(grid, site, CELL_AREA);
        for (int k = 0; k < UNKNOWNS; k++) {
            const double off = newton->flow[k * grid->sites + site] - wanted.of[k];
            errors[k] += area * off * off;
            sizes[k] += area * wanted.of[k] * wanted.of[k];
            offset += k == FLUX_P ? area * off : 0;
        }
    }
    const double fineness = pow(32.0 / run->parameters.n, 2);
    measure_below(run->result, "l2_velocity",
                  sqrt((errors[FLUX_U] + errors[FLUX_V]) / (sizes[FLUX_U] + sizes[FLUX_V])),
                  5e-4 * fineness);
    measure_below(run->result, "l2_pressure",
                  sqrt((errors[FLUX_P] - offset * offset) / sizes[FLUX_P]), 8e-3 * fineness);
    measure_below(run->result, "l2_chi", sqrt(errors[FLUX_CHI] / sizes[FLUX_CHI]), 4e-4 * fineness);
}

static void shear_flow(void *run, int i, int j, clb_cell *cell)
{
    (void)run, (void)i, (void)j;
    cell->u = cell->y;
}

static clb_status run_case(Run *run, clb_error *error)
{
    run->setup.turbulence = TURBULENCE_SPALART_ALLMARAS;
    run->setup.method = run->method;
    set_parts(run, &(clb_named_boundary){"wall", "1 jmin, 2 imin", {.kind = CLB_WALL}}, 1);
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        clb_setup_inlet_velocity(&run->setup, side, 1, 0);
    TRY(make_mesh(run, error));
    TRY(start_solver(run, shear_flow, 0, error));
    Newton *newton = newton_of(run->solver);
    impose_on_faces(&newton->grid);
    TRY(add_sources(&newton->grid, error));
    clb_outcome outcome;
    TRY(run_to_goal(run, (clb_goal){.tolerance = 1e-8}, 0, &outcome, error));
    measure_errors(run, newton);
    return CLB_OK;
}

const Case manufactured = {.name = "manufactured",
                           .source = "exact",
                           .defaults = {.n = 32, .reynolds = 500},
                           .open = true,
                           .as_user = true,
                           .full = {.first_n = 32, .last_n = 256, .least_order = 1.9},
                           .work = 0.1,
                           .run = run_case};
