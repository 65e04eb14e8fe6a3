/* Whitening: the coordinates in which a cloud has the second moments of the unit ball. */
#ifndef BRDI_WHITENING_H
#define BRDI_WHITENING_H

#include "cloud/cloud.h"

typedef struct brdi_whitening {
    size_t dim;      /* the cloud's */
    size_t kept;     /* d: the axes along which the cloud is not flat */
    double constant; /* a constant last feature that carries the intercept, or 0 for none */
    double *origin;  /* [dim] */
    double *scales;  /* [dim] bring each axis of the inliers to an extent of 1, so that units cannot
                        matter */
    double *axes;    /* [kept][dim]: feature j is axes[j] . (x - origin) */
} brdi_whitening;

/* The moments are those of the cloud's inliers. With an intercept the origin is their mean, and
 * without one it stays where it is. Sums run in the caller's order. The cloud must not be empty. */
brd_status brdi_whitening_create(const brd_context *context, const brd_cloud *cloud, bool intercept,
                                 brdi_whitening *whitening);

/* Accepts a zeroed whitening, and leaves one. */
void brdi_whitening_free(brdi_whitening *whitening);

static inline size_t brdi_whitening_features(const brdi_whitening *whitening)
{
    return whitening->kept + (whitening->constant > 0 ? 1 : 0);
}

/* Writes the brdi_whitening_features() features of one of the cloud's points. An outlier's are
 * scaled down to the size of the others', which leaves it on the same side of every separator. */
void brdi_whitening_map(const brdi_whitening *whitening, const brd_cloud *cloud, size_t point,
                        double *features);

/* Writes the `dim` weights, and returns the intercept, that give v . features in the caller's
 * coordinates. */
double brdi_whitening_unmap(const brdi_whitening *whitening, const double *v, double *weights);

#endif
