/* NACA's four- and five-digit sections, with the closed trailing edge. */
#include "io/airfoils/outline.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Its height is x, and its slope y. */
static Point four_digit_camber(const char *digits, double x)
{
    const double m = (digits[0] - '0') / 100.0, p = (digits[1] - '0') / 10.0;
    const double scale = x < p ? m / (p * p) : m / ((1 - p) * (1 - p));
    return (Point){scale * ((x < p ? 0 : 1 - 2 * p) + 2 * p * x - x * x), 2 * scale * (p - x)};
}

/* From NACA Reports 537 and 610, for a design lift of 0.3. The second row is reflexed. */
static const struct {
    double r, k1, k2_over_k1;
} mean_lines[2][6] = {{[1] = {0.0580, 361.40, 0},
                       {0.1260, 51.640, 0},
                       {0.2025, 15.957, 0},
                       {0.2900, 6.643, 0},
                       {0.3910, 3.230, 0}},
                      {[2] = {0.1300, 51.990, 0.000764},
                       {0.2170, 15.793, 0.00677},
                       {0.3180, 6.520, 0.0303},
                       {0.4410, 3.191, 0.1355}}};

static Point five_digit_camber(const char *digits, double x)
{
    const double r = mean_lines[digits[2] - '0'][digits[1] - '0'].r,
                 ratio = mean_lines[digits[2] - '0'][digits[1] - '0'].k2_over_k1;
    const double scale =
        (digits[0] - '0') / 2.0 * mean_lines[digits[2] - '0'][digits[1] - '0'].k1 / 6;
    const double cubic = x < r ? 1 : ratio, linear = ratio * pow(1 - r, 3) + pow(r, 3);
    return (Point){scale * (cubic * pow(x - r, 3) - linear * x + pow(r, 3)),
                   scale * (3 * cubic * pow(x - r, 2) - linear)};
}

static clb_status check_digits(const char *name, const char *digits, clb_error *error)
{
    const size_t count = strlen(digits);
    const bool is_six_series =
        count == 5 && digits[0] == '6' && digits[1] >= '3' && (digits[1] > '5' || digits[2] > '1');
    if ((count != 4 && count != 5) || strspn(digits, "0123456789") < count || is_six_series)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: there is no such file, and only NACA's four- and five-digit series are "
                    "built in, as in naca4412 or naca23012. Give a section of the 6-series, or any "
                    "other, as a file of coordinates.",
                    name);
    if (strcmp(digits + count - 2, "00") == 0)
        return FAIL(error, CLB_BAD_INPUT, "%s: its last two digits give it no thickness.", name);
    if (count == 4 && digits[0] != '0' && digits[1] == '0')
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: a section with camber needs a second digit above 0, to place it.", name);
    if (count == 5 &&
        (digits[1] > '5' || digits[2] > '1' || mean_lines[digits[2] - '0'][digits[1] - '0'].r == 0))
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: the second and third digits must be 10, 20, 30, 40, 50, 21, 31, 41 or 51.",
                    name);
    return CLB_OK;
}

bool naca_outline(const char *name, clb_outline **outline, clb_status *status, clb_error *error)
{
    enum { STEPS = 400 };
    if (strncasecmp(name, "naca", 4) != 0)
        return false;
    const char *digits = name + 4 + strspn(name + 4, " -_");
    const size_t count = strlen(digits);
    const char *extension = strrchr(digits, '.');
    if (!isdigit((unsigned char)*digits) || strchr(digits, '/') ||
        (extension && isalpha((unsigned char)extension[1])))
        return false;
    if ((*status = check_digits(name, digits, error)) != CLB_OK)
        return true;
    const double thickness = (double)strtol(digits + count - 2, NULL, 10) / 100;
    Point points[2 * STEPS];
    for (int k = 0; k < 2 * STEPS; k++) {
        const double x = (1 + cos(M_PI * min_int(k, 2 * STEPS - k) / STEPS)) / 2;
        const double half = k == 0
                                ? 0
                                : 5 * thickness *
                                      (0.2969 * sqrt(x) +
                                       x * (-0.1260 + x * (-0.3516 + x * (0.2843 - 0.1036 * x))));
        const Point camber = (count == 4 ? four_digit_camber : five_digit_camber)(digits, x);
        points[k] = plus((Point){x, camber.x},
                         scaled(k < STEPS ? half : -half, unit((Point){-camber.y, 1})));
    }
    if ((*status = clb_outline_create(name, points, COUNT(points), outline, error)) != CLB_OK)
        return true;
    clb_outline_facts *facts = &(*outline)->facts;
    *facts = (clb_outline_facts){.chord = 1, .tail = facts->tail, .quarter_chord = {0.25, 0}};
    (*outline)->size = 1;
    snprintf(facts->name, sizeof facts->name, "NACA %s", digits);
    return true;
}
