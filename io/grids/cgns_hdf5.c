/* CGNS files in HDF5, through HDF5 itself: the CGNS library would lock the file, which cluster file
 * systems often refuse. A node is a group, with its label and its type as attributes. Its values
 * are the dataset " data", and a node of type LK stands for its member " link". */
#include "io/grids/cgns_storage.h"

#include <hdf5.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static hid_t access_without_locks(void)
{
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    H5Pset_file_locking(access, false, true);
#endif
    return access;
}

static bool open_file(const char *path, Node *root)
{
    const hid_t access = access_without_locks();
    hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
    H5Pclose(access);
    if (file < 0) /* the host may have it open, and then the choice of locks must agree */
        file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    root->group = H5Gopen2(file, "/", H5P_DEFAULT);
    H5Fclose(file); /* it stays open as long as any group is */
    return root->group >= 0;
}

/* Leaves `text` empty if the group has no such attribute. */
static void read_attribute(hid_t group, const char *name, char text[NODE_NAME_BYTES])
{
    const hid_t attribute = H5Aopen(group, name, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute), type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, NODE_NAME_BYTES);
    if (H5Sget_simple_extent_npoints(space) != 1 || H5Aread(attribute, type, text) < 0)
        *text = '\0';
    H5Tclose(type);
    H5Sclose(space);
    H5Aclose(attribute);
}

/* HDF5's last index runs fastest. Files from before CGNS 3 list the sizes in CGNS's order anyway.
 */
static bool is_reversed(const Node *node)
{
    return H5Lexists(node->group, "/ version", H5P_DEFAULT) <= 0;
}

static bool read_shape(Node *node)
{
    hsize_t sizes[H5S_MAX_RANK] = {0};
    if (H5Lexists(node->group, " data", H5P_DEFAULT) > 0) {
        const hid_t data = H5Dopen2(node->group, " data", H5P_DEFAULT), space = H5Dget_space(data);
        node->rank = H5Sget_simple_extent_dims(space, sizes, NULL);
        H5Sclose(space);
        H5Dclose(data);
    }
    const bool reversed = node->rank > 1 && is_reversed(node);
    for (int k = 0; k < FILE_AXES; k++)
        node->shape[k] = k < node->rank
                             ? (int)fmin((double)sizes[reversed ? node->rank - 1 - k : k], INT_MAX)
                             : 1;
    return node->rank >= 0;
}

static hid_t follow_link(hid_t group)
{
    const hid_t access = access_without_locks(), following = H5Pcreate(H5P_GROUP_ACCESS);
    H5Pset_elink_fapl(following, access);
    const hid_t target = H5Gopen2(group, " link", following);
    H5Pclose(following);
    H5Pclose(access);
    return target >= 0 ? target : H5Gopen2(group, " link", H5P_DEFAULT);
}

static bool describe(Node *node)
{
    read_attribute(node->group, "type", node->type);
    for (int links = 0; strcmp(node->type, "LK") == 0; links++) {
        const hid_t target = links < 100 ? follow_link(node->group) : -1;
        if (target < 0)
            return false;
        H5Gclose(node->group);
        read_attribute(node->group = target, "type", node->type);
    }
    read_attribute(node->group, "label", node->label);
    return read_shape(node);
}

static herr_t add_child(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
    (void)link;
    Node *node = context;
    if (*name == ' ')
        return 0;
    if (node->count == node->room)
        return -1;
    Node *child = &node->children[node->count++];
    *child = (Node){node->storage, node, .group = H5Oopen(group, name, H5P_DEFAULT)};
    snprintf(child->name, sizeof child->name, "%s", name);
    return child->group >= 0 && (H5Iget_type(child->group) != H5I_GROUP || describe(child)) ? 0
                                                                                            : -1;
}

static bool list(Node *node)
{
    H5G_info_t facts;
    unsigned order = 0;
    const hid_t creation = H5Gget_create_plist(node->group);
    H5Pget_link_creation_order(creation, &order);
    H5Pclose(creation);
    if (H5Gget_info(node->group, &facts) < 0 || facts.nlinks > INT_MAX ||
        !(node->children = calloc((size_t)facts.nlinks + 1, sizeof(Node))))
        return false;
    node->room = (int)facts.nlinks;
    return H5Literate(node->group, order ? H5_INDEX_CRT_ORDER : H5_INDEX_NAME, H5_ITER_INC, NULL,
                      add_child, node) >= 0;
}

static bool read_values(const Node *node, const int first[FILE_AXES], const int size[FILE_AXES],
                        const char *type, void *values)
{
    const bool is_all = memcmp(size, node->shape, sizeof node->shape) == 0;
    hsize_t start[FILE_AXES], count[FILE_AXES];
    for (int k = 0; k < node->rank; k++)
        start[node->rank - 1 - k] = (hsize_t)first[k], count[node->rank - 1 - k] = (hsize_t)size[k];
    const hid_t data = H5Dopen2(node->group, " data", H5P_DEFAULT), stored = H5Dget_space(data);
    const hid_t wanted = H5Screate_simple(node->rank, count, NULL), own_type = H5Dget_type(data);
    const bool is_text = *type == 'C'; /* whose bytes may be signed or not, so are not converted */
    const bool was_read =
        (is_all || (is_reversed(node) &&
                    H5Sselect_hyperslab(stored, H5S_SELECT_SET, start, NULL, count, NULL) >= 0)) &&
        (!is_text || H5Tget_size(own_type) == 1) &&
        H5Dread(data, is_text ? own_type : H5T_NATIVE_DOUBLE, wanted, stored, H5P_DEFAULT,
                values) >= 0;
    H5Tclose(own_type);
    H5Sclose(wanted);
    H5Sclose(stored);
    H5Dclose(data);
    return was_read;
}

static void close_node(Node *node) { H5Oclose(node->group); }

const NodeStorage hdf5_storage = {"HDF5", true, open_file, list, read_values, close_node};
