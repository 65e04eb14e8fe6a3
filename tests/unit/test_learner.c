/* The rules of asking and telling, for every strategy, kernel and intercept. */
#include "support/lessons.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void label_all(lesson *l, int32_t label)
{
    for (size_t point = 0; point < l->n; point++) {
        l->labels[point] = label;
    }
}

static size_t ask(brd_learner *learner, size_t *points, size_t capacity)
{
    size_t count = SIZE_MAX;
    assert_ok(brd_learner_ask(learner, points, capacity, &count));
    return count;
}

TEST(one_class_gives_a_model_of_that_class_and_says_so)
{
    lesson l = lesson_create(500, 2, 0, 1);
    for (unsigned variant = 0; variant < LEARNER_VARIANTS; variant++) {
        for (int32_t label = -1; label <= 1; label += 2) {
            label_all(&l, label);
            brd_learner *learner = lesson_learner(NULL, &l, 30, variant);
            assert_ok(brd_learner_run(learner, lesson_oracle, &l));
            assert_int_equal(brd_learner_stop_reason(learner), BRD_LEARNER_ONE_CLASS);
            const bool through_origin = (variant & ~(unsigned)WITH_PAPER) == WITHOUT_INTERCEPT;
            assert_near(lesson_error(&l, learner), through_origin ? 0.5 : 0,
                        through_origin ? 0.1 : 0);
            brd_learner_free(learner);
        }
    }
    lesson_free(&l);
}

TEST(a_lost_position_fix_does_not_flatten_the_cloud)
{
    const int32_t stray_answers[] = {-1, 1, BRD_UNLABELED};
    for (uint64_t seed = 0; seed < 24; seed++) {
        lesson l = lesson_create(3000, 2, 0.2, seed);
        for (size_t value = 2; value < 2 * l.n; value++) {
            l.coords[value] = 50 * l.coords[value] + (value % 2 ? 5e6 : 5e5);
        }
        l.coords[0] = l.coords[1] = seed % 2 ? 0 : -1e150;
        l.labels[0] = stray_answers[seed % 3];
        brd_learner *learner = lesson_learner(NULL, &l, 60, 0);
        assert_ok(brd_learner_run(learner, lesson_oracle, &l));
        assert_near(lesson_error(&l, learner), 0, 0.005);
        brd_learner_free(learner);
        lesson_free(&l);
    }
}

/* Point i lies at place i % places, with either sign where a coordinate is 0. */
static lesson repeated_readings(size_t places, size_t repeats, uint64_t seed)
{
    lesson l = lesson_create(places * repeats, 2, 0.2, seed);
    l.coords[0] = 0;
    for (size_t point = places; point < l.n; point++) {
        l.coords[2 * point] = point % places == 0 ? -0.0 : l.coords[2 * (point % places)];
        l.coords[2 * point + 1] = l.coords[2 * (point % places) + 1];
        l.labels[point] = l.labels[point % places];
    }
    return l;
}

TEST(the_tuned_strategy_asks_about_every_place_before_any_twice)
{
    enum { PLACES = 40, BUDGET = 50 };
    static const size_t batches[] = {1, 7, BUDGET};
    for (unsigned variant = 0; variant < LEARNER_VARIANTS; variant += 2) {
        for (size_t size = 0; size < COUNT_OF(batches); size++) {
            lesson l = repeated_readings(PLACES, 12, size);
            brd_learner *learner = lesson_learner(NULL, &l, BUDGET, variant);
            bool asked[PLACES] = {false};
            size_t points[BUDGET];
            for (size_t told = 0; told < BUDGET;) {
                const size_t count = ask(learner, points, batches[size]);
                assert_true(count > 0);
                for (size_t i = 0; i < count; i++, told++) {
                    assert_int_equal(asked[points[i] % PLACES], told >= PLACES);
                    asked[points[i] % PLACES] = true;
                    assert_ok(brd_learner_tell(learner, points[i], l.labels[points[i]]));
                }
            }
            brd_learner_free(learner);
            lesson_free(&l);
        }
    }
}

