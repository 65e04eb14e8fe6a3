/* What goes wrong on one rank ends the call on all, in the same way. */
#include "mpi/ranks.h"

#include <stdlib.h>
#include <string.h>

static bool is_last(void)
{
    return rank == ranks - 1;
}

/* Makes a graph in which the last rank's only point is (x, y), and has the id 2^40. */
static brd_status graph_with_point(double x, double y, bool lonlat)
{
    const double coords[2] = {is_last() ? x : 0, is_last() ? y : 0};
    const uint64_t id = is_last() ? UINT64_C(1) << 40 : rank;
    brd_mpi_graph *graph = (brd_mpi_graph *)&graph;
    const brd_status status =
        lonlat ? brd_mpi_graph_create_radius_lonlat(NULL, comm, coords, &id, 1, 1, &graph)
               : brd_mpi_graph_create_radius(NULL, comm, coords, &id, 1, 2, 1, &graph);
    assert_null(graph);
    return status;
}

TEST(bad_coordinate_is_named_by_its_id)
{
    assert_all_fail(graph_with_point(0, NAN, false), BRD_ERR_ARGUMENT,
                    "coordinate 1 of point 1099511627776 is NaN");
    assert_true((strncmp(brd_last_error(), "rank ", 5) == 0) == (ranks > 1));
    assert_all_fail(graph_with_point(-INFINITY, 0, false), BRD_ERR_ARGUMENT, "is infinite");
    assert_all_fail(graph_with_point(2e150, 0, false), BRD_ERR_LIMIT, "2e+150, past the limit");
    assert_all_fail(graph_with_point(361, 0, true), BRD_ERR_ARGUMENT, "longitude of point");
    assert_all_fail(graph_with_point(100, 91, true), BRD_ERR_ARGUMENT, "is 91, outside -90 to 90");
}

static const double origin[3] = {0};

/* The last rank passes these arguments, and the others one point in 2-D with radius 1. */
static brd_status graph_with_arguments(const double *coords, const uint64_t *ids, size_t n,
                                       size_t dim, double radius)
{
    brd_mpi_graph *graph = NULL;
    return is_last() ? brd_mpi_graph_create_radius(NULL, comm, coords, ids, n, dim, radius, &graph)
                     : brd_mpi_graph_create_radius(NULL, comm, origin, NULL, 1, 2, 1, &graph);
}

TEST(bad_graph_arguments_on_one_rank)
{
    brd_mpi_graph *graph = NULL;
    assert_all_fail(graph_with_arguments(NULL, NULL, 1, 2, 1), BRD_ERR_ARGUMENT, "is NULL");
    assert_all_fail(graph_with_arguments(origin, NULL, 1, 0, 1), BRD_ERR_ARGUMENT, "dim is 0");
    assert_all_fail(graph_with_arguments(origin, NULL, 1, 1025, 1), BRD_ERR_LIMIT,
                    "1025 dimensions");
    assert_all_fail(graph_with_arguments(origin, NULL, (size_t)BRD_MAX_POINTS + 1, 2, 1),
                    BRD_ERR_LIMIT, "2147483648 points");
    assert_all_fail(graph_with_arguments(origin, NULL, 1, 2, -1), BRD_ERR_ARGUMENT, "radius is -1");
    assert_all_fail(graph_with_arguments(origin, NULL, 1, 2, NAN), BRD_ERR_ARGUMENT, "radius is");
    assert_all_fail(
        brd_mpi_graph_create_radius(NULL, comm, origin, NULL, 1, 2, 1, is_last() ? NULL : &graph),
        BRD_ERR_ARGUMENT, "out is NULL");
}

