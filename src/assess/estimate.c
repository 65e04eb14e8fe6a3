/* The estimates, their standard errors and their intervals.
 *
 * Every measure is a ratio of areas, hits / (hits + misses), and some checks count as neither. So
 * one estimator serves them all: Stehman's (2014) ratio, with its linearised variance.
 *
 * Clopper and Pearson's upper limit for x hits in n is a quantile of the beta distribution that has
 * the mean and variance of the sample with one more hit; the lower limit adds a miss. Here that one
 * check goes to the stratum where it moves the estimate most, as in Fay and Feuer's (1997) interval
 * for a weighted sum of rates. It stands for the errors that a thinly sampled stratum may hide. */
#include "assess/assessment.h"
#include "assess/beta.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/status.h"

#include <math.h>

static const double TAIL = 0.025;

/* The most that a + b of a beta distribution may be; a census would make it infinite. */
static const double MOST_CONCENTRATION = 1e9;

typedef enum outcome { HIT, MISS, NEITHER, OUTCOMES } outcome;

/* A stratum's checks, as one measure sees them. */
typedef struct stratum_tally {
    double cells;
    double area;
    double answers;
    double areas[OUTCOMES];   /* the answered cells' areas, in units of the stratum's mean cell */
    double squares[OUTCOMES]; /* the sums of their squares */
    bool possible[OUTCOMES];  /* whether some answer would give one of its checks that outcome */
} stratum_tally;

typedef struct sample_tally {
    stratum_tally *strata;
    size_t count;
    double answers;
} sample_tally;

/* The estimated areas of the hits and of the misses. */
typedef struct outcome_areas {
    double of[NEITHER];
} outcome_areas;

typedef struct measured {
    brd_measure measure;
    int32_t label;
    int32_t truth;
} measured;

static outcome outcome_of(measured what, int32_t label, int32_t truth)
{
    const outcome agreement = label == truth ? HIT : MISS;
    switch (what.measure) {
    case BRD_MEASURE_USERS_ACCURACY:
        return label == what.label ? agreement : NEITHER;
    case BRD_MEASURE_PRODUCERS_ACCURACY:
        return truth == what.label ? agreement : NEITHER;
    case BRD_MEASURE_SHARE:
        return truth == what.label ? HIT : MISS;
    case BRD_MEASURE_MATRIX:
        return label == what.label && truth == what.truth ? HIT : MISS;
    default:
        return agreement;
    }
}

static void tally_check(stratum_tally *stratum, measured what, const brdi_sampled_cell *check)
{
    /* Between them, these answers give every outcome that any answer could. */
    const int32_t answers[] = {check->label, ~check->label, what.label,
                               ~what.label,  what.truth,    ~what.truth};
    for (size_t i = 0; i < BRDI_COUNT_OF(answers); i++) {
        stratum->possible[outcome_of(what, check->label, answers[i])] = true;
    }
    if (check->truth != BRD_UNLABELED) {
        const outcome found = outcome_of(what, check->label, check->truth);
        const double area = check->area / (stratum->area / stratum->cells);
        stratum->answers++;
        stratum->areas[found] += area;
        stratum->squares[found] += area * area;
    }
}

/* The caller frees the strata. */
static brd_status tally_sample(const brd_assessment *assessment, measured what, sample_tally *tally)
{
    BRDI_REQUIRE(assessment);
    if ((unsigned)what.measure > BRD_MEASURE_MATRIX) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "%d is not a measure", (int)what.measure);
    }
    *tally = (sample_tally){.count = assessment->stratum_count};
    for (size_t check = 0; check < assessment->check_count; check++) {
        tally->answers += assessment->checks[check].truth != BRD_UNLABELED;
    }
    if (tally->answers == 0) {
        return BRDI_FAIL(BRD_ERR_STATE, "no check has an answer yet");
    }
    brd_status status = BRD_OK;
    tally->strata = brdi_alloc(&assessment->context, tally->count, sizeof *tally->strata, &status);
    BRDI_TRY(status);
    for (size_t index = 0; index < tally->count; index++) {
        const brdi_stratum *stratum = &assessment->strata[index];
        const bool unseen = stratum->checks == 0;
        tally->strata[index] = (stratum_tally){
            .cells = (double)stratum->cells, .area = stratum->area, .possible = {unseen, unseen}};
    }
    for (size_t index = 0; index < assessment->check_count; index++) {
        const brdi_sampled_cell *check = &assessment->checks[index];
        tally_check(&tally->strata[check->stratum], what, check);
    }
    return BRD_OK;
}

