/* The k-nearest search.
 *
 * Points of one leaf have about the same distance to their k-th neighbour. So a point guesses it
 * from those before, collects what lies within the guess from its leaf's shortlist, and selects the
 * k nearest. Where guesses fail, it searches the tree from the root. */
#include "graph/nearest.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/select.h"
#include "base/status.h"
#include "graph/shortlist.h"

enum { LEAVES_PER_CHUNK = 8, LONGEST_SHORTLIST = 256 };

typedef struct searcher {
    _Alignas(64) brdi_shortlist list;
    const struct nearest_job *job;
    size_t slot;
    double *box; /* the point, as a box */
    /* Candidates are at most this far; at exactly this distance, at most this index. */
    double limit2;
    uint32_t last_point;
    size_t count;
    uint32_t *slots;
    double *distances2;
    double *scratch; /* three times the candidates' room */
} searcher;

typedef struct nearest_job {
    const brd_context *context;
    const brd_cloud *cloud;
    const brdi_simd *simd;
    size_t k;
    size_t room;            /* for candidates */
    uint32_t *lowest_point; /* [node]; lets a search among duplicates skip most of them */
    searcher *searchers;    /* [worker] */
    brdi_nearest_fn take;
    void *taker;
} nearest_job;

static bool is_wanted(const searcher *search, double distance2, uint32_t point)
{
    return distance2 < search->limit2 ||
           (distance2 == search->limit2 && point <= search->last_point);
}

