/* Ranks each read their input for themselves. If a name leads them to different files, as on disks
 * of their own, their shares would make up one flow that belongs to none of them. */
#ifndef CURVLB_IO_UTIL_SAME_INPUT_H
#define CURVLB_IO_UTIL_SAME_INPUT_H

#include "curvlb.h"

#include <stddef.h>

/* Both are collective, and do nothing without a team. A file that some rank cannot open is left for
 * its reader to refuse. Of a file over 4 MB, the size and 4 MB of samples are compared. */
clb_status check_same_file(clb_team *team, const char *path, clb_error *error);
/* `what` names them in the message. */
clb_status check_same_words(clb_team *team, const char *const *words, int count, const char *what,
                            clb_error *error);

#endif
