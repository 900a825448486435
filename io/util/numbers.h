/* Numbers as text that reads back to the very same double. */
#ifndef CURVLB_IO_UTIL_NUMBERS_H
#define CURVLB_IO_UTIL_NUMBERS_H

#include <stdbool.h>

enum { NUMBER_BYTES = 32 };

/* Like "%.17g", in a tenth of the time and in any locale. Each returns the end, and adds no zero.
 */
char *spell_number(char *text, double number);
char *spell_count(char *text, int count);

/* Like cJSON_Print, which would drop the last bit of some numbers. Free it with cJSON_free. */
struct cJSON;
char *json_print_exactly(const struct cJSON *value, bool indented);

#endif
