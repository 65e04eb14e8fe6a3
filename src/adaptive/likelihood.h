/* How well a model predicts the sample's readings, and the slopes that say how to do better. */
#ifndef BRDI_LIKELIHOOD_H
#define BRDI_LIKELIHOOD_H

#include "adaptive/posterior.h"
#include "adaptive/sample.h"

/* Rows of the information matrix are padded to whole vectors. */
enum { BRDI_PADDED_PARAMETERS = (BRDI_MOST_PARAMETERS + BRDI_LANES - 1) / BRDI_LANES * BRDI_LANES };

typedef struct brdi_likelihood {
    double value; /* the sum of the logarithms */
    double gradient[BRDI_MOST_PARAMETERS];
    /* The lower triangle of the Fisher information, which stands in for the curvature. */
    _Alignas(64) float information[BRDI_MOST_PARAMETERS][BRDI_PADDED_PARAMETERS];
} brdi_likelihood;

/* The sample is summed in this many parts whatever the thread count, so that the bits agree. */
enum { BRDI_LIKELIHOOD_PARTS = 8 };

/* Leaves the total in `parts[0]`; the others are work space. */
brd_status brdi_sum_likelihood(const brd_context *context, const brdi_feature_plan *plan,
                               const brdi_sample *sample, const brdi_softmax_model *model,
                               brdi_likelihood *parts);

#endif
