/** The reviewer: it mends a whole map of labels from a few checks that it chooses.
 *
 *  It denoises the readings, asks for the true class of the points that tell it most, and carries
 *  each answer to the points around it and to those that were misread in the same way. It takes any
 *  number of classes and any shape of region. With no answers its labels are the denoiser's, and
 *  with no readings it is a plain active learner.
 *
 *  Drive it with brd_reviewer_run() and a callback, or with brd_reviewer_ask() and
 *  brd_reviewer_tell() when answers come late or in batches. On one machine and release, the same
 *  input, settings and answers give the same queries and labels, whatever the thread count. A later
 *  release may give better ones; a saved reviewer's answers are always kept.
 *
 *  A map that does not fit in memory is reviewed by windows; see brd_reviewer_create_for_map().
 *
 *  The seed and the candidates are fixed by the first point asked: after it their setters return
 *  BRD_ERR_STATE. */
#ifndef BRDENOISE_REVIEW_H
#define BRDENOISE_REVIEW_H

#include "denoise.h"
#include "learner.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A reviewer, with its settings and the checks so far. @since 1.1 */
typedef struct brd_reviewer brd_reviewer;

/** Whether a reviewer has finished, and why. @since 1.1 */
typedef enum brd_reviewer_stop {
    BRD_REVIEWER_UNFINISHED = 0,    /**< it has more to ask, or waits for answers */
    BRD_REVIEWER_BUDGET_SPENT = 1,  /**< it has the answers of its budget and of its audit */
    BRD_REVIEWER_POOL_EXHAUSTED = 2 /**< no candidate is left for the rest of those answers */
} brd_reviewer_stop;

/** Why a point is checked. @since 1.1 */
typedef enum brd_check_kind {
    BRD_CHECK_CHOSEN = 0, /**< the reviewer chose it; its answer counts against the budget */
    BRD_CHECK_AUDIT = 1,  /**< it was drawn at random for the audit */
    BRD_CHECK_KNOWN = 2   /**< it came from brd_reviewer_add_checks() */
} brd_check_kind;

/** Makes a reviewer that will choose at most `budget` points to check.
 *
 *  It takes the denoiser's cloud, readings and settings as they are now. The denoiser need not have
 *  run, and is neither changed nor kept. Frozen points are never asked about and keep their
 *  reading. The readings of muted points say nothing about other points.
 *
 *  This call denoises the readings, so it takes a little longer than brd_denoiser_run(). The
 *  reviewer starts with seed 0, no audit, and every point as a candidate.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_create(const brd_context *context, const brd_denoiser *denoiser,
                                       size_t budget, brd_reviewer **out);

/** Releases a reviewer. @since 1.1 */
BRD_API void brd_reviewer_free(brd_reviewer *reviewer);

/** Seeds the choice of points, for the audit too. @since 1.1 */
BRD_API brd_status brd_reviewer_set_seed(brd_reviewer *reviewer, uint64_t seed);

/** Marks the points that can be checked; all points get a label either way. NULL with `n` 0 marks
 *  every point. It takes O(n) time. @since 1.1 */
BRD_API brd_status brd_reviewer_set_candidates(brd_reviewer *reviewer, const bool *candidates,
                                               size_t n);

