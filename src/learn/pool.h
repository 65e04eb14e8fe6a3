/* The log of the points that a learner has chosen, and the pool of those still free.
 *
 * With the settings, the log is the learner's whole state. Fits and plans are functions of it, so
 * nothing else needs saving, and any later strategy can go on from it. */
#ifndef BRDI_POOL_H
#define BRDI_POOL_H

#include "base/random.h"
#include "cloud/cloud.h"
#include "learn/class_pair.h"

/* What became of a chosen point, besides BRDI_NEGATIVE and BRDI_POSITIVE. Saved learners hold
 * these numbers. */
enum { BRDI_SKIPPED = 2, BRDI_OPEN = 3, BRDI_OUTCOMES = 4 };

typedef struct brdi_entry {
    uint32_t point;
    uint8_t outcome;
} brdi_entry;

typedef struct brdi_pool {
    brd_cloud *cloud;
    uint64_t seed;
    brdi_entry *log; /* in the order chosen */
    size_t count;
    size_t capacity;
    size_t tally[BRDI_OUTCOMES];
    uint64_t *taken; /* the points in the log, as bits */
    size_t hidden; /* other points in `taken`, which the tuned strategy puts there while it plans */
} brdi_pool;

static inline size_t brdi_pool_answers(const brdi_pool *pool)
{
    return pool->tally[BRDI_NEGATIVE] + pool->tally[BRDI_POSITIVE];
}

static inline bool brdi_pool_has_both_classes(const brdi_pool *pool)
{
    return pool->tally[BRDI_NEGATIVE] > 0 && pool->tally[BRDI_POSITIVE] > 0;
}

static inline size_t brdi_pool_free_count(const brdi_pool *pool)
{
    return pool->cloud->n - pool->count - pool->hidden;
}

static inline void brdi_pool_row(const brdi_pool *pool, size_t point, double *row)
{
    brdi_slot_row(pool->cloud, pool->cloud->slot_of[point], row);
}

/* Random bits that are fresh whenever the log has grown. */
static inline brdi_draw brdi_pool_random(const brdi_pool *pool, uint64_t item)
{
    return brdi_random(pool->seed, BRDI_RANDOM_LEARNER, pool->count, item);
}

/* Makes room for `more` entries. */
brd_status brdi_pool_reserve(const brd_context *context, brdi_pool *pool, size_t more);

/* Appends a free point as open. There must be room. */
void brdi_pool_take(brdi_pool *pool, uint32_t point);

/* Takes those of `points` that are free, in turn, until the log has `goal` entries. */
void brdi_pool_fill(brdi_pool *pool, const uint32_t *points, size_t count, size_t goal);

/* Gives an open entry its outcome. */
void brdi_pool_settle(brdi_pool *pool, size_t entry, uint8_t outcome);

/* Frees the entries from `count` on, which must be open. */
void brdi_pool_truncate(brdi_pool *pool, size_t count);

/* Writes `count` distinct free points, spread evenly over the indices from a random start. */
void brdi_pool_sample(const brdi_pool *pool, size_t count, uint32_t *points);

#endif
