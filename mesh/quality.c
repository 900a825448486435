#include "mesh/quality.h"

#include "mesh/space/quality3.h"

static void note(Extreme *extreme, double value, const CellRef *cell)
{
    if (value > extreme->value)
        *extreme = (Extreme){value, cell->block + 1, cell->at[AXIS_I], cell->at[AXIS_J], 0};
}

/* The steps across a cell, between the middles of opposite edges. */
static void steps_of(const Block *block, Index cell, Point step[AXES])
{
    const int i = cell.at[AXIS_I], j = cell.at[AXIS_J];
    const Point *low = vertex_at(block, i, j), *high = vertex_at(block, i + 1, j);
    step[AXIS_I] = minus(midway(high[0], high[1]), midway(low[0], low[1]));
    step[AXIS_J] = minus(midway(low[1], high[1]), midway(low[0], high[0]));
}

static bool is_folded(const Block *block, Index cell, double hand)
{
    const int i = cell.at[AXIS_I], j = cell.at[AXIS_J];
    const Point *low = vertex_at(block, i, j), *high = vertex_at(block, i + 1, j);
    const Point corner[4] = {low[0], high[0], high[1], low[1]};
    for (int k = 0; k < 4; k++) {
        const Point next = minus(corner[(k + 1) % 4], corner[k]);
        if (!(hand * cross(next, minus(corner[(k + 3) % 4], corner[k])) > 0))
            return true;
    }
    return false;
}

/* 1 if most cells are right-handed, else -1. */
static double hand_of(const Domain *domain, const Zone *zone)
{
    double votes = 0;
    FOR_BOX (cell, own_box(zone)) {
        Point step[AXES];
        steps_of(&zone->block, cell, step);
        votes += cross(step[AXIS_I], step[AXIS_J]) < 0 ? -1 : 1;
    }
    clb_team_combine(team_of(domain), CLB_SUM, &votes, 1);
    return votes < 0 ? -1 : 1;
}

/* The angle by which a boundary turns away from the fluid between a cell's face and the next. */
static double turn_after(const Domain *domain, CellRef *ref, clb_side side, int way)
{
    Point along[2], inward[2];
    for (int k = 0; k < 2; k++) {
        if (k == 1 && !domain_follow(domain, ref, side, way))
            return 0;
        const clb_side own = side_faced(*ref, axis_of(side), outward_of(side));
        const FaceShape face = face_shape(domain, (FaceRef){ref->block, own, ref->index});
        along[k] = rotated(ref->rotation,
                           scaled(way * ref->orientation.sign[tangent_of(side)], face.edge));
        inward[k] = rotated(ref->rotation, face.normal);
    }
    return atan2(-dot(along[1], inward[0]), dot(along[1], unit(along[0])));
}

/* An edge stands out from the turns that follow it, unlike a coarse circle's. */
static bool is_at_sharp_edge(const Domain *domain, CellRef ref, clb_side side, int way,
                             double least_degrees)
{
    const double turn = fabs(turn_after(domain, &ref, side, way));
    for (int k = 0; k < 4 && turn > least_degrees * M_PI / 180; k++)
        if (fabs(turn_after(domain, &ref, side, way)) < turn / 3)
            return true;
    return false;
}

static bool is_near_sharp_edge(const Domain *domain, CellRef cell, double least_degrees)
{
    const int reach = 8;
    for (int k = 0; k < 2 * SIDES; k++) {
        const clb_side side = (clb_side)(k / 2);
        const int way = k % 2 ? 1 : -1;
        CellRef ref = cell;
        int depth = 0;
        while (depth < reach && !domain_step(domain, &ref, axis_of(side), outward_of(side)))
            depth++;
        for (int along = 0; depth < reach && along < reach; along++) {
            if (is_at_sharp_edge(domain, ref, side, way, least_degrees))
                return true;
            if (domain_follow(domain, &ref, side, way))
                continue;
            if (star_by_side(domain, ref, side, way).cells > 2)
                return true;
            break;
        }
    }
    return false;
}

bool quality_is_by_trailing_edge(const Domain *domain, CellRef cell)
{
    const double edge_degrees = 60;
    return !domain->is_3d && is_near_sharp_edge(domain, cell, edge_degrees);
}

static const double least_kink_degrees = 8;

/* Along our `axis`. */
static Point step_of(const Domain *domain, CellRef cell, int axis)
{
    Point steps[AXES];
    steps_of(&domain->zones[cell.block].block, cell.index, steps);
    return rotated(cell.rotation,
                   scaled(cell.orientation.sign[axis], steps[cell.orientation.axis[axis]]));
}

/* Moves the cell on. NaN at a boundary. */
static double degrees_to_next(const Domain *domain, CellRef *cell, int axis, int way)
{
    const Point step = step_of(domain, *cell, axis);
    if (domain_step(domain, cell, axis, way))
        return NAN;
    const Point next = step_of(domain, *cell, axis);
    return fabs(atan2(cross(step, next), dot(step, next))) * 180 / M_PI;
}

double quality_kink_after(const Domain *domain, CellRef cell, int axis, int way)
{
    if (domain->is_3d)
        return quality_kink_after3(domain, cell, axis, way);
    CellRef behind = cell, ahead = cell;
    const double degrees = degrees_to_next(domain, &ahead, axis, way);
    if (!(degrees >= least_kink_degrees))
        return 0;
    const CellRef next = ahead;
    const double beside = fmax(degrees_to_next(domain, &behind, axis, -way),
                               degrees_to_next(domain, &ahead, axis, way));
    return degrees > 3 * beside && !quality_is_by_trailing_edge(domain, cell) &&
                   !quality_is_by_trailing_edge(domain, next)
               ? degrees
               : 0;
}

