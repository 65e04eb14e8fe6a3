/* What the other voters say about each point of a group.
 *
 * A kernel weighs the voters around a point, and a share is the part of that weight which reads
 * one class. A point's own reading never enters its shares, so a model that predicts the readings
 * from them cannot cheat. */
#ifndef BRDI_FEATURES_H
#define BRDI_FEATURES_H

#include "adaptive/feature_plan.h"

enum { BRDI_SHARE_UNIT = INT16_MAX };

/* Of a kernel's squared radius over its ring's, so that the ring's outermost voter has a say. */
#define BRDI_OVERREACH 1.2F

typedef struct brdi_features {
    uint8_t row_count;
    uint8_t row_class[BRDI_MOST_ROWS]; /* the common classes come first, in order */
    int16_t reading[BRDI_LANES];       /* BRDI_NO_READING in spare lanes too */
    /* In units of 1 / BRDI_SHARE_UNIT: the covariates, which describe a point's position among its
     * neighbours whatever they read, and then the shares, [row][kernel]. */
    int16_t values[][BRDI_LANES];
} brdi_features;

/* One thread's work space. */
typedef struct brdi_feature_workspace brdi_feature_workspace;

/* `status` is sticky, as in base/memory.h. */
brdi_feature_workspace *brdi_feature_workspace_create(const brd_context *context,
                                                      const brd_cloud *voters, brd_status *status);
void brdi_feature_workspace_free(brdi_feature_workspace *workspace);

/* Forgets the groups before, which speed up those that follow them and slightly change their
 * features. It lends out the work space's search, for use between groups. */
brdi_search *brdi_start_measuring(brdi_feature_workspace *workspace);

/* Measures a group's features among single voters. `groups` are the pyramid's voters, or points
 * that do not vote. It returns the voters found, in which a lane's own point is infinitely far;
 * they last until the work space is next used. */
const brdi_search *brdi_measure_near(const brdi_feature_plan *plan,
                                     brdi_feature_workspace *workspace, const brdi_groups *groups,
                                     size_t group, brdi_features *features);

/* Completes the same group's features, from the cells. */
void brdi_measure_far(const brdi_feature_plan *plan, brdi_feature_workspace *workspace,
                      const brdi_groups *groups, size_t group, brdi_features *features);

/* 1 at a kernel's centre, falling to 0 at its radius. `falloff` is 1 over the radius squared. */
BRDI_INLINE float brdi_closeness(float distance2, float falloff)
{
    return brdi_at_least(1 - distance2 * falloff, 0);
}

BRDI_INLINE size_t brdi_share_index(const brdi_feature_plan *plan, size_t row, size_t kernel)
{
    return plan->covariate_count + row * plan->kernel_count + kernel;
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