static double answered_area(const stratum_tally *stratum)
{
    return stratum->areas[HIT] + stratum->areas[MISS] + stratum->areas[NEITHER];
}

/* Adds what a stratum estimates to `sums`, or with a `sign` of -1 takes it away. */
static void add_areas(outcome_areas *sums, const stratum_tally *stratum, double sign)
{
    for (outcome kind = HIT; stratum->answers > 0 && kind < NEITHER; kind++) {
        sums->of[kind] += sign * stratum->area * (stratum->areas[kind] / answered_area(stratum));
    }
}

static outcome_areas areas_of(const sample_tally *tally)
{
    outcome_areas sums = {{0, 0}};
    for (size_t index = 0; index < tally->count; index++) {
        add_areas(&sums, &tally->strata[index], 1);
    }
    return sums;
}

/* NaN when there is neither a hit nor a miss. */
static double share_of(outcome_areas sums, outcome kind)
{
    const double both = sums.of[HIT] + sums.of[MISS];
    return both > 0 ? sums.of[kind] / both : (double)NAN;
}

/* The variance of the ratio. A lone answer is measured from the ratio itself, not from the mean of
 * its stratum, which errs on the high side. */
static double variance_of(const sample_tally *tally, outcome_areas sums)
{
    const double residuals[OUTCOMES] = {share_of(sums, MISS), -share_of(sums, HIT), 0};
    double variance = 0;
    for (size_t index = 0; index < tally->count; index++) {
        const stratum_tally *stratum = &tally->strata[index];
        const double n = stratum->answers;
        if (n == 0) {
            continue;
        }
        const double area = answered_area(stratum);
        const double sum =
            stratum->areas[HIT] * residuals[HIT] + stratum->areas[MISS] * residuals[MISS];
        const double mean = n < 2 ? 0 : sum / area;
        double spread = 0;
        for (outcome kind = HIT; kind < OUTCOMES; kind++) {
            spread += stratum->squares[kind] * (residuals[kind] - mean) * (residuals[kind] - mean);
        }
        const double weight = stratum->area / (sums.of[HIT] + sums.of[MISS]) / area;
        const double unsampled = brdi_max(0, 1 - n / stratum->cells);
        variance += weight * weight * spread * unsampled * (n < 2 ? 1 : n / (n - 1));
    }
    return variance;
}

/* The stratum with one more check, of a mean cell. The share of it that is sampled stays. */
static stratum_tally with_one_more(stratum_tally stratum, outcome kind)
{
    const double area = answered_area(&stratum) / stratum.answers;
    stratum.cells += stratum.cells / stratum.answers;
    stratum.answers++;
    stratum.areas[kind] += area;
    stratum.squares[kind] += area * area;
    return stratum;
}

/* The answered stratum where one more check of that kind would count most. Those where the checks
 * show it to be possible come first. */
static size_t most_telling_stratum(const sample_tally *tally, outcome kind)
{
    const outcome_areas sums = areas_of(tally);
    size_t best = 0;
    double best_score = -1;
    for (size_t index = 0; index < tally->count; index++) {
        const stratum_tally *stratum = &tally->strata[index];
        if (stratum->answers > 0) {
            const stratum_tally grown = with_one_more(*stratum, kind);
            outcome_areas moved = sums;
            add_areas(&moved, stratum, -1);
            add_areas(&moved, &grown, 1);
            const double score = share_of(moved, kind) + (stratum->possible[kind] ? 2 : 0);
            best = score > best_score ? index : best;
            best_score = brdi_max(best_score, score);
        }
    }
    return best;
}

