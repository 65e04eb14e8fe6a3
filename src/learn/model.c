#include "learn/model.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"
#include "cloud/check.h"
#include "cloud/sphere.h"

#include <string.h>

/* About this many weights are applied between two progress reports. */
enum { CHUNK_WEIGHTS = 1 << 18 };

brd_status brdi_model_create(const brd_context *context, brd_model **out)
{
    brd_status status = BRD_OK;
    *out = brdi_alloc_zeroed(context, 1, sizeof **out, &status);
    BRDI_TRY(status);
    (*out)->context = *context;
    return BRD_OK;
}

void brd_model_free(brd_model *model)
{
    if (model != NULL) {
        brdi_class_pair_free(&model->classes);
        brdi_boundary_free(&model->boundary);
        brdi_free(model);
    }
}

/* One of `scores` and `labels` is wanted. */
typedef struct scoring {
    const brd_model *model;
    const double *coords;
    double *scores;
    int32_t *labels;
} scoring;

static brd_status score_rows(void *user, size_t begin, size_t end, size_t worker)
{
    (void)worker;
    const scoring *job = user;
    const brd_model *model = job->model;
    const size_t dim = brd_model_dim(model);
    for (size_t row = begin; row < end; row++) {
        const double *x = job->coords + row * dim;
        double on_sphere[3];
        if (model->lonlat) {
            brdi_sphere_point(x, on_sphere);
            x = on_sphere;
        }
        const double score = brdi_boundary_score(&model->boundary, x);
        if (job->scores != NULL) {
            job->scores[row] = score;
        } else {
            job->labels[row] = model->classes.labels[score < 0 ? BRDI_NEGATIVE : BRDI_POSITIVE];
        }
    }
    return BRD_OK;
}

static brd_status check_rows(const brd_model *model, const double *coords, size_t n, size_t dim)
{
    BRDI_REQUIRE(model);
    BRDI_REQUIRE_ARRAY(coords, n);
    if (dim != brd_model_dim(model)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "dim is %zu, but the model takes %zu coordinates", dim,
                         brd_model_dim(model));
    }
    return model->lonlat ? brdi_check_lonlat(coords, n) : brdi_check_coords(coords, n, dim);
}

static brd_status evaluate(const brd_model *model, const double *coords, size_t n, size_t dim,
                           bool as_labels, void *out)
{
    BRDI_TRY(check_rows(model, coords, n, dim));
    BRDI_REQUIRE_ARRAY(out, n);
    const brd_context *context = &model->context;
    const size_t size = as_labels ? sizeof(int32_t) : sizeof(double);
    /* Only a progress callback can stop the work half done, which the caller must not see. */
    const bool staged = context->progress != NULL && n > 0;
    brd_status status = BRD_OK;
    void *results = staged ? brdi_alloc(context, n, size, &status) : out;
    BRDI_TRY(status);
    scoring job = {model, coords, as_labels ? NULL : results, as_labels ? results : NULL};
    const size_t grain = 1 + CHUNK_WEIGHTS / (1 + model->boundary.count);
    status = brdi_parallel_for(context, "predicting", n, grain, score_rows, &job);
    if (staged) {
        if (status == BRD_OK) {
            memcpy(out, results, n * size);
        }
        brdi_free(results);
    }
    return status;
}

brd_status brd_model_predict(const brd_model *model, const double *coords, size_t n, size_t dim,
                             int32_t *out)
{
    return evaluate(model, coords, n, dim, true, out);
}

brd_status brd_model_scores(const brd_model *model, const double *coords, size_t n, size_t dim,
                            double *out)
{
    return evaluate(model, coords, n, dim, false, out);
}

size_t brd_model_dim(const brd_model *model)
{
    if (model == NULL) {
        return 0;
    }
    return model->lonlat ? 2 : model->boundary.dim;
}

bool brd_model_is_lonlat(const brd_model *model)
{
    return model != NULL && model->lonlat;
}

brd_kernel brd_model_kernel(const brd_model *model)
{
    return brd_model_bandwidth(model) > 0 ? BRD_KERNEL_GAUSSIAN : BRD_KERNEL_LINEAR;
}

double brd_model_bandwidth(const brd_model *model)
{
    return model == NULL ? 0 : model->boundary.bandwidth;
}

size_t brd_model_weight_count(const brd_model *model)
{
    return model == NULL || model->boundary.bandwidth > 0 ? 0 : model->boundary.count;
}

brd_status brd_model_weights(const brd_model *model, double *out, size_t count)
{
    BRDI_REQUIRE(model);
    if (model->boundary.bandwidth > 0) {
        return BRDI_FAIL(BRD_ERR_STATE, "a model with a Gaussian kernel has no weights");
    }
    if (count != model->boundary.count) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "count is %zu, but the model has %zu weights", count,
                         model->boundary.count);
    }
    BRDI_REQUIRE(out);
    memcpy(out, model->boundary.weights, count * sizeof *out);
    return BRD_OK;
}

size_t brd_model_center_count(const brd_model *model)
{
    return brd_model_kernel(model) == BRD_KERNEL_GAUSSIAN ? model->boundary.count : 0;
}

brd_status brd_model_centers(const brd_model *model, double *centers, double *coefficients,
                             size_t count)
{
    BRDI_REQUIRE(model);
    const brdi_boundary *boundary = &model->boundary;
    if (boundary->bandwidth == 0) {
        return BRDI_FAIL(BRD_ERR_STATE, "a linear model has no centres");
    }
    if (count != boundary->count) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "count is %zu, but the model has %zu centres", count,
                         boundary->count);
    }
    const size_t dim = brd_model_dim(model);
    for (size_t i = 0; centers != NULL && i < count; i++) {
        const double *centre = boundary->centres + i * boundary->dim;
        if (model->lonlat) {
            brdi_sphere_lonlat(centre, centers + i * dim);
        } else {
            memcpy(centers + i * dim, centre, dim * sizeof *centre);
        }
    }
    if (coefficients != NULL) {
        memcpy(coefficients, boundary->weights, count * sizeof *coefficients);
    }
    return BRD_OK;
}

double brd_model_intercept(const brd_model *model)
{
    return model == NULL ? 0 : model->boundary.intercept;
}

int32_t brd_model_negative_class(const brd_model *model)
{
    return model == NULL ? 0 : model->classes.labels[BRDI_NEGATIVE];
}

int32_t brd_model_positive_class(const brd_model *model)
{
    return model == NULL ? 0 : model->classes.labels[BRDI_POSITIVE];
}

const char *brd_model_class_name(const brd_model *model, int32_t label)
{
    return model == NULL ? NULL : brdi_class_pair_name_of(&model->classes, label);
}
