/* Fitting the process to checks: the weights of its covariance, its noise and its sharpness.
 *
 * The weights rise and fall by multiplicative steps on the marginal likelihood. That likelihood
 * does not depend on how the points were chosen, which an error rate on the checks would. */
#include "base/bits.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/status.h"
#include "review/process.h"

#include <math.h>

enum {
    MOST_TUNING_EXAMPLES = 192, /* a step costs their cube, and a dozen weights need no more */
    NOISE = BRDI_KERNEL_TERMS   /* its place after the terms */
};
enum { STEPS = 4 };

/* Where the noise starts. Halving or doubling it hardly moves the errors left. */
static const double PRIOR_NOISE = 0.15;
/* The prior counts as this many checks for each weight. */
static const double PRIOR_STRENGTH = 1;
/* As a share of the variance. It keeps the covariance, which is summed in floats, definite. */
static const float LEAST_NOISE = 0.002F;

/* The sharpness is the likeliest of a geometric series, under a log-normal prior about its middle.
 */
static const double PRIOR_SHARPNESS = 1.7;
static const double SHARPNESS_STEP = 0.1;
static const double SHARPNESS_SPREAD = 0.4;
enum { SHARPNESS_STEPS = 10 };

typedef struct tuner {
    const brd_context *context;
    brdi_process sample;
    size_t blocks;
    brdi_row *terms;          /* [block][example][term] */
    brdi_row *covariances;    /* [block][example] */
    brdi_row *inverse_factor; /* [block][example] */
    brdi_row *coefficients;   /* [block][class] */
    float *precisions;        /* [example]: the diagonal of the inverse covariance */
    float *scores;            /* [example][class] */
} tuner;

static void find_terms(const tuner *t, brdi_point_block *block)
{
    const brdi_process *sample = &t->sample;
    for (size_t index = 0; index < t->blocks; index++) {
        brdi_process_load_examples(sample, index, block);
        for (size_t i = index * BRDI_BLOCK_LANES; i < sample->count; i++) {
            brdi_covariance_terms(sample->covariance.cpu, &sample->covariance, block,
                                  sample->examples[i].site,
                                  t->terms + (index * sample->count + i) * BRDI_KERNEL_TERMS);
        }
    }
}

/* The matrices are symmetric, so a block has only the rows from its own first example on. */
static brd_status solve_sample(tuner *t)
{
    brdi_process *sample = &t->sample;
    const brdi_covariance *covariance = &sample->covariance;
    const size_t count = sample->count;
    memset(t->covariances, 0, t->blocks * count * sizeof(brdi_row));
    for (size_t index = 0; index < t->blocks; index++) {
        for (size_t at = index * (count + BRDI_BLOCK_LANES); at < (index + 1) * count; at++) {
            brdi_add_rows(covariance->cpu, covariance->weights, 1,
                          t->terms + at * BRDI_KERNEL_TERMS, covariance->term_count,
                          &t->covariances[at]);
        }
    }
    BRDI_TRY(brdi_process_solve(t->context, sample, t->covariances));
    memset(t->inverse_factor, 0, t->blocks * count * sizeof(brdi_row));
    memset(t->coefficients, 0, t->blocks * sample->covariance.class_count * sizeof(brdi_row));
    for (size_t i = 0; i < count; i++) {
        t->inverse_factor[i / BRDI_BLOCK_LANES * count + i].lanes[i % BRDI_BLOCK_LANES] = 1;
        for (size_t c = 0; c < sample->covariance.class_count; c++) {
            t->coefficients[i / BRDI_BLOCK_LANES * sample->covariance.class_count + c]
                .lanes[i % BRDI_BLOCK_LANES] = sample->coefficients[c * count + i];
        }
    }
    for (size_t index = 0; index < t->blocks; index++) {
        brdi_process_whiten(sample, index * BRDI_BLOCK_LANES, t->inverse_factor + index * count);
    }
    return BRD_OK;
}

/* The two sides of the likelihood's gradient for each weight, lane by lane: what the residuals show
 * of the term, and what they would show if the weights were right. */
typedef struct gradient {
    brdi_row observed[BRDI_KERNEL_TERMS + 1];
    brdi_row expected[BRDI_KERNEL_TERMS + 1];
} gradient;

static void add_to_gradient(const tuner *t, size_t index, size_t i, gradient *sums)
{
    const brdi_process *sample = &t->sample;
    const brdi_cpu cpu = sample->covariance.cpu;
    const size_t count = sample->count;
    const size_t own_lane = i % BRDI_BLOCK_LANES;
    brdi_row products = {{0}};
    brdi_row inverse = {{0}};
    brdi_add_rows(cpu, sample->coefficients + i, count,
                  t->coefficients + index * sample->covariance.class_count,
                  sample->covariance.class_count, &products);
    brdi_add_rows(cpu,
                  (const float *)&t->inverse_factor[i / BRDI_BLOCK_LANES * count + i] + own_lane,
                  BRDI_BLOCK_LANES, t->inverse_factor + index * count + i, count - i, &inverse);
    const brdi_row *terms = t->terms + (index * count + i) * BRDI_KERNEL_TERMS;
    const bool on_diagonal = i / BRDI_BLOCK_LANES == index;
    for (size_t copy = on_diagonal; copy < 2; copy++) { /* once more for the mirror image */
        brdi_add_products(cpu, &products, terms, sample->covariance.term_count, sums->observed);
        brdi_add_products(cpu, &inverse, terms, sample->covariance.term_count, sums->expected);
    }
    if (on_diagonal) {
        sums->observed[NOISE].lanes[own_lane] += products.lanes[own_lane];
        sums->expected[NOISE].lanes[own_lane] += inverse.lanes[own_lane];
        t->precisions[i] = inverse.lanes[own_lane];
    }
}

