/* What reviews achieve on maps of many kinds, and that nothing but their input steers them. */
#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/reviews.h"

enum { N = 2000 };

/* Three bands, of which a tenth is read wrong in two patches. */
static review_map patchy_map(size_t dim)
{
    review_map map = review_map_make(N, dim, 3, 2);
    misread_disc(&map, 0.16, 0.3, 0.13, 2);
    misread_disc(&map, 0.83, 0.7, 0.13, 0);
    return map;
}

static size_t wrong_readings(const review_map *map)
{
    return count_differences(map->readings, map->truth, map->n);
}

/* The errors left by a review in batches of 5, which frees the reviewer. */
static size_t finish(brd_reviewer *reviewer, const review_map *map)
{
    while (answer_review_batch(reviewer, map->truth, 5) > 0) {
    }
    const size_t errors = review_errors(reviewer, map);
    brd_reviewer_free(reviewer);
    return errors;
}

TEST(wrong_patches_are_mended_in_any_units)
{
    static const double UNITS[] = {1, 1e-120, 1e149};
    for (size_t which = 0; which < COUNT_OF(UNITS); which++) {
        review_map map = patchy_map(2);
        for (size_t i = 0; i < 2 * N; i++) {
            map.coords[i] *= UNITS[which];
        }
        map.coords[1] = which == 0 ? -BRD_MAX_COORDINATE : map.coords[1];
        assert_in_range(finish(review_map_reviewer(NULL, &map, 40), &map), 0,
                        wrong_readings(&map) / 5);
        review_map_free(&map);
    }
}

/* Each pick allows for the answers that those before it will bring. Among n random points of the
 * unit square, the nearest lies about 0.5 / sqrt(n) away. */
TEST(a_batch_is_more_evenly_spread_than_random_points)
{
    enum { BATCH = 36 };
    review_map map = patchy_map(2);
    brd_reviewer *reviewer = review_map_reviewer(NULL, &map, BATCH);
    size_t points[BATCH];
    size_t count = 0;
    assert_ok(brd_reviewer_ask(reviewer, points, BATCH, &count));
    assert_int_equal(count, BATCH);
    double gaps = 0;
    for (size_t i = 0; i < BATCH; i++) {
        const double *a = map.coords + 2 * points[i];
        double gap = INFINITY;
        for (size_t j = 0; j < BATCH; j++) {
            const double *b = map.coords + 2 * points[j];
            gap = i == j ? gap : fmin(gap, hypot(a[0] - b[0], a[1] - b[1]));
        }
        gaps += gap;
    }
    assert_true(gaps / BATCH > 0.5 / sqrt(BATCH));
    brd_reviewer_free(reviewer);
    review_map_free(&map);
}

/* The readings there are noise, so it stays the most doubtful part of the map. */
TEST(a_region_that_cannot_be_checked_is_soon_left_alone)
{
    review_map map = patchy_map(2);
    static int32_t answers[N];
    for (size_t i = 0; i < N; i++) {
        const bool closed = map.coords[2 * i + 1] > 0.6;
        answers[i] = closed ? BRD_UNLABELED : map.truth[i];
        map.readings[i] = closed ? (int32_t)(i % 3) : map.readings[i];
    }
    brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 40);
    assert_ok(brd_reviewer_run(reviewer, answer_from_array, answers));
    assert_in_range(brd_reviewer_check_count(reviewer), 40, 200); /* of its 800 points */
    brd_reviewer_free(reviewer);
    review_map_free(&map);
}

TEST(a_patch_across_the_date_line_is_mended)
{
    review_map map = patchy_map(2);
    for (size_t i = 0; i < N; i++) {
        const double longitude = 178.4 + 10 * map.coords[2 * i];
        map.coords[2 * i] = longitude > 180 ? longitude - 360 : longitude;
        map.coords[2 * i + 1] = 50 + 6 * map.coords[2 * i + 1];
    }
    brd_cloud *cloud = NULL;
    brd_denoiser *denoiser = NULL;
    brd_reviewer *reviewer = NULL;
    assert_ok(brd_cloud_create_lonlat(NULL, map.coords, N, &cloud));
    assert_ok(brd_denoiser_create(NULL, cloud, map.readings, N, &denoiser));
    assert_ok(brd_reviewer_create(NULL, denoiser, 40, &reviewer));
    brd_cloud_free(cloud);
    brd_denoiser_free(denoiser);
    assert_in_range(finish(reviewer, &map), 0, wrong_readings(&map) / 5);
    review_map_free(&map);
}

