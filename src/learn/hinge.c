/* The method of multipliers around NLopt's L-BFGS, or another of its methods if that is missing.
 *
 * NLopt needs a smooth function, so each pass rounds the hinge's corner and turns the region into a
 * penalty on the distance from it. Both are shifted by the last pass's multipliers, which makes the
 * passes converge to the exact optimum while the function stays well conditioned. NLopt's return
 * codes prove nothing: a pass's point is projected onto the region for an upper bound, and its
 * multipliers give a lower bound by weak duality. */
#include "learn/hinge.h"

#include "base/memory.h"
#include "base/status.h"
#include "learn/vector.h"

#include <cblas.h>
#include <nlopt.h>
#include <stdatomic.h>
#include <string.h>

enum {
    MOST_PASSES = 60,
    MOST_EVALUATIONS = 400, /* in one pass */
    LBFGS_MEMORY = 20,
    /* Without L-BFGS, SLSQP is as exact, but cubic in the variables. MMA is linear and less exact.
     */
    MOST_SLSQP_VARIABLES = 32,
    REPORTED_SIZE = 1 << 16 /* smaller problems are over too soon to report progress */
};

/* Relative to 1 + loss; see brdi_is_certified(). */
static const double ACCEPTED_GAP = 1e-2;
/* The share of the gap that a pass's own inexactness may leave. */
static const double PASS_GOAL = 0.03;
/* A pass that narrows the gap by less than this share of the tolerance has gained nothing. */
static const double LEAST_PROGRESS = 0.01;
/* NLopt's L-BFGS stops at a fixed gradient of 1e-8, so it is given a magnified objective. */
static const double OBJECTIVE_SCALE = 1e4;

/* The first penalty has this many times the curvature that would stop the first descent within the
 * region's reach. The floor keeps it above 0 where the loss is flat. */
static const double FIRST_PENALTY = 10;
static const double LEAST_DESCENT = 1e-3;
/* NLopt's unit step is this small a part of the reach, so that its first step stays in the region.
 */
static const double STEPS_PER_REACH = 10;
/* A pass is unfinished if its gradient is this many times its goal. The next function is then
 * gentler by SOFTENING. */
static const double UNFINISHED = 4;
static const double SOFTENING = 2;
/* A finished pass is slow unless it divides the gap by this. The next function is then sharper by
 * SHARPENING, which outweighs one softening. */
static const double FAST_GAIN = 5;
static const double SHARPENING = 4;

typedef struct solver {
    const brdi_hinge *problem;
    size_t dim;
    nlopt_opt optimizer;
    const char *method;
    bool uses_lbfgs;
    double smoothing;        /* the rounding that this pass adds to the problem's own */
    double penalty_weight;   /* the weight of the squared distance from the region */
    double step;             /* NLopt's variable is u, with v = start + step u */
    double enough;           /* a pass ends at a gradient this short */
    double residual;         /* the shortest gradient of this pass, found at `reached` */
    double *alpha;           /* [row] the multipliers of the hinges */
    double *slopes;          /* [row] what they would become at the point last evaluated */
    double *multiplier;      /* the multiplier of the region */
    double *next_multiplier; /* what it would become */
    double *descent;         /* the mean of slope * row / tau: the loss's gradient, negated */
    double *start;
    double *reached;
    double *point;
    double *u;
} solver;

/* Leaves each row's slack at `v` in `slopes`. */
static void find_slacks(solver *s, const double *v)
{
    const brdi_hinge *problem = s->problem;
    for (size_t row = 0; row < problem->count; row++) {
        s->slopes[row] = 1;
    }
    cblas_dgemv(CblasRowMajor, CblasNoTrans, (int)problem->count, (int)s->dim, -1 / problem->tau,
                problem->rows, (int)s->dim, v, 1, 1, s->slopes, 1);
}

static double true_loss(solver *s, const double *v)
{
    find_slacks(s, v);
    double sum = 0;
    for (size_t row = 0; row < s->problem->count; row++) {
        sum += brdi_hinge_loss(s->slopes[row], s->problem->rounding);
    }
    return sum / (double)s->problem->count;
}

/* The smoothed loss at `v`, up to a constant. It sets `slopes` and `descent`. */
static double smooth_loss(solver *s, const double *v)
{
    const brdi_hinge *problem = s->problem;
    const double rounding = problem->rounding + s->smoothing;
    const double count = (double)problem->count;
    find_slacks(s, v);
    double sum = 0;
    for (size_t row = 0; row < problem->count; row++) {
        const double slack = s->slopes[row] + s->smoothing * s->alpha[row];
        sum += brdi_hinge_loss(slack, rounding);
        s->slopes[row] = brdi_hinge_slope(slack, rounding);
    }
    cblas_dgemv(CblasRowMajor, CblasTrans, (int)problem->count, (int)s->dim,
                1 / (problem->tau * count), problem->rows, (int)s->dim, s->slopes, 1, 0, s->descent,
                1);
    return sum / count;
}

