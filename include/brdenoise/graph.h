/** Graphs: which points of a cloud hear which.
 *
 *  A squared distance is the sum of squared differences, taken in axis order in double precision
 *  without fused multiply-add. Graphs are the same for every thread count, CPU and release. A point
 *  is never its own neighbour. A graph keeps its cloud alive. */
#ifndef BRDENOISE_GRAPH_H
#define BRDENOISE_GRAPH_H

#include "cloud.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The neighbours of each point of a cloud. A graph never changes. */
typedef struct brd_graph brd_graph;

/** Joins every two points whose squared distance is at most `radius * radius`.
 *
 *  The radius is a plain distance in the cloud's units, or metres along the sphere for longitudes
 *  and latitudes. It may be 0: points at one position are neighbours. Edges are stored as bit
 *  masks, so in few dimensions time and memory grow more slowly than the edge count: about 50 bytes
 *  a point for 100 neighbours in 2-D. On a grid they are not stored at all: the graph is one
 *  stencil, found in time that follows the rows and columns, or the cells if rounding decides
 *  whether some offset is within the radius.
 *  @return BRD_ERR_ARGUMENT if `radius` is negative or not finite.
 *  @since 1.0 */
BRD_API brd_status brd_graph_create_radius(const brd_context *context, const brd_cloud *cloud,
                                           double radius, brd_graph **out);

/** Lets each point hear its `k` nearest others, or all of them if `k >= n`.
 *
 *  Equal distances go to the lower index. The graph is directed: a point need not be heard by those
 *  it hears. In few dimensions it takes O(n k) time.
 *  @return BRD_ERR_ARGUMENT if `k` is 0.
 *  @since 1.0 */
BRD_API brd_status brd_graph_create_knn(const brd_context *context, const brd_cloud *cloud,
                                        size_t k, brd_graph **out);

/** Joins points `edges[2 e]` and `edges[2 e + 1]`, both ways, for each `e` below `edge_count`.
 *
 *  Repeats and loops are dropped. It takes O(n + edge_count log edge_count) time at most.
 *  @return BRD_ERR_ARGUMENT if an edge names a point that the cloud lacks.
 *  @since 1.0 */
BRD_API brd_status brd_graph_create_edges(const brd_context *context, const brd_cloud *cloud,
                                          const size_t *edges, size_t edge_count, brd_graph **out);

/** Finds the smallest radius whose graph has a median degree of at least `degree`.
 *
 *  The median is that of brd_graph_median_degree(). It equals `degree` unless distances tie. The
 *  cost is at most that of a `degree`-nearest graph, without its memory.
 *  @return BRD_ERR_ARGUMENT unless `degree` is from 1 to n - 1.
 *  @since 1.0 */
BRD_API brd_status brd_graph_radius_for_degree(const brd_context *context, const brd_cloud *cloud,
                                               size_t degree, double *radius);

/** Releases the caller's hold on a graph. @since 1.0 */
BRD_API void brd_graph_free(brd_graph *graph);

/** The number of points. @since 1.0 */
BRD_API size_t brd_graph_point_count(const brd_graph *graph);

/** Whether brd_graph_create_radius() made the graph. @since 1.0 */
BRD_API bool brd_graph_has_radius(const brd_graph *graph);

/** The radius that the graph was made with, or 0 if it has none. @since 1.0 */
BRD_API double brd_graph_radius(const brd_graph *graph);

/** The sum of all degrees: twice the edge count, for an undirected graph. @since 1.0 */
BRD_API uint64_t brd_graph_arc_count(const brd_graph *graph);

/** The number of points without a neighbour. @since 1.0 */
BRD_API size_t brd_graph_isolated_count(const brd_graph *graph);

/** The median degree: the lower of the middle two if n is even, and 0 if it is 0. It takes O(n)
 *  time. @since 1.0 */
BRD_API size_t brd_graph_median_degree(const brd_graph *graph);

/** Writes each point's number of neighbours, in O(n) time. @since 1.0 */
BRD_API brd_status brd_graph_degrees(const brd_graph *graph, size_t *out, size_t n);

/** Writes the neighbours of `point` in rising order, and their number to `count`.
 *
 *  With `out` NULL and `capacity` 0 it gives only the count. It takes O(degree log degree) time.
 *  @return BRD_ERR_ARGUMENT if they do not fit in `capacity`.
 *  @since 1.0 */
BRD_API brd_status brd_graph_neighbors(const brd_graph *graph, size_t point, size_t *out,
                                       size_t capacity, size_t *count);

#ifdef __cplusplus
}
#endif

#endif
