#include "io/checkpoint/stored_functions.h"

#include "base/error.h"
#include "base/numbers.h"

#include <stdio.h>
#include <string.h>
#include <zlib.h>

static const char *const flow_keys[] = {"acceleration", "plunge_velocity"};
static const char *const boundary_keys[] = {"speed", "velocity", "pressure"};

typedef struct {
    char name[48];                /* in the file, of whose format it is a part */
    char key[2 * CLB_NAME_BYTES]; /* in the setup */
    StoredText identity;          /* "" without a function */
} StoredFunction;

static int count_keys(const clb_setup *setup)
{
    return COUNT(flow_keys) + COUNT(boundary_keys) * clb_setup_boundaries(setup);
}

static StoredFunction function_numbered(const clb_setup *setup, int number)
{
    StoredFunction stored = {.name = ""};
    const int n = number - COUNT(flow_keys);
    if (n < 0) {
        snprintf(stored.name, sizeof stored.name, "function.flow.%s", flow_keys[number]);
        snprintf(stored.key, sizeof stored.key, "flow.%s", flow_keys[number]);
    } else {
        const int index = n / COUNT(boundary_keys);
        const char *key = boundary_keys[n % COUNT(boundary_keys)];
        snprintf(stored.name, sizeof stored.name, "function.boundary%d.%s", index, key);
        snprintf(stored.key, sizeof stored.key, "boundary.%s.%s",
                 clb_setup_boundary_at(setup, index).name, key);
    }
    const clb_function *function = clb_setup_function_of(setup, stored.key);
    const char *text = !function ? "" : *function->identity ? function->identity : "a function";
    if (strlen(text) < sizeof stored.identity.text)
        memcpy(stored.identity.text, text, strlen(text));
    else
        snprintf(stored.identity.text, sizeof stored.identity.text, "%.48s... %08x", text,
                 (unsigned)crc32_z(0, (const Bytef *)text, strlen(text)));
    return stored;
}

void put_functions(Store *store, const char *group, const clb_setup *setup)
{
    for (int number = 0; number < count_keys(setup); number++) {
        const StoredFunction now = function_numbered(setup, number);
        if (*now.identity.text)
            store_put_text(store, group, now.name, now.identity.text);
    }
}

clb_status match_functions(Store *store, const char *group, const clb_setup *setup,
                           clb_error *error)
{
    for (int number = 0; number < count_keys(setup); number++) {
        const StoredFunction now = function_numbered(setup, number);
        const StoredText before = store_has(store, group, now.name)
                                      ? store_text(store, group, now.name)
                                      : (StoredText){""};
        if (strcmp(before.text, now.identity.text) != 0)
            return FAIL(error, CLB_BAD_INPUT,
                        "it was run with %s = %s, which is now %s. Change that back, or start a "
                        "new run.",
                        now.key, *before.text ? before.text : "a constant",
                        *now.identity.text ? now.identity.text : "a constant");
    }
    return CLB_OK;
}
