/* The points that a learner has chosen, and the pool of those still free. */
#ifndef BRDI_POOL_H
#define BRDI_POOL_H

#include "base/query_log.h"
#include "base/random.h"
#include "cloud/cloud.h"
#include "learn/class_pair.h"

typedef struct brdi_pool {
    brd_cloud *cloud;
    uint64_t seed;
    brdi_query_log log; /* an answer's kind is BRDI_NEGATIVE or BRDI_POSITIVE */
    uint64_t *taken;    /* the points in the log, as bits */
    size_t hidden; /* other points in `taken`, which the tuned strategy puts there while it plans */
} brdi_pool;

static inline size_t brdi_pool_answers(const brdi_pool *pool)
{
    return pool->log.answered[BRDI_NEGATIVE] + pool->log.answered[BRDI_POSITIVE];
}

static inline bool brdi_pool_has_both_classes(const brdi_pool *pool)
{
    return pool->log.answered[BRDI_NEGATIVE] > 0 && pool->log.answered[BRDI_POSITIVE] > 0;
}

static inline size_t brdi_pool_free_count(const brdi_pool *pool)
{
    return pool->cloud->n - pool->log.count - pool->hidden;
}

static inline void brdi_pool_row(const brdi_pool *pool, size_t point, double *row)
{
    brdi_slot_row(pool->cloud, pool->cloud->slot_of[point], row);
}

/* Random bits that are fresh whenever the log has grown. */
static inline brdi_draw brdi_pool_random(const brdi_pool *pool, uint64_t item)
{
    return brdi_random(pool->seed, BRDI_RANDOM_LEARNER, pool->log.count, item);
}

/* Makes room for `more` entries. */
brd_status brdi_pool_reserve(const brd_context *context, brdi_pool *pool, size_t more);

/* Appends a free point as pending. There must be room. */
void brdi_pool_take(brdi_pool *pool, uint32_t point);

/* Takes those of `points` that are free, in turn, until the log has `goal` entries. */
void brdi_pool_fill(brdi_pool *pool, const uint32_t *points, size_t count, size_t goal);

/* Frees the entries from `count` on, which must be pending. */
void brdi_pool_truncate(brdi_pool *pool, size_t count);

/* Writes `count` distinct free points, spread evenly over the indices from a random start. */
void brdi_pool_sample(const brdi_pool *pool, size_t count, uint32_t *points);

#endif
