/* The inliers of a cloud: all but the points that lie very far from the rest, as a lost position
 * fix does. One such outlier would dominate the cloud's variance. */
#ifndef BRDI_INLIERS_H
#define BRDI_INLIERS_H

#include "cloud/cloud.h"

/* Writes the inliers' box, `dim` lows and then `dim` highs, and counts them: at least 1. The
 * cloud must not be empty. */
brd_status brdi_inliers_find(const brd_context *context, const brd_cloud *cloud, double *box,
                             size_t *count);

/* `coords` comes from brdi_slot_coords(). */
static inline bool brdi_box_holds(const double *box, const double *coords, size_t dim)
{
    bool holds = true;
    for (size_t axis = 0; axis < dim; axis++) {
        holds &=
            box[axis] <= coords[axis * BRDI_LEAF] && coords[axis * BRDI_LEAF] <= box[dim + axis];
    }
    return holds;
}

#endif
