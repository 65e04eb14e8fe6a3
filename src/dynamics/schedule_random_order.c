/* Rounds in a random order.
 *
 * Each point draws a sort key, and the lowest goes first. A key depends on the point alone, so
 * when few points are stale only they need draw one: they wait in a heap, which a point joins if it
 * becomes stale before its turn. */
#include "base/memory.h"
#include "base/random.h"
#include "base/status.h"
#include "dynamics/async.h"
#include "dynamics/schedules.h"

enum { INDEX_BITS = 31, DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS, BATCH = 2048 };

/* Up to one stale point in this many, the heap is cheaper than sorting every key. */
enum { POINTS_PER_QUEUED = 32 };

/* 33 random bits above the point's index. */
static uint64_t key_of(const brdi_rule_settings *settings, uint64_t point)
{
    const uint64_t bits =
        brdi_random(settings->seed, BRDI_RANDOM_ORDER, settings->round, point).first;
    return bits >> INDEX_BITS << INDEX_BITS | point;
}

static uint32_t slot_of_key(const brd_cloud *cloud, uint64_t key)
{
    return (uint32_t)brdi_slot_of(cloud, key & brdi_low_bits(INDEX_BITS));
}

static void sort_by_digit(const uint64_t *keys, size_t n, unsigned shift, uint64_t *sorted)
{
    uint32_t starts[DIGITS + 1] = {0};
    for (size_t index = 0; index < n; index++) {
        starts[(keys[index] >> shift) % DIGITS + 1]++;
    }
    for (size_t digit = 0; digit < DIGITS; digit++) {
        starts[digit + 1] += starts[digit];
    }
    for (size_t index = 0; index < n; index++) {
        sorted[starts[(keys[index] >> shift) % DIGITS]++] = keys[index];
    }
}

/* Three passes of a radix sort order the random bits, and leave equal ones in the order of their
 * indices. The result is in the second half of `keys`. */
static const uint64_t *sort_all_keys(const brd_dynamics *engine, uint64_t *keys)
{
    const size_t n = engine->cloud->n;
    for (size_t point = 0; point < n; point++) {
        keys[point] = key_of(&engine->settings, point);
    }
    sort_by_digit(keys, n, INDEX_BITS, keys + n);
    sort_by_digit(keys + n, n, INDEX_BITS + DIGIT_BITS, keys);
    sort_by_digit(keys, n, INDEX_BITS + 2 * DIGIT_BITS, keys + n);
    return keys + n;
}

static brd_status update_all(brdi_async_round *round, uint64_t *scratch)
{
    const brd_dynamics *engine = round->run->engine;
    const size_t n = engine->cloud->n;
    const uint64_t *keys = sort_all_keys(engine, scratch);
    for (size_t first = 0; first < n; first += BATCH) {
        const size_t count = brdi_min_size(BATCH, n - first);
        uint32_t slots[BATCH];
        for (size_t index = 0; index < count; index++) {
            slots[index] = slot_of_key(engine->cloud, keys[first + index]);
        }
        BRDI_TRY(brdi_async_update(round, slots, count));
    }
    return BRD_OK;
}

typedef struct queue {
    const brd_dynamics *engine;
    uint64_t *heap; /* room for every point, since none joins twice */
    size_t count;
    uint64_t next; /* lower keys have had their turn */
} queue;

static void sift_up(queue *waiting, size_t hole, uint64_t key)
{
    for (; hole > 0 && waiting->heap[(hole - 1) / 2] > key; hole = (hole - 1) / 2) {
        waiting->heap[hole] = waiting->heap[(hole - 1) / 2];
    }
    waiting->heap[hole] = key;
}

/* The hole at the top sinks to the bottom without a branch, and the last key rises from there.
 */
static uint64_t pop(queue *waiting)
{
    uint64_t *heap = waiting->heap;
    const uint64_t lowest = heap[0];
    const uint64_t last = heap[--waiting->count];
    size_t hole = 0;
    for (size_t child = 1; child < waiting->count; child = 2 * hole + 1) {
        child += heap[child + 1] < heap[child] && child + 1 < waiting->count;
        heap[hole] = heap[child];
        hole = child;
    }
    sift_up(waiting, hole, last);
    return lowest;
}

static void join_queue(void *user, size_t leaf, uint64_t lanes)
{
    queue *waiting = user;
    while (lanes != 0) {
        const size_t slot = leaf * BRDI_LEAF + brdi_take_bit(&lanes);
        const uint64_t key =
            key_of(&waiting->engine->settings, brdi_point_at(waiting->engine->cloud, slot));
        if (key >= waiting->next) {
            sift_up(waiting, waiting->count++, key);
        }
    }
}

static brd_status update_stale(brdi_async_round *round, uint64_t *scratch)
{
    const brd_dynamics *engine = round->run->engine;
    queue waiting = {.engine = engine};
    waiting.heap = scratch;
    for (size_t leaf = 0; leaf < engine->cloud->leaf_count; leaf++) {
        join_queue(&waiting, leaf, engine->stale[leaf]);
    }
    while (waiting.count > 0) {
        const uint64_t key = pop(&waiting);
        waiting.next = key + 1;
        round->taken = brdi_random_below(key, (uint32_t)engine->cloud->n);
        BRDI_TRY(
            brdi_async_update_one(round, slot_of_key(engine->cloud, key), join_queue, &waiting));
    }
    return BRD_OK;
}

brd_status brdi_round_random_order(brdi_run *run)
{
    const brd_dynamics *engine = run->engine;
    const size_t n = engine->cloud->n;
    brd_status status = BRD_OK;
    if (run->scratch == NULL) {
        run->scratch = brdi_alloc(&engine->context, n, 2 * sizeof(uint64_t), &status);
        BRDI_TRY(status);
    }
    brdi_async_round round = brdi_async_begin(run, n, false);
    if (engine->settings.rule == BRD_RULE_MAJORITY) {
        BRDI_TRY(brdi_async_probe(&round));
    }
    /* Each change may queue all of a point's neighbours, which in a dense graph is everyone. */
    const size_t stale = brdi_stale_count(engine);
    const bool few = !round.all_stale && stale <= n / POINTS_PER_QUEUED &&
                     (uint64_t)stale * (engine->graph->most_degree / BRDI_LEAF) <= n;
    BRDI_TRY(few ? update_stale(&round, run->scratch) : update_all(&round, run->scratch));
    if (round.changes == 0) {
        run->outcome = BRD_DYNAMICS_FIXED_POINT;
    }
    return BRD_OK;
}