/* The upper confidence limit of the share of hits, or of misses. It leaves the tally as it was. */
static double upper_limit(sample_tally *tally, outcome kind)
{
    stratum_tally *telling = &tally->strata[most_telling_stratum(tally, kind)];
    const stratum_tally original = *telling;
    *telling = with_one_more(original, kind);
    const outcome_areas sums = areas_of(tally);
    const double variance = variance_of(tally, sums);
    *telling = original;

    const double mean = share_of(sums, kind);
    if (mean >= 1) {
        return 1;
    }
    const double spread = mean * (1 - mean);
    const double concentration = spread / brdi_max(variance, spread / MOST_CONCENTRATION) + 1;
    const double limit = brdi_max(
        mean, brdi_beta_quantile(mean * concentration, (1 - mean) * concentration, 1 - TAIL));

    const double known = sums.of[HIT] + sums.of[MISS];
    double unknown = 0;
    for (size_t index = 0; index < tally->count; index++) {
        const stratum_tally *stratum = &tally->strata[index];
        unknown += stratum->answers == 0 && stratum->possible[kind] ? stratum->area : 0;
    }
    return (limit * known + unknown) / (known + unknown);
}

brd_status brd_assessment_estimate(const brd_assessment *assessment, brd_measure measure,
                                   int32_t label, int32_t truth, double *estimate,
                                   double *standard_error, double *low, double *high)
{
    sample_tally tally;
    BRDI_TRY(tally_sample(assessment, (measured){measure, label, truth}, &tally));
    const outcome_areas sums = areas_of(&tally);
    const double share = share_of(sums, HIT);
    BRDI_GIVE(estimate, share);
    BRDI_GIVE(standard_error, isnan(share) ? share : sqrt(variance_of(&tally, sums)));
    BRDI_GIVE(low, 1 - upper_limit(&tally, MISS));
    BRDI_GIVE(high, upper_limit(&tally, HIT));
    brdi_free(tally.strata);
    return BRD_OK;
}

/* The interval's width if the sample grew to `answers` and turned out alike. Strata without an
 * answer would get some, so they are left out. `grown` has room for the strata. */
static double width_with(const sample_tally *tally, double answers, stratum_tally *grown)
{
    sample_tally larger = {grown, 0, answers};
    for (size_t index = 0; index < tally->count; index++) {
        stratum_tally stratum = tally->strata[index];
        if (stratum.answers > 0) {
            const double factor =
                brdi_min(answers / tally->answers, stratum.cells / stratum.answers);
            stratum.answers *= factor;
            for (outcome kind = HIT; kind < OUTCOMES; kind++) {
                stratum.areas[kind] *= factor;
                stratum.squares[kind] *= factor;
            }
            grown[larger.count++] = stratum;
        }
    }
    return upper_limit(&larger, HIT) + upper_limit(&larger, MISS) - 1;
}

static uint64_t least_answers(const brd_assessment *assessment, const sample_tally *tally,
                              double margin, stratum_tally *grown)
{
    uint64_t low = (uint64_t)tally->answers;
    uint64_t high = 0;
    for (size_t index = 0; index < tally->count; index++) {
        const uint64_t cells = assessment->strata[index].cells;
        high = cells < UINT64_MAX - high ? high + cells : UINT64_MAX;
    }
    while (low < high) {
        const uint64_t middle = low + (high - low) / 2;
        if (width_with(tally, (double)middle, grown) <= 2 * margin) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return low;
}

brd_status brd_assessment_checks_needed(const brd_assessment *assessment, brd_measure measure,
                                        int32_t label, int32_t truth, double margin,
                                        uint64_t *count)
{
    BRDI_REQUIRE(count);
    if (!(margin > 0 && margin < 1)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the margin is %g, not between 0 and 1", margin);
    }
    sample_tally tally;
    BRDI_TRY(tally_sample(assessment, (measured){measure, label, truth}, &tally));
    brd_status status = BRD_OK;
    if (isnan(share_of(areas_of(&tally), HIT))) {
        status = BRDI_FAIL(BRD_ERR_STATE, "no answered check bears on class %d", (int)label);
    }
    stratum_tally *grown = brdi_alloc(&assessment->context, tally.count, sizeof *grown, &status);
    if (status == BRD_OK) {
        *count = least_answers(assessment, &tally, margin, grown);
    }
    brdi_free(grown);
    brdi_free(tally.strata);
    return status;
}
