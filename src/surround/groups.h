/* A cloud's points in compact groups of 16, which are worked on together.
 *
 * The k-d order is carried on inside each leaf. A "place" is a position in that finer order: any
 * aligned run of 8, 16, 32 or 64 places is a k-d cell. */
#ifndef BRDI_GROUPS_H
#define BRDI_GROUPS_H

#include "cloud/cloud.h"
#include "surround/lanes.h"

typedef struct brdi_groups {
    brd_cloud *cloud;
    size_t count;
    uint8_t *lane_at; /* [place] where the point lies in its leaf */
    uint32_t
        *point_of; /* [point of `cloud`] its index in the whole cloud; NULL if that is `cloud` */
} brdi_groups;

/* Groups the points of `whole` whose roles have the bits `wanted` among the bits of `mask`. */
brd_status brdi_groups_init(const brd_context *context, const brd_cloud *whole,
                            const uint8_t *roles, uint8_t mask, uint8_t wanted,
                            brdi_groups *groups);

/* Also takes zeroed groups, and those whose set-up failed. */
void brdi_groups_clear(brdi_groups *groups);

BRDI_INLINE size_t brdi_place_slot(const brdi_groups *groups, size_t place)
{
    return place - place % BRDI_LEAF + groups->lane_at[place];
}

/* The caller's index of the point in a slot of the groups' cloud. */
BRDI_INLINE size_t brdi_slot_point(const brdi_groups *groups, size_t slot)
{
    const size_t point = groups->cloud->point_at[slot];
    return groups->point_of == NULL ? point : groups->point_of[point];
}

/* How many lanes of a group hold a point; only the last group can be short. */
BRDI_INLINE size_t brdi_group_size(const brdi_groups *groups, size_t group)
{
    const size_t left = groups->cloud->n - group * BRDI_LANES;
    return left < BRDI_LANES ? left : BRDI_LANES;
}

/* The place of a group's lane. Spare lanes repeat the first. */
BRDI_INLINE size_t brdi_lane_place(const brdi_groups *groups, size_t group, size_t lane)
{
    return group * BRDI_LANES + (lane < brdi_group_size(groups, group) ? lane : 0);
}

BRDI_INLINE size_t brdi_lane_slot(const brdi_groups *groups, size_t group, size_t lane)
{
    return brdi_place_slot(groups, brdi_lane_place(groups, group, lane));
}

#endif
