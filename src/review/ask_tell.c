/* Questions and answers. All the work is done on asking, so that telling cannot fail. */
#include "base/memory.h"
#include "base/oracle.h"
#include "base/status.h"
#include "review/audit.h"
#include "review/questions.h"

/* A run asks for one point at a time until it has twice this many answers, and then for one more
 * for each this many. By then one answer changes little, and a fit is costly. */
enum { ANSWERS_PER_POINT_ASKED = 160, LARGEST_RUN_BATCH = 64 };

/* How many more checks of that kind may be asked for. */
static size_t room_for(const brd_reviewer *reviewer, brd_check_kind kind)
{
    return (kind == BRD_CHECK_CHOSEN ? reviewer->budget : reviewer->audit_size) -
           brdi_checks_promised(&reviewer->checks, kind);
}

static brd_status add_questions(brd_reviewer *reviewer, size_t most)
{
    const brd_check_kind kind =
        brd_reviewer_answer_count(reviewer) < reviewer->budget ? BRD_CHECK_CHOSEN : BRD_CHECK_AUDIT;
    const size_t count =
        brdi_min_size(brdi_min_size(most, room_for(reviewer, kind)), reviewer->free_count);
    if (count == 0) {
        return BRD_OK;
    }
    BRDI_TRY(brdi_checks_reserve(&reviewer->context, &reviewer->checks, count));
    if (kind == BRD_CHECK_AUDIT) {
        brdi_add_audit_questions(reviewer, count);
        return BRD_OK;
    }
    const size_t before = reviewer->checks.count;
    const brd_status status = brdi_add_chosen_questions(reviewer, count);
    if (status != BRD_OK) {
        brdi_reviewer_forget(reviewer, before);
    }
    return status;
}

brd_status brd_reviewer_ask(brd_reviewer *reviewer, size_t *points, size_t capacity, size_t *count)
{
    BRDI_REQUIRE(reviewer);
    BRDI_REQUIRE(points);
    BRDI_REQUIRE(count);
    if (capacity == 0) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "capacity is 0; there must be room for a point");
    }
    const size_t pending = brd_reviewer_pending_count(reviewer);
    if (pending < capacity) {
        BRDI_TRY(add_questions(reviewer, capacity - pending));
    }
    const brdi_checks *checks = &reviewer->checks;
    size_t found = 0;
    for (size_t entry = checks->settled; entry < checks->count && found < capacity; entry++) {
        if (checks->log[entry].pending) {
            points[found++] = checks->log[entry].point;
        }
    }
    *count = found;
    return BRD_OK;
}

brd_status brd_reviewer_tell(brd_reviewer *reviewer, size_t point, int32_t label)
{
    BRDI_REQUIRE(reviewer);
    const brdi_check *check =
        point < reviewer->cloud->n ? brdi_checks_find(&reviewer->checks, point) : NULL;
    if (check == NULL || !check->pending) {
        return BRDI_FAIL(BRD_ERR_STATE, "point %zu is not waiting for an answer", point);
    }
    BRDI_TRY(brdi_admit_class(&reviewer->checks.classes, point, label));
    brdi_reviewer_record(reviewer, (brdi_check){check->point, label, check->kind, false});
    return BRD_OK;
}

brd_status brd_reviewer_run(brd_reviewer *reviewer, brd_oracle oracle, void *user)
{
    BRDI_REQUIRE(reviewer);
    BRDI_REQUIRE(oracle);
    while (brd_reviewer_stop_reason(reviewer) == BRD_REVIEWER_UNFINISHED) {
        const size_t answers =
            brd_reviewer_answer_count(reviewer) + brd_reviewer_audit_answer_count(reviewer);
        const size_t pending = brd_reviewer_pending_count(reviewer);
        const double most = brdi_min((double)reviewer->budget + (double)reviewer->audit_size,
                                     (double)(answers + pending + reviewer->free_count));
        BRDI_TRY(brd_context_report(&reviewer->context, "reviewing", (double)answers / most));
        const size_t batch =
            pending > 0 ? 1
                        : (answers + brd_reviewer_known_count(reviewer)) / ANSWERS_PER_POINT_ASKED;
        size_t points[LARGEST_RUN_BATCH] = {0};
        size_t count = 0;
        BRDI_TRY(brd_reviewer_ask(
            reviewer, points, brdi_min_size(brdi_max_size(batch, 1), LARGEST_RUN_BATCH), &count));
        int32_t label = BRD_UNLABELED;
        BRDI_TRY(brdi_call_oracle(oracle, user, points[0], &label));
        BRDI_TRY(brd_reviewer_tell(reviewer, points[0], label));
    }
    return BRD_OK;
}

