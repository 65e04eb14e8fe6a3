/* An engine's results, carried back to the ranks that handed the points in. */
#include "mpi/dynamics.h"

#include <string.h>

typedef brd_status (*point_measure)(const brd_dynamics *engine, double *out, size_t n);

brd_status brd_mpi_dynamics_labels(const brd_mpi_dynamics *dynamics, int32_t *out, size_t n)
{
    BRDI_REQUIRE(dynamics);
    const brdi_mpi_layout *layout = dynamics->layout;
    BRDI_TRY(brdi_mpi_agree(dynamics->comm, brdi_mpi_layout_check(layout, "out", out, n)));
    return brdi_mpi_layout_gather(dynamics->context, layout, dynamics->labels, sizeof *out, out);
}

static brd_status measure_points(const brd_mpi_dynamics *dynamics, point_measure measure,
                                 double *out, size_t n)
{
    BRDI_REQUIRE(dynamics);
    BRDI_TRY(brdi_mpi_dynamics_recover(dynamics));
    const brdi_mpi_layout *layout = dynamics->layout;
    brd_status status = brdi_mpi_layout_check(layout, "out", out, n);
    double *local = brdi_mpi_alloc(dynamics->context, layout->held, sizeof *local, &status);
    if (status == BRD_OK) {
        status = measure(dynamics->engine, local, layout->held);
    }
    status = brdi_mpi_agree(dynamics->comm, status);
    if (status == BRD_OK) {
        status = brdi_mpi_layout_gather(dynamics->context, layout, local, sizeof *out, out);
    }
    brd_memory_free(local);
    return status;
}

brd_status brd_mpi_dynamics_vote_shares(const brd_mpi_dynamics *dynamics, double *out, size_t n)
{
    return measure_points(dynamics, brd_dynamics_vote_shares, out, n);
}

brd_status brd_mpi_dynamics_payoffs(const brd_mpi_dynamics *dynamics, double *out, size_t n)
{
    return measure_points(dynamics, brd_dynamics_payoffs, out, n);
}

brd_status brd_mpi_dynamics_largest_gain(const brd_mpi_dynamics *dynamics, double *gain)
{
    BRDI_REQUIRE(dynamics);
    BRDI_TRY(brdi_mpi_agree(dynamics->comm, BRDI_MPI_NOT_NULL(gain)));
    BRDI_TRY(brdi_mpi_dynamics_recover(dynamics));
    double own = 0; /* of the share alone, because the halo is frozen */
    BRDI_TRY(brdi_mpi_agree(dynamics->comm, brd_dynamics_largest_gain(dynamics->engine, &own)));
    MPI_Allreduce(&own, gain, 1, MPI_DOUBLE, MPI_MAX, dynamics->comm->handle);
    return BRD_OK;
}

brd_status brd_mpi_dynamics_classes(const brd_mpi_dynamics *dynamics, int32_t *classes,
                                    uint64_t *before, uint64_t *after, size_t count)
{
    BRDI_REQUIRE(dynamics);
    const brdi_mpi_communicator *comm = dynamics->comm;
    const brdi_mpi_classes *known = &dynamics->classes;
    BRDI_TRY(brdi_mpi_check_same(comm, "count", "%zu", count));
    if (count != known->count) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "count is %zu, but the ranks have %zu classes", count,
                         (size_t)known->count);
    }
    if (classes != NULL) {
        memcpy(classes, known->labels, count * sizeof *classes);
    }
    brdi_mpi_classes_count(dynamics->layout, known, dynamics->readings, before);
    brdi_mpi_classes_count(dynamics->layout, known, dynamics->labels, after);
    return BRD_OK;
}

size_t brd_mpi_dynamics_class_count(const brd_mpi_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->classes.count : 0;
}

brd_dynamics_stop brd_mpi_dynamics_stop_reason(const brd_mpi_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->stop : BRD_DYNAMICS_NOT_RUN;
}

size_t brd_mpi_dynamics_rounds_done(const brd_mpi_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->rounds_done : 0;
}

uint64_t brd_mpi_dynamics_rounds_total(const brd_mpi_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->rounds_total : 0;
}

uint64_t brd_mpi_dynamics_changed_count(const brd_mpi_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->changed_count : 0;
}

uint64_t brd_mpi_dynamics_bytes_exchanged(const brd_mpi_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->bytes_exchanged : 0;
}
