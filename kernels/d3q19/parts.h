/* What an engine is made of. Only this folder and its tests look inside. */
#ifndef CURVLB_KERNELS_D3Q19_PARTS_H
#define CURVLB_KERNELS_D3Q19_PARTS_H

#include "kernels/d3q19/boundaries/ghosts.h"
#include "kernels/d3q19/boundaries/links.h"
#include "kernels/d3q19/boundaries/sent_table.h"
#include "kernels/d3q19/sweep.h"
#include "kernels/kinks/cure.h"

typedef struct Gauge3 Gauge3;

struct Engine3 {
    Problem3 problem;
    Tuning3 tuning;
    Boundary *boundaries; /* the problem's copies */
    bool *may_move;
    double beta;
    const Cure *cure; /* whose source it has, or NULL */
    const LineKernels *kernels;
    Brick *bricks; /* by block */
    Halo3 halo;
    Ghosts3 ghosts;
    Links3 links;
    Sweeps3 sweeps;
    Gauge3 **gauges; /* by boundary, made when first read */
    SentTable sent;  /* while a gauge is being read */
    /* Cubes on which nothing acts have no lead, so its pages need never be touched. */
    bool has_lead;
};

static inline int engine3_threads(const Engine3 *engine)
{
    return crew_threads(engine->tuning.crew, engine->tuning.threads);
}

void gauge3_free(Gauge3 *gauge);

#endif