/* Drops the candidates beyond the limit. With `by_index`, the last point counts too. */
BRDI_INLINE void drop_unwanted(searcher *search, bool by_index)
{
    const uint32_t *point_at = search->job->cloud->point_at;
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
static void keep_nearest(searcher *search)
{
    const nearest_job *job = search->job;
    search->limit2 = brdi_select(search->distances2, search->count, job->k - 1, search->scratch);
    search->last_point = UINT32_MAX;
    drop_unwanted(search, false);
    if (search->count > job->k) {
        double *tied_points = search->scratch + 2 * job->room;
        size_t ties = 0;
        for (size_t index = 0; index < search->count; index++) {
            tied_points[ties] = job->cloud->point_at[search->slots[index]];
            ties += search->distances2[index] == search->limit2;
        }
        const size_t wanted = ties - (search->count - job->k);
        search->last_point = (uint32_t)brdi_select(tied_points, ties, wanted - 1, search->scratch);
        drop_unwanted(search, true);
    }
}

static void collect_leaf(searcher *search, size_t leaf)
{
    const nearest_job *job = search->job;
    const brd_cloud *cloud = job->cloud;
    double distances2[BRDI_LEAF];
    uint64_t near = job->simd->near_points(brdi_leaf_coords(cloud, leaf), search->box, cloud->dim,
                                           search->limit2, distances2);
    near &= brdi_leaf_lanes(cloud, leaf);
    near &= ~(leaf == search->slot / BRDI_LEAF ? brdi_bit(search->slot) : 0);
    size_t count = search->count;
    for (; near != 0; count++) {
        const size_t lane = brdi_take_bit(&near);
        search->slots[count] = (uint32_t)(leaf * BRDI_LEAF + lane);
        search->distances2[count] = distances2[lane];
    }
    search->count = count;
    if (count + BRDI_LEAF > job->room) {
        keep_nearest(search);
    }
}

static void start_point(searcher *search, double limit2)
{
    search->limit2 = limit2;
    search->last_point = UINT32_MAX;
    search->count = 0;
}

/* Whether the shortlist has k points within the guess. */
static bool search_shortlist(searcher *search, double guess2)
{
    const brdi_shortlist *list = &search->list;
    start_point(search, guess2);
    for (size_t first = 0; first < list->count; first += BRDI_LEAF) {
        uint64_t near =
            brdi_shortlist_near(list, search->job->simd, first, search->box, search->limit2);
        while (near != 0) {
            collect_leaf(search, list->leaves[first + brdi_take_bit(&near)]);
        }
    }
    return search->count >= search->job->k;
}

static void search_subtree(searcher *search, size_t node)
{
    const nearest_job *job = search->job;
    const brd_cloud *cloud = job->cloud;
    if (cloud->nodes[node].leaf_count == 1) {
        collect_leaf(search, cloud->nodes[node].first_leaf);
        if (search->count >= job->k + job->k / 2) {
            keep_nearest(search);
        }
        return;
    }
    const size_t children[2] = {node + 1, brdi_right_child(cloud, node)};
    double gaps2[2];
    uint32_t lowest[2];
    for (size_t side = 0; side < 2; side++) {
        gaps2[side] = brdi_box_gap2(search->box, brdi_node_box(cloud, children[side]), cloud->dim);
        lowest[side] = job->lowest_point[children[side]];
    }
    const size_t first = gaps2[1] < gaps2[0] || (gaps2[1] == gaps2[0] && lowest[1] < lowest[0]);
    for (size_t turn = 0; turn < 2; turn++) {
        const size_t side = first ^ turn;
        if (is_wanted(search, gaps2[side], lowest[side])) {
            search_subtree(search, children[side]);
        }
    }
}

/* Leaves the slot's k nearest as the candidates. The shortlist is whole out to `reach2`. */
static void find_nearest(searcher *search, size_t slot, double guess2, double reach2)
{
    const brd_cloud *cloud = search->job->cloud;
    search->slot = slot;
    brdi_slot_row(cloud, slot, search->box);
    brdi_slot_row(cloud, slot, search->box + cloud->dim);
    const bool found = reach2 > 0 && (search_shortlist(search, brdi_min(guess2, reach2)) ||
                                      (guess2 < reach2 && search_shortlist(search, reach2)));
    if (!found) {
        start_point(search, INFINITY);
        search_subtree(search, 0);
    }
    keep_nearest(search);
}

static brd_status search_leaf(searcher *search, size_t leaf, size_t worker)
{
    const nearest_job *job = search->job;
    const brd_cloud *cloud = job->cloud;
    /* A ball this much larger than the typical one holds about 2 sqrt(k) more points. */
    const double margin = 1 + 4 / ((double)cloud->dim * sqrt((double)job->k));
    const size_t most = LONGEST_SHORTLIST + job->k / 4;
    double typical2 = 0;
    double reach2 = 0;
    const size_t first = leaf * BRDI_LEAF;
    for (size_t slot = first; slot < brdi_min_size(first + BRDI_LEAF, cloud->n); slot++) {
        find_nearest(search, slot, typical2 * margin, reach2);
        const brdi_nearest nearest = {slot, search->slots, search->distances2, search->limit2};
        BRDI_TRY(job->take(job->taker, &nearest, worker));
        if (slot == first) {
            typical2 = nearest.farthest2;
            reach2 = typical2 * margin * margin * margin;
            BRDI_TRY(
                brdi_shortlist_gather(&search->list, cloud->leaf_node[leaf], reach2, false, most));
            reach2 = search->list.count > most ? 0 : reach2;
        }
        typical2 += (nearest.farthest2 - typical2) / 4;
    }
    return BRD_OK;
}

static brd_status search_leaves(void *argument, size_t begin, size_t end, size_t worker)
{
    const nearest_job *job = argument;
    searcher *search = &job->searchers[worker];
    brd_status status = BRD_OK;
    if (search->job == NULL) {
        search->job = job;
        search->list = (brdi_shortlist){.context = job->context, .cloud = job->cloud};
        search->box = brdi_alloc(job->context, 2 * job->cloud->dim, sizeof(double), &status);
        search->slots = brdi_alloc(job->context, job->room, sizeof(uint32_t), &status);
        search->distances2 = brdi_alloc(job->context, job->room, sizeof(double), &status);
        search->scratch = brdi_alloc(job->context, job->room, 3 * sizeof(double), &status);
    }
    for (size_t leaf = begin; status == BRD_OK && leaf < end; leaf++) {
        status = search_leaf(search, leaf, worker);
    }
    return status;
}

static void find_lowest_points(const brd_cloud *cloud, uint32_t *lowest_point)
{
    for (size_t node = 2 * cloud->leaf_count - 1; node-- > 0;) {
        size_t lowest = SIZE_MAX;
        if (cloud->nodes[node].leaf_count > 1) {
            lowest =
                brdi_min_size(lowest_point[node + 1], lowest_point[brdi_right_child(cloud, node)]);
        } else {
            const uint32_t *points =
                cloud->point_at + (size_t)cloud->nodes[node].first_leaf * BRDI_LEAF;
            for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
                lowest = brdi_min_size(lowest, points[lane]);
            }
        }
        lowest_point[node] = (uint32_t)lowest;
    }
}

brd_status brdi_nearest_for_each(const brd_context *context, const brd_cloud *cloud, size_t k,
                                 brdi_nearest_fn take, void *job)
{
    nearest_job all = {context,      cloud,       brdi_simd_choose(), k, 2 * k + 2 * BRDI_LEAF,
                       .take = take, .taker = job};
    brd_status status = BRD_OK;
    all.lowest_point = brdi_alloc(context, 2 * cloud->leaf_count, sizeof(uint32_t), &status);
    all.searchers = brdi_alloc_zeroed(context, context->threads, sizeof(searcher), &status);
    if (status == BRD_OK) {
        find_lowest_points(cloud, all.lowest_point);
        status = brdi_parallel_for(context, "finding neighbours", cloud->leaf_count,
                                   LEAVES_PER_CHUNK, search_leaves, &all);
        for (searcher *search = all.searchers; search < all.searchers + context->threads;
             search++) {
            brdi_shortlist_release(&search->list);
            brdi_free(search->box);
            brdi_free(search->slots);
            brdi_free(search->distances2);
            brdi_free(search->scratch);
        }
    }
    brdi_free(all.lowest_point);
    brdi_free(all.searchers);
    return status;
}