TEST(a_skipped_point_leaves_its_place_to_be_asked_about)
{
    enum { PLACES = 40 };
    lesson l = repeated_readings(PLACES, 3, 1);
    /* Two of each place's three points answer, so a budget of PLACES could be spent on half. */
    for (size_t place = 0; place < PLACES; place++) {
        l.labels[place + place % 3 * PLACES] = BRD_UNLABELED;
    }
    brd_learner *learner = lesson_learner(NULL, &l, PLACES, 0);
    assert_ok(brd_learner_run(learner, lesson_oracle, &l));
    size_t points[3 * PLACES];
    size_t answers[PLACES] = {0};
    const size_t count = brd_learner_query_count(learner);
    assert_true(count > PLACES);
    assert_ok(brd_learner_queries(learner, points, NULL, count));
    for (size_t i = 0; i < count; i++) {
        answers[points[i] % PLACES] += l.labels[points[i]] != BRD_UNLABELED;
    }
    for (size_t place = 0; place < PLACES; place++) {
        assert_int_equal(answers[place], 1);
    }
    brd_learner_free(learner);
    lesson_free(&l);
}

static brd_status explain_failure(void *message, size_t point, int32_t *label)
{
    (void)point;
    *label = BRD_UNLABELED;
    return message != NULL ? brd_set_last_error(BRD_ERR_STATE, message) : BRD_ERR_STATE;
}

TEST(an_oracles_own_message_is_kept_and_an_older_one_is_not)
{
    lesson l = lesson_create(50, 2, 0, 1);
    brd_learner *learner = lesson_learner(NULL, &l, 5, 0);
    assert_fails(brd_learner_run(learner, explain_failure, "radio down"), BRD_ERR_STATE,
                 ": radio down");
    assert_fails(brd_learner_run(learner, explain_failure, NULL), BRD_ERR_STATE,
                 "the oracle returned");
    assert_null(strstr(brd_last_error(), "radio"));
    brd_learner_free(learner);
    lesson_free(&l);
}

TEST(cancelling_answers_give_no_nan_and_it_asks_on)
{
    double coords[] = {1, 0, -1, 0, 0, 1, 0, -1};
    int32_t labels[] = {1, 1, 1, 1};
    const lesson l = {4, 2, coords, labels, 0};
    for (unsigned variant = 0; variant < LEARNER_VARIANTS; variant++) {
        size_t cancelled = 0;
        for (uint64_t seed = 0; seed < 24; seed++) {
            brd_learner *learner = lesson_learner(NULL, &l, 4, variant);
            assert_ok(brd_learner_set_seed(learner, seed));
            size_t points[4];
            lesson_teach(&l, learner, 2);
            assert_true(lesson_error(&l, learner) <= 0.5);
            lesson_teach(&l, learner, 4);
            assert_true(lesson_error(&l, learner) <= 0.5);
            assert_ok(brd_learner_queries(learner, points, NULL, 4));
            cancelled += points[0] / 2 == points[1] / 2;
            brd_learner_free(learner);
        }
        /* The others go for the band, at right angles to the first answer, and cancel later. */
        assert_true(cancelled > 0 || (variant & WITHOUT_INTERCEPT) != 0);
    }
}

TEST(a_batch_that_cancels_gives_a_finite_model)
{
    double coords[] = {1, 0, -1, 0};
    int32_t labels[] = {1, 1};
    const lesson l = {2, 2, coords, labels, 0};
    for (unsigned paper = 0; paper <= WITH_PAPER; paper++) {
        brd_learner *learner = lesson_learner(NULL, &l, 30, paper | WITHOUT_INTERCEPT);
        lesson_teach(&l, learner, 2);
        assert_near(lesson_error(&l, learner), 0.5, 0);
        brd_learner_free(learner);
    }
}

