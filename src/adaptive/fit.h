/* Fits a model to a sample: the softmax with its flips, and then how the classes mix. */
#ifndef BRDI_ADAPTIVE_FIT_H
#define BRDI_ADAPTIVE_FIT_H

#include "adaptive/model.h"

/* `model` holds the plan's kernels and the counts of the sample's classes, in any order. After a
 * failure the two can be fitted again. */
brd_status brdi_fit(const brd_context *context, const brdi_subdomain *subdomain,
                    brdi_training_sample *sample, brdi_fitted_model *model);

#endif
