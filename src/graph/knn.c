/* k-nearest graphs. */
#include "base/arguments.h"
#include "base/memory.h"
#include "graph/nearest.h"
#include "graph/writer.h"

static brd_status write_point(void *argument, const brdi_nearest_masks *nearest, size_t worker)
{
    const brdi_builder *builder = argument;
    brdi_writer *writer = &builder->writers[worker];
    BRDI_TRY(brdi_writer_add_masks(writer, nearest->slot % BRDI_LEAF, nearest->leaves,
                                   nearest->masks, nearest->count));
    return nearest->ends_leaf ? brdi_writer_flush_arcs(writer, nearest->slot / BRDI_LEAF) : BRD_OK;
}

/* Turns the links round, by a counting sort. */
static brd_status find_sources(brd_graph *graph)
{
    const size_t leaves = graph->cloud->leaf_count;
    brd_status status = BRD_OK;
    size_t *starts = brdi_alloc_zeroed(&graph->context, leaves + 1, sizeof *starts, &status);
    graph->source_starts = starts;
    if (starts == NULL) {
        return status;
    }
    for (size_t leaf = 0; leaf < leaves; leaf++) {
        for (size_t index = 0; index < graph->adjacency[leaf].link_count; index++) {
            starts[graph->adjacency[leaf].links[index].leaf]++;
        }
    }
    for (size_t leaf = 0; leaf < leaves; leaf++) {
        starts[leaf + 1] += starts[leaf];
    }
    graph->sources = brdi_alloc(&graph->context, starts[leaves], sizeof(uint32_t), &status);
    for (size_t leaf = 0; graph->sources != NULL && leaf < leaves; leaf++) {
        for (size_t index = 0; index < graph->adjacency[leaf].link_count; index++) {
            graph->sources[--starts[graph->adjacency[leaf].links[index].leaf]] = (uint32_t)leaf;
        }
    }
    return status;
}

/* Every point is a neighbour of every other: one link within its leaf, and spans over the rest. */
static brd_status write_complete_graph(brdi_writer *writer)
{
    const brd_cloud *cloud = writer->graph->cloud;
    const uint32_t leaves = (uint32_t)cloud->leaf_count;
    for (uint32_t leaf = 0; leaf < leaves; leaf++) {
        BRDI_TRY(brdi_writer_open(writer, leaf, 1, 2));
        const uint64_t lanes = brdi_leaf_lanes(cloud, leaf);
        uint64_t masks[BRDI_LEAF];
        for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
            masks[lane] = lanes ^ brdi_bit(lane);
        }
        writer->graph->simd->link_masks(masks, lanes > 1 ? lanes : 0, leaf, &writer->draft);
        if (leaf > 0) {
            brdi_writer_add_span(writer, (brdi_span){0, leaf});
        }
        if (leaf + 1 < leaves) {
            brdi_writer_add_span(writer, (brdi_span){leaf + 1, leaves - leaf - 1});
        }
        brdi_writer_close(writer, leaf);
    }
    return BRD_OK;
}

static brd_status write_graph(brdi_builder *builder, size_t k)
{
    brd_graph *graph = builder->graph;
    if (graph->cloud->n == 0 || k >= graph->cloud->n - 1) {
        return write_complete_graph(builder->writers);
    }
    BRDI_TRY(brdi_nearest_masks_for_each(&graph->context, graph->cloud, k, write_point, builder));
    return find_sources(graph);
}

brd_status brd_graph_create_knn(const brd_context *context, const brd_cloud *cloud, size_t k,
                                brd_graph **out)
{
    BRDI_TRY(brdi_builder_check(cloud, out));
    BRDI_TRY(brdi_check_nearest(k));
    brdi_builder builder;
    brd_status status = brdi_builder_start(&builder, context, cloud);
    if (status == BRD_OK) {
        status = write_graph(&builder, k);
    }
    return brdi_builder_finish(&builder, status, out);
}
