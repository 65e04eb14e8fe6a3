/* Synchronous rounds: all points update at once.
 *
 * If a leaf and its neighbours are as they were two rounds ago, the leaf will go back to what it
 * was one round ago, which `before` holds if it has moved since. So only leaves with a neighbour
 * whose code differs from two rounds ago are "dirty" and counted. Regions that have settled or that
 * blink cost next to nothing, and a round that dirties no leaf has found a fixed point or a
 * 2-cycle. */

#include "base/prefetch.h"
#include "base/status.h"
#include "dynamics/schedules.h"

enum {
    LEAVES_PER_SWAP_CHUNK = 64,
    LOOKAHEAD = 3, /* leaves, whose votes take as long as a read from memory */
    /* The CPU fetches longer runs of masks by itself, and with so many neighbours the bound on the
     * votes usually makes them needless. */
    MOST_FETCHED_MASKS = 4 * BRDI_LEAF
};

typedef struct sync_round {
    const brd_dynamics *engine;
    size_t listed;
    atomic_bool differs; /* some point differs from two rounds ago */
} sync_round;

static void mark_leaf(const brd_dynamics *engine, size_t leaf)
{
    atomic_store_explicit(&engine->dirty[leaf], 1, memory_order_relaxed);
}

static void mark_cells_near(const brd_dynamics *engine, size_t leaf, uint64_t lanes)
{
    const brdi_stencil *stencil = &engine->graph->stencil;
    atomic_uchar *dirty = engine->dirty;
    const brdi_cells cells = {leaf * BRDI_LEAF + (size_t)__builtin_ctzll(lanes),
                              (leaf + 1) * BRDI_LEAF - (size_t)__builtin_clzll(lanes)};
    for (size_t row = 0; row < brdi_stencil_height(stencil); row++) {
        const brdi_cells near = brdi_stencil_reached(stencil, cells, row);
        if (near.begin < near.end) {
            /* A loop over the cells, unlike one over the leaves, has a length that is foreseen. */
            for (size_t cell = near.begin; cell < near.end; cell += BRDI_LEAF) {
                atomic_store_explicit(&dirty[cell / BRDI_LEAF], 1, memory_order_relaxed);
            }
            atomic_store_explicit(&dirty[(near.end - 1) / BRDI_LEAF], 1, memory_order_relaxed);
        }
    }
}

/* Dirties a leaf and those that have any of its `lanes` as a neighbour. */
static void mark_dependents(const brd_dynamics *engine, size_t leaf, uint64_t lanes)
{
    const brd_graph *graph = engine->graph;
    if (graph->cloud->is_grid) {
        mark_cells_near(engine, leaf, lanes);
        return;
    }
    const brdi_adjacency *adjacency = &graph->adjacency[leaf];
    if (graph->sources != NULL) {
        for (size_t at = graph->source_starts[leaf]; at < graph->source_starts[leaf + 1]; at++) {
            mark_leaf(engine, graph->sources[at]);
        }
    } else {
        for (size_t index = 0; index < adjacency->link_count; index++) {
            const brdi_link *link = &adjacency->links[index];
            mark_leaf(engine, (link->lanes & lanes) != 0 ? link->leaf : leaf);
        }
    }
    for (size_t index = 0; index < adjacency->span_count; index++) {
        const brdi_span span = brdi_spans(adjacency)[index];
        atomic_fetch_add(&engine->span_marks[span.first_leaf], 1);
        atomic_fetch_sub(&engine->span_marks[span.first_leaf + span.leaf_count], 1);
    }
    mark_leaf(engine, leaf);
}

/* A fresh reading is not what the rule made of the round before. Its dependents are dirty now, and
 * again in the next round, whatever the comparison with `before` then says. */
void brdi_sync_note_edit(brd_dynamics *engine, size_t slot)
{
    if (!engine->edited[slot / BRDI_LEAF]) {
        engine->edited[slot / BRDI_LEAF] = true;
        mark_dependents(engine, slot / BRDI_LEAF, UINT64_MAX);
    }
}

static void start_tracking(brd_dynamics *engine)
{
    const size_t leaves = engine->cloud->leaf_count;
    memset(engine->edited, 0, leaves * sizeof *engine->edited);
    for (size_t leaf = 0; leaf < leaves; leaf++) {
        mark_leaf(engine, leaf);
    }
}

/* Moves the dirty leaves to the engine's list, and clears the marks for the next round. */
static size_t list_dirty_leaves(const brd_dynamics *engine)
{
    const size_t leaves = engine->cloud->leaf_count;
    unsigned open_spans = 0;
    for (size_t leaf = 0; engine->graph->has_spans && leaf < leaves; leaf++) {
        open_spans += atomic_load_explicit(&engine->span_marks[leaf], memory_order_relaxed);
        atomic_store_explicit(&engine->span_marks[leaf], 0, memory_order_relaxed);
        if (open_spans != 0) {
            mark_leaf(engine, leaf);
        }
    }
    atomic_uchar *dirty = engine->dirty;
    uint32_t *list = engine->leaf_list;
    size_t listed = 0;
    for (size_t leaf = 0; leaf < leaves; leaf++) {
        list[listed] = (uint32_t)leaf;
        listed += atomic_load_explicit(&dirty[leaf], memory_order_relaxed);
        atomic_store_explicit(&dirty[leaf], 0, memory_order_relaxed);
    }
    return listed;
}

