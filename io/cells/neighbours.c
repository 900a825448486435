/* Faces are sorted by their lowest point, in linear time. The few that share one are then compared.
 */
#include "io/cells/neighbours.h"

#include <stdlib.h>
#include <string.h>

enum { AHEAD = 16 }; /* of a prefetch */

/* The volume that a corner's edges span, over the product of their lengths. */
static double corner_sine(const Vec3 *at, int dimensions, int corner)
{
    Vec3 edges[3] = {[2] = {0, 0, 1}};
    double squares = 1;
    for (int axis = 0; axis < dimensions; axis++) {
        edges[axis] = vec3_minus(at[corner | 1 << axis], at[corner & ~(1 << axis)]);
        squares *= vec3_dot(edges[axis], edges[axis]);
    }
    return vec3_dot(vec3_cross(edges[0], edges[1]), edges[2]) / sqrt(squares);
}

/* A corner that is only flat is left to the report on the mesh's quality. */
static clb_status make_right_handed(CellList *list, int number, clb_error *error)
{
    const double flat = 0.02;
    ListedCell *cell = &list->cells.all[number];
    Vec3 at[HEX_CORNERS] = {0};
    for (int k = 0; k < corners_of_cells(list); k++)
        at[k] = corner_at(list, cell, k);
    double sum = 0, most = 0, most_negative = 0;
    for (int k = 0; k < corners_of_cells(list); k++) {
        const double sine = corner_sine(at, list->dimensions, k);
        sum += sine, most = worse(most, sine), most_negative = worse(most_negative, -sine);
    }
    if (!(fabs(sum) > 0) || (sum > 0 ? most_negative : most) > flat)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s, is inverted at a corner, or has no %s. Untangle the mesh there.",
                    describe_cell(list, number).text, list->dimensions == 3 ? "volume" : "area");
    for (int k = 0; k < corners_of_cells(list) && sum < 0; k += 2) {
        const int first = cell->corners[k];
        cell->corners[k] = cell->corners[k + 1], cell->corners[k + 1] = first;
    }
    return CLB_OK;
}

/* Faces are numbered through the cells' sides, and then through the named ones. */
typedef struct {
    int points[4]; /* the same for any order round the face, with the lowest first */
    int number;
    bool is_backward;
} FaceKey;

static int first_named(const CellList *list) { return list->cells.count * HEX_SIDES; }

static FaceKey key_of(const CellList *list, int number)
{
    int p[4];
    if (number < first_named(list))
        side_points(list->dimensions, &list->cells.all[number / HEX_SIDES], number % HEX_SIDES, p);
    else
        memcpy(p, list->faces.all[number - first_named(list)].points, sizeof p);
    if (list->dimensions == 2)
        return (FaceKey){{min_int(p[0], p[1]), max_int(p[0], p[1])}, number, p[0] > p[1]};
    int low = 0;
    for (int k = 1; k < 4; k++)
        low = p[k] < p[low] ? k : low;
    const int next = p[(low + 1) % 4], last = p[(low + 3) % 4];
    return (FaceKey){
        {p[low], p[(low + 2) % 4], min_int(next, last), max_int(next, last)}, number, next > last};
}

static int by_points(const void *first, const void *second)
{
    const FaceKey *a = first, *b = second;
    for (int k = 1; k < 4; k++)
        if (a->points[k] != b->points[k])
            return ORDER(a->points[k], b->points[k]);
    return ORDER(a->number, b->number);
}

static void sort_keys(FaceKey *keys, int count)
{
    enum { FEW = 32 }; /* for which insertion is quicker */
    if (count > FEW)
        qsort(keys, (size_t)count, sizeof *keys, by_points);
    for (int k = 1; k < count && count <= FEW; k++) {
        const FaceKey key = keys[k];
        int place = k;
        for (; place > 0 && by_points(&keys[place - 1], &key) > 0; place--)
            keys[place] = keys[place - 1];
        keys[place] = key;
    }
}

typedef struct {
    const CellList *list;
    Neighbours *neighbours;
    clb_error *note;
    int *ends, *numbers; /* the faces of each lowest point */
    ARRAY(FaceKey) keys;
} Matching;

