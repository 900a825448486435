#include "tests/support/scenes3.h"

#include "mesh/space/metric3.h"
#include "solver/boundary_ranges.h"
#include "tests/support/status.h"

#include <string.h>

static const char *const sides[MOST_SIDES] = {"imin", "imax", "jmin", "jmax", "kmin", "kmax"};

clb_mesh *scene_mesh(const Scene3 *scene)
{
    clb_mesh *mesh;
    if (scene->make)
        return scene->make();
    OK(mesh_from_map3(scene->cells, scene->map, &scene->wave, &mesh, &error));
    return mesh;
}

static int boundary_named(const char *name)
{
    for (int side = 0; side < MOST_SIDES; side++)
        if (strcmp(name + (strncmp(name, "whole_", 6) ? 0 : 6), sides[side]) == 0)
            return side;
    return OTHER_WALLS;
}

static void claim(Stage3 *stage)
{
    const clb_mesh *mesh = stage->mesh;
    clb_setup *setup;
    OK(clb_setup_create(&setup, &error));
    bool is_cut = false;
    for (int k = 0; k < mesh->part_count; k++) {
        const char *name = mesh->parts[k].name;
        is_cut |= strncmp(name, "whole_", 6) == 0;
        OK(clb_setup_boundary(setup, name, NULL,
                              (clb_boundary){stage->boundaries[boundary_named(name)].kind},
                              &error));
    }
    for (int side = 0; side < MOST_SIDES && !is_cut; side++)
        if (stage->boundaries[side].kind != CLB_UNSET)
            OK(clb_setup_boundary(setup, sides[side], NULL,
                                  (clb_boundary){stage->boundaries[side].kind}, &error));
    OK(claim_faces(mesh, setup, &stage->domain, NULL, &error));
    for (Face *face = stage->domain.faces; face < stage->domain.faces + stage->domain.face_count;
         face++)
        if (face->boundary >= 0)
            face->boundary = boundary_named(clb_setup_boundary_at(setup, face->boundary).name);
    clb_setup_destroy(setup);
}

/* Leaves the bases in units of the dx that it returns. */
static double find_bases(const Domain *domain, Form3 form, Basis3 *bases)
{
    double least = INFINITY;
    for (int b = 0; b < domain->count; b++) {
        const Zone *zone = &domain->zones[b];
        metric3_bases(domain, b, 1, padded_box(&zone->block), bases + zone->first_padded);
        FOR_BOX (cell, block_box(&zone->block))
            least = fmin(least, shortest_squared3(bases[padded_index(zone, cell)]));
    }
    const double dx = sqrt(form3_largest_G(form) * least);
    for (ptrdiff_t n = 0; n < domain->padded_cells; n++)
        for (int m = 0; m < 3; m++)
            bases[n].g[m] = vec3_scaled(1 / dx, bases[n].g[m]);
    return dx;
}

void stage_scene(Stage3 *stage, const Scene3 *scene, clb_mesh *mesh, Form3 form)
{
    *stage = (Stage3){.mesh = mesh, .boundaries[OTHER_WALLS].kind = CLB_WALL};
    for (int side = 0; side < MOST_SIDES; side++)
        stage->boundaries[side] =
            (Boundary){.kind = scene->kinds[side], .spin = scene->moving >> side & 1 ? 1 : 0};
    claim(stage);
    const Domain *domain = &stage->domain;
    stage->velocities = calloc(domain->face_count, sizeof(Vec3));
    FOR_FACES (at, domain->sides) {
        const Face *face = face_at(domain, at);
        if (scene->velocity && face->boundary >= 0 && face->boundary < OTHER_WALLS)
            stage->velocities[face - domain->faces] =
                scene->velocity(face->boundary, metric3_face_centre(domain, at));
    }
    stage->bases = malloc(domain->padded_cells * sizeof(Basis3));
    stage->problem = (Problem3){.domain = domain,
                                .form = form,
                                .dx = find_bases(domain, form, stage->bases),
                                .bases = stage->bases,
                                .tau = 0.8,
                                .boundaries = stage->boundaries,
                                .boundary_count = SCENE_BOUNDARIES,
                                .face_velocities = stage->velocities};
}

void stage_free(Stage3 *stage)
{
    free(stage->velocities);
    free(stage->bases);
    domain_free(&stage->domain);
    clb_mesh_destroy(stage->mesh);
}

