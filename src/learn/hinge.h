/* Minimises the mean hinge loss over a region, on NLopt, and proves how close it came. */
#ifndef BRDI_HINGE_H
#define BRDI_HINGE_H

#include "base/context.h"
#include "base/numbers.h"
#include "learn/region.h"

typedef struct brdi_hinge {
    const double *rows; /* y x for each answer: `count` by region.dim, both at least 1 */
    size_t count;
    double tau;      /* a row's slack is 1 - row . v / tau */
    double rounding; /* the loss is a parabola for slacks from 0 up to this; 0 is the plain hinge */
    brdi_region region;
    double tolerance; /* the duality gap to aim for */
} brdi_hinge;

/* The optimum lies between loss - gap and loss. */
typedef struct brdi_certificate {
    double loss;
    double gap;
} brdi_certificate;

/* The loss's derivative by the slack, which is also the row's dual variable. */
static inline double brdi_hinge_slope(double slack, double rounding)
{
    if (slack <= 0) {
        return 0;
    }
    return slack >= rounding ? 1 : slack / rounding;
}

static inline double brdi_hinge_loss(double slack, double rounding)
{
    const double slope = brdi_hinge_slope(slack, rounding);
    return slope * (slack - rounding * slope / 2);
}

/* Writes a point of the region to `v`: the centre itself if that is good enough. An ill-conditioned
 * problem may end short of the tolerance, so the caller judges the certificate. */
brd_status brdi_hinge_solve(const brd_context *context, const brdi_hinge *problem, double *v,
                            brdi_certificate *certificate);

/* Whether the gap is within a hundredth of the loss's scale, which is far below what one more label
 * would change. */
bool brdi_is_certified(brdi_certificate certificate);

/* BRD_ERR_SOLVER if it is not. */
brd_status brdi_require_certified(const brdi_hinge *problem, brdi_certificate certificate);

#endif
