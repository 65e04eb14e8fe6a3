/* Drawing a sample, and estimating from it. Statistical checks allow five standard deviations. */
#include "brdenoise/assess.h"
#include "support/check.h"

#include <math.h>
#include <stdlib.h>

#define OVERALL BRD_MEASURE_OVERALL_ACCURACY
#define USERS BRD_MEASURE_USERS_ACCURACY
#define PRODUCERS BRD_MEASURE_PRODUCERS_ACCURACY
#define SHARE BRD_MEASURE_SHARE
#define MATRIX BRD_MEASURE_MATRIX

/* So many cells that the finite population correction is lost in rounding. */
#define VAST (UINT64_C(1) << 60)

typedef struct figure {
    double value, error, low, high;
} figure;

static figure figure_of(const brd_assessment *a, brd_measure measure, int32_t label, int32_t truth)
{
    figure f;
    assert_ok(
        brd_assessment_estimate(a, measure, label, truth, &f.value, &f.error, &f.low, &f.high));
    assert_true(0 <= f.low && f.low < f.high && f.high <= 1);
    assert_true(isnan(f.value) || (f.low <= f.value && f.value <= f.high));
    return f;
}

static brd_assessment *make(size_t capacity, uint64_t seed)
{
    brd_assessment *a = NULL;
    assert_ok(brd_assessment_create(NULL, capacity, seed, &a));
    return a;
}

static void add_checks(brd_assessment *a, size_t stratum, int32_t label, int32_t truth,
                       size_t count)
{
    for (size_t i = 0; i < count; i++) {
        assert_ok(brd_assessment_add_check(a, i, stratum, label, truth, 1));
    }
}

static brd_assessment *simple_sample(uint64_t cells, size_t right, size_t wrong)
{
    brd_assessment *a = make(0, 0);
    assert_ok(brd_assessment_add_stratum(a, cells, (double)cells));
    add_checks(a, 0, 1, 1, right);
    add_checks(a, 0, 1, 2, wrong);
    return a;
}

/* The expected estimate and standard error are given to half of `digit`. */
static void assert_figure(figure f, double scale, const double expected[2], double digit)
{
    assert_near(scale * f.value, expected[0], digit / 2);
    assert_near(scale * f.error, expected[1], digit / 2);
}

/* Table 8 of the paper. The results are NumPy's. */
TEST(the_example_of_olofsson_and_others)
{
    static const uint64_t cells[] = {200000, 150000, 3200000, 6450000};
    static const size_t checks[][4] = {
        {66, 0, 5, 4}, {0, 55, 8, 12}, {1, 0, 153, 11}, {2, 1, 9, 313}};
    static const double expected[][3][2] = {{{0.8800, 0.0378}, {0.7487, 0.1088}, {21158, 3142}},
                                            {{0.7333, 0.0514}, {0.8472, 0.1298}, {11686, 1916}},
                                            {{0.9273, 0.0203}, {0.9345, 0.0175}, {285770, 7913}},
                                            {{0.9631, 0.0105}, {0.9616, 0.0094}, {581386, 8307}}};
    brd_assessment *a = make(0, 0);
    for (int32_t map = 0; map < 4; map++) {
        assert_ok(brd_assessment_add_stratum(a, cells[map], 0.09 * (double)cells[map]));
        for (int32_t truth = 0; truth < 4; truth++) {
            add_checks(a, (size_t)map, map, truth, checks[map][truth]);
        }
    }
    assert_figure(figure_of(a, OVERALL, 0, 0), 1, (const double[]){0.9465, 0.0094}, 1e-4);
    for (int32_t label = 0; label < 4; label++) {
        assert_figure(figure_of(a, USERS, label, 0), 1, expected[label][0], 1e-4);
        assert_figure(figure_of(a, PRODUCERS, label, 0), 1, expected[label][1], 1e-4);
        assert_figure(figure_of(a, SHARE, label, 0), 900000, expected[label][2], 1);
    }
    assert_near(figure_of(a, MATRIX, 2, 3).value, 0.32 * 11 / 165, 1e-15);
    assert_near(figure_of(a, MATRIX, 0, 1).value, 0, 0);
    brd_assessment_free(a);
}

