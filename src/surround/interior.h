/* A coarse look for the groups deep inside a region. Around them the readings are those of one
 * class and its flips, at every scale. Most groups of a large map are of this kind. */
#ifndef BRDI_INTERIOR_H
#define BRDI_INTERIOR_H

#include "surround/search.h"

/* The terms are those of brdi_find_interior(). */
typedef struct brdi_coarse_look {
    brdi_cpu cpu;
    const brdi_pyramid *pyramid;
    size_t level_count;
    size_t first;
    const float *shares;
    float lead;
} brdi_coarse_look;

uint32_t brdi_look_for_interior(const brdi_coarse_look *look, brdi_search *search, int16_t *region,
                                int16_t readings[BRDI_LANES][BRDI_LANES]);

#endif
