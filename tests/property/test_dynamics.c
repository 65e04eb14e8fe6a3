/* Every rule under every schedule equals brute force: on each shape of cloud and kind of graph, in
 * 1 to 8 dimensions, at each CPU level, and through changes of readings and settings. */
#include "cloud/sphere.h"
#include "support/brute_dynamics.h"
#include "support/check.h"
#include "support/worlds.h"

#include <stdlib.h>
#include <string.h>

/* An engine and its brute-force twin. */
typedef struct match {
    rng random;
    size_t n;
    size_t class_count;
    double *coords;
    brute_graph graph;
    brute_dynamics brute;
    brd_dynamics *engine;
    int32_t *readings;
    bool *flags; /* frozen, then muted */
    uint64_t *ids;
    size_t *order;
} match;

static bool one_in(match *game, size_t chances)
{
    return rng_below(&game->random, chances) == 0;
}

/* Two halves by the first coordinate, with noise from all classes and some points unlabelled. */
static int32_t read_point(match *game, size_t point, size_t unlabelled_in)
{
    size_t index = game->coords[point * game->graph.dim] > game->coords[0];
    if (one_in(game, 2)) {
        index = rng_below(&game->random, game->class_count);
    }
    return one_in(game, unlabelled_in) ? BRD_UNLABELED : 1000 - 1001 * (int32_t)index;
}

/* The brute-force geometry takes small whole numbers. */
static void round_to_whole_numbers(double *coords, size_t count, point_shape shape)
{
    const double scale = shape == SHAPE_UNIFORM || shape == SHAPE_MAP ? 100
                         : shape == SHAPE_CLUSTERED                   ? 50
                                                                      : 1;
    for (size_t index = 0; index < count; index++) {
        coords[index] = round(coords[index] * scale);
    }
}

static brd_graph *make_graph(match *game, const brd_cloud *cloud, size_t degree, bool by_radius)
{
    const size_t n = game->n;
    const size_t dim = game->brute.lonlat != NULL ? 3 : brd_cloud_dim(cloud);
    brd_graph *graph = NULL;
    if (by_radius) {
        const double radius = radius_through_neighbor(game->coords, n, dim, degree);
        game->graph = brute_radius_graph(game->coords, n, dim, radius);
        assert_ok(brd_graph_create_radius(NULL, cloud, radius, &graph));
    } else if (one_in(game, 3)) {
        size_t *edges = must_calloc(n * 6, sizeof *edges);
        for (size_t end = 0; end < n * 6; end++) {
            edges[end] = rng_below(&game->random, n);
        }
        game->graph = brute_edge_graph(game->coords, n, dim, edges, n * 3);
        assert_ok(brd_graph_create_edges(NULL, cloud, edges, n * 3, &graph));
        free(edges);
    } else {
        game->graph = brute_knn_graph(game->coords, n, dim, degree);
        assert_ok(brd_graph_create_knn(NULL, cloud, degree, &graph));
    }
    return graph;
}

static void set_schedule(match *game, brd_schedule schedule)
{
    game->brute.schedule = schedule;
    if (schedule != BRD_SCHEDULE_GIVEN_ORDER) {
        assert_ok(brd_dynamics_set_schedule(game->engine, schedule));
        return;
    }
    game->brute.order = game->order;
    game->brute.order_count = rng_below(&game->random, 2 * game->n);
    for (size_t turn = 0; turn < game->brute.order_count; turn++) {
        game->order[turn] = rng_below(&game->random, game->n);
    }
    assert_ok(brd_dynamics_set_order(game->engine, game->order, game->brute.order_count));
}

static void set_options(match *game)
{
    const size_t n = game->n;
    for (size_t point = 0; point < n; point++) {
        game->flags[point] = one_in(game, 8);
        game->flags[n + point] = one_in(game, 8);
        game->ids[point] = rng_bits(&game->random);
    }
    brute_dynamics *brute = &game->brute;
    brute->frozen = one_in(game, 3) ? game->flags : NULL;
    brute->muted = one_in(game, 3) ? game->flags + n : NULL;
    brute->ids = one_in(game, 3) ? game->ids : NULL;
    brute->seed = rng_bits(&game->random);
    brute->beta = 30 * rng_unit(&game->random);
    brute->directions = 1 + rng_below(&game->random, 8);
    assert_ok(brd_dynamics_set_frozen(game->engine, brute->frozen, brute->frozen ? n : 0));
    assert_ok(brd_dynamics_set_muted(game->engine, brute->muted, brute->muted ? n : 0));
    assert_ok(brd_dynamics_set_ids(game->engine, brute->ids, brute->ids ? n : 0));
    assert_ok(brd_dynamics_set_seed(game->engine, brute->seed));
    assert_ok(brd_dynamics_set_beta(game->engine, brute->beta));
    assert_ok(brd_dynamics_set_directions(game->engine, brute->directions));
}

