/* Any number of ranks give what one process gives. */
#include "mpi/ranks.h"

#include <stdlib.h>
#include <string.h>

static void assert_same_graph(const twins *pair)
{
    const brd_mpi_graph *graph = pair->spread_graph;
    uint64_t median = 0;
    assert_ok(brd_mpi_graph_median_degree(graph, &median));
    assert_int_equal(median, brd_graph_median_degree(pair->whole_graph));
    assert_int_equal(brd_mpi_graph_point_count(graph), pair->world->n);
    assert_int_equal(brd_mpi_graph_arc_count(graph), brd_graph_arc_count(pair->whole_graph));
    assert_int_equal(brd_mpi_graph_isolated_count(graph),
                     brd_graph_isolated_count(pair->whole_graph));
}

static void check_nearest(scene world, size_t k, brd_rule rule)
{
    world.k = k;
    twins pair = make_twins(NULL, &world);
    assert_same_graph(&pair);
    set_twins_rule(&pair, rule);
    run_twins(&pair, 1);
    run_twins(&pair, 4);
    free_twins(&pair);
}

/* On the scene's radius, and some on the nearest points too. Frees the scene. */
static void check_every_rule(scene world)
{
    check_nearest(world, 1, BRD_RULE_MAJORITY);
    check_nearest(world, 7, BRD_RULE_RANDOMIZED);
    check_nearest(world, 50, BRD_RULE_WEIGHTED);
    for (int rule = BRD_RULE_MAJORITY; rule <= BRD_RULE_ORTHANT; rule++) {
        twins pair = make_twins(NULL, &world);
        assert_same_graph(&pair);
        if (rule == BRD_RULE_ORTHANT && world.dim > 3) {
            assert_int_equal(brd_mpi_dynamics_set_rule(pair.spread, BRD_RULE_ORTHANT),
                             BRD_ERR_LIMIT);
        } else {
            set_twins_rule(&pair, (brd_rule)rule);
        }
        run_twins(&pair, 1);
        run_twins(&pair, rule == BRD_RULE_RANDOMIZED ? 4 : 101);
        free_twins(&pair);
    }
    free_scene(&world);
}

static double radius_for_degree(const double *coords, size_t n, size_t dim, size_t degree)
{
    brd_cloud *cloud = NULL;
    double radius = 0;
    assert_ok(brd_cloud_create(NULL, coords, n, dim, &cloud));
    assert_ok(brd_graph_radius_for_degree(NULL, cloud, degree, &radius));
    brd_cloud_free(cloud);
    return radius;
}

static void check_shape(point_shape shape)
{
    static const size_t dims[DEAL_COUNT + 1] = {2, 3, 1, 5};
    rng random = {shape};
    for (size_t index = 0; index < COUNT_OF(dims); index++) {
        const size_t n = 700;
        double *coords = make_points(shape, n, dims[index], &random);
        const double radius = radius_for_degree(coords, n, dims[index], 10);
        check_every_rule(make_scene(coords, n, dims[index], radius, 2 + index % 2,
                                    (dealing)(index % DEAL_COUNT)));
    }
}

TEST(uniform_points)
{
    check_shape(SHAPE_UNIFORM);
}

TEST(clustered_points)
{
    check_shape(SHAPE_CLUSTERED);
}

TEST(grids_duplicates_and_map_coordinates)
{
    check_shape(SHAPE_GRID);
    check_shape(SHAPE_DUPLICATED);
    check_shape(SHAPE_MAP);
}

TEST(all_points_at_one_position)
{
    check_every_rule(make_scene(must_calloc(600, sizeof(double)), 300, 2, 0, 3, DEAL_SHUFFLED));
    check_every_rule(make_scene(must_calloc(900, sizeof(double)), 300, 3, 1, 2, DEAL_BUT_FIRST));
}

TEST(radius_wider_than_a_region)
{
    static const double radii[] = {1.2, 1e200};
    rng random = {1};
    for (size_t index = 0; index < COUNT_OF(radii); index++) {
        double *coords = make_points(SHAPE_UNIFORM, 250, 2, &random);
        check_every_rule(make_scene(coords, 250, 2, radii[index], 2, DEAL_SHUFFLED));
    }
}

TEST(fewer_points_than_ranks)
{
    rng random = {2};
    for (size_t n = 0; n < 4; n++) {
        check_every_rule(
            make_scene(make_points(SHAPE_UNIFORM, n, 2, &random), n, 2, 9, 2, DEAL_BUT_FIRST));
    }
}

