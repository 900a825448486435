/* The 3D step against exact flows, and what it conserves. */
#include "mesh/space/metric3.h"
#include "tests/support/scenes3.h"
#include "tests/support/status.h"

#include <string.h>

static const double speed = 0.001, viscosity = 0.1;

static Engine3 *fastest(const Stage3 *stage)
{
    return stage_engine(stage, (Tuning3){.isa = isa_best()});
}

/* The steps in which viscosity acts over a unit of length. */
static double viscous_steps(const Stage3 *stage)
{
    return 1 / (viscosity * stage->problem.dx * stage->problem.dx);
}

/* Of the velocity on one block, weighted by J. */
static double error_against(const Engine3 *engine, FlowAt *exact, const void *context)
{
    const Domain *domain = engine3_problem(engine)->domain;
    const int length = domain->zones->block.cells[AXIS_K];
    Flow3 *flows = flows_of(engine);
    Vec3 *centres = malloc(domain->cells * sizeof *centres);
    metric3_centres(domain, 0, block_box(&domain->zones->block), centres);
    double gap = 0, size = 0;
    FOR_LINES (line, domain) {
        Site3 sites[length];
        engine3_read_sites(engine, line, sites);
        for (int k = 0; k < length; k++) {
            const ptrdiff_t n = first_cell_of(domain, line) + k;
            const Vec3 wanted = exact(context, centres[n]).velocity;
            gap += sites[k].J * pow(vec3_distance(flows[n].velocity, wanted), 2);
            size += sites[k].J * vec3_dot(wanted, wanted);
        }
    }
    free(flows), free(centres);
    return sqrt(gap / size);
}

#define EXPECT_NEAR(value, wanted, share)                                                          \
    do {                                                                                           \
        const double found = (value);                                                              \
        cr_expect(fabs(found - (wanted)) <= (share)*fabs(wanted), "%s is %.6g, not %.6g", #value,  \
                  found, (double)(wanted));                                                        \
    } while (0)

/* Arnold, Beltrami and Childress's flow decays without changing its shape. */
static Flow3 abc(const void *amplitude, Vec3 at)
{
    const Vec3 p = vec3_scaled(2 * M_PI, at);
    const Vec3 u =
        vec3_scaled(*(const double *)amplitude,
                    (Vec3){sin(p.z) + cos(p.y), sin(p.x) + cos(p.z), sin(p.y) + cos(p.x)});
    return (Flow3){-1.5 * (vec3_dot(u, u) - 3 * pow(*(const double *)amplitude, 2)), u};
}

static double abc_error(int cells, Form3 form, double tau, double reynolds)
{
    Scene3 scene = varied_scenes[0];
    scene.wave = 0.2;
    scene.cells[0] = scene.cells[1] = scene.cells[2] = cells;
    Stage3 stage;
    stage_scene(&stage, &scene, scene_mesh(&scene), form);
    stage.problem.tau = tau;
    stage.problem.bases = NULL; /* for once, the engine works them out */
    const double nu = (tau - 0.5) / 3, rate = nu * pow(2 * M_PI * stage.problem.dx, 2);
    double amplitude = reynolds ? reynolds * nu * stage.problem.dx : speed;
    Engine3 *engine = fastest(&stage);
    set_flow3(engine, abc, &amplitude);
    engine3_step(engine, lround(1 / rate));
    amplitude *= exp(-rate * round(1 / rate));
    const double found = error_against(engine, abc, &amplitude);
    engine3_free(engine);
    stage_free(&stage);
    return found;
}

/* The expected errors here are those of an independent program of the same scheme. */
Test(d3q19, the_abc_flow_has_the_schemes_errors)
{
    EXPECT_NEAR(abc_error(12, FORM_PLAIN, 0.8, 0), 3.36e-2, 0.003);
    EXPECT_NEAR(abc_error(12, FORM_DAMPED, 0.8, 0), 5.16e-2, 0.003);
    EXPECT_NEAR(abc_error(12, FORM_PLAIN, 0.55, 40), 5.25e-2, 0.003);
    EXPECT_NEAR(abc_error(12, FORM_DAMPED, 0.55, 40), 1.66e-1, 0.003);
}

