/* Questions and answers. All the work is done on asking, so that telling cannot fail. */
#include "base/memory.h"
#include "base/oracle.h"
#include "base/status.h"
#include "review/reviewer.h"

/* A run asks for one point at a time until it has twice this many answers, and then for one more
 * for each this many. By then one answer changes little, and a fit is costly. */
enum { ANSWERS_PER_POINT_ASKED = 160, LARGEST_RUN_BATCH = 64 };

/* How many more checks of that kind may be asked for. */
static size_t room_for(const brd_reviewer *reviewer, brd_check_kind kind)
{
    return (kind == BRD_CHECK_CHOSEN ? reviewer->budget : reviewer->audit_size) -
           brdi_query_log_promised(&reviewer->log, kind);
}

static brd_status add_questions(brd_reviewer *reviewer, size_t most)
{
    const brd_check_kind kind =
        brd_reviewer_answer_count(reviewer) < reviewer->budget ? BRD_CHECK_CHOSEN : BRD_CHECK_AUDIT;
    const size_t count = brdi_map_free_count(&reviewer->map, &reviewer->log,
                                             brdi_min_size(most, room_for(reviewer, kind)));
    if (count == 0) {
        return BRD_OK;
    }
    BRDI_TRY(brdi_query_log_reserve(&reviewer->context, &reviewer->log, count));
    if (kind == BRD_CHECK_AUDIT) {
        brdi_add_audit_questions(reviewer, count);
        return BRD_OK;
    }
    const size_t before = reviewer->log.count;
    const brd_status status = brdi_add_chosen_questions(reviewer, count);
    if (status != BRD_OK) {
        brdi_query_log_truncate(&reviewer->log, before);
    }
    return status;
}

brd_status brd_reviewer_ask(brd_reviewer *reviewer, size_t *points, size_t capacity, size_t *count)
{
    BRDI_REQUIRE(reviewer);
    BRDI_TRY(brdi_check_ask(points, capacity, count));
    const size_t pending = brd_reviewer_pending_count(reviewer);
    if (pending < capacity) {
        BRDI_TRY(add_questions(reviewer, capacity - pending));
    }
    *count = brdi_query_log_list_pending(&reviewer->log, reviewer->log.count, points, capacity);
    return BRD_OK;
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

brd_status brd_reviewer_tell(brd_reviewer *reviewer, size_t point, int32_t label)
{
    BRDI_REQUIRE(reviewer);
    brdi_query_log *log = &reviewer->log;
    BRDI_TRY(brdi_query_log_expect_pending(log, log->count, point));
    BRDI_TRY(brdi_admit_class(&reviewer->classes, point, label));
    brdi_reviewer_drop_fit(reviewer);
    brdi_query_log_put(log,
                       (brdi_query){point, label, brdi_query_log_find(log, point)->kind, false});
    return BRD_OK;
}

brd_status brd_reviewer_withdraw(brd_reviewer *reviewer, size_t point)
{
    brd_check_kind kind = BRD_CHECK_KNOWN;
    BRDI_TRY(brd_reviewer_check_kind(reviewer, point, &kind));
    brdi_query_log *log = &reviewer->log;
    size_t entry = (size_t)(brdi_query_log_find(log, point) - log->entries);
    brdi_query_log_remove(log, entry);
    brdi_map_drop_check(&reviewer->map, entry);
    brdi_reviewer_drop_fit(reviewer);
    reviewer->audit_draws = 0;
    reviewer->classes = reviewer->map.classes;
    for (entry = 0; entry < log->count; entry++) {
        (void)brdi_classes_add(&reviewer->classes, &log->entries[entry].label, 1);
    }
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
                                     (double)(answers + pending + reviewer->map.pool_count));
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

/* Lists each point's new label once, and finds the classes that there would be with them. */
static brd_status vet_checks(const brd_reviewer *reviewer, const size_t *points,
                             const int32_t *labels, size_t count, brdi_query_log *given,
                             brdi_classes *classes)
{
    BRDI_TRY(brdi_query_log_reserve(&reviewer->context, given, count));
    *classes = reviewer->map.classes;
    for (size_t i = 0; i < count; i++) {
        if (labels[i] == BRD_UNLABELED) {
            continue;
        }
        const brdi_query *twin = brdi_query_log_find(given, points[i]);
        if (twin != NULL && twin->label != labels[i]) {
            return BRDI_FAIL(BRD_ERR_ARGUMENT, "point %zu is given two classes, %ld and %ld",
                             points[i], (long)twin->label, (long)labels[i]);
        }
        brdi_query_log_put(given, (brdi_query){points[i], labels[i], BRD_CHECK_KNOWN, false});
        BRDI_TRY(brdi_admit_class(classes, points[i], labels[i]));
    }
    for (size_t entry = 0; entry < reviewer->log.count; entry++) {
        const brdi_query *old = &reviewer->log.entries[entry];
        const brdi_query *update = brdi_query_log_find(given, old->point);
        if (update == NULL) {
            BRDI_TRY(brdi_admit_class(classes, old->point, old->label));
        } else if (old->label != BRD_UNLABELED) { /* a correction keeps its kind */
            brdi_query_log_put(given, (brdi_query){old->point, update->label, old->kind, false});
        }
    }
    return BRD_OK;
}

brd_status brd_reviewer_add_checks(brd_reviewer *reviewer, const size_t *points,
                                   const int32_t *labels, size_t count)
{
    BRDI_REQUIRE(reviewer);
    BRDI_TRY(brdi_check_points("points", points, count, reviewer->map.point_count));
    BRDI_REQUIRE_ARRAY(labels, count);
    brdi_query_log given = {0};
    brdi_classes classes;
    brd_status status = vet_checks(reviewer, points, labels, count, &given, &classes);
    if (status == BRD_OK) {
        status = brdi_query_log_reserve(&reviewer->context, &reviewer->log, given.count);
    }
    if (status == BRD_OK) {
        reviewer->classes = classes;
        brdi_reviewer_drop_fit(reviewer);
        for (size_t entry = 0; entry < given.count; entry++) {
            brdi_query_log_put(&reviewer->log, given.entries[entry]);
        }
    }
    brdi_free(given.entries);
    return status;
}

brd_status brd_reviewer_add_pending(brd_reviewer *reviewer, const size_t *points, size_t count,
                                    brd_check_kind kind)
{
    BRDI_REQUIRE(reviewer);
    BRDI_TRY(brdi_check_points("points", points, count, reviewer->map.point_count));
    if (kind != BRD_CHECK_CHOSEN && kind != BRD_CHECK_AUDIT) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "kind is %d, but only a chosen or audit check can wait",
                         (int)kind);
    }
    if (count > room_for(reviewer, kind)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "count is %zu, but the %s has room for %zu more", count,
                         kind == BRD_CHECK_CHOSEN ? "budget" : "audit", room_for(reviewer, kind));
    }
    BRDI_TRY(brdi_query_log_reserve(&reviewer->context, &reviewer->log, count));
    const size_t before = reviewer->log.count;
    for (size_t i = 0; i < count; i++) {
        if (brdi_query_log_find(&reviewer->log, points[i]) != NULL) {
            brdi_query_log_truncate(&reviewer->log, before);
            return BRDI_FAIL(BRD_ERR_ARGUMENT, "point %zu was asked or checked before", points[i]);
        }
        brdi_query_log_ask(&reviewer->log, points[i], kind);
    }
    return BRD_OK;
}
