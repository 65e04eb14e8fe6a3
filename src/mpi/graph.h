/* One rank's part of a graph. A point of its share has all its neighbours in the local graph; a
 * point of its halo need not, and is there only to vote. */
#ifndef BRDI_MPI_GRAPH_H
#define BRDI_MPI_GRAPH_H

#include "mpi/layout.h"

struct brd_mpi_graph {
    size_t references; /* changed only in collective calls, which come one at a time */
    brd_context *context;
    brdi_mpi_communicator comm;
    brdi_mpi_layout layout;
    brd_graph *local;
    uint64_t *ids; /* of the points handed in; NULL if they count up from first_id */
    uint64_t first_id;

    /* Over all ranks */
    uint64_t point_count;
    uint64_t arc_count;
    uint64_t isolated_count;
    uint64_t halo_point_count;
    uint64_t largest_share;
};

brd_mpi_graph *brdi_mpi_graph_retain(const brd_mpi_graph *graph);

/* Collective. Makes a local array of the ids. */
brd_status brdi_mpi_graph_scatter_ids(const brd_context *context, const brd_mpi_graph *graph,
                                      void **local);

#endif
