/* Scores a group's classes, and applies Bayes' rule to each point's reading. */
#include "adaptive/posterior.h"

/* Of any reading, so that no single one can rule a model out. */
static const float least_chance = 1e-9F;

BRDI_INLINE void add_weighted(const double *weights, const int16_t (*values)[BRDI_LANES],
                              size_t count, float *score)
{
    for (size_t i = 0; i < count; i++) {
        const float weight = (float)(weights[i] * (1.0 / BRDI_SHARE_UNIT));
        BRDI_EACH_LANE (lane) {
            score[lane] += weight * (float)values[i][lane];
        }
    }
}

BRDI_INLINE void score_row(const brdi_feature_plan *plan, const brdi_softmax_model *model,
                           const brdi_features *features, size_t row, float *out)
{
    brdi_lanes score = {0};
    add_weighted(model->parameters + BRDI_FIRST_WEIGHT,
                 features->values + brdi_share_index(plan, row, 0), plan->kernel_count, score);
    if (row < plan->common_count) {
        const double *own = model->parameters + brdi_bias_index(plan, row);
        const float bias = (float)own[0];
        add_weighted(own + 1, features->values, plan->covariate_count, score);
        BRDI_EACH_LANE (lane) {
            score[lane] += bias;
        }
    }
    memcpy(out, score, sizeof score);
}

/* Adds to the chance of each lane's reading the confusion of one true class. */
BRDI_INLINE void add_confusion(const brdi_feature_plan *plan, const float *confusion,
                               const int16_t *reading, float *chance)
{
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        if (reading[lane] != BRDI_NO_READING && (size_t)reading[lane] < plan->common_count) {
            chance[lane] = brdi_at_least(chance[lane] + confusion[reading[lane]], least_chance);
        }
    }
}

BRDI_INLINE void find_posterior(const brdi_feature_plan *plan, const brdi_softmax_model *model,
                                const brdi_features *features, brdi_posterior *chances)
{
    const size_t rows = features->row_count;
    const float rowless = (float)(plan->class_count - rows);
    const float flip_rate = (float)model->parameters[BRDI_FLIP_RATE];
    const float unflipped = (float)(1 - model->parameters[BRDI_FLIP_RATE]);
    brdi_lanes rowless_prior;
    int32_t readings[BRDI_LANES];
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        const int16_t reading = features->reading[lane];
        chances->flip_target[lane] = reading == BRDI_NO_READING ? 0 : plan->flip_targets[reading];
        rowless_prior[lane] = rowless;
        readings[lane] = reading;
    }
    for (size_t row = 0; row < rows; row++) {
        score_row(plan, model, features, row, chances->score[row]);
    }
    brdi_softmax(chances->score, rows, rowless_prior, chances->prior);

    /* Masks are 0 or 1. `if_other` is the chance of the reading from any class but its own. */
    brdi_lanes if_other;
    brdi_lanes reads_rowless;
    brdi_lanes right = {0};
    brdi_lanes wrong = {0};
    BRDI_EACH_LANE (lane) {
        reads_rowless[lane] = (float)(features->reading[lane] != BRDI_NO_READING);
        if_other[lane] = flip_rate * chances->flip_target[lane] + (1 - reads_rowless[lane]);
        chances->reading_prior[lane] = 0;
    }
    for (size_t row = 0; row < rows; row++) {
        brdi_lanes reads_row;
        brdi_lanes chance;
        const int32_t own = features->row_class[row];
        BRDI_EACH_LANE (lane) {
            reads_row[lane] = brdi_bits_float(brdi_float_bits(1) & -(readings[lane] == own));
            chance[lane] = reads_row[lane] * unflipped + if_other[lane];
        }
        if (model->has_confusion && row < plan->common_count) {
            add_confusion(plan, model->confusion[row], features->reading, chance);
        }
        BRDI_EACH_LANE (lane) {
            const float joint = chances->prior[row][lane] * chance[lane];
            chances->posterior[row][lane] = joint;
            chances->reading_prior[lane] += reads_row[lane] * chances->prior[row][lane];
            right[lane] += reads_row[lane] * joint;
            wrong[lane] += (1 - reads_row[lane]) * joint;
            reads_rowless[lane] -= reads_row[lane];
        }
    }
    brdi_lanes normaliser;
    BRDI_EACH_LANE (lane) {
        chances->reading_prior[lane] += reads_rowless[lane] * rowless_prior[lane];
        right[lane] += reads_rowless[lane] * rowless_prior[lane] * (unflipped + if_other[lane]);
        wrong[lane] += (rowless - reads_rowless[lane]) * rowless_prior[lane] * if_other[lane];
        chances->likelihood[lane] = right[lane] + wrong[lane];
        normaliser[lane] = 1 / chances->likelihood[lane];
        chances->doubt[lane] = wrong[lane] / chances->likelihood[lane];
    }
    for (size_t row = 0; row < rows; row++) {
        BRDI_EACH_LANE (lane) {
            chances->posterior[row][lane] *= normaliser[lane];
        }
    }
}

BRDI_FOR_EACH_CPU(brdi_find_posterior, find_posterior,
                  (const brdi_feature_plan *plan, const brdi_softmax_model *model,
                   const brdi_features *features, brdi_posterior *chances),
                  (plan, model, features, chances))

/* By how much the largest share among each lane's near voters exceeds that of its reading. */
static void find_disagreement(const brdi_feature_plan *plan, const brdi_features *features,
                              int16_t *margins)
{
    int16_t own[BRDI_LANES] = {0};
    int16_t top[BRDI_LANES] = {0};
    for (size_t row = 0; row < features->row_count; row++) {
        const size_t kernel = plan->round_kernels[BRDI_VOTERS_17];
        const int16_t *shares = features->values[brdi_share_index(plan, row, kernel)];
        const int16_t row_class = features->row_class[row];
        BRDI_EACH_LANE (lane) {
            const int16_t share = shares[lane];
            const int16_t highest = top[lane];
            own[lane] = (int16_t)(own[lane] | (share & -(features->reading[lane] == row_class)));
            top[lane] = (int16_t)(share > highest ? share : highest);
        }
    }
    BRDI_EACH_LANE (lane) {
        margins[lane] = (int16_t)(top[lane] - own[lane]);
    }
}

void brdi_estimate_group(const brdi_feature_plan *plan, const brdi_features *features,
                         const brdi_posterior *chances, brdi_estimate estimates[BRDI_LANES])
{
    int16_t margins[BRDI_LANES];
    find_disagreement(plan, features, margins);
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        estimates[lane].disagrees = margins[lane] > 0;
        brdi_decide(features->row_class, features->row_count, &chances->posterior[0][lane],
                    features->reading[lane], chances->doubt[lane], &estimates[lane]);
    }
}
