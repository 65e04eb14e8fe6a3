/* Each rank asks the others for the voters near its whole share, and goes on with ever smaller
 * boxes wherever the answer would be too large. Every answer also bounds the box's reach, so the
 * requests soon keep to the borders, and to the ranks across them. */
#include "mpi/nearest_halos.h"

#include "mpi/border.h"

#include <math.h>
#include <string.h>

/* A request that is yet to be granted. Those of one node lie together. */
typedef struct question {
    double bound2;
    uint32_t node;
    uint32_t rank;
} question;

typedef struct question_list {
    question *items;
    size_t count;
    size_t capacity;
} question_list;

typedef struct planner {
    const brd_context *context;
    const brdi_mpi_communicator *comm;
    brdi_mpi_tree tree;
    brdi_mpi_border border;
    question_list open;
    size_t request_size;
} planner;

/* One round's messages. */
typedef struct exchange {
    brdi_mpi_route route;
    uint32_t *ranks;
    char *sent;
    char *received;
    brdi_mpi_reply *given;
    brdi_mpi_reply *replies; /* [question] */
} exchange;

static brd_status ask(const planner *job, question_list *list, question item)
{
    BRDI_TRY(brdi_mpi_check_copies(list->count));
    brd_status status = BRD_OK;
    list->items = brdi_mpi_grow(job->context, list->items, &list->capacity, list->count + 1,
                                sizeof item, &status);
    BRDI_TRY(status);
    list->items[list->count++] = item;
    return BRD_OK;
}

static brd_status ask_for_whole_share(planner *job, size_t share)
{
    BRDI_TRY(brdi_mpi_tree_init(&job->tree, share));
    if (share == 0) {
        return BRD_OK;
    }
    double bound2 = INFINITY;
    BRDI_TRY(brdi_mpi_border_bound(&job->border, 0, &bound2));
    for (uint32_t rank = 0; rank < job->comm->size; rank++) {
        if (rank != job->comm->rank) {
            BRDI_TRY(ask(job, &job->open, (question){bound2, 0, rank}));
        }
    }
    return BRD_OK;
}

static brdi_mpi_request *request_at(const planner *job, char *requests, size_t index)
{
    return (brdi_mpi_request *)(void *)(requests + index * job->request_size);
}

static void write_request(const planner *job, question item, brdi_mpi_request *request)
{
    const brdi_mpi_tree *tree = &job->tree;
    const brdi_mpi_node *node = &tree->nodes[item.node];
    const size_t point = tree->order[node->first + node->count / 2];
    const size_t row = tree->axes * sizeof(double);
    request->bound2 = item.bound2;
    request->insists = brdi_mpi_border_insists(&job->border, item.node);
    memcpy(request->places, brdi_mpi_tree_box(tree, item.node), 2 * row);
    memcpy(request->places + 2 * tree->axes, brdi_mpi_tree_position(tree, point), row);
}

static brd_status send_requests(const planner *job, exchange *round)
{
    const size_t count = job->open.count;
    brd_status status = BRD_OK;
    round->ranks = brdi_mpi_alloc(job->context, count, sizeof *round->ranks, &status);
    round->sent = brdi_mpi_alloc(job->context, count, job->request_size, &status);
    round->replies = brdi_mpi_alloc(job->context, count, sizeof *round->replies, &status);
    BRDI_TRY(brdi_mpi_agree(job->comm, status));
    for (size_t index = 0; index < count; index++) {
        round->ranks[index] = job->open.items[index].rank;
        write_request(job, job->open.items[index], request_at(job, round->sent, index));
    }
    BRDI_TRY(brdi_mpi_route_plan(job->context, job->comm, round->ranks, count, &round->route));
    const size_t arriving = round->route.received_count;
    round->received = brdi_mpi_alloc(job->context, arriving, job->request_size, &status);
    round->given = brdi_mpi_alloc(job->context, arriving, sizeof *round->given, &status);
    BRDI_TRY(brdi_mpi_agree(job->comm, status));
    return brdi_mpi_route_send(job->context, &round->route, round->sent, job->request_size,
                               round->received);
}

static brd_status answer_requests(planner *job, const exchange *round)
{
    const uint64_t *starts = round->route.received;
    for (size_t rank = 0; rank < job->comm->size; rank++) {
        for (size_t index = (size_t)starts[rank]; index < starts[rank + 1]; index++) {
            BRDI_TRY(brdi_mpi_border_answer(&job->border, request_at(job, round->received, index),
                                            rank, &round->given[index]));
        }
    }
    return BRD_OK;
}

/* Given all the questions of one node, lets its halves ask the ranks that refused it. */
static brd_status ask_for_halves(planner *job, const question *items, const brdi_mpi_reply *replies,
                                 size_t count, question_list *next)
{
    double least2 = INFINITY;
    bool granted = true;
    for (size_t index = 0; index < count; index++) {
        least2 = fmin(least2, replies[index].bound2);
        granted &= replies[index].granted;
    }
    if (granted) {
        return BRD_OK;
    }
    BRDI_TRY(brdi_mpi_tree_split(&job->tree, items->node));
    const uint32_t child = job->tree.nodes[items->node].child;
    for (uint32_t half = child; half < child + 2; half++) {
        double bound2 = least2;
        BRDI_TRY(brdi_mpi_border_bound(&job->border, half, &bound2));
        for (size_t index = 0; index < count; index++) {
            if (!replies[index].granted) {
                BRDI_TRY(ask(job, next, (question){bound2, half, items[index].rank}));
            }
        }
    }
    return BRD_OK;
}

