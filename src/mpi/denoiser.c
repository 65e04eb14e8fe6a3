/* The brd_mpi_denoiser handle: creating it, freeing it, its settings and its results. */
#include "mpi/denoiser.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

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
    BRDI_TRY(brdi_mpi_make_cloud(context, coords, n, denoiser->dim, denoiser->lonlat, &cloud));
    brd_status status = brd_denoiser_create(context, cloud, readings, n, out);
    brd_cloud_free(cloud);
    bool *halo = brdi_mpi_alloc(context, n, sizeof *halo, &status);
    BRDI_TRY(status);
    const size_t own = n < denoiser->layout.share ? n : denoiser->layout.share;
    memset(halo, false, own * sizeof *halo);
    memset(halo + own, true, (n - own) * sizeof *halo);
    status = brd_denoiser_set_subdomain(*out, halo, n, denoiser->classes.labels,
                                        denoiser->classes.count, sum_over_ranks, denoiser);
    brd_memory_free(halo);
    return status;
}

static brd_status fill(brd_mpi_denoiser *denoiser, const brd_context *given,
                       brdi_mpi_points *points, const int32_t *labels)
{
    const brdi_mpi_communicator *comm = &denoiser->comm;
    brdi_mpi_layout *layout = &denoiser->layout;
    brdi_mpi_inputs *inputs = &denoiser->inputs;
    BRDI_TRY(brdi_mpi_agree(comm, brd_context_copy(given, &denoiser->context)));
    const brd_context *context = denoiser->context;
    BRDI_TRY(brdi_mpi_points_check(comm, points));
    BRDI_TRY(brdi_mpi_agree(comm, points->n > 0 ? BRDI_MPI_NOT_NULL(labels) : BRD_OK));
    BRDI_TRY(brdi_mpi_classes_gather(context, comm, labels, points->n, &denoiser->classes));
    BRDI_TRY(brdi_mpi_layout_plan(context, comm, points, layout));
    denoiser->point_count = points->total;
    denoiser->largest_share = brdi_mpi_largest(comm, layout->share);
    BRDI_TRY(brdi_mpi_layout_deal(context, layout, points->coords, points->dim * sizeof(double),
                                  &inputs->coords));
    BRDI_TRY(brdi_mpi_layout_deal(context, layout, labels, sizeof *labels, &inputs->readings));
    return brdi_mpi_agree(
        comm, brdi_mpi_denoiser_make_local(denoiser, NULL, NULL, 0, &denoiser->checker));
}

static brd_status create(const brd_context *context, MPI_Comm handle, brdi_mpi_points points,
                         const int32_t *labels, brd_mpi_denoiser **out)
{
    if (out != NULL) {
        *out = NULL;
    }
    brdi_mpi_communicator comm;
    void *memory = NULL;
    BRDI_TRY(brdi_mpi_open_handle(context, handle, sizeof **out, &comm, &memory));
    brd_mpi_denoiser *denoiser = memory;
    *denoiser = (brd_mpi_denoiser){
        .comm = comm, .dim = points.dim, .lonlat = points.lonlat, .height_axis = BRD_HEIGHT_AUTO};
    brd_status status = brdi_mpi_agree(&comm, BRDI_MPI_NOT_NULL(out));
    status = status == BRD_OK ? fill(denoiser, context, &points, labels) : status;
    if (status != BRD_OK) {
        brd_mpi_denoiser_free(denoiser);
        return status;
    }
    *out = denoiser;
    return BRD_OK;
}

brd_status brd_mpi_denoiser_create(const brd_context *context, MPI_Comm comm, const double *coords,
                                   size_t n, size_t dim, const int32_t *labels,
                                   brd_mpi_denoiser **out)
{
    const brdi_mpi_points points = {.coords = coords, .n = n, .dim = dim};
    return create(context, comm, points, labels, out);
}

brd_status brd_mpi_denoiser_create_lonlat(const brd_context *context, MPI_Comm comm,
                                          const double *lonlat, size_t n, const int32_t *labels,
                                          brd_mpi_denoiser **out)
{
    const brdi_mpi_points points = {.coords = lonlat, .n = n, .dim = 2, .lonlat = true};
    return create(context, comm, points, labels, out);
}

