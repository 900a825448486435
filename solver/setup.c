#include "solver/setup.h"

#include "base/error.h"
#include "solver/variant_names.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *clb_version(void) { return CLB_VERSION; }

clb_setup setup_default(void)
{
    return (clb_setup){.mach = 0.1,
                       .density = 1,
                       .coarseness = 1,
                       .cures_kinks = true,
                       .preferred_method = METHOD_AUTO,
                       .scheme = SCHEME_CORRECTED,
                       .lattice = AUTOMATIC,
                       .precision = PRECISION_F64,
                       .variant = AUTOMATIC,
                       .isa = AUTOMATIC,
                       .geometry = GEOMETRY_UNIFORM,
                       .stores_coefficients = AUTOMATIC,
                       .damping = AUTOMATIC,
                       .unbounded = AUTOMATIC};
}

clb_status clb_setup_create(clb_setup **setup, clb_error *error)
{
    *setup = malloc(sizeof **setup);
    if (!*setup)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a setup.");
    **setup = setup_default();
    return CLB_OK;
}

static void free_part(NamedBoundary part)
{
    free((char *)part.name);
    free((char *)part.where);
}

void clb_setup_destroy(clb_setup *setup)
{
    if (!setup)
        return;
    for (int k = 0; k < setup->part_count; k++)
        free_part(setup->parts[k]);
    free(setup->parts);
    functions_release(setup->functions);
    free(setup);
}

clb_status clb_setup_copy(const clb_setup *setup, clb_setup **copy, clb_error *error)
{
    TRY(clb_setup_create(copy, error));
    **copy = *setup;
    functions_share(setup->functions);
    (*copy)->parts = NULL;
    (*copy)->part_count = 0;
    clb_status status = CLB_OK;
    for (int k = 0; k < setup->part_count && status == CLB_OK; k++)
        status = setup_put_boundary(*copy, setup->parts[k], error);
    if (status != CLB_OK) {
        clb_setup_destroy(*copy);
        *copy = NULL;
    }
    return status;
}

clb_settings clb_setup_settings(const clb_setup *setup)
{
    return (clb_settings){.speed = setup->speed,
                          .length = setup->length,
                          .viscosity = setup->viscosity,
                          .mach = setup->mach,
                          .acceleration = setup->acceleration,
                          .threads = setup->threads,
                          .tile = setup->tile,
                          .depth = setup->depth,
                          .unchecked = setup->unchecked};
}

double clb_fluid_density(const clb_setup *setup) { return setup->density; }

int clb_setup_boundaries(const clb_setup *setup) { return SIDES + setup->part_count; }

clb_named_boundary clb_setup_boundary_at(const clb_setup *setup, int index)
{
    if (index < 0 || index >= clb_setup_boundaries(setup))
        return (clb_named_boundary){.name = ""};
    const Boundary b = setup_boundary(setup, index);
    const clb_boundary shown = {b.kind, b.speed, b.profile, b.velocity, b.pressure};
    if (index < SIDES)
        return (clb_named_boundary){side_names[index], NULL, shown};
    const NamedBoundary *part = &setup->parts[index - SIDES];
    return (clb_named_boundary){part->name, part->where, shown};
}

Vec3 setup_free_stream(const clb_setup *setup)
{
    Vec3 stream = {0};
    for (int k = 0; k < clb_setup_boundaries(setup); k++) {
        const Boundary boundary = setup_boundary(setup, k);
        if (is_far_field(&boundary))
            return boundary_velocity(&boundary);
        if (is_inlet(&boundary) && boundary.speed == 0)
            stream = boundary_velocity(&boundary);
    }
    return stream;
}

clb_point clb_free_stream(const clb_setup *setup)
{
    const Vec3 stream = setup_free_stream(setup);
    return (Point){stream.x, stream.y};
}

void clb_free_stream_vector(const clb_setup *setup, double stream[3])
{
    const Vec3 found = setup_free_stream(setup);
    stream[0] = found.x, stream[1] = found.y, stream[2] = found.z;
}

