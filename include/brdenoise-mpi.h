/** libbrdenoise-mpi: the adaptive denoiser and sync rounds of voting, on points that are spread
 *  over MPI ranks.
 *
 *  Votes give bit for bit the labels of one process, for any number of ranks and whichever rank
 *  hands in a point. The denoiser's labels are close to one process's, but not the same. The
 *  conventions of brdenoise.h hold, with these additions.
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

/** The adaptive denoiser, for points that are spread over the ranks. @since 1.1 */
typedef struct brd_mpi_denoiser brd_mpi_denoiser;

/** Makes a denoiser for the points of all ranks of `comm` and their readings `labels`.
 *
 *  `coords` is row-major, `n` by `dim`. Space is cut into one region a rank, with nearly equal
 *  counts, and each point is copied to its region's rank: these are that rank's share. The denoiser
 *  talks on a duplicate of `comm`, so `comm` may be freed at once.
 *  @return BRD_ERR_STATE unless MPI is running; BRD_ERR_ARGUMENT for MPI_COMM_NULL or an
 *          intercommunicator; BRD_ERR_LIMIT if `n` is above BRD_MAX_POINTS, which the whole cloud
 *          may be, or if all ranks together have more than BRD_MAX_CLASSES classes.
 *  @since 1.1 */
BRD_API brd_status brd_mpi_denoiser_create(const brd_context *context, MPI_Comm comm,
                                           const double *coords, size_t n, size_t dim,
                                           const int32_t *labels, brd_mpi_denoiser **out);

/** The same for `n` pairs of longitude and latitude, as in brd_cloud_create_lonlat(). @since 1.1 */
BRD_API brd_status brd_mpi_denoiser_create_lonlat(const brd_context *context, MPI_Comm comm,
                                                  const double *lonlat, size_t n,
                                                  const int32_t *labels, brd_mpi_denoiser **out);

/** Releases a denoiser. @since 1.1 */
BRD_API void brd_mpi_denoiser_free(brd_mpi_denoiser *denoiser);

/** As brd_denoiser_set_strength(). @since 1.1 */
BRD_API brd_status brd_mpi_denoiser_set_strength(brd_mpi_denoiser *denoiser, brd_strength strength);

/** As brd_denoiser_set_height_axis(). @since 1.1 */
BRD_API brd_status brd_mpi_denoiser_set_height_axis(brd_mpi_denoiser *denoiser, int32_t axis);

/** As brd_denoiser_set_frozen(). A rank that passes NULL with `n` 0 marks none of its points,
 *  whatever the others pass. @since 1.1 */
BRD_API brd_status brd_mpi_denoiser_set_frozen(brd_mpi_denoiser *denoiser, const bool *frozen,
                                               size_t n);

/** As brd_denoiser_set_muted(). NULL with `n` 0 marks none of the rank's points.
 *  @return BRD_ERR_STATE once a run has made the halos, which depend on who votes.
 *  @since 1.1 */
BRD_API brd_status brd_mpi_denoiser_set_muted(brd_mpi_denoiser *denoiser, const bool *muted,
                                              size_t n);

/** As brd_denoiser_set_probabilities(). All ranks give the same `classes`, in the same order.
 *  @return BRD_ERR_STATE once a run has made the halos, which depend on who votes.
 *  @since 1.1 */
BRD_API brd_status brd_mpi_denoiser_set_probabilities(brd_mpi_denoiser *denoiser,
                                                      const int32_t *classes, size_t class_count,
                                                      const float *probabilities, size_t n);

/** As brd_denoiser_run(), with one model that is fitted on a sample of all ranks' points.
 *
 *  The first run gives each rank a halo: copies of the other ranks' voters that are among the 4,096
 *  nearest of any point in its share. Time and memory are then those of brd_denoise() on a share
 *  with its halo. The same points on the same ranks give the same labels, for every thread count.
 *  @return BRD_ERR_LIMIT if a share with its halo is above BRD_MAX_POINTS.
 *  @since 1.1 */
BRD_API brd_status brd_mpi_denoiser_run(brd_mpi_denoiser *denoiser);

/** Writes the label of each point that this rank handed in.
 *  @return BRD_ERR_STATE before the first run that succeeds.
 *  @since 1.1 */
BRD_API brd_status brd_mpi_denoiser_labels(const brd_mpi_denoiser *denoiser, int32_t *out,
                                           size_t n);

/** As brd_denoiser_confidence(), for the points that this rank handed in. @since 1.1 */
BRD_API brd_status brd_mpi_denoiser_confidence(const brd_mpi_denoiser *denoiser, double *out,
                                               size_t n);

/** How the last run that succeeded ended. @since 1.1 */
BRD_API brd_denoiser_stop brd_mpi_denoiser_stop_reason(const brd_mpi_denoiser *denoiser);

/** As brd_denoiser_noise_rate(), over all ranks. @since 1.1 */
BRD_API double brd_mpi_denoiser_noise_rate(const brd_mpi_denoiser *denoiser);

/** As brd_denoiser_changed_count(), over all ranks. @since 1.1 */
BRD_API uint64_t brd_mpi_denoiser_changed_count(const brd_mpi_denoiser *denoiser);

/** As brd_denoiser_disagreeing_count(), over all ranks. @since 1.1 */
BRD_API uint64_t brd_mpi_denoiser_disagreeing_count(const brd_mpi_denoiser *denoiser);

/** The number of points on all ranks. @since 1.1 */
BRD_API uint64_t brd_mpi_denoiser_point_count(const brd_mpi_denoiser *denoiser);

/** The most points in any rank's share, its halo not counted. @since 1.1 */
BRD_API uint64_t brd_mpi_denoiser_largest_share(const brd_mpi_denoiser *denoiser);

/** The number of points in all halos, each counted once for every halo that holds it; 0 before the
 *  first run. @since 1.1 */
BRD_API uint64_t brd_mpi_denoiser_halo_point_count(const brd_mpi_denoiser *denoiser);

/** A radius or k-nearest graph whose points are spread over the ranks. */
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

/** Lets each point of all ranks hear its `k` nearest others, as brd_graph_create_knn() would.
 *
 *  Equal distances go to the lower id, so ids must differ for the labels to be those of one
 *  process. A halo holds the other ranks' points that may be among the `k` nearest of a point in
 *  the share, and all that tie with them. The rest is as for brd_mpi_graph_create_radius().
 *  @return BRD_ERR_ARGUMENT if `k` is 0.
 *  @since 1.1 */
BRD_API brd_status brd_mpi_graph_create_knn(const brd_context *context, MPI_Comm comm,
                                            const double *coords, const uint64_t *ids, size_t n,
                                            size_t dim, size_t k, brd_mpi_graph **out);

/** The same for `n` pairs of longitude and latitude, as in brd_cloud_create_lonlat(). @since 1.1 */
BRD_API brd_status brd_mpi_graph_create_knn_lonlat(const brd_context *context, MPI_Comm comm,
                                                   const double *lonlat, const uint64_t *ids,
                                                   size_t n, size_t k, brd_mpi_graph **out);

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
