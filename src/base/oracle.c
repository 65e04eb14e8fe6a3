#include "base/oracle.h"

#include "base/status.h"

brd_status brdi_call_oracle(brd_oracle oracle, void *user, size_t point, int32_t *label)
{
    const size_t errors = brdi_error_count();
    const brd_status status = oracle(user, point, label);
    if (status != BRD_OK) {
        const bool explained = brdi_error_count() != errors;
        return BRDI_FAIL(status, "the oracle returned %s for point %zu%s%s",
                         brd_status_name(status), point, explained ? ": " : "",
                         explained ? brd_last_error() : "");
    }
    return BRD_OK;
}