TEST(arguments_that_differ_between_ranks)
{
    if (ranks == 1) {
        return;
    }
    const uint64_t id = 9;
    brd_mpi_graph *graph = NULL;
    assert_all_fail(graph_with_arguments(origin, NULL, 1, 3, 1), BRD_ERR_ARGUMENT,
                    "dim is 3, but 2 on rank 0");
    assert_all_fail(graph_with_arguments(origin, NULL, 1, 2, nextafter(1, 2)), BRD_ERR_ARGUMENT,
                    "radius is 1.0000000000000002, but 1");
    assert_all_fail(graph_with_arguments(origin, &id, 1, 2, 1), BRD_ERR_ARGUMENT, "ids is NULL");
    assert_all_fail(is_last()
                        ? brd_mpi_graph_create_radius_lonlat(NULL, comm, origin, NULL, 1, 1, &graph)
                        : graph_with_arguments(origin, NULL, 1, 2, 1),
                    BRD_ERR_ARGUMENT, "the sphere");

    scene world = plain_scene(200);
    twins pair = make_twins(NULL, &world);
    brd_mpi_dynamics *engine = pair.spread;
    const size_t odd = is_last();
    assert_all_fail(brd_mpi_dynamics_set_rule(engine, (brd_rule)odd), BRD_ERR_ARGUMENT,
                    "rule is 1");
    assert_all_fail(brd_mpi_dynamics_set_schedule(engine, (brd_schedule)odd), BRD_ERR_ARGUMENT,
                    "schedule is 1");
    assert_all_fail(brd_mpi_dynamics_set_seed(engine, odd), BRD_ERR_ARGUMENT, "seed is 1");
    assert_all_fail(brd_mpi_dynamics_set_beta(engine, (double)odd), BRD_ERR_ARGUMENT, "beta is 1");
    assert_all_fail(brd_mpi_dynamics_set_directions(engine, odd), BRD_ERR_ARGUMENT, "is 1, but 0");
    assert_all_fail(brd_mpi_dynamics_run(engine, odd), BRD_ERR_ARGUMENT, "rounds is 1");
    run_twins(&pair, 5);
    free_twins(&pair);
    free_scene(&world);
}

TEST(bad_engine_arguments_leave_it_usable)
{
    enum { N = 200 };
    scene world = plain_scene(N);
    twins pair = make_twins(NULL, &world);
    brd_mpi_dynamics *engine = pair.spread;
    brd_mpi_dynamics *other = NULL;
    const size_t wrong = world.own_count + is_last();
    int32_t labels[N + 1] = {0};
    bool marks[N + 1] = {false};
    double values[N + 1];
    uint64_t degree = 0;
    assert_all_fail(brd_mpi_dynamics_create(NULL, pair.spread_graph, labels, wrong, &other),
                    BRD_ERR_ARGUMENT, "labels has length");
    assert_all_fail(brd_mpi_dynamics_set_rule(engine, (brd_rule)9), BRD_ERR_ARGUMENT, "rule is 9");
    assert_all_fail(brd_mpi_dynamics_set_schedule(engine, BRD_SCHEDULE_RANDOM_ORDER),
                    BRD_ERR_ARGUMENT, "each update waits for the one before it");
    assert_all_fail(brd_mpi_dynamics_set_beta(engine, -1), BRD_ERR_ARGUMENT, "beta is -1");
    assert_all_fail(brd_mpi_dynamics_set_frozen(engine, marks, wrong), BRD_ERR_ARGUMENT, "frozen");
    assert_all_fail(brd_mpi_dynamics_set_muted(engine, marks, wrong), BRD_ERR_ARGUMENT, "muted");
    assert_all_fail(brd_mpi_dynamics_labels(engine, is_last() ? NULL : labels, world.own_count),
                    BRD_ERR_ARGUMENT, "out is NULL");
    assert_all_fail(brd_mpi_dynamics_payoffs(engine, values, wrong), BRD_ERR_ARGUMENT, "length");
    assert_all_fail(brd_mpi_dynamics_largest_gain(engine, is_last() ? NULL : values),
                    BRD_ERR_ARGUMENT, "gain is NULL");
    assert_all_fail(brd_mpi_dynamics_classes(engine, labels, NULL, NULL, 2), BRD_ERR_ARGUMENT,
                    "3 classes");
    assert_all_fail(brd_mpi_graph_median_degree(pair.spread_graph, is_last() ? NULL : &degree),
                    BRD_ERR_ARGUMENT, "degree is NULL");
    run_twins(&pair, 5);
    free_twins(&pair);
    free_scene(&world);
}

TEST(bad_counts_of_nearest_points)
{
    brd_mpi_graph *graph = NULL;
    assert_all_fail(brd_mpi_graph_create_knn(NULL, comm, origin, NULL, 1, 2, 0, &graph),
                    BRD_ERR_ARGUMENT, "k is 0");
    if (ranks > 1) {
        assert_all_fail(
            brd_mpi_graph_create_knn(NULL, comm, origin, NULL, 1, 2, 3 + is_last(), &graph),
            BRD_ERR_ARGUMENT, "k is 4, but 3");
        assert_all_fail(is_last()
                            ? brd_mpi_graph_create_knn(NULL, comm, origin, NULL, 1, 2, 3, &graph)
                            : graph_with_arguments(origin, NULL, 1, 2, 1),
                        BRD_ERR_ARGUMENT, "the nearest, but a radius");
    }
}

