/* The loop over rounds, which stops once the rest are known. It is all inline, so that the MPI
 * library can share it. */
#ifndef BRDI_ROUNDS_H
#define BRDI_ROUNDS_H

#include "base/status.h"
#include "brdenoise/dynamics.h"

/* Plays one round. If that shows a fixed point or a 2-cycle, it says so in `*outcome`. */
typedef brd_status (*brdi_round_fn)(void *game, brd_dynamics_stop *outcome);

typedef struct brdi_rounds {
    size_t asked;
    bool repeatable; /* false if each round has other draws, and so says nothing about the next */
    size_t *done;    /* by this run */
    uint64_t *total; /* by all runs, skipped rounds included */
    brd_dynamics_stop *stop;
} brdi_rounds;

/* Leaves the state that all the rounds would. The counts are right whenever `play` is called. */
static inline brd_status brdi_play_rounds(brdi_rounds rounds, brdi_round_fn play, void *game)
{
    brd_dynamics_stop stop = BRD_DYNAMICS_ALL_ROUNDS;
    *rounds.done = 0;
    *rounds.stop = BRD_DYNAMICS_INTERRUPTED;
    for (size_t needed = rounds.asked; *rounds.done < needed;) {
        brd_dynamics_stop outcome = BRD_DYNAMICS_ALL_ROUNDS;
        BRDI_TRY(play(game, &outcome));
        ++*rounds.done;
        ++*rounds.total;
        if (rounds.repeatable && stop == BRD_DYNAMICS_ALL_ROUNDS && outcome != stop) {
            stop = outcome;
            const size_t left = rounds.asked - *rounds.done;
            needed = *rounds.done + (stop == BRD_DYNAMICS_CYCLE ? left % 2 : 0);
        }
    }
    *rounds.stop = stop;
    *rounds.total += rounds.asked - *rounds.done;
    return BRD_OK;
}

#endif