TEST(a_confusion_is_mended_everywhere_even_to_a_class_that_no_reading_has)
{
    review_map map = review_map_make(N, 5, 4, 3);
    for (size_t i = 0; i < N; i++) {
        map.truth[i] = map.truth[i] == 1 ? 17 : map.truth[i];
    }
    assert_in_range(finish(review_map_reviewer(NULL, &map, 40), &map), 0, wrong_readings(&map) / 5);
    review_map_free(&map);
}

TEST(without_readings_or_with_muted_ones_it_learns_the_regions)
{
    review_map map = review_map_make(N, 2, 3, 4);
    bool muted[N];
    for (size_t i = 0; i < N; i++) {
        map.readings[i] = i % 4 == 0 ? 5 : BRD_UNLABELED;
        muted[i] = true;
    }
    brd_denoiser *denoiser = review_map_denoiser(NULL, &map);
    assert_ok(brd_denoiser_set_muted(denoiser, muted, N));
    brd_reviewer *reviewer = NULL;
    assert_ok(brd_reviewer_create(NULL, denoiser, 60, &reviewer));
    brd_denoiser_free(denoiser);
    assert_in_range(finish(reviewer, &map), 0, N / 10);
    for (size_t i = 0; i < N; i++) {
        map.readings[i] = BRD_UNLABELED;
    }
    assert_in_range(finish(review_map_reviewer(NULL, &map, 60), &map), 0, N / 20);
    review_map_free(&map);
}

TEST(right_readings_stay_even_in_thin_beds)
{
    review_map map = review_map_make(N, 1, 400, 5);
    for (size_t i = 0; i < N; i++) {
        map.readings[i] = map.truth[i] = map.truth[i] * map.truth[i] % 7;
    }
    assert_in_range(finish(review_map_reviewer(NULL, &map, 50), &map), 0, N / 200);
    review_map_free(&map);
}

/* The classifier's second choice is right wherever it is unsure, which no neighbour can show. */
TEST(probabilities_tell_which_readings_to_doubt)
{
    review_map map = review_map_make(N, 2, 1, 6);
    static float rows[2 * N];
    for (size_t i = 0; i < N; i++) {
        map.truth[i] = i % 4 == 0;
        rows[2 * i] = 1;
        rows[2 * i + 1] = map.truth[i] == 1 ? 0.9F : 0;
    }
    brd_denoiser *denoiser = review_map_denoiser(NULL, &map);
    assert_ok(brd_denoiser_set_probabilities(denoiser, (int32_t[]){0, 1}, 2, rows, N));
    brd_reviewer *reviewer = NULL;
    assert_ok(brd_reviewer_create(NULL, denoiser, 60, &reviewer));
    brd_denoiser_free(denoiser);
    assert_in_range(finish(reviewer, &map), 0, wrong_readings(&map) / 5);
    review_map_free(&map);
}

/* Low plants stand a little above a slope, and all is read as ground. */
TEST(classes_that_interleave_by_height_are_learned_along_any_axis)
{
    for (size_t axis = 1; axis < 3; axis++) {
        review_map map = review_map_make(N, 3, 1, 7);
        for (size_t i = 0; i < N; i++) {
            double *point = map.coords + 3 * i;
            map.truth[i] = i % 3 == 0;
            point[axis] = 0.02 * point[0] + 0.01 * map.truth[i];
        }
        assert_in_range(finish(review_map_reviewer(NULL, &map, 40), &map), 0,
                        wrong_readings(&map) / 5);
        review_map_free(&map);
    }
}

