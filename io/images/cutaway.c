/* A 3D mesh as the fluid sees it: the free faces that are turned toward the viewer, so that near
 * walls are cut away. Each pixel notes the face that it shows, and lines go where those differ. */
#include "base/error.h"
#include "io/images/mesh_picture.h"
#include "io/util/patch_views.h"

#include <stdlib.h>

enum { HEIGHT = MOST_HEIGHT + 2 * MARGIN, PIXELS = WIDTH * HEIGHT };

typedef struct {
    double nearness;
    int patch; /* one more than its index, or 0 for none */
    int tile;  /* of the faces between two of the lines that are drawn */
} Sample;

typedef struct {
    const clb_mesh *mesh;
    Vec3 right, up, toward; /* the viewer's axes */
    Point middle;
    double scale, reach; /* patches larger than `reach` do not size the view */
    Canvas canvas;
    Sample *samples;
} Scene;

/* x and y count pixels, and z grows toward the viewer. */
static Vec3 projected(const Scene *scene, Vec3 at)
{
    return (Vec3){WIDTH / 2.0 + scene->scale * (vec3_dot(at, scene->right) - scene->middle.x),
                  HEIGHT / 2.0 - scene->scale * (vec3_dot(at, scene->up) - scene->middle.y),
                  vec3_dot(at, scene->toward)};
}

static double size_of(const clb_mesh *mesh, const clb_patch *patch)
{
    const Bounds bounds = including_patch(empty_bounds(), mesh, patch);
    return vec3_distance(bounds.low, bounds.high);
}

/* Returns the longer side of what is in view, which is not above 0 if nothing is. */
static double frame(Scene *scene)
{
    Box box = empty_box();
    for (int k = 0; k < clb_mesh_patch_count(scene->mesh, CLB_FREE_PATCHES); k++) {
        const clb_patch patch = patch_at(scene->mesh, CLB_FREE_PATCHES, k);
        const Block block = block_of(scene->mesh, patch.block);
        if (size_of(scene->mesh, &patch) <= scene->reach)
            FOR_BOX (vertex, vertices_of(&patch))
                box = including(box, (Point){vec3_dot(*point_at(&block, vertex), scene->right),
                                             vec3_dot(*point_at(&block, vertex), scene->up)});
    }
    const Point size = minus(box.high, box.low);
    scene->middle = midway(box.low, box.high);
    scene->scale = fmin((WIDTH - 2 * MARGIN) / size.x, MOST_HEIGHT / size.y);
    return fmax(size.x, size.y);
}

static Point flat(Vec3 at) { return (Point){at.x, at.y}; }

static void fill_triangle(const Scene *scene, Vec3 a, Vec3 b, Vec3 c, Sample sample, int shade)
{
    const Box box = including(including(including(empty_box(), flat(a)), flat(b)), flat(c));
    const Point ab = minus(flat(b), flat(a)), ac = minus(flat(c), flat(a));
    const double area = cross(ab, ac), slack = 1e-9;
    if (!(box.low.x < WIDTH && box.low.y < HEIGHT && box.high.x >= 0 && box.high.y >= 0))
        return;
    for (int y = (int)fmax(box.low.y, 0); y <= fmin(box.high.y, HEIGHT - 1); y++)
        for (int x = (int)fmax(box.low.x, 0); x <= fmin(box.high.x, WIDTH - 1); x++) {
            const Point offset = minus((Point){x, y}, flat(a));
            const double to_b = cross(offset, ac) / area, to_c = cross(ab, offset) / area;
            Sample *held = &scene->samples[y * WIDTH + x];
            sample.nearness = a.z + to_b * (b.z - a.z) + to_c * (c.z - a.z);
            if (to_b >= -slack && to_c >= -slack && to_b + to_c <= 1 + slack &&
                (!held->patch || sample.nearness > held->nearness))
                *held = sample, scene->canvas.pixels[y * WIDTH + x] = (uint8_t)shade;
        }
}

static void fill_patch(const Scene *scene, int index)
{
    const clb_patch patch = patch_at(scene->mesh, CLB_FREE_PATCHES, index);
    const Block block = block_of(scene->mesh, patch.block);
    const int across = axis_of(patch.side), m = tangent_axis(patch.side, 0),
              n = tangent_axis(patch.side, 1);
    const int most_lines = max_int(12, (int)(80 / sqrt(clb_mesh_blocks(scene->mesh)))), shades = 40;
    FOR_BOX (cell, cells_behind(&block, &patch)) {
        const Index first = index_moved(cell, across, !is_low(patch.side));
        Vec3 corners[4], pixels[4], inward = {0, 0, 0};
        for (int k = 0; k < 4; k++) {
            const Index vertex = index_moved(index_moved(first, m, k % 2), n, k / 2);
            pixels[k] = projected(scene, corners[k] = *point_at(&block, vertex));
            inward = vec3_plus(
                inward,
                vec3_minus(*point_at(&block, index_moved(vertex, across, -outward_of(patch.side))),
                           corners[k]));
        }
        const Vec3 normal = vec3_unit(
            vec3_cross(vec3_minus(corners[3], corners[0]), vec3_minus(corners[2], corners[1])));
        const double facing =
            vec3_dot(normal, scene->toward) * copysign(1, vec3_dot(normal, inward));
        const Sample sample = {0, index + 1,
                               cell.at[m] / (1 + block.cells[m] / most_lines) * most_lines +
                                   cell.at[n] / (1 + block.cells[n] / most_lines)};
        for (int half = 1; half <= 2 && facing > 0; half++)
            fill_triangle(scene, pixels[0], pixels[half], pixels[3], sample,
                          SHADES / 2 - (int)(shades * (1 - facing)));
    }
}

