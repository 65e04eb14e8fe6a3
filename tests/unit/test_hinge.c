/* The hinge solver against a cone solver's optima, and its region against arithmetic. */
#include "learn/hinge.h"
#include "learn/vector.h"
#include "support/check.h"
#include "support/rng.h"

#include <dlfcn.h>
#include <nlopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_DIM = 12, MOST_ROWS = 60 };

/* Stands before NLopt's own function, to act as a build that lacks some methods would. */
static enum { REFUSE_NONE, REFUSE_LBFGS, REFUSE_ALL } refusing;
static size_t refusals;

nlopt_result nlopt_optimize(nlopt_opt opt, double *x, double *opt_f)
{
    const bool is_lbfgs = nlopt_get_algorithm(opt) == nlopt_algorithm_from_string("LD_LBFGS");
    if (refusing == REFUSE_ALL || (refusing == REFUSE_LBFGS && is_lbfgs)) {
        refusals++;
        return NLOPT_INVALID_ARGS;
    }
    nlopt_result (*optimize)(nlopt_opt, double *, double *) = NULL;
    *(void **)&optimize = dlsym(RTLD_NEXT, "nlopt_optimize");
    return optimize(opt, x, opt_f);
}

/* NaN at the end of the file. */
static double next_number(FILE *file)
{
    char word[64];
    while (fscanf(file, "%63s", word) == 1) {
        if (word[0] != '#') {
            return strtod(word, NULL);
        }
        assert_int_equal(fscanf(file, "%*[^\n]"), 0);
    }
    return NAN;
}

static bool is_inside(const brdi_region *region, const double *v)
{
    const double along = brdi_dot(v, region->centre, region->dim);
    const double length2 = brdi_dot(v, v, region->dim);
    const double r2 = region->radius * region->radius;
    const double excess =
        region->shape == BRDI_BALL ? length2 - 2 * along + 1 - r2 : 1 - r2 / 2 - along;
    return length2 <= 1 + 1e-12 && excess <= 1e-12;
}

static double plain_loss(const brdi_hinge *problem, const double *v)
{
    const size_t dim = problem->region.dim;
    double sum = 0;
    for (size_t row = 0; row < problem->count; row++) {
        sum += fmax(0, 1 - brdi_dot(problem->rows + row * dim, v, dim) / problem->tau);
    }
    return sum / (double)problem->count;
}

static void assert_reaches(const brdi_hinge *problem, double optimum)
{
    double v[MOST_DIM];
    brdi_certificate certificate;
    assert_ok(brdi_hinge_solve(brdi_context_choose(NULL, NULL), problem, v, &certificate));
    assert_true(is_inside(&problem->region, v));
    assert_near(plain_loss(problem, v), optimum, 1e-6);
    assert_near(certificate.loss, plain_loss(problem, v), 1e-10);
    assert_near(certificate.gap, 0, 1e-6);
    assert_true(certificate.loss - certificate.gap <= optimum + 5e-8);
}

TEST(reaches_all_56_ball_and_cap_optima)
{
    FILE *file = fopen("tests/data/hinge.txt", "r");
    assert_non_null(file);
    size_t cases = 0;
    double first = next_number(file);
    while (!isnan(first)) {
        double w[MOST_DIM];
        double rows[MOST_ROWS * MOST_DIM];
        const size_t dim = (size_t)first;
        brdi_hinge problem = {.rows = rows, .region = {BRDI_BALL, dim, w, 0}, .tolerance = 1e-7};
        problem.count = (size_t)next_number(file);
        problem.region.radius = next_number(file);
        problem.tau = next_number(file);
        const double ball_optimum = next_number(file);
        const double cap_optimum = next_number(file);
        assert_true(dim <= MOST_DIM && problem.count <= MOST_ROWS);
        for (size_t axis = 0; axis < dim; axis++) {
            w[axis] = next_number(file);
        }
        for (size_t row = 0; row < problem.count; row++) {
            const double y = next_number(file);
            for (size_t axis = 0; axis < dim; axis++) {
                rows[row * dim + axis] = y * next_number(file);
            }
        }
        assert_reaches(&problem, ball_optimum);
        problem.region.shape = BRDI_CAP;
        assert_reaches(&problem, cap_optimum);
        cases++;
        first = next_number(file);
    }
    assert_int_equal(fclose(file), 0);
    assert_int_equal(cases, 56);
}

/* With rows e_i and tau 1, the optimum is v_i = 1 / sqrt(dim) by symmetry. */
TEST(solves_a_large_problem_with_and_without_rounding)
{
    enum { DIM = 400 };
    double *rows = must_calloc(DIM * (DIM + 1), sizeof *rows);
    double *v = rows + DIM * DIM;
    for (size_t i = 0; i < DIM; i++) {
        rows[i * DIM + i] = 1;
    }
    const double optima[2] = {0.95, 0.95 * 0.95 / 2};
    for (size_t rounding = 0; rounding < 2; rounding++) {
        const brdi_hinge problem = {rows, DIM, 1, (double)rounding, {BRDI_CAP, DIM, rows, 2}, 1e-7};
        brdi_certificate certificate;
        assert_ok(brdi_hinge_solve(brdi_context_choose(NULL, NULL), &problem, v, &certificate));
        assert_near(certificate.loss, optima[rounding], 1e-6);
        assert_near(v[DIM / 2], 0.05, 1e-3);
    }
    free(rows);
}

