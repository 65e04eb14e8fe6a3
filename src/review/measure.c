/* Measuring the features of a window from a denoiser's points, readings and settings. */
#include "adaptive/denoiser.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"
#include "review/heights.h"
#include "review/level.h"

enum { LEVELS = 3, POINTS_PER_CHUNK = 4096, PREFETCH_DISTANCE = 16, WHOLE_WEIGHT = 1 << 16 };

typedef struct workspace {
    const brd_context *context;
    const brd_denoiser *denoiser;
    brd_review_window *features;
    brdi_pyramid_level levels[LEVELS];
    brdi_shares *votes[LEVELS]; /* [level][slot] */
    brdi_shares *spare[LEVELS];
} workspace;

static brd_status denoise(const brd_context *context, const brd_denoiser *denoiser, int32_t *labels,
                          double *confidence)
{
    brd_denoiser *copy = NULL;
    BRDI_TRY(brdi_denoiser_copy(context, denoiser, &copy));
    brd_status status = brd_denoiser_run(copy);
    if (status == BRD_OK) {
        (void)brd_denoiser_labels(copy, labels, denoiser->cloud->n);
        status = brd_denoiser_confidence(copy, confidence, denoiser->cloud->n);
    }
    brd_denoiser_free(copy);
    return status;
}

static brdi_shares own_shares(const brd_denoiser *denoiser, size_t point, brdi_code reading,
                              brdi_share_sum *sum)
{
    if (reading != BRDI_NO_CLASS && denoiser->column_count == 0) {
        return (brdi_shares){{(uint8_t)(reading - 1)}, {BRDI_WHOLE_ROOT}};
    }
    if (reading != BRDI_NO_CLASS) {
        sum->weights[reading - 1] = WHOLE_WEIGHT;
    }
    for (size_t column = 0; column < denoiser->column_count; column++) {
        const float probability = denoiser->probabilities[point * denoiser->column_count + column];
        const brdi_code code =
            brdi_classes_code(&denoiser->classes, denoiser->column_labels[column]);
        sum->weights[code - 1] += (uint32_t)(probability * WHOLE_WEIGHT);
    }
    return brdi_share_sum_take(sum);
}

typedef struct reading_job {
    const brd_denoiser *denoiser;
    int32_t *labels;
    double *confidence;
    brdi_point_features *points;
} reading_job;

static brd_status copy_readings(void *argument, size_t begin, size_t end, size_t worker)
{
    const reading_job *job = argument;
    const brd_denoiser *denoiser = job->denoiser;
    (void)worker;
    brdi_share_sum sum = {.class_count = denoiser->classes.count};
    for (size_t slot = begin; slot < end; slot++) {
        const size_t later =
            brdi_point_at(denoiser->cloud, brdi_min_size(slot + PREFETCH_DISTANCE, end - 1));
        __builtin_prefetch(&denoiser->readings[later]);
        __builtin_prefetch(&job->labels[later]);
        __builtin_prefetch(&job->confidence[later]);
        const size_t point = brdi_point_at(denoiser->cloud, slot);
        const brdi_code reading =
            brdi_classes_code(&denoiser->classes, brdi_denoiser_reading(denoiser, point));
        job->points[slot] = (brdi_point_features){
            .shares = {[BRDI_SHARES_OWN] = own_shares(denoiser, point, reading, &sum)},
            .confidence = (float)job->confidence[point],
            .reading = reading,
            .denoised = brdi_classes_code(&denoiser->classes, job->labels[point])};
    }
    return BRD_OK;
}

/* The features are allocated after the denoiser's run, so that the two peaks do not add up. */
static brd_status take_readings(const brd_context *context, const brd_denoiser *denoiser,
                                brd_review_window *features)
{
    const size_t n = denoiser->cloud->n;
    brd_status status = BRD_OK;
    reading_job job = {.denoiser = denoiser};
    const brdi_part parts[] = {BRDI_PART(job.labels, n), BRDI_PART(job.confidence, n)};
    void *arrays = brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    if (status == BRD_OK) {
        status = denoise(context, denoiser, job.labels, job.confidence);
    }
    job.points = features->features = brdi_alloc(context, n, sizeof *features->features, &status);
    if (status == BRD_OK) {
        status = brdi_parallel_for(context, NULL, n, POINTS_PER_CHUNK, copy_readings, &job);
    }
    brdi_free(arrays);
    return status;
}

