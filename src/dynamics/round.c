#include "dynamics/round.h"

static double fraction_at(const brdi_run *run, double share)
{
    return ((double)run->engine->rounds_done + share) / (double)run->rounds;
}

brd_status brdi_run_report(const brdi_run *run, double share)
{
    return brd_context_report(&run->engine->context, "voting", fraction_at(run, share));
}

brd_status brdi_run_over_leaves(const brdi_run *run, size_t count, double from, double to,
                                brdi_chunk_fn body, void *job)
{
    /* Small chunks where a vote is slow, so that progress is reported often. */
    const size_t grain = run->engine->settings.rule == BRD_RULE_CONSERVATIVE ? 1 : 32;
    return brdi_parallel_stage(&run->engine->context, "voting", fraction_at(run, from),
                               fraction_at(run, to), count, grain, body, job);
}