/* The region's penalty at `v`. It sets `next_multiplier`, its gradient. */
static double penalty(solver *s, const double *v)
{
    for (size_t axis = 0; axis < s->dim; axis++) {
        s->next_multiplier[axis] = v[axis] + s->multiplier[axis] / s->penalty_weight;
    }
    brdi_region_project(&s->problem->region, s->next_multiplier);
    for (size_t axis = 0; axis < s->dim; axis++) {
        s->next_multiplier[axis] =
            s->penalty_weight *
            (v[axis] + s->multiplier[axis] / s->penalty_weight - s->next_multiplier[axis]);
    }
    return brdi_dot(s->next_multiplier, s->next_multiplier, s->dim) / (2 * s->penalty_weight);
}

/* NLopt's callback. The gap grows with the gradient and not with the value, so it keeps the point
 * with the shortest gradient itself, and ends the pass when that is short enough. */
static double objective(unsigned dim, const double *u, double *gradient, void *user)
{
    solver *s = user;
    for (size_t axis = 0; axis < dim; axis++) {
        s->point[axis] = s->start[axis] + s->step * u[axis];
    }
    const double value = smooth_loss(s, s->point) + penalty(s, s->point);
    double length2 = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        const double slope = s->next_multiplier[axis] - s->descent[axis];
        length2 += slope * slope;
        if (gradient != NULL) {
            gradient[axis] = OBJECTIVE_SCALE * s->step * slope;
        }
    }
    if (sqrt(length2) < s->residual) {
        s->residual = sqrt(length2);
        memcpy(s->reached, s->point, dim * sizeof *s->point);
    }
    if (s->residual <= s->enough) {
        (void)nlopt_force_stop(s->optimizer);
    }
    return OBJECTIVE_SCALE * value;
}

/* The dual's value at `slopes`, whose `descent` is known. */
static double lower_bound(const solver *s)
{
    const brdi_hinge *problem = s->problem;
    double sum = 0;
    for (size_t row = 0; row < problem->count; row++) {
        sum += s->slopes[row] * (1 - problem->rounding * s->slopes[row] / 2);
    }
    return sum / (double)problem->count - brdi_region_support(&problem->region, s->descent);
}

static double reach_of(const brdi_hinge *problem)
{
    return brdi_min(problem->region.radius, 1);
}

/* NLopt can be built without L-BFGS, and then prints a line each time that it is tried. So the
 * whole process remembers the first refusal. */
static atomic_bool lacks_lbfgs;

/* Methods are looked up by name, because NLopt 2.9 renumbered them. */
static brd_status create_optimizer(solver *s)
{
    s->uses_lbfgs = !atomic_load(&lacks_lbfgs);
    const char *fallback = s->dim <= MOST_SLSQP_VARIABLES ? "LD_SLSQP" : "LD_MMA";
    s->method = s->uses_lbfgs ? "LD_LBFGS" : fallback;
    nlopt_destroy(s->optimizer);
    s->optimizer = nlopt_create(nlopt_algorithm_from_string(s->method), (unsigned)s->dim);
    if (s->optimizer == NULL) {
        return BRDI_FAIL(BRD_ERR_MEMORY, "NLopt could not set up %s for %zu variables", s->method,
                         s->dim);
    }
    (void)nlopt_set_min_objective(s->optimizer, objective, s);
    (void)nlopt_set_maxeval(s->optimizer, MOST_EVALUATIONS);
    (void)nlopt_set_vector_storage(s->optimizer, LBFGS_MEMORY);
    return BRD_OK;
}

static brd_status minimise(solver *s)
{
    double value = 0;
    nlopt_result result = nlopt_optimize(s->optimizer, s->u, &value);
    if (result == NLOPT_INVALID_ARGS && s->uses_lbfgs) {
        atomic_store(&lacks_lbfgs, true);
        BRDI_TRY(create_optimizer(s));
        result = nlopt_optimize(s->optimizer, s->u, &value);
    }
    if (result == NLOPT_INVALID_ARGS) {
        return BRDI_FAIL(
            BRD_ERR_SOLVER,
            "NLopt refuses both LD_LBFGS and %s; install one built with NLOPT_LUKSAN=ON",
            s->method);
    }
    if (result == NLOPT_OUT_OF_MEMORY) {
        return BRDI_FAIL(BRD_ERR_MEMORY, "NLopt has no memory for %zu variables", s->dim);
    }
    return BRD_OK;
}

