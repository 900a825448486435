/* How indices carry on across a join, and patches of faces that are all alike. */
#ifndef CURVLB_MESH_CROSSING_H
#define CURVLB_MESH_CROSSING_H

#include "mesh/domain.h"

/* Our ghost `here` is the cell `there` of another block. */
typedef struct {
    int block, motion;
    Orientation orientation;
    Index here, there;
} Crossing;

/* Of a joined face. */
static inline Crossing crossing_at(const Domain *domain, FaceRef at)
{
    const Face *face = face_at(domain, at);
    return (Crossing){face->block, face->motion, face_orientation(domain, at.side, face),
                      index_moved(at.cell, axis_of(at.side), outward_of(at.side)),
                      partner_of(domain, face).cell};
}

static inline Index cell_across(const Crossing *crossing, Index cell)
{
    Index other = crossing->there;
    for (int m = 0; m < INDICES; m++)
        other.at[crossing->orientation.axis[m]] +=
            crossing->orientation.sign[m] * (cell.at[m] - crossing->here.at[m]);
    return other;
}

static inline Index vertex_across(const Crossing *crossing, Index vertex)
{
    for (int m = 0; m < INDICES; m++)
        vertex.at[m] -= crossing->orientation.sign[m] < 0;
    return cell_across(crossing, vertex);
}

/* Whether two faces of one side have the same boundary, or belong to one join. */
bool faces_are_alike(const Domain *domain, FaceRef a, FaceRef b);

/* Finds the first face of a patch that is unlike its first. False if there is none. */
bool first_unlike(const Domain *domain, FacePatch patch, FaceRef *found);

/* A rectangle of faces that pass a test, grown from `first` toward higher indices. */
typedef bool FaceTest(const void *context, FaceRef face);
FacePatch patch_grown(const Domain *domain, FaceRef first, FaceTest *test, const void *context);

/* Rectangles of like faces, in the order of the faces. They cover those that are not joined, or
 * else the earlier half of each join. False without memory; the caller frees the list even then. */
bool domain_list_patches(const Domain *domain, bool joined, FacePatches *patches);

#endif
