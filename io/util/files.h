/* Paths, folders, and files that are either written whole or left as they were. */
#ifndef CURVLB_IO_UTIL_FILES_H
#define CURVLB_IO_UTIL_FILES_H

#include "curvlb.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    char text[PATH_MAX];
} Path;

/* CLB_BAD_INPUT if a caller of the library gave NULL for a path. */
clb_status check_path(const char *path, clb_error *error);

/* `folder`, a slash, and the formatted name. Fails only if that is too long. */
clb_status join_path(Path *path, clb_error *error, const char *folder, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* `name` as seen from the folder of the file `neighbour`, unless it is absolute. */
clb_status path_beside(const char *neighbour, const char *name, Path *path, clb_error *error);

/* Makes the folder and any missing parents. */
clb_status make_folders(const char *folder, clb_error *error);
bool file_exists(const char *path);

/* CLB_IO_FAILED, with a message made from errno. */
clb_status write_failed(const char *path, clb_error *error);

/* A file is written under its name plus this, and renamed once it is on the disk. */
#define DRAFT_SUFFIX ".part"

typedef struct {
    FILE *stream;
    Path path, draft;
} OutputFile;

/* Writes to `stream` need no checks of their own: close_output finds any that failed. */
clb_status open_output(OutputFile *file, const char *path, clb_error *error);
/* Puts the file in place if `status` is CLB_OK. Otherwise drops it, and returns `status`. */
clb_status close_output(OutputFile *file, clb_status status, clb_error *error);

/* The same two steps, for a library that opens the draft itself. */
clb_status draft_path(const char *path, Path *draft, clb_error *error);
clb_status finish_draft(const char *draft, const char *path, clb_status status, clb_error *error);

clb_status write_text(const char *path, const char *text, clb_error *error);

#endif
