/* Weighs each point's reading against its rival, the likeliest other class. */
#ifndef BRDI_ODDS_H
#define BRDI_ODDS_H

#include "adaptive/model.h"

/* A classifier's, for the points of a group. */
typedef struct brdi_probabilities {
    const float *of_lane[BRDI_LANES]; /* [column], or NULL */
    const int16_t *column_of;         /* [class] or BRDI_NO_COLUMN */
} brdi_probabilities;

typedef struct brdi_evidence {
    const brdi_features *features;
    brd_strength strength;
    const brdi_probabilities *probabilities; /* or NULL */
} brdi_evidence;

typedef struct brdi_estimate {
    float confidence;   /* that `choice` is the true class */
    float doubt;        /* that the reading is not */
    int16_t choice;     /* BRDI_NO_READING if there is no reading, and no voter within reach */
    bool disagrees;     /* another class than the reading leads among the near voters */
    bool is_unexpected; /* the other voters make the reading unlikely, if not yet doubtful */
} brdi_estimate;

void brdi_estimate_group(brdi_cpu cpu, const brdi_fitted_model *model,
                         const brdi_evidence *evidence, brdi_estimate *estimates);

/* A reading and its rival, in each lane. */
typedef struct brdi_contest {
    int16_t rival[BRDI_LANES]; /* BRDI_NO_READING if no other class has a row */
    brdi_lanes flip_odds;      /* the log odds of the rival if flips are all the noise */
    brdi_lanes rival_prior;
    brdi_lanes reading_prior;
    brdi_lanes own[BRDI_ROUND_KERNELS]; /* the reading's shares */
    brdi_lanes other[BRDI_ROUND_KERNELS];
    brdi_lanes size, reach, classifier, informed;
    brdi_mixing mixing[BRDI_LANES];
} brdi_contest;

void brdi_hold_contest(brdi_cpu cpu, const brdi_fitted_model *model, const brdi_evidence *evidence,
                       brdi_contest *contest);

#endif
