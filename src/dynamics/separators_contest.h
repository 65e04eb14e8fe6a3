/* One conservative vote: who votes, and what the separators tried so far have shown. */
#ifndef BRDI_SEPARATORS_CONTEST_H
#define BRDI_SEPARATORS_CONTEST_H

#include "base/cpu.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Some of the voters. */
typedef struct brdi_bloc {
    int64_t voters;
    int64_t lead; /* those who hold the class, less those who do not */
} brdi_bloc;

typedef struct brdi_contest {
    const double *centre;
    const double *voters;
    const bool *holds;
    size_t count;
    brdi_bloc all;
    int64_t quorum;  /* the fewest voters on an admissible side */
    bool safe;       /* too few are against to tie any admissible side */
    bool admissible; /* some separator is admissible */
    bool lost;       /* the class fails to win a side of an admissible one */
} brdi_contest;

/* Adds a voter `times` times: 1, 0 or -1. */
BRDI_INLINE void brdi_bloc_add(brdi_bloc *tally, bool holds, int64_t times)
{
    tally->voters += times;
    tally->lead += times * (2 * (int64_t)holds - 1);
}

/* Records the separator that has `side` on one side and all other voters on the other. */
BRDI_INLINE void brdi_contest_judge(brdi_contest *contest, brdi_bloc side)
{
    if (side.voters >= contest->quorum && contest->all.voters - side.voters >= contest->quorum) {
        contest->admissible = true;
        contest->lost |= side.lead <= 0 || side.lead >= contest->all.lead;
    }
}

/* Whether no further separator can change the answer. */
BRDI_INLINE bool brdi_contest_settled(const brdi_contest *contest)
{
    return contest->lost || (contest->safe && contest->admissible);
}

#endif
