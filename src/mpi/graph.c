#include "mpi/graph.h"

#include "base/arguments.h"
#include "mpi/nearest_halos.h"

#include <string.h>

static brd_status keep_ids(brd_mpi_graph *graph, const brdi_mpi_points *points)
{
    graph->first_id = points->first_serial;
    if (points->ids == NULL || points->n == 0) {
        return BRD_OK;
    }
    graph->first_id = points->ids[0];
    size_t in_sequence = 1;
    while (in_sequence < points->n && points->ids[in_sequence] == graph->first_id + in_sequence) {
        in_sequence++;
    }
    brd_status status = BRD_OK;
    if (in_sequence < points->n) {
        graph->ids = brdi_mpi_alloc(graph->context, points->n, sizeof *graph->ids, &status);
    }
    if (graph->ids != NULL) {
        memcpy(graph->ids, points->ids, points->n * sizeof *graph->ids);
    }
    return status;
}

brd_status brdi_mpi_graph_scatter_ids(const brd_context *context, const brd_mpi_graph *graph,
                                      void **local)
{
    const size_t unstored = graph->ids == NULL ? graph->layout.n : 0;
    brd_status status = BRD_OK;
    uint64_t *sequence = brdi_mpi_alloc(context, unstored, sizeof *sequence, &status);
    status = brdi_mpi_agree(&graph->comm, status);
    if (status == BRD_OK) {
        for (size_t point = 0; point < unstored; point++) {
            sequence[point] = graph->first_id + point;
        }
        status = brdi_mpi_layout_scatter(context, &graph->layout,
                                         graph->ids != NULL ? graph->ids : sequence,
                                         sizeof *sequence, local);
    }
    brd_memory_free(sequence);
    return status;
}

/* The core gives equal distances to the lower index, so the local order must be that of the ids. */
static brd_status plan_nearest(brd_mpi_graph *graph, const brdi_mpi_points *points, size_t k,
                               void **coords)
{
    const brd_context *context = graph->context;
    brdi_mpi_layout *layout = &graph->layout;
    const size_t row = points->dim * sizeof(double);
    BRDI_TRY(brdi_mpi_layout_deal(context, layout, points->coords, row, coords));
    const brdi_mpi_halo_needs needs = {.coords = *coords,
                                       .dim = points->dim,
                                       .lonlat = points->lonlat,
                                       .nearest = (k < BRD_MAX_POINTS ? k : BRD_MAX_POINTS) + 1,
                                       .with_ties = true};
    BRDI_TRY(brdi_mpi_plan_nearest_halos(context, &needs, layout));
    void *ids = NULL;
    BRDI_TRY(brdi_mpi_graph_scatter_ids(context, graph, &ids));
    const brd_status status = brdi_mpi_layout_sort(context, ids, layout);
    brd_memory_free(ids);
    return status == BRD_OK ? brdi_mpi_layout_extend(context, layout, row, coords) : status;
}

static brd_status build_local_graph(brd_mpi_graph *graph, const brdi_mpi_points *points, size_t k)
{
    const brd_context *context = graph->context;
    void *coords = NULL;
    brd_cloud *cloud = NULL;
    brd_status status = points->has_radius
                            ? brdi_mpi_layout_scatter(context, &graph->layout, points->coords,
                                                      points->dim * sizeof(double), &coords)
                            : plan_nearest(graph, points, k, &coords);
    if (status != BRD_OK) {
        brd_memory_free(coords);
        return status;
    }
    status = brdi_mpi_make_cloud(context, coords, graph->layout.held, points->dim, points->lonlat,
                                 &cloud);
    brd_memory_free(coords); /* before the edges come, which is when memory peaks */
    if (status == BRD_OK) {
        status = points->has_radius
                     ? brd_graph_create_radius(context, cloud, points->radius, &graph->local)
                     : brd_graph_create_knn(context, cloud, k, &graph->local);
    }
    brd_cloud_free(cloud);
    return brdi_mpi_agree(&graph->comm, status);
}

static void sum_statistics(brd_mpi_graph *graph)
{
    enum { POINTS, ARCS, ISOLATED, HALO, SUMS };
    const brdi_mpi_layout *layout = &graph->layout;
    uint64_t sums[SUMS] = {layout->share, brd_graph_arc_count(graph->local),
                           brd_graph_isolated_count(graph->local), layout->held - layout->share};
    for (size_t point = layout->share; point < layout->held; point++) {
        size_t degree = 0;
        (void)brd_graph_neighbors(graph->local, brdi_mpi_layout_place(layout, point), NULL, 0,
                                  &degree);
        sums[ARCS] -= degree;
        sums[ISOLATED] -= degree == 0;
    }
    brdi_mpi_sum(&graph->comm, sums, SUMS);
    graph->point_count = sums[POINTS];
    graph->arc_count = sums[ARCS];
    graph->isolated_count = sums[ISOLATED];
    graph->halo_point_count = sums[HALO];
    graph->largest_share = brdi_mpi_largest(&graph->comm, layout->share);
}

static brd_status fill(brd_mpi_graph *graph, const brd_context *context, brdi_mpi_points *points,
                       size_t k)
{
    const brdi_mpi_communicator *comm = &graph->comm;
    BRDI_TRY(brdi_mpi_agree(comm, brd_context_copy(context, &graph->context)));
    BRDI_TRY(brdi_mpi_points_check(comm, points));
    BRDI_TRY(brdi_mpi_check_same(comm, "k", "%zu", k));
    BRDI_TRY(points->has_radius ? BRD_OK : brdi_check_nearest(k));
    BRDI_TRY(brdi_mpi_agree(comm, keep_ids(graph, points)));
    BRDI_TRY(brdi_mpi_layout_plan(graph->context, comm, points, &graph->layout));
    BRDI_TRY(build_local_graph(graph, points, k));
    sum_statistics(graph);
    return BRD_OK;
}