TEST(the_example_of_stehman_whose_strata_are_not_the_classes)
{
    static const char *const map[] = {"AAAAAAABBB", "ABBBBBBBBB", "BBCCCCCCBB", "DDDDDDDDDD"};
    static const char *const truth[] = {"AAAAACBABC", "ABBBBBAABB", "CCCCCDDBBA", "DDDDDDDCCB"};
    static const double expected[][3][2] = {{{0.7419, 0.1645}, {0.6571, 0.1477}, {0.35, 0.0822}},
                                            {{0.5745, 0.1248}, {0.7941, 0.1165}, {0.34, 0.0759}},
                                            {{0.5000, 0.2151}, {0.3000, 0.1504}, {0.20, 0.0643}},
                                            {{0.7000, 0.1527}, {0.6364, 0.1623}, {0.11, 0.0307}}};
    brd_assessment *a = make(0, 0);
    for (size_t stratum = 0; stratum < 4; stratum++) {
        const uint64_t cells = 40000 - 10000 * stratum;
        assert_ok(brd_assessment_add_stratum(a, cells, (double)cells));
        for (size_t i = 0; i < 10; i++) {
            add_checks(a, stratum, map[stratum][i], truth[stratum][i], 1);
        }
    }
    assert_figure(figure_of(a, OVERALL, 0, 0), 1, (const double[]){0.63, 0.0846}, 1e-4);
    for (int32_t i = 0; i < 4; i++) {
        assert_figure(figure_of(a, USERS, 'A' + i, 0), 1, expected[i][0], 1e-4);
        assert_figure(figure_of(a, PRODUCERS, 'A' + i, 0), 1, expected[i][1], 1e-4);
        assert_figure(figure_of(a, SHARE, 'A' + i, 0), 1, expected[i][2], 1e-4);
    }
    brd_assessment_free(a);
}

/* The limits are SciPy's. */
TEST(one_stratum_gives_the_interval_of_clopper_and_pearson)
{
    static const struct {
        size_t right, wrong;
        double low, high;
    } cases[] = {{0, 20, 0, 0.168433471},
                 {1, 19, 0.001265089498, 0.2487327628},
                 {7, 13, 0.1539092048, 0.5921885345},
                 {20, 0, 0.831566529, 1},
                 {1, 0, 0.025, 1},
                 {380, 20, 0.9238330272, 0.9691947589},
                 {3, 99997, 6.186763959e-06, 8.767020257e-05}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        brd_assessment *a = simple_sample(VAST, cases[i].right, cases[i].wrong);
        const figure f = figure_of(a, OVERALL, 0, 0);
        assert_near(f.low, cases[i].low, 1e-9);
        assert_near(f.high, cases[i].high, 1e-9);
        brd_assessment_free(a);
    }
}

TEST(a_census_has_no_error_and_an_interval_of_about_a_cell)
{
    brd_assessment *a = simple_sample(100, 80, 20);
    const figure f = figure_of(a, OVERALL, 0, 0);
    assert_near(f.error, 0, 0);
    assert_near(f.low, 80.0 / 101, 1e-4);
    assert_near(f.high, 81.0 / 101, 1e-4);
    brd_assessment_free(a);
}

/* 50 checks miss a class that is 2% of their stratum more than a third of the time. */
TEST(a_rare_class_may_hide_in_a_large_stratum_that_shows_no_error)
{
    brd_assessment *a = make(0, 0);
    assert_ok(brd_assessment_add_stratum(a, 990000, 990000));
    assert_ok(brd_assessment_add_stratum(a, 10000, 10000));
    add_checks(a, 0, 0, 0, 50);
    add_checks(a, 1, 1, 1, 50);
    const figure share = figure_of(a, SHARE, 1, 0);
    assert_near(share.value, 0.01, 1e-15);
    assert_near(share.error, 0, 1e-15);
    assert_true(share.high > 0.01 + 0.99 * (1 - pow(0.05, 1.0 / 50)));
    assert_true(figure_of(a, PRODUCERS, 1, 0).low < 1.0 / 3);
    assert_near(figure_of(a, USERS, 1, 0).low, pow(0.025, 1.0 / 50), 1e-3);
    assert_true(isnan(figure_of(a, USERS, 7, 0).value));
    brd_assessment_free(a);
}