void brdi_mpi_inputs_clear(brdi_mpi_inputs *inputs)
{
    brd_memory_free(inputs->coords);
    brd_memory_free(inputs->readings);
    brd_memory_free(inputs->muted);
    brd_memory_free(inputs->probabilities);
    *inputs = (brdi_mpi_inputs){0};
}

void brd_mpi_denoiser_free(brd_mpi_denoiser *denoiser)
{
    if (denoiser == NULL) {
        return;
    }
    brd_denoiser_free(denoiser->local);
    brd_denoiser_free(denoiser->checker);
    brdi_mpi_inputs_clear(&denoiser->inputs);
    brd_memory_free(denoiser->frozen);
    brdi_mpi_layout_free(&denoiser->layout);
    brdi_mpi_communicator_close(&denoiser->comm);
    brd_context_free(denoiser->context);
    brd_memory_free(denoiser);
}

brd_status brd_mpi_denoiser_set_strength(brd_mpi_denoiser *denoiser, brd_strength strength)
{
    BRDI_REQUIRE(denoiser);
    BRDI_TRY(brdi_mpi_check_same(&denoiser->comm, "strength", "%d", (int)strength));
    BRDI_TRY(brd_denoiser_set_strength(denoiser->checker, strength));
    denoiser->strength = strength;
    return BRD_OK;
}

brd_status brd_mpi_denoiser_set_height_axis(brd_mpi_denoiser *denoiser, int32_t axis)
{
    BRDI_REQUIRE(denoiser);
    BRDI_TRY(brdi_mpi_check_same(&denoiser->comm, "the height axis", "%" PRId32, axis));
    BRDI_TRY(brd_denoiser_set_height_axis(denoiser->checker, axis));
    denoiser->height_axis = axis;
    return BRD_OK;
}

static brd_status replace_marks(const brd_mpi_denoiser *denoiser, const char *name,
                                const bool *marks, size_t n, void **kept)
{
    void *share = NULL;
    BRDI_TRY(
        brdi_mpi_layout_deal_marks(denoiser->context, &denoiser->layout, name, marks, n, &share));
    brd_memory_free(*kept);
    *kept = share;
    return BRD_OK;
}

brd_status brd_mpi_denoiser_set_frozen(brd_mpi_denoiser *denoiser, const bool *frozen, size_t n)
{
    BRDI_REQUIRE(denoiser);
    return replace_marks(denoiser, "frozen", frozen, n, &denoiser->frozen);
}

static brd_status check_no_halos_yet(const brd_mpi_denoiser *denoiser, const char *what)
{
    BRDI_REQUIRE(denoiser);
    if (denoiser->local != NULL) {
        return BRDI_FAIL(BRD_ERR_STATE,
                         "%s must be set before the first run, since they decide who votes and "
                         "so what the halos hold",
                         what);
    }
    return BRD_OK;
}

brd_status brd_mpi_denoiser_set_muted(brd_mpi_denoiser *denoiser, const bool *muted, size_t n)
{
    BRDI_TRY(check_no_halos_yet(denoiser, "muted points"));
    return replace_marks(denoiser, "muted", muted, n, &denoiser->inputs.muted);
}

/* The core would name a point by a place that means nothing to the caller. */
static brd_status check_probabilities(const brd_mpi_denoiser *denoiser, const int32_t *classes,
                                      size_t count, const float *probabilities, size_t n)
{
    BRDI_TRY(brd_denoiser_set_probabilities(denoiser->checker, classes, count, NULL, 0));
    if (count > 0 || n > 0) {
        BRDI_TRY(brdi_mpi_layout_check(&denoiser->layout, "probabilities", probabilities, n));
    }
    for (size_t index = 0; index < n * count; index++) {
        if (!isfinite(probabilities[index]) || probabilities[index] < 0) {
            return BRDI_FAIL(BRD_ERR_ARGUMENT,
                             "the probability of class %" PRId32 " at the rank's point %zu is %g",
                             classes[index % count], index / count, (double)probabilities[index]);
        }
    }
    return BRD_OK;
}

