/* Finds, for the 16 points of a group at once, the nearest items of one level of the pyramid.
 *
 * The lanes share one list of items, and each has its own radii. Nothing here is exact: distances
 * are floats in the group's own frame and radii are good to a few percent, which is all that a
 * smooth kernel needs. */
#ifndef BRDI_SEARCH_H
#define BRDI_SEARCH_H

#include "surround/pyramid.h"

enum { BRDI_MOST_FOUND = 1536 };

/* One axis of the frame, in which the group is moved and scaled so that floats serve for any
 * coordinates. */
typedef struct brdi_frame_axis {
    _Alignas(64) brdi_lanes points;
    double coordinates[BRDI_LANES]; /* the same in the cloud's units */
    float low;                      /* of the points */
    float high;
    double origin; /* in the cloud's units */
    double box[2]; /* `low` and `high` in those */
} brdi_frame_axis;

typedef struct brdi_search {
    const brd_cloud *voters;
    double scale;
    brdi_frame_axis *axes;
    float *block; /* [axis][item % 64] the items being tested */
    /* What was found. */
    size_t count;
    float *positions; /* [found][axis] */
    uint32_t items[BRDI_MOST_FOUND];
    _Alignas(64) brdi_lanes radius2[BRDI_RINGS];
    brdi_lanes distance2[BRDI_MOST_FOUND];
    int16_t keys[BRDI_MOST_FOUND][BRDI_LANES]; /* the top half of each distance2 */
} brdi_search;

/* `status` is sticky, as in base/memory.h. Call brdi_search_clear() whatever it comes to. */
void brdi_search_init(const brd_context *context, const brd_cloud *voters, brdi_search *search,
                      brd_status *status);
void brdi_search_clear(brdi_search *search);

/* Sets the frame around a group, for the searches that follow. */
void brdi_search_from(brdi_search *search, const brdi_groups *groups, size_t group);

/* Sets it around the axes' `coordinates` instead, of which the first `count` are not spare. */
void brdi_search_set_frame(brdi_search *search, size_t count);

/* Lists the items within any lane's ring 0, and measures the first `rings` rings.
 *
 * `radius` receives the widest lane's ring 0, in the cloud's units. What it holds before, unless
 * that is 0, is a guess that saves time and may change the radii by a few percent. */
void brdi_search_level(brdi_cpu cpu, brdi_search *search, const brdi_level *level, size_t rings,
                       double *radius);

#endif