/** Changes the budget, at any time, so that a finished review can go on.
 *  @return BRD_ERR_ARGUMENT if it is below the chosen points that are answered or pending.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_set_budget(brd_reviewer *reviewer, size_t budget);

/** Asks for an audit of `size` checks besides the budget, at any time.
 *
 *  Chosen checks cannot tell how good the map is, because they go where it is in doubt. The audit's
 *  points are drawn at random, and brd_reviewer_ask() hands them out once every chosen point has
 *  its answer. Their answers change no label. See brd_reviewer_audit_before() for the results. For
 *  figures by class, and a sample that favours rare classes, give the results to a brd_assessment.
 *  @return BRD_ERR_ARGUMENT if it is below the audit's points that are answered or pending.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_set_audit_size(brd_reviewer *reviewer, size_t size);

/** Gives the class `label` a name for people, which is saved. NULL or "" leaves it without one.
 *  @return BRD_ERR_ARGUMENT for BRD_UNLABELED; BRD_ERR_LIMIT for a name longer than
 *          BRD_MAX_CLASS_NAME, or for names of more than BRD_MAX_CLASSES classes.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_set_class_name(brd_reviewer *reviewer, int32_t label,
                                               const char *name);

/** Adds truth that is known without asking, at any time and at no cost to the budget.
 *
 *  The points need not be candidates, and a frozen one takes its label too. A label of
 *  BRD_UNLABELED is passed over. A point that has an answer takes the new label as a correction and
 *  keeps its kind; one that is pending or was skipped becomes BRD_CHECK_KNOWN. A call that fails
 *  adds nothing. It takes time in proportion to the checks.
 *  @return BRD_ERR_ARGUMENT if the call gives one point two classes; BRD_ERR_LIMIT if readings and
 *          answers would have more than BRD_MAX_CLASSES classes.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_add_checks(brd_reviewer *reviewer, const size_t *points,
                                           const int32_t *labels, size_t count);

/** Makes points pending, as if brd_reviewer_ask() had handed them out as checks of that `kind`.
 *
 *  This rebuilds a review from a list of its questions, such as a table that people fill in: add
 *  the points in the order in which they were asked, then tell the answers. The audit holds only if
 *  its points were drawn by a reviewer. A call that fails adds nothing.
 *  @return BRD_ERR_ARGUMENT for BRD_CHECK_KNOWN, for a point that is repeated or was asked or
 *          checked before, and for more points than the budget or the audit has room for.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_add_pending(brd_reviewer *reviewer, const size_t *points,
                                            size_t count, brd_check_kind kind);

/** Forgets a point that is pending or checked, as if it had never been asked or added.
 *
 *  Its place in the budget or the audit is free again. To ask it once more, follow this with
 *  brd_reviewer_add_pending(). It takes time in proportion to the checks.
 *  @return BRD_ERR_STATE for any other point.
 *  @since 1.2 */
BRD_API brd_status brd_reviewer_withdraw(brd_reviewer *reviewer, size_t point);

/** Writes up to `capacity` distinct points whose true class is wanted, and their number to `count`.
 *
 *  Points asked before and not yet told come first. The count is 0 only when the reviewer has
 *  finished; it is below `capacity` when the budget, the audit or the candidates run out. A batch
 *  avoids points whose answers would tell the same, and no two chosen points share their
 *  coordinates while other places remain. New points cost one fit to the answers and a look at a
 *  few thousand candidates.
 *  @return BRD_ERR_ARGUMENT if `capacity` is 0.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_ask(brd_reviewer *reviewer, size_t *points, size_t capacity,
                                    size_t *count);

/** Answers for a point that was asked, with any class, even one that no reading has.
 *
 *  The order of the answers to a batch changes nothing. A point told BRD_UNLABELED costs no budget,
 *  and another is asked in its place. This call only records the answer, and fails only as listed
 *  below.
 *  @return BRD_ERR_STATE if the point is not pending; BRD_ERR_LIMIT if the label would be one class
 *          more than BRD_MAX_CLASSES.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_tell(brd_reviewer *reviewer, size_t point, int32_t label);

/** Asks `oracle` for one point after another, the audit's included, until the reviewer has
 *  finished. A run that fails or is cancelled keeps every answer, and can be continued. Once there
 *  are some hundreds of answers it chooses a few points at a time, which is quicker.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_run(brd_reviewer *reviewer, brd_oracle oracle, void *user);

/** Makes the fit to the answers so far, and keeps it until they change or a window is added.
 *
 *  No result depends on this. It spares every later call its fit, which pays where many follow
 *  each answer, as when a view of the map is drawn tile by tile.
 *  @since 1.2 */
BRD_API brd_status brd_reviewer_keep_fit(brd_reviewer *reviewer);

