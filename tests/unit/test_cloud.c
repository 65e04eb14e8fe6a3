/* Clouds made from matrices in any order and from separate columns hold the caller's points,
 * and a cloud finds those nearest to a place. */
#include "cloud/cloud.h"
#include "support/check.h"
#include "support/rng.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* More points than one block of the copy, and not a whole number of blocks. */
enum { N = 150, DIM = 3 };

/* Distinct, and exact in a float. */
static double coordinate(size_t point, size_t axis)
{
    return (double)(point * 37 % N) + 0.25 * (double)axis;
}

/* Takes over the cloud. */
static void assert_holds_the_points(brd_cloud *cloud)
{
    assert_int_equal(brd_cloud_point_count(cloud), N);
    assert_int_equal(brd_cloud_dim(cloud), DIM);
    for (size_t point = 0; point < N; point++) {
        double row[DIM] = {0};
        brdi_slot_row(cloud, cloud->slot_of[point], row);
        for (size_t axis = 0; axis < DIM; axis++) {
            assert_near(row[axis], coordinate(point, axis), 0);
        }
    }
    brd_cloud_free(cloud);
}

/* Lays the points out with these strides, counted in values, from an odd address. */
static void assert_matrix_is_read(ptrdiff_t row_step, ptrdiff_t axis_step, bool floats)
{
    enum { HALF = 2 * N * DIM * sizeof(double) };
    const ptrdiff_t size = floats ? sizeof(float) : sizeof(double);
    char *memory = must_calloc(2, HALF);
    void *first = memory + HALF + 1;
    for (size_t point = 0; point < N; point++) {
        for (size_t axis = 0; axis < DIM; axis++) {
            const double wide = coordinate(point, axis);
            const float narrow = (float)wide;
            const ptrdiff_t step = (ptrdiff_t)point * row_step + (ptrdiff_t)axis * axis_step;
            memcpy((char *)first + step * size, floats ? (const void *)&narrow : &wide,
                   (size_t)size);
        }
    }
    brd_cloud *cloud = NULL;
    const ptrdiff_t rows = row_step * size;
    const ptrdiff_t axes = axis_step * size;
    assert_ok(floats ? brd_cloud_create_matrix_float(NULL, first, N, DIM, rows, axes, &cloud)
                     : brd_cloud_create_matrix(NULL, first, N, DIM, rows, axes, &cloud));
    free(memory);
    assert_holds_the_points(cloud);
}

TEST(a_matrix_is_read_in_either_order_padded_or_reversed)
{
    const ptrdiff_t steps[][2] = {{DIM, 1},  {1, N},    {DIM + 2, 1}, {1, N + 7},
                                  {-DIM, 1}, {DIM, -1}, {-1, -N}};
    for (size_t index = 0; index < COUNT_OF(steps); index++) {
        assert_matrix_is_read(steps[index][0], steps[index][1], false);
        assert_matrix_is_read(steps[index][0], steps[index][1], true);
    }
}

TEST(separate_columns_are_read)
{
    double wide[DIM][N];
    float narrow[DIM][N];
    for (size_t point = 0; point < N; point++) {
        for (size_t axis = 0; axis < DIM; axis++) {
            wide[DIM - 1 - axis][point] = coordinate(point, axis);
            narrow[DIM - 1 - axis][point] = (float)coordinate(point, axis);
        }
    }
    brd_cloud *cloud = NULL;
    assert_ok(brd_cloud_create_columns(NULL, (const double *[]){wide[2], wide[1], wide[0]}, N, DIM,
                                       &cloud));
    assert_holds_the_points(cloud);
    assert_ok(brd_cloud_create_columns_float(
        NULL, (const float *[]){narrow[2], narrow[1], narrow[0]}, N, DIM, &cloud));
    assert_holds_the_points(cloud);
}

TEST(a_stride_that_is_never_used_may_be_anything)
{
    const double values[] = {1, 2};
    brd_cloud *clouds[4];
    assert_ok(brd_cloud_create_matrix(NULL, values, 1, 2, 0, 8, &clouds[0]));
    assert_ok(brd_cloud_create_matrix(NULL, values, 2, 1, 8, PTRDIFF_MIN, &clouds[1]));
    assert_ok(brd_cloud_create_matrix(NULL, NULL, 0, 2, 0, 0, &clouds[2]));
    assert_ok(brd_cloud_create_columns(NULL, NULL, 0, 2, &clouds[3]));
    const size_t counts[] = {1, 2, 0, 0};
    for (size_t index = 0; index < COUNT_OF(counts); index++) {
        assert_int_equal(brd_cloud_point_count(clouds[index]), counts[index]);
        brd_cloud_free(clouds[index]);
    }
}

