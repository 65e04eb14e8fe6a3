/* Chooses the height axis, the kernels and the common classes for a map. */
#include "surround/feature_plan.h"

#include "brdenoise/denoise.h"

#include <math.h>

void brdi_measure_thickness(const brd_cloud *cloud, double thickness[3])
{
    thickness[0] = thickness[1] = thickness[2] = 0;
    for (size_t leaf = 0; cloud->dim == 3 && leaf < cloud->leaf_count; leaf++) {
        const double *box = brdi_leaf_box(cloud, leaf);
        const double girth = (box[3] - box[0]) + (box[4] - box[1]) + (box[5] - box[2]);
        for (size_t axis = 0; girth > 0 && axis < 3; axis++) {
            thickness[axis] += sqrt((box[3 + axis] - box[axis]) / girth);
        }
    }
}

int32_t brdi_choose_height_axis(const brd_cloud *cloud, int32_t setting, const double thickness[3])
{
    if (setting != BRD_HEIGHT_AUTO) {
        return setting;
    }
    if (cloud->dim != 3 || cloud->lonlat) {
        return BRD_HEIGHT_NONE;
    }
    const int32_t across = thickness[0] < thickness[1] ? 0 : 1;
    return thickness[across] < brdi_clearly_thinner * thickness[2] ? across : 2;
}

static void name_round_kernels(brdi_feature_plan *plan)
{
    size_t scale = 0;
    for (size_t level = 0; level < plan->level_count; level++) {
        for (size_t ring = brdi_ring_count(level > 0); ring-- > 0;) {
            plan->round_kernels[scale++] = plan->first_kernel[level] + ring;
        }
    }
    for (; scale < BRDI_ROUND_KERNELS; scale++) {
        plan->round_kernels[scale] = plan->round_kernels[scale - 1];
    }
}

static void add_level(brdi_feature_plan *plan)
{
    const size_t level = plan->level_count++;
    const bool layered = brdi_is_layered(plan, level);
    const size_t steered = brdi_steered_kernel(level > 0, layered);
    plan->first_kernel[level] = plan->kernel_count;
    for (size_t kernel = 0; kernel <= steered; kernel++) {
        const size_t narrowed = kernel == steered ? 0 : BRDI_NEAR_RING;
        const size_t ring = kernel < brdi_ring_count(level > 0) ? kernel : narrowed;
        plan->kernel_voters[plan->kernel_count++] =
            (size_t)brdi_ring_sizes[ring] * brdi_item_size(level);
    }
    plan->covariate_count += layered ? BRDI_LEVEL_COVARIATES : 0;
}

brdi_feature_plan brdi_plan_features(uint64_t voter_count, int32_t height_axis)
{
    brdi_feature_plan plan = {.layered = height_axis >= 0,
                              .height_axis = height_axis >= 0 ? (size_t)height_axis : 0};
    add_level(&plan);
    plan.unanimity = plan.kernel_count++;
    plan.kernel_voters[plan.unanimity] = BRDI_UNANIMOUS_VOTERS;
    /* A level with too few items cannot tell places apart. */
    while (plan.level_count < BRDI_LEVELS &&
           voter_count / brdi_item_size(plan.level_count) >= BRDI_FEWEST_VOTERS) {
        add_level(&plan);
    }
    plan.row_stride = plan.kernel_count;
    name_round_kernels(&plan);
    return plan;
}

void brdi_plan_classes(brdi_feature_plan *plan, const uint64_t *sizes, size_t class_count)
{
    double voters = 0;
    for (size_t c = 0; c < class_count; c++) {
        voters += (double)sizes[c];
    }
    plan->class_count = class_count;
    plan->common_count = brdi_min_size(class_count, BRDI_MOST_COMMON);
    while (class_count > BRDI_MOST_COMMON && plan->common_count > 0 &&
           (double)sizes[plan->common_count - 1] < brdi_least_share * voters) {
        plan->common_count--;
    }
}

void brdi_plan_drop_level(brdi_feature_plan *plan)
{
    plan->kernel_count = plan->first_kernel[--plan->level_count];
    name_round_kernels(plan);
}
