/* Turbulent flow between two plates, with no model, against the simulation of Moser, Kim and
 * Mansour 1999. The half height is 1, and a steady force balances their friction. The box is 480
 * wall units long and 208 wide, with n/2 cells each way, and n across. */
#include "drivers/validate/space.h"

#include <stdlib.h>

static const double their_bulk = 15.68, their_reynolds = 178.12; /* in wall units */
static const double box_length = 480 / 178.12, box_width = 208 / 178.12;

static Vec3 channel_mesh(const void *run, Vec3 unit)
{
    (void)run;
    return (Vec3){box_length * unit.x, box_width * unit.y,
                  tanh(1.5 * (2 * unit.z - 1)) / tanh(1.5)};
}

/* Reichardt's mean profile, and a few solenoidal waves that vanish at the walls. */
static void first_flow(const Run *run, SpaceCell *cell)
{
    (void)run;
    const double z = cell->at.z, y = their_reynolds * (1 - fabs(z)), bump = 1 - z * z;
    Vec3 u = {log1p(0.41 * y) / 0.41 + 7.8 * (1 - exp(-y / 11) - y / 11 * exp(-y / 3)), 0, 0};
    for (int wave = 3; wave < 15; wave++) {
        const int along = wave / 5, across = wave % 5 - 2;
        const Point k = {2 * M_PI * along / box_length, 2 * M_PI * across / box_width};
        const uint64_t key = 3 * (uint64_t)wave;
        const double phase = k.x * cell->at.x + k.y * cell->at.y + M_PI * noise(key);
        const double m = 4 + 2 * noise(key + 1), turn = m * z + M_PI * noise(key + 2);
        const double slope = bump * (bump * m * cos(turn) - 4 * z * sin(turn));
        const Point level = scaled(-slope * sin(phase) / dot(k, k), k);
        u = vec3_plus(
            u, vec3_scaled(0.8, (Vec3){level.x, level.y, bump * bump * sin(turn) * cos(phase)}));
    }
    cell->velocity = vec3_scaled(1 / their_bulk, u);
}

/* Sums over the samples, for a layer of cells and its mirror image. */
typedef struct {
    double cells, u, uu, vv, uv;
} Layer;

typedef struct {
    Layer *layers;
    double samples, stress, bulk;
} Statistics;

static clb_status take_sample(Run *run, Statistics *sums, clb_error *error)
{
    const int n = run->parameters.n;
    double flux = 0, volume = 0;
    for (size_t k = 0; k < cell_count(run); k++) {
        const SpaceCell *cell = &run->space[k];
        const int level = (int)(k % (size_t)n);
        const double u = cell->velocity.x,
                     v = cell->at.z < 0 ? cell->velocity.z : -cell->velocity.z;
        Layer *layer = &sums->layers[min_int(level, n - 1 - level)];
        layer->cells++, layer->u += u, layer->uu += u * u, layer->vv += v * v, layer->uv += u * v;
        flux += cell->volume * u, volume += cell->volume;
    }
    for (int wall = 0; wall < 2; wall++) {
        double force[3], moment[3];
        TRY(clb_get_boundary_vectors(run->solver, wall ? "kmax" : "kmin", (double[]){0, 0, 0},
                                     force, moment, error));
        sums->stress += force[0] / (2 * box_length * box_width);
    }
    sums->bulk += flux / volume;
    sums->samples++;
    return CLB_OK;
}

static void measure_profiles(Run *run, const Statistics *sums)
{
    static const CurveKind kinds[] = {
        {"mean_u", "y_plus", "y+", "mean u+", NULL, false},
        {"rms_u", "y_plus", "y+", "r.m.s. u+", NULL, false},
        {"rms_v", "y_plus", "y+", "r.m.s. v+, toward the wall", NULL, false},
        {"mean_uv", "y_plus", "y+", "mean uv+", NULL, false}};
    enum { FINE_ENOUGH = 96 };
    Result *result = run->result;
    const double friction = sqrt(sums->stress / sums->samples),
                 reynolds = friction / run->viscosity;
    Curve *curves[COUNT(kinds)];
    for (int k = 0; k < COUNT(kinds); k++)
        curves[k] = add_curve(result, &kinds[k]);
    double centre = NAN, most_rms = 0, least_uv = 0;
    for (int k = 0; k < run->parameters.n / 2; k++) {
        const Layer *layer = &sums->layers[k];
        const double mean = layer->u / layer->cells;
        const double values[] = {mean / friction,
                                 sqrt(layer->uu / layer->cells - mean * mean) / friction,
                                 sqrt(layer->vv / layer->cells) / friction,
                                 layer->uv / layer->cells / (friction * friction)};
        for (int m = 0; m < COUNT(kinds); m++)
            add_computed(result, curves[m], reynolds * (1 + space_cell(run, 0, 0, k)->at.z),
                         values[m]);
        centre = values[0], most_rms = worse(most_rms, values[1]),
        least_uv = fmin(least_uv, values[3]);
    }
    const double slack = 0.05 * pow(fmax((double)FINE_ENOUGH / run->parameters.n, 1), 2);
    measure_between(result, "bulk_speed", sums->bulk / sums->samples / friction,
                    their_bulk * (1 - slack), their_bulk * (1 + slack));
    measure(result, "friction_reynolds", reynolds);
    measure(result, "centre_speed", centre);
    measure(result, "greatest_rms_u", most_rms);
    measure_below(result, "least_uv", least_uv, -0.5); /* it is still turbulent */
}

/* Times are in half heights over the friction speed. */
static clb_status run_channel(Run *run, clb_error *error)
{
    enum { SAMPLES_A_UNIT = 20, SKIPPED = 3, END = 13 };
    const int n = run->parameters.n;
    set_sides(run, CLB_PERIODIC, CLB_PERIODIC, CLB_WALL);
    run->setup.acceleration.x = 1 / (their_bulk * their_bulk);
    run->setup.precision = PRECISION_F32;
    TRY(map_space(run, n / 2, n / 2, n, channel_mesh, error));
    TRY(start_space(run, first_flow, error));
    Statistics sums = {calloc((size_t)n, sizeof(Layer)), 0, 0, 0};
    clb_status status =
        sums.layers ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "out of memory for means.");
    for (int k = SKIPPED * SAMPLES_A_UNIT;
         sums.layers && status == CLB_OK && k < END * SAMPLES_A_UNIT; k++) {
        status = march_space(run, their_bulk * k / SAMPLES_A_UNIT, their_bulk * END, error);
        if (status == CLB_OK)
            status = take_sample(run, &sums, error);
    }
    if (sums.layers && status == CLB_OK)
        measure_profiles(run, &sums);
    free(sums.layers);
    return status;
}

const Case turbulent_channel = {.name = "turbulent-channel",
                                .source = "Moser, Kim and Mansour 1999",
                                .defaults = {.n = 64, .speed = 0.087, .reynolds = 2793},
                                .published = {2793},
                                .is_3d = true,
                                .transient = true,
                                .full.sizes = {64, 96},
                                .work = 300,
                                .run = run_channel};
