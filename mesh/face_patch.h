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

/* Where our `side` lies against the `other`, whose faces may run the other way. */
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
    patch.cells.begin.at[tangent_of(range.side)] = min_int(range.first, range.last) - 1;
    patch.cells.end.at[tangent_of(range.side)] = max_int(range.first, range.last) - 1;
    return patch;
}

static inline clb_range range_of_face(FaceRef face)
{
    const int along = face.cell.at[tangent_of(face.side)];
    return (clb_range){face.block + 1, face.side, along + 1, along + 2};
}

#endif
