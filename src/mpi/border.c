#include "mpi/border.h"

#include <math.h>
#include <string.h>

enum {
    /* Voters are granted by the leaf, which has at most so many points, plus this part of the
     * voters needed. */
    LEAF_POINTS = 16,
    LEAF_DIVISOR = 64,
    /* With more, halos hold much of the cloud anyway, and fine searches only take longer. */
    MOST_FINE_AXES = 3,
    /* There a box meets ever more leaves, so each further axis makes leaves four times as large, up
     * to this many times. */
    MOST_COARSENINGS = 4
};

static const uint32_t NO_RANK = UINT32_MAX;

typedef struct box {
    const double *low;
    const double *high;
} box;

/* A search for the voters nearest to a box. */
typedef struct search {
    box query;
    bool is_fine; /* it looks inside the leaves */
    size_t heap_size;
} search;

static box box_of(const brdi_mpi_tree *tree, size_t node)
{
    const double *low = brdi_mpi_tree_box(tree, node);
    return (box){low, low + tree->axes};
}

static double larger(double a, double b)
{
    return a > b ? a : b;
}

static double least_distance2(box a, box b, size_t axes)
{
    double sum = 0;
    for (size_t axis = 0; axis < axes; axis++) {
        const double gap =
            larger(0, larger(a.low[axis] - b.high[axis], b.low[axis] - a.high[axis]));
        sum += gap * gap;
    }
    return sum;
}

static double greatest_distance2(box a, box b, size_t axes)
{
    double sum = 0;
    for (size_t axis = 0; axis < axes; axis++) {
        const double span = larger(a.high[axis] - b.low[axis], b.high[axis] - a.low[axis]);
        sum += span * span;
    }
    return sum;
}

/* The least that greatest_distance2() comes to for any part of `node`. */
static double best_case_distance2(box query, box node, size_t axes)
{
    double sum = 0;
    for (size_t axis = 0; axis < axes; axis++) {
        const double span =
            larger((query.high[axis] - query.low[axis]) / 2,
                   larger(node.low[axis] - query.low[axis], query.high[axis] - node.high[axis]));
        sum += span * span;
    }
    return sum;
}

static double widen(const brdi_mpi_border *border, double distance2)
{
    const double margin = border->reach.margin;
    return distance2 + margin * (2 * sqrt(distance2) + margin);
}

static size_t coarsenings(const brdi_mpi_border *border)
{
    const size_t axes = border->tree->axes;
    const size_t further = axes > MOST_FINE_AXES ? axes - MOST_FINE_AXES : 0;
    return further < MOST_COARSENINGS ? further : MOST_COARSENINGS;
}

static bool is_leaf(const brdi_mpi_border *border, const brdi_mpi_node *node)
{
    const size_t points = (size_t)LEAF_POINTS << 2 * coarsenings(border);
    return node->count <= points + border->reach.nearest / LEAF_DIVISOR || node->is_one_position;
}

bool brdi_mpi_border_insists(const brdi_mpi_border *border, size_t node)
{
    return coarsenings(border) > 0 && is_leaf(border, &border->tree->nodes[node]);
}

/* A bound is loose by the width of a leaf. Around a remote point that takes in the whole side of
 * the cloud that faces it. Without ties it must stay so: only whole leaves within it are granted.
 */
static bool deserves_fine_search(const brdi_mpi_border *border, box query)
{
    const size_t axes = border->tree->axes;
    return border->reach.with_ties && axes <= MOST_FINE_AXES &&
           greatest_distance2(query, query, axes) == 0;
}

static bool ends_search(const brdi_mpi_border *border, const search *job, const brdi_mpi_node *node)
{
    return job->is_fine
               ? node->count <= border->reach.nearest / LEAF_DIVISOR || node->is_one_position
               : is_leaf(border, node);
}

static bool is_granted(const brdi_mpi_border *border, size_t leaf, uint32_t rank)
{
    uint32_t mark = border->tree->nodes[leaf].mark;
    while (mark != 0 && border->grants[mark - 1].rank != rank) {
        mark = border->grants[mark - 1].earlier;
    }
    return mark != 0;
}

