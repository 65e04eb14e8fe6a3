/* How well a model predicts the sample's readings, and the slopes that say how to do better. */
#ifndef BRDI_LIKELIHOOD_H
#define BRDI_LIKELIHOOD_H

#include "adaptive/sample.h"
#include "adaptive/softmax.h"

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

/* What every step of a fit works on. */
typedef struct brdi_fit_input {
    const brd_context *context;
    const brdi_subdomain *subdomain;
    const brdi_feature_plan *plan;
    const brdi_training_sample *sample;
    brdi_cpu cpu;
    bool is_large; /* the sample is under half of the map, and time is worth saving */
} brdi_fit_input;

/* Leaves the total in `parts[0]`; the others are work space. */
brd_status brdi_sum_likelihood(const brdi_fit_input *input, const brdi_softmax_model *model,
                               brdi_likelihood *parts);

#endif
