/* What the readings show of the noise that flips do not explain, and the Potts model that suits
 * it. The symbols are those of docs/adaptive.md. */
#ifndef BRDI_NOISE_H
#define BRDI_NOISE_H

#include "adaptive/variogram.h"

/* What each source counts for in the log odds between two classes that mix like noise. */
typedef struct brdi_field_weights {
    float score;               /* alpha: the softmax's score */
    float shares[BRDI_SCALES]; /* gamma: the shares in the round kernels */
    float coupling;            /* beta: the nearest voters' posteriors */
    float reading;             /* lambda: the point's own reading, through the confusion matrix */
    float class_size;          /* delta: the logarithm of the class's size */
} brdi_field_weights;

typedef struct brdi_noise {
    /* [class][class] nu: 0 if the two meet at sharp boundaries or in layers, 1 if they mix like
     * noise. It is symmetric, and 0 on the diagonal. */
    float *shares;
    bool needs_field; /* otherwise the softmax's posterior is the result */
    brdi_field_weights weights;
    float start_weights[BRDI_SCALES]; /* of the shares, in the scores from which the sweeps start */
} brdi_noise;

/* What is known of a sample. */
typedef struct brdi_noise_input {
    const brdi_problem *problem;
    const brdi_feature_plan *plan;
    const brdi_variogram *variogram;
    double flip_rate;
    double confused_share; /* of the voters, if all are misread as often as their class's anchors */
    double correlations[BRDI_SCALES]; /* from brdi_measure_autocorrelation() */
} brdi_noise_input;

/* Fills `noise`, whose `shares` must have room. */
void brdi_estimate_noise(const brdi_noise_input *input, brdi_noise *noise);

#endif
