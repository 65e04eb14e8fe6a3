/* A learner's fields, and what it needs of a strategy. */
#ifndef BRDI_LEARNER_H
#define BRDI_LEARNER_H

#include "base/numbers.h"
#include "brdenoise/learner.h"
#include "learn/boundary.h"
#include "learn/places.h"
#include "learn/whitening.h"

struct brd_learner {
    brd_context context;
    size_t budget;
    brd_strategy strategy;
    bool intercept;
    bool gaussian;
    double bandwidth; /* as set: 0 leaves it to the strategy */
    brdi_class_pair classes;
    brdi_whitening whitening; /* valid once the log has an entry */
    brdi_pool pool;
    brdi_places places;
    /* The first `asked` entries of the log were handed out. The rest are the plan: points chosen
     * ahead, which are dropped once there are `plan_end` answers. */
    size_t asked;
    size_t plan_end;
};

/* The most answers that there can be. */
static inline size_t brdi_learner_most_answers(const brd_learner *learner)
{
    return brdi_min_size(learner->budget, learner->pool.cloud->n);
}

/* Whether the answers give no boundary yet: there are none, a constant score explains them, or the
 * whole cloud lies at the origin that the boundary must pass through. */
static inline bool brdi_learner_is_exploring(const brd_learner *learner)
{
    if (learner->intercept || learner->gaussian) {
        return !brdi_pool_has_both_classes(&learner->pool);
    }
    return brdi_pool_answers(&learner->pool) == 0 || learner->whitening.kept == 0;
}

/* A plan has at least as many points as one in this many of those chosen before, so the number of
 * fits grows only with the logarithm of a large budget, or of a long run of skipped points. */
enum { BRDI_PLAN_SHARE = 32 };

typedef struct brdi_strategy {
    /* The number of answers that must be in before it can choose any points beyond them. */
    size_t (*horizon)(const brd_learner *learner);
    /* Adds at least `count` free points to the log, or none if it fails. */
    brd_status (*plan)(brd_learner *learner, size_t count);
    /* Fits the answers, of a learner that is not exploring. */
    brd_status (*fit)(const brd_learner *learner, brdi_boundary *boundary);
} brdi_strategy;

extern const brdi_strategy brdi_paper_strategy;
extern const brdi_strategy brdi_tuned_strategy;

#endif
