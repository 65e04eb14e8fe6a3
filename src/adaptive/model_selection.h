/* Chooses the model of a sample: its softmax, its flips and confusions, and its noise shares. */
#ifndef BRDI_MODEL_SELECTION_H
#define BRDI_MODEL_SELECTION_H

#include "adaptive/noise.h"
#include "adaptive/posterior.h"
#include "adaptive/sample.h"

typedef struct brdi_chosen_model {
    bool has_regions;
    brdi_softmax_model softmax;
    brdi_noise noise; /* the caller gives its shares room */
} brdi_chosen_model;

/* It may take a level out of the plan and the sample. */
brd_status brdi_choose_model(const brd_context *context, const brdi_problem *problem,
                             brdi_feature_plan *plan, const brdi_sample *sample,
                             const brdi_variogram *variogram, brdi_chosen_model *chosen);

#endif
