/* The sensor counts of Theorem 2 and Lemma 1. */
#include "brdenoise/plan.h"

#include "base/numbers.h"
#include "base/status.h"
#include "cloud/check.h"

#include <inttypes.h>
#include <math.h>

/* The ball's diameter. Past it (radius / 2)^dim is no lower bound on a neighbourhood's mass. */
static const double widest_radius = 2;
/* Up to here a double holds every integer. */
static const double largest_count = 0x1p53;

static brd_status check_radius(double radius)
{
    if (!(radius > 0 && radius <= widest_radius)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the radius is %.10g, but must be above 0 and at most 2",
                         radius);
    }
    return BRD_OK;
}

static brd_status check_guarantee(size_t dim, double delta)
{
    if (!(delta > 0 && delta < 1)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "delta is %.10g, but must be above 0 and below 1",
                         delta);
    }
    return brdi_check_shape(0, dim);
}

static brd_status check_noise_rate(double noise_rate)
{
    if (!(noise_rate >= 0 && noise_rate < 0.5)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT,
                         "the noise rate is %.10g, but must be at least 0 and below 0.5",
                         noise_rate);
    }
    return BRD_OK;
}

static brd_status deliver_count(double needed, uint64_t *count)
{
    BRDI_REQUIRE(count);
    if (needed > largest_count) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "the bound asks for %.3g sensors, past the limit of 2^53",
                         needed);
    }
    *count = (uint64_t)needed;
    return BRD_OK;
}

/* Theorem 2. It falls as the radius grows, and is infinite where it overflows. */
static double denoising_count(size_t dim, double radius, double noise_rate, double delta)
{
    const double gamma = 0.5 - noise_rate;
    const double inverse = pow(2 / radius, (double)dim) / (gamma * gamma);
    return ceil(2 * inverse * (log(inverse) - log(delta))) + 1;
}

brd_status brd_plan_denoising_count(size_t dim, double radius, double noise_rate, double delta,
                                    uint64_t *count)
{
    BRDI_TRY(check_guarantee(dim, delta));
    BRDI_TRY(check_radius(radius));
    BRDI_TRY(check_noise_rate(noise_rate));
    return deliver_count(denoising_count(dim, radius, noise_rate, delta), count);
}

brd_status brd_plan_denoising_radius(size_t dim, uint64_t count, double noise_rate, double delta,
                                     double *radius)
{
    BRDI_TRY(check_guarantee(dim, delta));
    BRDI_TRY(check_noise_rate(noise_rate));
    BRDI_REQUIRE(radius);
    if (count > (uint64_t)largest_count) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "the count is %" PRIu64 ", past the limit of 2^53", count);
    }
    const double fewest = denoising_count(dim, widest_radius, noise_rate, delta);
    if ((double)count < fewest) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT,
                         "the count is %" PRIu64 ", but even a radius of 2 needs %.16g sensors",
                         count, fewest);
    }
    /* Bisects until the two are adjacent doubles. */
    double too_small = 0;
    double enough = widest_radius;
    double middle = enough / 2;
    while (too_small < middle && middle < enough) {
        if (denoising_count(dim, middle, noise_rate, delta) <= (double)count) {
            enough = middle;
        } else {
            too_small = middle;
        }
        middle = (too_small + enough) / 2;
    }
    *radius = enough;
    return BRD_OK;
}

brd_status brd_plan_equilibrium_count(size_t dim, double radius, double epsilon, double delta,
                                      uint64_t *count)
{
    BRDI_TRY(check_guarantee(dim, delta));
    BRDI_TRY(check_radius(radius));
    if (!(epsilon > 0 && epsilon <= 1)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "epsilon is %.10g, but must be above 0 and at most 1",
                         epsilon);
    }
    /* The count stands on both sides of Lemma 1. The right side rises with it, so iterating from
     * below climbs to the least solution. */
    const double factor = pow(2 / radius, (double)dim) * brdi_max(8, 4 / (epsilon * epsilon));
    double tried = 0;
    double needed = 1;
    while (needed > tried) {
        tried = needed;
        needed = ceil(factor * (log(2 * tried) - log(delta))) + 1;
    }
    return deliver_count(tried, count);
}
