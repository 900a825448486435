/* A bandwidth is only right if the probe moves all the bytes that it is credited with. */
#include "perf/probes/probes.h"

#include <criterion/criterion.h>
#include <string.h>

enum { ARRAYS = 6, LENGTH = 3 * PROBE_CHUNK, STRIDE = LENGTH + 64 };

/* Array k starts out full of k + 1. `expected` gives each array's bytes after one pass. */
static void expect_pass(Streams streams, const int expected[ARRAYS])
{
    _Alignas(64) unsigned char arrays[ARRAYS][STRIDE];
    for (int array = 0; array < ARRAYS; array++)
        memset(arrays[array], array + 1, STRIDE);
    probes_baseline.stream((char *)arrays, streams, LENGTH, STRIDE, 1);
    for (int array = 0; array < ARRAYS; array++)
        for (int k = array ? 0 : 64; k < STRIDE; k++) /* the probe leaves its result at the start */
            cr_assert_eq(arrays[array][k], k < LENGTH ? expected[array] & 0xff : array + 1,
                         "array %d, byte %d", array, k);
}

Test(probes, a_copy_fills_its_own_targets)
{
    expect_pass((Streams){3, 2, false, false}, (int[]){1, 2, 3, ~1, ~2, 6});
    expect_pass((Streams){3, 2, false, true}, (int[]){1, 2, 3, ~1, ~2, 6});
}

Test(probes, an_update_writes_what_it_read)
{
    expect_pass((Streams){4, 3, true, false}, (int[]){~1, ~2, ~3, 4, 5, 6});
}