TEST(a_stratum_without_answers_widens_only_the_intervals_that_it_bears_on)
{
    brd_assessment *a = simple_sample(VAST, 380, 20);
    const figure alone = figure_of(a, OVERALL, 0, 0);
    assert_ok(brd_assessment_add_stratum(a, VAST, (double)VAST));
    add_checks(a, 1, 5, BRD_UNLABELED, 3);
    const figure f = figure_of(a, OVERALL, 0, 0);
    assert_near(f.value, 0.95, 1e-15);
    assert_near(f.low, alone.low / 2, 1e-12);
    assert_near(f.high, (alone.high + 1) / 2, 1e-12);
    assert_near(figure_of(a, USERS, 1, 0).low, alone.low, 1e-12);
    brd_assessment_free(a);
}

/* SciPy's interval for 90% first comes within 0.04 at this size. */
TEST(the_checks_needed_are_the_fewest_that_give_the_margin)
{
    brd_assessment *a = simple_sample(VAST, 90, 10);
    uint64_t count = 0;
    assert_ok(brd_assessment_checks_needed(a, OVERALL, 0, 0, 0.02, &count));
    assert_int_equal(count, 914);
    assert_ok(brd_assessment_checks_needed(a, OVERALL, 0, 0, 0.3, &count));
    assert_int_equal(count, 100);
    assert_fails(brd_assessment_checks_needed(a, USERS, 9, 0, 0.1, &count), BRD_ERR_STATE,
                 "class 9");
    brd_assessment_free(a);
    a = simple_sample(300, 90, 10);
    assert_ok(brd_assessment_checks_needed(a, OVERALL, 0, 0, 1e-6, &count));
    assert_int_equal(count, 300);
    brd_assessment_free(a);
}

enum { CELLS = 3000, CHECKS = 150 };

/* Three classes of 90%, 9% and 1%, and holes. Cells grow along the map, and so do errors. */
typedef struct world {
    int32_t labels[CELLS];
    int32_t truth[CELLS];
    double confidence[CELLS];
    double areas[CELLS];
} world;

static const world *the_world(void)
{
    static world w;
    for (size_t i = 0; i < CELLS; i++) {
        const double along = (double)i / CELLS;
        w.labels[i] = i % 37 == 5 ? BRD_UNLABELED : i % 100 == 0 ? -7 : i % 10 == 0 ? 1000 : 3;
        w.areas[i] = 0.2 + along;
        w.confidence[i] = 1 - 0.5 * pow(along, 6);
        w.truth[i] = fmod((double)i * 0.618034, 1) > w.confidence[i] ? -7 : w.labels[i];
    }
    return &w;
}

static brd_assessment *shown_the_world(const world *w, uint64_t seed)
{
    brd_assessment *a = make(CELLS, seed);
    assert_ok(brd_assessment_add_cells(a, 0, w->labels, w->confidence, w->areas, CELLS));
    return a;
}

static uint64_t cell_of(const brd_assessment *a, size_t check)
{
    uint64_t cell = 0;
    assert_ok(brd_assessment_check(a, check, &cell, NULL, NULL, NULL, NULL));
    return cell;
}

static int32_t label_of(const brd_assessment *a, size_t check)
{
    int32_t label = 0;
    assert_ok(brd_assessment_check(a, check, NULL, NULL, &label, NULL, NULL));
    return label;
}

static void assert_same_checks(const brd_assessment *a, const brd_assessment *b)
{
    for (size_t check = 0; check < brd_assessment_check_count(a); check++) {
        assert_true(cell_of(a, check) == cell_of(b, check));
    }
}

