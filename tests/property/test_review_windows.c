/* Reviews by windows, against the same review in memory, and changes of mind. */
#include <stdlib.h>
#include <string.h>

#include "support/reviews.h"

enum { N = 2000, BUDGET = 40 };

static review_map patchy_map(void)
{
    review_map map = review_map_make(N, 2, 3, 2);
    misread_disc(&map, 0.16, 0.3, 0.13, 2);
    misread_disc(&map, 0.83, 0.7, 0.13, 0);
    return map;
}

/* The points of a map from `low` to below `high` on the first axis. */
typedef struct strip {
    size_t n;
    size_t points[N];
    brd_review_window *window;
} strip;

static void cut_strip(const review_map *map, double low, double high, strip *out)
{
    review_map part = review_map_make(map->n, 2, 1, 0);
    part.n = 0;
    for (size_t i = 0; i < map->n; i++) {
        if (map->coords[2 * i] >= low && map->coords[2 * i] < high) {
            memcpy(part.coords + 2 * part.n, map->coords + 2 * i, 2 * sizeof(double));
            part.readings[part.n] = map->readings[i];
            out->points[part.n++] = i;
        }
    }
    out->n = part.n;
    brd_denoiser *denoiser = review_map_denoiser(NULL, &part);
    assert_ok(brd_review_window_create(NULL, denoiser, out->points, part.n, &out->window));
    brd_denoiser_free(denoiser);
    review_map_free(&part);
}

static void label_strip(const brd_reviewer *reviewer, const strip *s, int32_t *labels,
                        double *confidence)
{
    static int32_t own[N];
    static double sure[N];
    assert_ok(brd_reviewer_window_results(reviewer, s->window, NULL, s->n, own, sure));
    for (size_t i = 0; i < s->n; i++) {
        labels[s->points[i]] = own[i];
        confidence[s->points[i]] = sure[i];
    }
}

typedef struct results {
    int32_t labels[N];
    double confidence[N];
} results;

TEST(one_window_gives_what_the_map_in_memory_does)
{
    review_map map = patchy_map();
    static strip all;
    static results expected;
    static results found;
    cut_strip(&map, 0, 1, &all);
    brd_reviewer *whole = review_map_reviewer(NULL, &map, BUDGET);
    brd_reviewer *by_windows = NULL;
    assert_ok(brd_reviewer_create_for_map(NULL, N, BUDGET, &by_windows));
    assert_ok(brd_reviewer_run(whole, answer_from_array, map.truth));
    size_t points[BUDGET];
    int32_t answers[BUDGET];
    assert_ok(brd_reviewer_checks(whole, points, answers, NULL, BUDGET));
    assert_ok(brd_reviewer_add_checks(by_windows, points, answers, BUDGET));
    assert_ok(brd_reviewer_add_window(by_windows, all.window, NULL, 0));
    assert_ok(brd_reviewer_results(whole, expected.labels, expected.confidence, N));
    label_strip(by_windows, &all, found.labels, found.confidence);
    assert_memory_equal(&found, &expected, sizeof found);
    brd_reviewer_free(whole);
    brd_reviewer_free(by_windows);
    brd_review_window_free(all.window);
    review_map_free(&map);
}

/* The strips have other classes: the middle one reads only class 1. */
TEST(one_budget_mends_all_windows_in_whatever_order_they_come)
{
    static const double EDGES[] = {0, 0.4, 0.6, 1};
    review_map map = patchy_map();
    static strip strips[3];
    static results found[2];
    for (size_t i = 0; i < 3; i++) {
        cut_strip(&map, EDGES[i], EDGES[i + 1], &strips[i]);
    }
    for (size_t turn = 0; turn < 2; turn++) {
        brd_reviewer *reviewer = NULL;
        assert_ok(brd_reviewer_create_for_map(NULL, N, BUDGET, &reviewer));
        for (size_t i = 0; i < 3; i++) {
            assert_ok(brd_reviewer_add_window(reviewer, strips[(i + turn) % 3].window, NULL, 0));
        }
        assert_ok(brd_reviewer_run(reviewer, answer_from_array, map.truth));
        assert_int_equal(brd_reviewer_answer_count(reviewer), BUDGET);
        for (size_t i = 0; i < 3; i++) {
            label_strip(reviewer, &strips[i], found[turn].labels, found[turn].confidence);
        }
        brd_reviewer_free(reviewer);
    }
    assert_memory_equal(&found[0], &found[1], sizeof found[0]);
    assert_in_range(count_differences(found[0].labels, map.truth, N), 0,
                    count_differences(map.readings, map.truth, N) / 5);
    for (size_t i = 0; i < 3; i++) {
        brd_review_window_free(strips[i].window);
    }
    review_map_free(&map);
}

