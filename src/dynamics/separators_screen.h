/* A cheap first pass in 3-D, which rules out most of the exact sweeps and often all of them. */
#ifndef BRDI_SEPARATORS_SCREEN_H
#define BRDI_SEPARATORS_SCREEN_H

#include "dynamics/separators_sides.h"

typedef struct brdi_screened_voter {
    double ray[3];
    uint32_t voter;
    bool holds;
    bool suspect;
} brdi_screened_voter;

/* Tests some planes, and fills `out` with all voters in some order. Every other
 * plane that could change the answer is among those near a suspect. `rays` are the voters' offsets,
 * scaled to a largest entry of size 1. */
void brdi_screen_planes(brdi_side_test *test, const double *rays, brdi_screened_voter *out);

#endif
