/** Best-response dynamics: points take their neighbours' majority, round after round.
 *
 *  A point's voters are its neighbours that have a label and are not muted. A point without a voter
 *  keeps its label under every rule. The same input gives the same labels for every thread count,
 *  CPU and release. Settings may be changed between runs. */
#ifndef BRDENOISE_DYNAMICS_H
#define BRDENOISE_DYNAMICS_H

#include "graph.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The most directions that the conservative rule will test. */
#define BRD_MAX_DIRECTIONS 65536

/** An engine: the labels on a graph, with a rule and a schedule. */
typedef struct brd_dynamics brd_dynamics;

/** Which class a point takes when its turn comes. */
typedef enum brd_rule {
    /** The most frequent class among its voters. With a tie for first place it keeps its label. */
    BRD_RULE_MAJORITY = 0,
    /** The same, each vote weighing floor(2^30 / (1 + 3 distance^2 / radius^2)), or 2^30 at radius
     *  0. In a graph without a radius, the point's farthest neighbour sets it. */
    BRD_RULE_WEIGHTED = 1,
    /** A class that its voters hold, with probability proportional to exp(beta * its share). */
    BRD_RULE_RANDOMIZED = 2,
    /** A class only if there is an admissible separator and, for every one, the class holds more
     *  than half of the votes on both sides. A separator is a hyperplane (on the sphere, a great
     *  circle) through the point and through no voter; voters at the point's own position are left
     *  out. It is admissible when each side holds at least a quarter of the remaining voters. The
     *  rule is exact up to 3 dimensions, and an approximation above: see
     *  brd_dynamics_set_directions(). */
    BRD_RULE_CONSERVATIVE = 3,
    /** A class only if it holds more than half of the votes in every orthant that counts. Orthants
     *  are closed and centred on the point, so a voter that shares a coordinate with it lies in
     *  several; voters at its own position are left out. In d dimensions an orthant counts when it
     *  holds at least 1 / (4 * 2^d) of the remaining voters. On the sphere d is 2, and the axes
     *  point east and north. Like the conservative rule it keeps boundaries in place under any
     * order of updates, at a fraction of the cost. It takes up to 3 dimensions. @since 1.1 */
    BRD_RULE_ORTHANT = 4
} brd_rule;

/** What one round is. Only sync rounds are spread over threads. */
typedef enum brd_schedule {
    BRD_SCHEDULE_SYNC = 0,         /**< all points at once, from the previous state */
    BRD_SCHEDULE_RANDOM_ORDER = 1, /**< each point once, in a fresh random order */
    BRD_SCHEDULE_RANDOM_PICK = 2,  /**< n points drawn uniformly, with repeats */
    BRD_SCHEDULE_GIVEN_ORDER = 3   /**< the list of brd_dynamics_set_order(), in turn */
} brd_schedule;

/** Why the last run ended. */
typedef enum brd_dynamics_stop {
    BRD_DYNAMICS_NOT_RUN = 0,     /**< there has been no run */
    BRD_DYNAMICS_ALL_ROUNDS = 1,  /**< it did every round asked for */
    BRD_DYNAMICS_FIXED_POINT = 2, /**< no point that the schedule visits would change */
    BRD_DYNAMICS_CYCLE = 3,       /**< the state comes back every second round */
    BRD_DYNAMICS_INTERRUPTED = 4  /**< it failed or was cancelled, after whole rounds */
} brd_dynamics_stop;

/** Makes an engine that starts from the readings `labels`, one for each point of the graph.
 *
 *  It starts with the majority rule, the sync schedule and seed 0, and keeps the graph alive. It
 *  takes O(n) time and about 7 + classes / 8 bytes a point, or 7 for a radius on a grid.
 *  @return BRD_ERR_LIMIT for more than BRD_MAX_CLASSES classes.
 *  @since 1.0 */
BRD_API brd_status brd_dynamics_create(const brd_context *context, const brd_graph *graph,
                                       const int32_t *labels, size_t n, brd_dynamics **out);

/** Releases an engine. @since 1.0 */
BRD_API void brd_dynamics_free(brd_dynamics *dynamics);

/** Chooses the rule.
 *  @return BRD_ERR_LIMIT for BRD_RULE_ORTHANT above 3 dimensions.
 *  @since 1.0 */
BRD_API brd_status brd_dynamics_set_rule(brd_dynamics *dynamics, brd_rule rule);

