#include "mesh/space/metric3.h"
#include "tests/support/space_flows.h"

static Vec3 growing(const void *growth, Vec3 unit)
{
    return (Vec3){unit.x, unit.y, pow(*(const double *)growth, 4 * unit.z)};
}

Test(ghosts3, a_ghost_has_a_volume_however_fast_the_cells_grow)
{
    const double growths[] = {1.2, 1.5, 2, 4};
    for (int k = 0; k < COUNT(growths); k++) {
        clb_mesh *mesh = NULL;
        OK(mesh_from_map3((int[]){3, 3, 4}, growing, &growths[k], &mesh, &error));
        Domain domain;
        cr_assert(domain_of_mesh(&domain, mesh));
        const double step = metric3_basis(&domain, 0, 1, (Index){{1, 1, -1}}).g[AXIS_K].z;
        cr_expect_gt(step, 0.3 * (growths[k] - 1), "growth %g", growths[k]);
        domain_free(&domain);
        clb_mesh_destroy(mesh);
    }
}
