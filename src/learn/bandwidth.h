/* The Gaussian kernel's bandwidth. */
#ifndef BRDI_BANDWIDTH_H
#define BRDI_BANDWIDTH_H

#include "learn/learner.h"

/* 0 for a linear learner; else the bandwidth that was set, or one that follows the spacing that a
 * budget's worth of the cloud's points would have. No seed and no answer enters it. */
brd_status brdi_bandwidth_of(const brd_learner *learner, double *bandwidth);

/* The same, for choosing points: a bandwidth that was set is widened if the budget is too small to
 * cover the cloud with it. Otherwise all would look unknown, and no query would find the boundary.
 */
brd_status brdi_query_bandwidth_of(const brd_learner *learner, double *bandwidth);

#endif