Engine3 *stage_engine(const Stage3 *stage, Tuning3 tuning)
{
    Engine3 *engine;
    OK(engine3_create(&stage->problem, &tuning, &engine, &error));
    return engine;
}

void set_flow3(Engine3 *engine, FlowAt *flow, const void *context)
{
    const Domain *domain = engine3_problem(engine)->domain;
    for (int b = 0; b < domain->count; b++) {
        const IndexBox box = block_box(&domain->zones[b].block);
        const int length = box_extent(box, AXIS_K);
        Vec3 *centres = malloc(box_count(box) * sizeof *centres), *next = centres;
        Flow3 flows[length];
        metric3_centres(domain, b, box, centres);
        for (Line3 line = {b, 0, 0}; line.block == b; line = next_line(domain, line)) {
            for (int k = 0; k < length; k++)
                flows[k] = flow(context, *next++);
            engine3_write_flows(engine, line, flows);
        }
        free(centres);
    }
}

Flow3 *flows_of(const Engine3 *engine)
{
    const Domain *domain = engine3_problem(engine)->domain;
    Flow3 *flows = malloc(domain->cells * sizeof *flows);
    FOR_LINES (line, domain)
        engine3_read_flows(engine, line, flows + first_cell_of(domain, line));
    return flows;
}

double *field_of(const Engine3 *engine, Field3 field)
{
    const Domain *domain = engine3_problem(engine)->domain;
    double *values = calloc(domain->cells, field3_width(field) * sizeof *values);
    FOR_LINES (line, domain)
        engine3_read(engine, field, line,
                     values + field3_width(field) * first_cell_of(domain, line));
    return values;
}

FaceLoad3 load_of(Engine3 *engine, int boundary)
{
    const Domain *domain = engine3_problem(engine)->domain;
    FaceLoad3 sum = {0}, *loads = malloc(domain->face_count * sizeof *loads), *load = loads;
    cr_assert(engine3_face_loads(engine, boundary, domain->sides, loads));
    FOR_FACES (face, domain->sides) {
        const Vec3 turning = vec3_cross(face_shape3(domain, face).middle, load->force);
        sum.force = vec3_plus(sum.force, load->force);
        sum.couple = vec3_plus(sum.couple, vec3_plus(turning, load->couple));
        load++;
    }
    free(loads);
    return sum;
}

double mass_of(const Engine3 *engine)
{
    double *state = field_of(engine, FIELD_STATE), sum = 0;
    for (ptrdiff_t n = 0; n < engine3_problem(engine)->domain->cells; n++)
        sum += state[n * MOMENTS + MOMENT_MASS];
    free(state);
    return sum;
}

/* ---- The scenes ---- */

static Vec3 sines(Vec3 u)
{
    return vec3_scaled(1 / (2 * M_PI),
                       (Vec3){sin(2 * M_PI * u.x), sin(2 * M_PI * u.y), sin(2 * M_PI * u.z)});
}

Vec3 wavy_box(const void *wave, Vec3 unit)
{
    const Vec3 s = sines(unit);
    return vec3_plus(unit, vec3_scaled(*(const double *)wave,
                                       (Vec3){s.x / 2 + s.y + s.z / 2, s.y / 2 + s.z + s.x / 2,
                                              s.z / 2 + s.x + s.y / 2}));
}

/* Its sides are flat, and its lines meet them squarely. */
static Vec3 twisted_box(const void *wave, Vec3 u)
{
    const Vec3 s = sines(u), c = {cos(M_PI * u.x), cos(M_PI * u.y), cos(M_PI * u.z)};
    return vec3_plus(
        u, vec3_scaled(*(const double *)wave, (Vec3){s.x * c.y * c.z, s.y * c.z, s.z * c.x * c.y}));
}

/* Stretched along all three of its axes, which are not those of space. */
static Vec3 stretched_box(const void *wave, Vec3 unit)
{
    const Vec3 p = vec3_minus(unit, vec3_scaled(*(const double *)wave, sines(unit)));
    return (Vec3){0.6 * p.x - 0.8 * p.y, 0.8 * p.x + 0.6 * p.y, 1.5 * p.z};
}

static Vec3 cubes(const void *unused, Vec3 u)
{
    (void)unused;
    return (Vec3){0.4 * u.x, 0.5 * u.y, 1.1 * u.z};
}

static Vec3 layers(const void *wave, Vec3 u)
{
    return (Vec3){u.x, u.y - *(const double *)wave * sines(u).y, u.z};
}

