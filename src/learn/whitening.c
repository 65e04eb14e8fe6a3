#include "learn/whitening.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/status.h"
#include "learn/inliers.h"
#include "learn/vector.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { BLOCK = 256, REPORT_EVERY = 64 * BLOCK };

/* Below this extent an axis is flat: its reciprocal would leave no room for arithmetic. */
static const double SMALLEST_EXTENT = 1e-280;
/* A variance this far below the largest is rounding noise. */
static const double FLAT = 1e-13;
/* Inliers lie within one extent of the origin. A point beyond twice that is scaled back, so that
 * its loss cannot outweigh all the others. */
static const double SHRUNK_EXTENTS = 2;

typedef struct workspace {
    double *inlier_box; /* [low, high][dim] */
    size_t inlier_count;
    double *block;     /* [BLOCK][dim], later LAPACK's work array */
    double *moments;   /* [dim][dim], later their eigenvectors */
    double *variances; /* [dim] rising */
} workspace;

/* Sums differences from the first point, so that an axis with one value has exactly that mean. */
static void find_mean(const brd_cloud *cloud, const workspace *work, double *mean)
{
    const double *first = NULL;
    for (size_t point = 0; point < cloud->n; point++) {
        const double *x = brdi_slot_coords(cloud, cloud->slot_of[point]);
        if (brdi_box_holds(work->inlier_box, x, cloud->dim)) {
            first = first != NULL ? first : x;
            for (size_t axis = 0; axis < cloud->dim; axis++) {
                mean[axis] += x[axis * BRDI_LEAF] - first[axis * BRDI_LEAF];
            }
        }
    }
    for (size_t axis = 0; first != NULL && axis < cloud->dim; axis++) {
        mean[axis] = first[axis * BRDI_LEAF] + mean[axis] / (double)work->inlier_count;
    }
}

static void find_scales(const workspace *work, const brdi_whitening *whitening)
{
    const double *low = work->inlier_box;
    const double *high = low + whitening->dim;
    for (size_t axis = 0; axis < whitening->dim; axis++) {
        const double extent =
            brdi_max(high[axis] - whitening->origin[axis], whitening->origin[axis] - low[axis]);
        whitening->scales[axis] = extent > SMALLEST_EXTENT ? 1 / extent : 0;
    }
}

static brd_status find_moments(const brd_context *context, const brd_cloud *cloud,
                               const brdi_whitening *whitening, const workspace *work)
{
    const size_t dim = cloud->dim;
    for (size_t begin = 0; begin < cloud->n; begin += BLOCK) {
        if (begin % REPORT_EVERY == 0) {
            BRDI_TRY(brd_context_report(context, "whitening", (double)begin / (double)cloud->n));
        }
        const size_t count = brdi_min_size(BLOCK, cloud->n - begin);
        for (size_t i = 0; i < count; i++) {
            const double *x = brdi_slot_coords(cloud, cloud->slot_of[begin + i]);
            const bool counts = brdi_box_holds(work->inlier_box, x, dim);
            for (size_t axis = 0; axis < dim; axis++) {
                work->block[i * dim + axis] =
                    counts
                        ? (x[axis * BRDI_LEAF] - whitening->origin[axis]) * whitening->scales[axis]
                        : 0;
            }
        }
        cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, (int)dim, (int)count,
                    1 / (double)work->inlier_count, work->block, (int)dim, 1, work->moments,
                    (int)dim);
    }
    return BRD_OK;
}

static brd_status find_axes(const workspace *work, brdi_whitening *whitening)
{
    const size_t dim = whitening->dim;
    const lapack_int info = LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'L', (lapack_int)dim,
                                               work->moments, (lapack_int)dim, work->variances,
                                               work->block, (lapack_int)(BLOCK * dim));
    if (info != 0) {
        return BRDI_FAIL(BRD_ERR_SOLVER, "the cloud's axes were not found: dsyev returned %d",
                         (int)info);
    }
    while (whitening->kept < dim &&
           work->variances[dim - 1 - whitening->kept] > FLAT * work->variances[dim - 1]) {
        whitening->kept++;
    }
    for (size_t j = 0; j < whitening->kept; j++) {
        const size_t column = dim - 1 - j;
        const double stretch = 1 / sqrt(work->variances[column] * (double)(whitening->kept + 2));
        for (size_t axis = 0; axis < dim; axis++) {
            whitening->axes[j * dim + axis] =
                stretch * work->moments[column * dim + axis] * whitening->scales[axis];
        }
    }
    return BRD_OK;
}

