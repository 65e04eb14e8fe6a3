/* Clouds and graphs on the small inputs that break neighbour searches, and on bad ones. */
#include "support/brute_graph.h"
#include "support/check.h"
#include "support/worlds.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* Takes over the cloud. */
static brd_graph *radius_graph_over(brd_cloud *cloud, double radius)
{
    brd_graph *graph = NULL;
    assert_ok(brd_graph_create_radius(NULL, cloud, radius, &graph));
    brd_cloud_free(cloud);
    return graph;
}

/* `expected` has one digit for each point. Takes over the cloud. */
static void assert_degrees_over(brd_cloud *cloud, double radius, const char *expected)
{
    brd_graph *graph = radius_graph_over(cloud, radius);
    size_t degrees[8];
    assert_ok(brd_graph_degrees(graph, degrees, strlen(expected)));
    for (size_t point = 0; expected[point] != '\0'; point++) {
        assert_int_equal(degrees[point], expected[point] - '0');
    }
    brd_graph_free(graph);
}

static void assert_degrees(const double *coords, size_t dim, double radius, const char *expected)
{
    brd_cloud *cloud = NULL;
    assert_ok(brd_cloud_create(NULL, coords, strlen(expected), dim, &cloud));
    assert_degrees_over(cloud, radius, expected);
}

static void assert_lonlat_degrees(const double *lonlat, double metres, const char *expected)
{
    brd_cloud *cloud = NULL;
    assert_ok(brd_cloud_create_lonlat(NULL, lonlat, strlen(expected), &cloud));
    assert_true(brd_cloud_is_lonlat(cloud));
    assert_int_equal(brd_cloud_dim(cloud), 2);
    assert_degrees_over(cloud, metres, expected);
}

TEST(a_point_on_the_radius_is_a_neighbour)
{
    const double coords[] = {0, 0, 3, 4};
    assert_degrees(coords, 2, 5, "11");
    assert_degrees(coords, 2, nextafter(5, 0), "00");
}

TEST(the_radius_is_not_squared)
{
    assert_degrees((const double[]){0, 0.6}, 1, 0.5, "00");
    assert_degrees((const double[]){0, 1.5}, 1, 2, "11");
}

TEST(radius_zero_joins_points_at_one_position)
{
    assert_degrees((const double[]){0, 0, 5}, 1, 0, "110");
}

TEST(a_graph_gives_back_its_radius_and_not_the_chord)
{
    brd_cloud *cloud = NULL;
    brd_graph *nearest = NULL;
    assert_ok(brd_cloud_create_lonlat(NULL, (const double[]){0, 0, 50, 0}, 2, &cloud));
    assert_ok(brd_graph_create_knn(NULL, cloud, 1, &nearest));
    brd_graph *graph = radius_graph_over(cloud, 6e6);
    assert_true(brd_graph_has_radius(graph) && brd_graph_radius(graph) == 6e6);
    assert_true(!brd_graph_has_radius(nearest) && brd_graph_radius(nearest) == 0);
    assert_true(!brd_graph_has_radius(NULL) && brd_graph_radius(NULL) == 0);
    brd_graph_free(nearest);
    brd_graph_free(graph);
}

TEST(map_coordinates_keep_their_centimetres)
{
    assert_degrees((const double[]){5000000.0, 5000000.2, 5000000.3}, 1, 0.15, "011");
}

TEST(a_radius_that_is_negative_or_not_finite_is_refused)
{
    brd_cloud *cloud = NULL;
    brd_graph *graph = NULL;
    assert_ok(brd_cloud_create(NULL, (const double[]){0, 0, 5}, 3, 1, &cloud));
    assert_fails(brd_graph_create_radius(NULL, cloud, -0.5, &graph), BRD_ERR_ARGUMENT, "-0.5");
    assert_fails(brd_graph_create_radius(NULL, cloud, NAN, &graph), BRD_ERR_ARGUMENT, "NaN");
    assert_fails(brd_graph_create_radius(NULL, cloud, INFINITY, &graph), BRD_ERR_ARGUMENT, "inf");
    assert_null(graph);
    brd_cloud_free(cloud);
}