/* Ratios are noted as squares and angles as cosines, which order the same and cost less. */
static void note_pair(MeshQuality *quality, const Domain *domain, const CellRef *cell, int axis,
                      int way, Point step)
{
    CellRef beyond = *cell;
    if (domain_step(domain, &beyond, axis, way))
        return;
    const Point next = step_of(domain, beyond, axis);
    const double a = dot(step, step), b = dot(next, next), growth = a > b ? a / b : b / a;
    const double bend = beyond.block == cell->block ? 1 - dot(step, next) / sqrt(a * b) : 0;
    const double tangent = least_kink_degrees * M_PI / 180;
    if (!quality->has_kinks && fabs(cross(step, next)) > tangent * dot(step, next))
        quality->has_kinks = quality_kink_after(domain, *cell, axis, way) > 0;
    if ((growth > quality->growth.value || bend > quality->bend_degrees.value) &&
        !is_near_sharp_edge(domain, *cell, 20) && !is_near_sharp_edge(domain, beyond, 20)) {
        note(&quality->growth, growth, cell);
        note(&quality->bend_degrees, bend, cell);
    }
}

static void note_cell(MeshQuality *quality, const Domain *domain, const CellRef *cell)
{
    Point step[AXES];
    steps_of(&domain->zones[cell->block].block, cell->index, step);
    const double area = fabs(cross(step[AXIS_I], step[AXIS_J]));
    const double a = dot(step[AXIS_I], step[AXIS_I]), b = dot(step[AXIS_J], step[AXIS_J]);
    const double overlap = dot(step[AXIS_I], step[AXIS_J]);
    note(&quality->largest_area, area, cell);
    note(&quality->smallest_area, -area, cell);
    const double sine_squared = overlap * overlap / (a * b), aspect_squared = a > b ? a / b : b / a;
    note(&quality->skew_degrees, sine_squared, cell);
    note(&quality->aspect, aspect_squared, cell);
    note(&quality->long_skew, sine_squared / (4 / aspect_squared + 0.18), cell);
    for (int axis = 0; axis < AXES; axis++) {
        note_pair(quality, domain, cell, axis, 1, step[axis]);
        if (cell->at[axis] == 0 && domain->zones[cell->block].joined)
            note_pair(quality, domain, cell, axis, -1, step[axis]);
    }
}

/* Keeps the cell of the first rank that has one, as a single process would. */
static void keep_first(Team *team, Extreme *extreme, double value, bool is_candidate)
{
    const int rank = clb_team_rank(team);
    const bool is_first = team_min(team, is_candidate ? (double)rank : INFINITY) == rank;
    double cell[] = {extreme->block, extreme->i, extreme->j, extreme->k};
    for (int k = 0; k < COUNT(cell) && !is_first; k++)
        cell[k] = 0;
    clb_team_combine(team, CLB_MAX, cell, COUNT(cell));
    *extreme = (Extreme){value, (int)cell[0], (int)cell[1], (int)cell[2], (int)cell[3]};
}

void quality_combine_ranks(Team *team, MeshQuality *quality)
{
    Extreme *const extremes[] = {&quality->smallest_area, &quality->largest_area,
                                 &quality->aspect,        &quality->skew_degrees,
                                 &quality->growth,        &quality->long_skew,
                                 &quality->bend_degrees,  &quality->kink_degrees};
    for (int k = 0; k < COUNT(extremes); k++) {
        const double largest = team_max(team, extremes[k]->value);
        keep_first(team, extremes[k], largest, extremes[k]->value == largest);
    }
    quality->has_kinks = !team_all(team, !quality->has_kinks);
    double folded = quality->folded.value;
    clb_team_combine(team, CLB_SUM, &folded, 1);
    keep_first(team, &quality->folded, folded, quality->folded.value > 0);
}

MeshQuality quality_unmeasured(void)
{
    const Extreme none = {.block = 1}, one = {1, .block = 1};
    return (MeshQuality){.smallest_area = {-INFINITY, .block = 1},
                         .largest_area = none,
                         .skew_degrees = none,
                         .aspect = one,
                         .growth = one,
                         .bend_degrees = none,
                         .long_skew = none};
}

MeshQuality quality_measure(const Domain *domain)
{
    if (domain->is_3d)
        return quality_measure3(domain);
    MeshQuality quality = quality_unmeasured();
    for (int b = 0; b < domain->count; b++) {
        const Zone *zone = &domain->zones[b];
        const double hand = hand_of(domain, zone);
        quality.right_handed |= b == 0 && hand > 0;
        FOR_BOX (at, own_box(zone)) {
            const CellRef cell = ref_at(b, at);
            note_cell(&quality, domain, &cell);
            /* Counts the folded cells, and keeps the place of the first. */
            if (is_folded(&zone->block, at, hand) && quality.folded.value++ == 0)
                quality.folded = (Extreme){1, b + 1, at.at[AXIS_I], at.at[AXIS_J], 0};
        }
    }
    if (team_of(domain))
        quality_combine_ranks(team_of(domain), &quality);
    return quality_in_plain_units(quality);
}

MeshQuality quality_in_plain_units(MeshQuality quality)
{
    const double degrees = 180 / M_PI;
    quality.smallest_area.value = -quality.smallest_area.value;
    quality.aspect.value = sqrt(quality.aspect.value);
    quality.growth.value = sqrt(quality.growth.value);
    quality.skew_degrees.value = degrees * asin(fmin(1, sqrt(quality.skew_degrees.value)));
    quality.bend_degrees.value = degrees * acos(fmax(-1, 1 - quality.bend_degrees.value));
    return quality;
}
