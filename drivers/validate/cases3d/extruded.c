/* The 2D case `eccentric-cylinders`, given a depth. */
#include "drivers/validate/cases/eccentric_cylinders.h"
#include "drivers/validate/space.h"

#include <stdlib.h>

static void wannier_flow(const Run *run, SpaceCell *cell)
{
    cell->velocity = vec3_of(wannier_velocity(run, (Point){cell->at.x, cell->at.y}));
}

static Vec3 eccentric_point(double across, double round, double z)
{
    const double angle = 2 * M_PI * round;
    return (Vec3){(1 + across) * cos(angle), (1 + across) * sin(angle) + across / 2, z};
}

static Vec3 one_layer(const void *context, Vec3 unit)
{
    const Run *run = context;
    const double gaps = run->experiment->flow == &deep_cylinders ? 100 : 1;
    return eccentric_point(unit.x, unit.z, -gaps * unit.y / run->parameters.n);
}

static clb_status run_layer(Run *run, clb_error *error)
{
    static const KnownErrors deep = {{8, 1.19e-2, 1.19e-2}, {16, 2.79e-3, 2.79e-3}};
    static const KnownErrors shallow = {{8, 1.13e-2, 1.13e-2}, {16, 2.57e-3, 2.57e-3}};
    const int n = run->parameters.n;
    set_sides(run, CLB_WALL, CLB_PERIODIC, CLB_UNSET);
    set_side(run, CLB_IMIN, (Boundary){CLB_WALL, .spin = 1});
    prefer_plain_form(run);
    TRY(map_space(run, n, 1, 6 * n, one_layer, error));
    TRY(start_space(run, NULL, error));
    TRY(march_space(run, 2 / run->viscosity, 2 / run->viscosity, error));
    measure_below(run->result, "l2_velocity", space_error(run, wannier_flow),
                  known_limit(run, run->experiment->flow == &deep_cylinders ? deep : shallow));
    return CLB_OK;
}

const Case deep_cylinders = {.name = "deep-cylinders",
                             .source = "exact; Wannier 1950",
                             .defaults = {.n = 8, .tau = 0.8, .speed = 0.001},
                             .is_3d = true,
                             .transient = true,
                             .full = {.sizes = {8, 16}, .least_order = 1.9},
                             .work = 0.05,
                             .run = run_layer};

const Case shallow_cylinders = {.name = "shallow-cylinders",
                                .source = "exact; Wannier 1950",
                                .defaults = {.n = 8, .tau = 0.8, .speed = 0.001},
                                .is_3d = true,
                                .transient = true,
                                .full = {.sizes = {8, 16}, .least_order = 1.9},
                                .work = 0.05,
                                .run = run_layer};

/* Depth lies along the index `run->axis`, and the 2D mesh's i and j along the next two. */
static Vec3 extruded_mesh(const void *context, Vec3 unit)
{
    const int axis = ((const Run *)context)->axis;
    return eccentric_point(vec3_along(unit, (axis + 1) % 3), vec3_along(unit, (axis + 2) % 3),
                           vec3_along(unit, axis));
}

static double difference_from(const Run *run, const clb_cell *plane)
{
    double off = 0, size = 0;
    const IndexBox box = block_box(run->mesh->blocks);
    FOR_BOX (index, box) {
        const SpaceCell *cell = run->space + box_number(box, index);
        const Vec3 wanted = vec3_of(
            velocity_of(plane + (ptrdiff_t)index.at[(run->axis + 1) % 3] * 6 * run->parameters.n +
                        index.at[(run->axis + 2) % 3]));
        off += cell->volume * pow(vec3_norm(vec3_minus(cell->velocity, wanted)), 2);
        size += cell->volume * vec3_dot(wanted, wanted);
    }
    return sqrt(off / size);
}

static clb_status compare_extrusions(Run *run, const clb_cell *plane, double its_error,
                                     clb_error *error)
{
    static const char *const keys[] = {"difference_along_i", "difference_along_j",
                                       "difference_along_k"};
    for (run->axis = 0; run->axis < INDICES; run->axis++) {
        const int across = (run->axis + 1) % 3, round = (run->axis + 2) % 3;
        int cells[INDICES];
        clb_boundary_kind kinds[INDICES];
        cells[run->axis] = 2, cells[across] = run->parameters.n, cells[round] = 6 * cells[across];
        kinds[run->axis] = CLB_PERIODIC, kinds[across] = CLB_WALL, kinds[round] = CLB_UNSET;
        run->setup.part_count = 0;
        set_sides(run, kinds[AXIS_I], kinds[AXIS_J], kinds[AXIS_K]);
        set_side(run, side_at(across, true), (Boundary){CLB_WALL, .spin = 1});
        TRY(map_space(run, cells[AXIS_I], cells[AXIS_J], cells[AXIS_K], extruded_mesh, error));
        TRY(start_space(run, NULL, error));
        TRY(settle_space(run, error));
        measure_below(run->result, keys[run->axis], difference_from(run, plane), its_error);
    }
    return CLB_OK;
}

static clb_status run_extrusions(Run *run, clb_error *error)
{
    TRY(mesh_eccentric_cylinders(run, error));
    TRY(solve_as_user(run, NULL, error));
    const double its_error = velocity_error(run, wannier_velocity);
    clb_cell *plane = run->cells;
    run->cells = NULL;
    const clb_status status = compare_extrusions(run, plane, its_error, error);
    free(plane);
    measure(run->result, "error_in_2d", its_error);
    return status;
}

const Case extruded_flow = {.name = "extruded-flow",
                            .source = "the 2D solver",
                            .defaults = {.n = 16, .reynolds = 0.1},
                            .is_3d = true,
                            .as_user = true,
                            .full.sizes = {16},
                            .work = 0.3,
                            .run = run_extrusions};
