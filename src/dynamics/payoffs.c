/* Each point's vote share and payoff, and the largest gain from changing a label. */
#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"
#include "dynamics/engine.h"

enum { LEAVES_PER_CHUNK = 32 };

/* What one worker has seen. */
typedef struct totals {
    _Alignas(64) size_t isolated;
    double largest_gain;
} totals;

typedef struct payoff_job {
    const brd_dynamics *engine;
    bool weighted;
    double *shares;  /* [point], if wanted */
    double *payoffs; /* likewise */
    brdi_workspace *workspaces;
    totals *found; /* [worker] */
} payoff_job;

static void assess_point(const payoff_job *job, const brdi_histogram *histogram, size_t slot,
                         totals *found)
{
    const brd_dynamics *engine = job->engine;
    const size_t point = brdi_point_at(engine->cloud, slot);
    const uint64_t own = brdi_histogram_votes_for(histogram, engine->labels.codes[slot]);
    const double total = histogram->total > 0 ? (double)histogram->total : 1;
    found->isolated += histogram->total == 0;
    if (job->shares != NULL) {
        job->shares[point] = (double)own / total;
    }
    if (job->payoffs != NULL) {
        job->payoffs[point] = ((double)own - (double)(histogram->total - own)) / total;
    }
    if (!brdi_has_bit(engine->frozen, slot)) {
        brdi_code winner = BRDI_NO_CLASS;
        const double gain = 2 * (double)(brdi_histogram_most(histogram, &winner) - own) / total;
        found->largest_gain = brdi_max(found->largest_gain, gain);
    }
}

static brd_status assess_leaves(void *argument, size_t begin, size_t end, size_t worker)
{
    const payoff_job *job = argument;
    brdi_workspace *work = &job->workspaces[worker];
    for (size_t leaf = begin; leaf < end; leaf++) {
        if (!job->weighted) {
            brdi_tally_bound(&work->tally, work->labels, leaf);
            brdi_tally_count(&work->tally, work->labels);
        }
        for (uint64_t lanes = brdi_leaf_lanes(job->engine->cloud, leaf); lanes != 0;) {
            const size_t lane = brdi_take_bit(&lanes);
            if (job->weighted) {
                brdi_histogram_weigh(work, leaf * BRDI_LEAF + lane);
            } else {
                brdi_tally_histogram(&work->tally, lane, &work->histogram);
            }
            assess_point(job, &work->histogram, leaf * BRDI_LEAF + lane, &job->found[worker]);
        }
    }
    return BRD_OK;
}

/* It has workspaces of its own, so that threads may share an engine. It reports no progress:
 * nothing may fail once the caller's array is being written. */
static brd_status assess_all(payoff_job job, totals *all)
{
    const brd_dynamics *engine = job.engine;
    const brd_context *context = &engine->context;
    const brdi_rule_settings settings = {.rule =
                                             job.weighted ? BRD_RULE_WEIGHTED : BRD_RULE_MAJORITY};
    brd_status status = BRD_OK;
    job.workspaces = brdi_workspaces_create(context, &engine->labels, &settings, &status);
    job.found = brdi_alloc_zeroed(context, context->threads, sizeof(totals), &status);
    *all = (totals){0};
    if (job.found != NULL) {
        status = brdi_parallel_for(context, NULL, engine->cloud->leaf_count, LEAVES_PER_CHUNK,
                                   assess_leaves, &job);
        for (size_t worker = 0; worker < context->threads; worker++) {
            all->isolated += job.found[worker].isolated;
            all->largest_gain = brdi_max(all->largest_gain, job.found[worker].largest_gain);
        }
    }
    brdi_workspaces_free(job.workspaces, context->threads);
    brdi_free(job.found);
    return status;
}

static payoff_job job_under_rule(const brd_dynamics *engine)
{
    return (payoff_job){.engine = engine, .weighted = engine->settings.rule == BRD_RULE_WEIGHTED};
}

brd_status brd_dynamics_voterless_count(const brd_dynamics *dynamics, size_t *count)
{
    BRDI_REQUIRE(dynamics);
    BRDI_REQUIRE(count);
    totals all;
    BRDI_TRY(assess_all((payoff_job){.engine = dynamics}, &all));
    *count = all.isolated;
    return BRD_OK;
}

brd_status brd_dynamics_vote_shares(const brd_dynamics *dynamics, double *out, size_t n)
{
    BRDI_REQUIRE(dynamics);
    BRDI_TRY(brdi_check_per_point("out", out, n, dynamics->cloud->n));
    payoff_job job = job_under_rule(dynamics);
    job.shares = out;
    totals all;
    return assess_all(job, &all);
}

brd_status brd_dynamics_payoffs(const brd_dynamics *dynamics, double *out, size_t n)
{
    BRDI_REQUIRE(dynamics);
    BRDI_TRY(brdi_check_per_point("out", out, n, dynamics->cloud->n));
    payoff_job job = job_under_rule(dynamics);
    job.payoffs = out;
    totals all;
    return assess_all(job, &all);
}

brd_status brd_dynamics_largest_gain(const brd_dynamics *dynamics, double *gain)
{
    BRDI_REQUIRE(dynamics);
    BRDI_REQUIRE(gain);
    totals all;
    BRDI_TRY(assess_all(job_under_rule(dynamics), &all));
    *gain = all.largest_gain;
    return BRD_OK;
}
