/* Measuring the features of a window from a denoiser's points, readings and settings. */
#include "adaptive/observer.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"
#include "review/window.h"

#include <math.h>
#include <stdatomic.h>

enum {
    POINTS_PER_CHUNK = 4096,
    /* Of the covariates, the height above the 17 nearest voters, on the scale of a thick layer. */
    NEAR_HEIGHT = BRDI_NEAR_RING * BRDI_FLAT_KERNELS
};

static const brdi_scale ROUND_KERNELS[BRDI_SHARE_SCALES] = {[BRDI_SHARES_NEAR] = BRDI_VOTERS_17,
                                                            [BRDI_SHARES_MIDDLE] = BRDI_VOTERS_64,
                                                            [BRDI_SHARES_WIDE] = BRDI_VOTERS_512,
                                                            [BRDI_SHARES_WIDEST] =
                                                                BRDI_VOTERS_4096};

typedef struct measurer {
    const brd_denoiser *denoiser;
    brd_review_window *window;
    int32_t *labels; /* [point]: the denoiser's results */
    float *confidence;
    atomic_size_t height_axis; /* as any group shows it, or SIZE_MAX */
} measurer;

/* Puts a class in its place among the commonest, after those that are as common. */
static void add_share(brdi_shares *shares, size_t class_index, float share)
{
    const uint8_t root = (uint8_t)lrintf(sqrtf(share) * BRDI_WHOLE_ROOT);
    for (size_t rank = BRDI_KEPT_CLASSES; rank-- > 0 && root > shares->roots[rank];) {
        if (rank + 1 < BRDI_KEPT_CLASSES) {
            shares->classes[rank + 1] = shares->classes[rank];
            shares->roots[rank + 1] = shares->roots[rank];
        }
        shares->classes[rank] = (uint8_t)class_index;
        shares->roots[rank] = root;
    }
}

static brdi_shares own_shares(const brd_denoiser *denoiser, size_t point, brdi_code reading)
{
    brdi_shares shares = {{0}, {0}};
    float rest = 1; /* what falls to the reading */
    for (size_t column = 0; column < denoiser->column_count; column++) {
        const float share = denoiser->probabilities[point * denoiser->column_count + column] / 2;
        const brdi_code code =
            brdi_classes_code(&denoiser->classes, denoiser->column_labels[column]);
        if (code != reading) {
            add_share(&shares, code - 1U, share);
            rest -= share;
        }
    }
    if (reading != BRDI_NO_CLASS) {
        add_share(&shares, reading - 1U, rest);
    }
    return shares;
}

static brd_status copy_readings(void *argument, size_t begin, size_t end, size_t worker)
{
    const measurer *m = argument;
    const brd_denoiser *denoiser = m->denoiser;
    (void)worker;
    for (size_t slot = begin; slot < end; slot++) {
        const size_t point = brdi_point_at(denoiser->cloud, slot);
        const brdi_code reading =
            brdi_classes_code(&denoiser->classes, brdi_denoiser_reading(denoiser, point));
        brdi_point_features *features = &m->window->features[slot];
        features->shares[BRDI_SHARES_OWN] = own_shares(denoiser, point, reading);
        features->confidence = m->confidence[point];
        features->reading = reading;
        features->denoised = brdi_classes_code(&denoiser->classes, m->labels[point]);
    }
    return BRD_OK;
}

/* The commonest classes under one kernel, for a group's lanes at once. A key is a share with a row
 * in its lowest bits, and each row's sinks through those kept so far. */
