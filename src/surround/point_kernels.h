/* Weighs the voters around each point of a group with the kernels of the plan. */
#ifndef BRDI_POINT_KERNELS_H
#define BRDI_POINT_KERNELS_H

#include "surround/search.h"
#include "surround/votes.h"

/* One thread's work space. */
typedef struct brdi_point_workspace {
    brdi_search search; /* after level 0, the voters found; a lane's own point is infinitely far */
    const brdi_pyramid *pyramid;
    brdi_votes votes;
    brdi_lanes contrast[BRDI_OTHER_ROW + 1];
    brdi_lanes falloff[BRDI_RINGS]; /* 1 over each round kernel's squared radius */
    brdi_lanes height_sums[BRDI_CELL_RINGS];
    brdi_lanes height_weights[BRDI_CELL_RINGS];
    int32_t own_item[BRDI_LANES];     /* the item that holds each lane's own reading */
    double radii[BRDI_LEVELS];        /* of the last group, as guesses for the next */
    _Alignas(64) brdi_lanes normal[]; /* [axis] */
} brdi_point_workspace;

/* `status` is sticky, as in base/memory.h. */
brdi_point_workspace *brdi_point_workspace_create(const brd_context *context,
                                                  const brdi_pyramid *pyramid, brd_status *status);
void brdi_point_workspace_free(brdi_point_workspace *work);

/* Forgets the groups before, which speed up those that follow them and slightly change their
 * features. */
void brdi_point_workspace_start(brdi_point_workspace *work);

/* One level of one group. */
typedef struct brdi_point_level {
    const brdi_feature_plan *plan;
    brdi_cpu cpu;
    const brdi_groups *groups; /* the pyramid's voters, or points that do not vote */
    size_t group;
    size_t level;
} brdi_point_level;

/* A group's levels come in order, and its features hold its readings. */
void brdi_measure_point_level(const brdi_point_level *job, brdi_point_workspace *work,
                              brdi_features *features);

/* As brdi_measure_spacing(). */
float brdi_point_spacing(const brdi_point_workspace *work);

#endif
