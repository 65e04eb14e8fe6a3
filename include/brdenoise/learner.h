/** The active learner: finds the boundary between two classes by asking for a few labels.
 *
 *  Drive it with brd_learner_run() and a callback, or with brd_learner_ask() and brd_learner_tell()
 *  when answers come late or in batches. On one machine and release, the same points, settings and
 *  answers give the same queries, whatever the context's thread count. OpenBLAS's own thread count
 *  must be the same too: it changes the rounding of a fit, and so can change later queries. The
 *  library leaves that count alone; OPENBLAS_NUM_THREADS=1 fixes it.
 *
 *  OpenBLAS's OpenMP build starts a team of threads whatever the context says, and a child that is
 *  forked after learning may then hang. Set OMP_NUM_THREADS=1 in a process that will fork.
 *
 *  Settings are fixed by the first point asked: after it a setter returns BRD_ERR_STATE. */
#ifndef BRDENOISE_LEARNER_H
#define BRDENOISE_LEARNER_H

#include "cloud.h"
#include "model.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The most labels that a learner with a Gaussian kernel takes. */
#define BRD_MAX_KERNEL_LABELS 4096

/** A learner, with its settings and the answers so far. */
typedef struct brd_learner brd_learner;

/** How points are chosen and the boundary is fitted. */
typedef enum brd_strategy {
    /** The best that this release knows. Of several points at one position it asks about a second
     *  only when no other position is left. A later release may ask for other points; a saved
     *  learner's answers are always kept. */
    BRD_STRATEGY_TUNED = 0,
    /** The margin-based learner of Awasthi, Balcan and Long with the constants of the experiments
     *  of Balcan et al. (2014): six stages, each drawing uniformly from a band half as wide as the
     *  last and fitting its own labels only. These rules stay as they are in every release. */
    BRD_STRATEGY_PAPER = 1
} brd_strategy;

/** Whether a learner has finished, and why. */
typedef enum brd_learner_stop {
    BRD_LEARNER_UNFINISHED = 0,     /**< it has more to ask, or waits for answers */
    BRD_LEARNER_BUDGET_SPENT = 1,   /**< it has as many answers as its budget */
    BRD_LEARNER_POOL_EXHAUSTED = 2, /**< every point was asked before the budget was spent */
    BRD_LEARNER_ONE_CLASS = 3       /**< either of those, and all its answers name one class */
} brd_learner_stop;

/** Writes the class of `point` to `label`, or BRD_UNLABELED to skip the point. Any status but
 *  BRD_OK ends the run with that status, and with the message of brd_set_last_error() if the oracle
 *  called it. It may use the learner through `const` pointers only. */
typedef brd_status (*brd_oracle)(void *user, size_t point, int32_t *label);

/** Makes a learner that will use at most `budget` answers about the points of `cloud`.
 *
 *  It starts linear, with an intercept, the tuned strategy, the classes -1 and +1 and seed 0, and
 *  keeps the cloud alive. The first query whitens the cloud, in O(n dim^2) time; the learner
 *  then holds one bit a point and 8 bytes a query. The tuned strategy also holds up to 6 bytes for
 *  each point that shares its position, and takes 10 bytes a point while it finds those.
 *  @since 1.0 */
BRD_API brd_status brd_learner_create(const brd_context *context, const brd_cloud *cloud,
                                      size_t budget, brd_learner **out);

/** Releases a learner. @since 1.0 */
BRD_API void brd_learner_free(brd_learner *learner);

/** Chooses the strategy. @since 1.0 */
BRD_API brd_status brd_learner_set_strategy(brd_learner *learner, brd_strategy strategy);

/** With false, the score has no constant term, so a linear boundary passes through the origin of
 *  the coordinates (for longitude and latitude it is a great circle). @since 1.0 */
BRD_API brd_status brd_learner_set_intercept(brd_learner *learner, bool intercept);

/** Learns a curved boundary with the kernel exp(-distance^2 / (2 bandwidth^2)).
 *
 *  The bandwidth is in the caller's units (metres for longitude and latitude); 0 lets the learner
 *  pick it from the data.
 *  @return BRD_ERR_ARGUMENT if it is negative or not finite; BRD_ERR_LIMIT if both the budget and
 *          the number of points are above BRD_MAX_KERNEL_LABELS.
 *  @since 1.0 */
BRD_API brd_status brd_learner_set_gaussian_kernel(brd_learner *learner, double bandwidth);

/** Seeds the choice of points. @since 1.0 */
BRD_API brd_status brd_learner_set_seed(brd_learner *learner, uint64_t seed);

/** Sets the two labels that answers may have.
 *  @return BRD_ERR_ARGUMENT if they are equal or one is BRD_UNLABELED.
 *  @since 1.0 */
BRD_API brd_status brd_learner_set_classes(brd_learner *learner, int32_t negative,
                                           int32_t positive);

/** Gives the two classes names for people, which are saved and pass to the model. NULL or "" leaves
 *  a class without one. Unlike the other settings, names may be changed at any time.
 *  @return BRD_ERR_LIMIT for a name longer than BRD_MAX_CLASS_NAME.
 *  @since 1.0 */
BRD_API brd_status brd_learner_set_class_names(brd_learner *learner, const char *negative,
                                               const char *positive);