TEST(the_sample_depends_neither_on_the_windows_nor_on_the_capacity)
{
    const world *w = the_world();
    const uint64_t far = UINT64_C(1) << 40;
    brd_assessment *whole = make(CELLS, 4);
    brd_assessment *pieces = make(CHECKS, 4);
    assert_ok(brd_assessment_add_cells(whole, far, w->labels, w->confidence, w->areas, CELLS));
    for (size_t end = CELLS; end > 0; end -= 15) {
        const size_t at = end - 15;
        assert_ok(brd_assessment_add_cells(pieces, far + at, w->labels + at, w->confidence + at,
                                           w->areas + at, 15));
    }
    assert_ok(brd_assessment_draw(whole, CHECKS));
    assert_ok(brd_assessment_draw(pieces, CHECKS));
    assert_same_checks(whole, pieces);
    for (size_t check = 0; check < CHECKS; check++) {
        assert_int_equal(label_of(pieces, check), w->labels[cell_of(pieces, check) - far]);
    }
    int32_t label = 0;
    uint64_t cells = 0;
    assert_int_equal(brd_assessment_class_count(pieces), 3);
    assert_ok(brd_assessment_class(pieces, 0, &label, &cells, NULL));
    assert_int_equal(label, -7);
    assert_int_equal(cells, 29); /* cell 1300 is a hole */
    brd_assessment_free(whole);
    brd_assessment_free(pieces);
}

TEST(a_sample_grows_until_it_has_each_cell_once)
{
    const world *w = the_world();
    brd_assessment *small = shown_the_world(w, 1);
    brd_assessment *all = shown_the_world(w, 1);
    assert_ok(brd_assessment_draw(small, CHECKS));
    assert_ok(brd_assessment_draw(all, CHECKS));
    assert_ok(brd_assessment_draw(all, CELLS));
    assert_same_checks(small, all);
    assert_int_equal(brd_assessment_stratum_count(small), brd_assessment_stratum_count(all));
    size_t times[CELLS] = {0};
    for (size_t check = 0; check < brd_assessment_check_count(all); check++) {
        times[cell_of(all, check)]++;
    }
    for (size_t cell = 0; cell < CELLS; cell++) {
        assert_int_equal(times[cell], w->labels[cell] != BRD_UNLABELED);
    }
    brd_assessment_free(small);
    brd_assessment_free(all);
}

TEST(a_small_sample_has_one_stratum_and_a_larger_one_has_the_classes)
{
    for (size_t size = 11; size <= 12; size++) {
        brd_assessment *a = make(size, 0);
        assert_ok(brd_assessment_add_cells(a, 0, the_world()->labels, NULL, NULL, CELLS));
        assert_ok(brd_assessment_draw(a, size));
        assert_int_equal(brd_assessment_stratum_count(a), size == 11 ? 1 : 3);
        brd_assessment_free(a);
    }
}

TEST(cells_of_a_stratum_are_equally_likely_and_the_order_tells_nothing)
{
    enum { SMALL = 100, RARE = 20, SIZE = 20, SEEDS = 2000 };
    int32_t labels[SMALL] = {0};
    for (size_t cell = 0; cell < RARE; cell++) {
        labels[cell] = 1;
    }
    size_t drawn[SMALL] = {0};
    size_t rare_at[SIZE] = {0};
    size_t rare = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        brd_assessment *a = make(SIZE, seed);
        assert_ok(brd_assessment_add_cells(a, 0, labels, NULL, NULL, SMALL));
        assert_ok(brd_assessment_draw(a, SIZE));
        for (size_t check = 0; check < SIZE; check++) {
            drawn[cell_of(a, check)]++;
            rare_at[check] += label_of(a, check) == 1;
            rare += label_of(a, check) == 1;
        }
        brd_assessment_free(a);
    }
    for (size_t cell = 0; cell < SMALL; cell++) {
        const double mean = cell < RARE ? (double)rare / RARE
                                        : (double)((size_t)SEEDS * SIZE - rare) / (SMALL - RARE);
        assert_near((double)drawn[cell], mean, 5 * sqrt(mean));
    }
    for (size_t check = 0; check < SIZE; check++) {
        assert_near((double)rare_at[check], (double)rare / SIZE, 5 * sqrt((double)rare / SIZE));
    }
}

