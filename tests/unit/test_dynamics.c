/* The engine on small cases that can be worked by hand. Labels are letters, and ? is unlabelled. */
#include "support/check.h"
#include "support/worlds.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = 16 };

static const double in_a_row[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9};

static brd_dynamics *engine_over(brd_cloud *cloud, double radius, const char *letters)
{
    int32_t labels[MOST] = {0};
    const size_t n = strlen(letters);
    for (size_t point = 0; point < n; point++) {
        labels[point] = letters[point] == '?' ? BRD_UNLABELED : letters[point];
    }
    brd_graph *graph = NULL;
    brd_dynamics *dynamics = NULL;
    assert_ok(brd_graph_create_radius(NULL, cloud, radius, &graph));
    assert_ok(brd_dynamics_create(NULL, graph, labels, n, &dynamics));
    brd_cloud_free(cloud);
    brd_graph_free(graph);
    return dynamics;
}

static brd_dynamics *engine_on(const double *x, double radius, const char *letters)
{
    brd_cloud *cloud = NULL;
    assert_ok(brd_cloud_create(NULL, x, strlen(letters), 1, &cloud));
    return engine_over(cloud, radius, letters);
}

static void assert_run_gives(brd_dynamics *dynamics, size_t rounds, const char *expected)
{
    int32_t labels[MOST] = {0};
    char letters[MOST] = "";
    assert_ok(brd_dynamics_run(dynamics, rounds));
    assert_ok(brd_dynamics_labels(dynamics, labels, strlen(expected)));
    for (size_t point = 0; expected[point] != '\0'; point++) {
        letters[point] = (char)(labels[point] == BRD_UNLABELED ? '?' : labels[point]);
    }
    assert_string_equal(letters, expected);
}

static void assert_round(const double *x, double radius, const char *before, const char *after)
{
    brd_dynamics *dynamics = engine_on(x, radius, before);
    assert_run_gives(dynamics, 1, after);
    brd_dynamics_free(dynamics);
}

TEST(a_sync_round_reads_the_previous_state)
{
    assert_round(in_a_row, 1, "ABAB", "BABA");
}

TEST(a_tie_keeps_the_current_label)
{
    assert_round(in_a_row, 1, "AABB", "AABB");
    assert_round(in_a_row, 1, "BBAA", "BBAA");
    assert_round(in_a_row, 9, "AACBB", "BBCAA");
}

TEST(an_isolated_point_keeps_its_label_and_is_reported)
{
    brd_dynamics *dynamics = engine_on((const double[]){0, 0.1, 0.2, 0.3, 9}, 0.5, "AABAB");
    size_t isolated = 0;
    assert_run_gives(dynamics, 1, "AAAAB");
    assert_ok(brd_dynamics_voterless_count(dynamics, &isolated));
    assert_int_equal(isolated, 1);
    brd_dynamics_free(dynamics);
}

TEST(points_out_of_reach_stay_unlabelled_with_payoff_zero)
{
    brd_dynamics *dynamics = engine_on((const double[]){0, 0.1, 0.2, 9, 9.1}, 0.5, "AA???");
    const double expected[] = {1, 1, 1, 0, 0};
    double values[5];
    assert_run_gives(dynamics, 1, "AAA??");
    assert_ok(brd_dynamics_payoffs(dynamics, values, 5));
    assert_memory_equal(values, expected, sizeof expected);
    assert_ok(brd_dynamics_vote_shares(dynamics, values, 5));
    assert_memory_equal(values, expected, sizeof expected);
    brd_dynamics_free(dynamics);
    assert_round(in_a_row, 1, "???", "???");
    assert_round(NULL, 1, "", "");
}

