/* The answers as vectors, so that one solver serves hyperplanes and kernels.
 *
 * A hyperplane's features are the whitened coordinates. A kernel's come from the pivoted Cholesky
 * factor of the answered points' Gram matrix: their dot products are the kernel's values. */
#ifndef BRDI_FEATURE_SPACE_H
#define BRDI_FEATURE_SPACE_H

#include "learn/learner.h"

typedef struct brdi_feature_space {
    const brd_learner *learner;
    double bandwidth; /* 0 for a hyperplane */
    double constant;  /* added to the kernel, to carry the intercept */
    size_t count;     /* of answers */
    size_t dim;       /* of features */
    double *rows;     /* [count][dim] each answer's features times its sign, in the log's order */
    double *pivots;   /* [dim][cloud's dim] the points whose kernels are the features' basis */
    double *factor;   /* their Gram matrix is U' U: this is U, column-major, `count` apart */
} brdi_feature_space;

/* The learner must not be exploring. A space that failed may still be freed. */
brd_status brdi_feature_space_create(const brd_learner *learner, double bandwidth,
                                     brdi_feature_space *space);

void brdi_feature_space_free(brdi_feature_space *space);

/* Writes the features of any `count` of the cloud's points, [count][dim], and what they leave out
 * of the points' Gram matrix, as a column-major upper triangle. For a hyperplane that is 0. */
brd_status brdi_feature_space_embed(const brdi_feature_space *space, const uint32_t *points,
                                    size_t count, double *features, double *residual);

/* The unit vector along the sum of the first `count` rows. If they cancel it is along the first row
 * that is not 0, and failing that along the first axis. */
void brdi_feature_space_mean_direction(const brdi_feature_space *space, size_t count, double *w);

/* Makes the boundary whose score is v . features. */
brd_status brdi_feature_space_boundary(const brdi_feature_space *space, const double *v,
                                       brdi_boundary *boundary);

#endif
