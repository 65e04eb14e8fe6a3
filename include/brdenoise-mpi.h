/** libbrdenoise-mpi: sync rounds on a radius graph whose points are spread over MPI ranks.
 *
 *  The labels are bit for bit those of one process, for any number of ranks and whichever rank
 *  hands in a point. The conventions of brdenoise.h hold, with these additions.
 *
 *  Calls    A function that returns a brd_status or frees a handle is collective: every rank calls
 *           it, in the same order. A function that returns a plain value is local, and gives the
 *           same figure on every rank.
 *  Arrays   `n` is the number of points that the calling rank handed in, and may be 0. Arrays are
 *           in the order of those points. Every other value must be the same on all ranks, or the
 *           call returns BRD_ERR_ARGUMENT.
 *  Errors   If a call fails on one rank, it fails on all with the same status and message. Only a
 *           NULL handle or an unusable communicator is refused locally, since it gives no way to
 *           reach the others. A failure of MPI itself ends the job (MPI_ERRORS_ARE_FATAL).
 *  Threads  Each rank works with the threads, memory and callback of its own context. Only the
 *           calling thread uses MPI, so MPI_THREAD_FUNNELED is enough. A graph and its engines
 *           share a communicator: make one collective call on them at a time, even through
 *           `const` pointers.
 *  Cost     A collective call waits for the slowest rank. One with a value for each point takes
 *           O(n + share + halo) time and memory, besides what the core's function takes on a share.
 */
#ifndef BRDENOISE_MPI_H
#define BRDENOISE_MPI_H

#include <mpi.h>

#include "brdenoise.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A radius graph whose points are spread over the ranks. */
typedef struct brd_mpi_graph brd_mpi_graph;

/** An engine that runs sync rounds on such a graph. */
typedef struct brd_mpi_dynamics brd_mpi_dynamics;

/** Joins the points of all ranks of `comm` as brd_graph_create_radius() would.
 *
 *  `coords` is row-major, `n` by `dim`, and `radius` is a plain distance in its units. `ids` gives
 *  each point's index in the whole cloud, which keys the randomized rule and names the point in
 *  messages. Ids are not checked: points with the same id draw alike. NULL, on all ranks that have
 *  points, numbers them from 0, rank after rank.
 *
 *  Space is cut into one region a rank, with nearly equal counts. A rank then holds its region's
 *  points (its share) and those within `radius` of it (its halo), and time and memory are those of
 *  a graph of that size. The graph talks on a duplicate of `comm`, so `comm` may be freed at once.
 *  @return BRD_ERR_STATE unless MPI is running; BRD_ERR_ARGUMENT for MPI_COMM_NULL or an
 *          intercommunicator; BRD_ERR_LIMIT if `n`, or a share with its halo, is above
 *          BRD_MAX_POINTS. The whole cloud may be larger.
 *  @since 1.0 */
BRD_API brd_status brd_mpi_graph_create_radius(const brd_context *context, MPI_Comm comm,
                                               const double *coords, const uint64_t *ids, size_t n,
                                               size_t dim, double radius, brd_mpi_graph **out);

/** The same for `n` pairs of longitude and latitude, as in brd_cloud_create_lonlat(), and a radius
 *  in metres along the sphere. @since 1.0 */
BRD_API brd_status brd_mpi_graph_create_radius_lonlat(const brd_context *context, MPI_Comm comm,
                                                      const double *lonlat, const uint64_t *ids,
                                                      size_t n, double radius, brd_mpi_graph **out);

/** Releases the caller's hold on a graph. @since 1.0 */
BRD_API void brd_mpi_graph_free(brd_mpi_graph *graph);

/** The number of points on all ranks. @since 1.0 */
BRD_API uint64_t brd_mpi_graph_point_count(const brd_mpi_graph *graph);

/** The sum of all degrees. @since 1.0 */
BRD_API uint64_t brd_mpi_graph_arc_count(const brd_mpi_graph *graph);

/** The number of points without a neighbour. @since 1.0 */
BRD_API uint64_t brd_mpi_graph_isolated_count(const brd_mpi_graph *graph);

/** The most points in any rank's share, its halo not counted. @since 1.0 */
BRD_API uint64_t brd_mpi_graph_largest_share(const brd_mpi_graph *graph);

/** The number of points in all halos, each counted once for every halo that holds it. @since 1.0 */
BRD_API uint64_t brd_mpi_graph_halo_point_count(const brd_mpi_graph *graph);

/** Finds the median degree, as brd_graph_median_degree() defines it, in O(share log degree) time
 *  and with O(log degree) sums over the ranks. @since 1.0 */
BRD_API brd_status brd_mpi_graph_median_degree(const brd_mpi_graph *graph, uint64_t *degree);

/** Makes an engine that starts from the readings `labels`, with the majority rule and seed 0.
 *
 *  It keeps the graph alive, and takes O(n + share + halo) time and memory.
 *  @return BRD_ERR_LIMIT if all ranks together have more than BRD_MAX_CLASSES classes.
 *  @since 1.0 */
BRD_API brd_status brd_mpi_dynamics_create(const brd_context *context, const brd_mpi_graph *graph,
                                           const int32_t *labels, size_t n, brd_mpi_dynamics **out);

/** Releases an engine. @since 1.0 */
BRD_API void brd_mpi_dynamics_free(brd_mpi_dynamics *dynamics);

/** As brd_dynamics_set_rule(); every rule is offered. The first choice of the randomized rule sends
 *  each point's id to the ranks that hold it, and may fail for lack of memory. @since 1.0 */
