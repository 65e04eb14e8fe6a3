/* The reviewer's handle. */
#ifndef BRDI_REVIEWER_H
#define BRDI_REVIEWER_H

#include "review/checks.h"
#include "review/features.h"

typedef struct brdi_class_name {
    int32_t label;
    char *text; /* never "" */
} brdi_class_name;

struct brd_reviewer {
    brd_context context;
    brd_cloud *cloud;
    uint64_t readings_fingerprint;
    size_t budget;
    size_t audit_size;
    uint64_t seed;
    size_t name_count;
    brdi_class_name names[BRD_MAX_CLASSES]; /* in rising order of their labels */
    brdi_review_features features;
    brdi_checks checks;
    void *arrays;         /* the block that holds those below and the checks' entry_of */
    uint64_t *frozen;     /* a bit for each slot */
    uint64_t *candidates; /* a bit for each slot, as the caller set them */
    bool has_candidates;  /* false if all points are */
    uint32_t *pool;       /* the slots that may be asked about, in rising order */
    size_t pool_count;
    size_t free_count;  /* those of them that are not in the log */
    size_t audit_draws; /* the audit's draws before this one are all in the log */
};

/* A reviewer that lacks only its features, which are the costly part. */
brd_status brdi_reviewer_make(const brd_context *context, const brd_denoiser *denoiser,
                              brd_reviewer **out);

/* Lists the pool anew from the candidates and the log. */
void brdi_reviewer_list_pool(brd_reviewer *reviewer);

/* `text` need not end in a 0, and a `length` of 0 removes the name. */
brd_status brdi_reviewer_name_class(brd_reviewer *reviewer, int32_t label, const char *text,
                                    size_t length);

static inline bool brdi_reviewer_may_ask(const brd_reviewer *reviewer, size_t slot)
{
    return brdi_has_bit(reviewer->candidates, slot) && !brdi_has_bit(reviewer->frozen, slot);
}

/* brdi_checks_put() and brdi_checks_truncate(), keeping the free count right. */
void brdi_reviewer_record(brd_reviewer *reviewer, brdi_check check);
void brdi_reviewer_forget(brd_reviewer *reviewer, size_t count);

/* Appends a pending check to the log, which has room for it. */
void brdi_reviewer_add_question(brd_reviewer *reviewer, size_t point, brd_check_kind kind);

/* The first of `count` rising slots that is at least `slot`, or `count`. */
size_t brdi_first_slot_from(const uint32_t *slots, size_t count, size_t slot);

#endif