static brd_status take_replies(planner *job, const brdi_mpi_reply *replies)
{
    const question_list asked = job->open;
    job->open = (question_list){0};
    brd_status status = BRD_OK;
    for (size_t first = 0, end = 0; status == BRD_OK && first < asked.count; first = end) {
        while (end < asked.count && asked.items[end].node == asked.items[first].node) {
            end++;
        }
        status = ask_for_halves(job, asked.items + first, replies + first, end - first, &job->open);
    }
    brd_memory_free(asked.items);
    return status;
}

static brd_status hold_round(planner *job, exchange *round, double progress)
{
    BRDI_TRY(
        brdi_mpi_agree(job->comm, brd_context_report(job->context, "finding the halos", progress)));
    BRDI_TRY(send_requests(job, round));
    BRDI_TRY(brdi_mpi_agree(job->comm, answer_requests(job, round)));
    BRDI_TRY(brdi_mpi_route_return(job->context, &round->route, round->given, sizeof *round->given,
                                   round->replies));
    return brdi_mpi_agree(job->comm, take_replies(job, round->replies));
}

static brd_status hold_rounds(planner *job)
{
    enum { USUAL_ROUNDS = 24 };
    brd_status status = BRD_OK;
    for (size_t done = 0; status == BRD_OK && brdi_mpi_largest(job->comm, job->open.count) > 0;
         done++) {
        exchange round = {0};
        status = hold_round(job, &round, fmin((double)done / USUAL_ROUNDS, 1));
        brdi_mpi_route_free(&round.route);
        brd_memory_free(round.ranks);
        brd_memory_free(round.sent);
        brd_memory_free(round.received);
        brd_memory_free(round.given);
        brd_memory_free(round.replies);
    }
    return status;
}

static void list_granted_voters(const planner *job, uint32_t *points, uint32_t *ranks)
{
    const brdi_mpi_tree *tree = &job->tree;
    for (size_t index = 0; index < job->border.grant_count; index++) {
        const brdi_mpi_grant given = job->border.grants[index];
        const brdi_mpi_node *leaf = &tree->nodes[given.leaf];
        for (size_t place = leaf->first; place < leaf->first + leaf->count; place++) {
            if (brdi_mpi_tree_votes(tree, tree->order[place])) {
                *points++ = tree->order[place];
                *ranks++ = given.rank;
            }
        }
    }
}

static brd_status route_grants(const planner *job, brdi_mpi_route *halos)
{
    uint64_t voters = 0;
    for (size_t index = 0; index < job->border.grant_count; index++) {
        voters += job->tree.nodes[job->border.grants[index].leaf].voters;
    }
    brd_status status = brdi_mpi_check_copies(voters);
    const size_t count = (size_t)voters;
    uint32_t *points = brdi_mpi_alloc(job->context, count, sizeof *points, &status);
    uint32_t *ranks = brdi_mpi_alloc(job->context, count, sizeof *ranks, &status);
    status = brdi_mpi_agree(job->comm, status);
    if (status == BRD_OK) {
        list_granted_voters(job, points, ranks);
        status = brdi_mpi_route_plan(job->context, job->comm, ranks, count, halos);
    }
    for (size_t index = 0; status == BRD_OK && index < count; index++) {
        halos->items[index] = points[halos->items[index]];
    }
    brd_memory_free(points);
    brd_memory_free(ranks);
    return status;
}

brd_status brdi_mpi_plan_nearest_halos(const brd_context *context, const brdi_mpi_halo_needs *needs,
                                       brdi_mpi_layout *layout)
{
    const size_t axes = needs->lonlat ? BRDI_MPI_SPHERE_AXES : needs->dim;
    const size_t on_sphere = needs->lonlat ? layout->share : 0;
    brd_status status = BRD_OK;
    double *sphere = brdi_mpi_alloc(context, on_sphere, axes * sizeof *sphere, &status);
    for (size_t point = 0; status == BRD_OK && point < on_sphere; point++) {
        brdi_mpi_sphere_position(needs->coords + 2 * point, sphere + axes * point);
    }
    planner job = {.context = context,
                   .comm = layout->shares.comm,
                   .tree = {.context = context,
                            .positions = needs->lonlat ? sphere : needs->coords,
                            .silent = needs->silent,
                            .may_drop_copies = needs->may_drop_copies,
                            .axes = axes},
                   .border = {.tree = &job.tree,
                              .reach = {needs->nearest, needs->with_ties,
                                        needs->lonlat ? BRDI_MPI_SPHERE_MARGIN : 0}},
                   .request_size = sizeof(brdi_mpi_request) + 3 * axes * sizeof(double)};
    brdi_mpi_route_free(&layout->halos);
    layout->halos = (brdi_mpi_route){0};
    status = brdi_mpi_agree(job.comm,
                            status == BRD_OK ? ask_for_whole_share(&job, layout->share) : status);
    status = status == BRD_OK ? hold_rounds(&job) : status;
    status = status == BRD_OK ? route_grants(&job, &layout->halos) : status;
    layout->held = layout->share + layout->halos.received_count;
    brd_memory_free(job.open.items);
    brdi_mpi_border_free(&job.border);
    brdi_mpi_tree_free(&job.tree);
    brd_memory_free(sphere);
    return status;
}
