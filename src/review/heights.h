/* Where a point of a scan stands among those that are nearest when seen from above. That tells the
 * ground from low plants and a roof from a crown, which a neighbourhood in space cannot. The
 * measures are shares and ratios, so they mean the same in every window and in any unit. */
#ifndef BRDI_REVIEW_HEIGHTS_H
#define BRDI_REVIEW_HEIGHTS_H

#include "review/window.h"

/* For a window that has a height axis, and room for its features. */
brd_status brdi_measure_heights(const brd_context *context, brd_review_window *window);

#endif
