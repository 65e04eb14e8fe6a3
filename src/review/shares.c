#include "review/shares.h"

#include <math.h>

brdi_shares brdi_share_sum_take(brdi_share_sum *sum)
{
    /* A key orders by weight, and then by class. */
    uint64_t keys[BRDI_KEPT_CLASSES] = {0};
    uint32_t total = 0;
    for (size_t index = 0; index < sum->count; index++) {
        const uint8_t class_index = sum->present[index];
        uint64_t key = (uint64_t)sum->weights[class_index] << 8 | (uint8_t)~class_index;
        total += sum->weights[class_index];
        sum->weights[class_index] = 0;
        for (size_t rank = 0; rank < BRDI_KEPT_CLASSES; rank++) {
            const uint64_t higher = keys[rank] > key ? keys[rank] : key;
            key = keys[rank] > key ? key : keys[rank];
            keys[rank] = higher;
        }
    }
    brdi_shares shares = {{0}, {0}};
    for (size_t rank = 0; rank < BRDI_KEPT_CLASSES && rank < sum->count; rank++) {
        const float share = (float)(uint32_t)(keys[rank] >> 8) / (float)total;
        shares.classes[rank] = (uint8_t)~keys[rank];
        shares.roots[rank] = (uint8_t)lrintf(BRDI_WHOLE_ROOT * sqrtf(share));
    }
    sum->count = 0;
    return shares;
}
