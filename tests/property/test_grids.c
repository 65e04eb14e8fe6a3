/* Graphs and votes on a grid equal those on its cells as points, at each CPU level. */
#include "support/brute_graph.h"
#include "support/check.h"
#include "support/rng.h"

#include <stdlib.h>

typedef struct shape {
    size_t rows;
    size_t columns;
    double row_spacing;
    double column_spacing;
    double radius;
    size_t classes;
} shape;

/* The first of each pair is the grid's, and the second that of its points. */
typedef struct twins {
    size_t n;
    double *coords;
    brd_cloud *clouds[2];
    brd_graph *graphs[2];
    brd_dynamics *engines[2];
} twins;

static const shape SHAPES[] = {
    {0, 5, 1, 1, 1, 2},
    {1, 1, 1, 1, 1, 2},
    {1, 200, 1, 1, 3, 3},
    {150, 1, 1, 1, 2, 3},
    {9, 7, 1, 1, 0, 3},
    {9, 7, 1, 1, 50, 3}, /* every cell hears every other */
    {40, 3, 1, 1, 4.5, 4},
    {8, 64, 10, 10, 10, 2},
    {7, 230, 10, 10, 25, 7},
    {21, 33, 0.1, 0.1, 0.2, 3}, /* rounding decides these ties */
    {5, 170, 0.1, 0.1, 0.1, 2},
    {23, 29, 0.1, 0.1, 0.5, 5},
    {19, 31, 0.3, 0.1, 0.3, 9},
    {30, 9, 1e-9, 1, 1, 3}, /* a whole column of offsets ties */
    {12, 70, 1, 2.5, 3.7, 255},
    {12, 70, 1, 1, 1.5, 256},
    {6, 6, 1e-200, 1e-200, 1e-200, 2}, /* squares underflow */
};

/* Sums that pass a byte, first over the whole stencil and then in one of its columns. */
static const shape WIDE_SHAPES[] = {
    {30, 130, 1, 1, 12, 2}, {140, 12, 1, 1, 63, 2}, {300, 5, 1, 1, 140, 2}, {3, 700, 1, 1, 300, 3}};

static twins make_twins(shape at, size_t threads)
{
    twins both = {.n = at.rows * at.columns};
    both.coords = must_calloc(2 * both.n + 1, sizeof *both.coords);
    for (size_t row = 0, cell = 0; row < at.rows; row++) {
        for (size_t column = 0; column < at.columns; column++, cell++) {
            both.coords[2 * cell] = (double)column * at.column_spacing;
            both.coords[2 * cell + 1] = (double)row * at.row_spacing;
        }
    }
    brd_context *context = context_with_threads(threads);
    assert_ok(brd_cloud_create_grid(context, at.rows, at.columns, at.row_spacing, at.column_spacing,
                                    &both.clouds[0]));
    assert_ok(brd_cloud_create(NULL, both.coords, both.n, 2, &both.clouds[1]));
    brd_context_free(context);
    for (size_t twin = 0; twin < 2; twin++) {
        assert_ok(brd_graph_create_radius(NULL, both.clouds[twin], at.radius, &both.graphs[twin]));
    }
    return both;
}

static void free_twins(const twins *both)
{
    for (size_t twin = 0; twin < 2; twin++) {
        brd_cloud_free(both->clouds[twin]);
        brd_graph_free(both->graphs[twin]);
        brd_dynamics_free(both->engines[twin]);
    }
    free(both->coords);
}

TEST(a_stencil_equals_brute_force)
{
    for (size_t index = 0; index < COUNT_OF(SHAPES); index++) {
        const twins both = make_twins(SHAPES[index], 1);
        brute_graph expected = brute_radius_graph(both.coords, both.n, 2, SHAPES[index].radius);
        assert_graph_equals(both.graphs[0], &expected);
        brute_graph_free(&expected);
        free_twins(&both);
    }
}

TEST(searches_that_need_a_tree_work_on_a_grid)
{
    const twins both = make_twins((shape){11, 13, 0.1, 0.3, 1, 0}, 1);
    const size_t edges[] = {0, 142, 7, 8};
    brute_graph expected[] = {brute_knn_graph(both.coords, both.n, 2, 5),
                              brute_edge_graph(both.coords, both.n, 2, edges, 2)};
    brd_graph *graphs[2] = {NULL, NULL};
    assert_ok(brd_graph_create_knn(NULL, both.clouds[0], 5, &graphs[0]));
    assert_ok(brd_graph_create_edges(NULL, both.clouds[0], edges, 2, &graphs[1]));
    for (size_t kind = 0; kind < 2; kind++) {
        assert_graph_equals(graphs[kind], &expected[kind]);
        brd_graph_free(graphs[kind]);
        brute_graph_free(&expected[kind]);
    }
    double radii[2] = {0, 1};
    for (size_t twin = 0; twin < 2; twin++) {
        assert_ok(brd_graph_radius_for_degree(NULL, both.clouds[twin], 6, &radii[twin]));
    }
    assert_true(radii[0] == radii[1]);
    const double place[] = {0.61, 0.52};
    size_t point = 0;
    double distance = 0;
    assert_ok(brd_cloud_nearest(NULL, both.clouds[0], place, 1, 2, 1, &point, &distance));
    assert_int_equal(point, 5 * 13 + 2);
    free_twins(&both);
}