static scene row_of_points(size_t n, double step, double radius)
{
    double *coords = must_calloc(n, sizeof *coords);
    for (size_t point = 0; point < n; point++) {
        coords[point] = ((double)point - (double)n / 2) * step;
    }
    return make_scene(coords, n, 1, radius, 2, DEAL_BLOCKS);
}

TEST(rounding_and_underflow_never_narrow_a_halo)
{
    check_every_rule(row_of_points(60, 0.1, 0.1));
    check_every_rule(row_of_points(60, 1e-163, 0)); /* such gaps square to 0 */
    check_every_rule(row_of_points(60, 1e148, 3e148));
}

TEST(longitudes_and_latitudes_across_the_date_line_and_a_pole)
{
    static const struct {
        double west, width, south, height, radius;
    } areas[] = {{179, 2, -1, 2, 18e3}, {-360, 720, 89, 1, 12e3}, {-180, 360, -90, 180, 1.5e6}};
    rng random = {3};
    for (size_t index = 0; index < COUNT_OF(areas); index++) {
        const size_t n = 600;
        double *lonlat = must_calloc(2 * n, sizeof *lonlat);
        for (size_t point = 0; point < n; point++) {
            const double east = areas[index].west + areas[index].width * rng_unit(&random);
            lonlat[2 * point] = index == 0 && east > 180 ? east - 360 : east;
            lonlat[2 * point + 1] = areas[index].south + areas[index].height * rng_unit(&random);
        }
        scene world = make_scene(lonlat, n, 2, areas[index].radius, 2, DEAL_SHUFFLED);
        world.lonlat = true;
        check_every_rule(world);
    }
}

TEST(two_cycle_ends_on_the_parity_of_the_rounds)
{
    scene world = row_of_points(10, 1, 1);
    for (size_t point = 0; point < world.n; point++) {
        world.labels[point] = (int32_t)(point % 2);
    }
    for (size_t rounds = 1000000000; rounds < 1000000002; rounds++) {
        twins pair = make_twins(NULL, &world);
        run_twins(&pair, rounds);
        assert_int_equal(brd_mpi_dynamics_stop_reason(pair.spread), BRD_DYNAMICS_CYCLE);
        assert_int_equal(brd_mpi_dynamics_changed_count(pair.spread), rounds % 2 * world.n);
        run_twins(&pair, 7);
        free_twins(&pair);
    }
    free_scene(&world);
}

TEST(quiet_ranks_wait_for_a_label_that_is_on_its_way)
{
    scene world = row_of_points(40, 1, 1);
    for (size_t point = 0; point < world.n; point++) {
        world.labels[point] = point == 0 ? 7 : BRD_UNLABELED;
    }
    twins pair = make_twins(NULL, &world);
    run_twins(&pair, 1000);
    assert_int_equal(brd_mpi_dynamics_stop_reason(pair.spread), BRD_DYNAMICS_FIXED_POINT);
    assert_int_equal(brd_mpi_dynamics_rounds_done(pair.spread), 40);
    /* Every point of a halo takes its label once, unless it is the first. */
    assert_int_equal(brd_mpi_dynamics_bytes_exchanged(pair.spread),
                     8 * brd_mpi_graph_halo_point_count(pair.spread_graph));
    assert_in_range(brd_mpi_graph_halo_point_count(pair.spread_graph), 2 * (ranks - 1),
                    3 * (ranks - 1));
    run_twins(&pair, 5);
    assert_int_equal(brd_mpi_dynamics_bytes_exchanged(pair.spread), 0);
    free_twins(&pair);
    free_scene(&world);
}

