/* The brd_mpi_dynamics handle: creating it, freeing it, and its settings. */
#include "mpi/dynamics.h"

#include <inttypes.h>
#include <string.h>

/* The core's engine runs one round at a time, and would report each as a whole run. */
static bool report_within_run(void *user, const char *task, double fraction)
{
    const brd_mpi_dynamics *dynamics = user;
    if (dynamics->rounds_done < dynamics->rounds_asked) {
        fraction = ((double)dynamics->rounds_done + fraction) / (double)dynamics->rounds_asked;
    }
    return brd_context_report(dynamics->context, task, fraction) == BRD_OK;
}

static brd_status create_engine(brd_mpi_dynamics *dynamics)
{
    brd_context *relay = NULL;
    BRDI_TRY(brd_context_copy(dynamics->context, &relay));
    (void)brd_context_set_progress(relay, report_within_run, dynamics);
    const brd_status status = brd_dynamics_create(relay, dynamics->graph->local, dynamics->labels,
                                                  dynamics->layout->held, &dynamics->engine);
    brd_context_free(relay);
    return status;
}

/* `frozen` is a local array, whose halo part is overwritten. */
static brd_status freeze(const brd_mpi_dynamics *dynamics, bool *frozen)
{
    const brdi_mpi_layout *layout = dynamics->layout;
    for (size_t index = layout->share; index < layout->held; index++) {
        frozen[brdi_mpi_layout_place(layout, index)] = true;
    }
    return brd_dynamics_set_frozen(dynamics->engine, frozen, layout->held);
}

static brd_status set_up_locally(brd_mpi_dynamics *dynamics)
{
    const brdi_mpi_layout *layout = dynamics->layout;
    BRDI_TRY(create_engine(dynamics));
    BRDI_TRY(brdi_mpi_halo_exchange_init(dynamics->context, layout, &dynamics->exchange));
    brdi_mpi_halo_exchange_reset(&dynamics->exchange, dynamics->labels);
    brd_status status = BRD_OK;
    dynamics->readings = brdi_mpi_alloc(dynamics->context, layout->held, sizeof(int32_t), &status);
    bool *frozen = brdi_mpi_alloc(dynamics->context, layout->held, sizeof *frozen, &status);
    if (status == BRD_OK) {
        memcpy(dynamics->readings, dynamics->labels, layout->held * sizeof(int32_t));
        memset(frozen, false, layout->held * sizeof *frozen);
        status = freeze(dynamics, frozen);
    }
    brd_memory_free(frozen);
    return status;
}

static brd_status fill(brd_mpi_dynamics *dynamics, const brd_context *context,
                       const int32_t *labels)
{
    const brdi_mpi_communicator *comm = dynamics->comm;
    BRDI_TRY(brdi_mpi_agree(comm, brd_context_copy(context, &dynamics->context)));
    BRDI_TRY(
        brdi_mpi_classes_gather(context, comm, labels, dynamics->layout->n, &dynamics->classes));
    void *local = NULL;
    BRDI_TRY(brdi_mpi_layout_scatter(context, dynamics->layout, labels, sizeof *labels, &local));
    dynamics->labels = local;
    return brdi_mpi_agree(comm, set_up_locally(dynamics));
}

brd_status brd_mpi_dynamics_create(const brd_context *context, const brd_mpi_graph *graph,
                                   const int32_t *labels, size_t n, brd_mpi_dynamics **out)
{
    if (out != NULL) {
        *out = NULL;
    }
    BRDI_REQUIRE(graph);
    context = context != NULL ? context : graph->context;
    brd_status status = brdi_mpi_layout_check(&graph->layout, "labels", labels, n);
    brd_mpi_dynamics *dynamics = brdi_mpi_alloc(context, 1, sizeof *dynamics, &status);
    status = brdi_mpi_agree(&graph->comm, status == BRD_OK ? BRDI_MPI_NOT_NULL(out) : status);
    if (status != BRD_OK) {
        brd_memory_free(dynamics);
        return status;
    }
    *dynamics = (brd_mpi_dynamics){
        .graph = brdi_mpi_graph_retain(graph), .comm = &graph->comm, .layout = &graph->layout};
    status = fill(dynamics, context, labels);
    if (status != BRD_OK) {
        brd_mpi_dynamics_free(dynamics);
        return status;
    }
    *out = dynamics;
    return BRD_OK;
}

void brdi_mpi_changes_clear(brdi_mpi_changes *changes)
{
    brd_memory_free(changes->points);
    brd_memory_free(changes->labels);
    *changes = (brdi_mpi_changes){0};
}

void brd_mpi_dynamics_free(brd_mpi_dynamics *dynamics)
{
    if (dynamics == NULL) {
        return;
    }
    brd_dynamics_free(dynamics->engine);
    brdi_mpi_halo_exchange_free(&dynamics->exchange);
    brdi_mpi_changes_clear(&dynamics->last);
    brd_memory_free(dynamics->readings);
    brd_memory_free(dynamics->labels);
    brd_context_free(dynamics->context);
    brd_mpi_graph_free(dynamics->graph);
    brd_memory_free(dynamics);
}

brd_status brdi_mpi_dynamics_recover(const brd_mpi_dynamics *dynamics)
{
    if (dynamics->out_of_step) {
        const brdi_mpi_layout *layout = dynamics->layout;
        int32_t *labels = dynamics->labels;
        BRDI_TRY(brdi_mpi_layout_fill_halo(dynamics->context, layout, sizeof *labels, labels));
        BRDI_TRY(brdi_mpi_agree(dynamics->comm,
                                brd_dynamics_set_labels(dynamics->engine, labels, layout->held)));
        brdi_mpi_halo_exchange_reset(&dynamics->exchange, labels);
    }
    return BRD_OK;
}

