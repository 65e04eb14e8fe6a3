/* Maps whose truth is known, read with wrong patches, and reviews of them. */
#ifndef TESTS_REVIEWS_H
#define TESTS_REVIEWS_H

#include "support/check.h"
#include "support/rng.h"

typedef struct review_map {
    size_t n;
    size_t dim;
    double *coords;
    int32_t *truth;
    int32_t *readings;
} review_map;

/* Uniform points in the unit cube, in `classes` equal bands across axis 0, read without error. */
review_map review_map_make(size_t n, size_t dim, int32_t classes, uint64_t seed);
void review_map_free(review_map *map);

/* Reads the points within `radius` of (x, y), on the first two axes, as `label`. */
void misread_disc(review_map *map, double x, double y, double radius, int32_t label);

brd_denoiser *review_map_denoiser(const brd_context *context, const review_map *map);

/* Its denoiser is freed at once. */
brd_reviewer *review_map_reviewer(const brd_context *context, const review_map *map, size_t budget);

/* An oracle whose `user` is an array of answers. */
brd_status answer_from_array(void *user, size_t point, int32_t *label);

/* Asks for one batch of at most 512, answers it, and returns its size. */
size_t answer_review_batch(brd_reviewer *reviewer, const int32_t *answers, size_t batch);

size_t count_differences(const int32_t *a, const int32_t *b, size_t n);

/* How many of the reviewer's labels differ from the truth. */
size_t review_errors(const brd_reviewer *reviewer, const review_map *map);

#endif
