/* Saving and loading a learner: its settings and its log, and nothing that a strategy computed. */
#include "base/status.h"
#include "cloud/saved_cloud.h"
#include "learn/learner.h"
#include "learn/saved_classes.h"

enum { SETTINGS_SIZE = 27, LOG_SIZE = 24, ENTRY_SIZE = 5 };

/* What became of a point, as it is saved, besides BRDI_NEGATIVE and BRDI_POSITIVE. */
enum { SKIPPED = 2, OPEN = 3 };

size_t brd_learner_saved_size(const brd_learner *learner)
{
    if (learner == NULL) {
        return 0;
    }
    return brdi_saved_size(&learner->classes, BRDI_SAVED_CLOUD_SIZE + SETTINGS_SIZE + LOG_SIZE +
                                                  ENTRY_SIZE * learner->pool.log.count);
}

brd_status brd_learner_save(const brd_learner *learner, void *buffer, size_t capacity)
{
    BRDI_REQUIRE(learner);
    const brdi_pool *pool = &learner->pool;
    brdi_encoder out;
    BRDI_TRY(brdi_save_begin(BRDI_SAVED_LEARNER, brd_learner_saved_size(learner), buffer, capacity,
                             &out));
    brdi_save_classes(&learner->classes, &out);
    brdi_save_cloud(pool->cloud, &out);

    brdi_put(&out, learner->strategy, 1);
    brdi_put(&out, brd_learner_kernel(learner), 1);
    brdi_put(&out, learner->intercept, 1);
    brdi_put(&out, learner->budget, 8);
    brdi_put(&out, pool->seed, 8);
    brdi_put_double(&out, learner->bandwidth);

    brdi_put(&out, pool->log.count, 8);
    brdi_put(&out, learner->asked, 8);
    brdi_put(&out, learner->plan_end, 8);
    for (size_t entry = 0; entry < pool->log.count; entry++) {
        const brdi_query *query = &pool->log.entries[entry];
        const uint8_t unanswered = query->pending ? OPEN : SKIPPED;
        brdi_put(&out, query->point, 4);
        brdi_put(&out, query->label != BRD_UNLABELED ? query->kind : unanswered, 1);
    }
    brdi_save_end(&out);
    return BRD_OK;
}

static brd_status load_settings(brdi_decoder *in, brd_learner *learner)
{
    const uint64_t strategy = brdi_get(in, 1);
    const uint64_t kernel = brdi_get(in, 1);
    const uint64_t intercept = brdi_get(in, 1);
    learner->budget = brdi_get_budget(in);
    learner->pool.seed = brdi_get(in, 8);
    learner->bandwidth = brdi_get_double(in);
    BRDI_TRY(brdi_load_check(in, strategy <= BRD_STRATEGY_PAPER, "strategy", (double)strategy));
    BRDI_TRY(brdi_load_check(in, kernel <= BRD_KERNEL_GAUSSIAN, "kernel", (double)kernel));
    BRDI_TRY(brdi_load_check(in, intercept <= 1, "intercept flag", (double)intercept));
    learner->strategy = (brd_strategy)strategy;
    learner->gaussian = kernel == BRD_KERNEL_GAUSSIAN;
    learner->intercept = intercept == 1;
    const double bandwidth = learner->bandwidth;
    BRDI_TRY(brdi_load_check(
        in, learner->gaussian ? bandwidth >= 0 && isfinite(bandwidth) : bandwidth == 0, "bandwidth",
        bandwidth));
    return brdi_load_check(
        in, !learner->gaussian || brdi_learner_most_answers(learner) <= BRD_MAX_KERNEL_LABELS,
        "budget for a kernel", (double)learner->budget);
}

static brd_status load_entry(brdi_decoder *in, brd_learner *learner)
{
    brdi_pool *pool = &learner->pool;
    const size_t entry = pool->log.count;
    const uint32_t point = (uint32_t)brdi_get(in, 4);
    const uint8_t outcome = (uint8_t)brdi_get(in, 1);
    BRDI_TRY(brdi_load_check(in, point < pool->cloud->n, "point", point));
    BRDI_TRY(brdi_load_check(in, !brdi_has_bit(pool->taken, point), "repeat of a point", point));
    BRDI_TRY(brdi_load_check(in, entry < learner->asked ? outcome <= OPEN : outcome == OPEN,
                             "outcome", outcome));
    brdi_pool_take(pool, point);
    if (outcome == SKIPPED) {
        brdi_query_log_put(&pool->log, (brdi_query){.point = point, .label = BRD_UNLABELED});
    } else if (outcome != OPEN) {
        brdi_query_log_put(&pool->log,
                           (brdi_query){point, learner->classes.labels[outcome], outcome, false});
    }
    return BRD_OK;
}

static brd_status load_log(brdi_decoder *in, brd_learner *learner)
{
    brdi_pool *pool = &learner->pool;
    const uint64_t count = brdi_get(in, 8);
    const uint64_t asked = brdi_get(in, 8);
    const uint64_t plan_end = brdi_get(in, 8);
    BRDI_TRY(brdi_load_check(in, count <= pool->cloud->n, "entry count", (double)count));
    BRDI_TRY(brdi_load_check(in, asked <= count, "count of points asked", (double)asked));
    BRDI_TRY(brdi_load_check(in, plan_end <= brdi_learner_most_answers(learner), "end of its plan",
                             (double)plan_end));
    BRDI_TRY(brdi_load_expect_last(in, ENTRY_SIZE * count));
    learner->asked = (size_t)asked;
    learner->plan_end = (size_t)plan_end;
    BRDI_TRY(brdi_pool_reserve(&learner->context, pool, (size_t)count));
    while (pool->log.count < count) {
        BRDI_TRY(load_entry(in, learner));
    }
    const size_t promised = brdi_pool_answers(pool) + brd_learner_pending_count(learner);
    return brdi_load_check(in, promised <= learner->budget,
                           "count of answers and pending points for its budget", (double)promised);
}

static brd_status load_fields(brdi_decoder *in, brd_learner *learner)
{
    const brd_cloud *cloud = learner->pool.cloud;
    BRDI_TRY(brdi_load_classes(&learner->context, in, &learner->classes));
    BRDI_TRY(brdi_load_expect(in, BRDI_SAVED_CLOUD_SIZE + SETTINGS_SIZE + LOG_SIZE));
    BRDI_TRY(brdi_load_cloud(in, cloud));
    BRDI_TRY(load_settings(in, learner));
    BRDI_TRY(load_log(in, learner));
    if (learner->pool.log.count == 0) {
        return BRD_OK;
    }
    return brdi_whitening_create(&learner->context, cloud, learner->intercept, &learner->whitening);
}

brd_status brd_learner_load(const brd_context *context, const brd_cloud *cloud, const void *buffer,
                            size_t size, brd_learner **out)
{
    BRDI_REQUIRE(out);
    *out = NULL;
    BRDI_REQUIRE(cloud);
    brdi_decoder in;
    BRDI_TRY(brdi_load_begin(BRDI_SAVED_LEARNER, buffer, size, &in));
    brd_learner *learner = NULL;
    BRDI_TRY(brd_learner_create(context, cloud, 0, &learner));
    const brd_status status = load_fields(&in, learner);
    if (status != BRD_OK) {
        brd_learner_free(learner);
        return status;
    }
    *out = learner;
    return BRD_OK;
}
