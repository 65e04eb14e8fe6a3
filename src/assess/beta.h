/* Quantiles of the beta distribution, from which the intervals come. */
#ifndef BRDI_BETA_H
#define BRDI_BETA_H

/* The value below which Beta(a, b) lies with that probability. `a` and `b` are positive, and at
 * most about 1e9. */
double brdi_beta_quantile(double a, double b, double probability);

#endif
