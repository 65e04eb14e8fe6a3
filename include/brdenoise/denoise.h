/** The adaptive denoiser: it corrects labels that disagree with their surroundings, with nothing to
 *  tune.
 *
 *  It learns from the readings how far a point's neighbours predict its class, and which classes
 *  mix as noise does. It then gives each point its most probable class, and errs towards keeping
 *  what it cannot tell from noise: thin lines, and classes that are small or sparse by nature.
 *
 *  From labels alone, a wrong patch cannot be told from a true one. So errors that come in large
 *  patches stay, and every probability and rate here assumes that the regions are right. Few
 *  changes do not mean few errors. The reviewer of review.h finds such patches from a few checks.
 *
 *  The results are the same for every thread count and CPU. A later release may give better ones.
 */
#ifndef BRDENOISE_DENOISE_H
#define BRDENOISE_DENOISE_H

#include "cloud.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Writes to `out` the most probable class of each of `n` points, given their readings `labels`.
 *
 *  `coords` is row-major, `n` by `dim`, as for brd_cloud_create(). A column-major matrix, as Eigen,
 *  R and Fortran keep by default, is accepted too and gives nonsense: pass it to
 *  brd_cloud_create_matrix() and use a brd_denoiser.
 *
 *  A point that is BRD_UNLABELED gets a class too. `out` may be `labels`. Where nothing can be
 *  estimated, for a reason that brd_denoiser_stop lists, the labels come back as they were. It
 *  takes O(n (dim + log n)) time, and up to 12 MB plus 8 dim + 140 bytes a point, or 16 dim more if
 *  some points do not vote.
 *  @return BRD_ERR_LIMIT for more than BRD_MAX_CLASSES classes.
 *  @since 1.0 */
BRD_API brd_status brd_denoise(const brd_context *context, const double *coords, size_t n,
                               size_t dim, const int32_t *labels, int32_t *out);

/** The same denoiser with more to set and to ask. */
typedef struct brd_denoiser brd_denoiser;

/** How the last run that succeeded ended. However it ends, an unlabelled point that has
 *  probabilities gets a class, unless it may not change. */
typedef enum brd_denoiser_stop {
    BRD_DENOISER_NOT_RUN = 0,        /**< there has been none */
    BRD_DENOISER_FITTED = 1,         /**< it estimated the noise and chose each point's class */
    BRD_DENOISER_TOO_FEW_POINTS = 2, /**< too few points vote to estimate anything; none changed */
    /** No two classes prevail in different places, so noise cannot be told from a mix of true
     *  classes; no point changed. BRD_STRENGTH_SMOOTH never stops for this reason. */
    BRD_DENOISER_NO_REGIONS = 3
} brd_denoiser_stop;

/** How readily the denoiser overrules a reading. @since 1.1 */
typedef enum brd_strength {
    BRD_STRENGTH_AUTO = 0,     /**< the default: as far as the readings themselves show noise */
    BRD_STRENGTH_CAUTIOUS = 1, /**< only what is surely scattered noise */
    /** True regions are known to be large, so small patches and thin lines go too. */
    BRD_STRENGTH_SMOOTH = 2,
    /** Never. The noise, the confidence and the suspects are still estimated. @since 1.2 */
    BRD_STRENGTH_NONE = 3
} brd_strength;

/** For brd_denoiser_set_height_axis(): the denoiser chooses the axis. @since 1.1 */
#define BRD_HEIGHT_AUTO (-1)

/** For brd_denoiser_set_height_axis(): no axis is a height. @since 1.1 */
#define BRD_HEIGHT_NONE (-2)

/** Makes a denoiser for the readings `labels`, one for each point of the cloud, which it keeps
 *  alive. It takes O(n) time.
 *
 *  A grid is several times quicker than the same cells as points. Unless it has a height axis, its
 *  cells count as squares, and an unlabelled cell gets a class only if there is a voter within
 *  about 12 cells. Mark a cell that has no data as BRD_UNLABELED and frozen.
 *  @return BRD_ERR_LIMIT for more than BRD_MAX_CLASSES classes.
 *  @since 1.0 */
BRD_API brd_status brd_denoiser_create(const brd_context *context, const brd_cloud *cloud,
                                       const int32_t *labels, size_t n, brd_denoiser **out);

/** Releases a denoiser. @since 1.0 */
BRD_API void brd_denoiser_free(brd_denoiser *denoiser);

/** Marks the points that keep their label whatever the evidence; they still vote. NULL with `n` 0
 *  marks none. It takes O(n) time. @since 1.0 */
BRD_API brd_status brd_denoiser_set_frozen(brd_denoiser *denoiser, const bool *frozen, size_t n);

/** Marks the points that cast no vote and take no part in the estimates; they may still change.
 *  NULL with `n` 0 marks none. It takes O(n) time. @since 1.0 */
BRD_API brd_status brd_denoiser_set_muted(brd_denoiser *denoiser, const bool *muted, size_t n);

