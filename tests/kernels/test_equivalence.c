#include "tests/support/equivalence.h"

#include <criterion/criterion.h>

static void expect(int (*comparisons)(Model, clb_error *), Model model)
{
    clb_error error = {""};
    cr_assert_gt(comparisons(model, &error), 0, "%s", error.message);
}

Test(equivalence, chen_d2q9_matches_reference) { expect(compare_with_reference, MODEL_CHEN_D2Q9); }
Test(equivalence, chen_d2q21_matches_reference)
{
    expect(compare_with_reference, MODEL_CHEN_D2Q21);
}
Test(equivalence, corrected_matches_reference) { expect(compare_with_reference, MODEL_CORRECTED); }

Test(equivalence, chen_d2q9_has_the_same_bits) { expect(compare_bits, MODEL_CHEN_D2Q9); }
Test(equivalence, chen_d2q21_has_the_same_bits) { expect(compare_bits, MODEL_CHEN_D2Q21); }
Test(equivalence, corrected_has_the_same_bits) { expect(compare_bits, MODEL_CORRECTED); }
