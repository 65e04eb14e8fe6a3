#include "graph/writer.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/status.h"

#include <string.h>

enum {
    WORDS_PER_LINK = sizeof(brdi_link) / sizeof(uint64_t),
    WORDS_PER_SPAN = sizeof(brdi_span) / sizeof(uint64_t),
    CHUNK_OVERHEAD = 32, /* words for the chunk's header and the allocator's */
    SMALLEST_CHUNK = 4 * CHUNK_OVERHEAD,
    LARGEST_CHUNK = (16 << 20) / sizeof(uint64_t)
};

brd_status brdi_builder_check(const brd_cloud *cloud, brd_graph **out)
{
    BRDI_REQUIRE(out);
    *out = NULL;
    BRDI_REQUIRE(cloud);
    return BRD_OK;
}

brd_status brdi_builder_start(brdi_builder *builder, const brd_context *context,
                              const brd_cloud *cloud)
{
    context = brdi_context_choose(context, &cloud->context);
    brd_status status = BRD_OK;
    brd_graph *graph = brdi_graph_allocate(context, &status);
    *builder = (brdi_builder){graph, NULL};
    if (graph == NULL) {
        return status;
    }
    status = brdi_cloud_as_points(context, cloud, &graph->cloud);
    const brdi_part parts[] = {BRDI_PART(graph->adjacency, cloud->leaf_count),
                               BRDI_PART(graph->degrees, cloud->leaf_count * BRDI_LEAF)};
    graph->storage = brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    builder->writers = brdi_alloc(context, context->threads, sizeof(brdi_writer), &status);
    for (size_t worker = 0; builder->writers != NULL && worker < context->threads; worker++) {
        builder->writers[worker] = (brdi_writer){.graph = graph};
    }
    return status;
}

static void hand_over(brdi_arena *arena, brd_graph *graph)
{
    while (arena->chunks != NULL) {
        brdi_chunk *chunk = arena->chunks;
        arena->chunks = chunk->next;
        chunk->next = graph->chunks;
        graph->chunks = chunk;
    }
}

/* Passes a writer's chunks and counts to its graph. */
static void finish_writer(brdi_writer *writer)
{
    brd_graph *graph = writer->graph;
    hand_over(&writer->mask_arena, graph);
    hand_over(&writer->link_arena, graph);
    graph->arc_count += writer->arc_count;
    graph->isolated_count += writer->isolated_count;
    brdi_free(writer->draft.links);
    brdi_free(writer->spans);
    brdi_free(writer->link_of_leaf);
    brdi_free(writer->pending_masks);
}

brd_status brdi_builder_finish(brdi_builder *builder, brd_status status, brd_graph **out)
{
    brd_graph *graph = builder->graph;
    for (size_t worker = 0; builder->writers != NULL && worker < graph->context.threads; worker++) {
        finish_writer(&builder->writers[worker]);
    }
    brdi_free(builder->writers);
    if (status != BRD_OK) {
        brd_graph_free(graph);
        return status;
    }
    for (size_t leaf = 0; graph->adjacency != NULL && leaf < graph->cloud->leaf_count; leaf++) {
        graph->most_degree = brdi_max_size(graph->most_degree, graph->adjacency[leaf].most_degree);
        graph->has_spans |= graph->adjacency[leaf].span_count > 0;
    }
    *out = graph;
    return BRD_OK;
}

/* Chunks start from a guess at the words for each leaf, and grow with what is stored. A size just
 * under a power of two fills whole pages. */
static void reserve(brdi_arena *arena, const brd_graph *graph, size_t guess, size_t needed,
                    brd_status *status)
{
    if (arena->chunks != NULL && needed <= arena->words_left) {
        return;
    }
    const size_t wanted = brdi_max_size(guess * graph->cloud->leaf_count / graph->context.threads,
                                        arena->words_taken / 2);
    size_t words = SMALLEST_CHUNK;
    while (words < 2 * needed || words < brdi_min_size(wanted, LARGEST_CHUNK)) {
        words *= 2;
    }
    words -= CHUNK_OVERHEAD;
    brdi_chunk *chunk = brdi_alloc(&graph->context, words + 1, sizeof(uint64_t), status);
    if (chunk != NULL) {
        chunk->next = arena->chunks;
        *arena = (brdi_arena){chunk, chunk->words, words, arena->words_taken + words};
    }
}

static uint64_t *take_words(brdi_arena *arena, size_t count)
{
    BRDI_ASSERT(count <= arena->words_left);
    uint64_t *words = arena->next_word;
    arena->next_word += count;
    arena->words_left -= count;
    return words;
}

brd_status brdi_writer_open(brdi_writer *writer, size_t leaf, size_t links, size_t spans)
{
    const brd_context *context = &writer->graph->context;
    brd_status status = BRD_OK;
    reserve(&writer->mask_arena, writer->graph, 4 * BRDI_LEAF, links * BRDI_LEAF, &status);
    reserve(&writer->link_arena, writer->graph, 8 * WORDS_PER_LINK,
            links * WORDS_PER_LINK + spans * WORDS_PER_SPAN, &status);
    writer->draft.links = brdi_grow(context, writer->draft.links, &writer->link_capacity, links,
                                    sizeof(brdi_link), &status);
    writer->spans = brdi_grow(context, writer->spans, &writer->span_capacity, spans,
                              sizeof(brdi_span), &status);
    writer->draft.masks = writer->mask_arena.next_word;
    writer->draft.degrees = writer->graph->degrees + leaf * BRDI_LEAF;
    memset(writer->draft.degrees, 0, BRDI_LEAF * sizeof(uint32_t));
    return status;
}

