/* The parts of the table of operations, and what they share. */
#ifndef TESTS_OPERATION_TOPICS_H
#define TESTS_OPERATION_TOPICS_H

#include "support/operations.h"

enum { BUDGET = 10 };

/* What a scene needs. A handle's flag includes those of the handles that it is built upon. */
enum {
    CLOUD = 1 << 0,
    GRAPH = 1 << 1 | CLOUD,
    DYNAMICS = 1 << 2 | GRAPH,
    DENOISER = 1 << 3 | CLOUD,
    LEARNER = 1 << 4 | CLOUD,
    STARTED = 1 << 5, /* each handle has done some work */
    MODEL = 1 << 6 | LEARNER | STARTED,
    NEAREST = 1 << 7,
    MUTED = 1 << 8,
    PAPER = 1 << 9,
    KERNEL = 1 << 10,
    ONE_CLASS = 1 << 11,
    INFORMED = 1 << 21, /* the denoiser has probabilities */
    SUBDOMAIN = 1 << 22,
    REPEATS = 1 << 23, /* the cloud has two points at each position */
    REVIEWER = 1 << 20 | DENOISER,
    RULE_SHIFT = 12,
    WEIGHTED = BRD_RULE_WEIGHTED << RULE_SHIFT,
    RANDOMIZED = BRD_RULE_RANDOMIZED << RULE_SHIFT,
    CONSERVATIVE = BRD_RULE_CONSERVATIVE << RULE_SHIFT,
    ORTHANT = BRD_RULE_ORTHANT << RULE_SHIFT,
    SCHEDULE_SHIFT = 15,
    SHUFFLED = BRD_SCHEDULE_RANDOM_ORDER << SCHEDULE_SHIFT,
    PICKED = BRD_SCHEDULE_RANDOM_PICK << SCHEDULE_SHIFT,
    ORDERED = BRD_SCHEDULE_GIVEN_ORDER << SCHEDULE_SHIFT
};

static inline bool has(unsigned needs, unsigned flags)
{
    return (needs & flags) == flags;
}

/* The larger sizes are there to split the work among threads. */
#define OPERATION(call, kind, needs, n, dim)                                                       \
    {                                                                                              \
#call " " #needs, call, kind, needs, n, dim                                                \
    }

typedef struct operation_topic {
    const operation *operations;
    size_t count;
    void (*prepare)(scene *s, unsigned needs); /* makes those of its handles that are needed */
} operation_topic;

extern const operation_topic vote_operations;
extern const operation_topic denoiser_operations;
extern const operation_topic learner_operations;
extern const operation_topic review_operations;
extern const operation_topic assessment_operations;

/* It counts its calls in the output, so an answer that is lost and asked for again shows. */
static inline brd_status read_label(void *user, size_t point, int32_t *label)
{
    const scene *s = user;
    ++*(size_t *)s->out;
    *label = s->data->labels[point];
    return BRD_OK;
}

#endif
