/* What the other voters say about each point of a group of 16.
 *
 * A kernel weighs the voters around a point, and a share is the part of that weight which reads
 * one class. A point's own reading never enters its shares, so a model that predicts the readings
 * from them cannot cheat.
 *
 * A point's patch is itself and the voters that are connected to it through voters of its reading,
 * each a neighbour of the next. It is followed as far as the point's 64 nearest voters. */
#ifndef BRDI_FEATURES_H
#define BRDI_FEATURES_H

#include "surround/feature_plan.h"
#include "surround/lanes.h"

enum { BRDI_SHARE_UNIT = INT16_MAX, BRDI_REACH_UNIT = UINT8_MAX };

typedef struct brdi_features {
    uint8_t row_count;
    uint8_t row_class[BRDI_MOST_ROWS];
    int16_t reading[BRDI_LANES]; /* BRDI_NO_READING in spare lanes too */
    uint8_t patch_size[BRDI_LANES];
    /* How far the patch's farthest point is, over the radius of the 64 nearest. */
    uint8_t patch_reach[BRDI_LANES];
    /* In units of 1 / BRDI_SHARE_UNIT: the covariates, which describe a point's position among its
     * neighbours whatever they read, and then the shares, [row][kernel]. */
    int16_t values[][BRDI_LANES];
} brdi_features;

BRDI_INLINE size_t brdi_share_index(const brdi_feature_plan *plan, size_t row, size_t kernel)
{
    BRDI_ASSERT(row <= BRDI_MOST_ROWS && kernel < plan->row_stride);
    return plan->covariate_count + row * plan->row_stride + kernel;
}

/* A row's shares under a round kernel. */
BRDI_INLINE const int16_t *brdi_round_shares(const brdi_feature_plan *plan,
                                             const brdi_features *features, size_t row,
                                             brdi_scale scale)
{
    BRDI_ASSERT(row < features->row_count);
    return features->values[brdi_share_index(plan, row, plan->round_kernels[scale])];
}

/* The share of each lane's class in `classes`, which is 0 if it has no row. */
BRDI_INLINE void brdi_pick_shares(const brdi_feature_plan *plan, const brdi_features *features,
                                  const int16_t *classes, brdi_scale scale, int16_t *out)
{
    int16_t picked[BRDI_LANES] = {0};
    for (size_t row = 0; row < features->row_count; row++) {
        const int16_t *shares = brdi_round_shares(plan, features, row, scale);
        const int16_t row_class = features->row_class[row];
        BRDI_EACH_LANE (lane) {
            picked[lane] = (int16_t)(picked[lane] | (shares[lane] & -(classes[lane] == row_class)));
        }
    }
    memcpy(out, picked, sizeof picked);
}

/* Derives a row's unanimity from its share under the widest kernel over single voters. */
BRDI_INLINE void brdi_set_unanimity(const brdi_feature_plan *plan, brdi_features *features,
                                    size_t row)
{
    int16_t power[BRDI_LANES];
    memcpy(power, features->values[brdi_share_index(plan, row, 0)], sizeof power);
    for (size_t voters = 1; voters < BRDI_UNANIMOUS_VOTERS; voters *= 2) {
        BRDI_EACH_LANE (lane) {
            power[lane] = (int16_t)(((power[lane] * power[lane] >> 14) + 1) >> 1);
        }
    }
    memcpy(features->values[brdi_share_index(plan, row, plan->unanimity)], power, sizeof power);
}

/* The bytes of one group's features. */
BRDI_INLINE size_t brdi_features_size(const brdi_feature_plan *plan)
{
    const size_t rows = brdi_min_size(plan->class_count, BRDI_MOST_ROWS);
    return sizeof(brdi_features) + brdi_share_index(plan, rows, 0) * sizeof(int16_t[BRDI_LANES]);
}

#endif
