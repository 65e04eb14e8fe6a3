/* The calls that show a reviewer its map, window by window. */
#include "base/memory.h"
#include "base/status.h"
#include "review/reviewer.h"

brd_status brd_reviewer_create_for_map(const brd_context *context, size_t point_count,
                                       size_t budget, brd_reviewer **out)
{
    BRDI_REQUIRE(out);
    context = brdi_context_choose(context, NULL);
    brd_status status = BRD_OK;
    brd_reviewer *reviewer = *out = brdi_alloc_zeroed(context, 1, sizeof *reviewer, &status);
    BRDI_TRY(status);
    reviewer->context = *context;
    reviewer->budget = budget;
    reviewer->map = brdi_map_make(point_count);
    return BRD_OK;
}

/* Finds the classes that there would be with the window's. */
static brd_status vet_window(const brd_reviewer *reviewer, const brd_review_window *window,
                             brdi_classes *classes)
{
    BRDI_REQUIRE(reviewer);
    BRDI_REQUIRE(window);
    if (reviewer->map.whole != NULL) {
        return BRDI_FAIL(BRD_ERR_STATE, "the reviewer holds its whole map, and takes no window");
    }
    BRDI_TRY(brdi_map_check_window(&reviewer->map, window));
    *classes = reviewer->classes;
    return brdi_classes_add(classes, window->classes.labels + 1, window->classes.count);
}

brd_status brd_reviewer_add_window(brd_reviewer *reviewer, const brd_review_window *window,
                                   const bool *candidates, size_t n)
{
    brdi_classes classes;
    BRDI_TRY(vet_window(reviewer, window, &classes));
    if (candidates != NULL || n > 0) {
        BRDI_TRY(brdi_check_per_point("candidates", candidates, n, window->cloud->n));
    }
    const brd_context *context = &reviewer->context;
    brdi_review_map *map = &reviewer->map;
    BRDI_TRY(brdi_map_reserve_checks(context, map, window->cloud->dim, reviewer->log.count));
    BRDI_TRY(brdi_map_add(context, map, window, candidates));
    reviewer->classes = classes;
    brdi_reviewer_drop_fit(reviewer);
    return brdi_map_locate(context, map, &reviewer->log, window); /* for which there is room */
}

brd_status brd_reviewer_locate_checks(brd_reviewer *reviewer, const brd_review_window *window)
{
    brdi_classes classes;
    BRDI_TRY(vet_window(reviewer, window, &classes));
    BRDI_TRY(brdi_map_locate(&reviewer->context, &reviewer->map, &reviewer->log, window));
    reviewer->classes = classes;
    brdi_reviewer_drop_fit(reviewer);
    return BRD_OK;
}

bool brd_reviewer_unlocated_check(const brd_reviewer *reviewer, size_t *point)
{
    if (reviewer == NULL) {
        return false;
    }
    const size_t entry = brdi_map_first_unlocated(&reviewer->map, &reviewer->log);
    if (entry < reviewer->log.count && point != NULL) {
        *point = reviewer->log.entries[entry].point;
    }
    return entry < reviewer->log.count;
}
