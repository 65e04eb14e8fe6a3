/* The denoiser's handle: its arguments, marks, outcomes and failures. */
#include "support/check.h"
#include "support/sites.h"

#include <stdlib.h>

enum { N = 2000 };

static site noisy_halves(void)
{
    site s = banded_site(N, 2, 2, 1);
    flip_readings(&s, 2, 0.2);
    return s;
}

static void assert_nothing_changed(const site *s, brd_denoiser_stop stop)
{
    assert_int_equal(s->stop, stop);
    assert_near(s->noise_rate, 0, 0);
    for (size_t point = 0; point < s->n; point++) {
        assert_int_equal(s->labels[point], s->readings[point]);
        assert_near(s->confidence[point], 0, 0);
    }
}

TEST(one_call_equals_the_handle_and_may_work_in_place)
{
    site s = noisy_halves();
    denoise_site(NULL, &s);
    assert_ok(brd_denoise(NULL, s.coords, N, 2, s.readings, s.readings));
    assert_memory_equal(s.readings, s.labels, N * sizeof *s.labels);
    site_free(&s);
}

TEST(too_few_voters_change_nothing)
{
    assert_ok(brd_denoise(NULL, NULL, 0, 2, NULL, NULL));
    const size_t sizes[] = {0, 1, 31};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        site s = noisy_halves();
        for (size_t point = sizes[i]; point < N; point++) {
            s.readings[point] = BRD_UNLABELED;
        }
        denoise_site(NULL, &s);
        assert_nothing_changed(&s, BRD_DENOISER_TOO_FEW_POINTS);
        site_free(&s);
    }
}

TEST(classes_mixed_everywhere_change_nothing)
{
    const double minorities[] = {0.02, 0.2, 0.5};
    for (size_t i = 0; i < COUNT_OF(minorities); i++) {
        site s = banded_site(5000, 2, 1, i);
        flip_readings(&s, 2, minorities[i]);
        denoise_site(NULL, &s);
        assert_nothing_changed(&s, BRD_DENOISER_NO_REGIONS);
        site_free(&s);
    }
}

/* Chance does make regions now and then. */
TEST(random_labels_seldom_pass_for_regions_at_any_size)
{
    const size_t sizes[] = {40, 100, 250, 600, 3000};
    size_t false_alarms = 0;
    for (uint64_t seed = 0; seed < 120; seed++) {
        site s = banded_site(sizes[seed % COUNT_OF(sizes)], 2 + seed % 2, 1, seed);
        flip_readings(&s, 2, 0.5);
        denoise_site(NULL, &s);
        false_alarms += s.stop != BRD_DENOISER_NO_REGIONS;
        site_free(&s);
    }
    assert_in_range(false_alarms, 0, 4);
}

/* With a few points to a square, most lie beside a boundary and look like noise. */
TEST(small_clean_checkerboards_are_left_alone)
{
    for (uint64_t seed = 0; seed < 60; seed++) {
        site s = banded_site(50 + 2 * seed, 2, 1, seed);
        for (size_t point = 0; point < s.n; point++) {
            const double *xy = s.coords + 2 * point;
            s.readings[point] = ((int32_t)(4 * xy[0]) + (int32_t)(4 * xy[1])) % 2;
        }
        denoise_site(NULL, &s);
        assert_memory_equal(s.labels, s.readings, s.n * sizeof *s.labels);
        site_free(&s);
    }
}

TEST(a_single_class_fills_the_unlabelled_and_ranks_the_rest_by_index)
{
    site s = banded_site(100, 2, 1, 1);
    s.readings[0] = BRD_UNLABELED;
    brd_denoiser *denoiser = site_denoiser(NULL, &s);
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, &s);
    assert_int_equal(s.stop, BRD_DENOISER_FITTED);
    assert_near(error_rate(&s, s.labels), 0, 0);
    size_t first = 0;
    size_t count = 0;
    assert_ok(brd_denoiser_suspects(denoiser, &first, NULL, 1, &count));
    assert_int_equal(count, 1);
    assert_int_equal(first, 1);
    brd_denoiser_free(denoiser);
    site_free(&s);
}

