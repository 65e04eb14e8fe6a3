/* The default strategy: fit all the answers, list the band, and pick well inside it. */
#include "base/memory.h"
#include "base/status.h"
#include "learn/band.h"
#include "learn/bandwidth.h"
#include "learn/batch_selection.h"
#include "learn/explore.h"
#include "learn/localise.h"

enum {
    LINEAR_SHORTLIST = 64, /* the points nearest the boundary, among which one is picked */
    KERNEL_SHORTLIST = 96,
    KERNEL_RANDOM_CANDIDATES =
        64,           /* random rivals to those: a class may have islands not yet seen */
    MOST_PICKS = 128, /* the rest of a larger batch is simply the nearest points */
    MOST_OPEN = 128   /* the latest unanswered points, from which new ones keep away */
};

enum {
    SHORTLIST_PER_PICK = 4, /* more for each point of a batch, so that its last pick has a choice */
    LOPSIDED_RATIO = 5,     /* answers are lopsided if the rarer class has under one in this many */
    EXPLORE_EVERY = 3       /* and then one query in this many explores */
};

typedef struct fit {
    brdi_feature_space space;
    double *u;
    brdi_boundary boundary;
} fit;

/* A fit that failed must still be freed. */
static brd_status fit_answers(const brd_learner *learner, double bandwidth, fit *f)
{
    *f = (fit){0};
    BRDI_TRY(brdi_feature_space_create(learner, bandwidth, &f->space));
    brd_status status = BRD_OK;
    f->u = brdi_alloc(&learner->context, f->space.dim, sizeof *f->u, &status);
    BRDI_TRY(status);
    BRDI_TRY(brdi_localise(&f->space, f->u));
    return brdi_feature_space_boundary(&f->space, f->u, &f->boundary);
}

static void free_fit(fit *f)
{
    brdi_feature_space_free(&f->space);
    brdi_free(f->u);
    brdi_boundary_free(&f->boundary);
}

static brd_status tuned_fit(const brd_learner *learner, brdi_boundary *boundary)
{
    double bandwidth = 0;
    BRDI_TRY(brdi_bandwidth_of(learner, &bandwidth));
    fit f;
    const brd_status status = fit_answers(learner, bandwidth, &f);
    *boundary = f.boundary;
    f.boundary = (brdi_boundary){0};
    free_fit(&f);
    return status;
}

static size_t list_open(const brd_learner *learner, uint32_t *points)
{
    const brdi_pool *pool = &learner->pool;
    size_t count = 0;
    for (size_t entry = pool->log.count; entry > pool->log.settled && count < MOST_OPEN; entry--) {
        if (pool->log.entries[entry - 1].pending) {
            points[count++] = (uint32_t)pool->log.entries[entry - 1].point;
        }
    }
    return count;
}

/* Where a place stands for many points, fewer candidates make up the same share of the cloud. */
static size_t in_places(const brdi_pool *pool, uint64_t points)
{
    const uint64_t free_count = brdi_pool_free_count(pool);
    const uint64_t with_hidden = free_count + pool->hidden;
    return (size_t)((points * free_count + with_hidden - 1) / with_hidden);
}

