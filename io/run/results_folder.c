#include "io/run/results_folder.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/fields/flow_csv.h"
#include "io/fields/vtk.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static bool has_stem(const char *name, const char *stem)
{
    const size_t length = strlen(stem);
    return strncmp(name, stem, length) == 0 &&
           (!strcmp(name + length, ".vts") || !strcmp(name + length, ".vtm"));
}

/* -1 unless the name is a frame's. */
static int64_t frame_step(const char *name)
{
    const long long step = strtoll(name + strcspn(name, "0123456789"), NULL, 10);
    char stem[NAME_MAX + 1];
    snprintf(stem, sizeof stem, FRAME_STEM, step);
    return has_stem(name, stem) ? step : -1;
}

/* A wall may have any name, so its file is known by its heading too. */
static bool is_wall_file(const char *folder, const char *name)
{
    const char *extension = strrchr(name, '.');
    if (strncmp(name, WALL_PREFIX, strlen(WALL_PREFIX)) != 0 || !extension ||
        strcmp(extension, ".csv") != 0)
        return false;
    Path path;
    FILE *file =
        join_path(&path, NULL, folder, "%s", name) == CLB_OK ? fopen(path.text, "re") : NULL;
    char heading[128] = "";
    const bool is_ours =
        !file ||
        (fgets(heading, sizeof heading, file) &&
         (strstr(heading, ",x,y,s,length,p,friction,cp,cf") || strstr(heading, WALL_HEADING_3D)));
    if (file)
        fclose(file);
    return is_ours;
}

static bool is_result(const char *folder, const char *name)
{
    static const char *const names[] = {CHECKPOINT_FILE,
                                        SUMMARY_FILE,
                                        CELLS_FILE,
                                        CGNS_FILE,
                                        SERIES_FILE,
                                        FORCES_FILE,
                                        PROBES_FILE,
                                        RESIDUALS_FILE,
                                        RESIDUALS_PICTURE_FILE,
                                        SPEED_PICTURE_FILE,
                                        VORTICITY_PICTURE_FILE,
                                        FLOWS_FILE,
                                        FORCES_PICTURE_FILE,
                                        ANIMATION_FILE,
                                        WALLS_PICTURE_FILE};
    for (int k = 0; k < COUNT(names); k++)
        if (strcmp(name, names[k]) == 0)
            return true;
    return has_stem(name, LAST_FRAME_STEM) || frame_step(name) >= 0 || is_wall_file(folder, name);
}

static bool is_draft(const char *folder, const char *name)
{
    const char *suffix = strrchr(name, '.');
    if (!suffix || strcmp(suffix, DRAFT_SUFFIX) != 0)
        return false;
    char stem[NAME_MAX + 1];
    snprintf(stem, sizeof stem, "%.*s", (int)(suffix - name), name);
    return is_result(folder, stem);
}

typedef clb_status Visitor(const char *folder, const char *name, void *context, clb_error *error);

static clb_status visit_files(const char *folder, Visitor *visit, void *context, clb_error *error)
{
    DIR *listing = opendir(folder);
    if (!listing && (errno == ENOENT || errno == ENOTDIR))
        return CLB_OK;
    if (!listing)
        return FAIL(error, CLB_IO_FAILED, "cannot read the folder '%s': %s.", folder,
                    strerror(errno));
    clb_status status = CLB_OK;
    for (const struct dirent *entry; status == CLB_OK && (entry = readdir(listing));)
        status = visit(folder, entry->d_name, context, error);
    closedir(listing);
    return status;
}

/* Whoever may write to the folder must be able to lock it, whatever its first user's umask. */
static int open_lock_file(const char *folder, const char *path)
{
    const int flags = O_RDWR | O_CLOEXEC | O_NOFOLLOW;
    const int made = open(path, flags | O_CREAT | O_EXCL, 0666);
    struct stat status;
    if (made >= 0 && stat(folder, &status) == 0)
        fchmod(made, (status.st_mode & 0666) | 0600);
    return made >= 0 ? made : open(path, flags);
}

