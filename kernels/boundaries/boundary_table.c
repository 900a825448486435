#include "kernels/boundaries/rules.h"

#define DECLARE(name, ...) extern const Condition name##_condition;
BOUNDARY_TABLE(DECLARE)

/* A periodic side becomes a join, so it has no links. */
const Condition periodic_condition = {0};

#define LIST(name, ...) {#name, &name##_condition, __VA_ARGS__},
const BoundaryType boundary_table[] = {[CLB_UNSET] = {0}, BOUNDARY_TABLE(LIST)};

const char *clb_kind_name(clb_boundary_kind kind)
{
    return (unsigned)kind < COUNT(boundary_table) ? boundary_table[kind].name : NULL;
}

int clb_kind_has(clb_boundary_kind kind, int traits)
{
    return clb_kind_name(kind) && boundary_has(&(Boundary){.kind = kind}, traits);
}
