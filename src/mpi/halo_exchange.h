/* Keeps the labels of the halos up to date, by sending those that have changed. */
#ifndef BRDI_MPI_HALO_EXCHANGE_H
#define BRDI_MPI_HALO_EXCHANGE_H

#include "mpi/layout.h"

typedef struct brdi_mpi_update {
    uint32_t place; /* in the sender's block of the halo */
    int32_t label;
} brdi_mpi_update;

/* It holds room for the worst round, so that no exchange can fail for lack of memory. */
typedef struct brdi_mpi_halo_exchange {
    const brdi_mpi_layout *layout;
    int32_t *last_sent; /* [item of the halo route]: the label that its receiver has */
    brdi_mpi_update *send_buffer;
    brdi_mpi_update *receive_buffer;
    MPI_Request *requests; /* receives, then sends */
    MPI_Status *statuses;
} brdi_mpi_halo_exchange;

/* Local. Free the exchange after a failure too. */
brd_status brdi_mpi_halo_exchange_init(const brd_context *context, const brdi_mpi_layout *layout,
                                       brdi_mpi_halo_exchange *exchange);

/* Records that every halo has the share's `labels`. */
void brdi_mpi_halo_exchange_reset(const brdi_mpi_halo_exchange *exchange, const int32_t *labels);

/* Collective among neighbours. Sends what is new in the share's `labels`, and gives what arrives to
 * `engine`. It does its part of the exchange even if `*status` is a failure, which it may become on
 * this rank alone. Returns the bytes sent. */
uint64_t brdi_mpi_halo_exchange_run(const brdi_mpi_halo_exchange *exchange, const int32_t *labels,
                                    brd_dynamics *engine, brd_status *status);

void brdi_mpi_halo_exchange_free(brdi_mpi_halo_exchange *exchange);

#endif
