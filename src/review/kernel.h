/* The covariance of the Gaussian process, and the arithmetic on blocks of 64 points that all its
 * work is made of. No sum runs across a block's lanes, so every CPU level gives the same bits. */
#ifndef BRDI_REVIEW_KERNEL_H
#define BRDI_REVIEW_KERNEL_H

#include "review/site.h"

enum {
    BRDI_BLOCK_LANES = 64,
    BRDI_REACHES = 4,
    BRDI_KERNEL_TERMS = 15,
    BRDI_HEIGHT_TERMS = 5 /* the last ones */
};

/* One number for each point of a block. */
typedef struct brdi_row {
    float lanes[BRDI_BLOCK_LANES];
} brdi_row;

/* Up to 64 points, with their features in rows. Spare lanes repeat the first point. */
typedef struct brdi_point_block {
    size_t count;
    const brdi_site *sites[BRDI_BLOCK_LANES];
    double *coords;                     /* [axis][lane] */
    brdi_row *roots;                    /* [class][scale]: the square roots of the shares */
    brdi_row norms2[2];                 /* summed over the fine scales, and over the coarse ones */
    brdi_row heights[BRDI_HEIGHTS + 1]; /* the last is the elevation */
    int32_t denoised[BRDI_BLOCK_LANES];
} brdi_point_block;

/* The lengths over which an answer carries. */
typedef struct brdi_reaches {
    double inverse2;             /* of the longest */
    float ratios2[BRDI_REACHES]; /* the longest over each, squared */
} brdi_reaches;

/* How the points of a scan lie along its height axis. */
typedef struct brdi_elevations {
    bool known; /* false if it is no scan */
    size_t axis;
    double median;
    double spread;                                    /* between the quartiles */
    uint8_t ranks[BRDI_HEIGHTS][BRDI_TOP_HEIGHT + 1]; /* of each value of each measure */
} brdi_elevations;

typedef struct brdi_covariance {
    size_t dim;
    size_t class_count;
    brdi_cpu cpu;
    size_t term_count;
    float weights[BRDI_KERNEL_TERMS]; /* each term is 1 between a point and itself */
    brdi_reaches reaches;
    brdi_elevations elevations;
} brdi_covariance;

/* The reaches that suit the sites that `order` lists, whose neighbours lie that far apart. */
brdi_reaches brdi_reaches_find(const brdi_sites *sites, const uint64_t *order, double spacing2);

/* A covariance with the weights from which a fit starts. */
brdi_covariance brdi_covariance_make(size_t dim, size_t class_count, brdi_elevations elevations,
                                     brdi_reaches reaches);

/* Each term of the covariance between `site` and the block's points, before its weight. */
void brdi_covariance_terms(brdi_cpu cpu, const brdi_covariance *covariance,
                           const brdi_point_block *block, const brdi_site *site, brdi_row *terms);

/* The weighted sum of those terms. */
void brdi_covariance_row(brdi_cpu cpu, const brdi_covariance *covariance,
                         const brdi_point_block *block, const brdi_site *site, brdi_row *sum);

/* Adds factors[i * stride] * rows[i] to `sum`, for each i below `count`. */
void brdi_add_rows(brdi_cpu cpu, const float *factors, size_t stride, const brdi_row *rows,
                   size_t count, brdi_row *sum);

/* Adds the products of `a` and rows[i] to sums[i], for each i below `count`. */
void brdi_add_products(brdi_cpu cpu, const brdi_row *a, const brdi_row *rows, size_t count,
                       brdi_row *sums);

/* The covariance of any point with itself. */
float brdi_covariance_variance(const brdi_covariance *covariance);

/* Makes `count` empty blocks in one allocation, to be released with brdi_free(). */
brdi_point_block *brdi_point_blocks_create(const brd_context *context,
                                           const brdi_covariance *covariance, size_t count,
                                           brd_status *status);

/* Fills the rows of a block that has its count, which is not 0, and its sites. */
void brdi_point_block_load(brdi_point_block *block, const brdi_covariance *covariance);

#endif
