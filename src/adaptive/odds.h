/* Weighs each point's reading against its rival, the class that its surroundings favour most among
 * the others. The reading may be wrong in two ways, whose odds add up: it was flipped, or it is
 * part of a mix of classes that looks like noise. The log of each way's odds is a weighted sum of
 * the terms in surround/constants.h. The smooth strength adds a third way, a wide vote. The
 * cautious one is no surer of a change than flips alone make it. */
#ifndef BRDI_ODDS_H
#define BRDI_ODDS_H

#include "adaptive/model.h"

/* A classifier's, for the points of a group. */
typedef struct brdi_probabilities {
    const float *of_lane[BRDI_LANES]; /* [column], or NULL */
    const int16_t *column_of;         /* [class] or BRDI_NO_COLUMN */
} brdi_probabilities;

/* All that is known of a group. */
typedef struct brdi_group_case {
    brdi_cpu cpu;
    const brdi_fitted_model *model;
    const brdi_features *features;
    const brdi_probabilities *probabilities; /* or NULL */
} brdi_group_case;

typedef struct brdi_estimate {
    float confidence;   /* that `choice` is the true class */
    float doubt;        /* that the reading is not */
    int16_t choice;     /* BRDI_NO_READING if there is no reading, and no voter within reach */
    bool disagrees;     /* the rival has more of the near voters than the reading */
    bool is_unexpected; /* the other voters make the reading unlikely, if not yet doubtful */
} brdi_estimate;

void brdi_estimate_group(const brdi_group_case *group, brd_strength strength,
                         brdi_estimate estimates[BRDI_LANES]);

/* The step before the weights, for the script that fits them. */
typedef struct brdi_terms {
    int16_t rival[BRDI_LANES]; /* BRDI_NO_READING if no other class has a row */
    brdi_lanes flip_odds;      /* the log odds of the rival if the softmax is the whole truth */
    brdi_lanes values[BRDI_TERMS];
} brdi_terms;

void brdi_find_terms(const brdi_group_case *group, brdi_terms *terms);

#endif