TEST(bad_denoiser_arguments_leave_it_usable)
{
    const int32_t classes[2] = {0, is_last() ? 1 : 2};
    const float probabilities[2] = {1, is_last() ? -1.0F : 1};
    const bool marks[2] = {false};
    const size_t wrong = 1 + is_last();
    int32_t labels[2] = {0};
    brd_mpi_denoiser *denoiser = NULL;
    assert_all_fail(
        brd_mpi_denoiser_create(NULL, comm, origin, 1, 2, is_last() ? NULL : labels, &denoiser),
        BRD_ERR_ARGUMENT, "labels is NULL");
    assert_all_fail(
        brd_mpi_denoiser_create(NULL, comm, origin, 1, 2, labels, is_last() ? NULL : &denoiser),
        BRD_ERR_ARGUMENT, "out is NULL");
    assert_ok(brd_mpi_denoiser_create(NULL, comm, origin, 1, 2, labels, &denoiser));
    assert_all_fail(brd_mpi_denoiser_labels(denoiser, labels, 1), BRD_ERR_STATE, "not been run");
    assert_all_fail(brd_mpi_denoiser_set_strength(denoiser, (brd_strength)(is_last() ? 9 : 0)),
                    BRD_ERR_ARGUMENT, "9");
    assert_all_fail(brd_mpi_denoiser_set_height_axis(denoiser, is_last() ? 2 : 0), BRD_ERR_ARGUMENT,
                    "height axis is 2");
    assert_all_fail(brd_mpi_denoiser_set_frozen(denoiser, marks, wrong), BRD_ERR_ARGUMENT,
                    "frozen has length 2");
    assert_all_fail(brd_mpi_denoiser_set_muted(denoiser, marks, wrong), BRD_ERR_ARGUMENT,
                    "muted has length 2");
    assert_all_fail(brd_mpi_denoiser_set_probabilities(denoiser, classes, 2, probabilities, 1),
                    BRD_ERR_ARGUMENT, "class 1 at the rank's point 0 is -1");
    assert_all_fail(brd_mpi_denoiser_set_probabilities(denoiser, labels, 2, probabilities, 1),
                    BRD_ERR_ARGUMENT, "a repeat");
    assert_all_fail(brd_mpi_denoiser_set_probabilities(denoiser, classes, 1, probabilities, wrong),
                    BRD_ERR_ARGUMENT, "probabilities has length 2");
    if (ranks > 1) {
        assert_all_fail(
            brd_mpi_denoiser_set_probabilities(denoiser, classes + 1, 1, probabilities, 1),
            BRD_ERR_ARGUMENT, "class is 1, but 2");
    }
    assert_ok(brd_mpi_denoiser_set_probabilities(denoiser, classes, 1, probabilities, 1));
    assert_ok(brd_mpi_denoiser_set_probabilities(denoiser, NULL, 0, NULL, 0));
    assert_ok(brd_mpi_denoiser_run(denoiser));
    assert_all_fail(brd_mpi_denoiser_set_muted(denoiser, marks, 1), BRD_ERR_STATE,
                    "before the first run");
    assert_all_fail(brd_mpi_denoiser_set_probabilities(denoiser, NULL, 0, NULL, 0), BRD_ERR_STATE,
                    "before the first run");
    assert_all_fail(brd_mpi_denoiser_labels(denoiser, labels, wrong), BRD_ERR_ARGUMENT,
                    "out has length 2");
    assert_ok(brd_mpi_denoiser_labels(denoiser, labels, 1));
    brd_mpi_denoiser_free(denoiser);
}

TEST(class_limit_counts_all_ranks_together)
{
    scene world = plain_scene(BRD_MAX_CLASSES + 1);
    for (size_t point = 0; point < world.n; point++) {
        world.labels[point] = (int32_t)point;
    }
    brd_mpi_graph *graph = NULL;
    brd_mpi_dynamics *engine = NULL;
    assert_ok(spread_graph(NULL, &world, &graph));
    assert_all_fail(spread_dynamics(&world, graph, &engine), BRD_ERR_LIMIT, "limit of 256");
    assert_null(engine);
    brd_mpi_denoiser *denoiser = NULL;
    assert_all_fail(spread_denoiser(NULL, &world, &denoiser), BRD_ERR_LIMIT, "limit of 256");
    brd_mpi_graph_free(graph);
    free_scene(&world);
}

