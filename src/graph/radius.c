/* Radius graphs. A group of up to 16 leaves searches the tree once; then each of its leaves is
 * tested against the near leaves of that shortlist, 64 points at a time. Where the same worker
 * has already linked the other leaf to this one, that link is turned round instead. A grid needs
 * only a stencil. */
#include "base/arguments.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "cloud/sphere.h"
#include "graph/shortlist.h"
#include "graph/writer.h"

enum { LEAVES_PER_CHUNK = 32 };

typedef struct radius_worker {
    _Alignas(64) uint64_t unpacked[BRDI_LEAF]; /* for reverse_link() */
    brdi_shortlist list;
    brdi_filter filter;
    uint32_t targets[BRDI_TARGETS_AT_ONCE]; /* leaves that wait to be tested */
    size_t target_count;
    /* The last run of leaves that this worker has written without a gap. */
    size_t run_begin;
    size_t run_end;
} radius_worker;

typedef struct radius_job {
    brdi_builder builder;
    double radius;
    radius_worker *workers;
    uint32_t *next_link; /* [leaf]: its first link that may still be turned round */
} radius_job;

static void test_targets(radius_worker *worker, brdi_writer *writer)
{
    if (worker->target_count > 0) {
        writer->graph->simd->link_leaves(&worker->filter, worker->targets, worker->target_count,
                                         &writer->draft);
        worker->target_count = 0;
    }
}

/* The link from a written leaf to a later one, or NULL. Links lie in the order of their leaves, and
 * are asked for in that order. */
static const brdi_link *find_link(const radius_job *job, size_t from, size_t to)
{
    const brdi_adjacency *adjacency = &job->builder.graph->adjacency[from];
    for (uint32_t *next = &job->next_link[from];
         *next < adjacency->link_count && adjacency->links[*next].leaf <= to;) {
        const brdi_link *link = &adjacency->links[(*next)++];
        if (link->leaf == to) {
            return link;
        }
    }
    return NULL;
}

/* Links the filter's leaf to `target`, now or with the next test_targets(). */
static void link_target(const radius_job *job, radius_worker *worker, brdi_writer *writer,
                        uint32_t target)
{
    const brd_graph *graph = writer->graph;
    if (worker->run_begin <= target && target < worker->run_end) {
        const brdi_adjacency *theirs = &graph->adjacency[target];
        const brdi_link *link = find_link(job, target, worker->filter.leaf);
        if (link != NULL) {
            test_targets(worker, writer); /* to keep the links in order */
            graph->simd->reverse_link(link, theirs->masks + link->first_mask, target,
                                      worker->unpacked, &writer->draft);
            return;
        }
        if (theirs->span_count == 0) {
            return; /* the two leaves have no edge */
        }
    }
    worker->targets[worker->target_count++] = target;
    if (worker->target_count == BRDI_TARGETS_AT_ONCE) {
        test_targets(worker, writer);
    }
}

static brd_status write_leaf(const radius_job *job, radius_worker *worker, brdi_writer *writer,
                             size_t leaf)
{
    const brd_graph *graph = writer->graph;
    const brd_cloud *cloud = graph->cloud;
    const brdi_shortlist *list = &worker->list;
    BRDI_TRY(brdi_writer_open(writer, leaf, list->count, list->span_count + list->count));
    for (size_t index = 0; index < list->span_count; index++) {
        brdi_writer_add_span(writer, list->spans[index]);
    }

    brdi_filter_centre(&worker->filter, leaf, job->radius);
    graph->simd->load_leaf(&worker->filter);
    const double *box = brdi_leaf_box(cloud, leaf);
    const bool small = brdi_box_farthest2(box, box, cloud->dim) <= 4 * graph->radius2;
    for (size_t first = 0; first < list->count; first += BRDI_LEAF) {
        uint64_t near = brdi_shortlist_near(list, graph->simd, first, box, graph->radius2);
        while (near != 0) {
            const uint32_t target = list->leaves[first + brdi_take_bit(&near)];
            if (small && target != leaf &&
                brdi_box_farthest2(box, brdi_leaf_box(cloud, target), cloud->dim) <=
                    graph->radius2) {
                brdi_writer_add_span(writer, (brdi_span){target, 1});
            } else {
                link_target(job, worker, writer, target);
            }
        }
    }
    test_targets(worker, writer);

    uint32_t earlier = 0;
    for (size_t index = 0; index < writer->draft.link_count; index++) {
        earlier += writer->draft.links[index].leaf <= leaf;
    }
    job->next_link[leaf] = earlier;
    brdi_writer_close(writer, leaf);
    return BRD_OK;
}

