/* How far the readings carry: the size of their regions, seen through the round kernels. */
#ifndef BRDI_AUTOCORRELATION_H
#define BRDI_AUTOCORRELATION_H

#include "adaptive/sample.h"

/* Writes, for each scale, by how much more than chance the voters agree with a point's reading, as
 * a part of that at the narrowest scale. It is 1 in large regions, and 0 at scales far wider than
 * the regions. */
brd_status brdi_measure_autocorrelation(const brdi_feature_plan *plan, const brdi_sample *sample,
                                        double correlations[BRDI_SCALES]);

#endif
