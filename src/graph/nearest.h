/* Exact k-nearest search for the cloud's own points. Equal distances go to the lower index. */
#ifndef BRDI_NEAREST_H
#define BRDI_NEAREST_H

#include "graph/simd.h"

/* One point's k nearest others, as masks of lanes. A mask may be empty, a leaf may come more than
 * once, and the order may vary from run to run. */
typedef struct brdi_nearest_masks {
    size_t slot;
    size_t count;
    const uint32_t *leaves;
    const uint64_t *masks;
    bool ends_leaf; /* every other point of its leaf came before */
} brdi_nearest_masks;

/* The same as a list. */
typedef struct brdi_nearest {
    size_t slot;
    const uint32_t *slots;
    const double *distances2;
    double farthest2;
} brdi_nearest;

/* These take one point's result, which lasts until they return. A leaf's points come one after
 * another, in any order, to the same `worker`. */
typedef brd_status (*brdi_nearest_masks_fn)(void *job, const brdi_nearest_masks *nearest,
                                            size_t worker);
typedef brd_status (*brdi_nearest_fn)(void *job, const brdi_nearest *nearest, size_t worker);

/* These search for every point, in parallel, reporting progress. `k` is from 1 to n - 1. */
brd_status brdi_nearest_masks_for_each(const brd_context *context, const brd_cloud *cloud, size_t k,
                                       brdi_nearest_masks_fn take, void *job);
brd_status brdi_nearest_for_each(const brd_context *context, const brd_cloud *cloud, size_t k,
                                 brdi_nearest_fn take, void *job);

#endif
