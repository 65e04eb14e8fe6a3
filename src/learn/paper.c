/* The margin-based learner of Awasthi, Balcan and Long, with the constants of the experiments in
 * "Active Learning and Best-Response Dynamics". */
#include "base/memory.h"
#include "base/status.h"
#include "learn/band.h"
#include "learn/bandwidth.h"
#include "learn/explore.h"
#include "learn/feature_space.h"
#include "learn/hinge.h"
#include "learn/vector.h"

/* The experiments use stages 0 to 5. */
enum { MOST_STAGES = 6 };

/* The duality gap to aim for. The paper takes each stage's exact optimum. */
static const double TOLERANCE = 1e-7;

/* Stage k holds the answers from ends[k - 1] up to ends[k], in the order asked. */
typedef struct schedule {
    size_t count;
    size_t ends[MOST_STAGES];
} schedule;

static size_t share_of(size_t labels, size_t stage, size_t first, size_t count)
{
    double total = 0;
    for (size_t k = first; k < count; k++) {
        total += log((double)k + 2);
    }
    return (size_t)((double)labels * log((double)stage + 2) / total);
}

/* Splits the answers from `begin` up to `end` over the stages from `first` on, in proportion to
 * ln(k + 2), using as many stages as leave none empty. */
static void split(schedule *stages, size_t first, size_t begin, size_t end)
{
    const size_t labels = end - begin;
    stages->count = MOST_STAGES;
    while (stages->count > first + 1 && share_of(labels, first, first, stages->count) == 0) {
        stages->count--;
    }
    for (size_t k = first; k < stages->count; k++) {
        begin += share_of(labels, k, first, stages->count);
        stages->ends[k] = begin;
    }
    stages->ends[stages->count - 1] = end;
}

/* How many answers it takes to end the exploring; one more than there are if it goes on. */
static size_t answers_explored(const brd_learner *learner)
{
    const brdi_pool *pool = &learner->pool;
    if (brdi_learner_is_exploring(learner)) {
        return brdi_pool_answers(pool) + 1;
    }
    if (!learner->intercept && !learner->gaussian) {
        return 1;
    }
    size_t seen[2] = {0};
    for (size_t entry = 0; seen[BRDI_NEGATIVE] == 0 || seen[BRDI_POSITIVE] == 0; entry++) {
        const brdi_query *query = &pool->log.entries[entry];
        seen[query->kind] += query->label != BRD_UNLABELED;
    }
    return seen[BRDI_NEGATIVE] + seen[BRDI_POSITIVE];
}

/* Stage 0 lasts at least until the exploring ends; the later stages then share what is left. */
static schedule schedule_of(const brd_learner *learner)
{
    const size_t most = brdi_learner_most_answers(learner);
    const size_t explored = brdi_min_size(answers_explored(learner), most);
    schedule stages;
    split(&stages, 0, 0, most);
    if (explored > stages.ends[0]) {
        stages.ends[0] = explored;
        split(&stages, 1, explored, most);
    }
    return stages;
}

/* The stage that the next answer belongs to; the last one when there is no next. */
static size_t present_stage(const brd_learner *learner, const schedule *stages)
{
    size_t stage = 0;
    while (stage + 1 < stages->count && stages->ends[stage] <= brdi_pool_answers(&learner->pool)) {
        stage++;
    }
    return stage;
}

static size_t paper_horizon(const brd_learner *learner)
{
    const schedule stages = schedule_of(learner);
    return stages.ends[present_stage(learner, &stages)];
}

/* b_k, which is also tau_k. */
static double band_width(const brd_learner *learner, size_t stage)
{
    return ldexp(1, -(int)stage) / sqrt((double)brdi_max_size(learner->whitening.kept, 1));
}