static brd_status grant(brdi_mpi_border *border, uint32_t leaf, uint32_t rank)
{
    if (rank == NO_RANK || is_granted(border, leaf, rank)) {
        return BRD_OK;
    }
    BRDI_TRY(brdi_mpi_check_copies(border->grant_count));
    brd_status status = BRD_OK;
    border->grants = brdi_mpi_grow(border->tree->context, border->grants, &border->grant_capacity,
                                   border->grant_count + 1, sizeof *border->grants, &status);
    BRDI_TRY(status);
    uint32_t *mark = &border->tree->nodes[leaf].mark;
    border->grants[border->grant_count++] = (brdi_mpi_grant){leaf, rank, *mark};
    *mark = (uint32_t)border->grant_count;
    return BRD_OK;
}

/* Among equals the newest comes first, so that ties lead down the tree and not across it. */
static bool comes_first(brdi_mpi_visit a, brdi_mpi_visit b)
{
    return a.distance2 < b.distance2 || (a.distance2 == b.distance2 && a.node > b.node);
}

static brd_status push(brdi_mpi_border *border, search *job, uint32_t node)
{
    const box query = job->query;
    const brdi_mpi_tree *tree = border->tree;
    if (tree->nodes[node].voters == 0) {
        return BRD_OK;
    }
    brd_status status = BRD_OK;
    border->heap = brdi_mpi_grow(tree->context, border->heap, &border->heap_capacity,
                                 job->heap_size + 1, sizeof *border->heap, &status);
    BRDI_TRY(status);
    const brdi_mpi_visit visit = {ends_search(border, job, &tree->nodes[node])
                                      ? greatest_distance2(query, box_of(tree, node), tree->axes)
                                      : best_case_distance2(query, box_of(tree, node), tree->axes),
                                  node};
    size_t place = job->heap_size++;
    for (; place > 0 && comes_first(visit, border->heap[(place - 1) / 2]);
         place = (place - 1) / 2) {
        border->heap[place] = border->heap[(place - 1) / 2];
    }
    border->heap[place] = visit;
    return BRD_OK;
}

static brdi_mpi_visit pop(brdi_mpi_visit *heap, size_t *size)
{
    const brdi_mpi_visit first = heap[0];
    const brdi_mpi_visit last = heap[--*size];
    size_t place = 0;
    for (size_t child = 1; child < *size; child = 2 * place + 1) {
        child += child + 1 < *size && comes_first(heap[child + 1], heap[child]);
        if (!comes_first(heap[child], last)) {
            break;
        }
        heap[place] = heap[child];
        place = child;
    }
    heap[place] = last;
    return first;
}

/* Takes leaves, the nearest first, until they hold enough voters, and lowers `*bound2` to where all
 * of them lie from any point of the query. They are granted to `rank`, unless that is NO_RANK. */
static brd_status take_nearest(brdi_mpi_border *border, box query, uint32_t rank, double *bound2)
{
    brdi_mpi_tree *tree = border->tree;
    search job = {query, rank == NO_RANK && deserves_fine_search(border, query), 0};
    size_t voters = 0;
    double farthest2 = 0;
    BRDI_TRY(push(border, &job, 0));
    while (job.heap_size > 0 && border->heap[0].distance2 <= *bound2) {
        const brdi_mpi_visit next = pop(border->heap, &job.heap_size);
        if (!ends_search(border, &job, &tree->nodes[next.node])) {
            BRDI_TRY(brdi_mpi_tree_split(tree, next.node));
            BRDI_TRY(push(border, &job, tree->nodes[next.node].child));
            BRDI_TRY(push(border, &job, tree->nodes[next.node].child + 1));
            continue;
        }
        BRDI_TRY(grant(border, next.node, rank));
        farthest2 = larger(farthest2, next.distance2);
        voters += brdi_mpi_tree_sure_voters(tree, next.node, border->reach.nearest);
        if (voters >= border->reach.nearest) {
            *bound2 = fmin(*bound2, widen(border, farthest2));
            break;
        }
    }
    return BRD_OK;
}

/* A walk over the leaves within a bound of a query, other than those that `rank` has already. */
typedef struct walk {
    box query;
    double bound2;
    uint32_t rank;
    bool grants;
    uint64_t most_voters; /* it stops once it has counted more */
    uint64_t voters;
} walk;

