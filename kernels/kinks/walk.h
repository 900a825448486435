/* Walks from cell to cell that keep track of where each lies, across periodic sides too. */
#ifndef CURVLB_KERNELS_KINKS_WALK_H
#define CURVLB_KERNELS_KINKS_WALK_H

#include "base/vec3.h"
#include "mesh/domain.h"

/* Carries a cell's points to where the walk sees them: x -> shift + x_a axes[a], in the mesh's
 * units. */
typedef struct {
    Vec3 axes[INDICES], shift;
} Frame;

typedef struct {
    CellRef ref;
    bool is_moved; /* if not, the frame is not set */
    Frame frame;
} Walk;

static inline int domain_axes(const Domain *domain) { return axes_of(&domain->zones->block); }

/* The ways out of a cell are numbered as a block's sides are. */
static inline int way_of(int side) { return side % 2 ? 1 : -1; }

static inline bool is_on_side(const Block *block, Index cell, int side)
{
    return cell.at[side / 2] == (way_of(side) < 0 ? 0 : block->cells[side / 2] - 1);
}

static inline Walk walk_from(int block, Index cell) { return (Walk){.ref = ref_at(block, cell)}; }

static inline Vec3 frame_turned(const Frame *frame, Vec3 v)
{
    return vec3_plus(vec3_plus(vec3_scaled(v.x, frame->axes[0]), vec3_scaled(v.y, frame->axes[1])),
                     vec3_scaled(v.z, frame->axes[2]));
}

static inline Vec3 frame_turned_back(const Frame *frame, Vec3 v)
{
    return (Vec3){vec3_dot(frame->axes[0], v), vec3_dot(frame->axes[1], v),
                  vec3_dot(frame->axes[2], v)};
}

static inline Vec3 walk_vector(const Walk *walk, Vec3 v)
{
    return walk->is_moved ? frame_turned(&walk->frame, v) : v;
}

static inline Vec3 walk_point(const Walk *walk, Vec3 at)
{
    return walk->is_moved ? vec3_plus(walk->frame.shift, frame_turned(&walk->frame, at)) : at;
}

static inline Index index_along(int axis, int way) { return index_moved((Index){{0}}, axis, way); }

/* A direction of the walk, in the indices of the cell that it has reached. */
static inline Index walk_direction(const Walk *walk, Index c)
{
    Index own = {{0}};
    for (int m = 0; m < INDICES; m++)
        own.at[walk->ref.orientation.axis[m]] = walk->ref.orientation.sign[m] * c.at[m];
    return own;
}

/* By its number in the domain. */
Frame frame_of_motion(const Domain *domain, int number);

/* Like domain_step. */
const Face *walk_step(const Domain *domain, Walk *walk, int axis, int way);

/* The middle of the cell's face or edge in direction `c`. */
Vec3 walk_middle(const Domain *domain, const Walk *walk, Index c);
/* The outward area vector of one of its faces. */
Vec3 walk_area(const Domain *domain, const Walk *walk, int axis, int way);

/* The cells round the edge (in 2D, the vertex) in direction `c` of a cell, in the order in which a
 * walk that first steps along `axis` meets them. That cell is not among them. */
enum { MOST_IN_FAN = 12 };
typedef struct {
    int count;
    bool is_closed; /* the walk came back, and met no boundary */
    Walk cells[MOST_IN_FAN];
    Index toward[MOST_IN_FAN]; /* the edge, from each */
} Fan;

void walk_round(const Domain *domain, const Walk *from, Index c, int axis, Fan *fan);

/* Whether other than four cells meet at an edge of one of a cell's faces, inside the fluid. */
bool touches_irregular_edge(const Domain *domain, int block, Index cell, int side);

#endif