enum { ROWS = 90, COLUMNS = 250, CELLS = ROWS * COLUMNS };

/* Bands with specks, a wrong patch, and a class that only the first columns have. */
static void draw_grid(int32_t *readings, int32_t *truth)
{
    rng random = {1};
    for (size_t cell = 0; cell < CELLS; cell++) {
        const size_t row = cell / COLUMNS;
        const size_t column = cell % COLUMNS;
        truth[cell] = column < 9 ? -4 : (int32_t)((column + row / 2) / 40 % 3);
        const bool in_patch = hypot((double)row - 40, (double)column - 125) < 20;
        readings[cell] = in_patch ? 3 : truth[cell];
        readings[cell] = rng_unit(&random) < 0.1 ? (int32_t)rng_below(&random, 3) : readings[cell];
    }
}

/* The columns from `first` to below `end`, with the model's halo. Without a model, the map. */
static brd_denoiser *cut_columns(const int32_t *readings, const brd_noise_model *model,
                                 size_t first, size_t end, size_t *points, size_t *n)
{
    static int32_t part[CELLS];
    static bool halo[CELLS];
    const size_t margin = brd_noise_model_halo(model);
    const size_t left = first > margin ? first - margin : 0;
    const size_t width = (end + margin < COLUMNS ? end + margin : COLUMNS) - left;
    *n = ROWS * width;
    for (size_t i = 0; i < *n; i++) {
        points[i] = i / width * COLUMNS + left + i % width;
        part[i] = readings[points[i]];
        halo[i] = left + i % width < first || left + i % width >= end;
    }
    brd_cloud *grid = NULL;
    brd_denoiser *denoiser = NULL;
    assert_ok(brd_cloud_create_grid(NULL, ROWS, width, 0.3, 0.3, &grid));
    assert_ok(brd_denoiser_create(NULL, grid, part, *n, &denoiser));
    brd_cloud_free(grid);
    assert_ok(brd_denoiser_set_halo(denoiser, halo, *n));
    assert_ok(brd_denoiser_set_origin(denoiser, 0, left));
    assert_ok(brd_denoiser_set_model(denoiser, model));
    return denoiser;
}

typedef struct grid_results {
    size_t asked[BUDGET];
    int32_t labels[CELLS];
    double confidence[CELLS];
} grid_results;

static void review_grid(const int32_t *readings, int32_t *truth, const brd_noise_model *model,
                        size_t width, grid_results *out)
{
    static size_t points[CELLS];
    static int32_t labels[CELLS];
    static double confidence[CELLS];
    brd_reviewer *reviewer = NULL;
    assert_ok(brd_reviewer_create_for_map(NULL, CELLS, BUDGET, &reviewer));
    for (size_t pass = 0; pass < 2; pass++) {
        for (size_t first = 0; first < COLUMNS; first += width) {
            size_t n = 0;
            brd_denoiser *denoiser = cut_columns(readings, model, first, first + width, points, &n);
            brd_review_window *window = NULL;
            assert_ok(brd_review_window_create(NULL, denoiser, points, n, &window));
            brd_denoiser_free(denoiser);
            assert_ok(pass == 0 ? brd_reviewer_add_window(reviewer, window, NULL, 0)
                                : brd_reviewer_window_results(reviewer, window, NULL, n, labels,
                                                              confidence));
            brd_review_window_free(window);
            for (size_t i = 0; pass == 1 && i < n; i++) {
                if (points[i] % COLUMNS - first < width) {
                    out->labels[points[i]] = labels[i];
                    out->confidence[points[i]] = confidence[i];
                } else {
                    assert_int_equal(labels[i], readings[points[i]]);
                }
            }
        }
        assert_ok(brd_reviewer_run(reviewer, answer_from_array, truth));
    }
    assert_ok(brd_reviewer_checks(reviewer, out->asked, NULL, NULL, BUDGET));
    brd_reviewer_free(reviewer);
}

