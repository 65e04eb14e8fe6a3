/* A run on all ranks: the halos, if it is the first, and then the core's run with its sums. */
#include "mpi/denoiser.h"

#include "mpi/nearest_halos.h"
#include "mpi/tree.h"

#include <string.h>

enum {
    WIDEST_SCALE = 4096, /* in voters; see brd_denoiser_set_subdomain() */
    POINTS_PER_WORD = 8, /* of the table of positions, which then errs for 1 voter in 17 */
    BATCH = 64           /* points whose words of that table are fetched together */
};

/* A rank whose run has failed joins the same agreement from outside, and so ends the others' runs.
 * One rank adds and tells the rest, since MPI_Allreduce need not give all of them the same bits. */
static brd_status sum_over_ranks(void *user, double *values, size_t count)
{
    brd_mpi_denoiser *denoiser = user;
    const brdi_mpi_communicator *comm = &denoiser->comm;
    const brd_status status = brdi_mpi_agree(comm, BRD_OK);
    denoiser->others_know = status != BRD_OK;
    if (status == BRD_OK) {
        MPI_Reduce(comm->rank == 0 ? MPI_IN_PLACE : values, comm->rank == 0 ? values : NULL,
                   (int)count, MPI_DOUBLE, MPI_SUM, 0, comm->handle);
        MPI_Bcast(values, (int)count, MPI_DOUBLE, 0, comm->handle);
    }
    return status;
}

brd_status brdi_mpi_denoiser_make_local(brd_mpi_denoiser *denoiser, const double *coords,
                                        const int32_t *readings, size_t n, brd_denoiser **out)
{
    const brd_context *context = denoiser->context;
    brd_cloud *cloud = NULL;
    BRDI_MPI_TRY(brdi_mpi_make_cloud(context, coords, n, denoiser->dim, denoiser->lonlat, &cloud));
    brd_status status = brd_denoiser_create(context, cloud, readings, n, out);
    brd_cloud_free(cloud);
    bool *halo = brdi_mpi_alloc(context, n, sizeof *halo, &status);
    BRDI_MPI_TRY(status);
    for (size_t point = 0; point < n; point++) {
        halo[point] = point >= denoiser->layout.share;
    }
    status = brd_denoiser_set_subdomain(*out, halo, n, denoiser->classes.labels,
                                        denoiser->classes.count, sum_over_ranks, denoiser);
    brd_memory_free(halo);
    return status;
}

static bool votes(const brd_mpi_denoiser *denoiser, size_t point)
{
    const int32_t *readings = denoiser->inputs.readings;
    const bool *muted = denoiser->inputs.muted;
    const float *probabilities = denoiser->inputs.probabilities;
    bool reads = readings[point] != BRD_UNLABELED;
    for (size_t column = 0; !reads && column < denoiser->column_count; column++) {
        reads = probabilities[point * denoiser->column_count + column] > 0;
    }
    return reads && !muted[point];
}

static uint64_t hash_position(const double *coords, size_t dim)
{
    uint64_t hash = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        const double unsigned_zero = coords[axis] + 0.0;
        uint64_t bits = 0;
        memcpy(&bits, &unsigned_zero, sizeof bits);
        hash = (hash ^ bits ^ bits >> 32) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 32;
    }
    return hash;
}

/* The core may take the vote from copies, so a halo relies on one voter at each position. A table
 * of one bit for each hash finds the repeats; its false alarms only widen the halos. */
static void assign_roles(const brd_mpi_denoiser *denoiser, uint64_t *seen, size_t words,
                         uint8_t *restrict roles)
{
    const double *coords = denoiser->inputs.coords;
    memset(seen, 0, words * sizeof *seen);
    for (size_t first = 0; first < denoiser->layout.share; first += BATCH) {
        const size_t left = denoiser->layout.share - first;
        const size_t count = left < BATCH ? left : BATCH;
        uint64_t hashes[BATCH];
        for (size_t i = 0; i < count; i++) {
            hashes[i] = hash_position(coords + (first + i) * denoiser->dim, denoiser->dim);
            __builtin_prefetch(&seen[(hashes[i] >> 32) * words >> 32]);
        }
        for (size_t i = 0; i < count; i++) {
            uint64_t *word = &seen[(hashes[i] >> 32) * words >> 32];
            const uint64_t bit = (uint64_t)votes(denoiser, first + i) << hashes[i] % 64;
            const brdi_mpi_role role = (*word & bit) != 0 ? BRDI_MPI_REPEAT : BRDI_MPI_VOTER;
            roles[first + i] = (uint8_t)(bit != 0 ? role : BRDI_MPI_SILENT);
            *word |= bit;
        }
    }
}

