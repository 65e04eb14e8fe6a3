/* Which rank holds which points, and the transfers of a value for each point.
 *
 * A rank's local arrays list its share and then its halo, unless the layout has been sorted. Every
 * function that takes a context is collective, and fails on all ranks or none. */
#ifndef BRDI_MPI_LAYOUT_H
#define BRDI_MPI_LAYOUT_H

#include "mpi/points.h"
#include "mpi/route.h"

typedef struct brdi_mpi_layout {
    brdi_mpi_route shares; /* from the caller's arrays to the shares */
    brdi_mpi_route halos;  /* from local arrays to the halos of other ranks */
    size_t n;              /* points that this rank handed in */
    size_t share;
    size_t held;      /* the share and the halo */
    size_t room;      /* in an array for the share, so that the halo can mostly join it in place */
    uint32_t *places; /* [held] see brdi_mpi_layout_place(); NULL unless sorted */
} brdi_mpi_layout;

/* Where a local array has the point that is number `index` of the share followed by the halo. */
static inline size_t brdi_mpi_layout_place(const brdi_mpi_layout *layout, size_t index)
{
    return layout->places != NULL ? layout->places[index] : index;
}

/* Plans the shares and, if the points have a radius, the halos. `layout` starts zeroed, and is
 * freed after a failure too. */
brd_status brdi_mpi_layout_plan(const brd_context *context, const brdi_mpi_communicator *comm,
                                const brdi_mpi_points *points, brdi_mpi_layout *layout);

/* From now on, local arrays go in the order of `ids`, which is a local array of the old order. */
brd_status brdi_mpi_layout_sort(const brd_context *context, const uint64_t *ids,
                                brdi_mpi_layout *layout);

/* Turns one value of `size` bytes for each point handed in into a new array for the share. */
brd_status brdi_mpi_layout_deal(const brd_context *context, const brdi_mpi_layout *layout,
                                const void *values, size_t size, void **share);

/* The same for the caller's marks, which are checked, and on any rank may be NULL for none. */
brd_status brdi_mpi_layout_deal_marks(const brd_context *context, const brdi_mpi_layout *layout,
                                      const char *name, const bool *marks, size_t n, void **share);

/* Turns such an array for the share into a local array, which may move. After a failure the
 * share's values are as they were. */
brd_status brdi_mpi_layout_extend(const brd_context *context, const brdi_mpi_layout *layout,
                                  size_t size, void **values);

/* Turns one value for each point handed in into a new local array. */
brd_status brdi_mpi_layout_scatter(const brd_context *context, const brdi_mpi_layout *layout,
                                   const void *values, size_t size, void **local);

/* Gives the halo in a local array the values that its owners have. */
brd_status brdi_mpi_layout_fill_halo(const brd_context *context, const brdi_mpi_layout *layout,
                                     size_t size, void *local);

/* Carries the share's values in a local array back to the points as they were handed in. */
brd_status brdi_mpi_layout_gather(const brd_context *context, const brdi_mpi_layout *layout,
                                  const void *local, size_t size, void *out);

/* Checks, on this rank alone, an array with a value for each point handed in. */
brd_status brdi_mpi_layout_check(const brdi_mpi_layout *layout, const char *name, const void *array,
                                 size_t length);

void brdi_mpi_layout_free(brdi_mpi_layout *layout);

#endif