/** Writes each point's best label, given all answers so far but the audit's. A point so checked
 *  has its answer.
 *
 *  It may be called at any time, and costs one fit and one pass over the cloud.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_labels(const brd_reviewer *reviewer, int32_t *out, size_t n);

/** Writes the estimated probability, 0 to 1, that each point's label is right, at the same cost.
 *
 *  It is 1 for a checked point and 0 for one without a label. With no answers it is the denoiser's.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_confidence(const brd_reviewer *reviewer, double *out, size_t n);

/** Writes both the labels and the confidence for the cost of one; either array may be NULL.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_results(const brd_reviewer *reviewer, int32_t *labels,
                                        double *confidence, size_t n);

/** The same for `count` points only, such as a batch just asked: the class to suggest to whoever
 *  checks each one, and its probability. Either output may be NULL. It costs one fit.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_suggest(const brd_reviewer *reviewer, const size_t *points,
                                        size_t count, int32_t *labels, double *confidence);

/** Estimates from the audit the share, 0 to 1, of the readings that are wrong or missing.
 *
 *  The share is of the candidates that are not frozen, less those that were skipped. `low` and
 *  `high` get the 95% interval of brd_assessment_estimate(), which supposes that the answers are
 *  right and skips have nothing to do with errors. Any of the three may be NULL.
 *  @return BRD_ERR_STATE before the audit's first answer, unless no point is left to draw.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_audit_before(const brd_reviewer *reviewer, double *share,
                                             double *low, double *high);

/** Estimates likewise the share of the reviewer's labels that are wrong, at the cost of
 *  brd_reviewer_results(). The levels of its confidence are the strata. @since 1.1 */
BRD_API brd_status brd_reviewer_audit_after(const brd_reviewer *reviewer, double *share,
                                            double *low, double *high);

/** Whether the reviewer has finished, and why. @since 1.1 */
BRD_API brd_reviewer_stop brd_reviewer_stop_reason(const brd_reviewer *reviewer);

/** The number of points. @since 1.1 */
BRD_API size_t brd_reviewer_point_count(const brd_reviewer *reviewer);

/** The budget. @since 1.1 */
BRD_API size_t brd_reviewer_budget(const brd_reviewer *reviewer);

/** The number of checks that the audit is to have. @since 1.1 */
BRD_API size_t brd_reviewer_audit_size(const brd_reviewer *reviewer);

/** The seed. @since 1.1 */
BRD_API uint64_t brd_reviewer_seed(const brd_reviewer *reviewer);

/** The chosen points that were told a class: the part of the budget that is used. @since 1.1 */
BRD_API size_t brd_reviewer_answer_count(const brd_reviewer *reviewer);

/** The audit's points that were told a class. @since 1.1 */
BRD_API size_t brd_reviewer_audit_answer_count(const brd_reviewer *reviewer);

/** The points of kind BRD_CHECK_KNOWN. @since 1.1 */
BRD_API size_t brd_reviewer_known_count(const brd_reviewer *reviewer);

/** The points asked and not yet told. brd_reviewer_ask() with that capacity lists them, and asks
 *  for no more. @since 1.1 */
BRD_API size_t brd_reviewer_pending_count(const brd_reviewer *reviewer);

/** The points checked so far: those told, even BRD_UNLABELED, and those known. @since 1.1 */
BRD_API size_t brd_reviewer_check_count(const brd_reviewer *reviewer);

/** Writes the points checked so far, in the order in which they were asked or added, with their
 *  answers and kinds. `count` is brd_reviewer_check_count(); any array may be NULL. It takes
 *  O(count) time. @since 1.1 */
BRD_API brd_status brd_reviewer_checks(const brd_reviewer *reviewer, size_t *points,
                                       int32_t *labels, brd_check_kind *kinds, size_t count);

/** Writes the kind of a point that is pending or checked.
 *  @return BRD_ERR_STATE for any other point.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_check_kind(const brd_reviewer *reviewer, size_t point,
                                           brd_check_kind *out);

/** The name of the class `label`, which lasts until it is set again or the reviewer is freed; NULL
 *  if it has none. @since 1.1 */
BRD_API const char *brd_reviewer_class_name(const brd_reviewer *reviewer, int32_t label);

/** The number of bytes that brd_reviewer_save() would write now; 0 for a map by windows.
 *  @since 1.1 */
BRD_API size_t brd_reviewer_saved_size(const brd_reviewer *reviewer);

