/* Ranks share out rows of i. A block that is too short that way has its indices permuted in the
 * solver's domain, so that it is cut along a longer one. Users see only the indices as given. */
#ifndef CURVLB_MESH_SPACE_TURNING_H
#define CURVLB_MESH_SPACE_TURNING_H

#include "mesh/domain.h"

/* Turns the blocks that need it, with their faces and joins, and deals the rows out afresh. The
 * domain does not own its vertices. False if memory runs out. */
bool domain_turn_for_ranks(Domain *domain);

/* A turn mirrors nothing, so these serve cells and vertices alike. */
static inline Index index_turned(const Zone *zone, Index given)
{
    const Orientation turn = orientation_numbered(zone->turn);
    Index turned = given;
    for (int m = 0; m < INDICES; m++)
        turned.at[turn.axis[m]] = given.at[m];
    return turned;
}

static inline Index index_as_given(const Zone *zone, Index turned)
{
    const Orientation turn = orientation_numbered(zone->turn);
    const int *axis = turn.axis;
    return (Index){{turned.at[axis[0]], turned.at[axis[1]], turned.at[axis[2]]}};
}

static inline IndexBox box_turned(const Zone *zone, IndexBox given)
{
    return (IndexBox){index_turned(zone, given.begin), index_turned(zone, given.end)};
}

static inline IndexBox box_as_given(const Zone *zone, IndexBox turned)
{
    return (IndexBox){index_as_given(zone, turned.begin), index_as_given(zone, turned.end)};
}

static inline IndexBox given_cells(const Zone *zone)
{
    return box_as_given(zone, block_box(&zone->block));
}

static inline IndexBox given_rows(const Zone *zone, int first, int rows)
{
    IndexBox box = given_cells(zone);
    box.begin.at[AXIS_I] = first;
    box.end.at[AXIS_I] = first + rows;
    return box;
}

FacePatch patch_turned(const Domain *domain, FacePatch given);
FacePatch patch_as_given(const Domain *domain, FacePatch turned);

#endif