static void find_shares(const brdi_observed_group *group, const brdi_code *row_codes,
                        brdi_scale scale, brdi_shares out[BRDI_LANES])
{
    enum { ROW_MASK = BRDI_MOST_ROWS - 1 };
    int16_t kept[BRDI_KEPT_CLASSES][BRDI_LANES] = {{0}};
    for (size_t row = 0; row < group->features->row_count; row++) {
        if (row_codes[row] == BRDI_NO_CLASS) { /* the model has the class, but not this window */
            continue;
        }
        const int16_t *shares = brdi_round_shares(group->plan, group->features, row, scale);
        BRDI_EACH_LANE (lane) {
            int16_t key = (int16_t)((shares[lane] & ~ROW_MASK) | (int)row);
            for (size_t rank = 0; rank < BRDI_KEPT_CLASSES; rank++) {
                const int16_t old = kept[rank][lane];
                kept[rank][lane] = (int16_t)(old > key ? old : key);
                key = (int16_t)(old > key ? key : old);
            }
        }
    }
    for (size_t rank = 0; rank < BRDI_KEPT_CLASSES; rank++) {
        int32_t roots[BRDI_LANES];
        BRDI_EACH_LANE (lane) {
            const float share = (float)(kept[rank][lane] & ~ROW_MASK) * (1.0F / BRDI_SHARE_UNIT);
            roots[lane] = (int32_t)(sqrtf(share) * (BRDI_WHOLE_ROOT + 0.5F));
        }
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            const size_t row = (size_t)(kept[rank][lane] & ROW_MASK);
            out[lane].classes[rank] = roots[lane] > 0 ? (uint8_t)(row_codes[row] - 1U) : 0;
            out[lane].roots[rank] = (uint8_t)roots[lane];
        }
    }
}

static brdi_point_features *features_of(const measurer *m, size_t point)
{
    return &m->window->features[brdi_slot_of(m->window->cloud, point)];
}

static void keep_group(void *user, const brdi_observed_group *group)
{
    measurer *m = user;
    const brdi_features *measured = group->features;
    brdi_code row_codes[BRDI_MOST_ROWS] = {0};
    for (size_t row = 0; row < measured->row_count; row++) {
        const int32_t label = group->labels[measured->row_class[row]];
        row_codes[row] = brdi_classes_code(&m->window->classes, label);
    }
    brdi_shares shares[BRDI_SHARE_SCALES][BRDI_LANES];
    for (size_t scale = BRDI_SHARES_NEAR; scale < BRDI_SHARE_SCALES; scale++) {
        find_shares(group, row_codes, ROUND_KERNELS[scale], shares[scale]);
    }
    for (uint64_t lanes = group->lanes; lanes != 0;) {
        const size_t lane = brdi_take_bit(&lanes);
        brdi_point_features *features = features_of(m, group->points[lane]);
        for (size_t scale = BRDI_SHARES_NEAR; scale < BRDI_SHARE_SCALES; scale++) {
            features->shares[scale] = shares[scale][lane];
        }
        if (group->plan->layered) {
            features->heights[BRDI_ABOVE_NEAREST] =
                (uint8_t)((measured->values[NEAR_HEIGHT][lane] - INT16_MIN) >> 8);
        }
    }
    if (group->plan->layered && atomic_load(&m->height_axis) == SIZE_MAX) {
        atomic_store(&m->height_axis, group->plan->height_axis);
    }
}

static void keep_copy(void *user, size_t point, size_t original)
{
    *features_of(user, point) = *features_of(user, original);
}

brd_status brdi_window_measure(const brd_context *context, const brd_denoiser *denoiser,
                               brd_review_window *window)
{
    const brd_cloud *cloud = window->cloud;
    measurer m = {.denoiser = denoiser, .window = window, .height_axis = SIZE_MAX};
    brd_status status = BRD_OK;
    window->features = brdi_alloc_zeroed(context, cloud->n, sizeof *window->features, &status);
    const brdi_part parts[] = {BRDI_PART(m.labels, cloud->n), BRDI_PART(m.confidence, cloud->n)};
    void *arrays = brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    if (status == BRD_OK) {
        const brdi_observer observer = {keep_group, keep_copy, &m};
        status = brdi_denoise_observed(context, denoiser, &observer, m.labels, m.confidence);
    }
    if (status == BRD_OK) {
        status = brdi_parallel_for(context, NULL, cloud->n, POINTS_PER_CHUNK, copy_readings, &m);
    }
    brdi_free(arrays);
    BRDI_TRY(status);
    window->height_axis = m.height_axis;
    if (window->height_axis == SIZE_MAX) { /* also where nothing is read, and so nothing shown */
        double thickness[3];
        brdi_measure_thickness(cloud, thickness);
        window->height_axis =
            (size_t)brdi_choose_height_axis(cloud, denoiser->height_axis, thickness);
    }
    window->has_heights = window->height_axis < cloud->dim && cloud->dim > 1;
    return window->has_heights ? brdi_measure_heights(context, window) : BRD_OK;
}
