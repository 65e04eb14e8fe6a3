/* Every kind of graph equals brute force, at each CPU level and for several thread counts. */
#include "support/brute_graph.h"
#include "support/check.h"
#include "support/worlds.h"

#include <stdlib.h>

typedef struct scene {
    size_t n;
    size_t dim;
    double *coords;
    brd_cloud *cloud;
    rng *random;
} scene;

static void run_scene(scene at, size_t threads, void (*check)(const scene *))
{
    brd_context *context = context_with_threads(threads);
    assert_ok(brd_cloud_create(context, at.coords, at.n, at.dim, &at.cloud));
    check(&at);
    brd_cloud_free(at.cloud);
    brd_context_free(context);
    free(at.coords);
}

/* Each shape in 1 to 8 dimensions, at sizes around a leaf and at one with many leaves. */
static void for_each_scene(size_t large, void (*check)(const scene *))
{
    const size_t sizes[] = {0, 1, 2, 63, 64, 65, 129, 400, large};
    rng random = {7};
    size_t turn = 0;
    for (size_t dim = 1; dim <= 8; dim++) {
        for (point_shape shape = 0; shape < SHAPE_COUNT; shape++) {
            const size_t n = dim == 2 || dim == 3 ? large : sizes[turn % COUNT_OF(sizes)];
            const scene at = {n, dim, make_points(shape, n, dim, &random), NULL, &random};
            run_scene(at, 1 + turn++ % 3, check);
        }
    }
}

static void assert_radius_graph(const scene *at, double radius)
{
    brute_graph expected = brute_radius_graph(at->coords, at->n, at->dim, radius);
    brd_graph *graph = NULL;
    assert_ok(brd_graph_create_radius(NULL, at->cloud, radius, &graph));
    assert_graph_equals(graph, &expected);
    brd_graph_free(graph);
    brute_graph_free(&expected);
}

static void check_radii(const scene *at)
{
    const double on_a_pair =
        radius_through_neighbor(at->coords, at->n, at->dim, rng_below(at->random, 30));
    assert_radius_graph(at, on_a_pair);
    if (at->n <= 400) {
        assert_radius_graph(at, nextafter(on_a_pair, 0));
        assert_radius_graph(at, 0);
        assert_radius_graph(at, radius_through_neighbor(at->coords, at->n, at->dim, at->n * 3 / 4));
        assert_radius_graph(at, 1e300);
    }
}

TEST(radius_graphs_equal_brute_force)
{
    for_each_scene(2200, check_radii);
}

static void check_wide_radius(const scene *at)
{
    assert_radius_graph(at, radius_through_neighbor(at->coords, at->n, at->dim, at->n / 2));
}

TEST(radii_that_take_in_whole_subtrees_equal_brute_force)
{
    rng random = {3};
    for (size_t dim = 1; dim <= 2; dim++) {
        const scene at = {2100, dim, make_points(SHAPE_UNIFORM, 2100, dim, &random), NULL, &random};
        run_scene(at, 2, check_wide_radius);
    }
}

static void assert_nearest_graph(const scene *at, size_t k)
{
    brute_graph expected = brute_knn_graph(at->coords, at->n, at->dim, k);
    brd_graph *graph = NULL;
    assert_ok(brd_graph_create_knn(NULL, at->cloud, k, &graph));
    assert_graph_equals(graph, &expected);
    brd_graph_free(graph);
    brute_graph_free(&expected);
}

static void check_radii_and_nearest(const scene *at)
{
    check_radii(at);
    assert_nearest_graph(at, 1 + rng_below(at->random, 30));
}

static void check_wide_radius_and_nearest(const scene *at)
{
    check_wide_radius(at);
    assert_nearest_graph(at, 20);
}

TEST(the_filter_is_exact_at_every_scale_and_in_many_dimensions)
{
    const double scales[] = {1e-320, 1e-170, 1e-162, 1e-155, 1e-150, 1e-30, 1e30, 1e149};
    const size_t dims[] = {2, 3, 64, 65, 300};
    rng random = {5};
    for (size_t turn = 0; turn < COUNT_OF(scales) * 2; turn++) {
        const size_t dim = dims[turn % COUNT_OF(dims)];
        const size_t n = dim > 3 && scales[turn / 2] < 1e-100 ? 66 : 150;
        const scene at = {n, dim,
                          make_points(turn % 2 ? SHAPE_GRID : SHAPE_UNIFORM, n, dim, &random), NULL,
                          &random};
        for (size_t index = 0; index < n * dim; index++) {
            at.coords[index] *= scales[turn / 2] / 2;
        }
        run_scene(at, 1, check_radii_and_nearest);
    }
}

