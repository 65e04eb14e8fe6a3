/* The softmax model: what a point's features, and then its own reading, say about its true class.
 *
 * Before the reading, the classes have the softmax of their scores. A score is a weighted sum of
 * the class's shares, with one set of weights for all classes; a common class adds a bias and a
 * weighted sum of the point's covariates. The reading is the true class, unless it was flipped. */
#ifndef BRDI_SOFTMAX_H
#define BRDI_SOFTMAX_H

#include "surround/features.h"

enum {
    BRDI_MOST_PARAMETERS = 1 + BRDI_MOST_KERNELS + BRDI_MOST_COMMON * (1 + BRDI_MOST_COVARIATES)
};

/* The parameters: the flip rate, the kernels' weights, then each common class's bias and covariate
 * weights. A flip draws the reading anew from the flip targets, and may draw the true class. */
enum { BRDI_FLIP_RATE = 0, BRDI_FIRST_WEIGHT = 1 };

typedef struct brdi_softmax_model {
    double parameters[BRDI_MOST_PARAMETERS];
    float flip_targets[BRD_MAX_CLASSES]; /* [class] the chance that a flip gives it */
} brdi_softmax_model;

typedef struct brdi_posterior {
    brdi_lanes score[BRDI_MOST_ROWS]; /* a class without a row scores 0 */
    brdi_lanes prior[BRDI_MOST_ROWS]; /* before the point's own reading */
    brdi_lanes reading_prior;         /* that of the class read; 0 without a reading */
    brdi_lanes flip_target;           /* the chance that a flip gives the reading */
    brdi_lanes likelihood;            /* of the reading; 1 without one */
} brdi_posterior;

/* Where a common class's bias is. That of class `common_count` is the end of the parameters. */
BRDI_INLINE size_t brdi_bias_index(const brdi_feature_plan *plan, size_t common_class)
{
    return BRDI_FIRST_WEIGHT + plan->row_stride + common_class * (1 + plan->covariate_count);
}

/* The share that class `c` has deep inside a region, where flips are all the noise. */
BRDI_INLINE float brdi_interior_share(const brdi_softmax_model *model, int region, int c)
{
    const double flip_rate = model->parameters[BRDI_FLIP_RATE];
    return (float)(flip_rate * model->flip_targets[c] + (region == c ? 1 - flip_rate : 0));
}

void brdi_find_posterior(brdi_cpu cpu, const brdi_feature_plan *plan,
                         const brdi_softmax_model *model, const brdi_features *features,
                         brdi_posterior *chances);

#endif
