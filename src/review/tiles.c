#include "review/tiles.h"

#include "base/memory.h"
#include "base/select.h"
#include "base/status.h"

#include <math.h>

enum {
    MOST_EXAMPLES = 512,
    /* The rest of a fit's examples come from around the tile, which hides the seams. */
    MOST_INSIDE = MOST_EXAMPLES * 5 / 8
};

static const brdi_site *example_at(const brdi_tiling *tiling, size_t rank)
{
    return brdi_site_at(&tiling->examples, (size_t)tiling->order[rank]);
}

/* By rising point, so that the order in which they were told cannot matter. */
static void list_examples(brdi_tiling *tiling)
{
    const brdi_review_map *map = &tiling->reviewer->map;
    const brdi_query_log *log = &tiling->reviewer->log;
    const brdi_recoding recoding = brdi_recoding_make(&map->classes, &tiling->classes);
    brdi_sites *examples = &tiling->examples;
    for (size_t entry = 0; entry < log->count; entry++) {
        if (brdi_is_example(&log->entries[entry])) {
            brdi_map_check_site(map, log, entry, brdi_site_at(examples, examples->count++));
        }
    }
    brdi_sites_recode(&recoding, examples);
    brdi_sites_sort(examples, tiling->order);
}

/* At the median of the widest axis, or just above it if nothing lies below. Returns false if the
 * examples all lie in one place. */
static bool find_cut(const brdi_tiling *tiling, size_t first, size_t last, brdi_cut *cut)
{
    double widest = 0;
    double lowest = 0;
    for (size_t axis = 0; axis < tiling->examples.dim; axis++) {
        double low = INFINITY;
        double high = -INFINITY;
        for (size_t rank = first; rank < last; rank++) {
            low = brdi_min(low, example_at(tiling, rank)->coords[axis]);
            high = brdi_max(high, example_at(tiling, rank)->coords[axis]);
        }
        if (high - low > widest) {
            widest = high - low;
            lowest = low;
            cut->axis = (uint32_t)axis;
        }
    }
    const size_t count = last - first;
    for (size_t i = 0; i < count; i++) {
        tiling->scratch[i] = example_at(tiling, first + i)->coords[cut->axis];
    }
    const double median = brdi_select(tiling->scratch, count, count / 2, tiling->scratch + count);
    cut->at = median > lowest ? median : nextafter(median, INFINITY);
    return widest > 0;
}

/* Moves the examples below the cut to the front, keeping the order, and returns where they end. */
static size_t partition(const brdi_tiling *tiling, size_t first, size_t last, const brdi_cut *cut)
{
    uint64_t *above = tiling->order + tiling->examples.count;
    size_t middle = first;
    for (size_t rank = first; rank < last; rank++) {
        if (example_at(tiling, rank)->coords[cut->axis] < cut->at) {
            tiling->order[middle++] = tiling->order[rank];
        } else {
            above[rank - middle] = tiling->order[rank];
        }
    }
    memcpy(tiling->order + middle, above, (last - middle) * sizeof *above);
    return middle;
}

static void cut_tiles(brdi_tiling *tiling, size_t first, size_t last, size_t most)
{
    brdi_cut *cut = &tiling->cuts[tiling->cut_count++];
    *cut = (brdi_cut){.first_tile = (uint32_t)tiling->tile_count};
    if (last - first <= most || !find_cut(tiling, first, last, cut)) {
        tiling->ends[tiling->tile_count++] = last;
        return;
    }
    const size_t middle = partition(tiling, first, last, cut);
    cut_tiles(tiling, first, middle, MOST_INSIDE);
    cut->above = (uint32_t)tiling->cut_count;
    cut_tiles(tiling, middle, last, MOST_INSIDE);
}

/* Not the reviewer's own table, which also has the classes of the audit's answers. */
static brd_status find_classes(brdi_tiling *tiling, const brd_review_window *window)
{
    const brdi_query_log *log = &tiling->reviewer->log;
    tiling->classes = tiling->reviewer->map.classes;
    for (size_t entry = 0; entry < log->count; entry++) {
        if (brdi_is_example(&log->entries[entry])) {
            BRDI_TRY(brdi_classes_add(&tiling->classes, &log->entries[entry].label, 1));
        }
    }
    return brdi_classes_add(&tiling->classes, window != NULL ? window->classes.labels + 1 : NULL,
                            window != NULL ? window->classes.count : 0);
}

brd_status brdi_tiling_create(const brd_reviewer *reviewer, const brd_review_window *window,
                              brdi_tiling *tiling)
{
    *tiling = (brdi_tiling){.reviewer = reviewer, .examples.dim = reviewer->map.dim};
    const size_t unlocated = brdi_map_first_unlocated(&reviewer->map, &reviewer->log);
    if (unlocated < reviewer->log.count) {
        return BRDI_FAIL(BRD_ERR_STATE, "the reviewer has seen no window with point %zu",
                         reviewer->log.entries[unlocated].point);
    }
    BRDI_TRY(find_classes(tiling, window));
    if (reviewer->kept != NULL && reviewer->kept->classes.count == tiling->classes.count) {
        *tiling = *reviewer->kept;
        return BRD_OK;
    }
    const size_t room = reviewer->log.count + 1;
    const brdi_part parts[] = {BRDI_PART(tiling->cuts, 2 * room), BRDI_PART(tiling->ends, room),
                               BRDI_PART(tiling->order, 2 * room),
                               BRDI_PART(tiling->scratch, 3 * room)};
    brd_status status = BRD_OK;
    (void)brdi_alloc_parts(&reviewer->context, parts, BRDI_COUNT_OF(parts), &status);
    brdi_sites_reserve(&reviewer->context, &tiling->examples, room, &status);
    BRDI_TRY(status);
    list_examples(tiling);
    cut_tiles(tiling, 0, tiling->examples.count, MOST_EXAMPLES);
    return BRD_OK;
}

