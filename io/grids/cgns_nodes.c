#include "io/grids/cgns_storage.h"

#include <stdlib.h>
#include <string.h>

static clb_status refuse(const Node *node, clb_error *error)
{
    return FAIL(error, CLB_BAD_INPUT,
                "%s%s cannot be read as %s. Was the file cut short, or moved without one that it "
                "links to?",
                node->parent ? "the node " : "it", node->name, node->storage->name);
}

static bool is_among(const char *word, const char *const *words, int count)
{
    for (int k = 0; k < count; k++)
        if (strcmp(word, words[k]) == 0)
            return true;
    return false;
}

static bool describes_grid(const Node *node)
{
    static const char *const labels[] = {"Zone_t",
                                         "Family_t",
                                         "GridCoordinates_t",
                                         "DataArray_t",
                                         "Elements_t",
                                         "ZoneBC_t",
                                         "BC_t",
                                         "ZoneGridConnectivity_t",
                                         "GridConnectivity1to1_t",
                                         "GridConnectivity_t"};
    return is_among(node->label, labels, COUNT(labels)) ||
           node == node_next(node->parent, NULL, "CGNSBase_t");
}

/* Links can make a loop, so the depth is limited to what a grid needs. */
static clb_status list_children(Node *node, int depth, clb_error *error)
{
    enum { DEEPEST = 6 };
    if (!node->storage->list(node))
        return refuse(node, error);
    for (int k = 0; k < node->count && depth < DEEPEST; k++)
        if (describes_grid(&node->children[k]))
            TRY(list_children(&node->children[k], depth + 1, error));
    return CLB_OK;
}

clb_status nodes_open(const char *path, const NodeStorage *storage, Node *root, clb_error *error)
{
    *root = (Node){.storage = storage};
    return storage->open(path, root) ? list_children(root, 0, error) : refuse(root, error);
}

void nodes_close(Node *root)
{
    for (int k = 0; k < root->count; k++)
        nodes_close(&root->children[k]);
    free(root->children);
    root->storage->close(root);
}

const Node *node_next(const Node *node, const Node *after, const char *label)
{
    for (ptrdiff_t k = node && after ? after - node->children + 1 : 0; node && k < node->count; k++)
        if (strcmp(node->children[k].label, label) == 0)
            return &node->children[k];
    return NULL;
}

const Node *node_named(const Node *node, const char *name)
{
    for (int k = 0; node && k < node->count; k++)
        if (strcmp(node->children[k].name, name) == 0)
            return &node->children[k];
    return NULL;
}

/* In place, so from the last. */
static void widen(const char *type, ptrdiff_t count, double *numbers)
{
    const bool is_narrow = type[1] == '4';
    for (ptrdiff_t k = count - 1; k >= 0 && strcmp(type, "R8") != 0; k--) {
        union {
            float real;
            int32_t narrow;
            int64_t wide;
        } value;
        memcpy(&value, (char *)numbers + k * (is_narrow ? 4 : 8), is_narrow ? 4 : 8);
        numbers[k] = *type == 'R' ? value.real : is_narrow ? value.narrow : (double)value.wide;
    }
}

static clb_status refuse_contents(const Node *node, clb_error *error)
{
    return FAIL(error, CLB_BAD_INPUT,
                "the node %s of %s holds %d x %d x %d values of type %s, which is not what CGNS "
                "prescribes there.",
                node->name, node->parent->name, node->rank ? node->shape[0] : 0, node->shape[1],
                node->shape[2], node->type);
}

clb_status node_box(const Node *node, const int first[FILE_AXES], const int size[FILE_AXES],
                    double *numbers, clb_error *error)
{
    static const char *const types[] = {"I4", "I8", "R4", "R8"};
    bool fits = node->rank >= 1 && node->rank <= FILE_AXES;
    for (int k = 0; k < FILE_AXES; k++)
        fits &= first[k] >= 0 && size[k] >= 1 && size[k] <= node->shape[k] - first[k];
    if (!fits || !is_among(node->type, types, COUNT(types)))
        return refuse_contents(node, error);
    const char *type = node->storage->converts ? "R8" : node->type;
    if (!node->storage->read(node, first, size, type, numbers))
        return refuse(node, error);
    widen(type, (ptrdiff_t)size[0] * size[1] * size[2], numbers);
    return CLB_OK;
}

clb_status node_numbers(const Node *node, ptrdiff_t count, double *numbers, clb_error *error)
{
    if ((double)node->shape[0] * node->shape[1] * node->shape[2] != (double)count)
        return refuse_contents(node, error);
    return node_box(node, (int[FILE_AXES]){0}, node->shape, numbers, error);
}

clb_status node_text(const Node *node, NodeText *text, clb_error *error)
{
    *text = (NodeText){""};
    if (!node || node->rank == 0)
        return CLB_OK;
    if (node->rank < 0 || node->rank > 2 || strcmp(node->type, "C1") != 0 ||
        (double)node->shape[0] * node->shape[1] >= sizeof text->text)
        return refuse_contents(node, error);
    if (node->shape[0] * node->shape[1] > 0 &&
        !node->storage->read(node, (int[FILE_AXES]){0}, node->shape, node->type, text->text))
        return refuse(node, error);
    for (size_t end = strlen(text->text); end > 0 && text->text[end - 1] == ' ';)
        text->text[--end] = '\0';
    return CLB_OK;
}