/** Sets the strength, which is BRD_STRENGTH_AUTO at first. @since 1.1 */
BRD_API brd_status brd_denoiser_set_strength(brd_denoiser *denoiser, brd_strength strength);

/** Names the axis, counted from 0, that is a height or a depth. Classes that lie in thin layers
 *  along it, such as ground and low plants, are then kept apart.
 *
 *  With BRD_HEIGHT_AUTO, the default, a cloud in three dimensions takes the axis along which small
 *  neighbourhoods are thinnest: the last, unless another is clearly thinner. Any other cloud has
 *  none.
 *  @return BRD_ERR_ARGUMENT for an axis that the cloud lacks, and for any axis of a cloud of
 *          longitudes and latitudes.
 *  @since 1.1 */
BRD_API brd_status brd_denoiser_set_height_axis(brd_denoiser *denoiser, int32_t axis);

/** Gives a classifier's probabilities, which tell the denoiser how sure each reading is.
 *
 *  `probabilities` is row-major, `n` by `class_count`, and column `j` is for `classes[j]`. Each row
 *  is divided by its sum, and a row of zeros says nothing. A point that is BRD_UNLABELED and has
 *  probabilities is taken to read its most probable class. With `class_count` and `n` 0, earlier
 *  probabilities are dropped. It takes O(n class_count) time, and keeps 4 bytes for each value.
 *  @return BRD_ERR_ARGUMENT for a value that is negative, infinite or NaN, and for a class that is
 *          repeated or BRD_UNLABELED; BRD_ERR_LIMIT if these classes and those of the readings
 *          number more than BRD_MAX_CLASSES.
 *  @since 1.1 */
BRD_API brd_status brd_denoiser_set_probabilities(brd_denoiser *denoiser, const int32_t *classes,
                                                  size_t class_count, const float *probabilities,
                                                  size_t n);

/** Replaces each of `count` values by its sum over all subdomains, with the same bits in each.
 *
 *  It runs on the thread that called brd_denoiser_run(). Any status but BRD_OK ends the run with
 *  that status, and with the message of brd_set_last_error() if the callback left one.
 *  @since 1.1 */
typedef brd_status (*brd_sum_fn)(void *user, double *values, size_t count);

/** Makes the denoiser one of several, in other threads or processes, that each hold a subdomain of
 *  one large cloud and fit one model together. brdenoise-mpi.h does all of this for MPI.
 *
 *  Each point of the large cloud belongs to one subdomain, which may be empty. `halo` marks the
 *  copies of other subdomains' points. They vote, but keep their labels, have confidence 0 and are
 *  counted nowhere. So that the borders do not show, the halo must complete each own point's 4,096
 *  nearest voters. `classes` lists the classes that any subdomain reads. They, the kind of cloud,
 *  the strength, the height axis and the probabilities' classes must be the same in all.
 *
 *  All the denoisers then run at once, and call `sum` equally often with equal counts. One that
 *  fails calls it no more, so the caller must then make the others' `sum` fail. After its last
 *  call a run cannot fail. The stop reason, noise rate and counts are those of the large cloud, and
 *  labels are close to one denoiser's, not equal. This halo takes the place of that of
 *  brd_denoiser_set_halo(). A reviewer and brd_noise_model_add() take no notice of this setting.
 *
 *  `user` must outlive the runs. With `sum` NULL the denoiser stands alone again, and the other
 *  arguments are ignored. It takes O(n) time.
 *  @return BRD_ERR_ARGUMENT if a reading is not among `classes`; BRD_ERR_LIMIT if these and the
 *          probabilities' classes number more than BRD_MAX_CLASSES. A run returns BRD_ERR_ARGUMENT
 *          if the subdomain has points but, unlike the large cloud, no voter.
 *  @since 1.1 */
BRD_API brd_status brd_denoiser_set_subdomain(brd_denoiser *denoiser, const bool *halo, size_t n,
                                              const int32_t *classes, size_t class_count,
                                              brd_sum_fn sum, void *user);

/** What the denoiser learns from a map's readings, apart from the map. With it a map of any size is
 *  denoised window by window: add some windows, fit, and give the model to each window's denoiser.
 *  A fitted model never changes, and may be shared between threads. @since 1.2 */
typedef struct brd_noise_model brd_noise_model;

/** Makes a model that has seen nothing. `point_count` is about how many labelled points all the
 *  windows to be added hold outside their halos. It sets the share of them that is sampled.
 *  @return BRD_ERR_ARGUMENT if `point_count` is 0.
 *  @since 1.2 */
BRD_API brd_status brd_noise_model_create(const brd_context *context, uint64_t point_count,
                                          brd_noise_model **out);

/** Releases the caller's hold on a model. @since 1.2 */
BRD_API void brd_noise_model_free(brd_noise_model *model);

/** Samples a window, which may be freed afterwards. The first one with voters settles the height
 *  axis. A few dozen windows of 256 by 256 cells, spread over a raster, are enough. It takes O(n)
 *  time, and the sample of all windows keeps up to 70 MB until the fit.
 *  @return BRD_ERR_STATE after the fit; BRD_ERR_ARGUMENT for another kind of cloud than the first
 *          window's; BRD_ERR_LIMIT for more than BRD_MAX_CLASSES classes in all.
 *  @since 1.2 */