TEST(bad_strides_columns_and_values_are_named)
{
    const double values[] = {0, 1, 2, 3, NAN, 5};
    brd_cloud *cloud = NULL;
    assert_fails(brd_cloud_create_matrix(NULL, values, 3, 2, 1, 3, &cloud), BRD_ERR_ARGUMENT,
                 "row_stride is 1 bytes");
    assert_fails(brd_cloud_create_matrix(NULL, values, 3, 2, 16, 1, &cloud), BRD_ERR_ARGUMENT,
                 "axis_stride is 1 bytes");
    assert_fails(brd_cloud_create_matrix(NULL, values, 3, 2, PTRDIFF_MIN, 8, &cloud),
                 BRD_ERR_ARGUMENT, "too large");
    assert_fails(brd_cloud_create_matrix(NULL, values, 3, 2, 8, 24, &cloud), BRD_ERR_ARGUMENT,
                 "coordinate 1 of point 1 is NaN");
    assert_fails(brd_cloud_create_matrix_float(NULL, NULL, 3, 2, 4, 12, &cloud), BRD_ERR_ARGUMENT,
                 "NULL");
    assert_fails(brd_cloud_create_columns(NULL, NULL, 3, 2, &cloud), BRD_ERR_ARGUMENT, "NULL");
    assert_fails(brd_cloud_create_columns(NULL, (const double *[]){values, NULL}, 3, 2, &cloud),
                 BRD_ERR_ARGUMENT, "column 1 is NULL");
    assert_null(cloud);
}

/* Whole numbers, so that distances are exact and often tie. */
TEST(the_nearest_points_are_those_of_brute_force)
{
    enum { POINTS = 1000, PLACES = 600, K = 70 };
    static double coords[POINTS + PLACES][DIM];
    static size_t points[PLACES][K];
    static double distances[PLACES][K];
    rng random = {1};
    for (size_t i = 0; i < (POINTS + PLACES) * DIM; i++) {
        coords[i / DIM][i % DIM] = (double)rng_below(&random, i < POINTS * DIM ? 12 : 16);
    }
    brd_context *context = context_with_threads(2);
    brd_cloud *cloud = NULL;
    assert_ok(brd_cloud_create(context, coords[0], POINTS, DIM, &cloud));
    assert_ok(
        brd_cloud_nearest(NULL, cloud, coords[POINTS], PLACES, DIM, K, points[0], distances[0]));
    for (size_t place = 0; place < PLACES; place += 7) {
        double sums[POINTS] = {0};
        for (size_t i = 0; i < POINTS * DIM; i++) {
            sums[i / DIM] += pow(coords[i / DIM][i % DIM] - coords[POINTS + place][i % DIM], 2);
        }
        for (size_t rank = 0; rank < K; rank++) {
            size_t best = 0;
            for (size_t point = 1; point < POINTS; point++) {
                best = sums[point] < sums[best] ? point : best;
            }
            assert_int_equal(points[place][rank], best);
            assert_near(distances[place][rank], sqrt(sums[best]), 0);
            sums[best] = INFINITY;
        }
    }
    brd_cloud_free(cloud);
    brd_context_free(context);
}

TEST(the_nearest_on_the_sphere_lie_across_the_date_line)
{
    brd_cloud *cloud = NULL;
    size_t points[2];
    double distances[2];
    assert_ok(brd_cloud_create_lonlat(NULL, (double[]){170, 0, -179, 0}, 2, &cloud));
    assert_ok(brd_cloud_nearest(NULL, cloud, (double[]){179, 0}, 1, 2, 2, points, distances));
    assert_int_equal(points[0], 1);
    assert_near(distances[0], 2 * M_PI / 180 * BRD_EARTH_RADIUS, 1e-6);
    assert_near(distances[1], 9 * M_PI / 180 * BRD_EARTH_RADIUS, 1e-6);
    assert_ok(brd_cloud_nearest(NULL, cloud, NULL, 0, 2, 1, NULL, NULL));
    assert_fails(brd_cloud_nearest(NULL, cloud, (double[]){0, 91}, 1, 2, 1, points, distances),
                 BRD_ERR_ARGUMENT, "91");
    assert_fails(brd_cloud_nearest(NULL, cloud, (double[]){0, 0}, 1, 2, 3, points, distances),
                 BRD_ERR_ARGUMENT, "k is 3");
    assert_fails(brd_cloud_nearest(NULL, cloud, (double[]){0, 0, 0}, 1, 3, 1, points, distances),
                 BRD_ERR_ARGUMENT, "dim is 3");
    brd_cloud_free(cloud);
}

