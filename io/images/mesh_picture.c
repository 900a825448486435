/* A mesh, with its blocks, joins and free ranges labelled. */
#include "io/images/mesh_picture.h"
#include "base/error.h"
#include "curvlb_io.h"
#include "io/util/mesh_views.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Canvas canvas;
    Box window;
    double scale;
    Labels labels;
} Panel;

static Point pixel_of(const Panel *panel, Point at)
{
    const Point offset =
        scaled(panel->scale, minus(at, midway(panel->window.low, panel->window.high)));
    return (Point){WIDTH / 2.0 + offset.x, panel->canvas.height / 2.0 - offset.y};
}

static void draw_line_of(Panel *panel, const Block *block, int axis, int across, int first,
                         int last, int weight, int colour)
{
    for (int k = first; k < last; k++)
        canvas_line(&panel->canvas, pixel_of(panel, vertex_on(block, axis, across, k)),
                    pixel_of(panel, vertex_on(block, axis, across, k + 1)), weight, colour);
}

bool labels_add(Labels *labels, Canvas *canvas, Point middle, const char *text, int colour)
{
    const Point size = {LETTER_WIDTH * (double)strlen(text) + 6, LETTER_HEIGHT + 4};
    if (!(middle.x >= 0 && middle.x < WIDTH && middle.y >= 0 && middle.y < canvas->height) ||
        labels->count == MOST_LABELS)
        return false;
    const Point low = {fmin(fmax(middle.x - size.x / 2, 1), WIDTH - size.x - 1),
                       middle.y - size.y / 2},
                high = plus(low, size);
    for (const Box *other = labels->all; other < labels->all + labels->count; other++)
        if (low.x < other->high.x && other->low.x < high.x && low.y < other->high.y &&
            other->low.y < high.y)
            return false;
    labels->all[labels->count++] = (Box){low, high};
    canvas_fill(canvas, (int)low.x - 1, (int)low.y - 1, (int)size.x + 2, (int)size.y + 2, colour);
    canvas_fill(canvas, (int)low.x, (int)low.y, (int)size.x, (int)size.y, COLOUR_PAPER);
    canvas_text(canvas, (int)low.x + 4, (int)low.y + 3, text);
    return true;
}

static bool add_label(Panel *panel, Point at, const char *text, int colour)
{
    return labels_add(&panel->labels, &panel->canvas, pixel_of(panel, at), text, colour);
}

static void mark_range(Panel *panel, const clb_mesh *mesh, clb_range range, const char *label,
                       int colour)
{
    static const double places[] = {0.5, 0.25, 0.75, 0.1, 0.9};
    const Block block = block_of(mesh, range.block);
    const int axis = axis_of(range.side);
    if (!label)
        draw_line_of(panel, &block, axis, is_low(range.side) ? 0 : block.cells[axis],
                     range.first - 1, range.last - 1, 3, colour);
    for (int k = 0; label && k < COUNT(places); k++)
        if (add_label(
                panel,
                vertex_by_side(&block, range.side,
                               range.first - 1 + (int)(places[k] * (range.last - range.first)), 0),
                label, colour))
            return;
}

static void draw_panel(Panel *panel, const clb_mesh *mesh)
{
    const int lines = max_int(8, (int)(130 / sqrt(clb_mesh_blocks(mesh))));
    for (int number = 1; number <= clb_mesh_blocks(mesh); number++) {
        const Block block = block_of(mesh, number);
        for (int axis = 0; axis < AXES; axis++)
            for (int across = 0; across < block.cells[axis];
                 across += 1 + block.cells[axis] / lines)
                draw_line_of(panel, &block, axis, across, 0, block.cells[1 - axis], 1,
                             COLOUR_SOLID);
    }
    const clb_join *joins = NULL;
    const clb_range *free_ranges = NULL;
    char label[CLB_NAME_BYTES];
    for (int labels = 0; labels < 2; labels++) {
        for (int k = 0; k < clb_mesh_free_ranges(mesh, &free_ranges); k++) {
            const clb_text where = clb_range_text(free_ranges[k]);
            mark_range(panel, mesh, free_ranges[k], labels ? where.text : NULL, COLOUR_FREE);
        }
        for (int number = 1; labels && number <= clb_mesh_blocks(mesh); number++) {
            const Block block = block_of(mesh, number);
            snprintf(label, sizeof label, "block %d", number);
            add_label(panel, *vertex_at(&block, block.cells[AXIS_I] / 2, block.cells[AXIS_J] / 2),
                      label, COLOUR_INK);
        }
        for (int k = 0; k < clb_mesh_joins(mesh, &joins); k++) {
            snprintf(label, sizeof label, "join %d", k + 1);
            mark_range(panel, mesh, joins[k].a, labels ? label : NULL, COLOUR_JOIN);
        }
    }
}

static double longer_side(Box box) { return fmax(box.high.x - box.low.x, box.high.y - box.low.y); }

/* Round the free ranges that would be specks in the whole mesh; empty if there are none. */
static Box close_up_of(const clb_mesh *mesh, Box whole)
{
    const clb_range *ranges = NULL;
    Box specks = empty_box();
    for (int k = 0; k < clb_mesh_free_ranges(mesh, &ranges); k++) {
        const Box box = including_range(empty_box(), mesh, ranges[k]);
        if (longer_side(box) < 0.08 * longer_side(whole))
            specks = including(including(specks, box.low), box.high);
    }
    const double size = longer_side(specks);
    const Point margin = {0.4 * size, 0.3 * size};
    return size > 0 && size < 0.2 * longer_side(whole)
               ? (Box){minus(specks.low, margin), plus(specks.high, margin)}
               : empty_box();
}

clb_status clb_write_mesh_picture(const char *path, const clb_mesh *mesh, clb_error *error)
{
    USE_C_LOCALE;
    if (clb_mesh_team(mesh))
        return FAIL(error, CLB_BAD_INPUT, "a mesh that ranks share cannot be drawn.");
    if (clb_mesh_dimensions(mesh) == INDICES)
        return write_cutaway(path, mesh, error);
    const Box whole = mesh_box(mesh), windows[] = {whole, close_up_of(mesh, whole)};
    Panel panels[COUNT(windows)] = {0};
    int height = 0, count = 0;
    for (; count < COUNT(windows) && longer_side(windows[count]) > 0; count++) {
        const Point size = minus(windows[count].high, windows[count].low);
        panels[count].window = windows[count];
        panels[count].scale = fmin((WIDTH - 2 * MARGIN) / size.x, MOST_HEIGHT / size.y);
        height += panels[count].canvas.height = (int)(panels[count].scale * size.y) + 2 * MARGIN;
    }
    Canvas canvas;
    TRY(canvas_create(&canvas, WIDTH, max_int(height, 1), error));
    for (int k = 0, top = 0; k < count; top += panels[k++].canvas.height) {
        panels[k].canvas.width = WIDTH;
        panels[k].canvas.pixels = canvas.pixels + (ptrdiff_t)top * WIDTH;
        draw_panel(&panels[k], mesh);
        canvas_fill(&canvas, 0, top - 2, WIDTH, 2, COLOUR_INK);
    }
    const clb_status status = canvas_save(&canvas, MAP_DIVERGING, path, error);
    free(canvas.pixels);
    return status;
}