void brdi_writer_add_span(brdi_writer *writer, brdi_span span)
{
    writer->span_count = brdi_append_span(writer->spans, writer->span_count, span);
}

static uint32_t points_in_spans(const brdi_writer *writer)
{
    size_t points = 0;
    for (size_t index = 0; index < writer->span_count; index++) {
        points += brdi_node_point_count(writer->graph->cloud, writer->spans[index]);
    }
    return (uint32_t)points;
}

void brdi_writer_close(brdi_writer *writer, size_t leaf)
{
    brd_graph *graph = writer->graph;
    BRDI_ASSERT(writer->draft.link_count <= writer->link_capacity &&
                writer->span_count <= writer->span_capacity);
    const uint32_t spanned = points_in_spans(writer);
    const size_t lanes = brdi_min_size(BRDI_LEAF, graph->cloud->n - leaf * BRDI_LEAF);
    uint32_t *degrees = graph->degrees + leaf * BRDI_LEAF;
    int32_t least = INT32_MAX;
    int32_t most = 0;
    uint64_t arcs = 0;
    uint32_t isolated = 0;
    for (size_t lane = 0; lane < lanes; lane++) {
        degrees[lane] += spanned;
        const int32_t degree = (int32_t)degrees[lane];
        least = degree < least ? degree : least;
        most = degree > most ? degree : most;
        arcs += degrees[lane];
        isolated += degree == 0;
    }
    writer->arc_count += arcs;
    writer->isolated_count += isolated;

    brdi_link *links =
        (brdi_link *)take_words(&writer->link_arena, writer->draft.link_count * WORDS_PER_LINK +
                                                         writer->span_count * WORDS_PER_SPAN);
    memcpy(links, writer->draft.links, writer->draft.link_count * sizeof *links);
    memcpy(links + writer->draft.link_count, writer->spans, writer->span_count * sizeof(brdi_span));
    graph->adjacency[leaf] =
        (brdi_adjacency){take_words(&writer->mask_arena, writer->draft.mask_count),
                         links,
                         (uint32_t)writer->draft.mask_count,
                         (uint32_t)writer->draft.link_count,
                         (uint32_t)writer->span_count,
                         (uint32_t)least,
                         (uint32_t)most};
    writer->draft.mask_count = 0;
    writer->draft.link_count = 0;
    writer->span_count = 0;
}

/* Room for one more pending link. Pending masks are zero while they are not in use. */
static brd_status reserve_pending(brdi_writer *writer)
{
    const brd_graph *graph = writer->graph;
    const size_t needed = writer->draft.link_count + 1;
    const size_t had = writer->pending_capacity;
    brd_status status = BRD_OK;
    if (writer->link_of_leaf == NULL) {
        writer->link_of_leaf =
            brdi_alloc_zeroed(&graph->context, graph->cloud->leaf_count, sizeof(uint32_t), &status);
    }
    writer->pending_masks =
        brdi_grow(&graph->context, writer->pending_masks, &writer->pending_capacity, needed,
                  BRDI_LEAF * sizeof(uint64_t), &status);
    writer->draft.links = brdi_grow(&graph->context, writer->draft.links, &writer->link_capacity,
                                    writer->pending_capacity, sizeof(brdi_link), &status);
    if (writer->pending_capacity > had) {
        memset(writer->pending_masks + had * BRDI_LEAF, 0,
               (writer->pending_capacity - had) * BRDI_LEAF * sizeof(uint64_t));
    }
    return status;
}

BRDI_INLINE brd_status add_mask(brdi_writer *writer, size_t lane, uint32_t leaf, uint64_t mask)
{
    if (writer->link_of_leaf == NULL || writer->link_of_leaf[leaf] == 0) {
        if (writer->link_of_leaf == NULL || writer->draft.link_count >= writer->pending_capacity) {
            BRDI_TRY(reserve_pending(writer));
        }
        writer->draft.links[writer->draft.link_count] = (brdi_link){.leaf = leaf};
        writer->link_of_leaf[leaf] = (uint32_t)++writer->draft.link_count;
    }
    const size_t index = writer->link_of_leaf[leaf] - 1;
    writer->draft.links[index].lanes |= (uint64_t)(mask != 0) << lane;
    writer->pending_masks[index * BRDI_LEAF + lane] |= mask;
    return BRD_OK;
}

brd_status brdi_writer_add_masks(brdi_writer *writer, size_t lane, const uint32_t *leaves,
                                 const uint64_t *masks, size_t count)
{
    for (size_t row = 0; row < count; row++) {
        BRDI_TRY(add_mask(writer, lane, leaves[row], masks[row]));
    }
    return BRD_OK;
}

brd_status brdi_writer_add_arcs(brdi_writer *writer, size_t lane, const uint32_t *slots,
                                size_t count)
{
    for (size_t arc = 0; arc < count; arc++) {
        BRDI_TRY(add_mask(writer, lane, slots[arc] / BRDI_LEAF, brdi_bit(slots[arc])));
    }
    return BRD_OK;
}

brd_status brdi_writer_flush_arcs(brdi_writer *writer, size_t leaf)
{
    const size_t links = writer->draft.link_count;
    BRDI_TRY(brdi_writer_open(writer, leaf, links, 0));
    writer->draft.link_count = 0;
    for (size_t index = 0; index < links; index++) {
        const brdi_link link = writer->draft.links[index];
        writer->graph->simd->link_masks(writer->pending_masks + index * BRDI_LEAF, link.lanes,
                                        link.leaf, &writer->draft);
        writer->link_of_leaf[link.leaf] = 0;
    }
    brdi_writer_close(writer, leaf);
    return BRD_OK;
}
