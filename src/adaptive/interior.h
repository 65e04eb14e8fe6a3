/* Finds, by a coarse look, the groups of voters that lie deep inside one region.
 *
 * Around such a group the readings are those of one class and its flips, at every scale. Measuring
 * its features would only find the shares that the flips give, so a point's estimate depends on
 * nothing but the region and its reading. Most groups of a large map are of this kind. */
#ifndef BRDI_INTERIOR_H
#define BRDI_INTERIOR_H

#include "adaptive/posterior.h"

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

#endif
