/* What points and grids have in common: the kernels' shapes, and the way from votes to shares. */
#ifndef BRDI_VOTES_H
#define BRDI_VOTES_H

#include "surround/features.h"

/* It gathers all classes that have no row of their own. */
enum { BRDI_OTHER_ROW = BRDI_MOST_ROWS };

/* One level's weighted votes. */
typedef struct brdi_votes {
    _Alignas(64) brdi_lanes sums[BRDI_OTHER_ROW + 1][BRDI_LEVEL_KERNELS];
    uint8_t row_of[BRD_MAX_CLASSES];
} brdi_votes;

/* 1 at a kernel's centre, falling to 0 at its radius. `falloff` is 1 over the radius squared. A
 * round kernel is the square of this, and the steered one this times a slab. */
BRDI_INLINE float brdi_closeness(float distance2, float falloff)
{
    return brdi_at_least(1 - distance2 * falloff, 0);
}

/* 1 in a plane, falling off as `across2`, the scaled square of the distance from it, passes 1. */
BRDI_INLINE float brdi_slab(float across2)
{
    const float spread = 1 + brdi_at_most(across2, 1e6F);
    return 1 / (spread * spread);
}

/* Gives a row to the common classes, and then to those with the highest `counts` of readings around
 * the group, which it uses up. */
static inline void brdi_choose_rows(const brdi_feature_plan *plan, uint16_t *counts,
                                    brdi_votes *votes, brdi_features *features)
{
    memset(votes->row_of, BRDI_OTHER_ROW, plan->class_count);
    size_t rows = 0;
    for (; rows < brdi_min_size(plan->class_count, BRDI_MOST_ROWS); rows++) {
        size_t best = rows;
        if (rows >= plan->common_count) {
            for (size_t c = 0; c < plan->class_count; c++) {
                best = counts[c] > counts[best] ? c : best;
            }
            if (counts[best] == 0) {
                break;
            }
        }
        counts[best] = 0;
        votes->row_of[best] = (uint8_t)rows;
        features->row_class[rows] = (uint8_t)best;
    }
    features->row_count = (uint8_t)rows;
}

BRDI_INLINE void brdi_total_votes(const brdi_votes *votes, size_t rows, size_t kernel, float *total)
{
    BRDI_EACH_LANE (lane) {
        total[lane] = brdi_empty_vote + votes->sums[BRDI_OTHER_ROW][kernel][lane];
    }
    for (size_t row = 0; row < rows; row++) {
        BRDI_EACH_LANE (lane) {
            total[lane] += votes->sums[row][kernel][lane];
        }
    }
}

/* Whether an uncommon class has a row may depend on a lane's own reading, and a class without one
 * has no shares. So that this tells the lane nothing, the cells' votes for the class count only as
 * far as the lane's own neighbours read it often enough to earn the row. */
BRDI_INLINE void brdi_find_presence(const brdi_feature_plan *plan, const brdi_features *features,
                                    size_t row, float *presence)
{
    const int16_t *nearby = brdi_round_shares(plan, features, row, BRDI_VOTERS_64);
    BRDI_EACH_LANE (lane) {
        const float votes = (float)nearby[lane] * (1 / (brdi_least_share * BRDI_SHARE_UNIT));
        presence[lane] = brdi_at_most(brdi_at_least(votes - 1, 0), 1);
    }
}

/* Turns the votes of a level's `kernels` into shares. */
BRDI_INLINE void brdi_record_shares(const brdi_feature_plan *plan, const brdi_votes *votes,
                                    size_t level, size_t kernels, brdi_features *features)
{
    brdi_lanes units[BRDI_LEVEL_KERNELS];
    for (size_t kernel = 0; kernel < kernels; kernel++) {
        brdi_total_votes(votes, features->row_count, kernel, units[kernel]);
        BRDI_EACH_LANE (lane) {
            units[kernel][lane] = BRDI_SHARE_UNIT / units[kernel][lane];
        }
    }
    for (size_t row = 0; row < features->row_count; row++) {
        brdi_lanes presence;
        BRDI_EACH_LANE (lane) {
            presence[lane] = 1;
        }
        if (level > 0 && row >= plan->common_count) {
            brdi_find_presence(plan, features, row, presence);
        }
        for (size_t kernel = 0; kernel < kernels; kernel++) {
            int16_t *shares =
                features->values[brdi_share_index(plan, row, plan->first_kernel[level] + kernel)];
            BRDI_EACH_LANE (lane) {
                const float present = votes->sums[row][kernel][lane] * presence[lane];
                shares[lane] = (int16_t)(present * units[kernel][lane]);
            }
        }
        if (level == 0) {
            brdi_set_unanimity(plan, features, row);
        }
    }
}

#endif
