/* A case file, read into a mesh, a setup and what `curvlb run` needs. See docs/case-file.md. */
#ifndef CURVLB_IO_CASE_FILE_H
#define CURVLB_IO_CASE_FILE_H

#include "solver/setup.h"

/* Times are the flow's own, in the user's units. */
typedef struct {
    bool until_steady;
    double end_time;         /* `until`, or infinity if until_steady */
    double steady_tolerance; /* for clb_unsteadiness; 1e-6 unless given */
    double max_time;         /* a run stopped by a cap has missed its goal; infinity if none */
    int64_t max_steps;       /* INT64_MAX if none */
    Point initial_velocity;  /* uniform; (0, 0) is rest */
} RunSettings;

typedef struct {
    const char *name; /* the user's text, in UTF-8; also its key in the section "probes" */
    Point at;         /* not yet checked to lie inside the mesh */
} Probe;

typedef struct {
    const char *title; /* in UTF-8; the file's name without its extension unless given */
    /* Each is 0 unless given, and then `run` chooses. */
    double vtk_interval, history_interval, checkpoint_interval;
    double checkpoint_seconds; /* on the wall clock; 600 unless given */
    Point torque_centre;
    Probe *probes;
    int probe_count;
} OutputSettings;

typedef struct {
    clb_mesh *mesh;
    clb_setup setup; /* a side on an O-grid's seam is CLB_UNSET */
    RunSettings run;
    OutputSettings output;
    char mesh_source[128];     /* the generator's name, or the Plot3D file's flavour */
    struct Settings *settings; /* every key with its line */
} CaseFile;

/* Each override is "SECTION.KEY=VALUE". On failure there is nothing to free. */
clb_status case_file_read(const char *path, const char *const *overrides, int override_count,
                          CaseFile *case_file, clb_error *error);
/* The same, but fills in only the mesh and its source, which need not be fit to run. */
clb_status case_file_read_mesh(const char *path, const char *const *overrides, int override_count,
                               CaseFile *case_file, clb_error *error);
void case_file_free(CaseFile *case_file);

/* Prefixes a solver's message with the file and line of the key or side that it starts with
 * ("viscosity = ...", "imin: ...", "mesh: ..."), or else with the file alone. */
void case_file_locate(const CaseFile *case_file, clb_error *error);

/* Prefixes any message with the file and line of one key, such as ("probes", probe->name). */
void case_file_blame(const CaseFile *case_file, const char *section, const char *key,
                     clb_error *error);

#endif