/* Leaves the next codes of a leaf that moves in `before`. Returns the lanes in which they differ
 * from two rounds ago. */
static uint64_t decide_leaf(const brd_dynamics *engine, brdi_workspace *work, size_t leaf)
{
    brdi_code *before = engine->before + leaf * BRDI_LEAF;
    brdi_code choices[BRDI_LEAF];
    /* Without tracking, the present state stands in for the one before it. */
    const bool tracked = engine->tracking == BRDI_TRACKING_SYNC;
    const uint64_t moved = tracked ? engine->moved[leaf] : 0;
    const uint64_t moves = brdi_choose_leaf(work, leaf, brdi_free_lanes(engine, leaf), choices);
    uint64_t differing = moved ^ moves;
    if ((moved & moves) != 0) {
        differing = brdi_codes_differ(&engine->labels, choices, before);
    }
    if (moves != 0) {
        memcpy(before, choices, sizeof choices);
    }
    engine->moved[leaf] = moves;
    if (engine->edited[leaf]) {
        engine->edited[leaf] = false;
        return UINT64_MAX;
    }
    return differing;
}

/* A leaf's adjacency leads to its links, and they to its masks. Each is asked for a few leaves
 * before the next step needs it. */
BRDI_INLINE void fetch_ahead(const brd_dynamics *engine, const uint32_t *leaves, size_t left)
{
    const brd_graph *graph = engine->graph;
    if (left <= 3 * LOOKAHEAD || graph->cloud->is_grid) {
        return;
    }
    __builtin_prefetch(&graph->adjacency[leaves[3 * LOOKAHEAD]]);
    brdi_prefetch(graph->adjacency[leaves[2 * LOOKAHEAD]].links, 4 * BRDI_CACHE_LINE);
    const size_t first = (size_t)leaves[LOOKAHEAD] * BRDI_LEAF;
    const brdi_adjacency *adjacency = &graph->adjacency[leaves[LOOKAHEAD]];
    const size_t masks = adjacency->mask_count;
    if (masks <= MOST_FETCHED_MASKS) {
        brdi_prefetch(adjacency->masks, masks * sizeof *adjacency->masks);
        brdi_prefetch(graph->degrees + first, BRDI_LEAF * sizeof *graph->degrees);
        brdi_prefetch(engine->labels.codes + first, BRDI_LEAF * sizeof(brdi_code));
        brdi_prefetch(engine->before + first, BRDI_LEAF * sizeof(brdi_code));
    }
}

static brd_status decide_leaves(void *argument, size_t begin, size_t end, size_t worker)
{
    sync_round *round = argument;
    const brd_dynamics *engine = round->engine;
    bool differs = false;
    for (size_t index = begin; index < end; index++) {
        const size_t leaf = engine->leaf_list[index];
        fetch_ahead(engine, engine->leaf_list + index, round->listed - index);
        const uint64_t differing = decide_leaf(engine, &engine->workspaces[worker], leaf);
        if (differing != 0) {
            mark_dependents(engine, leaf, differing);
            differs = true;
        }
    }
    if (differs) {
        atomic_store_explicit(&round->differs, true, memory_order_relaxed);
    }
    return BRD_OK;
}

static brd_status swap_leaves(void *argument, size_t begin, size_t end, size_t worker)
{
    const brd_dynamics *engine = argument;
    (void)worker;
    for (size_t index = begin; index < end; index++) {
        const size_t leaf = engine->leaf_list[index];
        brdi_code *codes = engine->labels.codes + leaf * BRDI_LEAF;
        brdi_code *before = engine->before + leaf * BRDI_LEAF;
        brdi_code next[BRDI_LEAF];
        memcpy(next, before, sizeof next);
        memcpy(before, codes, sizeof next);
        memcpy(codes, next, sizeof next);
    }
    /* In a pass of its own, because a wide load waits for narrower stores to the same place. */
    for (size_t index = begin; index < end; index++) {
        brdi_label_planes_index_leaf(&engine->labels, engine->leaf_list[index]);
    }
    return BRD_OK;
}

brd_status brdi_round_sync(brdi_run *run)
{
    brd_dynamics *engine = run->engine;
    if (engine->tracking != BRDI_TRACKING_SYNC) {
        start_tracking(engine);
    }
    sync_round round = {engine, list_dirty_leaves(engine), false};
    BRDI_TRY(brdi_run_over_leaves(run, round.listed, 0, 1, decide_leaves, &round));
    engine->tracking = BRDI_TRACKING_SYNC;

    const size_t moved = brdi_list_leaves(engine, engine->moved);
    (void)brdi_parallel_for(&engine->context, NULL, moved, LEAVES_PER_SWAP_CHUNK, swap_leaves,
                            engine);
    brdi_label_planes_index_sums(&engine->labels);
    if (moved == 0) {
        run->outcome = BRD_DYNAMICS_FIXED_POINT;
    } else if (!atomic_load(&round.differs)) {
        run->outcome = BRD_DYNAMICS_CYCLE;
    }
    return BRD_OK;
}
