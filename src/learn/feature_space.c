#include "learn/feature_space.h"

#include "base/memory.h"
#include "base/status.h"
#include "learn/vector.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

/* A point whose kernel is this close, squared, to a combination of the pivots' adds no feature. */
static const double RANK_TOLERANCE = 1e-9;
/* The kernel's constant term. It is tiny because a Gaussian fades fast: any larger, and the
 * intercept would outvote the nearest answer a few bandwidths away from it. */
static const double KERNEL_CONSTANT = 1e-12;
/* A sum of rows this short is rounding noise. */
static const double CANCELLED = 1e-12;

/* The next answer from `*entry` on, which is moved past it. */
static brdi_query next_answer(const brdi_pool *pool, size_t *entry)
{
    while (pool->log.entries[*entry].label == BRD_UNLABELED) {
        ++*entry;
    }
    return pool->log.entries[(*entry)++];
}

static double kernel_of(const brdi_feature_space *space, const double *a, const double *b)
{
    return brdi_gaussian(a, b, space->learner->whitening.dim, space->bandwidth) + space->constant;
}

/* Fills the upper triangle of the column-major Gram matrix of `count` rows of coordinates. */
static void fill_gram(const brdi_feature_space *space, const double *coords, size_t count,
                      double *gram)
{
    const size_t dim = space->learner->whitening.dim;
    for (size_t j = 0; j < count; j++) {
        for (size_t i = 0; i <= j; i++) {
            gram[j * count + i] = kernel_of(space, coords + i * dim, coords + j * dim);
        }
    }
}

static brd_status whiten_answers(brdi_feature_space *space)
{
    const brd_learner *learner = space->learner;
    brd_status status = BRD_OK;
    space->dim = brdi_whitening_features(&learner->whitening);
    space->rows = brdi_alloc(&learner->context, space->count, space->dim * sizeof(double), &status);
    BRDI_TRY(status);
    for (size_t i = 0, entry = 0; i < space->count; i++) {
        brdi_whitening_map(&learner->whitening, learner->pool.cloud,
                           next_answer(&learner->pool, &entry).point, space->rows + i * space->dim);
    }
    return BRD_OK;
}

/* `coords` has room for the answers' coordinates and then for twice as many numbers as answers. */
static brd_status factor_gram(brdi_feature_space *space, double *coords, lapack_int *order)
{
    const brd_learner *learner = space->learner;
    const size_t count = space->count;
    const size_t dim = learner->whitening.dim;
    for (size_t i = 0, entry = 0; i < count; i++) {
        brdi_pool_row(&learner->pool, next_answer(&learner->pool, &entry).point, coords + i * dim);
    }
    fill_gram(space, coords, count, space->factor);
    lapack_int rank = 0;
    /* Its only complaint with these arguments is a rank below `count`, which is expected. */
    (void)LAPACKE_dpstrf_work(LAPACK_COL_MAJOR, 'U', (lapack_int)count, space->factor,
                              (lapack_int)count, order, &rank, RANK_TOLERANCE,
                              coords + count * dim);
    space->dim = (size_t)rank;

    brd_status status = BRD_OK;
    space->rows = brdi_alloc_zeroed(&learner->context, count * space->dim, sizeof(double), &status);
    space->pivots = brdi_alloc(&learner->context, space->dim * dim, sizeof(double), &status);
    BRDI_TRY(status);
    for (size_t j = 0; j < count; j++) {
        const size_t answer = (size_t)order[j] - 1;
        memcpy(space->rows + answer * space->dim, space->factor + j * count,
               brdi_min_size(j + 1, space->dim) * sizeof(double));
        if (j < space->dim) {
            memcpy(space->pivots + j * dim, coords + answer * dim, dim * sizeof(double));
        }
    }
    return BRD_OK;
}

static brd_status kernel_answers(brdi_feature_space *space)
{
    const brd_context *context = &space->learner->context;
    const size_t count = space->count;
    brd_status status = BRD_OK;
    space->factor = brdi_alloc_zeroed(context, count * count, sizeof(double), &status);
    double *coords =
        brdi_alloc(context, count * (space->learner->whitening.dim + 2), sizeof *coords, &status);
    lapack_int *order = brdi_alloc(context, count, sizeof *order, &status);
    if (status == BRD_OK) {
        status = factor_gram(space, coords, order);
    }
    brdi_free(coords);
    brdi_free(order);
    return status;
}

