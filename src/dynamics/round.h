/* What every schedule needs within a round: the run that it is part of, progress reports, and a
 * parallel loop over leaves. */
#ifndef BRDI_ROUND_H
#define BRDI_ROUND_H

#include "base/parallel.h"
#include "dynamics/engine.h"

/* One call of brd_dynamics_run(). */
typedef struct brdi_run {
    brd_dynamics *engine;
    size_t rounds; /* asked for */
    /* What a round showed: a fixed point, a cycle, or nothing (BRD_DYNAMICS_ALL_ROUNDS). */
    brd_dynamics_stop outcome;
    void *scratch; /* the schedule's own, freed when the run ends */
} brdi_run;

/* Reports that this share of the present round is behind. */
brd_status brdi_run_report(const brdi_run *run, double share);

/* Runs `body` in parallel over the first `count` places of the engine's list of leaves, which takes
 * the present round's progress from the share `from` to `to`. */
brd_status brdi_run_over_leaves(const brdi_run *run, size_t count, double from, double to,
                                brdi_chunk_fn body, void *job);

#endif
