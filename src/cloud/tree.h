/* Building the k-d tree. */
#ifndef BRDI_TREE_H
#define BRDI_TREE_H

#include "cloud/cloud.h"

/* Fills the allocated arrays of a cloud that is not empty from row-major `coords`, which it checks.
 */
brd_status brdi_tree_build(brd_cloud *cloud, const double *coords);

#endif
