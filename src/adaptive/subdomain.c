#include "adaptive/subdomain.h"

#include "base/numbers.h"
#include "base/status.h"

enum { INTEGERS_AT_ONCE = 1024 };

brd_status brdi_sum_doubles(const brdi_subdomain *subdomain, double *values, size_t count)
{
    if (subdomain->sum == NULL) {
        return BRD_OK;
    }
    const size_t errors = brdi_error_count();
    const brd_status status = subdomain->sum(subdomain->user, values, count);
    if (status != BRD_OK && brdi_error_count() == errors) {
        return BRDI_FAIL(status, "the sum over the subdomains returned %s",
                         brd_status_name(status));
    }
    return status;
}

brd_status brdi_sum_integers(const brdi_subdomain *subdomain, int64_t *values, size_t count)
{
    for (size_t first = 0; subdomain->sum != NULL && first < count; first += INTEGERS_AT_ONCE) {
        const size_t length = brdi_min_size(count - first, INTEGERS_AT_ONCE);
        double sums[INTEGERS_AT_ONCE];
        for (size_t i = 0; i < length; i++) {
            sums[i] = (double)values[first + i];
        }
        BRDI_TRY(brdi_sum_doubles(subdomain, sums, length));
        for (size_t i = 0; i < length; i++) {
            values[first + i] = (int64_t)sums[i];
        }
    }
    return BRD_OK;
}
