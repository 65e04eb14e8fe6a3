/* The tuned constants that differ between the strengths. docs/adaptive.md has the equations that
 * they enter, and docs/quality.md the cases on which they were chosen. */
#ifndef BRDI_STRENGTH_H
#define BRDI_STRENGTH_H

#include "brdenoise/denoise.h"

/* Some of the round kernels, by the number of voters that they weigh. */
enum {
    BRDI_VOTERS_3,
    BRDI_VOTERS_17,
    BRDI_VOTERS_64,
    BRDI_VOTERS_136,
    BRDI_VOTERS_512,
    BRDI_SCALES
};

typedef struct brdi_tuning {
    /* A pair's noise share rises from 0 to 1 as its nugget score goes from the one to the other. */
    double sharp_score;
    double noisy_score;
    double score_per_nugget; /* what the nugget, as a share of all the voters, adds to that score */
    double start_weights[BRDI_SCALES]; /* of the vote from which the sweeps start */
    float least_confidence;            /* that another class needs to replace a reading */
    /* The caller vouches for large regions: every pair that is not in layers is noisy, even if the
     * readings show no regions. */
    bool assumes_regions;
} brdi_tuning;

const brdi_tuning *brdi_tuning_for(brd_strength strength);

#endif
