/* Faces on the sides of blocks, named by the cells behind them. Blocks count from 0 here. */
#ifndef CURVLB_MESH_FACE_PATCH_H
#define CURVLB_MESH_FACE_PATCH_H

#include "base/block.h"

typedef struct {
    int block;
    clb_side side;
    Index cell;
} FaceRef;

typedef struct {
    int block;
    clb_side side;
    IndexBox cells; /* one layer thick */
} FacePatch;

typedef struct {
    FacePatch *all;
    int count;
} FacePatches;

static inline int faces_in(FacePatches patches)
{
    ptrdiff_t faces = 0;
    for (int k = 0; k < patches.count; k++)
        faces += box_count(patches.all[k].cells);
    return (int)faces;
}

static inline FacePatch patch_of_face(FaceRef face)
{
    return (FacePatch){face.block, face.side, box_of_cell(face.cell)};
}

static inline FaceRef first_face_of(FacePatch patch)
{
    return (FaceRef){patch.block, patch.side, patch.cells.begin};
}

static inline bool patch_holds(FacePatch patch, FaceRef face)
{
    return patch.block == face.block && patch.side == face.side &&
           box_holds(patch.cells, face.cell);
}

/* A face's vertex: `corner` is 0 to 3, and its bits step along the side's two tangent axes. */
static inline Index corner_of(FaceRef face, int corner)
{
    const Index first = index_moved(face.cell, axis_of(face.side), !is_low(face.side));
    return index_moved(index_moved(first, tangent_axis(face.side, 0), corner % 2),
                       tangent_axis(face.side, 1), corner / 2);
}

/* Each declares `face`, and takes it through one patch, or through a list of them. */
#define FOR_PATCH(face, patch)                                                                     \
    for (FaceRef(face) = {(patch).block, (patch).side, (patch).cells.begin};                       \
         (face).cell.at[AXIS_I] < (patch).cells.end.at[AXIS_I];                                    \
         (face).cell = box_next((patch).cells, (face).cell))
#define FOR_FACES(face, patches)                                                                   \
    for (int face##_patch = 0; face##_patch < (patches).count; face##_patch++)                     \
        FOR_PATCH (face, (patches).all[face##_patch])

/* How two blocks lie: our axis m is the other block's axis[m], times sign[m]. */
typedef struct {
    int axis[INDICES], sign[INDICES];
} Orientation;

static inline Orientation same_orientation(void)
{
    return (Orientation){{AXIS_I, AXIS_J, AXIS_K}, {1, 1, 1}};
}

/* The ways to turn or mirror a cube. Number 0 leaves it alone. */
enum { ORIENTATIONS = 48 };

static inline Orientation orientation_numbered(int number)
{
    const int first = number / 16, second = (first + 1 + number / 8 % 2) % INDICES;
    return (Orientation){{first, second, INDICES - first - second},
                         {number & 1 ? -1 : 1, number & 2 ? -1 : 1, number & 4 ? -1 : 1}};
}

static inline int orientation_number(Orientation o)
{
    return 16 * o.axis[0] + 8 * (o.axis[1] != (o.axis[0] + 1) % INDICES) + (o.sign[0] < 0) +
           2 * (o.sign[1] < 0) + 4 * (o.sign[2] < 0);
}

/* From the other block back to ours. */
static inline Orientation inverted(Orientation o)
{
    Orientation back = o;
    for (int m = 0; m < INDICES; m++) {
        back.axis[o.axis[m]] = m;
        back.sign[o.axis[m]] = o.sign[m];
    }
    return back;
}

/* From our block to a third, where `second` leads on from the block that `first` leads to. */
static inline Orientation composed(Orientation first, Orientation second)
{
    Orientation both;
    for (int m = 0; m < INDICES; m++) {
        both.axis[m] = second.axis[first.axis[m]];
        both.sign[m] = first.sign[m] * second.sign[first.axis[m]];
    }
    return both;
}

/* In 2D, where our `side` lies against the `other`, whose faces may run the other way. */
static inline Orientation orientation_across(clb_side side, clb_side other, bool reversed)
{
    Orientation across = same_orientation();
    across.axis[axis_of(side)] = axis_of(other);
    across.sign[axis_of(side)] = -outward_of(side) * outward_of(other);
    across.axis[tangent_of(side)] = tangent_of(other);
    across.sign[tangent_of(side)] = reversed ? -1 : 1;
    return across;
}

typedef struct {
    FacePatch a, b;
    Orientation orientation; /* from a's block to b's */
} Join;

/* The face of b that lies against a face of a. */
static inline FaceRef face_across(const Join *join, FaceRef face)
{
    FaceRef other = {.block = join->b.block, .side = join->b.side};
    for (int m = 0; m < INDICES; m++) {
        const int n = join->orientation.axis[m],
                  steps = face.cell.at[m] - join->a.cells.begin.at[m];
        other.cell.at[n] = join->orientation.sign[m] > 0 ? join->b.cells.begin.at[n] + steps
                                                         : join->b.cells.end.at[n] - 1 - steps;
    }
    return other;
}

/* To and from the public API's ranges, which count from 1 and may run backward. */
static inline FacePatch patch_of_range(const Block *block, clb_range range)
{
    FacePatch patch = {range.block - 1, range.side, side_box(block, range.side)};
    patch.cells.begin.at[tangent_axis(range.side, 0)] = min_int(range.first, range.last) - 1;
    patch.cells.end.at[tangent_axis(range.side, 0)] = max_int(range.first, range.last) - 1;
    return patch;
}

/* In 3D this leaves out the second tangent axis. */
static inline clb_range range_of_patch(FacePatch patch)
{
    const int along = tangent_axis(patch.side, 0);
    return (clb_range){patch.block + 1, patch.side, patch.cells.begin.at[along] + 1,
                       patch.cells.end.at[along] + 1};
}

static inline clb_range range_of_face(FaceRef face) { return range_of_patch(patch_of_face(face)); }

#endif