TEST(a_two_cycle_ends_a_billion_rounds_at_once_in_the_right_phase)
{
    brd_dynamics *dynamics = engine_on(in_a_row, 1, "AB");
    assert_int_equal(brd_dynamics_stop_reason(dynamics), BRD_DYNAMICS_NOT_RUN);
    assert_run_gives(dynamics, 1000000000, "AB");
    assert_int_equal(brd_dynamics_stop_reason(dynamics), BRD_DYNAMICS_CYCLE);
    assert_int_equal(brd_dynamics_rounds_done(dynamics), 2);
    assert_run_gives(dynamics, 1000000001, "BA");
    assert_int_equal(brd_dynamics_rounds_total(dynamics), 2000000001);
    brd_dynamics_free(dynamics);
}

/* Turns always settle on an undirected graph. This directed one came from a search by plain
 * simulation, which also gave its two states. */
TEST(a_given_order_can_cycle_on_a_nearest_graph)
{
    const double coords[] = {5, 2, 2, 6, 3, 3, 5, 0, 6, 4, 0, 6, 3, 4};
    const int32_t labels[] = {'A', 'A', 'B', 'A', 'A', 'A', 'B'};
    brd_cloud *cloud = NULL;
    brd_graph *graph = NULL;
    brd_dynamics *dynamics = NULL;
    assert_ok(brd_cloud_create(NULL, coords, 7, 2, &cloud));
    assert_ok(brd_graph_create_knn(NULL, cloud, 3, &graph));
    assert_ok(brd_dynamics_create(NULL, graph, labels, 7, &dynamics));
    assert_ok(brd_dynamics_set_order(dynamics, (const size_t[]){5, 4, 3, 6, 1, 2, 0}, 7));
    assert_run_gives(dynamics, 1000000000, "AABAAAB");
    assert_int_equal(brd_dynamics_stop_reason(dynamics), BRD_DYNAMICS_CYCLE);
    assert_run_gives(dynamics, 1000000001, "BBABBBA");
    brd_dynamics_free(dynamics);
    brd_graph_free(graph);
    brd_cloud_free(cloud);
}

/* With three classes a tie can leave a point in a class that is not among the leaders. */
TEST(a_longer_cycle_is_played_through)
{
    const size_t edges[] = {0, 1, 0, 2, 1, 2, 0, 3, 1, 3, 2, 3, 0, 5, 1, 5, 3, 5, 4, 5};
    const int32_t labels[] = {'B', 'A', 'C', 'C', 'B', 'A'};
    brd_cloud *cloud = NULL;
    brd_graph *graph = NULL;
    brd_dynamics *dynamics = NULL;
    assert_ok(brd_cloud_create(NULL, in_a_row, 6, 1, &cloud));
    assert_ok(brd_graph_create_edges(NULL, cloud, edges, 10, &graph));
    assert_ok(brd_dynamics_create(NULL, graph, labels, 6, &dynamics));
    assert_run_gives(dynamics, 600, "BACCBA");
    assert_int_equal(brd_dynamics_stop_reason(dynamics), BRD_DYNAMICS_ALL_ROUNDS);
    brd_dynamics_free(dynamics);
    brd_graph_free(graph);
    brd_cloud_free(cloud);
}

TEST(settings_start_at_their_defaults_and_read_back)
{
    brd_dynamics *dynamics = engine_on(in_a_row, 1, "AB");
    assert_true(brd_dynamics_rule(dynamics) == BRD_RULE_MAJORITY &&
                brd_dynamics_schedule(dynamics) == BRD_SCHEDULE_SYNC);
    assert_true(brd_dynamics_point_count(dynamics) == 2 && brd_dynamics_point_count(NULL) == 0);
    assert_true(brd_dynamics_seed(dynamics) == 0 && brd_dynamics_beta(dynamics) == 20 &&
                brd_dynamics_directions(dynamics) == 256);
    assert_ok(brd_dynamics_set_rule(dynamics, BRD_RULE_WEIGHTED));
    assert_ok(brd_dynamics_set_order(dynamics, NULL, 0));
    assert_ok(brd_dynamics_set_seed(dynamics, 7));
    assert_int_equal(brd_dynamics_rule(dynamics), BRD_RULE_WEIGHTED);
    assert_int_equal(brd_dynamics_schedule(dynamics), BRD_SCHEDULE_GIVEN_ORDER);
    assert_int_equal(brd_dynamics_seed(dynamics), 7);
    brd_dynamics_free(dynamics);
}

