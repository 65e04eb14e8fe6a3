#include "support/reviews.h"

#include <stdlib.h>

review_map review_map_make(size_t n, size_t dim, int32_t classes, uint64_t seed)
{
    const review_map map = {n, dim, must_calloc(n * dim + 1, sizeof(double)),
                            must_calloc(n + 1, sizeof(int32_t)),
                            must_calloc(n + 1, sizeof(int32_t))};
    rng random = {seed};
    for (size_t i = 0; i < n * dim; i++) {
        map.coords[i] = rng_unit(&random);
    }
    for (size_t i = 0; i < n; i++) {
        map.truth[i] = map.readings[i] = (int32_t)(map.coords[i * dim] * classes);
    }
    return map;
}

void review_map_free(review_map *map)
{
    free(map->coords);
    free(map->truth);
    free(map->readings);
}

void misread_disc(review_map *map, double x, double y, double radius, int32_t label)
{
    for (size_t i = 0; i < map->n; i++) {
        if (hypot(map->coords[i * map->dim] - x, map->coords[i * map->dim + 1] - y) < radius) {
            map->readings[i] = label;
        }
    }
}

brd_denoiser *review_map_denoiser(const brd_context *context, const review_map *map)
{
    brd_cloud *cloud = NULL;
    brd_denoiser *denoiser = NULL;
    assert_ok(brd_cloud_create(context, map->coords, map->n, map->dim, &cloud));
    assert_ok(brd_denoiser_create(NULL, cloud, map->readings, map->n, &denoiser));
    brd_cloud_free(cloud);
    return denoiser;
}

brd_reviewer *review_map_reviewer(const brd_context *context, const review_map *map, size_t budget)
{
    brd_denoiser *denoiser = review_map_denoiser(context, map);
    brd_reviewer *reviewer = NULL;
    assert_ok(brd_reviewer_create(NULL, denoiser, budget, &reviewer));
    brd_denoiser_free(denoiser);
    return reviewer;
}

brd_status answer_from_array(void *user, size_t point, int32_t *label)
{
    *label = ((const int32_t *)user)[point];
    return BRD_OK;
}

size_t answer_review_batch(brd_reviewer *reviewer, const int32_t *answers, size_t batch)
{
    size_t points[512];
    size_t count = 0;
    assert_in_range(batch, 1, COUNT_OF(points));
    assert_ok(brd_reviewer_ask(reviewer, points, batch, &count));
    for (size_t i = 0; i < count; i++) {
        assert_ok(brd_reviewer_tell(reviewer, points[i], answers[points[i]]));
    }
    return count;
}

size_t count_differences(const int32_t *a, const int32_t *b, size_t n)
{
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        count += a[i] != b[i];
    }
    return count;
}

size_t review_errors(const brd_reviewer *reviewer, const review_map *map)
{
    int32_t *labels = must_calloc(map->n + 1, sizeof *labels);
    assert_ok(brd_reviewer_labels(reviewer, labels, map->n));
    const size_t errors = count_differences(labels, map->truth, map->n);
    free(labels);
    return errors;
}
