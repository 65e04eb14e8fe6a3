/* What the learner finds, on worlds whose boundary is known. */
#include "learn/band.h"
#include "learn/learner.h"
#include "support/lessons.h"
#include "support/worlds.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static double error_after(lesson *l, size_t budget, unsigned variant)
{
    brd_learner *learner = lesson_learner(NULL, l, budget, variant);
    assert_ok(brd_learner_run(learner, lesson_oracle, l));
    const double error = lesson_error(l, learner);
    brd_learner_free(learner);
    return error;
}

static brd_model *model_after(brd_learner *learner, lesson *l)
{
    brd_model *model = NULL;
    assert_ok(brd_learner_run(learner, lesson_oracle, l));
    assert_ok(brd_learner_model(learner, &model));
    brd_learner_free(learner);
    return model;
}

TEST(thirty_queries_on_the_denoised_world_leave_at_most_1_6_percent)
{
    enum { N = 10000, SEEDS = 50 };
    lesson truth = lesson_create(N, 2, 0, 0);
    lesson denoised = {N, 2, truth.coords, must_calloc(N, sizeof(int32_t)), 0};
    double sum = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        double normal[2];
        brd_cloud *cloud = NULL;
        brd_graph *graph = NULL;
        brd_dynamics *dynamics = NULL;
        brd_learner *learner = NULL;
        assert_ok(brd_sim_ball(seed, truth.coords, N, 2));
        assert_ok(brd_sim_separator(seed, normal, 2));
        assert_ok(brd_sim_linear_labels(truth.coords, N, 2, normal, truth.labels));
        memcpy(denoised.labels, truth.labels, N * sizeof(int32_t));
        assert_ok(brd_sim_flip_random(seed, 0.35, denoised.labels, N));
        assert_ok(brd_cloud_create(NULL, truth.coords, N, 2, &cloud));
        assert_ok(brd_graph_create_radius(NULL, cloud, 0.1, &graph));
        assert_ok(brd_dynamics_create(NULL, graph, denoised.labels, N, &dynamics));
        assert_ok(brd_dynamics_run(dynamics, 100));
        assert_ok(brd_dynamics_labels(dynamics, denoised.labels, N));
        assert_ok(brd_learner_create(NULL, cloud, 30, &learner));
        assert_ok(brd_learner_set_seed(learner, seed));
        assert_ok(brd_learner_run(learner, lesson_oracle, &denoised));
        sum += lesson_error(&truth, learner);
        brd_learner_free(learner);
        brd_dynamics_free(dynamics);
        brd_graph_free(graph);
        brd_cloud_free(cloud);
    }
    assert_near(sum / SEEDS, 0, 0.016);
    free(denoised.labels);
    lesson_free(&truth);
}

TEST(the_hyperplane_comes_back_in_the_callers_coordinates)
{
    lesson l = lesson_create(20000, 2, 0.5, 1);
    for (size_t point = 0; point < l.n; point++) {
        l.coords[2 * point] = 600000 + 1000 * l.coords[2 * point];
        l.coords[2 * point + 1] = 5000000 + 10 * l.coords[2 * point + 1];
    }
    brd_model *model = model_after(lesson_learner(NULL, &l, 40, 0), &l);
    double weights[2];
    assert_int_equal(brd_model_weight_count(model), 2);
    assert_fails(brd_model_weights(model, weights, 3), BRD_ERR_ARGUMENT, "count is 3");
    assert_ok(brd_model_weights(model, weights, 2));
    const double length = hypot(0.002, 0.1);
    assert_near(weights[0], 0.002 / length, 1e-4);
    assert_near(weights[1], -0.1 / length, 1e-4);
    const double x[2] = {600250, 5000000 - 3}; /* three metres below the line */
    double score = 0;
    assert_ok(brd_model_scores(model, x, 1, 2, &score));
    assert_near(score, 0.3 / length, 0.03);
    assert_near(score, weights[0] * x[0] + weights[1] * x[1] + brd_model_intercept(model), 1e-8);
    assert_fails(brd_model_scores(model, x, 2, 1, &score), BRD_ERR_ARGUMENT, "dim is 1");
    const double bad[2] = {0, NAN};
    assert_fails(brd_model_scores(model, bad, 1, 2, &score), BRD_ERR_ARGUMENT, "NaN");
    brd_model_free(model);
    lesson_free(&l);
}