/* Every pair with point 0 lies within a few roundings of the radius. */
TEST(points_on_the_sphere_of_the_radius_are_settled_exactly)
{
    rng random = {9};
    for (size_t dim = 2; dim <= 5; dim++) {
        const scene at = {400, dim, must_calloc(400 * dim, sizeof(double)), NULL, &random};
        for (size_t point = 1; point < at.n; point++) {
            for (size_t axis = 0; axis < dim; axis++) {
                at.coords[point * dim + axis] = rng_normal(&random);
            }
            const double length = sqrt(distance2(at.coords, dim, 0, point));
            for (size_t axis = 0; axis < dim; axis++) {
                at.coords[point * dim + axis] /= length;
            }
        }
        run_scene(at, 1, check_wide_radius_and_nearest);
    }
}

static void check_nearest(const scene *at)
{
    const size_t ks[] = {1, 2, 7, 16, 63, 150, 398, 399, SIZE_MAX};
    assert_nearest_graph(at, ks[rng_below(at->random, at->n > 400 ? 6 : COUNT_OF(ks))]);
}

TEST(nearest_graphs_equal_brute_force)
{
    for_each_scene(700, check_nearest);
}

/* The moves are about as large as the filter's rounding, so that it often orders two neighbours
 * wrongly. A fifth of the points share one position, and a few lie far out. */
TEST(nearest_graphs_are_exact_on_a_shaken_grid_with_a_pile_and_outliers)
{
    enum { SIDE = 10, N = SIDE * SIDE * SIDE };
    rng random = {11};
    for (size_t turn = 0; turn < 4; turn++) {
        const scene at = {N, 3, must_calloc(3 * N, sizeof(double)), NULL, &random};
        for (size_t point = 0; point < N; point++) {
            const size_t cell[] = {point % SIDE, point / SIDE % SIDE, point / SIDE / SIDE};
            const double stretch = point % 199 == 1 ? pow(100, (double)turn) : 1;
            for (size_t axis = 0; axis < 3 && point % 5 != 0; axis++) {
                at.coords[3 * point + axis] =
                    stretch * (double)cell[axis] + 3e-4 * rng_normal(&random);
            }
        }
        run_scene(at, 1 + turn % 2, check_nearest);
    }
}

static void check_edges(const scene *at)
{
    const size_t edge_count = rng_below(at->random, 5 * at->n);
    size_t *edges = must_calloc(2 * edge_count, sizeof *edges);
    for (size_t end = 0; end < 2 * edge_count; end++) {
        edges[end] = rng_below(at->random, 1 + rng_below(at->random, at->n));
    }
    brute_graph expected = brute_edge_graph(at->coords, at->n, at->dim, edges, edge_count);
    brd_graph *graph = NULL;
    assert_ok(brd_graph_create_edges(NULL, at->cloud, edges, edge_count, &graph));
    assert_graph_equals(graph, &expected);
    brd_graph_free(graph);
    brute_graph_free(&expected);
    free(edges);
}

TEST(edge_lists_lose_their_repeats_and_loops)
{
    for_each_scene(500, check_edges);
}

static size_t median_degree_at(const scene *at, double radius)
{
    brd_graph *graph = NULL;
    assert_ok(brd_graph_create_radius(NULL, at->cloud, radius, &graph));
    const size_t median = brd_graph_median_degree(graph);
    brd_graph_free(graph);
    return median;
}

static void check_radius_for_degree(const scene *at)
{
    if (at->n >= 2) {
        const size_t degree = 1 + rng_below(at->random, at->n < 80 ? at->n - 1 : 80);
        double radius = -1;
        assert_ok(brd_graph_radius_for_degree(NULL, at->cloud, degree, &radius));
        assert_true(median_degree_at(at, radius) >= degree);
        assert_true(radius == 0 || median_degree_at(at, nextafter(radius, 0)) < degree);
    }
}

TEST(the_radius_for_a_degree_is_the_smallest_that_gives_it)
{
    for_each_scene(1001, check_radius_for_degree);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(radius_graphs_equal_brute_force),
        cmocka_unit_test(radii_that_take_in_whole_subtrees_equal_brute_force),
        cmocka_unit_test(the_filter_is_exact_at_every_scale_and_in_many_dimensions),
        cmocka_unit_test(points_on_the_sphere_of_the_radius_are_settled_exactly),
        cmocka_unit_test(nearest_graphs_equal_brute_force),
        cmocka_unit_test(nearest_graphs_are_exact_on_a_shaken_grid_with_a_pile_and_outliers),
        cmocka_unit_test(edge_lists_lose_their_repeats_and_loops),
        cmocka_unit_test(the_radius_for_a_degree_is_the_smallest_that_gives_it),
    };
    return run_at_each_cpu_level("graphs", tests, COUNT_OF(tests));
}