TEST(settings_and_skipped_rounds_carry_into_later_runs)
{
    rng random = {4};
    scene world =
        make_scene(make_points(SHAPE_UNIFORM, 500, 4, &random), 500, 4, 0.6, 2, DEAL_BLOCKS);
    twins pair = make_twins(NULL, &world);
    assert_ok(brd_mpi_dynamics_set_schedule(pair.spread, BRD_SCHEDULE_SYNC));
    assert_ok(brd_dynamics_set_seed(pair.whole, UINT64_MAX));
    assert_ok(brd_mpi_dynamics_set_seed(pair.spread, UINT64_MAX));
    assert_ok(brd_dynamics_set_directions(pair.whole, 2));
    assert_ok(brd_mpi_dynamics_set_directions(pair.spread, 2));
    assert_ok(brd_dynamics_set_beta(pair.whole, 1.5));
    assert_ok(brd_mpi_dynamics_set_beta(pair.spread, 1.5));
    assert_int_equal(brd_mpi_dynamics_schedule(pair.spread), BRD_SCHEDULE_SYNC);
    assert_int_equal(brd_mpi_dynamics_seed(pair.spread), UINT64_MAX);
    assert_int_equal(brd_mpi_dynamics_directions(pair.spread), 2);
    assert_near(brd_mpi_dynamics_beta(pair.spread), 1.5, 0);
    run_twins(&pair, 0);
    for (int turn = 0; turn < 8; turn++) {
        const brd_rule rule = (brd_rule)((turn + BRD_RULE_CONSERVATIVE) % 4);
        set_twins_rule(&pair, rule);
        assert_int_equal(brd_mpi_dynamics_rule(pair.spread), rule);
        run_twins(&pair, rule == BRD_RULE_RANDOMIZED ? 3 : 1001);
    }
    free_twins(&pair);
    free_scene(&world);
}

static void check_ids(const scene *world, const uint64_t *ids)
{
    twins pair = make_twins(NULL, world);
    double *coords = own_rows(world, world->coords, sizeof *coords);
    uint64_t *own_ids = ids != NULL ? own_rows(world, ids, sizeof *ids) : NULL;
    brd_mpi_graph_free(pair.spread_graph);
    brd_mpi_dynamics_free(pair.spread);
    assert_ok(brd_mpi_graph_create_radius(NULL, comm, coords, own_ids, world->own_count, 1,
                                          world->radius, &pair.spread_graph));
    assert_ok(spread_dynamics(world, pair.spread_graph, &pair.spread));
    assert_ok(brd_dynamics_set_ids(pair.whole, ids, ids != NULL ? world->n : 0));
    set_twins_rule(&pair, BRD_RULE_RANDOMIZED);
    run_twins(&pair, 2);
    free(own_ids);
    free(coords);
    free_twins(&pair);
}

TEST(ids_may_be_left_out_or_use_all_64_bits)
{
    scene world = row_of_points(400, 1, 1);
    uint64_t ids[400];
    for (size_t point = 0; point < world.n; point++) {
        ids[point] = UINT64_MAX - (point << 40);
    }
    check_ids(&world, NULL);
    check_ids(&world, ids);
    free_scene(&world);
}

static void assert_same_measure(const twins *pair,
                                brd_status (*whole)(const brd_dynamics *, double *, size_t),
                                brd_status (*spread)(const brd_mpi_dynamics *, double *, size_t))
{
    const scene *world = pair->world;
    double *values = must_calloc(world->n, sizeof *values);
    assert_ok(whole(pair->whole, values, world->n));
    double *expected = own_rows(world, values, sizeof *values);
    assert_ok(spread(pair->spread, values, world->own_count));
    assert_memory_equal(values, expected, world->own_count * sizeof *values);
    free(expected);
    free(values);
}

static void assert_same_summary(const twins *pair)
{
    double gains[2];
    assert_ok(brd_dynamics_largest_gain(pair->whole, &gains[0]));
    assert_ok(brd_mpi_dynamics_largest_gain(pair->spread, &gains[1]));
    assert_near(gains[1], gains[0], 0);
    assert_same_measure(pair, brd_dynamics_vote_shares, brd_mpi_dynamics_vote_shares);
    assert_same_measure(pair, brd_dynamics_payoffs, brd_mpi_dynamics_payoffs);

    const size_t count = brd_dynamics_class_count(pair->whole);
    int32_t classes[2][BRD_MAX_CLASSES];
    size_t whole[2][BRD_MAX_CLASSES];
    uint64_t spread[2][BRD_MAX_CLASSES];
    assert_int_equal(brd_mpi_dynamics_class_count(pair->spread), count);
    assert_ok(brd_dynamics_classes(pair->whole, classes[0], whole[0], whole[1], count));
    assert_ok(brd_mpi_dynamics_classes(pair->spread, classes[1], spread[0], spread[1], count));
    assert_ok(brd_mpi_dynamics_classes(pair->spread, NULL, NULL, NULL, count));
    for (size_t index = 0; index < count; index++) {
        assert_int_equal(classes[1][index], classes[0][index]);
        assert_int_equal(spread[0][index], whole[0][index]);
        assert_int_equal(spread[1][index], whole[1][index]);
    }
}

