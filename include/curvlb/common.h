/* What every part of the API shares. Include curvlb.h instead. */
#ifndef CURVLB_API_COMMON_H
#define CURVLB_API_COMMON_H

#include <stdint.h>

#define CLB_VERSION "0.4.0"

#ifdef __cplusplus
#define CLB_BEGIN_API                                                                              \
    extern "C" {                                                                                   \
    _Pragma("GCC visibility push(default)")
#define CLB_END_API                                                                                \
    _Pragma("GCC visibility pop")                                                                  \
    }
#else
#define CLB_BEGIN_API _Pragma("GCC visibility push(default)")
#define CLB_END_API _Pragma("GCC visibility pop")
#endif

CLB_BEGIN_API

typedef enum {
    CLB_OK,
    CLB_BAD_INPUT,
    CLB_OUT_OF_RANGE, /* outside the range measured as stable; see clb_setup_unchecked */
    CLB_NO_MEMORY,
    CLB_DIVERGED,
    CLB_IO_FAILED
} clb_status;

typedef struct {
    char message[1024];
} clb_error;

enum { CLB_NAME_BYTES = 64 };

/* What a refusal is about, so that a program need not parse its message. */
typedef struct {
    char key[CLB_NAME_BYTES];      /* as in a case file, such as "viscosity"; or "mesh", or "" */
    char boundary[CLB_NAME_BYTES]; /* a side's or a part's name, or "" */
    int block, i, j;               /* a cell, unless `block` is 0 */
} clb_cause;

typedef struct {
    double x, y;
} clb_point;

const char *clb_version(void);

CLB_END_API
#endif