TEST(no_question_or_label_of_a_grid_depends_on_its_windows)
{
    static int32_t readings[CELLS];
    static int32_t truth[CELLS];
    static size_t points[CELLS];
    static grid_results found[2];
    draw_grid(readings, truth);
    size_t n = 0;
    brd_denoiser *whole = cut_columns(readings, NULL, 0, COLUMNS, points, &n);
    brd_noise_model *model = NULL;
    assert_ok(brd_noise_model_create(NULL, CELLS, &model));
    assert_ok(brd_noise_model_add(model, whole));
    assert_ok(brd_noise_model_fit(model));
    review_grid(readings, truth, model, COLUMNS, &found[0]);
    review_grid(readings, truth, model, 67, &found[1]);
    assert_memory_equal(&found[0], &found[1], sizeof found[0]);
    const size_t wrong = count_differences(readings, truth, CELLS);
    assert_in_range(count_differences(found[0].labels, truth, CELLS), 0, wrong / 4);

    brd_reviewer *in_memory = NULL;
    assert_ok(brd_denoiser_set_model(whole, model));
    assert_ok(brd_reviewer_create(NULL, whole, BUDGET, &in_memory));
    assert_ok(brd_reviewer_run(in_memory, answer_from_array, truth));
    assert_ok(brd_reviewer_results(in_memory, found[1].labels, found[1].confidence, CELLS));
    assert_memory_equal(&found[0], &found[1], sizeof found[0]);
    brd_reviewer_free(in_memory);
    brd_denoiser_free(whole);
    brd_noise_model_free(model);
}

TEST(a_check_outside_the_windows_must_be_located_and_adds_no_candidate)
{
    review_map map = patchy_map();
    static strip left;
    static strip right;
    static bool candidates[N] = {true, true};
    cut_strip(&map, 0, 0.5, &left);
    cut_strip(&map, 0.5, 1, &right);
    brd_reviewer *reviewer = NULL;
    assert_ok(brd_reviewer_create_for_map(NULL, N, 5, &reviewer));
    assert_int_equal(brd_reviewer_stop_reason(reviewer), BRD_REVIEWER_POOL_EXHAUSTED);
    assert_ok(brd_reviewer_add_window(reviewer, left.window, candidates, left.n));
    assert_ok(brd_reviewer_add_checks(reviewer, right.points, (int32_t[]){9, 8}, 2));
    size_t point = 0;
    size_t count = 0;
    int32_t label = 0;
    assert_true(brd_reviewer_unlocated_check(reviewer, &point));
    assert_int_equal(point, right.points[0]);
    assert_fails(brd_reviewer_ask(reviewer, &point, 1, &count), BRD_ERR_STATE, "no window");
    assert_ok(brd_reviewer_locate_checks(reviewer, right.window));
    assert_ok(brd_reviewer_withdraw(reviewer, right.points[0]));
    assert_false(brd_reviewer_unlocated_check(reviewer, &point));
    assert_ok(brd_reviewer_window_results(reviewer, right.window, (size_t[]){1}, 1, &label, NULL));
    assert_int_equal(label, 8);
    assert_ok(brd_reviewer_ask(reviewer, &point, 1, &count));
    int32_t suggested = 0;
    const size_t index = point == left.points[1];
    assert_ok(brd_reviewer_suggest(reviewer, &point, 1, &suggested, NULL));
    assert_ok(brd_reviewer_window_results(reviewer, left.window, &index, 1, &label, NULL));
    assert_int_equal(suggested, label);
    assert_ok(brd_reviewer_run(reviewer, answer_from_array, map.truth));
    assert_int_equal(brd_reviewer_answer_count(reviewer), 2);
    brd_reviewer_free(reviewer);
    brd_review_window_free(left.window);
    brd_review_window_free(right.window);
    review_map_free(&map);
}

