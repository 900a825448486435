#include "io/util/files.h"

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static clb_status too_long(const char *path, clb_error *error)
{
    return FAIL(error, CLB_BAD_INPUT, "the path '%.60s...' is too long: the limit is %d bytes.",
                path, PATH_MAX - 1);
}

clb_status check_path(const char *path, clb_error *error)
{
    return path ? CLB_OK : FAIL(error, CLB_BAD_INPUT, "the path is NULL. Give a file's name.");
}

static clb_status copy_path(Path *path, const char *text, const char *suffix, clb_error *error)
{
    TRY(check_path(text, error));
    if (snprintf(path->text, sizeof path->text, "%s%s", text, suffix) >= PATH_MAX)
        return too_long(text, error);
    return CLB_OK;
}

clb_status join_path(Path *path, clb_error *error, const char *folder, const char *format, ...)
{
    TRY(check_path(folder, error));
    const bool needs_slash = *folder && folder[strlen(folder) - 1] != '/';
    TRY(copy_path(path, folder, needs_slash ? "/" : "", error));
    const size_t used = strlen(path->text);
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(path->text + used, sizeof path->text - used, format, arguments);
    va_end(arguments);
    return length < 0 || used + (size_t)length >= PATH_MAX ? too_long(folder, error) : CLB_OK;
}

clb_status path_beside(const char *neighbour, const char *name, Path *path, clb_error *error)
{
    const char *slash = strrchr(neighbour, '/');
    const int folder = slash && *name != '/' ? (int)(slash + 1 - neighbour) : 0;
    if (snprintf(path->text, sizeof path->text, "%.*s%s", folder, neighbour, name) >= PATH_MAX)
        return too_long(name, error);
    if (!file_exists(path->text)) /* perhaps it was written on Windows */
        for (char *c = path->text + folder; (c = strchr(c, '\\'));)
            *c = '/';
    return CLB_OK;
}

static clb_status make_folder(const char *folder, clb_error *error)
{
    struct stat found;
    if (mkdir(folder, 0777) == 0)
        return CLB_OK;
    const int cause = errno;
    if (stat(folder, &found) != 0)
        return FAIL(error, CLB_IO_FAILED, "cannot make the folder '%s': %s.", folder,
                    strerror(cause));
    if (!S_ISDIR(found.st_mode))
        return FAIL(error, CLB_BAD_INPUT, "'%s' is a file, not a folder. Choose another name.",
                    folder);
    return CLB_OK;
}

clb_status make_folders(const char *folder, clb_error *error)
{
    if (!*folder)
        return FAIL(error, CLB_BAD_INPUT, "the folder's name is empty. Use . for this folder.");
    Path path;
    TRY(copy_path(&path, folder, "", error));
    for (char *slash = path.text; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        TRY(make_folder(path.text, error));
        *slash = '/';
    }
    return make_folder(folder, error);
}

bool file_exists(const char *path) { return access(path, F_OK) == 0; }

clb_status write_failed(const char *path, clb_error *error)
{
    return FAIL(error, CLB_IO_FAILED, "cannot write '%s': %s.", path,
                strerror(errno ? errno : EIO));
}

clb_status draft_path(const char *path, Path *draft, clb_error *error)
{
    return copy_path(draft, path, DRAFT_SUFFIX, error);
}

static bool reach_disk(const char *path)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    const bool synced = fsync(descriptor) == 0 || errno == EINVAL; /* not every file system can */
    close(descriptor);
    return synced;
}

clb_status finish_draft(const char *draft, const char *path, clb_status status, clb_error *error)
{
    /* Waiting for the disk takes longer than a small solve, and protects only an earlier file. */
    const bool replaces = file_exists(path);
    if (status == CLB_OK && ((replaces && !reach_disk(draft)) || rename(draft, path) != 0))
        status = write_failed(path, error);
    if (status != CLB_OK) {
        unlink(draft);
        return status;
    }
    /* If this fails, a power cut brings back the earlier file, which is still whole. */
    Path folder;
    if (replaces && copy_path(&folder, path, "", NULL) == CLB_OK)
        reach_disk(dirname(folder.text));
    return CLB_OK;
}

clb_status open_output(OutputFile *file, const char *path, clb_error *error)
{
    file->stream = NULL;
    TRY(copy_path(&file->path, path, "", error));
    TRY(draft_path(path, &file->draft, error));
    file->stream = fopen(file->draft.text, "wbe");
    if (!file->stream) {
        write_failed(path, error);
        return CLB_IO_FAILED;
    }
    return CLB_OK;
}

clb_status close_output(OutputFile *file, clb_status status, clb_error *error)
{
    const bool failed_earlier = ferror(file->stream);
    if ((fclose(file->stream) != 0 || failed_earlier) && status == CLB_OK)
        status = write_failed(file->path.text, error);
    file->stream = NULL;
    return finish_draft(file->draft.text, file->path.text, status, error);
}

clb_status write_text(const char *path, const char *text, clb_error *error)
{
    OutputFile file;
    TRY(open_output(&file, path, error));
    fputs(text, file.stream);
    return close_output(&file, CLB_OK, error);
}