TEST(more_answers_than_one_fit_takes_are_all_used)
{
    enum { KNOWN = 700 };
    review_map map = patchy_map(2);
    size_t points[KNOWN];
    for (size_t i = 0; i < KNOWN; i++) {
        points[i] = i;
    }
    brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 20);
    assert_ok(brd_reviewer_add_checks(reviewer, points, map.truth, KNOWN));
    assert_int_equal(answer_review_batch(reviewer, map.truth, 20), 20);
    static int32_t labels[N];
    static double confidence[N];
    assert_ok(brd_reviewer_results(reviewer, labels, confidence, N));
    assert_in_range(count_differences(labels, map.truth, N), 0, wrong_readings(&map) / 20);
    const size_t some[] = {N - 1, 900, 3, 900};
    int32_t suggested[4];
    double sure[4];
    assert_ok(brd_reviewer_suggest(reviewer, some, 4, suggested, sure));
    for (size_t i = 0; i < 4; i++) {
        assert_true(suggested[i] == labels[some[i]] && sure[i] == confidence[some[i]]);
    }
    brd_reviewer_free(reviewer);
    review_map_free(&map);
}

/* A scattering of true classes that no reading shows stays wrong, and the confidence must say so.
 * It tells of only some two fifths of those errors, since the checks go where the map is in doubt.
 */
TEST(the_confidence_tells_roughly_how_many_errors_are_left)
{
    for (size_t scattered = 0; scattered <= 3; scattered += 3) {
        review_map map = patchy_map(2);
        for (size_t i = 0; i < N; i++) {
            map.truth[i] = (map.truth[i] + (i % 10 < scattered)) % 3;
        }
        brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 100);
        assert_ok(brd_reviewer_run(reviewer, answer_from_array, map.truth));
        static double confidence[N];
        assert_ok(brd_reviewer_confidence(reviewer, confidence, N));
        double expected_errors = 0;
        for (size_t i = 0; i < N; i++) {
            expected_errors += 1 - confidence[i];
        }
        const double errors = (double)finish(reviewer, &map);
        assert_true(expected_errors < errors + 0.04 * N && expected_errors > errors / 5);
        review_map_free(&map);
    }
}

TEST(the_audits_interval_holds_the_true_share)
{
    enum { DRAWS = 100, SIZE = 40 };
    review_map map = review_map_make(150, 2, 3, 8);
    misread_disc(&map, 0.2, 0.4, 0.3, 2);
    const double truth = (double)wrong_readings(&map) / (double)map.n;
    size_t held = 0;
    double mean = 0;
    for (size_t seed = 0; seed < DRAWS; seed++) {
        brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 0);
        assert_ok(brd_reviewer_set_seed(reviewer, seed));
        assert_ok(brd_reviewer_set_audit_size(reviewer, SIZE));
        assert_int_equal(answer_review_batch(reviewer, map.truth, SIZE), SIZE);
        double share = 0;
        double low = 0;
        double high = 0;
        assert_ok(brd_reviewer_audit_before(reviewer, &share, &low, &high));
        assert_true(low <= share && share <= high && high - low < 0.3);
        held += low <= truth && truth <= high;
        mean += share / DRAWS;
        brd_reviewer_free(reviewer);
    }
    assert_in_range(held, 93, DRAWS);
    assert_near(mean, truth, 0.02); /* over three standard errors */
    review_map_free(&map);
}

/* The left half is read right and the right half at random, so the strata differ much. */
TEST(the_audit_of_the_labels_is_unbiased_and_varies_less_than_a_simple_random_one)
{
    enum { DRAWS = 100, SIZE = 120, POINTS = 800, KNOWN = 60 };
    review_map map = review_map_make(POINTS, 2, 1, 9);
    rng random = {3};
    size_t points[SIZE];
    for (size_t i = 0; i < POINTS; i++) {
        map.truth[i] = map.coords[2 * i] < 0.5 ? 0 : (int32_t)rng_below(&random, 4);
        points[i % KNOWN] = i % KNOWN;
    }
    brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 0);
    assert_ok(brd_reviewer_add_checks(reviewer, points, map.truth, KNOWN));
    assert_ok(brd_reviewer_set_audit_size(reviewer, SIZE));
    const double truth = (double)review_errors(reviewer, &map) / POINTS;
    size_t held = 0;
    double bias = 0;
    double variance = 0;
    for (size_t seed = 0; seed < DRAWS; seed++) {
        size_t count = 0;
        double share = 0;
        double low = 0;
        double high = 0;
        assert_ok(brd_reviewer_set_seed(reviewer, seed));
        assert_ok(brd_reviewer_ask(reviewer, points, SIZE, &count));
        assert_int_equal(answer_review_batch(reviewer, map.truth, SIZE), SIZE);
        assert_ok(brd_reviewer_audit_after(reviewer, &share, &low, &high));
        held += low <= truth && truth <= high;
        bias += (share - truth) / DRAWS;
        variance += (share - truth) * (share - truth) / DRAWS;
        while (count > 0) {
            assert_ok(brd_reviewer_withdraw(reviewer, points[--count]));
        }
    }
    assert_in_range(held, 93, DRAWS);
    assert_near(bias, 0, 0.012); /* three standard errors */
    assert_true(variance < 0.8 * truth * (1 - truth) / SIZE);
    brd_reviewer_free(reviewer);
    review_map_free(&map);
}