TEST(a_bad_coordinate_is_refused_by_its_place)
{
    brd_cloud *cloud = NULL;
    assert_fails(brd_cloud_create(NULL, (const double[]){0, NAN, 0.5}, 3, 1, &cloud),
                 BRD_ERR_ARGUMENT, "coordinate 0 of point 1 is NaN");
    assert_fails(brd_cloud_create(NULL, (const double[]){0, INFINITY, 0.5}, 3, 1, &cloud),
                 BRD_ERR_ARGUMENT, "coordinate 0 of point 1 is infinite");
    assert_fails(brd_cloud_create_float(NULL, (const float[]){0, 1, 2, -NAN}, 2, 2, &cloud),
                 BRD_ERR_ARGUMENT, "coordinate 1 of point 1 is NaN");
    assert_fails(
        brd_cloud_create(NULL, (const double[]){1e150, nextafter(-1e150, -INFINITY)}, 2, 1, &cloud),
        BRD_ERR_LIMIT, "point 1 is -1e+150, past the limit");
    assert_null(cloud);
    assert_degrees((const double[]){1e150, -1e150}, 1, 2e150, "11");
}

TEST(threads_name_the_first_bad_coordinate)
{
    enum { N = 200000 };
    double *coords = must_calloc(N, sizeof *coords);
    coords[90000] = coords[N - 90000] = NAN;
    brd_context *context = context_with_threads(2);
    brd_cloud *cloud = NULL;
    assert_fails(brd_cloud_create(context, coords, N, 1, &cloud), BRD_ERR_ARGUMENT, "point 90000 ");
    brd_context_free(context);
    free(coords);
}

TEST(bad_sizes_and_null_arrays_are_refused)
{
    const double coords[2] = {0};
    brd_cloud *cloud = NULL;
    assert_fails(brd_cloud_create(NULL, coords, 1, 0, &cloud), BRD_ERR_ARGUMENT, "dim is 0");
    assert_fails(brd_cloud_create(NULL, coords, 1, 1025, &cloud), BRD_ERR_LIMIT, "limit of 1024");
    assert_fails(brd_cloud_create(NULL, coords, (size_t)1 << 31, 1, &cloud), BRD_ERR_LIMIT,
                 "2147483647");
    assert_fails(brd_cloud_create(NULL, NULL, 1, 1, &cloud), BRD_ERR_ARGUMENT, "NULL");
    assert_fails(brd_cloud_create(NULL, coords, 1, 1, NULL), BRD_ERR_ARGUMENT, "out is NULL");
    assert_fails(brd_cloud_create_strided(NULL, coords, 1, 2, 15, &cloud), BRD_ERR_ARGUMENT,
                 "stride is 15");
    assert_fails(brd_cloud_create_strided(NULL, coords, 2, 1, (size_t)-8, &cloud), BRD_ERR_ARGUMENT,
                 "too large");
    assert_int_equal(brd_cloud_point_count(NULL) + brd_cloud_dim(NULL) + brd_graph_arc_count(NULL),
                     0);
}

TEST(graph_calls_refuse_bad_arguments_and_leave_their_outputs)
{
    brd_cloud *cloud = NULL;
    brd_graph *graph = NULL;
    double radius = -1;
    assert_ok(brd_cloud_create(NULL, (const double[]){0, 1, 2}, 3, 1, &cloud));
    assert_fails(brd_graph_create_knn(NULL, cloud, 0, &graph), BRD_ERR_ARGUMENT, "k is 0");
    assert_fails(brd_graph_create_knn(NULL, NULL, 1, &graph), BRD_ERR_ARGUMENT, "cloud is NULL");
    assert_fails(brd_graph_create_edges(NULL, cloud, (const size_t[]){0, 1, 2, 3}, 2, &graph),
                 BRD_ERR_ARGUMENT, "edge 1 names point 3");
    assert_fails(brd_graph_create_edges(NULL, cloud, (const size_t[]){0}, SIZE_MAX / 2 + 1, &graph),
                 BRD_ERR_LIMIT, "address space");
    assert_fails(brd_graph_radius_for_degree(NULL, cloud, 3, &radius), BRD_ERR_ARGUMENT,
                 "degree is 3");
    assert_fails(brd_graph_radius_for_degree(NULL, cloud, 0, &radius), BRD_ERR_ARGUMENT,
                 "degree is 0");
    assert_true(radius == -1);

    graph = radius_graph_over(cloud, 1);
    size_t out[3] = {9, 9, 9};
    size_t count = 9;
    assert_fails(brd_graph_degrees(graph, out, 2), BRD_ERR_ARGUMENT, "length 2");
    assert_fails(brd_graph_neighbors(graph, 3, out, 3, &count), BRD_ERR_ARGUMENT, "point is 3");
    assert_fails(brd_graph_neighbors(graph, 1, out, 1, &count), BRD_ERR_ARGUMENT, "2 neighbours");
    assert_true(out[0] == 9 && count == 9);
    assert_ok(brd_graph_neighbors(graph, 1, NULL, 0, &count));
    assert_int_equal(count, 2);
    brd_graph_free(graph);
}

