/* Greedy choice of queries by variance reduction.
 *
 * The scores of the candidates are taken as jointly Gaussian about the fit, as in a Laplace
 * approximation: an answer near the boundary pins the score at its point, and one far from it says
 * little. A pick is worth the variance that it would remove from the candidates whose sign is in
 * doubt, times the doubt about its own. */
#include "learn/batch_selection.h"

#include "base/memory.h"
#include "base/status.h"
#include "learn/vector.h"

#include <cblas.h>
#include <lapacke.h>

/* The variance that an answer on the boundary leaves in the score at its point. */
static const double NOISE = 0.25;
/* Answers closer than this, in whitened units, crowd each other. */
static const double CROWD_RADIUS = 0.1;

/* The variance is widened this many times, because a hinge fit is surer than it should be. */
static const double OVERCONFIDENCE = 2;
/* Added to the diagonal, as a share of it. It keeps the precision positive definite where the
 * prior's 1 is lost in rounding. */
static const double RELATIVE_JITTER = 1e-10;

typedef struct posterior {
    size_t count;
    double *mean;       /* [count] */
    double *covariance; /* [count][count] */
    double *scratch;    /* [count] */
    double *isolation;  /* [count] */
} posterior;

/* Leaves in `precision` the upper Cholesky factor of the weights' posterior precision, over the
 * prior's. */
static brd_status factor_precision(const brdi_feature_space *space, const double *u, double prior,
                                   double *weighted, double *precision)
{
    const size_t dim = space->dim;
    for (size_t i = 0; i < space->count; i++) {
        const double *row = space->rows + i * dim;
        const double margin = brdi_dot(row, u, dim);
        const double weight = sqrt(prior / (1 + margin * margin));
        for (size_t axis = 0; axis < dim; axis++) {
            weighted[i * dim + axis] = weight * row[axis];
        }
    }
    cblas_dsyrk(CblasColMajor, CblasUpper, CblasNoTrans, (int)dim, (int)space->count, 1, weighted,
                (int)dim, 0, precision, (int)dim);
    for (size_t axis = 0; axis < dim; axis++) {
        precision[axis * dim + axis] += 1 + RELATIVE_JITTER * precision[axis * dim + axis];
    }
    const lapack_int info =
        LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (lapack_int)dim, precision, (lapack_int)dim);
    if (info != 0) {
        return BRDI_FAIL(BRD_ERR_SOLVER, "the fit to %zu answers has no covariance: dpotrf gave %d",
                         space->count, (int)info);
    }
    return BRD_OK;
}

/* From 1 far from every answer towards 0 among them. A real boundary is only roughly straight, so
 * answers at one spot share its local error, and would make the hyperplane follow that. */
static double isolation_at(const brdi_feature_space *space, const double *x)
{
    const size_t dim = space->dim;
    const double length2 = brdi_dot(x, x, dim);
    double crowd = 1;
    for (size_t i = 0; i < space->count; i++) {
        /* A row carries its answer's sign, which fabs takes out again. */
        const double *row = space->rows + i * dim;
        const double distance2 =
            length2 + brdi_dot(row, row, dim) - 2 * fabs(brdi_dot(row, x, dim));
        const double nearness = 1 / (1 + distance2 / (CROWD_RADIUS * CROWD_RADIUS));
        crowd += nearness * nearness;
    }
    return 1 / (crowd * crowd * crowd * crowd);
}

static brd_status compute_posterior(const brdi_feature_space *space, const double *u,
                                    const uint32_t *candidates, const posterior *b)
{
    const size_t dim = space->dim;
    const double prior = brdi_dot(u, u, dim) / (double)dim;
    brd_status status = BRD_OK;
    double *precision =
        brdi_alloc(&space->learner->context, dim + brdi_max_size(space->count, b->count),
                   dim * sizeof *precision, &status);
    BRDI_TRY(status);
    double *features = precision + dim * dim;
    status = factor_precision(space, u, prior, features, precision);
    if (status == BRD_OK) {
        status = brdi_feature_space_embed(space, candidates, b->count, features, b->covariance);
    }
    if (status == BRD_OK) {
        for (size_t i = 0; i < b->count; i++) {
            b->mean[i] = brdi_dot(features + i * dim, u, dim);
            b->isolation[i] = space->bandwidth > 0 ? 1 : isolation_at(space, features + i * dim);
        }
        cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasTrans, CblasNonUnit, (int)dim,
                    (int)b->count, 1, precision, (int)dim, features, (int)dim);
        cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, (int)b->count, (int)dim, prior, features,
                    (int)dim, prior, b->covariance, (int)b->count);
        for (size_t j = 0; j < b->count; j++) {
            for (size_t i = 0; i < j; i++) {
                b->covariance[i * b->count + j] = b->covariance[j * b->count + i];
            }
        }
    }
    brdi_free(precision);
    return status;
}

static double variance_of(const posterior *b, size_t i)
{
    return brdi_max(b->covariance[i * b->count + i], 0) + NOISE;
}

/* An answer's effect on the covariance does not depend on which class it names. */
static void condition_on(const posterior *b, size_t i)
{
    cblas_dcopy((int)b->count, b->covariance + i * b->count, 1, b->scratch, 1);
    cblas_dger(CblasColMajor, (int)b->count, (int)b->count, -1 / variance_of(b, i), b->scratch, 1,
               b->scratch, 1, b->covariance, (int)b->count);
}

static double sign_uncertainty(const posterior *b, size_t i)
{
    return exp(-b->mean[i] * b->mean[i] / (2 * OVERCONFIDENCE * variance_of(b, i)));
}

static size_t best_candidate(const posterior *b, const uint32_t *candidates, const brdi_pool *pool)
{
    double *density = b->scratch; /* of each candidate's score, at 0 */
    for (size_t i = 0; i < b->count; i++) {
        density[i] = sign_uncertainty(b, i) / sqrt(variance_of(b, i));
    }
    size_t best = b->count;
    double best_gain = 0;
    for (size_t j = 0; j < b->count; j++) {
        const double *column = b->covariance + j * b->count;
        double reduction = 0;
        for (size_t i = 0; i < b->count; i++) {
            reduction += density[i] * column[i] * column[i];
        }
        const double gain =
            reduction / variance_of(b, j) * sign_uncertainty(b, j) * b->isolation[j];
        if ((best == b->count || gain > best_gain) && !brdi_has_bit(pool->taken, candidates[j])) {
            best = j;
            best_gain = gain;
        }
    }
    return best;
}

brd_status brdi_select_batch(const brdi_feature_space *space, const double *u,
                             const uint32_t *candidates, size_t count, size_t open, size_t picks,
                             brdi_pool *pool)
{
    brd_status status = BRD_OK;
    double *memory =
        brdi_alloc(&space->learner->context, (count + 3) * count, sizeof *memory, &status);
    BRDI_TRY(status);
    const posterior b = {.count = count,
                         .mean = memory,
                         .scratch = memory + count,
                         .isolation = memory + 2 * count,
                         .covariance = memory + 3 * count};
    status = compute_posterior(space, u, candidates, &b);
    for (size_t i = 0; status == BRD_OK && i < open; i++) {
        condition_on(&b, i);
    }
    for (size_t pick = 0; status == BRD_OK && pick < picks; pick++) {
        const size_t best = best_candidate(&b, candidates, pool);
        brdi_pool_take(pool, candidates[best]);
        if (pick + 1 < picks) {
            condition_on(&b, best);
        }
    }
    brdi_free(memory);
    return status;
}