/** Writes up to `capacity` distinct points whose labels are wanted, and their number to `count`.
 *
 *  Points asked before and not yet told come first. The count is 0 only when the learner has
 *  finished; it is below `capacity` when the budget, the points or a stage of the paper's strategy
 *  run out. Asking for one point at a time makes the most of each answer. New points cost a fit to
 *  the answers so far and up to one pass over the cloud.
 *  @return BRD_ERR_ARGUMENT if `capacity` is 0; BRD_ERR_SOLVER if a fit could not be certified.
 *  @since 1.0 */
BRD_API brd_status brd_learner_ask(brd_learner *learner, size_t *points, size_t capacity,
                                   size_t *count);

/** Answers for a point that was asked. The order of the answers to a batch changes nothing.
 *
 *  A point told BRD_UNLABELED costs no budget, and another is asked in its place. This call only
 *  records the answer, so with good arguments it cannot fail. It takes time in proportion to the
 *  points asked since the oldest pending one.
 *  @return BRD_ERR_STATE if the point is not pending; BRD_ERR_ARGUMENT if the label is neither of
 *          the two classes nor BRD_UNLABELED.
 *  @since 1.0 */
BRD_API brd_status brd_learner_tell(brd_learner *learner, size_t point, int32_t label);

/** Asks `oracle` for one point after another until the learner has finished. A run that fails or is
 *  cancelled keeps every answer, and can be continued. @since 1.0 */
BRD_API brd_status brd_learner_run(brd_learner *learner, brd_oracle oracle, void *user);

/** Makes a model from the answers so far, at the cost of one fit, with the learner's context.
 *
 *  With an intercept or a kernel, while all answers name one class the model predicts that class.
 *  @return BRD_ERR_STATE before the first answer; BRD_ERR_SOLVER as for brd_learner_ask().
 *  @since 1.0 */
BRD_API brd_status brd_learner_model(const brd_learner *learner, brd_model **out);

/** Whether the learner has finished, and why. @since 1.0 */
BRD_API brd_learner_stop brd_learner_stop_reason(const brd_learner *learner);

/** The budget that the learner was made with. @since 1.0 */
BRD_API size_t brd_learner_budget(const brd_learner *learner);

/** The answers that named a class: the part of the budget that is used. @since 1.0 */
BRD_API size_t brd_learner_answer_count(const brd_learner *learner);

/** The points asked and not yet told. brd_learner_ask() with that capacity lists them, and asks
 *  for no more. @since 1.0 */
BRD_API size_t brd_learner_pending_count(const brd_learner *learner);

/** The points told so far, those told BRD_UNLABELED included. @since 1.0 */
BRD_API size_t brd_learner_query_count(const brd_learner *learner);

/** Writes the points told so far, in the order in which they were asked, and what each was told.
 *  `count` is brd_learner_query_count(); either array may be NULL. It takes O(count) time.
 *  @since 1.0 */
BRD_API brd_status brd_learner_queries(const brd_learner *learner, size_t *points, int32_t *labels,
                                       size_t count);

/** The strategy. @since 1.0 */
BRD_API brd_strategy brd_learner_strategy(const brd_learner *learner);

/** Whether the score has a constant term. @since 1.0 */
BRD_API bool brd_learner_has_intercept(const brd_learner *learner);

/** Whether the boundary is linear or Gaussian. @since 1.0 */
BRD_API brd_kernel brd_learner_kernel(const brd_learner *learner);

/** The bandwidth as it was set: 0 if it is left to the data, or the learner is linear.
 *  @since 1.0 */
BRD_API double brd_learner_bandwidth(const brd_learner *learner);

/** The seed. @since 1.0 */
BRD_API uint64_t brd_learner_seed(const brd_learner *learner);

/** The label of the negative class. @since 1.0 */
BRD_API int32_t brd_learner_negative_class(const brd_learner *learner);

/** The label of the positive class. @since 1.0 */
BRD_API int32_t brd_learner_positive_class(const brd_learner *learner);

/** The name of the class `label`, which lasts until the names are set again or the learner is
 *  freed; NULL if it has none. @since 1.0 */
BRD_API const char *brd_learner_class_name(const brd_learner *learner, int32_t label);

/** The number of bytes that brd_learner_save() would write now. @since 1.0 */
BRD_API size_t brd_learner_saved_size(const brd_learner *learner);

/** Writes the settings, the answers and the pending points to the start of `buffer`, in a
 *  checksummed format that every machine and every later release reads. The cloud is not saved,
 *  only a fingerprint of it, which takes O(n dim) time.
 *  @return BRD_ERR_ARGUMENT if `capacity` is below brd_learner_saved_size().
 *  @since 1.0 */
BRD_API brd_status brd_learner_save(const brd_learner *learner, void *buffer, size_t capacity);

/** Makes a learner that goes on where the saved one stood, in O(size + n dim^2) time.
 *
 *  `cloud` must hold the same points in the same order. The bytes need not be trusted.
 *  @return BRD_ERR_FORMAT if they are cut, altered, from a newer format, or a saved model;
 *          BRD_ERR_ARGUMENT if they were saved over another cloud.
 *  @since 1.0 */
BRD_API brd_status brd_learner_load(const brd_context *context, const brd_cloud *cloud,
                                    const void *buffer, size_t size, brd_learner **out);

#ifdef __cplusplus
}
#endif

#endif
