#include "perf/markers.h"

#ifdef HAVE_LIKWID
#include <likwid.h>
#include <stdlib.h>

/* The wrapper sets this. Without it, likwid would only print a complaint. */
static bool wrapped(void) { return getenv("LIKWID_FILEPATH") != NULL; }

bool markers_built_in(void) { return true; }

void markers_open(void)
{
    if (wrapped())
        likwid_markerInit();
}

void markers_close(void)
{
    if (wrapped())
        likwid_markerClose();
}

void marker_start(const char *region, int threads)
{
    if (!wrapped())
        return;
#pragma omp parallel num_threads(threads)
    {
        /* Registering is slow the first time, and must not count against a thread that is ready. */
        likwid_markerRegisterRegion(region);
#pragma omp barrier
        likwid_markerStartRegion(region);
    }
}

void marker_stop(const char *region, int threads)
{
    if (!wrapped())
        return;
#pragma omp parallel num_threads(threads)
    likwid_markerStopRegion(region);
}

#else
bool markers_built_in(void) { return false; }
void markers_open(void) {}
void markers_close(void) {}
void marker_start(const char *region, int threads) { (void)region, (void)threads; }
void marker_stop(const char *region, int threads) { (void)region, (void)threads; }
#endif
