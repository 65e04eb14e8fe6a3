#include "mpi/ranks.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

MPI_Comm comm;
size_t rank;
size_t ranks;

int run_on_all_ranks(const struct CMUnitTest *tests, size_t count)
{
    /* A rank that went on to the next test would leave the others waiting. */
    assert_int_equal(setenv("CMOCKA_TEST_ABORT", "1", 1), 0);
    int provided = 0;
    int size = 0;
    int world_rank = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    MPI_Comm_rank(MPI_COMM_WORLD, &world_rank);
    ranks = (size_t)size;
    rank = ranks - 1 - (size_t)world_rank;
    MPI_Comm_split(MPI_COMM_WORLD, 0, (int)rank, &comm);
    int failed = 0;
    if (rank == 0) {
        print_message("on %zu ranks\n", ranks);
        failed = _cmocka_run_group_tests("mpi", tests, count, NULL, NULL);
    }
    for (size_t index = 0; rank > 0 && index < count; index++) {
        tests[index].test_func(NULL);
    }
    MPI_Comm_free(&comm);
    MPI_Finalize();
    return failed;
}

void assert_same_message(void)
{
    char first[512];
    (void)snprintf(first, sizeof first, "%s", brd_last_error());
    MPI_Bcast(first, sizeof first, MPI_CHAR, 0, comm);
    assert_string_equal(first, brd_last_error());
}

static void deal_points(scene *world, dealing deal, rng *random)
{
    const size_t skipped = deal == DEAL_BUT_FIRST && ranks > 1;
    world->own = must_calloc(world->n, sizeof *world->own);
    for (size_t point = 0; point < world->n; point++) {
        const size_t holder = deal == DEAL_BLOCKS ? point * ranks / world->n
                                                  : skipped + rng_below(random, ranks - skipped);
        if (holder == rank) {
            world->own[world->own_count++] = point;
        }
    }
    for (size_t left = world->own_count; deal != DEAL_BLOCKS && left > 1; left--) {
        const size_t other = rng_below(random, left);
        const uint64_t point = world->own[other];
        world->own[other] = world->own[left - 1];
        world->own[left - 1] = point;
    }
}

scene make_scene(double *coords, size_t n, size_t dim, double radius, size_t classes, dealing deal)
{
    rng random = {n + dim};
    scene world = {.n = n, .dim = dim, .radius = radius};
    world.coords = coords;
    world.labels = must_calloc(n, sizeof *world.labels);
    for (size_t point = 0; point < n; point++) {
        const int32_t label = 1000 * (int32_t)rng_below(&random, classes) - 1000;
        world.labels[point] = rng_below(&random, 20) == 0 ? BRD_UNLABELED : label;
    }
    deal_points(&world, deal, &random);
    return world;
}

scene plain_scene(size_t n)
{
    rng random = {n};
    return make_scene(make_points(SHAPE_UNIFORM, n, 2, &random), n, 2, 4 / sqrt((double)n), 3,
                      DEAL_SHUFFLED);
}

scene spot_scene(size_t n, size_t dim)
{
    rng random = {n};
    double *coords = make_points(SHAPE_UNIFORM, n, dim, &random);
    for (size_t index = 0; index < n * dim; index++) {
        coords[index] *= index / dim % 50 == 0 ? 1 : 1e-6;
    }
    return make_scene(coords, n, dim, 0, 3, DEAL_SHUFFLED);
}

scene scene_of_site(const site *s, dealing deal)
{
    double *coords = must_calloc(s->n * s->dim, sizeof *coords);
    memcpy(coords, s->coords, s->n * s->dim * sizeof *coords);
    const scene world = make_scene(coords, s->n, s->dim, 0, 1, deal);
    memcpy(world.labels, s->readings, s->n * sizeof *world.labels);
    return world;
}

void free_scene(scene *world)
{
    free(world->coords);
    free(world->labels);
    free(world->own);
}

void *own_rows(const scene *world, const void *whole, size_t size)
{
    char *rows = must_calloc(world->own_count, size);
    for (size_t row = 0; row < world->own_count; row++) {
        memcpy(rows + row * size, (const char *)whole + world->own[row] * size, size);
    }
    return rows;
}

