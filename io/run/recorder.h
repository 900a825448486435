/* Writes a run's files into its folder. The caller decides when. */
#ifndef CURVLB_IO_RUN_RECORDER_H
#define CURVLB_IO_RUN_RECORDER_H

#include "io/case/case_file.h"
#include "io/fields/history.h"
#include "io/run/film.h"

typedef struct {
    const char *folder;
    const CaseFile *case_file;
    clb_solver *solver;
    History forces, flows, probes, residuals;
    clb_text *walls; /* the boundaries that bear a force */
    clb_text *ports; /* the inlets and outlets */
    int wall_count, port_count;
    Film film;
    int axes, loads; /* the mesh's dimensions, and the columns of each wall */
    clb_probe **sites;
    double *probe_values, *force_values, *flow_values;
} Recorder;

/* A 2D run has no w, and only the loads before LOAD_FZ. */
enum { PROBE_VALUES = 4 };
enum {
    LOAD_FX,
    LOAD_FY,
    LOAD_TORQUE,
    LOAD_CD,
    LOAD_CL,
    LOAD_CM,
    LOAD_FZ,
    LOAD_TORQUE_X,
    LOAD_TORQUE_Y,
    LOAD_CS,
    LOADS
};
enum { FLOW_RATE, FLOW_PRESSURE, FLOW_COLUMNS };
enum { RESIDUAL_WORK, RESIDUAL_CHANGE, RESIDUAL_UNSTEADINESS, RESIDUAL_COLUMNS };
extern const char *const load_names[LOADS], *const flow_names[FLOW_COLUMNS];
void list_load(const Recorder *recorder, const clb_spatial_load *load, double *values);
clb_status read_load(const Recorder *recorder, int wall, clb_spatial_load *load, clb_error *error);
/* Of a probe's axes + 1 values. */
static inline const char *probe_value_name(const Recorder *recorder, int k)
{
    return k == recorder->axes ? "p" : k == 0 ? "u" : k == 1 ? "v" : "w";
}

/* Finds the probes, and touches no file. Free it even if this fails. */
clb_status recorder_init(Recorder *recorder, const CaseFile *case_file, clb_solver *solver,
                         clb_error *error);
void recorder_free(Recorder *recorder);

/* Opens the histories, and drops the summary and whatever was recorded beyond the solver's step. */
clb_status recorder_start(Recorder *recorder, clb_error *error);

/* Adds a row to each history, and leaves the readings in probe_values and flow_values. */
clb_status record_histories(Recorder *recorder, double unsteadiness, clb_error *error);
clb_status record_checkpoint(Recorder *recorder, double unsteadiness, clb_error *error);
/* All ranks call these two, since each writes its share of a 3D flow. */
clb_status record_frame(Recorder *recorder, clb_error *error);
/* The flow as CSV and VTK, the walls and the pictures. */
clb_status record_ending(Recorder *recorder, clb_error *error);

/* charts.c: a part of that. */
clb_status record_charts(Recorder *recorder, clb_error *error);

#endif
