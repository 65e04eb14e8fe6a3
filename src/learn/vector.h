/* Short loops over vectors, for lengths at which a call into BLAS costs more than the work. */
#ifndef BRDI_VECTOR_H
#define BRDI_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

static inline double brdi_dot(const double *a, const double *b, size_t dim)
{
    double sum = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        sum += a[axis] * b[axis];
    }
    return sum;
}

static inline double brdi_norm(const double *v, size_t dim)
{
    return sqrt(brdi_dot(v, v, dim));
}

static inline void brdi_multiply(double *v, size_t dim, double factor)
{
    for (size_t axis = 0; axis < dim; axis++) {
        v[axis] *= factor;
    }
}

/* Sets `unit` to the direction of `v`, unless `v` is no longer than `shortest`. */
static inline bool brdi_direction(const double *v, size_t dim, double shortest, double *unit)
{
    const double length = brdi_norm(v, dim);
    if (length <= shortest) {
        return false;
    }
    for (size_t axis = 0; axis < dim; axis++) {
        unit[axis] = v[axis] / length;
    }
    return true;
}

#endif
