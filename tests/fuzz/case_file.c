#include "io/case/case_file.h"
#include "io/util/text.h"
#include "tests/fuzz/input.h"

#include <string.h>

/* What follows a last '@' is an override. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (memchr(bytes, '/', size) || memchr(bytes, '\\', size))
        return 0; /* keeps `file =` inside the current folder */
    const uint8_t *mark = memrchr(bytes, '@', size);
    const size_t file_size = mark ? (size_t)(mark - bytes) : size;
    char *override = mark ? strndup((const char *)mark + 1, size - file_size - 1) : NULL;
    CaseFile case_file;
    clb_error error = {""};
    const clb_status status = case_file_read(&(CaseSource){.path = saved(bytes, file_size),
                                                           .overrides = (const char *[]){override},
                                                           .override_count = override != NULL},
                                             &case_file, &error);
    if (status == CLB_OK ? !case_file.mesh || text_first_flaw(case_file.output.title)
                         : !strstr(error.message, "input") && !strstr(error.message, "--set"))
        abort();
    case_file_free(&case_file);
    free(override);
    return 0;
}
