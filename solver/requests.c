/* While rank 0 works alone, as on a file, the others run its errands. */
#include "solver/solver.h"

int clb_lead(const clb_mesh *mesh)
{
    Team *team = clb_mesh_team(mesh);
    if (clb_team_rank(team) > 0)
        return false;
    if (team)
        team->leads++;
    return true;
}

clb_status clb_release(const clb_mesh *mesh, clb_status status, clb_error *error)
{
    Team *team = clb_mesh_team(mesh);
    if (team && team->leads == 1)
        team_announce(team, (Errand){.kind = ERRAND_NONE});
    return !team || --team->leads > 0 ? status : team_compare(team, status, error);
}

/* Rank 0 gets the same status, and decides what becomes of it. */
static void run_errand(const clb_mesh *mesh, clb_solver *solver, Errand errand)
{
    clb_error error;
    if (errand.kind == ERRAND_VERTICES)
        mesh_hand_out_lines(mesh, errand, NULL, &error);
    else if (errand.kind == ERRAND_SET_STATE)
        solver_take_in_rows(solver, errand, NULL, &error);
    else if (errand.kind == ERRAND_CHECK)
        solver_check_flow(solver, &error);
    else if (errand.kind == ERRAND_GAUGE)
        solver_read_gauge(solver, errand.block, &error);
    else if (errand.kind == ERRAND_METER)
        solver_read_meter(solver, errand.block, &error);
    else
        solver_hand_out_rows(solver, errand, NULL, &error);
}

clb_status clb_follow(const clb_mesh *mesh, clb_solver *solver, clb_error *error)
{
    Team *team = clb_mesh_team(mesh);
    for (Errand errand; (errand = team_await(team)).kind != ERRAND_NONE;)
        run_errand(mesh, solver, errand);
    return team_compare(team, CLB_OK, error);
}