TEST(neither_units_nor_flat_axes_nor_a_far_outlier_matter)
{
    const double scales[][2] = {{1e149, 1e149}, {1e-200, 1e-200}, {1e100, 1e-100}, {1, 1}};
    for (size_t i = 0; i < COUNT_OF(scales); i++) {
        lesson l = lesson_create(2000, 4, 0.5, 2);
        for (double *x = l.coords; x < l.coords + 4 * l.n; x += 4) {
            x[0] *= scales[i][0];
            x[1] = 0.1;
            x[2] = 3 * x[0];
            x[3] *= scales[i][1];
        }
        assert_near(error_after(&l, 40, 0), 0, 0.003);
        assert_near(error_after(&l, 100, WITH_PAPER), 0, 0.03);
        lesson_free(&l);
    }
    lesson l = lesson_create(2000, 2, 0.5, 3);
    l.coords[0] = 1e6;
    l.labels[0] = 1;
    assert_near(error_after(&l, 50, 0), 0, 0.01);
    lesson_free(&l);
}

TEST(awkward_clouds_with_any_labels_give_finite_models)
{
    rng random = {4};
    for (size_t trial = 0; trial < 3 * SHAPE_COUNT + 2; trial++) {
        const size_t dim = 1 + trial % 5;
        lesson l = lesson_create(150, dim, 0, trial);
        free(l.coords);
        l.coords = make_points((point_shape)(trial % SHAPE_COUNT), l.n, dim, &random);
        for (size_t i = 0; trial < 2 && i < l.n * dim; i++) {
            l.coords[i] = (double)trial; /* all at one place: the origin, and another */
        }
        for (unsigned variant = 0; variant < LEARNER_VARIANTS; variant++) {
            assert_true(error_after(&l, 24, variant) < 0.7);
        }
        lesson_free(&l);
    }
}

TEST(without_an_intercept_the_boundary_passes_through_the_origin)
{
    lesson l = lesson_create(5000, 5, 0, 5);
    for (unsigned paper = 0; paper <= WITH_PAPER; paper++) {
        brd_learner *learner = lesson_learner(NULL, &l, 150, paper | WITHOUT_INTERCEPT);
        assert_ok(brd_learner_run(learner, lesson_oracle, &l));
        assert_near(lesson_error(&l, learner), 0, paper == 0 ? 0.002 : 0.02);
        brd_model *model = model_after(learner, &l);
        assert_near(brd_model_intercept(model), 0, 0);
        brd_model_free(model);
    }
    lesson_free(&l);
}

TEST(a_class_of_a_few_points_in_a_corner_is_found)
{
    for (uint64_t seed = 0; seed < 5; seed++) {
        lesson l = lesson_create(40000, 2, 2.93, seed); /* about 12 points */
        brd_learner *learner = lesson_learner(NULL, &l, 50, 0);
        assert_ok(brd_learner_run(learner, lesson_oracle, &l));
        assert_int_equal(brd_learner_stop_reason(learner), BRD_LEARNER_BUDGET_SPENT);
        assert_near(lesson_error(&l, learner), 0, 5.0 / 40000);
        brd_learner_free(learner);
        lesson_free(&l);
    }
}

TEST(it_recovers_from_wrong_answers)
{
    double sum = 0;
    for (uint64_t seed = 0; seed < 20; seed++) {
        lesson truth = lesson_create(3000, 2, 0.5, seed);
        lesson noisy = lesson_create(3000, 2, 0.5, seed);
        assert_ok(brd_sim_flip_random(seed, 0.15, noisy.labels, noisy.n));
        brd_learner *learner = lesson_learner(NULL, &noisy, 100, 0);
        assert_ok(brd_learner_run(learner, lesson_oracle, &noisy));
        sum += lesson_error(&truth, learner);
        brd_learner_free(learner);
        lesson_free(&truth);
        lesson_free(&noisy);
    }
    assert_near(sum / 20, 0, 0.015);
}

/* The square of the distance between two places; of the chord, by the haversine, for degrees. */
/* A smooth kernel can be bent round wrong answers only by margins too thin to certify. One class
 * for all the points would get half of them wrong. */
