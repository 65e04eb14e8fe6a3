/* Making the handle, its settings and its getters. */
#include "review/reviewer.h"

#include "adaptive/denoiser.h"
#include "base/memory.h"
#include "base/status.h"

static uint64_t fingerprint_readings(const brd_denoiser *denoiser)
{
    uint64_t hash = 0;
    for (size_t point = 0; point < denoiser->cloud->n; point++) {
        hash = brdi_hash_step(hash, (uint32_t)denoiser->readings[point]);
    }
    return hash;
}

brd_status brdi_reviewer_make(const brd_context *context, const brd_denoiser *denoiser,
                              brd_reviewer **out)
{
    context = brdi_context_choose(context, &denoiser->context);
    brd_reviewer *reviewer = NULL;
    BRDI_TRY(brd_reviewer_create_for_map(context, denoiser->cloud->n, 0, &reviewer));
    brd_review_window *whole = NULL;
    brd_status status = brdi_window_make(context, denoiser, NULL, &whole);
    if (status == BRD_OK) {
        status = brdi_map_hold(context, &reviewer->map, whole);
    }
    if (status != BRD_OK) {
        brd_reviewer_free(reviewer);
        return status;
    }
    reviewer->readings_fingerprint = fingerprint_readings(denoiser);
    reviewer->classes = denoiser->classes;
    *out = reviewer;
    return BRD_OK;
}

brd_status brdi_reviewer_measure(brd_reviewer *reviewer, const brd_denoiser *denoiser)
{
    BRDI_TRY(brdi_window_measure(&reviewer->context, denoiser, reviewer->map.whole));
    return brdi_map_add(&reviewer->context, &reviewer->map, reviewer->map.whole, NULL);
}

brd_status brd_reviewer_create(const brd_context *context, const brd_denoiser *denoiser,
                               size_t budget, brd_reviewer **out)
{
    BRDI_REQUIRE(out);
    *out = NULL;
    BRDI_REQUIRE(denoiser);
    brd_reviewer *reviewer = NULL;
    BRDI_TRY(brdi_reviewer_make(context, denoiser, &reviewer));
    reviewer->budget = budget;
    const brd_status status = brdi_reviewer_measure(reviewer, denoiser);
    if (status != BRD_OK) {
        brd_reviewer_free(reviewer);
        return status;
    }
    *out = reviewer;
    return BRD_OK;
}

void brd_reviewer_free(brd_reviewer *reviewer)
{
    if (reviewer != NULL) {
        for (size_t i = 0; i < reviewer->name_count; i++) {
            brdi_free(reviewer->names[i].text);
        }
        brdi_reviewer_drop_fit(reviewer);
        brdi_map_release(&reviewer->map);
        brdi_free(reviewer->log.entries);
    }
    brdi_free(reviewer);
}

brd_status brdi_reviewer_check_whole(const brd_reviewer *reviewer, const char *what)
{
    BRDI_REQUIRE(reviewer);
    if (reviewer->map.whole == NULL) {
        return BRDI_FAIL(BRD_ERR_STATE, "a reviewer that takes its map by windows cannot %s", what);
    }
    return BRD_OK;
}

static brd_status check_unstarted(const brd_reviewer *reviewer, const char *setting)
{
    BRDI_REQUIRE(reviewer);
    if (reviewer->log.count > reviewer->log.answered[BRD_CHECK_KNOWN]) {
        return BRDI_FAIL(BRD_ERR_STATE, "the %s cannot be set once a point has been asked",
                         setting);
    }
    return BRD_OK;
}

brd_status brd_reviewer_set_seed(brd_reviewer *reviewer, uint64_t seed)
{
    BRDI_TRY(check_unstarted(reviewer, "seed"));
    reviewer->seed = seed;
    reviewer->audit_draws = 0;
    return BRD_OK;
}

brd_status brd_reviewer_set_candidates(brd_reviewer *reviewer, const bool *candidates, size_t n)
{
    BRDI_TRY(check_unstarted(reviewer, "candidates"));
    BRDI_TRY(brdi_reviewer_check_whole(reviewer, "take all candidates at once"));
    brdi_review_map *map = &reviewer->map;
    BRDI_TRY(brdi_cloud_mark(map->whole->cloud, "candidates", candidates, n, map->candidates));
    map->has_candidates = n > 0;
    brdi_map_list_pool(map);
    reviewer->audit_draws = 0;
    return BRD_OK;
}

static brd_status check_covers(const brd_reviewer *reviewer, brd_check_kind kind, const char *name,
                               size_t value)
{
    BRDI_REQUIRE(reviewer);
    const size_t promised = brdi_query_log_promised(&reviewer->log, kind);
    if (value < promised) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "%s is %zu, but %zu such checks are answered or pending",
                         name, value, promised);
    }
    return BRD_OK;
}

brd_status brd_reviewer_set_budget(brd_reviewer *reviewer, size_t budget)
{
    BRDI_TRY(check_covers(reviewer, BRD_CHECK_CHOSEN, "the budget", budget));
    reviewer->budget = budget;
    return BRD_OK;
}

brd_status brd_reviewer_set_audit_size(brd_reviewer *reviewer, size_t size)
{
    BRDI_TRY(check_covers(reviewer, BRD_CHECK_AUDIT, "the audit's size", size));
    if (size > 0) {
        BRDI_TRY(brdi_reviewer_check_whole(reviewer, "draw an audit"));
    }
    reviewer->audit_size = size;
    return BRD_OK;
}