/** Writes the budget, the audit's size, the seed, the candidates, the names, the checks and the
 *  pending points to the start of `buffer`, in a checksummed format that every machine and every
 *  later release reads. Of the cloud and the readings it saves only fingerprints, in O(n dim) time.
 *  @return BRD_ERR_ARGUMENT if `capacity` is below brd_reviewer_saved_size().
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_save(const brd_reviewer *reviewer, void *buffer, size_t capacity);

/** Makes a reviewer that goes on where the saved one stood, at the cost of brd_reviewer_create().
 *
 *  `denoiser` must have the same points and readings in the same order; its settings may differ.
 *  The bytes need not be trusted.
 *  @return BRD_ERR_FORMAT if they are cut, altered, from a newer format, or not a saved reviewer;
 *          BRD_ERR_ARGUMENT if they were saved over another cloud or other readings.
 *  @since 1.1 */
BRD_API brd_status brd_reviewer_load(const brd_context *context, const brd_denoiser *denoiser,
                                     const void *buffer, size_t size, brd_reviewer **out);

/** A part of a map, denoised and measured for a review. It holds no answers and never changes, so
 *  it can be kept to draw that part again after each answer. @since 1.2 */
typedef struct brd_review_window brd_review_window;

/** Denoises and measures the points of `denoiser`, which is neither changed nor kept.
 *
 *  `points` gives each of its `n` points' number in the whole map; NULL with `n` 0 numbers them
 *  from 0. The numbers of its halo are not used. Give all windows of a map the same settings and
 *  noise model, coordinates in one system, and a grid its origin. With the halo of
 *  brd_noise_model_halo(), no label of a grid depends on how it is cut into windows.
 *  @since 1.2 */
BRD_API brd_status brd_review_window_create(const brd_context *context,
                                            const brd_denoiser *denoiser, const size_t *points,
                                            size_t n, brd_review_window **out);

/** Releases a window. @since 1.2 */
BRD_API void brd_review_window_free(brd_review_window *window);

/** Makes a reviewer for a map of `point_count` points that it never holds at once.
 *
 *  Show it the map with brd_reviewer_add_window(), ask and tell as usual with the points' numbers
 *  in the map, and get the labels from brd_reviewer_window_results(). Its memory and the time of a
 *  question do not grow with the map.
 *
 *  brd_reviewer_suggest() takes only points that were asked or checked. The calls that need the
 *  whole map return BRD_ERR_STATE: those for its labels and confidence, its candidates, an audit,
 *  and saving. To audit it, assess the windows' results; to go on later, keep its checks.
 *  @since 1.2 */
BRD_API brd_status brd_reviewer_create_for_map(const brd_context *context, size_t point_count,
                                               size_t budget, brd_reviewer **out);

/** Keeps a sample of a window's own points to choose questions from. The window may be freed.
 *
 *  Add each part of the map once, in any order; of a large raster, some dozens of chips spread
 *  evenly will do. `candidates` marks those of the window's `n` points that can be checked; NULL
 *  with `n` 0 marks all. The window's checks are located too.
 *  @return BRD_ERR_STATE for a reviewer that holds its whole map; BRD_ERR_ARGUMENT for a window
 *          whose points are not the map's, or have another dimension than those before.
 *  @since 1.2 */
BRD_API brd_status brd_reviewer_add_window(brd_reviewer *reviewer, const brd_review_window *window,
                                           const bool *candidates, size_t n);

/** Whether a point was added as a check, or as pending, that the reviewer has not seen in a window.
 *
 *  If so it writes the first such point, and questions and results return BRD_ERR_STATE until
 *  brd_reviewer_locate_checks() is given a window that has it as an own point.
 *  @since 1.2 */
BRD_API bool brd_reviewer_unlocated_check(const brd_reviewer *reviewer, size_t *point);

/** Notes the surroundings of the checks among a window's own points, and adds no candidates.
 *  @since 1.2 */
BRD_API brd_status brd_reviewer_locate_checks(brd_reviewer *reviewer,
                                              const brd_review_window *window);

/** Writes the best label of a window's points, given all answers so far, and its confidence.
 *
 *  `indices` lists `count` points by their index in the window; NULL stands for all of them, and
 *  `count` is then their number. A point of the halo gets its reading. Either output may be NULL.
 *  The window need not have been added. It costs one fit and one pass over the listed points, and
 *  several threads may call it at once.
 *  @since 1.2 */
BRD_API brd_status brd_reviewer_window_results(const brd_reviewer *reviewer,
                                               const brd_review_window *window,
                                               const size_t *indices, size_t count, int32_t *labels,
                                               double *confidence);

#ifdef __cplusplus
}
#endif

#endif
