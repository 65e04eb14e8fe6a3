/* The reviewer's rules for asking, telling, known truth, settings and the audit's arithmetic. */
#include <stdlib.h>
#include <string.h>

#include "support/reviews.h"

enum { N = 300 };

static review_map small_map(void)
{
    review_map map = review_map_make(N, 2, 3, 1);
    misread_disc(&map, 0.2, 0.5, 0.15, 2);
    return map;
}

TEST(without_answers_the_results_are_the_denoisers)
{
    review_map map = small_map();
    for (size_t i = 0; i < N; i += 7) {
        map.readings[i] = i % 2 == 0 ? BRD_UNLABELED : (map.readings[i] + 1) % 3;
    }
    brd_denoiser *denoiser = review_map_denoiser(NULL, &map);
    brd_reviewer *reviewer = NULL;
    assert_ok(brd_reviewer_create(NULL, denoiser, 5, &reviewer));
    assert_int_equal(brd_denoiser_stop_reason(denoiser), BRD_DENOISER_NOT_RUN);
    assert_ok(brd_denoiser_run(denoiser));
    int32_t labels[2][N];
    double confidence[2][N];
    assert_ok(brd_denoiser_labels(denoiser, labels[0], N));
    assert_ok(brd_denoiser_confidence(denoiser, confidence[0], N));
    brd_denoiser_free(denoiser);
    assert_ok(brd_reviewer_labels(reviewer, labels[1], N));
    assert_ok(brd_reviewer_confidence(reviewer, confidence[1], N));
    assert_memory_equal(labels[0], labels[1], sizeof labels[0]);
    assert_memory_equal(confidence[0], confidence[1], sizeof confidence[0]);
    brd_reviewer_free(reviewer);
    review_map_free(&map);
}

TEST(pending_points_come_first_and_a_skip_costs_nothing)
{
    review_map map = small_map();
    brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 4);
    size_t first[3];
    size_t second[8];
    size_t count = 0;
    assert_ok(brd_reviewer_ask(reviewer, first, 3, &count));
    assert_int_equal(count, 3);
    assert_fails(brd_reviewer_set_seed(reviewer, 1), BRD_ERR_STATE, "seed");
    assert_fails(brd_reviewer_set_candidates(reviewer, NULL, 0), BRD_ERR_STATE, "candidates");
    assert_fails(brd_reviewer_set_budget(reviewer, 2), BRD_ERR_ARGUMENT, "3 such checks");
    assert_ok(brd_reviewer_tell(reviewer, first[1], BRD_UNLABELED));
    assert_fails(brd_reviewer_tell(reviewer, first[1], 0), BRD_ERR_STATE, "not waiting");
    assert_fails(brd_reviewer_tell(reviewer, N, 0), BRD_ERR_STATE, "not waiting");
    assert_ok(brd_reviewer_ask(reviewer, second, 8, &count));
    assert_int_equal(count, 4);
    assert_true(second[0] == first[0] && second[1] == first[2]);
    assert_int_equal(brd_reviewer_pending_count(reviewer), 4);
    for (size_t i = 4; i-- > 0;) {
        assert_int_equal(brd_reviewer_stop_reason(reviewer), BRD_REVIEWER_UNFINISHED);
        assert_ok(brd_reviewer_tell(reviewer, second[i], 70 + (int32_t)i));
    }
    assert_int_equal(brd_reviewer_stop_reason(reviewer), BRD_REVIEWER_BUDGET_SPENT);
    assert_int_equal(answer_review_batch(reviewer, map.truth, 1), 0);
    assert_int_equal(brd_reviewer_answer_count(reviewer), 4);

    size_t points[5];
    int32_t answers[5];
    assert_fails(brd_reviewer_checks(reviewer, points, answers, NULL, 4), BRD_ERR_ARGUMENT, "5 p");
    assert_ok(brd_reviewer_checks(reviewer, points, answers, NULL, 5));
    assert_memory_equal(points, first, sizeof first);
    assert_memory_equal(answers, ((int32_t[]){70, BRD_UNLABELED, 71, 72, 73}), sizeof answers);
    double confidence[4];
    assert_ok(brd_reviewer_suggest(reviewer, second, 4, answers, confidence));
    for (size_t i = 0; i < 4; i++) {
        assert_true(answers[i] == 70 + (int32_t)i && confidence[i] == 1);
    }
    assert_ok(brd_reviewer_set_budget(reviewer, 6));
    assert_int_equal(answer_review_batch(reviewer, map.truth, 9), 2);
    brd_reviewer_free(reviewer);
    review_map_free(&map);
}

