/* A setup's numbers, by the keys of a case file. */
#include "solver/setup.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *key;
    size_t offset; /* in a clb_setup, or in a Boundary */
    int count;     /* of a vector, 3. Its z may be left out. */
    int traits;    /* any of these lets a boundary take it; 0 for a key of the flow */
} Number;

static const Number numbers[] = {
    {"flow.speed", offsetof(clb_setup, speed), 1, 0},
    {"flow.length", offsetof(clb_setup, length), 1, 0},
    {"flow.viscosity", offsetof(clb_setup, viscosity), 1, 0},
    {"flow.density", offsetof(clb_setup, density), 1, 0},
    {"flow.mach", offsetof(clb_setup, mach), 1, 0},
    {"flow.acceleration", offsetof(clb_setup, acceleration), 3, 0},
    {"flow.transition", offsetof(clb_setup, transition), 2, 0},
    {"flow.area", offsetof(clb_setup, area), 1, 0},
    {"run.time_step", offsetof(clb_setup, time_step), 1, 0},
    {"run.max_time_step", offsetof(clb_setup, max_time_step), 1, 0},
    {"run.time_tolerance", offsetof(clb_setup, time_tolerance), 1, 0},
    {"boundary.NAME.speed", offsetof(Boundary, speed), 1, CLB_TAKES_SPEED},
    {"boundary.NAME.velocity", offsetof(Boundary, velocity), 3,
     CLB_TAKES_VELOCITY | CLB_TAKES_MOTION},
    {"boundary.NAME.pressure", offsetof(Boundary, pressure), 1, CLB_TAKES_PRESSURE},
    {"boundary.NAME.spin", offsetof(Boundary, spin), 1, CLB_TAKES_MOTION},
    {"boundary.NAME.axis", offsetof(Boundary, axis), 3, CLB_TAKES_MOTION},
    {"boundary.NAME.centre", offsetof(Boundary, centre), 3, CLB_TAKES_MOTION},
};
_Static_assert(offsetof(Boundary, velocity_z) == offsetof(Boundary, velocity) + sizeof(Point) &&
                   offsetof(clb_setup, acceleration_z) ==
                       offsetof(clb_setup, acceleration) + sizeof(Point),
               "z follows x and y");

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

/* Where a key's numbers lie. `boundary` is left NULL for a key of the flow. */
static clb_status locate(const clb_setup *setup, const char *key, const Number **number,
                         const Boundary **boundary, clb_error *error)
{
    const char *keys[COUNT(numbers)];
    for (int k = 0; k < COUNT(numbers); k++)
        keys[k] = numbers[k].key;
    clb_text name = {""};
    int which = 0;
    TRY(name_find("key", general_key(key, &name).text, keys, COUNT(keys), &which, error));
    *number = &numbers[which];
    if (!numbers[which].traits)
        return CLB_OK;
    const int index = setup_boundary_named(setup, name.text);
    if (index < 0)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: there is no boundary '%s'. Add it with clb_setup_boundary first.", key,
                    name.text);
    *boundary = index < SIDES ? &setup->sides[index] : &setup->parts[index - SIDES].boundary;
    if (!(boundary_table[(*boundary)->kind].traits & numbers[which].traits))
        return FAIL(error, CLB_BAD_INPUT, "%s: a boundary of its type has no such key.", key);
    return CLB_OK;
}

clb_status clb_setup_numbers(clb_setup *setup, const char *key, const double *values, int count,
                             clb_error *error)
{
    if (!key || !values)
        return FAIL(error, CLB_BAD_INPUT, "clb_setup_numbers: key and values must not be NULL.");
    const Number *number = numbers;
    const Boundary *found = NULL;
    TRY(locate(setup, key, &number, &found, error));
    if (count != number->count && !(number->count == 3 && count == 2))
        return FAIL(error, CLB_BAD_INPUT, "%s takes %s, not %d.", key,
                    number->count == 1   ? "1 number"
                    : number->count == 2 ? "2 numbers"
                                         : "2 numbers in 2D and 3 in 3D",
                    count);
    Boundary *b = (Boundary *)found;
    if (b && is_inlet(b)) /* its speed and its velocity each replace the other */
        b->speed = b->velocity_z = 0, b->velocity = (Point){0, 0};
    if (b)
        b->function = NULL;
    else if (number->offset == offsetof(clb_setup, acceleration))
        setup->acceleration_function = NULL;
    char *target = (b ? (char *)b : (char *)setup) + number->offset;
    memset(target, 0, (size_t)number->count * sizeof *values);
    memcpy(target, values, (size_t)count * sizeof *values);
    return CLB_OK;
}

int clb_setup_read_numbers(const clb_setup *setup, const char *key, double values[3])
{
    const Number *number = numbers;
    const Boundary *b = NULL;
    values[0] = values[1] = values[2] = 0;
    if (!key || locate(setup, key, &number, &b, NULL) != CLB_OK)
        return 0;
    memcpy(values, (b ? (const char *)b : (const char *)setup) + number->offset,
           (size_t)number->count * sizeof *values);
    return number->count;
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
