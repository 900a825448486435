#include "io/airfoils/conformal.h"

#include <stdlib.h>

static Complex complex_of(Point p) { return p.x + I * p.y; }

/* In place, by Cooley and Tukey: a[k] becomes the sum of a[m] exp(sign 2 pi i k m / MAP_ANGLES). */
static void fourier(Complex *a, int sign)
{
    for (int k = 1, mirrored = 0; k < MAP_ANGLES; k++) {
        int bit = MAP_ANGLES / 2;
        for (; mirrored & bit; bit /= 2)
            mirrored ^= bit;
        mirrored ^= bit;
        const Complex held = a[k];
        if (k < mirrored)
            a[k] = a[mirrored], a[mirrored] = held;
    }
    for (int half = 1; half < MAP_ANGLES; half *= 2) {
        const Complex step = cexp(I * M_PI * sign / half);
        Complex twiddle = 1;
        for (int k = 0; k < half; k++, twiddle *= step)
            for (int m = k; m < MAP_ANGLES; m += 2 * half) {
                const Complex odd = twiddle * a[m + half];
                a[m + half] = a[m] - odd;
                a[m] += odd;
            }
    }
}

/* Halfway from an end of the body to its centre of curvature, or less where a thin end turns away.
 * A blunt corner has no curvature to go by, so the body beyond it counts. */
static Complex focus_of(const clb_outline *outline, int end)
{
    const int last = outline->count - 1;
    const Point at = outline->points[end], before = outline->points[end ? end - 1 : last - 1],
                after = outline->points[end + 1];
    const bool is_corner = outline->corners[end];
    const Point inward = unit(left_of(
        is_corner ? minus(unit(minus(after, at)), unit(minus(before, at))) : minus(after, before)));
    const double ignored = is_corner && !is_pointed(outline, end) ? 0.02 * outline->size : 0;
    double radius = outline->size / 2; /* of the largest circle inside that touches the end */
    for (int k = 0; k < last; k++) {
        const Point offset = minus(outline->points[k], at);
        if (min_int(abs(k - end), last - abs(k - end)) > 3 && dot(offset, inward) > 0 &&
            norm(offset) > ignored)
            radius = fmin(radius, dot(offset, offset) / (2 * dot(offset, inward)));
    }
    return complex_of(plus(at, scaled(fmax(radius, 1e-5 * outline->size) / 2, inward)));
}

/* (w - 1) / (w + 1) = ((z - tail) / (z - focus))^(1 / power). Behind a base, `tail` lies inside the
 * body like the nose's focus, and the map is Joukowski's. */
static void open_tail(ConformalMap *map)
{
    const clb_outline *outline = map->outline;
    const int last = outline->count - 1;
    for (int k = 0; k <= last; k++)
        map->opened[k] = complex_of(outline->points[k]);
    if (outline->tail == TAIL_ROUND)
        return;
    const bool is_sharp = outline->tail == TAIL_SHARP;
    map->tail = is_sharp ? map->opened[0] : focus_of(outline, 0);
    map->focus = focus_of(outline, outline->nose);
    map->power = 2;
    if (is_sharp)
        map->power -=
            fabs(carg((map->opened[1] - map->tail) / (map->opened[last - 1] - map->tail))) / M_PI;
    for (int way = -1; way <= 1; way += 2) {
        double angle = 0; /* continued from the nose, where it is small */
        for (int k = outline->nose + (way > 0); k >= is_sharp && k < last; k += way) {
            const Complex z = complex_of(outline->points[k]),
                          ratio = (z - map->tail) / (z - map->focus);
            angle += remainder(carg(ratio) - angle, 2 * M_PI);
            const Complex root = cexp((log(cabs(ratio)) + I * angle) / map->power);
            map->opened[k] = (1 + root) / (1 - root);
        }
    }
    map->opened[0] = map->opened[last] = is_sharp ? 1 : map->opened[0];
}

static Complex opened_at(const ConformalMap *map, double place)
{
    const int k = clamp_int((int)place, 0, map->outline->count - 2);
    return map->opened[k] + (place - k) * (map->opened[k + 1] - map->opened[k]);
}

