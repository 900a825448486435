#include "mesh/quality.h"

static void note(Extreme *extreme, double value, int i, int j)
{
    if (value > extreme->value)
        *extreme = (Extreme){value, i, j};
}

/* The steps across a cell, between the middles of opposite edges. */
static void steps_of(const clb_mesh *mesh, int i, int j, Point step[AXES])
{
    const Point *low = vertex_at(mesh, i, j), *high = vertex_at(mesh, i + 1, j);
    step[AXIS_I] = minus(midway(high[0], high[1]), midway(low[0], low[1]));
    step[AXIS_J] = minus(midway(low[1], high[1]), midway(low[0], high[0]));
}

static bool is_folded(const clb_mesh *mesh, int i, int j, double hand)
{
    const Point *low = vertex_at(mesh, i, j), *high = vertex_at(mesh, i + 1, j);
    const Point corner[4] = {low[0], high[0], high[1], low[1]};
    for (int k = 0; k < 4; k++) {
        const Point next = minus(corner[(k + 1) % 4], corner[k]);
        if (!(hand * cross(next, minus(corner[(k + 3) % 4], corner[k])) > 0))
            return true;
    }
    return false;
}

/* 1 if most cells are right-handed, else -1. */
static double hand_of(const clb_mesh *mesh)
{
    int64_t votes = 0;
    for (int i = 0; i < mesh->cells[AXIS_I]; i++)
        for (int j = 0; j < mesh->cells[AXIS_J]; j++) {
            Point step[AXES];
            steps_of(mesh, i, j, step);
            votes += cross(step[AXIS_I], step[AXIS_J]) < 0 ? -1 : 1;
        }
    return votes < 0 ? -1 : 1;
}

/* Ratios are noted as squares and angles as cosines, which order the same and cost less. */
static void note_pair(MeshQuality *quality, Point step, Point next, int i, int j)
{
    const double a = dot(step, step), b = dot(next, next);
    note(&quality->growth, a > b ? a / b : b / a, i, j);
    note(&quality->bend_degrees, 1 - dot(step, next) / sqrt(a * b), i, j);
}

static void note_cell(MeshQuality *quality, const clb_mesh *mesh, const bool seam[AXES], int i,
                      int j)
{
    Point step[AXES], next[AXES];
    steps_of(mesh, i, j, step);
    const double area = fabs(cross(step[AXIS_I], step[AXIS_J]));
    const double a = dot(step[AXIS_I], step[AXIS_I]), b = dot(step[AXIS_J], step[AXIS_J]);
    const double overlap = dot(step[AXIS_I], step[AXIS_J]);
    note(&quality->largest_area, area, i, j);
    note(&quality->smallest_area, -area, i, j);
    const double sine_squared = overlap * overlap / (a * b), aspect_squared = a > b ? a / b : b / a;
    note(&quality->skew_degrees, sine_squared, i, j);
    note(&quality->aspect, aspect_squared, i, j);
    note(&quality->long_skew, sine_squared / (4 / aspect_squared + 0.18), i, j);
    if (i + 1 < mesh->cells[AXIS_I] || seam[AXIS_I]) {
        steps_of(mesh, i + 1 < mesh->cells[AXIS_I] ? i + 1 : 0, j, next);
        note_pair(quality, step[AXIS_I], next[AXIS_I], i, j);
    }
    if (j + 1 < mesh->cells[AXIS_J] || seam[AXIS_J]) {
        steps_of(mesh, i, j + 1 < mesh->cells[AXIS_J] ? j + 1 : 0, next);
        note_pair(quality, step[AXIS_J], next[AXIS_J], i, j);
    }
}

MeshQuality quality_measure(const clb_mesh *mesh)
{
    const double hand = hand_of(mesh);
    const bool seam[AXES] = {mesh_has_seam(mesh, AXIS_I), mesh_has_seam(mesh, AXIS_J)};
    MeshQuality quality = {.smallest_area.value = -INFINITY,
                           .aspect.value = 1,
                           .growth.value = 1,
                           .right_handed = hand > 0};
    for (int i = 0; i < mesh->cells[AXIS_I]; i++)
        for (int j = 0; j < mesh->cells[AXIS_J]; j++) {
            note_cell(&quality, mesh, seam, i, j);
            if (is_folded(mesh, i, j, hand) && quality.folded++ == 0) {
                quality.folded_i = i;
                quality.folded_j = j;
            }
        }
    const double degrees = 180 / M_PI;
    quality.smallest_area.value = -quality.smallest_area.value;
    quality.aspect.value = sqrt(quality.aspect.value);
    quality.growth.value = sqrt(quality.growth.value);
    quality.skew_degrees.value = degrees * asin(fmin(1, sqrt(quality.skew_degrees.value)));
    quality.bend_degrees.value = degrees * acos(fmax(-1, 1 - quality.bend_degrees.value));
    return quality;
}
