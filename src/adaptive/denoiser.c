/* The handle: its readings and settings, and the getters of its results. */
#include "adaptive/denoiser.h"

#include "adaptive/suspects.h"
#include "base/memory.h"
#include "base/status.h"

#include <math.h>
#include <string.h>

static brd_status take_readings(brd_denoiser *denoiser, const int32_t *labels, size_t n)
{
    BRDI_TRY(brdi_classes_add(&denoiser->classes, labels, n));
    const brdi_part parts[] = {BRDI_PART(denoiser->readings, n), BRDI_PART(denoiser->frozen, n),
                               BRDI_PART(denoiser->muted, n)};
    brd_status status = BRD_OK;
    (void)brdi_alloc_parts(&denoiser->context, parts, BRDI_COUNT_OF(parts), &status);
    for (size_t point = 0; status == BRD_OK && point < n; point++) {
        denoiser->readings[point] = labels[point];
        denoiser->frozen[point] = false;
        denoiser->muted[point] = false;
    }
    return status;
}

brd_status brd_denoiser_create(const brd_context *context, const brd_cloud *cloud,
                               const int32_t *labels, size_t n, brd_denoiser **out)
{
    BRDI_REQUIRE(out);
    *out = NULL;
    BRDI_REQUIRE(cloud);
    BRDI_TRY(brdi_check_per_point("labels", labels, n, cloud->n));
    context = brdi_context_choose(context, &cloud->context);
    brd_status status = BRD_OK;
    brd_denoiser *denoiser = brdi_alloc_zeroed(context, 1, sizeof *denoiser, &status);
    BRDI_TRY(status);
    denoiser->context = *context;
    denoiser->height_axis = BRD_HEIGHT_AUTO;
    denoiser->cloud = brdi_cloud_retain(cloud);
    status = take_readings(denoiser, labels, n);
    if (status != BRD_OK) {
        brd_denoiser_free(denoiser);
        return status;
    }
    *out = denoiser;
    return BRD_OK;
}

void brd_denoiser_free(brd_denoiser *denoiser)
{
    if (denoiser != NULL) {
        brd_cloud_free(denoiser->cloud);
        brd_noise_model_free(denoiser->model);
        brdi_free(denoiser->readings);
        brdi_free(denoiser->results.labels);
        brdi_free(denoiser->halo);
        brdi_free(denoiser->probabilities);
        brdi_free(denoiser->subdomain.halo);
    }
    brdi_free(denoiser);
}

static brd_status copy_marks(const char *name, const bool *given, size_t n, size_t points,
                             bool *marks)
{
    if (given != NULL || n > 0) {
        BRDI_TRY(brdi_check_per_point(name, given, n, points));
    }
    for (size_t point = 0; point < points; point++) {
        marks[point] = given != NULL && given[point];
    }
    return BRD_OK;
}

brd_status brd_denoiser_set_frozen(brd_denoiser *denoiser, const bool *frozen, size_t n)
{
    BRDI_REQUIRE(denoiser);
    return copy_marks("frozen", frozen, n, denoiser->cloud->n, denoiser->frozen);
}

brd_status brd_denoiser_set_muted(brd_denoiser *denoiser, const bool *muted, size_t n)
{
    BRDI_REQUIRE(denoiser);
    return copy_marks("muted", muted, n, denoiser->cloud->n, denoiser->muted);
}

brd_status brd_denoiser_set_strength(brd_denoiser *denoiser, brd_strength strength)
{
    BRDI_REQUIRE(denoiser);
    if (strength != BRD_STRENGTH_AUTO && strength != BRD_STRENGTH_CAUTIOUS &&
        strength != BRD_STRENGTH_SMOOTH && strength != BRD_STRENGTH_NONE) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "%d is not a brd_strength", (int)strength);
    }
    denoiser->strength = strength;
    return BRD_OK;
}

brd_status brd_denoiser_set_height_axis(brd_denoiser *denoiser, int32_t axis)
{
    BRDI_REQUIRE(denoiser);
    const brd_cloud *cloud = denoiser->cloud;
    if (axis != BRD_HEIGHT_AUTO && axis != BRD_HEIGHT_NONE) {
        if (cloud->lonlat) {
            return BRDI_FAIL(BRD_ERR_ARGUMENT,
                             "the height axis is %ld, but longitude and latitude have no height",
                             (long)axis);
        }
        if (axis < 0 || (size_t)axis >= cloud->dim) {
            return BRDI_FAIL(BRD_ERR_ARGUMENT,
                             "the height axis is %ld, but the cloud's axes are 0 to %zu",
                             (long)axis, cloud->dim - 1);
        }
    }
    denoiser->height_axis = axis;
    return BRD_OK;
}