TEST(estimates_are_of_area_and_intervals_hold_it_and_confidence_saves_checks)
{
    enum { SEEDS = 200 };
    const world *w = the_world();
    double area = 0;
    double right = 0;
    for (size_t i = 0; i < CELLS; i++) {
        area += w->labels[i] != BRD_UNLABELED ? w->areas[i] : 0;
        right += w->labels[i] != BRD_UNLABELED && w->labels[i] == w->truth[i] ? w->areas[i] : 0;
    }
    const double accuracy = right / area;
    double bias = 0;
    double variance = 0;
    double stated = 0;
    size_t held = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        brd_assessment *a = shown_the_world(w, seed);
        assert_ok(brd_assessment_draw(a, CHECKS));
        size_t rarest = 0;
        for (size_t check = 0; check < CHECKS; check++) {
            assert_ok(brd_assessment_tell(a, check, w->truth[cell_of(a, check)]));
            rarest += label_of(a, check) == -7;
        }
        assert_true(rarest >= CHECKS / 15);
        const figure f = figure_of(a, OVERALL, 0, 0);
        bias += (f.value - accuracy) / SEEDS;
        variance += (f.value - accuracy) * (f.value - accuracy) / SEEDS;
        stated += f.error * f.error / SEEDS;
        held += f.low <= accuracy && accuracy <= f.high;
        brd_assessment_free(a);
    }
    assert_near(bias, 0, 5 * sqrt(variance / SEEDS));
    assert_near(variance / stated, 1, 5 * sqrt(2.0 / SEEDS));
    assert_true(stated < 0.9 * accuracy * (1 - accuracy) / CHECKS);
    assert_true(100 * held >= (size_t)93 * SEEDS);
}

static void *fail_in_turn(void *user, size_t size)
{
    return ++*(size_t *)user % 5 == 0 ? NULL : malloc(size);
}

static void release(void *user, void *memory)
{
    (void)user;
    free(memory);
}

TEST(a_call_that_runs_out_of_memory_can_be_made_again)
{
    const world *w = the_world();
    brd_assessment *undisturbed = shown_the_world(w, 2);
    assert_ok(brd_assessment_draw(undisturbed, CHECKS));
    for (size_t phase = 0; phase < 4; phase++) {
        size_t calls = phase;
        brd_context *context = context_with_threads(1);
        assert_ok(brd_context_set_allocator(context, fail_in_turn, release, &calls));
        brd_assessment *a = NULL;
        assert_ok(brd_assessment_create(context, CHECKS, 2, &a));
        for (size_t at = 0; at < CELLS;) {
            const brd_status status = brd_assessment_add_cells(
                a, at, w->labels + at, w->confidence + at, w->areas + at, 100);
            assert_true(status == BRD_OK || status == BRD_ERR_MEMORY);
            at += status == BRD_OK ? 100 : 0;
        }
        if (brd_assessment_draw(a, CHECKS) != BRD_OK) {
            assert_ok(brd_assessment_draw(a, CHECKS));
        }
        assert_same_checks(undisturbed, a);
        brd_assessment_free(a);
        brd_context_free(context);
    }
    brd_assessment_free(undisturbed);
}

TEST(wrong_cells_are_refused_and_add_nothing)
{
    int32_t labels[BRD_MAX_CLASSES + 1];
    for (size_t i = 0; i < COUNT_OF(labels); i++) {
        labels[i] = (int32_t)i;
    }
    brd_assessment *a = make(5, 0);
    const brd_status argument = BRD_ERR_ARGUMENT;
    assert_fails(brd_assessment_add_cells(a, 0, labels, NULL, NULL, COUNT_OF(labels)),
                 BRD_ERR_LIMIT, "more than 256 classes");
    assert_fails(brd_assessment_add_cells(a, 7, labels, (const double[]){1, NAN}, NULL, 2),
                 argument, "confidence of cell 8");
    assert_fails(brd_assessment_add_cells(a, 7, labels, NULL, (const double[]){1, 0}, 2), argument,
                 "area of cell 8");
    assert_fails(brd_assessment_add_cells(a, UINT64_MAX, labels, NULL, NULL, 2), BRD_ERR_LIMIT,
                 "64 bits");
    assert_fails(brd_assessment_add_cells(a, 0, NULL, NULL, NULL, 1), argument, "labels is NULL");
    assert_int_equal(brd_assessment_class_count(a), 0);
    assert_fails(brd_assessment_draw(a, 5), BRD_ERR_STATE, "no cell");
    assert_ok(brd_assessment_add_cells(a, 0, labels, NULL, NULL, BRD_MAX_CLASSES));
    assert_fails(brd_assessment_draw(a, 6), argument, "capacity of 5");
    assert_ok(brd_assessment_draw(a, 5));
    assert_fails(brd_assessment_add_cells(a, 300, labels, NULL, NULL, 1), BRD_ERR_STATE, "drawn");
    assert_fails(brd_assessment_add_stratum(a, 1, 1), BRD_ERR_STATE, "drawn");
    brd_assessment_free(a);
}

