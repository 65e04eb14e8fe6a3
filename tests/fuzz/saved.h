/* What the loaders' targets share with the program that makes their seeds. */
#ifndef TESTS_FUZZ_SAVED_H
#define TESTS_FUZZ_SAVED_H

#include <math.h>
#include <string.h>
#include <zlib.h>

#include "brdenoise.h"
#include "fuzz/target.h"
#include "support/rng.h"

#define REQUIRE_OK(call) require((call) == BRD_OK, brd_last_error(), __FILE__, __LINE__)

enum { POOL_COUNT = 4, POOL_POINTS = 70 };

/* The clouds that saved learners belong to: a plane, the sphere, a flat one in 3-D and a line. */
static inline brd_cloud *make_pool(size_t index)
{
    static const size_t DIMS[POOL_COUNT] = {2, 2, 3, 1};
    const size_t dim = DIMS[index];
    double coords[3 * POOL_POINTS];
    rng random = {index};
    for (size_t i = 0; i < dim * POOL_POINTS; i++) {
        coords[i] = i % dim == 2 ? 5 : (double)rng_below(&random, 41) - 20;
    }
    brd_cloud *cloud = NULL;
    REQUIRE_OK(index == 1 ? brd_cloud_create_lonlat(NULL, coords, POOL_POINTS, &cloud)
                          : brd_cloud_create(NULL, coords, POOL_POINTS, dim, &cloud));
    return cloud;
}

/* An answer of either class, or now and then a skip, that has nothing to do with the place. */
static inline int32_t any_answer(const brd_learner *learner, size_t point)
{
    if (point % 7 == 0) {
        return BRD_UNLABELED;
    }
    return point % 2 == 0 ? brd_learner_negative_class(learner)
                          : brd_learner_positive_class(learner);
}

/* Asks for up to `batch` points, at most 4, and answers all but `unanswered` of them. */
static inline void answer_batch(brd_learner *learner, size_t batch, size_t unanswered)
{
    size_t points[4];
    size_t count = 0;
    REQUIRE_OK(brd_learner_ask(learner, points, batch, &count));
    REQUIRE(count <= batch);
    REQUIRE((count == 0) == (brd_learner_stop_reason(learner) != BRD_LEARNER_UNFINISHED));
    for (size_t i = unanswered; i < count; i++) {
        REQUIRE_OK(brd_learner_tell(learner, points[i], any_answer(learner, points[i])));
    }
    REQUIRE(brd_learner_answer_count(learner) <= brd_learner_budget(learner));
}

/* Readings of three classes, and some of none, with a few points frozen. */
static inline brd_denoiser *make_denoiser(size_t index)
{
    int32_t readings[POOL_POINTS];
    bool frozen[POOL_POINTS];
    for (size_t point = 0; point < POOL_POINTS; point++) {
        readings[point] = point % 4 < index ? BRD_UNLABELED : (int32_t)(point % 3);
        frozen[point] = point % 9 == 0;
    }
    brd_cloud *cloud = make_pool(index);
    brd_denoiser *denoiser = NULL;
    REQUIRE_OK(brd_denoiser_create(NULL, cloud, readings, POOL_POINTS, &denoiser));
    REQUIRE_OK(brd_denoiser_set_frozen(denoiser, frozen, POOL_POINTS));
    brd_cloud_free(cloud);
    return denoiser;
}

/* As answer_batch(), for a reviewer. */
static inline void review_batch(brd_reviewer *reviewer, size_t batch, size_t unanswered)
{
    size_t points[4];
    size_t count = 0;
    REQUIRE_OK(brd_reviewer_ask(reviewer, points, batch, &count));
    REQUIRE((count == 0) == (brd_reviewer_stop_reason(reviewer) != BRD_REVIEWER_UNFINISHED));
    for (size_t i = unanswered; i < count; i++) {
        const int32_t label = points[i] % 7 == 0 ? BRD_UNLABELED : (int32_t)(points[i] % 5);
        REQUIRE_OK(brd_reviewer_tell(reviewer, points[i], label));
    }
    REQUIRE(brd_reviewer_answer_count(reviewer) <= brd_reviewer_budget(reviewer));
}

/* A Gaussian model's centres are places that it can score. */
static inline void check_centres(const brd_model *model)
{
    const size_t count = brd_model_center_count(model);
    const size_t dim = brd_model_dim(model);
    if (count > 0) {
        double *centres = malloc(count * (dim + 1) * sizeof *centres);
        REQUIRE(centres != NULL);
        REQUIRE_OK(brd_model_centers(model, centres, centres + count * dim, count));
        REQUIRE_OK(brd_model_scores(model, centres, count, dim, centres + count * dim));
        free(centres);
    }
}

/* Scores are finite at the far corners of what is allowed, and classes follow their signs. */
static inline void check_predictions(const brd_model *model)
{
    enum { ROWS = 4 };
    static double coords[ROWS * BRD_MAX_DIM];
    const size_t dim = brd_model_dim(model);
    REQUIRE(dim >= 1 && dim <= BRD_MAX_DIM);
    check_centres(model);
    const double far = brd_model_is_lonlat(model) ? 90 : BRD_MAX_COORDINATE;
    const double values[ROWS] = {0, 1, far, -far};
    for (size_t i = 0; i < ROWS * dim; i++) {
        coords[i] = values[i / dim];
    }
    double scores[ROWS];
    int32_t classes[ROWS];
    REQUIRE_OK(brd_model_scores(model, coords, ROWS, dim, scores));
    REQUIRE_OK(brd_model_predict(model, coords, ROWS, dim, classes));
    for (size_t row = 0; row < ROWS; row++) {
        REQUIRE(isfinite(scores[row]));
        REQUIRE(classes[row] == (scores[row] >= 0 ? brd_model_positive_class(model)
                                                  : brd_model_negative_class(model)));
    }
}

static inline void put_little_endian(uint8_t *bytes, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)(value >> (8 * i));
    }
}

/* Checks the bytes as they are, and then with the stated size and the checksum put right, without
 * which no change would get past the envelope. */
static inline void check_raw_and_repaired(const uint8_t *bytes, size_t size,
                                          void (*check)(const uint8_t *, size_t))
{
    enum { SIZE_AT = 12, SIZE_BYTES = 8, CHECKSUM_BYTES = 4 };
    if (size < SIZE_AT + SIZE_BYTES + CHECKSUM_BYTES) {
        check(bytes, size);
        return;
    }
    uint8_t *repaired = malloc(size);
    REQUIRE(repaired != NULL);
    memcpy(repaired, bytes, size);
    const size_t end = size - CHECKSUM_BYTES;
    put_little_endian(repaired + SIZE_AT, size, SIZE_BYTES);
    put_little_endian(repaired + end, crc32_z(0, repaired, end), CHECKSUM_BYTES);
    if (memcmp(repaired, bytes, size) != 0) {
        check(bytes, size);
    }
    check(repaired, size);
    free(repaired);
}

#endif
