/* The topology and the metric of 3D meshes. */
#include "mesh/coarsen.h"
#include "mesh/crossing.h"
#include "mesh/ranges.h"
#include "mesh/space/ghosts3.h"
#include "mesh/space/making.h"
#include "mesh/space/metric3.h"
#include "mesh/space/vertex_tiles.h"
#include "solver/boundary_ranges.h"
#include "tests/support/cuts3.h"
#include "tests/support/status.h"

#include <stdio.h>

static Vec3 warped(const void *context, Vec3 u)
{
    (void)context;
    const Vec3 s = {sin(2 * M_PI * u.x), sin(2 * M_PI * u.y), sin(2 * M_PI * u.z)};
    return vec3_plus(u, vec3_scaled(0.02, (Vec3){s.y + s.z / 2, s.z + s.x / 2, s.x + s.y / 2}));
}

/* Its section is an even square, which would also fit upside down. */
static Vec3 wedge(const void *degrees, Vec3 u)
{
    const double angle = *(const double *)degrees * M_PI / 180 * u.y;
    return (Vec3){(1 + u.x) * cos(angle), (1 + u.x) * sin(angle), u.z};
}

typedef struct {
    clb_mesh *mesh;
    clb_boundary_kind kinds[INDICES]; /* of the sides that no part covers */
} Sample;

enum { SAMPLES = 9 };

static Sample sample(int number)
{
    const double degrees[] = {40, 180, 360};
    const clb_shape shape = {
        CLB_SHAPE_CYLINDER_IN_CHANNEL, {2, 16}, .length = 0.7, .height = 0.41, .radius = 0.05,
        .centre = {0.2, 0.2}};
    Sample made = {NULL, {CLB_WALL, CLB_PERIODIC, CLB_SLIP}};
    clb_mesh *flat;
    if (number < 3) {
        OK(mesh_from_map3((int[]){5, 4, 6}, warped, NULL, &made.mesh, &error));
        made.kinds[AXIS_I] = number == 0 ? CLB_PERIODIC : CLB_WALL;
        made.kinds[AXIS_J] = number == 2 ? CLB_WALL : CLB_PERIODIC;
        made.kinds[AXIS_K] = number == 2 ? CLB_WALL : CLB_PERIODIC;
    } else if (number < 6) {
        OK(mesh_from_map3((int[]){3, 9, 3}, wedge, &degrees[number - 3], &made.mesh, &error));
        made.kinds[AXIS_J] = number == 5 ? CLB_UNSET : CLB_PERIODIC;
    } else if (number > 6) {
        const clb_shape solid = {number == 7 ? CLB_SHAPE_SPHERE : CLB_SHAPE_PIPE,
                                 {2, 3, 3},
                                 .length = 1,
                                 .radius = 0.5,
                                 .outer_radius = 1};
        OK(clb_mesh_generate(&solid, &made.mesh, NULL, &error));
    } else {
        OK(clb_mesh_generate(&shape, &flat, NULL, &error));
        OK(clb_mesh_extrude(flat, 0.2, 3, (clb_stretch){0}, &made.mesh, &error));
        clb_mesh_destroy(flat);
        made.kinds[AXIS_J] = CLB_WALL;
    }
    return made;
}

static Domain claimed(const clb_mesh *mesh, const Sample *sample)
{
    clb_setup *setup;
    OK(clb_setup_create(&setup, &error));
    for (int k = 0; mesh == sample->mesh && k < MOST_SIDES; k++)
        if (sample->kinds[k / 2] != CLB_UNSET)
            OK(clb_setup_boundary(setup, side_names[k], NULL, (clb_boundary){sample->kinds[k / 2]},
                                  &error));
    for (int k = 0; k < mesh->part_count; k++) {
        const char *name = mesh->parts[k].name;
        const clb_boundary_kind kind =
            strncmp(name, "whole_", 6) ? CLB_WALL : sample->kinds[name[6] - 'i'];
        OK(clb_setup_boundary(setup, name, NULL, (clb_boundary){kind}, &error));
    }
    Domain domain;
    OK(claim_faces(mesh, setup, &domain, NULL, &error));
    clb_setup_destroy(setup);
    return domain;
}

static double basis_gap(Basis3 a, Basis3 b)
{
    return vec3_distance(a.g[0], b.g[0]) + vec3_distance(a.g[1], b.g[1]) +
           vec3_distance(a.g[2], b.g[2]);
}

