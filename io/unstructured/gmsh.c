/* Gmsh's MSH format, versions 2 and 4.1, as text or binary. Physical groups name the boundaries. */
#include "io/unstructured/readers.h"
#include "io/unstructured/scanner.h"
#include "io/unstructured/tags.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Scanner scanner;
    CellList *list;
    double version;
    int int_bytes, size_bytes, real_bytes; /* 0 in a text file */
    Tags nodes;                            /* give points */
    Tags physicals, entities;              /* by key_of; both give groups */
    bool has_nodes, has_elements;
} Gmsh;

static int64_t key_of(int64_t dimensions, int64_t tag)
{
    return (int64_t)((uint64_t)tag << 2 | ((uint64_t)dimensions & 3));
}

static void read_format(Gmsh *g)
{
    Scanner *s = &g->scanner;
    g->version = scan_real(s, 0);
    const bool is_binary = scan_integer(s, 0) != 0;
    const int bytes = scan_index(s, 0);
    if (!(g->version >= 2 && g->version < 3) && g->version != 4.1)
        scan_fail(s, "it is a Gmsh mesh of version %g. Save it with -format msh41 or msh22.",
                  g->version);
    if (is_binary && bytes != 4 && bytes != 8)
        scan_fail(s, "its numbers have %d bytes, and not 4 or 8.", bytes);
    if (!is_binary || !scan_ok(s))
        return;
    scan_line(s);
    s->is_binary = true;
    g->int_bytes = 4, g->size_bytes = g->version < 3 ? 4 : bytes;
    g->real_bytes = g->version < 3 ? bytes : 8;
    const int64_t one = scan_integer(s, 4);
    s->is_swapped = one == 1 << 24;
    if (one != 1 && !s->is_swapped)
        scan_fail(s, "its mark of the byte order is damaged.");
}

static int add_group(Gmsh *g, int64_t key, const char *name)
{
    Scanner *s = &g->scanner;
    SCAN_TRY(s, cell_list_add_group(g->list, name, "", s->error));
    SCAN_TRY(s, tags_add(&g->physicals, key, g->list->groups.count - 1, s->error));
    return scan_ok(s) ? g->list->groups.count - 1 : NO_GROUP;
}

/* One without a name is called after its number. A sign only gives an orientation. */
static int group_of(Gmsh *g, int dimensions, int64_t physical)
{
    physical = llabs(physical);
    if (physical == 0 || dimensions < 1 || dimensions > 2)
        return NO_GROUP;
    const int known = tags_find(&g->physicals, key_of(dimensions, physical));
    if (known >= 0)
        return known;
    char name[32];
    snprintf(name, sizeof name, "physical-%" PRId64, physical);
    return add_group(g, key_of(dimensions, physical), name);
}

static void read_names(Gmsh *g)
{
    Scanner *s = &g->scanner;
    for (int left = scan_count(s, 0, "physical names"); left > 0 && scan_ok(s); left--) {
        const int64_t dimensions = scan_integer(s, 0), key = key_of(dimensions, scan_integer(s, 0));
        const Word name = scan_word(s);
        const int known = tags_find(&g->physicals, key);
        if (known >= 0)
            snprintf(g->list->groups.all[known].name, sizeof g->list->groups.all->name, "%.127s",
                     name.text);
        else
            add_group(g, key, name.text);
    }
}

static void skip_tags(Gmsh *g, int each)
{
    Scanner *s = &g->scanner;
    for (int64_t left = (int64_t)each * scan_count(s, g->size_bytes, "tags");
         left > 0 && scan_ok(s); left--)
        scan_integer(s, g->int_bytes);
}

static void read_entity(Gmsh *g, int dimensions, bool is_partitioned)
{
    Scanner *s = &g->scanner;
    const int64_t key = key_of(dimensions, scan_integer(s, g->int_bytes));
    bool is_cut = false; /* between two partitions, with the groups of what it cuts */
    if (is_partitioned) {
        is_cut = scan_integer(s, g->int_bytes) != dimensions;
        scan_integer(s, g->int_bytes);
        skip_tags(g, 1);
    }
    for (int k = 0; k < (dimensions == 0 ? 3 : 6); k++)
        scan_real(s, g->real_bytes);
    for (int left = scan_count(s, g->size_bytes, "physical tags"); left > 0 && scan_ok(s); left--) {
        const int physical = (int)scan_integer(s, g->int_bytes);
        const int group = is_cut ? NO_GROUP : group_of(g, dimensions, physical);
        if (group != NO_GROUP)
            SCAN_TRY(s, tags_add(&g->entities, key, group, s->error));
    }
    if (dimensions > 0)
        skip_tags(g, 1);
}