TEST(any_size_of_cloud_is_asked_out_and_ends_as_the_truth)
{
    static const size_t SIZES[] = {0, 1, 2, 9, 13, 65};
    for (size_t which = 0; which < 2 * COUNT_OF(SIZES); which++) {
        review_map map = review_map_make(SIZES[which / 2], 1 + 2 * (which % 2), 3, which);
        for (size_t i = 0; i < map.n; i++) {
            map.readings[i] = which % 3 == 0 ? BRD_UNLABELED : 1;
        }
        brd_reviewer *reviewer = review_map_reviewer(NULL, &map, SIZE_MAX);
        assert_ok(brd_reviewer_run(reviewer, answer_from_array, map.truth));
        assert_int_equal(brd_reviewer_stop_reason(reviewer), BRD_REVIEWER_POOL_EXHAUSTED);
        assert_int_equal(brd_reviewer_answer_count(reviewer), map.n);
        assert_int_equal(review_errors(reviewer, &map), 0);
        brd_reviewer_free(reviewer);
        review_map_free(&map);
    }
}

TEST(only_candidates_are_asked_and_frozen_points_keep_their_reading)
{
    review_map map = small_map();
    bool frozen[N];
    bool candidates[N];
    size_t askable = 0;
    for (size_t i = 0; i < N; i++) {
        frozen[i] = i % 3 == 0;
        candidates[i] = i % 5 == 0;
        askable += candidates[i] && !frozen[i];
        map.truth[i] = 9;
    }
    map.readings[3] = BRD_UNLABELED;
    brd_denoiser *denoiser = review_map_denoiser(NULL, &map);
    assert_ok(brd_denoiser_set_frozen(denoiser, frozen, N));
    brd_reviewer *reviewer = NULL;
    assert_ok(brd_reviewer_create(NULL, denoiser, 30, &reviewer));
    assert_fails(brd_reviewer_set_candidates(reviewer, candidates, 5), BRD_ERR_ARGUMENT, "300");
    assert_ok(brd_reviewer_set_candidates(reviewer, candidates, N));
    assert_ok(brd_reviewer_set_audit_size(reviewer, 100));
    assert_ok(brd_reviewer_run(reviewer, answer_from_array, map.truth));
    assert_int_equal(brd_reviewer_audit_answer_count(reviewer), askable - 30);
    int32_t labels[N];
    double confidence[N];
    assert_ok(brd_reviewer_results(reviewer, labels, confidence, N));
    for (size_t i = 0; i < N; i++) {
        /* It is that of the label that stays, against which every answer speaks. */
        assert_true(!frozen[i] || confidence[i] < 0.5);
        brd_check_kind kind = BRD_CHECK_KNOWN;
        assert_int_equal(brd_reviewer_check_kind(reviewer, i, &kind),
                         candidates[i] && !frozen[i] ? BRD_OK : BRD_ERR_STATE);
        assert_int_equal(labels[i], frozen[i] ? map.readings[i] : 9);
    }
    brd_reviewer_free(reviewer);
    brd_denoiser_free(denoiser);
    review_map_free(&map);
}

TEST(no_place_is_asked_twice_while_others_remain)
{
    enum { PLACES = 21 };
    review_map map = small_map();
    for (size_t i = PLACES; i < N; i++) {
        memcpy(map.coords + 2 * i, map.coords + 2 * (i % 3), 2 * sizeof(double));
    }
    for (size_t batch = 1; batch <= 30; batch += 29) {
        brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 30);
        while (answer_review_batch(reviewer, map.truth, batch) > 0) {
        }
        size_t points[30];
        assert_ok(brd_reviewer_checks(reviewer, points, NULL, NULL, 30));
        uint32_t seen = 0;
        for (size_t i = 0; i < PLACES; i++) {
            seen |= 1U << (points[i] < PLACES ? points[i] : points[i] % 3);
        }
        assert_int_equal(seen, (1U << PLACES) - 1);
        brd_reviewer_free(reviewer);
    }
    review_map_free(&map);
}