/* Each joined face's partner leads back to it, and lies where its motion says. */
static void expect_sound_joins(const Domain *domain)
{
    FOR_FACES (at, domain->sides) {
        const Face *face = face_at(domain, at);
        if (face->boundary != JOINED)
            continue;
        const Crossing crossing = crossing_at(domain, at);
        double gap =
            face_at(domain, partner_of(domain, face_at(domain, partner_of(domain, face)))) != face;
        for (int corner = 0; corner < 4; corner++) {
            const Index vertex = corner_of(at, corner);
            const Vec3 there =
                *point_at(&domain->zones[face->block].block, vertex_across(&crossing, vertex));
            gap += vec3_distance(moved3(domain->motions3[face->motion], there),
                                 *point_at(&domain->zones[at.block].block, vertex));
        }
        if (!(gap < 1e-12))
            cr_assert_fail("a join is %g out", gap);
    }
}

/* The largest difference in centres and bases, over a piece's cells and the ghosts of its faces. */
static double metric_gap(const Domain *whole, const Domain *cut, const Piece *piece, int block)
{
    const IndexBox ours = box_grown(piece->cells, 1), theirs = padded_box(&cut->zones[block].block);
    const size_t count = (size_t)box_count(ours);
    Basis3 *bases = calloc(2 * count, sizeof *bases);
    Vec3 *centres = calloc(2 * count, sizeof *centres);
    metric3_bases(whole, piece->block, 1, ours, bases);
    metric3_bases(cut, block, 1, theirs, bases + count);
    metric3_centres(whole, piece->block, ours, centres);
    metric3_centres(cut, block, theirs, centres + count);
    double gap = 0;
    FOR_BOX (cell, ours) {
        const Index nearest = box_clamp(piece->cells, cell);
        if (abs(nearest.at[0] - cell.at[0]) + abs(nearest.at[1] - cell.at[1]) +
                abs(nearest.at[2] - cell.at[2]) >
            1)
            continue;
        const ptrdiff_t a = box_number(ours, cell),
                        b = box_count(ours) + box_number(theirs, piece_cell(piece, cell));
        const CellRef frame = {.orientation = piece->orientation, .rotation3 = no_rotation()};
        gap = worse(basis_gap(bases[a], seen_from3(frame, bases[b])) +
                        vec3_distance(centres[a], centres[b]),
                    gap);
    }
    free(bases);
    free(centres);
    return gap;
}

static ptrdiff_t boundary_faces(const Domain *domain)
{
    ptrdiff_t count = 0;
    for (ptrdiff_t k = 0; k < domain->face_count; k++)
        count += domain->faces[k].boundary != JOINED;
    return count;
}

static void try_cuts(int first_seed, int seeds)
{
    for (int number = 0; number < SAMPLES; number++) {
        const Sample made = sample(number);
        Domain whole = claimed(made.mesh, &made);
        expect_sound_joins(&whole);
        for (int seed = first_seed; seed < first_seed + seeds; seed++) {
            Piece pieces[40];
            const int count = draw_pieces(made.mesh, (uint64_t)seed, seed % 12, pieces);
            clb_mesh *mesh;
            OK(mesh_of_pieces(made.mesh, pieces, count, &mesh, &error));
            Domain cut = claimed(mesh, &made);
            cr_assert_eq(boundary_faces(&cut), boundary_faces(&whole), "sample %d, seed %d", number,
                         seed);
            expect_sound_joins(&cut);
            for (int b = 0; b < count; b++) {
                const double gap = metric_gap(&whole, &cut, &pieces[b], b);
                cr_assert(gap < 1e-13, "sample %d, seed %d, piece %d: %g", number, seed, b, gap);
            }
            Coarsening coarse;
            cr_assert(domain_coarsen(&cut, 2, 2, &coarse));
            expect_sound_joins(&coarse.domain);
            coarsening_free(&coarse);
            domain_free(&cut);
            clb_mesh_destroy(mesh);
        }
        domain_free(&whole);
        clb_mesh_destroy(made.mesh);
    }
}

Test(space, cut_and_turned_meshes_have_the_joins_and_the_metric_of_the_whole) { try_cuts(5, 2); }
Test(space, long_hundreds_of_cut_and_turned_meshes_do) { try_cuts(12, 24); }

Test(space, a_box_of_vertices_has_the_bits_of_single_ones)
{
    for (int number = 0; number < SAMPLES; number++) {
        const Sample made = sample(number);
        Domain domain = claimed(made.mesh, &made);
        Vec3 points[7 * 7 * 7];
        const View view = view_of(points, 1, (IndexBox){{{-2, -2, -2}}, {{5, 5, 5}}});
        fill_vertices(&domain, 0, view);
        double gap = 0;
        FOR_BOX (vertex, view.box)
            gap = worse(
                vec3_distance(*item_of(&view, vertex), vertex_or_ghost3(&domain, 0, vertex)), gap);
        cr_expect(gap == 0, "sample %d: %g", number, gap);
        domain_free(&domain);
        clb_mesh_destroy(made.mesh);
    }
}

