/* The one topology that the solver works on. For each face on a block's side it says which boundary
 * holds there, or which face lies against it. Seams, wake cuts and periodic sides are all joins.
 * Blocks count from 0 here. */
#ifndef CURVLB_MESH_DOMAIN_H
#define CURVLB_MESH_DOMAIN_H

#include "mesh/mesh.h"
#include "mesh/motion.h"

enum { JOINED = -1, UNCLAIMED = -2 };

typedef struct {
    int boundary; /* its index in the setup, or JOINED or UNCLAIMED */
    /* A joined face's partner. */
    int block, along; /* its number on that side */
    clb_side side;
    bool reversed;       /* in 2D */
    uint8_t orientation; /* in 3D: its number, from our block to the partner's */
    bool mirrors;        /* in 3D, of a boundary: it is a plane of symmetry */
    int motion;          /* in the domain's list: carries the partner here. 0 stands still. */
} Face;

typedef struct {
    Block block;
    Face *faces[MOST_SIDES];
    /* An axis wraps if its two sides are joined whole and in order. Rows then carry their own halo,
     * and a sweep may take several steps a pass. */
    bool wraps[INDICES];
    Motion period[AXES]; /* in 2D: carries the low side onto the high side */
    bool joined;         /* in any other way */
    ptrdiff_t first_cell, first_padded;
    Range own;    /* the rows of this rank */
    uint8_t turn; /* the orientation from the mesh's block to this: see mesh/space/turning.h */
} Zone;

typedef struct {
    Zone *zones;
    Face *faces;
    FacePatches sides; /* of all blocks, in the order of `faces` */
    Motion *motions;   /* in 2D */
    Motion3 *motions3; /* in 3D */
    int count, motion_count;
    ptrdiff_t cells, padded_cells, face_count;
    Partition partition;
    ptrdiff_t first_own_cell, own_cells;
    bool owns_vertices, is_3d;
} Domain;

/* With every face unclaimed. Destroy it with domain_free even if this fails. */
bool domain_allocate(Domain *domain, Team *team, const Block *blocks, int count);
/* Call it after moving the partition's cuts. */
void domain_find_own_rows(Domain *domain);
/* With the mesh's joins. The mesh must outlive it. */
bool domain_of_mesh(Domain *domain, const clb_mesh *mesh);
/* Returns its index, or -1 without memory. */
int domain_add_motion(Domain *domain, Motion motion);
int domain_add_motion3(Domain *domain, Motion3 motion);
/* Joins two faces both ways. `back` carries the second onto the first, and `forth` undoes that. */
void domain_join_faces(Domain *domain, FaceRef face, FaceRef other, Orientation orientation,
                       int back, int forth);
/* Call it once the faces are settled. */
void domain_find_wraps(Domain *domain);
void domain_free(Domain *domain);

static inline Team *team_of(const Domain *domain) { return domain->partition.team; }

static inline int rank_of_row(const Domain *domain, int block, int i)
{
    return partition_owner(&domain->partition, block, i);
}

static inline bool owns_row(const Domain *domain, int block, int i)
{
    return contains(domain->zones[block].own, i);
}

static inline IndexBox own_box(const Zone *zone) { return rows_box(&zone->block, zone->own); }

static inline Face *face_at(const Domain *domain, FaceRef face)
{
    const Zone *zone = &domain->zones[face.block];
    return zone->faces[face.side] + box_number(side_box(&zone->block, face.side), face.cell);
}

static inline FaceRef face_numbered(const Domain *domain, int block, clb_side side, int number)
{
    return (FaceRef){block, side, box_cell(side_box(&domain->zones[block].block, side), number)};
}

/* Of a joined face. */
static inline FaceRef partner_of(const Domain *domain, const Face *face)
{
    return face_numbered(domain, face->block, face->side, face->along);
}

/* From our block to that of the partner of a joined face on our `side`. */
static inline Orientation face_orientation(const Domain *domain, clb_side side, const Face *face)
{
    return domain->is_3d ? orientation_numbered(face->orientation)
                         : orientation_across(side, face->side, face->reversed);
}

/* Of a 3D face. */
typedef struct {
    Vec3 corners[4];     /* as corner_of numbers them */
    Vec3 middle, normal; /* the unit normal points into the block */
    double area;
} FaceShape3;

FaceShape3 face_shape3(const Domain *domain, FaceRef face);

typedef struct {
    Point from, to, edge, middle, normal; /* the unit normal points into the block */
    double length;
} FaceShape;

