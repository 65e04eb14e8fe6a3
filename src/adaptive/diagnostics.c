/* Counts the readings of the points that each class leads, and draws the diagnostics from them. */
#include "adaptive/diagnostics.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/status.h"

/* Points are graded by their leader's prior. */
enum { GRADES = 512, OTHER_READING = BRDI_MOST_COMMON };

/* Of the log marginal likelihood over that of no regions. Random labels pass it about once in a
 * hundred. */
static const double least_gain = 2;

/* Somewhere another class must beat the largest by so many standard deviations. A small sample
 * under heavy noise has little to give, so less is asked of it. */
static const double most_sigmas = 4;
static const double voters_per_sigma = 2000;

/* Of the points that a class leads, those that are its anchors. Fewer give noisier rates; more
 * reach towards the boundaries, where true neighbours pass for confusion. */
static const double anchor_share = 0.25;

typedef double reading_counts[BRDI_MOST_COMMON + 1];

/* All doubles, so that subdomains can sum it as one array. */
typedef struct counts {
    reading_counts led[BRDI_MOST_COMMON][GRADES]; /* [common leader][grade] */
    /* Where the largest class does not lead: the points that read their leader, and that class. */
    double for_leader;
    double for_largest;
    double led_by_others; /* all the points there */
    double rivals_priors; /* summed over the whole sample */
    double readings[BRD_MAX_CLASSES];
} counts;

static void count_group(const brdi_feature_plan *plan, const brdi_softmax_model *model,
                        const brdi_features *features, counts *seen)
{
    brdi_posterior chances;
    brdi_find_posterior(plan->cpu, plan, model, features, &chances);
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        if (features->reading[lane] == BRDI_NO_READING) {
            continue;
        }
        const size_t row = brdi_leading_row(&chances, features->row_count, lane);
        const size_t leader = features->row_class[row];
        const size_t reading = (size_t)features->reading[lane];
        seen->readings[reading]++;
        seen->rivals_priors += 1 - chances.prior[row][lane];
        seen->led_by_others += leader != 0;
        seen->for_leader += leader != 0 && reading == leader;
        seen->for_largest += leader != 0 && reading == 0;
        if (leader < plan->common_count) {
            const size_t grade = (size_t)(chances.prior[row][lane] * (GRADES - 1));
            seen->led[leader][grade][brdi_min_size(reading, OTHER_READING)]++;
        }
    }
}

static double total(const double *by_reading)
{
    double sum = 0;
    for (size_t reading = 0; reading <= OTHER_READING; reading++) {
        sum += by_reading[reading];
    }
    return sum;
}

/* How often `reading` comes up at a leader's anchors, less one standard error. A grade that
 * straddles the last anchor counts in proportion. */
static double anchor_rate(const counts *seen, size_t leader, size_t reading)
{
    double anchors = 0;
    for (size_t grade = 0; grade < GRADES; grade++) {
        anchors += anchor_share * total(seen->led[leader][grade]);
    }
    double hits = 0;
    double passed = 0;
    for (size_t grade = GRADES; grade-- > 0 && passed < anchors;) {
        const double size = total(seen->led[leader][grade]);
        hits += size > 0
                    ? brdi_min(1, (anchors - passed) / size) * seen->led[leader][grade][reading]
                    : 0;
        passed += size;
    }
    const double rate = hits / (anchors + 1);
    return rate - sqrt(rate * (1 - rate) / (anchors + 1));
}

/* That of the best model which ignores where a point lies. */
static double placeless_log_likelihood(const counts *seen, double voters)
{
    double sum = 0;
    for (size_t c = 0; c < BRD_MAX_CLASSES; c++) {
        sum += seen->readings[c] > 0 ? seen->readings[c] * brdi_log(seen->readings[c] / voters) : 0;
    }
    return sum;
}

/* Place must explain the readings, and somewhere another class must truly beat the largest. */
static bool has_regions(const counts *seen, const brdi_fit *fit, double voters)
{
    const double gain = fit->log_marginal_likelihood - placeless_log_likelihood(seen, voters);
    const double sigmas =
        (seen->for_leader - seen->for_largest) / sqrt(seen->for_leader + seen->for_largest + 1);
    return gain > least_gain && sigmas > brdi_min(most_sigmas, voters / voters_per_sigma);
}

brd_status brdi_diagnose(const brd_context *context, const brdi_feature_plan *plan,
                         const brdi_sample *sample, const brdi_fit *fit,
                         brdi_diagnostics *diagnostics)
{
    brd_status status = BRD_OK;
    counts *seen = brdi_alloc_zeroed(context, 1, sizeof *seen, &status);
    BRDI_TRY(status);
    for (size_t i = 0; i < sample->count; i++) {
        count_group(plan, &fit->model, brdi_sample_features(sample, i), seen);
    }
    status =
        brdi_sum_doubles(&plan->subdomain, (double *)(void *)seen, sizeof *seen / sizeof(double));
    const double voters = (double)sample->voter_count;
    const double at_stake = brdi_min(voters, 2 * seen->led_by_others + 1);
    diagnostics->has_regions = has_regions(seen, fit, voters);
    diagnostics->ambiguity = seen->rivals_priors / at_stake;
    for (size_t leader = 0; leader < plan->common_count; leader++) {
        for (size_t reading = 0; reading < plan->common_count; reading++) {
            diagnostics->anchor_rates[leader][reading] = anchor_rate(seen, leader, reading);
        }
    }
    brdi_free(seen);
    return status;
}
