/* The leaves near one node of the tree, kept so that its parts need not search the tree again.
 *
 * Distances between boxes are rounded as those between points are, and rounding keeps order. So a
 * test on boxes never contradicts the exact test on the points inside them. */
#ifndef BRDI_SHORTLIST_H
#define BRDI_SHORTLIST_H

#include "base/numbers.h"
#include "graph/simd.h"

#include <math.h>

/* Start from {context, cloud}, and end with brdi_shortlist_release(). */
typedef struct brdi_shortlist {
    const brd_context *context;
    const brd_cloud *cloud;
    uint32_t *leaves;
    size_t count;
    size_t leaf_capacity;
    double *boxes; /* blocks of 64, as near_boxes() takes them */
    size_t block_capacity;
    brdi_span *spans; /* subtrees within reach of the whole node, which are not in `leaves` */
    size_t span_count;
    size_t span_capacity;
} brdi_shortlist;

/* Lists the leaves within sqrt(reach2) of `node`, but stops once it has more than `most`. */
brd_status brdi_shortlist_gather(brdi_shortlist *list, size_t node, double reach2, bool use_spans,
                                 size_t most);
void brdi_shortlist_release(brdi_shortlist *list);

/* The node of a few leaves, `leaf` among them, that do well to share a shortlist. */
size_t brdi_shortlist_group(const brd_cloud *cloud, size_t leaf);

/* Which of the 64 leaves from leaves[first] come within sqrt(limit2) of `box`. */
BRDI_INLINE uint64_t brdi_shortlist_near(const brdi_shortlist *list, const brdi_simd *simd,
                                         size_t first, const double *box, double limit2)
{
    const size_t dim = list->cloud->dim;
    return simd->near_boxes(list->boxes + first * 2 * dim,
                            brdi_min_size(BRDI_LEAF, list->count - first), box, dim, limit2);
}

/* The least squared distance between points of two boxes. */
BRDI_INLINE double brdi_box_gap2(const double *a, const double *b, size_t dim)
{
    double sum = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        const double gap = brdi_max(a[axis], b[axis]) - brdi_min(a[dim + axis], b[dim + axis]);
        const double apart = (gap + fabs(gap)) / 2; /* max(gap, 0) without a branch */
        sum += apart * apart;
    }
    return sum;
}

/* The greatest squared distance between points of two boxes. */
BRDI_INLINE double brdi_box_farthest2(const double *a, const double *b, size_t dim)
{
    double sum = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        const double farthest = brdi_max(a[dim + axis] - b[axis], b[dim + axis] - a[axis]);
        sum += farthest * farthest;
    }
    return sum;
}

#endif
