/* Many points at one position. The small piles equal brute force. The large ones take a moment, and
 * would take minutes if each point looked at the whole pile. */
#include "support/brute_dynamics.h"
#include "support/check.h"
#include "support/rng.h"

#include <stdlib.h>

static const brd_rule RULES[] = {BRD_RULE_WEIGHTED, BRD_RULE_CONSERVATIVE, BRD_RULE_ORTHANT};

static brd_dynamics *make_engine(const double *coords, const int32_t *labels, size_t n, size_t dim,
                                 double radius, brd_rule rule)
{
    brd_cloud *cloud = NULL;
    brd_graph *graph = NULL;
    brd_dynamics *engine = NULL;
    assert_ok(brd_cloud_create(NULL, coords, n, dim, &cloud));
    assert_ok(brd_graph_create_radius(NULL, cloud, radius, &graph));
    assert_ok(brd_dynamics_create(NULL, graph, labels, n, &engine));
    assert_ok(brd_dynamics_set_rule(engine, rule));
    brd_graph_free(graph);
    brd_cloud_free(cloud);
    return engine;
}

static void check_small_pile(brd_rule rule, brd_schedule schedule, size_t dim, rng *random)
{
    enum { PILED = 300, N = 460 };
    double coords[N * 3] = {0};
    int32_t labels[N];
    bool muted[N];
    for (size_t point = 0; point < N; point++) {
        for (size_t axis = 0; point >= PILED && axis < dim; axis++) {
            coords[point * dim + axis] = (double)rng_below(random, 15) - 7;
        }
        /* The pile leans one way, and those around it the other. */
        labels[point] = rng_unit(random) < (point < PILED ? 0.42 : 0.9);
        muted[point] = rng_unit(random) < 0.1;
    }
    brd_dynamics *engine = make_engine(coords, labels, N, dim, 6, rule);
    assert_ok(brd_dynamics_set_schedule(engine, schedule));
    assert_ok(brd_dynamics_set_muted(engine, muted, N));
    brute_graph graph = brute_radius_graph(coords, N, dim, 6);
    brute_dynamics brute = {
        .graph = &graph, .labels = labels, .muted = muted, .rule = rule, .schedule = schedule};
    double shares[N];
    assert_ok(brd_dynamics_vote_shares(engine, shares, N));
    for (size_t point = 0; point < N; point++) {
        const brute_votes votes = brute_count(&brute, point);
        assert_true(shares[point] == (votes.own > 0 ? (double)votes.own / (double)votes.total : 0));
    }
    brute_round(&brute);
    assert_ok(brd_dynamics_run(engine, 1));
    int32_t actual[N];
    assert_ok(brd_dynamics_labels(engine, actual, N));
    assert_memory_equal(actual, labels, sizeof labels);
    assert_int_not_equal(brd_dynamics_changed_count(engine), 0);
    brute_graph_free(&graph);
    brd_dynamics_free(engine);
}

TEST(votes_in_and_around_a_pile_equal_brute_force)
{
    rng random = {5};
    for (size_t index = 0; index < COUNT_OF(RULES); index++) {
        check_small_pile(RULES[index], BRD_SCHEDULE_SYNC, 2, &random);
        /* Brute force takes too long over the planes through so many voters. */
        check_small_pile(RULES[index], BRD_SCHEDULE_RANDOM_ORDER,
                         RULES[index] == BRD_RULE_CONSERVATIVE ? 2 : 3, &random);
    }
}

/* Two in three of the pile read 1, and so do the eight corners of a cube around it. The other half
 * of the points lie alone on a line. Every rule then gives the pile a 1. */