BRD_API brd_status brd_noise_model_add(brd_noise_model *model, const brd_denoiser *window);

/** Fits the model to the sample. The same windows in the same order give the same model, bit for
 *  bit, in every process.
 *  @return BRD_ERR_STATE if it has been fitted already.
 *  @since 1.2 */
BRD_API brd_status brd_noise_model_fit(brd_noise_model *model);

/** The halo that a window needs; 0 before the fit. For grids it is the cells on each side, and then
 *  no label depends on the windows. For other clouds it is the nearest voters of each point. For
 *  those, and for a grid with a height axis, labels are close to those of one window, not equal.
 *  @since 1.2 */
BRD_API size_t brd_noise_model_halo(const brd_noise_model *model);

/** Makes runs apply a fitted model, which the denoiser keeps alive, and fit nothing. NULL undoes
 *  that. A point of a class that the model has not seen casts no vote, and changes only if it is
 *  muted. If the sampled windows showed that a grid was enlarged, a cell that does not repeat its
 *  neighbours as they did is left alone.
 *  @return BRD_ERR_STATE unless the model is fitted; BRD_ERR_ARGUMENT if it was fitted to another
 *          kind of cloud.
 *  @since 1.2 */
BRD_API brd_status brd_denoiser_set_model(brd_denoiser *denoiser, const brd_noise_model *model);

/** Marks the points of a window that belong to other windows. They vote, but keep their labels,
 * have confidence 0, and are neither sampled nor counted. NULL with `n` 0 marks none. It takes O(n)
 *  time. @since 1.2 */
BRD_API brd_status brd_denoiser_set_halo(brd_denoiser *denoiser, const bool *halo, size_t n);

/** Says at which row and column of the whole map a window of a grid begins; at first 0 and 0.
 *  @return BRD_ERR_ARGUMENT unless the cloud is a grid.
 *  @since 1.2 */
BRD_API brd_status brd_denoiser_set_origin(brd_denoiser *denoiser, uint64_t row, uint64_t column);

/** Estimates the noise and chooses each point's class, at the cost of brd_denoise().
 *
 *  Every run starts from the readings. One that fails or is cancelled leaves the results of the
 *  run before it.
 *  @since 1.0 */
BRD_API brd_status brd_denoiser_run(brd_denoiser *denoiser);

/** The number of points. @since 1.0 */
BRD_API size_t brd_denoiser_point_count(const brd_denoiser *denoiser);

/** How the last run ended. @since 1.0 */
BRD_API brd_denoiser_stop brd_denoiser_stop_reason(const brd_denoiser *denoiser);

/** The estimated share, 0 to 1, of the voting points whose reading is wrong; 0 unless the run
 *  ended as BRD_DENOISER_FITTED. @since 1.0 */
BRD_API double brd_denoiser_noise_rate(const brd_denoiser *denoiser);

/** The number of points whose label differs from their reading. @since 1.0 */
BRD_API size_t brd_denoiser_changed_count(const brd_denoiser *denoiser);

/** The number of voting points whose 17 or so nearest voters favour the likeliest other class over
 *  their reading, whether or not they were changed. It is 0 if too few points vote. @since 1.1 */
BRD_API size_t brd_denoiser_disagreeing_count(const brd_denoiser *denoiser);

/** Whether the last run held back because the map looks finely divided: it kept many small patches
 *  that may be true detail or errors, and that BRD_STRENGTH_SMOOTH would remove. @since 1.2 */
BRD_API bool brd_denoiser_held_back(const brd_denoiser *denoiser);

/** Writes each point's label, in O(n) time.
 *  @return BRD_ERR_STATE before the first run, as do the functions below.
 *  @since 1.0 */
BRD_API brd_status brd_denoiser_labels(const brd_denoiser *denoiser, int32_t *out, size_t n);

/** Writes the estimated probability, 0 to 1, that each point's label is right, in O(n) time.
 *
 *  It is 0 for a point left without a label or with a class that no voter holds, and for all
 *  points unless the run ended as BRD_DENOISER_FITTED.
 *  @since 1.0 */
BRD_API brd_status brd_denoiser_confidence(const brd_denoiser *denoiser, double *out, size_t n);

/** Lists the points whose reading is most likely wrong, the likeliest first.
 *
 *  It writes at most `capacity` points to `points`, the probability that each one's reading is
 *  wrong to `probabilities` unless that is NULL, and their number to `count`. Every point
 *  that reads a class of the voters has a place in the order, frozen or not, and ties go to the
 *  lower index. The list is empty unless the run ended as BRD_DENOISER_FITTED. It takes
 *  O(n log capacity) time.
 *  @since 1.0 */
BRD_API brd_status brd_denoiser_suspects(const brd_denoiser *denoiser, size_t *points,
                                         double *probabilities, size_t capacity, size_t *count);

#ifdef __cplusplus
}
#endif

#endif