brd_status spread_graph(const brd_context *context, const scene *world, brd_mpi_graph **out)
{
    double *rows = own_rows(world, world->coords, world->dim * sizeof(double));
    const size_t n = world->own_count;
    const double *coords = n > 0 ? rows : NULL;
    const uint64_t *ids = n > 0 ? world->own : NULL;
    brd_status status = BRD_OK;
    if (world->k > 0) {
        status = world->lonlat
                     ? brd_mpi_graph_create_knn_lonlat(context, comm, coords, ids, n, world->k, out)
                     : brd_mpi_graph_create_knn(context, comm, coords, ids, n, world->dim, world->k,
                                                out);
    } else {
        status = world->lonlat ? brd_mpi_graph_create_radius_lonlat(context, comm, coords, ids, n,
                                                                    world->radius, out)
                               : brd_mpi_graph_create_radius(context, comm, coords, ids, n,
                                                             world->dim, world->radius, out);
    }
    free(rows);
    return status;
}

brd_status spread_dynamics(const scene *world, const brd_mpi_graph *graph, brd_mpi_dynamics **out)
{
    int32_t *labels = own_rows(world, world->labels, sizeof *labels);
    const size_t n = world->own_count;
    const brd_status status = brd_mpi_dynamics_create(NULL, graph, n > 0 ? labels : NULL, n, out);
    free(labels);
    return status;
}

brd_status spread_denoiser(const brd_context *context, const scene *world, brd_mpi_denoiser **out)
{
    double *rows = own_rows(world, world->coords, world->dim * sizeof(double));
    int32_t *readings = own_rows(world, world->labels, sizeof *readings);
    const size_t n = world->own_count;
    const double *coords = n > 0 ? rows : NULL;
    const int32_t *labels = n > 0 ? readings : NULL;
    const brd_status status =
        world->lonlat ? brd_mpi_denoiser_create_lonlat(context, comm, coords, n, labels, out)
                      : brd_mpi_denoiser_create(context, comm, coords, n, world->dim, labels, out);
    free(readings);
    free(rows);
    return status;
}

twins make_twins(const brd_context *context, const scene *world)
{
    twins pair = {.world = world};
    brd_cloud *cloud = NULL;
    assert_ok(world->lonlat ? brd_cloud_create_lonlat(NULL, world->coords, world->n, &cloud)
                            : brd_cloud_create(NULL, world->coords, world->n, world->dim, &cloud));
    assert_ok(world->k > 0
                  ? brd_graph_create_knn(NULL, cloud, world->k, &pair.whole_graph)
                  : brd_graph_create_radius(NULL, cloud, world->radius, &pair.whole_graph));
    assert_ok(brd_dynamics_create(NULL, pair.whole_graph, world->labels, world->n, &pair.whole));
    brd_cloud_free(cloud);
    assert_ok(spread_graph(context, world, &pair.spread_graph));
    assert_ok(spread_dynamics(world, pair.spread_graph, &pair.spread));
    return pair;
}

void free_twins(twins *pair)
{
    brd_mpi_graph_free(pair->spread_graph);
    brd_mpi_dynamics_free(pair->spread);
    brd_graph_free(pair->whole_graph);
    brd_dynamics_free(pair->whole);
}

void set_twins_rule(const twins *pair, brd_rule rule)
{
    assert_ok(brd_dynamics_set_rule(pair->whole, rule));
    assert_ok(brd_mpi_dynamics_set_rule(pair->spread, rule));
}

void assert_same_labels(const twins *pair)
{
    const scene *world = pair->world;
    int32_t *whole = must_calloc(world->n, sizeof *whole);
    int32_t *own = must_calloc(world->own_count, sizeof *own);
    assert_ok(brd_dynamics_labels(pair->whole, whole, world->n));
    assert_ok(brd_mpi_dynamics_labels(pair->spread, own, world->own_count));
    for (size_t row = 0; row < world->own_count; row++) {
        assert_int_equal(own[row], whole[world->own[row]]);
    }
    assert_int_equal(brd_mpi_dynamics_changed_count(pair->spread),
                     brd_dynamics_changed_count(pair->whole));
    assert_int_equal(brd_mpi_dynamics_rounds_total(pair->spread),
                     brd_dynamics_rounds_total(pair->whole));
    free(own);
    free(whole);
}

void run_twins(const twins *pair, size_t rounds)
{
    assert_ok(brd_dynamics_run(pair->whole, rounds));
    assert_ok(brd_mpi_dynamics_run(pair->spread, rounds));
    assert_same_labels(pair);
    assert_int_equal(brd_mpi_dynamics_stop_reason(pair->spread),
                     brd_dynamics_stop_reason(pair->whole));
    assert_int_equal(brd_mpi_dynamics_rounds_done(pair->spread),
                     brd_dynamics_rounds_done(pair->whole));
}