brd_status brdi_feature_space_create(const brd_learner *learner, double bandwidth,
                                     brdi_feature_space *space)
{
    *space = (brdi_feature_space){.learner = learner,
                                  .bandwidth = bandwidth,
                                  .constant = learner->intercept ? KERNEL_CONSTANT : 0,
                                  .count = brdi_pool_answers(&learner->pool)};
    BRDI_TRY(bandwidth > 0 ? kernel_answers(space) : whiten_answers(space));
    for (size_t i = 0, entry = 0; i < space->count; i++) {
        if (next_answer(&learner->pool, &entry).kind == BRDI_NEGATIVE) {
            brdi_multiply(space->rows + i * space->dim, space->dim, -1);
        }
    }
    return BRD_OK;
}

void brdi_feature_space_free(brdi_feature_space *space)
{
    brdi_free(space->rows);
    brdi_free(space->pivots);
    brdi_free(space->factor);
}

static brd_status embed_in_kernel(const brdi_feature_space *space, const uint32_t *points,
                                  size_t count, double *features, double *residual)
{
    const brd_learner *learner = space->learner;
    const size_t dim = learner->whitening.dim;
    brd_status status = BRD_OK;
    double *coords = brdi_alloc(&learner->context, count * dim, sizeof *coords, &status);
    BRDI_TRY(status);
    for (size_t i = 0; i < count; i++) {
        brdi_pool_row(&learner->pool, points[i], coords + i * dim);
        for (size_t j = 0; j < space->dim; j++) {
            features[i * space->dim + j] =
                kernel_of(space, coords + i * dim, space->pivots + j * dim);
        }
    }
    fill_gram(space, coords, count, residual);
    brdi_free(coords);
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasTrans, CblasNonUnit, (int)space->dim,
                (int)count, 1, space->factor, (int)space->count, features, (int)space->dim);
    cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, (int)count, (int)space->dim, -1, features,
                (int)space->dim, 1, residual, (int)count);
    return BRD_OK;
}

brd_status brdi_feature_space_embed(const brdi_feature_space *space, const uint32_t *points,
                                    size_t count, double *features, double *residual)
{
    memset(residual, 0, count * count * sizeof *residual);
    if (space->bandwidth > 0) {
        return embed_in_kernel(space, points, count, features, residual);
    }
    for (size_t i = 0; i < count; i++) {
        brdi_whitening_map(&space->learner->whitening, space->learner->pool.cloud, points[i],
                           features + i * space->dim);
    }
    return BRD_OK;
}

void brdi_feature_space_mean_direction(const brdi_feature_space *space, size_t count, double *w)
{
    const size_t dim = space->dim;
    memset(w, 0, dim * sizeof *w);
    for (size_t i = 0; i < count; i++) {
        cblas_daxpy((int)dim, 1, space->rows + i * dim, 1, w, 1);
    }
    bool found = brdi_direction(w, dim, CANCELLED, w);
    for (size_t i = 0; i < count && !found; i++) {
        found = brdi_direction(space->rows + i * dim, dim, CANCELLED, w);
    }
    if (!found) {
        memset(w, 0, dim * sizeof *w);
        w[0] = 1;
    }
}

brd_status brdi_feature_space_boundary(const brdi_feature_space *space, const double *v,
                                       brdi_boundary *boundary)
{
    const brdi_whitening *whitening = &space->learner->whitening;
    BRDI_TRY(brdi_boundary_create(&space->learner->context, whitening->dim, space->bandwidth,
                                  space->dim, boundary));
    if (space->bandwidth == 0) {
        boundary->intercept = brdi_whitening_unmap(whitening, v, boundary->weights);
        return BRD_OK;
    }
    memcpy(boundary->centres, space->pivots, space->dim * whitening->dim * sizeof(double));
    memcpy(boundary->weights, v, space->dim * sizeof(double));
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, (int)space->dim,
                space->factor, (int)space->count, boundary->weights, 1);
    for (size_t j = 0; j < space->dim; j++) {
        boundary->intercept += space->constant * boundary->weights[j];
    }
    return BRD_OK;
}
