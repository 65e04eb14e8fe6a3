/* Assumes that the wide kernels would find what the near ones did, and tests the readings so. */
#include "adaptive/early_exit.h"

/* The wide kernels would have to shift the odds a hundredfold to overrule such a reading. */
static const float most_doubt = 0.01F;

/* Without flips no reading is in doubt, but the least expected ones head the suspects. They are
 * measured in full, so that their order is right. */
static const float least_prior = 0.02F;

/* Each wider kernel and covariate repeats its counterpart among single voters. */
static void extrapolate(const brdi_feature_plan *plan, brdi_features *features)
{
    for (size_t i = BRDI_LEVEL_COVARIATES; i < plan->covariate_count; i++) {
        memcpy(features->values[i], features->values[i % BRDI_LEVEL_COVARIATES],
               sizeof *features->values);
    }
    for (size_t level = 1; level < plan->level_count; level++) {
        const size_t steered = brdi_steered_kernel(true, brdi_is_layered(plan, level));
        for (size_t kernel = 0; kernel <= steered; kernel++) {
            size_t near = kernel < BRDI_CELL_RINGS ? 0 : kernel - BRDI_CELL_RINGS + BRDI_RINGS;
            near = kernel == steered ? brdi_steered_kernel(false, plan->layered) : near;
            for (size_t row = 0; row < features->row_count; row++) {
                int16_t(*shares)[BRDI_LANES] = features->values + brdi_share_index(plan, row, 0);
                memcpy(shares[plan->first_kernel[level] + kernel], shares[near], sizeof *shares);
            }
        }
    }
}

/* Whether some lane has a near voter of a class that mixes like noise with the lane's reading. */
static bool has_noisy_rival(const brdi_feature_plan *plan, const brdi_noise *noise,
                            const brdi_features *features)
{
    bool found = false;
    for (size_t row = 0; row < features->row_count; row++) {
        const float *noise_shares = noise->shares + features->row_class[row] * plan->class_count;
        const int16_t *shares = features->values[brdi_share_index(plan, row, 0)];
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            found |= (shares[lane] > 0) & (noise_shares[features->reading[lane]] > 0);
        }
    }
    return found;
}

bool brdi_readings_stand(const brdi_problem *problem, const brdi_feature_plan *plan,
                         const brdi_chosen_model *model, brdi_features *features,
                         brdi_posterior *chances)
{
    bool stand = brdi_is_large(plan) && problem->probabilities == NULL;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        stand &= features->reading[lane] != BRDI_NO_READING;
    }
    if (!stand || (model->noise.needs_field && has_noisy_rival(plan, &model->noise, features))) {
        return false;
    }
    extrapolate(plan, features);
    brdi_find_posterior(plan->cpu, plan, &model->softmax, features, chances);
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        stand &= (chances->doubt[lane] < most_doubt) & (chances->reading_prior[lane] > least_prior);
    }
    return stand;
}