static brd_status walk_from(brdi_mpi_border *border, uint32_t node, walk *within)
{
    brdi_mpi_tree *tree = border->tree;
    if (tree->nodes[node].voters == 0 || within->voters > within->most_voters) {
        return BRD_OK;
    }
    const double gap2 = least_distance2(within->query, box_of(tree, node), tree->axes);
    if (gap2 > within->bound2 || (gap2 == within->bound2 && !border->reach.with_ties)) {
        return BRD_OK;
    }
    if (is_leaf(border, &tree->nodes[node])) {
        within->voters += is_granted(border, node, within->rank) ? 0 : tree->nodes[node].voters;
        return within->grants ? grant(border, node, within->rank) : BRD_OK;
    }
    BRDI_TRY(brdi_mpi_tree_split(tree, node));
    /* The nearer child first, so that a walk which stops early has split only near the border. */
    const uint32_t child = tree->nodes[node].child;
    const bool swap = least_distance2(within->query, box_of(tree, child + 1), tree->axes) <
                      least_distance2(within->query, box_of(tree, child), tree->axes);
    BRDI_TRY(walk_from(border, child + swap, within));
    return walk_from(border, child + !swap, within);
}

brd_status brdi_mpi_border_bound(brdi_mpi_border *border, size_t node, double *bound2)
{
    brdi_mpi_tree *tree = border->tree;
    const size_t nearest = border->reach.nearest;
    /* A search would do little better than the size of such a node, and would split it. */
    if (tree->nodes[node].voters >= nearest &&
        brdi_mpi_tree_sure_voters(tree, node, nearest) >= nearest) {
        const box own = box_of(tree, node);
        *bound2 = fmin(*bound2, widen(border, greatest_distance2(own, own, tree->axes)));
        return BRD_OK;
    }
    double corners[2 * BRD_MAX_DIM]; /* the search may move the tree's boxes */
    memcpy(corners, brdi_mpi_tree_box(tree, node), 2 * tree->axes * sizeof *corners);
    return take_nearest(border, (box){corners, corners + tree->axes}, NO_RANK, bound2);
}

/* A box may add to the halo as many voters as one of its points needs. No box could meet a fixed
 * count in many dimensions or among many ties, whereas one of a single position always meets this.
 */
static brd_status judge(brdi_mpi_border *border, const brdi_mpi_request *request, size_t rank,
                        brdi_mpi_reply *reply)
{
    const size_t axes = border->tree->axes;
    const box query = {request->places, request->places + axes};
    const box point = {request->places + 2 * axes, request->places + 2 * axes};
    walk alone = {point, reply->bound2, NO_RANK, false, UINT64_MAX, 0};
    BRDI_TRY(take_nearest(border, point, NO_RANK, &alone.bound2));
    BRDI_TRY(walk_from(border, 0, &alone));
    const uint64_t nearest = border->reach.nearest;
    const uint64_t needed = alone.voters > nearest ? alone.voters : nearest;

    walk trial = {query, reply->bound2, (uint32_t)rank, false, needed, 0};
    BRDI_TRY(walk_from(border, 0, &trial));
    reply->granted = trial.voters <= trial.most_voters;
    return BRD_OK;
}

brd_status brdi_mpi_border_answer(brdi_mpi_border *border, const brdi_mpi_request *request,
                                  size_t rank, brdi_mpi_reply *reply)
{
    const box query = {request->places, request->places + border->tree->axes};
    *reply = (brdi_mpi_reply){request->bound2, true};
    BRDI_TRY(take_nearest(border, query, NO_RANK, &reply->bound2));
    if (!request->insists) {
        BRDI_TRY(judge(border, request, rank, reply));
    }
    if (!reply->granted) {
        return BRD_OK;
    }
    walk all = {query, reply->bound2, (uint32_t)rank, true, UINT64_MAX, 0};
    BRDI_TRY(walk_from(border, 0, &all));
    /* Without ties, the walk finds nothing for a point so remote that all distances round alike. */
    return take_nearest(border, query, (uint32_t)rank, &reply->bound2);
}

void brdi_mpi_border_free(brdi_mpi_border *border)
{
    brd_memory_free(border->grants);
    brd_memory_free(border->heap);
}