TEST(no_handle_or_communicator_is_refused_locally)
{
    brd_mpi_graph *graph = NULL;
    brd_mpi_dynamics *engine = NULL;
    assert_fails(brd_mpi_graph_create_radius(NULL, MPI_COMM_NULL, origin, NULL, 1, 2, 1, &graph),
                 BRD_ERR_ARGUMENT, "MPI_COMM_NULL");
    assert_fails(brd_mpi_dynamics_create(NULL, NULL, NULL, 0, &engine), BRD_ERR_ARGUMENT, "graph");
    assert_fails(brd_mpi_dynamics_run(NULL, 1), BRD_ERR_ARGUMENT, "dynamics is NULL");
    assert_int_equal(brd_mpi_graph_point_count(NULL) + brd_mpi_dynamics_changed_count(NULL), 0);
    assert_int_equal(brd_mpi_dynamics_seed(NULL) + brd_mpi_dynamics_directions(NULL), 0);
    assert_fails(brd_mpi_denoiser_run(NULL), BRD_ERR_ARGUMENT, "denoiser is NULL");
    assert_int_equal(brd_mpi_denoiser_point_count(NULL) + brd_mpi_denoiser_changed_count(NULL), 0);
    brd_mpi_denoiser_free(NULL);
    brd_mpi_graph_free(NULL);
    brd_mpi_dynamics_free(NULL);
    if (ranks > 1) {
        MPI_Comm side = MPI_COMM_NULL;
        MPI_Comm bridge = MPI_COMM_NULL;
        MPI_Comm_split(comm, rank == 0, 0, &side);
        MPI_Intercomm_create(side, 0, comm, rank == 0, 0, &bridge);
        assert_fails(brd_mpi_graph_create_radius(NULL, bridge, origin, NULL, 1, 2, 1, &graph),
                     BRD_ERR_ARGUMENT, "intercommunicator");
        MPI_Comm_free(&bridge);
        MPI_Comm_free(&side);
    }
}

TEST(memory_limit_on_one_rank)
{
    scene world = plain_scene(5000);
    brd_context *context = context_with_threads(1);
    brd_mpi_graph *graph = NULL;
    assert_ok(brd_context_set_memory_limit(context, is_last() ? 20000 : 0));
    assert_all_fail(spread_graph(context, &world, &graph), BRD_ERR_LIMIT, "limit");
    brd_context_free(context);
    free_scene(&world);
}

/* One allocation or progress call, on one rank, is refused. */
typedef struct fault {
    brd_status kind;
    long countdown;    /* it strikes at 0 */
    size_t least_size; /* of an allocation that counts */
    long live_blocks;
    int failures_seen;
} fault;

static bool strikes(fault *plan, brd_status kind)
{
    return plan->kind == kind && plan->countdown-- == 0;
}

static void *allocate_or_refuse(void *user, size_t size)
{
    fault *plan = user;
    if (size >= plan->least_size && strikes(plan, BRD_ERR_MEMORY)) {
        return NULL;
    }
    plan->live_blocks++;
    return malloc(size);
}

static void release_block(void *user, void *memory)
{
    ((fault *)user)->live_blocks--;
    free(memory);
}

static bool go_on_or_cancel(void *user, const char *task, double fraction)
{
    assert_true(task[0] != '\0' && fraction >= 0 && fraction <= 1);
    return !strikes(user, BRD_ERR_CANCELLED);
}

/* Whether the call has to be made again. */
static bool was_struck(fault *plan, brd_status status)
{
    if (status != BRD_OK) {
        assert_all_fail(status, plan->kind, "");
        assert_int_equal(plan->failures_seen++, 0);
    }
    return status != BRD_OK;
}

#define PERSIST(plan, call)                                                                        \
    while (was_struck(plan, call)) {                                                               \
    }

enum { FAULT_POINTS = 150, FAULT_ROUNDS = 3 };

