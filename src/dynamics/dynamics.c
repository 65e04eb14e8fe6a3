/* The brd_dynamics handle: creating it, freeing it, and its settings. */
#include "dynamics/engine.h"

#include "base/memory.h"
#include "base/status.h"

#include <math.h>

/* Both are documented in brdenoise/dynamics.h, and released results depend on them. */
enum { DEFAULT_BETA = 20, DEFAULT_DIRECTIONS = 256 };

static brd_status allocate_arrays(brd_dynamics *engine)
{
    const size_t leaves = engine->cloud->leaf_count;
    const brdi_part parts[] = {
        BRDI_PART(engine->labels.codes, leaves * BRDI_LEAF),
        BRDI_PART(engine->readings, leaves * BRDI_LEAF),
        BRDI_PART(engine->before, leaves * BRDI_LEAF),
        BRDI_PART(engine->labels.muted, leaves),
        BRDI_PART(engine->frozen, leaves),
        BRDI_PART(engine->moved, leaves),
        BRDI_PART(engine->stale, leaves),
        BRDI_PART(engine->dirty, leaves),
        BRDI_PART(engine->span_marks, leaves + 1),
        BRDI_PART(engine->edited, leaves),
        BRDI_PART(engine->leaf_list, leaves),
    };
    brd_status status = BRD_OK;
    engine->storage = brdi_alloc_parts(&engine->context, parts, BRDI_COUNT_OF(parts), &status);
    if (engine->storage != NULL) {
        memset(engine->labels.muted, 0, leaves * sizeof(uint64_t));
        memset(engine->frozen, 0, leaves * sizeof(uint64_t));
        memset(engine->moved, 0, leaves * sizeof(uint64_t));
        memset(engine->span_marks, 0, (leaves + 1) * sizeof(atomic_uint));
    }
    return status;
}

brd_status brd_dynamics_create(const brd_context *context, const brd_graph *graph,
                               const int32_t *labels, size_t n, brd_dynamics **out)
{
    BRDI_REQUIRE(out);
    *out = NULL;
    BRDI_REQUIRE(graph);
    BRDI_TRY(brdi_check_per_point("labels", labels, n, graph->cloud->n));
    context = brdi_context_choose(context, &graph->context);
    brd_status status = BRD_OK;
    brd_dynamics *engine = brdi_alloc_zeroed(context, 1, sizeof *engine, &status);
    if (engine == NULL) {
        return status;
    }
    engine->context = *context;
    engine->graph = brdi_graph_retain(graph);
    engine->cloud = graph->cloud;
    engine->labels.graph = graph;
    engine->settings.beta = DEFAULT_BETA;
    engine->settings.separators.dim = graph->cloud->dim;
    engine->settings.separators.on_sphere = graph->cloud->lonlat;
    engine->direction_count = DEFAULT_DIRECTIONS;
    status = allocate_arrays(engine);
    if (status == BRD_OK) {
        status = brd_dynamics_set_labels(engine, labels, n);
    }
    if (status != BRD_OK) {
        brd_dynamics_free(engine);
        return status;
    }
    *out = engine;
    return BRD_OK;
}

void brd_dynamics_free(brd_dynamics *dynamics)
{
    if (dynamics == NULL) {
        return;
    }
    brdi_engine_invalidate(dynamics);
    brdi_free(dynamics->storage);
    brdi_free(dynamics->labels.planes);
    brdi_free(dynamics->labels.sums);
    brdi_free(dynamics->settings.ids);
    brdi_free(dynamics->order);
    brd_graph_free(dynamics->graph);
    brdi_free(dynamics);
}

brd_status brd_dynamics_set_rule(brd_dynamics *dynamics, brd_rule rule)
{
    BRDI_REQUIRE(dynamics);
    if ((unsigned)rule > BRD_RULE_ORTHANT) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "rule is %d, which is no brd_rule", (int)rule);
    }
    if (rule == BRD_RULE_ORTHANT && dynamics->cloud->dim > BRDI_ORTHANT_DIM) {
        return BRDI_FAIL(BRD_ERR_LIMIT,
                         "the orthant rule has a limit of %d dimensions, and the points have %zu",
                         BRDI_ORTHANT_DIM, dynamics->cloud->dim);
    }
    dynamics->settings.rule = rule;
    brdi_engine_invalidate(dynamics);
    return BRD_OK;
}

