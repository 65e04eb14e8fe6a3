/* The k-nearest search, a leaf at a time.
 *
 * A leaf guesses how far its points must reach, and brings the leaves within that reach into its
 * filter. Each point then selects its nearest from those by vector compares. Points that find too
 * few try again with a longer reach. What the filter cannot serve goes to point_search.c. The guess
 * decides only the speed. */
#include "graph/nearest.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"
#include "graph/point_search.h"
#include "graph/shortlist.h"

enum {
    LEAVES_PER_CHUNK = 16,
    QUERIES_AT_ONCE = 8, /* enough to hide the latency of a step of the bisection */
    MOST_PASSES = 4,
    /* Ranking the unsure points takes the square of their number. Beyond this many, and four more
     * for each square root of k, the walk from the root is quicker. */
    MOST_UNSURE = 128
};

/* Reaches are in diagonals of the leaf's box, which follow the density from leaf to leaf. A shorter
 * reach than the least would leave the filter too few levels. */
static const double first_reach = 0.5;
static const double least_reach = 1.0 / 16;
static const double most_reach = 1024;

/* These trade leaves that need a second pass against rows for every point. On uniform, clustered
 * and LiDAR points the time is flat around them. */
static const double reach_margin = 1.1; /* over what the leaves before needed */
static const double reach_growth = 1.4; /* from one pass to the next */
static const double reach_rate = 0.125; /* the last leaf's weight in the running geometric mean */

typedef struct nearest_job {
    const brd_context *context;
    const brd_cloud *cloud;
    const brdi_simd *simd;
    size_t k;
    struct searcher *searchers; /* [worker] */
    brdi_nearest_masks_fn take;
    void *taker;
} nearest_job;

typedef struct searcher {
    _Alignas(64) const nearest_job *job;
    size_t worker;
    brdi_shortlist list;
    brdi_node listed;    /* the leaves that `list` is for */
    double listed_reach; /* how far from them it is whole */
    brdi_filter filter;
    brdi_point_search walk;
    double reach; /* the guess */

    /* The leaf in progress. */
    uint64_t pending; /* lanes without a result */
    uint64_t to_walk; /* those of them that the filter gave up */
    double needed;    /* the longest reach that a result has needed */

    void *storage; /* of the arrays below and those of `space` */
    size_t room;   /* for targets */
    brdi_nearest_space space;
    uint32_t *targets;    /* [lane][row] */
    int8_t *levels;       /* [query][row][64] */
    uint64_t *masks;      /* [query][row] */
    uint32_t *row_leaves; /* [row] */
} searcher;

static brd_status start_searcher(searcher *search, const nearest_job *job, size_t worker)
{
    *search = (searcher){.job = job,
                         .worker = worker,
                         .list = {.context = job->context, .cloud = job->cloud},
                         .walk = {.cloud = job->cloud, .simd = job->simd, .k = job->k},
                         .reach = first_reach};
    search->space.k = job->k;
    search->space.most_unsure = MOST_UNSURE + 4 * (size_t)sqrt((double)job->k);
    BRDI_TRY(brdi_filter_start(&search->filter, job->context, job->cloud));
    return brdi_point_search_start(&search->walk, job->context);
}

static void release_searcher(searcher *search)
{
    brdi_shortlist_release(&search->list);
    brdi_filter_release(&search->filter);
    brdi_free(search->walk.storage);
    brdi_free(search->storage);
}

/* Makes room for `targets` leaves, and for a walk's result. It keeps no contents. */
static brd_status make_room(searcher *search, size_t targets)
{
    if (targets <= search->room) {
        return BRD_OK;
    }
    const nearest_job *job = search->job;
    brdi_nearest_space *space = &search->space;
    const size_t room = brdi_min_size(2 * targets, job->cloud->leaf_count);
    const size_t unsure = space->most_unsure + BRDI_UNSURE_SPARE;
    const brdi_part parts[] = {
        {&space->others, room, job->cloud->dim * BRDI_LEAF * sizeof(int16_t)},
        BRDI_PART(space->leaves, room),
        BRDI_PART(space->unsure_distances, unsure),
        BRDI_PART(space->unsure_points, unsure),
        BRDI_PART(space->unsure_places, unsure),
        BRDI_PART(search->targets, room * BRDI_LEAF),
        {&search->levels, room, QUERIES_AT_ONCE * BRDI_LEAF},
        BRDI_PART(search->masks, brdi_max_size(room * QUERIES_AT_ONCE, job->k)),
        BRDI_PART(search->row_leaves, brdi_max_size(room, job->k)),
    };
    brd_status status = BRD_OK;
    brdi_free(search->storage);
    search->storage = brdi_alloc_parts(job->context, parts, BRDI_COUNT_OF(parts), &status);
    search->room = status == BRD_OK ? room : 0;
    return status;
}

