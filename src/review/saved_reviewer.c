/* Saving and loading a reviewer: its settings and its log, and nothing that a fit computed. */
#include "base/status.h"
#include "cloud/saved_cloud.h"
#include "review/reviewer.h"

enum { SETTINGS_SIZE = 37, NAME_SIZE = 8, LOG_SIZE = 8, ENTRY_SIZE = 10 };

static size_t candidate_bytes(const brd_reviewer *reviewer)
{
    return reviewer->map.has_candidates ? (reviewer->map.point_count + 7) / 8 : 0;
}

size_t brd_reviewer_saved_size(const brd_reviewer *reviewer)
{
    if (reviewer == NULL || reviewer->map.whole == NULL) {
        return 0;
    }
    size_t size = BRDI_ENVELOPE_SIZE + BRDI_SAVED_CLOUD_SIZE + SETTINGS_SIZE + LOG_SIZE;
    for (size_t i = 0; i < reviewer->name_count; i++) {
        size += NAME_SIZE + strlen(reviewer->names[i].text);
    }
    return size + candidate_bytes(reviewer) + ENTRY_SIZE * reviewer->log.count;
}

/* In the caller's order, since the order of the slots may change between releases. */
static void save_candidates(const brd_reviewer *reviewer, brdi_encoder *out)
{
    const brd_cloud *cloud = reviewer->map.whole->cloud;
    for (size_t first = 0; first < 8 * candidate_bytes(reviewer); first += 8) {
        uint64_t byte = 0;
        for (size_t point = first; point < first + 8 && point < cloud->n; point++) {
            byte |= (uint64_t)brdi_has_bit(reviewer->map.candidates, brdi_slot_of(cloud, point))
                    << point % 8;
        }
        brdi_put(out, byte, 1);
    }
}

brd_status brd_reviewer_save(const brd_reviewer *reviewer, void *buffer, size_t capacity)
{
    BRDI_TRY(brdi_reviewer_check_whole(reviewer, "be saved"));
    brdi_encoder out;
    BRDI_TRY(brdi_save_begin(BRDI_SAVED_REVIEWER, brd_reviewer_saved_size(reviewer), buffer,
                             capacity, &out));
    brdi_save_cloud(reviewer->map.whole->cloud, &out);
    brdi_put(&out, reviewer->readings_fingerprint, 8);
    brdi_put(&out, reviewer->budget, 8);
    brdi_put(&out, reviewer->audit_size, 8);
    brdi_put(&out, reviewer->seed, 8);
    brdi_put(&out, reviewer->map.has_candidates, 1);
    brdi_put(&out, reviewer->name_count, 4);
    for (size_t i = 0; i < reviewer->name_count; i++) {
        const brdi_class_name *name = &reviewer->names[i];
        brdi_put(&out, (uint32_t)name->label, 4);
        brdi_put(&out, strlen(name->text), 4);
        brdi_put_text(&out, name->text, strlen(name->text));
    }
    save_candidates(reviewer, &out);
    brdi_put(&out, reviewer->log.count, 8);
    for (size_t entry = 0; entry < reviewer->log.count; entry++) {
        const brdi_query *check = &reviewer->log.entries[entry];
        brdi_put(&out, check->point, 4);
        brdi_put(&out, (uint32_t)check->label, 4);
        brdi_put(&out, check->kind, 1);
        brdi_put(&out, check->pending, 1);
    }
    brdi_save_end(&out);
    return BRD_OK;
}

static brd_status load_settings(brdi_decoder *in, brd_reviewer *reviewer)
{
    BRDI_TRY(brdi_load_expect(in, BRDI_SAVED_CLOUD_SIZE + SETTINGS_SIZE));
    BRDI_TRY(brdi_load_cloud(in, reviewer->map.whole->cloud));
    if (brdi_get(in, 8) != reviewer->readings_fingerprint) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT,
                         "the reviewer was saved over other readings of these points");
    }
    reviewer->budget = brdi_get_budget(in);
    reviewer->audit_size = brdi_get_budget(in);
    reviewer->seed = brdi_get(in, 8);
    const uint64_t flag = brdi_get(in, 1);
    reviewer->map.has_candidates = flag == 1;
    return brdi_load_check(in, flag <= 1, "candidates flag", (double)flag);
}

static brd_status load_names(brdi_decoder *in, brd_reviewer *reviewer)
{
    const uint64_t count = brdi_get(in, 4);
    BRDI_TRY(brdi_load_check(in, count <= BRD_MAX_CLASSES, "count of names", (double)count));
    int32_t previous = BRD_UNLABELED;
    for (size_t i = 0; i < count; i++) {
        BRDI_TRY(brdi_load_expect(in, NAME_SIZE));
        const int32_t label = brdi_get_label(in);
        const size_t length = (size_t)brdi_get(in, 4);
        BRDI_TRY(brdi_load_check(in, label > previous, "named class", label));
        BRDI_TRY(brdi_load_check(in, length > 0 && length <= BRD_MAX_CLASS_NAME, "name length",
                                 (double)length));
        const char *text = NULL;
        BRDI_TRY(brdi_load_text(in, length, &text));
        BRDI_TRY(brdi_reviewer_name_class(reviewer, label, text, length));
        previous = label;
    }
    return BRD_OK;
}

