/* Rounds of n points drawn uniformly, with repeats. */
#include "base/random.h"
#include "base/status.h"
#include "dynamics/async.h"
#include "dynamics/schedules.h"

enum { BATCH = 2048 };

static brd_status pick_points(brdi_async_round *round)
{
    const brd_dynamics *engine = round->run->engine;
    const brdi_rule_settings *settings = &engine->settings;
    const uint32_t n = (uint32_t)engine->cloud->n;
    for (size_t first = 0; first < n; first += BATCH) {
        const size_t count = brdi_min_size(BATCH, n - first);
        uint32_t slots[BATCH];
        for (size_t index = 0; index < count; index += 2) {
            const brdi_draw draw =
                brdi_random(settings->seed, BRDI_RANDOM_PICK, settings->round, (first + index) / 2);
            slots[index] = (uint32_t)brdi_slot_of(engine->cloud, brdi_random_below(draw.first, n));
            slots[index + 1] =
                (uint32_t)brdi_slot_of(engine->cloud, brdi_random_below(draw.second, n));
        }
        BRDI_TRY(brdi_async_update(round, slots, count));
    }
    return BRD_OK;
}

brd_status brdi_round_random_pick(brdi_run *run)
{
    const brd_dynamics *engine = run->engine;
    brdi_async_round round = brdi_async_begin(run, engine->cloud->n, true);
    if (engine->settings.rule == BRD_RULE_MAJORITY) {
        BRDI_TRY(brdi_async_probe(&round));
    }
    if (brdi_stale_count(engine) > 0) {
        BRDI_TRY(pick_points(&round));
    }
    /* A quiet round may just have missed the points that would change. */
    if (round.changes == 0 && engine->settings.rule != BRD_RULE_RANDOMIZED) {
        BRDI_TRY(brdi_async_probe(&round));
        if (brdi_stale_count(engine) == 0) {
            run->outcome = BRD_DYNAMICS_FIXED_POINT;
        }
    }
    return BRD_OK;
}
