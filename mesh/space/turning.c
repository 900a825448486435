#include "mesh/space/turning.h"

#include <stdlib.h>

/* With fewer rows, a rank's share is uneven, and it sends over a quarter of its cells each step. */
enum { LEAST_ROWS_A_RANK = 8 };

/* Kernels run along k, so it stays if j will do, and otherwise takes the longer of the others. */
static Orientation turn_for(const Block *block, double cells_a_rank)
{
    const int *n = block->cells;
    const double wanted = LEAST_ROWS_A_RANK * (double)cells_in(block) / cells_a_rank;
    const int cut = n[AXIS_J] >= fmin(wanted, n[AXIS_K]) ? AXIS_J : AXIS_K;
    if (n[AXIS_I] >= wanted || n[cut] < 1.5 * n[AXIS_I])
        return same_orientation();
    if (cut == AXIS_J)
        return (Orientation){{AXIS_J, AXIS_I, AXIS_K}, {1, 1, 1}};
    return n[AXIS_I] > n[AXIS_J] ? (Orientation){{AXIS_K, AXIS_J, AXIS_I}, {1, 1, 1}}
                                 : (Orientation){{AXIS_J, AXIS_K, AXIS_I}, {1, 1, 1}};
}

static clb_side side_turned(Orientation turn, clb_side side)
{
    return side_at(turn.axis[axis_of(side)], is_low(side));
}

FacePatch patch_turned(const Domain *domain, FacePatch given)
{
    const Zone *zone = &domain->zones[given.block];
    return (FacePatch){given.block, side_turned(orientation_numbered(zone->turn), given.side),
                       box_turned(zone, given.cells)};
}

FacePatch patch_as_given(const Domain *domain, FacePatch turned)
{
    const Zone *zone = &domain->zones[turned.block];
    return (FacePatch){turned.block,
                       side_turned(inverted(orientation_numbered(zone->turn)), turned.side),
                       box_as_given(zone, turned.cells)};
}

static FaceRef face_turned(const Domain *turned, FaceRef given)
{
    return first_face_of(patch_turned(turned, patch_of_face(given)));
}

static void copy_faces(const Domain *given, const Domain *turned)
{
    FOR_FACES (at, given->sides) {
        Face face = *face_at(given, at);
        if (face.boundary == JOINED) {
            const FaceRef partner = face_turned(turned, partner_of(given, &face));
            const Zone *other = &turned->zones[face.block];
            const Orientation back = inverted(orientation_numbered(turned->zones[at.block].turn));
            face.side = partner.side;
            face.along = (int)(face_at(turned, partner) - other->faces[partner.side]);
            face.orientation = (uint8_t)orientation_number(
                composed(composed(back, orientation_numbered(face.orientation)),
                         orientation_numbered(other->turn)));
        }
        *face_at(turned, face_turned(turned, at)) = face;
    }
}

static bool copy_turned(const Domain *given, const Zone *plans, Block *blocks, Domain *turned)
{
    for (int b = 0; b < given->count; b++) {
        const Index n = index_turned(&plans[b], block_box(&given->zones[b].block).end);
        blocks[b] =
            space_block(n.at[AXIS_I], n.at[AXIS_J], n.at[AXIS_K], given->zones[b].block.points);
    }
    if (!domain_allocate(turned, team_of(given), blocks, given->count))
        return false;
    for (int k = 1; k < given->motion_count; k++)
        if (domain_add_motion3(turned, given->motions3[k]) < 0)
            return false;
    for (int b = 0; b < given->count; b++) {
        Zone *zone = &turned->zones[b];
        if (!(zone->turn = plans[b].turn))
            continue;
        if (!vertices_allocate(&zone->block, team_of(given)))
            return false;
        FOR_BOX (vertex, vertex_box(&zone->block))
            *point_at(&zone->block, vertex) =
                *point_at(&given->zones[b].block, index_as_given(zone, vertex));
    }
    copy_faces(given, turned);
    domain_find_wraps(turned);
    return true;
}

bool domain_turn_for_ranks(Domain *domain)
{
    const int ranks = clb_team_ranks(team_of(domain));
    if (!domain->is_3d || ranks == 1)
        return true;
    Zone *plans = calloc((size_t)domain->count, sizeof *plans);
    Block *blocks = calloc((size_t)domain->count, sizeof *blocks);
    bool is_whole = plans && blocks, turns = false;
    for (int b = 0; is_whole && b < domain->count; b++) {
        plans[b].turn = (uint8_t)orientation_number(
            turn_for(&domain->zones[b].block, (double)domain->cells / ranks));
        turns |= plans[b].turn != 0;
    }
    if (turns) {
        Domain turned = {0};
        is_whole = copy_turned(domain, plans, blocks, &turned);
        domain_free(is_whole ? domain : &turned);
        if (is_whole)
            *domain = turned;
    }
    free(plans);
    free(blocks);
    return is_whole;
}
