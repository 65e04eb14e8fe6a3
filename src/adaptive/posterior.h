/* The softmax model: what a point's features, and then its own reading, say about its true class.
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
 * weights. A flip draws the reading anew from the plan's flip targets, and may draw the true
 * class. */
enum { BRDI_FLIP_RATE = 0, BRDI_FIRST_WEIGHT = 1 };

typedef struct brdi_softmax_model {
    double parameters[BRDI_MOST_PARAMETERS];
    /* [true class][reading] what is added to the chances that flips alone give; a row sums to 0. */
    float confusion[BRDI_MOST_COMMON][BRDI_MOST_COMMON];
    bool has_confusion;
} brdi_softmax_model;

typedef struct brdi_posterior {
    brdi_lanes score[BRDI_MOST_ROWS];     /* a class without a row scores 0 */
    brdi_lanes prior[BRDI_MOST_ROWS];     /* before the point's own reading */
    brdi_lanes posterior[BRDI_MOST_ROWS]; /* after it */
    brdi_lanes likelihood;                /* of the reading; 1 without one */
    brdi_lanes flip_target;               /* the chance that a flip gives the reading */
    brdi_lanes reading_prior;             /* that the class read is the true one */
    brdi_lanes doubt;                     /* that it is not, after the reading */
} brdi_posterior;

/* Where a common class's bias is. That of class `common_count` is the end of the parameters. */
BRDI_INLINE size_t brdi_bias_index(const brdi_feature_plan *plan, size_t common_class)
{
    return BRDI_FIRST_WEIGHT + plan->kernel_count + common_class * (1 + plan->covariate_count);
}

/* The row with the highest prior. */
BRDI_INLINE size_t brdi_leading_row(const brdi_posterior *chances, size_t rows, size_t lane)
{
    size_t leader = 0;
    for (size_t row = 1; row < rows; row++) {
        leader = chances->prior[row][lane] > chances->prior[leader][lane] ? row : leader;
    }
    return leader;
}

void brdi_find_posterior(brdi_cpu cpu, const brdi_feature_plan *plan,
                         const brdi_softmax_model *model, const brdi_features *features,
                         brdi_posterior *chances);

/* What the softmax alone makes of each lane. */
void brdi_estimate_group(const brdi_feature_plan *plan, const brdi_features *features,
                         const brdi_posterior *chances, brdi_estimate estimates[BRDI_LANES]);

/* Chooses the most probable class, or the reading if none is more probable than that. The rows'
 * posteriors lie BRDI_LANES apart. */
BRDI_INLINE void brdi_decide(const uint8_t *row_class, size_t rows, const float *posterior,
                             int16_t reading, float doubt, brdi_estimate *estimate)
{
    estimate->doubt = brdi_at_most(doubt, 1);
    int16_t choice = reading;
    float confidence = reading == BRDI_NO_READING ? -1 : 1 - estimate->doubt;
    for (size_t row = 0; row < rows; row++) {
        const bool better = posterior[row * BRDI_LANES] > confidence;
        choice = (int16_t)(better ? row_class[row] : choice);
        confidence = better ? posterior[row * BRDI_LANES] : confidence;
    }
    estimate->choice = choice;
    estimate->confidence = brdi_at_most(confidence, 1);
}

#endif