static inline FaceShape face_shape(const Domain *domain, FaceRef face)
{
    const Block *block = &domain->zones[face.block].block;
    const int along = face.cell.at[tangent_of(face.side)];
    const Point from = vertex_by_side(block, face.side, along, 0);
    const Point to = vertex_by_side(block, face.side, along + 1, 0), edge = minus(to, from);
    return (FaceShape){
        from,      to, edge, plus(from, scaled(0.5, edge)), inward_normal(block, face.side, along),
        norm(edge)};
}

/* A cell, as seen from the block in which a walk began. */
typedef struct {
    int block;
    union {
        Index index;
        int at[INDICES]; /* short for index.at */
    };
    Orientation orientation;
    union { /* turns its Cartesian vectors into ours, past a periodic side */
        Rotation rotation3;
        Point rotation; /* in 2D. It starts as {1, 0}, as the other does. */
    };
} CellRef;

static inline CellRef ref_at(int block, Index cell)
{
    return (CellRef){block, {cell}, same_orientation(), {no_rotation()}};
}

/* In 3D. */
static inline Vec3 seen_vector(CellRef ref, Vec3 own) { return rotated3(ref.rotation3, own); }

static inline CellRef cell_ref(int block, int i, int j)
{
    return ref_at(block, (Index){{i, j, 0}});
}

static inline CellRef ref_by_side(const Domain *domain, int block, clb_side side, int along)
{
    return ref_at(block, face_numbered(domain, block, side, along).cell);
}

static inline bool is_same_cell(CellRef a, CellRef b)
{
    return a.block == b.block && is_same_index(a.index, b.index);
}

static inline ptrdiff_t cell_number(const Domain *domain, CellRef ref)
{
    const Zone *zone = &domain->zones[ref.block];
    return zone->first_cell + box_number(block_box(&zone->block), ref.index);
}

/* In an array that has a ring of ghosts round each block. */
static inline ptrdiff_t padded_number(const Zone *zone, int i, int j)
{
    return zone->first_padded + (ptrdiff_t)(i + 1) * (zone->block.cells[AXIS_J] + 2) + j + 1;
}

/* The same in either dimension. */
static inline IndexBox padded_box(const Block *block)
{
    IndexBox box = box_grown(block_box(block), 1);
    if (!block->is_3d)
        box.begin.at[AXIS_K] = 0, box.end.at[AXIS_K] = 1;
    return box;
}

static inline ptrdiff_t padded_index(const Zone *zone, Index cell)
{
    return zone->first_padded + box_number(padded_box(&zone->block), cell);
}

/* The side of its own block that a cell faces when it looks `way` along our `axis`. */
static inline clb_side side_faced(CellRef ref, int axis, int way)
{
    return side_at(ref.orientation.axis[axis], way * ref.orientation.sign[axis] < 0);
}

/* Moves `ref` one cell, where `way` is 1 or -1. If a face that is not joined bars the way, `ref`
 * stays, and that face is returned. */
const Face *domain_step(const Domain *domain, CellRef *ref, int axis, int way);

/* The cells round one vertex of a cell, which end at two faces if it lies on a boundary. */
typedef struct {
    int cells; /* 1 in a corner, 2 on a straight side, more round an edge; 0 inside the fluid */
    struct StarEnd {
        CellRef ref;
        int axis, way, steps; /* it looks `way` along our `axis` at the face */
        const Face *face;
    } ends[AXES]; /* by the axis of the first step */
} Star;

Star domain_star(const Domain *domain, CellRef ref, int di, int dj);

/* Round the vertex at one end of a cell's face on `side`, in our frame. */
Star star_by_side(const Domain *domain, CellRef ref, clb_side side, int way);

/* The real cells that (i, j) stands for, where that is at most one cell past a block's sides.
 * Returns 0 past a boundary, and 2 past a corner at which other than four cells meet. */
int domain_sources(const Domain *domain, int block, int i, int j, CellRef sources[2]);

/* Moves `ref`, which lies on a boundary, one cell along it in the direction `way`. `side` is the
 * boundary's side in our frame. Returns the face that it reaches, or NULL at a corner. */
const Face *domain_follow(const Domain *domain, CellRef *ref, clb_side side, int way);

/* The last two in 3D. A ghost may lie past one side or past an edge. Where three blocks meet at
 * that edge, its two sources are the cells across the two sides. */
int domain_sources3(const Domain *domain, int block, Index ghost, CellRef sources[2]);
const Face *domain_follow3(const Domain *domain, CellRef *ref, clb_side side, int axis, int way);

#endif
