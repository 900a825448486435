#include "solver/driving/functions.h"

#include "base/error.h"
#include "solver/setup.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct OwnedFunction {
    clb_function function;
    OwnedFunction *older;
    atomic_int holders;
    char identity[];
};

OwnedFunction *functions_share(OwnedFunction *chain)
{
    if (chain)
        atomic_fetch_add(&chain->holders, 1);
    return chain;
}

void functions_release(OwnedFunction *chain)
{
    while (chain && atomic_fetch_sub(&chain->holders, 1) == 1) {
        OwnedFunction *older = chain->older;
        if (chain->function.release)
            chain->function.release(chain->function.context);
        free(chain);
        chain = older;
    }
}

/* What a key names. */
typedef struct {
    const clb_function *const *function;
    const Boundary *boundary; /* NULL for a key of the flow */
    bool is_speed;
} Target;

static clb_status locate(const clb_setup *setup, const char *key, Target *target, clb_error *error)
{
    USE_C_LOCALE;
    static const char section[] = "boundary.";
    static const char *const quantities[] = {"speed", "velocity", "pressure"};
    static const int traits[] = {CLB_TAKES_SPEED, CLB_TAKES_VELOCITY | CLB_TAKES_MOTION,
                                 CLB_TAKES_PRESSURE};
    if (strcasecmp(key, "flow.acceleration") == 0 || strcasecmp(key, "flow.plunge_velocity") == 0) {
        *target = (Target){.function = strcasecmp(key, "flow.plunge_velocity") == 0
                                           ? &setup->plunge
                                           : &setup->acceleration_function};
        return CLB_OK;
    }
    const char *dot = strrchr(key, '.');
    int which = 0;
    if (strncasecmp(key, section, strlen(section)) != 0 || dot < key + strlen(section) ||
        name_find("key", dot + 1, quantities, COUNT(quantities), &which, NULL) != CLB_OK)
        return FAIL(
            error, CLB_BAD_INPUT,
            "%s takes no function. Choose from flow.acceleration, flow.plunge_velocity, and "
            "boundary.NAME.speed, .velocity or .pressure.",
            key);
    clb_error name;
    error_explain(&name, "%.*s", (int)(dot - key - (int)strlen(section)), key + strlen(section));
    const int index = setup_boundary_named(setup, name.message);
    if (index < 0)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: there is no boundary '%s'. Add it with clb_setup_boundary first.", key,
                    name.message);
    const Boundary *b =
        index < SIDES ? &setup->sides[index] : &setup->parts[index - SIDES].boundary;
    if (!(boundary_table[b->kind].traits & traits[which]))
        return FAIL(error, CLB_BAD_INPUT, "%s: a boundary of its type has no such key.", key);
    *target = (Target){&b->function, b, which == 0};
    return CLB_OK;
}

static clb_status take(clb_setup *setup, const char *key, const clb_function *given,
                       clb_error *error)
{
    if (!key || !given->evaluate || !(given->last_time >= 0))
        return FAIL(
            error, CLB_BAD_INPUT,
            "clb_setup_function: it needs a key, `evaluate`, and a last time of 0 or more.");
    Target target = {0};
    TRY(locate(setup, key, &target, error));
    if (!target.boundary && !given->is_uniform)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s may vary only in time. Set is_uniform, and ignore the point.", key);
    const char *identity = given->identity ? given->identity : "a function";
    OwnedFunction *owned = malloc(sizeof *owned + strlen(identity) + 1);
    if (!owned)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the function of %s.", key);
    owned->function = *given;
    owned->function.size = sizeof *given;
    owned->function.identity = memcpy(owned->identity, identity, strlen(identity) + 1);
    owned->older = setup->functions;
    atomic_init(&owned->holders, 1);
    setup->functions = owned;
    *(const clb_function **)target.function = &owned->function;
    if (target.boundary)
        ((Boundary *)target.boundary)->gives_speed = target.is_speed;
    if (target.function == &setup->acceleration_function)
        setup->acceleration = (Point){0, 0}, setup->acceleration_z = 0;
    return CLB_OK;
}

clb_status clb_setup_function(clb_setup *setup, const char *key, const clb_function *function,
                              clb_error *error)
{
    if (!function || function->size < (int64_t)sizeof *function)
        return FAIL(error, CLB_BAD_INPUT,
                    "clb_setup_function: give a function whose size is sizeof(clb_function).");
    const clb_status status = take(setup, key, function, error);
    if (status != CLB_OK && function->release)
        function->release(function->context);
    return status;
}

const clb_function *clb_setup_function_of(const clb_setup *setup, const char *key)
{
    Target target = {0};
    if (!key || locate(setup, key, &target, NULL) != CLB_OK ||
        (target.boundary && target.boundary->gives_speed != target.is_speed))
        return NULL;
    return *target.function;
}

/* The flow's two have the indices below the boundaries'. */
enum { ACCELERATION = -2, PLUNGE };

static const clb_function *function_numbered(const clb_setup *setup, int index)
{
    return index == ACCELERATION ? setup->acceleration_function
           : index == PLUNGE     ? setup->plunge
                                 : setup_boundary(setup, index).function;
}

bool setup_has_functions(const clb_setup *setup)
{
    for (int k = ACCELERATION; k < clb_setup_boundaries(setup); k++)
        if (function_numbered(setup, k))
            return true;
    return false;
}

int clb_setup_varies_in_time(const clb_setup *setup)
{
    for (int k = ACCELERATION; k < clb_setup_boundaries(setup); k++)
        if (function_numbered(setup, k) && !function_numbered(setup, k)->is_steady)
            return true;
    return false;
}

double functions_last_time(const clb_setup *setup, clb_error *key)
{
    double last = INFINITY;
    for (int k = ACCELERATION; k < clb_setup_boundaries(setup); k++) {
        const clb_function *function = function_numbered(setup, k);
        if (!function || !(function->last_time > 0 && function->last_time < last))
            continue;
        last = function->last_time;
        error_explain(key, "%s",
                      k == ACCELERATION ? "the acceleration"
                      : k == PLUNGE     ? "the plunge"
                                        : clb_setup_boundary_at(setup, k).name);
    }
    return last;
}
