/* Small 3D flows, run straight on the engine. */
#ifndef CURVLB_TESTS_SUPPORT_SCENES3_H
#define CURVLB_TESTS_SUPPORT_SCENES3_H

#include "kernels/d3q19/engine.h"
#include "mesh/space/making.h"

/* The boundaries are numbered as the sides of the uncut mesh are. Other parts are resting walls. */
enum { OTHER_WALLS = MOST_SIDES, SCENE_BOUNDARIES };

typedef struct {
    const char *name;
    int cells[INDICES];
    MeshMap3 *map;
    double wave; /* the map's context points at this */
    clb_boundary_kind kinds[MOST_SIDES];
    long moving;                         /* bit s: the wall on side s moves */
    Vec3 (*velocity)(int side, Vec3 at); /* of those walls, inlets and far fields */
    clb_mesh *(*make)(void);             /* in place of the map */
} Scene3;

/* It points into itself, so it must stay where it is. */
typedef struct {
    clb_mesh *mesh;
    Domain domain;
    Boundary boundaries[SCENE_BOUNDARIES];
    Vec3 *velocities;
    Basis3 *bases;
    Problem3 problem;
} Stage3;

clb_mesh *scene_mesh(const Scene3 *scene);
/* Takes over the mesh, which is the scene's or a cut of it. dx is the largest that the form allows,
 * and tau is 0.8. */
void stage_scene(Stage3 *stage, const Scene3 *scene, clb_mesh *mesh, Form3 form);
void stage_free(Stage3 *stage);
Engine3 *stage_engine(const Stage3 *stage, Tuning3 tuning);

typedef Flow3 FlowAt(const void *context, Vec3 at);
void set_flow3(Engine3 *engine, FlowAt *flow, const void *context);
/* Each returns an array in the order of cell_number, which the caller frees. */
Flow3 *flows_of(const Engine3 *engine);
double *field_of(const Engine3 *engine, Field3 field);
/* The sum over a boundary, with the couple about the origin. */
FaceLoad3 load_of(Engine3 *engine, int boundary);
double mass_of(const Engine3 *engine);

#define FOR_LINES(line, domain)                                                                    \
    for (Line3(line) = {0, 0, 0}; (line).block < (domain)->count; (line) = next_line(domain, line))

static inline Line3 next_line(const Domain *domain, Line3 line)
{
    const int *cells = domain->zones[line.block].block.cells;
    if (++line.j < cells[AXIS_J])
        return line;
    return ++line.i < cells[AXIS_I] ? (Line3){line.block, line.i, 0}
                                    : (Line3){line.block + 1, 0, 0};
}

static inline ptrdiff_t first_cell_of(const Domain *domain, Line3 line)
{
    return cell_number(domain, ref_at(line.block, (Index){{line.i, line.j, 0}}));
}

/* Between them they have each kind of block, boundary, corner, edge and end of a line. */
extern const Scene3 varied_scenes[];
extern const int varied_scene_count;
/* A flow with no symmetry, of speed 0.05. */
Flow3 stirred(const void *unused, Vec3 at);

/* x = xi + wave [S(xi) / 2 + S(eta) + S(zeta) / 2] and cyclically,  S(xi) = sin(2 pi xi) / (2 pi)
 */
Vec3 wavy_box(const void *wave, Vec3 unit);

#endif
