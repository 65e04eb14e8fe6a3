/* libFuzzer target: the reviewer loader. What loads must save as the same bytes, and go on. */
#include "fuzz/saved.h"

static void check_goes_on(brd_reviewer *reviewer)
{
    review_batch(reviewer, 3, 0);
    review_batch(reviewer, 2, 1);
    double confidence[POOL_POINTS];
    REQUIRE_OK(brd_reviewer_confidence(reviewer, confidence, POOL_POINTS));
    for (size_t point = 0; point < POOL_POINTS; point++) {
        REQUIRE(confidence[point] >= 0 && confidence[point] <= 1);
    }
    double share = 0;
    double low = 0;
    double high = 0;
    const brd_status status = brd_reviewer_audit_after(reviewer, &share, &low, &high);
    REQUIRE(status == BRD_ERR_STATE || (status == BRD_OK && 0 <= low && low <= high && high <= 1));
    REQUIRE(share >= 0 && share <= 1);
}

static void check_reviewer(const uint8_t *bytes, size_t size)
{
    static brd_denoiser *denoisers[POOL_COUNT];
    for (size_t index = 0; index < POOL_COUNT; index++) {
        if (denoisers[index] == NULL) {
            denoisers[index] = make_denoiser(index);
        }
        brd_reviewer *reviewer = NULL;
        const brd_status status = brd_reviewer_load(NULL, denoisers[index], bytes, size, &reviewer);
        if (status != BRD_OK) {
            REQUIRE((status == BRD_ERR_FORMAT || status == BRD_ERR_ARGUMENT) && reviewer == NULL);
            REQUIRE(strstr(brd_last_error(), "reviewer") != NULL);
            continue;
        }
        uint8_t *again = malloc(size);
        REQUIRE(again != NULL && brd_reviewer_saved_size(reviewer) == size);
        REQUIRE_OK(brd_reviewer_save(reviewer, again, size));
        REQUIRE(memcmp(again, bytes, size) == 0);
        free(again);
        check_goes_on(reviewer);
        brd_reviewer_free(reviewer);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    check_raw_and_repaired(bytes, size, check_reviewer);
    return 0;
}