/* Hands over `rows` masks, whose leaves are in `row_leaves`. */
static brd_status deliver(searcher *search, size_t slot, const uint64_t *masks, size_t rows)
{
    search->pending ^= brdi_bit(slot);
    const brdi_nearest_masks nearest = {slot, rows, search->row_leaves, masks,
                                        search->pending == 0};
    return search->job->take(search->job->taker, &nearest, search->worker);
}

static uint32_t *targets_of(const searcher *search, size_t lane)
{
    return search->targets + lane * search->list.count;
}

/* Loads the shortlist's leaves that any of `lanes` reaches, and lists them for each lane. */
static void load_targets(searcher *search, uint64_t lanes, uint32_t row_counts[BRDI_LEAF])
{
    const nearest_job *job = search->job;
    const brdi_shortlist *list = &search->list;
    uint32_t *ends[BRDI_LEAF];
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        ends[lane] = targets_of(search, lane);
    }
    const double *box = brdi_leaf_box(job->cloud, search->filter.leaf);
    uint32_t target = 0;
    for (size_t first = 0; first < list->count; first += BRDI_LEAF) {
        uint64_t near = brdi_shortlist_near(list, job->simd, first, box, search->filter.radius2);
        while (near != 0) {
            const uint32_t leaf = list->leaves[first + brdi_take_bit(&near)];
            const uint64_t reaching =
                job->simd->load_target(&search->filter, leaf, lanes,
                                       search->space.others + target * job->cloud->dim * BRDI_LEAF);
            for (uint64_t left = reaching; left != 0;) {
                *ends[brdi_take_bit(&left)]++ = target;
            }
            search->space.leaves[target] = leaf;
            target += reaching != 0;
        }
    }
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        row_counts[lane] = (uint32_t)(ends[lane] - targets_of(search, lane));
    }
}

/* Lists `lanes` by their number of rows, so that the loops over rows end where the CPU expects.
 * Numbers count modulo 64. */
static size_t order_lanes(uint64_t lanes, const uint32_t row_counts[BRDI_LEAF],
                          uint8_t order[BRDI_LEAF])
{
    uint64_t by_count[64] = {0};
    uint64_t counts = 0;
    while (lanes != 0) {
        const size_t lane = brdi_take_bit(&lanes);
        by_count[row_counts[lane] % 64] |= brdi_bit(lane);
        counts |= brdi_bit(row_counts[lane]);
    }
    size_t listed = 0;
    while (counts != 0) {
        for (uint64_t alike = by_count[brdi_take_bit(&counts)]; alike != 0;) {
            order[listed++] = (uint8_t)brdi_take_bit(&alike);
        }
    }
    return listed;
}

static brd_status take_answer(searcher *search, const brdi_nearest_query *query)
{
    const size_t leaf = search->filter.leaf;
    if (query->level < 0) {
        search->to_walk |= query->level == BRDI_TOO_MANY_UNSURE ? brdi_bit(query->lane) : 0;
        return BRD_OK;
    }
    const uint64_t self = brdi_bit(query->lane);
    for (size_t row = 0, rows = query->row_count; row < rows; row++) {
        const uint32_t target = search->space.leaves[query->targets[row]];
        search->row_leaves[row] = target;
        query->masks[row] ^= self & (0 - (uint64_t)(target == leaf));
    }
    return deliver(search, leaf * BRDI_LEAF + query->lane, query->masks, query->row_count);
}

/* Delivers those of the pending points whose k nearest lie within `reach` and on the shortlist. */
static brd_status search_within(searcher *search, size_t leaf, double reach)
{
    const brdi_simd *simd = search->job->simd;
    brdi_filter *filter = &search->filter;
    const uint64_t lanes = search->pending & ~search->to_walk;
    uint32_t row_counts[BRDI_LEAF];
    BRDI_TRY(make_room(search, search->list.count));
    brdi_filter_centre(filter, leaf, reach);
    simd->load_leaf(filter);
    load_targets(search, lanes, row_counts);

    uint8_t order[BRDI_LEAF];
    const size_t lane_count = order_lanes(lanes, row_counts, order);
    int highest = 0;
    for (size_t first = 0; first < lane_count; first += QUERIES_AT_ONCE) {
        const size_t count = brdi_min_size(QUERIES_AT_ONCE, lane_count - first);
        brdi_nearest_query queries[QUERIES_AT_ONCE];
        for (size_t index = 0, rows = 0; index < count; index++) {
            const size_t lane = order[first + index];
            queries[index] = (brdi_nearest_query){lane,
                                                  row_counts[lane],
                                                  targets_of(search, lane),
                                                  search->levels + rows * BRDI_LEAF,
                                                  search->masks + rows,
                                                  0};
            rows += row_counts[lane];
        }
        simd->select_nearest(filter, &search->space, queries, count);
        for (size_t index = 0; index < count; index++) {
            highest = queries[index].level > highest ? queries[index].level : highest;
            BRDI_TRY(take_answer(search, &queries[index]));
        }
    }
    const double share2 = (highest + filter->level_slack + 1.0) / (filter->radius_level + 1);
    search->needed = brdi_max(search->needed, reach * sqrt(share2));
    return BRD_OK;
}

