/* The sample is spatially balanced: it follows a van der Corput sequence along the k-d order, under
 * a nested random scramble. However early it stops, it is spread evenly over the map, and it varies
 * no more than a simple random sample, whose exact interval is therefore safe to give. */
#include "review/audit.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/status.h"
#include "review/results.h"

static const double TAIL = 0.025;

/* A permutation of the numbers of `bits` bits. Each bit of `draw`, the lowest first, picks a half
 * of what is left, and each range has its own coin for which half comes first. */
static size_t scrambled_rank(uint64_t seed, size_t draw, size_t bits)
{
    size_t range = 1; /* numbered as in a heap */
    for (size_t bit = 0; bit < bits; bit++) {
        const uint64_t coin = brdi_random(seed, BRDI_RANDOM_AUDIT, 0, range).first;
        range = 2 * range + (size_t)((draw >> bit ^ coin) & 1);
    }
    return range - ((size_t)1 << bits);
}

void brdi_add_audit_questions(brd_reviewer *reviewer, size_t count)
{
    size_t bits = 0;
    while ((size_t)1 << bits < reviewer->pool_count) {
        bits++;
    }
    while (count > 0) {
        const size_t rank = scrambled_rank(reviewer->seed, reviewer->audit_draws++, bits);
        if (rank < reviewer->pool_count) {
            const size_t point = reviewer->cloud->point_at[reviewer->pool[rank]];
            if (brdi_checks_find(&reviewer->checks, point) == NULL) {
                brdi_reviewer_add_question(reviewer, point, BRD_CHECK_AUDIT);
                count--;
            }
        }
    }
}

/* The hypergeometric probability of `least` or more. The terms are built outwards from the mode,
 * each from its neighbour, so none overflows. */
static double upper_tail(size_t population, size_t marked, size_t sample, size_t least)
{
    const double unmarked = (double)(population - marked);
    const size_t mode = (size_t)((uint64_t)(sample + 1) * (marked + 1) / (population + 2));
    double total = 0;
    double tail = 0;
    double term = 1;
    for (size_t k = mode; term > 1e-20; k++) {
        total += term;
        tail += k >= least ? term : 0;
        const double others = (double)(sample - k);
        term *= (double)(marked - k) * others / ((double)(k + 1) * (unmarked - others + 1));
    }
    term = 1;
    for (size_t k = mode; k > 0 && term > 1e-20; k--) {
        const double others = (double)(sample - k);
        term *= (double)k * (unmarked - others) / ((double)(marked - k + 1) * (others + 1));
        total += term;
        tail += k - 1 >= least ? term : 0;
    }
    return tail / total;
}

size_t brdi_least_plausible_count(size_t population, size_t sample, size_t marked)
{
    size_t low = marked;
    size_t high = population - (sample - marked);
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (upper_tail(population, middle, sample, marked) > TAIL) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return low;
}

/* The pool falls in two: the points checked otherwise, which are counted, and the rest, of which
 * the audit is a sample. */
typedef struct error_counts {
    size_t checked;
    size_t checked_wrong;
    size_t rest;
    size_t sampled;
    size_t sampled_wrong;
} error_counts;

static bool is_in_sample(const brd_reviewer *reviewer, const brdi_check *check)
{
    return check->kind == BRD_CHECK_AUDIT && check->label != BRD_UNLABELED &&
           brdi_reviewer_may_ask(reviewer, reviewer->cloud->slot_of[check->point]);
}

static brd_status count_wrong_readings(const brd_reviewer *reviewer, error_counts *counts)
{
    BRDI_REQUIRE(reviewer);
    const brdi_review_features *features = &reviewer->features;
    *counts = (error_counts){.rest = reviewer->free_count};
    for (size_t entry = 0; entry < reviewer->checks.count; entry++) {
        const brdi_check *check = &reviewer->checks.log[entry];
        const size_t slot = reviewer->cloud->slot_of[check->point];
        const brdi_code reading = features->points[slot].reading;
        const bool wrong =
            reading == BRDI_NO_CLASS || features->classes.labels[reading] != check->label;
        if (is_in_sample(reviewer, check)) {
            counts->rest++;
            counts->sampled++;
            counts->sampled_wrong += wrong;
        } else if (brdi_reviewer_may_ask(reviewer, slot)) {
            counts->rest += check->pending;
            counts->checked += check->label != BRD_UNLABELED;
            counts->checked_wrong += check->label != BRD_UNLABELED && wrong;
        }
    }
    if (counts->sampled == 0 && (counts->rest > 0 || counts->checked == 0)) {
        return BRDI_FAIL(BRD_ERR_STATE, "the audit has no answer yet");
    }
    return BRD_OK;
}

static brd_status count_wrong_labels(const brd_reviewer *reviewer, error_counts *counts)
{
    size_t *points = NULL;
    int32_t *labels = NULL;
    const brdi_part parts[] = {BRDI_PART(points, counts->sampled),
                               BRDI_PART(labels, counts->sampled)};
    brd_status status = BRD_OK;
    void *arrays = brdi_alloc_parts(&reviewer->context, parts, BRDI_COUNT_OF(parts), &status);
    BRDI_TRY(status);
    for (size_t entry = 0, found = 0; found < counts->sampled; entry++) {
        points[found] = reviewer->checks.log[entry].point;
        found += is_in_sample(reviewer, &reviewer->checks.log[entry]);
    }
    status = brdi_reviewer_predict(reviewer, false, points, counts->sampled, labels, NULL);
    counts->checked_wrong = 0;
    counts->sampled_wrong = 0;
    for (size_t i = 0; status == BRD_OK && i < counts->sampled; i++) {
        counts->sampled_wrong += labels[i] != brdi_checks_find(&reviewer->checks, points[i])->label;
    }
    brdi_free(arrays);
    return status;
}

static void estimate(error_counts c, double *share, double *low, double *high)
{
    const double total = (double)(c.checked + c.rest);
    const size_t least_wrong = brdi_least_plausible_count(c.rest, c.sampled, c.sampled_wrong);
    const size_t least_right =
        brdi_least_plausible_count(c.rest, c.sampled, c.sampled - c.sampled_wrong);
    if (share != NULL) {
        const double rest_wrong =
            (double)c.rest * (double)c.sampled_wrong / (double)brdi_max_size(c.sampled, 1);
        *share = ((double)c.checked_wrong + rest_wrong) / total;
    }
    if (low != NULL) {
        *low = (double)(c.checked_wrong + least_wrong) / total;
    }
    if (high != NULL) {
        *high = (double)(c.checked_wrong + c.rest - least_right) / total;
    }
}

brd_status brd_reviewer_audit_before(const brd_reviewer *reviewer, double *share, double *low,
                                     double *high)
{
    error_counts counts;
    BRDI_TRY(count_wrong_readings(reviewer, &counts));
    estimate(counts, share, low, high);
    return BRD_OK;
}

brd_status brd_reviewer_audit_after(const brd_reviewer *reviewer, double *share, double *low,
                                    double *high)
{
    error_counts counts;
    BRDI_TRY(count_wrong_readings(reviewer, &counts));
    BRDI_TRY(count_wrong_labels(reviewer, &counts));
    estimate(counts, share, low, high);
    return BRD_OK;
}
