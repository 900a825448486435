#include "base/error.h"
#include "mesh/quality.h"

static clb_finding finding_of(Extreme extreme)
{
    return (clb_finding){extreme.value, extreme.block, {extreme.i, extreme.j, extreme.k}};
}

clb_status clb_mesh_measure(const clb_mesh *mesh, clb_measures *measures, clb_error *error)
{
    if (!mesh || !mesh->finished || !mesh_is_3d(mesh) || !measures ||
        measures->size < sizeof *measures)
        return FAIL(error, CLB_BAD_INPUT,
                    "clb_mesh_measure: it needs a finished 3D mesh, and measures that start with "
                    "their size.");
    Domain domain;
    const bool made = domain_of_mesh(&domain, mesh);
    if (made) {
        domain_find_wraps(&domain);
        const MeshQuality q = quality_measure(&domain);
        *measures = (clb_measures){measures->size,
                                   finding_of(q.smallest_area),
                                   finding_of(q.largest_area),
                                   finding_of(q.aspect),
                                   finding_of(q.growth),
                                   finding_of(q.skew_degrees),
                                   finding_of(q.bend_degrees),
                                   finding_of(q.folded),
                                   finding_of(q.kink_degrees),
                                   finding_of(q.collapsed),
                                   finding_of(q.irregular_edges)};
    }
    domain_free(&domain);
    return made ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory to measure the mesh.");
}
