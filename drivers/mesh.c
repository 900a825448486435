#include "base/error.h"
#include "drivers/mesh_case.h"
#include "drivers/mesh_report.h"
#include "drivers/options.h"
#include "io/util/formats.h"
#include "io/util/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* What has been read so far. The mesh to report is the last one made. */
typedef struct {
    clb_case *flow_case;
    clb_mesh *grid, *fresh;
    clb_outline *outline;
    clb_flavour source;
} Subject;

/* By its name, or else because it starts with a section or a comment, as no Plot3D grid does. */
static bool is_case_file(const char *path)
{
    const char *extension = strrchr(path, '.');
    if (extension && strcasecmp(extension, ".ini") == 0)
        return true;
    struct stat facts;
    FILE *file = stat(path, &facts) == 0 && S_ISREG(facts.st_mode) ? fopen(path, "rb") : NULL;
    if (!file)
        return false;
    unsigned char start[256];
    const size_t count = fread(start, 1, sizeof start, file);
    fclose(file);
    const Encoding encoding = text_encoding(start, count);
    if (encoding.unit_bytes == 1 && memchr(start, 0, count))
        return false;
    size_t first = (size_t)encoding.mark_bytes;
    while (first < count && strchr(" \t\r\n", start[first])) /* also skips UTF-16's zeros */
        first++;
    return first < count && strchr("[;#", start[first]) &&
           refuse_foreign_grid(path, NULL) == CLB_OK;
}

static clb_status read_case(const Arguments *arguments, Subject *subject, clb_error *error)
{
    if (option_value(arguments, "map"))
        return FAIL(error, CLB_BAD_INPUT,
                    "--map needs a grid. In a case file, write map in [mesh].");
    if (option_value(arguments, "dimensions"))
        return FAIL(error, CLB_BAD_INPUT,
                    "--dimensions needs a grid. In a case file, write dimensions in [mesh].");
    const char **overrides = NULL;
    int count = 0;
    TRY(option_values(arguments, "set", &overrides, &count, error));
    const clb_status status =
        clb_case_read_mesh(arguments->operands[0], overrides, count, &subject->flow_case, error);
    free(overrides);
    if (status == CLB_OK)
        snprintf(subject->source.text, sizeof subject->source.text, "%s",
                 clb_case_mesh_source(subject->flow_case));
    return status;
}

/* What is no grid and no case may still be an airfoil. */
static clb_status read_subject(const Arguments *arguments, Subject *subject, clb_error *error)
{
    const char *path = arguments->operands[0], *extension = strrchr(basename(path), '.');
    const bool is_case = is_case_file(path);
    if (!is_case && option_value(arguments, "set"))
        return FAIL(error, CLB_BAD_INPUT, "--set needs a case file, and %s is not one.", path);
    int dimensions = 0;
    TRY(option_integer(arguments, "dimensions", 2, 3, &dimensions, error));
    const clb_status status =
        is_case ? read_case(arguments, subject, error)
                : clb_read_grid_nd(NULL, dimensions, path, option_value(arguments, "map"),
                                   &subject->grid, &subject->source, error);
    clb_error as_airfoil;
    if (status == CLB_OK || clb_outline_read(path, &subject->outline, &as_airfoil) == CLB_OK)
        return CLB_OK;
    if (extension ? strcasecmp(extension, ".dat") == 0 : strncasecmp(path, "naca", 4) == 0)
        error_explain(error, "%s\nNor is it an airfoil: %s", error->message, as_airfoil.message);
    return status;
}

static clb_status examine(const Arguments *arguments, Subject *subject, clb_error *error)
{
    double reynolds = 1000;
    TRY(option_number(arguments, "reynolds", CLB_LEAST_REYNOLDS, CLB_MOST_POLAR_REYNOLDS, &reynolds,
                      error));
    TRY(read_subject(arguments, subject, error));
    const clb_mesh *mesh = subject->flow_case ? clb_case_mesh(subject->flow_case) : subject->grid;
    if (mesh && option_value(arguments, "remesh") &&
        clb_outline_of_mesh(mesh, &subject->outline, error) != CLB_OK)
        return FAIL(error, CLB_BAD_INPUT, "%s: %s", arguments->operands[0], error->message);
    const clb_outline *outline = subject->outline || !subject->flow_case
                                     ? subject->outline
                                     : clb_case_outline(subject->flow_case);
    if (subject->outline) {
        TRY(clb_outline_mesh(outline,
                             reynolds > CLB_MOST_REYNOLDS ? CLB_RESOLVED_O_GRID : CLB_O_GRID,
                             reynolds, 0, &subject->fresh, error));
        snprintf(subject->source.text, sizeof subject->source.text, "O-grid round %s",
                 clb_outline_info(outline)->name);
        mesh = subject->fresh;
    }
    if (option_value(arguments, "case") && (mesh != subject->grid || arguments->json))
        return FAIL(error, CLB_BAD_INPUT, "--case needs a grid file, and no --remesh or --json.");
    TRY(option_value(arguments, "case")
            ? print_starting_case(mesh, arguments->operands[0], option_value(arguments, "map"),
                                  error)
            : report_mesh(mesh, subject->source.text, outline, arguments->json, error));
    if (option_value(arguments, "picture"))
        TRY(clb_write_mesh_picture(option_value(arguments, "picture"), mesh, error));
    return option_value(arguments, "write")
               ? clb_write_plot3d(option_value(arguments, "write"), mesh, error)
               : CLB_OK;
}

static clb_status run_mesh(const Arguments *arguments, bool *missed, clb_error *error)
{
    (void)missed;
    Subject subject = {0};
    const clb_status status = examine(arguments, &subject, error);
    clb_case_destroy(subject.flow_case);
    clb_mesh_destroy(subject.grid);
    clb_mesh_destroy(subject.fresh);
    clb_outline_destroy(subject.outline);
    return status;
}

static const Option options[] = {
    {"set", "SECTION.KEY=VALUE", "change a key of the case file; may be repeated"},
    {"map", "FILE", "a neutral map file that names the grid's boundaries"},
    {"case", NULL, "print a case file to start from, in place of the report"},
    {"dimensions", "N", "3 reads a grid of identical planes as 3D; 2 refuses a 3D grid"},
    {"remesh", NULL, "keep the body of an O- or C-grid, and mesh it afresh"},
    {"reynolds", "RE", "that a fresh mesh is made for; 1000 by default"},
    {"picture", "FILE.png", "draw the mesh, with its blocks, joins and free ranges labelled"},
    {"write", "FILE.xyz", "write the mesh as Plot3D"},
};

const Command mesh_command = {
    .name = "mesh",
    .operands = "FILE",
    .summary = "Report a mesh's blocks, joins and quality, and whether it can run.",
    .details = "FILE is a grid from Plot3D, CGNS, Gmsh, SU2 or OpenFOAM, a case file or an\n"
               "airfoil. Cells count from 0.\n"
               "The exit status is 0 for any mesh that could be read, runnable or not.",
    .least_operands = 1,
    .most_operands = 1,
    .options = options,
    .option_count = COUNT(options),
    .run = run_mesh,
};