TEST(a_wide_kernel_gives_a_model_though_a_quarter_of_the_answers_are_wrong)
{
    enum { POINTS = 200 };
    for (uint64_t seed = 1; seed <= 4; seed++) {
        lesson l = lesson_create(POINTS, 2, 0, seed);
        brd_learner *learner = lesson_learner(NULL, &l, POINTS, 0);
        assert_ok(brd_learner_set_gaussian_kernel(learner, 0.4));
        size_t points[POINTS];
        size_t count = 0;
        assert_ok(brd_learner_ask(learner, points, POINTS, &count));
        assert_int_equal(count, POINTS);
        for (size_t i = 0; i < POINTS; i++) {
            assert_ok(brd_learner_tell(learner, i, i % 4 == 0 ? -l.labels[i] : l.labels[i]));
        }
        assert_true(lesson_error(&l, learner) < 1.0 / 3);
        brd_learner_free(learner);
        lesson_free(&l);
    }
}

static double separation2(const double *a, const double *b, bool lonlat)
{
    if (!lonlat) {
        return pow(a[0] - b[0], 2) + pow(a[1] - b[1], 2);
    }
    const double radian = M_PI / 180;
    const double across = pow(sin((a[0] - b[0]) * radian / 2), 2);
    const double along = pow(sin((a[1] - b[1]) * radian / 2), 2);
    return pow(2 * BRD_EARTH_RADIUS, 2) *
           (along + cos(a[1] * radian) * cos(b[1] * radian) * across);
}

static void assert_centres_give_the_scores(const brd_model *model, const lesson *l)
{
    enum { MOST_CENTRES = 80 };
    double centres[2 * MOST_CENTRES];
    double coefficients[MOST_CENTRES];
    const size_t count = brd_model_center_count(model);
    assert_in_range(count, 2, MOST_CENTRES);
    assert_fails(brd_model_centers(model, NULL, NULL, count + 1), BRD_ERR_ARGUMENT, "centres");
    assert_ok(brd_model_centers(model, centres, NULL, count));
    assert_ok(brd_model_centers(model, NULL, coefficients, count));
    const double bandwidth = brd_model_bandwidth(model);
    for (const double *x = l->coords; x < l->coords + 2 * l->n; x += 200) {
        double expected = brd_model_intercept(model);
        for (size_t i = 0; i < count; i++) {
            const double apart2 = separation2(x, centres + 2 * i, brd_model_is_lonlat(model));
            expected += coefficients[i] * exp(-apart2 / (2 * bandwidth * bandwidth));
        }
        double score = 0;
        assert_ok(brd_model_scores(model, x, 1, 2, &score));
        assert_near(score, expected, 1e-6 * (1 + fabs(expected)));
    }
}

TEST(a_kernel_learns_a_disc_that_no_line_can)
{
    lesson l = lesson_create(4000, 2, 0, 6);
    for (size_t point = 0; point < l.n; point++) {
        l.labels[point] = hypot(l.coords[2 * point], l.coords[2 * point + 1]) < 0.6 ? 1 : -1;
    }
    assert_true(error_after(&l, 80, 0) > 0.2);
    assert_near(error_after(&l, 80, WITH_KERNEL), 0, 0.02);
    assert_near(error_after(&l, 80, WITH_KERNEL | WITH_PAPER), 0, 0.08);
    const double bandwidths[] = {0.1, 5e-324, 1e308};
    for (size_t i = 0; i < COUNT_OF(bandwidths); i++) {
        brd_learner *learner = lesson_learner(NULL, &l, 80, 0);
        assert_ok(brd_learner_set_gaussian_kernel(learner, bandwidths[i]));
        assert_ok(brd_learner_run(learner, lesson_oracle, &l));
        assert_near(lesson_error(&l, learner), 0, i == 0 ? 0.03 : 0.75);
        brd_model *model = model_after(learner, &l);
        assert_near(brd_model_bandwidth(model), bandwidths[i], 0);
        assert_fails(brd_model_weights(model, NULL, 0), BRD_ERR_STATE, "Gaussian");
        if (i == 0) {
            assert_centres_give_the_scores(model, &l);
        }
        brd_model_free(model);
    }
    lesson_free(&l);
}

