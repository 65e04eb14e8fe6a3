/* Measuring the features of a window from a denoiser's points, readings and settings. */
#include "adaptive/noise_model.h"
#include "adaptive/observer.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"
#include "review/window.h"

#include <math.h>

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
    uint8_t (*from_above)[BRDI_HEIGHTS_FROM_ABOVE]; /* [slot], in a scan */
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
        brdi_stored_features *features = &m->window->features[slot];
        if (denoiser->column_count > 0) {
            m->window->own_shares[slot] = own_shares(denoiser, point, reading);
        }
        features->confidence = m->confidence[point];
        features->reading = reading;
        if (m->window->has_heights) {
            memcpy(features->heights, m->from_above[slot], sizeof *m->from_above);
        }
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

static brdi_stored_features *features_of(const measurer *m, size_t point)
{
    return &m->window->features[brdi_slot_of(m->window->cloud, point)];
}

static void keep_group(void *user, const brdi_observed_group *group)
{
    const measurer *m = user;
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
        brdi_stored_features *features = features_of(m, group->points[lane]);
        for (size_t scale = BRDI_SHARES_NEAR; scale < BRDI_SHARE_SCALES; scale++) {
            features->around[scale - BRDI_SHARES_NEAR] = shares[scale][lane];
        }
        if (group->plan->layered) {
            features->heights[BRDI_ABOVE_NEAREST] =
                (uint8_t)((measured->values[NEAR_HEIGHT][lane] - INT16_MIN) >> 8);
        }
    }
}

static void keep_copy(void *user, size_t point, size_t original)
{
    *features_of(user, point) = *features_of(user, original);
}

static int32_t height_axis_of(const brd_denoiser *denoiser)
{
    if (denoiser->model != NULL) {
        const brdi_feature_plan *plan = &denoiser->model->fitted.plan;
        return plan->layered ? (int32_t)plan->height_axis : BRD_HEIGHT_NONE;
    }
    double thickness[3];
    brdi_measure_thickness(denoiser->cloud, thickness);
    return brdi_choose_height_axis(denoiser->cloud, denoiser->height_axis, thickness);
}

brd_status brdi_window_measure(const brd_context *context, const brd_denoiser *denoiser,
                               brd_review_window *window)
{
    const size_t n = window->cloud->n;
    const int32_t height_axis = height_axis_of(denoiser);
    window->has_heights = height_axis >= 0 && window->cloud->dim > 1 && n > 1;
    window->height_axis = window->has_heights ? (size_t)height_axis : 0;
    measurer m = {.denoiser = denoiser, .window = window};
    const brdi_part parts[] = {BRDI_PART(m.labels, n), BRDI_PART(m.confidence, n),
                               BRDI_PART(m.from_above, window->has_heights ? n : 0)};
    brd_status status = BRD_OK;
    void *arrays = brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    if (status == BRD_OK && window->has_heights) { /* first, so that the two peaks do not add up */
        status = brdi_measure_heights(context, window, m.from_above);
    }
    window->features = brdi_alloc_zeroed(context, n, sizeof *window->features, &status);
    if (status == BRD_OK) {
        const brdi_observer observer = {keep_group, keep_copy, &m};
        status = brdi_denoise_observed(context, denoiser, &observer, m.labels, m.confidence);
    }
    if (denoiser->column_count > 0) {
        window->own_shares = brdi_alloc(context, n, sizeof *window->own_shares, &status);
    }
    if (status == BRD_OK) {
        status = brdi_parallel_for(context, NULL, n, POINTS_PER_CHUNK, copy_readings, &m);
    }
    brdi_free(arrays);
    return status;
}
