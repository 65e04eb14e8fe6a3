/* Which rank holds which points. A rank's local arrays list its share, and then its halo. */
#ifndef BRDI_MPI_LAYOUT_H
#define BRDI_MPI_LAYOUT_H

#include "mpi/points.h"
#include "mpi/route.h"

typedef struct brdi_mpi_layout {
    brdi_mpi_route shares; /* from the caller's arrays to the shares */
    brdi_mpi_route halos;  /* from the borders of the shares to the halos of other ranks */
    size_t n;              /* points that this rank handed in */
    size_t share;
    size_t held; /* the share and the halo */
} brdi_mpi_layout;

/* Collective. `layout` starts zeroed, and is freed after a failure too. */
brd_status brdi_mpi_layout_plan(const brd_context *context, const brdi_mpi_communicator *comm,
                                const brdi_mpi_points *points, brdi_mpi_layout *layout);

/* Collective. Turns one value of `size` bytes for each point handed in into a new local array. */
brd_status brdi_mpi_layout_scatter(const brd_context *context, const brdi_mpi_layout *layout,
                                   const void *values, size_t size, void **local);

/* Checks, on this rank alone, an array with a value for each point handed in. */
brd_status brdi_mpi_layout_check(const brdi_mpi_layout *layout, const char *name, const void *array,
                                 size_t length);

void brdi_mpi_layout_free(brdi_mpi_layout *layout);

#endif
