/* Fits the softmax with flips alone or with none, and then with the confusions that are noise.
 */
#include "adaptive/model_selection.h"

#include "adaptive/diagnostics.h"
#include "base/numbers.h"
#include "base/status.h"

/* Under lighter flips the kernels of over 1,000 voters lower the errors left by under a tenth,
 * and take a third of the time. A large cloud then does without them. */
static const double heavy_flips = 0.45;

/* So many expected flips in the sample need no second opinion. */
static const double undeniable_flips = 800;

/* From so many voters, doubtful flips are dropped before the variogram is read, so that light noise
 * of another kind shows in it. With fewer, the sweeps would then add more errors than they remove.
 */
enum { ENOUGH_VOTERS = 2000 };

/* By how much flips must beat clean labels, in log posterior. Where classes interleave, a few odd
 * readings are probably true, so the margin grows with the ambiguity, up to odds of 1,000 to 1. */
static const double margin_per_ambiguity = 100;
static const double widest_margin = 7;

/* What the anchor points of a common class misread as another, beyond the flips. */
static double anchor_excess(const brdi_feature_plan *plan, const brdi_diagnostics *diagnostics,
                            double flip_rate, size_t truth, size_t reading)
{
    const double *rates = diagnostics->anchor_rates[truth];
    const double excess = rates[reading] - flip_rate * plan->flip_targets[reading];
    return rates[reading] < rates[truth] ? brdi_max(excess, 0) : 0;
}

static double confused_share(const brdi_feature_plan *plan, const brdi_diagnostics *diagnostics,
                             double flip_rate)
{
    double voters = 0;
    for (size_t truth = 0; truth < plan->common_count; truth++) {
        for (size_t reading = 0; reading < plan->common_count; reading++) {
            voters += (double)plan->counts->sizes[truth] *
                      anchor_excess(plan, diagnostics, flip_rate, truth, reading);
        }
    }
    return voters / (double)plan->counts->voter_count;
}

/* That excess is confusion, as far as the pair is noisy. */
static void add_confusions(const brdi_feature_plan *plan, const brdi_diagnostics *diagnostics,
                           const brdi_noise *noise, brdi_softmax_model *model)
{
    const double flip_rate = model->parameters[BRDI_FLIP_RATE];
    for (size_t truth = 0; truth < plan->common_count; truth++) {
        for (size_t reading = 0; reading < plan->common_count; reading++) {
            const float excess = noise->shares[truth * plan->class_count + reading] *
                                 (float)anchor_excess(plan, diagnostics, flip_rate, truth, reading);
            model->confusion[truth][reading] += excess;
            model->confusion[truth][truth] -= excess;
            model->has_confusion |= excess > 0;
        }
    }
}

static brd_status fit_flips(const brd_context *context, brdi_feature_plan *plan,
                            const brdi_sample *sample, brdi_fit *fit)
{
    brdi_fit_guess(plan, fit);
    BRDI_TRY(brdi_fit_improve(context, plan, sample, false, fit));
    if (!brdi_is_large(plan) || fit->model.parameters[BRDI_FLIP_RATE] >= heavy_flips) {
        return BRD_OK;
    }
    /* The biases and covariates' weights move down over the dropped kernels' weights. */
    const double *kept = fit->model.parameters + brdi_bias_index(plan, 0);
    brdi_sample_drop_level(plan, sample);
    const size_t first = brdi_bias_index(plan, 0);
    memmove(fit->model.parameters + first, kept,
            (brdi_bias_index(plan, plan->common_count) - first) * sizeof *kept);
    return brdi_fit_improve(context, plan, sample, false, fit);
}

/* Replaces a fit that has few flips by one with none, unless it is clearly the better. */
static brd_status doubt_flips(const brd_context *context, const brdi_feature_plan *plan,
                              const brdi_sample *sample, double ambiguity, brdi_fit *fit)
{
    if (fit->model.parameters[BRDI_FLIP_RATE] * (double)sample->voter_count >= undeniable_flips) {
        return BRD_OK;
    }
    brdi_fit clean = *fit;
    BRDI_TRY(brdi_fit_improve(context, plan, sample, true, &clean));
    const double margin = brdi_min(widest_margin, margin_per_ambiguity * ambiguity);
    *fit = fit->log_posterior - clean.log_posterior < margin ? clean : *fit;
    return BRD_OK;
}

brd_status brdi_choose_model(const brd_context *context, const brdi_problem *problem,
                             brdi_feature_plan *plan, const brdi_sample *sample,
                             const brdi_variogram *variogram, brdi_chosen_model *chosen)
{
    brdi_fit fit;
    brdi_diagnostics diagnostics;
    BRDI_TRY(fit_flips(context, plan, sample, &fit));
    BRDI_TRY(brdi_diagnose(context, plan, sample, &fit, &diagnostics));
    chosen->softmax = fit.model;
    chosen->has_regions = diagnostics.has_regions || problem->tuning->assumes_regions;
    if (!chosen->has_regions) {
        return BRD_OK;
    }
    const bool doubt_first = sample->voter_count >= ENOUGH_VOTERS;
    if (doubt_first) {
        BRDI_TRY(doubt_flips(context, plan, sample, diagnostics.ambiguity, &fit));
    }
    const double flip_rate = fit.model.parameters[BRDI_FLIP_RATE];
    brdi_noise_input input = {
        problem, plan, variogram, flip_rate, confused_share(plan, &diagnostics, flip_rate), {0}};
    BRDI_TRY(brdi_measure_autocorrelation(plan, sample, input.correlations));
    brdi_estimate_noise(&input, &chosen->noise);
    add_confusions(plan, &diagnostics, &chosen->noise, &fit.model);
    if (fit.model.has_confusion) {
        BRDI_TRY(brdi_fit_improve(context, plan, sample, false, &fit));
    }
    if (fit.model.has_confusion || !doubt_first) {
        BRDI_TRY(doubt_flips(context, plan, sample, diagnostics.ambiguity, &fit));
    }
    chosen->softmax = fit.model;
    return BRD_OK;
}