static void read_normal(const brd_learner *learner, double normal[2])
{
    brd_model *model = NULL;
    assert_ok(brd_learner_model(learner, &model));
    assert_ok(brd_model_weights(model, normal, 2));
    brd_model_free(model);
}

/* Answers a whole stage with +1 and -1 in turn at each of the places that the points repeat.
 * Returns whether the answers cancel. */
static bool answer_stage_in_turn(brd_learner *learner, size_t places)
{
    size_t points[8];
    size_t count = 0;
    unsigned odd = 0;
    assert_ok(brd_learner_ask(learner, points, COUNT_OF(points), &count));
    for (size_t i = 0; i < count; i++) {
        const unsigned place = 1U << points[i] % places;
        odd ^= place;
        assert_ok(brd_learner_tell(learner, points[i], (odd & place) != 0 ? 1 : -1));
    }
    return odd == 0;
}

TEST(a_stage_of_the_paper_whose_optimum_is_zero_keeps_the_boundary)
{
    /* Both may lie outside the band, and then the solver does not stay where it starts. */
    static const double PLACES[][2] = {{1, 0}, {0.3, 1}};
    lesson l = lesson_create(60, 2, 0, 1);
    for (size_t i = 0; i < 2 * l.n; i++) {
        l.coords[i] = PLACES[i / 2 % COUNT_OF(PLACES)][i % 2];
    }
    size_t cases = 0;
    for (uint64_t seed = 0; seed < 60; seed++) {
        /* This budget gives stages 0 and 1 two answers and four. */
        brd_learner *learner = lesson_learner(NULL, &l, 33, WITH_PAPER | WITHOUT_INTERCEPT);
        assert_ok(brd_learner_set_seed(learner, seed));
        double before[2];
        double after[2];
        (void)answer_stage_in_turn(learner, COUNT_OF(PLACES));
        read_normal(learner, before);
        if (answer_stage_in_turn(learner, COUNT_OF(PLACES))) {
            read_normal(learner, after);
            assert_memory_equal(after, before, sizeof after);
            cases++;
        }
        brd_learner_free(learner);
    }
    assert_true(cases >= 5);
    lesson_free(&l);
}

TEST(the_order_of_a_batchs_answers_changes_nothing)
{
    lesson l = lesson_create(800, 2, 0.3, 2);
    for (unsigned variant = 0; variant < LEARNER_VARIANTS; variant++) {
        brd_learner *learners[2];
        for (size_t reverse = 0; reverse < 2; reverse++) {
            learners[reverse] = lesson_learner(NULL, &l, 70, variant);
            size_t points[5];
            size_t count = ask(learners[reverse], points, 5);
            assert_int_equal(count, 5);
            for (; count > 0; count = ask(learners[reverse], points, 5)) {
                for (size_t i = 0; i < count; i++) {
                    const size_t point = points[reverse == 1 ? count - 1 - i : i];
                    assert_ok(brd_learner_tell(learners[reverse], point, l.labels[point]));
                }
            }
        }
        assert_same_learning(learners[0], learners[1]);
        brd_learner_free(learners[0]);
        brd_learner_free(learners[1]);
    }
    lesson_free(&l);
}

TEST(pending_points_come_first_and_none_is_asked_twice)
{
    lesson l = lesson_create(900, 3, 0, 3);
    for (unsigned variant = 0; variant < LEARNER_VARIANTS; variant += 2) {
        brd_learner *learner = lesson_learner(NULL, &l, 500, variant);
        size_t first[100];
        size_t second[600];
        assert_int_equal(ask(learner, first, 100), 100);
        for (size_t i = 2; i < 100; i++) {
            assert_ok(brd_learner_tell(learner, first[i], l.labels[first[i]]));
        }
        assert_int_equal(brd_learner_pending_count(learner), 2);
        assert_int_equal(ask(learner, second, 2), 2);
        assert_int_equal(brd_learner_pending_count(learner), 2);
        assert_int_equal(ask(learner, second, 600), 402);
        assert_memory_equal(first, second, 2 * sizeof *first);
        assert_ok(brd_learner_queries(learner, second + 402, NULL, 98));
        assert_memory_equal(first + 2, second + 402, 98 * sizeof *first);
        bool seen[900] = {false};
        for (size_t i = 0; i < 500; i++) {
            assert_false(seen[second[i]]);
            seen[second[i]] = true;
        }
        assert_int_equal(ask(learner, second, 1), 1);
        assert_int_equal(second[0], first[0]);
        brd_learner_free(learner);
    }
    lesson_free(&l);
}

