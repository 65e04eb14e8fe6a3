/* The labels in k-d order, with a bit plane for each class, so that votes are counted by popcount.
 * A grid has no planes, as its votes are counted from the codes. */
#ifndef BRDI_LABEL_PLANES_H
#define BRDI_LABEL_PLANES_H

#include "base/classes.h"
#include "graph/graph.h"

typedef struct brdi_label_planes {
    const brd_graph *graph;
    brdi_code *codes; /* [slot]; BRDI_NO_CLASS in spare lanes */
    uint64_t *muted;  /* [leaf] */
    bool any_muted;
    size_t code_count; /* the classes and one */
    /* [leaf][code]: the lanes that vote for each class. Under BRDI_NO_CLASS are the points that
     * cast no vote, so that a leaf's planes share out its points. */
    uint64_t *planes;
    /* If the graph has spans, the planes' bit counts as a Fenwick tree over the leaves. */
    uint32_t *sums; /* [leaf + 1][code] */
} brdi_label_planes;

/* Replaces the planes and sums with empty room for `code_count` codes, or fails and keeps them. */
brd_status brdi_label_planes_resize(brdi_label_planes *labels, const brd_context *context,
                                    size_t code_count);

/* Derive a leaf's planes from its codes, and the sums from all planes. */
void brdi_label_planes_index_leaf(const brdi_label_planes *labels, size_t leaf);
void brdi_label_planes_index_sums(const brdi_label_planes *labels);

/* Changes one code, keeping the planes and the sums right. */
void brdi_label_planes_set(const brdi_label_planes *labels, size_t slot, brdi_code code);

/* Adds to counts[code] the votes in an adjacency's spans. */
void brdi_label_planes_count_spans(const brdi_label_planes *labels, const brdi_adjacency *adjacency,
                                   uint32_t *counts);

/* The class that a slot votes for, or BRDI_NO_CLASS. */
BRDI_INLINE brdi_code brdi_vote_of(const brdi_label_planes *labels, size_t slot)
{
    return brdi_has_bit(labels->muted, slot) ? BRDI_NO_CLASS : labels->codes[slot];
}

/* The lanes in which two leaves of codes differ. */
BRDI_INLINE uint64_t brdi_codes_differ(const brdi_label_planes *labels, const brdi_code *a,
                                       const brdi_code *b)
{
    return labels->graph->simd->codes_differ(a, b);
}

#endif
