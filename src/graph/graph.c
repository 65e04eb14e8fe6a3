/* The graph handle and its getters. */
#include "graph/graph.h"

#include "base/memory.h"
#include "base/merge_sort.h"
#include "base/status.h"

brd_graph *brdi_graph_allocate(const brd_context *context, brd_status *status)
{
    brd_graph *graph = brdi_alloc(context, 1, sizeof *graph, status);
    if (graph != NULL) {
        *graph = (brd_graph){.context = *context, .simd = brdi_simd_choose()};
        brdi_refcount_init(&graph->references);
    }
    return graph;
}

brd_graph *brdi_graph_retain(const brd_graph *graph)
{
    brd_graph *held = (brd_graph *)graph; /* the count is not part of its value */
    brdi_refcount_retain(&held->references);
    return held;
}

void brd_graph_free(brd_graph *graph)
{
    if (graph == NULL || !brdi_refcount_release(&graph->references)) {
        return;
    }
    while (graph->chunks != NULL) {
        brdi_chunk *chunk = graph->chunks;
        graph->chunks = chunk->next;
        brdi_free(chunk);
    }
    brdi_free(graph->stencil.widths);
    brdi_free(graph->stencil.ties);
    brdi_free(graph->storage);
    brdi_free(graph->source_starts);
    brdi_free(graph->sources);
    brd_cloud_free(graph->cloud);
    brdi_free(graph);
}

static size_t append_lanes(size_t leaf, uint64_t lanes, uint32_t *slots, size_t count)
{
    while (lanes != 0) {
        slots[count++] = (uint32_t)(leaf * BRDI_LEAF + brdi_take_bit(&lanes));
    }
    return count;
}

/* Appends the points below `node` that are in a span, but for subtrees at the position of `slot`.
 */
static size_t append_elsewhere(const brd_cloud *cloud, size_t node, brdi_span span, size_t slot,
                               uint32_t *slots, size_t count)
{
    const brdi_node run = cloud->nodes[node];
    if (run.first_leaf >= span.first_leaf + span.leaf_count ||
        span.first_leaf >= run.first_leaf + run.leaf_count || brdi_node_is_at(cloud, node, slot)) {
        return count;
    }
    if (run.leaf_count == 1) {
        return append_lanes(run.first_leaf, brdi_leaf_lanes(cloud, run.first_leaf), slots, count);
    }
    count = append_elsewhere(cloud, node + 1, span, slot, slots, count);
    return append_elsewhere(cloud, brdi_right_child(cloud, node), span, slot, slots, count);
}

static size_t gather(const brd_graph *graph, size_t slot, bool skips_pile, uint32_t *neighbors)
{
    if (graph->cloud->is_grid) {
        return brdi_stencil_gather(&graph->stencil, slot, neighbors);
    }
    const brdi_adjacency *adjacency = &graph->adjacency[slot / BRDI_LEAF];
    const size_t lane = slot % BRDI_LEAF;
    size_t count = 0;
    for (size_t index = 0; index < adjacency->link_count; index++) {
        const brdi_link *link = &adjacency->links[index];
        if ((link->lanes & brdi_bit(lane)) != 0) {
            count =
                append_lanes(link->leaf, *brdi_link_mask(adjacency, link, lane), neighbors, count);
        }
    }
    for (size_t index = 0; index < adjacency->span_count; index++) {
        const brdi_span span = brdi_spans(adjacency)[index];
        if (skips_pile) {
            count = append_elsewhere(graph->cloud, 0, span, slot, neighbors, count);
            continue;
        }
        for (size_t leaf = span.first_leaf; leaf < span.first_leaf + span.leaf_count; leaf++) {
            count = append_lanes(leaf, brdi_leaf_lanes(graph->cloud, leaf), neighbors, count);
        }
    }
    BRDI_ASSERT(skips_pile ? count <= graph->degrees[slot] : count == graph->degrees[slot]);
    return count;
}

size_t brdi_graph_gather(const brd_graph *graph, size_t slot, uint32_t *neighbors)
{
    return gather(graph, slot, false, neighbors);
}

size_t brdi_graph_gather_apart(const brd_graph *graph, size_t slot, uint32_t *neighbors)
{
    return gather(graph, slot, brdi_graph_is_piled(graph, slot), neighbors);
}

