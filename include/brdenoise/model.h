/** Models: the boundary between two classes that a learner found, in the caller's coordinates.
 *
 *  A model gives each place a signed score, and predicts the positive class where the score is at
 *  least 0. It does not need the learner or the cloud that it came from. */
#ifndef BRDENOISE_MODEL_H
#define BRDENOISE_MODEL_H

#include "context.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The longest name of a class, in bytes. */
#define BRD_MAX_CLASS_NAME 4095

/** A boundary between two classes. A model never changes. */
typedef struct brd_model brd_model;

/** The shape of a boundary. */
typedef enum brd_kernel {
    /** A hyperplane: the score is weights . x + intercept. */
    BRD_KERNEL_LINEAR = 0,
    /** A curved one: the score is the intercept plus the sum, over the model's centres, of
     *  coefficient * exp(-distance^2 / (2 bandwidth^2)). */
    BRD_KERNEL_GAUSSIAN = 1
} brd_kernel;

/** Releases a model. @since 1.0 */
BRD_API void brd_model_free(brd_model *model);

/** Writes the class of each row of `coords`, which is row-major, `n` by `dim`.
 *
 *  A row costs O(dim), times the number of centres for a Gaussian kernel. The work runs on the
 *  threads of the context that the model was made with.
 *  @return BRD_ERR_ARGUMENT unless `dim` is brd_model_dim(); coordinates are checked as a cloud's.
 *  @since 1.0 */
BRD_API brd_status brd_model_predict(const brd_model *model, const double *coords, size_t n,
                                     size_t dim, int32_t *out);

/** The same, but writes the scores. A linear model's score is the signed distance from its
 *  hyperplane, in the caller's units; a Gaussian model's has no unit. @since 1.0 */
BRD_API brd_status brd_model_scores(const brd_model *model, const double *coords, size_t n,
                                    size_t dim, double *out);

/** The number of coordinates in a row; 2 for longitude and latitude. @since 1.0 */
BRD_API size_t brd_model_dim(const brd_model *model);

/** Whether a row is a longitude and a latitude in degrees. @since 1.0 */
BRD_API bool brd_model_is_lonlat(const brd_model *model);

/** Whether the model is linear or Gaussian. @since 1.0 */
BRD_API brd_kernel brd_model_kernel(const brd_model *model);

/** The Gaussian kernel's bandwidth, given or picked, in the caller's units (metres for longitude
 *  and latitude); 0 for a linear model. @since 1.0 */
BRD_API double brd_model_bandwidth(const brd_model *model);

/** The number of weights: brd_model_dim(), or 3 for longitude and latitude; 0 for a Gaussian model.
 *  @since 1.0 */
BRD_API size_t brd_model_weight_count(const brd_model *model);

/** Writes a linear model's weights, the unit normal of its hyperplane, in O(count) time.
 *
 *  They are all 0 in a model that predicts one class everywhere. For longitude and latitude they
 *  apply to BRD_EARTH_RADIUS (cos lat cos lon, cos lat sin lon, sin lat), so the boundary is a
 *  circle on the sphere.
 *  @return BRD_ERR_ARGUMENT unless `count` is brd_model_weight_count(); BRD_ERR_STATE for a
 *          Gaussian model.
 *  @since 1.0 */
BRD_API brd_status brd_model_weights(const brd_model *model, double *out, size_t count);

/** The number of a Gaussian model's centres, which are some of the answered points; 0 for a linear
 *  model. @since 1.0 */
BRD_API size_t brd_model_center_count(const brd_model *model);

/** Writes a Gaussian model's centres, `count` by brd_model_dim() and row-major, and the coefficient
 *  of each, in O(count dim) time. Either array may be NULL.
 *
 *  Longitudes come back from -180 to 180 degrees, up to rounding. There the kernel's distance is
 *  the chord, in metres.
 *  @return BRD_ERR_ARGUMENT unless `count` is brd_model_center_count(); BRD_ERR_STATE for a linear
 *          model.
 *  @since 1.0 */
BRD_API brd_status brd_model_centers(const brd_model *model, double *centers, double *coefficients,
                                     size_t count);

/** The constant term of the score. @since 1.0 */
BRD_API double brd_model_intercept(const brd_model *model);

/** The class of scores below 0. @since 1.0 */
BRD_API int32_t brd_model_negative_class(const brd_model *model);

/** The class of scores from 0 up. @since 1.0 */
BRD_API int32_t brd_model_positive_class(const brd_model *model);

/** The name of the class `label`, which lasts as long as the model; NULL if it has none.
 *  @since 1.0 */
BRD_API const char *brd_model_class_name(const brd_model *model, int32_t label);

/** The number of bytes that brd_model_save() writes. @since 1.0 */
BRD_API size_t brd_model_saved_size(const brd_model *model);

/** Writes the model to the start of `buffer`, in O(its size) time, in a checksummed format that
 *  every machine and every later release reads.
 *  @return BRD_ERR_ARGUMENT if `capacity` is below brd_model_saved_size().
 *  @since 1.0 */
BRD_API brd_status brd_model_save(const brd_model *model, void *buffer, size_t capacity);

/** Makes a model from the `size` bytes that brd_model_save() wrote, in O(size) time. The bytes need
 *  not be trusted.
 *  @return BRD_ERR_FORMAT if they are cut, altered, from a newer format, or a saved learner.
 *  @since 1.0 */
BRD_API brd_status brd_model_load(const brd_context *context, const void *buffer, size_t size,
                                  brd_model **out);

#ifdef __cplusplus
}
#endif

#endif