brd_status brd_mpi_denoiser_set_probabilities(brd_mpi_denoiser *denoiser, const int32_t *classes,
                                              size_t class_count, const float *probabilities,
                                              size_t n)
{
    BRDI_TRY(check_no_halos_yet(denoiser, "probabilities"));
    const brdi_mpi_communicator *comm = &denoiser->comm;
    BRDI_TRY(brdi_mpi_check_same(comm, "class_count", "%zu", class_count));
    BRDI_TRY(brdi_mpi_agree(comm,
                            check_probabilities(denoiser, classes, class_count, probabilities, n)));
    for (size_t column = 0; column < class_count; column++) {
        BRDI_TRY(brdi_mpi_check_same(comm, "a column's class", "%" PRId32, classes[column]));
    }
    void *share = NULL;
    if (class_count > 0) {
        BRDI_TRY(brdi_mpi_layout_deal(denoiser->context, &denoiser->layout, probabilities,
                                      class_count * sizeof *probabilities, &share));
        memcpy(denoiser->columns, classes, class_count * sizeof *classes);
    }
    brd_memory_free(denoiser->inputs.probabilities);
    denoiser->inputs.probabilities = share;
    denoiser->column_count = class_count;
    return BRD_OK;
}

/* Carries labels back to the ranks that handed the points in, or else confidences. */
static brd_status fetch(const brd_mpi_denoiser *denoiser, bool labels, void *out, size_t n)
{
    BRDI_REQUIRE(denoiser);
    if (brd_denoiser_stop_reason(denoiser->local) == BRD_DENOISER_NOT_RUN) {
        return BRDI_FAIL(BRD_ERR_STATE, "the denoiser has not been run");
    }
    const brdi_mpi_layout *layout = &denoiser->layout;
    const size_t size = labels ? sizeof(int32_t) : sizeof(double);
    brd_status status = brdi_mpi_layout_check(layout, "out", out, n);
    void *local = brdi_mpi_alloc(denoiser->context, layout->held, size, &status);
    if (status == BRD_OK) {
        status = labels ? brd_denoiser_labels(denoiser->local, local, layout->held)
                        : brd_denoiser_confidence(denoiser->local, local, layout->held);
    }
    status = brdi_mpi_agree(&denoiser->comm, status);
    if (status == BRD_OK) {
        status = brdi_mpi_layout_gather(denoiser->context, layout, local, size, out);
    }
    brd_memory_free(local);
    return status;
}

brd_status brd_mpi_denoiser_labels(const brd_mpi_denoiser *denoiser, int32_t *out, size_t n)
{
    return fetch(denoiser, true, out, n);
}

brd_status brd_mpi_denoiser_confidence(const brd_mpi_denoiser *denoiser, double *out, size_t n)
{
    return fetch(denoiser, false, out, n);
}

/* Its figures are those of all ranks. */
static const brd_denoiser *local_of(const brd_mpi_denoiser *denoiser)
{
    return denoiser != NULL ? denoiser->local : NULL;
}

brd_denoiser_stop brd_mpi_denoiser_stop_reason(const brd_mpi_denoiser *denoiser)
{
    return brd_denoiser_stop_reason(local_of(denoiser));
}

double brd_mpi_denoiser_noise_rate(const brd_mpi_denoiser *denoiser)
{
    return brd_denoiser_noise_rate(local_of(denoiser));
}

uint64_t brd_mpi_denoiser_changed_count(const brd_mpi_denoiser *denoiser)
{
    return brd_denoiser_changed_count(local_of(denoiser));
}

uint64_t brd_mpi_denoiser_disagreeing_count(const brd_mpi_denoiser *denoiser)
{
    return brd_denoiser_disagreeing_count(local_of(denoiser));
}

uint64_t brd_mpi_denoiser_point_count(const brd_mpi_denoiser *denoiser)
{
    return denoiser != NULL ? denoiser->point_count : 0;
}

uint64_t brd_mpi_denoiser_largest_share(const brd_mpi_denoiser *denoiser)
{
    return denoiser != NULL ? denoiser->largest_share : 0;
}

uint64_t brd_mpi_denoiser_halo_point_count(const brd_mpi_denoiser *denoiser)
{
    return denoiser != NULL ? denoiser->halo_point_count : 0;
}
