#include "adaptive/model_selection.h"

#include "adaptive/diagnostics.h"
#include "base/numbers.h"
#include "base/status.h"

/* So many expected flips in the sample need no second opinion. */
static const double undeniable_flips = 400;

/* By how much flips must beat clean labels, in log posterior. Where classes interleave, a few odd
 * readings are probably true, so the margin grows with the ambiguity. */
static double benefit_of_doubt(double ambiguity)
{
    return brdi_min(7, 100 * ambiguity);
}

brd_status brdi_choose_model(const brd_context *context, const brdi_feature_plan *plan,
                             const brdi_sample *sample, brdi_softmax_model *model,
                             bool *has_regions)
{
    brdi_fit fit;
    brdi_audit audit;
    brdi_fit_guess(plan, &fit);
    BRDI_TRY(brdi_fit_improve(context, plan, sample, false, &fit));
    BRDI_TRY(brdi_audit_fit(context, plan, sample, &fit, &audit));
    *has_regions = audit.has_regions;
    if (!audit.has_regions) {
        return BRD_OK;
    }
    const double flips = fit.model.parameters[BRDI_FLIP_RATE] * (double)sample->voter_count;
    if (audit.revised.skewed) {
        fit.model = audit.revised;
        BRDI_TRY(brdi_fit_improve(context, plan, sample, false, &fit));
    } else if (flips < undeniable_flips) {
        brdi_fit clean = fit;
        BRDI_TRY(brdi_fit_improve(context, plan, sample, true, &clean));
        if (fit.log_posterior - clean.log_posterior < benefit_of_doubt(audit.ambiguity)) {
            fit = clean;
        }
    }
    *model = fit.model;
    return BRD_OK;
}