/* Where a rising table reaches `value`, as an index. */
static double place_in(const double *table, int count, double value)
{
    int low = 0;
    for (int high = count - 1; high - low > 1;)
        *(table[(low + high) / 2] <= value ? &low : &high) = (low + high) / 2;
    return low + (value - table[low]) / (table[low + 1] - table[low]);
}

/* The polar angle of each point about the curve's middle, from the tail's. False unless it rises.
 */
static bool find_polar_angles(const ConformalMap *map, Complex *middle, double *angles)
{
    const int last = map->outline->count - 1;
    double length = 0;
    *middle = 0;
    for (int k = 0; k < last; k++) {
        const double step = cabs(map->opened[k + 1] - map->opened[k]);
        *middle += step * (map->opened[k] + map->opened[k + 1]) / 2;
        length += step;
    }
    *middle /= length;
    angles[0] = 0;
    for (int k = 1; k <= last; k++)
        if (!((angles[k] = angles[k - 1] + carg((map->opened[k] - *middle) /
                                                (map->opened[k - 1] - *middle))) > angles[k - 1]))
            return false;
    return fabs(angles[last] - 2 * M_PI) < 1e-6;
}

/* The polar angle exceeds the circle's by the harmonic conjugate of the logarithm of the radius. */
static bool iterate_theodorsen(ConformalMap *map, double *angles)
{
    const double relaxation = 0.6;
    Complex middle, *work = map->series;
    double shift[MAP_ANGLES] = {0}, change = INFINITY;
    if (!find_polar_angles(map, &middle, angles))
        return false;
    for (int iteration = 0; iteration < 100 && change > 1e-8; iteration++) {
        for (int m = 0; m < MAP_ANGLES; m++) {
            map->places[m] =
                place_in(angles, map->outline->count,
                         fmin(fmax(2 * M_PI * m / MAP_ANGLES + shift[m], 0), 2 * M_PI));
            work[m] = log(cabs(opened_at(map, map->places[m]) - middle));
        }
        fourier(work, 1);
        for (int k = 0; k < MAP_ANGLES; k++)
            work[k] *= k > 0 && k < MAP_ANGLES / 2 ? 2.0 / MAP_ANGLES : 0;
        fourier(work, -1);
        change = 0;
        for (int m = 0; m < MAP_ANGLES; m++) {
            const double step = cimag(work[m] - work[0]) - shift[m];
            shift[m] += relaxation * step;
            change = worse(change, fabs(step));
        }
    }
    return change <= 1e-8;
}

enum { PANELS = 512, UNKNOWNS = PANELS + 1 };

/* Gauss's elimination with row pivoting. The last column holds the right side, and then the answer.
 */
static void eliminate(double (*rows)[UNKNOWNS + 1])
{
    for (int k = 0; k < UNKNOWNS; k++) {
        int pivot = k;
        for (int m = k; m < UNKNOWNS; m++)
            pivot = fabs(rows[m][k]) > fabs(rows[pivot][k]) ? m : pivot;
        for (int n = k; n <= UNKNOWNS; n++) {
            const double held = rows[pivot][n];
            rows[pivot][n] = rows[k][n];
            rows[k][n] = held;
        }
        for (int m = k + 1; m < UNKNOWNS; m++) {
            const double factor = rows[m][k] / rows[k][k];
#pragma omp simd
            for (int n = k; n <= UNKNOWNS; n++)
                rows[m][n] -= factor * rows[k][n];
        }
    }
    for (int k = UNKNOWNS - 1; k >= 0; k--) {
        rows[k][UNKNOWNS] /= rows[k][k];
        for (int m = 0; m < k; m++)
            rows[m][UNKNOWNS] -= rows[m][k] * rows[k][UNKNOWNS];
    }
}

/* The mean of log |z - at| over a straight panel. */
static double mean_potential(Complex from, Complex to, Complex at)
{
    const Complex a = (from - at) / (to - from), b = a + 1;
    return creal(b * clog(b) - a * clog(a)) - 1 + log(cabs(to - from));
}

/* A conductor's charge lies evenly on the circle, so the share of it up to a point is that point's
 * share of a turn. */
