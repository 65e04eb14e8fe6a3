/* For the reviewer: a run of a denoiser that leaves the handle alone and shows what it measures. */
#ifndef BRDI_OBSERVER_H
#define BRDI_OBSERVER_H

#include "adaptive/denoiser.h"
#include "surround/features.h"

typedef struct brdi_observed_group {
    const brdi_feature_plan *plan;
    const int32_t *labels; /* [class] */
    const brdi_features *features;
    const uint32_t *points; /* [lane] the denoiser's */
    uint32_t lanes;         /* a bit for each that is to be observed */
} brdi_observed_group;

/* Every point outside the halo is shown once, to one of the two calls, unless it is unlabelled and
 * frozen, of a class that a given model lacks, or in a window without voters. Where there are
 * copies, some of those and of the halo may be shown too. Groups come from several threads at once,
 * and copies after all groups. */
typedef struct brdi_observer {
    void (*group)(void *user, const brdi_observed_group *group);
    void (*copy)(void *user, size_t point, size_t original);
    void *user;
} brdi_observer;

/* Writes a label and a confidence for each point. It takes no notice of a subdomain. */
brd_status brdi_denoise_observed(const brd_context *context, const brd_denoiser *denoiser,
                                 const brdi_observer *observer, int32_t *labels, float *confidence);

#endif