static brd_status load_candidates(brdi_decoder *in, brd_reviewer *reviewer)
{
    const brd_cloud *cloud = reviewer->map.whole->cloud;
    BRDI_TRY(brdi_load_expect(in, candidate_bytes(reviewer)));
    memset(reviewer->map.candidates, 0, cloud->leaf_count * sizeof *reviewer->map.candidates);
    for (size_t first = 0; first < 8 * candidate_bytes(reviewer); first += 8) {
        for (uint64_t byte = brdi_get(in, 1); byte != 0;) {
            const size_t point = first + brdi_take_bit(&byte);
            BRDI_TRY(brdi_load_check(in, point < cloud->n, "candidate", (double)point));
            brdi_set_bit(reviewer->map.candidates, brdi_slot_of(cloud, point));
        }
    }
    brdi_map_list_pool(&reviewer->map);
    return BRD_OK;
}

static brd_status load_entry(brdi_decoder *in, brd_reviewer *reviewer)
{
    const uint32_t point = (uint32_t)brdi_get(in, 4);
    const int32_t label = brdi_get_label(in);
    const uint8_t kind = (uint8_t)brdi_get(in, 1);
    const uint8_t pending = (uint8_t)brdi_get(in, 1);
    const bool answered = label != BRD_UNLABELED;
    BRDI_TRY(brdi_load_check(in, point < reviewer->map.point_count, "point", point));
    BRDI_TRY(brdi_load_check(in, brdi_query_log_find(&reviewer->log, point) == NULL,
                             "repeat of a point", point));
    BRDI_TRY(brdi_load_check(in, kind <= (answered ? BRD_CHECK_KNOWN : BRD_CHECK_AUDIT),
                             "kind of check", kind));
    BRDI_TRY(brdi_load_check(in, pending <= (answered ? 0 : 1), "pending flag", pending));
    BRDI_TRY(brdi_load_check(in, brdi_admit_class(&reviewer->classes, point, label) == BRD_OK,
                             "class beyond the limit", label));
    brdi_query_log_put(&reviewer->log, (brdi_query){point, label, kind, pending == 1});
    return BRD_OK;
}

static brd_status load_log(brdi_decoder *in, brd_reviewer *reviewer)
{
    BRDI_TRY(brdi_load_expect(in, LOG_SIZE));
    const uint64_t count = brdi_get(in, 8);
    BRDI_TRY(brdi_load_check(in, count <= reviewer->map.point_count, "entry count", (double)count));
    BRDI_TRY(brdi_load_expect_last(in, ENTRY_SIZE * count));
    BRDI_TRY(brdi_query_log_reserve(&reviewer->context, &reviewer->log, (size_t)count));
    while (reviewer->log.count < count) {
        BRDI_TRY(load_entry(in, reviewer));
    }
    const size_t chosen = brdi_query_log_promised(&reviewer->log, BRD_CHECK_CHOSEN);
    const size_t drawn = brdi_query_log_promised(&reviewer->log, BRD_CHECK_AUDIT);
    BRDI_TRY(brdi_load_check(in, chosen <= reviewer->budget, "count of checks for its budget",
                             (double)chosen));
    return brdi_load_check(in, drawn <= reviewer->audit_size, "count of checks for its audit",
                           (double)drawn);
}

/* The costly part comes last, so that bad bytes are refused quickly. */
static brd_status load_fields(brdi_decoder *in, const brd_denoiser *denoiser,
                              brd_reviewer *reviewer)
{
    BRDI_TRY(load_settings(in, reviewer));
    BRDI_TRY(load_names(in, reviewer));
    BRDI_TRY(load_candidates(in, reviewer));
    BRDI_TRY(load_log(in, reviewer));
    return brdi_reviewer_measure(reviewer, denoiser);
}

brd_status brd_reviewer_load(const brd_context *context, const brd_denoiser *denoiser,
                             const void *buffer, size_t size, brd_reviewer **out)
{
    BRDI_REQUIRE(out);
    *out = NULL;
    BRDI_REQUIRE(denoiser);
    brdi_decoder in;
    BRDI_TRY(brdi_load_begin(BRDI_SAVED_REVIEWER, buffer, size, &in));
    brd_reviewer *reviewer = NULL;
    BRDI_TRY(brdi_reviewer_make(context, denoiser, &reviewer));
    const brd_status status = load_fields(&in, denoiser, reviewer);
    if (status != BRD_OK) {
        brd_reviewer_free(reviewer);
        return status;
    }
    *out = reviewer;
    return BRD_OK;
}
