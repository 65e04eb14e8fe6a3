/* The reviewer in the paper's settings, beside the paper's own learner given the same true answers.
 */
#include "learners.h"

#include <stdio.h>
#include <stdlib.h>

static const size_t BUDGETS[] = {0, 10, 30, 60, 100};

static brd_status tell_truth(void *user, size_t point, int32_t *label)
{
    *label = ((const world *)user)->truth[point];
    return BRD_OK;
}

/* Adds the percentage of wrong sensors at each budget. */
static void review(world *sensors, size_t budget_count, sample *errors)
{
    const size_t n = sensors->setting.n;
    brd_denoiser *denoiser = NULL;
    brd_reviewer *reviewer = NULL;
    int32_t *labels = must_allocate(n, sizeof *labels);
    must(brd_denoiser_create(NULL, sensors->cloud, sensors->readings, n, &denoiser));
    must(brd_reviewer_create(NULL, denoiser, 0, &reviewer));
    must(brd_reviewer_set_seed(reviewer, sensors->seed));
    for (size_t which = 0; which < budget_count; which++) {
        must(brd_reviewer_set_budget(reviewer, BUDGETS[which]));
        must(brd_reviewer_run(reviewer, tell_truth, sensors));
        must(brd_reviewer_labels(reviewer, labels, n));
        sample_add(&errors[which], percent_wrong(labels, sensors->truth, n));
    }
    free(labels);
    brd_reviewer_free(reviewer);
    brd_denoiser_free(denoiser);
}

static void report_panel(setting chosen)
{
    const size_t budget_count = full_or_small(COUNT_OF(BUDGETS), 2);
    sample reviewed[COUNT_OF(BUDGETS)] = {0};
    sample pipeline[COUNT_OF(BUDGETS)] = {0};
    sample trusted[COUNT_OF(BUDGETS)] = {0};
    for (size_t trial = 0; trial < full_or_small(APPENDIX_TRIALS, 2); trial++) {
        world sensors = world_create(chosen, trial);
        review(&sensors, budget_count, reviewed);
        world_denoise(&sensors);
        world truthful = sensors;
        truthful.labels = sensors.truth;
        for (size_t which = 1; which < budget_count; which++) {
            sample_add(&pipeline[which], active_error(&sensors, BUDGETS[which], 0));
            sample_add(&trusted[which], active_error(&truthful, BUDGETS[which], 0));
        }
        world_free(&sensors);
    }
    char panel[64];
    (void)snprintf(panel, sizeof panel, "%s: %s", chosen.sine ? "sine" : "line",
                   noise_name(chosen.noise));
    for (size_t which = 0; which < budget_count; which++) {
        const double budget = (double)BUDGETS[which];
        report(panel, "reviewer", budget, &reviewed[which]);
        if (which > 0) {
            report(panel, "learner on denoised labels", budget, &pipeline[which]);
            report(panel, "learner on true labels", budget, &trusted[which]);
        }
    }
}

int main(int argc, char **argv)
{
    experiment_begin(argc, argv);
    for (size_t sine = 0; sine < 2; sine++) {
        for (noise_kind noise = 0; noise < NOISE_KINDS; noise++) {
            setting chosen = paper_setting(noise);
            chosen.sine = sine == 1;
            report_panel(chosen);
        }
    }
    return experiment_end();
}