/* The classes of the probabilities' columns, the subdomains and the readings together. */
static brd_status list_classes(const brd_denoiser *denoiser, const int32_t *columns, size_t count,
                               const brdi_classes *shared, brdi_classes *classes)
{
    if (count > BRD_MAX_CLASSES) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "class_count is %zu, over the limit of %d classes", count,
                         BRD_MAX_CLASSES);
    }
    *classes = (brdi_classes){0};
    for (size_t column = 0; column < count; column++) {
        BRDI_TRY(brdi_classes_add(classes, columns + column, 1));
        if (classes->count <= column) {
            return BRDI_FAIL(BRD_ERR_ARGUMENT, "classes[%zu] is %s", column,
                             columns[column] == BRD_UNLABELED ? "BRD_UNLABELED"
                                                              : "a repeat of an earlier class");
        }
    }
    BRDI_TRY(brdi_classes_add(classes, shared->labels + 1, shared->count));
    /* The subdomains' classes hold all the readings. */
    return brdi_classes_add(classes, denoiser->readings,
                            shared->count > 0 ? 0 : denoiser->cloud->n);
}

static brd_status normalise_rows(const int32_t *classes, size_t count, const float *given, size_t n,
                                 float *rows)
{
    for (size_t point = 0; point < n; point++) {
        const float *row = given + point * count;
        double sum = 0;
        for (size_t column = 0; column < count; column++) {
            if (!isfinite(row[column]) || row[column] < 0) {
                return BRDI_FAIL(BRD_ERR_ARGUMENT,
                                 "the probability of class %ld at point %zu is %g",
                                 (long)classes[column], point, (double)row[column]);
            }
            sum += row[column];
        }
        for (size_t column = 0; column < count; column++) {
            rows[point * count + column] = sum > 0 ? (float)(row[column] / sum) : 0;
        }
    }
    return BRD_OK;
}

brd_status brd_denoiser_set_probabilities(brd_denoiser *denoiser, const int32_t *classes,
                                          size_t class_count, const float *probabilities, size_t n)
{
    BRDI_REQUIRE(denoiser);
    BRDI_REQUIRE_ARRAY(classes, class_count);
    if (class_count > 0 || n > 0) {
        BRDI_TRY(brdi_check_per_point("probabilities", probabilities, n, denoiser->cloud->n));
    }
    brdi_classes all;
    BRDI_TRY(list_classes(denoiser, classes, class_count, &denoiser->shared_classes, &all));
    brd_status status = BRD_OK;
    float *rows = NULL;
    if (class_count > 0) {
        rows = brdi_alloc(&denoiser->context, n, class_count * sizeof *rows, &status);
        BRDI_TRY(status);
        status = normalise_rows(classes, class_count, probabilities, n, rows);
    }
    if (status != BRD_OK) {
        brdi_free(rows);
        return status;
    }
    brdi_free(denoiser->probabilities);
    denoiser->probabilities = rows;
    denoiser->classes = all;
    denoiser->column_count = class_count;
    for (size_t column = 0; column < class_count; column++) {
        denoiser->column_labels[column] = classes[column];
    }
    return BRD_OK;
}

static brd_status list_shared_classes(const brd_denoiser *denoiser, const int32_t *classes,
                                      size_t count, brdi_classes *shared)
{
    BRDI_REQUIRE_ARRAY(classes, count);
    BRDI_TRY(brdi_classes_add(shared, classes, count));
    bool lacks_one = false;
    for (size_t code = 1; code <= denoiser->classes.count; code++) {
        lacks_one |= brdi_classes_code(shared, denoiser->classes.labels[code]) == BRDI_NO_CLASS;
    }
    for (size_t point = 0; lacks_one && point < denoiser->cloud->n; point++) {
        const int32_t reading = denoiser->readings[point];
        if (reading != BRD_UNLABELED && brdi_classes_code(shared, reading) == BRDI_NO_CLASS) {
            return BRDI_FAIL(BRD_ERR_ARGUMENT, "point %zu reads %ld, which is not among classes",
                             point, (long)reading);
        }
    }
    return BRD_OK;
}

/* `given` has a mark for each point, or is NULL. */
static brd_status replace_halo(const brd_denoiser *denoiser, const bool *given, bool **halo)
{
    const size_t n = denoiser->cloud->n;
    brd_status status = BRD_OK;
    bool *marks = given == NULL ? NULL : brdi_alloc(&denoiser->context, n, sizeof *marks, &status);
    BRDI_TRY(status);
    if (marks != NULL) {
        memcpy(marks, given, n * sizeof *marks);
    }
    brdi_free(*halo);
    *halo = marks;
    return BRD_OK;
}

