/* Chooses an account of a sample: no regions, clean, flipped, or misread class by class. */
#ifndef BRDI_CHOOSE_H
#define BRDI_CHOOSE_H

#include "adaptive/belief.h"
#include "adaptive/sample.h"

/* Without regions there is no model. */
brd_status brdi_choose_model(const brd_context *context, const brdi_survey *survey,
                             const brdi_sample *sample, brdi_belief_model *model,
                             bool *has_regions);

#endif