uint64_t brdi_graph_lanes_linking_to(const brd_graph *graph, size_t leaf, size_t slot)
{
    const brdi_adjacency *adjacency = &graph->adjacency[leaf];
    uint64_t linking = 0;
    for (size_t index = 0; index < adjacency->link_count; index++) {
        const brdi_link *link = &adjacency->links[index];
        const uint64_t *mask = adjacency->masks + link->first_mask;
        for (uint64_t lanes = link->leaf == slot / BRDI_LEAF ? link->lanes : 0; lanes != 0;) {
            linking |= (*mask++ >> slot % BRDI_LEAF & 1) << brdi_take_bit(&lanes);
        }
    }
    return linking;
}

size_t brd_graph_point_count(const brd_graph *graph)
{
    return graph != NULL ? graph->cloud->n : 0;
}

bool brd_graph_has_radius(const brd_graph *graph)
{
    return graph != NULL && graph->has_radius;
}

double brd_graph_radius(const brd_graph *graph)
{
    return graph != NULL ? graph->radius : 0;
}

uint64_t brd_graph_arc_count(const brd_graph *graph)
{
    return graph != NULL ? graph->arc_count : 0;
}

size_t brd_graph_isolated_count(const brd_graph *graph)
{
    return graph != NULL ? graph->isolated_count : 0;
}

size_t brd_graph_median_degree(const brd_graph *graph)
{
    const size_t n = brd_graph_point_count(graph);
    if (n == 0) {
        return 0;
    }
    if (graph->cloud->is_grid) {
        return graph->stencil.median_degree;
    }
    /* Fixes the median's bits from the top, which needs no memory and so cannot fail. */
    uint32_t median = 0;
    for (uint32_t bit = UINT32_C(1) << 30; bit > 0; bit /= 2) {
        if ((median | bit) <= graph->most_degree) {
            uint32_t below = 0;
            for (size_t slot = 0; slot < n; slot++) {
                below += graph->degrees[slot] < (median | bit);
            }
            median |= below <= (n - 1) / 2 ? bit : 0;
        }
    }
    return median;
}

brd_status brd_graph_degrees(const brd_graph *graph, size_t *out, size_t n)
{
    BRDI_REQUIRE(graph);
    BRDI_TRY(brdi_check_per_point("out", out, n, graph->cloud->n));
    for (size_t slot = 0; slot < n; slot++) {
        out[brdi_point_at(graph->cloud, slot)] = brdi_graph_degree(graph, slot);
    }
    return BRD_OK;
}

static bool is_lower(void *user, uint64_t a, uint64_t b)
{
    (void)user;
    return a < b;
}

static brd_status list_neighbors(const brd_graph *graph, size_t slot, size_t *out)
{
    const size_t degree = brdi_graph_degree(graph, slot);
    uint32_t *slots = NULL;
    uint64_t *points = NULL;
    const brdi_part parts[] = {BRDI_PART(slots, degree), BRDI_PART(points, degree + degree / 2)};
    brd_status status = BRD_OK;
    void *storage = brdi_alloc_parts(&graph->context, parts, BRDI_COUNT_OF(parts), &status);
    if (storage != NULL) {
        (void)brdi_graph_gather(graph, slot, slots);
        for (size_t index = 0; index < degree; index++) {
            points[index] = brdi_point_at(graph->cloud, slots[index]);
        }
        brdi_merge_sort(points, degree, points + degree, is_lower, NULL);
        for (size_t index = 0; index < degree; index++) {
            out[index] = (size_t)points[index];
        }
    }
    brdi_free(storage);
    return status;
}

brd_status brd_graph_neighbors(const brd_graph *graph, size_t point, size_t *out, size_t capacity,
                               size_t *count)
{
    BRDI_REQUIRE(graph);
    BRDI_REQUIRE_ARRAY(out, capacity);
    BRDI_REQUIRE(count);
    if (point >= graph->cloud->n) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "point is %zu, but there are %zu points", point,
                         graph->cloud->n);
    }
    const size_t slot = brdi_slot_of(graph->cloud, point);
    const size_t degree = brdi_graph_degree(graph, slot);
    if (out != NULL) {
        if (degree > capacity) {
            return BRDI_FAIL(BRD_ERR_ARGUMENT, "point %zu has %zu neighbours, but capacity is %zu",
                             point, degree, capacity);
        }
        BRDI_TRY(list_neighbors(graph, slot, out));
    }
    *count = degree;
    return BRD_OK;
}