brd_status brd_denoiser_set_subdomain(brd_denoiser *denoiser, const bool *halo, size_t n,
                                      const int32_t *classes, size_t class_count, brd_sum_fn sum,
                                      void *user)
{
    BRDI_REQUIRE(denoiser);
    brdi_classes shared = {0};
    if (sum != NULL) {
        BRDI_TRY(brdi_check_per_point("halo", halo, n, denoiser->cloud->n));
        BRDI_TRY(list_shared_classes(denoiser, classes, class_count, &shared));
    }
    brdi_classes all;
    BRDI_TRY(
        list_classes(denoiser, denoiser->column_labels, denoiser->column_count, &shared, &all));
    BRDI_TRY(replace_halo(denoiser, sum == NULL ? NULL : halo, &denoiser->subdomain.halo));
    denoiser->subdomain.sum = sum;
    denoiser->subdomain.user = user;
    denoiser->shared_classes = shared;
    denoiser->classes = all;
    return BRD_OK;
}

brd_status brd_denoiser_set_halo(brd_denoiser *denoiser, const bool *halo, size_t n)
{
    BRDI_REQUIRE(denoiser);
    if (halo != NULL || n > 0) {
        BRDI_TRY(brdi_check_per_point("halo", halo, n, denoiser->cloud->n));
    }
    return replace_halo(denoiser, halo, &denoiser->halo);
}

brd_status brd_denoiser_set_origin(brd_denoiser *denoiser, uint64_t row, uint64_t column)
{
    BRDI_REQUIRE(denoiser);
    if (!denoiser->cloud->is_grid) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "only a grid has an origin");
    }
    if (row > INT64_MAX || column > INT64_MAX) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "the origin is beyond row or column 2^63 - 1");
    }
    denoiser->origin_row = row;
    denoiser->origin_column = column;
    return BRD_OK;
}

size_t brd_denoiser_point_count(const brd_denoiser *denoiser)
{
    return denoiser == NULL ? 0 : denoiser->cloud->n;
}

brd_denoiser_stop brd_denoiser_stop_reason(const brd_denoiser *denoiser)
{
    return denoiser == NULL ? BRD_DENOISER_NOT_RUN : denoiser->results.stop;
}

double brd_denoiser_noise_rate(const brd_denoiser *denoiser)
{
    return denoiser == NULL ? 0 : denoiser->results.noise_rate;
}

size_t brd_denoiser_changed_count(const brd_denoiser *denoiser)
{
    return denoiser == NULL ? 0 : denoiser->results.changed_count;
}

size_t brd_denoiser_disagreeing_count(const brd_denoiser *denoiser)
{
    return denoiser == NULL ? 0 : denoiser->results.disagreeing_count;
}

bool brd_denoiser_held_back(const brd_denoiser *denoiser)
{
    return denoiser != NULL && denoiser->results.held_back;
}

static brd_status check_has_run(const brd_denoiser *denoiser)
{
    BRDI_REQUIRE(denoiser);
    if (denoiser->results.stop == BRD_DENOISER_NOT_RUN) {
        return BRDI_FAIL(BRD_ERR_STATE, "the denoiser has not been run");
    }
    return BRD_OK;
}

brd_status brd_denoiser_labels(const brd_denoiser *denoiser, int32_t *out, size_t n)
{
    BRDI_TRY(check_has_run(denoiser));
    BRDI_TRY(brdi_check_per_point("out", out, n, denoiser->cloud->n));
    for (size_t point = 0; point < n; point++) {
        out[point] = denoiser->results.labels[point];
    }
    return BRD_OK;
}

brd_status brd_denoiser_confidence(const brd_denoiser *denoiser, double *out, size_t n)
{
    BRDI_TRY(check_has_run(denoiser));
    BRDI_TRY(brdi_check_per_point("out", out, n, denoiser->cloud->n));
    for (size_t point = 0; point < n; point++) {
        out[point] = denoiser->results.confidence[point];
    }
    return BRD_OK;
}

brd_status brd_denoiser_suspects(const brd_denoiser *denoiser, size_t *points,
                                 double *probabilities, size_t capacity, size_t *count)
{
    BRDI_TRY(check_has_run(denoiser));
    BRDI_REQUIRE_ARRAY(points, capacity);
    BRDI_REQUIRE(count);
    *count = brdi_rank_suspects(denoiser->results.doubt, denoiser->cloud->n, points, capacity);
    for (size_t i = 0; probabilities != NULL && i < *count; i++) {
        probabilities[i] = denoiser->results.doubt[points[i]];
    }
    return BRD_OK;
}
