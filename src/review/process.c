/* OpenBLAS shares its blocked routines among its own threads, and then their rounding depends on
 * how many it has. The packed ones used here never start a thread at these sizes. */
#include "review/process.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/status.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>

enum {
    DENOISED = BRDI_SHARE_SCALES,
    READING = BRDI_SHARE_SCALES + 1,
    COLUMNS = BRDI_PREDICTORS + 1
};

/* The prior blend. On real maps an even mix does better than the denoised class alone. */
static const double PRIOR_BLEND[] = {0.12, 0.2, 0.15, 0.15, 0.03, 0.18, 0.17};
/* But it would bring scattered noise back before the checks could show that. So at first this share
 * of the prior goes to the denoised class, and half as much after so many checks. */
static const double FIRST_DENOISED_SHARE = 0.8;
static const double HALVING_CHECKS = 5;
/* The inverse variances of each weight of the blend, and of their sum. */
static const double BLEND_PRECISION = 8;
static const double SUM_PRECISION = 100;
/* Added to each score, so that no class is impossible. From 0.05 to 0.1 it hardly matters. */
static const float SCORE_FLOOR = 0.06F;
/* The classes that score nothing count as so many, however many a window lists. */
static const float EMPTY_CLASSES = 3;

/* Adds the predictors' class shares at one point, times `weights`, to out[class * class_stride +
 * predictor * predictor_stride]. A vote is the square of the shares, scaled to a sum of 1, which
 * favours the commonest class without hiding the others. */
static void add_predictors(const brdi_point_features *point, const float *weights,
                           size_t class_stride, size_t predictor_stride, float *out)
{
    for (size_t scale = 0; scale < BRDI_SHARE_SCALES; scale++) {
        const brdi_shares shares = point->shares[scale];
        float votes[BRDI_KEPT_CLASSES];
        float total = 0;
        for (size_t rank = 0; rank < BRDI_KEPT_CLASSES; rank++) {
            const float share = (float)(shares.roots[rank] * shares.roots[rank]);
            votes[rank] = scale == BRDI_SHARES_OWN ? share : share * share;
            total += votes[rank];
        }
        for (size_t rank = 0; rank < BRDI_KEPT_CLASSES && shares.roots[rank] > 0; rank++) {
            out[shares.classes[rank] * class_stride + scale * predictor_stride] +=
                votes[rank] * (weights[scale] / total);
        }
    }
    if (point->denoised != BRDI_NO_CLASS) {
        out[(point->denoised - 1U) * class_stride + DENOISED * predictor_stride] +=
            weights[DENOISED];
    }
    if (point->reading != BRDI_NO_CLASS) {
        out[(point->reading - 1U) * class_stride + READING * predictor_stride] += weights[READING];
    }
}

static size_t triangle(size_t count)
{
    return count * (count + 1) / 2;
}

brd_status brdi_process_create(const brd_context *context, const brdi_covariance *covariance,
                               size_t count, brdi_process *process)
{
    *process = (brdi_process){.covariance = *covariance, .count = count};
    const brdi_part parts[] = {BRDI_PART(process->examples, count),
                               BRDI_PART(process->coefficients, covariance->class_count * count),
                               BRDI_PART(process->factor, triangle(count))};
    brd_status status = BRD_OK;
    process->arrays = brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    return status;
}

typedef struct solver {
    brdi_process *process;
    double *factor;  /* packed, as LAPACK's upper triangle */
    double *columns; /* [class][predictor, then the answers][example] */
    float *point;    /* [class][predictor, then the answer] */
} solver;

static brd_status factor_packed(size_t count, double *matrix)
{
    const lapack_int info = LAPACKE_dpptrf_work(LAPACK_COL_MAJOR, 'U', (lapack_int)count, matrix);
    if (info != 0) {
        return BRDI_FAIL(BRD_ERR_SOLVER, "a covariance of %zu checks has no Cholesky factor (%d)",
                         count, (int)info);
    }
    return BRD_OK;
}

