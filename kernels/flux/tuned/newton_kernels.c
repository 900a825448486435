/* The residual and its derivatives, a vector of sites at a time. The loops run through a whole
 * block, ghosts and all: a site that is no cell or has no face has zeros for its numbers. This file
 * is compiled once for each instruction set. */
#ifndef NEWTON_KERNELS
#define NEWTON_KERNELS newton_kernels_baseline
#endif

#include "kernels/flux/kernels.h"
#include "kernels/flux/tuned/algebra.h"
#include "kernels/flux/tuned/fluxes.h"

INLINE void put(double *to, Vec lanes) { *(LooseVec *)to = lanes; }

/* Past the faces that close the block's last row. */
INLINE ptrdiff_t end_of(const FluxBlock *block)
{
    return block->first + (block->cells[AXIS_I] + 1) * block->stride[AXIS_I];
}

/* A run of sites is short enough for its faces along j to stay in the first cache. */
enum { RUN = 32 * SITE_GROUP };

static void add_run(const FluxGrid *grid, ptrdiff_t width, ptrdiff_t first, int count,
                    const double *field, double *gains)
{
    const FluxFluid fluid = grid->problem.fluid;
    const ptrdiff_t plane = grid->sites;
    double along[GAINS][RUN + SITE_GROUP], sources[RUN] __attribute__((aligned(VECTOR_BYTES)));
    for (int s = 0; s < count + LANES; s += LANES) {
        const Gains face = face_gains(fluid, site_number(grid, first + s, FACE_NUMBERS),
                                      stencil_at(field + first + s, plane, 1, width), false);
        UNROLLED
        for (int k = 0; k < GAINS; k++)
            put(along[k] + s, face.of[k]);
    }
    for (int s = 0; s < count; s += LANES) {
        const double *numbers = site_number(grid, first + s, 0), *at = field + first + s;
        put(sources + s, fluid.is_turbulent
                             ? source_at(fluid, numbers, load(at + FLUX_CHI * plane, 1),
                                         magnitude(curl_at(numbers, at, plane, width)))
                             : splat(0));
    }
    for (int s = 0; s < count; s += LANES) {
        const Gains face = face_gains(fluid, site_number(grid, first + s, 0),
                                      stencil_at(field + first + s, plane, width, 1), false);
        UNROLLED
        for (int k = 0; k < UNKNOWNS; k++) {
            double *own = gains + k * plane + first + s;
            const Vec rest = k == FLUX_CHI
                                 ? load(along[FIRST_CHI] + s + 1, 1) + load(sources + s, 1)
                                 : -load(along[k] + s + 1, 1);
            put(own, face.of[k] + (load(along[k] + s, 1) + rest));
            put(own - width,
                load(own - width, 1) + (k == FLUX_CHI ? face.of[FIRST_CHI] : -face.of[k]));
        }
    }
}

static void residual(const FluxGrid *grid, const double *field, double *gains)
{
    for (const FluxBlock *block = grid->blocks; block < grid->blocks + grid->domain->count; block++)
        for (ptrdiff_t first = block->first, end = end_of(block); first < end; first += RUN)
            add_run(grid, block->stride[AXIS_I], first,
                    end - first < RUN ? round_up((int)(end - first), LANES) : RUN, field, gains);
}

typedef float Narrow __attribute__((vector_size(VECTOR_BYTES / 2)));
enum { FACE_SLOPES = sizeof(FaceSlopes) / sizeof(float) };

/* By forward differences. It leaves each lane's FaceSlopes down one column of `found`. */
static void face_slopes(FluxFluid fluid, const double *face, const double *at, ptrdiff_t plane,
                        ptrdiff_t across, ptrdiff_t along, Narrow found[FACE_SLOPES])
{
    const Stencil stencil = stencil_at(at, plane, across, along);
    const Gains base = face_gains(fluid, face, stencil, true);
    UNROLLED
    for (int column = 0; column < 2 * UNKNOWNS; column++) {
        Stencil moved = stencil;
        Line *line = &moved.of[column % UNKNOWNS];
        Vec *value = column < UNKNOWNS ? &line->first : &line->second;
        const Vec step = difference_step * (1 + magnitude(*value)), per_step = 1 / step;
        *value += step;
        const Gains gains = face_gains(fluid, face, moved, true);
        UNROLLED
        for (int k = 0; k < GAINS; k++)
            found[k == FIRST_CHI ? 2 * UNKNOWNS * UNKNOWNS + column : UNKNOWNS * column + k] =
                __builtin_convertvector((gains.of[k] - base.of[k]) * per_step, Narrow);
    }
}

static void source_slopes(FluxFluid fluid, const double *numbers, const double *at, ptrdiff_t plane,
                          ptrdiff_t width, SiteSlopes *slopes)
{
    Vec by_chi = splat(0), by_curl = splat(0);
    if (fluid.is_turbulent) {
        const Vec chi = load(at + FLUX_CHI * plane, 1), curl = curl_at(numbers, at, plane, width);
        const Vec vorticity = magnitude(curl), base = source_at(fluid, numbers, chi, vorticity);
        const Vec step = difference_step * (1 + magnitude(chi));
        const Vec turn = difference_step * (1 + vorticity);
        by_chi = (source_at(fluid, numbers, chi + step, vorticity) - base) / step;
        by_curl = (source_at(fluid, numbers, chi, vorticity + turn) - base) /
                  WHERE(curl < 0, -turn, turn);
    }
    for (int lane = 0; lane < LANES; lane++) {
        slopes[lane].source_by_chi = (float)by_chi[lane];
        slopes[lane].source_by_curl = (float)by_curl[lane];
    }
}

static void slopes_of(const FluxGrid *grid, const double *field, SiteSlopes *slopes)
{
    const FluxFluid fluid = grid->problem.fluid;
    for (const FluxBlock *block = grid->blocks; block < grid->blocks + grid->domain->count; block++)
        for (ptrdiff_t site = block->first; site < end_of(block); site += LANES) {
            for (int axis = 0; axis < AXES; axis++) {
                Narrow found[FACE_SLOPES];
                face_slopes(fluid, site_number(grid, site, axis * FACE_NUMBERS), field + site,
                            grid->sites, block->stride[axis], block->stride[1 - axis], found);
                for (int lane = 0; lane < LANES; lane++) {
                    Four *to = (Four *)&slopes[site + lane].faces[axis];
                    UNROLLED
                    for (int k = 0; k < FACE_SLOPES; k += UNKNOWNS)
                        *to++ = (Four){found[k][lane], found[k + 1][lane], found[k + 2][lane],
                                       found[k + 3][lane]};
                }
            }
            source_slopes(fluid, site_number(grid, site, 0), field + site, grid->sites,
                          block->stride[AXIS_I], slopes + site);
        }
}

extern const NewtonKernels NEWTON_KERNELS;
const NewtonKernels NEWTON_KERNELS = {{residual, slopes_of},
                                      {factor, solve, dot_rows, combine_rows}};