TEST(half_the_points_may_lie_at_one_position)
{
    enum { N = 200000, CORNERS = 8 };
    double *coords = must_calloc(N, 3 * sizeof *coords);
    int32_t *labels = must_calloc(N, sizeof *labels);
    size_t wrong = 0;
    for (size_t point = 0; point < N; point++) {
        const size_t other = point / 2;
        labels[point] = point % 2 == 1 || point % 3 != 0;
        wrong += labels[point] == 0;
        for (size_t axis = 0; point % 2 == 1 && axis < 3; axis++) {
            coords[3 * point + axis] =
                other < CORNERS ? (double)(other >> axis & 1) - 0.5 : 2.0 * (double)other;
        }
    }
    for (size_t index = 0; index < COUNT_OF(RULES); index++) {
        brd_dynamics *engine = make_engine(coords, labels, N, 3, 1.25, RULES[index]);
        assert_ok(brd_dynamics_run(engine, 1));
        assert_int_equal(brd_dynamics_changed_count(engine), wrong);
        brd_dynamics_free(engine);
    }
    free(coords);
    free(labels);
}

/* Two piles out of each other's reach. In each a class is one patch, and that of 3 points joins the
 * larger of the others. */
TEST(piles_are_sieved)
{
    enum { N = 200000 };
    double *coords = must_calloc(N, sizeof *coords);
    int32_t *labels = must_calloc(N, sizeof *labels);
    for (size_t point = 0; point < N; point++) {
        coords[point] = (double)(point % 2);
        labels[point] = point < 6 ? 2 : (point % 6 < 2) == (point % 2 == 1);
    }
    brd_cloud *cloud = NULL;
    brd_graph *graph = NULL;
    assert_ok(brd_cloud_create(NULL, coords, N, 1, &cloud));
    assert_ok(brd_graph_create_radius(NULL, cloud, 0.5, &graph));
    assert_ok(brd_sieve(NULL, graph, 4, NULL, labels, N));
    for (size_t point = 0; point < N; point++) {
        assert_int_equal(labels[point], (point >= 6 && point % 6 < 2) == (point % 2 == 1));
    }
    brd_graph_free(graph);
    brd_cloud_free(cloud);
    free(coords);
    free(labels);
}

enum { PLACES = 100000, K = 3 };

/* Every place has the points 0, 1 and 2 as its nearest, at this distance. */
static void assert_lowest_are_nearest(const double *coords, const double *places, double distance)
{
    brd_cloud *cloud = NULL;
    size_t *points = must_calloc(PLACES, K * sizeof *points);
    double *distances = must_calloc(PLACES, K * sizeof *distances);
    assert_ok(brd_cloud_create(NULL, coords, PLACES, 2, &cloud));
    assert_ok(brd_cloud_nearest(NULL, cloud, places, PLACES, 2, K, points, distances));
    for (size_t index = 0; index < (size_t)PLACES * K; index++) {
        assert_int_equal(points[index], index % K);
        assert_near(distances[index], distance, 1e-6);
    }
    brd_cloud_free(cloud);
    free(points);
    free(distances);
}

TEST(a_pile_may_be_searched_or_ask_from_the_middle_of_a_ring)
{
    double *pile = must_calloc(PLACES, 2 * sizeof *pile);
    double *ring = must_calloc(PLACES, 2 * sizeof *ring);
    for (size_t point = 0; point < PLACES; point++) {
        const double radius = 1 + 1e-12 * (double)point;
        ring[2 * point] = radius * cos((double)point);
        ring[2 * point + 1] = radius * sin((double)point);
    }
    assert_lowest_are_nearest(pile, pile, 0);
    assert_lowest_are_nearest(pile, ring, 1);
    assert_lowest_are_nearest(ring, pile, 1);
    free(pile);
    free(ring);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(votes_in_and_around_a_pile_equal_brute_force),
        cmocka_unit_test(half_the_points_may_lie_at_one_position),
        cmocka_unit_test(piles_are_sieved),
        cmocka_unit_test(a_pile_may_be_searched_or_ask_from_the_middle_of_a_ring),
    };
    return cmocka_run_group_tests_name("piles", tests, NULL, NULL);
}