TEST(every_deterministic_rule_and_schedule_stops_at_a_fixed_point)
{
    const brd_rule rules[] = {BRD_RULE_MAJORITY, BRD_RULE_WEIGHTED, BRD_RULE_CONSERVATIVE};
    for (size_t turn = 0; turn < 4 * COUNT_OF(rules); turn++) {
        brd_dynamics *dynamics = engine_on(in_a_row, 4, "AAAABAAAA");
        assert_ok(brd_dynamics_set_order(dynamics, (const size_t[]){4, 0, 4}, 3));
        assert_ok(brd_dynamics_set_rule(dynamics, rules[turn / 4]));
        assert_ok(brd_dynamics_set_schedule(dynamics, (brd_schedule)(turn % 4)));
        assert_run_gives(dynamics, SIZE_MAX, "AAAAAAAAA");
        assert_int_equal(brd_dynamics_stop_reason(dynamics), BRD_DYNAMICS_FIXED_POINT);
        assert_true(turn % 4 == BRD_SCHEDULE_RANDOM_PICK ||
                    brd_dynamics_rounds_done(dynamics) == 2);
        brd_dynamics_free(dynamics);
    }
}

TEST(a_class_that_vanishes_shows_in_the_counts)
{
    brd_dynamics *dynamics = engine_on(in_a_row, 100, "AAAAAAABBB");
    int32_t classes[2];
    size_t before[2];
    size_t after[2];
    assert_run_gives(dynamics, 1, "AAAAAAAAAA");
    assert_ok(brd_dynamics_classes(dynamics, classes, before, after, 2));
    assert_true(classes[1] == 'B' && before[0] == 7 && before[1] == 3 && after[0] == 10 &&
                after[1] == 0);
    assert_int_equal(brd_dynamics_changed_count(dynamics), 3);
    brd_dynamics_free(dynamics);
}

TEST(frozen_points_vote_but_do_not_change)
{
    brd_dynamics *dynamics = engine_on(in_a_row, 9, "22216");
    assert_ok(brd_dynamics_set_frozen(dynamics, (const bool[]){1, 1, 1, 0, 1}, 5));
    assert_run_gives(dynamics, 1, "22226");
    assert_ok(brd_dynamics_set_frozen(dynamics, NULL, 0));
    assert_run_gives(dynamics, 1, "22222");
    brd_dynamics_free(dynamics);
}

TEST(muted_points_cast_no_vote)
{
    brd_dynamics *dynamics = engine_on(in_a_row, 9, "77712");
    const bool sevens[] = {1, 1, 1, 0, 0};
    assert_ok(brd_dynamics_set_frozen(dynamics, sevens, 5));
    assert_ok(brd_dynamics_set_muted(dynamics, sevens, 5));
    assert_run_gives(dynamics, 1, "77721");
    brd_dynamics_free(dynamics);
}

/* Lets only point 0 change. */
static brd_dynamics *first_point_votes(brd_dynamics *dynamics, size_t n, brd_rule rule)
{
    bool frozen[MOST];
    for (size_t point = 0; point < MOST; point++) {
        frozen[point] = point > 0;
    }
    assert_ok(brd_dynamics_set_frozen(dynamics, frozen, n));
    assert_ok(brd_dynamics_set_rule(dynamics, rule));
    return dynamics;
}

TEST(one_voter_at_the_point_weighs_as_much_as_four_at_the_radius)
{
    const double x[] = {0, 0, 2, 2, 2, -2, -2};
    const char *const cases[][2] = {
        {"CABBB", "AABBB"}, {"CABBBB", "CABBBB"}, {"CABBBBB", "BABBBBB"}};
    for (size_t index = 0; index < COUNT_OF(cases); index++) {
        brd_dynamics *dynamics =
            first_point_votes(engine_on(x, 2, cases[index][0]), 5 + index, BRD_RULE_WEIGHTED);
        assert_run_gives(dynamics, 1, cases[index][1]);
        brd_dynamics_free(dynamics);
    }
}