static const char *const k_side_names[2] = {"kmin", "kmax"};

int setup_side_index(const clb_setup *setup, clb_side side)
{
    if ((unsigned)side < SIDES)
        return (int)side;
    const int index = setup_boundary_named(setup, k_side_names[side - SIDES]);
    return index >= 0 && !setup->parts[index - SIDES].where ? index : -1;
}

bool setup_is_side(const clb_setup *setup, int index)
{
    return index < SIDES || index == setup_side_index(setup, (clb_side)SIDES) ||
           index == setup_side_index(setup, (clb_side)(SIDES + 1));
}

int setup_boundary_named(const clb_setup *setup, const char *name)
{
    USE_C_LOCALE;
    for (int k = 0; name && k < clb_setup_boundaries(setup); k++)
        if (strcasecmp(clb_setup_boundary_at(setup, k).name, name) == 0)
            return k;
    return -1;
}

clb_status clb_setup_boundary(clb_setup *setup, const char *name, const char *where,
                              clb_boundary boundary, clb_error *error)
{
    if (boundary.kind == CLB_WALL) /* it has never read this member */
        boundary.velocity = (Point){0, 0};
    return setup_put_boundary(setup, (NamedBoundary){name, where, boundary_from(boundary)}, error);
}

clb_status setup_put_boundary(clb_setup *setup, NamedBoundary named, clb_error *error)
{
    const char *name = named.name, *where = named.where;
    const Boundary boundary = named.boundary;
    if (!name || !*name || strlen(name) >= CLB_NAME_BYTES)
        return FAIL(error, CLB_BAD_INPUT, "a boundary needs a name of 1 to %d bytes.",
                    CLB_NAME_BYTES - 1);
    if (boundary.kind != CLB_UNSET && !clb_kind_name(boundary.kind))
        return FAIL(error, CLB_BAD_INPUT, "%s: %d is not a kind of boundary.", name,
                    (int)boundary.kind);
    const int index = setup_boundary_named(setup, name);
    if (index >= 0 && index < SIDES && where)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: that is a side's name, which takes no `where`. Choose another.", name);
    if (index >= 0 && index < SIDES) {
        setup->sides[index] = boundary;
        return CLB_OK;
    }
    const NamedBoundary part = {strdup(name), where ? strdup(where) : NULL, boundary};
    NamedBoundary *parts = reallocarray(setup->parts, (size_t)setup->part_count + 1, sizeof *parts);
    setup->parts = parts ? parts : setup->parts;
    if (!parts || !part.name || (where && !part.where)) {
        free_part(part);
        return FAIL(error, CLB_NO_MEMORY, "no memory for the boundary %s.", name);
    }
    if (index >= 0)
        free_part(parts[index - SIDES]);
    parts[index >= 0 ? index - SIDES : setup->part_count++] = part;
    return CLB_OK;
}

clb_status setup_model(const clb_setup *setup, Model *model, clb_error *error)
{
    const bool usual = setup->lattice < 0;
    const Model found =
        usual ? setup->scheme : model_on(setup->scheme, (LatticeKind)setup->lattice);
    if (found == MODELS)
        return FAIL(error, CLB_BAD_INPUT,
                    "lattice = %s exists for scheme chen only. Scheme %s uses %s.",
                    lattice_names[setup->lattice], scheme_names[setup->scheme],
                    lattice_names[lattice_kind_of(setup->scheme)]);
    *model = found;
    return CLB_OK;
}

void clb_setup_threads(clb_setup *setup, int threads) { setup->threads = threads; }
void clb_setup_expected_time(clb_setup *setup, double time) { setup->expected_time = time; }

void clb_setup_blocking(clb_setup *setup, int tile, int depth)
{
    setup->tile = tile;
    setup->depth = depth;
}

