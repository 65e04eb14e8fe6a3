/* The brd_learner handle: creating it, freeing it, its settings and its getters. */
#include "learn/learner.h"

#include "base/memory.h"
#include "base/status.h"

brd_status brd_learner_create(const brd_context *context, const brd_cloud *cloud, size_t budget,
                              brd_learner **out)
{
    BRDI_REQUIRE(out);
    *out = NULL;
    BRDI_REQUIRE(cloud);
    context = brdi_context_choose(context, &cloud->context);
    brd_cloud *points = NULL;
    brd_status status = brdi_cloud_as_points(context, cloud, &points);
    brd_learner *learner = brdi_alloc(context, 1, sizeof *learner, &status);
    if (status != BRD_OK) {
        brd_cloud_free(points);
        return status;
    }
    *learner = (brd_learner){.context = *context,
                             .budget = budget,
                             .strategy = BRD_STRATEGY_TUNED,
                             .intercept = true,
                             .classes = {.labels = {-1, 1}},
                             .pool = {.cloud = points}};
    *out = learner;
    return BRD_OK;
}

void brd_learner_free(brd_learner *learner)
{
    if (learner != NULL) {
        brdi_class_pair_free(&learner->classes);
        brdi_whitening_free(&learner->whitening);
        brdi_free(learner->places.members);
        brdi_free(learner->pool.log.entries);
        brdi_free(learner->pool.taken);
        brd_cloud_free(learner->pool.cloud);
        brdi_free(learner);
    }
}

static brd_status check_unstarted(const brd_learner *learner, const char *setting)
{
    BRDI_REQUIRE(learner);
    if (learner->pool.log.count > 0) {
        return BRDI_FAIL(BRD_ERR_STATE, "the %s cannot change once a point has been asked",
                         setting);
    }
    return BRD_OK;
}

brd_status brd_learner_set_strategy(brd_learner *learner, brd_strategy strategy)
{
    BRDI_TRY(check_unstarted(learner, "strategy"));
    if (strategy != BRD_STRATEGY_TUNED && strategy != BRD_STRATEGY_PAPER) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "there is no strategy %d", (int)strategy);
    }
    learner->strategy = strategy;
    return BRD_OK;
}

brd_status brd_learner_set_intercept(brd_learner *learner, bool intercept)
{
    BRDI_TRY(check_unstarted(learner, "intercept"));
    learner->intercept = intercept;
    return BRD_OK;
}

brd_status brd_learner_set_gaussian_kernel(brd_learner *learner, double bandwidth)
{
    BRDI_TRY(check_unstarted(learner, "kernel"));
    if (!isfinite(bandwidth) || bandwidth < 0) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the bandwidth is %g; it must be finite and at least 0",
                         bandwidth);
    }
    if (brdi_learner_most_answers(learner) > BRD_MAX_KERNEL_LABELS) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "a budget of %zu passes the kernel's limit of %d labels",
                         learner->budget, BRD_MAX_KERNEL_LABELS);
    }
    learner->gaussian = true;
    learner->bandwidth = fabs(bandwidth); /* never -0 */
    return BRD_OK;
}

brd_status brd_learner_set_seed(brd_learner *learner, uint64_t seed)
{
    BRDI_TRY(check_unstarted(learner, "seed"));
    learner->pool.seed = seed;
    return BRD_OK;
}

brd_status brd_learner_set_classes(brd_learner *learner, int32_t negative, int32_t positive)
{
    BRDI_TRY(check_unstarted(learner, "classes"));
    if (negative == BRD_UNLABELED || positive == BRD_UNLABELED) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "BRD_UNLABELED cannot be a class");
    }
    if (negative == positive) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "both classes are %d", (int)negative);
    }
    learner->classes.labels[BRDI_NEGATIVE] = negative;
    learner->classes.labels[BRDI_POSITIVE] = positive;
    return BRD_OK;
}

brd_status brd_learner_set_class_names(brd_learner *learner, const char *negative,
                                       const char *positive)
{
    BRDI_REQUIRE(learner);
    return brdi_class_pair_name_text(&learner->context, &learner->classes, negative, positive);
}

brd_learner_stop brd_learner_stop_reason(const brd_learner *learner)
{
    if (learner == NULL) {
        return BRD_LEARNER_UNFINISHED;
    }
    const brdi_pool *pool = &learner->pool;
    const size_t answers = brdi_pool_answers(pool);
    if (answers < learner->budget && brd_learner_query_count(learner) < pool->cloud->n) {
        return BRD_LEARNER_UNFINISHED;
    }
    if (answers > 0 && !brdi_pool_has_both_classes(pool)) {
        return BRD_LEARNER_ONE_CLASS;
    }
    return answers == learner->budget ? BRD_LEARNER_BUDGET_SPENT : BRD_LEARNER_POOL_EXHAUSTED;
}

size_t brd_learner_budget(const brd_learner *learner)
{
    return learner == NULL ? 0 : learner->budget;
}

size_t brd_learner_answer_count(const brd_learner *learner)
{
    return learner == NULL ? 0 : brdi_pool_answers(&learner->pool);
}

size_t brd_learner_pending_count(const brd_learner *learner)
{
    if (learner == NULL) {
        return 0;
    }
    return brdi_query_log_pending_count(&learner->pool.log) -
           (learner->pool.log.count - learner->asked);
}

size_t brd_learner_query_count(const brd_learner *learner)
{
    return learner == NULL
               ? 0
               : learner->pool.log.count - brdi_query_log_pending_count(&learner->pool.log);
}

brd_status brd_learner_queries(const brd_learner *learner, size_t *points, int32_t *labels,
                               size_t count)
{
    BRDI_REQUIRE(learner);
    return brdi_query_log_list_told(&learner->pool.log, points, labels, count);
}

brd_strategy brd_learner_strategy(const brd_learner *learner)
{
    return learner == NULL ? BRD_STRATEGY_TUNED : learner->strategy;
}

bool brd_learner_has_intercept(const brd_learner *learner)
{
    return learner != NULL && learner->intercept;
}

brd_kernel brd_learner_kernel(const brd_learner *learner)
{
    return learner != NULL && learner->gaussian ? BRD_KERNEL_GAUSSIAN : BRD_KERNEL_LINEAR;
}

double brd_learner_bandwidth(const brd_learner *learner)
{
    return learner == NULL ? 0 : learner->bandwidth;
}

uint64_t brd_learner_seed(const brd_learner *learner)
{
    return learner == NULL ? 0 : learner->pool.seed;
}

int32_t brd_learner_negative_class(const brd_learner *learner)
{
    return learner == NULL ? 0 : learner->classes.labels[BRDI_NEGATIVE];
}

int32_t brd_learner_positive_class(const brd_learner *learner)
{
    return learner == NULL ? 0 : learner->classes.labels[BRDI_POSITIVE];
}

const char *brd_learner_class_name(const brd_learner *learner, int32_t label)
{
    return learner == NULL ? NULL : brdi_class_pair_name_of(&learner->classes, label);
}