static brd_status factor_covariances(const solver *s, const brdi_row *covariances)
{
    const brdi_process *process = s->process;
    const size_t count = process->count;
    for (size_t i = 0; i < count; i++) {
        double *row = s->factor + triangle(i);
        for (size_t j = 0; j <= i; j++) {
            row[j] = covariances[j / BRDI_BLOCK_LANES * count + i].lanes[j % BRDI_BLOCK_LANES];
        }
        row[i] += process->noise;
    }
    BRDI_TRY(factor_packed(count, s->factor));
    for (size_t i = 0; i < count; i++) {
        const double *row = s->factor + triangle(i);
        const double inverse = 1 / row[i];
        for (size_t j = 0; j < i; j++) {
            process->factor[triangle(i) + j] = (float)(-row[j] * inverse);
        }
        process->factor[triangle(i) + i] = (float)inverse;
    }
    return BRD_OK;
}

/* Solves with the factor or its transpose. With many classes most columns are all zeros. */
static void solve_column(const solver *s, enum CBLAS_TRANSPOSE transpose, double *column)
{
    const size_t count = s->process->count;
    size_t zeros = 0;
    while (zeros < count && column[zeros] == 0) {
        zeros++;
    }
    if (zeros < count) {
        cblas_dtpsv(CblasColMajor, CblasUpper, transpose, CblasNonUnit, (int)count, s->factor,
                    column, 1);
    }
}

static void whiten_columns(const solver *s)
{
    static const float ONES[BRDI_PREDICTORS] = {1, 1, 1, 1, 1, 1, 1};
    const brdi_process *process = s->process;
    const size_t columns = process->covariance.class_count * COLUMNS;
    for (size_t i = 0; i < process->count; i++) {
        const brdi_example example = process->examples[i];
        memset(s->point, 0, columns * sizeof *s->point);
        add_predictors(&example.site->features, ONES, COLUMNS, 1, s->point);
        s->point[example.class_index * COLUMNS + BRDI_PREDICTORS] = 1;
        for (size_t column = 0; column < columns; column++) {
            s->columns[column * process->count + i] = s->point[column];
        }
    }
    for (size_t column = 0; column < columns; column++) {
        solve_column(s, CblasTrans, s->columns + column * process->count);
    }
}

/* The product of two whitened columns, over all classes. */
static double column_product(const solver *s, size_t a, size_t b)
{
    const size_t count = s->process->count;
    double sum = 0;
    for (size_t class_index = 0; class_index < s->process->covariance.class_count; class_index++) {
        const double *columns = s->columns + class_index * COLUMNS * count;
        sum += cblas_ddot((int)count, columns + a * count, 1, columns + b * count, 1);
    }
    return sum;
}

static double prior_blend(size_t predictor, size_t count)
{
    const double share = FIRST_DENOISED_SHARE * HALVING_CHECKS / (HALVING_CHECKS + (double)count);
    return (1 - share) * PRIOR_BLEND[predictor] + (predictor == DENOISED ? share : 0);
}

/* Generalised least squares, drawn towards the prior blend. */
static brd_status solve_blend(const solver *s)
{
    double normal[BRDI_PREDICTORS * (BRDI_PREDICTORS + 1) / 2];
    double blend[BRDI_PREDICTORS];
    for (size_t a = 0; a < BRDI_PREDICTORS; a++) {
        for (size_t b = 0; b <= a; b++) {
            normal[triangle(a) + b] =
                column_product(s, a, b) + SUM_PRECISION + (a == b ? BLEND_PRECISION : 0);
        }
        blend[a] = column_product(s, a, BRDI_PREDICTORS) + SUM_PRECISION +
                   BLEND_PRECISION * prior_blend(a, s->process->count);
    }
    BRDI_TRY(factor_packed(BRDI_PREDICTORS, normal));
    (void)LAPACKE_dpptrs_work(LAPACK_COL_MAJOR, 'U', BRDI_PREDICTORS, 1, normal, blend,
                              BRDI_PREDICTORS);
    for (size_t a = 0; a < BRDI_PREDICTORS; a++) {
        s->process->blend[a] = (float)blend[a];
    }
    return BRD_OK;
}

