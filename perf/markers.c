/* likwid is loaded only under its wrapper: its tables would add 16 MB to every other run. */
#include "perf/markers.h"

#include "base/error.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

/* The name that the linker would have recorded, or "" for a build without markers. */
#ifndef LIKWID_LIBRARY
#define LIKWID_LIBRARY ""
#endif

typedef int RegionCall(const char *region);

static struct {
    void (*close)(void);
    RegionCall *enrol, *start, *stop;
} likwid;

bool markers_built_in(void) { return LIKWID_LIBRARY[0] != '\0'; }

static clb_status load_likwid(clb_error *error)
{
    if (!getenv("LIKWID_FILEPATH"))
        return CLB_OK;
    if (!markers_built_in())
        return FAIL(error, CLB_BAD_INPUT, "This curvlb was built without likwid");
    if (!dlopen(LIKWID_LIBRARY, RTLD_NOW | RTLD_GLOBAL))
        return FAIL(error, CLB_IO_FAILED, "This curvlb cannot load likwid (%s)", dlerror());
    void (*init)(void) = (void (*)(void))dlsym(RTLD_DEFAULT, "likwid_markerInit");
    void (*close)(void) = (void (*)(void))dlsym(RTLD_DEFAULT, "likwid_markerClose");
    likwid.enrol = (RegionCall *)dlsym(RTLD_DEFAULT, "likwid_markerRegisterRegion");
    likwid.start = (RegionCall *)dlsym(RTLD_DEFAULT, "likwid_markerStartRegion");
    likwid.stop = (RegionCall *)dlsym(RTLD_DEFAULT, "likwid_markerStopRegion");
    if (!init || !close || !likwid.enrol || !likwid.start || !likwid.stop)
        return FAIL(error, CLB_IO_FAILED, "This curvlb finds no marker API in %s", LIKWID_LIBRARY);
    init();
    likwid.close = close;
    return CLB_OK;
}

void markers_open(void)
{
    clb_error error;
    if (load_likwid(&error) != CLB_OK)
        fprintf(stderr, "%s, so it marks no regions.\n", error.message);
}

void markers_close(void)
{
    if (likwid.close)
        likwid.close();
    likwid.close = NULL;
}

void marker_start(const char *region, int threads)
{
    if (!likwid.close)
        return;
#pragma omp parallel num_threads(threads)
    {
        /* Registering is slow the first time, and must not count against a thread that is ready. */
        likwid.enrol(region);
#pragma omp barrier
        likwid.start(region);
    }
}

void marker_stop(const char *region, int threads)
{
    if (!likwid.close)
        return;
#pragma omp parallel num_threads(threads)
    likwid.stop(region);
}