/* Minimises from `start`, then moves `start` and the multipliers to where it ended. */
static brd_status run_pass(solver *s, double gap)
{
    const double reach = reach_of(s->problem);
    s->enough = brdi_max(gap * PASS_GOAL, s->problem->tolerance / 4) / reach;
    s->step = reach / STEPS_PER_REACH;
    s->residual = INFINITY;
    memset(s->u, 0, s->dim * sizeof *s->u);
    BRDI_TRY(minimise(s));
    memcpy(s->start, s->reached, s->dim * sizeof *s->start);
    (void)smooth_loss(s, s->start);
    (void)penalty(s, s->start);
    memcpy(s->alpha, s->slopes, s->problem->count * sizeof *s->alpha);
    memcpy(s->multiplier, s->next_multiplier, s->dim * sizeof *s->multiplier);
    return BRD_OK;
}

static brd_status close_gap(const brd_context *context, solver *s, double *v,
                            brdi_certificate *certificate)
{
    const brdi_hinge *problem = s->problem;
    const size_t bytes = s->dim * sizeof *v;
    const double reach = reach_of(problem);
    memcpy(v, problem->region.centre, bytes);
    memcpy(s->start, v, bytes);
    memcpy(s->reached, v, bytes);
    double upper = true_loss(s, v);
    s->smoothing = problem->rounding > 0 ? 0 : 1;
    (void)smooth_loss(s, v);
    double lower = brdi_max(lower_bound(s), 0);
    s->penalty_weight = FIRST_PENALTY *
                        brdi_max(brdi_norm(s->descent, s->dim) * reach, LEAST_DESCENT) /
                        (reach * reach);
    for (size_t pass = 0; pass < MOST_PASSES && upper - lower > problem->tolerance; pass++) {
        if (problem->count * s->dim >= REPORTED_SIZE) {
            BRDI_TRY(brd_context_report(context, "fitting", (double)pass / MOST_PASSES));
        }
        const double gap = upper - lower;
        BRDI_TRY(run_pass(s, gap));
        lower = brdi_max(lower_bound(s), lower);
        memcpy(s->point, s->start, bytes);
        brdi_region_project(&problem->region, s->point);
        const double loss = true_loss(s, s->point);
        if (loss < upper) {
            upper = loss;
            memcpy(v, s->point, bytes);
        }
        /* Slow passes call for a sharper function, and unfinished ones for a gentler. Without
         * smoothing the loss cannot be made gentler, so a futile pass would only be repeated. */
        if (s->residual > s->enough * UNFINISHED) {
            const bool futile = gap - (upper - lower) < LEAST_PROGRESS * problem->tolerance;
            if (futile && s->smoothing == 0) {
                break;
            }
            s->smoothing *= SOFTENING;
            s->penalty_weight /= SOFTENING;
        } else if (upper - lower > gap / FAST_GAIN) {
            s->smoothing /= SHARPENING;
            s->penalty_weight *= SHARPENING;
        }
    }
    *certificate = (brdi_certificate){upper, brdi_max(upper - lower, 0)};
    return BRD_OK;
}

brd_status brdi_hinge_solve(const brd_context *context, const brdi_hinge *problem, double *v,
                            brdi_certificate *certificate)
{
    solver s = {.problem = problem, .dim = problem->region.dim};
    double **const vectors[] = {&s.multiplier, &s.next_multiplier, &s.descent, &s.start,
                                &s.reached,    &s.point,           &s.u};
    const size_t vector_count = sizeof vectors / sizeof *vectors;
    brd_status status = BRD_OK;
    s.alpha = brdi_alloc_zeroed(context, 2 * problem->count + vector_count * s.dim, sizeof(double),
                                &status);
    BRDI_TRY(status);
    s.slopes = s.alpha + problem->count;
    for (size_t i = 0; i < vector_count; i++) {
        *vectors[i] = s.slopes + problem->count + i * s.dim;
    }
    status = create_optimizer(&s);
    if (status == BRD_OK) {
        status = close_gap(context, &s, v, certificate);
    }
    nlopt_destroy(s.optimizer);
    brdi_free(s.alpha);
    return status;
}

bool brdi_is_certified(brdi_certificate certificate)
{
    return certificate.gap <= ACCEPTED_GAP * (1 + certificate.loss);
}

brd_status brdi_require_certified(const brdi_hinge *problem, brdi_certificate certificate)
{
    if (!brdi_is_certified(certificate)) {
        return BRDI_FAIL(BRD_ERR_SOLVER, "the fit to %zu answers ended with a duality gap of %g",
                         problem->count, certificate.gap);
    }
    return BRD_OK;
}
