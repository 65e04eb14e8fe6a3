/* One rank's answers to the others' requests for the voters nearest to a box of their points.
 *
 * Squared distances are summed as the core sums them, and rounding is monotonic. So a bound that
 * is taken from two boxes holds, to the last bit, for any two points in them. */
#ifndef BRDI_MPI_BORDER_H
#define BRDI_MPI_BORDER_H

#include "mpi/tree.h"

/* Which voters each point must find in its rank's share or halo. */
typedef struct brdi_mpi_reach {
    size_t nearest; /* so many; the point itself may be one of them */
    bool with_ties; /* and all that are as far as the last of those */
    double margin;  /* and all within this distance beyond */
} brdi_mpi_reach;

typedef struct brdi_mpi_request {
    double bound2;   /* no point of the box needs a voter beyond this squared distance */
    bool insists;    /* it must be granted, however much it takes in */
    double places[]; /* [axis] three times: the box's low and high corners, and one of its points */
} brdi_mpi_request;

typedef struct brdi_mpi_reply {
    double bound2; /* the request's, or less */
    bool granted;  /* otherwise the box would take in too much, and its halves must ask again */
} brdi_mpi_reply;

/* A leaf whose voters go to a rank's halo. */
typedef struct brdi_mpi_grant {
    uint32_t leaf;
    uint32_t rank;
    uint32_t earlier; /* 1 + the leaf's grant before this one, or 0 */
} brdi_mpi_grant;

typedef struct brdi_mpi_visit {
    double distance2;
    uint32_t node;
} brdi_mpi_visit;

/* Set `tree` and `reach`, and zero the rest. */
typedef struct brdi_mpi_border {
    brdi_mpi_tree *tree;
    brdi_mpi_reach reach;
    brdi_mpi_grant *grants;
    size_t grant_count;
    size_t grant_capacity;
    brdi_mpi_visit *heap; /* work space */
    size_t heap_capacity;
} brdi_mpi_border;

/* Lowers `*bound2` to what the share's own voters show to be enough for the points of a node. */
brd_status brdi_mpi_border_bound(brdi_mpi_border *border, size_t node, double *bound2);

/* Whether a node is so small, for its many axes, that asking for its halves would not pay. */
bool brdi_mpi_border_insists(const brdi_mpi_border *border, size_t node);

brd_status brdi_mpi_border_answer(brdi_mpi_border *border, const brdi_mpi_request *request,
                                  size_t rank, brdi_mpi_reply *reply);

void brdi_mpi_border_free(brdi_mpi_border *border);

#endif