void clb_setup_unchecked(clb_setup *setup, int run_outside_range)
{
    setup->unchecked = run_outside_range != 0;
}

/* Also takes "auto". */
static clb_status find_or_automatic(const char *key, const char *value, const char *const *names,
                                    int count, int *index, clb_error *error)
{
    USE_C_LOCALE;
    if (!value || strcasecmp(value, "auto") != 0)
        return name_find(key, value, names, count, index, error);
    *index = AUTOMATIC;
    return CLB_OK;
}

static clb_status choose_scheme(clb_setup *setup, const char *value, clb_error *error)
{
    const char *names[MODELS];
    Scheme schemes[MODELS];
    int count = 0, index = 0;
    for (Model model = 0; model < MODELS; model++)
        if (scheme_of(model) == model)
            names[count] = scheme_names[model], schemes[count++] = model;
    TRY(name_find("scheme", value, names, count, &index, error));
    setup->scheme = schemes[index];
    return CLB_OK;
}

static clb_status choose_lattice(clb_setup *setup, const char *value, clb_error *error)
{
    USE_C_LOCALE;
    if (!value || strcasecmp(value, "d3q19") != 0)
        return find_or_automatic("lattice", value, lattice_names, LATTICES, &setup->lattice, error);
    setup->lattice = LATTICE_OF_3D;
    return CLB_OK;
}

static clb_status choose_variant(clb_setup *setup, const char *value, clb_error *error)
{
    const char *names[MOST_VARIANTS];
    const int count = variant_names(names);
    return find_or_automatic("variant", value, names, count, &setup->variant, error);
}

enum {
    SCHEME,
    LATTICE,
    PRECISION,
    VARIANT,
    ISA,
    DAMPING,
    GEOMETRY,
    METHOD,
    ABSORB,
    UNBOUNDED,
    TURBULENCE,
    TRANSITION,
    PREFER,
    NEEDS_TIME,
    ANY_STEPS
};
static const char *const keys[] = {
    "scheme", "lattice",   "precision",  "variant",    "isa",    "damping",    "geometry", "method",
    "absorb", "unbounded", "turbulence", "transition", "prefer", "needs_time", "any_steps"};
const char *const turbulence_names[TURBULENCES] = {"none", "spalart-allmaras"};
static const char *const transitions[] = {"fixed", "free"};
static const char *const switches[] = {"off", "on"};

static const char *name_or_automatic(const char *const *names, int index)
{
    return index == AUTOMATIC ? "auto" : names[index];
}

const char *clb_setup_choice(const clb_setup *setup, const char *key)
{
    const char *const values[COUNT(keys)] = {
        [SCHEME] = scheme_names[setup->scheme],
        [LATTICE] = setup->lattice == LATTICE_OF_3D
                        ? "d3q19"
                        : name_or_automatic(lattice_names, setup->lattice),
        [PRECISION] = precision_names[setup->precision],
        [VARIANT] = variant_name(setup->variant),
        [ISA] = name_or_automatic(isa_names, setup->isa),
        [DAMPING] = name_or_automatic(switches, setup->damping),
        [GEOMETRY] = name_or_automatic(geometry_names, setup->geometry),
        [TURBULENCE] = turbulence_names[setup->turbulence],
        [TRANSITION] = transitions[setup->frees_transition],
        [METHOD] = method_names[setup->method],
        [PREFER] = method_names[setup->preferred_method],
        [NEEDS_TIME] = switches[setup->needs_time],
        [ANY_STEPS] = switches[setup->takes_any_steps],
        [ABSORB] = switches[setup->absorbs],
        [UNBOUNDED] = name_or_automatic(switches, setup->unbounded)};
    int which = 0;
    return name_find("key", key, keys, COUNT(keys), &which, NULL) == CLB_OK ? values[which] : NULL;
}

int clb_variants_share_bits(const char *first, const char *second)
{
    const Variant *a = variant_named(first), *b = variant_named(second);
    return a && b && variants_share_bits(a, b);
}

