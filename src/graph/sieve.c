/* The sieve for points on a graph: each point is a member. */
#include "brdenoise/sieve.h"

#include "base/status.h"
#include "graph/graph.h"
#include "graph/patches.h"

typedef struct touching {
    const brd_graph *graph;
    uint32_t *slots; /* room for the largest neighbourhood */
    uint64_t *heard; /* [leaf], for a directed graph; zeros between calls */
} touching;

static brdi_contact contact_with(const brd_graph *graph, size_t slot)
{
    return (brdi_contact){.member = (uint32_t)brdi_point_at(graph->cloud, slot), .pairs = 1};
}

static size_t list_contacts(void *shape, size_t point, brdi_contact *contacts)
{
    const touching *near = shape;
    const brd_graph *graph = near->graph;
    const size_t slot = brdi_slot_of(graph->cloud, point);
    const size_t degree = brdi_graph_gather(graph, slot, near->slots);
    for (size_t index = 0; index < degree; index++) {
        contacts[index] = contact_with(graph, near->slots[index]);
    }
    if (graph->sources == NULL) {
        return degree;
    }
    /* Those that hear the point, unless it hears them too. */
    for (size_t index = 0; index < degree; index++) {
        brdi_set_bit(near->heard, near->slots[index]);
    }
    size_t count = degree;
    const size_t *starts = graph->source_starts + slot / BRDI_LEAF;
    for (size_t at = starts[0]; at < starts[1]; at++) {
        const size_t leaf = graph->sources[at];
        uint64_t lanes = brdi_graph_lanes_linking_to(graph, leaf, slot) & ~near->heard[leaf];
        while (lanes != 0) {
            contacts[count++] = contact_with(graph, leaf * BRDI_LEAF + brdi_take_bit(&lanes));
        }
    }
    for (size_t index = 0; index < degree; index++) {
        near->heard[near->slots[index] / BRDI_LEAF] = 0;
    }
    return count;
}

static size_t most_contacts(const brd_graph *graph)
{
    size_t sources = 0;
    for (size_t leaf = 0; graph->sources != NULL && leaf < graph->cloud->leaf_count; leaf++) {
        sources =
            brdi_max_size(sources, graph->source_starts[leaf + 1] - graph->source_starts[leaf]);
    }
    return graph->most_degree + sources * BRDI_LEAF;
}

/* The first point of each label in the pile that was last met. */
typedef struct pile {
    size_t slot;
    size_t count;
    uint32_t firsts[BRD_MAX_CLASSES];
} pile;

/* An earlier point with the same position and label, and so the same neighbours, or else its own.
 */
static size_t twin_in_pile(const brdi_patches *patches, const brd_graph *graph, size_t slot,
                           pile *last)
{
    const brd_cloud *cloud = graph->cloud;
    const size_t point = brdi_point_at(cloud, slot);
    if (!brdi_graph_is_piled(graph, slot)) {
        return point;
    }
    if (!brdi_node_is_at(cloud, cloud->leaf_node[slot / BRDI_LEAF], last->slot)) {
        last->slot = slot;
        last->count = 0;
    }
    for (size_t index = 0; index < last->count; index++) {
        if (patches->members[last->firsts[index]].label == patches->members[point].label) {
            return last->firsts[index];
        }
    }
    if (last->count < BRD_MAX_CLASSES) {
        last->firsts[last->count++] = (uint32_t)point;
    }
    return point;
}

static void find_patches(const brdi_patches *patches, const touching *near)
{
    const brd_cloud *cloud = near->graph->cloud;
    pile last = {0};
    for (size_t slot = 0; slot < cloud->n; slot++) {
        const size_t point = brdi_point_at(cloud, slot);
        const int32_t label = patches->members[point].label;
        if (label == BRD_UNLABELED) {
            continue;
        }
        const size_t twin = twin_in_pile(patches, near->graph, slot, &last);
        size_t root = brdi_patches_unite(patches, brdi_patch_root(patches, point),
                                         brdi_patch_root(patches, twin));
        const size_t degree = twin == point ? brdi_graph_gather(near->graph, slot, near->slots) : 0;
        for (size_t index = 0; index < degree; index++) {
            const size_t other = brdi_point_at(cloud, near->slots[index]);
            if (patches->members[other].label == label) {
                root = brdi_patches_unite(patches, root, brdi_patch_root(patches, other));
            }
        }
    }
}

brd_status brd_sieve(const brd_context *context, const brd_graph *graph, size_t min_size,
                     const bool *frozen, int32_t *labels, size_t n)
{
    BRDI_REQUIRE(graph);
    BRDI_TRY(brdi_check_per_point("labels", labels, n, graph->cloud->n));
    context = brdi_context_choose(context, &graph->context);
    touching near = {.graph = graph};
    brdi_patches patches = {context,   min_size, list_contacts, &near, most_contacts(graph),
                            .count = n};
    brd_status status = BRD_OK;
    near.slots = brdi_alloc(context, graph->most_degree, sizeof *near.slots, &status);
    near.heard = brdi_alloc_zeroed(context, brdi_words(n), sizeof *near.heard, &status);
    patches.small = brdi_alloc(context, n, sizeof *patches.small, &status);
    patches.members = brdi_alloc(context, n, sizeof *patches.members, &status);
    if (patches.members != NULL) {
        for (size_t point = 0; point < n; point++) {
            const int32_t label = frozen != NULL && frozen[point] ? BRD_UNLABELED : labels[point];
            patches.members[point] = brdi_lone_member(&patches, point, 1, label);
        }
        find_patches(&patches, &near);
        status = brdi_patches_sieve(&patches);
    }
    for (size_t point = 0; patches.members != NULL && status == BRD_OK && point < n; point++) {
        const int32_t label = patches.members[brdi_patch_root(&patches, point)].label;
        labels[point] = label != BRD_UNLABELED ? label : labels[point];
    }
    brdi_free(patches.members);
    brdi_free(patches.small);
    brdi_free(patches.contacts);
    brdi_free(near.slots);
    brdi_free(near.heard);
    return status;
}
