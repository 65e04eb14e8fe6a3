/* Chooses the common classes, the height axis and the kernels for a cloud. */
#include "adaptive/feature_plan.h"

#include "base/status.h"

/* Among many classes, one is common if it has this share of the voters. */
static const double common_share = 0.04;

/* Flips that strike 1 reading in 20 would give every class this part of an equal share. A smaller
 * class cannot be receiving its share of them, and must not make the flip rate look low. */
static const double least_full_target = 0.05;

/* Another axis must be thinner than the last by this factor to be taken as the height. */
static const double clearly_thinner = 0.9;

static size_t count_common(const brdi_class_counts *counts)
{
    if (counts->class_count <= BRDI_MOST_COMMON) {
        return counts->class_count;
    }
    size_t count = 0;
    while (count < BRDI_MOST_COMMON &&
           (double)counts->sizes[count] >= common_share * (double)counts->voter_count) {
        count++;
    }
    return count;
}

static void share_flips(const brdi_class_counts *counts, float *targets)
{
    const double full =
        least_full_target * (double)counts->voter_count / (double)counts->class_count;
    double total = 0;
    for (size_t c = 0; c < counts->class_count; c++) {
        total += brdi_min((double)counts->sizes[c], full);
    }
    for (size_t c = 0; c < counts->class_count; c++) {
        targets[c] = (float)(brdi_min((double)counts->sizes[c], full) / total);
    }
}

/* The axis along which the leaves are thinnest, which is the vertical of a scan. */
static brd_status take_thinnest_axis(brdi_feature_plan *plan)
{
    const brd_cloud *cloud = plan->pyramid->voters->cloud;
    double thickness[3] = {0};
    for (size_t leaf = 0; leaf < cloud->leaf_count; leaf++) {
        const double *box = brdi_leaf_box(cloud, leaf);
        const double girth = (box[3] - box[0]) + (box[4] - box[1]) + (box[5] - box[2]);
        for (size_t axis = 0; girth > 0 && axis < 3; axis++) {
            thickness[axis] += sqrt((box[3 + axis] - box[axis]) / girth);
        }
    }
    BRDI_TRY(brdi_sum_doubles(&plan->subdomain, thickness, 3));
    const size_t across = thickness[0] < thickness[1] ? 0 : 1;
    plan->height_axis = thickness[across] < clearly_thinner * thickness[2] ? across : 2;
    return BRD_OK;
}

static brd_status choose_height(const brdi_problem *problem, brdi_feature_plan *plan)
{
    const brd_cloud *cloud = problem->cloud;
    if (problem->height_axis >= 0) {
        plan->layered = true;
        plan->height_axis = (size_t)problem->height_axis;
    } else if (problem->height_axis == BRD_HEIGHT_AUTO && cloud->dim == 3 && !cloud->lonlat) {
        plan->layered = true;
        return take_thinnest_axis(plan);
    }
    return BRD_OK;
}

static void list_kernels(brdi_feature_plan *plan)
{
    for (size_t level = 0; level < plan->level_count; level++) {
        const bool layered = brdi_is_layered(plan, level);
        const size_t steered = brdi_steered_kernel(level > 0, layered);
        plan->first_kernel[level] = plan->kernel_count;
        for (size_t kernel = 0; kernel <= steered; kernel++) {
            const size_t narrowed = kernel == steered ? 0 : 1;
            const size_t ring = kernel < brdi_ring_count(level > 0) ? kernel : narrowed;
            plan->kernel_voters[plan->kernel_count++] =
                (size_t)brdi_ring_sizes[ring] * plan->pyramid->levels[level].item_size;
        }
        if (level == 0) {
            plan->unanimity = plan->kernel_count++;
            plan->kernel_voters[plan->unanimity] = BRDI_UNANIMOUS_VOTERS;
        }
        plan->covariate_count += layered ? BRDI_LEVEL_COVARIATES : 0;
    }
    plan->round_kernels[BRDI_VOTERS_3] = BRDI_RINGS - 1;
    plan->round_kernels[BRDI_VOTERS_17] = BRDI_NEAR_RING;
    if (plan->level_count > 1) {
        plan->round_kernels[BRDI_VOTERS_136] = plan->first_kernel[1] + BRDI_NEAR_RING;
        plan->round_kernels[BRDI_VOTERS_512] = plan->first_kernel[1];
    }
}

brd_status brdi_plan_features(const brdi_problem *problem, const brdi_pyramid *pyramid,
                              brdi_feature_plan *plan)
{
    *plan = (brdi_feature_plan){.cpu = brdi_cpu_detect(),
                                .subdomain = problem->subdomain,
                                .pyramid = pyramid,
                                .level_count = pyramid->level_count,
                                .readings = problem->readings,
                                .counts = problem->counts,
                                .class_count = problem->counts->class_count,
                                .common_count = count_common(problem->counts)};
    share_flips(problem->counts, plan->flip_targets);
    BRDI_TRY(choose_height(problem, plan));
    list_kernels(plan);
    return BRD_OK;
}

void brdi_plan_drop_level(brdi_feature_plan *plan)
{
    plan->kernel_count = plan->first_kernel[--plan->level_count];
}
