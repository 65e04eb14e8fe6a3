/* Picks, among candidates near the boundary, those whose labels would settle most of it. */
#ifndef BRDI_BATCH_SELECTION_H
#define BRDI_BATCH_SELECTION_H

#include "learn/feature_space.h"

/* Adds `picks` of the candidates to the log, which has room for them, or none if it fails. `u` is
 * from brdi_localise(). The first `open` candidates are in the log already and wait for their
 * answers; the others are free, and at least `picks` of them differ. */
brd_status brdi_select_batch(const brdi_feature_space *space, const double *u,
                             const uint32_t *candidates, size_t count, size_t open, size_t picks,
                             brdi_pool *pool);

#endif