/* Takes the outcome of a setter of the core that decides votes. Given the same value, it is the
 * same on every rank. After a change, going back to an earlier state is no proof of a cycle. */
static brd_status after_setting(brd_mpi_dynamics *dynamics, brd_status status)
{
    if (status == BRD_OK) {
        brdi_mpi_changes_clear(&dynamics->last);
    }
    return status;
}

static brd_status hand_over_ids(brd_mpi_dynamics *dynamics)
{
    void *ids = NULL;
    BRDI_TRY(brdi_mpi_graph_scatter_ids(dynamics->context, dynamics->graph, &ids));
    const brd_status status = brd_dynamics_set_ids(dynamics->engine, ids, dynamics->layout->held);
    brd_memory_free(ids);
    BRDI_TRY(brdi_mpi_agree(dynamics->comm, status));
    dynamics->has_ids = true;
    return BRD_OK;
}

brd_status brd_mpi_dynamics_set_rule(brd_mpi_dynamics *dynamics, brd_rule rule)
{
    BRDI_REQUIRE(dynamics);
    BRDI_TRY(brdi_mpi_check_same(dynamics->comm, "rule", "%d", (int)rule));
    if (rule == BRD_RULE_RANDOMIZED && !dynamics->has_ids) {
        BRDI_TRY(hand_over_ids(dynamics));
    }
    return after_setting(dynamics, brd_dynamics_set_rule(dynamics->engine, rule));
}

brd_status brd_mpi_dynamics_set_schedule(brd_mpi_dynamics *dynamics, brd_schedule schedule)
{
    BRDI_REQUIRE(dynamics);
    BRDI_TRY(brdi_mpi_check_same(dynamics->comm, "schedule", "%d", (int)schedule));
    if (schedule != BRD_SCHEDULE_SYNC) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT,
                         "schedule is %d, but only BRD_SCHEDULE_SYNC runs across ranks: in the "
                         "others each update waits for the one before it",
                         (int)schedule);
    }
    return BRD_OK;
}

brd_status brd_mpi_dynamics_set_seed(brd_mpi_dynamics *dynamics, uint64_t seed)
{
    BRDI_REQUIRE(dynamics);
    BRDI_TRY(brdi_mpi_check_same(dynamics->comm, "seed", "%" PRIu64, seed));
    return after_setting(dynamics, brd_dynamics_set_seed(dynamics->engine, seed));
}

brd_status brd_mpi_dynamics_set_beta(brd_mpi_dynamics *dynamics, double beta)
{
    BRDI_REQUIRE(dynamics);
    BRDI_TRY(brdi_mpi_check_same(dynamics->comm, "beta", "%.17g", beta + 0.0));
    return brd_dynamics_set_beta(dynamics->engine, beta);
}

brd_status brd_mpi_dynamics_set_directions(brd_mpi_dynamics *dynamics, size_t count)
{
    BRDI_REQUIRE(dynamics);
    BRDI_TRY(brdi_mpi_check_same(dynamics->comm, "the count of directions", "%zu", count));
    return after_setting(dynamics, brd_dynamics_set_directions(dynamics->engine, count));
}

/* The settings are the same in every rank's engine. */
static const brd_dynamics *engine_of(const brd_mpi_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->engine : NULL;
}

brd_rule brd_mpi_dynamics_rule(const brd_mpi_dynamics *dynamics)
{
    return brd_dynamics_rule(engine_of(dynamics));
}

brd_schedule brd_mpi_dynamics_schedule(const brd_mpi_dynamics *dynamics)
{
    return brd_dynamics_schedule(engine_of(dynamics));
}

uint64_t brd_mpi_dynamics_seed(const brd_mpi_dynamics *dynamics)
{
    return brd_dynamics_seed(engine_of(dynamics));
}

double brd_mpi_dynamics_beta(const brd_mpi_dynamics *dynamics)
{
    return brd_dynamics_beta(engine_of(dynamics));
}

size_t brd_mpi_dynamics_directions(const brd_mpi_dynamics *dynamics)
{
    return brd_dynamics_directions(engine_of(dynamics));
}

/* Makes a local array of the caller's marks. */
static brd_status scatter_marks(const brd_mpi_dynamics *dynamics, const char *name,
                                const bool *marks, size_t n, void **local)
{
    BRDI_TRY(
        brdi_mpi_layout_deal_marks(dynamics->context, dynamics->layout, name, marks, n, local));
    const brd_status status =
        brdi_mpi_layout_extend(dynamics->context, dynamics->layout, sizeof *marks, local);
    if (status != BRD_OK) {
        brd_memory_free(*local);
    }
    return status;
}

brd_status brd_mpi_dynamics_set_frozen(brd_mpi_dynamics *dynamics, const bool *frozen, size_t n)
{
    BRDI_REQUIRE(dynamics);
    void *local = NULL;
    BRDI_TRY(scatter_marks(dynamics, "frozen", frozen, n, &local));
    const brd_status status = freeze(dynamics, local);
    brd_memory_free(local);
    return after_setting(dynamics, brdi_mpi_agree(dynamics->comm, status));
}

brd_status brd_mpi_dynamics_set_muted(brd_mpi_dynamics *dynamics, const bool *muted, size_t n)
{
    BRDI_REQUIRE(dynamics);
    void *local = NULL;
    BRDI_TRY(scatter_marks(dynamics, "muted", muted, n, &local));
    const brd_status status =
        brd_dynamics_set_muted(dynamics->engine, local, dynamics->layout->held);
    brd_memory_free(local);
    return after_setting(dynamics, brdi_mpi_agree(dynamics->comm, status));
}
