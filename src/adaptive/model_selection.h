/* Chooses an account of a sample: no regions, clean, flipped, or misread class by class. */
#ifndef BRDI_MODEL_SELECTION_H
#define BRDI_MODEL_SELECTION_H

#include "adaptive/posterior.h"
#include "adaptive/sample.h"

/* Without regions there is no model. */
brd_status brdi_choose_model(const brd_context *context, const brdi_feature_plan *plan,
                             const brdi_sample *sample, brdi_softmax_model *model,
                             bool *has_regions);

#endif
