/* Release 0.2.0 thinned every blunt trailing edge to a point, so its mesh round such an airfoil is
 * not today's. A run that it began goes on with the mesh in its checkpoint. */
#include "base/error.h"
#include "io/airfoils/outline.h"
#include "io/case/settings.h"
#include "io/run/case_run.h"

#include <stdlib.h>

/* Thinning left the front alone, but the spline may have bulged round a square nose. */
static bool has_same_front(const clb_outline *outline, const Point *wall, int count)
{
    int in_front = 0, on_outline = 0;
    for (const Point *at = wall; at < wall + count; at++) {
        const double behind_nose = norm(minus(*at, outline->facts.nose)) / outline->size;
        if (!(behind_nose > 0.1 && behind_nose < 0.45))
            continue;
        double away = INFINITY;
        for (int k = 0; k + 1 < outline->count; k++)
            away = fmin(away, distance_to_segment(*at, outline->points[k], outline->points[k + 1]));
        in_front++;
        on_outline += away < 1e-3 * outline->size;
    }
    return on_outline > 0.7 * in_front;
}

static clb_status complete_like(const clb_mesh *today, clb_mesh *mesh, clb_error *error)
{
    TRY(clb_mesh_finish(mesh, error));
    const clb_part *parts = NULL;
    for (int k = 0; k < clb_mesh_parts(today, &parts); k++)
        TRY(clb_mesh_name_part(mesh, parts[k].name, parts[k].kind, parts[k].range, error));
    return clb_mesh_add_note(mesh,
                             "the run goes on with the checkpoint's mesh and chord. A new run "
                             "would mesh the rear of this airfoil differently.",
                             error);
}

/* The chord moved with the trailing edge, and the Reynolds number did not. */
static void take_chord(CaseFile *case_file, double chord)
{
    const clb_settings flow = clb_setup_settings(case_file->setup);
    if (settings_find(case_file->settings, "flow", "length") ||
        !(fabs(chord / flow.length - 1) < 0.05))
        return;
    const bool is_derived = settings_find(case_file->settings, "flow", "reynolds");
    clb_setup_flow(case_file->setup, flow.speed, chord,
                   is_derived ? flow.viscosity * chord / flow.length : flow.viscosity);
}

bool take_earlier_mesh(CaseRun *run, const char *checkpoint)
{
    CaseFile *case_file = run->case_file;
    clb_error error;
    clb_team *team = case_file->team;
    const clb_size size = clb_mesh_size(case_file->mesh, 1);
    clb_mesh *mesh = NULL;
    double chord = 0;
    clb_status status = clb_team_agree(team, clb_mesh_begin(1, &size, &mesh, &error), &error);
    Point *vertices = status == CLB_OK ? clb_mesh_vertices_to_fill(mesh, 1) : NULL;
    if (status == CLB_OK)
        status = read_checkpoint_mesh(checkpoint, case_file->mesh, vertices, &chord, &error);
    if (status == CLB_OK && has_same_front(case_file->outline, vertices, size.j + 1) &&
        clb_team_agree(team, complete_like(case_file->mesh, mesh, &error), &error) == CLB_OK &&
        clb_mesh_share(team, &mesh, &error) == CLB_OK) {
        run->own_mesh = case_file->mesh;
        run->own_flow = clb_setup_settings(case_file->setup);
        case_file->mesh = mesh;
        take_chord(case_file, chord);
        return true;
    }
    clb_mesh_destroy(mesh);
    return false;
}

void give_back_earlier_mesh(CaseRun *run)
{
    if (!run->own_mesh)
        return;
    CaseFile *case_file = run->case_file;
    clb_mesh_destroy(case_file->mesh);
    case_file->mesh = run->own_mesh;
    clb_setup_flow(case_file->setup, run->own_flow.speed, run->own_flow.length,
                   run->own_flow.viscosity);
}