TEST(the_randomized_rule_draws_classes_by_the_softmax_of_their_shares)
{
    enum { ROUNDS = 20000 };
    brd_dynamics *dynamics =
        first_point_votes(engine_on(in_a_row, 9, "DAAAAABBBC"), 10, BRD_RULE_RANDOMIZED);
    assert_ok(brd_dynamics_set_beta(dynamics, 4.5));
    double drawn[4] = {0};
    for (size_t round = 0; round < ROUNDS; round++) {
        int32_t label = 0;
        assert_ok(brd_dynamics_run(dynamics, 1));
        assert_ok(brd_dynamics_labels_at(dynamics, (const size_t[]){0}, &label, 1));
        drawn[label - 'A'] += 1.0 / ROUNDS;
    }
    const double odds[4] = {exp(2.5), exp(1.5), exp(0.5), 0};
    for (size_t index = 0; index < 4; index++) {
        assert_near(drawn[index], odds[index] / (odds[0] + odds[1] + odds[2]), 0.012);
    }
    assert_ok(brd_dynamics_set_beta(dynamics, 1e308));
    assert_run_gives(dynamics, 50, "AAAAAABBBC");
    assert_int_equal(brd_dynamics_rounds_done(dynamics), 50);
    brd_dynamics_free(dynamics);
}

TEST(setting_the_round_count_repeats_the_draws)
{
    brd_dynamics *dynamics =
        first_point_votes(engine_on(in_a_row, 9, "AABCDEFGHI"), 10, BRD_RULE_RANDOMIZED);
    int32_t labels[2][20];
    for (size_t turn = 0; turn < 40; turn++) {
        const size_t round = turn < 20 ? turn : 39 - turn;
        if (turn >= 20) {
            assert_ok(brd_dynamics_set_rounds_total(dynamics, round));
        }
        assert_ok(brd_dynamics_run(dynamics, 1));
        assert_ok(
            brd_dynamics_labels_at(dynamics, (const size_t[]){0}, &labels[turn / 20][round], 1));
    }
    assert_memory_equal(labels[0], labels[1], sizeof labels[0]);
    brd_dynamics_free(dynamics);
}

TEST(in_random_turns_either_of_two_points_is_first_half_the_time)
{
    for (brd_schedule schedule = BRD_SCHEDULE_RANDOM_ORDER; schedule <= BRD_SCHEDULE_RANDOM_PICK;
         schedule++) {
        brd_dynamics *dynamics = engine_on(in_a_row, 1, "AB");
        assert_ok(brd_dynamics_set_schedule(dynamics, schedule));
        double second_won = 0;
        for (size_t trial = 0; trial < 4000; trial++) {
            int32_t labels[2] = {0, 1};
            assert_ok(brd_dynamics_set_labels(dynamics, labels, 2));
            assert_ok(brd_dynamics_run(dynamics, 1));
            assert_ok(brd_dynamics_labels(dynamics, labels, 2));
            assert_int_equal(labels[0], labels[1]);
            second_won += labels[0] / 4000.0;
        }
        assert_near(second_won, 0.5, 0.03);
        brd_dynamics_free(dynamics);
    }
}

/* Eight voters round the pole. A great circle can leave the one at 288 degrees with three others,
 * or with two: so one dissenter there is outvoted, and with the one at 216 degrees it is not. */
TEST(on_the_sphere_the_conservative_rule_uses_great_circles)
{
    const double lonlat[] = {0,  90,  0,  80, 72, 80,  144, 80,  216,
                             80, 288, 80, 36, 80, 108, 80,  180, 80};
    const char *const cases[][2] = {
        {"BAAAAAAAA", "AAAAAAAAA"}, {"BAAAABAAA", "AAAAABAAA"}, {"BAAABBAAA", "BAAABBAAA"}};
    for (size_t index = 0; index < COUNT_OF(cases); index++) {
        brd_cloud *cloud = NULL;
        assert_ok(brd_cloud_create_lonlat(NULL, lonlat, 9, &cloud));
        brd_dynamics *dynamics =
            first_point_votes(engine_over(cloud, 2e6, cases[index][0]), 9, BRD_RULE_CONSERVATIVE);
        assert_run_gives(dynamics, 1, cases[index][1]);
        brd_dynamics_free(dynamics);
    }
}

