/* The denoiser's first stage from inside: its features, its likelihood and its arithmetic. */
#include "adaptive/fit.h"
#include "adaptive/likelihood.h"
#include "support/check.h"
#include "support/sites.h"

#include <stdlib.h>

enum { N = 2500, CLASSES = 3 };

/* A site whose every group has been measured. */
typedef struct measured {
    brd_cloud *cloud;
    brdi_class_counts counts;
    int16_t readings[N];
    brdi_groups voters;
    brdi_pyramid pyramid;
    brdi_feature_plan plan;
    brdi_sample sample;
} measured;

static measured *measure(const site *s)
{
    measured *m = must_calloc(1, sizeof *m);
    assert_ok(brd_cloud_create(NULL, s->coords, N, s->dim, &m->cloud));
    const brd_context *context = &m->cloud->context;
    m->counts = (brdi_class_counts){.class_count = CLASSES, .voter_count = N};
    for (size_t point = 0; point < N; point++) {
        m->readings[point] = (int16_t)s->readings[point];
        m->counts.sizes[s->readings[point]]++;
    }
    const brdi_problem problem = {.cloud = m->cloud,
                                  .readings = m->readings,
                                  .counts = &m->counts,
                                  .height_axis = (int32_t)s->dim - 1};
    assert_ok(brdi_groups_init(context, m->cloud, NULL, true, N, &m->voters));
    assert_ok(brdi_pyramid_init(context, &m->voters, m->readings, N, &m->pyramid));
    assert_ok(brdi_plan_features(&problem, &m->pyramid, &m->plan));
    assert_ok(brdi_sample_init(context, &m->plan, &m->sample));
    assert_int_equal(m->sample.count, m->voters.count);
    brd_status status = BRD_OK;
    brdi_feature_workspace *workspace = brdi_feature_workspace_create(context, m->cloud, &status);
    assert_ok(status);
    for (size_t group = 0; group < m->sample.count; group++) {
        brdi_features *features = brdi_sample_features(&m->sample, group);
        brdi_measure_near(&m->plan, workspace, &m->voters, group, features);
        brdi_measure_far(&m->plan, workspace, &m->voters, group, features);
    }
    brdi_feature_workspace_free(workspace);
    return m;
}

static void measured_free(measured *m)
{
    brdi_sample_clear(&m->sample);
    brdi_pyramid_clear(&m->pyramid);
    brdi_groups_clear(&m->voters);
    brd_cloud_free(m->cloud);
    free(m);
}

TEST(a_point_never_sees_its_own_reading)
{
    site s = banded_site(N, 3, CLASSES, 1);
    flip_readings(&s, CLASSES, 0.3);
    measured *before = measure(&s);
    for (size_t place = 0; place < N - BRDI_LANES; place += 211) {
        const size_t lane = place % BRDI_LANES;
        const size_t point =
            brdi_slot_point(&before->voters, brdi_place_slot(&before->voters, place));
        s.readings[point] = (s.readings[point] + 1) % CLASSES;
        measured *after = measure(&s);
        s.readings[point] = before->readings[point];
        const brdi_features *was = brdi_sample_features(&before->sample, place / BRDI_LANES);
        const brdi_features *is = brdi_sample_features(&after->sample, place / BRDI_LANES);
        int others_saw = 0;
        for (size_t i = 0; i < brdi_share_index(&before->plan, CLASSES, 0); i++) {
            assert_near(was->values[i][lane], is->values[i][lane], 1); /* by rounding */
            others_saw += abs(was->values[i][lane ^ 1] - is->values[i][lane ^ 1]);
        }
        assert_true(others_saw > 20);
        measured_free(after);
    }
    measured_free(before);
    site_free(&s);
}

static brdi_likelihood likelihood_of(const measured *m, const brdi_softmax_model *model)
{
    static brdi_likelihood parts[BRDI_LIKELIHOOD_PARTS];
    assert_ok(brdi_sum_likelihood(&m->cloud->context, &m->plan, &m->sample, model, parts));
    return parts[0];
}

static void assert_gradient_matches(const measured *m, brdi_softmax_model model)
{
    const brdi_likelihood here = likelihood_of(m, &model);
    for (size_t i = 0; i < brdi_bias_index(&m->plan, CLASSES); i++) {
        /* Long enough to stand clear of the floats' rounding. */
        const double step = i == BRDI_FLIP_RATE ? 0.002 : 0.02;
        brdi_softmax_model moved = model;
        moved.parameters[i] += step;
        const double above = likelihood_of(m, &moved).value;
        moved.parameters[i] -= 2 * step;
        const double slope = (above - likelihood_of(m, &moved).value) / (2 * step);
        assert_near(here.gradient[i], slope, 0.02 + 0.002 * fabs(slope));
    }
}

TEST(the_gradient_matches_finite_differences)
{
    site s = banded_site(N, 3, CLASSES, 1);
    flip_readings(&s, CLASSES, 0.3);
    measured *m = measure(&s);
    brdi_fit fit;
    brdi_fit_guess(&m->plan, &fit);
    for (size_t i = BRDI_FIRST_WEIGHT; i < brdi_bias_index(&m->plan, CLASSES); i++) {
        fit.model.parameters[i] += rng_unit(&s.random) - 0.5;
    }
    assert_gradient_matches(m, fit.model);
    fit.model.has_confusion = true;
    fit.model.confusion[0][1] = 0.2F;
    fit.model.confusion[0][0] = -0.2F;
    assert_gradient_matches(m, fit.model);
    measured_free(m);
    site_free(&s);
}

TEST(the_exponential_and_logarithms_match_libm)
{
    for (int step = 0; step < 4000; step++) {
        const float x = (float)step / 100;
        assert_near(brdi_decay(x) / exp(-(double)x), 1, 1e-5);
        assert_near(brdi_log(exp(-10.0 * x)), -10.0 * x, 1e-9);
        assert_near(brdi_log_float(expf(20 - x)), 20 - (double)x, 1e-5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_point_never_sees_its_own_reading),
        cmocka_unit_test(the_gradient_matches_finite_differences),
        cmocka_unit_test(the_exponential_and_logarithms_match_libm),
    };
    return cmocka_run_group_tests_name("softmax", tests, NULL, NULL);
}
