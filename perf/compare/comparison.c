#include "perf/compare/comparison.h"

#include "base/error.h"
#include "curvlb_io.h"
#include "io/util/files.h"

#include <stdlib.h>
#include <string.h>

#define KERNEL_KEYS                                                                                \
    .keys = {"case",   "scheme", "lattice", "geometry", "precision",                               \
             "damped", "forced", "size",    "blocks",   "variant"},                                \
    .swept = {"threads", "isa", "depth", "tile"},                                                  \
    .facts = {"cpu", "isa", "threads", "ranks", "compiler", "flags", "version", "date"}

static const Subject subjects[] = {
    {"bench.csv", KERNEL_KEYS, .values = {{"mlups", "MLUPS", "%.1f"}}},
    {"roofline.csv", KERNEL_KEYS,
     .values = {{"best_mlups", "MLUPS", "%.1f"}, {"roof_percent", "share", "%.0f%%"}},
     .limit = "roof_mlups"},
    {"polar.csv", .keys = {"angle"}, .swept = {"airfoil", "reynolds"},
     .facts = {"airfoil", "reynolds", "turbulence", "method", "cells"},
     .values = {{"cl", NULL, "%.4f"}, {"cd", NULL, "%.5f"}, {"cm", NULL, "%.4f"}},
     .is_polar = true},
};

static bool is(const char *text, const char *word) { return strcmp(text, word) == 0; }

static Label size_in(const Sheet *sheet, int row)
{
    const char *depth =
        sheet_number(sheet, row, "cells_k") > 1 ? sheet_text(sheet, row, "cells_k") : "";
    Label label;
    if (*sheet_text(sheet, row, "case"))
        snprintf(label.text, sizeof label.text, "%s cells", sheet_text(sheet, row, "cells"));
    else
        snprintf(label.text, sizeof label.text, "%sx%s%s%s", sheet_text(sheet, row, "cells_i"),
                 sheet_text(sheet, row, "cells_j"), *depth ? "x" : "", depth);
    return label;
}

Label run_text(const Run *run, int row, const char *key)
{
    const Sheet *sheet = &run->sheet;
    const char *text = sheet_text(sheet, row, key);
    const double number = sheet_number(sheet, row, key);
    Label label;
    if (is(key, "size"))
        label = size_in(sheet, row);
    else if (is(key, "variant") && is(sheet_text(sheet, row, "automatic"), "true"))
        label = (Label){"auto"};
    else if (!*text && (is(key, "damped") || is(key, "forced") || is(key, "blocks")))
        label = is(key, "blocks") ? (Label){"1"} : (Label){"false"};
    else if (isfinite(number))
        snprintf(label.text, sizeof label.text, "%.10g", number + 0.0);
    else
        snprintf(label.text, sizeof label.text, "%s", text);
    return label;
}

Label match_text(const Comparison *comparison, const Match *match, const char *key)
{
    int run = 0;
    while (match->rows[run] < 0)
        run++;
    return run_text(&comparison->runs[run], match->rows[run], key);
}

double match_number(const Comparison *comparison, const Match *match, int run, const char *key)
{
    const Sheet *sheet = &comparison->runs[run].sheet;
    const int row = match->rows[run];
    if (row < 0 || is(sheet_text(sheet, row, "pass"), "false"))
        return NAN;
    const char *status = sheet_text(sheet, row, "status");
    const bool converged = is(status, clb_ending_name(CLB_ENDED_STEADY)) ||
                           is(status, clb_ending_name(CLB_ENDED_PERIODIC));
    return converged || !comparison->subject->is_polar ? sheet_number(sheet, row, key) : NAN;
}

static bool key_varies(const Comparison *comparison, const char *key)
{
    const Label first = match_text(comparison, comparison->matches, key);
    for (int k = 1; k < comparison->match_count; k++)
        if (!is(first.text, match_text(comparison, &comparison->matches[k], key).text))
            return true;
    return false;
}

Label match_label(const Comparison *comparison, const Match *match, bool by_varying)
{
    clb_error words = {""};
    for (int k = 0; k < comparison->key_count; k++) {
        const char *key = comparison->keys[k];
        const Label value = match_text(comparison, match, key);
        if (!*value.text || is(value.text, "false") || (is(key, "blocks") && is(value.text, "1")) ||
            comparison->varies[k] != by_varying)
            continue;
        const bool is_number = !value.text[strspn(value.text, "0123456789.-+e")];
        const bool is_flag = is(value.text, "true");
        error_explain(&words, "%s%s%s%s%s", words.message, *words.message ? ", " : "",
                      is_number || is_flag ? key : "", is_number ? " " : "",
                      is_flag ? "" : value.text);
    }
    Label label;
    snprintf(label.text, sizeof label.text, "%.*s", (int)sizeof label.text - 1, words.message);
    return label;
}

/* A hash of a row's keys, so that thousands of rows can be matched pair by pair. */
static uint64_t identity_of(const Comparison *comparison, const Run *run, int row)
{
    uint64_t hash = 14695981039346656037U;
    for (int k = 0; k < comparison->key_count; k++) {
        const Label value = run_text(run, row, comparison->keys[k]);
        for (size_t n = 0; n <= strlen(value.text); n++)
            hash = (hash ^ (unsigned char)value.text[n]) * 1099511628211U;
    }
    return hash;
}

