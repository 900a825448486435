/* The two ways in which a CGNS file stores its nodes. A call that fails returns false. */
#ifndef CURVLB_IO_CGNS_STORAGE_H
#define CURVLB_IO_CGNS_STORAGE_H

#include "io/grids/cgns_nodes.h"

struct NodeStorage {
    const char *name;
    bool converts; /* whether `read` takes any type of number, or only the stored one */
    bool (*open)(const char *path, Node *root);
    /* Allocates the node's children, and fills in all but their own children. A child counts from
     * the moment that it needs closing. */
    bool (*list)(Node *node);
    bool (*read)(const Node *node, const int first[FILE_AXES], const int size[FILE_AXES],
                 const char *type, void *values);
    void (*close)(Node *node); /* after its children */
};

extern const NodeStorage adf_storage, hdf5_storage;

#endif
