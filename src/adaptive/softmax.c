#include "adaptive/softmax.h"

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
    if (features->row_class[row] < plan->common_count) {
        const double *own = model->parameters + brdi_bias_index(plan, features->row_class[row]);
        const float bias = (float)own[0];
        add_weighted(own + 1, features->values, plan->covariate_count, score);
        BRDI_EACH_LANE (lane) {
            score[lane] += bias;
        }
    }
    memcpy(out, score, sizeof score);
}

BRDI_INLINE void find_posterior(const brdi_feature_plan *plan, const brdi_softmax_model *model,
                                const brdi_features *features, brdi_posterior *chances)
{
    const size_t rows = features->row_count;
    const float flip_rate = (float)model->parameters[BRDI_FLIP_RATE];
    brdi_lanes of_reading; /* starts as the count of the classes without a row */
    int32_t readings[BRDI_LANES];
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        readings[lane] = features->reading[lane];
        chances->flip_target[lane] =
            readings[lane] == BRDI_NO_READING ? 0 : model->flip_targets[readings[lane]];
        of_reading[lane] = (float)(plan->class_count - rows);
    }
    for (size_t row = 0; row < rows; row++) {
        score_row(plan, model, features, row, chances->score[row]);
    }
    brdi_softmax(chances->score, rows, of_reading, chances->prior);
    for (size_t row = 0; row < rows; row++) {
        const int32_t own = features->row_class[row];
        BRDI_EACH_LANE (lane) {
            of_reading[lane] =
                brdi_choose(readings[lane] == own, chances->prior[row][lane], of_reading[lane]);
        }
    }
    BRDI_EACH_LANE (lane) {
        const int reads = readings[lane] != BRDI_NO_READING;
        const float likelihood =
            (1 - flip_rate) * of_reading[lane] + flip_rate * chances->flip_target[lane];
        chances->reading_prior[lane] = brdi_choose(reads, of_reading[lane], 0);
        chances->likelihood[lane] = brdi_choose(reads, likelihood, 1);
    }
}

BRDI_FOR_EACH_CPU(brdi_find_posterior, find_posterior,
                  (const brdi_feature_plan *plan, const brdi_softmax_model *model,
                   const brdi_features *features, brdi_posterior *chances),
                  (plan, model, features, chances))
