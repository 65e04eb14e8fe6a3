/* The labels and their confidence, from the answers so far. */
#ifndef BRDI_REVIEW_RESULTS_H
#define BRDI_REVIEW_RESULTS_H

#include "review/reviewer.h"

/* Writes the results of `count` points, or of all if `points` is NULL; either output may be NULL.
 * Without `with_audit` they are what they would be if the audit had no answers. */
brd_status brdi_reviewer_predict(const brd_reviewer *reviewer, bool with_audit,
                                 const size_t *points, size_t count, int32_t *labels,
                                 double *confidence);

#endif
