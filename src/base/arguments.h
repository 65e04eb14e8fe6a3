/* The limits on points and neighbourhoods. It is all inline, so that the MPI library, which must
 * check its arguments before it shares them out, can refuse them in the same words. */
#ifndef BRDI_ARGUMENTS_H
#define BRDI_ARGUMENTS_H

#include "base/status.h"

#include <inttypes.h>
#include <math.h>

static inline brd_status brdi_check_shape(size_t n, size_t dim)
{
    if (dim == 0) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "dim is 0, but a point needs a coordinate");
    }
    if (dim > BRD_MAX_DIM) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "%zu dimensions are more than the limit of %d", dim,
                         BRD_MAX_DIM);
    }
    if (n > BRD_MAX_POINTS) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "%zu points are more than the limit of %d", n,
                         BRD_MAX_POINTS);
    }
    return BRD_OK;
}

static inline brd_status brdi_check_coordinate(double value, size_t axis, uint64_t point)
{
    if (fabs(value) <= BRD_MAX_COORDINATE) {
        return BRD_OK;
    }
    if (!isfinite(value)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "coordinate %zu of point %" PRIu64 " is %s", axis, point,
                         isnan(value) ? "NaN" : "infinite");
    }
    return BRDI_FAIL(BRD_ERR_LIMIT,
                     "coordinate %zu of point %" PRIu64 " is %g, past the limit of %g", axis, point,
                     value, BRD_MAX_COORDINATE);
}

/* Axis 0 is the longitude, and axis 1 the latitude. */
static inline brd_status brdi_check_angle(double degrees, size_t axis, uint64_t point)
{
    const char *name = axis == 0 ? "longitude" : "latitude";
    const double limit = axis == 0 ? 360 : 90;
    if (fabs(degrees) <= limit) {
        return BRD_OK;
    }
    if (isnan(degrees)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the %s of point %" PRIu64 " is NaN", name, point);
    }
    return BRDI_FAIL(BRD_ERR_ARGUMENT,
                     "the %s of point %" PRIu64 " is %.10g, outside -%g to %g degrees", name, point,
                     degrees, limit, limit);
}

static inline brd_status brdi_check_radius(double radius)
{
    if (isnan(radius)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "radius is NaN");
    }
    if (radius < 0 || isinf(radius)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "radius is %g, but must be finite and at least 0",
                         radius);
    }
    return BRD_OK;
}

static inline brd_status brdi_check_nearest(size_t k)
{
    return k > 0 ? BRD_OK : BRDI_FAIL(BRD_ERR_ARGUMENT, "k is 0, but must be at least 1");
}

#endif
