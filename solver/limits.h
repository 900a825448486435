/* The range in which the schemes were measured as stable. */
#ifndef CURVLB_SOLVER_LIMITS_H
#define CURVLB_SOLVER_LIMITS_H

#include "mesh/quality.h"

/* Such as "cell (3, 4)", with its block if the domain has several. */
clb_text cell_text(const Domain *domain, Extreme cell);

/* CLB_BAD_INPUT for a mesh with folded cells, which never runs. */
clb_status limits_check_folds(const Domain *domain, const MeshQuality *quality, clb_error *error);

#endif
