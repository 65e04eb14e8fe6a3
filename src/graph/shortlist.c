#include "graph/shortlist.h"

#include "base/memory.h"

#include <string.h>

/* The larger a group, the fewer searches of the tree, and the longer the list that each leaf scans.
 */
enum { GROUP_LEAVES = 16 };

typedef struct query {
    brdi_shortlist *list;
    brdi_node own;
    const double *box;
    double reach2;
    bool use_spans;
    size_t most;
    brd_status status;
} query;

static void add_leaf(query *search, size_t leaf, const double *box)
{
    brdi_shortlist *list = search->list;
    const size_t values = 2 * list->cloud->dim;
    const size_t lane = list->count % BRDI_LEAF;
    const size_t block = list->count / BRDI_LEAF;
    if (lane == 0) {
        const size_t block_size = values * BRDI_LEAF * sizeof(double);
        list->leaves = brdi_grow(list->context, list->leaves, &list->leaf_capacity,
                                 list->count + BRDI_LEAF, sizeof(uint32_t), &search->status);
        list->boxes = brdi_grow(list->context, list->boxes, &list->block_capacity, block + 1,
                                block_size, &search->status);
        if (search->status != BRD_OK) {
            return;
        }
        memset(list->boxes + block * values * BRDI_LEAF, 0, block_size);
    }
    for (size_t value = 0; value < values; value++) {
        list->boxes[(block * values + value) * BRDI_LEAF + lane] = box[value];
    }
    list->leaves[list->count++] = (uint32_t)leaf;
}

static void add_span(query *search, brdi_span span)
{
    brdi_shortlist *list = search->list;
    list->spans = brdi_grow(list->context, list->spans, &list->span_capacity, list->span_count + 1,
                            sizeof span, &search->status);
    if (search->status == BRD_OK) {
        list->span_count = brdi_append_span(list->spans, list->span_count, span);
    }
}

static bool share_leaves(brdi_node a, brdi_node b)
{
    return a.first_leaf < b.first_leaf + b.leaf_count && b.first_leaf < a.first_leaf + a.leaf_count;
}

static void descend(query *search, size_t node)
{
    const brd_cloud *cloud = search->list->cloud;
    const brdi_node at = cloud->nodes[node];
    const double *box = brdi_node_box(cloud, node);
    if (search->status != BRD_OK || search->list->count > search->most ||
        brdi_box_gap2(search->box, box, cloud->dim) > search->reach2) {
        return;
    }
    if (search->use_spans && !share_leaves(at, search->own) &&
        brdi_box_farthest2(search->box, box, cloud->dim) <= search->reach2) {
        add_span(search, at);
    } else if (at.leaf_count == 1) {
        add_leaf(search, at.first_leaf, box);
    } else {
        descend(search, node + 1);
        descend(search, brdi_right_child(cloud, node));
    }
}

brd_status brdi_shortlist_gather(brdi_shortlist *list, size_t node, double reach2, bool use_spans,
                                 size_t most)
{
    const brd_cloud *cloud = list->cloud;
    const double *box = brdi_node_box(cloud, node);
    /* Nothing lies within reach of all of a box whose diagonal is more than twice the reach. */
    use_spans = use_spans && brdi_box_farthest2(box, box, cloud->dim) <= 4 * reach2;
    query search = {list, cloud->nodes[node], box, reach2, use_spans, most, BRD_OK};
    list->count = 0;
    list->span_count = 0;
    descend(&search, 0);
    return search.status;
}

size_t brdi_shortlist_group(const brd_cloud *cloud, size_t leaf)
{
    size_t node = 0;
    while (cloud->nodes[node].leaf_count > GROUP_LEAVES) {
        const size_t right = brdi_right_child(cloud, node);
        node = leaf < cloud->nodes[right].first_leaf ? node + 1 : right;
    }
    return node;
}

void brdi_shortlist_release(brdi_shortlist *list)
{
    brdi_free(list->leaves);
    brdi_free(list->boxes);
    brdi_free(list->spans);
}
