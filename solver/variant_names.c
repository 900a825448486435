#include "solver/variant_names.h"

#include "kernels/d3q19/variants.h"

int variant_names(const char *names[MOST_VARIANTS])
{
    int count = 0;
    for (int k = 0; k < variant_count; k++)
        names[count++] = variant_table[k].name;
    for (int k = 0; k < variant3_count; k++)
        if (!variant_named(variant3_table[k].name))
            names[count++] = variant3_table[k].name;
    return count;
}

const char *variant_name(int number)
{
    const char *names[MOST_VARIANTS];
    const int count = variant_names(names);
    return number >= 0 && number < count ? names[number] : "auto";
}
