/* What one run of the denoiser is given and what it finds, on classes that count from 0. */
#ifndef BRDI_PROBLEM_H
#define BRDI_PROBLEM_H

#include "adaptive/class_counts.h"
#include "adaptive/strength.h"
#include "cloud/cloud.h"

enum { BRDI_NO_READING = -1, BRDI_NO_COLUMN = -1 };

typedef struct brdi_problem {
    const brd_cloud *cloud;
    brdi_subdomain subdomain;
    const int16_t *readings;         /* [point] a class that some voter reads, or BRDI_NO_READING */
    const bool *votes;               /* [point] */
    const brdi_class_counts *counts; /* of at least one class */
    const brdi_tuning *tuning;
    int32_t height_axis;        /* as brd_denoiser_set_height_axis() takes it */
    const float *probabilities; /* [point][column], or NULL */
    size_t column_count;
    int16_t column_of[BRD_MAX_CLASSES]; /* [class] or BRDI_NO_COLUMN */
} brdi_problem;

typedef struct brdi_estimate {
    float confidence; /* that `choice` is the true class */
    float doubt;      /* that the reading is not */
    int16_t choice;
    bool disagrees; /* another class than the reading leads among the near voters */
} brdi_estimate;

typedef struct brdi_solution {
    bool has_regions;         /* if not, the estimates say only who disagrees */
    brdi_estimate *estimates; /* [point], in the caller's memory */
} brdi_solution;

#endif