/* The first point's label after its turn, with everyone for a neighbour. */
static int32_t orthant_choice(const double *coords, const int32_t *labels, size_t n, size_t dim)
{
    const size_t first = 0;
    int32_t choice = BRD_UNLABELED;
    brd_cloud *cloud = NULL;
    brd_graph *graph = NULL;
    brd_dynamics *dynamics = NULL;
    assert_ok(brd_cloud_create(NULL, coords, n, dim, &cloud));
    assert_ok(brd_graph_create_knn(NULL, cloud, n, &graph));
    assert_ok(brd_dynamics_create(NULL, graph, labels, n, &dynamics));
    if (dim > 3) {
        assert_fails(brd_dynamics_set_rule(dynamics, BRD_RULE_ORTHANT), BRD_ERR_LIMIT,
                     "limit of 3 dimensions, and the points have 4");
    } else {
        assert_ok(brd_dynamics_set_rule(dynamics, BRD_RULE_ORTHANT));
    }
    assert_ok(brd_dynamics_set_order(dynamics, &first, 1));
    assert_ok(brd_dynamics_run(dynamics, 1));
    assert_ok(brd_dynamics_labels_at(dynamics, &first, &choice, 1));
    brd_dynamics_free(dynamics);
    brd_graph_free(graph);
    brd_cloud_free(cloud);
    return choice;
}

TEST(orthants_are_closed_and_count_from_a_quarter_of_an_even_share)
{
    /* Each quadrant of a 3 by 3 grid has a corner and two sides. */
    const double grid[] = {0, 0, 1, 0, 1, 1, 0, 1, -1, 1, -1, 0, -1, -1, 0, -1, 1, -1};
    assert_int_equal(orthant_choice(grid, (int32_t[]){0, 1, 0, 1, 0, 1, 0, 1, 0}, 9, 2), 1);
    assert_int_equal(orthant_choice(grid, (int32_t[]){0, 0, 0, 1, 1, 1, 1, 1, 1}, 9, 2), 0);
    /* One voter on the left holds the point back if it is one in 8, and not if it is one in 9. */
    const double line[] = {0, -1, 1, 2, 3, 4, 5, 6, 7, 8};
    const int32_t labels[] = {0, 0, 1, 1, 1, 1, 1, 1, 1, 1};
    assert_int_equal(orthant_choice(line, labels, 9, 1), 0);
    assert_int_equal(orthant_choice(line, labels, 10, 1), 1);
    /* In 4-D it is refused, and the majority rule stays. */
    assert_int_equal(orthant_choice(line, labels + 1, 2, 4), 1);
}

TEST(voters_at_the_points_own_position_cannot_hold_it_back)
{
    brd_dynamics *dynamics = engine_on((const double[]){0, 0, 0, 0, -1, 1}, 1, "AAAABB");
    assert_ok(brd_dynamics_set_rule(dynamics, BRD_RULE_CONSERVATIVE));
    assert_run_gives(dynamics, 1, "BBBBBB");
    brd_dynamics_free(dynamics);
}

