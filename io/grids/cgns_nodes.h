/* The nodes of a CGNS file that describe a grid, whichever version wrote it. The CGNS library's
 * usual interface cannot be used: it refuses a file that is newer than itself. */
#ifndef CURVLB_IO_CGNS_NODES_H
#define CURVLB_IO_CGNS_NODES_H

#include "io/grids/planes.h"

enum { NODE_NAME_BYTES = 33 };

typedef struct NodeStorage NodeStorage;

typedef struct Node {
    const NodeStorage *storage;
    const struct Node *parent;
    union {
        struct {
            int file;
            double id;
        } adf;
        int64_t group; /* in HDF5 */
    };
    char name[NODE_NAME_BYTES], label[NODE_NAME_BYTES], type[NODE_NAME_BYTES];
    int rank, shape[FILE_AXES]; /* 1 beyond the rank; the first index runs fastest */
    struct Node *children;      /* in the file's order */
    int count, room;
} Node;

#define FOR_CHILDREN(child, node, of_label)                                                        \
    for (const Node *(child) = node_next(node, NULL, of_label); child;                             \
         (child) = node_next(node, child, of_label))

/* Of the bases, only the first has its children listed. Close it even if this fails. */
clb_status nodes_open(const char *path, const NodeStorage *storage, Node *root, clb_error *error);
void nodes_close(Node *root);

/* Both give NULL if there is none, or if `node` is NULL. */
const Node *node_next(const Node *node, const Node *after, const char *label);
const Node *node_named(const Node *node, const char *name);

/* Refuses a node that does not hold exactly `count` numbers. */
clb_status node_numbers(const Node *node, ptrdiff_t count, double *numbers, clb_error *error);
/* The box of that size whose lowest indices, from 0, are `first`. */
clb_status node_box(const Node *node, const int first[FILE_AXES], const int size[FILE_AXES],
                    double *numbers, clb_error *error);

typedef struct {
    char text[20 * NODE_NAME_BYTES + 1]; /* the longest path to a family */
} NodeText;
/* Without trailing blanks, and "" for NULL. */
clb_status node_text(const Node *node, NodeText *text, clb_error *error);

#endif
