/* The log of a review: every point that was asked or checked, in order. All else is computed from
 * it, so it is all that a saved reviewer needs. */
#ifndef BRDI_CHECKS_H
#define BRDI_CHECKS_H

#include "base/classes.h"
#include "base/context.h"
#include "brdenoise/review.h"

enum { BRDI_CHECK_KINDS = 3 };

typedef struct brdi_check {
    uint32_t point;
    int32_t label; /* BRD_UNLABELED if it is pending or was skipped */
    uint8_t kind;  /* a brd_check_kind */
    bool pending;
} brdi_check;

typedef struct brdi_checks {
    brdi_check *log;
    size_t count;
    size_t capacity;
    size_t settled;     /* no entry before this one is pending */
    uint32_t *entry_of; /* [point]: its place in the log plus 1, or 0 */
    size_t answered[BRDI_CHECK_KINDS];
    size_t pending[BRDI_CHECK_KINDS];
    brdi_classes classes; /* of the readings and the answers */
} brdi_checks;

/* A point's entry, or NULL. */
static inline const brdi_check *brdi_checks_find(const brdi_checks *checks, size_t point)
{
    return checks->entry_of[point] == 0 ? NULL : &checks->log[checks->entry_of[point] - 1];
}

/* The checks of one kind that use up its budget. */
static inline size_t brdi_checks_promised(const brdi_checks *checks, brd_check_kind kind)
{
    return checks->answered[kind] + checks->pending[kind];
}

/* Makes room for `more` entries. */
brd_status brdi_checks_reserve(const brd_context *context, brdi_checks *checks, size_t more);

/* Replaces the point's entry, or appends one, for which there must be room. The caller adds the
 * label to the classes. */
void brdi_checks_put(brdi_checks *checks, brdi_check check);

/* Removes the entries from `count` on. */
void brdi_checks_truncate(brdi_checks *checks, size_t count);

/* Adds an answer's class, or fails with BRD_ERR_LIMIT and changes nothing. */
brd_status brdi_admit_class(brdi_classes *classes, size_t point, int32_t label);

#endif