/* The rows of all runs that no earlier row of the same run equals. */
static int distinct_rows(const Comparison *comparison, uint64_t *identities)
{
    int count = 0;
    for (const Run *run = comparison->runs; run < comparison->runs + comparison->run_count; run++)
        for (int row = 0; row < run->sheet.rows; row++) {
            identities[row] = identity_of(comparison, run, row);
            int first = 0;
            while (identities[first] != identities[row])
                first++;
            count += first == row;
        }
    return count;
}

/* Machines differ in their threads and instruction sets, and polars in their airfoils. That is what
 * is being compared, unless a run itself has several. */
static void choose_keys(Comparison *comparison, uint64_t *scratch)
{
    for (const char *const *key = comparison->subject->keys; *key; key++)
        comparison->keys[comparison->key_count++] = *key;
    for (const char *const *key = comparison->subject->swept; *key; key++) {
        const int without = distinct_rows(comparison, scratch);
        comparison->keys[comparison->key_count++] = *key;
        comparison->key_count -= distinct_rows(comparison, scratch) == without;
    }
}

static void match_rows(Comparison *comparison, uint64_t *identities)
{
    Match *matches = comparison->matches;
    for (int run = 0; run < comparison->run_count; run++)
        for (int row = 0; row < comparison->runs[run].sheet.rows; row++) {
            const uint64_t identity = identity_of(comparison, &comparison->runs[run], row);
            int k = 0;
            while (k < comparison->match_count &&
                   (identities[k] != identity || matches[k].rows[run] >= 0))
                k++;
            if (k == comparison->match_count) {
                memset(&matches[comparison->match_count++], -1, sizeof *matches);
                identities[k] = identity;
            } else {
                comparison->shared_count++;
            }
            matches[k].rows[run] = row;
        }
}

static bool holds(const char *folder, const Subject *subject)
{
    Path path;
    return join_path(&path, NULL, folder, "%s", subject->file) == CLB_OK && file_exists(path.text);
}

/* The first that all of these folders hold, or NULL. */
static const Subject *shared_subject(char *const *folders, int count)
{
    for (const Subject *subject = subjects; subject < subjects + COUNT(subjects); subject++) {
        int holders = 0;
        while (holders < count && holds(folders[holders], subject))
            holders++;
        if (holders == count)
            return subject;
    }
    return NULL;
}

static clb_status find_subject(char *const *folders, int count, const Subject **subject,
                               clb_error *error)
{
    *subject = subjects;
    for (int k = 0; k < count; k++) {
        const Subject *own = shared_subject(folders + k, 1);
        const Subject *shared = shared_subject(folders, k + 1);
        if (!own)
            return FAIL(error, CLB_BAD_INPUT,
                        "'%s' is not a folder with bench.csv, roofline.csv or polar.csv. Those "
                        "commands write them with --out.",
                        folders[k]);
        if (!shared)
            return FAIL(error, CLB_BAD_INPUT,
                        "'%s' holds %s, but '%s' holds %s. Compare like with like.", folders[0],
                        (*subject)->file, folders[k], own->file);
        *subject = shared;
    }
    return CLB_OK;
}

static clb_status read_run(const Subject *subject, Run *run, clb_error *error)
{
    enum { MOST_ROWS = 20000 };
    Path path;
    TRY(join_path(&path, error, run->folder, "%s", subject->file));
    TRY(sheet_read(path.text, &run->sheet, error));
    const char *needed[] = {subject->values->key, subject->is_polar ? "angle" : "variant"};
    for (int k = 0; k < COUNT(needed); k++)
        if (!*sheet_text(&run->sheet, -1, needed[k]))
            return FAIL(error, CLB_BAD_INPUT, "%s has no column '%s'.", path.text, needed[k]);
    return run->sheet.rows <= MOST_ROWS
               ? CLB_OK
               : FAIL(error, CLB_BAD_INPUT, "%s has over %d rows.", path.text, MOST_ROWS);
}

clb_status comparison_read(char *const *folders, int count, Comparison *comparison,
                           clb_error *error)
{
    *comparison = (Comparison){.run_count = count};
    TRY(find_subject(folders, count, &comparison->subject, error));
    size_t rows = 1;
    for (int k = 0; k < count; k++) {
        comparison->runs[k].folder = folders[k];
        TRY(read_run(comparison->subject, &comparison->runs[k], error));
        rows += (size_t)comparison->runs[k].sheet.rows;
    }
    uint64_t *identities = calloc(rows, sizeof *identities);
    comparison->matches = calloc(rows, sizeof *comparison->matches);
    const bool has_room = identities && comparison->matches;
    if (has_room) {
        choose_keys(comparison, identities);
        match_rows(comparison, identities);
        for (int k = 0; k < comparison->key_count; k++)
            comparison->varies[k] = key_varies(comparison, comparison->keys[k]);
    }
    free(identities);
    return has_room ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "out of memory.");
}

void comparison_free(Comparison *comparison)
{
    for (int k = 0; k < comparison->run_count; k++)
        sheet_free(&comparison->runs[k].sheet);
    free(comparison->matches);
}
