/* The reviewer's handle. */
#ifndef BRDI_REVIEWER_H
#define BRDI_REVIEWER_H

#include "review/map.h"

typedef struct brdi_class_name {
    int32_t label;
    char *text; /* never "" */
} brdi_class_name;

struct brd_reviewer {
    brd_context context;
    uint64_t readings_fingerprint;
    size_t budget;
    size_t audit_size;
    uint64_t seed;
    size_t name_count;
    brdi_class_name names[BRD_MAX_CLASSES]; /* in rising order of their labels */
    brdi_review_map map;
    brdi_query_log log;       /* its kinds are brd_check_kind */
    brdi_classes classes;     /* of the readings and the answers, which share one limit */
    size_t audit_draws;       /* the audit's draws before this one are all in the log */
    struct brdi_tiling *kept; /* with its tiles' fits, or NULL */
};

/* A reviewer of the denoiser's whole map, which is still to be measured: the costly part. */
brd_status brdi_reviewer_make(const brd_context *context, const brd_denoiser *denoiser,
                              brd_reviewer **out);
brd_status brdi_reviewer_measure(brd_reviewer *reviewer, const brd_denoiser *denoiser);

/* To be called whenever the answers or the map change. */
void brdi_reviewer_drop_fit(brd_reviewer *reviewer);

/* Fails, naming `what` was wanted, unless there is a reviewer and it holds its whole map. */
brd_status brdi_reviewer_check_whole(const brd_reviewer *reviewer, const char *what);

/* `text` need not end in a 0, and a `length` of 0 removes the name. */
brd_status brdi_reviewer_name_class(brd_reviewer *reviewer, int32_t label, const char *text,
                                    size_t length);

/* Adds an answer's class, or fails with BRD_ERR_LIMIT and changes nothing. */
brd_status brdi_admit_class(brdi_classes *classes, size_t point, int32_t label);

/* These add `count` pending checks. The pool has that many free points, and the log has room for
 * them. After a failure some may have been added. */
brd_status brdi_add_chosen_questions(brd_reviewer *reviewer, size_t count);
void brdi_add_audit_questions(brd_reviewer *reviewer, size_t count);

/* Whether the labels follow this answer. The audit's must not steer what they measure. */
static inline bool brdi_is_example(const brdi_query *query)
{
    return query->label != BRD_UNLABELED && query->kind != BRD_CHECK_AUDIT;
}

#endif