TEST(negative_coordinates_at_the_edges_of_leaves_equal_brute_force)
{
    const size_t sizes[] = {0, 1, 63, 64, 65, 129};
    rng random = {6};
    for (size_t index = 0; index < COUNT_OF(sizes); index++) {
        const size_t n = sizes[index];
        double *coords = make_points(SHAPE_UNIFORM, n, 2, &random);
        for (size_t value = 0; value < 2 * n; value++) {
            coords[value] -= 3;
        }
        brd_cloud *cloud = NULL;
        assert_ok(brd_cloud_create(NULL, n > 0 ? coords : NULL, n, 2, &cloud));
        brd_graph *graph = radius_graph_over(cloud, 0.4);
        brute_graph expected = brute_radius_graph(coords, n, 2, 0.4);
        assert_graph_equals(graph, &expected);
        brute_graph_free(&expected);
        brd_graph_free(graph);
        free(coords);
    }
}

TEST(floats_and_fields_of_structs_give_the_graph_of_their_values)
{
    enum { N = 150, STRIDE = 1 + 2 * sizeof(double) + 2 * sizeof(float) };
    double coords[2 * N];
    float floats[2 * N];
    char records[N * STRIDE]; /* packed, so that nothing is aligned */
    rng random = {8};
    for (size_t value = 0; value < 2 * N; value++) {
        coords[value] = floats[value] = (float)rng_unit(&random);
    }
    for (size_t point = 0; point < N; point++) {
        memcpy(records + point * STRIDE + 1, coords + 2 * point, 2 * sizeof *coords);
        memcpy(records + point * STRIDE + 17, floats + 2 * point, 2 * sizeof *floats);
    }
    brd_cloud *clouds[3];
    assert_ok(brd_cloud_create_float(NULL, floats, N, 2, &clouds[0]));
    assert_ok(
        brd_cloud_create_strided(NULL, (const void *)(records + 1), N, 2, STRIDE, &clouds[1]));
    assert_ok(brd_cloud_create_strided_float(NULL, (const void *)(records + 17), N, 2, STRIDE,
                                             &clouds[2]));
    brute_graph expected = brute_radius_graph(coords, N, 2, 0.2);
    for (size_t index = 0; index < 3; index++) {
        brd_graph *graph = radius_graph_over(clouds[index], 0.2);
        assert_graph_equals(graph, &expected);
        brd_graph_free(graph);
    }
    brute_graph_free(&expected);
}

TEST(neighbours_reach_across_the_date_line)
{
    const double lonlat[] = {179.9995, 0, -179.9995, 0}; /* 111.195 m apart */
    assert_lonlat_degrees(lonlat, 200, "11");
    assert_lonlat_degrees(lonlat, 111.19, "00");
}

TEST(every_name_of_one_place_is_one_position)
{
    assert_lonlat_degrees((const double[]){0, 90, 77, 90, 180, 33, -180, 33, -10, 5, 350, 5}, 0,
                          "111111");
}

TEST(a_radius_is_measured_along_the_sphere)
{
    const double quarter = M_PI / 2 * BRD_EARTH_RADIUS;
    const double lonlat[] = {12, 0, 40, 90, -168, 0};
    assert_lonlat_degrees(lonlat, quarter - 0.001, "000");
    assert_lonlat_degrees(lonlat, quarter + 0.001, "121");
    assert_lonlat_degrees(lonlat, 2 * quarter, "222");
    assert_lonlat_degrees(lonlat, 3.9 * quarter, "222");

    brd_cloud *cloud = NULL;
    double radius = 0;
    assert_ok(brd_cloud_create_lonlat(NULL, lonlat, 3, &cloud));
    assert_ok(brd_graph_radius_for_degree(NULL, cloud, 1, &radius));
    assert_near(radius, quarter, 1e-6);
    brd_cloud_free(cloud);
}

