/* Plans halos that hold each point's nearest voters, at whatever distance those lie. */
#ifndef BRDI_MPI_NEAREST_HALOS_H
#define BRDI_MPI_NEAREST_HALOS_H

#include "mpi/layout.h"

/* The points of a share, and what each must find. */
typedef struct brdi_mpi_halo_needs {
    const double *coords;
    size_t dim;
    bool lonlat;
    const bool *silent;   /* those that do not vote, or NULL if all do */
    bool may_drop_copies; /* of the voters at one position, only one is sure to keep its vote */
    size_t nearest;       /* voters; the point itself may be one of them */
    bool with_ties;       /* also all that are as far as the last of those */
} brdi_mpi_halo_needs;

/* Collective. Replaces the halos of a layout. After a failure it has none that can be used. */
brd_status brdi_mpi_plan_nearest_halos(const brd_context *context, const brdi_mpi_halo_needs *needs,
                                       brdi_mpi_layout *layout);

#endif
