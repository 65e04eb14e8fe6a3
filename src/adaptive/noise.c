/* Reads each pair of classes' noise share from the variogram, and weighs the Potts model's terms by
 * how clumped and how heavy the errors are, and by the size of the regions. */
#include "adaptive/noise.h"

/* The flip rate is only an estimate, and under heavy flips its error could pass for a nugget. So
 * this part of the flips' disagreement stays in the denominator of the nugget ratio. */
static const double flips_kept = 0.3;

/* Of the disagreeing pairs, the net share with one class on top. Noise gives under 0.2, and ground
 * under low plants 0.5 to 0.95. */
static const double mixed_order = 0.3;
static const double layered_order = 0.55;

/* A pair's nugget ratio is drawn towards that of all pairs, as by so many more disagreeing voters,
 * and lowered by so many rough standard errors. Both grow with the variogram's leverage. They keep
 * chance from making a small clean cloud look noisy. */
static const double pooled_voters = 8;
static const double standard_errors = 0.6;

/* A boundary through one tight cluster, smaller than the variogram's 17 voters, gives a nugget of
 * up to half of them. So many are not counted. */
static const double one_cluster = 8.5;

/* In regions only a few points wide the variogram bends, and a straight line finds a nugget that is
 * not there. Its ratio is about this times the square of the correlation lost within 17 voters. */
static const double bend_allowance = 2.5;

/* Between these nugget ratios the errors turn from clumped to independent. */
static const double clumped_ratio = 0.67;
static const double independent_ratio = 0.9;

/* In a clump the softmax follows the errors, since they predict each other. The work is left to the
 * sweeps, whose start has outvoted the clumps. More coupling removes more, and wears thin true
 * features; more weight on the reading does the opposite. */
static const brdi_field_weights clumped = {
    .score = 0.05F, .coupling = 9, .reading = 0.55F, .class_size = 0.15F};

/* Independent errors whose rate varies with place leave the softmax a fair predictor, and coupling
 * would only straighten curved boundaries. The middle scales offset the bias that its widest
 * kernels have in a bend. */
static const brdi_field_weights uneven = {.score = 2.5F,
                                          .shares = {[BRDI_VOTERS_64] = 5, [BRDI_VOTERS_136] = 7},
                                          .reading = 0.2F,
                                          .class_size = 0.2F};

/* Where a class is misread at one rate everywhere, the softmax's confusions are the whole noise
 * model, and Bayes' rule needs no help. Raw shares would push the boundary into that class. */
static const brdi_field_weights even = {.score = 1, .reading = 1};

/* By this part of the nugget those confusions miss it, as the errors turn from even to uneven. They
 * predict too little where the rate varies, and too much where errors are clumped. */
static const double even_misfit = 0.12;
static const double uneven_misfit = 0.25;

/* Heavy independent errors need a wider vote. Its weight is this times the cube of the nugget, so
 * that it counts only once a quarter of the closest voters disagree. */
static const double wide_weight = 500;

/* Probabilities protect the readings that the classifier is sure of, so the rest can bear more. */
static const float classifier_coupling = 7;

/* The sum of the start's weights. A lead of a quarter of the votes then gives odds of 150 to 1. */
static const double start_sharpness = 20;

/* 0 up to `low`, 1 from `high`, and a straight line between. */
static double ramp(double value, double low, double high)
{
    return brdi_min(brdi_max((value - low) / (high - low), 0), 1);
}

/* The share of the voters whose true class is `c`, if flips are the only noise. */
static double unflipped_share(const brdi_noise_input *input, size_t c)
{
    const brdi_class_counts *counts = input->plan->counts;
    const double read = (double)counts->sizes[c] / (double)counts->voter_count;
    return brdi_max(read - input->flip_rate * input->plan->flip_targets[c], 0) /
           (1 - input->flip_rate);
}

/* A pair's disagreement without that which flips would cause, in voters. */
typedef struct excess {
    double nugget;
    double total;
    double unlayered; /* 0 if one class lies on top of the other, 1 if neither does */
} excess;

static excess excess_over_flips(const brdi_noise_input *input, size_t a, size_t b)
{
    const double lost = 1 - input->correlations[BRDI_VOTERS_17];
    const brdi_disagreement seen = brdi_variogram_pair(input->variogram, a, b);
    const double to_a = input->flip_rate * input->plan->flip_targets[a];
    const double to_b = input->flip_rate * input->plan->flip_targets[b];
    const double one_flipped = to_a * unflipped_share(input, b) + to_b * unflipped_share(input, a);
    const double flips = 2 * (double)input->variogram->voter_count *
                         (to_a * to_b + (1 - input->flip_rate) * one_flipped);
    const double rest = brdi_max(seen.total - flips, 0);
    return (excess){seen.nugget - flips - bend_allowance * lost * lost * rest,
                    rest + flips_kept * flips,
                    1 - ramp(seen.net_order / (rest + 1), mixed_order, layered_order)};
}

