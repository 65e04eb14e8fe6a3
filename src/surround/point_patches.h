/* Follows a point's patch through the voters that the search has found around it. */
#ifndef BRDI_POINT_PATCHES_H
#define BRDI_POINT_PATCHES_H

#include "surround/point_kernels.h"

/* Measures the patch of each lane in `lanes`. `near` has just served level 0. */
void brdi_measure_point_patches(const brdi_pyramid *pyramid, const brdi_search *near,
                                uint32_t lanes, brdi_features *features);

#endif
