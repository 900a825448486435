/* The cure for kinks, on the finest level of a 3D mesh. */
#ifndef CURVLB_KERNELS_MULTIGRID3_CURE3_H
#define CURVLB_KERNELS_MULTIGRID3_CURE3_H

#include "kernels/d3q19/engine.h"
#include "kernels/kinks/cure.h"

typedef struct {
    Engine3 *engine;
    const Vec3 *face_velocities; /* as the engine is given them, then and later */
    Vec3 *centres;               /* by padded_index, while the cure is being made */
} CureSubject3;

/* Like cure_create. The subject must outlive the cure, which uses the engine's source and push. */
bool cure3_create(CureSubject3 *subject, double speed, Cure **cure);

#endif