static void read_all(match *game)
{
    const size_t unlabelled_in[] = {1000000, 1000000, 10, 2};
    const size_t chances = unlabelled_in[rng_below(&game->random, COUNT_OF(unlabelled_in))];
    for (size_t point = 0; point < game->n; point++) {
        game->readings[point] = read_point(game, point, chances);
        game->brute.labels[point] = game->readings[point];
    }
}

static void start_match(match *game, point_shape shape, size_t dim, size_t degree, bool by_radius)
{
    const size_t n = game->n;
    const double *lonlat = game->brute.lonlat;
    game->coords = make_points(shape, n, dim, &game->random);
    for (size_t point = 0; lonlat != NULL && point < n; point++) {
        brdi_sphere_point(lonlat + 2 * point, game->coords + 3 * point);
    }
    if (game->brute.rule == BRD_RULE_CONSERVATIVE) {
        round_to_whole_numbers(game->coords, n * dim, shape);
    }
    brd_context *context = context_with_threads(1 + rng_below(&game->random, 3));
    brd_cloud *cloud = NULL;
    assert_ok(lonlat != NULL ? brd_cloud_create_lonlat(context, lonlat, n, &cloud)
                             : brd_cloud_create(context, game->coords, n, dim, &cloud));
    brd_graph *graph = make_graph(game, cloud, degree, by_radius);
    game->brute.graph = &game->graph;
    game->brute.labels = must_calloc(n, sizeof(int32_t));
    game->readings = must_calloc(n, sizeof(int32_t));
    game->flags = must_calloc(2 * n, sizeof(bool));
    game->ids = must_calloc(n, sizeof(uint64_t));
    game->order = must_calloc(2 * n, sizeof(size_t));
    read_all(game);
    assert_ok(brd_dynamics_create(NULL, graph, game->readings, n, &game->engine));
    brd_context_free(context);
    brd_cloud_free(cloud);
    brd_graph_free(graph);
    assert_ok(brd_dynamics_set_rule(game->engine, game->brute.rule));
    set_schedule(game, game->brute.schedule);
    set_options(game);
}

static void end_match(match *game)
{
    brd_dynamics_free(game->engine);
    brute_graph_free(&game->graph);
    free(game->coords);
    free(game->brute.labels);
    free(game->readings);
    free(game->flags);
    free(game->ids);
    free(game->order);
}

static void assert_stop_reason_is_true(const match *game, size_t rounds)
{
    const brute_dynamics *brute = &game->brute;
    const brd_dynamics_stop stop = brd_dynamics_stop_reason(game->engine);
    const bool given = brute->schedule == BRD_SCHEDULE_GIVEN_ORDER;
    if (stop == BRD_DYNAMICS_ALL_ROUNDS) {
        assert_int_equal(brd_dynamics_rounds_done(game->engine), rounds);
        return;
    }
    assert_int_not_equal(brute->rule, BRD_RULE_RANDOMIZED);
    if (stop == BRD_DYNAMICS_CYCLE) {
        assert_true(given || brute->schedule == BRD_SCHEDULE_SYNC);
        return;
    }
    assert_int_equal(stop, BRD_DYNAMICS_FIXED_POINT);
    for (size_t turn = 0; turn < (given ? brute->order_count : game->n); turn++) {
        const size_t point = given ? brute->order[turn] : turn;
        assert_int_equal(brute_choice(brute, point, 0), brute->labels[point]);
    }
}

static void assert_last_changes(const match *game, int32_t *previous)
{
    size_t *points = must_calloc(game->n, sizeof *points);
    size_t count = 0;
    assert_ok(brd_dynamics_last_changes(game->engine, points, game->n, &count));
    for (size_t index = 0; index < count; index++) {
        assert_int_not_equal(previous[points[index]], game->brute.labels[points[index]]);
        previous[points[index]] = game->brute.labels[points[index]];
    }
    assert_memory_equal(previous, game->brute.labels, game->n * sizeof *previous);
    free(points);
}

static void play(match *game, size_t rounds)
{
    const size_t n = game->n;
    int32_t *labels = must_calloc(n, sizeof *labels);
    int32_t *previous = must_calloc(n, sizeof *previous);
    for (size_t round = 0; round < rounds; round++) {
        memcpy(previous, game->brute.labels, n * sizeof *previous);
        brute_round(&game->brute);
    }
    assert_ok(brd_dynamics_run(game->engine, rounds));
    assert_ok(brd_dynamics_labels(game->engine, labels, n));
    assert_memory_equal(labels, game->brute.labels, n * sizeof *labels);
    assert_int_equal(brd_dynamics_rounds_total(game->engine), game->brute.round);
    assert_stop_reason_is_true(game, rounds);
    assert_last_changes(game, previous);
    free(labels);
    free(previous);
}

