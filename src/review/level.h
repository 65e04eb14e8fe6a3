/* One level of a pyramid over a cloud: its points' nearest neighbours, and their grouping into the
 * cells whose centres are the points of the next level. */
#ifndef BRDI_LEVEL_H
#define BRDI_LEVEL_H

#include "cloud/cloud.h"
#include "review/shares.h"

enum { BRDI_LEVEL_DEGREE = 12, BRDI_CELL_SIZE = 8 };

/* Start from all zeros. Arrays are by slot. */
typedef struct brdi_pyramid_level {
    const brd_context *context;
    brd_cloud *cloud;
    size_t degree;       /* BRDI_LEVEL_DEGREE, or the point count if that is less */
    uint32_t *neighbors; /* [slot][degree]: the slot itself, then the others, nearest first */
    uint32_t *members;   /* the slots of each cell in turn; only the last cell can be short */
    uint32_t *parents;   /* the slot of each point's cell in the next level */
} brdi_pyramid_level;

/* Finds the neighbours in a cloud that is not empty, and keeps the cloud alive. */
brd_status brdi_level_create(const brd_context *context, const brd_cloud *cloud,
                             brdi_pyramid_level *level);

/* Groups the points of `fine` into cells, and makes the level of their centres. */
brd_status brdi_level_coarsen(brdi_pyramid_level *fine, brdi_pyramid_level *coarse);

/* The mean of `values` over each point's neighbours. */
brd_status brdi_level_smooth(const brdi_pyramid_level *level, size_t class_count,
                             const brdi_shares *values, brdi_shares *out);

/* The mean of the fine points' `values` in each cell, by the coarse level's slots. */
brd_status brdi_level_restrict(const brdi_pyramid_level *fine, size_t class_count,
                               const brdi_shares *values, brdi_shares *out);

/* The mean of the cells' `values` over each fine point's neighbours. */
brd_status brdi_level_interpolate(const brdi_pyramid_level *fine, size_t class_count,
                                  const brdi_shares *values, brdi_shares *out);

/* Also after a failure. */
void brdi_level_free(brdi_pyramid_level *level);

#endif
