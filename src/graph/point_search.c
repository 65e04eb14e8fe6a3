#include "graph/point_search.h"

#include "base/memory.h"
#include "base/select.h"
#include "graph/shortlist.h"

brd_status brdi_point_search_start(brdi_point_search *search, const brd_context *context)
{
    search->room = 2 * search->k + 2 * BRDI_LEAF;
    const brdi_part parts[] = {
        BRDI_PART(search->box, 2 * search->cloud->dim),
        BRDI_PART(search->slots, search->room),
        BRDI_PART(search->distances2, search->room),
        {&search->scratch, search->room, 3 * sizeof(double)},
    };
    brd_status status = BRD_OK;
    search->storage = brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    return status;
}

static bool is_wanted(const brdi_point_search *search, double distance2, uint32_t point)
{
    return distance2 < search->limit2 ||
           (distance2 == search->limit2 && point <= search->last_point);
}

/* Drops the candidates beyond the limit. With `by_index`, the last point counts too. */
BRDI_INLINE void drop_unwanted(brdi_point_search *search, bool by_index)
{
    const uint32_t *point_at = search->cloud->point_at;
    const double limit2 = search->limit2;
    uint32_t *slots = search->slots;
    double *distances2 = search->distances2;
    size_t kept = 0;
    for (size_t index = 0; index < search->count; index++) {
        const double distance2 = distances2[index];
        const uint32_t slot = slots[index];
        distances2[kept] = distance2;
        slots[kept] = slot;
        kept += by_index ? is_wanted(search, distance2, point_at[slot]) : distance2 <= limit2;
    }
    search->count = kept;
}

/* Keeps the k nearest of at least k candidates, and tightens the limit to the last of them. */
static void keep_nearest(brdi_point_search *search)
{
    search->limit2 = brdi_select(search->distances2, search->count, search->k - 1, search->scratch);
    search->last_point = UINT32_MAX;
    drop_unwanted(search, false);
    if (search->count > search->k) {
        double *tied_points = search->scratch + 2 * search->room;
        size_t ties = 0;
        for (size_t index = 0; index < search->count; index++) {
            tied_points[ties] = search->cloud->point_at[search->slots[index]];
            ties += search->distances2[index] == search->limit2;
        }
        const size_t wanted = ties - (search->count - search->k);
        search->last_point = (uint32_t)brdi_select(tied_points, ties, wanted - 1, search->scratch);
        drop_unwanted(search, true);
    }
}

static void collect_leaf(brdi_point_search *search, size_t leaf)
{
    const brd_cloud *cloud = search->cloud;
    double distances2[BRDI_LEAF];
    uint64_t near = search->simd->near_points(brdi_leaf_coords(cloud, leaf), search->box,
                                              cloud->dim, search->limit2, distances2);
    near &= brdi_leaf_lanes(cloud, leaf);
    near &= ~(leaf == search->slot / BRDI_LEAF ? brdi_bit(search->slot) : 0);
    size_t count = search->count;
    for (; near != 0; count++) {
        const size_t lane = brdi_take_bit(&near);
        search->slots[count] = (uint32_t)(leaf * BRDI_LEAF + lane);
        search->distances2[count] = distances2[lane];
    }
    search->count = count;
    if (count + BRDI_LEAF > search->room) {
        keep_nearest(search);
    }
}

static void search_subtree(brdi_point_search *search, size_t node)
{
    const brd_cloud *cloud = search->cloud;
    if (cloud->nodes[node].leaf_count == 1) {
        collect_leaf(search, cloud->nodes[node].first_leaf);
        if (search->count >= search->k + search->k / 2) {
            keep_nearest(search);
        }
        return;
    }
    const size_t children[2] = {node + 1, brdi_right_child(cloud, node)};
    double gaps2[2];
    uint32_t lowest[2];
    for (size_t side = 0; side < 2; side++) {
        gaps2[side] = brdi_box_gap2(search->box, brdi_node_box(cloud, children[side]), cloud->dim);
        lowest[side] = cloud->lowest_point[children[side]];
    }
    const size_t first = gaps2[1] < gaps2[0] || (gaps2[1] == gaps2[0] && lowest[1] < lowest[0]);
    for (size_t turn = 0; turn < 2; turn++) {
        const size_t side = first ^ turn;
        if (is_wanted(search, gaps2[side], lowest[side])) {
            search_subtree(search, children[side]);
        }
    }
}

void brdi_point_search_run(brdi_point_search *search, size_t slot)
{
    search->slot = slot;
    brdi_slot_row(search->cloud, slot, search->box);
    brdi_slot_row(search->cloud, slot, search->box + search->cloud->dim);
    search->limit2 = INFINITY;
    search->last_point = UINT32_MAX;
    search->count = 0;
    search_subtree(search, 0);
    keep_nearest(search);
}
