/* Which features are measured, which is the same for all groups and all windows of a map.
 *
 * Each of three levels has a round kernel for each ring, and one steered to lie along the class
 * boundary. In a layered cloud the lower levels add flat kernels, which favour voters at the
 * point's own height, and covariates that tell how far the point stands above its neighbours.
 *
 * A class's unanimity is the chance that many voters, drawn from the widest kernel over single
 * voters, all read it. A score that is linear in the shares cannot be both soft at boundaries and
 * certain away from them. Without unanimity, a few stray readings would pass for its tail. */
#ifndef BRDI_FEATURE_PLAN_H
#define BRDI_FEATURE_PLAN_H

#include "cloud/cloud.h"
#include "surround/constants.h"

enum { BRDI_NO_READING = -1 };

enum {
    BRDI_LEVELS = 3, /* single voters, and cells of 8 and of 64 */
    BRDI_LEVEL_GROWTH = 8,
    BRDI_RINGS = BRDI_COUNT_OF(brdi_ring_sizes),
    BRDI_NEAR_RING = 1,
    BRDI_CELL_RINGS = 2,
    BRDI_LAYERED_LEVELS = 2,
    BRDI_FLAT_KERNELS = BRDI_COUNT_OF(brdi_layer_thickness),
    BRDI_LEVEL_KERNELS = BRDI_RINGS + BRDI_FLAT_KERNELS + 1,
    BRDI_LEVEL_COVARIATES = BRDI_CELL_RINGS * BRDI_FLAT_KERNELS
};

enum {
    BRDI_MOST_COMMON = 8, /* classes with a row in every group, and parameters of their own */
    BRDI_MOST_ROWS = 16,  /* classes considered for one group */
    BRDI_MOST_KERNELS = 16,
    BRDI_MOST_COVARIATES = BRDI_LAYERED_LEVELS * BRDI_LEVEL_COVARIATES
};

_Static_assert(BRDI_RINGS + (BRDI_LEVELS - 1) * BRDI_CELL_RINGS + BRDI_LEVELS +
                       BRDI_LAYERED_LEVELS * BRDI_FLAT_KERNELS + 1 <=
                   BRDI_MOST_KERNELS,
               "every round, steered and flat kernel has a place, and so has unanimity");
_Static_assert((int)BRDI_LAYERED_LEVELS < BRDI_LEVELS, "the widest level has no covariates");
_Static_assert(BRDI_MOST_COMMON <= BRDI_MOST_ROWS, "every common class has a row");
_Static_assert((BRDI_MOST_ROWS & (BRDI_MOST_ROWS - 1)) == 0,
               "a row fills the lowest bits of a key");
_Static_assert(BRD_MAX_CLASSES <= UINT8_MAX + 1, "a class fits a byte");

/* The round kernels, by about how many voters they weigh. */
typedef enum brdi_scale {
    BRDI_VOTERS_3,
    BRDI_VOTERS_6,
    BRDI_VOTERS_17,
    BRDI_VOTERS_64,
    BRDI_VOTERS_136,
    BRDI_VOTERS_512,
    BRDI_VOTERS_1088,
    BRDI_VOTERS_4096,
    BRDI_ROUND_KERNELS
} brdi_scale;

/* A plain value. Classes count from 0, and the common ones come first. */
typedef struct brdi_feature_plan {
    size_t class_count;
    size_t common_count;
    bool layered; /* one axis is treated as height */
    size_t height_axis;
    size_t level_count;
    size_t kernel_count; /* of those levels */
    size_t row_stride;   /* the kernels that a row has room for, which may be more */
    size_t covariate_count;
    size_t first_kernel[BRDI_LEVELS];
    size_t kernel_voters[BRDI_MOST_KERNELS];  /* about how many each one weighs */
    size_t unanimity;                         /* counts as the last kernel over single voters */
    size_t round_kernels[BRDI_ROUND_KERNELS]; /* the widest stands in for those left out */
} brdi_feature_plan;

/* How thick the neighbourhoods of a cloud in three dimensions are along each axis. Those of the
 * parts of a cloud can be added up. */
void brdi_measure_thickness(const brd_cloud *cloud, double thickness[3]);

/* The height axis, or BRD_HEIGHT_NONE, for a `setting` of brd_denoiser_set_height_axis(). Unless
 * that says otherwise, it is the thinnest axis of a cloud in three dimensions. */
int32_t brdi_choose_height_axis(const brd_cloud *cloud, int32_t setting, const double thickness[3]);

/* Chooses the kernels for a map of so many voters. The plan has no classes yet. */
brdi_feature_plan brdi_plan_features(uint64_t voter_count, int32_t height_axis);

/* `sizes` holds each class's voters, from the most frequent down. */
void brdi_plan_classes(brdi_feature_plan *plan, const uint64_t *sizes, size_t class_count);

/* Leaves out the widest level. Features that were measured with it stay valid. */
void brdi_plan_drop_level(brdi_feature_plan *plan);

/* The voters in a full item of a level. */
BRDI_INLINE size_t brdi_item_size(size_t level)
{
    return level == 0 ? 1 : level == 1 ? BRDI_LEVEL_GROWTH : BRDI_LEVEL_GROWTH * BRDI_LEVEL_GROWTH;
}

BRDI_INLINE size_t brdi_ring_count(bool of_cells)
{
    return of_cells ? BRDI_CELL_RINGS : BRDI_RINGS;
}

/* Within a level the round kernels come first, then the flat ones, then the steered one. */
BRDI_INLINE size_t brdi_steered_kernel(bool of_cells, bool layered)
{
    return brdi_ring_count(of_cells) + (layered ? BRDI_FLAT_KERNELS : 0);
}

BRDI_INLINE bool brdi_is_layered(const brdi_feature_plan *plan, size_t level)
{
    return plan->layered && level < BRDI_LAYERED_LEVELS;
}

#endif
