/* The tables of boundary types and of models, whose order and names files and programs rely on. */
#include "kernels/boundaries/rules.h"
#include "kernels/schemes/models.h"

#include <criterion/criterion.h>

Test(tables, released_kinds_of_boundary_keep_their_names)
{
    const char *const names[] = {
        [CLB_WALL] = "wall",     [CLB_SLIP] = "slip",         [CLB_INLET] = "inlet",
        [CLB_OUTLET] = "outlet", [CLB_FARFIELD] = "farfield", [CLB_PERIODIC] = "periodic"};
    for (clb_boundary_kind kind = CLB_WALL; kind <= CLB_PERIODIC; kind++)
        cr_expect_str_eq(clb_kind_name(kind), names[kind]);
    const int no_kinds[] = {-1, CLB_UNSET, 1000};
    for (int k = 0; k < COUNT(no_kinds); k++) {
        cr_expect_null(clb_kind_name((clb_boundary_kind)no_kinds[k]));
        cr_expect_not(clb_kind_has((clb_boundary_kind)no_kinds[k], CLB_IS_SOLID));
    }
    cr_expect(clb_kind_has(CLB_WALL, CLB_IS_SOLID | CLB_FIXES_VELOCITY));
    cr_expect_not(clb_kind_has(CLB_SLIP, CLB_IS_SOLID | CLB_FIXES_VELOCITY));
}

Test(tables, each_boundary_has_the_links_that_its_traits_need)
{
    for (clb_boundary_kind kind = CLB_WALL; clb_kind_name(kind); kind++) {
        const Condition *condition = boundary_table[kind].condition;
        cr_expect(kind == CLB_PERIODIC || (condition->population && condition->momentum), "%s",
                  clb_kind_name(kind));
        cr_expect_eq(condition->velocity != NULL, clb_kind_has(kind, CLB_FIXES_VELOCITY), "%s",
                     clb_kind_name(kind));
    }
}

Test(tables, each_model_is_found_by_its_scheme_and_lattice_and_fits_the_buffers)
{
    for (Model model = 0; model < MODELS; model++) {
        cr_expect_eq(model_on(scheme_of(model), lattice_kind_of(model)), model);
        cr_expect_leq(state_values(model), MOST_VALUES);
        cr_expect_leq(coefficients_of(model), MOST_COEFFICIENTS);
    }
    cr_expect_eq(scheme_of(MODEL_CHEN_D2Q9), SCHEME_CHEN);
    cr_expect_eq(model_on(SCHEME_CORRECTED, LATTICE_D2Q21), MODELS);
}
