/* Running rounds, each under the engine's schedule. */
#include "base/memory.h"
#include "base/rounds.h"
#include "dynamics/schedules.h"

static brd_status make_workspaces(brd_dynamics *engine)
{
    brdi_separators *separators = &engine->settings.separators;
    brd_status status = BRD_OK;
    if (engine->settings.rule == BRD_RULE_CONSERVATIVE && separators->dim > BRDI_EXACT_DIM) {
        const size_t count = engine->direction_count;
        engine->directions =
            brdi_alloc(&engine->context, count, separators->dim * sizeof(double), &status);
        if (engine->directions != NULL) {
            brdi_separators_draw(engine->settings.seed, engine->directions, count, separators->dim);
        }
        separators->directions = engine->directions;
        separators->direction_count = count;
    }
    engine->workspaces =
        brdi_workspaces_create(&engine->context, &engine->labels, &engine->settings, &status);
    return status;
}

static brd_status play_round(void *game, brd_dynamics_stop *outcome)
{
    static brd_status (*const schedules[])(brdi_run *) = {
        [BRD_SCHEDULE_SYNC] = brdi_round_sync,
        [BRD_SCHEDULE_RANDOM_ORDER] = brdi_round_random_order,
        [BRD_SCHEDULE_RANDOM_PICK] = brdi_round_random_pick,
        [BRD_SCHEDULE_GIVEN_ORDER] = brdi_round_given_order,
    };
    brdi_run *run = game;
    brd_dynamics *engine = run->engine;
    if (engine->workspaces == NULL) {
        BRDI_TRY(make_workspaces(engine));
    }
    run->outcome = BRD_DYNAMICS_ALL_ROUNDS;
    BRDI_TRY(brdi_run_report(run, 0));
    BRDI_TRY(schedules[engine->schedule](run));
    if (engine->settings.rule == BRD_RULE_RANDOMIZED) {
        engine->tracking = BRDI_TRACKING_NONE; /* the next round has other draws */
    }
    *outcome = run->outcome;
    return BRD_OK;
}

brd_status brd_dynamics_run(brd_dynamics *dynamics, size_t rounds)
{
    BRDI_REQUIRE(dynamics);
    if (dynamics->schedule == BRD_SCHEDULE_GIVEN_ORDER && dynamics->order == NULL) {
        return BRDI_FAIL(BRD_ERR_STATE,
                         "the schedule is the given order, but brd_dynamics_set_order() gave none");
    }
    brdi_run run = {dynamics, rounds, BRD_DYNAMICS_ALL_ROUNDS, NULL};
    const brdi_rounds counts = {rounds, dynamics->settings.rule != BRD_RULE_RANDOMIZED,
                                &dynamics->rounds_done, &dynamics->settings.round, &dynamics->stop};
    const brd_status status = brdi_play_rounds(counts, play_round, &run);
    brdi_free(run.scratch);
    if (status != BRD_OK) {
        memset(dynamics->moved, 0, dynamics->cloud->leaf_count * sizeof *dynamics->moved);
        brdi_engine_invalidate(dynamics);
    }
    return status;
}

brd_dynamics_stop brd_dynamics_stop_reason(const brd_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->stop : BRD_DYNAMICS_NOT_RUN;
}

size_t brd_dynamics_rounds_done(const brd_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->rounds_done : 0;
}

uint64_t brd_dynamics_rounds_total(const brd_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->settings.round : 0;
}

brd_status brd_dynamics_set_rounds_total(brd_dynamics *dynamics, uint64_t rounds)
{
    BRDI_REQUIRE(dynamics);
    dynamics->settings.round = rounds;
    return BRD_OK;
}
