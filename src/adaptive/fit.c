#include "adaptive/fit.h"

#include "adaptive/odds.h"
#include "adaptive/softmax_fit.h"
#include "base/memory.h"
#include "base/status.h"

/* A point's leader is the class that its neighbours favour. It is found without the point's own
 * reading, so the readings are a fair test of it. All doubles, to be summed as one array. */
typedef struct leader_counts {
    /* Where the largest class does not lead: all points, those that read their leader, and those
     * that read the largest class. */
    double led_by_others;
    double for_leader;
    double for_largest;
    double doubt; /* the priors of all but the leaders */
    double readings[BRD_MAX_CLASSES];
} leader_counts;

static brd_status count_leaders(const brdi_fit_input *input, const brdi_softmax_model *model,
                                leader_counts *seen)
{
    *seen = (leader_counts){0};
    for (size_t i = 0; i < input->sample->count; i++) {
        const brdi_features *features = input->sample->groups[i].features;
        _Alignas(64) brdi_posterior chances;
        brdi_find_posterior(input->cpu, input->plan, model, features, &chances);
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            const int16_t reading = features->reading[lane];
            size_t top = 0;
            for (size_t row = 1; row < features->row_count; row++) {
                top = chances.prior[row][lane] > chances.prior[top][lane] ? row : top;
            }
            if (reading != BRDI_NO_READING) {
                const int16_t leader = features->row_class[top];
                seen->readings[reading]++;
                seen->doubt += 1 - chances.prior[top][lane];
                seen->led_by_others += leader != 0;
                seen->for_leader += leader != 0 && reading == leader;
                seen->for_largest += leader != 0 && reading == 0;
            }
        }
    }
    return brdi_sum_doubles(input->subdomain, (double *)(void *)seen,
                            sizeof *seen / sizeof(double));
}

/* Place must explain the readings, and somewhere another class must truly beat the largest. A small
 * sample under heavy noise has little to show of that, so less is asked of it. */
static bool has_regions(const leader_counts *seen, const brdi_softmax_fit *fit, double voters)
{
    double gain = fit->log_marginal_likelihood;
    for (size_t c = 0; c < BRD_MAX_CLASSES; c++) {
        gain -=
            seen->readings[c] > 0 ? seen->readings[c] * brdi_log(seen->readings[c] / voters) : 0;
    }
    const double deviations =
        (seen->for_leader - seen->for_largest) / sqrt(seen->for_leader + seen->for_largest + 1);
    return gain > brdi_least_gain &&
           deviations > brdi_deviations * sqrt(voters / BRDI_SAMPLE_VOTERS);
}

/* Replaces a fit that has few flips by one with none, unless it is clearly the better. */
static brd_status doubt_flips(const brdi_fit_input *input, const leader_counts *seen,
                              brdi_softmax_fit *fit)
{
    const double voters = (double)input->sample->voter_count;
    if (fit->model.parameters[BRDI_FLIP_RATE] * voters >= brdi_negligible * BRDI_SAMPLE_VOTERS) {
        return BRD_OK;
    }
    brdi_softmax_fit clean = *fit;
    BRDI_TRY(brdi_improve_softmax(input, true, &clean));
    /* The bulk of a dominant class is left out, so that it cannot hide the blur of a small one. */
    const double doubt = seen->doubt / brdi_min(voters, 2 * seen->led_by_others + 1);
    const double margin = brdi_flip_margin * brdi_min(doubt / brdi_much_doubt, 1);
    clean.model.parameters[BRDI_FLIP_RATE] = 0;
    *fit = fit->log_posterior - clean.log_posterior < margin ? clean : *fit;
    return BRD_OK;
}

/* `input` points to the model's plan. */
static brd_status fit_softmax(const brdi_fit_input *input, brdi_fitted_model *model)
{
    brdi_softmax_fit fit;
    brdi_guess_softmax(&model->plan, &model->counts, &fit);
    model->stop = BRD_DENOISER_FITTED;
    if (model->counts.class_count > 1) {
        BRDI_TRY(brdi_improve_softmax(input, false, &fit));
        if (model->is_large && model->plan.level_count == BRDI_LEVELS &&
            fit.model.parameters[BRDI_FLIP_RATE] < brdi_heavy_flips) {
            brdi_plan_drop_level(&model->plan);
            BRDI_TRY(brdi_improve_softmax(input, false, &fit));
        }
        leader_counts seen;
        BRDI_TRY(count_leaders(input, &fit.model, &seen));
        if (has_regions(&seen, &fit, (double)input->sample->voter_count)) {
            BRDI_TRY(doubt_flips(input, &seen, &fit));
        } else {
            model->stop = BRD_DENOISER_NO_REGIONS;
        }
    }
    model->softmax = fit.model;
    return BRD_OK;
}