/* Network file systems pass fcntl's locks on to other machines, and not all of them flock's. Both
 * kinds here belong to the descriptor, so they also keep two runs in one process apart. A file
 * system with neither fails in other ways, and is used unlocked. */
static bool is_taken(int descriptor)
{
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (fcntl(descriptor, F_OFD_SETLK, &whole) == 0)
        return false;
    if (errno == EAGAIN || errno == EACCES)
        return true;
    return flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

/* NFS locks only a regular file that is open for writing. The file stays: if it were removed, one
 * run could lock the old one while another locks its successor. */
clb_status lock_folder(const char *folder, int *lock, clb_error *error)
{
    Path path;
    *lock = -1;
    TRY(make_folders(folder, error));
    TRY(join_path(&path, error, folder, LOCK_FILE));
    *lock = open_lock_file(folder, path.text);
    if (*lock < 0 || !is_taken(*lock))
        return CLB_OK;
    close(*lock);
    *lock = -1;
    return FAIL(error, CLB_BAD_INPUT,
                "another run is writing to '%s'. Stop it, or choose another --out.", folder);
}

static clb_status refuse_result(const char *folder, const char *name, void *context,
                                clb_error *error)
{
    (void)context;
    if (!is_result(folder, name))
        return CLB_OK;
    return FAIL(error, CLB_BAD_INPUT,
                "'%s' holds earlier results, such as %s. Add --resume to continue that run or "
                "--overwrite to replace it, or choose another --out.",
                folder, name);
}

clb_status refuse_earlier_results(const char *folder, clb_error *error)
{
    return visit_files(folder, refuse_result, NULL, error);
}

static clb_status refuse_same_file(const char *folder, const char *name, void *context,
                                   clb_error *error)
{
    const struct stat *input = context;
    struct stat result;
    Path path;
    TRY(join_path(&path, error, folder, "%s", name));
    if (stat(path.text, &result) != 0 || result.st_dev != input->st_dev ||
        result.st_ino != input->st_ino || !(is_result(folder, name) || is_draft(folder, name)))
        return CLB_OK;
    return FAIL(error, CLB_BAD_INPUT,
                "this run reads '%s', and would replace it with its own results. Copy that file "
                "out of the folder, or choose another --out.",
                path.text);
}

clb_status refuse_result_as_input(const char *folder, const char *path, clb_error *error)
{
    struct stat input;
    return stat(path, &input) == 0 ? visit_files(folder, refuse_same_file, &input, error) : CLB_OK;
}

static clb_status move_file(const char *folder, const char *name, int length, const char *aside,
                            clb_error *error)
{
    Path from, to;
    TRY(join_path(&from, error, folder, "%.*s", length, name));
    TRY(join_path(&to, error, aside, "%.*s", length, name));
    /* With a second name for the checkpoint, a run that is killed now can still be resumed. */
    if ((strcmp(name, CHECKPOINT_FILE) == 0 && link(from.text, to.text) == 0) ||
        rename(from.text, to.text) == 0 || errno == ENOENT)
        return CLB_OK;
    return FAIL(error, CLB_IO_FAILED, "cannot move '%s' to '%s': %s.", from.text, to.text,
                strerror(errno));
}

static clb_status move_result(const char *folder, const char *name, void *aside, clb_error *error)
{
    if (!is_result(folder, name))
        return CLB_OK;
    const char *extension = strrchr(name, '.');
    if (extension && strcmp(extension, ".vtm") == 0)
        TRY(move_file(folder, name, (int)(extension - name), aside, error));
    return move_file(folder, name, (int)strlen(name), aside, error);
}

clb_status set_results_aside(const char *folder, Path *aside, clb_error *error)
{
    int number = 0;
    do
        TRY(join_path(aside, error, folder, "earlier-%d", ++number));
    while (file_exists(aside->text));
    TRY(make_folders(aside->text, error));
    return visit_files(folder, move_result, aside->text, error);
}

static clb_status remove_file(const char *folder, const char *name, clb_error *error)
{
    Path path;
    TRY(join_path(&path, error, folder, "%s", name));
    if (unlink(path.text) != 0)
        return FAIL(error, CLB_IO_FAILED, "cannot remove '%s': %s.", path.text, strerror(errno));
    return CLB_OK;
}

static clb_status remove_block(const char *folder, const char *name, void *context,
                               clb_error *error)
{
    (void)context;
    const int number = (int)strtol(name + strcspn(name, "0123456789"), NULL, 10);
    char block[NAME_MAX + 1], wall[NAME_MAX + 1];
    snprintf(block, sizeof block, BLOCK_FILE, number);
    snprintf(wall, sizeof wall, WALL_FILE, number);
    return !strcmp(name, block) || !strcmp(name, wall) ||
                   vtk_is_later_piece(name, &(int){0}, &(int){0})
               ? remove_file(folder, name, error)
               : CLB_OK;
}

/* `context` is the last step to keep, or NULL to keep nothing. */
static clb_status remove_result(const char *folder, const char *name, void *context,
                                clb_error *error)
{
    const int64_t *last_kept = context;
    if (!is_draft(folder, name) && strcmp(name, SUMMARY_FILE) != 0 &&
        !(last_kept ? frame_step(name) > *last_kept : is_result(folder, name)))
        return CLB_OK;
    TRY(remove_file(folder, name, error));
    const char *extension = strrchr(name, '.');
    if (!extension || strcmp(extension, ".vtm") != 0)
        return CLB_OK;
    Path blocks;
    TRY(join_path(&blocks, error, folder, "%.*s", (int)(extension - name), name));
    TRY(visit_files(blocks.text, remove_block, NULL, error));
    rmdir(blocks.text); /* which fails if it holds anything else */
    return CLB_OK;
}

clb_status remove_results(const char *folder, clb_error *error)
{
    return visit_files(folder, remove_result, NULL, error);
}

clb_status remove_unfinished(const char *folder, int64_t step, clb_error *error)
{
    return visit_files(folder, remove_result, &step, error);
}

typedef struct {
    Frame *frames;
    int count, capacity;
    const clb_solver *solver;
    int64_t end; /* frames from this step on are left out */
} FrameList;

static clb_status add_frame(FrameList *list, const char *name, double time, clb_error *error)
{
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 16;
        Frame *grown = realloc(list->frames, (size_t)list->capacity * sizeof *grown);
        if (!grown)
            return FAIL(error, CLB_NO_MEMORY, "no memory to list the VTK files.");
        list->frames = grown;
    }
    Frame *frame = &list->frames[list->count++];
    frame->time = time;
    snprintf(frame->file, sizeof frame->file, "%.39s", name);
    return CLB_OK;
}