TEST(known_truth_is_free_corrects_answers_and_goes_in_whole_or_not_at_all)
{
    review_map map = small_map();
    brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 2);
    assert_fails(brd_reviewer_add_checks(reviewer, (size_t[]){4, 5, 4}, (int32_t[]){1, 1, 2}, 3),
                 BRD_ERR_ARGUMENT, "point 4 is given two classes");
    assert_fails(brd_reviewer_add_checks(reviewer, (size_t[]){4, N}, (int32_t[]){1, 1}, 2),
                 BRD_ERR_ARGUMENT, "points[1]");
    assert_int_equal(brd_reviewer_check_count(reviewer), 0);
    assert_ok(brd_reviewer_add_checks(reviewer, (size_t[]){4, 5, 4, 4},
                                      (int32_t[]){7, BRD_UNLABELED, 7, BRD_UNLABELED}, 4));
    assert_int_equal(brd_reviewer_known_count(reviewer), 1);
    assert_ok(brd_reviewer_set_seed(reviewer, 3));

    size_t asked[2];
    size_t count = 0;
    assert_ok(brd_reviewer_ask(reviewer, asked, 2, &count));
    assert_ok(brd_reviewer_tell(reviewer, asked[0], 0));
    assert_ok(brd_reviewer_add_checks(reviewer, asked, (int32_t[]){8, 9}, 2));
    int32_t answers[3];
    brd_check_kind kinds[3];
    assert_ok(brd_reviewer_checks(reviewer, NULL, answers, kinds, 3));
    assert_memory_equal(answers, ((int32_t[]){7, 8, 9}), sizeof answers);
    assert_memory_equal(kinds,
                        ((brd_check_kind[]){BRD_CHECK_KNOWN, BRD_CHECK_CHOSEN, BRD_CHECK_KNOWN}),
                        sizeof kinds);
    assert_int_equal(answer_review_batch(reviewer, map.truth, 5), 1);
    brd_reviewer_free(reviewer);
    review_map_free(&map);
}

TEST(a_class_past_the_limit_is_refused_and_its_point_still_waits)
{
    review_map map = small_map();
    for (size_t i = 0; i < N; i++) {
        map.readings[i] = (int32_t)(i % (BRD_MAX_CLASSES - 1));
    }
    brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 2);
    size_t asked[2];
    size_t count = 0;
    assert_ok(brd_reviewer_ask(reviewer, asked, 2, &count));
    assert_ok(brd_reviewer_tell(reviewer, asked[0], -1));
    assert_fails(brd_reviewer_tell(reviewer, asked[1], -2), BRD_ERR_LIMIT, "-2");
    assert_fails(brd_reviewer_add_checks(reviewer, asked + 1, (int32_t[]){-2}, 1), BRD_ERR_LIMIT,
                 "256");
    assert_ok(brd_reviewer_add_checks(reviewer, asked, (int32_t[]){-2}, 1));
    assert_ok(brd_reviewer_tell(reviewer, asked[1], -2));
    int32_t labels[N];
    assert_ok(brd_reviewer_labels(reviewer, labels, N));
    assert_true(labels[asked[0]] == -2 && labels[asked[1]] == -2);
    brd_reviewer_free(reviewer);
    review_map_free(&map);
}