/* Of the groups that name a cell's side, the one with the fewest faces. */
static int choose_group(const Matching *m, const FaceKey *named, int count, int cell, bool is_free)
{
    const FaceGroup *groups = m->list->groups.all;
    int best = NO_GROUP;
    for (int k = 0; k < count; k++) {
        const NamedFace *face = &m->list->faces.all[named[k].number - first_named(m->list)];
        const int group = face->group;
        if ((face->cell != ANY_CELL && face->cell != cell) || group == best ||
            (groups[group].is_outer && !is_free))
            continue;
        if (best != NO_GROUP)
            error_explain(m->note,
                          "Some faces are in two groups, such as %s and %s. Each belongs to the "
                          "smaller group alone.",
                          groups[best].name, groups[group].name);
        if (best == NO_GROUP || groups[group].faces < groups[best].faces ||
            (groups[group].faces == groups[best].faces && group < best))
            best = group;
    }
    return best;
}

/* `keys` are all that have the same points, with the cells' first. */
static clb_status link_faces(const Matching *m, const FaceKey *keys, int count, clb_error *error)
{
    const CellList *list = m->list;
    int cells = 0;
    while (cells < count && keys[cells].number < first_named(list))
        cells++;
    for (int a = 0; a < min_int(cells, 3); a++)
        for (int b = 0; b < a; b++)
            if (keys[a].is_backward == keys[b].is_backward)
                return FAIL(error, CLB_BAD_INPUT,
                            "%s, overlaps %s: one is inverted, or they are listed twice. Untangle "
                            "the mesh there.",
                            describe_cell(list, keys[b].number / HEX_SIDES).text,
                            describe_cell(list, keys[a].number / HEX_SIDES).text);
    if (cells == 0) {
        const NamedFace *stray = &list->faces.all[keys->number - first_named(list)];
        error_explain(m->note, "Some faces of %s are no side of any cell, and are left out.",
                      list->groups.all[stray->group].name);
    }
    for (int k = 0; k < cells; k++) {
        const int cell = keys[k].number / HEX_SIDES;
        const int group = choose_group(m, keys + cells, count - cells, cell, cells == 1);
        m->neighbours[cell].across[keys[k].number % HEX_SIDES] =
            group != NO_GROUP ? named_side(group, cells == 2 && !list->groups.all[group].is_closed)
            : cells == 2      ? keys[1 - k].number / HEX_SIDES
                              : UNNAMED_SIDE;
    }
    return CLB_OK;
}

static void sort_by_lowest_point(const Matching *m)
{
    const CellList *list = m->list;
    for (int pass = 0; pass < 2; pass++) {
        for (int number = 0; number < first_named(list) + list->faces.count; number++) {
            if (number < first_named(list) && number % HEX_SIDES >= sides_of_cells(list))
                continue;
            const int lowest = key_of(list, number).points[0];
            if (pass == 0)
                m->ends[lowest + 1]++;
            else
                m->numbers[m->ends[lowest]++] = number;
        }
        for (int point = 0; point < list->points.count && pass == 0; point++)
            m->ends[point + 1] += m->ends[point];
    }
}

static clb_status match(Matching *m, clb_error *error)
{
    const CellList *list = m->list;
    sort_by_lowest_point(m);
    for (int point = 0, at = 0; point < list->points.count; point++) {
        for (m->keys.count = 0; at < m->ends[point]; at++) {
            /* In a file of no order, each face's cell is a miss of the cache. */
            const int later = min_int(m->numbers[at + AHEAD] / HEX_SIDES, list->cells.count - 1);
            __builtin_prefetch(&list->cells.all[later]);
            __builtin_prefetch(&m->neighbours[later]);
            TRY(APPEND(m->keys, error, key_of(list, m->numbers[at])));
        }
        FaceKey *keys = m->keys.all;
        sort_keys(keys, m->keys.count);
        for (int start = 0, end = 1; start < m->keys.count; start = end++) {
            while (end < m->keys.count &&
                   memcmp(keys[end].points, keys[start].points, sizeof keys->points) == 0)
                end++;
            TRY(link_faces(m, keys + start, end - start, error));
        }
    }
    return CLB_OK;
}

clb_status neighbours_find(CellList *list, Neighbours *neighbours, clb_error *note,
                           clb_error *error)
{
    for (int cell = 0; cell < list->cells.count; cell++) {
        for (int k = 0; k < corners_of_cells(list) && cell + AHEAD < list->cells.count; k++)
            __builtin_prefetch(&list->points.all[list->cells.all[cell + AHEAD].corners[k]]);
        TRY(make_right_handed(list, cell, error));
    }
    const size_t faces = (size_t)first_named(list) + (size_t)list->faces.count;
    Matching m = {list, neighbours, note,
                  .ends = calloc((size_t)list->points.count + 1, sizeof(int)),
                  .numbers = calloc(faces + AHEAD, sizeof(int))};
    const clb_status status = m.ends && m.numbers ? match(&m, error) : NO_ROOM(error);
    free(m.ends);
    free(m.numbers);
    free(m.keys.all);
    return status;
}
