#include "review/shares.h"

#include <math.h>

/* With more classes than this, most weights are 0 and a branch that skips them is foreseen. */
enum { FEW_CLASSES = 8 };

brdi_shares brdi_share_sum_take(brdi_share_sum *sum)
{
    /* A key orders by weight, and then by class. */
    uint32_t keys[BRDI_KEPT_CLASSES] = {0};
    uint32_t total = 0;
    const uint32_t least = sum->class_count > FEW_CLASSES;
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