TEST(a_boundary_across_the_date_line_takes_degrees)
{
    lesson l = lesson_create(4000, 2, 0.3, 7);
    for (double *x = l.coords; x < l.coords + 2 * l.n; x += 2) {
        x[0] += x[0] > 0 ? -180 : 180;
    }
    brd_cloud *cloud = NULL;
    assert_ok(brd_cloud_create_lonlat(NULL, l.coords, l.n, &cloud));
    for (size_t kernel = 0; kernel < 2; kernel++) {
        brd_learner *learner = NULL;
        assert_ok(brd_learner_create(NULL, cloud, 60, &learner));
        if (kernel == 1) {
            assert_ok(brd_learner_set_gaussian_kernel(learner, 50000));
        }
        assert_ok(brd_learner_run(learner, lesson_oracle, &l));
        assert_near(lesson_error(&l, learner), 0, 0.01);
        brd_model *model = model_after(learner, &l);
        uint8_t bytes[4096];
        const size_t size = brd_model_saved_size(model);
        assert_ok(brd_model_save(model, bytes, sizeof bytes));
        brd_model_free(model);
        assert_ok(brd_model_load(NULL, bytes, size, &model));
        assert_true(brd_model_is_lonlat(model));
        assert_int_equal(brd_model_dim(model), 2);
        assert_int_equal(brd_model_weight_count(model), kernel == 0 ? 3 : 0);
        if (kernel == 1) {
            assert_centres_give_the_scores(model, &l);
        } else {
            assert_int_equal(brd_model_center_count(model), 0);
            assert_fails(brd_model_centers(model, NULL, NULL, 0), BRD_ERR_STATE, "linear");
        }
        const double beyond_the_pole[2] = {0, 91};
        int32_t label = 0;
        assert_fails(brd_model_predict(model, beyond_the_pole, 1, 2, &label), BRD_ERR_ARGUMENT,
                     "latitude");
        brd_model_free(model);
    }
    brd_cloud_free(cloud);
    lesson_free(&l);
}

/* floor(100 ln(k + 2) / ln 5040), and the remainder for the last. */
TEST(the_papers_stages_follow_its_split_its_bands_and_its_balls)
{
    const size_t sizes[6] = {8, 12, 16, 18, 21, 25};
    lesson l = lesson_create(20000, 2, 0, 8);
    /* The cube's variance is 1/3, and the unit disc's is 1/4. */
    const double whitening = sqrt(0.75);
    brd_learner *learner = lesson_learner(NULL, &l, 100, WITH_PAPER | WITHOUT_INTERCEPT);
    double w[2] = {0, 0};
    for (int stage = 0; stage < 6; stage++) {
        size_t points[100];
        size_t count = 0;
        assert_ok(brd_learner_ask(learner, points, 100, &count));
        assert_int_equal(count, sizes[stage]);
        double sum[2] = {0, 0};
        double widest = 0;
        for (size_t i = 0; i < count; i++) {
            const double *x = l.coords + 2 * points[i];
            widest = fmax(widest, whitening * fabs(w[0] * x[0] + w[1] * x[1]));
            sum[0] += l.labels[points[i]] * x[0];
            sum[1] += l.labels[points[i]] * x[1];
            assert_ok(brd_learner_tell(learner, points[i], l.labels[points[i]]));
        }
        const double last[2] = {w[0], w[1]};
        brd_model *model = NULL;
        assert_ok(brd_learner_model(learner, &model));
        assert_ok(brd_model_weights(model, w, 2));
        brd_model_free(model);
        if (stage == 0) {
            assert_near(atan2(w[1], w[0]), atan2(sum[1], sum[0]), 0.03);
        } else {
            assert_near(widest / (ldexp(1, -stage) / sqrt(2)), 0.85, 0.17);
            assert_true(hypot(w[0] - last[0], w[1] - last[1]) <= 1.1 * ldexp(M_PI, -stage));
        }
    }
    brd_learner_free(learner);
    lesson_free(&l);
}

TEST(the_nearest_points_equal_brute_force)
{
    lesson l = lesson_create(5000, 3, 0, 9);
    brd_learner *learner = lesson_learner(NULL, &l, 20, 0);
    lesson_teach(&l, learner, 20);
    double weights[3] = {2, 0.01, -1};
    const brdi_boundary plane = {.dim = 3, .intercept = 0.01, .count = 3, .weights = weights};
    uint32_t nearest[300];
    assert_ok(brdi_band_nearest(&learner->context, &learner->pool, &plane, 300, nearest));
    for (size_t rank = 0; rank < 300; rank++) {
        const double distance = fabs(brdi_boundary_score(&plane, l.coords + 3 * nearest[rank]));
        size_t nearer = 0;
        for (size_t point = 0; point < l.n; point++) {
            nearer += !brdi_has_bit(learner->pool.taken, point) &&
                      fabs(brdi_boundary_score(&plane, l.coords + 3 * point)) < distance;
        }
        assert_int_equal(nearer, rank);
    }
    brd_learner_free(learner);
    lesson_free(&l);
}