static void check_marks(size_t k)
{
    enum { N = 900 };
    scene world = plain_scene(N);
    world.k = k;
    bool frozen[N];
    bool muted[N];
    for (size_t point = 0; point < N; point++) {
        frozen[point] = point % 3 == 0;
        muted[point] = point % 5 == 0;
    }
    bool *own_frozen = own_rows(&world, frozen, sizeof *frozen);
    bool *own_muted = own_rows(&world, muted, sizeof *muted);
    for (int rule = BRD_RULE_MAJORITY; rule <= BRD_RULE_ORTHANT; rule++) {
        twins pair = make_twins(NULL, &world);
        set_twins_rule(&pair, (brd_rule)rule);
        assert_ok(brd_dynamics_set_frozen(pair.whole, frozen, N));
        assert_ok(brd_dynamics_set_muted(pair.whole, muted, N));
        assert_ok(brd_mpi_dynamics_set_frozen(pair.spread, own_frozen, world.own_count));
        assert_ok(brd_mpi_dynamics_set_muted(pair.spread, own_muted, world.own_count));
        run_twins(&pair, 2);
        assert_same_summary(&pair);
        assert_ok(brd_dynamics_set_frozen(pair.whole, NULL, 0));
        assert_ok(brd_dynamics_set_muted(pair.whole, NULL, 0));
        assert_ok(brd_mpi_dynamics_set_frozen(pair.spread, NULL, 0));
        assert_ok(brd_mpi_dynamics_set_muted(pair.spread, NULL, 0));
        run_twins(&pair, 20);
        free_twins(&pair);
    }
    free(own_frozen);
    free(own_muted);
    free_scene(&world);
}

TEST(frozen_and_muted_points)
{
    check_marks(0);
    check_marks(12);
}

TEST(more_nearest_points_than_there_are)
{
    scene world = plain_scene(100);
    check_nearest(world, 99, BRD_RULE_WEIGHTED);
    check_nearest(world, SIZE_MAX, BRD_RULE_RANDOMIZED);
    free_scene(&world);
}

/* Two points in five lie in a spot, which the reach of the others around it covers whole. */
TEST(halos_of_nearest_points_stay_thin_however_uneven_the_density)
{
    scene world = plain_scene(40000);
    world.k = 10;
    for (size_t point = 0; point < world.n; point++) {
        const double scale = point % 5 < 2 ? 1e-6 : 1;
        world.coords[2 * point] = scale * world.coords[2 * point] + (scale < 1 ? 0.68 : 0);
        world.coords[2 * point + 1] *= point == 2 ? 1e9 : scale;
    }
    twins pair = make_twins(NULL, &world);
    set_twins_rule(&pair, BRD_RULE_WEIGHTED);
    run_twins(&pair, 1);
    assert_same_measure(&pair, brd_dynamics_vote_shares, brd_mpi_dynamics_vote_shares);
    assert_in_range(brd_mpi_graph_halo_point_count(pair.spread_graph), 0,
                    (ranks - 1) * world.n / 8);
    free_twins(&pair);
    free_scene(&world);
}

/* A share's first grid is too coarse for the spot, which needs a second. */
TEST(nearest_points_in_a_dense_spot_amid_stray_ones)
{
    enum { DIM = 3, N = 60000 };
    scene world = spot_scene(N, DIM);
    world.k = 6;
    twins pair = make_twins(NULL, &world);
    set_twins_rule(&pair, BRD_RULE_WEIGHTED);
    run_twins(&pair, 1);
    assert_same_measure(&pair, brd_dynamics_vote_shares, brd_mpi_dynamics_vote_shares);
    assert_in_range(brd_mpi_graph_halo_point_count(pair.spread_graph), 0, (ranks - 1) * N / 2);
    free_twins(&pair);
    free_scene(&world);
}

/* Seen from afar, the long side of a strip is all equally near, to within the width of a leaf. */
TEST(remote_points_bring_only_their_own_nearest_into_a_halo)
{
    scene world = plain_scene(40000);
    world.k = 10;
    for (size_t point = 0; point < world.n; point++) {
        world.coords[2 * point] *= point < 4 ? 1e6 : 1e-3;
    }
    twins pair = make_twins(NULL, &world);
    set_twins_rule(&pair, BRD_RULE_WEIGHTED);
    run_twins(&pair, 1);
    assert_same_measure(&pair, brd_dynamics_vote_shares, brd_mpi_dynamics_vote_shares);
    assert_in_range(brd_mpi_graph_halo_point_count(pair.spread_graph), 0, 1000 * (ranks - 1));
    free_twins(&pair);
    free_scene(&world);
}

