#include "mesh/ranges.h"

#include "base/error.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

clb_text clb_range_text(clb_range range)
{
    clb_text where;
    snprintf(where.text, sizeof where.text, "%d %s %d:%d", range.block, clb_side_name(range.side),
             range.first, range.last);
    return where;
}

clb_status range_check(const clb_mesh *mesh, clb_range *range, clb_error *error)
{
    const clb_text where = clb_range_text(*range);
    if (range->block < 1 || range->block > mesh->block_count || (unsigned)range->side >= SIDES)
        return FAIL(error, CLB_BAD_INPUT,
                    "there is no side %s of block %d: the mesh has blocks 1 to %d.",
                    clb_side_name(range->side), range->block, mesh->block_count);
    const int vertices = faces_on(&mesh->blocks[range->block - 1], range->side) + 1;
    const int first = min_int(range->first, range->last), last = max_int(range->first, range->last);
    if (first < 1 || last > vertices)
        return FAIL(error, CLB_BAD_INPUT,
                    "'%s' runs past the end: side %s of block %d has vertices 1:%d.", where.text,
                    side_names[range->side], range->block, vertices);
    if (first == last)
        return FAIL(error, CLB_BAD_INPUT, "'%s' is one vertex, and holds no face.", where.text);
    range->first = first;
    range->last = last;
    return CLB_OK;
}

static const char *after_blanks(const char *text) { return text + strspn(text, " \t"); }

static bool scan_count(const char **text, int *count)
{
    const size_t digits = strspn(*text, "0123456789");
    if (digits == 0 || digits > 9)
        return false;
    *count = (int)strtol(*text, NULL, 10);
    *text = after_blanks(*text + digits);
    return true;
}

static bool scan_side(const char **text, clb_side *side)
{
    USE_C_LOCALE;
    for (*side = CLB_IMIN; *side <= CLB_JMAX; ++*side)
        if (strncasecmp(*text, side_names[*side], strlen(side_names[*side])) == 0) {
            *text = after_blanks(*text + strlen(side_names[*side]));
            return true;
        }
    return false;
}

static bool scan_vertices(const char **text, clb_range *range)
{
    if (!scan_count(text, &range->first) || **text != ':')
        return false;
    *text = after_blanks(*text + 1);
    return scan_count(text, &range->last);
}

static bool ends_range(const char *text) { return !*text || *text == ','; }

clb_status range_parse(const clb_mesh *mesh, const char **text, clb_range *range, clb_error *error)
{
    const char *start = after_blanks(*text), *rest = start;
    *range = (clb_range){0};
    const bool has_side = scan_count(&rest, &range->block) && scan_side(&rest, &range->side);
    if (has_side && ends_range(rest)) {
        const clb_size cells = clb_mesh_size(mesh, range->block);
        range->first = 1;
        range->last = 1 + (axis_of(range->side) == AXIS_I ? cells.j : cells.i);
    } else if (!has_side || !scan_vertices(&rest, range) || !ends_range(rest)) {
        return FAIL(error, CLB_BAD_INPUT,
                    "'%.*s' is not a range. Write the block, the side and, unless it is the whole "
                    "side, the vertices, as in: 1 jmin 39:103, 2 imax",
                    (int)strcspn(start, ","), start);
    }
    *text = after_blanks(rest + (*rest == ','));
    return range_check(mesh, range, error);
}

int clb_mesh_parts(const clb_mesh *mesh, const clb_part **parts)
{
    *parts = mesh->parts;
    return mesh->part_count;
}

clb_status clb_mesh_name_part(clb_mesh *mesh, const char *name, const char *kind, clb_range range,
                              clb_error *error)
{
    if (!name || !*name || strlen(name) >= CLB_NAME_BYTES)
        return FAIL(error, CLB_BAD_INPUT, "a part needs a name of 1 to %d bytes.",
                    CLB_NAME_BYTES - 1);
    TRY(range_check(mesh, &range, error));
    kind = kind ? kind : "";
    clb_part *parts = realloc(mesh->parts, ((size_t)mesh->part_count + 1) * sizeof *parts);
    mesh->parts = parts ? parts : mesh->parts;
    char *texts = parts ? malloc(strlen(name) + strlen(kind) + 2) : NULL;
    if (!texts)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the part %s.", name);
    char *kind_copy = stpcpy(texts, name) + 1;
    stpcpy(kind_copy, kind);
    parts[mesh->part_count++] = (clb_part){texts, kind_copy, range};
    return CLB_OK;
}
