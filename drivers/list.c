#include "base/error.h"
#include "drivers/options.h"
#include "drivers/validate/case.h"
#include "io/util/table.h"
#include "perf/costs.h"
#include "perf/markers.h"
#include "perf/provenance.h"

#include <string.h>

static const Option options[] = {
    {"geometry", "NAME", "for the costs: uniform, rows, extruded (3D) or general (the default)"},
};

enum { CELLS = 1024 }; /* each way, as in `bench` */

static void start_variant(Table *table, const char *kind, const char *name, const char *sweep,
                          const char *layout, const char *summary)
{
    table_add_row(table);
    table_text(table, "kind", kind);
    table_text(table, "variant", name);
    table_text(table, "sweep", sweep);
    table_text(table, "layout", layout);
    table_text(table, "summary", summary);
}

static void add_costs(Table *table, const Job *job)
{
    if (!job_exists(job))
        return;
    const int depth = job_is_3d(job) ? 1
                                     : solver_depth_for(&job->kernel, job->model,
                                                        plane_geometry(job->geometry), CELLS);
    const Cost cost = cost_foreseen(job, depth);
    table_number(table, "depth", depth);
    table_number(table, "bytes_per_update", cost.bytes);
    table_number(table, "flops_per_update", flops_in(cost.operations));
    table_number(table, "bytes_per_cell", cost.resident);
}

static const char *const sweeps[] = {"split", "fused", "inplace", "blocked"};
static const char *const layouts[] = {"aos", "soa", "tiled"};

static void list_plane_variants(Table *table, const Job *selection)
{
    Job job = *selection;
    for (int k = 0; k < variant_count && !job_is_3d(selection); k++) {
        const Variant *variant = &variant_table[k];
        start_variant(table, "variant", variant->name, sweeps[variant->sweep],
                      layouts[variant->layout], variant->summary);
        job.kernel.variant = k;
        add_costs(table, &job);
    }
}

/* Scripts take the kind "variant" for those of the lattice that they chose. */
static void list_space_variants(Table *table, const Job *selection)
{
    const char *kind = job_is_3d(selection) ? "variant" : "variant_3d";
    if (selection->kernel.scheme != SCHEME_CORRECTED)
        return;
    Job job = *selection;
    job.kernel.lattice = LATTICE_OF_3D;
    for (int k = 0; k < variant3_count; k++) {
        const Variant3 *variant = &variant3_table[k];
        start_variant(table, kind, variant->name, sweeps[variant->sweep], layouts[variant->layout],
                      variant->summary);
        clb_setup_choose(&job.kernel, "variant", variant->name, NULL);
        add_costs(table, &job);
    }
    for (job.baseline = baseline_table; job.baseline < baseline_table + baseline_count;
         job.baseline++) {
        start_variant(table, kind, job.baseline->name,
                      job.baseline->streams.in_place ? "aa" : "pull", "soa", job.baseline->summary);
        add_costs(table, &job);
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

static void list_models(Table *table, const Job *selection)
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
    table_add_row(table);
    table_text(table, "kind", "model");
    table_text(table, "scheme", scheme_names[SCHEME_CORRECTED]);
    table_text(table, "lattice", "d3q19");
    table_text(table, "geometries", "uniform,rows,extruded,general");
    table_text(table, "precisions", "f64,f32");
}

static void list_isas(Table *table, const Job *selection)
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

static void list_cases(Table *table, const Job *selection)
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

static void list_build(Table *table, const Job *selection)
{
    (void)selection;
    table_add_row(table);
    table_text(table, "kind", "build");
    add_build(table);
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
    {"flags", NULL, NULL},
    {"likwid", "likwid markers", NULL},
    {"cpu", "CPU", NULL},
};

static clb_status read_selection(const Arguments *arguments, Job *selection, clb_error *error)
{
    const char *name = option_value(arguments, "geometry");
    clb_setup setup = *arguments->setup;
    int geometry = GEOMETRY3_GENERAL;
    if (name)
        TRY(name_find("--geometry", name, job_geometry_names, GEOMETRIES3, &geometry, error));
    if (geometry == GEOMETRY3_EXTRUDED && setup.lattice == AUTOMATIC)
        setup.lattice = LATTICE_OF_3D;
    if (setup.lattice == LATTICE_OF_3D ? setup.scheme != SCHEME_CORRECTED
                                       : geometry == GEOMETRY3_EXTRUDED)
        return FAIL(error, CLB_BAD_INPUT, "a 3D mesh takes only scheme corrected, on d3q19.");
    if (!model_table[setup.scheme].has_uniform_path || setup.damping == 1)
        geometry = max_int(geometry, GEOMETRY3_RECTILINEAR);
    *selection = (Job){.kernel = setup, .geometry = (Geometry3)geometry};
    return setup_model(&setup, &selection->model, error);
}

static void print_heading(const Job *selection, bool in_3d)
{
    const clb_setup *setup = &selection->kernel;
    printf("Modelled costs for %s %s, %s, %s, %s.\n", scheme_names[setup->scheme],
           in_3d ? "d3q19" : job_lattice_name(selection), job_geometry_names[selection->geometry],
           precision_names[setup->precision],
           !in_3d                ? "at the depths that `bench` takes"
           : setup->damping == 1 ? "in the damped form"
                                 : "in the plain form");
}

static clb_status run(const Arguments *arguments, bool *missed, clb_error *error)
{
    (void)missed;
    static void (*const lists[])(Table *, const Job *) = {
        list_plane_variants, list_space_variants, list_models, list_isas, list_cases, list_build};
    Job selection;
    TRY(read_selection(arguments, &selection, error));
    clb_status status = CLB_OK;
    for (int k = 0, printed = 0; k < COUNT(lists) && status == CLB_OK; k++) {
        Table table = {0};
        lists[k](&table, &selection);
        if (table.rows && !arguments->json) {
            fputs(printed++ ? "\n" : "", stdout);
            if (k < 2)
                print_heading(&selection, lists[k] == list_space_variants);
        }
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
    .details = "--scheme, --lattice, --geometry, --precision, --damping and --depth pick the "
               "costs\nshown. The population baselines exist only for --geometry uniform.",
    .options = options,
    .option_count = COUNT(options),
    .run = run,
};