Test(space, orientations_are_numbered_one_to_one)
{
    for (int n = 0; n < ORIENTATIONS; n++) {
        const Orientation turn = orientation_numbered(n);
        cr_expect_eq(orientation_number(turn), n);
        cr_expect_eq(orientation_number(composed(turn, inverted(turn))), 0);
    }
}

Test(space, a_wedge_is_periodic_about_its_own_axis)
{
    for (int number = 3; number < 5; number++) {
        const Sample made = sample(number);
        Domain domain = claimed(made.mesh, &made);
        CellRef ref = ref_at(0, (Index){{0, 0, 0}});
        cr_assert_null(domain_step(&domain, &ref, AXIS_J, -1));
        cr_expect(is_same_index(ref.index, (Index){{0, 8, 0}}) && domain.zones->wraps[AXIS_J]);
        const double angle = (number == 3 ? -40 : -180) * M_PI / 180;
        cr_expect(vec3_distance(seen_vector(ref, (Vec3){1, 0, 1}),
                                (Vec3){cos(angle), sin(angle), 1}) < 1e-14);
        cr_expect(domain.zones->faces[CLB_KMAX]->mirrors &&
                  !domain.zones->faces[CLB_IMIN]->mirrors);
        domain_free(&domain);
        clb_mesh_destroy(made.mesh);
    }
}

static Vec3 quadratic(const void *context, Vec3 u)
{
    (void)context;
    return (Vec3){u.x + 0.2 * u.y * u.y, u.y + 0.1 * u.x * u.z,
                  u.z + 0.3 * u.z * u.z + 0.1 * u.x * u.y};
}

/* The mesh is larger than a tile. */
Test(space, the_metric_of_a_quadratic_map_is_exact_in_every_ghost)
{
    const int cells[INDICES] = {3, 14, 27};
    Sample made = {NULL, {CLB_WALL, CLB_WALL, CLB_WALL}};
    OK(mesh_from_map3(cells, quadratic, NULL, &made.mesh, &error));
    Domain domain = claimed(made.mesh, &made);
    const IndexBox box = padded_box(made.mesh->blocks);
    Basis3 *bases = calloc((size_t)box_count(box), sizeof *bases);
    Vec3 *centres = calloc((size_t)box_count(box), sizeof *centres);
    metric3_bases(&domain, 0, 0.5, box, bases);
    metric3_centres(&domain, 0, box, centres);
    double gap = 0;
    FOR_BOX (cell, box) {
        const Vec3 u = {(cell.at[0] + 0.5) / 3, (cell.at[1] + 0.5) / 14, (cell.at[2] + 0.5) / 27};
        const Basis3 due = {{vec3_scaled(2.0 / 3, (Vec3){1, 0.1 * u.z, 0.1 * u.y}),
                             vec3_scaled(2.0 / 14, (Vec3){0.4 * u.y, 1, 0.1 * u.x}),
                             vec3_scaled(2.0 / 27, (Vec3){0, 0.1 * u.x, 1 + 0.6 * u.z})}};
        const ptrdiff_t n = padded_index(domain.zones, cell);
        gap = worse(basis_gap(bases[n], due) + vec3_distance(centres[n], quadratic(NULL, u)), gap);
    }
    cr_expect(gap < 1e-11, "%g", gap);
    const Vec3 middle = metric3_face_centre(&domain, (FaceRef){0, CLB_JMAX, {{0, 13, 0}}});
    cr_expect(vec3_distance(middle, quadratic(NULL, (Vec3){0.5 / 3, 1, 0.5 / 27})) < 1e-14);
    free(bases);
    free(centres);
    domain_free(&domain);
    clb_mesh_destroy(made.mesh);
}

Test(space, a_basis_has_its_shortest_length_and_its_skew)
{
    const Rotation turn = rotation_about((Vec3){1, 2, 3}, 0.7);
    Basis3 mixed = {{rotated3(turn, (Vec3){1, 0, 0}), rotated3(turn, (Vec3){0, 1, 0}),
                     rotated3(turn, (Vec3){0, 0, 1})}};
    for (int m = 0; m < INDICES; m++)
        mixed.g[m] = (Vec3){0.3 * mixed.g[m].x, 0.3 * mixed.g[m].y, 5 * mixed.g[m].z};
    cr_expect(fabs(shortest_squared3(mixed) - 0.09) < 1e-14);
    cr_expect(fabs(skew_degrees3((Basis3){{{1, 0, 0}, {2, 2, 0}, {0, 0, 7}}}) - 45) < 1e-12);
}

