/* A case file, read into a mesh, a setup and what `curvlb run` needs. See docs/case-file.md. */
#ifndef CURVLB_IO_CASE_FILE_H
#define CURVLB_IO_CASE_FILE_H

#include "base/block.h"
#include "curvlb_io.h"
#include "io/util/files.h"

typedef struct {
    double initial_velocity[3]; /* uniform; 0 is rest */
    Path start;                 /* a folder of results to start from instead, or "" */
    bool error_bars, checks_stability;
    double time_step, max_time_step; /* of implicit steps; 0 if not given */
} RunSettings;

typedef struct {
    const char *name; /* the user's text, in UTF-8; also its key in the section "probes" */
    double at[3];     /* not yet checked to lie inside the mesh */
} Probe;

typedef struct {
    const char *title; /* in UTF-8; the file's name without its extension unless given */
    /* Each is 0 unless given, and then `run` chooses. */
    double vtk_interval, history_interval, checkpoint_interval;
    double checkpoint_seconds; /* on the wall clock; 600 unless given */
    Box window;                /* of the pictures, as in a clb_picture */
    bool cgns, animates;
    clb_field animated_field;
    double animation_interval; /* 0 chooses */
    int slice_axis;            /* the plane of a 3D mesh that they show, as in a clb_slice */
    double slice_at;
    double about_z; /* of the goal's point for moments */
    Probe *probes;
    int probe_count;
} OutputSettings;

static inline clb_slice slice_of_output(const OutputSettings *output, clb_field field)
{
    return (clb_slice){sizeof(clb_slice),
                       {field, output->window.low, output->window.high, 0},
                       output->slice_axis,
                       output->slice_at};
}

typedef struct clb_case {
    clb_team *team;
    clb_mesh *mesh;
    clb_outline *outline; /* of an airfoil, or of the body of a grid that is meshed afresh */
    clb_setup *setup;     /* a side on an O-grid's seam is CLB_UNSET */
    clb_goal goal;
    RunSettings run;
    OutputSettings output;
    clb_flavour mesh_source;   /* the generator's name, or the grid file's flavour */
    struct Settings *settings; /* every key with its line */
    Path folder;               /* this and the summary are the last run's */
    char *summary;
    void *initial_velocity, *initial_pressure; /* each a Quantity from [initial], or NULL */
    Path *tables;                              /* the files that its functions come from */
    int table_count;
} CaseFile;

typedef struct {
    const char *path;
    const char *const *overrides; /* each is "SECTION.KEY=VALUE" */
    int override_count;
    bool mesh_only; /* the mesh and its source, which need not be fit to run */
    clb_team *team;
} CaseSource;

/* On failure there is nothing to free. */
clb_status case_file_read(const CaseSource *source, CaseFile *case_file, clb_error *error);
void case_file_free(CaseFile *case_file);

/* Adds that advice to the message, if the mesh is a file with a body that can be meshed afresh. */
void case_file_offer_remesh(const CaseFile *case_file, clb_error *error);
const char *case_file_path(const CaseFile *case_file);

/* Prefixes a refusal with the file and the line that its cause stands on, or with the file alone.
 */
void case_file_locate(const CaseFile *case_file, const clb_cause *cause, clb_error *error);

/* Prefixes any message with the file and line of one key, such as ("probes", probe->name). */
void case_file_blame(const CaseFile *case_file, const char *section, const char *key,
                     clb_error *error);

#endif
