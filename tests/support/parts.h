#ifndef CURVLB_TESTS_SUPPORT_PARTS_H
#define CURVLB_TESTS_SUPPORT_PARTS_H

#include "curvlb.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

/* `wanted` lists all the ranges of that name, as a `where` line would. */
static inline void expect_part(const clb_mesh *mesh, const char *name, const char *wanted)
{
    const clb_part *parts = NULL;
    clb_error found = {""};
    char *end = found.message;
    for (int k = 0; k < clb_mesh_parts(mesh, &parts); k++)
        if (strcmp(parts[k].name, name) == 0)
            end += sprintf(end, "%s%s", *found.message ? ", " : "",
                           clb_range_text(parts[k].range).text);
    cr_assert_str_eq(found.message, wanted, "%s is '%s', not '%s'", name, found.message, wanted);
}

/* With NULL, there must be no note. */
static inline void expect_note(const clb_mesh *mesh, const char *phrase)
{
    const char *const *notes = NULL;
    const int count = clb_mesh_notes(mesh, &notes);
    bool found = !phrase && count == 0;
    for (int k = 0; phrase && k < count; k++)
        found |= strstr(notes[k], phrase) != NULL;
    cr_assert(found, "wanted: %s; first note: %s", phrase ? phrase : "none", count ? *notes : "");
}

#endif
