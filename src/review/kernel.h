/* The covariance of the Gaussian process, and the arithmetic on blocks of 64 points that all its
 * work is made of. No sum runs across a block's lanes, so every CPU level gives the same bits. */
#ifndef BRDI_REVIEW_KERNEL_H
#define BRDI_REVIEW_KERNEL_H

#include "review/features.h"

enum {
    BRDI_LANES = 64,
    BRDI_REACHES = 3, /* the lengths over which an answer carries */
    BRDI_TERMS = 11,
    BRDI_HEIGHT_TERMS = 3 /* the last ones */
};

/* One number for each point of a block. */
typedef struct brdi_row {
    float lanes[BRDI_LANES];
} brdi_row;

/* Up to 64 points, with their features in rows. Spare lanes repeat the first point. */
typedef struct brdi_point_block {
    size_t count;
    uint32_t slots[BRDI_LANES];
    double *coords;     /* [axis][lane] */
    brdi_row *roots;    /* [class][scale]: the square roots of the shares */
    brdi_row norms2[2]; /* summed over the fine scales, and over the coarse ones */
    brdi_row heights[BRDI_HEIGHTS];
    uint32_t patches[BRDI_PATCH_KINDS][BRDI_LANES];
} brdi_point_block;

typedef struct brdi_covariance brdi_covariance;

/* The loops that are compiled for each CPU level. */
typedef struct brdi_row_loops {
    /* Each term of the covariance between `slot` and the block's points, before its weight. */
    void (*terms)(const brdi_covariance *covariance, const brdi_point_block *block, size_t slot,
                  brdi_row terms[BRDI_TERMS]);
    /* The weighted sum of those terms. */
    void (*sum)(const brdi_covariance *covariance, const brdi_point_block *block, size_t slot,
                brdi_row *sum);
    /* Adds factors[i * stride] * rows[i] to `sum`, for each i below `count`. */
    void (*add_rows)(const float *factors, size_t stride, const brdi_row *rows, size_t count,
                     brdi_row *sum);
    /* Adds the products of `a` and rows[i] to sums[i], for each i below `count`. */
    void (*add_products)(const brdi_row *a, const brdi_row *rows, size_t count, brdi_row *sums);
} brdi_row_loops;

struct brdi_covariance {
    const brdi_review_features *features;
    const brdi_row_loops *loops;
    size_t term_count;
    float weights[BRDI_TERMS];         /* each term is 1 between a point and itself */
    double inverse_reach2;             /* of the longest reach */
    float reach_ratios2[BRDI_REACHES]; /* the longest over each, squared */
};

/* A covariance whose reaches suit the slots [begin, end), with its weights still to be set. */
brdi_covariance brdi_covariance_make(const brdi_review_features *features, size_t begin,
                                     size_t end);

/* The covariance between `slot` and the block's points. */
void brdi_covariance_row(const brdi_covariance *covariance, const brdi_point_block *block,
                         size_t slot, brdi_row *out);

/* The covariance of any point with itself. */
float brdi_covariance_variance(const brdi_covariance *covariance);

/* Makes `count` empty blocks in one allocation, to be released with brdi_free(). */
brdi_point_block *brdi_point_blocks_create(const brd_context *context,
                                           const brdi_review_features *features, size_t count,
                                           brd_status *status);

/* Takes the first 64 of the `count` slots, or all of them; there is at least one. */
void brdi_point_block_load(brdi_point_block *block, const brdi_review_features *features,
                           const uint32_t *slots, size_t count);

#endif
