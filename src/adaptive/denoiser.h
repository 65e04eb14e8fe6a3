/* The denoiser's handle: the caller's readings and settings, and the results of the last run. */
#ifndef BRDI_DENOISER_H
#define BRDI_DENOISER_H

#include "adaptive/subdomain.h"
#include "base/classes.h"
#include "cloud/cloud.h"

/* Arrays have an entry for each point, in the caller's order. */
struct brd_denoiser {
    brd_context context;
    brd_cloud *cloud;
    brdi_classes classes; /* of the readings, the probabilities' columns and the other subdomains */
    brdi_classes shared_classes; /* those that any subdomain reads */
    brdi_subdomain subdomain;
    brd_strength strength;
    int32_t height_axis;
    size_t column_count;
    int32_t column_labels[BRD_MAX_CLASSES];
    float *probabilities; /* [point][column]; a row sums to 1 or is all 0. NULL without columns */
    void *arrays;         /* the block that holds those below */
    int32_t *readings;
    bool *frozen;
    bool *muted;
    /* The rest comes from the last run that succeeded. */
    int32_t *labels;
    float *confidence;
    float *doubt; /* the probability that the reading is wrong; negative if it is not ranked */
    brd_denoiser_stop stop;
    double noise_rate;
    size_t changed_count;
    size_t disagreeing_count;
};

/* A point's reading or, if it has none, its most probable class; else BRD_UNLABELED. */
int32_t brdi_denoiser_reading(const brd_denoiser *denoiser, size_t point);

/* A denoiser with the same cloud, readings and settings, which has not run. */
brd_status brdi_denoiser_copy(const brd_context *context, const brd_denoiser *denoiser,
                              brd_denoiser **out);

#endif