TEST(a_grid_is_asked_like_its_cells_as_points)
{
    enum { ROWS = 20, COLUMNS = 30, CELLS = ROWS * COLUMNS, BUDGET = 15 };
    lesson l = lesson_create(CELLS, 2, 0, 1);
    for (size_t row = 0, cell = 0; row < ROWS; row++) {
        for (size_t column = 0; column < COLUMNS; column++, cell++) {
            l.coords[2 * cell] = 2.0 * (double)column;
            l.coords[2 * cell + 1] = 3.0 * (double)row;
            l.labels[cell] = column > row ? 1 : -1;
        }
    }
    brd_cloud *grid = NULL;
    assert_ok(brd_cloud_create_grid(NULL, ROWS, COLUMNS, 3, 2, &grid));
    brd_learner *learners[2] = {lesson_learner(NULL, &l, BUDGET, 0)};
    assert_ok(brd_learner_create(NULL, grid, BUDGET, &learners[1]));
    assert_ok(brd_learner_set_seed(learners[1], brd_learner_seed(learners[0])));
    brd_cloud_free(grid);
    size_t points[2][BUDGET];
    for (size_t i = 0; i < 2; i++) {
        assert_ok(brd_learner_run(learners[i], lesson_oracle, &l));
        assert_ok(brd_learner_queries(learners[i], points[i], NULL, BUDGET));
        brd_learner_free(learners[i]);
    }
    assert_memory_equal(points[0], points[1], sizeof points[0]);
    lesson_free(&l);
}

TEST(a_small_pool_is_asked_once_and_gives_a_model)
{
    double coords[] = {-2, -1, 1, 2, 3};
    int32_t labels[] = {-1, -1, 1, 1, 1};
    for (unsigned variant = 0; variant < LEARNER_VARIANTS; variant++) {
        lesson l = {5, 1, coords, labels, 0};
        brd_learner *learner = lesson_learner(NULL, &l, 30, variant);
        assert_ok(brd_learner_run(learner, lesson_oracle, &l));
        assert_int_equal(l.calls, 5);
        assert_int_equal(brd_learner_stop_reason(learner), BRD_LEARNER_POOL_EXHAUSTED);
        assert_near(lesson_error(&l, learner), 0, (variant & WITH_PAPER) != 0 ? 0.41 : 0);
        brd_learner_free(learner);
    }
}

TEST(a_silent_point_is_replaced_and_costs_no_budget)
{
    lesson l = lesson_create(300, 2, 0, 4);
    for (unsigned variant = 0; variant < LEARNER_VARIANTS; variant++) {
        brd_learner *learner = lesson_learner(NULL, &l, 12, variant);
        size_t points[13];
        int32_t labels[13];
        assert_int_equal(ask(learner, points, 1), 1);
        const size_t silent = points[0];
        assert_ok(brd_learner_tell(learner, silent, BRD_UNLABELED));
        assert_ok(brd_learner_run(learner, lesson_oracle, &l));
        assert_int_equal(brd_learner_answer_count(learner), 12);
        assert_ok(brd_learner_queries(learner, points, labels, 13));
        assert_int_equal(labels[0], BRD_UNLABELED);
        for (size_t i = 1; i < 13; i++) {
            assert_int_not_equal(points[i], silent);
            assert_int_equal(labels[i], l.labels[points[i]]);
        }
        brd_learner_free(learner);
    }
    lesson_free(&l);
}