/* `k` is 0 if the points have a radius. */
static brd_status create(const brd_context *context, MPI_Comm handle, brdi_mpi_points points,
                         size_t k, brd_mpi_graph **out)
{
    if (out != NULL) {
        *out = NULL;
    }
    brdi_mpi_communicator comm;
    void *memory = NULL;
    BRDI_TRY(brdi_mpi_open_handle(context, handle, sizeof **out, &comm, &memory));
    brd_mpi_graph *graph = memory;
    *graph = (brd_mpi_graph){.references = 1, .comm = comm};
    brd_status status = brdi_mpi_agree(&comm, BRDI_MPI_NOT_NULL(out));
    status = status == BRD_OK ? fill(graph, context, &points, k) : status;
    if (status != BRD_OK) {
        brd_mpi_graph_free(graph);
        return status;
    }
    *out = graph;
    return BRD_OK;
}

brd_status brd_mpi_graph_create_radius(const brd_context *context, MPI_Comm comm,
                                       const double *coords, const uint64_t *ids, size_t n,
                                       size_t dim, double radius, brd_mpi_graph **out)
{
    const brdi_mpi_points points = {
        .coords = coords, .ids = ids, .n = n, .dim = dim, .has_radius = true, .radius = radius};
    return create(context, comm, points, 0, out);
}

brd_status brd_mpi_graph_create_radius_lonlat(const brd_context *context, MPI_Comm comm,
                                              const double *lonlat, const uint64_t *ids, size_t n,
                                              double radius, brd_mpi_graph **out)
{
    const brdi_mpi_points points = {.coords = lonlat,
                                    .ids = ids,
                                    .n = n,
                                    .dim = 2,
                                    .lonlat = true,
                                    .has_radius = true,
                                    .radius = radius};
    return create(context, comm, points, 0, out);
}

brd_status brd_mpi_graph_create_knn(const brd_context *context, MPI_Comm comm, const double *coords,
                                    const uint64_t *ids, size_t n, size_t dim, size_t k,
                                    brd_mpi_graph **out)
{
    const brdi_mpi_points points = {.coords = coords, .ids = ids, .n = n, .dim = dim};
    return create(context, comm, points, k, out);
}

brd_status brd_mpi_graph_create_knn_lonlat(const brd_context *context, MPI_Comm comm,
                                           const double *lonlat, const uint64_t *ids, size_t n,
                                           size_t k, brd_mpi_graph **out)
{
    const brdi_mpi_points points = {.coords = lonlat, .ids = ids, .n = n, .dim = 2, .lonlat = true};
    return create(context, comm, points, k, out);
}

brd_mpi_graph *brdi_mpi_graph_retain(const brd_mpi_graph *graph)
{
    brd_mpi_graph *shared = (brd_mpi_graph *)graph;
    shared->references++;
    return shared;
}

void brd_mpi_graph_free(brd_mpi_graph *graph)
{
    if (graph == NULL || --graph->references > 0) {
        return;
    }
    brd_graph_free(graph->local);
    brd_memory_free(graph->ids);
    brdi_mpi_layout_free(&graph->layout);
    brdi_mpi_communicator_close(&graph->comm);
    brd_context_free(graph->context);
    brd_memory_free(graph);
}

uint64_t brd_mpi_graph_point_count(const brd_mpi_graph *graph)
{
    return graph != NULL ? graph->point_count : 0;
}

uint64_t brd_mpi_graph_arc_count(const brd_mpi_graph *graph)
{
    return graph != NULL ? graph->arc_count : 0;
}

uint64_t brd_mpi_graph_isolated_count(const brd_mpi_graph *graph)
{
    return graph != NULL ? graph->isolated_count : 0;
}

uint64_t brd_mpi_graph_largest_share(const brd_mpi_graph *graph)
{
    return graph != NULL ? graph->largest_share : 0;
}

uint64_t brd_mpi_graph_halo_point_count(const brd_mpi_graph *graph)
{
    return graph != NULL ? graph->halo_point_count : 0;
}

/* Bisects for the least degree that half of all points do not exceed. */
static uint64_t find_median(const brd_mpi_graph *graph, const size_t *degrees)
{
    const brdi_mpi_layout *layout = &graph->layout;
    const size_t share = layout->share;
    size_t most = 0;
    for (size_t point = 0; point < share; point++) {
        const size_t degree = degrees[brdi_mpi_layout_place(layout, point)];
        most = degree > most ? degree : most;
    }
    uint64_t low = 0;
    uint64_t high = brdi_mpi_largest(&graph->comm, most);
    while (low < high) {
        const uint64_t middle = (low + high) / 2;
        uint64_t within = 0;
        for (size_t point = 0; point < share; point++) {
            within += degrees[brdi_mpi_layout_place(layout, point)] <= middle;
        }
        brdi_mpi_sum(&graph->comm, &within, 1);
        if (2 * within >= graph->point_count) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return low;
}

brd_status brd_mpi_graph_median_degree(const brd_mpi_graph *graph, uint64_t *degree)
{
    BRDI_REQUIRE(graph);
    brd_status status = BRDI_MPI_NOT_NULL(degree);
    size_t *degrees = brdi_mpi_alloc(graph->context, graph->layout.held, sizeof *degrees, &status);
    if (status == BRD_OK) {
        status = brd_graph_degrees(graph->local, degrees, graph->layout.held);
    }
    status = brdi_mpi_agree(&graph->comm, status);
    if (status == BRD_OK) {
        *degree = find_median(graph, degrees);
    }
    brd_memory_free(degrees);
    return status;
}