static Vec3 geometric(const void *context, Vec3 u)
{
    (void)context;
    return (Vec3){pow(3, 4 * u.x), u.y, u.z};
}

/* Multigrid's coarse levels grow as fast as this, and diverge if a ghost is inside out. */
Test(space, a_ghost_keeps_a_volume_where_cells_grow_fast)
{
    Sample made = {NULL, {CLB_WALL, CLB_WALL, CLB_WALL}};
    OK(mesh_from_map3((int[]){4, 2, 2}, geometric, NULL, &made.mesh, &error));
    Domain domain = claimed(made.mesh, &made);
    const double thickness = metric3_basis(&domain, 0, 1, (Index){{-1, 0, 0}}).g[AXIS_I].x;
    cr_expect(thickness > 0.5 && thickness < 2, "%g", thickness);
    domain_free(&domain);
    clb_mesh_destroy(made.mesh);
}

/* The square root of a slit plane. It is a C-grid whose first rows are very thin. */
static Vec3 round_a_slit(const void *context, Vec3 u)
{
    (void)context;
    const double a = 2 * u.x - 1, b = pow(u.y, 8);
    return (Vec3){a * a - b * b, 2 * a * b, u.z};
}

static Vec3 round_a_plate(const void *context, Vec3 u)
{
    (void)context;
    return (Vec3){cosh(u.y) * cos(2 * M_PI * u.x), sinh(u.y) * sin(2 * M_PI * u.x), u.z};
}

Test(space, a_wake_cut_is_joined_and_a_thin_plate_is_not)
{
    for (int is_plate = 0; is_plate < 2; is_plate++) {
        clb_mesh *mesh;
        clb_patch half = {sizeof half};
        OK(mesh_from_map3((int[]){8, 4, 2}, is_plate ? round_a_plate : round_a_slit, NULL, &mesh,
                          &error));
        cr_assert_eq(clb_mesh_patch_count(mesh, CLB_JOIN_PATCHES), 2);
        OK(clb_mesh_get_patch(mesh, CLB_JOIN_PATCHES, 1, &half, &error));
        const clb_text found = clb_patch_text(&half);
        cr_expect_str_eq(found.text, is_plate ? "1 imax 1:5 1:3" : "1 jmin 9:5 1:3");
        clb_mesh_destroy(mesh);
    }
}

/* Each piece is rounded on its own, after a turn that leaves no side square to an axis. */
Test(space, joins_periods_and_mirrors_are_found_in_six_digits)
{
    for (int seed = 0; seed < 14; seed++) {
        const Sample made = sample(seed % 2 ? 3 : 0);
        Piece pieces[8];
        clb_mesh *exact, *mesh;
        clb_size sizes[COUNT(pieces)];
        const int count = draw_pieces(made.mesh, (uint64_t)seed, seed / 2, pieces);
        OK(mesh_of_pieces(made.mesh, pieces, count, &exact, &error));
        for (int b = 0; b < count; b++)
            sizes[b] = clb_mesh_size(exact, b + 1);
        OK(clb_mesh_begin_nd(NULL, 3, count, sizes, &mesh, &error));
        uint64_t key = (uint64_t)seed << 32;
        const Rotation turn = rotation_about((Vec3){1, 2, 3}, seed + 1);
        for (int b = 0; b < count; b++)
            FOR_BOX (vertex, vertex_box(&mesh->blocks[b])) {
                const Vec3 offset = {9 + 5e-6 * noise(key), 5e-6 * noise(key + 1),
                                     5e-6 * noise(key + 2)};
                *point_at(&mesh->blocks[b], vertex) =
                    vec3_plus(offset, rotated3(turn, *point_at(&exact->blocks[b], vertex)));
                key += 3;
            }
        for (int k = 0; k < exact->part_count; k++)
            OK(mesh_name_faces(mesh, exact->parts[k].name, "", exact->part_patches[k], &error));
        OK(clb_mesh_finish(mesh, &error));
        Domain due = claimed(exact, &made), found = claimed(mesh, &made);
        int unlike = 0;
        for (const Face *a = due.faces, *b = found.faces; a < due.faces + due.face_count; a++, b++)
            unlike += a->boundary != b->boundary || a->block != b->block || a->along != b->along ||
                      a->orientation != b->orientation || a->mirrors != b->mirrors;
        cr_expect_eq(unlike, 0, "seed %d", seed);
        domain_free(&due);
        domain_free(&found);
        clb_mesh_destroy(exact);
        clb_mesh_destroy(mesh);
        clb_mesh_destroy(made.mesh);
    }
}