/* All that an engine tells, as numbers. */
static double *describe(const brd_dynamics *engine, size_t n)
{
    double *facts = must_calloc(4 * n + 6, sizeof *facts);
    int32_t *labels = must_calloc(n + 1, sizeof *labels);
    size_t *changes = must_calloc(n + 1, sizeof *changes);
    size_t change_count = 0;
    size_t voterless = 0;
    assert_ok(brd_dynamics_vote_shares(engine, facts, n));
    assert_ok(brd_dynamics_payoffs(engine, facts + n, n));
    assert_ok(brd_dynamics_labels(engine, labels, n));
    assert_ok(brd_dynamics_last_changes(engine, changes, n, &change_count));
    assert_ok(brd_dynamics_voterless_count(engine, &voterless));
    for (size_t point = 0; point < n; point++) {
        facts[2 * n + point] = labels[point];
    }
    for (size_t index = 0; index < change_count; index++) {
        facts[3 * n + changes[index]] = 1;
    }
    assert_ok(brd_dynamics_largest_gain(engine, &facts[4 * n]));
    facts[4 * n + 1] = (double)voterless;
    facts[4 * n + 2] = (double)brd_dynamics_changed_count(engine);
    facts[4 * n + 3] = (double)brd_dynamics_rounds_done(engine);
    facts[4 * n + 4] = (double)brd_dynamics_class_count(engine);
    facts[4 * n + 5] = brd_dynamics_stop_reason(engine);
    free(labels);
    free(changes);
    return facts;
}

static void run_and_compare(const twins *both, size_t rounds)
{
    double *facts[2];
    for (size_t twin = 0; twin < 2; twin++) {
        assert_ok(brd_dynamics_run(both->engines[twin], rounds));
        facts[twin] = describe(both->engines[twin], both->n);
    }
    assert_memory_equal(facts[0], facts[1], (4 * both->n + 6) * sizeof(double));
    free(facts[0]);
    free(facts[1]);
}

static void check_votes(shape at, brd_rule rule, brd_schedule schedule, size_t rounds, rng *random)
{
    twins both = make_twins(at, 1 + rng_below(random, 2));
    const size_t n = both.n;
    int32_t *labels = must_calloc(n + 1, sizeof *labels);
    bool *flags = must_calloc(2 * n + 1, sizeof *flags);
    size_t *order = must_calloc(n + 1, sizeof *order);
    const double marked = 0.1 * (double)rng_below(random, 2);
    const int32_t step = rng_below(random, 2) == 0 ? 1 : -1001;
    for (size_t cell = 0; cell < n; cell++) {
        /* Every class, and then stripes with noise. */
        const double x = both.coords[2 * cell] / at.column_spacing;
        const size_t stripe = (size_t)fmod(x / 9, (double)at.classes);
        const size_t drawn = rng_unit(random) < 0.7 ? stripe : rng_below(random, at.classes);
        labels[cell] = step * (int32_t)(cell < at.classes ? cell : drawn);
        labels[cell] =
            cell >= at.classes && rng_unit(random) < marked ? BRD_UNLABELED : labels[cell];
        flags[cell] = rng_unit(random) < marked;
        flags[n + cell] = rng_unit(random) < marked;
        order[cell] = rng_below(random, n);
    }
    for (size_t twin = 0; twin < 2; twin++) {
        assert_ok(brd_dynamics_create(NULL, both.graphs[twin], labels, n, &both.engines[twin]));
        assert_ok(brd_dynamics_set_frozen(both.engines[twin], flags, n));
        assert_ok(brd_dynamics_set_muted(both.engines[twin], flags + n, n));
        assert_ok(brd_dynamics_set_order(both.engines[twin], order, n));
        assert_ok(brd_dynamics_set_rule(both.engines[twin], rule));
        assert_ok(brd_dynamics_set_schedule(both.engines[twin], schedule));
    }
    run_and_compare(&both, 1);
    run_and_compare(&both, rounds);
    for (size_t twin = 0; twin < 2; twin++) {
        assert_ok(brd_dynamics_set_labels_at(both.engines[twin], order, labels, n / 40));
    }
    run_and_compare(&both, rounds);
    free(labels);
    free(flags);
    free(order);
    free_twins(&both);
}

TEST(every_rule_and_schedule_equals_its_result_on_points)
{
    rng random = {3};
    for (size_t index = 0; index < COUNT_OF(SHAPES); index++) {
        for (brd_rule rule = BRD_RULE_MAJORITY; rule <= BRD_RULE_ORTHANT; rule++) {
            for (brd_schedule schedule = 0; schedule <= BRD_SCHEDULE_GIVEN_ORDER; schedule++) {
                if (rule == BRD_RULE_MAJORITY || (index + rule) % 4 == schedule) {
                    check_votes(SHAPES[index], rule, schedule, rule == BRD_RULE_MAJORITY ? 20 : 2,
                                &random);
                }
            }
        }
    }
}

TEST(wide_stencils_do_not_overflow_their_sums)
{
    rng random = {4};
    for (size_t index = 0; index < COUNT_OF(WIDE_SHAPES); index++) {
        check_votes(WIDE_SHAPES[index], BRD_RULE_MAJORITY, BRD_SCHEDULE_SYNC, 2, &random);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stencil_equals_brute_force),
        cmocka_unit_test(searches_that_need_a_tree_work_on_a_grid),
        cmocka_unit_test(every_rule_and_schedule_equals_its_result_on_points),
        cmocka_unit_test(wide_stencils_do_not_overflow_their_sums),
    };
    return run_at_each_cpu_level("grids", tests, COUNT_OF(tests));
}