static bool spread_charge(ConformalMap *map, double *lengths)
{
    const int count = map->outline->count;
    double(*rows)[UNKNOWNS + 1] = calloc(UNKNOWNS, sizeof *rows);
    if (!rows)
        return false;
    lengths[0] = 0;
    for (int k = 1; k < count; k++)
        lengths[k] = lengths[k - 1] + cabs(map->opened[k] - map->opened[k - 1]);
    Complex ends[PANELS + 1];
    for (int n = 0; n <= PANELS; n++)
        ends[n] = opened_at(map, place_in(lengths, count, lengths[count - 1] * n / PANELS));
    for (int m = 0; m < PANELS; m++) {
        for (int n = 0; n < PANELS; n++)
            rows[m][n] = mean_potential(ends[n], ends[n + 1], (ends[m] + ends[m + 1]) / 2);
        rows[m][PANELS] = rows[PANELS][m] = rows[PANELS][UNKNOWNS] = 1;
    }
    eliminate(rows);
    double charges[PANELS + 1] = {0};
    for (int n = 0; n < PANELS; n++)
        charges[n + 1] = charges[n] + fmax(rows[n][UNKNOWNS], 1e-12);
    free(rows);
    for (int m = 0; m < MAP_ANGLES; m++)
        map->places[m] =
            place_in(lengths, count,
                     lengths[count - 1] *
                         place_in(charges, PANELS + 1, charges[PANELS] * m / MAP_ANGLES) / PANELS);
    return isfinite(charges[PANELS]);
}

bool conformal_map_init(ConformalMap *map, const clb_outline *outline, MapMethod method)
{
    *map =
        (ConformalMap){.outline = outline,
                       .opened = calloc((size_t)outline->count, sizeof(Complex) + sizeof(double))};
    if (!map->opened)
        return false;
    open_tail(map);
    if (!(method == BY_THEODORSEN ? iterate_theodorsen
                                  : spread_charge)(map, (double *)(map->opened + outline->count)))
        return false;
    map->places[MAP_ANGLES] = outline->count - 1;
    for (int m = 0; m < MAP_ANGLES; m++)
        map->series[m] =
            opened_at(map, map->places[m]) * cexp(-2 * M_PI * I * m / MAP_ANGLES) / MAP_ANGLES;
    fourier(map->series, 1);
    return true;
}

Point conformal_point(const ConformalMap *map, Complex zeta)
{
    const double negligible = 20; /* terms fall as exp(-k log |zeta|) */
    const Complex inverse = 1 / zeta;
    Complex z = 0;
    for (int k = (int)fmin(MAP_ANGLES / 2.0, 2 + negligible / fmax(log(cabs(zeta)), 1e-9)); k >= 0;
         k--)
        z = z * inverse + map->series[k];
    z *= zeta;
    if (map->power > 0) {
        const Complex ratio = z == 1 ? 0 : cpow((z - 1) / (z + 1), map->power);
        z = (map->tail - ratio * map->focus) / (1 - ratio);
    }
    return (Point){creal(z), cimag(z)};
}

Point conformal_wall(const ConformalMap *map, double share)
{
    const int m = min_int((int)(share * MAP_ANGLES), MAP_ANGLES - 1);
    const double t = share * MAP_ANGLES - m;
    /* Between two of the angles, the opened curve's length grows evenly, but the index need not. */
    double place = map->places[m];
    const Complex wanted =
        opened_at(map, place) + t * (opened_at(map, map->places[m + 1]) - opened_at(map, place));
    int k = min_int((int)place, map->outline->count - 2);
    for (;; k++) {
        place = creal((wanted - map->opened[k]) / (map->opened[k + 1] - map->opened[k]));
        if (place <= 1 || k + 1 >= map->places[m + 1] || k + 2 == map->outline->count)
            break;
    }
    place = fmin(fmax(place, 0), 1);
    if (map->outline->tail == TAIL_SHARP && (k == 0 || k + 2 == map->outline->count))
        place = k == 0 ? pow(place, map->power) : 1 - pow(1 - place, map->power);
    return blend(map->outline->points[k], map->outline->points[k + 1], place);
}

double conformal_share(const ConformalMap *map, int point)
{
    return place_in(map->places, MAP_ANGLES + 1, point) / MAP_ANGLES;
}
