/* The model: what a point's features, and then its own reading, say about its true class.
 *
 * Before the reading, the classes have the softmax of their scores. A score is a weighted sum of
 * the class's shares, with one set of weights for all classes; a common class adds a bias and a
 * weighted sum of the point's covariates. The reading is the true class sent through the noise. */
#ifndef BRDI_POSTERIOR_H
#define BRDI_POSTERIOR_H

#include "adaptive/features.h"

enum {
    BRDI_MOST_PARAMETERS = 1 + BRDI_MOST_KERNELS + BRDI_MOST_COMMON * (1 + BRDI_MOST_COVARIATES)
};

/* The parameters: the flip rate, the kernels' weights, then each common class's bias and covariate
 * weights. A flip gives any other class with equal chance. */
enum { BRDI_FLIP_RATE = 0, BRDI_FIRST_WEIGHT = 1 };

typedef struct brdi_softmax_model {
    double parameters[BRDI_MOST_PARAMETERS];
    /* [true class][reading] what is added to the chances that flips alone give; a row sums to 0. */
    float skew[BRDI_MOST_COMMON][BRDI_MOST_COMMON];
    bool skewed;
} brdi_softmax_model;

typedef struct brdi_posterior {
    brdi_lanes prior[BRDI_MOST_ROWS];     /* before the point's own reading */
    brdi_lanes posterior[BRDI_MOST_ROWS]; /* after it */
    brdi_lanes likelihood;                /* of the reading; 1 without one */
    brdi_lanes reading_prior;             /* that the class read is the true one */
    brdi_lanes doubt;                     /* that it is not, after the reading */
} brdi_posterior;

/* Where a common class's bias is. That of class `common_count` is the end of the parameters. */
BRDI_INLINE size_t brdi_bias_index(const brdi_feature_plan *plan, size_t common_class)
{
    return BRDI_FIRST_WEIGHT + plan->kernel_count + common_class * (1 + plan->covariate_count);
}

void brdi_find_posterior(brdi_cpu cpu, const brdi_feature_plan *plan,
                         const brdi_softmax_model *model, const brdi_features *features,
                         brdi_posterior *chances);

#endif
