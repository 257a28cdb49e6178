/* A bounding-volume hierarchy, flattened for C. OpenCASCADE builds it: see om_occt_build_tree. */
#ifndef OM_TREE_H
#define OM_TREE_H

#include "geom/vec.h"

/* A walk that pushes both children never holds more nodes than this. */
enum { OM_TREE_STACK = 64 };

typedef struct {
    om_box box;
    bool is_leaf;
    int first, second; /* the two children; in a leaf, the first and last place in `items` */
} om_tree_node;

typedef struct {
    om_tree_node *nodes; /* the root comes first; NULL for a tree of nothing */
    int *items;
} om_tree;

#endif
