/* The log of a learner or a reviewer: every point that was asked or checked, in order, with its
 * answer. Fits and plans are functions of it, so with the settings it is all that needs saving. */
#ifndef BRDI_QUERY_LOG_H
#define BRDI_QUERY_LOG_H

#include "base/context.h"
#include "base/cpu.h"

enum { BRDI_QUERY_KINDS = 3 };

typedef struct brdi_query {
    size_t point;
    int32_t label; /* BRD_UNLABELED if it is pending or was skipped */
    uint8_t kind;  /* what the log's owner counts its queries by */
    bool pending;
} brdi_query;

/* Start from all zeros. */
typedef struct brdi_query_log {
    brdi_query *entries; /* the start of one block; release with brdi_free() */
    size_t count;
    size_t capacity; /* 0 or a power of two */
    /* A hash table of twice that size. A cell holds a place in the log plus 1, or 0. */
    uint32_t *cells;
    size_t settled; /* no entry before this one is pending */
    size_t answered[BRDI_QUERY_KINDS];
    size_t pending[BRDI_QUERY_KINDS];
} brdi_query_log;

/* The cell that holds a point, or the empty one where it would go. */
BRDI_INLINE size_t brdi_query_log_cell(const brdi_query_log *log, size_t point)
{
    const size_t mask = 2 * log->capacity - 1;
    size_t cell = (size_t)(point * UINT64_C(0x9e3779b97f4a7c15) >> 32) & mask;
    while (log->cells[cell] != 0 && log->entries[log->cells[cell] - 1].point != point) {
        cell = (cell + 1) & mask;
    }
    return cell;
}

/* A point's entry, or NULL. */
BRDI_INLINE const brdi_query *brdi_query_log_find(const brdi_query_log *log, size_t point)
{
    const uint32_t place = log->count == 0 ? 0 : log->cells[brdi_query_log_cell(log, point)];
    return place == 0 ? NULL : &log->entries[place - 1];
}

/* The entries of one kind that use up a budget. */
static inline size_t brdi_query_log_promised(const brdi_query_log *log, size_t kind)
{
    return log->answered[kind] + log->pending[kind];
}

size_t brdi_query_log_pending_count(const brdi_query_log *log);

/* Makes room for `more` entries. */
brd_status brdi_query_log_reserve(const brd_context *context, brdi_query_log *log, size_t more);

/* Appends an entry, for which there must be room, or replaces the point's with one that is not
 * pending. */
void brdi_query_log_put(brdi_query_log *log, brdi_query query);

/* Appends a point as pending. */
void brdi_query_log_ask(brdi_query_log *log, size_t point, size_t kind);

/* Removes the entries from `count` on. */
void brdi_query_log_truncate(brdi_query_log *log, size_t count);

/* Removes one entry, in time that grows with those after it. */
void brdi_query_log_remove(brdi_query_log *log, size_t entry);

/* The arguments of an ask call. */
brd_status brdi_check_ask(const size_t *points, size_t capacity, const size_t *count);

/* Writes up to `capacity` of the pending points among the first `end` entries, and counts them. */
size_t brdi_query_log_list_pending(const brdi_query_log *log, size_t end, size_t *points,
                                   size_t capacity);

/* Fails with BRD_ERR_STATE unless the point is pending, and among the first `end` entries. */
brd_status brdi_query_log_expect_pending(const brdi_query_log *log, size_t end, size_t point);

/* Writes the points that are not pending, of which there must be `count`, and their answers.
 * Either array may be NULL. */
brd_status brdi_query_log_list_told(const brdi_query_log *log, size_t *points, int32_t *labels,
                                    size_t count);

#endif