/* What the default strength keeps of the sample's readings. */
typedef struct kept_counts {
    int64_t against_the_vote;      /* those that the smooth strength would change */
    int64_t deep[BRD_MAX_CLASSES]; /* [reading] all those deep inside another's region */
    int64_t kept_deep[BRD_MAX_CLASSES];
} kept_counts;

static void count_kept(const brdi_fit_input *input, const brdi_fitted_model *model,
                       const brdi_features *features, kept_counts *kept)
{
    const brdi_group_case group = {input->cpu, model, features, NULL};
    brdi_estimate usual[BRDI_LANES];
    brdi_estimate smooth[BRDI_LANES];
    brdi_estimate_group(&group, BRD_STRENGTH_AUTO, usual);
    brdi_estimate_group(&group, BRD_STRENGTH_SMOOTH, smooth);
    int16_t winners[BRDI_LANES];
    int16_t shares[BRDI_LANES];
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        winners[lane] = smooth[lane].choice;
    }
    brdi_pick_shares(&model->plan, features, winners, BRDI_VOTERS_512, shares);
    const float lead = (float)(1 - model->softmax.parameters[BRDI_FLIP_RATE]);
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        const int16_t reading = features->reading[lane];
        if (reading != BRDI_NO_READING && winners[lane] != reading) {
            const bool is_kept = usual[lane].choice == reading;
            const float least = brdi_interior_share(&model->softmax, winners[lane], winners[lane]) -
                                2 * brdi_interior_slack * lead;
            const bool deep = (float)shares[lane] >= least * BRDI_SHARE_UNIT;
            kept->against_the_vote += is_kept;
            kept->deep[reading] += deep;
            kept->kept_deep[reading] += deep && is_kept;
        }
    }
}

/* Tries the model on the sample, to see how much detail it keeps and where. */
static brd_status find_detail(const brdi_fit_input *input, brdi_fitted_model *model)
{
    kept_counts kept = {0};
    for (size_t i = 0; i < input->sample->count; i++) {
        count_kept(input, model, input->sample->groups[i].features, &kept);
    }
    BRDI_TRY(brdi_sum_integers(input->subdomain, (int64_t *)(void *)&kept,
                               sizeof kept / sizeof(int64_t)));
    model->finely_divided =
        (double)kept.against_the_vote > brdi_least_share * (double)input->sample->voter_count;
    for (size_t c = 0; c < model->counts.class_count; c++) {
        /* Flips alone make a few patches that are kept. */
        const double least =
            model->mixing->classes[c].is_clumped ? brdi_negligible : brdi_least_share;
        model->has_detail[c] = (double)kept.kept_deep[c] >= least * (double)kept.deep[c];
    }
    return BRD_OK;
}

static brd_status fit_all(const brdi_fit_input *input, brdi_fitted_model *model)
{
    BRDI_TRY(fit_softmax(input, model));
    BRDI_TRY(brdi_measure_mixing(input, &model->softmax, &model->mixing));
    return find_detail(input, model);
}

brd_status brdi_fit(const brd_context *context, const brdi_subdomain *subdomain,
                    brdi_training_sample *sample, brdi_fitted_model *model)
{
    uint8_t rank_of[BRD_MAX_CLASSES];
    brdi_rank_classes(&model->counts, rank_of);
    brdi_training_rename(sample, 0, rank_of);
    brdi_plan_classes(&model->plan, model->counts.sizes, model->counts.class_count);
    BRDI_TRY(brdi_training_count_voters(sample, subdomain));
    if (sample->voter_count < BRDI_FEWEST_VOTERS) {
        model->stop = BRD_DENOISER_TOO_FEW_POINTS;
        return BRD_OK;
    }
    brdi_fitted_model next = *model;
    next.is_large = model->counts.voter_count >= 2 * (uint64_t)BRDI_SAMPLE_VOTERS;
    const brdi_fit_input input = {context, subdomain,         &next.plan,
                                  sample,  brdi_cpu_detect(), next.is_large};
    const brd_status status = fit_all(&input, &next);
    if (status != BRD_OK) {
        brdi_free(next.mixing);
        return status;
    }
    *model = next;
    return BRD_OK;
}
