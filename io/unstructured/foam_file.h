/* One file of an OpenFOAM mesh: a header, and then lists as text or binary. */
#ifndef CURVLB_IO_UNSTRUCTURED_FOAM_FILE_H
#define CURVLB_IO_UNSTRUCTURED_FOAM_FILE_H

#include "io/unstructured/scanner.h"

typedef struct {
    Scanner scanner;
    const char *name;
    int label_bytes, scalar_bytes; /* 0 in a text file */
    bool is_compact; /* faces are two lists: where each starts, and all their points */
    bool is_gzipped;
} FoamFile;

/* Opens `name` or `name`.gz, and reads the header. Closing puts the name before any message. */
void foam_open(FoamFile *file, const char *folder, const char *name, clb_error *error);
clb_status foam_close(FoamFile *file);

/* Reads `key value ...;` within braces, and gives the value's first word. False after the last. */
bool foam_entry(FoamFile *file, Word *key, Word *value);

/* A list is `N(...)`, or in text also `(...)`; or `N{item}` for N copies. */
typedef struct {
    int count, done; /* the count is -1 if it is not given */
    bool is_uniform, is_bare;
    int label; /* the last one read */
} FoamList;

FoamList foam_list(FoamFile *file, const char *items);
/* Whether an item follows. If not, it passes the list's end. */
bool foam_has_item(FoamFile *file, FoamList *list);
int foam_label(FoamFile *file, FoamList *list);

#endif
