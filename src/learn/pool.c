#include "learn/pool.h"

#include "base/memory.h"
#include "base/status.h"

brd_status brdi_pool_reserve(const brd_context *context, brdi_pool *pool, size_t more)
{
    brd_status status = BRD_OK;
    if (pool->taken == NULL) {
        pool->taken =
            brdi_alloc_zeroed(context, brdi_words(pool->cloud->n), sizeof *pool->taken, &status);
    }
    BRDI_TRY(status);
    return brdi_query_log_reserve(context, &pool->log, more);
}

void brdi_pool_take(brdi_pool *pool, uint32_t point)
{
    brdi_query_log_ask(&pool->log, point, BRDI_NEGATIVE);
    brdi_set_bit(pool->taken, point);
}

void brdi_pool_fill(brdi_pool *pool, const uint32_t *points, size_t count, size_t goal)
{
    for (size_t i = 0; i < count && pool->log.count < goal; i++) {
        if (!brdi_has_bit(pool->taken, points[i])) {
            brdi_pool_take(pool, points[i]);
        }
    }
}

void brdi_pool_truncate(brdi_pool *pool, size_t count)
{
    for (size_t entry = count; entry < pool->log.count; entry++) {
        const size_t point = pool->log.entries[entry].point;
        pool->taken[point / 64] &= ~brdi_bit(point);
    }
    brdi_query_log_truncate(&pool->log, count);
}

static size_t greatest_common_divisor(size_t a, size_t b)
{
    return b == 0 ? a : greatest_common_divisor(b, a % b);
}

/* A stride prime to n visits every index once, and needs no memory. It is drawn afresh each time,
 * so that no layout of the points can keep step with it for long. */
void brdi_pool_sample(const brdi_pool *pool, size_t count, uint32_t *points)
{
    const size_t n = pool->cloud->n;
    const brdi_draw draw = brdi_pool_random(pool, n);
    size_t point = brdi_random_below(draw.first, (uint32_t)n);
    size_t stride = n / 4 + brdi_random_below(draw.second, (uint32_t)(n / 4 + 1));
    while (greatest_common_divisor(n, stride) != 1) {
        stride++;
    }
    for (size_t found = 0; found < count;) {
        if (!brdi_has_bit(pool->taken, point)) {
            points[found++] = (uint32_t)point;
        }
        point += stride;
        point -= point >= n ? n : 0;
    }
}
