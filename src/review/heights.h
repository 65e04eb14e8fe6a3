/* The heights that tell the classes of a scan apart: a point's own, its height above its lowest
 * neighbour and above the ground, and how far its neighbours' heights spread. */
#ifndef BRDI_REVIEW_HEIGHTS_H
#define BRDI_REVIEW_HEIGHTS_H

#include "brdenoise/denoise.h"
#include "review/level.h"
#include "review/window.h"

/* Fills in the heights if the cloud has a height axis, which `setting` names as
 * brd_denoiser_set_height_axis() does. `centres` holds the cells of the coarsened `level`. */
brd_status brdi_measure_heights(const brdi_pyramid_level *level, const brd_cloud *centres,
                                int32_t setting, brd_review_window *features);

#endif
