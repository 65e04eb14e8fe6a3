/* The conservative rule's test for one point and class: the votes on each side of a separator, and
 * what the separators tried so far have shown. */
#ifndef BRDI_SEPARATORS_SIDES_H
#define BRDI_SEPARATORS_SIDES_H

#include "base/cpu.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A count of some of the voters. */
typedef struct brdi_side_count {
    int64_t voters;
    int64_t lead; /* those who hold the class, less those who do not */
} brdi_side_count;

typedef struct brdi_side_test {
    const double *centre;
    const double *voters;
    const bool *holds;
    size_t count;
    brdi_side_count all;
    int64_t least_side; /* the fewest voters on an admissible side */
    bool safe;          /* too few are against to tie any admissible side */
    bool admissible;    /* some separator is admissible */
    bool lost;          /* the class fails to win a side of an admissible one */
} brdi_side_test;

/* Adds a voter `times` times: 1, 0 or -1. */
BRDI_INLINE void brdi_side_count_add(brdi_side_count *tally, bool holds, int64_t times)
{
    tally->voters += times;
    tally->lead += times * (2 * (int64_t)holds - 1);
}

/* Records the separator that has `side` on one side and all other voters on the other. */
BRDI_INLINE void brdi_side_test_record(brdi_side_test *test, brdi_side_count side)
{
    if (side.voters >= test->least_side && test->all.voters - side.voters >= test->least_side) {
        test->admissible = true;
        test->lost |= side.lead <= 0 || side.lead >= test->all.lead;
    }
}

/* Whether no further separator can change the answer. */
BRDI_INLINE bool brdi_side_test_decided(const brdi_side_test *test)
{
    return test->lost || (test->safe && test->admissible);
}

#endif
