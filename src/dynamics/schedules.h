/* The schedules. Each runs one round, whole or not at all. */
#ifndef BRDI_SCHEDULES_H
#define BRDI_SCHEDULES_H

#include "dynamics/round.h"

brd_status brdi_round_sync(brdi_run *run);
brd_status brdi_round_random_order(brdi_run *run);
brd_status brdi_round_random_pick(brdi_run *run);
brd_status brdi_round_given_order(brdi_run *run);

/* Keeps the sync tracking right when a slot gets a fresh reading. */
void brdi_sync_note_edit(brd_dynamics *engine, size_t slot);

#endif
