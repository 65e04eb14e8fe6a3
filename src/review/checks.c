#include "review/checks.h"

#include "base/memory.h"
#include "base/status.h"

brd_status brdi_checks_reserve(const brd_context *context, brdi_checks *checks, size_t more)
{
    brd_status status = BRD_OK;
    checks->log = brdi_grow(context, checks->log, &checks->capacity, checks->count + more,
                            sizeof *checks->log, &status);
    return status;
}

static void uncount(brdi_checks *checks, const brdi_check *check)
{
    checks->answered[check->kind] -= check->label != BRD_UNLABELED;
    checks->pending[check->kind] -= check->pending;
}

void brdi_checks_put(brdi_checks *checks, brdi_check check)
{
    uint32_t *entry = &checks->entry_of[check.point];
    if (*entry == 0) {
        *entry = (uint32_t)++checks->count;
    } else {
        uncount(checks, &checks->log[*entry - 1]);
    }
    checks->log[*entry - 1] = check;
    checks->answered[check.kind] += check.label != BRD_UNLABELED;
    checks->pending[check.kind] += check.pending;
    while (checks->settled < checks->count && !checks->log[checks->settled].pending) {
        checks->settled++;
    }
}

void brdi_checks_truncate(brdi_checks *checks, size_t count)
{
    while (checks->count > count) {
        const brdi_check *check = &checks->log[--checks->count];
        uncount(checks, check);
        checks->entry_of[check->point] = 0;
    }
    checks->settled = checks->settled < count ? checks->settled : count;
}

brd_status brdi_admit_class(brdi_classes *classes, size_t point, int32_t label)
{
    if (classes->count == BRD_MAX_CLASSES && label != BRD_UNLABELED &&
        brdi_classes_code(classes, label) == BRDI_NO_CLASS) {
        return BRDI_FAIL(BRD_ERR_LIMIT,
                         "the answer for point %zu is %ld, one class more than the limit of %d",
                         point, (long)label, BRD_MAX_CLASSES);
    }
    return brdi_classes_add(classes, &label, 1);
}