void brdi_tiling_release(brdi_tiling *tiling)
{
    if (tiling->fits == NULL) {
        brdi_free(tiling->cuts);
        brdi_free(tiling->examples.bytes);
    }
}

size_t brdi_tile_of(const brdi_tiling *tiling, const brdi_site *site)
{
    const brdi_cut *cut = tiling->cuts;
    while (cut->above != 0) {
        cut = site->coords[cut->axis] < cut->at ? cut + 1 : &tiling->cuts[cut->above];
    }
    return cut->first_tile;
}

/* A site's squared distance from the sides of a tile that it lies beyond; -1 inside it. */
static double gap2_to_tile(const brdi_tiling *tiling, size_t tile, const brdi_site *site)
{
    double gap2 = -1;
    for (const brdi_cut *cut = tiling->cuts; cut->above != 0;) {
        const double offset = site->coords[cut->axis] - cut->at;
        const bool is_below = tile < tiling->cuts[cut->above].first_tile;
        gap2 = (offset < 0) == is_below ? gap2 : brdi_max(gap2, offset * offset);
        cut = is_below ? cut + 1 : &tiling->cuts[cut->above];
    }
    return gap2;
}

/* The tile's own examples, and those nearest to it. */
static void take_examples(const brdi_tiling *tiling, size_t tile, brdi_process *process)
{
    const size_t count = tiling->examples.count;
    double *gaps2 = tiling->scratch;
    for (size_t i = 0; i < count; i++) {
        gaps2[i] = gap2_to_tile(tiling, tile, example_at(tiling, i));
    }
    const double limit2 = brdi_select(gaps2, count, process->count - 1, gaps2 + count);
    size_t ties = process->count;
    for (size_t i = 0; i < count; i++) {
        ties -= gaps2[i] < limit2;
    }
    for (size_t i = 0, taken = 0; i < count; i++) {
        if (gaps2[i] < limit2 || (gaps2[i] == limit2 && ties > 0)) {
            ties -= gaps2[i] == limit2;
            const brdi_site *site = example_at(tiling, i);
            const int32_t label = brdi_query_log_find(&tiling->reviewer->log, site->point)->label;
            process->examples[taken++] =
                (brdi_example){site, brdi_classes_code(&tiling->classes, label) - 1U};
        }
    }
}

/* Those of the map, or of a tile's own examples if they are enough to tell. */
static brdi_reaches reaches_of(const brdi_tiling *tiling, size_t tile)
{
    const brdi_review_map *map = &tiling->reviewer->map;
    const size_t first = tile == 0 ? 0 : tiling->ends[tile - 1];
    brdi_sites own = tiling->examples;
    own.count = tiling->ends[tile] - first;
    return tiling->tile_count == 1 || own.count < BRDI_BLOCK_LANES
               ? map->reaches
               : brdi_reaches_find(&own, tiling->order + first, map->spacing2);
}

brd_status brdi_tile_fit(const brdi_tiling *tiling, size_t tile, bool calibrate,
                         brdi_process *process)
{
    if (tiling->fits != NULL) {
        *process = tiling->fits[tile];
        process->arrays = NULL;
        return BRD_OK;
    }
    const brd_reviewer *reviewer = tiling->reviewer;
    const brdi_covariance covariance =
        brdi_covariance_make(reviewer->map.dim, tiling->classes.count, reviewer->map.elevations,
                             reaches_of(tiling, tile));
    BRDI_TRY(brdi_process_create(&reviewer->context, &covariance,
                                 brdi_min_size(tiling->examples.count, MOST_EXAMPLES), process));
    if (process->count > 0) {
        take_examples(tiling, tile, process);
    }
    return brdi_process_fit(&reviewer->context, calibrate, process);
}

void brdi_reviewer_drop_fit(brd_reviewer *reviewer)
{
    brdi_tiling *kept = reviewer->kept;
    if (kept != NULL) {
        for (size_t tile = 0; kept->fits != NULL && tile < kept->tile_count; tile++) {
            brdi_free(kept->fits[tile].arrays);
        }
        brdi_free(kept->fits);
        kept->fits = NULL;
        brdi_tiling_release(kept);
    }
    brdi_free(kept);
    reviewer->kept = NULL;
}

brd_status brd_reviewer_keep_fit(brd_reviewer *reviewer)
{
    BRDI_REQUIRE(reviewer);
    if (reviewer->kept != NULL || reviewer->map.dim == 0) {
        return BRD_OK;
    }
    brd_status status = BRD_OK;
    brdi_tiling *kept = brdi_alloc(&reviewer->context, 1, sizeof *kept, &status);
    BRDI_TRY(status);
    status = brdi_tiling_create(reviewer, NULL, kept);
    brdi_process *fits =
        brdi_alloc_zeroed(&reviewer->context, kept->tile_count, sizeof *fits, &status);
    for (size_t tile = 0; status == BRD_OK && tile < kept->tile_count; tile++) {
        status = brdi_tile_fit(kept, tile, true, &fits[tile]);
    }
    kept->fits = fits;
    reviewer->kept = kept;
    if (status != BRD_OK) {
        brdi_reviewer_drop_fit(reviewer);
    }
    return status;
}
