/* Finds the most probable model for a sample's readings. */
#ifndef BRDI_FIT_H
#define BRDI_FIT_H

#include "adaptive/posterior.h"
#include "adaptive/sample.h"

typedef struct brdi_fit {
    brdi_softmax_model model;
    double log_posterior; /* up to a constant of the sample */
    /* The likelihood averaged over the weights' prior, which no fit to chance can raise. */
    double log_marginal_likelihood;
} brdi_fit;

/* A model from which to start. */
void brdi_fit_guess(const brdi_feature_plan *plan, brdi_fit *fit);

/* Improves the model's parameters, keeping its confusion. If `flipless`, it allows next to no
 * flips. */
brd_status brdi_fit_improve(const brd_context *context, const brdi_feature_plan *plan,
                            const brdi_sample *sample, bool flipless, brdi_fit *fit);

#endif
