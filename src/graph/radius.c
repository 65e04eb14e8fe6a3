/* Radius graphs. A group of up to 16 leaves searches the tree once; then each of its leaves is
 * tested against the near leaves of that shortlist, 64 points at a time. */
#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"
#include "cloud/sphere.h"
#include "graph/shortlist.h"
#include "graph/writer.h"

enum {
    GROUP_LEAVES = 16,
    LEAVES_PER_CHUNK = 32,
    FILTER_RANGE = 32000 /* from a leaf's centre to the farthest it reaches, short of saturation */
};

/* Below this, squares underflow and the filter cannot vouch for anything. */
static const double smallest_filtered_radius = 1e-150;

typedef struct radius_worker {
    _Alignas(64) brdi_shortlist list;
    brdi_filter filter;
} radius_worker;

typedef struct radius_job {
    brdi_builder builder;
    double radius;
    radius_worker *workers;
} radius_job;

static brd_status start_worker(radius_worker *worker, const brd_graph *graph)
{
    const brd_context *context = &graph->context;
    const size_t dim = graph->cloud->dim;
    brd_status status = BRD_OK;
    brdi_filter *filter = &worker->filter;
    worker->list = (brdi_shortlist){.context = context, .cloud = graph->cloud};
    *filter = (brdi_filter){.cloud = graph->cloud, .radius2 = graph->radius2};
    filter->centre = brdi_alloc(context, dim, sizeof(double), &status);
    filter->own = brdi_alloc(context, dim, BRDI_LEAF * sizeof(int16_t), &status);
    filter->own_twice = brdi_alloc(context, dim, BRDI_LEAF * sizeof(uint32_t), &status);
    filter->other = brdi_alloc(context, dim, BRDI_LEAF * sizeof(int16_t), &status);
    filter->other_box = brdi_alloc(context, dim, 2 * sizeof(int16_t), &status);
    return status;
}

static void release_worker(radius_worker *worker)
{
    brdi_shortlist_release(&worker->list);
    brdi_free(worker->filter.centre);
    brdi_free(worker->filter.own);
    brdi_free(worker->filter.own_twice);
    brdi_free(worker->filter.other);
    brdi_free(worker->filter.other_box);
}

/* Centres the filter on a leaf and sets its limits.
 *
 * Each coordinate is off by at most half a unit, so a difference by 1 and a distance by sqrt(dim).
 * The measure then loses less than 1 on each axis. A saturated coordinate is still more than the
 * radius from every point of the leaf, so it is never taken for a sure neighbour. */
static void centre_filter(brdi_filter *filter, size_t leaf, double radius)
{
    const size_t dim = filter->cloud->dim;
    const double *box = brdi_leaf_box(filter->cloud, leaf);
    double half_width = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        const double centre = (box[axis] + box[dim + axis]) / 2;
        filter->centre[axis] = centre;
        half_width = brdi_max(half_width, brdi_max(centre - box[axis], box[dim + axis] - centre));
    }
    const double reach = brdi_max(radius, smallest_filtered_radius);
    filter->leaf = leaf;
    filter->scale = FILTER_RANGE / (reach + half_width);
    filter->range = INT16_MAX / filter->scale;

    const double slack = 1.001 * sqrt((double)dim);
    const double outer = reach * filter->scale + slack;
    const double inner = radius < reach ? 0 : brdi_max(reach * filter->scale - slack, 0);
    const int32_t sure = (int32_t)(inner * inner / 65536) - (int32_t)dim + 1;
    filter->sure = (int16_t)(sure > 0 && inner > 0 ? sure : 0);
    filter->shell = (int16_t)((int32_t)(outer * outer / 65536) + 1 - filter->sure);
}

static brd_status write_leaf(radius_worker *worker, brdi_writer *writer, size_t leaf, double radius)
{
    const brd_graph *graph = writer->graph;
    const brd_cloud *cloud = graph->cloud;
    const brdi_shortlist *list = &worker->list;
    BRDI_TRY(brdi_writer_open(writer, leaf, list->count, list->span_count + list->count));
    for (size_t index = 0; index < list->span_count; index++) {
        brdi_writer_add_span(writer, list->spans[index]);
    }

    centre_filter(&worker->filter, leaf, radius);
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
                const uint64_t lanes =
                    graph->simd->link_leaf(&worker->filter, target, brdi_writer_masks(writer),
                                           graph->degrees + leaf * BRDI_LEAF);
                brdi_writer_add_link(writer, target, lanes);
            }
        }
    }
    brdi_writer_close(writer, leaf);
    return BRD_OK;
}

/* The largest node of at most GROUP_LEAVES leaves that holds `leaf`. */
static size_t group_of(const brd_cloud *cloud, size_t leaf)
{
    size_t node = 0;
    while (cloud->nodes[node].leaf_count > GROUP_LEAVES) {
        const size_t right = brdi_right_child(cloud, node);
        node = leaf < cloud->nodes[right].first_leaf ? node + 1 : right;
    }
    return node;
}

/* Writes the groups that start in [begin, end). */
static brd_status write_groups(void *argument, size_t begin, size_t end, size_t index)
{
    const radius_job *job = argument;
    const brd_graph *graph = job->builder.graph;
    radius_worker *worker = &job->workers[index];
    if (worker->filter.cloud == NULL) {
        BRDI_TRY(start_worker(worker, graph));
    }
    for (size_t leaf = begin; leaf < end;) {
        const size_t node = group_of(graph->cloud, leaf);
        const brdi_node group = graph->cloud->nodes[node];
        const size_t group_end = group.first_leaf + group.leaf_count;
        if (leaf == group.first_leaf) {
            BRDI_TRY(brdi_shortlist_gather(&worker->list, node, graph->radius2, true, SIZE_MAX));
            for (; leaf < group_end; leaf++) {
                BRDI_TRY(write_leaf(worker, &job->builder.writers[index], leaf, job->radius));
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
    if (job->workers != NULL) {
        status = brdi_parallel_for(context, "finding neighbours", graph->cloud->leaf_count,
                                   LEAVES_PER_CHUNK, write_groups, job);
        for (size_t worker = 0; worker < context->threads; worker++) {
            release_worker(&job->workers[worker]);
        }
    }
    brdi_free(job->workers);
    return status;
}

brd_status brd_graph_create_radius(const brd_context *context, const brd_cloud *cloud,
                                   double radius, brd_graph **out)
{
    BRDI_TRY(brdi_builder_check(cloud, out));
    if (isnan(radius)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "radius is NaN");
    }
    if (radius < 0 || isinf(radius)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "radius is %g, but must be finite and at least 0",
                         radius);
    }
    radius_job job = {.radius = cloud->lonlat ? brdi_sphere_chord(radius) : radius};
    brd_status status = brdi_builder_start(&job.builder, context, cloud);
    if (status == BRD_OK) {
        brd_graph *graph = job.builder.graph;
        graph->has_radius = true;
        graph->radius = radius;
        graph->radius2 = job.radius * job.radius;
        status = write_graph(&job);
    }
    return brdi_builder_finish(&job.builder, status, out);
}
