/* Two ways to decide a group of a large cloud without measuring all its features.
 *
 * A coarse look finds the groups in the interior of a region. Around them the readings are those of
 * one class and its flips, at every scale, so a point's estimate depends on nothing but the region
 * and its reading. Most groups of a large map are of this kind.
 *
 * A group exits early when its near voters leave no doubt about any of its readings. That is most
 * groups of a nearly clean cloud, however finely its classes interleave. */
#ifndef BRDI_SHORTCUTS_H
#define BRDI_SHORTCUTS_H

#include "adaptive/model_selection.h"

typedef struct brdi_interior {
    const brdi_feature_plan *plan;
    double flip_rate;
    brdi_estimate *estimates; /* [region][reading]; NULL unless the cloud is large */
} brdi_interior;

/* The plan must outlive `interior`. Free its `estimates`, whatever the status. */
brd_status brdi_interior_init(const brd_context *context, const brdi_feature_plan *plan,
                              const brdi_softmax_model *model, brdi_interior *interior);

/* Judges a block of up to 16 groups of voters, from `first`, a multiple of 16. It writes the class
 * of each one's region, or BRDI_NO_READING for a group that has to be measured. */
void brdi_find_interior(const brdi_interior *interior, brdi_search *search, size_t first,
                        int16_t regions[BRDI_LANES]);

/* Looks up the estimates of a group in a region. */
void brdi_interior_estimates(const brdi_interior *interior, size_t group, int16_t region,
                             brdi_estimate estimates[BRDI_LANES]);

/* Whether every reading stands, for a group that brdi_measure_near() has measured. If so, `chances`
 * holds its posterior. It may write guesses in the features of the wider levels. */
bool brdi_readings_stand(const brdi_problem *problem, const brdi_feature_plan *plan,
                         const brdi_chosen_model *model, brdi_features *features,
                         brdi_posterior *chances);

#endif
