/* A run on all ranks: the halos, if it is the first, and then the core's run with its sums. */
#include "mpi/denoiser.h"

#include "mpi/nearest_halos.h"

enum { WIDEST_SCALE = 4096 }; /* in voters; see brd_denoiser_set_subdomain() */

static bool has_probability(const brd_mpi_denoiser *denoiser, size_t point)
{
    const float *probabilities = denoiser->inputs.probabilities;
    bool any = false;
    for (size_t column = 0; !any && column < denoiser->column_count; column++) {
        any = probabilities[point * denoiser->column_count + column] > 0;
    }
    return any;
}

static bool all_vote(const brd_mpi_denoiser *denoiser)
{
    const int32_t *readings = denoiser->inputs.readings;
    uint32_t unlabeled = 0;
    for (size_t point = 0; point < denoiser->layout.share; point++) {
        unlabeled += readings[point] == BRD_UNLABELED;
    }
    return unlabeled == 0 && denoiser->inputs.muted == NULL;
}

static void mark_silent(const brd_mpi_denoiser *denoiser, bool *silent)
{
    const int32_t *readings = denoiser->inputs.readings;
    const bool *muted = denoiser->inputs.muted;
    for (size_t point = 0; point < denoiser->layout.share; point++) {
        silent[point] = (muted != NULL && muted[point]) ||
                        (readings[point] == BRD_UNLABELED && !has_probability(denoiser, point));
    }
}

static brd_status plan_halos(brd_mpi_denoiser *denoiser)
{
    brd_status status = BRD_OK;
    bool *silent = all_vote(denoiser) ? NULL
                                      : brdi_mpi_alloc(denoiser->context, denoiser->layout.share,
                                                       sizeof *silent, &status);
    if (silent != NULL) {
        mark_silent(denoiser, silent);
    }
    status = brdi_mpi_agree(&denoiser->comm, status);
    if (status == BRD_OK) {
        const brdi_mpi_halo_needs needs = {.coords = denoiser->inputs.coords,
                                           .dim = denoiser->dim,
                                           .lonlat = denoiser->lonlat,
                                           .silent = silent,
                                           .may_drop_copies = true,
                                           .nearest = WIDEST_SCALE};
        status = brdi_mpi_plan_nearest_halos(denoiser->context, &needs, &denoiser->layout);
    }
    brd_memory_free(silent);
    return status;
}

static brd_status extend_inputs(brd_mpi_denoiser *denoiser)
{
    const brd_context *context = denoiser->context;
    const brdi_mpi_layout *layout = &denoiser->layout;
    brdi_mpi_inputs *inputs = &denoiser->inputs;
    BRDI_TRY(
        brdi_mpi_layout_extend(context, layout, denoiser->dim * sizeof(double), &inputs->coords));
    BRDI_TRY(brdi_mpi_layout_extend(context, layout, sizeof(int32_t), &inputs->readings));
    if (inputs->muted != NULL) {
        BRDI_TRY(brdi_mpi_layout_extend(context, layout, sizeof(bool), &inputs->muted));
    }
    return denoiser->column_count == 0
               ? BRD_OK
               : brdi_mpi_layout_extend(context, layout, denoiser->column_count * sizeof(float),
                                        &inputs->probabilities);
}

static brd_status hand_over_inputs(brd_mpi_denoiser *denoiser, brd_denoiser **local)
{
    const brdi_mpi_inputs *inputs = &denoiser->inputs;
    const size_t held = denoiser->layout.held;
    BRDI_TRY(brdi_mpi_denoiser_make_local(denoiser, inputs->coords, inputs->readings, held, local));
    if (inputs->muted != NULL) {
        BRDI_TRY(brd_denoiser_set_muted(*local, inputs->muted, held));
    }
    return denoiser->column_count == 0
               ? BRD_OK
               : brd_denoiser_set_probabilities(*local, denoiser->columns, denoiser->column_count,
                                                inputs->probabilities, held);
}

static brd_status set_up(brd_mpi_denoiser *denoiser)
{
    BRDI_TRY(plan_halos(denoiser));
    BRDI_TRY(extend_inputs(denoiser));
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
    BRDI_TRY(brd_denoiser_set_strength(denoiser->local, denoiser->strength));
    BRDI_TRY(brd_denoiser_set_height_axis(denoiser->local, denoiser->height_axis));
    if (denoiser->frozen != NULL) {
        BRDI_TRY(brd_denoiser_set_frozen(denoiser->local, denoiser->frozen, denoiser->layout.held));
    }
    return brd_denoiser_run(denoiser->local);
}

brd_status brd_mpi_denoiser_run(brd_mpi_denoiser *denoiser)
{
    BRDI_REQUIRE(denoiser);
    if (denoiser->local == NULL) {
        BRDI_TRY(set_up(denoiser));
    }
    if (denoiser->frozen != NULL) {
        BRDI_TRY(brdi_mpi_layout_extend(denoiser->context, &denoiser->layout, sizeof(bool),
                                        &denoiser->frozen));
    }
    denoiser->others_know = false;
    const brd_status status = run_locally(denoiser);
    /* A run ends with a sum, so one that succeeds here has succeeded everywhere. */
    return status == BRD_OK || denoiser->others_know ? status
                                                     : brdi_mpi_agree(&denoiser->comm, status);
}
