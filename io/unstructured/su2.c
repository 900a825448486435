/* SU2's own format: lists under keywords such as NPOIN=, an item a line. What lies between the
 * lists, or after an item, is ignored, as SU2 does. */
#include "io/unstructured/readers.h"
#include "io/unstructured/scanner.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    Scanner scanner;
    CellList *list;
    int dimensions, markers; /* as claimed; -1 until then */
} Su2;

static void next_item(Scanner *s)
{
    s->stays_on_line = false;
    do
        scan_line(s);
    while (scan_peek(s) == '%');
    s->stays_on_line = true;
}

static void read_points(Su2 *su2)
{
    Scanner *s = &su2->scanner;
    const int count = scan_count(s, 0, "points");
    if (su2->dimensions < 0 || su2->list->points.count > 0)
        scan_fail(s, "NPOIN= must come once, after NDIME=.");
    for (int k = 0; k < count && scan_ok(s); k++) {
        next_item(s);
        double at[3] = {0};
        for (int c = 0; c < su2->dimensions; c++)
            at[c] = scan_real(s, 0);
        SCAN_APPEND(s, su2->list->points, (Vec3){at[0], at[1], at[2]});
    }
}

static void read_elements(Su2 *su2, int group)
{
    static const int vtk_types[SHAPES] = {1, 3, 5, 9, 10, 14, 13, 12};
    Scanner *s = &su2->scanner;
    const int count = scan_count(s, 0, group == NO_GROUP ? "elements" : "elements in a marker");
    for (int k = 0; k < count && scan_ok(s); k++) {
        next_item(s);
        const int type = scan_index(s, 0);
        ElementShape shape = 0;
        while (shape < SHAPES && vtk_types[shape] != type)
            shape++;
        if (shape == SHAPES ||
            shape_facts[shape].dimensions != su2->dimensions - (group != NO_GROUP)) {
            scan_fail(s, "element %d has the type %d, which does not belong here in a %dD mesh.", k,
                      type, su2->dimensions);
            return;
        }
        int nodes[HEX_CORNERS];
        for (int n = 0; n < shape_facts[shape].nodes; n++)
            nodes[n] = scan_index(s, 0);
        SCAN_TRY(s, group == NO_GROUP
                        ? cell_list_add(su2->list, shape, nodes, k, NO_GROUP, s->error)
                        : cell_list_name_face(su2->list, shape, nodes, group, ANY_CELL, s->error));
    }
}

static void read_marker(Su2 *su2)
{
    Scanner *s = &su2->scanner;
    const Word name = scan_line(s);
    while (scan_peek(s) == '%')
        scan_line(s);
    const Word key = scan_word(s);
    if (strcasecmp(key.text, "MARKER_ELEMS") != 0)
        scan_fail_for(s, "MARKER_ELEMS=", key.text);
    scan_expect(s, '=');
    SCAN_TRY(s, cell_list_add_group(su2->list, name.text, "", s->error));
    read_elements(su2, su2->list->groups.count - 1);
}

static void read_entry(Su2 *su2, const char *key)
{
    Scanner *s = &su2->scanner;
    if (strcasecmp(key, "NZONE") == 0 && scan_integer(s, 0) > 1) {
        scan_fail(s, "it has several zones. Save the fluid's zone alone.");
    } else if (strcasecmp(key, "NDIME") == 0) {
        su2->dimensions = scan_index(s, 0);
        if (su2->dimensions != 2 && su2->dimensions != 3)
            scan_fail(s, "NDIME= must be 2 or 3.");
    } else if (strcasecmp(key, "NPOIN") == 0) {
        read_points(su2);
    } else if (strcasecmp(key, "NELEM") == 0) {
        read_elements(su2, NO_GROUP);
    } else if (strcasecmp(key, "NMARK") == 0) {
        su2->markers = scan_count(s, 0, "markers");
    } else if (strcasecmp(key, "MARKER_TAG") == 0) {
        read_marker(su2);
    }
}

clb_status su2_read(const char *path, CellList *list, clb_flavour *flavour, clb_error *error)
{
    Su2 su2 = {.list = list, .dimensions = -1, .markers = -1};
    Scanner *s = &su2.scanner;
    list->noun = "element";
    snprintf(flavour->text, sizeof flavour->text, "SU2");
    scan_open(s, path, error);
    /* Boxes for shape design may follow the markers. */
    while (scan_peek(s) && !(list->points.count > 0 && list->groups.count == su2.markers &&
                             list->cells_of[2].count + list->cells_of[3].count > 0)) {
        const Word key = scan_word(s);
        s->stays_on_line = true;
        if (strchr("-0123456789", *key.text) && s->items)
            scan_fail_for(s, "a keyword", key.text);
        s->stays_on_line = !scan_accept(s, '=');
        if (!s->stays_on_line)
            read_entry(&su2, key.text);
        scan_line(s);
        s->stays_on_line = false;
    }
    if (list->points.count == 0 || list->groups.count < su2.markers) {
        s->items = su2.markers > 0 ? "markers" : NULL, s->claimed = su2.markers;
        scan_fail_for(s, list->points.count ? "MARKER_TAG=" : "the points of an SU2 mesh", "");
    }
    return scan_close(s);
}