/* Patches are outlined in red against the paper, and in blue where they meet. */
static void draw_lines(Scene *scene)
{
    for (int outlines = 0; outlines < 2; outlines++)
        for (int k = 0; k < 2 * (PIXELS - WIDTH); k++) {
            const Sample *here = scene->samples + k / 2, *next = here + (k % 2 ? WIDTH : 1);
            if (!outlines && here->tile != next->tile)
                scene->canvas.pixels[k / 2] = COLOUR_SOLID;
            if (outlines && here->patch != next->patch)
                canvas_fill(&scene->canvas, k / 2 % WIDTH, k / 2 / WIDTH, 2, 2,
                            here->patch && next->patch ? COLOUR_JOIN : COLOUR_FREE);
        }
}

typedef struct {
    Point sum, nearest; /* of a patch's pixels; the second is the one nearest to their mean */
    int count;
} Spot;

static void draw_labels(Scene *scene, Spot *spots)
{
    const int count = clb_mesh_patch_count(scene->mesh, CLB_FREE_PATCHES), least_pixels = 1500;
    for (int k = 0; k <= count; k++)
        spots[k] = (Spot){.nearest = {INFINITY, INFINITY}};
    for (int pass = 0; pass < 2; pass++)
        for (int y = 0; y < HEIGHT; y++)
            for (int x = 0; x < WIDTH; x++) {
                Spot *spot = &spots[scene->samples[y * WIDTH + x].patch];
                const Point pixel = {x, y}, mean = scaled(1.0 / max_int(spot->count, 1), spot->sum);
                if (pass == 0)
                    spot->sum = plus(spot->sum, pixel), spot->count++;
                else if (norm(minus(pixel, mean)) < norm(minus(spot->nearest, mean)))
                    spot->nearest = pixel;
            }
    Labels labels = {.count = 0};
    for (int axis = 0; axis < INDICES; axis++) {
        const Point origin = {2 * MARGIN, HEIGHT - MARGIN};
        const Point step = scaled(
            1.2 * MARGIN, (Point){vec3_along(scene->right, axis), -vec3_along(scene->up, axis)});
        canvas_line(&scene->canvas, origin, plus(origin, step), 2, COLOUR_INK);
        labels_add(&labels, &scene->canvas, plus(origin, scaled(1.3, step)),
                   (char[]){"xyz"[axis], '\0'}, COLOUR_PAPER);
    }
    for (int k = 0; k < count; k++) {
        const clb_patch patch = patch_at(scene->mesh, CLB_FREE_PATCHES, k);
        if (spots[k + 1].count >= least_pixels)
            labels_add(&labels, &scene->canvas, spots[k + 1].nearest, clb_patch_text(&patch).text,
                       COLOUR_FREE);
    }
}

static void draw_scene(Scene *scene, Spot *spots)
{
    for (int k = 0; k < PIXELS; k++)
        scene->samples[k] = (Sample){0};
    for (int k = 0; k < clb_mesh_patch_count(scene->mesh, CLB_FREE_PATCHES); k++)
        fill_patch(scene, k);
    draw_lines(scene);
    draw_labels(scene, spots);
}

/* A second view shows the patches that would be specks in the first, such as a body's. */
clb_status write_cutaway(const char *path, const clb_mesh *mesh, clb_error *error)
{
    const Vec3 toward = vec3_unit((Vec3){0.6, 0.45, 1}),
               right = vec3_unit(vec3_cross((Vec3){0, 1, 0}, toward));
    Scene whole = {mesh, right, vec3_cross(toward, right), toward, .reach = INFINITY}, near = whole;
    const double size = frame(&whole);
    near.reach = 0.1 * size;
    const double near_size = frame(&near);
    near.scale *= 0.8;
    const int count = near_size > 0 && near_size < 0.25 * size ? 2 : 1;
    Canvas canvas;
    TRY(canvas_create(&canvas, WIDTH, count * HEIGHT, error));
    Sample *samples = calloc(PIXELS, sizeof *samples);
    Spot *spots = calloc((size_t)clb_mesh_patch_count(mesh, CLB_FREE_PATCHES) + 1, sizeof *spots);
    for (int k = 0; k < count && samples && spots; k++) {
        Scene *scene = k ? &near : &whole;
        scene->canvas = (Canvas){WIDTH, HEIGHT, canvas.pixels + (ptrdiff_t)k * PIXELS};
        scene->samples = samples;
        draw_scene(scene, spots);
        canvas_fill(&canvas, 0, k * HEIGHT - 2, WIDTH, 2, COLOUR_INK);
    }
    const clb_status status = samples && spots
                                  ? canvas_save(&canvas, MAP_DIVERGING, path, error)
                                  : FAIL(error, CLB_NO_MEMORY, "no memory for the picture.");
    free(samples);
    free(spots);
    free(canvas.pixels);
    return status;
}
