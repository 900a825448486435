/* The equivalence tests as a plain program, since Criterion cannot start its workers under qemu.
 * Its argument picks one of them, so that make can run them side by side. */
#include "tests/support/equivalence.h"

#include <stdio.h>
#include <stdlib.h>

int main(int count, char **arguments)
{
    const long test = count == 2 ? strtol(arguments[1], NULL, 10) : -1;
    if (test < 0 || test >= 2L * MODELS) {
        fprintf(stderr, "Give a test from 0 to %d.\n", 2 * MODELS - 1);
        return 2;
    }
    clb_error error = {""};
    const Model model = (Model)(test / 2);
    const int made = (test % 2 ? compare_bits : compare_with_reference)(model, &error);
    printf("model %d, %s: ", model, test % 2 ? "same bits" : "against the reference");
    if (made > 0)
        printf("%d comparisons passed\n", made);
    else
        printf("FAILED: %s\n", error.message);
    return made <= 0;
}