static void assert_standings(const match *game)
{
    const size_t n = game->n;
    double *shares = must_calloc(n, sizeof *shares);
    double *payoffs = must_calloc(n, sizeof *payoffs);
    size_t isolated = 0;
    size_t changed = brd_dynamics_changed_count(game->engine);
    double gain = -1;
    double largest_gain = 0;
    assert_ok(brd_dynamics_vote_shares(game->engine, shares, n));
    assert_ok(brd_dynamics_payoffs(game->engine, payoffs, n));
    assert_ok(brd_dynamics_voterless_count(game->engine, &isolated));
    assert_ok(brd_dynamics_largest_gain(game->engine, &gain));
    for (size_t point = 0; point < n; point++) {
        const brute_votes tally = brute_count(&game->brute, point);
        const double share = tally.total > 0 ? (double)tally.own / (double)tally.total : 0;
        assert_near(shares[point], share, 1e-15);
        assert_near(payoffs[point], tally.total > 0 ? 2 * share - 1 : 0, 1e-15);
        if (tally.total > 0 && (game->brute.frozen == NULL || !game->brute.frozen[point])) {
            largest_gain =
                fmax(largest_gain, 2 * ((double)tally.most / (double)tally.total - share));
        }
        isolated -= tally.total == 0;
        changed -= game->readings[point] != game->brute.labels[point];
    }
    assert_near(gain, largest_gain, 1e-15);
    assert_int_equal(isolated, 0);
    assert_int_equal(changed, 0);
    free(shares);
    free(payoffs);
}

static void assert_class_counts(const match *game)
{
    const size_t count = brd_dynamics_class_count(game->engine);
    int32_t classes[BRD_MAX_CLASSES];
    size_t before[BRD_MAX_CLASSES];
    size_t after[BRD_MAX_CLASSES];
    size_t labelled = 0;
    assert_ok(brd_dynamics_classes(game->engine, classes, before, after, count));
    for (size_t index = 0; index < count; index++) {
        assert_true(index == 0 || classes[index - 1] < classes[index]);
        labelled += after[index];
        for (size_t point = 0; point < game->n; point++) {
            before[index] -= game->readings[point] == classes[index];
            after[index] -= game->brute.labels[point] == classes[index];
        }
        assert_true(before[index] == 0 && after[index] == 0);
    }
    for (size_t point = 0; point < game->n; point++) {
        labelled -= game->brute.labels[point] != BRD_UNLABELED;
    }
    assert_int_equal(labelled, 0);
}

static void read_some(match *game)
{
    size_t points[12] = {0};
    int32_t labels[12] = {0};
    const size_t count = 1 + rng_below(&game->random, COUNT_OF(points));
    game->class_count += game->class_count < BRD_MAX_CLASSES && one_in(game, 4);
    for (size_t index = 0; index < count; index++) {
        points[index] = rng_below(&game->random, game->n);
        labels[index] = read_point(game, points[index], 10);
        game->readings[points[index]] = labels[index];
        game->brute.labels[points[index]] = labels[index];
    }
    assert_ok(brd_dynamics_set_labels_at(game->engine, points, labels, count));
    assert_ok(brd_dynamics_labels_at(game->engine, points, labels, count));
    for (size_t index = 0; index < count; index++) {
        assert_int_equal(labels[index], game->readings[points[index]]);
    }
}

static void disturb(match *game)
{
    const size_t what = rng_below(&game->random, 10);
    if (what < 6) {
        read_some(game);
    } else if (what == 6) {
        read_all(game);
        assert_ok(brd_dynamics_set_labels(game->engine, game->readings, game->n));
    } else if (what == 7) {
        set_schedule(game, (brd_schedule)rng_below(&game->random, 4));
    } else if (what == 8) {
        set_options(game);
    }
}

static void play_match(match *game, size_t runs, size_t most_rounds)
{
    for (size_t run = 0; run < runs; run++) {
        play(game, 1 + rng_below(&game->random, one_in(game, 2) ? most_rounds : 2));
        disturb(game);
    }
    assert_standings(game);
    assert_class_counts(game);
    end_match(game);
}

static void check_rule(brd_rule rule)
{
    const size_t sizes[] = {1, 63, 64, 65, 129, 200, 330};
    const size_t class_counts[] = {2, 2, 3, 9, BRD_MAX_CLASSES};
    const bool slow = rule == BRD_RULE_CONSERVATIVE;
    for (size_t turn = 0; turn < 4 * 8 * 3; turn++) {
        match game = {{turn * 4 + rule},
                      .brute = {.rule = rule, .schedule = (brd_schedule)(turn % 4)}};
        const size_t dim = 1 + turn / 4 % (rule == BRD_RULE_ORTHANT ? 3 : 8);
        const point_shape shape = (point_shape)rng_below(&game.random, SHAPE_COUNT);
        game.n = sizes[rng_below(&game.random, slow ? 5 : COUNT_OF(sizes))];
        game.class_count = class_counts[rng_below(&game.random, slow ? 3 : COUNT_OF(class_counts))];
        start_match(&game, shape, dim, 1 + rng_below(&game.random, 24), turn < 4 * 8 * 2);
        play_match(&game, slow ? 2 : 4, slow ? 4 : 10);
    }
}