static brd_status smooth_twice(const workspace *work, size_t level)
{
    const size_t classes = work->features->classes.count;
    BRDI_TRY(
        brdi_level_smooth(&work->levels[level], classes, work->votes[level], work->spare[level]));
    return brdi_level_smooth(&work->levels[level], classes, work->spare[level], work->votes[level]);
}

/* Wide scales are smoothed among the cells, so none costs more than one pass over the points. */
static brdi_point_features *features_at(const workspace *work, size_t slot)
{
    const brd_review_window *window = work->features;
    return &window->features[brdi_slot_of(window->cloud, work->levels[0].cloud->point_at[slot])];
}

static brd_status measure_shares(const workspace *work)
{
    const size_t classes = work->features->classes.count;
    const brdi_pyramid_level *levels = work->levels;
    brdi_shares *const *votes = work->votes;
    brdi_shares *const *spare = work->spare;
    for (size_t slot = 0; slot < levels[0].cloud->n; slot++) {
        votes[0][slot] = work->denoiser->muted[levels[0].cloud->point_at[slot]]
                             ? (brdi_shares){{0}, {0}}
                             : features_at(work, slot)->shares[BRDI_SHARES_OWN];
    }
    BRDI_TRY(brdi_level_restrict(&levels[0], classes, votes[0], votes[1]));
    BRDI_TRY(brdi_level_restrict(&levels[1], classes, votes[1], votes[2]));

    BRDI_TRY(brdi_level_smooth(&levels[0], classes, votes[0], spare[0]));
    BRDI_TRY(brdi_level_interpolate(&levels[0], classes, votes[1], votes[0]));
    for (size_t slot = 0; slot < levels[0].cloud->n; slot++) {
        features_at(work, slot)->shares[BRDI_SHARES_NEAR] = spare[0][slot];
        features_at(work, slot)->shares[BRDI_SHARES_MIDDLE] = votes[0][slot];
    }

    BRDI_TRY(smooth_twice(work, 1));
    BRDI_TRY(brdi_level_interpolate(&levels[0], classes, votes[1], spare[0]));
    BRDI_TRY(smooth_twice(work, 2));
    BRDI_TRY(brdi_level_interpolate(&levels[1], classes, votes[2], spare[1]));
    for (size_t slot = 0; slot < levels[0].cloud->n; slot++) {
        features_at(work, slot)->shares[BRDI_SHARES_WIDE] = spare[0][slot];
        features_at(work, slot)->shares[BRDI_SHARES_WIDEST] = spare[1][levels[0].parents[slot]];
    }
    return BRD_OK;
}

static brd_status measure_surroundings(workspace *work, const brd_cloud *cloud)
{
    BRDI_TRY(brdi_level_create(work->context, cloud, &work->levels[0]));
    for (size_t level = 1; level < LEVELS; level++) {
        BRDI_TRY(brdi_level_coarsen(&work->levels[level - 1], &work->levels[level]));
    }
    BRDI_TRY(brdi_measure_heights(&work->levels[0], work->levels[1].cloud,
                                  work->denoiser->height_axis, work->features));
    brdi_part parts[2 * LEVELS];
    for (size_t level = 0; level < LEVELS; level++) {
        parts[2 * level] = BRDI_PART(work->votes[level], work->levels[level].cloud->n);
        parts[2 * level + 1] = BRDI_PART(work->spare[level], work->levels[level].cloud->n);
    }
    brd_status status = BRD_OK;
    void *arrays = brdi_alloc_parts(work->context, parts, BRDI_COUNT_OF(parts), &status);
    if (status == BRD_OK) {
        status = measure_shares(work);
    }
    brdi_free(arrays);
    return status;
}

brd_status brdi_window_measure(const brd_context *context, const brd_denoiser *denoiser,
                               brd_review_window *features)
{
    BRDI_TRY(take_readings(context, denoiser, features));
    workspace work = {.context = context, .denoiser = denoiser, .features = features};
    brd_cloud *cloud = NULL;
    BRDI_TRY(brdi_cloud_as_points(context, denoiser->cloud, &cloud));
    const brd_status status = cloud->n > 0 ? measure_surroundings(&work, cloud) : BRD_OK;
    brd_cloud_free(cloud);
    for (size_t level = 0; level < LEVELS; level++) {
        brdi_level_free(&work.levels[level]);
    }
    return status;
}

size_t brd_review_window_halo(void)
{
    return 48;
}
