/* The audit: a random sample of the pool, and what it says of the share of wrong labels.
 *
 * Every free point of the pool is as likely to be drawn as any other. So a sample stays valid
 * whatever is asked, corrected, saved or rebuilt after it, and strata can be laid over it when it
 * is read. It follows a van der Corput sequence along the pool, under a nested random scramble:
 * however early it stops, it is spread over the map, and varies no more than a simple random one.
 */
#include "base/memory.h"
#include "base/random.h"
#include "base/status.h"
#include "brdenoise/assess.h"
#include "review/reviewer.h"

enum {
    LEVELS = 20, /* of confidence, in equal steps */
    /* Levels are joined until each stratum can expect so many checks, and so hardly lacks them. */
    CHECKS_PER_STRATUM = 20
};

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
    while ((size_t)1 << bits < reviewer->map.pool_count) {
        bits++;
    }
    while (count > 0) {
        const size_t rank = scrambled_rank(reviewer->seed, reviewer->audit_draws++, bits);
        if (rank < reviewer->map.pool_count) {
            const size_t point = brdi_map_pool_point(&reviewer->map, rank);
            if (brdi_query_log_find(&reviewer->log, point) == NULL) {
                brdi_query_log_ask(&reviewer->log, point, BRD_CHECK_AUDIT);
                count--;
            }
        }
    }
}

/* The pool falls in two: the points checked otherwise, which are counted, and the rest, of which
 * the audit is a sample. Skipped points are in neither. */
typedef struct auditor {
    const brd_reviewer *reviewer;
    /* [point]: the reviewer's results, or NULL where the readings are audited */
    int32_t *labels;
    double *confidence;
    size_t checked;
    size_t checked_wrong;
    size_t rest;
    size_t sampled;
    size_t sizes[LEVELS];  /* of the rest */
    size_t strata[LEVELS]; /* the one that each level is a part of */
} auditor;

static size_t slot_of(const auditor *a, size_t point)
{
    return brdi_slot_of(a->reviewer->map.whole->cloud, point);
}

static int32_t label_of(const auditor *a, size_t point)
{
    const brd_review_window *whole = a->reviewer->map.whole;
    const brdi_code reading = whole->features[slot_of(a, point)].reading;
    const int32_t read = reading == BRDI_NO_CLASS ? BRD_UNLABELED : whole->classes.labels[reading];
    return a->labels != NULL ? a->labels[point] : read;
}

static size_t level_of(const auditor *a, size_t point)
{
    return a->labels == NULL ? 0
                             : brdi_min_size((size_t)(a->confidence[point] * LEVELS), LEVELS - 1);
}

static bool is_in_sample(const auditor *a, const brdi_query *query)
{
    return query->kind == BRD_CHECK_AUDIT && query->label != BRD_UNLABELED &&
           brdi_map_may_ask(&a->reviewer->map, slot_of(a, query->point));
}

static brd_status count_points(auditor *a)
{
    const brdi_review_map *map = &a->reviewer->map;
    for (size_t rank = 0; rank < map->pool_count; rank++) {
        const size_t point = brdi_map_pool_point(map, rank);
        const brdi_query *query = brdi_query_log_find(&a->reviewer->log, point);
        if (query == NULL || query->pending || is_in_sample(a, query)) {
            a->rest++;
            a->sizes[level_of(a, point)]++;
            a->sampled += query != NULL && !query->pending;
        } else if (query->label != BRD_UNLABELED) {
            a->checked++;
            a->checked_wrong += label_of(a, point) != query->label;
        }
    }
    if (a->sampled == 0 && (a->rest > 0 || a->checked == 0)) {
        return BRDI_FAIL(BRD_ERR_STATE, "the audit has no answer yet");
    }
    return BRD_OK;
}

static brd_status add_strata(auditor *a, brd_assessment *assessment)
{
    const double least = CHECKS_PER_STRATUM * (double)a->rest / (double)a->sampled;
    size_t size = 0;
    for (size_t level = 0, later = a->rest; later > 0; level++) {
        a->strata[level] = brd_assessment_stratum_count(assessment);
        size += a->sizes[level];
        later -= a->sizes[level];
        if (later == 0 || ((double)size >= least && (double)later >= least)) {
            BRDI_TRY(brd_assessment_add_stratum(assessment, size, (double)size));
            size = 0;
        }
    }
    return BRD_OK;
}

/* The share of the rest that is right, and the high and low ends of its interval. */
static brd_status assess_rest(auditor *a, brd_assessment *assessment, double right[3])
{
    const brdi_query_log *log = &a->reviewer->log;
    BRDI_TRY(add_strata(a, assessment));
    for (const brdi_query *query = log->entries; query < log->entries + log->count; query++) {
        if (is_in_sample(a, query)) {
            BRDI_TRY(brd_assessment_add_check(assessment, query->point,
                                              a->strata[level_of(a, query->point)],
                                              label_of(a, query->point), query->label, 1));
        }
    }
    BRDI_TRY(brd_assessment_estimate(assessment, BRD_MEASURE_OVERALL_ACCURACY, 0, 0, &right[0],
                                     NULL, &right[2], &right[1]));
    if (a->sampled == a->rest) {
        right[1] = right[2] = right[0];
    }
    return BRD_OK;
}

static brd_status estimate(auditor *a, double *const outputs[3])
{
    BRDI_TRY(count_points(a));
    double right[3] = {0};
    if (a->rest > 0) {
        brd_assessment *assessment = NULL;
        BRDI_TRY(brd_assessment_create(&a->reviewer->context, 0, 0, &assessment));
        const brd_status status = assess_rest(a, assessment, right);
        brd_assessment_free(assessment);
        BRDI_TRY(status);
    }
    for (size_t i = 0; i < 3; i++) {
        if (outputs[i] != NULL) {
            *outputs[i] = ((double)a->checked_wrong + (1 - right[i]) * (double)a->rest) /
                          (double)(a->checked + a->rest);
        }
    }
    return BRD_OK;
}

brd_status brd_reviewer_audit_before(const brd_reviewer *reviewer, double *share, double *low,
                                     double *high)
{
    BRDI_TRY(brdi_reviewer_check_whole(reviewer, "have an audit"));
    return estimate(&(auditor){.reviewer = reviewer}, (double *[]){share, low, high});
}

brd_status brd_reviewer_audit_after(const brd_reviewer *reviewer, double *share, double *low,
                                    double *high)
{
    BRDI_TRY(brdi_reviewer_check_whole(reviewer, "have an audit"));
    const size_t n = reviewer->map.point_count;
    auditor a = {.reviewer = reviewer};
    const brdi_part parts[] = {BRDI_PART(a.labels, n), BRDI_PART(a.confidence, n)};
    brd_status status = BRD_OK;
    void *arrays = brdi_alloc_parts(&reviewer->context, parts, BRDI_COUNT_OF(parts), &status);
    if (status == BRD_OK) {
        status = brd_reviewer_results(reviewer, a.labels, a.confidence, n);
    }
    if (status == BRD_OK) {
        status = estimate(&a, (double *[]){share, low, high});
    }
    brdi_free(arrays);
    return status;
}