static void read_entities(Gmsh *g, bool is_partitioned)
{
    Scanner *s = &g->scanner;
    if (is_partitioned) {
        scan_integer(s, g->size_bytes);
        skip_tags(g, 2);
    }
    int counts[4];
    for (int d = 0; d < COUNT(counts); d++)
        counts[d] = scan_count(s, g->size_bytes, "entities");
    for (int d = 0; d < COUNT(counts); d++)
        for (int k = 0; k < counts[d] && scan_ok(s); k++)
            read_entity(g, d, is_partitioned);
}

static void read_node_tag(Gmsh *g)
{
    Scanner *s = &g->scanner;
    const int64_t tag = scan_integer(s, g->size_bytes);
    if (tags_find(&g->nodes, tag) >= 0)
        scan_fail(s, "node %" PRId64 " is listed twice.", tag);
    SCAN_TRY(s, tags_add(&g->nodes, tag, g->nodes.count, s->error));
}

static void read_point(Gmsh *g, int parameters)
{
    Scanner *s = &g->scanner;
    double at[3];
    for (int c = 0; c < 3; c++)
        at[c] = scan_real(s, g->real_bytes);
    for (int k = 0; k < parameters; k++)
        scan_real(s, g->real_bytes);
    SCAN_APPEND(s, g->list->points, (Vec3){at[0], at[1], at[2]});
}

static ElementShape shape_of(Gmsh *g, int64_t type)
{
    static const int types[SHAPES] = {15, 1, 2, 3, 4, 7, 6, 5};
    for (ElementShape shape = 0; shape < SHAPES; shape++)
        if (types[shape] == type)
            return shape;
    scan_fail(&g->scanner,
              "it has elements of type %" PRId64 ", which are not of first order. Set "
              "Mesh.ElementOrder = 1.",
              type);
    return SHAPE_POINT;
}

static void read_nodes_of(Gmsh *g, ElementShape shape, int64_t label, int nodes[HEX_CORNERS])
{
    Scanner *s = &g->scanner;
    int64_t tags[HEX_CORNERS] = {0};
    for (int k = 0; k < shape_facts[shape].nodes; k++)
        tags_prefetch(&g->nodes, tags[k] = scan_integer(s, g->size_bytes));
    for (int k = 0; k < shape_facts[shape].nodes; k++)
        if ((nodes[k] = tags_find(&g->nodes, tags[k])) < 0)
            scan_fail(s, "element %" PRId64 " uses node %" PRId64 ", which the file does not list.",
                      label, tags[k]);
}

/* In version 2 a count is text, even in a binary file. */
static int read_plain_count(Gmsh *g, const char *items)
{
    const int count = scan_count(&g->scanner, 0, items);
    scan_line(&g->scanner);
    return count;
}

static void read_nodes_2(Gmsh *g)
{
    for (int left = read_plain_count(g, "nodes"); left > 0 && scan_ok(&g->scanner); left--) {
        read_node_tag(g);
        read_point(g, 0);
    }
}

/* A binary file gives the type and the number of tags once for a run of elements. */
static void read_elements_2(Gmsh *g)
{
    Scanner *s = &g->scanner;
    ElementShape shape = SHAPE_POINT;
    int64_t run = 0, tags = 0;
    for (int left = read_plain_count(g, "elements"); left > 0 && scan_ok(s); left--, run--) {
        while (s->is_binary && run <= 0 && scan_ok(s))
            shape = shape_of(g, scan_integer(s, 4)), run = scan_integer(s, 4),
            tags = scan_integer(s, 4);
        const int64_t label = scan_integer(s, g->int_bytes);
        if (!s->is_binary)
            shape = shape_of(g, scan_integer(s, 0)), tags = scan_integer(s, 0);
        int group = NO_GROUP, nodes[HEX_CORNERS];
        bool is_ghost = false; /* a copy from another partition */
        for (int64_t k = 0; k < tags && scan_ok(s); k++) {
            const int64_t tag = scan_integer(s, g->int_bytes);
            group = k == 0 ? group_of(g, shape_facts[shape].dimensions, tag) : group;
            is_ghost |= k == 3 && tag < 0;
        }
        read_nodes_of(g, shape, label, nodes);
        if (!is_ghost)
            SCAN_TRY(s, cell_list_add(g->list, shape, nodes, label, group, s->error));
    }
}

/* In version 4, nodes and elements come in runs, one for each entity and type. */
typedef struct {
    int64_t dimensions, entity, form; /* the type of element, or whether nodes have parameters */
    int count;
} Run;

