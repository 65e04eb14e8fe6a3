/* One run of the adaptive denoiser, on classes that count from 0. */
#ifndef BRDI_INFER_H
#define BRDI_INFER_H

#include "adaptive/class_counts.h"
#include "adaptive/features.h"

typedef struct brdi_problem {
    const brd_cloud *cloud;
    const int16_t *readings;         /* [point] a class that some voter reads, or BRDI_NO_READING */
    const bool *votes;               /* [point] */
    const brdi_class_counts *counts; /* of at least one class */
} brdi_problem;

typedef struct brdi_estimate {
    float confidence; /* that `choice` is the true class */
    float doubt;      /* that the reading is not */
    int16_t choice;
} brdi_estimate;

typedef struct brdi_solution {
    bool has_regions;         /* if not, the rest is left as it was */
    double noise_rate;        /* the share of the voters that are expected to be misread */
    brdi_estimate *estimates; /* [point], in the caller's memory */
} brdi_solution;

brd_status brdi_infer(const brd_context *context, const brdi_problem *problem,
                      brdi_solution *solution);

#endif
