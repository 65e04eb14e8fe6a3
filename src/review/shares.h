/* A mix of classes in eight bytes, and means of such mixes. Sums are in integers, so their order
 * cannot matter. */
#ifndef BRDI_SHARES_H
#define BRDI_SHARES_H

#include "base/cpu.h"
#include "brdenoise/common.h"

enum { BRDI_KEPT_CLASSES = 4, BRDI_WHOLE_ROOT = 255, BRDI_FEW_CLASSES = 8 };

/* The commonest classes, the commonest first. Classes count from 0 here. A root is the square root
 * of the class's share times BRDI_WHOLE_ROOT, and a root of 0 ends the list. */
typedef struct brdi_shares {
    uint8_t classes[BRDI_KEPT_CLASSES];
    uint8_t roots[BRDI_KEPT_CLASSES];
} brdi_shares;

/* Start with the class count and weights of 0. A weight stays below 2^24. */
typedef struct brdi_share_sum {
    size_t class_count;
    uint32_t weights[BRD_MAX_CLASSES];
} brdi_share_sum;

BRDI_INLINE void brdi_share_sum_add(brdi_share_sum *sum, const brdi_shares *shares)
{
    for (size_t rank = 0; rank < BRDI_KEPT_CLASSES; rank++) {
        sum->weights[shares->classes[rank]] += (uint32_t)shares->roots[rank] * shares->roots[rank];
    }
}

/* The shares of the sum's commonest classes, ties to the lower class. It empties the sum. */
brdi_shares brdi_share_sum_take(brdi_share_sum *sum);

/* With few classes, a weight for each can be summed in vectors. */
typedef struct brdi_dense_shares {
    uint16_t weights[BRDI_FEW_CLASSES];
} brdi_dense_shares;

brdi_dense_shares brdi_shares_spread(const brdi_shares *shares);

/* What brdi_share_sum_take() gives for these weights. */
brdi_shares brdi_shares_of_few(const int32_t weights[BRDI_FEW_CLASSES]);

#endif
