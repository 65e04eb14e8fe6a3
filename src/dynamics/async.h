/* Asynchronous updates, for the schedules in which points take turns and see the turns before.
 *
 * A point is "stale" from the time that a neighbour changes until its own next turn. Only a stale
 * point can change, so the others' turns are skipped. */
#ifndef BRDI_ASYNC_H
#define BRDI_ASYNC_H

#include "dynamics/round.h"

/* Is told of lanes that have just become stale. */
typedef void (*brdi_stale_fn)(void *user, size_t leaf, uint64_t lanes);

/* One round of turns. */
typedef struct brdi_async_round {
    const brdi_run *run;
    size_t total;          /* turns in the round */
    size_t taken;          /* so far, skipped ones included */
    size_t votes;          /* so far, without them */
    size_t changes;        /* so far, those undone by a later turn included */
    size_t leaves_visited; /* the leaves visited to mark dependents, roughly */
    /* Once that is many, it is cheaper to take all for stale than to keep track. */
    bool all_stale;
    bool repeats; /* a point may get several turns, so the turn's number keys its draw */
} brdi_async_round;

brdi_async_round brdi_async_begin(const brdi_run *run, size_t total, bool repeats);

/* Takes the next turns. If it is cancelled, it undoes the whole round. */
brd_status brdi_async_update(brdi_async_round *round, const uint32_t *slots, size_t count);

/* The same for one stale point, without counting the turn as taken. It tells `on_stale` whom that
 * makes stale. */
brd_status brdi_async_update_one(brdi_async_round *round, size_t slot, brdi_stale_fn on_stale,
                                 void *user);

/* Works out which stale points really would change, a leaf at a time, and clears the rest. Not
 * for the randomized rule, nor for a round that has changed anything. */
brd_status brdi_async_probe(const brdi_async_round *round);

size_t brdi_stale_count(const brd_dynamics *engine);

/* Keeps the stale marks right when a slot gets a fresh reading. */
void brdi_async_note_edit(brd_dynamics *engine, size_t slot);

#endif
