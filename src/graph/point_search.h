/* The k nearest of one point, by a walk from the root in exact arithmetic. It is several times
 * slower than the search by leaves, but needs no guess and copes with any number of ties. */
#ifndef BRDI_POINT_SEARCH_H
#define BRDI_POINT_SEARCH_H

#include "graph/simd.h"

/* Set the first three fields and zero the rest. */
typedef struct brdi_point_search {
    const brd_cloud *cloud;
    const brdi_simd *simd;
    size_t k;

    void *storage;
    size_t slot;
    double *box; /* the point, as a box */
    /* Candidates are at most this far; at exactly this distance, at most this index. */
    double limit2;
    uint32_t last_point;
    size_t room;
    size_t count;
    uint32_t *slots;
    double *distances2;
    double *scratch; /* three times the candidates' room */
} brdi_point_search;

/* After success, free `storage`. */
brd_status brdi_point_search_start(brdi_point_search *search, const brd_context *context);

/* Leaves the k nearest in `slots`, and the squared distance to the last of them in `limit2`. */
void brdi_point_search_run(brdi_point_search *search, size_t slot);

#endif