BRD_API brd_status brd_mpi_dynamics_set_rule(brd_mpi_dynamics *dynamics, brd_rule rule);

/** Accepts BRD_SCHEDULE_SYNC, which is the default.
 *  @return BRD_ERR_ARGUMENT for the others, in which each update waits for the one before it.
 *  @since 1.0 */
BRD_API brd_status brd_mpi_dynamics_set_schedule(brd_mpi_dynamics *dynamics, brd_schedule schedule);

/** As brd_dynamics_set_seed(). @since 1.0 */
BRD_API brd_status brd_mpi_dynamics_set_seed(brd_mpi_dynamics *dynamics, uint64_t seed);

/** As brd_dynamics_set_beta(). @since 1.0 */
BRD_API brd_status brd_mpi_dynamics_set_beta(brd_mpi_dynamics *dynamics, double beta);

/** As brd_dynamics_set_directions(). @since 1.0 */
BRD_API brd_status brd_mpi_dynamics_set_directions(brd_mpi_dynamics *dynamics, size_t count);

/** As brd_dynamics_set_frozen(). A rank that passes NULL with `n` 0 marks none of its points,
 *  whatever the others pass. @since 1.0 */
BRD_API brd_status brd_mpi_dynamics_set_frozen(brd_mpi_dynamics *dynamics, const bool *frozen,
                                               size_t n);

/** As brd_dynamics_set_muted(). NULL with `n` 0 marks none of the rank's points. @since 1.0 */
BRD_API brd_status brd_mpi_dynamics_set_muted(brd_mpi_dynamics *dynamics, const bool *muted,
                                              size_t n);

/** As brd_dynamics_run(), early returns included.
 *
 *  In each round a rank sends the labels that changed to the ranks whose halos hold them, and joins
 *  one small sum over all ranks. A run that fails or is cancelled keeps the rounds that every rank
 *  finished, and can be continued.
 *  @since 1.0 */
BRD_API brd_status brd_mpi_dynamics_run(brd_mpi_dynamics *dynamics, size_t rounds);

/** Writes the present label of each point that this rank handed in. @since 1.0 */
BRD_API brd_status brd_mpi_dynamics_labels(const brd_mpi_dynamics *dynamics, int32_t *out,
                                           size_t n);

/** As brd_dynamics_vote_shares(), for the points that this rank handed in. @since 1.0 */
BRD_API brd_status brd_mpi_dynamics_vote_shares(const brd_mpi_dynamics *dynamics, double *out,
                                                size_t n);

/** As brd_dynamics_payoffs(), for the points that this rank handed in. @since 1.0 */
BRD_API brd_status brd_mpi_dynamics_payoffs(const brd_mpi_dynamics *dynamics, double *out,
                                            size_t n);

/** As brd_dynamics_largest_gain(), over all ranks. @since 1.0 */
BRD_API brd_status brd_mpi_dynamics_largest_gain(const brd_mpi_dynamics *dynamics, double *gain);

/** As brd_dynamics_classes(), with counts over all ranks. `count` is
 *  brd_mpi_dynamics_class_count(), and the ranks may differ in which arrays are NULL. @since 1.0 */
BRD_API brd_status brd_mpi_dynamics_classes(const brd_mpi_dynamics *dynamics, int32_t *classes,
                                            uint64_t *before, uint64_t *after, size_t count);

/** The rule. @since 1.0 */
BRD_API brd_rule brd_mpi_dynamics_rule(const brd_mpi_dynamics *dynamics);

/** The schedule, which is BRD_SCHEDULE_SYNC. @since 1.0 */
BRD_API brd_schedule brd_mpi_dynamics_schedule(const brd_mpi_dynamics *dynamics);

/** The seed. @since 1.0 */
BRD_API uint64_t brd_mpi_dynamics_seed(const brd_mpi_dynamics *dynamics);

/** The randomized rule's beta. @since 1.0 */
BRD_API double brd_mpi_dynamics_beta(const brd_mpi_dynamics *dynamics);

/** How many directions the conservative rule tests above 3 dimensions. @since 1.0 */
BRD_API size_t brd_mpi_dynamics_directions(const brd_mpi_dynamics *dynamics);

/** The number of classes in the readings of all ranks. @since 1.0 */
BRD_API size_t brd_mpi_dynamics_class_count(const brd_mpi_dynamics *dynamics);

/** Why the last run ended. @since 1.0 */
BRD_API brd_dynamics_stop brd_mpi_dynamics_stop_reason(const brd_mpi_dynamics *dynamics);

/** As brd_dynamics_rounds_done(). @since 1.0 */
BRD_API size_t brd_mpi_dynamics_rounds_done(const brd_mpi_dynamics *dynamics);

/** As brd_dynamics_rounds_total(). @since 1.0 */
BRD_API uint64_t brd_mpi_dynamics_rounds_total(const brd_mpi_dynamics *dynamics);

/** The number of points, on all ranks, whose label differs from their reading. @since 1.0 */
BRD_API uint64_t brd_mpi_dynamics_changed_count(const brd_mpi_dynamics *dynamics);

/** The bytes of border labels that all ranks sent in the brd_mpi_dynamics_rounds_done() rounds of
 *  the last run, MPI's own headers not counted. Run single rounds to get each one's figure.
 *  @since 1.0 */
BRD_API uint64_t brd_mpi_dynamics_bytes_exchanged(const brd_mpi_dynamics *dynamics);

#ifdef __cplusplus
}
#endif

#endif
