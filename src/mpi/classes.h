/* The classes of all ranks together. One process refuses too many, and so must any number. */
#ifndef BRDI_MPI_CLASSES_H
#define BRDI_MPI_CLASSES_H

#include "mpi/layout.h"

typedef struct brdi_mpi_classes {
    uint32_t count;
    int32_t labels[BRD_MAX_CLASSES]; /* rising */
} brdi_mpi_classes;

/* Collective. `classes` starts zeroed. */
brd_status brdi_mpi_classes_gather(const brd_context *context, const brdi_mpi_communicator *comm,
                                   const int32_t *labels, size_t n, brdi_mpi_classes *classes);

/* Collective. Writes to `out`, unless it is NULL, how many points of all shares have each class.
 * `labels` is a local array. */
void brdi_mpi_classes_count(const brdi_mpi_layout *layout, const brdi_mpi_classes *classes,
                            const int32_t *labels, uint64_t *out);

#endif
