/* While rank 0 works alone, as on a file, the others run its requests. */
#include "solver/analysis/gradients.h"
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
        team_announce(team, (RankRequest){.kind = REQUEST_NONE});
    return !team || --team->leads > 0 ? status : team_compare(team, status, error);
}

/* Rank 0 gets the same status, and decides what becomes of it. */
static void serve_request(const clb_mesh *mesh, clb_solver *solver, RankRequest request)
{
    clb_error error;
    if (request.kind == REQUEST_VERTICES)
        mesh_hand_out_lines(mesh, request, NULL, &error);
    else if (request.kind == REQUEST_SET_STATE)
        solver_take_in_rows(solver, request, NULL, &error);
    else if (request.kind == REQUEST_CHECK)
        solver_check_flow(solver, &error);
    else if (request.kind == REQUEST_FORCE)
        solver_read_face_forces(solver, request.block, &error);
    else if (request.kind == REQUEST_FLUX)
        solver_read_outflow(solver, request.block, &error);
    else if (request.kind == REQUEST_GRADIENTS)
        gradients_serve(solver);
    else
        solver_hand_out_field(solver, request, NULL, &error);
}

clb_status clb_follow(const clb_mesh *mesh, clb_solver *solver, clb_error *error)
{
    Team *team = clb_mesh_team(mesh);
    for (RankRequest request; (request = team_await(team)).kind != REQUEST_NONE;)
        serve_request(mesh, solver, request);
    return team_compare(team, CLB_OK, error);
}
