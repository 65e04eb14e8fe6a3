#include "dynamics/async.h"

#include "base/status.h"

enum {
    LEAVES_PER_CHANGE = 8,       /* about, besides those that a large degree fills */
    POINTS_PER_TRACKED_LEAF = 4, /* a round gives up tracking after one leaf for so many points */
    VOTES_PER_REPORT = 256,
    LOOKAHEAD = 8 /* turns between the steps of fetching a point's masks */
};

static void make_all_stale(const brd_dynamics *engine)
{
    for (size_t leaf = 0; leaf < engine->cloud->leaf_count; leaf++) {
        engine->stale[leaf] = brdi_free_lanes(engine, leaf);
    }
}

brdi_async_round brdi_async_begin(const brdi_run *run, size_t total, bool repeats)
{
    brd_dynamics *engine = run->engine;
    if (engine->tracking != BRDI_TRACKING_ASYNC) {
        make_all_stale(engine);
        engine->tracking = BRDI_TRACKING_ASYNC;
    }
    memset(engine->moved, 0, engine->cloud->leaf_count * sizeof *engine->moved);
    const bool always_stale = engine->settings.rule == BRD_RULE_RANDOMIZED;
    return (brdi_async_round){
        .run = run, .total = total, .all_stale = always_stale, .repeats = repeats};
}

static double share_taken(const brdi_async_round *round)
{
    return round->total > 0 ? (double)round->taken / (double)round->total : 0;
}

static void undo_round(const brd_dynamics *engine)
{
    for (size_t leaf = 0; leaf < engine->cloud->leaf_count; leaf++) {
        for (uint64_t lanes = engine->moved[leaf]; lanes != 0;) {
            const size_t slot = leaf * BRDI_LEAF + brdi_take_bit(&lanes);
            brdi_label_planes_set(&engine->labels, slot, engine->before[slot]);
        }
    }
}

static void make_stale(const brd_dynamics *engine, size_t leaf, uint64_t lanes,
                       brdi_stale_fn on_stale, void *user)
{
    const uint64_t newly_stale = lanes & brdi_free_lanes(engine, leaf) & ~engine->stale[leaf];
    engine->stale[leaf] |= newly_stale;
    if (on_stale != NULL && newly_stale != 0) {
        on_stale(user, leaf, newly_stale);
    }
}

static void make_dependents_stale(const brd_dynamics *engine, size_t slot, brdi_stale_fn on_stale,
                                  void *user)
{
    const brd_graph *graph = engine->graph;
    const size_t leaf = slot / BRDI_LEAF;
    if (graph->cloud->is_grid) {
        for (size_t row = 0; row < brdi_stencil_height(&graph->stencil); row++) {
            const brdi_cells near =
                brdi_stencil_reached(&graph->stencil, (brdi_cells){slot, slot + 1}, row);
            for (size_t cell = near.begin; cell < near.end; cell += BRDI_LEAF - cell % BRDI_LEAF) {
                make_stale(engine, cell / BRDI_LEAF,
                           brdi_low_bits(near.end - cell) << cell % BRDI_LEAF, on_stale, user);
            }
        }
        return;
    }
    if (graph->sources != NULL) {
        for (size_t at = graph->source_starts[leaf]; at < graph->source_starts[leaf + 1]; at++) {
            const size_t source = graph->sources[at];
            make_stale(engine, source, brdi_graph_lanes_linking_to(graph, source, slot), on_stale,
                       user);
        }
        return;
    }
    const brdi_adjacency *adjacency = &graph->adjacency[leaf];
    for (size_t index = 0; index < adjacency->link_count; index++) {
        const brdi_link *link = &adjacency->links[index];
        if ((link->lanes & brdi_bit(slot)) != 0) {
            make_stale(engine, link->leaf, *brdi_link_mask(adjacency, link, slot % BRDI_LEAF),
                       on_stale, user);
        }
    }
    for (size_t index = 0; index < adjacency->span_count; index++) {
        const brdi_span span = brdi_spans(adjacency)[index];
        for (size_t other = span.first_leaf; other < span.first_leaf + span.leaf_count; other++) {
            make_stale(engine, other, UINT64_MAX, on_stale, user);
        }
    }
}

void brdi_async_note_edit(brd_dynamics *engine, size_t slot)
{
    make_stale(engine, slot / BRDI_LEAF, brdi_bit(slot), NULL, NULL);
    make_dependents_stale(engine, slot, NULL, NULL);
}