Test(d3q19, long_the_abc_flow_converges_at_second_order)
{
    EXPECT_NEAR(abc_error(24, FORM_PLAIN, 0.8, 0), 9.56e-3, 0.003);
    EXPECT_NEAR(abc_error(24, FORM_DAMPED, 0.8, 0), 1.57e-2, 0.003);
}

/* Radii 1 and 2, and period 2. */
static Vec3 wavy_annulus(const void *unused, Vec3 u)
{
    (void)unused;
    const double theta = 2 * M_PI * u.z, psi = 2 * M_PI * u.y;
    const double radius = 1 + u.x + sin(M_PI * u.x) * (sin(psi) + cos(2 * theta)) / (8 * M_PI);
    const double angle = theta + (u.x * cos(psi) + sin(psi + 1)) / 20;
    return (Vec3){radius * cos(angle), radius * sin(angle),
                  -2 * u.y - (u.x * sin(2 * theta) + cos(theta)) / 8};
}

static Flow3 spiral(const void *unused, Vec3 at)
{
    (void)unused;
    const double square = at.x * at.x + at.y * at.y, turning = (4 / square - 1) / 3;
    return (Flow3){
        0, vec3_scaled(speed, (Vec3){-turning * at.y, turning * at.x, 1 - log(square) / log(4)})};
}

static Vec3 screwing(int side, Vec3 at)
{
    return vec3_scaled(side == CLB_IMIN ? speed : 0, (Vec3){-at.y, at.x, 1});
}

Test(d3q19, a_cylinder_that_turns_and_slides_has_its_flow_and_its_torque)
{
    const Scene3 scene = {
        "spiral", {4, 8, 24}, wavy_annulus, 0, {CLB_WALL, CLB_WALL, CLB_PERIODIC, CLB_PERIODIC},
        1,        screwing};
    const double errors[] = {3.64e-2, 3.29e-2}, torques[] = {0.9400, 0.9379};
    for (Form3 form = FORM_PLAIN; form <= FORM_DAMPED; form++) {
        Stage3 stage;
        stage_scene(&stage, &scene, scene_mesh(&scene), form);
        Engine3 *engine = fastest(&stage);
        set_flow3(engine, spiral, NULL);
        engine3_step(engine, (long)(viscous_steps(&stage) / 2));
        EXPECT_NEAR(error_against(engine, spiral, NULL), errors[form], 0.003);
        const double exact = -2 * viscosity * speed / stage.problem.dx * 16 * M_PI / 3;
        EXPECT_NEAR(load_of(engine, CLB_IMIN).couple.z / exact, torques[form], 0.001);
        cr_expect(fabs(mass_of(engine)) < 1e-13);
        engine3_free(engine);
        stage_free(&stage);
    }
}

static const double friction = 14.22708; /* f Re of a square duct */

static Vec3 duct_map(const void *length, Vec3 u)
{
    return (Vec3){*(const double *)length * u.x, u.y - sin(2 * M_PI * u.y) / (4 * M_PI),
                  u.z - sin(2 * M_PI * u.z) / (4 * M_PI)};
}

static Vec3 duct_velocity(int side, Vec3 at)
{
    (void)side;
    double u = at.y * (1 - at.y) / 2;
    const double z = fabs(at.z - 0.5);
    for (int m = 1; m < 200; m += 2)
        u -= 4 / pow(M_PI * m, 3) * sin(m * M_PI * at.y) *
             (exp(m * M_PI * (z - 0.5)) + exp(-m * M_PI * (z + 0.5))) / (1 + exp(-m * M_PI));
    return (Vec3){2 * friction * speed * u, 0, 0};
}

static Flow3 duct(const void *slope, Vec3 at)
{
    return (Flow3){*(const double *)slope * (4 - at.x), duct_velocity(0, at)};
}

