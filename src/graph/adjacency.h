/* The neighbours of one leaf's 64 points, without an index for each edge. */
#ifndef BRDI_ADJACENCY_H
#define BRDI_ADJACENCY_H

#include "cloud/cloud.h"

/* The edges into one other leaf (or the leaf itself). Each point in `lanes` has one mask of its
 * neighbours there; the masks lie packed, in lane order, from `first_mask`. */
typedef struct brdi_link {
    uint64_t lanes;
    uint64_t reached; /* the union of the masks */
    uint32_t leaf;
    uint32_t first_mask;
} brdi_link;

/* Leaves whose points are all neighbours of all 64. A span never includes the leaf itself. */
typedef brdi_node brdi_span;

typedef struct brdi_adjacency {
    const uint64_t *masks;
    const brdi_link *links; /* the spans follow them */
    uint32_t mask_count;
    uint32_t link_count;
    uint32_t span_count;
    uint32_t least_degree;
    uint32_t most_degree;
} brdi_adjacency;

BRDI_INLINE const brdi_span *brdi_spans(const brdi_adjacency *adjacency)
{
    return (const brdi_span *)(adjacency->links + adjacency->link_count);
}

/* Appends a span to `count` others, joining it to the last if they touch. Returns the new count. */
BRDI_INLINE size_t brdi_append_span(brdi_span *spans, size_t count, brdi_span span)
{
    if (count > 0 && spans[count - 1].first_leaf + spans[count - 1].leaf_count == span.first_leaf) {
        spans[count - 1].leaf_count += span.leaf_count;
        return count;
    }
    spans[count] = span;
    return count + 1;
}

/* Which of the 64 links from links[first] have a mask for a lane. Looping over the result costs one
 * mispredicted branch, where testing each link would cost several. */
BRDI_INLINE uint64_t brdi_links_of_lane(const brdi_adjacency *adjacency, size_t first, size_t lane)
{
    uint64_t links = 0;
    for (size_t index = brdi_min_size(first + 64, adjacency->link_count); index-- > first;) {
        links = 2 * links + (adjacency->links[index].lanes >> lane & 1);
    }
    return links;
}

/* Where a lane's mask lies, if the link has one for it. */
BRDI_INLINE const uint64_t *brdi_link_mask(const brdi_adjacency *adjacency, const brdi_link *link,
                                           size_t lane)
{
    BRDI_ASSERT(link->first_mask + brdi_popcount(link->lanes) <= adjacency->mask_count);
    return adjacency->masks + link->first_mask + brdi_popcount(link->lanes & (brdi_bit(lane) - 1));
}

#endif