TEST(frozen_points_keep_their_label_and_still_vote)
{
    site s = noisy_halves();
    denoise_site(NULL, &s);
    site marked = noisy_halves();
    bool frozen[N];
    for (size_t point = 0; point < N; point++) {
        frozen[point] = point % 2 == 0;
    }
    brd_denoiser *denoiser = site_denoiser(NULL, &marked);
    assert_ok(brd_denoiser_set_frozen(denoiser, frozen, N));
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, &marked);
    size_t changed = 0;
    for (size_t point = 0; point < N; point++) {
        assert_int_equal(marked.labels[point], frozen[point] ? s.readings[point] : s.labels[point]);
        const bool agree = marked.labels[point] == s.labels[point];
        assert_near(marked.confidence[point], agree ? s.confidence[point] : 1 - s.confidence[point],
                    1e-5);
        changed += marked.labels[point] != s.readings[point];
    }
    assert_int_equal(brd_denoiser_changed_count(denoiser), changed);
    assert_ok(brd_denoiser_set_frozen(denoiser, NULL, 0));
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, &marked);
    assert_memory_equal(marked.labels, s.labels, N * sizeof *s.labels);
    brd_denoiser_free(denoiser);
    site_free(&marked);
    site_free(&s);
}

TEST(muted_points_sway_nobody_and_may_change)
{
    site alone = noisy_halves();
    site s = noisy_halves();
    bool muted[N];
    for (size_t point = 0; point < N; point++) {
        muted[point] = point >= N / 2;
        s.readings[point] = muted[point] ? 7 : s.readings[point];
    }
    alone.n = N / 2;
    denoise_site(NULL, &alone);
    brd_denoiser *denoiser = site_denoiser(NULL, &s);
    assert_ok(brd_denoiser_set_muted(denoiser, muted, N));
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, &s);
    assert_memory_equal(s.confidence, alone.confidence, N / 2 * sizeof *s.confidence);
    assert_near(error_rate(&s, s.labels), 0, 0.03);
    size_t suspects[N];
    size_t count = 0;
    assert_ok(brd_denoiser_suspects(denoiser, suspects, NULL, N, &count));
    assert_int_equal(count, N / 2);
    brd_denoiser_free(denoiser);
    site_free(&alone);
    site_free(&s);
}

TEST(suspects_come_likeliest_first_and_are_the_flipped_points)
{
    site s = noisy_halves();
    s.readings[0] = BRD_UNLABELED;
    brd_denoiser *denoiser = site_denoiser(NULL, &s);
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, &s);
    size_t all[N];
    double doubt[N];
    size_t count = 0;
    assert_ok(brd_denoiser_suspects(denoiser, all, doubt, N, &count));
    assert_int_equal(count, N - 1);
    for (size_t i = 0; i < count; i++) {
        const size_t point = all[i];
        const bool kept = s.labels[point] == s.readings[point];
        assert_near(doubt[i], kept ? 1 - s.confidence[point] : s.confidence[point], 1e-5);
        assert_true(i == 0 || doubt[i] < doubt[i - 1] ||
                    (doubt[i] == doubt[i - 1] && point > all[i - 1]));
    }
    size_t few[N / 10];
    assert_ok(brd_denoiser_suspects(denoiser, few, NULL, COUNT_OF(few), &count));
    assert_int_equal(count, COUNT_OF(few));
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(few[i], all[i]);
        assert_int_not_equal(s.readings[few[i]], s.truth[few[i]]);
    }
    assert_ok(brd_denoiser_suspects(denoiser, NULL, NULL, 0, &count));
    assert_int_equal(count, 0);
    brd_denoiser_free(denoiser);
    site_free(&s);
}

TEST(points_beyond_doubt_have_a_place_among_the_suspects)
{
    site s = noisy_halves();
    for (size_t point = 0; point < N; point++) {
        s.readings[point] = point == 1 ? BRD_UNLABELED : 7;
    }
    brd_denoiser *denoiser = site_denoiser(NULL, &s);
    assert_ok(brd_denoiser_run(denoiser));
    size_t first[3];
    size_t count = 0;
    assert_ok(brd_denoiser_suspects(denoiser, first, NULL, COUNT_OF(first), &count));
    assert_int_equal(count, COUNT_OF(first));
    assert_memory_equal(first, ((size_t[]){0, 2, 3}), sizeof first);
    brd_denoiser_free(denoiser);
    site_free(&s);
}