static double haversine(const double *a, const double *b)
{
    const double radians = M_PI / 180;
    const double north = sin((a[1] - b[1]) * radians / 2);
    const double east = sin((a[0] - b[0]) * radians / 2);
    const double half_chord2 =
        north * north + cos(a[1] * radians) * cos(b[1] * radians) * east * east;
    return 2 * BRD_EARTH_RADIUS * asin(sqrt(half_chord2));
}

TEST(degrees_all_over_the_globe_equal_the_haversine_count)
{
    enum { N = 500 };
    double lonlat[2 * N];
    size_t degrees[N];
    rng random = {10};
    for (size_t value = 0; value < 2 * N; value++) {
        lonlat[value] = (2 * rng_unit(&random) - 1) * (value % 2 ? 90 : 360);
    }
    brd_cloud *cloud = NULL;
    assert_ok(brd_cloud_create_lonlat(NULL, lonlat, N, &cloud));
    brd_graph *graph = radius_graph_over(cloud, 2e6);
    assert_ok(brd_graph_degrees(graph, degrees, N));
    for (size_t point = 0; point < N; point++) {
        size_t within = 0;
        for (size_t other = 0; other < N; other++) {
            within += other != point && haversine(lonlat + 2 * point, lonlat + 2 * other) <= 2e6;
        }
        assert_int_equal(degrees[point], within);
    }
    brd_graph_free(graph);
}

TEST(degrees_out_of_range_are_refused)
{
    brd_cloud *cloud = NULL;
    assert_fails(brd_cloud_create_lonlat(NULL, (const double[]){0, 0, 10, 90.5}, 2, &cloud),
                 BRD_ERR_ARGUMENT, "latitude of point 1 is 90.5");
    assert_fails(brd_cloud_create_lonlat(NULL, (const double[]){-361, 0}, 1, &cloud),
                 BRD_ERR_ARGUMENT, "longitude of point 0 is -361");
    assert_fails(brd_cloud_create_lonlat(NULL, (const double[]){NAN, 0}, 1, &cloud),
                 BRD_ERR_ARGUMENT, "longitude of point 0 is NaN");
}

typedef struct capped_job {
    double *coords;
    size_t n;
    size_t dim;
    size_t megabytes;
    brd_graph *graph;
    size_t outvoted;
    brd_status status;
} capped_job;

/* A graph of radius 0.5 and some rounds over it, under a memory limit. */
static void *build_and_vote(void *argument)
{
    capped_job *job = argument;
    brd_context *context = context_with_threads(1);
    int32_t *labels = must_calloc(job->n, sizeof *labels);
    for (size_t point = 0; point < job->n; point++) {
        labels[point] = point % 3 == 0;
    }
    brd_cloud *cloud = NULL;
    brd_dynamics *dynamics = NULL;
    brd_status status = brd_context_set_memory_limit(context, job->megabytes * 1000000);
    status = status ? status : brd_cloud_create(context, job->coords, job->n, job->dim, &cloud);
    status = status ? status : brd_graph_create_radius(NULL, cloud, 0.5, &job->graph);
    status = status ? status : brd_dynamics_create(NULL, job->graph, labels, job->n, &dynamics);
    job->status = status ? status : brd_dynamics_run(dynamics, 10);
    job->outvoted = brd_dynamics_changed_count(dynamics);
    brd_dynamics_free(dynamics);
    brd_cloud_free(cloud);
    brd_context_free(context);
    free(labels);
    return NULL;
}

