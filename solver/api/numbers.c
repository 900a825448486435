/* A setup's numbers, by the keys of a case file. */
#include "solver/setup.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *key;
    size_t offset; /* in a clb_setup, or in a Boundary */
    int count;
    int trait; /* of the boundaries that take it; 0 for a key of the flow */
} Number;

static const Number numbers[] = {
    {"flow.speed", offsetof(clb_setup, speed), 1, 0},
    {"flow.length", offsetof(clb_setup, length), 1, 0},
    {"flow.viscosity", offsetof(clb_setup, viscosity), 1, 0},
    {"flow.density", offsetof(clb_setup, density), 1, 0},
    {"flow.mach", offsetof(clb_setup, mach), 1, 0},
    {"flow.acceleration", offsetof(clb_setup, acceleration), AXES, 0},
    {"boundary.NAME.speed", offsetof(Boundary, speed), 1, CLB_TAKES_SPEED},
    {"boundary.NAME.velocity", offsetof(Boundary, velocity), AXES, CLB_TAKES_VELOCITY},
    {"boundary.NAME.pressure", offsetof(Boundary, pressure), 1, CLB_TAKES_PRESSURE},
};

/* Takes a boundary's name out of a key, which then reads as in the table. The name may hold dots.
 */
static clb_text general_key(const char *key, clb_text *name)
{
    USE_C_LOCALE;
    static const char section[] = "boundary.";
    const ptrdiff_t skipped = sizeof section - 1;
    const char *dot = strrchr(key, '.');
    clb_text general;
    if (strncasecmp(key, section, sizeof section - 1) == 0 && dot >= key + skipped &&
        dot - (key + skipped) < CLB_NAME_BYTES) {
        snprintf(name->text, sizeof name->text, "%.*s", (int)(dot - key - skipped), key + skipped);
        snprintf(general.text, sizeof general.text, "%sNAME%s", section, dot);
    } else
        snprintf(general.text, sizeof general.text, "%s", key);
    return general;
}

clb_status clb_setup_numbers(clb_setup *setup, const char *key, const double *values, int count,
                             clb_error *error)
{
    if (!key || !values)
        return FAIL(error, CLB_BAD_INPUT, "clb_setup_numbers: key and values must not be NULL.");
    const char *keys[COUNT(numbers)];
    for (int k = 0; k < COUNT(numbers); k++)
        keys[k] = numbers[k].key;
    clb_text name = {""};
    int which = 0;
    TRY(name_find("key", general_key(key, &name).text, keys, COUNT(keys), &which, error));
    const Number *number = &numbers[which];
    if (count != number->count)
        return FAIL(error, CLB_BAD_INPUT, "%s takes %s, not %d.", key,
                    number->count == 1 ? "1 number" : "2 numbers, since meshes are 2D", count);
    void *holder = setup;
    if (number->trait) {
        const int index = setup_boundary_named(setup, name.text);
        if (index < 0)
            return FAIL(error, CLB_BAD_INPUT,
                        "%s: there is no boundary '%s'. Add it with clb_setup_boundary first.", key,
                        name.text);
        Boundary *b = index < SIDES ? &setup->sides[index] : &setup->parts[index - SIDES].boundary;
        if (!boundary_has(b, number->trait))
            return FAIL(error, CLB_BAD_INPUT, "%s: a boundary of its type has no such key.", key);
        if (is_inlet(b)) /* its speed and its velocity each replace the other */
            b->speed = 0, b->velocity = (Point){0, 0};
        holder = b;
    }
    memcpy((char *)holder + number->offset, values, (size_t)count * sizeof *values);
    return CLB_OK;
}

static void set_number(clb_setup *setup, const char *key, double value)
{
    clb_setup_numbers(setup, key, &value, 1, NULL);
}

void clb_setup_flow(clb_setup *setup, double speed, double length, double viscosity)
{
    set_number(setup, "flow.speed", speed);
    set_number(setup, "flow.length", length);
    set_number(setup, "flow.viscosity", viscosity);
}

void clb_setup_mach(clb_setup *setup, double mach) { set_number(setup, "flow.mach", mach); }

void clb_setup_density(clb_setup *setup, double density)
{
    set_number(setup, "flow.density", density);
}

void clb_setup_acceleration(clb_setup *setup, double x, double y)
{
    clb_setup_numbers(setup, "flow.acceleration", (double[]){x, y}, 2, NULL);
}
