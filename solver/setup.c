#include "solver/setup.h"

#include "base/error.h"

#include <stdlib.h>
#include <strings.h>

const char *clb_version(void) { return CLB_VERSION; }

clb_setup clb_default_setup(void)
{
    return (clb_setup){.mach = 0.1,
                       .scheme = SCHEME_CORRECTED,
                       .lattice = AUTOMATIC,
                       .precision = PRECISION_F64,
                       .variant = AUTOMATIC,
                       .isa = AUTOMATIC,
                       .geometry = GEOMETRY_UNIFORM,
                       .damping = AUTOMATIC};
}

clb_status clb_setup_create(clb_setup **setup, clb_error *error)
{
    *setup = malloc(sizeof **setup);
    if (!*setup)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a setup.");
    **setup = clb_default_setup();
    return CLB_OK;
}

void clb_setup_destroy(clb_setup *setup) { free(setup); }

clb_status clb_setup_model(const clb_setup *setup, Model *model, clb_error *error)
{
    if (setup->scheme == SCHEME_CHEN)
        *model = setup->lattice == LATTICE_D2Q9 ? MODEL_CHEN_D2Q9 : MODEL_CHEN_D2Q21;
    else if (setup->lattice == LATTICE_D2Q21)
        return FAIL(error, CLB_BAD_INPUT,
                    "lattice = d2q21 exists for scheme chen only. Scheme corrected uses d2q9.");
    else
        *model = MODEL_CORRECTED;
    return CLB_OK;
}

void clb_setup_flow(clb_setup *setup, double speed, double length, double viscosity)
{
    setup->speed = speed;
    setup->length = length;
    setup->viscosity = viscosity;
}

void clb_setup_mach(clb_setup *setup, double mach) { setup->mach = mach; }
void clb_setup_threads(clb_setup *setup, int threads) { setup->threads = threads; }
void clb_setup_expected_time(clb_setup *setup, double time) { setup->expected_time = time; }

void clb_setup_acceleration(clb_setup *setup, double x, double y)
{
    setup->acceleration = (Point){x, y};
}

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
    if (!value || strcasecmp(value, "auto") != 0)
        return clb_find_name(key, value, names, count, index, error);
    *index = AUTOMATIC;
    return CLB_OK;
}

static clb_status choose_variant(clb_setup *setup, const char *value, clb_error *error)
{
    const char *names[MOST_VARIANTS];
    for (int k = 0; k < clb_variant_count; k++)
        names[k] = clb_variants[k].name;
    return find_or_automatic("variant", value, names, clb_variant_count, &setup->variant, error);
}

clb_status clb_setup_choose(clb_setup *setup, const char *key, const char *value, clb_error *error)
{
    enum { SCHEME, LATTICE, PRECISION, VARIANT, ISA, DAMPING, GEOMETRY };
    static const char *const switches[] = {"off", "on"};
    static const char *const keys[] = {"scheme", "lattice", "precision", "variant",
                                       "isa",    "damping", "geometry"};
    int which = 0, index = 0;
    TRY(clb_find_name("key", key, keys, COUNT(keys), &which, error));
    switch (which) {
    case SCHEME:
        TRY(clb_find_name(key, value, clb_scheme_names, SCHEMES, &index, error));
        setup->scheme = (Scheme)index;
        return CLB_OK;
    case PRECISION:
        TRY(clb_find_name(key, value, clb_precision_names, PRECISIONS, &index, error));
        setup->precision = (Precision)index;
        return CLB_OK;
    case LATTICE:
        return find_or_automatic(key, value, clb_lattice_names, LATTICES, &setup->lattice, error);
    case VARIANT:
        return choose_variant(setup, value, error);
    case ISA:
        return find_or_automatic(key, value, clb_isa_names, ISAS, &setup->isa, error);
    case DAMPING:
        return find_or_automatic(key, value, switches, COUNT(switches), &setup->damping, error);
    default:
        return find_or_automatic(key, value, clb_geometry_names, GEOMETRIES, &setup->geometry,
                                 error);
    }
}

static void set_side(clb_setup *setup, clb_side side, Boundary boundary)
{
    if ((unsigned)side < SIDES)
        setup->sides[side] = boundary;
    else
        setup->names_no_side = true;
}

void clb_setup_wall(clb_setup *setup, clb_side side, double speed)
{
    set_side(setup, side, (Boundary){.kind = BOUNDARY_WALL, .speed = speed});
}

void clb_setup_slip(clb_setup *setup, clb_side side)
{
    set_side(setup, side, (Boundary){.kind = BOUNDARY_SLIP});
}

void clb_setup_inlet(clb_setup *setup, clb_side side, double mean_speed, clb_profile profile)
{
    set_side(setup, side,
             (Boundary){.kind = BOUNDARY_INLET, .speed = mean_speed, .profile = profile});
}

void clb_setup_inlet_velocity(clb_setup *setup, clb_side side, double u, double v)
{
    set_side(setup, side, (Boundary){.kind = BOUNDARY_INLET, .velocity = {u, v}});
}

void clb_setup_outlet(clb_setup *setup, clb_side side, double pressure)
{
    set_side(setup, side, (Boundary){.kind = BOUNDARY_OUTLET, .pressure = pressure});
}

void clb_setup_farfield(clb_setup *setup, clb_side side, double u, double v)
{
    set_side(setup, side, (Boundary){.kind = BOUNDARY_FARFIELD, .velocity = {u, v}});
}

void clb_setup_periodic(clb_setup *setup, clb_side side)
{
    set_side(setup, side, (Boundary){.kind = BOUNDARY_PERIODIC});
    set_side(setup, side_at(axis_of(side), !is_low(side)), (Boundary){.kind = BOUNDARY_PERIODIC});
}
