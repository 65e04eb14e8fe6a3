/* A k-d tree of one rank's share, for finding halos. Its top is cut on a sample and filled in one
 * pass. Below that a node is split only when it is first looked into, so the points far from any
 * border cost no more. */
#ifndef BRDI_MPI_TREE_H
#define BRDI_MPI_TREE_H

#include "mpi/communicator.h"

typedef enum brdi_mpi_role {
    BRDI_MPI_SILENT, /* no other rank needs it */
    BRDI_MPI_REPEAT, /* a voter that may turn out to be a copy, and so is not relied on */
    BRDI_MPI_VOTER
} brdi_mpi_role;

typedef struct brdi_mpi_node {
    double pivot; /* the second child has the points from here up */
    uint32_t axis;
    uint32_t first; /* in the tree's order */
    uint32_t count;
    uint32_t voters; /* repeats included */
    uint32_t distinct_voters;
    uint32_t child; /* the first of two, or 0 until the node is split */
    uint32_t mark;  /* for the tree's user; 0 at first */
    bool is_one_position;
} brdi_mpi_node;

/* Node 0 is the root. Splitting may move `nodes` and `boxes`. */
typedef struct brdi_mpi_tree {
    const brd_context *context;
    const double *positions; /* [point][axis] */
    const uint8_t *roles;    /* [point], or NULL if all are voters */
    size_t axes;
    uint32_t *order;
    brdi_mpi_node *nodes;
    double *boxes; /* [node][low, high][axis] */
    size_t node_count;
    size_t node_capacity;
    size_t box_capacity;
} brdi_mpi_tree;

/* The first four fields are set and the rest zeroed. Free the tree after a failure too. */
brd_status brdi_mpi_tree_init(brdi_mpi_tree *tree, size_t n);
void brdi_mpi_tree_free(brdi_mpi_tree *tree);

/* Gives children to a node of more than one position, unless it has them. */
brd_status brdi_mpi_tree_split(brdi_mpi_tree *tree, size_t node);

static inline double *brdi_mpi_tree_box(const brdi_mpi_tree *tree, size_t node)
{
    return tree->boxes + node * 2 * tree->axes;
}

static inline brdi_mpi_role brdi_mpi_tree_role(const brdi_mpi_tree *tree, size_t point)
{
    return tree->roles != NULL ? (brdi_mpi_role)tree->roles[point] : BRDI_MPI_VOTER;
}

#endif
