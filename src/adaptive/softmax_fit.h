/* Finds the most probable softmax model for a sample's readings. */
#ifndef BRDI_SOFTMAX_FIT_H
#define BRDI_SOFTMAX_FIT_H

#include "adaptive/likelihood.h"

typedef struct brdi_softmax_fit {
    brdi_softmax_model model;
    double log_posterior; /* up to a constant of the sample */
    /* The likelihood averaged over the weights' prior, which no fit to chance can raise. */
    double log_marginal_likelihood;
} brdi_softmax_fit;

/* A model from which to start. */
void brdi_guess_softmax(const brdi_feature_plan *plan, const brdi_class_counts *counts,
                        brdi_softmax_fit *fit);

/* Improves the model's parameters. If `flipless`, it allows next to no flips. */
brd_status brdi_improve_softmax(const brdi_fit_input *input, bool flipless, brdi_softmax_fit *fit);

#endif