/* Where the label's name is, or would go. */
static size_t name_place(const brd_reviewer *reviewer, int32_t label, bool *found)
{
    size_t place = 0;
    while (place < reviewer->name_count && reviewer->names[place].label < label) {
        place++;
    }
    *found = place < reviewer->name_count && reviewer->names[place].label == label;
    return place;
}

brd_status brdi_reviewer_name_class(brd_reviewer *reviewer, int32_t label, const char *text,
                                    size_t length)
{
    bool found = false;
    brdi_class_name *name = &reviewer->names[name_place(reviewer, label, &found)];
    if (length > 0 && !found && reviewer->name_count == BRD_MAX_CLASSES) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "a name for class %ld would pass the limit of %d names",
                         (long)label, BRD_MAX_CLASSES);
    }
    brd_status status = BRD_OK;
    char *copy = length > 0 ? brdi_alloc_zeroed(&reviewer->context, length + 1, 1, &status) : NULL;
    BRDI_TRY(status);
    const size_t later = reviewer->name_count - (size_t)(name - reviewer->names) - found;
    if (found) {
        brdi_free(name->text);
        memmove(name, name + 1, later * sizeof *name);
        reviewer->name_count--;
    }
    if (copy != NULL) {
        memmove(name + 1, name, later * sizeof *name);
        *name = (brdi_class_name){label, memcpy(copy, text, length)};
        reviewer->name_count++;
    }
    return BRD_OK;
}

brd_status brd_reviewer_set_class_name(brd_reviewer *reviewer, int32_t label, const char *name)
{
    BRDI_REQUIRE(reviewer);
    if (label == BRD_UNLABELED) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "BRD_UNLABELED is not a class, and cannot have a name");
    }
    const size_t length = name == NULL ? 0 : strlen(name);
    if (length > BRD_MAX_CLASS_NAME) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "a class name of %zu bytes passes the limit of %d", length,
                         BRD_MAX_CLASS_NAME);
    }
    return brdi_reviewer_name_class(reviewer, label, name, length);
}

const char *brd_reviewer_class_name(const brd_reviewer *reviewer, int32_t label)
{
    bool found = false;
    const size_t place = reviewer == NULL ? 0 : name_place(reviewer, label, &found);
    return found ? reviewer->names[place].text : NULL;
}

brd_reviewer_stop brd_reviewer_stop_reason(const brd_reviewer *reviewer)
{
    if (reviewer == NULL || brd_reviewer_pending_count(reviewer) > 0) {
        return BRD_REVIEWER_UNFINISHED;
    }
    if (brd_reviewer_answer_count(reviewer) == reviewer->budget &&
        brd_reviewer_audit_answer_count(reviewer) == reviewer->audit_size) {
        return BRD_REVIEWER_BUDGET_SPENT;
    }
    return brdi_map_free_count(&reviewer->map, &reviewer->log, 1) == 0 ? BRD_REVIEWER_POOL_EXHAUSTED
                                                                       : BRD_REVIEWER_UNFINISHED;
}

size_t brd_reviewer_point_count(const brd_reviewer *reviewer)
{
    return reviewer == NULL ? 0 : reviewer->map.point_count;
}

size_t brd_reviewer_budget(const brd_reviewer *reviewer)
{
    return reviewer == NULL ? 0 : reviewer->budget;
}

size_t brd_reviewer_audit_size(const brd_reviewer *reviewer)
{
    return reviewer == NULL ? 0 : reviewer->audit_size;
}

uint64_t brd_reviewer_seed(const brd_reviewer *reviewer)
{
    return reviewer == NULL ? 0 : reviewer->seed;
}

size_t brd_reviewer_answer_count(const brd_reviewer *reviewer)
{
    return reviewer == NULL ? 0 : reviewer->log.answered[BRD_CHECK_CHOSEN];
}

size_t brd_reviewer_audit_answer_count(const brd_reviewer *reviewer)
{
    return reviewer == NULL ? 0 : reviewer->log.answered[BRD_CHECK_AUDIT];
}

size_t brd_reviewer_known_count(const brd_reviewer *reviewer)
{
    return reviewer == NULL ? 0 : reviewer->log.answered[BRD_CHECK_KNOWN];
}

size_t brd_reviewer_pending_count(const brd_reviewer *reviewer)
{
    return reviewer == NULL ? 0 : brdi_query_log_pending_count(&reviewer->log);
}

size_t brd_reviewer_check_count(const brd_reviewer *reviewer)
{
    return reviewer == NULL ? 0 : reviewer->log.count - brd_reviewer_pending_count(reviewer);
}

brd_status brd_reviewer_checks(const brd_reviewer *reviewer, size_t *points, int32_t *labels,
                               brd_check_kind *kinds, size_t count)
{
    BRDI_REQUIRE(reviewer);
    const brdi_query_log *log = &reviewer->log;
    BRDI_TRY(brdi_query_log_list_told(log, points, labels, count));
    for (size_t entry = 0; kinds != NULL && entry < log->count; entry++) {
        if (!log->entries[entry].pending) {
            *kinds++ = (brd_check_kind)log->entries[entry].kind;
        }
    }
    return BRD_OK;
}

brd_status brd_reviewer_check_kind(const brd_reviewer *reviewer, size_t point, brd_check_kind *out)
{
    BRDI_REQUIRE(reviewer);
    BRDI_REQUIRE(out);
    const brdi_query *check = brdi_query_log_find(&reviewer->log, point);
    if (check == NULL) {
        return BRDI_FAIL(BRD_ERR_STATE, "point %zu is neither pending nor checked", point);
    }
    *out = (brd_check_kind)check->kind;
    return BRD_OK;
}