static void run_on_a_small_stack(capped_job *job)
{
    pthread_attr_t attributes;
    pthread_t thread;
    assert_int_equal(pthread_attr_init(&attributes), 0);
    assert_int_equal(pthread_attr_setstacksize(&attributes, 256 << 10), 0);
    assert_int_equal(pthread_create(&thread, &attributes, build_and_vote, job), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
    assert_int_equal(pthread_attr_destroy(&attributes), 0);
    assert_ok(job->status);
    assert_int_equal(job->outvoted, (job->n + 2) / 3);
}

TEST(many_duplicates_need_little_memory_and_stack)
{
    enum { N = 200000 };
    capped_job job = {.coords = must_calloc(N, sizeof(double)), .n = N, .dim = 1, .megabytes = 100};
    for (size_t point = 0; point < N; point++) {
        job.coords[point] = 1 + (double)(point % 2);
    }
    run_on_a_small_stack(&job);
    size_t *degrees = must_calloc(N, sizeof *degrees);
    assert_ok(brd_graph_degrees(job.graph, degrees, N));
    for (size_t point = 0; point < N; point++) {
        assert_int_equal(degrees[point], 99999);
    }
    assert_int_equal(brd_graph_arc_count(job.graph), UINT64_C(99999) * N);
    brd_graph_free(job.graph);
    free(degrees);
    free(job.coords);
}

TEST(a_large_radius_fits_in_256_megabytes)
{
    enum { N = 60000 };
    rng random = {12};
    capped_job job = {
        .coords = must_calloc(2 * N, sizeof(double)), .n = N, .dim = 2, .megabytes = 256};
    for (size_t value = 0; value < 2 * N; value++) {
        job.coords[value] = rng_unit(&random);
    }
    run_on_a_small_stack(&job);
    for (size_t point = 0; point < N; point += 997) {
        size_t within = 0;
        size_t degree = 0;
        for (size_t other = 0; other < N; other++) {
            within += other != point && distance2(job.coords, 2, point, other) <= 0.25;
        }
        assert_ok(brd_graph_neighbors(job.graph, point, NULL, 0, &degree));
        assert_int_equal(degree, within);
    }
    brd_graph_free(job.graph);
    free(job.coords);
}

TEST(the_nearest_among_many_duplicates_are_the_lowest_indices)
{
    enum { N = 40000 };
    double *coords = must_calloc(N, sizeof *coords);
    for (size_t point = 0; point < N; point++) {
        coords[point] = (double)(point % 2);
    }
    brd_cloud *cloud = NULL;
    brd_graph *graph = NULL;
    assert_ok(brd_cloud_create(NULL, coords, N, 1, &cloud));
    assert_ok(brd_graph_create_knn(NULL, cloud, 2, &graph));
    for (size_t point = 4; point < N; point += 7) {
        size_t nearest[2];
        size_t count = 0;
        assert_ok(brd_graph_neighbors(graph, point, nearest, 2, &count));
        assert_true(count == 2 && nearest[0] == point % 2 && nearest[1] == point % 2 + 2);
    }
    brd_cloud_free(cloud);
    brd_graph_free(graph);
    free(coords);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_point_on_the_radius_is_a_neighbour),
        cmocka_unit_test(the_radius_is_not_squared),
        cmocka_unit_test(radius_zero_joins_points_at_one_position),
        cmocka_unit_test(a_graph_gives_back_its_radius_and_not_the_chord),
        cmocka_unit_test(map_coordinates_keep_their_centimetres),
        cmocka_unit_test(a_radius_that_is_negative_or_not_finite_is_refused),
        cmocka_unit_test(a_bad_coordinate_is_refused_by_its_place),
        cmocka_unit_test(threads_name_the_first_bad_coordinate),
        cmocka_unit_test(bad_sizes_and_null_arrays_are_refused),
        cmocka_unit_test(graph_calls_refuse_bad_arguments_and_leave_their_outputs),
        cmocka_unit_test(negative_coordinates_at_the_edges_of_leaves_equal_brute_force),
        cmocka_unit_test(floats_and_fields_of_structs_give_the_graph_of_their_values),
        cmocka_unit_test(neighbours_reach_across_the_date_line),
        cmocka_unit_test(every_name_of_one_place_is_one_position),
        cmocka_unit_test(a_radius_is_measured_along_the_sphere),
        cmocka_unit_test(degrees_all_over_the_globe_equal_the_haversine_count),
        cmocka_unit_test(degrees_out_of_range_are_refused),
        cmocka_unit_test(many_duplicates_need_little_memory_and_stack),
        cmocka_unit_test(a_large_radius_fits_in_256_megabytes),
        cmocka_unit_test(the_nearest_among_many_duplicates_are_the_lowest_indices),
    };
    return cmocka_run_group_tests_name("graph", tests, NULL, NULL);
}