static void read_node_run(Gmsh *g, Run run)
{
    for (int k = 0; k < run.count && scan_ok(&g->scanner); k++)
        read_node_tag(g);
    for (int k = 0; k < run.count && scan_ok(&g->scanner); k++)
        read_point(g, run.form ? (int)(run.dimensions & 3) : 0);
}

static void read_element_run(Gmsh *g, Run run)
{
    enum { MOST_GROUPS = 16 };
    Scanner *s = &g->scanner;
    const ElementShape shape = shape_of(g, run.form);
    int groups[MOST_GROUPS], nodes[HEX_CORNERS];
    const int count =
        tags_find_all(&g->entities, key_of(run.dimensions, run.entity), groups, MOST_GROUPS);
    for (int k = 0; k < run.count && scan_ok(s); k++) {
        const int64_t label = scan_integer(s, g->size_bytes);
        read_nodes_of(g, shape, label, nodes);
        SCAN_TRY(s, cell_list_add(g->list, shape, nodes, label, NO_GROUP, s->error));
        for (int n = 0; n < count; n++)
            SCAN_TRY(s, cell_list_name_face(g->list, shape, nodes, groups[n], ANY_CELL, s->error));
    }
}

static void read_runs(Gmsh *g, const char *items, void (*read_run)(Gmsh *, Run))
{
    Scanner *s = &g->scanner;
    const int runs = scan_count(s, g->size_bytes, "entity blocks");
    const int claimed = scan_count(s, g->size_bytes, items);
    for (int k = 0; k < 2; k++) /* the least and the greatest tag */
        scan_integer(s, g->size_bytes);
    int64_t found = 0;
    for (int k = 0; k < runs && scan_ok(s); k++) {
        Run run;
        run.dimensions = scan_integer(s, g->int_bytes);
        run.entity = scan_integer(s, g->int_bytes);
        run.form = scan_integer(s, g->int_bytes);
        found += run.count = scan_count(s, g->size_bytes, items);
        s->claimed = claimed;
        read_run(g, run);
    }
    if (found != claimed)
        scan_fail(s, "it claims %d %s, and holds %" PRId64 ".", claimed, items, found);
}

/* False for a section that says nothing of the mesh. */
static bool read_section(Gmsh *g, const char *name)
{
    const bool is_old = g->version < 3;
    if (strcmp(name, "MeshFormat") == 0) {
        read_format(g);
    } else if (strcmp(name, "NOD") == 0) {
        scan_fail(&g->scanner, "it is a Gmsh mesh of version 1. Save it with -format msh41.");
    } else if (strcmp(name, "PhysicalNames") == 0) {
        read_names(g);
    } else if (!is_old && (!strcmp(name, "Entities") || !strcmp(name, "PartitionedEntities"))) {
        read_entities(g, *name == 'P');
    } else if (strcmp(name, "ParametricNodes") == 0) {
        scan_fail(&g->scanner, "its nodes are parametric. Save it with Mesh.SaveParametric = 0.");
    } else if (strcmp(name, "Nodes") == 0) {
        is_old ? read_nodes_2(g) : read_runs(g, "nodes", read_node_run);
        g->has_nodes = true;
    } else if (strcmp(name, "Elements") == 0) {
        is_old ? read_elements_2(g) : read_runs(g, "elements", read_element_run);
        g->has_elements = true;
    } else {
        return false;
    }
    return true;
}

static bool ends_section(const char *line, const char *name)
{
    return strncmp(line, "$End", 4) == 0 && strcmp(line + 4, name) == 0;
}

clb_status gmsh_read(const char *path, CellList *list, clb_flavour *flavour, clb_error *error)
{
    Gmsh g = {.list = list};
    Scanner *s = &g.scanner;
    list->noun = "element";
    scan_open(s, path, error);
    while (!scan_is_at_end(s)) {
        const Word heading = scan_line(s);
        const char *name = heading.text + 1;
        if (*heading.text != '$')
            continue;
        s->items = NULL;
        if (read_section(&g, name)) {
            const Word end = scan_word(s);
            if (!ends_section(end.text, name))
                scan_fail_for(s, "the end of the section", end.text);
            continue;
        }
        while (!scan_is_at_end(s) && !ends_section(scan_line(s).text, name))
            continue;
    }
    s->items = NULL;
    if (!g.has_nodes || !g.has_elements)
        scan_fail_for(s, g.has_nodes ? "a Gmsh mesh's $Elements" : "a Gmsh mesh's $Nodes", "");
    snprintf(flavour->text, sizeof flavour->text, "Gmsh %g, %s", g.version,
             s->is_binary ? "binary" : "text");
    tags_free(&g.nodes);
    tags_free(&g.physicals);
    tags_free(&g.entities);
    return scan_close(s);
}
