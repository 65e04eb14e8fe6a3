/* What the other voters say about each point of a group.
 *
 * A kernel weighs the voters around a point, and a share is the part of that weight which reads
 * one class. A point's own reading never enters its shares, so a model that predicts the readings
 * from them cannot cheat. */
#ifndef BRDI_FEATURES_H
#define BRDI_FEATURES_H

#include "adaptive/pyramid.h"

enum {
    BRDI_MOST_COMMON = 8, /* classes with a row in every group, and parameters of their own */
    BRDI_MOST_ROWS = 16,  /* classes considered for one group */
    BRDI_MOST_KERNELS = 16,
    BRDI_MOST_COVARIATES = 8,
    BRDI_SHARE_UNIT = INT16_MAX,
    BRDI_NO_READING = -1
};

/* What is measured, which is the same for all groups. Classes count from the most frequent. */
typedef struct brdi_feature_plan {
    brdi_cpu cpu;
    const brdi_pyramid *pyramid;
    const int16_t *readings; /* [point] a class or BRDI_NO_READING */
    size_t class_count;
    size_t common_count;
    bool layered; /* one axis is treated as height */
    size_t height_axis;
    size_t kernel_count;
    size_t covariate_count;
    size_t kernel_voters[BRDI_MOST_KERNELS]; /* about how many each one weighs */
} brdi_feature_plan;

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

/* Chooses the kernels and covariates; the fields above them must be set. */
void brdi_plan_features(brdi_feature_plan *plan);

/* The bytes of one group's features. */
size_t brdi_features_size(const brdi_feature_plan *plan);

/* `status` is sticky, as in base/memory.h. */
brdi_feature_workspace *brdi_feature_workspace_create(const brd_context *context,
                                                      const brd_cloud *voters, brd_status *status);
void brdi_feature_workspace_free(brdi_feature_workspace *workspace);

/* `groups` are the pyramid's voters, or points that do not vote. */
void brdi_measure_features(brdi_cpu cpu, const brdi_feature_plan *plan,
                           brdi_feature_workspace *workspace, const brdi_groups *groups,
                           size_t group, brdi_features *features);

BRDI_INLINE size_t brdi_share_index(const brdi_feature_plan *plan, size_t row, size_t kernel)
{
    return plan->covariate_count + row * plan->kernel_count + kernel;
}

#endif
