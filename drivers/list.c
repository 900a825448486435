#include "base/error.h"
#include "drivers/options.h"
#include "drivers/validate/case.h"
#include "io/util/table.h"
#include "perf/markers.h"
#include "perf/operations.h"
#include "solver/inspect.h"

#include <string.h>

#ifdef __clang__
#define COMPILER __VERSION__
#else
#define COMPILER "gcc " __VERSION__
#endif

static const Option options[] = {
    {"geometry", "NAME", "the one whose costs are shown: uniform, rows or general (the default)"},
};

enum { CELLS = 1024 }; /* each way, as in `bench` */

typedef struct {
    clb_setup setup;
    Model model;
    Geometry geometry;
} Selection;

static void list_variants(Table *table, const Selection *selection)
{
    static const char *const sweeps[] = {"split", "fused", "inplace", "blocked"};
    static const char *const layouts[] = {"aos", "soa", "tiled"};
    const clb_setup *setup = &selection->setup;
    for (int k = 0; k < variant_count; k++) {
        const Variant *variant = &variant_table[k];
        table_add_row(table);
        table_text(table, "kind", "variant");
        table_text(table, "variant", variant->name);
        table_text(table, "sweep", sweeps[variant->sweep]);
        table_text(table, "layout", layouts[variant->layout]);
        table_text(table, "summary", variant->summary);
        if (!variant_exists(variant, selection->model, selection->geometry, setup->precision))
            continue;
        clb_setup chosen = *setup;
        chosen.variant = k;
        const int depth = solver_depth_for(&chosen, selection->model, selection->geometry, CELLS);
        const KernelCost cost = variant_cost(variant, selection->model, selection->geometry,
                                             setup->precision, depth, false);
        const Isa isa = setup->isa == AUTOMATIC ? isa_best() : (Isa)setup->isa;
        table_number(table, "depth", depth);
        table_number(table, "bytes_per_update", cost.bytes);
        table_number(table, "flops_per_update",
                     flops_in(operations_of(cost, selection->model, isa, setup->precision)));
        table_number(table, "bytes_per_cell", cost.resident);
    }
}

static void add_word(char *list, size_t size, const char *word)
{
    const size_t used = strlen(list);
    snprintf(list + used, size - used, "%s%s", used ? "," : "", word);
}

static bool has_kernel(Model model, int geometry, int precision)
{
    for (int k = 0; k < variant_count; k++)
        if (variant_exists(&variant_table[k], model, (Geometry)geometry, (Precision)precision))
            return true;
    return false;
}

static void list_models(Table *table, const Selection *selection)
{
    (void)selection;
    for (Model model = 0; model < MODELS; model++) {
        char geometries[64] = "", precisions[64] = "";
        for (int geometry = 0; geometry < GEOMETRIES; geometry++)
            if (has_kernel(model, geometry, PRECISION_F64))
                add_word(geometries, sizeof geometries, geometry_names[geometry]);
        for (int precision = 0; precision < PRECISIONS; precision++)
            if (has_kernel(model, GEOMETRY_GENERAL, precision))
                add_word(precisions, sizeof precisions, precision_names[precision]);
        table_add_row(table);
        table_text(table, "kind", "model");
        table_text(table, "scheme", scheme_names[model]);
        table_text(table, "lattice", lattice_names[lattice_kind_of(model)]);
        table_text(table, "geometries", geometries);
        table_text(table, "precisions", precisions);
    }
}

static void list_isas(Table *table, const Selection *selection)
{
    (void)selection;
    for (int isa = 0; isa < ISAS; isa++) {
        table_add_row(table);
        table_text(table, "kind", "isa");
        table_text(table, "isa", isa_names[isa]);
        table_flag(table, "available", isa_available((Isa)isa));
        table_flag(table, "default", (Isa)isa == isa_best());
    }
}

static void list_cases(Table *table, const Selection *selection)
{
    (void)selection;
    for (int k = 0; k < CASES; k++) {
        table_add_row(table);
        table_text(table, "kind", "case");
        table_text(table, "case", all_cases[k]->name);
        table_text(table, "schemes",
                   all_cases[k]->paper_speed > 0 ? "chen,corrected" : "corrected");
        table_flag(table, "default", k < STANDARD_CASES);
        table_text(table, "source", all_cases[k]->source);
    }
}

static void list_build(Table *table, const Selection *selection)
{
    (void)selection;
    table_add_row(table);
    table_text(table, "kind", "build");
    table_text(table, "version", clb_version());
    table_text(table, "compiler", COMPILER);
    table_flag(table, "likwid", markers_built_in());
}

/* Each table shows the columns that it has values for. */
static const Column columns[] = {
    {"variant", NULL, NULL},
    {"depth", NULL, NULL},
    {"bytes_per_update", "bytes/update", "%.0f"},
    {"flops_per_update", "flops/update", "%.0f"},
    {"bytes_per_cell", "bytes/cell", "%.0f"},
    {"summary", NULL, NULL},
    {"scheme", NULL, NULL},
    {"lattice", NULL, NULL},
    {"geometries", NULL, NULL},
    {"precisions", NULL, NULL},
    {"isa", NULL, NULL},
    {"available", "on this CPU", NULL},
    {"case", NULL, NULL},
    {"schemes", NULL, NULL},
    {"default", NULL, NULL},
    {"source", NULL, NULL},
    {"version", NULL, NULL},
    {"compiler", NULL, NULL},
    {"likwid", "likwid markers", NULL},
};

static clb_status read_selection(const Arguments *arguments, Selection *selection, clb_error *error)
{
    const char *name = option_value(arguments, "geometry");
    int geometry = GEOMETRY_GENERAL;
    if (name)
        TRY(name_find("--geometry", name, geometry_names, GEOMETRIES, &geometry, error));
    if (!model_table[arguments->setup->scheme].has_uniform_path)
        geometry = max_int(geometry, GEOMETRY_ROWS);
    *selection = (Selection){.setup = *arguments->setup, .geometry = (Geometry)geometry};
    return setup_model(&selection->setup, &selection->model, error);
}

static clb_status run(const Arguments *arguments, bool *missed, clb_error *error)
{
    (void)missed;
    static void (*const lists[])(Table *, const Selection *) = {list_variants, list_models,
                                                                list_isas, list_cases, list_build};
    Selection selection;
    TRY(read_selection(arguments, &selection, error));
    if (!arguments->json)
        printf("Modelled costs for %s %s, %s, %s, at the depths that `bench` takes.\n",
               scheme_names[selection.setup.scheme],
               lattice_names[lattice_kind_of(selection.model)], geometry_names[selection.geometry],
               precision_names[selection.setup.precision]);
    clb_status status = CLB_OK;
    for (int k = 0; k < COUNT(lists) && status == CLB_OK; k++) {
        Table table = {0};
        lists[k](&table, &selection);
        if (k > 0 && !arguments->json)
            putchar('\n');
        status = table_print(&table, columns, COUNT(columns),
                             arguments->json ? TABLE_JSON : TABLE_ALIGNED, stdout, error);
        table_free(&table);
    }
    return status;
}

const Command list_command = {
    .name = "list",
    .operands = "",
    .summary = "List the kernel variants, models, instruction sets and validation cases.",
    .details = "--scheme, --lattice, --geometry, --precision and --depth pick the costs shown.",
    .options = options,
    .option_count = COUNT(options),
    .run = run,
};
