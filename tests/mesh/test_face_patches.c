/* Boxes and face patches, on blocks that have a third extent too. */
#include "mesh/face_patch.h"

#include <criterion/criterion.h>

static const Block block = {{4, 3, 5}, .is_3d = true};

Test(face_patches, a_box_is_walked_in_the_order_of_its_numbers)
{
    const IndexBox box = {{{-1, 2, 1}}, {{3, 5, 3}}};
    ptrdiff_t count = 0;
    FOR_BOX (cell, box) {
        const Index numbered = box_cell(box, count);
        cr_assert_arr_eq(&numbered, &cell, sizeof cell);
        cr_assert_eq(box_number(box, cell), count++);
    }
    cr_expect(count == 24 && box_count(box) == 24);
    cr_expect_eq(box_number(block_box(&block), (Index){{2, 1, 3}}), (2 * 3 + 1) * 5 + 3);
    FOR_BOX (cell, rows_box(&block, (Range){2, 2}))
        cr_assert_fail("a rank without rows has no cells");
}

Test(face_patches, a_side_has_a_face_for_each_cell_behind_it)
{
    FacePatch sides[] = {{0, CLB_IMAX, side_box(&block, CLB_IMAX)},
                         {0, CLB_JMIN, side_box(&block, CLB_JMIN)}};
    const FacePatches patches = {sides, COUNT(sides)};
    int count = 0;
    FOR_FACES (face, patches) {
        cr_assert_eq(face.cell.at[axis_of(face.side)], face.side == CLB_IMAX ? 3 : 0);
        count++;
    }
    cr_expect(count == 15 + 20 && faces_in(patches) == count);
    cr_expect(faces_on(&block, CLB_IMAX) == 15 && faces_on(&block, CLB_JMIN) == 20);
}

/* Our i, j and k are the other block's -j, k and -i. */
Test(face_patches, a_join_leads_there_and_back)
{
    const Block other = {{5, 2, 3}, .is_3d = true};
    const FacePatch a = {0, CLB_IMAX, side_box(&block, CLB_IMAX)},
                    b = {1, CLB_JMAX, side_box(&other, CLB_JMAX)};
    const Join forth = {a, b, {{AXIS_J, AXIS_K, AXIS_I}, {-1, 1, -1}}};
    const Join back = {b, a, {{AXIS_K, AXIS_I, AXIS_J}, {-1, -1, 1}}};
    const Orientation round = composed(forth.orientation, back.orientation),
                      same = same_orientation();
    cr_expect_arr_eq(&round, &same, sizeof same);
    FOR_PATCH (face, a) {
        const FaceRef there = face_across(&forth, face), again = face_across(&back, there);
        const Index due = {{4 - face.cell.at[AXIS_K], 1, face.cell.at[AXIS_J]}};
        cr_assert_arr_eq(&there.cell, &due, sizeof due);
        cr_assert_arr_eq(&again, &face, sizeof face);
    }
}
