/* The ranks that share a graph or a denoiser, and how they fail together.
 *
 * No rank may leave a call while another waits for it. So local work only records a status, and
 * brdi_mpi_agree() stands between any step that can fail and the next message. */
#ifndef BRDI_MPI_COMMUNICATOR_H
#define BRDI_MPI_COMMUNICATOR_H

#include "base/status.h"
#include "brdenoise-mpi.h"

typedef struct brdi_mpi_communicator {
    MPI_Comm handle;
    size_t rank;
    size_t size;
} brdi_mpi_communicator;

#define BRDI_MPI_NOT_NULL(pointer)                                                                 \
    ((brd_status)((pointer) != NULL ? BRD_OK : BRDI_FAIL(BRD_ERR_ARGUMENT, "%s is NULL", #pointer)))

void brdi_mpi_communicator_close(brdi_mpi_communicator *comm);

brd_status brdi_mpi_first_failure(const brdi_mpi_communicator *comm, brd_status status);

/* Gives every rank the status and message of the lowest rank that failed, or BRD_OK. */
static inline brd_status brdi_mpi_agree(const brdi_mpi_communicator *comm, brd_status status)
{
    const brd_status first = brdi_mpi_first_failure(comm, status);
    return first != BRD_OK ? first : status; /* shows analysers that a failure stays one */
}

/* Fails on all ranks unless the value of argument `name` prints the same on all. */
brd_status brdi_mpi_check_same(const brdi_mpi_communicator *comm, const char *name,
                               const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Replaces each value by its sum, or its largest, over the ranks. */
void brdi_mpi_sum(const brdi_mpi_communicator *comm, uint64_t *values, size_t count);
uint64_t brdi_mpi_largest(const brdi_mpi_communicator *comm, uint64_t value);

/* For brd_memory_free(). Does nothing once `*status` is a failure, so one check serves several. */
void *brdi_mpi_alloc(const brd_context *context, size_t count, size_t size, brd_status *status);

/* Returns a block with room for `needed` items that keeps the `*capacity` items of `memory`, and
 * updates `*capacity`. After a failure, now or earlier, it returns `memory` as it was. */
void *brdi_mpi_grow(const brd_context *context, void *memory, size_t *capacity, size_t needed,
                    size_t size, brd_status *status);

/* Refuses more copies of one rank's points in halos than a route can carry. */
brd_status brdi_mpi_check_copies(uint64_t copies);

/* Collective. The start of a handle that has its own communicator: opens that, and allocates
 * `size` bytes. A failure leaves nothing to release. */
brd_status brdi_mpi_open_handle(const brd_context *context, MPI_Comm handle, size_t size,
                                brdi_mpi_communicator *comm, void **memory);

#endif
