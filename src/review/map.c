#include "review/map.h"

#include "base/memory.h"
#include "base/select.h"
#include "base/status.h"

enum {
    MOST_SPREAD = 2048,
    /* A class of one cell in ten thousand still has some ten candidates. */
    MOST_POOL = 1 << 17,
    LEAVES_MEASURED = 255
};

brdi_review_map brdi_map_make(size_t point_count)
{
    return (brdi_review_map){
        .point_count = point_count, .spread.most = MOST_SPREAD, .pool.most = MOST_POOL};
}

void brdi_map_release(brdi_review_map *map)
{
    brdi_sample_release(&map->spread);
    brdi_sample_release(&map->pool);
    brdi_free(map->located.bytes);
    brdi_free(map->candidates);
    brd_review_window_free(map->whole);
}

brd_status brdi_map_hold(const brd_context *context, brdi_review_map *map, brd_review_window *whole)
{
    map->whole = whole;
    map->classes = whole->classes;
    const brdi_part parts[] = {BRDI_PART(map->candidates, whole->cloud->leaf_count),
                               BRDI_PART(map->pool_slots, whole->cloud->n)};
    brd_status status = BRD_OK;
    if (brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status) != NULL) {
        brdi_map_list_pool(map);
    }
    return status;
}

void brdi_map_list_pool(brdi_review_map *map)
{
    const brd_cloud *cloud = map->whole->cloud;
    if (!map->has_candidates) {
        memset(map->candidates, 0xff, cloud->leaf_count * sizeof *map->candidates);
    }
    size_t count = 0;
    for (size_t slot = 0; slot < cloud->n; slot++) {
        map->pool_slots[count] = (uint32_t)slot;
        count += brdi_map_may_ask(map, slot);
    }
    map->pool_count = count;
}

brd_status brdi_map_check_window(const brdi_review_map *map, const brd_review_window *window)
{
    const brd_cloud *cloud = window->cloud;
    if (map->dim > 0 && cloud->dim != map->dim) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the window has %zu dimensions, but the map has %zu",
                         cloud->dim, map->dim);
    }
    if (window->end_point > map->point_count) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the window has point %zu, but the map has %zu points",
                         window->end_point - 1, map->point_count);
    }
    return BRD_OK;
}

/* In a plane, the 64 points of a leaf lie in a square whose diagonal is 128 squared spacings. */
static double find_spacing2(const brd_cloud *cloud)
{
    if (cloud->is_grid) {
        return cloud->grid.row_spacing * cloud->grid.column_spacing;
    }
    double diagonals2[LEAVES_MEASURED] = {0};
    double scratch[2 * LEAVES_MEASURED];
    for (size_t i = 0; i < LEAVES_MEASURED && cloud->n > 0; i++) {
        const double *box = brdi_leaf_box(cloud, i * cloud->leaf_count / LEAVES_MEASURED);
        for (size_t axis = 0; axis < cloud->dim; axis++) {
            const double extent = box[cloud->dim + axis] - box[axis];
            diagonals2[i] += extent * extent;
        }
    }
    return brdi_select(diagonals2, LEAVES_MEASURED, LEAVES_MEASURED / 2, scratch) / (2 * BRDI_LEAF);
}

static brdi_elevations find_elevations(const brdi_sites *sites, size_t axis)
{
    const size_t count = brdi_max_size(sites->count, 1);
    double values[MOST_SPREAD] = {0};
    double scratch[2 * MOST_SPREAD];
    for (size_t i = 0; i < sites->count; i++) {
        values[i] = brdi_site_at(sites, i)->coords[axis];
    }
    brdi_elevations elevations = {.known = true,
                                  .axis = axis,
                                  .median = brdi_select(values, count, count / 2, scratch),
                                  .spread = brdi_select(values, count, count * 3 / 4, scratch) -
                                            brdi_select(values, count, count / 4, scratch)};
    for (size_t kind = 0; kind < BRDI_HEIGHTS; kind++) {
        size_t counts[BRDI_TOP_HEIGHT + 1] = {0};
        for (size_t i = 0; i < sites->count; i++) {
            counts[brdi_site_at(sites, i)->features.heights[kind]]++;
        }
        for (size_t value = 0, below = 0; value <= BRDI_TOP_HEIGHT; below += counts[value++]) {
            elevations.ranks[kind][value] =
                (uint8_t)(BRDI_TOP_HEIGHT * (2 * below + counts[value]) / (2 * count));
        }
    }
    return elevations;
}

/* The last step that can fail when a window comes in. Its classes may renumber the sites kept. */
static brd_status admit_window(brdi_review_map *map, const brd_review_window *window,
                               brdi_recoding *recoding)
{
    brdi_classes classes = map->classes;
    BRDI_TRY(brdi_classes_add(&classes, window->classes.labels + 1, window->classes.count));
    *recoding = brdi_recoding_make(&map->classes, &classes);
    brdi_sites_recode(recoding, &map->spread.sites);
    brdi_sites_recode(recoding, &map->pool.sites);
    brdi_sites_recode(recoding, &map->located);
    map->classes = classes;
    *recoding = brdi_recoding_make(&window->classes, &classes);
    map->dim = window->cloud->dim;
    return BRD_OK;
}

