/* Fits a separator by localisation: a series of hinge fits, each narrower than the last.
 *
 * Level after level, tau and the radius halve, and the answers that the last separator does not
 * flatly contradict are fitted within that radius of it. Each level has a cost: its loss, plus a
 * price for being narrow that rises with every answer it has to treat as an outlier. The cheapest
 * level sets the band. Since the levels start afresh for every fit, the band and the ball widen
 * again as soon as new answers speak against them. */
#include "learn/localise.h"

#include "base/memory.h"
#include "base/status.h"
#include "learn/hinge.h"
#include "learn/vector.h"

#include <string.h>

/* After so many halvings, tau is near the rounding error of a margin. */
enum { MOST_LEVELS = 48 };

/* A radius of 2 or more allows the whole unit ball, so the first two levels are unconstrained. */
static const double FIRST_RADIUS = 6;
/* The hinge is a parabola for slacks up to this. So answers inside the band pull in proportion to
 * their slack, and the solver needs no smoothing of its own. */
static const double ROUNDING = 1.5;
/* In units of tau. An answer further on the wrong side is taken for a wrong one: it is left out of
 * the next fit, and its loss stops growing. */
static const double OUTLIER_MARGIN = -2;
/* A kernel's first tau, times the square root of the number of answers. Raising it only adds levels
 * at the wide end. */
static const double KERNEL_FIRST_TAU = 0.3;

/* The next five are in units of the summed loss. */
/* The price of each level. A higher one keeps the band wider, which suits noisier answers. */
static const double LEVEL_PRICE = 0.2;
/* The price of each outlier, for each level, so that a narrow fit cannot win by dropping answers.
 */
static const double OUTLIER_PRICE = 0.4;
/* A level that costs this much more than the best ends the search: its weight would be under 6%. */
static const double PATIENCE = 2;
/* Levels within about this of the best cost share in the average. Near 0, the best stands alone. */
static const double TEMPERATURE = 0.7;
/* The duality gap to aim for: a tenth of a level's price, too little to reorder the levels. */
static const double SUMMED_GAP = 0.02;

/* The gap in the mean loss is capped at about half of what brdi_is_certified() accepts, and has a
 * floor, so that many answers do not ask for more digits than the solver finds quickly. */
static const double LARGEST_GAP = 5e-3;
static const double GAP_FLOOR = 2e-4;
/* A solution this short has no direction but rounding noise, so the last separator stands. */
static const double SHORTEST_SOLUTION = 1e-9;

typedef struct levels {
    const brdi_feature_space *space;
    double *w;         /* the present level's separator */
    double *v;         /* the solver's answer */
    double *kept_rows; /* [count][dim] */
} levels;

static double margin_of(const levels *l, size_t answer, double tau)
{
    return brdi_dot(l->space->rows + answer * l->space->dim, l->w, l->space->dim) / tau;
}

/* The first level fits every answer, since a rare class may lie wholly on the wrong side of the
 * mean direction. A later one may be too narrow to certify, as when a wide kernel is bent round
 * wrong answers. That clears `certified` and is no failure, since the wider levels stand. */
static brd_status fit_level(const levels *l, size_t level, double tau, bool *certified)
{
    const brdi_feature_space *space = l->space;
    const size_t dim = space->dim;
    size_t count = 0;
    for (size_t i = 0; i < space->count; i++) {
        if (level == 0 || margin_of(l, i, tau) >= OUTLIER_MARGIN) {
            memcpy(l->kept_rows + count++ * dim, space->rows + i * dim, dim * sizeof(double));
        }
    }
    if (count == 0) {
        return BRD_OK;
    }
    const brdi_hinge problem = {.rows = l->kept_rows,
                                .count = count,
                                .tau = tau,
                                .rounding = ROUNDING,
                                .region = {space->bandwidth > 0 ? BRDI_CAP : BRDI_BALL, dim, l->w,
                                           ldexp(FIRST_RADIUS, -(int)level)},
                                .tolerance =
                                    brdi_min(SUMMED_GAP / (double)count, LARGEST_GAP) + GAP_FLOOR};
    brdi_certificate certificate;
    BRDI_TRY(brdi_hinge_solve(&space->learner->context, &problem, l->v, &certificate));
    (void)brdi_direction(l->v, dim, SHORTEST_SOLUTION, l->w);
    *certified = brdi_is_certified(certificate);
    return level == 0 ? brdi_require_certified(&problem, certificate) : BRD_OK;
}

static double cost_of(const levels *l, double tau, size_t level)
{
    double cost = LEVEL_PRICE * (double)level;
    for (size_t i = 0; i < l->space->count; i++) {
        const double margin = margin_of(l, i, tau);
        cost += brdi_hinge_loss(1 - brdi_max(margin, OUTLIER_MARGIN), ROUNDING);
        cost += margin < OUTLIER_MARGIN ? OUTLIER_PRICE * (double)level : 0;
    }
    return cost;
}

/* A typical margin of a unit separator: a kernel's spreads its length over all the answers. */
static double first_tau(const brdi_feature_space *space)
{
    return space->bandwidth > 0 ? KERNEL_FIRST_TAU / sqrt((double)space->count)
                                : 1 / sqrt((double)space->dim + 1);
}

/* The direction is the mean of the levels' separators, weighted by exp(-cost / TEMPERATURE), which
 * is steadier than the cheapest alone. */
static brd_status fit_levels(const levels *l, double *u)
{
    const size_t dim = l->space->dim;
    double best = INFINITY;
    double best_tau = 1;
    memset(u, 0, dim * sizeof *u);
    brdi_feature_space_mean_direction(l->space, l->space->count, l->w);
    for (size_t level = 0; level < MOST_LEVELS && LEVEL_PRICE * (double)level < best; level++) {
        const double tau = ldexp(first_tau(l->space), -(int)level);
        bool certified = true;
        BRDI_TRY(fit_level(l, level, tau, &certified));
        const double cost = cost_of(l, tau, level);
        if (!certified || cost > best + PATIENCE) {
            break;
        }
        if (cost < best) {
            brdi_multiply(u, dim, exp((cost - best) / TEMPERATURE));
            best = cost;
            best_tau = tau;
        }
        const double weight = exp((best - cost) / TEMPERATURE);
        for (size_t axis = 0; axis < dim; axis++) {
            u[axis] += weight * l->w[axis];
        }
    }
    (void)brdi_direction(u, dim, 0, u);
    brdi_multiply(u, dim, 1 / best_tau);
    return BRD_OK;
}

brd_status brdi_localise(const brdi_feature_space *space, double *u)
{
    brd_status status = BRD_OK;
    double *memory = brdi_alloc(&space->learner->context, space->count + 2,
                                space->dim * sizeof *memory, &status);
    BRDI_TRY(status);
    const levels l = {space, memory, memory + space->dim, memory + 2 * space->dim};
    status = fit_levels(&l, u);
    brdi_free(memory);
    return status;
}
