/* The folder that a run writes to, and the names of the files in it. */
#ifndef CURVLB_IO_RUN_RESULTS_FOLDER_H
#define CURVLB_IO_RUN_RESULTS_FOLDER_H

#include "curvlb.h"
#include "io/util/files.h"

#define CHECKPOINT_FILE "checkpoint.h5"
#define SUMMARY_FILE "summary.json"
#define CELLS_FILE "final.csv"
#define CGNS_FILE "final.cgns"
#define RESIDUALS_FILE "residuals.csv"
#define RESIDUALS_PICTURE_FILE "residuals.png"
#define SERIES_FILE "flow.pvd"
#define FORCES_FILE "forces.csv"
#define FORCES_PICTURE_FILE "forces.png"
#define WALLS_PICTURE_FILE "walls.png"
#define FLOWS_FILE "flows.csv"
#define PROBES_FILE "probes.csv"
#define SPEED_PICTURE_FILE "flow.png"
#define VORTICITY_PICTURE_FILE "vorticity.png"
#define ANIMATION_FILE "animation.png"
#define WALL_PREFIX "wall-"
/* Each with .vts, or with .vtm and as the folder of its blocks. */
#define LAST_FRAME_STEM "final"
#define FRAME_STEM "flow-%09lld"

/* Makes the folder and keeps other runs out of it, until `*lock` is closed. That is -1 after a
 * failure, and in a folder that cannot be written. */
clb_status lock_folder(const char *folder, int *lock, clb_error *error);
#define LOCK_FILE ".curvlb.lock" /* which is no result, and stays */

/* Fails if the folder holds any file with one of the names above. */
clb_status refuse_earlier_results(const char *folder, clb_error *error);
/* Removes those files, and no others. */
clb_status remove_results(const char *folder, clb_error *error);
/* Moves them into a new folder inside this one, whose path it gives. The checkpoint also stays. */
clb_status set_results_aside(const char *folder, Path *aside, clb_error *error);
/* Fails if `path` leads to one of them. */
clb_status refuse_result_as_input(const char *folder, const char *path, clb_error *error);
/* Removes what no longer holds once a run goes on from `step`: drafts, later frames, the summary.
 */
clb_status remove_unfinished(const char *folder, int64_t step, clb_error *error);

/* Lists the folder's frames in its series. If `ended`, the last frame's file stands for the
 * solver's step. */
clb_status write_series(const char *folder, const char *extension, const clb_solver *solver,
                        bool ended, clb_error *error);

#endif