TEST(wrong_strata_checks_and_measures_are_refused)
{
    const brd_status argument = BRD_ERR_ARGUMENT;
    brd_assessment *a = make(5, 0);
    double value = 0;
    uint64_t count = 0;
    assert_fails(brd_assessment_add_stratum(a, 0, 1), argument, "0 cells");
    assert_fails(brd_assessment_add_stratum(a, 1, INFINITY), argument, "area is inf");
    assert_fails(brd_assessment_add_check(a, 0, 0, 1, 1, 1), argument, "no stratum 0");
    assert_ok(brd_assessment_add_stratum(a, 1, 1));
    assert_fails(brd_assessment_draw(a, 1), BRD_ERR_STATE, "drawn elsewhere");
    assert_ok(brd_assessment_add_check(a, 0, 0, 1, BRD_UNLABELED, 1));
    assert_fails(brd_assessment_add_check(a, 1, 0, 1, 1, 1), argument, "more checks than");
    assert_fails(brd_assessment_tell(a, 1, 1), argument, "no check 1");
    assert_fails(brd_assessment_estimate(a, OVERALL, 0, 0, &value, NULL, NULL, NULL), BRD_ERR_STATE,
                 "no check has an answer");
    assert_fails(brd_assessment_estimate(a, (brd_measure)5, 0, 0, &value, NULL, NULL, NULL),
                 argument, "5 is not a measure");
    assert_fails(brd_assessment_checks_needed(a, OVERALL, 0, 0, 0, &count), argument,
                 "margin is 0");
    assert_fails(brd_assessment_tell(NULL, 0, 1), argument, "assessment is NULL");
    assert_int_equal(brd_assessment_check_count(NULL), 0);
    brd_assessment_free(a);
    brd_assessment_free(NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_example_of_olofsson_and_others),
        cmocka_unit_test(the_example_of_stehman_whose_strata_are_not_the_classes),
        cmocka_unit_test(one_stratum_gives_the_interval_of_clopper_and_pearson),
        cmocka_unit_test(a_census_has_no_error_and_an_interval_of_about_a_cell),
        cmocka_unit_test(a_rare_class_may_hide_in_a_large_stratum_that_shows_no_error),
        cmocka_unit_test(a_stratum_without_answers_widens_only_the_intervals_that_it_bears_on),
        cmocka_unit_test(the_checks_needed_are_the_fewest_that_give_the_margin),
        cmocka_unit_test(the_sample_depends_neither_on_the_windows_nor_on_the_capacity),
        cmocka_unit_test(a_sample_grows_until_it_has_each_cell_once),
        cmocka_unit_test(a_small_sample_has_one_stratum_and_a_larger_one_has_the_classes),
        cmocka_unit_test(cells_of_a_stratum_are_equally_likely_and_the_order_tells_nothing),
        cmocka_unit_test(estimates_are_of_area_and_intervals_hold_it_and_confidence_saves_checks),
        cmocka_unit_test(a_call_that_runs_out_of_memory_can_be_made_again),
        cmocka_unit_test(wrong_cells_are_refused_and_add_nothing),
        cmocka_unit_test(wrong_strata_checks_and_measures_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
