/* Checks a fitted model against the sample's readings.
 *
 * A point's leader is the class that its neighbours favour. It is found without the point's own
 * reading, so the readings of the points that a class leads are a fair test of the model. */
#ifndef BRDI_DIAGNOSTICS_H
#define BRDI_DIAGNOSTICS_H

#include "adaptive/fit.h"

typedef struct brdi_diagnostics {
    /* Different classes lead in different places. Otherwise noise cannot be told from a mix of true
     * classes. */
    bool has_regions;
    /* The mean prior of a class other than the leader. The bulk of a dominant class is left out of
     * the count, so that it cannot hide the blur of a small one. */
    double ambiguity;
    /* [leader][reading] a cautious estimate of how often the reading comes up at the leader's
     * anchor points: those where it leads most clearly, and so is surely the true class. */
    double anchor_rates[BRDI_MOST_COMMON][BRDI_MOST_COMMON];
} brdi_diagnostics;

brd_status brdi_diagnose(const brd_context *context, const brdi_feature_plan *plan,
                         const brdi_sample *sample, const brdi_fit *fit,
                         brdi_diagnostics *diagnostics);

#endif