/* A round in 4-D with one seeded separator, after one under another seed that is undone. */
static void vote_after_reseeding(uint64_t first_seed, uint64_t seed, int32_t *labels, size_t n)
{
    double *coords = make_points(SHAPE_UNIFORM, n, 4, &(rng){1});
    for (size_t point = 0; point < n; point++) {
        labels[point] = point % 3 == 0;
    }
    brd_cloud *cloud = NULL;
    brd_graph *graph = NULL;
    brd_dynamics *dynamics = NULL;
    assert_ok(brd_cloud_create(NULL, coords, n, 4, &cloud));
    assert_ok(brd_graph_create_knn(NULL, cloud, 8, &graph));
    assert_ok(brd_dynamics_create(NULL, graph, labels, n, &dynamics));
    assert_ok(brd_dynamics_set_rule(dynamics, BRD_RULE_CONSERVATIVE));
    assert_ok(brd_dynamics_set_directions(dynamics, 1));
    assert_ok(brd_dynamics_set_seed(dynamics, first_seed));
    assert_ok(brd_dynamics_run(dynamics, 1));
    for (size_t point = 0; point < n; point++) {
        assert_ok(brd_dynamics_set_labels_at(dynamics, &point, &labels[point], 1));
    }
    assert_ok(brd_dynamics_set_seed(dynamics, seed));
    assert_ok(brd_dynamics_run(dynamics, 1));
    assert_ok(brd_dynamics_labels(dynamics, labels, n));
    brd_dynamics_free(dynamics);
    brd_graph_free(graph);
    brd_cloud_free(cloud);
    free(coords);
}

TEST(a_new_seed_draws_new_separators)
{
    int32_t labels[3][200];
    vote_after_reseeding(1, 1, labels[0], COUNT_OF(labels[0]));
    vote_after_reseeding(2, 2, labels[1], COUNT_OF(labels[1]));
    vote_after_reseeding(1, 2, labels[2], COUNT_OF(labels[2]));
    assert_memory_not_equal(labels[0], labels[1], sizeof labels[0]);
    assert_memory_equal(labels[2], labels[1], sizeof labels[0]);
}

TEST(classes_that_are_gone_make_room_for_fresh_ones)
{
    brd_dynamics *dynamics = engine_on(in_a_row, 9, "AAAB");
    for (int32_t label = 1000; label < 1000 + 2 * BRD_MAX_CLASSES; label++) {
        assert_ok(brd_dynamics_set_labels_at(dynamics, (const size_t[]){3}, &label, 1));
    }
    size_t points[BRD_MAX_CLASSES] = {0};
    int32_t labels[BRD_MAX_CLASSES];
    for (int32_t index = 0; index < BRD_MAX_CLASSES; index++) {
        labels[index] = -index;
    }
    assert_fails(brd_dynamics_set_labels_at(dynamics, points, labels, BRD_MAX_CLASSES),
                 BRD_ERR_LIMIT, "limit of 256");
    assert_run_gives(dynamics, 1, "AAAA");
    brd_dynamics_free(dynamics);
}

