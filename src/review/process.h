/* The Gaussian process that turns checks into a score for each class at any point.
 *
 * Its mean blends several predictors: the denoised class, the reading and the votes at each scale.
 * It regresses what the checks show that blend to get wrong. docs/review.md has the equations. */
#ifndef BRDI_PROCESS_H
#define BRDI_PROCESS_H

#include "review/kernel.h"

enum { BRDI_PREDICTORS = BRDI_SHARE_SCALES + 2 };

/* A checked point and its class, counted from 0. */
typedef struct brdi_example {
    const brdi_site *site;
    size_t class_index;
} brdi_example;

typedef struct brdi_process {
    brdi_covariance covariance;
    float noise;     /* the variance of an answer that no other point shares */
    float sharpness; /* the power that turns scores into odds */
    float blend[BRDI_PREDICTORS];
    size_t count;
    void *arrays;           /* holds those below, unless they are lent; release with brdi_free() */
    brdi_example *examples; /* [count] */
    float *coefficients;    /* [class][example] */
    /* The Cholesky factor of the examples' covariance, by rows up to the diagonal. A row is divided
     * by minus its diagonal entry, which then holds its inverse. */
    float *factor;
} brdi_process;

/* Makes room for `count` examples, to be filled in by the caller. */
brd_status brdi_process_create(const brd_context *context, const brdi_covariance *covariance,
                               size_t count, brdi_process *process);

/* Finds the blend, the coefficients and the factor, given the examples' covariance without noise,
 * as [block][example]. */
brd_status brdi_process_solve(const brd_context *context, brdi_process *process,
                              const brdi_row *covariances);

/* Fits a process that has its examples. Without `calibrate` its sharpness is of no use. */
brd_status brdi_process_fit(const brd_context *context, bool calibrate, brdi_process *process);

/* Loads the examples from 64 `index` on. */
void brdi_process_load_examples(const brdi_process *process, size_t index, brdi_point_block *block);

/* Writes the covariance of each example with the block's points. */
void brdi_process_covariances(const brdi_process *process, const brdi_point_block *block,
                              brdi_row *covariances);

/* Writes each class's scores from those covariances. */
void brdi_process_scores(const brdi_process *process, const brdi_point_block *block,
                         const brdi_row *covariances, brdi_row *scores);

/* Multiplies a row for each example by the inverse of the Cholesky factor, in place. The rows
 * before `first` are zero. */
void brdi_process_whiten(const brdi_process *process, size_t first, brdi_row *rows);

/* The probability of class `chosen`, given a point's scores, which lie `stride` apart. It goes with
 * a power of the score: where classes truly mix, the scores are their shares, and a power of 1
 * keeps them. A few classes with a score of 0 stand for all that score nothing here or are not yet
 * seen. */
float brdi_class_probability(const brdi_process *process, const float *scores, size_t stride,
                             size_t chosen);

#endif
