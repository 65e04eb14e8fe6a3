/* Making the handle, its settings and its getters. */
#include "review/reviewer.h"

#include "adaptive/denoiser.h"
#include "base/memory.h"
#include "base/status.h"
#include "review/extraction.h"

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
    const brd_cloud *cloud = denoiser->cloud;
    brd_status status = BRD_OK;
    brd_reviewer *reviewer = brdi_alloc_zeroed(context, 1, sizeof *reviewer, &status);
    BRDI_TRY(status);
    const brdi_part parts[] = {BRDI_PART(reviewer->frozen, cloud->leaf_count),
                               BRDI_PART(reviewer->candidates, cloud->leaf_count),
                               BRDI_PART(reviewer->pool, cloud->n),
                               BRDI_PART(reviewer->checks.entry_of, cloud->n)};
    reviewer->arrays = brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    if (status != BRD_OK) {
        brdi_free(reviewer);
        return status;
    }
    reviewer->context = *context;
    reviewer->cloud = brdi_cloud_retain(cloud);
    reviewer->readings_fingerprint = fingerprint_readings(denoiser);
    reviewer->checks.classes = denoiser->classes;
    memset(reviewer->checks.entry_of, 0, cloud->n * sizeof *reviewer->checks.entry_of);
    (void)brdi_cloud_mark(cloud, "frozen", denoiser->frozen, cloud->n, reviewer->frozen);
    brdi_reviewer_list_pool(reviewer);
    *out = reviewer;
    return BRD_OK;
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
    const brd_status status =
        brdi_review_features_create(&reviewer->context, denoiser, &reviewer->features);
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
        brd_cloud_free(reviewer->cloud);
        brdi_free(reviewer->features.points);
        brdi_free(reviewer->checks.log);
        brdi_free(reviewer->arrays);
    }
    brdi_free(reviewer);
}

void brdi_reviewer_list_pool(brd_reviewer *reviewer)
{
    const brd_cloud *cloud = reviewer->cloud;
    if (!reviewer->has_candidates) {
        memset(reviewer->candidates, 0xff, cloud->leaf_count * sizeof *reviewer->candidates);
    }
    size_t count = 0;
    for (size_t slot = 0; slot < cloud->n; slot++) {
        reviewer->pool[count] = (uint32_t)slot;
        count += brdi_reviewer_may_ask(reviewer, slot);
    }
    reviewer->pool_count = count;
    for (size_t entry = 0; entry < reviewer->checks.count; entry++) {
        count -= brdi_reviewer_may_ask(reviewer, cloud->slot_of[reviewer->checks.log[entry].point]);
    }
    reviewer->free_count = count;
    reviewer->audit_draws = 0;
}

void brdi_reviewer_record(brd_reviewer *reviewer, brdi_check check)
{
    reviewer->free_count -= brdi_checks_find(&reviewer->checks, check.point) == NULL &&
                            brdi_reviewer_may_ask(reviewer, reviewer->cloud->slot_of[check.point]);
    brdi_checks_put(&reviewer->checks, check);
}

void brdi_reviewer_forget(brd_reviewer *reviewer, size_t count)
{
    for (size_t entry = count; entry < reviewer->checks.count; entry++) {
        const size_t slot = reviewer->cloud->slot_of[reviewer->checks.log[entry].point];
        reviewer->free_count += brdi_reviewer_may_ask(reviewer, slot);
    }
    brdi_checks_truncate(&reviewer->checks, count);
}

void brdi_reviewer_add_question(brd_reviewer *reviewer, size_t point, brd_check_kind kind)
{
    brdi_reviewer_record(reviewer,
                         (brdi_check){(uint32_t)point, BRD_UNLABELED, (uint8_t)kind, true});
}

size_t brdi_first_slot_from(const uint32_t *slots, size_t count, size_t slot)
{
    size_t first = 0;
    while (first < count) {
        const size_t middle = first + (count - first) / 2;
        if (slots[middle] < slot) {
            first = middle + 1;
        } else {
            count = middle;
        }
    }
    return first;
}

static brd_status check_unstarted(const brd_reviewer *reviewer, const char *setting)
{
    BRDI_REQUIRE(reviewer);
    if (reviewer->checks.count > reviewer->checks.answered[BRD_CHECK_KNOWN]) {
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
    BRDI_TRY(brdi_cloud_mark(reviewer->cloud, "candidates", candidates, n, reviewer->candidates));
    reviewer->has_candidates = n > 0;
    brdi_reviewer_list_pool(reviewer);
    return BRD_OK;
}

static brd_status check_covers(const brd_reviewer *reviewer, brd_check_kind kind, const char *name,
                               size_t value)
{
    BRDI_REQUIRE(reviewer);
    const size_t promised = brdi_checks_promised(&reviewer->checks, kind);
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
    return reviewer->free_count == 0 ? BRD_REVIEWER_POOL_EXHAUSTED : BRD_REVIEWER_UNFINISHED;
}

size_t brd_reviewer_point_count(const brd_reviewer *reviewer)
{
    return reviewer == NULL ? 0 : reviewer->cloud->n;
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
    return reviewer == NULL ? 0 : reviewer->checks.answered[BRD_CHECK_CHOSEN];
}

size_t brd_reviewer_audit_answer_count(const brd_reviewer *reviewer)
{
    return reviewer == NULL ? 0 : reviewer->checks.answered[BRD_CHECK_AUDIT];
}

size_t brd_reviewer_known_count(const brd_reviewer *reviewer)
{
    return reviewer == NULL ? 0 : reviewer->checks.answered[BRD_CHECK_KNOWN];
}

size_t brd_reviewer_pending_count(const brd_reviewer *reviewer)
{
    return reviewer == NULL ? 0
                            : reviewer->checks.pending[BRD_CHECK_CHOSEN] +
                                  reviewer->checks.pending[BRD_CHECK_AUDIT];
}

size_t brd_reviewer_check_count(const brd_reviewer *reviewer)
{
    return reviewer == NULL ? 0 : reviewer->checks.count - brd_reviewer_pending_count(reviewer);
}

brd_status brd_reviewer_checks(const brd_reviewer *reviewer, size_t *points, int32_t *labels,
                               brd_check_kind *kinds, size_t count)
{
    BRDI_REQUIRE(reviewer);
    if (count != brd_reviewer_check_count(reviewer)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "count is %zu, but %zu points were checked", count,
                         brd_reviewer_check_count(reviewer));
    }
    for (size_t entry = 0, found = 0; found < count; entry++) {
        const brdi_check *check = &reviewer->checks.log[entry];
        if (check->pending) {
            continue;
        }
        if (points != NULL) {
            points[found] = check->point;
        }
        if (labels != NULL) {
            labels[found] = check->label;
        }
        if (kinds != NULL) {
            kinds[found] = (brd_check_kind)check->kind;
        }
        found++;
    }
    return BRD_OK;
}

brd_status brd_reviewer_check_kind(const brd_reviewer *reviewer, size_t point, brd_check_kind *out)
{
    BRDI_REQUIRE(reviewer);
    BRDI_REQUIRE(out);
    const brdi_check *check =
        point < reviewer->cloud->n ? brdi_checks_find(&reviewer->checks, point) : NULL;
    if (check == NULL) {
        return BRDI_FAIL(BRD_ERR_STATE, "point %zu is neither pending nor checked", point);
    }
    *out = (brd_check_kind)check->kind;
    return BRD_OK;
}