static void solve_coefficients(const solver *s)
{
    const brdi_process *process = s->process;
    const size_t count = process->count;
    for (size_t class_index = 0; class_index < process->covariance.class_count; class_index++) {
        double *columns = s->columns + class_index * COLUMNS * count;
        double *residuals = columns + BRDI_PREDICTORS * count;
        for (size_t a = 0; a < BRDI_PREDICTORS; a++) {
            cblas_daxpy((int)count, -process->blend[a], columns + a * count, 1, residuals, 1);
        }
        solve_column(s, CblasNoTrans, residuals);
        for (size_t i = 0; i < count; i++) {
            process->coefficients[class_index * count + i] = (float)residuals[i];
        }
    }
}

brd_status brdi_process_solve(const brd_context *context, brdi_process *process,
                              const brdi_row *covariances)
{
    solver s = {.process = process};
    const size_t columns = process->covariance.class_count * COLUMNS;
    const brdi_part parts[] = {BRDI_PART(s.factor, triangle(process->count)),
                               BRDI_PART(s.columns, columns * process->count),
                               BRDI_PART(s.point, columns)};
    brd_status status = BRD_OK;
    void *arrays = brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    if (status == BRD_OK) {
        status = factor_covariances(&s, covariances);
    }
    if (status == BRD_OK) {
        whiten_columns(&s);
        status = solve_blend(&s);
    }
    if (status == BRD_OK) {
        solve_coefficients(&s);
    }
    brdi_free(arrays);
    return status;
}

void brdi_process_load_examples(const brdi_process *process, size_t index, brdi_point_block *block)
{
    block->count = brdi_min_size(process->count - index * BRDI_BLOCK_LANES, BRDI_BLOCK_LANES);
    for (size_t lane = 0; lane < block->count; lane++) {
        block->sites[lane] = process->examples[index * BRDI_BLOCK_LANES + lane].site;
    }
    brdi_point_block_load(block, &process->covariance);
}

void brdi_process_covariances(const brdi_process *process, const brdi_point_block *block,
                              brdi_row *covariances)
{
    for (size_t i = 0; i < process->count; i++) {
        brdi_covariance_row(process->covariance.cpu, &process->covariance, block,
                            process->examples[i].site, &covariances[i]);
    }
}

void brdi_process_scores(const brdi_process *process, const brdi_point_block *block,
                         const brdi_row *covariances, brdi_row *scores)
{
    const brdi_covariance *covariance = &process->covariance;
    memset(scores, 0, process->covariance.class_count * sizeof *scores);
    for (size_t lane = 0; lane < block->count; lane++) {
        add_predictors(&block->sites[lane]->features, process->blend, BRDI_BLOCK_LANES, 0,
                       (float *)scores + lane);
    }
    for (size_t class_index = 0; class_index < process->covariance.class_count; class_index++) {
        brdi_add_rows(covariance->cpu, process->coefficients + class_index * process->count, 1,
                      covariances, process->count, &scores[class_index]);
    }
}

void brdi_process_whiten(const brdi_process *process, size_t first, brdi_row *rows)
{
    for (size_t i = first; i < process->count; i++) {
        brdi_row sum = {{0}};
        brdi_add_rows(process->covariance.cpu, process->factor + triangle(i) + first, 1,
                      rows + first, i + 1 - first, &sum);
        rows[i] = sum;
    }
}

float brdi_class_probability(const brdi_process *process, const float *scores, size_t stride,
                             size_t chosen)
{
    const float least = powf(SCORE_FLOOR, process->sharpness);
    float total = EMPTY_CLASSES * least;
    float own = least;
    for (size_t i = 0; i < process->covariance.class_count; i++) {
        const float score = scores[i * stride];
        if (score > 0) {
            const float weight = powf(score + SCORE_FLOOR, process->sharpness);
            total += weight;
            own = i == chosen ? weight : own;
        }
    }
    return own / total;
}