brd_status brd_dynamics_set_schedule(brd_dynamics *dynamics, brd_schedule schedule)
{
    BRDI_REQUIRE(dynamics);
    if ((unsigned)schedule > BRD_SCHEDULE_GIVEN_ORDER) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "schedule is %d, which is no brd_schedule",
                         (int)schedule);
    }
    dynamics->schedule = schedule;
    return BRD_OK;
}

brd_status brd_dynamics_set_order(brd_dynamics *dynamics, const size_t *order, size_t count)
{
    BRDI_REQUIRE(dynamics);
    BRDI_TRY(brdi_check_points("order", order, count, dynamics->cloud->n));
    brd_status status = BRD_OK;
    uint32_t *slots = brdi_alloc(&dynamics->context, count, sizeof *slots, &status);
    if (slots == NULL) {
        return status;
    }
    for (size_t turn = 0; turn < count; turn++) {
        slots[turn] = (uint32_t)brdi_slot_of(dynamics->cloud, order[turn]);
    }
    brdi_free(dynamics->order);
    dynamics->order = slots;
    dynamics->order_count = count;
    dynamics->schedule = BRD_SCHEDULE_GIVEN_ORDER;
    return BRD_OK;
}

brd_status brd_dynamics_set_seed(brd_dynamics *dynamics, uint64_t seed)
{
    BRDI_REQUIRE(dynamics);
    dynamics->settings.seed = seed;
    brdi_engine_invalidate(dynamics);
    return BRD_OK;
}

brd_status brd_dynamics_set_beta(brd_dynamics *dynamics, double beta)
{
    BRDI_REQUIRE(dynamics);
    if (!isfinite(beta) || beta < 0) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "beta is %g, but must be finite and at least 0", beta);
    }
    dynamics->settings.beta = beta;
    return BRD_OK;
}

brd_status brd_dynamics_set_directions(brd_dynamics *dynamics, size_t count)
{
    BRDI_REQUIRE(dynamics);
    if (count == 0) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the count of directions is 0, but must be at least 1");
    }
    if (count > BRD_MAX_DIRECTIONS) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "%zu directions are more than the limit of %d", count,
                         BRD_MAX_DIRECTIONS);
    }
    dynamics->direction_count = count;
    brdi_engine_invalidate(dynamics);
    return BRD_OK;
}

brd_status brd_dynamics_set_frozen(brd_dynamics *dynamics, const bool *frozen, size_t n)
{
    BRDI_REQUIRE(dynamics);
    BRDI_TRY(brdi_cloud_mark(dynamics->cloud, "frozen", frozen, n, dynamics->frozen));
    brdi_engine_invalidate(dynamics);
    return BRD_OK;
}

brd_status brd_dynamics_set_muted(brd_dynamics *dynamics, const bool *muted, size_t n)
{
    BRDI_REQUIRE(dynamics);
    BRDI_TRY(brdi_cloud_mark(dynamics->cloud, "muted", muted, n, dynamics->labels.muted));
    dynamics->labels.any_muted = brdi_count_bits(dynamics->labels.muted, brdi_words(n)) > 0;
    brdi_engine_reindex(dynamics);
    brdi_engine_invalidate(dynamics);
    return BRD_OK;
}

brd_status brd_dynamics_set_ids(brd_dynamics *dynamics, const uint64_t *ids, size_t n)
{
    BRDI_REQUIRE(dynamics);
    uint64_t *by_slot = NULL;
    if (ids != NULL || n > 0) {
        BRDI_TRY(brdi_check_per_point("ids", ids, n, dynamics->cloud->n));
        brd_status status = BRD_OK;
        by_slot = brdi_alloc(&dynamics->context, n, sizeof *by_slot, &status);
        BRDI_TRY(status);
        for (size_t slot = 0; slot < n; slot++) {
            by_slot[slot] = ids[brdi_point_at(dynamics->cloud, slot)];
        }
    }
    brdi_free(dynamics->settings.ids);
    dynamics->settings.ids = by_slot;
    return BRD_OK;
}

size_t brd_dynamics_point_count(const brd_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->cloud->n : 0;
}

brd_rule brd_dynamics_rule(const brd_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->settings.rule : BRD_RULE_MAJORITY;
}

brd_schedule brd_dynamics_schedule(const brd_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->schedule : BRD_SCHEDULE_SYNC;
}

uint64_t brd_dynamics_seed(const brd_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->settings.seed : 0;
}

double brd_dynamics_beta(const brd_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->settings.beta : 0;
}

size_t brd_dynamics_directions(const brd_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->direction_count : 0;
}