/** Chooses the schedule. The given order needs its list before the next run. @since 1.0 */
BRD_API brd_status brd_dynamics_set_schedule(brd_dynamics *dynamics, brd_schedule schedule);

/** Selects BRD_SCHEDULE_GIVEN_ORDER with this list, which may repeat or omit points. It takes
 *  O(count) time and memory. @since 1.0 */
BRD_API brd_status brd_dynamics_set_order(brd_dynamics *dynamics, const size_t *order,
                                          size_t count);

/** Seeds the random schedules, the randomized rule and the conservative directions. @since 1.0 */
BRD_API brd_status brd_dynamics_set_seed(brd_dynamics *dynamics, uint64_t seed);

/** Sets how strongly the randomized rule favours the majority: finite, at least 0, and 20 unless
 *  set. @since 1.0 */
BRD_API brd_status brd_dynamics_set_beta(brd_dynamics *dynamics, double beta);

/** Sets how many seeded separators the conservative rule tests above 3 dimensions; 256 unless set.
 *  More of them come closer to the exact rule, at a proportional cost.
 *  @return BRD_ERR_ARGUMENT for 0; BRD_ERR_LIMIT above BRD_MAX_DIRECTIONS.
 *  @since 1.0 */
BRD_API brd_status brd_dynamics_set_directions(brd_dynamics *dynamics, size_t count);

/** Marks the points that keep their label whatever the vote; they still vote. NULL with `n` 0 marks
 *  none. It takes O(n) time. @since 1.0 */
BRD_API brd_status brd_dynamics_set_frozen(brd_dynamics *dynamics, const bool *frozen, size_t n);

/** Marks the points that cast no vote; they may still change. NULL with `n` 0 marks none. It takes
 *  O(n) time. @since 1.0 */
BRD_API brd_status brd_dynamics_set_muted(brd_dynamics *dynamics, const bool *muted, size_t n);

/** Gives each point the number that keys its draws under the randomized rule, in place of its
 *  index; NULL with `n` 0 goes back to the indices.
 *
 *  With each point's index in a larger cloud, sync rounds over a part of that cloud draw as those
 *  over the whole would. Ids do not change the order of turns, nor the draws of random picks or a
 *  given order, which go by the turn. It takes O(n) time and 8 bytes a point.
 *  @since 1.0 */
BRD_API brd_status brd_dynamics_set_ids(brd_dynamics *dynamics, const uint64_t *ids, size_t n);

/** Replaces every label with a fresh reading, frozen points' too, to follow a moving target.
 *
 *  The graph, the settings and the round count stay. It takes O(n) time.
 *  @return BRD_ERR_LIMIT for more than BRD_MAX_CLASSES classes.
 *  @since 1.0 */
BRD_API brd_status brd_dynamics_set_labels(brd_dynamics *dynamics, const int32_t *labels, size_t n);

/** Gives the fresh reading `labels[i]` to `points[i]`; of a repeated point's readings the last
 *  counts. The next run revisits only their surroundings. It takes O(count degree) time at most,
 *  and O(n) more if a class is new.
 *  @return BRD_ERR_LIMIT if the classes in use and the new ones are more than BRD_MAX_CLASSES.
 *  @since 1.0 */
BRD_API brd_status brd_dynamics_set_labels_at(brd_dynamics *dynamics, const size_t *points,
                                              const int32_t *labels, size_t count);

/** Leaves exactly the state that `rounds` more rounds give; run(a) then run(b) equals run(a + b).
 *
 *  It returns early at a fixed point or on a 2-cycle, except under the randomized rule. A round
 *  costs at most O(arcs) for the counting rules, and much less once few points change; a
 *  conservative vote costs O(degree log degree) in 2-D, and at worst `degree` times that in 3-D. A
 *  run that fails or is cancelled keeps the rounds it finished, and can be continued.
 *  @return BRD_ERR_STATE for the given order without a list.
 *  @since 1.0 */
BRD_API brd_status brd_dynamics_run(brd_dynamics *dynamics, size_t rounds);

/** Writes each point's present label, in O(n) time. @since 1.0 */
BRD_API brd_status brd_dynamics_labels(const brd_dynamics *dynamics, int32_t *out, size_t n);

/** Writes the present label of `points[i]` to `out[i]`, in O(count) time. @since 1.0 */
BRD_API brd_status brd_dynamics_labels_at(const brd_dynamics *dynamics, const size_t *points,
                                          int32_t *out, size_t count);