TEST(bad_arguments_are_named_and_change_nothing)
{
    brd_dynamics *dynamics = engine_on(in_a_row, 1, "ABAB");
    const size_t points[] = {0, 4};
    int32_t labels[4] = {0};
    double values[4];
    size_t count = 0;
    assert_fails(brd_dynamics_set_rule(dynamics, (brd_rule)5), BRD_ERR_ARGUMENT, "rule is 5");
    assert_fails(brd_dynamics_set_schedule(dynamics, (brd_schedule)-1), BRD_ERR_ARGUMENT, "is -1");
    assert_fails(brd_dynamics_set_order(dynamics, points, 2), BRD_ERR_ARGUMENT, "order[1] is 4");
    assert_fails(brd_dynamics_set_order(dynamics, NULL, 2), BRD_ERR_ARGUMENT, "order is NULL");
    assert_fails(brd_dynamics_set_beta(dynamics, -1), BRD_ERR_ARGUMENT, "beta is -1");
    assert_fails(brd_dynamics_set_beta(dynamics, NAN), BRD_ERR_ARGUMENT, "beta is");
    assert_fails(brd_dynamics_set_directions(dynamics, 0), BRD_ERR_ARGUMENT, "is 0");
    assert_fails(brd_dynamics_set_directions(dynamics, 65537), BRD_ERR_LIMIT, "65536");
    assert_fails(brd_dynamics_set_frozen(dynamics, NULL, 4), BRD_ERR_ARGUMENT, "frozen is NULL");
    assert_fails(brd_dynamics_set_muted(dynamics, (const bool[]){1}, 1), BRD_ERR_ARGUMENT,
                 "length 1");
    assert_fails(brd_dynamics_set_ids(dynamics, (const uint64_t[]){1}, 1), BRD_ERR_ARGUMENT,
                 "length 1");
    assert_fails(brd_dynamics_set_labels(dynamics, labels, 3), BRD_ERR_ARGUMENT, "length 3");
    assert_fails(brd_dynamics_set_labels_at(dynamics, points, labels, 2), BRD_ERR_ARGUMENT,
                 "points[1]");
    assert_fails(brd_dynamics_labels(dynamics, labels, 5), BRD_ERR_ARGUMENT, "length 5");
    assert_fails(brd_dynamics_labels_at(dynamics, points, labels, 2), BRD_ERR_ARGUMENT,
                 "points[1]");
    assert_fails(brd_dynamics_payoffs(dynamics, values, 3), BRD_ERR_ARGUMENT, "length 3");
    assert_fails(brd_dynamics_classes(dynamics, labels, NULL, NULL, 3), BRD_ERR_ARGUMENT,
                 "2 classes");
    assert_fails(brd_dynamics_run(NULL, 1), BRD_ERR_ARGUMENT, "dynamics is NULL");
    assert_int_equal(labels[0], 0);
    assert_run_gives(dynamics, 1, "BABA");
    assert_fails(brd_dynamics_last_changes(dynamics, &count, 1, &count), BRD_ERR_ARGUMENT,
                 "4 points");
    assert_ok(brd_dynamics_set_schedule(dynamics, BRD_SCHEDULE_GIVEN_ORDER));
    assert_fails(brd_dynamics_run(dynamics, 1), BRD_ERR_STATE, "brd_dynamics_set_order");
    assert_ok(brd_dynamics_set_order(dynamics, NULL, 0));
    assert_run_gives(dynamics, 3, "BABA");
    brd_dynamics_free(dynamics);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sync_round_reads_the_previous_state),
        cmocka_unit_test(a_tie_keeps_the_current_label),
        cmocka_unit_test(an_isolated_point_keeps_its_label_and_is_reported),
        cmocka_unit_test(points_out_of_reach_stay_unlabelled_with_payoff_zero),
        cmocka_unit_test(a_two_cycle_ends_a_billion_rounds_at_once_in_the_right_phase),
        cmocka_unit_test(a_given_order_can_cycle_on_a_nearest_graph),
        cmocka_unit_test(a_longer_cycle_is_played_through),
        cmocka_unit_test(settings_start_at_their_defaults_and_read_back),
        cmocka_unit_test(every_deterministic_rule_and_schedule_stops_at_a_fixed_point),
        cmocka_unit_test(a_class_that_vanishes_shows_in_the_counts),
        cmocka_unit_test(frozen_points_vote_but_do_not_change),
        cmocka_unit_test(muted_points_cast_no_vote),
        cmocka_unit_test(one_voter_at_the_point_weighs_as_much_as_four_at_the_radius),
        cmocka_unit_test(the_randomized_rule_draws_classes_by_the_softmax_of_their_shares),
        cmocka_unit_test(setting_the_round_count_repeats_the_draws),
        cmocka_unit_test(in_random_turns_either_of_two_points_is_first_half_the_time),
        cmocka_unit_test(on_the_sphere_the_conservative_rule_uses_great_circles),
        cmocka_unit_test(orthants_are_closed_and_count_from_a_quarter_of_an_even_share),
        cmocka_unit_test(voters_at_the_points_own_position_cannot_hold_it_back),
        cmocka_unit_test(a_new_seed_draws_new_separators),
        cmocka_unit_test(classes_that_are_gone_make_room_for_fresh_ones),
        cmocka_unit_test(bad_arguments_are_named_and_change_nothing),
    };
    return cmocka_run_group_tests_name("dynamics", tests, NULL, NULL);
}
