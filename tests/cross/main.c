/* The equivalence tests as a plain program, since Criterion cannot start its workers under qemu. */
#include "tests/support/equivalence.h"

#include <stdio.h>

int main(void)
{
    int passed = 0, failed = 0;
    for (Model model = 0; model < MODELS; model++)
        for (int bits = 0; bits < 2; bits++) {
            clb_error error = {""};
            const int made = (bits ? compare_bits : compare_with_reference)(model, &error);
            if (made > 0) {
                passed += made;
            } else {
                failed++;
                printf("model %d: %s\n", model, error.message);
            }
        }
    printf("%d passed, %d failed\n", passed, failed);
    return failed > 0;
}
