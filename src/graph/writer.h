/* What every kind of graph shares while it is built: the handle, and a writer for each thread. */
#ifndef BRDI_WRITER_H
#define BRDI_WRITER_H

#include "graph/graph.h"

/* Storage that grows by chunks, since the size of a graph is not known ahead. */
typedef struct brdi_arena {
    brdi_chunk *chunks;
    uint64_t *next_word; /* the free end of the newest chunk */
    size_t words_left;
    size_t words_taken; /* by all its chunks */
} brdi_arena;

/* Stores adjacencies, one leaf after another. Aligned so that threads share no cache line. */
typedef struct brdi_writer {
    _Alignas(64) brd_graph *graph;
    /* Apart, because most rounds read the links of many leaves and the masks of few. */
    brdi_arena mask_arena;
    brdi_arena link_arena;
    uint64_t arc_count;
    size_t isolated_count;

    /* The leaf in progress. Its masks go straight to their arena. */
    brdi_draft draft;
    size_t link_capacity;
    brdi_span *spans;
    size_t span_count;
    size_t span_capacity;

    /* Arcs given one by one wait here, 64 masks to a link. */
    uint32_t *link_of_leaf; /* [leaf], counted from 1 */
    uint64_t *pending_masks;
    size_t pending_capacity;
} brdi_writer;

typedef struct brdi_builder {
    brd_graph *graph;
    brdi_writer *writers; /* [worker] */
} brdi_builder;

/* Checks the arguments that every kind takes, and sets `*out` to NULL. */
brd_status brdi_builder_check(const brd_cloud *cloud, brd_graph **out);

/* Whatever this returns, brdi_builder_finish() must follow. */
brd_status brdi_builder_start(brdi_builder *builder, const brd_context *context,
                              const brd_cloud *cloud);

/* Hands over the graph if `status` is BRD_OK, and frees it if not. Returns `status`. */
brd_status brdi_builder_finish(brdi_builder *builder, brd_status status, brd_graph **out);

/* A leaf from whole masks: open it with room for so many links and spans, have the kernels add
 * links to the writer's draft, and close it. */
brd_status brdi_writer_open(brdi_writer *writer, size_t leaf, size_t links, size_t spans);
void brdi_writer_add_span(brdi_writer *writer, brdi_span span);
void brdi_writer_close(brdi_writer *writer, size_t leaf);

/* A leaf from lists of slots or of masks, which may repeat: add them for any lanes, then flush. */
brd_status brdi_writer_add_masks(brdi_writer *writer, size_t lane, const uint32_t *leaves,
                                 const uint64_t *masks, size_t count);
brd_status brdi_writer_add_arcs(brdi_writer *writer, size_t lane, const uint32_t *slots,
                                size_t count);
brd_status brdi_writer_flush_arcs(brdi_writer *writer, size_t leaf);

#endif