TEST(the_majority_rule_equals_brute_force)
{
    check_rule(BRD_RULE_MAJORITY);
}

TEST(the_weighted_rule_equals_brute_force)
{
    check_rule(BRD_RULE_WEIGHTED);
}

TEST(the_randomized_rule_equals_brute_force)
{
    check_rule(BRD_RULE_RANDOMIZED);
}

TEST(the_conservative_rule_equals_brute_force)
{
    check_rule(BRD_RULE_CONSERVATIVE);
}

TEST(the_orthant_rule_equals_brute_force)
{
    check_rule(BRD_RULE_ORTHANT);
    /* Many leaves, and then so many neighbours that whole subtrees vote. */
    for (size_t turn = 0; turn < 6; turn++) {
        match game = {{turn},
                      520,
                      2,
                      .brute = {.rule = BRD_RULE_ORTHANT, .schedule = (brd_schedule)(turn % 4)}};
        start_match(&game, turn % 2 ? SHAPE_GRID : SHAPE_UNIFORM, 1 + turn % 3, turn < 3 ? 40 : 600,
                    turn < 3);
        play_match(&game, 1, 2);
    }
}

/* Scattered points and grids: across the date line, on the equator, and over both poles. */
TEST(on_the_sphere_the_orthant_rule_equals_brute_force)
{
    enum { N = 150, CELLS = 12 };
    static const struct {
        double corner[2];
        double step[2];
    } patches[] = {{{179.5, 47.3}, {0.1, 0.1}},
                   {{-3, -2.5}, {0.5, 0.5}},
                   {{0, 90}, {30, -1}},
                   {{-180, -90}, {15, 0.25}}};
    for (size_t turn = 0; turn < 8 * COUNT_OF(patches); turn++) {
        double lonlat[2 * N];
        match game = {{turn},
                      N,
                      2 + turn % 3,
                      .brute = {.lonlat = lonlat,
                                .rule = BRD_RULE_ORTHANT,
                                .schedule = (brd_schedule)(turn % 4)}};
        for (size_t value = 0; value < 2 * N; value++) {
            const double cells = CELLS * rng_unit(&game.random);
            lonlat[value] =
                patches[turn / 8].corner[value % 2] +
                patches[turn / 8].step[value % 2] * (turn % 8 < 4 ? floor(cells) : cells);
        }
        start_match(&game, SHAPE_UNIFORM, 3, 8 + turn, false);
        play_match(&game, 2, 3);
    }
}

/* With many leaves most are skipped in most rounds, and threads share the rest. */
TEST(skipping_settled_regions_changes_nothing)
{
    for (size_t turn = 0; turn < 8; turn++) {
        match game = {
            {turn},
            2500,
            2,
            .brute = {.rule = (brd_rule)(turn / 7), .schedule = (brd_schedule)(turn % 4)}};
        start_match(&game, SHAPE_UNIFORM, 1 + turn % 2, turn < 4 ? 6 : 14, turn != 5);
        play_match(&game, 10, 12);
    }
}

TEST(votes_of_whole_subtrees_equal_brute_force)
{
    for (size_t turn = 0; turn < 12; turn++) {
        match game = {
            {turn},
            520,
            2 + turn % 3,
            .brute = {.rule = (brd_rule)(turn % 3), .schedule = (brd_schedule)(turn % 4)}};
        start_match(&game, turn % 5 ? SHAPE_UNIFORM : SHAPE_DUPLICATED, 1, turn == 7 ? 600 : 280,
                    turn != 7);
        play_match(&game, 4, 3);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_majority_rule_equals_brute_force),
        cmocka_unit_test(the_weighted_rule_equals_brute_force),
        cmocka_unit_test(the_randomized_rule_equals_brute_force),
        cmocka_unit_test(the_conservative_rule_equals_brute_force),
        cmocka_unit_test(the_orthant_rule_equals_brute_force),
        cmocka_unit_test(on_the_sphere_the_orthant_rule_equals_brute_force),
        cmocka_unit_test(skipping_settled_regions_changes_nothing),
        cmocka_unit_test(votes_of_whole_subtrees_equal_brute_force),
    };
    return run_at_each_cpu_level("dynamics", tests, COUNT_OF(tests));
}
