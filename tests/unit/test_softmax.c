/* The likelihood that the denoiser's fit climbs. */
#include "adaptive/noise_model.h"
#include "adaptive/softmax_fit.h"
#include "support/check.h"
#include "support/sites.h"

static brdi_likelihood likelihood_of(const brdi_fit_input *input, const brdi_softmax_model *model)
{
    static brdi_likelihood parts[BRDI_LIKELIHOOD_PARTS];
    assert_ok(brdi_sum_likelihood(input, model, parts));
    return parts[0];
}

static void assert_gradient_matches(const brdi_fit_input *input, brdi_softmax_model model)
{
    const brdi_likelihood here = likelihood_of(input, &model);
    for (size_t i = 0; i < brdi_bias_index(input->plan, input->plan->common_count); i++) {
        /* Long enough to stand clear of the floats' rounding. */
        const double step = i == BRDI_FLIP_RATE ? 0.002 : 0.02;
        brdi_softmax_model moved = model;
        moved.parameters[i] += step;
        const double above = likelihood_of(input, &moved).value;
        moved.parameters[i] -= 2 * step;
        const double slope = (above - likelihood_of(input, &moved).value) / (2 * step);
        assert_near(here.gradient[i], slope, 0.02 + 0.002 * fabs(slope));
    }
}

/* With 20 classes, some are uncommon and some have no row. */
TEST(the_gradient_matches_finite_differences)
{
    for (int32_t classes = 3; classes <= 20; classes += 17) {
        site s = banded_site(2500, 3, classes, 1);
        flip_readings(&s, classes, 0.3);
        brd_denoiser *denoiser = site_denoiser(NULL, &s);
        brd_noise_model *model = NULL;
        assert_ok(brd_noise_model_create(NULL, s.n, &model));
        assert_ok(brd_noise_model_add(model, denoiser));
        brdi_feature_plan plan = model->fitted.plan;
        brdi_plan_classes(&plan, model->fitted.counts.sizes, (size_t)classes);
        brdi_softmax_fit fit;
        brdi_guess_softmax(&plan, &model->fitted.counts, &fit);
        for (size_t i = BRDI_FIRST_WEIGHT; i < brdi_bias_index(&plan, plan.common_count); i++) {
            fit.model.parameters[i] += rng_unit(&s.random) - 0.5;
        }
        const brdi_fit_input input = {&model->context, &denoiser->subdomain, &plan,
                                      &model->sample,  brdi_cpu_detect(),    false};
        assert_gradient_matches(&input, fit.model);
        brd_noise_model_free(model);
        brd_denoiser_free(denoiser);
        site_free(&s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_gradient_matches_finite_differences)};
    return cmocka_run_group_tests_name("softmax", tests, NULL, NULL);
}
