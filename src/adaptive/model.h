/* All that the denoiser learns from a map's readings. */
#ifndef BRDI_ADAPTIVE_MODEL_H
#define BRDI_ADAPTIVE_MODEL_H

#include "adaptive/class_counts.h"
#include "adaptive/enlargement.h"
#include "adaptive/mixing.h"

/* Plain values. Classes count from the most frequent. */
typedef struct brdi_fitted_model {
    brd_denoiser_stop stop; /* BRD_DENOISER_NOT_RUN until the fit */
    bool is_large;          /* it may take shortcuts */
    bool finely_divided;    /* see brd_denoiser_held_back() */
    brdi_enlargement enlargement;
    brdi_class_counts counts;
    brdi_feature_plan plan;
    brdi_softmax_model softmax;
    bool has_detail[BRD_MAX_CLASSES]; /* [class] it keeps some of it deep inside other regions */
    brdi_mixing *mixing;              /* one block, without pointers */
} brdi_fitted_model;

#endif
