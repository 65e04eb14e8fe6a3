/* Sums the share that each sampled point's own reading has around it. */
#include "adaptive/autocorrelation.h"

#include "base/status.h"

/* Below it, agreement is too near chance to divide by. */
static const double least_excess = 1e-3;

/* The share of a round kernel's votes that go to the class read at its centre. */
static brd_status measure_agreement(const brdi_feature_plan *plan, const brdi_sample *sample,
                                    size_t kernel, double *agreement)
{
    enum { AGREEING, ALL, SUMS };
    int64_t sums[SUMS] = {0};
    for (size_t i = 0; i < sample->count; i++) {
        const brdi_features *features = brdi_sample_features(sample, i);
        for (size_t row = 0; row < features->row_count; row++) {
            const int16_t *shares = features->values[brdi_share_index(plan, row, kernel)];
            int32_t own = 0;
            int32_t any = 0;
#pragma omp simd reduction(+ : own, any)
            for (size_t lane = 0; lane < BRDI_LANES; lane++) {
                own += shares[lane] & -(features->reading[lane] == features->row_class[row]);
                any += shares[lane] & -(features->reading[lane] != BRDI_NO_READING);
            }
            sums[AGREEING] += own;
            sums[ALL] += any;
        }
    }
    BRDI_TRY(brdi_sum_integers(&plan->subdomain, sums, SUMS));
    *agreement = (double)sums[AGREEING] / (double)(sums[ALL] + 1);
    return BRD_OK;
}

brd_status brdi_measure_autocorrelation(const brdi_feature_plan *plan, const brdi_sample *sample,
                                        double correlations[BRDI_SCALES])
{
    double chance = 0;
    for (size_t c = 0; c < plan->class_count; c++) {
        const double share = (double)plan->counts->sizes[c] / (double)plan->counts->voter_count;
        chance += share * share;
    }
    double narrowest = 0;
    for (size_t scale = 0; scale < BRDI_SCALES; scale++) {
        double agreement = 0;
        BRDI_TRY(measure_agreement(plan, sample, plan->round_kernels[scale], &agreement));
        const double excess = brdi_max(agreement - chance, least_excess);
        narrowest = scale == 0 ? excess : narrowest;
        correlations[scale] = brdi_min(excess / narrowest, 1);
    }
    return BRD_OK;
}
