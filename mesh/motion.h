/* Rigid motions that carry one line of vertices onto another: periods and symmetries. */
#ifndef CURVLB_MESH_MOTION_H
#define CURVLB_MESH_MOTION_H

#include "base/block.h"
#include "base/ranks/team.h"

/* Turns by `rotation` (cosine, sine) about `from`, and carries `from` to `to`. */
typedef struct {
    Point from, to, rotation;
} Motion;

static inline bool is_translation(Motion m) { return m.rotation.y == 0 && m.rotation.x > 0; }
static inline Motion reversed(Motion m)
{
    return (Motion){m.to, m.from, {m.rotation.x, -m.rotation.y}};
}

static inline Point moved(Motion m, Point p)
{
    if (is_translation(m))
        return plus(p, minus(m.to, m.from));
    return plus(m.to, rotated(m.rotation, minus(p, m.from)));
}

/* The motion that best carries the first line of vertices on `axis` onto line `shift`. Returns
 * whether it carries every line that far, to within `tolerance` times the local cell size.
 * Collective: each rank looks at the vertices of its `own` rows. */
bool motion_find(const Block *block, Team *team, Range own, int axis, int shift, double tolerance,
                 Motion *motion);

/* The same in space. */
typedef struct {
    Vec3 from, to;
    Rotation rotation;
} Motion3;

static inline bool is_shift(Motion3 m) { return is_no_rotation(m.rotation); }
static inline Motion3 reversed3(Motion3 m)
{
    return (Motion3){m.to, m.from, rotation_undone(m.rotation)};
}

static inline Vec3 moved3(Motion3 m, Vec3 p)
{
    if (is_shift(m))
        return vec3_plus(p, vec3_minus(m.to, m.from));
    return vec3_plus(m.to, rotated3(m.rotation, vec3_minus(p, m.from)));
}

#endif
