/* A score over the cloud's stored coordinates, whose zeros part the two classes. */
#ifndef BRDI_BOUNDARY_H
#define BRDI_BOUNDARY_H

#include "base/context.h"

#include <float.h>
#include <math.h>

typedef struct brdi_boundary {
    size_t dim;
    double bandwidth; /* 0 for a hyperplane */
    double intercept;
    size_t count;    /* of weights: `dim` for a hyperplane */
    double *weights; /* owns the centres' memory too */
    double *centres; /* [count][dim], for a Gaussian kernel */
} brdi_boundary;

/* Makes a boundary whose numbers are all 0. `centres` is ignored for a hyperplane. */
brd_status brdi_boundary_create(const brd_context *context, size_t dim, double bandwidth,
                                size_t centres, brdi_boundary *boundary);

/* Accepts a zeroed boundary. */
void brdi_boundary_free(brdi_boundary *boundary);

/* The doubles from `weights` on, the centres included. */
static inline size_t brdi_boundary_size(const brdi_boundary *boundary)
{
    return boundary->count * (boundary->bandwidth > 0 ? 1 + boundary->dim : 1);
}

double brdi_boundary_score(const brdi_boundary *boundary, const double *x);

/* Scales a hyperplane to a unit normal. One that has no normal, or lies beyond any coordinates,
 * becomes the constant -1 or +1. */
void brdi_boundary_normalise(brdi_boundary *boundary);

/* No normalised hyperplane has a larger intercept. */
#define BRDI_LARGEST_INTERCEPT 1e200

/* From this squared distance in bandwidths the kernel is 0, short of the slow subnormal numbers. */
#define BRDI_GAUSSIAN_CUTOFF 1200

/* The Gaussian kernel. Differences are scaled before they are squared, so that no bandwidth and no
 * coordinates can give NaN. */
static inline double brdi_gaussian(const double *a, const double *b, size_t dim, double bandwidth)
{
    const double scale = 1 / (bandwidth > DBL_MIN ? bandwidth : DBL_MIN);
    double sum = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        const double difference = (a[axis] - b[axis]) * scale;
        sum += difference * difference;
    }
    return sum < BRDI_GAUSSIAN_CUTOFF ? exp(-sum / 2) : 0;
}

#endif
