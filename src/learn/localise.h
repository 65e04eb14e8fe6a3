/* The tuned strategy's fit: the paper's shrinking band and ball, run over all the answers. */
#ifndef BRDI_LOCALISE_H
#define BRDI_LOCALISE_H

#include "learn/feature_space.h"

/* Writes the separator to `u`, which has the space's `dim`, scaled so that the band that the
 * answers support is |u . features| <= 1. */
brd_status brdi_localise(const brdi_feature_space *space, double *u);

#endif