TEST(renaming_classes_changes_nothing)
{
    const int32_t names[] = {INT32_MAX, INT32_MIN + 1, 0};
    site s = banded_site(N, 2, 3, 1);
    flip_readings(&s, 3, 0.3);
    denoise_site(NULL, &s);
    for (size_t point = 0; point < N; point++) {
        s.readings[point] = names[s.readings[point]];
    }
    assert_ok(brd_denoise(NULL, s.coords, N, 2, s.readings, s.readings));
    for (size_t point = 0; point < N; point++) {
        assert_int_equal(s.readings[point], names[s.labels[point]]);
    }
    site_free(&s);
}

TEST(points_that_disagree_are_counted_whether_or_not_they_change)
{
    enum { STRAYS = 19 };
    site s = banded_site(N, 1, 1, 1);
    bool frozen[N] = {0};
    for (size_t point = 0; point < N; point++) {
        /* Two runs far apart, with a stray reading after every 100 points of either. */
        s.coords[point] = (double)(point < N / 2 ? point : N + point);
        s.readings[point] = (point < N / 2) != (point % 100 == 0 && point > 0);
        frozen[point] = point < N / 2;
    }
    brd_denoiser *denoiser = site_denoiser(NULL, &s);
    assert_ok(brd_denoiser_set_frozen(denoiser, frozen, N));
    assert_ok(brd_denoiser_run(denoiser));
    assert_int_equal(brd_denoiser_disagreeing_count(denoiser), STRAYS);
    assert_int_equal(brd_denoiser_changed_count(denoiser), 10);
    brd_denoiser_free(denoiser);
    site_free(&s);
}

TEST(probabilities_stand_in_for_missing_readings_and_a_row_of_zeros_says_nothing)
{
    site s = banded_site(N, 2, 2, 1);
    const int32_t classes[] = {1, 0};
    float probabilities[N][2] = {{0}};
    for (size_t point = 0; point < N; point++) {
        s.coords[2 * point] += s.truth[point];
        s.readings[point] = BRD_UNLABELED;
        probabilities[point][1 - s.truth[point]] = point % 10 == 0 ? 0 : 30;
    }
    brd_denoiser *denoiser = site_denoiser(NULL, &s);
    assert_ok(brd_denoiser_set_probabilities(denoiser, classes, 2, probabilities[0], N));
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, &s);
    assert_memory_equal(s.labels, s.truth, N * sizeof *s.truth);
    const bool frozen[N] = {[1] = true};
    assert_ok(brd_denoiser_set_frozen(denoiser, frozen, N));
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, &s);
    assert_int_equal(s.labels[1], BRD_UNLABELED);
    assert_near(s.confidence[1], 0, 0);
    assert_ok(brd_denoiser_set_probabilities(denoiser, NULL, 0, NULL, 0));
    assert_ok(brd_denoiser_run(denoiser));
    assert_int_equal(brd_denoiser_stop_reason(denoiser), BRD_DENOISER_TOO_FEW_POINTS);
    brd_denoiser_free(denoiser);
    site_free(&s);
}

TEST(the_cautious_strength_overrules_no_reading_that_it_is_unsure_about)
{
    site s = banded_site(N, 2, 2, 1);
    flip_readings(&s, 2, 0.3);
    bool muted[N] = {0};
    for (size_t point = 0; point < N; point += 5) {
        muted[point] = true;
        s.readings[point] = 7;
    }
    brd_denoiser *denoiser = site_denoiser(NULL, &s);
    assert_ok(brd_denoiser_set_muted(denoiser, muted, N));
    assert_ok(brd_denoiser_set_strength(denoiser, BRD_STRENGTH_CAUTIOUS));
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, &s);
    assert_true(brd_denoiser_changed_count(denoiser) > N / 4);
    for (size_t point = 0; point < N; point++) {
        assert_true(s.labels[point] == s.readings[point] || s.confidence[point] > 0.899);
    }
    brd_denoiser_free(denoiser);
    site_free(&s);
}

