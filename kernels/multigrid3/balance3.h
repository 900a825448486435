/* The free-stream balance in 3D: see kernels/multigrid/balance.h. Marching needs it too. */
#ifndef CURVLB_KERNELS_MULTIGRID3_BALANCE3_H
#define CURVLB_KERNELS_MULTIGRID3_BALANCE3_H

#include "kernels/d3q19/engine.h"
#include "kernels/kinks/cure.h"
#include "kernels/multigrid3/bodies3.h"

/* The most memory that an engine takes while it is balanced. */
double balance3_bytes(const Problem3 *problem, const Tuning3 *tuning);
/* Collective. Gives the engine its FIELD_SOURCE, unless it has no stream or keeps one exactly. For
 * a while it holds a second engine. `bases` are as in Problem3. */
clb_status balance3_free_stream(Engine3 *engine, const Bodies3 *bodies, const Basis3 *bases,
                                Cure *cure, clb_error *error);

#endif
