/* Computing the features from a denoiser's points, readings and settings. */
#ifndef BRDI_EXTRACTION_H
#define BRDI_EXTRACTION_H

#include "brdenoise/denoise.h"
#include "review/features.h"

/* Runs a copy of the denoiser, and measures the rest. */
brd_status brdi_review_features_create(const brd_context *context, const brd_denoiser *denoiser,
                                       brdi_review_features *features);

#endif