TEST(no_strength_changes_nothing_and_still_finds_the_suspects)
{
    site s = noisy_halves();
    s.readings[0] = BRD_UNLABELED;
    denoise_site(NULL, &s);
    const double noise_rate = s.noise_rate;
    (void)error_at(&s, BRD_STRENGTH_NONE);
    assert_memory_equal(s.labels, s.readings, N * sizeof *s.labels);
    assert_near(s.noise_rate, noise_rate, 0);
    size_t doubted = 0;
    for (size_t point = 1; point < N; point++) {
        doubted += s.confidence[point] < 0.5;
    }
    assert_near((double)doubted / N, 0.2, 0.03);
    site_free(&s);
}

TEST(bad_settings_are_named)
{
    site s = banded_site(2, 2, 2, 1);
    brd_denoiser *d = site_denoiser(NULL, &s);
    assert_fails(brd_denoiser_set_strength(d, (brd_strength)4), BRD_ERR_ARGUMENT, "4 is not");
    assert_fails(brd_denoiser_set_height_axis(d, 2), BRD_ERR_ARGUMENT, "axes are 0 to 1");
    assert_fails(brd_denoiser_set_height_axis(d, -3), BRD_ERR_ARGUMENT, "is -3");
    const int32_t classes[] = {4, 9, 9, BRD_UNLABELED};
    const float bad[] = {-0.5F, NAN, INFINITY};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        assert_fails(brd_denoiser_set_probabilities(d, classes, 2, (float[]){1, 0, 0, bad[i]}, 2),
                     BRD_ERR_ARGUMENT, "class 9 at point 1");
    }
    const float rows[] = {1, 0, 0, 1};
    assert_fails(brd_denoiser_set_probabilities(d, classes + 1, 2, rows, 2), BRD_ERR_ARGUMENT,
                 "repeat");
    assert_fails(brd_denoiser_set_probabilities(d, classes + 2, 2, rows, 2), BRD_ERR_ARGUMENT,
                 "BRD_UNLABELED");
    assert_fails(brd_denoiser_set_probabilities(d, classes, 2, rows, 1), BRD_ERR_ARGUMENT,
                 "probabilities");
    brd_denoiser_free(d);
    site_free(&s);
}

TEST(bad_arguments_are_named)
{
    site s = noisy_halves();
    brd_denoiser *denoiser = site_denoiser(NULL, &s);
    const bool marks[1] = {true};
    size_t count = 0;
    assert_true(brd_denoiser_point_count(denoiser) == N && brd_denoiser_point_count(NULL) == 0);
    assert_int_equal(brd_denoiser_stop_reason(denoiser), BRD_DENOISER_NOT_RUN);
    assert_fails(brd_denoiser_labels(denoiser, s.labels, N), BRD_ERR_STATE, "not been run");
    assert_fails(brd_denoiser_confidence(denoiser, s.confidence, N), BRD_ERR_STATE, "not been run");
    assert_fails(brd_denoiser_suspects(denoiser, NULL, NULL, 0, &count), BRD_ERR_STATE, "not been");
    assert_fails(brd_denoiser_set_frozen(denoiser, marks, 1), BRD_ERR_ARGUMENT, "length 1");
    assert_fails(brd_denoiser_set_muted(denoiser, NULL, N), BRD_ERR_ARGUMENT, "muted is NULL");
    assert_ok(brd_denoiser_run(denoiser));
    assert_fails(brd_denoiser_labels(denoiser, s.labels, 3), BRD_ERR_ARGUMENT, "length 3");
    assert_fails(brd_denoiser_suspects(denoiser, NULL, NULL, 1, &count), BRD_ERR_ARGUMENT,
                 "points");
    brd_denoiser_free(denoiser);
    assert_fails(brd_denoiser_create(NULL, NULL, s.readings, N, &denoiser), BRD_ERR_ARGUMENT,
                 "cloud");
    assert_null(denoiser);
    assert_fails(brd_denoiser_run(NULL), BRD_ERR_ARGUMENT, "denoiser is NULL");
    assert_fails(brd_denoise(NULL, s.coords, N, 2, NULL, s.labels), BRD_ERR_ARGUMENT, "labels");
    assert_fails(brd_denoise(NULL, s.coords, N, 2, s.readings, NULL), BRD_ERR_ARGUMENT, "out");
    for (int32_t point = 0; point <= BRD_MAX_CLASSES; point++) {
        s.readings[point] = point;
    }
    assert_fails(brd_denoise(NULL, s.coords, N, 2, s.readings, s.labels), BRD_ERR_LIMIT, "256");
    site_free(&s);
}