/* Nothing foretells the ponds, so an answer that falls on one must not paint its neighbours. */
TEST(lone_points_of_a_class_that_the_map_lacks_leave_it_no_worse)
{
    review_map map = review_map_make(N, 2, 4, 10);
    for (size_t i = 0; i < N; i += 50) {
        map.truth[i] = 7;
    }
    for (uint64_t seed = 0; seed < 4; seed++) {
        brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 100);
        assert_ok(brd_reviewer_set_seed(reviewer, seed));
        assert_in_range(finish(reviewer, &map), 0, wrong_readings(&map));
    }
    review_map_free(&map);
}

typedef struct outcome {
    size_t points[160];
    double confidence[N];
} outcome;

static void review_with(size_t threads, const review_map *map, uint64_t seed, outcome *out)
{
    openblas_set_num_threads((int)threads);
    brd_context *context = context_with_threads(threads);
    brd_reviewer *reviewer = review_map_reviewer(context, map, COUNT_OF(out->points));
    assert_ok(brd_reviewer_set_seed(reviewer, seed));
    while (answer_review_batch(reviewer, map->truth, 70) > 0) {
    }
    assert_ok(brd_reviewer_checks(reviewer, out->points, NULL, NULL, COUNT_OF(out->points)));
    assert_ok(brd_reviewer_confidence(reviewer, out->confidence, N));
    brd_reviewer_free(reviewer);
    brd_context_free(context);
}

TEST(threads_and_cpu_levels_change_nothing_and_the_seed_does)
{
    review_map map = patchy_map(3);
    static outcome first;
    static outcome other;
    review_with(3, &map, 1, &first);
    for (size_t level = 0; level < 2; level++) {
        (void)use_cpu_level(level == 0 ? "portable" : "avx2");
        review_with(1 + level, &map, 1, &other);
        assert_memory_equal(&first, &other, sizeof first);
    }
    (void)use_cpu_level(NULL);
    review_with(1, &map, 2, &other);
    assert_memory_not_equal(first.points, other.points, sizeof first.points);
    review_map_free(&map);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wrong_patches_are_mended_in_any_units),
        cmocka_unit_test(a_batch_is_more_evenly_spread_than_random_points),
        cmocka_unit_test(a_region_that_cannot_be_checked_is_soon_left_alone),
        cmocka_unit_test(a_patch_across_the_date_line_is_mended),
        cmocka_unit_test(a_confusion_is_mended_everywhere_even_to_a_class_that_no_reading_has),
        cmocka_unit_test(without_readings_or_with_muted_ones_it_learns_the_regions),
        cmocka_unit_test(right_readings_stay_even_in_thin_beds),
        cmocka_unit_test(probabilities_tell_which_readings_to_doubt),
        cmocka_unit_test(classes_that_interleave_by_height_are_learned_along_any_axis),
        cmocka_unit_test(more_answers_than_one_fit_takes_are_all_used),
        cmocka_unit_test(the_confidence_tells_roughly_how_many_errors_are_left),
        cmocka_unit_test(the_audits_interval_holds_the_true_share),
        cmocka_unit_test(
            the_audit_of_the_labels_is_unbiased_and_varies_less_than_a_simple_random_one),
        cmocka_unit_test(lone_points_of_a_class_that_the_map_lacks_leave_it_no_worse),
        cmocka_unit_test(threads_and_cpu_levels_change_nothing_and_the_seed_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
