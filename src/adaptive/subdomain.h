/* A denoiser's place among several that fit one model, and the sums that they take together.
 *
 * All of them must take the same sums in the same order. So whatever decides whether a sum is taken
 * has to come from earlier sums, or from the settings, and never from one subdomain's points. */
#ifndef BRDI_SUBDOMAIN_H
#define BRDI_SUBDOMAIN_H

#include "base/cpu.h"
#include "brdenoise/denoise.h"

/* Without `sum` the denoiser stands alone, and without `halo` all its points are its own. */
typedef struct brdi_subdomain {
    brd_sum_fn sum;
    void *user;
    bool *halo; /* [point] */
} brdi_subdomain;

BRDI_INLINE bool brdi_in_halo(const brdi_subdomain *subdomain, size_t point)
{
    return subdomain->halo != NULL && subdomain->halo[point];
}

/* Each replaces the values by their sums over the subdomains. Integers must stay below 2^53. */
brd_status brdi_sum_doubles(const brdi_subdomain *subdomain, double *values, size_t count);
brd_status brdi_sum_integers(const brdi_subdomain *subdomain, int64_t *values, size_t count);

#endif