static clb_status list_frame(const char *folder, const char *name, void *context, clb_error *error)
{
    FrameList *list = context;
    const int64_t step = frame_step(name);
    if (step < 0 || step >= list->end)
        return CLB_OK;
    const double time = clb_solver_method(list->solver)->has_uneven_steps
                            ? time_of_vtk(folder, name)
                            : (double)step * clb_solver_info(list->solver)->dt;
    return isnan(time) ? CLB_OK : add_frame(list, name, time, error);
}

static int by_time(const void *a, const void *b)
{
    const Frame *first = a, *second = b;
    return (first->time > second->time) - (first->time < second->time);
}

clb_status write_series(const char *folder, const char *extension, const clb_solver *solver,
                        bool ended, clb_error *error)
{
    Path path;
    TRY(join_path(&path, error, folder, SERIES_FILE));
    const clb_info *info = clb_solver_info(solver);
    FrameList list = {.solver = solver, .end = info->steps + !ended};
    clb_status status = visit_files(folder, list_frame, &list, error);
    char last[16];
    snprintf(last, sizeof last, LAST_FRAME_STEM ".%s", extension);
    if (status == CLB_OK && ended)
        status = add_frame(&list, last, info->time, error);
    if (status == CLB_OK && list.count > 0) {
        qsort(list.frames, (size_t)list.count, sizeof *list.frames, by_time);
        status = write_pvd(path.text, list.frames, list.count, error);
    }
    free(list.frames);
    return status;
}
