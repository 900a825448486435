/* The flux form in plain C. docs/turbulence.md has the equations. */
#include "kernels/flux/kernels.h"

#include <string.h>

/* A face's four cells in a line, and the differences along it. */
typedef struct {
    double cells[4][UNKNOWNS], beside[UNKNOWNS];
} Stencil;

/* What the face's first and second cell gain. */
typedef struct {
    double of[2][UNKNOWNS];
} Gains;

static Stencil stencil_at(const FluxGrid *grid, const double *field, int block, int axis,
                          ptrdiff_t site)
{
    const ptrdiff_t a = grid->blocks[block].stride[axis], b = grid->blocks[block].stride[1 - axis];
    Stencil stencil;
    for (int k = 0; k < UNKNOWNS; k++) {
        const double *q = field + k * grid->sites + site;
        for (int cell = 0; cell < 4; cell++)
            stencil.cells[cell][k] = q[(cell - 2) * a];
        stencil.beside[k] = q[b] - q[-b] + q[b - a] - q[-b - a];
    }
    return stencil;
}

static double van_albada(double a, double b)
{
    return (a * (b * b + limiter_floor) + b * (a * a + limiter_floor)) /
           (a * a + b * b + 2 * limiter_floor);
}

/* On the face, from the side of the cell `near`. */
static double reconstructed(int unknown, bool is_compact, double far, double near, double opposite)
{
    if (is_compact)
        return near + compact_share * (opposite - near);
    if (unknown == FLUX_CHI)
        return near + van_albada(near - far, opposite - near) / 2;
    return near + (opposite - near) / 3 + (near - far) / 6;
}

/* The moments of the D2Q9 equilibria that stream onto the face from its two sides, with w = u.n,
 * a bar for their mean and D for right less left:
 *     c^2 = sound^2 + |u_bar|^2       p* = p_bar - c Dw / 6       u* = u_bar - D(w u + p n) / 2c */
static Gains face_gains(const FluxGrid *grid, ptrdiff_t site, int axis, const Stencil *stencil,
                        bool is_compact)
{
    const FluxFluid fluid = grid->problem.fluid;
    const int face = axis * FACE_NUMBERS;
    const Point n = site_vector(grid, site, face + FACE_NORMAL);
    const double length = *site_number(grid, site, face + FACE_LENGTH);
    const double(*q)[UNKNOWNS] = stencil->cells;
    double left[UNKNOWNS], right[UNKNOWNS];
    Point gradients[UNKNOWNS];
    for (int k = 0; k < UNKNOWNS; k++) {
        left[k] = reconstructed(k, is_compact, q[0][k], q[1][k], q[2][k]);
        right[k] = reconstructed(k, is_compact, q[3][k], q[2][k], q[1][k]);
        gradients[k] = plus(scaled(q[2][k] - q[1][k], site_vector(grid, site, face + FACE_ACROSS)),
                            scaled(stencil->beside[k], site_vector(grid, site, face + FACE_ALONG)));
    }
    const Point u_left = {left[FLUX_U], left[FLUX_V]}, u_right = {right[FLUX_U], right[FLUX_V]};
    const Point mean = midway(u_left, u_right);
    const double c = sqrt(fluid.sound * fluid.sound + dot(mean, mean));
    const double p = (left[FLUX_P] + right[FLUX_P]) / 2 - c * dot(minus(u_right, u_left), n) / 6;
    const Point jump = minus(plus(scaled(dot(u_right, n), u_right), scaled(right[FLUX_P], n)),
                             plus(scaled(dot(u_left, n), u_left), scaled(left[FLUX_P], n)));
    const Point u =
        minus(mean, scaled(*site_number(grid, site, face + FACE_UPWINDING) / (2 * c), jump));
    const double mass = dot(u, n), chi = (q[1][FLUX_CHI] + q[2][FLUX_CHI]) / 2;

    const Point strain = plus((Point){dot(gradients[FLUX_U], n), dot(gradients[FLUX_V], n)},
                              plus(scaled(n.x, gradients[FLUX_U]), scaled(n.y, gradients[FLUX_V])));
    const Point momentum = minus(plus(scaled(mass, u), scaled(p, n)),
                                 scaled(fluid.viscosity * (1 + eddy_ratio(chi)), strain));
    const double f_n = chi < 0 ? (16 + pow(chi, 3)) / (16 - pow(chi, 3)) : 1;
    const double carried = mass > 0 ? left[FLUX_CHI] : right[FLUX_CHI];
    Gains gains;
    for (int cell = 0; cell < 2; cell++) {
        const double own = q[1 + cell][FLUX_CHI], inward = cell ? length : -length;
        const double diffusivity =
            sa_per_sigma * fluid.viscosity * (1 + chi * f_n + sa_b2 * (chi - own));
        gains.of[cell][FLUX_P] = inward * mass;
        gains.of[cell][FLUX_U] = inward * momentum.x;
        gains.of[cell][FLUX_V] = inward * momentum.y;
        gains.of[cell][FLUX_CHI] =
            inward * (mass * (carried - own) - diffusivity * dot(gradients[FLUX_CHI], n));
    }
    return gains;
}