/* Moves `w` to the normalised optimum for the answers from `begin` up to `end`. */
static brd_status fit_stage(const brdi_feature_space *space, size_t stage, size_t begin, size_t end,
                            double *w, double *v)
{
    const brdi_hinge problem = {.rows = space->rows + begin * space->dim,
                                .count = end - begin,
                                .tau = band_width(space->learner, stage),
                                .region = {.shape = space->bandwidth > 0 ? BRDI_CAP : BRDI_BALL,
                                           .dim = space->dim,
                                           .centre = w,
                                           .radius = ldexp(M_PI, -(int)stage)},
                                .tolerance = TOLERANCE};
    brdi_certificate certificate;
    BRDI_TRY(brdi_hinge_solve(&space->learner->context, &problem, v, &certificate));
    BRDI_TRY(brdi_require_certified(&problem, certificate));
    /* Only stage 1 reaches the zero vector, which has a loss of 1 and no direction. */
    const bool zero_is_optimal = stage == 1 && certificate.loss >= 1 - TOLERANCE;
    if (!zero_is_optimal) {
        (void)brdi_direction(v, space->dim, 0, w);
    }
    return BRD_OK;
}

static brd_status fit_stages(const brdi_feature_space *space, size_t answers,
                             brdi_boundary *boundary)
{
    const schedule stages = schedule_of(space->learner);
    brd_status status = BRD_OK;
    double *w = brdi_alloc(&space->learner->context, 2 * space->dim, sizeof *w, &status);
    BRDI_TRY(status);
    brdi_feature_space_mean_direction(space, brdi_min_size(stages.ends[0], answers), w);
    for (size_t k = 1; k < stages.count && stages.ends[k - 1] < answers && status == BRD_OK; k++) {
        status = fit_stage(space, k, stages.ends[k - 1], brdi_min_size(stages.ends[k], answers), w,
                           w + space->dim);
    }
    if (status == BRD_OK) {
        status = brdi_feature_space_boundary(space, w, boundary);
    }
    brdi_free(w);
    return status;
}

/* Replays the stages over the first `answers` answers. */
static brd_status replay(const brd_learner *learner, size_t answers, brdi_boundary *boundary)
{
    double bandwidth = 0;
    BRDI_TRY(brdi_bandwidth_of(learner, &bandwidth));
    brdi_feature_space space;
    brd_status status = brdi_feature_space_create(learner, bandwidth, &space);
    if (status == BRD_OK) {
        status = fit_stages(&space, answers, boundary);
    }
    brdi_feature_space_free(&space);
    return status;
}

static brd_status paper_fit(const brd_learner *learner, brdi_boundary *boundary)
{
    return replay(learner, brdi_pool_answers(&learner->pool), boundary);
}

static brd_status draw_points(brd_learner *learner, const brdi_boundary *boundary, double width,
                              size_t count)
{
    brdi_pool *pool = &learner->pool;
    brd_status status = brdi_pool_reserve(&learner->context, pool, count);
    uint32_t *points = brdi_alloc(&learner->context, count, sizeof *points, &status);
    BRDI_TRY(status);
    status = brdi_band_draw(&learner->context, pool, boundary, width, count, points);
    if (status == BRD_OK) {
        brdi_pool_fill(pool, points, count, pool->log.count + count);
    }
    brdi_free(points);
    return status;
}

/* Draws the rest of the stage at once. */
static brd_status paper_plan(brd_learner *learner, size_t count)
{
    const brdi_pool *pool = &learner->pool;
    schedule stages;
    split(&stages, 0, 0, brdi_learner_most_answers(learner));
    if (brdi_learner_is_exploring(learner) && brdi_pool_answers(pool) >= stages.ends[0]) {
        return brdi_explore(learner, count);
    }
    stages = schedule_of(learner);
    const size_t stage = present_stage(learner, &stages);
    const size_t missing =
        stages.ends[stage] - brdi_pool_answers(pool) - brdi_query_log_pending_count(&pool->log);
    count = brdi_min_size(brdi_max_size(count, missing), brdi_pool_free_count(pool));
    if (stage == 0) {
        return draw_points(learner, NULL, 0, count);
    }
    brdi_boundary boundary;
    BRDI_TRY(replay(learner, stages.ends[stage - 1], &boundary));
    const brd_status status = draw_points(learner, &boundary, band_width(learner, stage), count);
    brdi_boundary_free(&boundary);
    return status;
}

const brdi_strategy brdi_paper_strategy = {paper_horizon, paper_plan, paper_fit};
