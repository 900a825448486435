/* ADF files, through the CGNS library's node layer. */
#include "io/grids/cgns_storage.h"

#include <cgns_io.h>
#include <cgnslib.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

static bool open_file(const char *path, Node *root)
{
    int file = 0;
    if (cgio_open_file(path, CGIO_MODE_READ, CGIO_FILE_ADF, &file))
        return false;
    root->adf.file = file;
    return !cgio_get_root_id(file, &root->adf.id);
}

static bool describe(Node *node)
{
    const int file = node->adf.file;
    const double id = node->adf.id;
    cgsize_t shape[CGIO_MAX_DIMENSIONS] = {0};
    if (cgio_get_name(file, id, node->name) || cgio_get_label(file, id, node->label) ||
        cgio_get_data_type(file, id, node->type) ||
        cgio_get_dimensions(file, id, &node->rank, shape))
        return false;
    for (int k = 0; k < FILE_AXES; k++)
        node->shape[k] = k < node->rank ? (int)fmax(0, fmin((double)shape[k], INT_MAX)) : 1;
    return true;
}

static bool list(Node *node)
{
    int count = 0;
    if (cgio_number_children(node->adf.file, node->adf.id, &count) || count < 0)
        return false;
    double *ids = calloc((size_t)count + 1, sizeof *ids);
    node->children = calloc((size_t)count + 1, sizeof(Node));
    bool listed =
        ids && node->children &&
        (count == 0 || !cgio_children_ids(node->adf.file, node->adf.id, 1, count, &count, ids));
    for (int k = 0; k < count && listed; k++) {
        Node *child = &node->children[node->count++];
        *child = (Node){node->storage, node, .adf = {node->adf.file, ids[k]}};
        listed = describe(child);
    }
    free(ids);
    return listed;
}

static bool read_values(const Node *node, const int first[FILE_AXES], const int size[FILE_AXES],
                        const char *type, void *values)
{
    const int file = node->adf.file;
    const double id = node->adf.id;
    cgsize_t from[FILE_AXES], to[FILE_AXES], shape[FILE_AXES];
    const cgsize_t ones[FILE_AXES] = {1, 1, 1};
    for (int k = 0; k < FILE_AXES; k++)
        from[k] = first[k] + 1, to[k] = first[k] + size[k], shape[k] = size[k];
    const bool is_all = memcmp(size, node->shape, sizeof node->shape) == 0; /* which is faster */
#if CGNS_VERSION < 4000
    (void)type;
    return !(is_all ? cgio_read_all_data(file, id, values)
                    : cgio_read_data(file, id, from, to, ones, node->rank, shape, ones, shape, ones,
                                     values));
#else
    return !(is_all ? cgio_read_all_data_type(file, id, type, values)
                    : cgio_read_data_type(file, id, from, to, ones, type, node->rank, shape, ones,
                                          shape, ones, values));
#endif
}

static void close_node(Node *node)
{
    if (!node->parent && node->adf.file > 0)
        cgio_close_file(node->adf.file);
}

const NodeStorage adf_storage = {"ADF", false, open_file, list, read_values, close_node};
