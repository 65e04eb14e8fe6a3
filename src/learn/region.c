/* Projection onto the feasible region, and its support function.
 *
 * Both shapes are solids of revolution about w, so every question is one in a half plane. */
#include "learn/region.h"

#include "base/numbers.h"
#include "learn/vector.h"

/* A vector's part along w, and the length of the rest. */
typedef struct planar {
    double along;
    double across;
} planar;

static planar to_plane(const brdi_region *region, const double *v)
{
    const double along = brdi_dot(v, region->centre, region->dim);
    double across2 = 0;
    for (size_t axis = 0; axis < region->dim; axis++) {
        const double rest = v[axis] - along * region->centre[axis];
        across2 += rest * rest;
    }
    return (planar){along, sqrt(across2)};
}

static double length_of(planar p)
{
    return sqrt(p.along * p.along + p.across * p.across);
}

/* Where the second constraint meets the unit sphere; it is the same for both shapes. */
static planar rim_of(const brdi_region *region)
{
    const double r = brdi_min(region->radius, 2);
    return (planar){1 - r * r / 2, r * sqrt(1 - r * r / 4)};
}

/* The nearest point that meets the second constraint alone. */
static planar pull_near(const brdi_region *region, planar p)
{
    if (region->shape == BRDI_CAP) {
        return (planar){brdi_max(p.along, rim_of(region).along), p.across};
    }
    const double distance = length_of((planar){p.along - 1, p.across});
    if (distance <= region->radius) {
        return p;
    }
    const double share = region->radius / distance;
    return (planar){1 + (p.along - 1) * share, p.across * share};
}

static planar nearest_point(const brdi_region *region, planar p)
{
    const planar rim = rim_of(region);
    const double length = length_of(p);
    if (length > 1 && p.along >= rim.along * length) {
        return (planar){p.along / length, p.across / length};
    }
    const planar pulled = pull_near(region, p);
    return length_of(pulled) <= 1 ? pulled : rim;
}

void brdi_region_project(const brdi_region *region, double *v)
{
    if (region->radius >= 2) {
        brdi_multiply(v, region->dim, 1 / brdi_max(brdi_norm(v, region->dim), 1));
        return;
    }
    const planar from = to_plane(region, v);
    const planar to = nearest_point(region, from);
    if (to.along == from.along && to.across == from.across) {
        return;
    }
    const double shrink = from.across > to.across ? to.across / from.across : 1;
    for (size_t axis = 0; axis < region->dim; axis++) {
        const double w = region->centre[axis];
        v[axis] = to.along * w + shrink * (v[axis] - from.along * w);
    }
}

double brdi_region_support(const brdi_region *region, const double *g)
{
    const planar p = to_plane(region, g);
    const planar rim = rim_of(region);
    const double length = length_of(p);
    if (region->radius >= 2 || p.along >= rim.along * length) {
        return length;
    }
    /* w + r g / |g| lies in the unit ball when g points far enough away from w. */
    if (region->shape == BRDI_BALL && p.along <= -region->radius / 2 * length) {
        return p.along + region->radius * length;
    }
    return rim.along * p.along + rim.across * p.across;
}