brd_status brdi_map_add(const brd_context *context, brdi_review_map *map,
                        const brd_review_window *window, const bool *candidates)
{
    brd_status status = BRD_OK;
    brdi_sample_reserve(context, &map->spread, window, &status);
    if (map->whole == NULL) {
        brdi_sample_reserve(context, &map->pool, window, &status);
    }
    BRDI_TRY(status);
    brdi_recoding recoding;
    BRDI_TRY(admit_window(map, window, &recoding));
    brdi_sample_add(&map->spread, window, &recoding, NULL);
    if (map->whole == NULL) {
        brdi_sample_add(&map->pool, window, &recoding, candidates);
        map->pool_count = map->pool.sites.count;
    }
    /* A window at the edge of a survey may hold a few stray points, so the densest one counts. */
    const double spacing2 = find_spacing2(window->cloud);
    if (spacing2 > 0 && (map->spacing2 == 0 || spacing2 < map->spacing2)) {
        map->spacing2 = spacing2;
    }
    map->reaches = brdi_reaches_find(&map->spread.sites, map->spread.order, map->spacing2);
    if (window->has_heights) {
        map->elevations = find_elevations(&map->spread.sites, window->height_axis);
    }
    return BRD_OK;
}

brd_status brdi_map_reserve_checks(const brd_context *context, brdi_review_map *map, size_t dim,
                                   size_t count)
{
    brdi_sites *located = &map->located;
    if (map->whole != NULL) {
        return BRD_OK;
    }
    if (located->dim != dim) { /* then it has no site yet */
        brdi_free(located->bytes);
        *located = (brdi_sites){.dim = dim};
    }
    brd_status status = BRD_OK;
    brdi_sites_reserve(context, located, count, &status);
    while (status == BRD_OK && located->count < count) {
        *brdi_site_at(located, located->count++) = (brdi_site){.point = SIZE_MAX};
    }
    return status;
}

brd_status brdi_map_locate(const brd_context *context, brdi_review_map *map,
                           const brdi_query_log *log, const brd_review_window *window)
{
    BRDI_TRY(brdi_map_reserve_checks(context, map, window->cloud->dim, log->count));
    brdi_recoding recoding;
    BRDI_TRY(admit_window(map, window, &recoding));
    for (size_t slot = 0; slot < window->cloud->n && log->count > 0; slot++) {
        const brdi_query *query = brdi_query_log_find(log, brdi_window_point(window, slot));
        if (query != NULL && !brdi_has_bit(window->halo, slot)) {
            brdi_site *site = brdi_site_at(&map->located, (size_t)(query - log->entries));
            if (site->point != query->point) {
                brdi_window_site(window, slot, site);
                brdi_recode(&recoding, site);
            }
        }
    }
    return BRD_OK;
}

void brdi_map_keep_check(brdi_review_map *map, size_t entry, const brdi_site *site)
{
    if (map->whole == NULL) {
        BRDI_ASSERT(entry < map->located.count);
        brdi_site_copy(brdi_site_at(&map->located, entry), site, map->dim);
    }
}

void brdi_map_drop_check(brdi_review_map *map, size_t entry)
{
    const brdi_sites *located = &map->located;
    for (; entry + 1 < located->count; entry++) {
        brdi_site_copy(brdi_site_at(located, entry), brdi_site_at(located, entry + 1), map->dim);
    }
}

size_t brdi_map_first_unlocated(const brdi_review_map *map, const brdi_query_log *log)
{
    size_t entry = map->whole != NULL ? log->count : 0;
    while (entry < brdi_min_size(log->count, map->located.count) &&
           brdi_site_at(&map->located, entry)->point == log->entries[entry].point) {
        entry++;
    }
    return entry;
}

void brdi_map_check_site(const brdi_review_map *map, const brdi_query_log *log, size_t entry,
                         brdi_site *site)
{
    if (map->whole != NULL) {
        const size_t slot = brdi_slot_of(map->whole->cloud, log->entries[entry].point);
        brdi_window_site(map->whole, slot, site);
    } else {
        brdi_site_copy(site, brdi_site_at(&map->located, entry), map->dim);
    }
}

size_t brdi_map_pool_point(const brdi_review_map *map, size_t rank)
{
    return map->whole != NULL ? brdi_window_point(map->whole, map->pool_slots[rank])
                              : brdi_sample_site(&map->pool, rank)->point;
}

void brdi_map_pool_site(const brdi_review_map *map, size_t rank, brdi_site *site)
{
    if (map->whole != NULL) {
        brdi_window_site(map->whole, map->pool_slots[rank], site);
    } else {
        brdi_site_copy(site, brdi_sample_site(&map->pool, rank), map->dim);
    }
}

size_t brdi_map_free_count(const brdi_review_map *map, const brdi_query_log *log, size_t most)
{
    if (map->pool_count > log->count && map->pool_count - log->count >= most) {
        return most;
    }
    size_t count = 0;
    for (size_t rank = 0; rank < map->pool_count && count < most; rank++) {
        count += brdi_query_log_find(log, brdi_map_pool_point(map, rank)) == NULL;
    }
    return count;
}
