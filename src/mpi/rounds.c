/* Rounds in step on all ranks. A rank's own engine cannot tell a fixed point or a 2-cycle, since
 * its halo may yet change, so they are found from sums over the ranks. */
#include "base/rounds.h"
#include "mpi/dynamics.h"

/* Plays a round on the share, and lists the changes with their new labels; none if it fails. */
static brd_status vote(const brd_mpi_dynamics *dynamics, brdi_mpi_changes *changes)
{
    brd_dynamics *engine = dynamics->engine;
    size_t count = 0;
    BRDI_TRY(brd_dynamics_set_rounds_total(engine, dynamics->rounds_total));
    BRDI_TRY(brd_dynamics_run(engine, 1));
    brd_status status = brd_dynamics_last_changes(engine, NULL, 0, &count);
    changes->points = brdi_mpi_alloc(dynamics->context, count, sizeof(size_t), &status);
    changes->labels = brdi_mpi_alloc(dynamics->context, count, sizeof(int32_t), &status);
    BRDI_TRY(status);
    BRDI_TRY(brd_dynamics_last_changes(engine, changes->points, count, &count));
    BRDI_TRY(brd_dynamics_labels_at(engine, changes->points, changes->labels, count));
    changes->count = count;
    return BRD_OK;
}

/* Swaps the labels in the list with the share's. Doing it again takes the round back. */
static void swap_labels(int32_t *labels, const brdi_mpi_changes *changes)
{
    for (size_t index = 0; index < changes->count; index++) {
        const int32_t label = changes->labels[index];
        changes->labels[index] = labels[changes->points[index]];
        labels[changes->points[index]] = label;
    }
}

/* If every change of the round before is undone, and no more points moved, then the share is as it
 * was two rounds ago. */
static bool undoes_last_round(const brd_mpi_dynamics *dynamics, const brdi_mpi_changes *changes)
{
    const brdi_mpi_changes *last = &dynamics->last;
    bool undone = changes->count == last->count;
    for (size_t index = 0; undone && index < last->count; index++) {
        undone = dynamics->labels[last->points[index]] == last->labels[index];
    }
    return undone;
}

static brd_status play_round(void *game, brd_dynamics_stop *verdict)
{
    brd_mpi_dynamics *dynamics = game;
    enum { FAILED, MOVED, NEW_STATES, BYTES, SUMS };
    uint64_t sums[SUMS];
    brdi_mpi_changes changes = {0};
    brd_status status = vote(dynamics, &changes);
    swap_labels(dynamics->labels, &changes);
    sums[BYTES] = brdi_mpi_halo_exchange_run(&dynamics->exchange, dynamics->labels,
                                             dynamics->engine, &status);
    sums[FAILED] = status != BRD_OK;
    sums[MOVED] = changes.count;
    sums[NEW_STATES] = !undoes_last_round(dynamics, &changes);
    brdi_mpi_sum(dynamics->comm, sums, SUMS);
    if (sums[FAILED] > 0) {
        swap_labels(dynamics->labels, &changes);
        brdi_mpi_changes_clear(&changes);
        dynamics->out_of_step = true;
        return brdi_mpi_agree(dynamics->comm, status);
    }
    brdi_mpi_changes_clear(&dynamics->last);
    dynamics->last = changes;
    dynamics->bytes_exchanged += sums[BYTES];
    if (sums[MOVED] == 0) {
        *verdict = BRD_DYNAMICS_FIXED_POINT;
    } else if (sums[NEW_STATES] == 0) {
        *verdict = BRD_DYNAMICS_CYCLE;
    }
    return BRD_OK;
}

static brd_status play_rounds(brd_mpi_dynamics *dynamics, size_t rounds)
{
    BRDI_TRY(brdi_mpi_dynamics_recover(dynamics));
    dynamics->out_of_step = false;
    const brdi_rounds counts = {rounds, brd_dynamics_rule(dynamics->engine) != BRD_RULE_RANDOMIZED,
                                &dynamics->rounds_done, &dynamics->rounds_total, &dynamics->stop};
    return brdi_play_rounds(counts, play_round, dynamics);
}

static uint64_t count_changed(const brd_mpi_dynamics *dynamics)
{
    uint64_t changed = 0;
    for (size_t index = 0; index < dynamics->layout->share; index++) {
        const size_t point = brdi_mpi_layout_place(dynamics->layout, index);
        changed += dynamics->labels[point] != dynamics->readings[point];
    }
    brdi_mpi_sum(dynamics->comm, &changed, 1);
    return changed;
}

brd_status brd_mpi_dynamics_run(brd_mpi_dynamics *dynamics, size_t rounds)
{
    BRDI_REQUIRE(dynamics);
    BRDI_TRY(brdi_mpi_check_same(dynamics->comm, "rounds", "%zu", rounds));
    dynamics->stop = BRD_DYNAMICS_INTERRUPTED;
    dynamics->rounds_asked = rounds;
    dynamics->rounds_done = 0;
    dynamics->bytes_exchanged = 0;
    const brd_status status = play_rounds(dynamics, rounds);
    dynamics->changed_count = count_changed(dynamics);
    return status;
}