static double curl_at(const FluxGrid *grid, const double *field, int block, ptrdiff_t site)
{
    double curl = 0;
    for (int axis = 0; axis < AXES; axis++) {
        const ptrdiff_t step = grid->blocks[block].stride[axis];
        curl += cross(site_vector(grid, site, CELL_DUALS + 2 * axis),
                      minus(velocity_of_site(grid, field, site + step),
                            velocity_of_site(grid, field, site - step)));
    }
    return curl;
}

/* Production less destruction of chi in a cell: SA-neg without f_t2. */
static double source_at(const FluxGrid *grid, ptrdiff_t site, double chi, double vorticity)
{
    if (!grid->problem.fluid.is_turbulent)
        return 0;
    const double area = *site_number(grid, site, CELL_AREA);
    const double rate =
        grid->problem.fluid.viscosity * chi * *site_number(grid, site, CELL_NEARNESS);
    if (chi <= 0)
        return area * (-0.2 * sa_b1 * vorticity + sa_w1 * rate) * chi;
    const double mixing = rate / (sa_kappa * sa_kappa);
    const double extra = mixing * (1 - chi / (1 + eddy_ratio(chi)));
    const double S =
        extra >= -0.7 * vorticity
            ? vorticity + extra
            : vorticity + vorticity * (0.49 * vorticity + 0.9 * extra) / (-0.5 * vorticity - extra);
    const double r = mixing < 10 * S ? mixing / S : 10, g = r + 0.3 * (pow(r, 6) - r);
    const double f_w = g * pow(65 / (pow(g, 6) + 64), 1.0 / 6);
    return area * (*site_number(grid, site, CELL_TRIP) * sa_b1 * S - sa_w1 * f_w * rate) * chi;
}

static Gains gains_at(const FluxGrid *grid, const double *field, int block, int axis,
                      ptrdiff_t site)
{
    const Stencil stencil = stencil_at(grid, field, block, axis, site);
    return face_gains(grid, site, axis, &stencil, false);
}

void flux_through(const FluxGrid *grid, const double *field, FaceRef face, double out[UNKNOWNS])
{
    const Gains gains =
        gains_at(grid, field, face.block, axis_of(face.side), site_holding(grid, face));
    memcpy(out, gains.of[!is_low(face.side)], sizeof gains.of[0]);
}

static void residual(const FluxGrid *grid, const double *field, double *gains)
{
    FOR_FLUX_CELLS(b, i, j, grid)
    {
        const ptrdiff_t site = flux_site(grid, b, i, j);
        double sum[UNKNOWNS] = {[FLUX_CHI] =
                                    source_at(grid, site, field[FLUX_CHI * grid->sites + site],
                                              fabs(curl_at(grid, field, b, site)))};
        for (int axis = 0; axis < AXES; axis++) {
            const Gains low = gains_at(grid, field, b, axis, site);
            const Gains high = gains_at(grid, field, b, axis, site + grid->blocks[b].stride[axis]);
            for (int k = 0; k < UNKNOWNS; k++)
                sum[k] += low.of[1][k] + high.of[0][k];
        }
        for (int k = 0; k < UNKNOWNS; k++)
            gains[k * grid->sites + site] = sum[k];
    }
}

static FaceSlopes face_slopes(const FluxGrid *grid, const double *field, int block, int axis,
                              ptrdiff_t site)
{
    const Stencil stencil = stencil_at(grid, field, block, axis, site);
    const Gains base = face_gains(grid, site, axis, &stencil, true);
    FaceSlopes slopes;
    for (int cell = 0; cell < 2; cell++)
        for (int by = 0; by < UNKNOWNS; by++) {
            Stencil moved = stencil;
            const double step = difference_step * (1 + fabs(stencil.cells[1 + cell][by]));
            moved.cells[1 + cell][by] += step;
            const Gains gains = face_gains(grid, site, axis, &moved, true);
            for (int k = 0; k < UNKNOWNS; k++)
                slopes.by[cell].columns[by][k] = (float)((gains.of[1][k] - base.of[1][k]) / step);
            slopes.first_chi_by[cell][by] =
                (float)((gains.of[0][FLUX_CHI] - base.of[0][FLUX_CHI]) / step);
        }
    return slopes;
}

static void slopes_of(const FluxGrid *grid, const double *field, SiteSlopes *slopes)
{
    FOR_FLUX_CELLS(b, i, j, grid)
    {
        const ptrdiff_t site = flux_site(grid, b, i, j);
        for (int axis = 0; axis < AXES; axis++) {
            const ptrdiff_t next = site + grid->blocks[b].stride[axis];
            slopes[site].faces[axis] = face_slopes(grid, field, b, axis, site);
            if ((axis == AXIS_I ? i : j) + 1 == grid->blocks[b].cells[axis])
                slopes[next].faces[axis] = face_slopes(grid, field, b, axis, next);
        }
        const double chi = field[FLUX_CHI * grid->sites + site];
        const double curl = curl_at(grid, field, b, site), vorticity = fabs(curl);
        const double base = source_at(grid, site, chi, vorticity);
        const double step = difference_step * (1 + fabs(chi));
        const double turn = difference_step * (1 + vorticity);
        slopes[site].source_by_chi =
            (float)((source_at(grid, site, chi + step, vorticity) - base) / step);
        slopes[site].source_by_curl =
            (float)((source_at(grid, site, chi, vorticity + turn) - base) /
                    (curl < 0 ? -turn : turn));
    }
}

const FluxKernels flux_reference = {residual, slopes_of};
