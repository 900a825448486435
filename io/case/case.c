/* A case, as the public API shows it. */
#include "base/error.h"
#include "io/case/case_file.h"
#include "io/util/same_input.h"

#include <stdlib.h>

static clb_status read_new(CaseSource source, clb_case **flow_case, clb_error *error)
{
    USE_C_LOCALE;
    clb_error unread;
    error = error ? error : &unread;
    *flow_case = NULL;
    TRY(check_same_file(source.team, source.path, error));
    TRY(check_same_words(source.team, source.overrides, source.override_count, "overrides", error));
    *flow_case = calloc(1, sizeof **flow_case);
    const clb_status status =
        clb_team_agree(source.team,
                       *flow_case ? case_file_read(&source, *flow_case, error)
                                  : FAIL(error, CLB_NO_MEMORY, "no memory to read a case file."),
                       error);
    if (status != CLB_OK) {
        clb_case_destroy(*flow_case);
        *flow_case = NULL;
    }
    return status;
}

clb_status clb_case_read_shared(clb_team *team, const char *path, const char *const *overrides,
                                int override_count, clb_case **flow_case, clb_error *error)
{
    return read_new((CaseSource){path, overrides, override_count, .team = team}, flow_case, error);
}

clb_status clb_case_read(const char *path, const char *const *overrides, int override_count,
                         clb_case **flow_case, clb_error *error)
{
    return clb_case_read_shared(NULL, path, overrides, override_count, flow_case, error);
}

clb_status clb_case_read_mesh(const char *path, const char *const *overrides, int override_count,
                              clb_case **flow_case, clb_error *error)
{
    return read_new((CaseSource){path, overrides, override_count, .mesh_only = true}, flow_case,
                    error);
}

void clb_case_destroy(clb_case *flow_case)
{
    if (flow_case)
        case_file_free(flow_case);
    free(flow_case);
}

const clb_mesh *clb_case_mesh(const clb_case *flow_case) { return flow_case->mesh; }
const char *clb_case_mesh_source(const clb_case *flow_case) { return flow_case->mesh_source.text; }
const clb_outline *clb_case_outline(const clb_case *flow_case) { return flow_case->outline; }
const char *clb_case_title(const clb_case *flow_case) { return flow_case->output.title; }
clb_setup *clb_case_setup(clb_case *flow_case) { return flow_case->setup; }
clb_goal *clb_case_goal(clb_case *flow_case) { return &flow_case->goal; }
