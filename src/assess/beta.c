#include "assess/beta.h"

#include <math.h>

enum {
    MOST_TERMS = 100000, /* the fraction needs about the root of the larger parameter */
    HALVINGS = 52
};

static double log_gamma(double x)
{
    int sign = 0;
    return lgamma_r(x, &sign); /* lgamma() writes to a global */
}

static double away_from_zero(double x)
{
    return fabs(x) < 1e-300 ? 1e-300 : x;
}

/* The distribution function as a continued fraction (DLMF 8.17.22), by Lentz's method. It converges
 * quickly for x below (a + 1) / (a + b + 2). */
static double lower_tail(double a, double b, double log_beta, double x)
{
    double fraction = 1;
    double numerators = 1;
    double denominators = 0;
    for (int term = 1; term < MOST_TERMS; term++) {
        const double m = floor(term / 2.0);
        const double factor = term % 2 == 0 ? m * (b - m) : -(a + m) * (a + b + m);
        const double coefficient = factor * x / ((a + term - 1) * (a + term));
        denominators = 1 / away_from_zero(1 + coefficient * denominators);
        numerators = away_from_zero(1 + coefficient / numerators);
        fraction *= numerators * denominators;
        if (term % 2 == 1 && fabs(numerators * denominators - 1) < 1e-13) {
            break;
        }
    }
    return exp(a * log(x) + b * log1p(-x) - log_beta) / (a * fraction);
}

double brdi_beta_quantile(double a, double b, double probability)
{
    const double log_beta = log_gamma(a) + log_gamma(b) - log_gamma(a + b);
    double low = 0;
    double high = 1;
    for (int halving = 0; halving < HALVINGS; halving++) {
        const double x = (low + high) / 2;
        const double below = x < (a + 1) / (a + b + 2) ? lower_tail(a, b, log_beta, x)
                                                       : 1 - lower_tail(b, a, log_beta, 1 - x);
        if (below < probability) {
            low = x;
        } else {
            high = x;
        }
    }
    return (low + high) / 2;
}
