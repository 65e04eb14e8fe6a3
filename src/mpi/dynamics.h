/* One rank's part of an engine: the core's engine over the local graph, with the halo frozen. */
#ifndef BRDI_MPI_DYNAMICS_H
#define BRDI_MPI_DYNAMICS_H

#include "mpi/classes.h"
#include "mpi/graph.h"
#include "mpi/halo_exchange.h"

/* The points of the share that a round changed, and the labels that they had before it. */
typedef struct brdi_mpi_changes {
    size_t *points;
    int32_t *labels;
    size_t count;
} brdi_mpi_changes;

struct brd_mpi_dynamics {
    brd_context *context;
    brd_mpi_graph *graph;
    const brdi_mpi_communicator *comm;
    const brdi_mpi_layout *layout;
    brd_dynamics *engine;
    brdi_mpi_halo_exchange exchange;
    brdi_mpi_classes classes;
    int32_t *readings; /* a local array */
    int32_t
        *labels; /* the same, but only the share's are kept: as of the last round all finished */
    brdi_mpi_changes last; /* empty if the settings have changed since that round */

    /* The same on all ranks */
    bool has_ids;
    bool out_of_step; /* a failed round has left the engines and halos out of step with `labels` */
    brd_dynamics_stop stop;
    size_t rounds_asked;
    size_t rounds_done;
    uint64_t rounds_total;
    uint64_t changed_count;
    uint64_t bytes_exchanged;
};

/* Collective. Gives the engines and halos the `labels` again, if they are out of step. It may be
 * repeated, so a getter calls it and leaves the flag for the next run to clear. */
brd_status brdi_mpi_dynamics_recover(const brd_mpi_dynamics *dynamics);

void brdi_mpi_changes_clear(brdi_mpi_changes *changes);

#endif