Test(d3q19, a_duct_with_an_inlet_and_an_outlet_has_its_profile)
{
    const Scene3 scene = {"duct",
                          {16, 8, 8},
                          duct_map,
                          4,
                          {CLB_INLET, CLB_OUTLET, CLB_WALL, CLB_WALL, CLB_WALL, CLB_WALL},
                          0,
                          duct_velocity};
    Stage3 stage;
    stage_scene(&stage, &scene, scene_mesh(&scene), FORM_PLAIN);
    Engine3 *engine = fastest(&stage);
    const double slope = 6 * friction * speed * viscosity * stage.problem.dx;
    set_flow3(engine, duct, &slope);
    engine3_step(engine, (long)(viscous_steps(&stage) / 2));
    EXPECT_NEAR(error_against(engine, duct, &slope), 1.78e-2, 0.01);
    engine3_free(engine);
    stage_free(&stage);
}

typedef struct {
    double flow, drag;
} DuctErrors;

static DuctErrors driven_duct_errors(int cells, Form3 form)
{
    const Scene3 scene = {"duct",
                          {1, cells, cells},
                          duct_map,
                          0.5,
                          {CLB_PERIODIC, CLB_PERIODIC, CLB_WALL, CLB_WALL, CLB_WALL, CLB_WALL}};
    Stage3 stage;
    stage_scene(&stage, &scene, scene_mesh(&scene), form);
    const double dx = stage.problem.dx, none = 0;
    stage.problem.acceleration.x = 2 * friction * speed * viscosity * dx * dx;
    Engine3 *engine = fastest(&stage);
    engine3_relax(engine, (long)(viscous_steps(&stage) / 2), (Relaxation3){0.8});
    double drag = 0;
    for (int side = CLB_JMIN; side <= CLB_KMAX; side++)
        drag += load_of(engine, side).force.x;
    const DuctErrors errors = {error_against(engine, duct, &none),
                               fabs(drag * pow(dx, 3) / (0.5 * stage.problem.acceleration.x) - 1)};
    engine3_free(engine);
    stage_free(&stage);
    return errors;
}

/* In the steady form too, whose cells take steps of different lengths. */
Test(d3q19, a_driven_duct_converges_and_its_walls_bear_the_force)
{
    for (Form3 form = 0; form < FORMS3; form++) {
        const DuctErrors coarse = driven_duct_errors(8, form), fine = driven_duct_errors(16, form);
        cr_expect(fine.flow < coarse.flow / 2 && fine.flow < 0.035 && fine.drag < 0.005,
                  "form %d: flow %g and %g, drag %g", form, coarse.flow, fine.flow, fine.drag);
    }
}

Test(d3q19, the_mass_changes_by_what_the_open_boundaries_pass)
{
    for (int n = 0; n < varied_scene_count; n++)
        for (Form3 form = 0; form < FORMS3; form++) {
            const Scene3 *scene = &varied_scenes[n];
            Stage3 stage;
            stage_scene(&stage, scene, scene_mesh(scene), form);
            Engine3 *engine = fastest(&stage);
            set_flow3(engine, stirred, NULL);
            engine3_step(engine, 3);
            double wanted = mass_of(engine);
            for (int side = 0; side < MOST_SIDES; side++)
                if (scene->kinds[side] != CLB_WALL && scene->kinds[side] != CLB_SLIP)
                    wanted -= engine3_outflow(engine, side);
            engine3_step(engine, 1);
            cr_expect(fabs(mass_of(engine) - wanted) < 1e-11, "%s, form %d: %g", scene->name, form,
                      mass_of(engine) - wanted);
            engine3_free(engine);
            stage_free(&stage);
        }
}

/* Symmetric about y = 0 and z = 0. It covers y and z from `*first` to 1. */
static Vec3 quartered(const void *first, Vec3 u)
{
    const double low = *(const double *)first;
    const double y = low + (1 - low) * u.y, z = low + (1 - low) * u.z;
    return (Vec3){u.x + 0.1 * y * y - 0.1 * z * z, y * (1 + 0.2 * u.x + 0.1 * z * z),
                  z * (1 - 0.1 * u.x * y * y)};
}

static Vec3 symmetric_velocity(int side, Vec3 at)
{
    (void)side;
    return vec3_scaled(0.03, (Vec3){1 + 0.3 * at.y * at.y, 0.3 * at.y, -0.2 * at.z});
}

