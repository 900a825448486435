#include "tests/support/equivalence.h"

#include "base/error.h"
#include "tests/support/flows.h"

#include <string.h>

static const TestFlow flows[] = {
    {MESH_STRETCHED, 13, 37, "mwpp", true},
    {MESH_SECTOR, 17, 19, "wmpp", true},
    {MESH_SECTOR, 9, 2, "mwpp", false},
    {MESH_SECTOR, 18, 70, "mmpp", false},
    {MESH_CHANNEL, 15, 49, "mwpp", false},
    {MESH_WAVY, 14, 41, "pppp", false},
    {MESH_WAVY, 11, 21, "mmpp", true},
    {MESH_WAVY_SECTOR, 12, 35, "mwpp", false},
    {MESH_STRETCHED, 7, 33, "pppp", false},
    {MESH_SQUARES, 11, 39, "msio", false},
    {MESH_SQUARES, 10, 18, "ppmw", true},
    {MESH_STRETCHED, 9, 43, "swio", false},
    {MESH_LOPSIDED, 15, 35, "iosm", false},
    {MESH_LOPSIDED, 13, 17, "fwso", true},
    {MESH_LOPSIDED, 12, 37, "smio", false, true},
    {MESH_SECTOR, 9, 21, "mspp", true, true},
    {MESH_CHANNEL, 10, 50, "smio", false},
    {MESH_CHANNEL, 9, 33, "ppwm", false, true},
};

typedef struct {
    const TestFlow *flow;
    const clb_mesh *mesh;
    Model model;
    int steps, made;
} Comparison;

static bool suits(const TestFlow *flow, Model model)
{
    return model == MODEL_CORRECTED || (strcmp(flow->sides + 2, "pp") == 0 && !flow->damped);
}

static clb_status run(const Comparison *c, const clb_setup *setup, clb_solver **solver,
                      clb_error *error)
{
    TRY(perturbed_solver(c->mesh, setup, solver, error));
    /* A false start, and uneven calls with a look in between, must change nothing. */
    if (setup->threads == 3) {
        TRY(clb_step(*solver, 2, error));
        TRY(perturb(*solver, error));
    }
    const int first = setup->threads > 1 ? 10 + setup->depth : 0;
    TRY(clb_step(*solver, first, error));
    TRY(first ? clb_check(*solver, error) : CLB_OK);
    return clb_step(*solver, c->steps - first, error);
}

static clb_status compare(Comparison *c, const clb_setup *setup, clb_solver *standard,
                          double tolerance, clb_error *error)
{
    clb_solver *solver = NULL;
    clb_status status = run(c, setup, &solver, error);
    if (status == CLB_OK) {
        const double difference = solver_state_difference(standard, solver);
        if (!(difference <= tolerance))
            status = FAIL(error, CLB_DIVERGED, "differs by %g", difference);
    }
    clb_solver_destroy(solver);
    c->made++;
    if (status == CLB_OK)
        return status;
    return FAIL(error, status, "flow %td, %s %s, ISA %d, %d threads, tile %d, depth %d: %s",
                c->flow - flows, variant_table[setup->variant].name,
                precision_names[setup->precision], setup->isa, setup->threads, setup->tile,
                setup->depth, error->message);
}

static bool exists(const Comparison *c, const clb_setup *setup)
{
    return variant_exists(&variant_table[setup->variant], c->model, GEOMETRY_GENERAL,
                          setup->precision);
}

static clb_status against_reference(Comparison *c, clb_error *error)
{
    clb_setup setup = test_setup(*c->flow, c->model);
    setup.variant = VARIANT_REFERENCE;
    setup.tile = 16;
    setup.depth = 3;
    setup.stores_coefficients = false; /* the comparison of bits covers the stored ones */
    clb_solver *reference = NULL;
    clb_status status = run(c, &setup, &reference, error);
    for (setup.variant = 1; setup.variant < variant_count; setup.variant++)
        for (setup.isa = 0; setup.isa < ISAS; setup.isa++)
            for (setup.precision = 0; setup.precision < PRECISIONS; setup.precision++)
                if (status == CLB_OK && isa_available(setup.isa) && exists(c, &setup))
                    status = compare(c, &setup, reference,
                                     setup.precision == PRECISION_F64 ? 1e-12 : 2e-6, error);
    clb_solver_destroy(reference);
    return status;
}

/* The first variant that promises the same bits: for `inplace` and `blocked`, a fused one. */
static int twin_of(const Variant *variant)
{
    int twin = 0;
    while (!variants_share_bits(&variant_table[twin], variant))
        twin++;
    return twin;
}

static clb_status variant_against_fused(Comparison *c, clb_setup setup, clb_error *error)
{
    static const int plans[][4] = {{1, 16, 4, 0}, {2, 1000, 5, 1}, {3, 20, 2, 1}, {2, 16, 12, 0}};
    clb_setup plain = setup;
    plain.stores_coefficients = false;
    plain.variant = twin_of(&variant_table[setup.variant]);
    clb_solver *fused = NULL;
    clb_status status = run(c, &plain, &fused, error);
    for (int k = 0; k < COUNT(plans) && status == CLB_OK; k++) {
        setup.threads = plans[k][0];
        setup.tile = plans[k][1];
        setup.depth = plans[k][2];
        setup.stores_coefficients = plans[k][3];
        status = compare(c, &setup, fused, 0, error);
    }
    clb_solver_destroy(fused);
    return status;
}

/* Sweeps are the same code for every instruction set. Only `blocked` takes all of a kernel's loops.
 */
static bool tells_more(const clb_setup *setup)
{
    return setup->isa == (int)isa_best() || variant_table[setup->variant].sweep == SWEEP_BLOCKED;
}

static clb_status against_fused(Comparison *c, clb_error *error)
{
    clb_setup setup = test_setup(*c->flow, c->model);
    for (setup.variant = 0; setup.variant < variant_count; setup.variant++)
        for (setup.isa = 0; setup.isa < ISAS; setup.isa++)
            for (setup.precision = 0; setup.precision < PRECISIONS; setup.precision++)
                if (isa_available(setup.isa) && exists(c, &setup) && tells_more(&setup))
                    TRY(variant_against_fused(c, setup, error));
    return CLB_OK;
}

static int on_every_flow(Model model, int steps, clb_status (*check)(Comparison *, clb_error *),
                         clb_error *error)
{
    Comparison c = {.model = model, .steps = steps};
    for (c.flow = flows; c.flow < flows + COUNT(flows); c.flow++) {
        if (!suits(c.flow, model))
            continue;
        clb_mesh *mesh = test_mesh(*c.flow);
        c.mesh = mesh;
        const clb_status status = check(&c, error);
        clb_mesh_destroy(mesh);
        if (status != CLB_OK)
            return -1;
    }
    return c.made;
}

int compare_with_reference(Model model, clb_error *error)
{
    return on_every_flow(model, 100, against_reference, error);
}

int compare_bits(Model model, clb_error *error)
{
    return on_every_flow(model, 37, against_fused, error);
}