static void change(const brd_dynamics *engine, size_t slot, brdi_code code)
{
    uint64_t *moved = &engine->moved[slot / BRDI_LEAF];
    if ((*moved & brdi_bit(slot)) == 0) {
        engine->before[slot] = engine->labels.codes[slot];
    }
    *moved = code != engine->before[slot] ? *moved | brdi_bit(slot) : *moved & ~brdi_bit(slot);
    brdi_label_planes_set(&engine->labels, slot, code);
}

brd_status brdi_async_update_one(brdi_async_round *round, size_t slot, brdi_stale_fn on_stale,
                                 void *user)
{
    const brd_dynamics *engine = round->run->engine;
    if (++round->votes % VOTES_PER_REPORT == 0) {
        const brd_status status = brdi_run_report(round->run, share_taken(round));
        if (status != BRD_OK) {
            undo_round(engine);
            return status;
        }
    }
    const brdi_code choice =
        brdi_choose_code(engine->workspaces, slot, round->repeats ? round->taken : BRDI_ONLY_TURN);
    const bool changes = choice != engine->labels.codes[slot];
    if (changes) {
        change(engine, slot, choice);
        round->changes++;
    }
    if (!round->all_stale) {
        engine->stale[slot / BRDI_LEAF] &= ~brdi_bit(slot);
        if (changes) {
            make_dependents_stale(engine, slot, on_stale, user);
            round->leaves_visited +=
                LEAVES_PER_CHANGE + brdi_graph_degree(engine->graph, slot) / BRDI_LEAF;
        }
    }
    return BRD_OK;
}

/* A turn reads an adjacency, then its links, then their masks, and in a random order each would
 * miss the cache. So each is asked for some turns before the next step needs it. */
static void fetch_ahead(const brd_dynamics *engine, const uint32_t *slots, size_t left)
{
    const brd_graph *graph = engine->graph;
    if (left <= 3 * LOOKAHEAD || graph->cloud->is_grid) {
        return;
    }
    __builtin_prefetch(&graph->adjacency[slots[3 * LOOKAHEAD] / BRDI_LEAF]);
    const brdi_link *links = graph->adjacency[slots[2 * LOOKAHEAD] / BRDI_LEAF].links;
    for (size_t line = 0; line < 4; line++) {
        __builtin_prefetch((const char *)links + 64 * line);
    }
    __builtin_prefetch(&engine->labels.codes[slots[LOOKAHEAD]]);
    __builtin_prefetch(&engine->before[slots[LOOKAHEAD]]);
    graph->simd->fetch_point(&graph->adjacency[slots[LOOKAHEAD] / BRDI_LEAF],
                             slots[LOOKAHEAD] % BRDI_LEAF);
}

brd_status brdi_async_update(brdi_async_round *round, const uint32_t *slots, size_t count)
{
    const brd_dynamics *engine = round->run->engine;
    for (size_t index = 0; index < count; index++, round->taken++) {
        if (!brdi_has_bit(engine->stale, slots[index])) {
            continue;
        }
        if (round->all_stale) {
            fetch_ahead(engine, slots + index, count - index);
        }
        BRDI_TRY(brdi_async_update_one(round, slots[index], NULL, NULL));
        if (!round->all_stale &&
            round->leaves_visited > engine->cloud->n / POINTS_PER_TRACKED_LEAF) {
            round->all_stale = true;
            make_all_stale(engine);
        }
    }
    return BRD_OK;
}

static brd_status probe_leaves(void *argument, size_t begin, size_t end, size_t worker)
{
    const brd_dynamics *engine = argument;
    for (size_t index = begin; index < end; index++) {
        const size_t leaf = engine->leaf_list[index];
        brdi_code choices[BRDI_LEAF];
        engine->stale[leaf] =
            brdi_choose_leaf(&engine->workspaces[worker], leaf, engine->stale[leaf], choices);
    }
    return BRD_OK;
}

brd_status brdi_async_probe(const brdi_async_round *round)
{
    brd_dynamics *engine = round->run->engine;
    return brdi_run_over_leaves(round->run, brdi_list_leaves(engine, engine->stale),
                                share_taken(round), share_taken(round), probe_leaves, engine);
}

size_t brdi_stale_count(const brd_dynamics *engine)
{
    return brdi_count_bits(engine->stale, engine->cloud->leaf_count);
}