TEST(it_ends_when_no_point_or_hardly_any_answers)
{
    lesson l = lesson_create(3000, 2, 0, 5);
    for (size_t speakers = 0; speakers <= 10; speakers += 10) {
        label_all(&l, BRD_UNLABELED);
        for (size_t point = 0; point < speakers; point++) {
            l.labels[point] = l.coords[2 * point] > 0 ? 1 : -1;
        }
        for (unsigned variant = 0; variant < LEARNER_VARIANTS; variant++) {
            brd_learner *learner = lesson_learner(NULL, &l, 30, variant);
            l.calls = 0;
            assert_ok(brd_learner_run(learner, lesson_oracle, &l));
            assert_int_equal(l.calls, l.n);
            assert_int_equal(brd_learner_answer_count(learner), speakers);
            assert_int_equal(brd_learner_stop_reason(learner), BRD_LEARNER_POOL_EXHAUSTED);
            brd_learner_free(learner);
        }
    }
    lesson_free(&l);
}

TEST(the_answers_used_equal_the_count_reported_and_the_budget)
{
    const size_t budgets[] = {0, 1, 2, 5, 12, 30};
    lesson l = lesson_create(400, 2, 0.5, 6);
    for (unsigned variant = 0; variant < LEARNER_VARIANTS; variant++) {
        for (size_t i = 0; i < COUNT_OF(budgets); i++) {
            brd_learner *learner = lesson_learner(NULL, &l, budgets[i], variant);
            l.calls = 0;
            assert_ok(brd_learner_run(learner, lesson_oracle, &l));
            assert_int_equal(l.calls, budgets[i]);
            assert_int_equal(brd_learner_answer_count(learner), budgets[i]);
            assert_int_equal(brd_learner_budget(learner), budgets[i]);
            if (budgets[i] == 0 || budgets[i] == 30) {
                assert_int_equal(brd_learner_stop_reason(learner), BRD_LEARNER_BUDGET_SPENT);
            }
            size_t point = 0;
            assert_int_equal(ask(learner, &point, 1), 0);
            brd_learner_free(learner);
        }
    }
    lesson_free(&l);
}

TEST(an_empty_cloud_is_finished_at_once)
{
    lesson l = lesson_create(0, 2, 0, 0);
    for (unsigned variant = 0; variant < LEARNER_VARIANTS; variant++) {
        brd_learner *learner = lesson_learner(NULL, &l, 5, variant);
        size_t point = 0;
        brd_model *model = NULL;
        assert_int_equal(ask(learner, &point, 1), 0);
        assert_int_equal(brd_learner_stop_reason(learner), BRD_LEARNER_POOL_EXHAUSTED);
        assert_fails(brd_learner_model(learner, &model), BRD_ERR_STATE, "first answer");
        brd_learner_free(learner);
    }
    lesson_free(&l);
}

TEST(a_model_after_any_answer_does_not_disturb_the_queries)
{
    lesson l = lesson_create(300, 2, 0.2, 7);
    for (unsigned variant = 0; variant < LEARNER_VARIANTS; variant++) {
        brd_learner *watched = lesson_learner(NULL, &l, 20, variant);
        brd_learner *plain = lesson_learner(NULL, &l, 20, variant);
        for (size_t answers = 1; answers <= 20; answers++) {
            lesson_teach(&l, watched, answers);
            (void)lesson_error(&l, watched);
        }
        assert_ok(brd_learner_run(plain, lesson_oracle, &l));
        assert_same_learning(watched, plain);
        brd_learner_free(watched);
        brd_learner_free(plain);
    }
    lesson_free(&l);
}

static brd_status tiring_oracle(void *user, size_t point, int32_t *label)
{
    const lesson *l = user;
    return l->calls == 7 ? BRD_ERR_CANCELLED : lesson_oracle(user, point, label);
}