/* Extruded along an axis that is not one of space. */
static Vec3 bent_duct(const void *wave, Vec3 u)
{
    const double angle = u.x + *(const double *)wave * u.y, radius = 1 + u.y + 0.3 * u.y * u.y;
    const double x = radius * cos(angle), y = radius * sin(angle);
    return (Vec3){x, 0.6 * y - 0.8 * u.z, 0.8 * y + 0.6 * u.z};
}

static Vec3 wedge(const void *wave, Vec3 u)
{
    const double angle = 0.7 * u.z + *(const double *)wave * u.x * u.y, radius = 1 + u.x;
    return (Vec3){radius * cos(angle), radius * sin(angle), u.y};
}

/* Five blocks meet along some of its edges. */
static clb_mesh *cylinder_in_duct(void)
{
    const clb_shape shape = {
        CLB_SHAPE_CYLINDER_IN_CHANNEL, {2, 16}, .length = 0.7, .height = 0.41, .radius = 0.05,
        .centre = {0.2, 0.2}};
    clb_mesh *flat, *mesh;
    OK(clb_mesh_generate(&shape, &flat, NULL, &error));
    OK(clb_mesh_extrude(flat, 0.2, 3, (clb_stretch){0}, &mesh, &error));
    clb_mesh_destroy(flat);
    return mesh;
}

/* Three blocks meet along its radial edges. */
static clb_mesh *spherical_shell(void)
{
    const clb_shape shape = {CLB_SHAPE_SPHERE, {3, 3}, .radius = 0.5, .outer_radius = 1};
    clb_mesh *mesh;
    OK(clb_mesh_generate(&shape, &mesh, NULL, &error));
    return mesh;
}

Flow3 stirred(const void *unused, Vec3 at)
{
    (void)unused;
    return (Flow3){0.01 * sin(5 * at.x + 3 * at.y - 4 * at.z),
                   vec3_scaled(0.03, (Vec3){sin(7 * at.y + 2 * at.z + 1), cos(6 * at.z - 3 * at.x),
                                            sin(5 * at.x + 4 * at.y)})};
}

static Vec3 stirring(int side, Vec3 at)
{
    return vec3_plus(stirred(NULL, at).velocity, (Vec3){0.01 * side, 0.02, 0});
}

static Vec3 turning(int side, Vec3 at)
{
    (void)side;
    return vec3_scaled(0.03, (Vec3){-at.y, at.x, 0.5});
}

#define WALL CLB_WALL
#define SLIP CLB_SLIP
#define IN CLB_INLET
#define OUT CLB_OUTLET
#define FAR CLB_FARFIELD
#define WRAP CLB_PERIODIC

const Scene3 varied_scenes[] = {
    {"periodic", {4, 5, 9}, wavy_box, 0.15, {WRAP, WRAP, WRAP, WRAP, WRAP, WRAP}},
    {"lids", {4, 5, 17}, wavy_box, 0.1, {WALL, WALL, WALL, WALL, WALL, WALL}, 0x29, stirring},
    {"open", {5, 4, 6}, twisted_box, 0.15, {IN, OUT, SLIP, WALL, SLIP, FAR}, 0x08, stirring},
    {"along k", {4, 4, 16}, twisted_box, 0.1, {SLIP, OUT, FAR, FAR, IN, OUT}, 0, stirring},
    {"stretched", {4, 6, 8}, stretched_box, 0.3, {SLIP, FAR, WALL, WALL, IN, OUT}, 0x04, stirring},
    {"layers", {3, 6, 5}, layers, 0.3, {WRAP, WRAP, WALL, SLIP, WRAP, WRAP}, 0x04, stirring},
    {"cubes", {4, 5, 11}, cubes, 0, {IN, OUT, WALL, SLIP, WRAP, WRAP}, 0x04, stirring},
    {"wedge", {4, 4, 5}, wedge, 0.1, {WALL, WALL, WALL, SLIP, WRAP, WRAP}, 0x01, turning},
    {"extruded", {5, 4, 7}, bent_duct, 0.2, {IN, OUT, WALL, FAR, WALL, SLIP}, 0x14, stirring},
    {"five blocks", .kinds = {WALL, WALL, WALL, WALL, WALL, SLIP}, .make = cylinder_in_duct},
    {"three blocks", .make = spherical_shell},
};
const int varied_scene_count = COUNT(varied_scenes);