/* Reverses the slots of a cloud of whole leaves, and gives every leaf the root's box. */
static void reorder(brd_cloud *cloud, const lesson *l)
{
    for (size_t point = 0; point < cloud->n; point++) {
        const size_t slot = cloud->n - 1 - cloud->slot_of[point];
        cloud->slot_of[point] = (uint32_t)slot;
        cloud->point_at[slot] = (uint32_t)point;
        for (size_t axis = 0; axis < l->dim; axis++) {
            cloud->coords[(slot / BRDI_LEAF * l->dim + axis) * BRDI_LEAF + slot % BRDI_LEAF] =
                l->coords[point * l->dim + axis];
        }
        cloud->leaf_node[slot / BRDI_LEAF] = 0;
    }
}

TEST(neither_the_trees_order_nor_the_thread_count_shows_in_the_queries)
{
    lesson l = lesson_create(20 * BRDI_LEAF, 2, 0.4, 10);
    for (size_t i = 0; i < 2 * l.n; i++) {
        l.coords[i] = round(8 * l.coords[i]); /* so that many points tie */
    }
    brd_context *threads = context_with_threads(3);
    for (unsigned variant = 0; variant < LEARNER_VARIANTS; variant++) {
        brd_learner *plain = lesson_learner(NULL, &l, 30, variant);
        brd_learner *reordered = lesson_learner(threads, &l, 30, variant);
        reorder(reordered->pool.cloud, &l);
        lesson_teach(&l, plain, 30);
        lesson_teach(&l, reordered, 30);
        assert_same_learning(plain, reordered);
        brd_learner_free(plain);
        brd_learner_free(reordered);
    }
    brd_context_free(threads);
    lesson_free(&l);
}

static void *learn_in_many_dimensions(void *error)
{
    lesson l = lesson_create(600, 60, 0.5, 11);
    *(double *)error =
        fmax(error_after(&l, 150, 0), error_after(&l, 300, WITH_KERNEL | WITH_PAPER));
    lesson_free(&l);
    return NULL;
}

TEST(it_learns_in_many_dimensions_on_a_small_stack)
{
    pthread_attr_t attributes;
    pthread_t thread;
    double error = 1;
    assert_int_equal(pthread_attr_init(&attributes), 0);
    assert_int_equal(pthread_attr_setstacksize(&attributes, 256 << 10), 0);
    assert_int_equal(pthread_create(&thread, &attributes, learn_in_many_dimensions, &error), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
    assert_int_equal(pthread_attr_destroy(&attributes), 0);
    assert_near(error, 0, 0.25);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(thirty_queries_on_the_denoised_world_leave_at_most_1_6_percent),
        cmocka_unit_test(the_hyperplane_comes_back_in_the_callers_coordinates),
        cmocka_unit_test(neither_units_nor_flat_axes_nor_a_far_outlier_matter),
        cmocka_unit_test(awkward_clouds_with_any_labels_give_finite_models),
        cmocka_unit_test(without_an_intercept_the_boundary_passes_through_the_origin),
        cmocka_unit_test(a_class_of_a_few_points_in_a_corner_is_found),
        cmocka_unit_test(it_recovers_from_wrong_answers),
        cmocka_unit_test(a_wide_kernel_gives_a_model_though_a_quarter_of_the_answers_are_wrong),
        cmocka_unit_test(a_kernel_learns_a_disc_that_no_line_can),
        cmocka_unit_test(a_boundary_across_the_date_line_takes_degrees),
        cmocka_unit_test(the_papers_stages_follow_its_split_its_bands_and_its_balls),
        cmocka_unit_test(the_nearest_points_equal_brute_force),
        cmocka_unit_test(neither_the_trees_order_nor_the_thread_count_shows_in_the_queries),
        cmocka_unit_test(it_learns_in_many_dimensions_on_a_small_stack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