/** The number of points. @since 1.0 */
BRD_API size_t brd_dynamics_point_count(const brd_dynamics *dynamics);

/** The rule. @since 1.0 */
BRD_API brd_rule brd_dynamics_rule(const brd_dynamics *dynamics);

/** The schedule. @since 1.0 */
BRD_API brd_schedule brd_dynamics_schedule(const brd_dynamics *dynamics);

/** The seed. @since 1.0 */
BRD_API uint64_t brd_dynamics_seed(const brd_dynamics *dynamics);

/** The randomized rule's beta. @since 1.0 */
BRD_API double brd_dynamics_beta(const brd_dynamics *dynamics);

/** How many directions the conservative rule tests above 3 dimensions. @since 1.0 */
BRD_API size_t brd_dynamics_directions(const brd_dynamics *dynamics);

/** Why the last run ended. @since 1.0 */
BRD_API brd_dynamics_stop brd_dynamics_stop_reason(const brd_dynamics *dynamics);

/** The rounds that the last run worked through before it ended, the quiet one that showed a fixed
 *  point included. @since 1.0 */
BRD_API size_t brd_dynamics_rounds_done(const brd_dynamics *dynamics);

/** The rounds of all runs so far, those skipped by an early return included. @since 1.0 */
BRD_API uint64_t brd_dynamics_rounds_total(const brd_dynamics *dynamics);

/** Sets that count, which keys the draws of the next round. It is for a caller that skips or takes
 *  back rounds itself, as one with a partitioned cloud does. @since 1.0 */
BRD_API brd_status brd_dynamics_set_rounds_total(brd_dynamics *dynamics, uint64_t rounds);

/** The number of points whose label differs from their latest reading, in O(n) time. @since 1.0 */
BRD_API size_t brd_dynamics_changed_count(const brd_dynamics *dynamics);

/** Writes the points whose label the last round changed, in no set order, and their number to
 *  `count`. With `out` NULL and `capacity` 0 it gives only the count. It takes O(n / 64 + count)
 *  time, so a caller with a partitioned cloud can pass on just the changes. After a run that
 *  failed the list is empty.
 *  @return BRD_ERR_ARGUMENT if they do not fit in `capacity`.
 *  @since 1.0 */
BRD_API brd_status brd_dynamics_last_changes(const brd_dynamics *dynamics, size_t *out,
                                             size_t capacity, size_t *count);

/** Counts the points that have no voter now, at the cost of one majority round. Those without
 *  any neighbour are counted by brd_graph_isolated_count(). @since 1.0 */
BRD_API brd_status brd_dynamics_voterless_count(const brd_dynamics *dynamics, size_t *count);

/** The number of classes that the engine knows: those of its readings, and perhaps of readings that
 *  brd_dynamics_set_labels_at() has since replaced. @since 1.0 */
BRD_API size_t brd_dynamics_class_count(const brd_dynamics *dynamics);

/** Writes the classes in rising order, with how many points have each as their latest reading and
 *  as their label now. `count` is brd_dynamics_class_count(); any of the arrays may be NULL. It
 *  takes O(n) time. @since 1.0 */
BRD_API brd_status brd_dynamics_classes(const brd_dynamics *dynamics, int32_t *classes,
                                        size_t *before, size_t *after, size_t count);

/** Writes the share of each point's votes, 0 to 1, that go to its own label: the rule's confidence.
 *
 *  Votes are weighted under the weighted rule. The share is 0 for a point without a voter or a
 *  label. This and the next two cost one full majority or weighted round.
 *  @since 1.0 */
BRD_API brd_status brd_dynamics_vote_shares(const brd_dynamics *dynamics, double *out, size_t n);

/** Writes each point's payoff, -1 to 1: the share of its votes that agree with it less the share
 *  that do not. It is 0 for a point without a voter. @since 1.0 */
BRD_API brd_status brd_dynamics_payoffs(const brd_dynamics *dynamics, double *out, size_t n);

/** Finds the most, 0 to 2, that a point which is not frozen could add to its payoff by taking
 *  another class. The state is an epsilon-equilibrium for every epsilon from this gain up.
 *  @since 1.0 */
BRD_API brd_status brd_dynamics_largest_gain(const brd_dynamics *dynamics, double *gain);

#ifdef __cplusplus
}
#endif

#endif
