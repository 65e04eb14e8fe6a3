/* Follows a cell's patch through the near cells, which touch by edges and by corners. */
#ifndef BRDI_GRID_PATCHES_H
#define BRDI_GRID_PATCHES_H

#include "surround/grid_kernels.h"

/* Measures the patch of each lane in `lanes`. `work` has just served level 0. */
void brdi_measure_grid_patches(brdi_cpu cpu, const brdi_kernel_tables *tables,
                               const brdi_grid_workspace *work, uint32_t lanes,
                               brdi_features *features);

#endif
