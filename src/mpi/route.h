/* A fixed plan for carrying items of an array to other ranks, and for carrying answers back.
 *
 * At the far end the items lie in one block for each sender, in rank order, and within a block in
 * the sender's order. Every function but the last is collective and fails on all ranks or none. */
#ifndef BRDI_MPI_ROUTE_H
#define BRDI_MPI_ROUTE_H

#include "mpi/communicator.h"

typedef struct brdi_mpi_route {
    const brdi_mpi_communicator *comm;
    uint32_t *items;    /* the places of the items to send, grouped by the rank they go to */
    uint64_t *sent;     /* [size + 1]: where each rank's group starts in `items` */
    uint64_t *received; /* [size + 1]: where each rank's block starts at this end */
    size_t sent_count;
    size_t received_count;
} brdi_mpi_route;

/* Plans to send item `i` to rank `ranks[i]`. Free a zeroed or failed route as any other. */
brd_status brdi_mpi_route_plan(const brd_context *context, const brdi_mpi_communicator *comm,
                               const uint32_t *ranks, size_t count, brdi_mpi_route *route);

/* Fills `arrivals` with the items, of `size` bytes, that other ranks take from their `source`. */
brd_status brdi_mpi_route_send(const brd_context *context, const brdi_mpi_route *route,
                               const void *source, size_t size, void *arrivals);

/* The reverse: each of `answers` goes to the place in `target` that its item came from. */
brd_status brdi_mpi_route_return(const brd_context *context, const brdi_mpi_route *route,
                                 const void *answers, size_t size, void *target);

void brdi_mpi_route_free(brdi_mpi_route *route);

#endif
