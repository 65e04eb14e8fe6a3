/* The learner's ask and tell calls, and its model. All the work is done on asking, so that telling
 * cannot fail. */
#include "base/oracle.h"
#include "base/status.h"
#include "learn/bandwidth.h"
#include "learn/learner.h"
#include "learn/model.h"

static const brdi_strategy *strategy_of(const brd_learner *learner)
{
    return learner->strategy == BRD_STRATEGY_PAPER ? &brdi_paper_strategy : &brdi_tuned_strategy;
}

/* Sees to it that at least `count` points are planned. */
static brd_status extend_plan(brd_learner *learner, size_t count, size_t horizon)
{
    brdi_pool *pool = &learner->pool;
    const size_t planned = pool->log.count - learner->asked;
    if (planned >= count) {
        return BRD_OK;
    }
    if (pool->log.count == 0) {
        brdi_whitening_free(&learner->whitening);
        BRDI_TRY(brdi_whitening_create(&learner->context, pool->cloud, learner->intercept,
                                       &learner->whitening));
    }
    const size_t wanted = brdi_max_size(count - planned, pool->log.count / BRDI_PLAN_SHARE);
    BRDI_TRY(
        strategy_of(learner)->plan(learner, brdi_min_size(wanted, brdi_pool_free_count(pool))));
    /* A plan made while exploring holds until the exploring ends. */
    learner->plan_end =
        brdi_learner_is_exploring(learner) ? brdi_learner_most_answers(learner) : horizon;
    return BRD_OK;
}

brd_status brd_learner_ask(brd_learner *learner, size_t *points, size_t capacity, size_t *count)
{
    BRDI_REQUIRE(learner);
    BRDI_TRY(brdi_check_ask(points, capacity, count));
    const brdi_pool *pool = &learner->pool;
    const size_t pending = brd_learner_pending_count(learner);
    const size_t promised = brdi_pool_answers(pool) + pending;
    const size_t horizon = strategy_of(learner)->horizon(learner);
    if (pending < capacity && promised < horizon) {
        const size_t allowed = brdi_min_size(horizon - promised, pool->cloud->n - learner->asked);
        const size_t fresh = brdi_min_size(capacity - pending, allowed);
        BRDI_TRY(extend_plan(learner, fresh, horizon));
        learner->asked += fresh;
    }
    *count = brdi_query_log_list_pending(&pool->log, learner->asked, points, capacity);
    return BRD_OK;
}

brd_status brd_learner_tell(brd_learner *learner, size_t point, int32_t label)
{
    BRDI_REQUIRE(learner);
    brdi_pool *pool = &learner->pool;
    const int32_t *classes = learner->classes.labels;
    BRDI_TRY(brdi_query_log_expect_pending(&pool->log, learner->asked, point));
    if (label != BRD_UNLABELED && label != classes[BRDI_NEGATIVE] &&
        label != classes[BRDI_POSITIVE]) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "point %zu was told %d, but the classes are %d and %d",
                         point, (int)label, (int)classes[BRDI_NEGATIVE],
                         (int)classes[BRDI_POSITIVE]);
    }
    const bool was_exploring = brdi_learner_is_exploring(learner);
    const uint8_t kind = label == classes[BRDI_POSITIVE] ? BRDI_POSITIVE : BRDI_NEGATIVE;
    brdi_query_log_put(&pool->log, (brdi_query){point, label, kind, false});
    const bool found_boundary = was_exploring && !brdi_learner_is_exploring(learner);
    if (found_boundary || brdi_pool_answers(pool) >= learner->plan_end) {
        brdi_pool_truncate(pool, learner->asked);
    }
    return BRD_OK;
}

brd_status brd_learner_run(brd_learner *learner, brd_oracle oracle, void *user)
{
    BRDI_REQUIRE(learner);
    BRDI_REQUIRE(oracle);
    while (brd_learner_stop_reason(learner) == BRD_LEARNER_UNFINISHED) {
        const double done =
            (double)brdi_pool_answers(&learner->pool) / (double)brdi_learner_most_answers(learner);
        BRDI_TRY(brd_context_report(&learner->context, "learning", done));
        size_t point = 0;
        size_t count = 0;
        BRDI_TRY(brd_learner_ask(learner, &point, 1, &count));
        int32_t label = BRD_UNLABELED;
        BRDI_TRY(brdi_call_oracle(oracle, user, point, &label));
        BRDI_TRY(brd_learner_tell(learner, point, label));
    }
    return BRD_OK;
}

/* Predicts the commoner answer everywhere. */
static brd_status constant_boundary(const brd_learner *learner, brdi_boundary *boundary)
{
    const size_t *tally = learner->pool.log.answered;
    double bandwidth = 0;
    BRDI_TRY(brdi_bandwidth_of(learner, &bandwidth));
    BRDI_TRY(
        brdi_boundary_create(&learner->context, learner->pool.cloud->dim, bandwidth, 0, boundary));
    boundary->intercept = tally[BRDI_POSITIVE] >= tally[BRDI_NEGATIVE] ? 1 : -1;
    return BRD_OK;
}

static brd_status fill_model(const brd_learner *learner, brd_model *model)
{
    model->lonlat = learner->pool.cloud->lonlat;
    model->classes.labels[BRDI_NEGATIVE] = learner->classes.labels[BRDI_NEGATIVE];
    model->classes.labels[BRDI_POSITIVE] = learner->classes.labels[BRDI_POSITIVE];
    BRDI_TRY(brdi_class_pair_name_text(&learner->context, &model->classes,
                                       learner->classes.names[BRDI_NEGATIVE],
                                       learner->classes.names[BRDI_POSITIVE]));
    if (brdi_learner_is_exploring(learner)) {
        return constant_boundary(learner, &model->boundary);
    }
    BRDI_TRY(strategy_of(learner)->fit(learner, &model->boundary));
    if (!learner->gaussian) {
        brdi_boundary_normalise(&model->boundary);
    }
    return BRD_OK;
}

brd_status brd_learner_model(const brd_learner *learner, brd_model **out)
{
    BRDI_REQUIRE(out);
    *out = NULL;
    BRDI_REQUIRE(learner);
    if (brdi_pool_answers(&learner->pool) == 0) {
        return BRDI_FAIL(BRD_ERR_STATE, "there is no model before the first answer");
    }
    brd_model *model = NULL;
    BRDI_TRY(brdi_model_create(&learner->context, &model));
    const brd_status status = fill_model(learner, model);
    if (status != BRD_OK) {
        brd_model_free(model);
        return status;
    }
    *out = model;
    return BRD_OK;
}