TEST(a_review_rebuilt_from_its_questions_goes_on_alike)
{
    review_map map = small_map();
    brd_reviewer *first = review_map_reviewer(NULL, &map, 12);
    brd_reviewer *second = review_map_reviewer(NULL, &map, 12);
    size_t points[2][6];
    size_t count = 0;
    assert_ok(brd_reviewer_ask(first, points[0], 6, &count));
    assert_fails(brd_reviewer_add_pending(second, points[0], 6, BRD_CHECK_KNOWN), BRD_ERR_ARGUMENT,
                 "kind");
    assert_fails(brd_reviewer_add_pending(second, points[0], 6, BRD_CHECK_AUDIT), BRD_ERR_ARGUMENT,
                 "room for 0");
    assert_fails(brd_reviewer_add_pending(second, (size_t[]){1, 2, 1}, 3, BRD_CHECK_CHOSEN),
                 BRD_ERR_ARGUMENT, "point 1");
    assert_ok(brd_reviewer_add_pending(second, points[0], 6, BRD_CHECK_CHOSEN));
    for (size_t i = 0; i < 6; i++) { /* new classes, in opposite orders */
        assert_ok(brd_reviewer_tell(first, points[0][i], (int32_t)i));
        assert_ok(brd_reviewer_tell(second, points[0][5 - i], (int32_t)(5 - i)));
    }
    assert_ok(brd_reviewer_ask(first, points[0], 6, &count));
    assert_ok(brd_reviewer_ask(second, points[1], 6, &count));
    assert_memory_equal(points[0], points[1], sizeof points[0]);
    brd_reviewer_free(first);
    brd_reviewer_free(second);
    review_map_free(&map);
}

static brd_status give_up_at_the_third(void *user, size_t point, int32_t *label)
{
    *label = (int32_t)(point % 2);
    return ++*(size_t *)user == 3 ? brd_set_last_error(BRD_ERR_STATE, "out of fuel") : BRD_OK;
}

TEST(a_run_that_its_oracle_ends_keeps_the_answers)
{
    review_map map = small_map();
    brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 5);
    size_t calls = 0;
    assert_fails(brd_reviewer_run(reviewer, give_up_at_the_third, &calls), BRD_ERR_STATE, "fuel");
    assert_int_equal(brd_reviewer_answer_count(reviewer), 2);
    assert_ok(brd_reviewer_run(reviewer, give_up_at_the_third, &calls));
    assert_int_equal(calls, 6);
    brd_reviewer_free(reviewer);
    review_map_free(&map);
}

TEST(names_are_set_replaced_and_removed)
{
    review_map map = small_map();
    brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 0);
    for (int32_t i = 0; i < BRD_MAX_CLASSES; i++) {
        assert_ok(brd_reviewer_set_class_name(reviewer, i * 77 % BRD_MAX_CLASSES, "some"));
    }
    assert_fails(brd_reviewer_set_class_name(reviewer, -1, "x"), BRD_ERR_LIMIT, "256");
    assert_fails(brd_reviewer_set_class_name(reviewer, BRD_UNLABELED, "x"), BRD_ERR_ARGUMENT, "");
    static char long_name[BRD_MAX_CLASS_NAME + 2];
    memset(long_name, 'a', BRD_MAX_CLASS_NAME + 1);
    assert_fails(brd_reviewer_set_class_name(reviewer, 1, long_name), BRD_ERR_LIMIT, "4096");
    assert_ok(brd_reviewer_set_class_name(reviewer, 7, "clay"));
    assert_ok(brd_reviewer_set_class_name(reviewer, 6, NULL));
    assert_ok(brd_reviewer_set_class_name(reviewer, -1, brd_reviewer_class_name(reviewer, 7)));
    assert_string_equal(brd_reviewer_class_name(reviewer, -1), "clay");
    assert_string_equal(brd_reviewer_class_name(reviewer, 7), "clay");
    assert_string_equal(brd_reviewer_class_name(reviewer, 255), "some");
    assert_null(brd_reviewer_class_name(reviewer, 6));
    brd_reviewer_free(reviewer);
    review_map_free(&map);
}