/* All the pairs that are not in layers, together. */
typedef struct pooled {
    double ratio;  /* the nugget over the total */
    double nugget; /* as a share of the voters */
    double total;  /* in voters */
} pooled;

static pooled pool_pairs(const brdi_noise_input *input)
{
    double nugget = 0;
    double total = 1;
    for (size_t a = 0; a < input->plan->class_count; a++) {
        for (size_t b = 0; b < a; b++) {
            const excess pair = excess_over_flips(input, a, b);
            nugget += pair.unlayered * pair.nugget;
            total += pair.unlayered * pair.total;
        }
    }
    const double voters = (double)input->variogram->voter_count;
    return (pooled){nugget / total, brdi_max(nugget - one_cluster, 0) / voters, total};
}

static void find_shares(const brdi_noise_input *input, pooled all, brdi_noise *noise)
{
    const brdi_tuning *tuning = input->problem->tuning;
    const size_t classes = input->plan->class_count;
    const double leverage = brdi_variogram_leverage(input->variogram);
    const double pooling = pooled_voters * leverage;
    const double chance = standard_errors * sqrt(leverage / all.total) + one_cluster / all.total;
    /* Noise never makes near voters disagree more than far ones; a boundary through a tight cluster
     * does. So a ratio above 1 counts as one as far below. */
    const double overshoot = 2 * brdi_max(all.ratio - 1, 0);
    const double offset = tuning->score_per_nugget * all.nugget - chance - overshoot;
    for (size_t a = 0; a < classes; a++) {
        noise->shares[a * classes + a] = 0;
        for (size_t b = 0; b < a; b++) {
            const excess pair = excess_over_flips(input, a, b);
            const double ratio = (pair.nugget + pooling * all.ratio) / (pair.total + pooling);
            const double noisy = ramp(ratio + offset, tuning->sharp_score, tuning->noisy_score);
            const float share = (float)((tuning->assumes_regions ? 1 : noisy) * pair.unlayered);
            noise->shares[a * classes + b] = share;
            noise->shares[b * classes + a] = share;
            noise->needs_field |= share > 0;
        }
    }
}

static float between(float from, float to, double part)
{
    return from + (to - from) * (float)part;
}

static brdi_field_weights blend(brdi_field_weights from, brdi_field_weights to, double part)
{
    brdi_field_weights weights = {.score = between(from.score, to.score, part),
                                  .coupling = between(from.coupling, to.coupling, part),
                                  .reading = between(from.reading, to.reading, part),
                                  .class_size = between(from.class_size, to.class_size, part)};
    for (size_t scale = 0; scale < BRDI_SCALES; scale++) {
        weights.shares[scale] = between(from.shares[scale], to.shares[scale], part);
    }
    return weights;
}

static brdi_field_weights choose_weights(const brdi_noise_input *input, pooled all)
{
    brdi_field_weights if_clumped = clumped;
    if_clumped.coupling += input->problem->probabilities != NULL ? classifier_coupling : 0;
    brdi_field_weights if_uneven = uneven;
    const double nugget = brdi_min(all.nugget, 1);
    if_uneven.shares[BRDI_VOTERS_512] = (float)(wide_weight * nugget * nugget * nugget);
    /* A misread voter disagrees with its neighbours, and they with it. */
    const double explained = 2 * input->confused_share / brdi_max(nugget, 1e-6);
    const brdi_field_weights if_varying =
        blend(if_clumped, if_uneven, ramp(all.ratio, clumped_ratio, independent_ratio));
    return blend(if_varying, even, 1 - ramp(fabs(explained - 1), even_misfit, uneven_misfit));
}

/* A scale wider than the regions would vote them away, so each counts by its correlation. */
static void suit_to_regions(const brdi_noise_input *input, brdi_noise *noise)
{
    const double *correlations = input->correlations;
    double weights[BRDI_SCALES];
    double sum = 0;
    for (size_t scale = 0; scale < BRDI_SCALES; scale++) {
        const double explained = correlations[scale] * correlations[scale];
        weights[scale] = input->problem->tuning->start_weights[scale] * explained;
        sum += weights[scale];
        noise->weights.shares[scale] *= (float)correlations[scale];
    }
    for (size_t scale = 0; scale < BRDI_SCALES; scale++) {
        noise->start_weights[scale] = (float)(start_sharpness * weights[scale] / sum);
    }
    const double near = correlations[BRDI_VOTERS_17];
    noise->weights.coupling *= (float)(near * near * near);
}

void brdi_estimate_noise(const brdi_noise_input *input, brdi_noise *noise)
{
    const pooled all = pool_pairs(input);
    noise->needs_field = input->problem->probabilities != NULL;
    find_shares(input, all, noise);
    if (noise->needs_field) {
        noise->weights = choose_weights(input, all);
        suit_to_regions(input, noise);
    }
}