static brd_status whiten(const brd_context *context, const brd_cloud *cloud, bool intercept,
                         workspace work, brdi_whitening *whitening)
{
    BRDI_TRY(brdi_inliers_find(context, cloud, work.inlier_box, &work.inlier_count));
    if (intercept) {
        find_mean(cloud, &work, whitening->origin);
    }
    find_scales(&work, whitening);
    BRDI_TRY(find_moments(context, cloud, whitening, &work));
    return find_axes(&work, whitening);
}

brd_status brdi_whitening_create(const brd_context *context, const brd_cloud *cloud, bool intercept,
                                 brdi_whitening *whitening)
{
    const size_t dim = cloud->dim;
    brd_status status = BRD_OK;
    *whitening = (brdi_whitening){.dim = dim};
    whitening->origin = brdi_alloc_zeroed(context, (2 + dim) * dim, sizeof(double), &status);
    double *memory = brdi_alloc_zeroed(context, (3 + BLOCK + dim) * dim, sizeof(double), &status);
    if (status == BRD_OK) {
        const workspace work = {.inlier_box = memory,
                                .variances = memory + 2 * dim,
                                .block = memory + 3 * dim,
                                .moments = memory + (3 + BLOCK) * dim};
        whitening->scales = whitening->origin + dim;
        whitening->axes = whitening->origin + 2 * dim;
        status = whiten(context, cloud, intercept, work, whitening);
    }
    brdi_free(memory);
    /* The constant gets the same second moment as every other feature. */
    whitening->constant = intercept ? 1 / sqrt((double)(whitening->kept + 2)) : 0;
    if (status != BRD_OK) {
        brdi_whitening_free(whitening);
    }
    return status;
}

void brdi_whitening_free(brdi_whitening *whitening)
{
    brdi_free(whitening->origin);
    *whitening = (brdi_whitening){0};
}

void brdi_whitening_map(const brdi_whitening *whitening, const brd_cloud *cloud, size_t point,
                        double *features)
{
    const double *x = brdi_slot_coords(cloud, cloud->slot_of[point]);
    double extents = 0; /* of the inliers, from the origin to the point */
    for (size_t axis = 0; axis < whitening->dim; axis++) {
        extents = brdi_max(extents, fabs(x[axis * BRDI_LEAF] - whitening->origin[axis]) *
                                        whitening->scales[axis]);
    }
    const double shrink = extents > SHRUNK_EXTENTS ? 1 / extents : 1;
    for (size_t j = 0; j < whitening->kept; j++) {
        const double *along = whitening->axes + j * whitening->dim;
        double sum = 0;
        for (size_t axis = 0; axis < whitening->dim; axis++) {
            sum += along[axis] * (shrink * (x[axis * BRDI_LEAF] - whitening->origin[axis]));
        }
        features[j] = sum;
    }
    if (whitening->constant > 0) {
        features[whitening->kept] = shrink * whitening->constant;
    }
}

double brdi_whitening_unmap(const brdi_whitening *whitening, const double *v, double *weights)
{
    memset(weights, 0, whitening->dim * sizeof *weights);
    for (size_t j = 0; j < whitening->kept; j++) {
        cblas_daxpy((int)whitening->dim, v[j], whitening->axes + j * whitening->dim, 1, weights, 1);
    }
    if (whitening->constant == 0) {
        return 0;
    }
    return v[whitening->kept] * whitening->constant -
           brdi_dot(weights, whitening->origin, whitening->dim);
}