Test(d3q19, a_quarter_between_mirrors_gives_the_flow_of_the_whole)
{
    const Scene3 scenes[2] = {{"whole",
                               {5, 8, 8},
                               quartered,
                               -1,
                               {CLB_INLET, CLB_OUTLET, CLB_WALL, CLB_WALL, CLB_WALL, CLB_WALL},
                               0x0c,
                               symmetric_velocity},
                              {"quarter",
                               {5, 4, 4},
                               quartered,
                               0,
                               {CLB_INLET, CLB_OUTLET, CLB_SLIP, CLB_WALL, CLB_SLIP, CLB_WALL},
                               0x08,
                               symmetric_velocity}};
    for (Form3 form = 0; form < FORMS3; form++) {
        Flow3 *flows[2];
        for (int n = 0; n < 2; n++) {
            Stage3 stage;
            stage_scene(&stage, &scenes[n], scene_mesh(&scenes[n]), form);
            Engine3 *engine = fastest(&stage);
            engine3_step(engine, 12);
            flows[n] = flows_of(engine);
            engine3_free(engine);
            stage_free(&stage);
        }
        const IndexBox whole = {{{0, -4, -4}}, {{5, 4, 4}}}, quarter = {{{0, 0, 0}}, {{5, 4, 4}}};
        double gap = 0;
        FOR_BOX (cell, quarter)
            gap = worse(gap, vec3_distance(flows[0][box_number(whole, cell)].velocity,
                                           flows[1][box_number(quarter, cell)].velocity));
        cr_expect(gap < 1e-14, "form %d: %g", form, gap);
        free(flows[0]), free(flows[1]);
    }
}

static bool has_same_state(const Engine3 *a, const Engine3 *b)
{
    double *ours = field_of(a, FIELD_STATE), *theirs = field_of(b, FIELD_STATE), gap = 0;
    for (ptrdiff_t n = 0; n < engine3_problem(a)->domain->cells * MOMENTS; n++)
        gap = worse(gap, fabs(ours[n] - theirs[n]));
    free(ours), free(theirs);
    return gap == 0;
}

Test(d3q19, values_set_later_act_as_those_given_at_first)
{
    const Scene3 *scene = &varied_scenes[2];
    Stage3 stage;
    stage_scene(&stage, scene, scene_mesh(scene), FORM_DAMPED);
    stage.boundaries[CLB_IMAX].pressure = 0.01;
    Engine3 *given = fastest(&stage);
    stage.boundaries[CLB_IMAX].pressure = stage.boundaries[CLB_JMAX].spin = 0;
    stage.problem.may_move = (bool[SCENE_BOUNDARIES]){[CLB_JMAX] = true};
    stage.problem.face_velocities = NULL;
    Engine3 *set = fastest(&stage);
    double excess[stage.domain.face_count];
    for (int n = 0; n < stage.domain.face_count; n++)
        excess[n] = 0.01;
    for (int side = 0; side < MOST_SIDES; side++) {
        engine3_set_velocities(set, side, stage.velocities);
        engine3_set_pressures(set, side, excess);
    }
    engine3_step(given, 3);
    cr_assert(!has_same_state(given, set));
    for (int step = 0; step < 3; step++)
        engine3_step(set, 1);
    cr_assert(has_same_state(given, set));

    /* A rate of 0 measures the residual, and leaves the state alone. */
    cr_assert(engine3_clear(set, FIELD_RESIDUAL));
    engine3_relax(set, 1, (Relaxation3){0, true});
    cr_assert(has_same_state(given, set));
    engine3_free(given), engine3_free(set);
    stage_free(&stage);
}

Test(d3q19, a_curved_slip_side_is_refused)
{
    Scene3 scene = varied_scenes[1];
    scene.kinds[CLB_JMIN] = CLB_SLIP;
    Stage3 stage;
    stage_scene(&stage, &scene, scene_mesh(&scene), FORM_DAMPED);
    Engine3 *engine;
    expect_failure(engine3_create(&stage.problem, &(Tuning3){0}, &engine, &error), CLB_BAD_INPUT,
                   "not flat");
    cr_assert_null(engine);
    stage_free(&stage);
}