static float step_weight(const gradient *sums, size_t term, double weight, double prior)
{
    double observed = 0;
    double expected = 0;
    for (size_t lane = 0; lane < BRDI_BLOCK_LANES; lane++) {
        observed += sums->observed[term].lanes[lane];
        expected += sums->expected[term].lanes[lane];
    }
    const double ratio = (weight * brdi_max(observed, 0) + PRIOR_STRENGTH * prior / weight) /
                         (weight * brdi_max(expected, 0) + PRIOR_STRENGTH);
    /* The full ratio would overshoot, since all weights move at once. */
    return (float)(weight * sqrt(ratio * sqrt(ratio)));
}

static void step_weights(tuner *t, const float *priors)
{
    brdi_process *sample = &t->sample;
    brdi_covariance *covariance = &sample->covariance;
    gradient sums = {0};
    for (size_t index = 0; index < t->blocks; index++) {
        for (size_t i = index * BRDI_BLOCK_LANES; i < sample->count; i++) {
            add_to_gradient(t, index, i, &sums);
        }
    }
    for (size_t term = 0; term < covariance->term_count; term++) {
        covariance->weights[term] =
            step_weight(&sums, term, covariance->weights[term], priors[term]);
    }
    sample->noise = fmaxf(step_weight(&sums, NOISE, sample->noise, PRIOR_NOISE),
                          LEAST_NOISE * brdi_covariance_variance(covariance));
}

/* The sharpness under which each example's scores, fitted without it, best predict its class. */
static float find_sharpness(tuner *t)
{
    brdi_process *sample = &t->sample;
    const size_t classes = sample->covariance.class_count;
    for (size_t i = 0; i < sample->count; i++) {
        for (size_t c = 0; c < classes; c++) {
            t->scores[i * classes + c] =
                (float)(sample->examples[i].class_index == c) -
                sample->coefficients[c * sample->count + i] / t->precisions[i];
        }
    }
    float best = 0;
    double highest = -INFINITY;
    for (int step = -SHARPNESS_STEPS; step <= SHARPNESS_STEPS; step++) {
        const double shift = step * SHARPNESS_STEP;
        sample->sharpness = (float)(PRIOR_SHARPNESS * exp(shift));
        double likelihood = -shift * shift / (2 * SHARPNESS_SPREAD * SHARPNESS_SPREAD);
        for (size_t i = 0; i < sample->count; i++) {
            likelihood += logf(brdi_class_probability(sample, t->scores + i * classes, 1,
                                                      sample->examples[i].class_index));
        }
        if (likelihood > highest) {
            highest = likelihood;
            best = sample->sharpness;
        }
    }
    return best;
}

static brd_status tune_sample(tuner *t, brdi_point_block *block, bool calibrate,
                              brdi_process *process)
{
    brdi_process *sample = &t->sample;
    for (size_t i = 0; i < sample->count; i++) {
        sample->examples[i] = process->examples[i * process->count / sample->count];
    }
    sample->noise = (float)PRIOR_NOISE;
    find_terms(t, block);
    for (size_t step = 0; step < STEPS; step++) {
        BRDI_TRY(solve_sample(t));
        step_weights(t, process->covariance.weights);
    }
    process->covariance = sample->covariance;
    process->noise = sample->noise;
    process->sharpness = calibrate ? find_sharpness(t) : 0;
    return BRD_OK;
}

static brd_status tune(const brd_context *context, brdi_point_block *block, bool calibrate,
                       brdi_process *process)
{
    const size_t count = brdi_min_size(process->count, MOST_TUNING_EXAMPLES);
    const size_t classes = process->covariance.class_count;
    tuner t = {.context = context, .blocks = brdi_words(count)};
    brd_status status = brdi_process_create(context, &process->covariance, count, &t.sample);
    const brdi_part parts[] = {BRDI_PART(t.terms, t.blocks * count * BRDI_KERNEL_TERMS),
                               BRDI_PART(t.covariances, t.blocks * count),
                               BRDI_PART(t.inverse_factor, t.blocks * count),
                               BRDI_PART(t.coefficients, t.blocks * classes),
                               BRDI_PART(t.precisions, count),
                               BRDI_PART(t.scores, count * classes)};
    void *arrays = brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    if (status == BRD_OK) {
        status = tune_sample(&t, block, calibrate, process);
    }
    brdi_free(arrays);
    brdi_free(t.sample.arrays);
    return status;
}

brd_status brdi_process_fit(const brd_context *context, bool calibrate, brdi_process *process)
{
    const size_t blocks = brdi_words(process->count);
    brd_status status = BRD_OK;
    brdi_point_block *block = brdi_point_blocks_create(context, &process->covariance, 1, &status);
    brdi_row *covariances = brdi_alloc(context, blocks * process->count, sizeof(brdi_row), &status);
    if (status == BRD_OK) {
        status = tune(context, block, calibrate, process);
    }
    if (status == BRD_OK) {
        for (size_t index = 0; index < blocks; index++) {
            brdi_process_load_examples(process, index, block);
            brdi_process_covariances(process, block, covariances + index * process->count);
        }
        status = brdi_process_solve(context, process, covariances);
    }
    brdi_free(covariances);
    brdi_free(block);
    return status;
}