/* Uses every call of an engine that can fail. `subject` is twins with the one-process result. */
static void vote_through_fault(fault *plan, const brd_context *context, const void *subject)
{
    twins pair = *(const twins *)subject;
    const size_t n = pair.world->own_count;
    int32_t labels[FAULT_POINTS] = {0};
    const int32_t untouched[FAULT_POINTS] = {0};
    double values[FAULT_POINTS];
    uint64_t degree = 0;
    PERSIST(plan, spread_graph(context, pair.world, &pair.spread_graph))
    PERSIST(plan, brd_mpi_graph_median_degree(pair.spread_graph, &degree))
    PERSIST(plan, spread_dynamics(pair.world, pair.spread_graph, &pair.spread))
    brd_mpi_dynamics *engine = pair.spread;
    PERSIST(plan, brd_mpi_dynamics_set_rule(engine, BRD_RULE_RANDOMIZED))
    PERSIST(plan, brd_mpi_dynamics_set_frozen(engine, NULL, 0))
    PERSIST(plan, brd_mpi_dynamics_set_muted(engine, NULL, 0))
    if (was_struck(plan, brd_mpi_dynamics_run(engine, FAULT_ROUNDS))) {
        assert_int_equal(brd_mpi_dynamics_stop_reason(engine), BRD_DYNAMICS_INTERRUPTED);
        assert_ok(
            brd_mpi_dynamics_run(engine, FAULT_ROUNDS - brd_mpi_dynamics_rounds_done(engine)));
    }
    PERSIST(plan, brd_mpi_dynamics_vote_shares(engine, values, n))
    PERSIST(plan, brd_mpi_dynamics_largest_gain(engine, values))
    if (was_struck(plan, brd_mpi_dynamics_labels(engine, labels, n))) {
        assert_memory_equal(labels, untouched, sizeof labels);
    }
    plan->kind = BRD_OK;
    assert_same_labels(&pair);
    brd_mpi_graph_free(pair.spread_graph);
    brd_mpi_dynamics_free(engine);
}

typedef void (*faulty_work)(fault *plan, const brd_context *context, const void *subject);

static void strike_each_in_turn(brd_status kind, long at_least, faulty_work work,
                                const void *subject)
{
    long turn = 0;
    for (int struck = 1; struck; turn++) {
        fault plan = {.kind = kind, .countdown = is_last() ? turn : -1};
        brd_context *context = context_with_threads(1);
        assert_ok(brd_context_set_allocator(context, allocate_or_refuse, release_block, &plan));
        assert_ok(brd_context_set_progress(context, go_on_or_cancel, &plan));
        work(&plan, context, subject);
        brd_context_free(context);
        assert_int_equal(plan.live_blocks, 0);
        struck = plan.countdown < 0;
        MPI_Bcast(&struck, 1, MPI_INT, (int)ranks - 1, comm);
        assert_int_equal(plan.failures_seen, struck);
    }
    assert_true(turn > at_least);
    if (rank == 0) {
        print_message("%ld calls refused in turn\n", turn - 1);
    }
}

static void strike_votes(size_t k)
{
    scene world = plain_scene(FAULT_POINTS);
    world.k = k;
    /* A class that starts at one edge is new to the engines of ranks that it reaches later. */
    for (size_t point = 0; point < world.n; point++) {
        world.labels[point] =
            world.coords[2 * point] + world.coords[2 * point + 1] < -0.7 ? 5 : world.labels[point];
    }
    twins pair = make_twins(NULL, &world);
    set_twins_rule(&pair, BRD_RULE_RANDOMIZED);
    run_twins(&pair, FAULT_ROUNDS);
    strike_each_in_turn(BRD_ERR_MEMORY, 50, vote_through_fault, &pair);
    strike_each_in_turn(BRD_ERR_CANCELLED, FAULT_ROUNDS, vote_through_fault, &pair);
    free_twins(&pair);
    free_scene(&world);
}

TEST(each_allocation_and_progress_call_of_a_vote_fails_in_turn)
{
    strike_votes(0);
    if (ranks == 2) {
        strike_votes(5);
    }
}

/* The halos of so many points take several rounds to find. */
static void plan_through_fault(fault *plan, const brd_context *context, const void *subject)
{
    brd_mpi_graph *graph = NULL;
    PERSIST(plan, spread_graph(context, subject, &graph))
    brd_mpi_graph_free(graph);
}

static void plan_through_large_fault(fault *plan, const brd_context *context, const void *subject)
{
    plan->least_size = 1 << 15;
    plan_through_fault(plan, context, subject);
}

TEST(each_allocation_of_a_search_for_halos_fails_in_turn)
{
    if (ranks != 2) {
        return;
    }
    scene world = plain_scene(1000);
    world.k = 2;
    strike_each_in_turn(BRD_ERR_MEMORY, 30, plan_through_fault, &world);
    free_scene(&world);
    /* Each half of this spot is large enough to be split by a grid of its own. */
    world = spot_scene(34000, 1);
    world.k = 2;
    strike_each_in_turn(BRD_ERR_MEMORY, 10, plan_through_large_fault, &world);
    free_scene(&world);
}

