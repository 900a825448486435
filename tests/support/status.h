#ifndef CURVLB_TESTS_SUPPORT_STATUS_H
#define CURVLB_TESTS_SUPPORT_STATUS_H

#include "curvlb.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

/* For calls that explain themselves in `error`. */
static clb_error error;
#define OK(call) cr_assert_eq(call, CLB_OK, "%s", error.message)

static inline void expect_failure(clb_status found, clb_status wanted, const char *phrase)
{
    cr_assert_eq(found, wanted, "status %d: %s", found, error.message);
    cr_assert_not_null(strstr(error.message, phrase), "no '%s' in: %s", phrase, error.message);
}

#endif