/* Fills in each point's new label, and finds the classes that there would be with them. */
static brd_status vet_checks(const brd_reviewer *reviewer, const size_t *points,
                             const int32_t *labels, size_t count, int32_t *given,
                             brdi_classes *classes)
{
    const brdi_checks *checks = &reviewer->checks;
    for (size_t entry = 0; entry < checks->count; entry++) {
        given[checks->log[entry].point] = BRD_UNLABELED;
    }
    for (size_t i = 0; i < count; i++) {
        given[points[i]] = BRD_UNLABELED;
    }
    *classes = reviewer->features.classes;
    for (size_t i = 0; i < count; i++) {
        int32_t *label = &given[points[i]];
        if (labels[i] != BRD_UNLABELED && *label != BRD_UNLABELED && *label != labels[i]) {
            return BRDI_FAIL(BRD_ERR_ARGUMENT, "point %zu is given two classes, %ld and %ld",
                             points[i], (long)*label, (long)labels[i]);
        }
        *label = labels[i] != BRD_UNLABELED ? labels[i] : *label;
        BRDI_TRY(brdi_admit_class(classes, points[i], labels[i]));
    }
    for (size_t entry = 0; entry < checks->count; entry++) {
        const brdi_check *check = &checks->log[entry];
        if (given[check->point] == BRD_UNLABELED) {
            BRDI_TRY(brdi_admit_class(classes, check->point, check->label));
        }
    }
    return BRD_OK;
}

brd_status brd_reviewer_add_checks(brd_reviewer *reviewer, const size_t *points,
                                   const int32_t *labels, size_t count)
{
    BRDI_REQUIRE(reviewer);
    BRDI_TRY(brdi_check_points("points", points, count, reviewer->cloud->n));
    BRDI_REQUIRE_ARRAY(labels, count);
    brd_status status = BRD_OK;
    int32_t *given = brdi_alloc(&reviewer->context, reviewer->cloud->n, sizeof *given, &status);
    BRDI_TRY(status);
    brdi_classes classes;
    status = vet_checks(reviewer, points, labels, count, given, &classes);
    brdi_free(given);
    BRDI_TRY(status);
    BRDI_TRY(brdi_checks_reserve(&reviewer->context, &reviewer->checks, count));
    reviewer->checks.classes = classes;
    for (size_t i = 0; i < count; i++) {
        if (labels[i] != BRD_UNLABELED) {
            const brdi_check *old = brdi_checks_find(&reviewer->checks, points[i]);
            const bool corrects = old != NULL && old->label != BRD_UNLABELED;
            brdi_reviewer_record(reviewer,
                                 (brdi_check){(uint32_t)points[i], labels[i],
                                              corrects ? old->kind : BRD_CHECK_KNOWN, false});
        }
    }
    return BRD_OK;
}

brd_status brd_reviewer_add_pending(brd_reviewer *reviewer, const size_t *points, size_t count,
                                    brd_check_kind kind)
{
    BRDI_REQUIRE(reviewer);
    BRDI_TRY(brdi_check_points("points", points, count, reviewer->cloud->n));
    if (kind != BRD_CHECK_CHOSEN && kind != BRD_CHECK_AUDIT) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "kind is %d, but only a chosen or audit check can wait",
                         (int)kind);
    }
    if (count > room_for(reviewer, kind)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "count is %zu, but the %s has room for %zu more", count,
                         kind == BRD_CHECK_CHOSEN ? "budget" : "audit", room_for(reviewer, kind));
    }
    BRDI_TRY(brdi_checks_reserve(&reviewer->context, &reviewer->checks, count));
    const size_t before = reviewer->checks.count;
    for (size_t i = 0; i < count; i++) {
        if (brdi_checks_find(&reviewer->checks, points[i]) != NULL) {
            brdi_reviewer_forget(reviewer, before);
            return BRDI_FAIL(BRD_ERR_ARGUMENT, "point %zu was asked or checked before", points[i]);
        }
        brdi_reviewer_add_question(reviewer, points[i], kind);
    }
    return BRD_OK;
}
