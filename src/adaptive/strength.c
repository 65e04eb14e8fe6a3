/* The three strengths, as settings of one method. */
#include "adaptive/strength.h"

static const brdi_tuning tunings[] = {
    /* Sharp maps score up to 0.3, a published map with many one-pixel details about 0.4, and a
     * classifier's output from 0.6. Lower scores would wear such details away. */
    [BRD_STRENGTH_AUTO] = {.sharp_score = 0.45,
                           .noisy_score = 0.65,
                           .score_per_nugget = 5,
                           .start_weights = {0.5, 3, 3, 6, 18}},
    /* Survey plots whose true classes are scattered reach 0.85, and independent errors about 1. */
    [BRD_STRENGTH_CAUTIOUS] = {.sharp_score = 0.87,
                               .noisy_score = 0.97,
                               .start_weights = {0.5, 3, 3, 6, 18},
                               .least_confidence = 0.9F},
    /* Without the narrow scales, the start has no patch of under a hundred points or so. */
    [BRD_STRENGTH_SMOOTH] = {.sharp_score = 0.45,
                             .noisy_score = 0.65,
                             .start_weights = {0, 0, 0, 6, 18},
                             .assumes_regions = true}};

const brdi_tuning *brdi_tuning_for(brd_strength strength)
{
    return &tunings[strength];
}
