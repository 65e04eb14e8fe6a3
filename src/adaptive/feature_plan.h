/* Which features are measured, which is the same for all groups.
 *
 * Each level of the pyramid has a round kernel for each ring, and one steered to lie along the
 * class boundary. In a layered cloud the lower levels add flat kernels, which favour voters at the
 * point's own height, and covariates that tell how far the point stands above its neighbours.
 *
 * A class's unanimity is the chance that many voters, drawn from the widest kernel over single
 * voters, all read it. A score that is linear in the shares cannot be both soft at boundaries and
 * certain away from them. Without unanimity, a few stray readings would pass for its tail. */
#ifndef BRDI_FEATURE_PLAN_H
#define BRDI_FEATURE_PLAN_H

#include "adaptive/problem.h"
#include "adaptive/search.h"

enum {
    BRDI_CELL_RINGS = 2,
    BRDI_LAYERED_LEVELS = 2,
    BRDI_FLAT_KERNELS = 2,
    BRDI_UNANIMOUS_VOTERS = 32, /* a power of 2. With 8, it still acts near boundaries */
    BRDI_HEIGHT_RINGS = 2,
    BRDI_HEIGHT_KNEES = 2,
    BRDI_LEVEL_COVARIATES = BRDI_HEIGHT_RINGS * BRDI_HEIGHT_KNEES
};

enum {
    BRDI_MOST_COMMON = 8, /* classes with a row in every group, and parameters of their own */
    BRDI_MOST_ROWS = 16,  /* classes considered for one group */
    BRDI_MOST_KERNELS = 16,
    BRDI_MOST_COVARIATES = 8
};

_Static_assert(BRDI_LAYERED_LEVELS *BRDI_LEVEL_COVARIATES <= BRDI_MOST_COVARIATES,
               "every covariate has a place");
_Static_assert(BRDI_RINGS + (BRDI_LEVELS - 1) * BRDI_CELL_RINGS + BRDI_LEVELS +
                       BRDI_LAYERED_LEVELS * BRDI_FLAT_KERNELS + 1 <=
                   BRDI_MOST_KERNELS,
               "every round, steered and flat kernel has a place, and so has unanimity");
_Static_assert(BRDI_HEIGHT_RINGS <= BRDI_CELL_RINGS, "heights are taken in rings that exist");
_Static_assert((int)BRDI_LAYERED_LEVELS < BRDI_LEVELS, "the widest level has no covariates");
_Static_assert(BRDI_MOST_COMMON <= BRDI_MOST_ROWS, "every common class has a row");
_Static_assert((BRDI_MOST_ROWS & (BRDI_MOST_ROWS - 1)) == 0,
               "a row fills the lowest bits of a key");
_Static_assert(BRD_MAX_CLASSES <= UINT8_MAX + 1, "a class fits a byte");

/* Classes count from the most frequent. */
typedef struct brdi_feature_plan {
    brdi_cpu cpu;
    brdi_subdomain subdomain;
    const brdi_pyramid *pyramid;
    const int16_t *readings; /* [point] a class or BRDI_NO_READING */
    const brdi_class_counts *counts;
    size_t class_count;
    size_t common_count;
    bool layered; /* one axis is treated as height */
    size_t height_axis;
    size_t level_count; /* of the pyramid's levels, those in use */
    size_t kernel_count;
    size_t covariate_count;
    size_t first_kernel[BRDI_LEVELS];
    size_t kernel_voters[BRDI_MOST_KERNELS]; /* about how many each one weighs */
    size_t unanimity;                        /* counts as the last kernel over single voters */
    size_t round_kernels[BRDI_SCALES];       /* a cloud without cells repeats its widest */
    float flip_targets[BRD_MAX_CLASSES];     /* [class] the chance that a flip gives it */
} brdi_feature_plan;

/* The pyramid and the problem must outlive the plan. */
brd_status brdi_plan_features(const brdi_problem *problem, const brdi_pyramid *pyramid,
                              brdi_feature_plan *plan);

/* Leaves out the widest of all BRDI_LEVELS levels. */
void brdi_plan_drop_level(brdi_feature_plan *plan);

/* Whether time is worth saving on the cloud. In a smaller one the sample holds half of the groups,
 * and they are measured in full anyway. */
BRDI_INLINE bool brdi_is_large(const brdi_feature_plan *plan)
{
    return plan->counts->voter_count >= 1 << 17;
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