TEST(calls_that_need_another_kind_of_map_are_refused)
{
    review_map map = review_map_make(30, 2, 2, 1);
    review_map solid = review_map_make(30, 3, 2, 1);
    static strip all;
    cut_strip(&map, 0, 1, &all);
    brd_reviewer *reviewer = NULL;
    assert_ok(brd_reviewer_create_for_map(NULL, 29, 5, &reviewer));
    assert_fails(brd_reviewer_add_window(reviewer, all.window, NULL, 0), BRD_ERR_ARGUMENT,
                 "point 29");
    int32_t labels[30];
    uint8_t bytes[512];
    assert_fails(brd_reviewer_labels(reviewer, labels, 29), BRD_ERR_STATE, "by windows");
    assert_fails(brd_reviewer_set_candidates(reviewer, NULL, 0), BRD_ERR_STATE, "by windows");
    assert_fails(brd_reviewer_set_audit_size(reviewer, 1), BRD_ERR_STATE, "by windows");
    assert_fails(brd_reviewer_audit_after(reviewer, NULL, NULL, NULL), BRD_ERR_STATE, "by windows");
    assert_fails(brd_reviewer_save(reviewer, bytes, sizeof bytes), BRD_ERR_STATE, "by windows");
    assert_fails(brd_reviewer_suggest(reviewer, all.points, 1, labels, NULL), BRD_ERR_STATE,
                 "its window");
    brd_reviewer_free(reviewer);
    reviewer = review_map_reviewer(NULL, &solid, 5);
    assert_fails(brd_reviewer_add_window(reviewer, all.window, NULL, 0), BRD_ERR_STATE, "whole");
    assert_fails(brd_reviewer_window_results(reviewer, all.window, NULL, 30, labels, NULL),
                 BRD_ERR_ARGUMENT, "2 dimensions");
    brd_reviewer_free(reviewer);
    reviewer = review_map_reviewer(NULL, &map, 5);
    assert_fails(brd_reviewer_window_results(reviewer, all.window, NULL, 29, labels, NULL),
                 BRD_ERR_ARGUMENT, "30 points");
    brd_reviewer_free(reviewer);
    brd_review_window_free(all.window);
    review_map_free(&map);
    review_map_free(&solid);
}

TEST(a_withdrawn_answer_leaves_no_trace_whether_or_not_the_fit_is_kept)
{
    review_map map = patchy_map();
    static results before;
    static results now;
    brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 12);
    assert_int_equal(answer_review_batch(reviewer, map.truth, 10), 10);
    assert_ok(brd_reviewer_results(reviewer, before.labels, before.confidence, N));
    size_t asked[2][2];
    for (size_t keeps = 0; keeps < 2; keeps++) {
        size_t count = 0;
        assert_ok(brd_reviewer_ask(reviewer, asked[keeps], 2, &count));
        assert_ok(brd_reviewer_tell(reviewer, asked[keeps][0], 77));
        assert_ok(brd_reviewer_results(reviewer, now.labels, now.confidence, N));
        assert_memory_not_equal(now.confidence, before.confidence, sizeof now.confidence);
        assert_ok(brd_reviewer_keep_fit(reviewer));
        assert_ok(brd_reviewer_withdraw(reviewer, asked[keeps][0]));
        assert_fails(brd_reviewer_withdraw(reviewer, asked[keeps][0]), BRD_ERR_STATE, "neither");
        assert_int_equal(brd_reviewer_pending_count(reviewer), 1);
        assert_ok(brd_reviewer_withdraw(reviewer, asked[keeps][1]));
        assert_int_equal(brd_reviewer_answer_count(reviewer), 10);
        if (keeps == 0) {
            assert_ok(brd_reviewer_keep_fit(reviewer));
        }
        assert_ok(brd_reviewer_results(reviewer, now.labels, now.confidence, N));
        assert_memory_equal(&now, &before, sizeof now);
    }
    assert_memory_equal(asked[0], asked[1], sizeof asked[0]);
    brd_reviewer_free(reviewer);
    review_map_free(&map);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_window_gives_what_the_map_in_memory_does),
        cmocka_unit_test(one_budget_mends_all_windows_in_whatever_order_they_come),
        cmocka_unit_test(no_question_or_label_of_a_grid_depends_on_its_windows),
        cmocka_unit_test(a_check_outside_the_windows_must_be_located_and_adds_no_candidate),
        cmocka_unit_test(calls_that_need_another_kind_of_map_are_refused),
        cmocka_unit_test(a_withdrawn_answer_leaves_no_trace_whether_or_not_the_fit_is_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
