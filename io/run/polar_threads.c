/* Newton's method has one thread, and implicit steps on a small mesh gain little from more. So the
 * threads share a polar's points instead. Each point is
 * solved in a copy, and only the calling thread touches the polar, its tables and the monitor. */
#include "io/run/polars.h"

#include <omp.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

typedef struct {
    clb_polar_point point;
    clb_status status;
    clb_error *error; /* only if it failed */
    bool is_whole;    /* it was not cut short */
    atomic_bool is_done;
    _Atomic double chords;
} Slot;

typedef struct PolarCrew {
    clb_polars *polars;
    Slot *slots;
    int first, end, reported;
    atomic_int next;
    atomic_bool stops;
    clb_status status;
    clb_error *error;
} PolarCrew;

static clb_status hand_in(PolarCrew *crew, int index)
{
    clb_polars *polars = crew->polars;
    const Slot *slot = &crew->slots[index - crew->first];
    if (polars->points[index].resumed)
        return polar_report_done(polars, index), CLB_OK;
    polars->points[index] = slot->point;
    const bool saves = polars->options.folder;
    const clb_status saved = saves ? write_polar_tables(polars, index, crew->error) : CLB_OK;
    polar_report_done(polars, index);
    TRY(saved);
    if (slot->status != CLB_OK)
        return FAIL(crew->error, slot->status, "%s",
                    slot->error ? slot->error->message : "no memory for a point of the polar.");
    return saves && slot->is_whole ? record_point(polars, index, crew->error) : CLB_OK;
}

void polar_crew_note_travel(PolarCrew *crew, int point, double chords)
{
    crew->slots[point - crew->first].chords = chords;
}

bool polar_crew_must_stop(PolarCrew *crew, bool leads)
{
    clb_polars *polars = crew->polars;
    while (leads && crew->status == CLB_OK && !polars->stopped && crew->reported < crew->end &&
           crew->slots[crew->reported - crew->first].is_done)
        crew->status = hand_in(crew, crew->reported++);
    if (leads && crew->status == CLB_OK && !polars->stopped && crew->reported < crew->end) {
        if (polars->options.unsteady && !polars->points[crew->reported].resumed)
            polars->points[crew->reported].chords =
                crew->slots[crew->reported - crew->first].chords;
        polar_report_progress(polars, crew->reported);
    }
    if (leads && (polars->stopped || crew->status != CLB_OK))
        crew->stops = true;
    return crew->stops;
}

static void solve_slot(PolarCrew *crew, PolarMeshes *meshes, int index, bool leads)
{
    Slot *slot = &crew->slots[index - crew->first];
    PolarJob job = {crew->polars, index, &slot->point, .crew = crew, .leads = leads};
    clb_error said;
    clb_status status = polar_job_begin(&job, meshes, &said);
    if (status == CLB_OK)
        status = polar_job_finish(&job, meshes, &said);
    slot->is_whole = !crew->stops;
    if (status == CLB_OK && crew->polars->options.folder && slot->point.row.converged)
        status = write_angle_files(&job, &said);
    clb_solver_destroy(job.solver);
    if ((slot->status = status) != CLB_OK && (slot->error = malloc(sizeof said)))
        *slot->error = said;
}

static void work(PolarCrew *crew, bool leads)
{
    USE_C_LOCALE;
    PolarMeshes meshes = {0};
    for (int index; !polar_crew_must_stop(crew, leads) && (index = crew->next++) < crew->end;) {
        if (!crew->slots[index - crew->first].point.resumed)
            solve_slot(crew, &meshes, index, leads);
        crew->slots[index - crew->first].is_done = true;
    }
    polar_meshes_free(&meshes);
    while (leads && !polar_crew_must_stop(crew, true) && crew->reported < crew->end)
        nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
}

static int threads_for(const clb_polars *polars)
{
    const clb_setup *kernel = polars->options.kernel;
    const int wanted = kernel ? clb_setup_settings(kernel).threads : 0;
    return wanted > 0 ? wanted : omp_get_max_threads();
}

clb_status polar_share_points(clb_polars *polars, int first, int end, clb_error *error)
{
    PolarCrew crew = {polars,        calloc((size_t)(end - first), sizeof(Slot)), first, end, first,
                      .error = error};
    if (!crew.slots)
        return FAIL(error, CLB_NO_MEMORY, "no memory for %d angles.", end - first);
    crew.next = first;
    for (int k = first; k < end; k++)
        crew.slots[k - first].point = polars->points[k];
#pragma omp parallel num_threads(min_int(threads_for(polars), end - first))
    work(&crew, omp_get_thread_num() == 0);
    /* After a stop, what was in hand is kept too. */
    while (crew.status == CLB_OK && crew.reported < end &&
           crew.slots[crew.reported - first].is_done)
        crew.status = hand_in(&crew, crew.reported++);
    for (int k = 0; k < end - first; k++)
        free(crew.slots[k].error);
    free(crew.slots);
    return crew.status;
}