clb_status clb_setup_choose(clb_setup *setup, const char *key, const char *value, clb_error *error)
{
    int which = 0, index = 0;
    TRY(name_find("key", key, keys, COUNT(keys), &which, error));
    switch (which) {
    case SCHEME:
        return choose_scheme(setup, value, error);
    case PRECISION:
        TRY(name_find(key, value, precision_names, PRECISIONS, &index, error));
        setup->precision = (Precision)index;
        return CLB_OK;
    case METHOD:
    case PREFER:
        TRY(name_find(key, value, method_names, METHODS, &index, error));
        *(which == METHOD ? &setup->method : &setup->preferred_method) = (Method)index;
        return CLB_OK;
    case ABSORB:
    case NEEDS_TIME:
        TRY(name_find(key, value, switches, COUNT(switches), &index, error));
        *(which == ABSORB ? &setup->absorbs : &setup->needs_time) = index;
        return CLB_OK;
    case TRANSITION:
        TRY(name_find(key, value, transitions, COUNT(transitions), &index, error));
        setup->frees_transition = index;
        return CLB_OK;
    case TURBULENCE:
        TRY(name_find(key, value, turbulence_names, TURBULENCES, &index, error));
        setup->turbulence = (Turbulence)index;
        return CLB_OK;
    case ANY_STEPS:
        TRY(name_find(key, value, switches, COUNT(switches), &index, error));
        setup->takes_any_steps = index;
        return CLB_OK;
    case LATTICE:
        return choose_lattice(setup, value, error);
    case VARIANT:
        return choose_variant(setup, value, error);
    case ISA:
        return find_or_automatic(key, value, isa_names, ISAS, &setup->isa, error);
    case UNBOUNDED:
        return find_or_automatic(key, value, switches, COUNT(switches), &setup->unbounded, error);
    case DAMPING:
        return find_or_automatic(key, value, switches, COUNT(switches), &setup->damping, error);
    default:
        return find_or_automatic(key, value, geometry_names, GEOMETRIES, &setup->geometry, error);
    }
}

static void set_side(clb_setup *setup, clb_side side, Boundary boundary)
{
    if ((unsigned)side < SIDES)
        setup->sides[side] = boundary;
    else if ((unsigned)side >= 2 * INDICES ||
             setup_put_boundary(setup, (NamedBoundary){k_side_names[side - SIDES], NULL, boundary},
                                NULL) != CLB_OK)
        setup->names_no_side = true;
}

void clb_setup_wall(clb_setup *setup, clb_side side, double speed)
{
    set_side(setup, side, (Boundary){.kind = CLB_WALL, .speed = speed});
}

void clb_setup_slip(clb_setup *setup, clb_side side)
{
    set_side(setup, side, (Boundary){.kind = CLB_SLIP});
}

void clb_setup_inlet(clb_setup *setup, clb_side side, double mean_speed, clb_profile profile)
{
    set_side(setup, side, (Boundary){.kind = CLB_INLET, .speed = mean_speed, .profile = profile});
}

void clb_setup_inlet_velocity(clb_setup *setup, clb_side side, double u, double v)
{
    set_side(setup, side, (Boundary){.kind = CLB_INLET, .velocity = {u, v}});
}

void clb_setup_outlet(clb_setup *setup, clb_side side, double pressure)
{
    set_side(setup, side, (Boundary){.kind = CLB_OUTLET, .pressure = pressure});
}

void clb_setup_farfield(clb_setup *setup, clb_side side, double u, double v)
{
    set_side(setup, side, (Boundary){.kind = CLB_FARFIELD, .velocity = {u, v}});
}

void clb_setup_periodic(clb_setup *setup, clb_side side)
{
    set_side(setup, side, (Boundary){.kind = CLB_PERIODIC});
    set_side(setup, (clb_side)(side ^ 1), (Boundary){.kind = CLB_PERIODIC});
}
