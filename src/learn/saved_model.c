/* Saving and loading a model. */
#include "base/status.h"
#include "brdenoise/cloud.h"
#include "learn/model.h"
#include "learn/saved_classes.h"
#include "learn/vector.h"

enum { FIELDS_SIZE = 26 };

/* Far above any fitted weight, and low enough that no score can overflow. */
static const double LARGEST_WEIGHT = 1e100;

size_t brd_model_saved_size(const brd_model *model)
{
    if (model == NULL) {
        return 0;
    }
    return brdi_saved_size(&model->classes, FIELDS_SIZE + 8 * brdi_boundary_size(&model->boundary));
}

brd_status brd_model_save(const brd_model *model, void *buffer, size_t capacity)
{
    BRDI_REQUIRE(model);
    const brdi_boundary *boundary = &model->boundary;
    brdi_encoder out;
    BRDI_TRY(
        brdi_save_begin(BRDI_SAVED_MODEL, brd_model_saved_size(model), buffer, capacity, &out));
    brdi_save_classes(&model->classes, &out);
    brdi_put(&out, brd_model_kernel(model), 1);
    brdi_put(&out, model->lonlat, 1);
    brdi_put(&out, boundary->dim, 4);
    brdi_put(&out, boundary->count, 4);
    brdi_put_double(&out, boundary->bandwidth);
    brdi_put_double(&out, boundary->intercept);
    for (size_t i = 0; i < brdi_boundary_size(boundary); i++) {
        brdi_put_double(&out, boundary->weights[i]);
    }
    brdi_save_end(&out);
    return BRD_OK;
}

/* Reads the fields that say what follows, and makes room for it once the bytes are there. */
static brd_status load_shape(brdi_decoder *in, brd_model *model)
{
    BRDI_TRY(brdi_load_expect(in, FIELDS_SIZE));
    const uint64_t kernel = brdi_get(in, 1);
    const uint64_t lonlat = brdi_get(in, 1);
    const uint64_t dim = brdi_get(in, 4);
    const uint64_t count = brdi_get(in, 4);
    const double bandwidth = brdi_get_double(in);
    const double intercept = brdi_get_double(in);
    const bool linear = kernel == BRD_KERNEL_LINEAR;
    BRDI_TRY(brdi_load_check(in, kernel <= BRD_KERNEL_GAUSSIAN, "kernel", (double)kernel));
    BRDI_TRY(brdi_load_check(in, lonlat <= 1, "lonlat flag", (double)lonlat));
    BRDI_TRY(brdi_load_check(in, lonlat == 1 ? dim == 3 : dim >= 1 && dim <= BRD_MAX_DIM, "dim",
                             (double)dim));
    BRDI_TRY(brdi_load_check(in, !linear || count == dim, "weight count", (double)count));
    BRDI_TRY(brdi_load_check(in, linear ? bandwidth == 0 : bandwidth > 0 && isfinite(bandwidth),
                             "bandwidth", bandwidth));
    BRDI_TRY(
        brdi_load_check(in, fabs(intercept) <= BRDI_LARGEST_INTERCEPT, "intercept", intercept));
    BRDI_TRY(brdi_load_expect_last(in, 8 * count * (linear ? 1 : 1 + dim)));
    BRDI_TRY(brdi_boundary_create(&model->context, (size_t)dim, bandwidth, (size_t)count,
                                  &model->boundary));
    model->lonlat = lonlat == 1;
    model->boundary.intercept = intercept;
    return BRD_OK;
}

static brd_status load_fields(brdi_decoder *in, brd_model *model)
{
    BRDI_TRY(brdi_load_classes(&model->context, in, &model->classes));
    BRDI_TRY(load_shape(in, model));
    const brdi_boundary *boundary = &model->boundary;
    for (size_t i = 0; i < brdi_boundary_size(boundary); i++) {
        const bool weight = i < boundary->count;
        const double value = brdi_get_double(in);
        BRDI_TRY(brdi_load_check(in, fabs(value) <= (weight ? LARGEST_WEIGHT : BRD_MAX_COORDINATE),
                                 weight ? "weight" : "coordinate", value));
        boundary->weights[i] = value;
    }
    const double length = brdi_norm(boundary->weights, boundary->count);
    return brdi_load_check(in, boundary->bandwidth > 0 || length == 0 || fabs(length - 1) <= 1e-9,
                           "length of its normal", length);
}

brd_status brd_model_load(const brd_context *context, const void *buffer, size_t size,
                          brd_model **out)
{
    BRDI_REQUIRE(out);
    *out = NULL;
    brdi_decoder in;
    BRDI_TRY(brdi_load_begin(BRDI_SAVED_MODEL, buffer, size, &in));
    brd_model *model = NULL;
    BRDI_TRY(brdi_model_create(brdi_context_choose(context, NULL), &model));
    const brd_status status = load_fields(&in, model);
    if (status != BRD_OK) {
        brd_model_free(model);
        return status;
    }
    *out = model;
    return BRD_OK;
}
