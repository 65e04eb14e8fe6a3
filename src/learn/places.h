/* Points that share a position, as repeated readings at one station do. An answer about one of them
 * says most of what the others would, so the tuned strategy first asks about other places. */
#ifndef BRDI_PLACES_H
#define BRDI_PLACES_H

#include "learn/pool.h"

/* Start from all zeros. A point that is alone at its place is not listed. */
typedef struct brdi_places {
    uint32_t *members; /* NULL until they are found; each place's count, then its points */
    size_t length;
} brdi_places;

/* Fills `places` unless that is done, in O(n dim) time and with 10 bytes a point for that time. */
brd_status brdi_places_find(const brd_context *context, const brd_cloud *cloud,
                            brdi_places *places);

/* Writes the set of the points to pass over, and returns how many others there are: one free point
 * at each place that has no answer and awaits none. `passed_over` starts empty. */
size_t brdi_places_pass_over(const brdi_places *places, const brdi_pool *pool,
                             uint64_t *passed_over);

#endif
