/* The variant, the threads, the tile and the depth that suit a problem, by rule. */
#ifndef CURVLB_SOLVER_PLANNER_PLAN_H
#define CURVLB_SOLVER_PLANNER_PLAN_H

#include "solver/solver.h"

/* A departure from the usual plan, as factors on its values. */
typedef struct {
    double threads, depth, cache_share;
    bool turns_storing_round; /* stores the coefficients if the rule would not, and the reverse */
} Departure;

static const Departure usual_plan = {1, 1, 1, false};

/* Collective. What the setup fixes is kept. Speed is given up only where memory is short. */
Plan plan_for(const Problem *problem, const clb_setup *setup, Departure departure);

/* Collective. Whether its march fits beside all that is held now, with room to spare. */
bool plan_fits_in_memory(const Problem *problem, Plan plan);
/* The cells of the block that a plan is fitted to. */
const int *plan_largest_block(const Problem *problem);
clb_status plan_check_memory(Team *team, Plan plan, const int cells[AXES], double bytes,
                             clb_error *error);

/* OMP_THREAD_LIMIT, OMP_DYNAMIC and nesting may all give a team fewer threads than it asks for. */
int plan_threads_granted(int wanted);
/* The bits depend on it, so all ranks take one that they all have. */
Isa plan_isa(Team *team, const clb_setup *setup);
const Variant *plan_tiled_variant(Sweep sweep);

#endif