TEST(an_oracles_failure_ends_the_run_and_keeps_the_answers)
{
    lesson l = lesson_create(300, 2, 0, 8);
    brd_learner *learner = lesson_learner(NULL, &l, 20, 0);
    brd_learner *plain = lesson_learner(NULL, &l, 20, 0);
    assert_fails(brd_learner_run(learner, tiring_oracle, &l), BRD_ERR_CANCELLED, "oracle");
    assert_int_equal(brd_learner_answer_count(learner), 7);
    assert_int_equal(brd_learner_stop_reason(learner), BRD_LEARNER_UNFINISHED);
    assert_ok(brd_learner_run(learner, lesson_oracle, &l));
    assert_ok(brd_learner_run(plain, lesson_oracle, &l));
    assert_same_learning(learner, plain);
    brd_learner_free(learner);
    brd_learner_free(plain);
    lesson_free(&l);
}

TEST(wrong_answers_are_refused_and_the_point_stays_pending)
{
    lesson l = lesson_create(50, 2, 0, 9);
    brd_learner *learner = lesson_learner(NULL, &l, 5, 0);
    assert_ok(brd_learner_set_classes(learner, 6, 2));
    assert_fails(brd_learner_tell(learner, 0, 6), BRD_ERR_STATE, "point 0");
    size_t points[2];
    size_t count = 0;
    assert_int_equal(ask(learner, points, 2), 2);
    assert_fails(brd_learner_tell(learner, points[1], 1), BRD_ERR_ARGUMENT, "6 and 2");
    assert_fails(brd_learner_tell(learner, 50, 6), BRD_ERR_STATE, "point 50");
    assert_ok(brd_learner_tell(learner, points[1], 6));
    assert_fails(brd_learner_tell(learner, points[1], 6), BRD_ERR_STATE, "not waiting");
    assert_fails(brd_learner_ask(learner, points, 0, &count), BRD_ERR_ARGUMENT, "capacity");
    assert_fails(brd_learner_queries(learner, points, NULL, 2), BRD_ERR_ARGUMENT, "count is 2");
    assert_fails(brd_learner_set_seed(learner, 1), BRD_ERR_STATE, "seed");
    assert_fails(brd_learner_set_intercept(learner, false), BRD_ERR_STATE, "intercept");
    brd_learner_free(learner);
    lesson_free(&l);
}

TEST(settings_are_checked_at_once_and_can_be_read_back)
{
    lesson l = lesson_create(BRD_MAX_KERNEL_LABELS + 1, 1, 0, 10);
    brd_learner *learner = lesson_learner(NULL, &l, BRD_MAX_KERNEL_LABELS + 1, 0);
    assert_fails(brd_learner_set_gaussian_kernel(learner, 1), BRD_ERR_LIMIT, "4096");
    assert_int_equal(brd_learner_kernel(learner), BRD_KERNEL_LINEAR);
    brd_learner_free(learner);

    learner = lesson_learner(NULL, &l, BRD_MAX_KERNEL_LABELS, WITH_PAPER | WITHOUT_INTERCEPT);
    assert_fails(brd_learner_set_gaussian_kernel(learner, -1), BRD_ERR_ARGUMENT, "-1");
    assert_fails(brd_learner_set_gaussian_kernel(learner, NAN), BRD_ERR_ARGUMENT, "bandwidth");
    assert_fails(brd_learner_set_strategy(learner, (brd_strategy)2), BRD_ERR_ARGUMENT, "2");
    assert_fails(brd_learner_set_classes(learner, 3, 3), BRD_ERR_ARGUMENT, "3");
    assert_fails(brd_learner_set_classes(learner, 3, BRD_UNLABELED), BRD_ERR_ARGUMENT, "class");
    char name[BRD_MAX_CLASS_NAME + 2] = {0};
    memset(name, 'a', BRD_MAX_CLASS_NAME + 1);
    assert_fails(brd_learner_set_class_names(learner, name, NULL), BRD_ERR_LIMIT, "4095");
    assert_ok(brd_learner_set_class_names(learner, "", name + 1));
    assert_ok(brd_learner_set_gaussian_kernel(learner, 0.25));
    assert_ok(brd_learner_set_seed(learner, 77));
    assert_null(brd_learner_class_name(learner, brd_learner_negative_class(learner)));
    assert_null(brd_learner_class_name(learner, 5));
    assert_string_equal(brd_learner_class_name(learner, brd_learner_positive_class(learner)),
                        name + 1);
    assert_int_equal(brd_learner_strategy(learner), BRD_STRATEGY_PAPER);
    assert_int_equal(brd_learner_kernel(learner), BRD_KERNEL_GAUSSIAN);
    assert_false(brd_learner_has_intercept(learner));
    assert_near(brd_learner_bandwidth(learner), 0.25, 0);
    assert_int_equal(brd_learner_seed(learner), 77);
    brd_learner_free(learner);
    lesson_free(&l);
}

