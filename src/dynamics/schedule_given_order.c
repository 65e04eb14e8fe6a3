/* Rounds in the caller's order. Each is the same function of the state, so states can cycle. */
#include "base/memory.h"
#include "base/status.h"
#include "dynamics/async.h"
#include "dynamics/schedules.h"

brd_status brdi_round_given_order(brdi_run *run)
{
    const brd_dynamics *engine = run->engine;
    const brdi_code *codes = engine->labels.codes;
    const size_t n = engine->cloud->n;
    brd_status status = BRD_OK;
    if (run->scratch == NULL) {
        run->scratch = brdi_alloc(&engine->context, n, 2 * sizeof *codes, &status);
        BRDI_TRY(status);
    }
    /* The states before this round and before the last take turns in the two halves. */
    brdi_code *history = run->scratch;
    memcpy(history + engine->rounds_done % 2 * n, codes, n * sizeof *codes);
    const brdi_code *two_rounds_ago = history + (engine->rounds_done + 1) % 2 * n;

    brdi_async_round round = brdi_async_begin(run, engine->order_count, true);
    BRDI_TRY(brdi_async_update(&round, engine->order, engine->order_count));
    if (round.changes == 0) {
        run->outcome = BRD_DYNAMICS_FIXED_POINT;
    } else if (engine->rounds_done > 0 && memcmp(codes, two_rounds_ago, n * sizeof *codes) == 0) {
        run->outcome = BRD_DYNAMICS_CYCLE;
    }
    return BRD_OK;
}