TEST(bad_arguments_are_named)
{
    review_map map = small_map();
    brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 1);
    brd_reviewer *none = reviewer;
    size_t point = N;
    int32_t labels[N];
    assert_fails(brd_reviewer_create(NULL, NULL, 1, &none), BRD_ERR_ARGUMENT, "denoiser");
    assert_null(none);
    assert_fails(brd_reviewer_ask(reviewer, &point, 0, &point), BRD_ERR_ARGUMENT, "capacity");
    assert_fails(brd_reviewer_run(reviewer, NULL, NULL), BRD_ERR_ARGUMENT, "oracle");
    assert_fails(brd_reviewer_labels(reviewer, labels, N - 1), BRD_ERR_ARGUMENT, "300 points");
    assert_fails(brd_reviewer_confidence(reviewer, NULL, N), BRD_ERR_ARGUMENT, "out");
    assert_fails(brd_reviewer_suggest(reviewer, &point, 1, labels, NULL), BRD_ERR_ARGUMENT, "300");
    assert_fails(brd_reviewer_audit_after(reviewer, NULL, NULL, NULL), BRD_ERR_STATE, "no answer");
    assert_fails(brd_reviewer_audit_before(NULL, NULL, NULL, NULL), BRD_ERR_ARGUMENT, "reviewer");
    assert_int_equal(brd_reviewer_point_count(reviewer), N);
    assert_int_equal(brd_reviewer_check_count(NULL) + brd_reviewer_saved_size(NULL), 0);
    brd_reviewer_free(reviewer);
    brd_reviewer_free(NULL);
    review_map_free(&map);
}

TEST(an_audit_of_every_point_is_exact_and_changes_no_label)
{
    review_map map = small_map();
    brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 3);
    assert_ok(brd_reviewer_set_audit_size(reviewer, N));
    assert_int_equal(answer_review_batch(reviewer, map.truth, 50), 3);
    const size_t errors = review_errors(reviewer, &map);
    assert_true(errors > 0);
    assert_ok(brd_reviewer_run(reviewer, answer_from_array, map.truth));
    assert_fails(brd_reviewer_set_audit_size(reviewer, 9), BRD_ERR_ARGUMENT, "297");
    assert_int_equal(review_errors(reviewer, &map), errors);
    double before[3];
    double after[3];
    assert_ok(brd_reviewer_audit_before(reviewer, &before[0], &before[1], &before[2]));
    assert_ok(brd_reviewer_audit_after(reviewer, &after[0], &after[1], &after[2]));
    for (size_t i = 0; i < 3; i++) {
        assert_near(before[i] * N, (double)count_differences(map.readings, map.truth, N), 1e-9);
        assert_near(after[i] * N, (double)errors, 1e-9);
    }
    brd_reviewer_free(reviewer);
    review_map_free(&map);
}

/* Else the labels that the audit measures would depend on its answers. */
TEST(the_audits_answers_do_not_steer_later_questions)
{
    review_map map = small_map();
    size_t asked[2][10];
    for (size_t turn = 0; turn < 2; turn++) {
        brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 0);
        assert_ok(brd_reviewer_set_audit_size(reviewer, 60));
        assert_ok(
            brd_reviewer_run(reviewer, answer_from_array, turn == 0 ? map.truth : map.readings));
        assert_ok(brd_reviewer_set_budget(reviewer, 10));
        size_t count = 0;
        assert_ok(brd_reviewer_ask(reviewer, asked[turn], 10, &count));
        assert_int_equal(count, 10);
        brd_reviewer_free(reviewer);
    }
    assert_memory_equal(asked[0], asked[1], sizeof asked[0]);
    review_map_free(&map);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_answers_the_results_are_the_denoisers),
        cmocka_unit_test(pending_points_come_first_and_a_skip_costs_nothing),
        cmocka_unit_test(any_size_of_cloud_is_asked_out_and_ends_as_the_truth),
        cmocka_unit_test(only_candidates_are_asked_and_frozen_points_keep_their_reading),
        cmocka_unit_test(no_place_is_asked_twice_while_others_remain),
        cmocka_unit_test(known_truth_is_free_corrects_answers_and_goes_in_whole_or_not_at_all),
        cmocka_unit_test(a_class_past_the_limit_is_refused_and_its_point_still_waits),
        cmocka_unit_test(a_review_rebuilt_from_its_questions_goes_on_alike),
        cmocka_unit_test(a_run_that_its_oracle_ends_keeps_the_answers),
        cmocka_unit_test(names_are_set_replaced_and_removed),
        cmocka_unit_test(bad_arguments_are_named),
        cmocka_unit_test(an_audit_of_every_point_is_exact_and_changes_no_label),
        cmocka_unit_test(the_audits_answers_do_not_steer_later_questions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