static brd_status plan_halos(brd_mpi_denoiser *denoiser)
{
    const size_t words = denoiser->layout.share / POINTS_PER_WORD + 1;
    brd_status status = BRD_OK;
    uint64_t *seen = brdi_mpi_alloc(denoiser->context, words, sizeof *seen, &status);
    uint8_t *roles = brdi_mpi_alloc(denoiser->context, denoiser->layout.share, 1, &status);
    status = brdi_mpi_agree(&denoiser->comm, status);
    if (status == BRD_OK) {
        assign_roles(denoiser, seen, words, roles);
        const brdi_mpi_halo_needs needs = {.coords = denoiser->inputs.coords,
                                           .dim = denoiser->dim,
                                           .lonlat = denoiser->lonlat,
                                           .roles = roles,
                                           .nearest = WIDEST_SCALE};
        status = brdi_mpi_plan_nearest_halos(denoiser->context, &needs, &denoiser->layout);
    }
    brd_memory_free(seen);
    brd_memory_free(roles);
    return status;
}

static brd_status extend_inputs(brd_mpi_denoiser *denoiser)
{
    const brd_context *context = denoiser->context;
    const brdi_mpi_layout *layout = &denoiser->layout;
    brdi_mpi_inputs *inputs = &denoiser->inputs;
    BRDI_MPI_TRY(
        brdi_mpi_layout_extend(context, layout, denoiser->dim * sizeof(double), &inputs->coords));
    BRDI_MPI_TRY(brdi_mpi_layout_extend(context, layout, sizeof(int32_t), &inputs->readings));
    BRDI_MPI_TRY(brdi_mpi_layout_extend(context, layout, sizeof(bool), &inputs->muted));
    return denoiser->column_count == 0
               ? BRD_OK
               : brdi_mpi_layout_extend(context, layout, denoiser->column_count * sizeof(float),
                                        &inputs->probabilities);
}

static brd_status hand_over_inputs(brd_mpi_denoiser *denoiser, brd_denoiser **local)
{
    const brdi_mpi_inputs *inputs = &denoiser->inputs;
    const size_t held = denoiser->layout.held;
    BRDI_MPI_TRY(
        brdi_mpi_denoiser_make_local(denoiser, inputs->coords, inputs->readings, held, local));
    BRDI_MPI_TRY(brd_denoiser_set_muted(*local, inputs->muted, held));
    return denoiser->column_count == 0
               ? BRD_OK
               : brd_denoiser_set_probabilities(*local, denoiser->columns, denoiser->column_count,
                                                inputs->probabilities, held);
}

static brd_status set_up(brd_mpi_denoiser *denoiser)
{
    BRDI_MPI_TRY(plan_halos(denoiser));
    BRDI_MPI_TRY(extend_inputs(denoiser));
    brd_denoiser *local = NULL;
    const brd_status status = brdi_mpi_agree(&denoiser->comm, hand_over_inputs(denoiser, &local));
    if (status != BRD_OK) {
        brd_denoiser_free(local);
        return status;
    }
    denoiser->local = local;
    brdi_mpi_inputs_clear(&denoiser->inputs);
    denoiser->halo_point_count = denoiser->layout.halos.received_count;
    brdi_mpi_sum(&denoiser->comm, &denoiser->halo_point_count, 1);
    return BRD_OK;
}

static brd_status run_locally(const brd_mpi_denoiser *denoiser)
{
    BRDI_MPI_TRY(brd_denoiser_set_strength(denoiser->local, denoiser->strength));
    BRDI_MPI_TRY(brd_denoiser_set_height_axis(denoiser->local, denoiser->height_axis));
    if (denoiser->frozen != NULL) {
        BRDI_MPI_TRY(
            brd_denoiser_set_frozen(denoiser->local, denoiser->frozen, denoiser->layout.held));
    }
    return brd_denoiser_run(denoiser->local);
}

brd_status brd_mpi_denoiser_run(brd_mpi_denoiser *denoiser)
{
    BRDI_MPI_TRY(BRDI_MPI_NOT_NULL(denoiser));
    if (denoiser->local == NULL) {
        BRDI_MPI_TRY(set_up(denoiser));
    }
    if (denoiser->frozen != NULL) {
        BRDI_MPI_TRY(brdi_mpi_layout_extend(denoiser->context, &denoiser->layout, sizeof(bool),
                                            &denoiser->frozen));
    }
    denoiser->others_know = false;
    const brd_status status = run_locally(denoiser);
    /* A run ends with a sum, so one that succeeds here has succeeded everywhere. */
    return status == BRD_OK || denoiser->others_know ? status
                                                     : brdi_mpi_agree(&denoiser->comm, status);
}