TEST(as_many_classes_as_the_limit)
{
    scene world = plain_scene(1000);
    for (size_t point = 0; point < world.n; point++) {
        world.labels[point] = INT32_MAX - 1021 * (int32_t)(point % BRD_MAX_CLASSES);
    }
    twins pair = make_twins(NULL, &world);
    run_twins(&pair, 30);
    assert_same_summary(&pair);
    free_twins(&pair);
    free_scene(&world);
}

/* Enough points that they are sampled, and that they travel in several pieces. */
enum { MANY = 200000 };

TEST(many_points_with_threads_inside_each_rank)
{
    scene world = plain_scene(MANY);
    brd_context *context = context_with_threads(2);
    twins pair = make_twins(context, &world);
    run_twins(&pair, 3);
    assert_same_measure(&pair, brd_dynamics_vote_shares, brd_mpi_dynamics_vote_shares);
    free_twins(&pair);
    brd_context_free(context);
    free_scene(&world);
}

TEST(shares_are_balanced_whatever_the_shape)
{
    rng random = {5};
    for (int shape = 0; shape <= SHAPE_COUNT; shape++) {
        double *coords = shape < SHAPE_COUNT ? make_points((point_shape)shape, MANY, 2, &random)
                                             : must_calloc(MANY, 2 * sizeof *coords);
        scene world = make_scene(coords, MANY, 2, 0, 2, (dealing)(shape % DEAL_COUNT));
        brd_mpi_graph *graph = NULL;
        assert_ok(spread_graph(NULL, &world, &graph));
        assert_in_range(brd_mpi_graph_largest_share(graph), MANY / ranks, MANY / ranks * 103 / 100);
        brd_mpi_graph_free(graph);
        free_scene(&world);
    }
}

TEST(outliers_do_not_draw_a_cut_along_a_thin_cloud)
{
    scene world = plain_scene(10000);
    for (size_t point = 0; point < world.n; point++) {
        world.coords[2 * point] *= point < 10 ? 1e6 : 1e-3;
    }
    brd_mpi_graph *graph = NULL;
    assert_ok(spread_graph(NULL, &world, &graph));
    /* A cut across it has 4% of the points within the radius; one along it has all. */
    assert_in_range(brd_mpi_graph_halo_point_count(graph), 300 * (ranks - 1), 500 * (ranks - 1));
    brd_mpi_graph_free(graph);
    world.k = 10;
    assert_ok(spread_graph(NULL, &world, &graph));
    assert_in_range(brd_mpi_graph_halo_point_count(graph), 10 * (ranks - 1), 1500 * (ranks - 1));
    brd_mpi_graph_free(graph);
    free_scene(&world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(uniform_points),
        cmocka_unit_test(clustered_points),
        cmocka_unit_test(grids_duplicates_and_map_coordinates),
        cmocka_unit_test(all_points_at_one_position),
        cmocka_unit_test(radius_wider_than_a_region),
        cmocka_unit_test(fewer_points_than_ranks),
        cmocka_unit_test(rounding_and_underflow_never_narrow_a_halo),
        cmocka_unit_test(longitudes_and_latitudes_across_the_date_line_and_a_pole),
        cmocka_unit_test(two_cycle_ends_on_the_parity_of_the_rounds),
        cmocka_unit_test(quiet_ranks_wait_for_a_label_that_is_on_its_way),
        cmocka_unit_test(settings_and_skipped_rounds_carry_into_later_runs),
        cmocka_unit_test(ids_may_be_left_out_or_use_all_64_bits),
        cmocka_unit_test(frozen_and_muted_points),
        cmocka_unit_test(more_nearest_points_than_there_are),
        cmocka_unit_test(halos_of_nearest_points_stay_thin_however_uneven_the_density),
        cmocka_unit_test(nearest_points_in_a_dense_spot_amid_stray_ones),
        cmocka_unit_test(remote_points_bring_only_their_own_nearest_into_a_halo),
        cmocka_unit_test(as_many_classes_as_the_limit),
        cmocka_unit_test(many_points_with_threads_inside_each_rank),
        cmocka_unit_test(shares_are_balanced_whatever_the_shape),
        cmocka_unit_test(outliers_do_not_draw_a_cut_along_a_thin_cloud),
    };
    return run_on_all_ranks(tests, COUNT_OF(tests));
}
