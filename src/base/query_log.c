#include "base/query_log.h"

#include "base/assert.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/status.h"

#include <string.h>

enum { LEAST_CAPACITY = 64 };

size_t brdi_query_log_pending_count(const brdi_query_log *log)
{
    size_t count = 0;
    for (size_t kind = 0; kind < BRDI_QUERY_KINDS; kind++) {
        count += log->pending[kind];
    }
    return count;
}

brd_status brdi_query_log_reserve(const brd_context *context, brdi_query_log *log, size_t more)
{
    if (more <= log->capacity - log->count) {
        return BRD_OK;
    }
    if (more > BRD_MAX_POINTS - log->count) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "%zu more queries would pass the limit of %d", more,
                         BRD_MAX_POINTS);
    }
    brdi_query_log grown = {.capacity = LEAST_CAPACITY};
    while (grown.capacity < log->count + more) {
        grown.capacity *= 2;
    }
    const brdi_part parts[] = {BRDI_PART(grown.entries, grown.capacity),
                               BRDI_PART(grown.cells, 2 * grown.capacity)};
    brd_status status = BRD_OK;
    (void)brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    BRDI_TRY(status);
    memset(grown.cells, 0, 2 * grown.capacity * sizeof *grown.cells);
    for (size_t entry = 0; entry < log->count; entry++) {
        brdi_query_log_put(&grown, log->entries[entry]);
    }
    brdi_free(log->entries);
    *log = grown;
    return BRD_OK;
}

static void uncount(brdi_query_log *log, const brdi_query *query)
{
    log->answered[query->kind] -= query->label != BRD_UNLABELED;
    log->pending[query->kind] -= query->pending;
}

void brdi_query_log_put(brdi_query_log *log, brdi_query query)
{
    uint32_t *place = &log->cells[brdi_query_log_cell(log, query.point)];
    BRDI_ASSERT(*place == 0 ? log->count < log->capacity : !query.pending);
    if (*place == 0) {
        *place = (uint32_t)++log->count;
    } else {
        uncount(log, &log->entries[*place - 1]);
    }
    log->entries[*place - 1] = query;
    log->answered[query.kind] += query.label != BRD_UNLABELED;
    log->pending[query.kind] += query.pending;
    while (log->settled < log->count && !log->entries[log->settled].pending) {
        log->settled++;
    }
}

void brdi_query_log_ask(brdi_query_log *log, size_t point, size_t kind)
{
    brdi_query_log_put(log, (brdi_query){point, BRD_UNLABELED, (uint8_t)kind, true});
}

/* No earlier point was sent past the cell of the latest one, so that cell can simply be emptied. */
void brdi_query_log_truncate(brdi_query_log *log, size_t count)
{
    while (log->count > count) {
        const brdi_query *query = &log->entries[--log->count];
        uncount(log, query);
        log->cells[brdi_query_log_cell(log, query->point)] = 0;
    }
    log->settled = brdi_min_size(log->settled, count);
}

void brdi_query_log_remove(brdi_query_log *log, size_t entry)
{
    const size_t count = log->count;
    brdi_query_log_truncate(log, entry);
    for (size_t later = entry + 1; later < count; later++) {
        brdi_query_log_put(log, log->entries[later]);
    }
}

brd_status brdi_check_ask(const size_t *points, size_t capacity, const size_t *count)
{
    BRDI_REQUIRE(points);
    BRDI_REQUIRE(count);
    if (capacity == 0) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "capacity is 0; there must be room for a point");
    }
    return BRD_OK;
}

size_t brdi_query_log_list_pending(const brdi_query_log *log, size_t end, size_t *points,
                                   size_t capacity)
{
    size_t found = 0;
    for (size_t entry = log->settled; entry < end && found < capacity; entry++) {
        if (log->entries[entry].pending) {
            points[found++] = log->entries[entry].point;
        }
    }
    return found;
}

brd_status brdi_query_log_expect_pending(const brdi_query_log *log, size_t end, size_t point)
{
    const brdi_query *query = brdi_query_log_find(log, point);
    if (query == NULL || !query->pending || query >= log->entries + end) {
        return BRDI_FAIL(BRD_ERR_STATE, "point %zu is not waiting for an answer", point);
    }
    return BRD_OK;
}

brd_status brdi_query_log_list_told(const brdi_query_log *log, size_t *points, int32_t *labels,
                                    size_t count)
{
    const size_t told = log->count - brdi_query_log_pending_count(log);
    if (count != told) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "count is %zu, but %zu points have been told", count,
                         told);
    }
    const brdi_query *query = log->entries;
    for (size_t i = 0; i < count; i++, query++) {
        while (query->pending) {
            query++;
        }
        if (points != NULL) {
            points[i] = query->point;
        }
        if (labels != NULL) {
            labels[i] = query->label;
        }
    }
    return BRD_OK;
}