TEST(a_grid_is_a_cloud_of_its_cells)
{
    const double cells[] = {0, 0, 0.1, 0, 0.2, 0, 0, 7, 0.1, 7, 0.2, 7};
    brd_cloud *grid = NULL;
    assert_ok(brd_cloud_create_grid(NULL, 2, 3, 7, 0.1, &grid));
    assert_int_equal(brd_cloud_point_count(grid), 6);
    assert_int_equal(brd_cloud_dim(grid), 2);
    assert_int_equal(brdi_cloud_fingerprint(grid), brdi_fingerprint(cells, COUNT_OF(cells)));
    brd_cloud_free(grid);
    assert_fails(brd_cloud_create_grid(NULL, 2, 3, -10, 10, &grid), BRD_ERR_ARGUMENT,
                 "row_spacing is -10");
    assert_null(grid);
    assert_fails(brd_cloud_create_grid(NULL, 2, 3, 1, NAN, &grid), BRD_ERR_ARGUMENT,
                 "column_spacing");
    assert_fails(brd_cloud_create_grid(NULL, 2, 3, 1, 1e150, &grid), BRD_ERR_LIMIT, "3 columns");
    assert_fails(brd_cloud_create_grid(NULL, SIZE_MAX / 2 + 2, 2, 1, 1, &grid), BRD_ERR_LIMIT,
                 "cells");
}

TEST(degrees_with_a_height_become_metres_about_their_middle)
{
    const double degree = BRD_EARTH_RADIUS * M_PI / 180;
    const double coords[] = {179.5, 0, 10, -179.5, 0, 20, 180, 1, 30, 180, -1, 40};
    const double expected[] = {-degree / 2, 0,      10, degree / 2, 0,       20,
                               0,           degree, 30, 0,          -degree, 40};
    int64_t centre[3] = {0};
    assert_ok(brd_local_map_add(centre, coords, 1));
    assert_ok(brd_local_map_add(centre, coords + 3, 3));
    double metres[COUNT_OF(coords)];
    assert_ok(brd_local_map_project(centre, coords, 4, metres));
    for (size_t index = 0; index < COUNT_OF(metres); index++) {
        assert_near(metres[index], expected[index], 1e-6);
    }
    brd_cloud *cloud = NULL;
    assert_ok(brd_cloud_create_lonlat_height(NULL, coords, 4, &cloud));
    assert_int_equal(brdi_cloud_fingerprint(cloud), brdi_fingerprint(metres, COUNT_OF(metres)));
    brd_cloud_free(cloud);
    assert_fails(brd_cloud_create_lonlat_height(NULL, (double[]){0, 0, 500, 10, 91, 0}, 2, &cloud),
                 BRD_ERR_ARGUMENT, "latitude of point 1");
    assert_fails(brd_cloud_create_lonlat_height(NULL, (double[]){0, 0, NAN}, 1, &cloud),
                 BRD_ERR_ARGUMENT, "coordinate 2 of point 0");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_matrix_is_read_in_either_order_padded_or_reversed),
        cmocka_unit_test(separate_columns_are_read),
        cmocka_unit_test(a_stride_that_is_never_used_may_be_anything),
        cmocka_unit_test(bad_strides_columns_and_values_are_named),
        cmocka_unit_test(a_grid_is_a_cloud_of_its_cells),
        cmocka_unit_test(degrees_with_a_height_become_metres_about_their_middle),
        cmocka_unit_test(the_nearest_points_are_those_of_brute_force),
        cmocka_unit_test(the_nearest_on_the_sphere_lie_across_the_date_line),
    };
    return cmocka_run_group_tests_name("cloud", tests, NULL, NULL);
}