/* Writes the groups that start in [begin, end). */
static brd_status write_groups(void *argument, size_t begin, size_t end, size_t index)
{
    const radius_job *job = argument;
    const brd_graph *graph = job->builder.graph;
    radius_worker *worker = &job->workers[index];
    if (worker->filter.cloud == NULL) {
        worker->list = (brdi_shortlist){.context = &graph->context, .cloud = graph->cloud};
        BRDI_TRY(brdi_filter_start(&worker->filter, &graph->context, graph->cloud));
    }
    for (size_t leaf = begin; leaf < end;) {
        const size_t node = brdi_shortlist_group(graph->cloud, leaf);
        const brdi_node group = graph->cloud->nodes[node];
        const size_t group_end = group.first_leaf + group.leaf_count;
        if (leaf == group.first_leaf) {
            BRDI_TRY(brdi_shortlist_gather(&worker->list, node, graph->radius2, true, SIZE_MAX));
            worker->run_begin = leaf == worker->run_end ? worker->run_begin : leaf;
            for (worker->run_end = leaf; worker->run_end < group_end; worker->run_end++) {
                BRDI_TRY(write_leaf(job, worker, &job->builder.writers[index], worker->run_end));
            }
        }
        leaf = group_end;
    }
    return BRD_OK;
}

static brd_status write_graph(radius_job *job)
{
    brd_graph *graph = job->builder.graph;
    const brd_context *context = &graph->context;
    brd_status status = BRD_OK;
    job->workers = brdi_alloc_zeroed(context, context->threads, sizeof(radius_worker), &status);
    job->next_link = brdi_alloc(context, graph->cloud->leaf_count, sizeof(uint32_t), &status);
    if (job->next_link != NULL) {
        status = brdi_parallel_for(context, "finding neighbours", graph->cloud->leaf_count,
                                   LEAVES_PER_CHUNK, write_groups, job);
        for (size_t worker = 0; worker < context->threads; worker++) {
            brdi_shortlist_release(&job->workers[worker].list);
            brdi_filter_release(&job->workers[worker].filter);
        }
    }
    brdi_free(job->workers);
    brdi_free(job->next_link);
    return status;
}

/* Works out the figures that a writer would have kept. */
static brd_status summarize_stencil(brd_graph *graph)
{
    brdi_stencil *stencil = &graph->stencil;
    const size_t n = graph->cloud->n;
    const uint64_t box = (uint64_t)brdi_stencil_height(stencil) * (2 * stencil->column_reach + 1);
    const size_t limit = box < n ? (size_t)box : n;
    brd_status status = BRD_OK;
    size_t *counts = brdi_alloc_zeroed(&graph->context, limit, sizeof *counts, &status);
    BRDI_TRY(status);
    brdi_stencil_count_degrees(stencil, counts);
    for (size_t degree = 0, below = 0; below < n; below += counts[degree++]) {
        stencil->median_degree = below <= (n - 1) / 2 ? degree : stencil->median_degree;
        graph->arc_count += (uint64_t)degree * counts[degree];
        graph->most_degree = degree;
    }
    graph->isolated_count = counts[0];
    brdi_free(counts);
    return BRD_OK;
}

static brd_status start_stencil(brdi_builder *builder, const brd_context *context,
                                const brd_cloud *grid, double radius)
{
    brd_status status = BRD_OK;
    brd_graph *graph = brdi_graph_allocate(brdi_context_choose(context, &grid->context), &status);
    BRDI_TRY(status);
    builder->graph = graph;
    graph->cloud = brdi_cloud_retain(grid);
    graph->stencil = (brdi_stencil){.grid = grid->grid, .radius2 = radius * radius};
    return brdi_stencil_find(&graph->stencil, &graph->context);
}

brd_status brd_graph_create_radius(const brd_context *context, const brd_cloud *cloud,
                                   double radius, brd_graph **out)
{
    BRDI_TRY(brdi_builder_check(cloud, out));
    BRDI_TRY(brdi_check_radius(radius));
    radius_job job = {.radius = cloud->lonlat ? brdi_sphere_chord(radius) : radius};
    const bool as_stencil = brdi_stencil_suits(cloud, radius);
    brd_status status = as_stencil ? start_stencil(&job.builder, context, cloud, radius)
                                   : brdi_builder_start(&job.builder, context, cloud);
    if (status == BRD_OK) {
        brd_graph *graph = job.builder.graph;
        graph->has_radius = true;
        graph->radius = radius;
        graph->radius2 = job.radius * job.radius;
        status = as_stencil ? summarize_stencil(graph) : write_graph(&job);
    }
    return brdi_builder_finish(&job.builder, status, out);
}
