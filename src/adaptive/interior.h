/* Finds, by a coarse look, the groups of voters that lie deep inside one region.
 *
 * Around such a group the readings are those of one class and its flips, at every scale. Measuring
 * its features would only find the shares that the flips give, so it gets those without a search.
 * Most groups of a large map are of this kind. */
#ifndef BRDI_INTERIOR_H
#define BRDI_INTERIOR_H

#include "adaptive/potts.h"

/* Judges a block of up to 16 groups of voters, from `first`, a multiple of 16. It writes the class
 * of each one's region, or BRDI_NO_READING for a group that has to be measured. */
void brdi_find_interior(const brdi_feature_plan *plan, double flip_rate, brdi_search *search,
                        size_t first, int16_t regions[BRDI_LANES]);

/* Writes what stands in for the features of a group in a region. */
void brdi_interior_features(const brdi_feature_plan *plan, double flip_rate, size_t group,
                            int16_t region, brdi_features *features);

/* The points of such a group are each other's neighbours. */
void brdi_interior_neighbours(const brdi_feature_plan *plan, size_t group,
                              const brdi_features *features, brdi_neighbours *neighbours);

#endif
