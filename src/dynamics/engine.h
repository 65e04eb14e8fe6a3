/* The engine's fields, shared by its setters, schedules and getters. */
#ifndef BRDI_ENGINE_H
#define BRDI_ENGINE_H

#include "dynamics/rules.h"

/* Rounds skip the points whose outcome is already known. This says which kind of schedule has been
 * keeping track of them; a change of settings ends that. */
typedef enum brdi_tracking {
    BRDI_TRACKING_NONE,
    BRDI_TRACKING_SYNC,
    BRDI_TRACKING_ASYNC
} brdi_tracking;

struct brd_dynamics {
    brd_context context;
    brd_graph *graph;
    const brd_cloud *cloud;
    void *storage; /* of the arrays whose size depends on the cloud alone */
    brdi_classes classes;
    brdi_label_planes labels;
    brdi_code *readings; /* [slot] */
    uint64_t *frozen;    /* [leaf] */

    brdi_rule_settings settings;
    size_t direction_count;
    brd_schedule schedule;
    uint32_t *order; /* slots; NULL until it is set */
    size_t order_count;

    brd_dynamics_stop stop;
    size_t rounds_done;
    uint64_t *moved;   /* [leaf]: the lanes that the last round changed */
    brdi_code *before; /* [slot]: their codes before it, and under sync tracking their leaf's */

    brdi_tracking tracking;
    /* Sync tracking, explained in schedule_sync.c. Threads set them at once. */
    atomic_uchar *dirty;     /* [leaf] */
    atomic_uint *span_marks; /* [leaf + 1]: 1 more where a dirty span starts, 1 less after it */
    bool *edited;            /* [leaf] */
    /* Async tracking: a point outside these lanes would not change. */
    uint64_t *stale; /* [leaf] */

    /* Scratch memory, kept from one run to the next until the settings change. */
    brdi_workspace *workspaces; /* [worker] */
    double *directions;
    uint32_t *leaf_list; /* [leaf] */
};

/* The lanes of a leaf that may change. */
BRDI_INLINE uint64_t brdi_free_lanes(const brd_dynamics *engine, size_t leaf)
{
    return brdi_leaf_lanes(engine->cloud, leaf) & ~engine->frozen[leaf];
}

/* Puts the leaves that have any of `lanes` in the engine's list, and returns their number. */
static inline size_t brdi_list_leaves(const brd_dynamics *engine, const uint64_t *lanes)
{
    const size_t leaves = engine->cloud->leaf_count;
    size_t listed = 0;
    for (size_t leaf = 0; leaf < leaves; leaf++) {
        engine->leaf_list[listed] = (uint32_t)leaf;
        listed += lanes[leaf] != 0;
    }
    return listed;
}

/* Ends the tracking and frees the workspaces, after a change of settings or classes. */
void brdi_engine_invalidate(brd_dynamics *engine);

/* Derives the planes and sums from the codes. */
void brdi_engine_reindex(brd_dynamics *engine);

#endif