static brd_status pick_in_band(brd_learner *learner, const fit *f, size_t count)
{
    const brd_context *context = &learner->context;
    brdi_pool *pool = &learner->pool;
    const size_t goal = pool->log.count + count;
    const size_t free_count = brdi_pool_free_count(pool);
    const size_t picks = brdi_min_size(count, MOST_PICKS);
    const size_t shortlist = learner->gaussian ? KERNEL_SHORTLIST : LINEAR_SHORTLIST;
    const size_t near =
        brdi_min_size(in_places(pool, shortlist) + SHORTLIST_PER_PICK * picks, free_count);
    const size_t random_count =
        learner->gaussian ? brdi_min_size(in_places(pool, KERNEL_RANDOM_CANDIDATES), free_count)
                          : 0;
    const size_t listed = brdi_max_size(near, count);
    brd_status status = brdi_pool_reserve(context, pool, count);
    uint32_t *candidates =
        brdi_alloc(context, MOST_OPEN + random_count + listed, sizeof *candidates, &status);
    BRDI_TRY(status);
    const size_t open = list_open(learner, candidates);
    uint32_t *nearest = candidates + open + random_count;
    brdi_pool_sample(pool, random_count, candidates + open);
    status = brdi_band_nearest(context, pool, &f->boundary, listed, nearest);
    if (status == BRD_OK) {
        status = brdi_select_batch(&f->space, f->u, candidates, open + random_count + near, open,
                                   picks, pool);
    }
    if (status == BRD_OK) {
        brdi_pool_fill(pool, nearest, listed, goal);
    }
    brdi_free(candidates);
    return status;
}

/* Points on a true boundary fall on both sides. While they do not, the hyperplane may be wrapped
 * round one wrong answer, so some queries look elsewhere. */
static bool is_due_for_a_check(const brd_learner *learner)
{
    const brdi_pool *pool = &learner->pool;
    const size_t rarer =
        brdi_min_size(pool->log.answered[BRDI_NEGATIVE], pool->log.answered[BRDI_POSITIVE]);
    return learner->intercept && !learner->gaussian &&
           LOPSIDED_RATIO * rarer < brdi_pool_answers(pool) && pool->log.count % EXPLORE_EVERY == 0;
}

static brd_status plan_among_free(brd_learner *learner, size_t count)
{
    if (brdi_learner_is_exploring(learner) || (count == 1 && is_due_for_a_check(learner))) {
        return brdi_explore(learner, count);
    }
    double bandwidth = 0;
    BRDI_TRY(brdi_query_bandwidth_of(learner, &bandwidth));
    fit f;
    brd_status status = fit_answers(learner, bandwidth, &f);
    if (status == BRD_OK) {
        status = pick_in_band(learner, &f, count);
    }
    free_fit(&f);
    return status;
}

/* Plans up to `count` points, each at a place of its own that has not been asked about. */
static brd_status plan_at_new_places(brd_learner *learner, size_t count)
{
    brdi_pool *pool = &learner->pool;
    brd_status status = brdi_pool_reserve(&learner->context, pool, count);
    uint64_t *passed_over = brdi_alloc_zeroed(&learner->context, brdi_words(pool->cloud->n),
                                              sizeof *passed_over, &status);
    BRDI_TRY(status);
    const size_t new_places = brdi_places_pass_over(&learner->places, pool, passed_over);
    const size_t first = pool->log.count;
    uint64_t *taken = pool->taken;
    if (new_places > 0) {
        pool->hidden = brdi_pool_free_count(pool) - new_places;
        pool->taken = passed_over;
        status = plan_among_free(learner, brdi_min_size(count, new_places));
        pool->hidden = 0;
        pool->taken = taken;
    }
    for (size_t entry = first; entry < pool->log.count; entry++) {
        brdi_set_bit(taken, pool->log.entries[entry].point);
    }
    brdi_free(passed_over);
    return status;
}

static brd_status tuned_plan(brd_learner *learner, size_t count)
{
    brdi_pool *pool = &learner->pool;
    const size_t first = pool->log.count;
    BRDI_TRY(brdi_places_find(&learner->context, pool->cloud, &learner->places));
    if (learner->places.length > 0) {
        BRDI_TRY(plan_at_new_places(learner, count));
    }
    const size_t planned = pool->log.count - first;
    const brd_status status = planned < count ? plan_among_free(learner, count - planned) : BRD_OK;
    if (status != BRD_OK) {
        brdi_pool_truncate(pool, first);
    }
    return status;
}

const brdi_strategy brdi_tuned_strategy = {brdi_learner_most_answers, tuned_plan, tuned_fit};
