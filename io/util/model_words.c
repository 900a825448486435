#include "io/util/model_words.h"

#include <stdio.h>

clb_text describe_model(const clb_polar_point *point)
{
    clb_text text = {"laminar"};
    if (point->has_free_transition)
        snprintf(text.text, sizeof text.text, "turbulent after free transition");
    else if (is_turbulent(point) && point->transition + point->transition_lower == 0)
        snprintf(text.text, sizeof text.text, "fully turbulent");
    else if (is_turbulent(point))
        snprintf(text.text, sizeof text.text, "turbulent from %.3g, %.3g", point->transition,
                 point->transition_lower);
    return text;
}