static bool count_pass(void *passes, const char *task, double fraction)
{
    (void)task;
    (void)fraction;
    ++*(size_t *)passes;
    return true;
}

/* Like many answers close to a boundary: the rows barely lean towards the first axis, and the other
 * axes span five decades, which keeps the gradient, and so the gap, from vanishing. */
TEST(a_rounded_problem_ends_when_its_passes_gain_nothing)
{
    enum { DIM = 128, ROWS = 512 };
    const double tau = 1e-4;
    double *rows = must_calloc(ROWS * DIM, sizeof *rows);
    rng random = {2};
    for (size_t i = 0; i < ROWS * DIM; i++) {
        const double decades = 5.0 * (double)(i % DIM) / DIM;
        rows[i] = i % DIM == 0 ? tau * (0.7 + rng_unit(&random))
                               : rng_normal(&random) * pow(10, -decades);
    }
    const double w[DIM] = {1};
    const brdi_hinge problem = {rows, ROWS, tau, 1.5, {BRDI_CAP, DIM, w, 2}, 1e-4};
    size_t passes = 0;
    brd_context *context = NULL;
    assert_ok(brd_context_create(&context));
    assert_ok(brd_context_set_progress(context, count_pass, &passes));
    double v[DIM];
    brdi_certificate certificate;
    assert_ok(brdi_hinge_solve(context, &problem, v, &certificate));
    assert_true(is_inside(&problem.region, v));
    assert_true(certificate.gap > problem.tolerance);
    assert_true(certificate.gap <= 0.01 * (1 + certificate.loss));
    assert_in_range(passes, 1, 20);
    brd_context_free(context);
    free(rows);
}

TEST(a_problem_that_cannot_be_certified_is_a_solver_error)
{
    const double w[2] = {1, 0};
    const double rows[2] = {NAN, 1};
    const brdi_hinge problem = {rows, 1, 1, 0, {BRDI_BALL, 2, w, 1}, 1e-7};
    double v[2];
    brdi_certificate certificate;
    assert_ok(brdi_hinge_solve(brdi_context_choose(NULL, NULL), &problem, v, &certificate));
    assert_fails(brdi_require_certified(&problem, certificate), BRD_ERR_SOLVER, "duality gap");
}

/* p is the projection of z exactly when it is inside and maximises (z - p) . v over the region. */
TEST(projection_and_support_agree_with_brute_force)
{
    rng random = {1};
    const double w[2] = {0.6, 0.8};
    for (size_t trial = 0; trial < 400; trial++) {
        const brdi_region region = {trial % 2 == 0 ? BRDI_BALL : BRDI_CAP, 2, w,
                                    0.3 + 2 * rng_unit(&random)};
        double g[2] = {rng_normal(&random), rng_normal(&random)};
        double p[2] = {g[0], g[1]};
        brdi_region_project(&region, p);
        assert_true(is_inside(&region, p));
        g[0] -= p[0];
        g[1] -= p[1];
        const double support = brdi_region_support(&region, g);
        assert_near(support, brdi_dot(g, p, 2), 1e-12);
        for (size_t probe = 0; probe < 500; probe++) {
            const double v[2] = {2 * rng_unit(&random) - 1, 2 * rng_unit(&random) - 1};
            assert_true(!is_inside(&region, v) || brdi_dot(g, v, 2) <= support + 1e-12);
        }
    }
}

/* The library remembers a refusal, so this comes last. */
TEST(without_lbfgs_another_method_serves_or_the_cause_is_named)
{
    refusing = REFUSE_LBFGS;
    reaches_all_56_ball_and_cap_optima(NULL);
    solves_a_large_problem_with_and_without_rounding(NULL);
    assert_in_range(refusals, 0, 1); /* 0 if the real NLopt refused it before */

    refusing = REFUSE_ALL;
    refusals = 0;
    const double w[2] = {1, 0};
    const double rows[2] = {0, 1};
    const brdi_hinge problem = {rows, 1, 1, 0, {BRDI_BALL, 2, w, 1}, 1e-7};
    double v[2];
    brdi_certificate certificate;
    assert_fails(brdi_hinge_solve(brdi_context_choose(NULL, NULL), &problem, v, &certificate),
                 BRD_ERR_SOLVER, "NLopt refuses both LD_LBFGS and LD_SLSQP");
    assert_int_equal(refusals, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reaches_all_56_ball_and_cap_optima),
        cmocka_unit_test(solves_a_large_problem_with_and_without_rounding),
        cmocka_unit_test(a_rounded_problem_ends_when_its_passes_gain_nothing),
        cmocka_unit_test(a_problem_that_cannot_be_certified_is_a_solver_error),
        cmocka_unit_test(projection_and_support_agree_with_brute_force),
        cmocka_unit_test(without_lbfgs_another_method_serves_or_the_cause_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
