/* A falling residual on a logarithmic axis. It is drawn here, since starting gnuplot would take
 * longer than a small solve. */
#ifndef CURVLB_IO_DECAY_PLOT_H
#define CURVLB_IO_DECAY_PLOT_H

#include "curvlb.h"

#include <stddef.h>

clb_status write_decay_plot(const char *path, const double *work, const double *residual,
                            size_t count, clb_error *error);

#endif
