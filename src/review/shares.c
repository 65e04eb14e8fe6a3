#include "review/shares.h"

#include <math.h>

brdi_shares brdi_share_sum_take(brdi_share_sum *sum)
{
    /* A key orders by weight, and then by class. */
    uint32_t keys[BRDI_KEPT_CLASSES] = {0};
    uint32_t total = 0;
    /* With many classes most weights are 0, and a branch that skips them is foreseen. */
    const uint32_t least = sum->class_count > BRDI_FEW_CLASSES;
    for (size_t class_index = 0; class_index < sum->class_count; class_index++) {
        const uint32_t weight = sum->weights[class_index];
        if (weight >= least) {
            uint32_t key = weight << 8 | (uint8_t)~class_index;
            total += weight;
            sum->weights[class_index] = 0;
            for (size_t rank = 0; rank < BRDI_KEPT_CLASSES; rank++) {
                const uint32_t higher = keys[rank] > key ? keys[rank] : key;
                key = keys[rank] < key ? keys[rank] : key;
                keys[rank] = higher;
            }
        }
    }
    const float scale = BRDI_WHOLE_ROOT * BRDI_WHOLE_ROOT / (float)(total > 0 ? total : 1);
    brdi_shares shares;
    for (size_t rank = 0; rank < BRDI_KEPT_CLASSES; rank++) {
        shares.classes[rank] = (uint8_t)~keys[rank];
        shares.roots[rank] = (uint8_t)lrintf(sqrtf(scale * (float)(keys[rank] >> 8)));
    }
    return shares;
}

brdi_dense_shares brdi_shares_spread(const brdi_shares *shares)
{
    brdi_dense_shares dense = {{0}};
    for (size_t rank = BRDI_KEPT_CLASSES; rank-- > 0;) { /* unused places come first */
        dense.weights[shares->classes[rank] % BRDI_FEW_CLASSES] =
            (uint16_t)(shares->roots[rank] * shares->roots[rank]);
    }
    return dense;
}

brdi_shares brdi_shares_of_few(const int32_t weights[BRDI_FEW_CLASSES])
{
    /* Adding this rounds a small float to a whole number, as lrintf() does, but in vectors. */
    const float rounder = 0x1p23F;
    int32_t keys[BRDI_FEW_CLASSES];
    int32_t total = 0;
#pragma omp simd reduction(+ : total)
    for (int32_t c = 0; c < BRDI_FEW_CLASSES; c++) {
        keys[c] = weights[c] * BRDI_FEW_CLASSES - c;
        total += weights[c];
    }
    const float scale = BRDI_WHOLE_ROOT * BRDI_WHOLE_ROOT / (float)(total > 0 ? total : 1);
    int32_t ranks[BRDI_FEW_CLASSES];
    int32_t roots[BRDI_FEW_CLASSES];
#pragma omp simd
    for (size_t c = 0; c < BRDI_FEW_CLASSES; c++) {
        int32_t rank = 0;
        for (size_t other = 0; other < BRDI_FEW_CLASSES; other++) {
            rank += keys[other] > keys[c];
        }
        ranks[c] = rank;
        roots[c] = (int32_t)(sqrtf(scale * (float)weights[c]) + rounder - rounder);
    }
    uint8_t classes[BRDI_FEW_CLASSES] = {0};
    for (size_t c = 0; c < BRDI_FEW_CLASSES; c++) {
        classes[ranks[c]] = (uint8_t)c;
    }
    brdi_shares shares;
    for (size_t rank = 0; rank < BRDI_KEPT_CLASSES; rank++) {
        shares.classes[rank] = classes[rank];
        shares.roots[rank] = (uint8_t)roots[classes[rank]];
    }
    return shares;
}
