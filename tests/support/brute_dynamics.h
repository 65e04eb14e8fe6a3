/* The rules and schedules as their definitions read, with no shortcut. */
#ifndef TESTS_BRUTE_DYNAMICS_H
#define TESTS_BRUTE_DYNAMICS_H

#include "support/brute_graph.h"

typedef struct brute_dynamics {
    const brute_graph *graph;
    const double *lonlat; /* the degrees of points on the sphere, for the orthant rule; or NULL */
    int32_t *labels;
    const bool *frozen; /* this, `muted` and `ids` may be NULL */
    const bool *muted;
    const uint64_t *ids;
    brd_rule rule;
    brd_schedule schedule;
    const size_t *order;
    size_t order_count;
    uint64_t seed;
    uint64_t round;
    double beta;
    size_t directions;
} brute_dynamics;

/* One point's votes, weighted under the weighted rule. */
typedef struct brute_votes {
    size_t count;
    int32_t classes[BRD_MAX_CLASSES]; /* rising */
    uint64_t votes[BRD_MAX_CLASSES];
    uint64_t total;
    uint64_t most;
    uint64_t own;
} brute_votes;

brute_votes brute_count(const brute_dynamics *game, size_t point);

/* The label that a point would take now. */
int32_t brute_choice(const brute_dynamics *game, size_t point, uint64_t draw);

void brute_round(brute_dynamics *game);

#endif