static bool count_down(void *user, const char *task, double fraction)
{
    (void)task;
    (void)fraction;
    return (*(int *)user)-- != 0;
}

static void *allocate_until_zero(void *user, size_t size)
{
    return count_down(user, "", 0) ? malloc(size) : NULL;
}

static void release(void *user, void *memory)
{
    (void)user;
    free(memory);
}

/* Fails the first, second ... call that `countdown` governs, until a run gets through. */
static void assert_failed_runs_keep_the_results(const brd_context *context, int *countdown,
                                                brd_status failure)
{
    site s = banded_site(400, 3, 2, 1);
    flip_readings(&s, 2, 0.1);
    s.readings[0] = BRD_UNLABELED;
    brd_denoiser *denoiser = site_denoiser(context, &s);
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, &s);
    int failures = 0;
    for (brd_status status = failure; status != BRD_OK; failures++) {
        *countdown = failures;
        status = brd_denoiser_run(denoiser);
        assert_int_equal(status, *countdown < 0 ? failure : BRD_OK);
        double confidence[400];
        assert_ok(brd_denoiser_confidence(denoiser, confidence, s.n));
        assert_memory_equal(confidence, s.confidence, sizeof confidence);
    }
    assert_true(failures > 5);
    brd_denoiser_free(denoiser);
    site_free(&s);
}

TEST(a_run_without_memory_keeps_the_last_results)
{
    int countdown = -1;
    brd_context *context = context_with_threads(1);
    assert_ok(brd_context_set_allocator(context, allocate_until_zero, release, &countdown));
    assert_failed_runs_keep_the_results(context, &countdown, BRD_ERR_MEMORY);
    brd_context_free(context);
}

TEST(a_cancelled_run_keeps_the_last_results)
{
    int countdown = -1;
    brd_context *context = context_with_threads(1);
    assert_ok(brd_context_set_progress(context, count_down, &countdown));
    assert_failed_runs_keep_the_results(context, &countdown, BRD_ERR_CANCELLED);
    brd_context_free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_call_equals_the_handle_and_may_work_in_place),
        cmocka_unit_test(too_few_voters_change_nothing),
        cmocka_unit_test(classes_mixed_everywhere_change_nothing),
        cmocka_unit_test(random_labels_seldom_pass_for_regions_at_any_size),
        cmocka_unit_test(small_clean_checkerboards_are_left_alone),
        cmocka_unit_test(a_single_class_fills_the_unlabelled_and_ranks_the_rest_by_index),
        cmocka_unit_test(frozen_points_keep_their_label_and_still_vote),
        cmocka_unit_test(muted_points_sway_nobody_and_may_change),
        cmocka_unit_test(suspects_come_likeliest_first_and_are_the_flipped_points),
        cmocka_unit_test(points_beyond_doubt_have_a_place_among_the_suspects),
        cmocka_unit_test(renaming_classes_changes_nothing),
        cmocka_unit_test(points_that_disagree_are_counted_whether_or_not_they_change),
        cmocka_unit_test(
            probabilities_stand_in_for_missing_readings_and_a_row_of_zeros_says_nothing),
        cmocka_unit_test(the_cautious_strength_overrules_no_reading_that_it_is_unsure_about),
        cmocka_unit_test(no_strength_changes_nothing_and_still_finds_the_suspects),
        cmocka_unit_test(bad_settings_are_named),
        cmocka_unit_test(bad_arguments_are_named),
        cmocka_unit_test(a_run_without_memory_keeps_the_last_results),
        cmocka_unit_test(a_cancelled_run_keeps_the_last_results),
    };
    return cmocka_run_group_tests_name("denoiser", tests, NULL, NULL);
}