/* A scene, and the confidences that an untroubled run gives this rank's points. */
typedef struct denoising {
    scene world;
    double *expected;
} denoising;

/* Probabilities bring in the mean field, and copies the search for them. */
static void denoise_through_fault(fault *plan, const brd_context *context, const void *subject)
{
    const denoising *task = subject;
    const size_t n = task->world.own_count;
    const int32_t classes[1] = {0};
    const float probabilities[FAULT_POINTS] = {1};
    const bool marks[FAULT_POINTS] = {true};
    int32_t labels[FAULT_POINTS];
    double confidence[FAULT_POINTS];
    brd_mpi_denoiser *denoiser = NULL;
    PERSIST(plan, spread_denoiser(context, &task->world, &denoiser))
    PERSIST(plan, brd_mpi_denoiser_set_frozen(denoiser, marks, n))
    PERSIST(plan, brd_mpi_denoiser_set_muted(denoiser, marks, n))
    PERSIST(plan, brd_mpi_denoiser_set_probabilities(denoiser, classes, 1, probabilities, n))
    while (was_struck(plan, brd_mpi_denoiser_run(denoiser))) {
        assert_int_equal(brd_mpi_denoiser_stop_reason(denoiser), BRD_DENOISER_NOT_RUN);
    }
    assert_int_equal(brd_mpi_denoiser_stop_reason(denoiser), BRD_DENOISER_FITTED);
    PERSIST(plan, brd_mpi_denoiser_labels(denoiser, labels, n))
    PERSIST(plan, brd_mpi_denoiser_confidence(denoiser, confidence, n))
    if (plan->kind == BRD_OK) {
        memcpy(task->expected, confidence, n * sizeof *confidence);
    }
    assert_memory_equal(confidence, task->expected, n * sizeof *confidence);
    brd_mpi_denoiser_free(denoiser);
}

TEST(each_allocation_and_progress_call_of_a_denoiser_fails_in_turn)
{
    if (ranks > 3) {
        return; /* slow on few cores, and no different */
    }
    site s = banded_site(FAULT_POINTS, 2, 2, 1);
    flip_readings(&s, 2, 0.1);
    memcpy(s.coords + 20, s.coords, 20 * sizeof *s.coords);
    memcpy(s.readings + 10, s.readings, 10 * sizeof *s.readings);
    double expected[FAULT_POINTS];
    denoising task = {scene_of_site(&s, DEAL_SHUFFLED), expected};
    denoise_through_fault(&(fault){.kind = BRD_OK}, NULL, &task);
    strike_each_in_turn(BRD_ERR_MEMORY, 80, denoise_through_fault, &task);
    strike_each_in_turn(BRD_ERR_CANCELLED, 10, denoise_through_fault, &task);
    free_scene(&task.world);
    site_free(&s);
}

static void assert_mpi_is_needed(void)
{
    brd_mpi_graph *graph = NULL;
    assert_fails(brd_mpi_graph_create_radius(NULL, MPI_COMM_WORLD, origin, NULL, 1, 2, 1, &graph),
                 BRD_ERR_STATE, "MPI is not running");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_coordinate_is_named_by_its_id),
        cmocka_unit_test(bad_graph_arguments_on_one_rank),
        cmocka_unit_test(arguments_that_differ_between_ranks),
        cmocka_unit_test(bad_engine_arguments_leave_it_usable),
        cmocka_unit_test(bad_counts_of_nearest_points),
        cmocka_unit_test(bad_denoiser_arguments_leave_it_usable),
        cmocka_unit_test(class_limit_counts_all_ranks_together),
        cmocka_unit_test(no_handle_or_communicator_is_refused_locally),
        cmocka_unit_test(memory_limit_on_one_rank),
        cmocka_unit_test(each_allocation_and_progress_call_of_a_vote_fails_in_turn),
        cmocka_unit_test(each_allocation_of_a_search_for_halos_fails_in_turn),
        cmocka_unit_test(each_allocation_and_progress_call_of_a_denoiser_fails_in_turn),
    };
    assert_mpi_is_needed();
    const int failed = run_on_all_ranks(tests, COUNT_OF(tests));
    assert_mpi_is_needed();
    return failed;
}