TEST(null_handles_are_refused_or_give_zero)
{
    brd_learner *learner = NULL;
    brd_model *model = NULL;
    size_t count = 0;
    assert_fails(brd_learner_create(NULL, NULL, 1, &learner), BRD_ERR_ARGUMENT, "cloud");
    assert_fails(brd_learner_ask(NULL, &count, 1, &count), BRD_ERR_ARGUMENT, "learner");
    assert_fails(brd_learner_tell(NULL, 0, 1), BRD_ERR_ARGUMENT, "learner");
    assert_fails(brd_learner_run(NULL, lesson_oracle, NULL), BRD_ERR_ARGUMENT, "learner");
    assert_fails(brd_learner_model(NULL, &model), BRD_ERR_ARGUMENT, "learner");
    assert_fails(brd_model_predict(NULL, NULL, 0, 2, NULL), BRD_ERR_ARGUMENT, "model");
    assert_int_equal(brd_learner_stop_reason(NULL), 0);
    assert_int_equal(brd_learner_saved_size(NULL) + brd_learner_query_count(NULL), 0);
    assert_int_equal(brd_model_saved_size(NULL) + brd_model_dim(NULL), 0);
    assert_int_equal(brd_learner_pending_count(NULL) + brd_model_center_count(NULL), 0);
    brd_learner_free(NULL);
    brd_model_free(NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_class_gives_a_model_of_that_class_and_says_so),
        cmocka_unit_test(a_lost_position_fix_does_not_flatten_the_cloud),
        cmocka_unit_test(the_tuned_strategy_asks_about_every_place_before_any_twice),
        cmocka_unit_test(a_skipped_point_leaves_its_place_to_be_asked_about),
        cmocka_unit_test(an_oracles_own_message_is_kept_and_an_older_one_is_not),
        cmocka_unit_test(cancelling_answers_give_no_nan_and_it_asks_on),
        cmocka_unit_test(a_batch_that_cancels_gives_a_finite_model),
        cmocka_unit_test(a_stage_of_the_paper_whose_optimum_is_zero_keeps_the_boundary),
        cmocka_unit_test(the_order_of_a_batchs_answers_changes_nothing),
        cmocka_unit_test(pending_points_come_first_and_none_is_asked_twice),
        cmocka_unit_test(a_grid_is_asked_like_its_cells_as_points),
        cmocka_unit_test(a_small_pool_is_asked_once_and_gives_a_model),
        cmocka_unit_test(a_silent_point_is_replaced_and_costs_no_budget),
        cmocka_unit_test(it_ends_when_no_point_or_hardly_any_answers),
        cmocka_unit_test(the_answers_used_equal_the_count_reported_and_the_budget),
        cmocka_unit_test(an_empty_cloud_is_finished_at_once),
        cmocka_unit_test(a_model_after_any_answer_does_not_disturb_the_queries),
        cmocka_unit_test(an_oracles_failure_ends_the_run_and_keeps_the_answers),
        cmocka_unit_test(wrong_answers_are_refused_and_the_point_stays_pending),
        cmocka_unit_test(settings_are_checked_at_once_and_can_be_read_back),
        cmocka_unit_test(null_handles_are_refused_or_give_zero),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
