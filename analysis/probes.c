#include "analysis/probes.h"

#include "base/error.h"

/* How far the point lies past the cell's edges, in lengths of the edge; not positive inside. */
static double distance_outside(const clb_mesh *mesh, int i, int j, Point at)
{
    const Point corners[] = {*vertex_at(mesh, i, j), *vertex_at(mesh, i + 1, j),
                             *vertex_at(mesh, i + 1, j + 1), *vertex_at(mesh, i, j + 1)};
    const double turn = cross(minus(corners[2], corners[0]), minus(corners[3], corners[1]));
    double distance = -INFINITY;
    for (int k = 0; k < COUNT(corners); k++) {
        const Point edge = minus(corners[(k + 1) % COUNT(corners)], corners[k]);
        const double past = cross(minus(at, corners[k]), edge) / dot(edge, edge);
        distance = worse(distance, turn > 0 ? past : -past);
    }
    return distance;
}

static void gather_cells(const clb_mesh *mesh, const int best[AXES], double reach, ProbeSite *site)
{
    for (int di = 0; di < min_int(3, mesh->cells[AXIS_I]); di++) {
        for (int dj = 0; dj < min_int(3, mesh->cells[AXIS_J]); dj++) {
            const int i = wrap_index(best[AXIS_I] + di - 1, mesh->cells[AXIS_I]);
            const int j = wrap_index(best[AXIS_J] + dj - 1, mesh->cells[AXIS_J]);
            if (site->count < MOST_SHARING_CELLS &&
                distance_outside(mesh, i, j, site->at) <= reach) {
                site->cells[site->count][AXIS_I] = i;
                site->cells[site->count++][AXIS_J] = j;
            }
        }
    }
}

bool locate_probe(const clb_mesh *mesh, Point at, ProbeSite *site)
{
    const double bulge = 0.05; /* of a circle with 16 cells round */
    const double rounding = 1e-6;
    double least = bulge;
    int best[AXES] = {0};
    for (int i = 0; i < mesh->cells[AXIS_I] && least > 0; i++) {
        for (int j = 0; j < mesh->cells[AXIS_J]; j++) {
            const double distance = distance_outside(mesh, i, j, at);
            if (distance < least) {
                least = distance;
                best[AXIS_I] = i;
                best[AXIS_J] = j;
            }
        }
    }
    *site = (ProbeSite){.at = at};
    if (least < bulge)
        gather_cells(mesh, best, fmax(least, 0) + rounding, site);
    return site->count > 0;
}

clb_status read_probe(FlowRows *rows, ProbeSite site, clb_cell *flow, clb_error *error)
{
    *flow = (clb_cell){.x = site.at.x, .y = site.at.y};
    for (int k = 0; k < site.count; k++) {
        TRY(flow_rows_select(rows, site.cells[k][AXIS_I], error));
        const clb_cell cell = rows->row[site.cells[k][AXIS_J]];
        const Gradients slope = gradients_at(rows, site.cells[k][AXIS_J]);
        const Point offset = minus(site.at, (Point){cell.x, cell.y});
        flow->u += (cell.u + dot(slope.u, offset)) / site.count;
        flow->v += (cell.v + dot(slope.v, offset)) / site.count;
        flow->p += (cell.p + dot(slope.p, offset)) / site.count;
    }
    return CLB_OK;
}
