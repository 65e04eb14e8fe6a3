/* Exact k-nearest search for the cloud's own points. Equal distances go to the lower index. */
#ifndef BRDI_NEAREST_H
#define BRDI_NEAREST_H

#include "graph/simd.h"

/* One point's k nearest others, in an order that may vary from run to run. */
typedef struct brdi_nearest {
    size_t slot;
    const uint32_t *slots;
    const double *distances2;
    double farthest2;
} brdi_nearest;

/* Takes one point's result, which lasts until it returns. A leaf's points come in lane order, all
 * to the same `worker`. */
typedef brd_status (*brdi_nearest_fn)(void *job, const brdi_nearest *nearest, size_t worker);

/* Searches for every point, in parallel, reporting progress. `k` is from 1 to n - 1. */
brd_status brdi_nearest_for_each(const brd_context *context, const brd_cloud *cloud, size_t k,
                                 brdi_nearest_fn take, void *job);

#endif
