/* What a reviewer keeps of its map: the pool of points that it may ask about, the sites of its
 * checks, and the map's lengths. A map that fits in memory is one window, which is kept whole. Of
 * any other it keeps samples. */
#ifndef BRDI_REVIEW_MAP_H
#define BRDI_REVIEW_MAP_H

#include "base/query_log.h"
#include "review/kernel.h"
#include "review/sample.h"

typedef struct brdi_review_map {
    size_t point_count;
    size_t dim;              /* 0 before the first window */
    brdi_classes classes;    /* of the readings; the sites have its codes */
    brdi_site_sample spread; /* of all points, candidates or not, so they cannot steer the labels */
    double spacing2;         /* about the squared distance between neighbours, or 0 if unknown */
    brdi_reaches reaches;
    brdi_elevations elevations;
    size_t pool_count;

    brd_review_window *whole; /* NULL for a map that comes by windows */
    uint64_t *candidates;     /* a bit for each slot, as the caller set them; its block holds: */
    uint32_t *pool_slots;     /* those that may be asked about, in rising order */
    bool has_candidates;      /* false if all points are */

    brdi_site_sample pool;
    brdi_sites located; /* [entry of the log], where it has that entry's point */
} brdi_review_map;

brdi_review_map brdi_map_make(size_t point_count);
void brdi_map_release(brdi_review_map *map);

/* Takes over a window, also after a failure, as the whole map. It need not be measured yet. */
brd_status brdi_map_hold(const brd_context *context, brdi_review_map *map,
                         brd_review_window *whole);

/* Lists a whole map's pool anew from its candidates. */
void brdi_map_list_pool(brdi_review_map *map);

/* Samples a window that is measured, or changes nothing. */
brd_status brdi_map_add(const brd_context *context, brdi_review_map *map,
                        const brd_review_window *window, const bool *candidates);

/* Fails unless the window can be a part of the map. */
brd_status brdi_map_check_window(const brdi_review_map *map, const brd_review_window *window);

/* Makes room for the sites of the log's first `count` entries. */
brd_status brdi_map_reserve_checks(const brd_context *context, brdi_review_map *map, size_t dim,
                                   size_t count);

/* Keeps the sites of the checks in a window, or changes nothing. */
brd_status brdi_map_locate(const brd_context *context, brdi_review_map *map,
                           const brdi_query_log *log, const brd_review_window *window);

/* Follows the log when it gains an entry, for which there is room, and when it loses one. */
void brdi_map_keep_check(brdi_review_map *map, size_t entry, const brdi_site *site);
void brdi_map_drop_check(brdi_review_map *map, size_t entry);

/* The first entry whose site is not known, or the log's count. */
size_t brdi_map_first_unlocated(const brdi_review_map *map, const brdi_query_log *log);

void brdi_map_check_site(const brdi_review_map *map, const brdi_query_log *log, size_t entry,
                         brdi_site *site);

/* The pool's points are in an order that keeps neighbours together. */
size_t brdi_map_pool_point(const brdi_review_map *map, size_t rank);
void brdi_map_pool_site(const brdi_review_map *map, size_t rank, brdi_site *site);

/* How many of the pool's points are not in the log, or `most` if there are more. */
size_t brdi_map_free_count(const brdi_review_map *map, const brdi_query_log *log, size_t most);

static inline bool brdi_map_may_ask(const brdi_review_map *map, size_t slot)
{
    return brdi_has_bit(map->candidates, slot) && !brdi_has_bit(map->whole->frozen, slot);
}

#endif
