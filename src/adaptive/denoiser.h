/* The denoiser's handle: the caller's readings and settings, and the results of the last run. */
#ifndef BRDI_DENOISER_H
#define BRDI_DENOISER_H

#include "adaptive/subdomain.h"
#include "base/classes.h"
#include "cloud/cloud.h"

/* What a run finds. Arrays have an entry for each point. */
typedef struct brdi_denoised {
    int32_t *labels;
    float *confidence;
    float *doubt; /* the probability that the reading is wrong; negative if it is not ranked */
    brd_denoiser_stop stop;
    bool held_back;
    double noise_rate;
    size_t changed_count;
    size_t disagreeing_count;
} brdi_denoised;

/* Arrays have an entry for each point, in the caller's order. */
struct brd_denoiser {
    brd_context context;
    brd_cloud *cloud;
    brdi_classes classes; /* of the readings, the probabilities' columns and the other subdomains */
    brdi_classes shared_classes; /* those that any subdomain reads */
    brdi_subdomain subdomain;
    brd_noise_model *model; /* NULL if a run fits its own */
    bool *halo;             /* that of a window, or NULL; a subdomain has its own */
    uint64_t origin_row;
    uint64_t origin_column;
    brd_strength strength;
    int32_t height_axis;
    size_t column_count;
    int32_t column_labels[BRD_MAX_CLASSES];
    float *probabilities; /* [point][column]; a row sums to 1 or is all 0. NULL without columns */
    int32_t *readings;    /* starts the block that holds the next two */
    bool *frozen;
    bool *muted;
    brdi_denoised results; /* of the last run that succeeded; the labels start its block */
};

/* A point's reading or, if it has none, its most probable class; else BRD_UNLABELED. */
BRDI_INLINE int32_t brdi_denoiser_reading(const brd_denoiser *denoiser, size_t point)
{
    int32_t reading = denoiser->readings[point];
    const size_t columns = reading == BRD_UNLABELED ? denoiser->column_count : 0;
    float highest = 0;
    for (size_t column = 0; column < columns; column++) {
        const float probability = denoiser->probabilities[point * columns + column];
        if (probability > highest) {
            highest = probability;
            reading = denoiser->column_labels[column];
        }
    }
    return reading;
}

#endif