static brd_status walk_from_root(searcher *search, size_t slot)
{
    BRDI_TRY(make_room(search, 1));
    brdi_point_search_run(&search->walk, slot);
    size_t rows = 0;
    for (size_t index = 0; index < search->job->k; index++) {
        const uint32_t other = search->walk.slots[index];
        if (rows == 0 || search->row_leaves[rows - 1] != other / BRDI_LEAF) {
            search->row_leaves[rows] = other / BRDI_LEAF;
            search->masks[rows++] = 0;
        }
        search->masks[rows - 1] |= brdi_bit(other);
    }
    search->needed = brdi_max(search->needed, sqrt(search->walk.limit2));
    return deliver(search, slot, search->masks, rows);
}

/* With more leaves in reach than this, the density is far from even and a walk is quicker. In many
 * dimensions a leaf has many neighbours, and the limit is that of their 8 MiB of coordinates. */
static size_t longest_shortlist(size_t dim, size_t k)
{
    return brdi_min_size(64 * dim * dim, 65536 / dim) + k / 4;
}

/* Makes the shortlist whole within `reach` of a leaf: for its group if that list is short enough,
 * or else for the leaf alone. If that is too long as well, `listed` ends up empty. */
static brd_status list_near_leaves(searcher *search, size_t leaf, double reach)
{
    const brd_cloud *cloud = search->job->cloud;
    if (leaf - search->listed.first_leaf < search->listed.leaf_count &&
        reach <= search->listed_reach) {
        return BRD_OK;
    }
    const size_t most = longest_shortlist(cloud->dim, search->job->k);
    const size_t nodes[] = {brdi_shortlist_group(cloud, leaf), cloud->leaf_node[leaf]};
    /* A group's list also has to serve second passes. */
    const double reaches[] = {reach * reach_growth * reach_margin, reach};
    search->listed.leaf_count = 0;
    for (size_t turn = 0; turn < 2 && search->listed.leaf_count == 0; turn++) {
        BRDI_TRY(brdi_shortlist_gather(&search->list, nodes[turn], reaches[turn] * reaches[turn],
                                       false, most));
        if (search->list.count <= most) {
            search->listed = cloud->nodes[nodes[turn]];
            search->listed_reach = reaches[turn];
        }
    }
    return BRD_OK;
}

static brd_status search_leaf(searcher *search, size_t leaf)
{
    const brd_cloud *cloud = search->job->cloud;
    const double *box = brdi_leaf_box(cloud, leaf);
    const double diagonal = sqrt(brdi_box_farthest2(box, box, cloud->dim));
    search->pending = brdi_leaf_lanes(cloud, leaf);
    search->to_walk = 0;
    search->needed = 0;
    double reach = search->reach * reach_margin * diagonal;
    for (size_t pass = 0; pass < MOST_PASSES && search->pending != search->to_walk &&
                          reach >= BRDI_SMALLEST_FILTERED_RADIUS;
         pass++) {
        BRDI_TRY(list_near_leaves(search, leaf, reach));
        if (search->listed.leaf_count == 0) {
            break;
        }
        BRDI_TRY(search_within(search, leaf, reach));
        reach *= reach_growth;
    }
    for (uint64_t lanes = search->pending; lanes != 0;) {
        BRDI_TRY(walk_from_root(search, leaf * BRDI_LEAF + brdi_take_bit(&lanes)));
    }
    if (diagonal > 0) {
        const double needed =
            brdi_min(brdi_max(search->needed / diagonal, least_reach), most_reach);
        search->reach *= pow(needed / search->reach, reach_rate);
    }
    return BRD_OK;
}

static brd_status search_leaves(void *argument, size_t begin, size_t end, size_t worker)
{
    const nearest_job *job = argument;
    searcher *search = &job->searchers[worker];
    if (search->job == NULL) {
        BRDI_TRY(start_searcher(search, job, worker));
    }
    for (size_t leaf = begin; leaf < end; leaf++) {
        BRDI_TRY(search_leaf(search, leaf));
    }
    return BRD_OK;
}

brd_status brdi_nearest_masks_for_each(const brd_context *context, const brd_cloud *cloud, size_t k,
                                       brdi_nearest_masks_fn take, void *job)
{
    nearest_job all = {context, cloud, brdi_simd_choose(), k, .take = take, .taker = job};
    brd_status status = BRD_OK;
    all.searchers = brdi_alloc_zeroed(context, context->threads, sizeof(searcher), &status);
    if (all.searchers != NULL) {
        status = brdi_parallel_for(context, "finding neighbours", cloud->leaf_count,
                                   LEAVES_PER_CHUNK, search_leaves, &all);
        for (size_t worker = 0; worker < context->threads; worker++) {
            release_searcher(&all.searchers[worker]);
        }
    }
    brdi_free(all.searchers);
    return status;
}
