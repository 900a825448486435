#include "io/util/numbers.h"

#include "base/c_locale.h"

#include <cJSON.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DIGITS = 17, EXACT_POWERS = 28 };

/* These are exact in a 64-bit mantissa. */
static const long double tens[EXACT_POWERS] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,
                                               1e7L,  1e8L,  1e9L,  1e10L, 1e11L, 1e12L, 1e13L,
                                               1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L, 1e20L,
                                               1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};

char *spell_count(char *text, int count)
{
    if (count >= 10)
        text = spell_count(text, count / 10);
    *text = (char)('0' + count % 10);
    return text + 1;
}

/* Two roundings of 2^-64 move the 17th digit too little to reach another double. */
static long double shifted(double size, int exponent)
{
    const int shift = DIGITS - 1 - exponent, most = EXACT_POWERS - 1;
    return shift <= most ? size * tens[shift] : size * tens[most] * tens[shift - most];
}

static void put_digits(char *digits, uint32_t number, int count)
{
    for (; count >= 2; count -= 2, number /= 100) {
        digits[count - 1] = (char)('0' + number % 100 % 10);
        digits[count - 2] = (char)('0' + number % 100 / 10);
    }
    if (count)
        *digits = (char)('0' + number);
}

char *spell_number(char *text, double number)
{
    const double size = fabs(number);
    if (LDBL_MANT_DIG < 64 || !(size >= 1e-36 && size < 1e15)) {
        USE_C_LOCALE;
        return text + snprintf(text, NUMBER_BYTES, "%.17g", number);
    }
    uint64_t bits;
    memcpy(&bits, &size, sizeof bits);
    int exponent =
        (int)(((int64_t)(bits >> 52) - 1023) * 78913 >> 18); /* log10(2) is 78913 / 2^18 */
    int64_t whole = llrintl(shifted(size, exponent));
    if (whole >= (int64_t)1e17)
        whole = llrintl(shifted(size, ++exponent));
    char digits[DIGITS];
    put_digits(digits, (uint32_t)(whole / 100000000), 9);
    put_digits(digits + 9, (uint32_t)(whole % 100000000), 8);
    const bool plain = exponent >= -4;
    const int before = plain ? exponent + 1 : 1;
    int count = DIGITS;
    while (count > before && digits[count - 1] == '0')
        count--;
    *text = '-';
    text += number < 0;
    if (before <= 0)
        return mempcpy(mempcpy(text, "0.0000", (size_t)(2 - before)), digits, (size_t)count);
    text = mempcpy(text, digits, (size_t)before);
    if (count > before)
        text = mempcpy(mempcpy(text, ".", 1), digits + before, (size_t)(count - before));
    return plain ? text : spell_count(mempcpy(text, "e-0", exponent > -10 ? 3 : 2), -exponent);
}

static bool spell_out(cJSON *value)
{
    if (cJSON_IsNumber(value) && isfinite(value->valuedouble)) {
        char text[NUMBER_BYTES];
        snprintf(text, sizeof text, "%.15g", value->valuedouble);
        if (strtod(text, NULL) != value->valuedouble)
            *spell_number(text, value->valuedouble) = '\0';
        value->type = cJSON_Raw;
        return (value->valuestring = strdup(text));
    }
    for (cJSON *child = value->child; child; child = child->next)
        if (!spell_out(child))
            return false;
    return true;
}

char *json_print_exactly(const cJSON *value, bool indented)
{
    USE_C_LOCALE;
    cJSON *copy = cJSON_Duplicate(value, true);
    char *text = !copy || !spell_out(copy) ? NULL
                 : indented                ? cJSON_Print(copy)
                                           : cJSON_PrintUnformatted(copy);
    cJSON_Delete(copy);
    return text;
}
