/* Recursive bisection of space into one region for each rank.
 *
 * The ranks from `low` up to `high` are parted at their middle one by the plane cuts[middle], and
 * each half likewise. Every rank but 0 is the middle of exactly one such range. */
#ifndef BRDI_MPI_CUTS_H
#define BRDI_MPI_CUTS_H

#include "mpi/points.h"

typedef struct brdi_mpi_cut {
    size_t axis;
    double at;
    uint64_t serial; /* parts the points that lie in the plane, so that ties cannot unbalance */
} brdi_mpi_cut;

typedef struct brdi_mpi_ranks {
    uint32_t low;
    uint32_t high;
} brdi_mpi_ranks;

static inline uint32_t brdi_mpi_middle(brdi_mpi_ranks range)
{
    return (range.low + range.high) / 2;
}

static inline brdi_mpi_ranks brdi_mpi_half(brdi_mpi_ranks range, bool upper)
{
    /* Arithmetic in place of a branch, which unsorted points would mispredict half the time. */
    const uint32_t middle = brdi_mpi_middle(range);
    return (brdi_mpi_ranks){range.low + upper * (middle - range.low),
                            middle + upper * (range.high - middle)};
}

static inline bool brdi_mpi_is_above(const brdi_mpi_cut *cut, const double *position,
                                     uint64_t serial)
{
    const double value = position[cut->axis];
    return value == cut->at ? serial >= cut->serial : value > cut->at;
}

/* Collective. Fills `cuts`, which has a place for each rank, with the same planes on every rank. */
brd_status brdi_mpi_choose_cuts(const brd_context *context, const brdi_mpi_communicator *comm,
                                const brdi_mpi_points *points, brdi_mpi_cut *cuts);

#endif
