#include "io/unstructured/foam_file.h"

#include "io/util/files.h"

#include <string.h>

bool foam_entry(FoamFile *file, Word *key, Word *value)
{
    Scanner *s = &file->scanner;
    while (scan_accept(s, ';'))
        continue;
    if (scan_accept(s, '}'))
        return false;
    *key = scan_word(s);
    Word word = *value = scan_word(s);
    for (int depth = 0; scan_ok(s); word = scan_word(s)) {
        depth += (*word.text == '{') - (*word.text == '}');
        if (depth == 0 && (*word.text == ';' || (*word.text == '}' && *value->text == '{')))
            break;
        if (depth < 0 || (!*word.text && !scan_peek(s)))
            scan_fail_for(s, "';'", word.text);
    }
    return scan_ok(s);
}

static void read_header(FoamFile *file)
{
    Scanner *s = &file->scanner;
    Word key = scan_word(s), value, arch = {""};
    if (strcmp(key.text, "FoamFile") != 0)
        scan_fail_for(s, "OpenFOAM's header", key.text);
    scan_expect(s, '{');
    bool is_binary = false;
    while (foam_entry(file, &key, &value)) {
        is_binary |= strcmp(key.text, "format") == 0 && strcmp(value.text, "binary") == 0;
        file->is_compact |= strcmp(key.text, "class") == 0 && strstr(value.text, "Compact");
        if (strcmp(key.text, "arch") == 0)
            arch = value;
    }
    if (!is_binary)
        return;
    s->is_binary = true;
    s->is_swapped = strstr(arch.text, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "LSB" : "MSB");
    file->label_bytes = strstr(arch.text, "label=64") ? 8 : 4;
    file->scalar_bytes = strstr(arch.text, "scalar=32") ? 4 : 8;
}

void foam_open(FoamFile *file, const char *folder, const char *name, clb_error *error)
{
    Path plain, packed;
    *file = (FoamFile){.name = name, .scanner = {.error = error}};
    SCAN_TRY(&file->scanner, join_path(&plain, error, folder, "%s", name));
    SCAN_TRY(&file->scanner, join_path(&packed, error, folder, "%s.gz", name));
    if (!scan_ok(&file->scanner))
        return;
    file->is_gzipped = !file_exists(plain.text) && file_exists(packed.text);
    scan_open(&file->scanner, file->is_gzipped ? packed.text : plain.text, error);
    file->scanner.has_c_comments = true;
    read_header(file);
}

clb_status foam_close(FoamFile *file)
{
    clb_error *error = file->scanner.error;
    const clb_status status = scan_close(&file->scanner);
    if (status == CLB_OK || !error)
        return status;
    return FAIL(error, status, "%s%s: %s", file->name, file->is_gzipped ? ".gz" : "",
                error->message);
}

FoamList foam_list(FoamFile *file, const char *items)
{
    Scanner *s = &file->scanner;
    FoamList list = {.count = -1};
    if (s->is_binary || scan_peek(s) != '(')
        list.count = items ? scan_count(s, 0, items) : scan_index(s, 0);
    list.is_uniform = list.count >= 0 && scan_accept(s, '{');
    list.is_bare = list.count == 0 && !list.is_uniform && scan_peek(s) != '(';
    if (!list.is_uniform && !list.is_bare)
        scan_expect(s, '(');
    return list;
}

bool foam_has_item(FoamFile *file, FoamList *list)
{
    Scanner *s = &file->scanner;
    if (scan_ok(s) && (list->count < 0 ? scan_peek(s) != ')' : list->done < list->count)) {
        list->done++;
        return true;
    }
    if (!list->is_bare)
        scan_expect(s, list->is_uniform ? '}' : ')');
    return false;
}

int foam_label(FoamFile *file, FoamList *list)
{
    if (!list->is_uniform || list->done == 1)
        list->label = scan_index(&file->scanner, list->is_uniform ? 0 : file->label_bytes);
    return list->label;
}
