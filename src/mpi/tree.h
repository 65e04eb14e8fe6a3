/* A tree of boxes around one rank's share, for finding halos. A node is split only when it is first
 * looked into, and a large one into many cells at once. So the points far from any border are
 * passed over once. */
#ifndef BRDI_MPI_TREE_H
#define BRDI_MPI_TREE_H

#include "mpi/communicator.h"

typedef struct brdi_mpi_node {
    uint32_t first; /* in the tree's order */
    uint32_t count;
    uint32_t voters;
    uint32_t sure_voters; /* see brdi_mpi_tree_sure_voters(); 0 until that has counted them */
    uint32_t child;       /* the first of two, or 0 until the node is split */
    uint32_t mark;        /* for the tree's user; 0 at first */
    bool is_one_position;
} brdi_mpi_node;

/* Node 0 is the root. Splitting may move `nodes` and `boxes`. */
typedef struct brdi_mpi_tree {
    const brd_context *context;
    const double *positions; /* [point][axis] */
    const bool *silent;      /* [point], or NULL if all are voters */
    bool may_drop_copies;    /* of the voters at one position, only one is sure to keep its vote */
    size_t axes;
    uint32_t *order;
    brdi_mpi_node *nodes;
    double *boxes; /* [node][low, high][axis] */
    size_t node_count;
    size_t node_capacity;
    size_t box_capacity;
} brdi_mpi_tree;

/* The first five fields are set and the rest zeroed. Free the tree after a failure too. */
brd_status brdi_mpi_tree_init(brdi_mpi_tree *tree, size_t n);
void brdi_mpi_tree_free(brdi_mpi_tree *tree);

/* Gives children to a node of more than one position, unless it has them. */
brd_status brdi_mpi_tree_split(brdi_mpi_tree *tree, size_t node);

/* At least so many of a node's voters keep their vote, and at least 1 if it has any. The count may
 * stop at `enough`, which must be the same in every call. */
size_t brdi_mpi_tree_sure_voters(brdi_mpi_tree *tree, size_t node, size_t enough);

static inline double *brdi_mpi_tree_box(const brdi_mpi_tree *tree, size_t node)
{
    return tree->boxes + node * 2 * tree->axes;
}

static inline const double *brdi_mpi_tree_position(const brdi_mpi_tree *tree, size_t point)
{
    return tree->positions + point * tree->axes;
}

static inline bool brdi_mpi_tree_votes(const brdi_mpi_tree *tree, size_t point)
{
    return tree->silent == NULL || !tree->silent[point];
}

#endif
