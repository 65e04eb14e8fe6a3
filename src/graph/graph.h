/* A graph: one adjacency for each leaf of its cloud, or one stencil for a whole grid. */
#ifndef BRDI_GRAPH_H
#define BRDI_GRAPH_H

#include "brdenoise/graph.h"
#include "graph/simd.h"

/* A block of masks, or of links and spans. */
typedef struct brdi_chunk {
    struct brdi_chunk *next;
    uint64_t words[];
} brdi_chunk;

struct brd_graph {
    brdi_refcount references;
    brd_context context;
    brd_cloud *cloud;
    const brdi_simd *simd;
    bool has_radius;
    double radius;             /* as the caller gave it */
    double radius2;            /* squared, of its chord on the sphere */
    brdi_stencil stencil;      /* if the cloud is a grid, in place of the arrays below */
    void *storage;             /* of the next two */
    brdi_adjacency *adjacency; /* [leaf] */
    uint32_t *degrees;         /* [slot], 0 in spare lanes */
    brdi_chunk *chunks;
    uint64_t arc_count;
    size_t isolated_count;
    size_t most_degree;
    bool has_spans;
    /* Only in a directed graph: the leaves that link to leaf l are sources[source_starts[l]]
     * up to sources[source_starts[l + 1]]. Otherwise they are those that it links to. */
    size_t *source_starts;
    uint32_t *sources;
};

/* A graph without edges or a cloud; NULL with a failure in the sticky `status`. */
brd_graph *brdi_graph_allocate(const brd_context *context, brd_status *status);

/* Takes another reference, to be given back with brd_graph_free(). */
brd_graph *brdi_graph_retain(const brd_graph *graph);

BRDI_INLINE size_t brdi_graph_degree(const brd_graph *graph, size_t slot)
{
    return graph->cloud->is_grid ? brdi_stencil_gather(&graph->stencil, slot, NULL)
                                 : graph->degrees[slot];
}

/* Writes the slots of a slot's neighbours, in no set order, and returns its degree. */
size_t brdi_graph_gather(const brd_graph *graph, size_t slot, uint32_t *neighbors);

/* Whether a slot may lie in a pile of many points at one position. */
BRDI_INLINE bool brdi_graph_is_piled(const brd_graph *graph, size_t slot)
{
    return graph->has_spans &&
           brdi_node_is_at(graph->cloud, graph->cloud->leaf_node[slot / BRDI_LEAF], slot);
}

/* Gathers a slot's neighbours, but leaves out most of a pile that it lies in, and takes no time
 * over those. Returns how many it wrote. */
size_t brdi_graph_gather_apart(const brd_graph *graph, size_t slot, uint32_t *neighbors);

/* The lanes of a leaf whose masks hold `slot`. */
uint64_t brdi_graph_lanes_linking_to(const brd_graph *graph, size_t leaf, size_t slot);

#endif
