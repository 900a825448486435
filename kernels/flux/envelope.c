#include "kernels/flux/envelope.h"

#include <math.h>

static const double critical_growth = 9, separating_shape = 3.8;
/* Past separation the equations cannot follow a given speed. There H is led instead, by this much
 * in each momentum thickness, and the speed follows. */
static const double shape_rate = 0.01;

typedef struct {
    double theta, shape, speed, growth;
} Layer;

static double square(double a) { return a * a; }

/* H*, Re_theta Cf / 2, and 2 Re_theta C_D / H*. */
static double energy_shape(double H) { return 1.515 + (H < 4 ? 0.076 : 0.04) * square(H - 4) / H; }
static double friction(double H) { return -0.067 + 0.01977 * square(7.4 - H) / (H - 1); }
static double dissipation(double H)
{
    return H < 4 ? 0.207 + 0.00205 * pow(4 - H, 5.5)
                 : 0.207 - 0.003 * square(H - 4) / (1 + 0.02 * square(H - 4));
}

/* The change of ln U that takes the layer to the shape H, in a step that is `viscous` theta^2 U /
 * nu long:    d ln H* = (dissipation - friction) viscous + (H - 1) d ln U */
static double rise_for(const Layer *layer, double H, double viscous)
{
    return (log(energy_shape(H) / energy_shape(layer->shape)) -
            (dissipation(H) - friction(H)) * viscous) /
           (H - 1);
}

static double next_shape(const Layer *layer, double rise, double viscous, double lead)
{
    if (layer->shape > separating_shape)
        return layer->shape + (rise < rise_for(layer, layer->shape, viscous) ? lead : -lead);
    if (rise < rise_for(layer, separating_shape, viscous))
        return fmax(separating_shape, layer->shape + lead);
    double low = 2, high = separating_shape;
    for (int halving = 0; halving < 24; halving++) {
        const double middle = (low + high) / 2;
        *(rise_for(layer, middle, viscous) > rise ? &low : &high) = middle;
    }
    return high;
}

/* theta dN/ds, which sets in over a short range of Re_theta so that the answer varies smoothly. */
static double growth_rate(double H, double reynolds)
{
    const double h = 1 / (H - 1);
    const double onset = (1.415 * h - 0.489) * tanh(20 * h - 12.9) + 3.295 * h + 0.44;
    const double share = fmin(fmax((log10(reynolds) - onset) / 0.1 + 0.5, 0), 1);
    const double by_reynolds = 0.01 * hypot(2.4 * H - 3.7 + 2.5 * tanh(1.5 * H - 4.65), 0.5);
    return share * by_reynolds *
           ((6.54 * H - 14.07) / (H * H) + 0.058 * square(H - 4) * h - 0.068) / 2;
}

/* d theta^2 = 2 friction nu ds / U - 2 (H + 2) theta^2 d ln U */
static Layer advanced(Layer layer, double step, double speed, double viscosity)
{
    const double viscous = viscosity * step / (layer.speed * square(layer.theta));
    const double wanted = log(speed / layer.speed);
    const double H =
        next_shape(&layer, wanted, viscous, fmin(shape_rate * step / layer.theta, 0.3));
    const double rise = H >= separating_shape ? rise_for(&layer, H, viscous) : wanted;
    const double theta = layer.theta * sqrt(1 + 2 * friction(H) * viscous) * exp(-(H + 2) * rise);
    const double rate = growth_rate(H, layer.speed * theta / viscosity);
    return (Layer){theta, H, layer.speed * exp(rise), layer.growth + fmax(rate, 0) * step / theta};
}

double envelope_transition(const Station *stations, int count, double viscosity, double most_shape)
{
    enum { PARTS = 8 };
    if (count < 2)
        return INFINITY;
    /* Hiemenz's flow at a stagnation point. */
    Layer layer = {sqrt(0.085 * viscosity * stations->distance / stations->speed), 2.24,
                   stations->speed, 0};
    for (const Station *from = stations, *to = from + 1; to < stations + count; from++, to++)
        for (int part = 1; part <= PARTS; part++) {
            const Layer next =
                advanced(layer, (to->distance - from->distance) / PARTS,
                         from->speed + (to->speed - from->speed) * part / PARTS, viscosity);
            double past = -1; /* the share of this step that lies beyond the transition */
            if (next.growth > critical_growth)
                past = (next.growth - critical_growth) / (next.growth - layer.growth);
            if (next.shape > most_shape)
                past = fmax(past, (next.shape - most_shape) / (next.shape - layer.shape));
            if (past >= 0 || isnan(next.theta))
                return from->x + (to->x - from->x) * (part - fmax(past, 0)) / PARTS;
            layer = next;
        }
    return INFINITY;
}
