/* The k-d tree holds every point once, inside the boxes above it, in leaves that stay compact. */
#include "cloud/cloud.h"
#include "support/check.h"
#include "support/worlds.h"

#include <float.h>
#include <stdlib.h>

static void assert_node_holds_its_points(const brd_cloud *cloud, size_t node)
{
    const brdi_node at = cloud->nodes[node];
    const double *box = brdi_node_box(cloud, node);
    const size_t first = (size_t)at.first_leaf * BRDI_LEAF;
    for (size_t axis = 0; axis < cloud->dim; axis++) {
        double low = INFINITY;
        double high = -INFINITY;
        for (size_t slot = first; slot < first + (size_t)at.leaf_count * BRDI_LEAF; slot++) {
            low = fmin(low, brdi_slot_coords(cloud, slot)[axis * BRDI_LEAF]);
            high = fmax(high, brdi_slot_coords(cloud, slot)[axis * BRDI_LEAF]);
        }
        assert_true(box[axis] == low && box[cloud->dim + axis] == high);
    }
    if (at.leaf_count == 1) {
        assert_int_equal(cloud->leaf_node[at.first_leaf], node);
        return;
    }
    const brdi_node left = cloud->nodes[node + 1];
    const brdi_node right = cloud->nodes[brdi_right_child(cloud, node)];
    assert_int_equal(left.first_leaf, at.first_leaf);
    assert_int_equal(right.first_leaf, left.first_leaf + left.leaf_count);
    assert_int_equal(left.leaf_count + right.leaf_count, at.leaf_count);
}

static void assert_tree_is_whole(const brd_cloud *cloud, const double *coords)
{
    for (size_t point = 0; point < cloud->n; point++) {
        double row[8];
        assert_int_equal(cloud->point_at[cloud->slot_of[point]], point);
        brdi_slot_row(cloud, cloud->slot_of[point], row);
        assert_memory_equal(row, coords + point * cloud->dim, cloud->dim * sizeof *row);
    }
    for (size_t node = 0; node + 1 < 2 * cloud->leaf_count; node++) {
        assert_node_holds_its_points(cloud, node);
    }
}

TEST(every_shape_gives_a_whole_tree_that_threads_do_not_change)
{
    const size_t sizes[] = {0, 1, 63, 64, 65, 129, 3000, 40000};
    const size_t dims[] = {1, 2, 3, 8};
    brd_context *context = context_with_threads(3);
    rng random = {1};
    for (size_t index = 0; index < COUNT_OF(sizes) * COUNT_OF(dims) * SHAPE_COUNT; index++) {
        const size_t n = sizes[index % COUNT_OF(sizes)];
        const size_t dim = dims[index / COUNT_OF(sizes) % COUNT_OF(dims)];
        const point_shape shape = (point_shape)(index / COUNT_OF(sizes) / COUNT_OF(dims));
        double *coords = make_points(shape, n, dim, &random);
        brd_cloud *cloud = NULL;
        brd_cloud *threaded = NULL;
        assert_ok(brd_cloud_create(NULL, coords, n, dim, &cloud));
        assert_ok(brd_cloud_create(context, coords, n, dim, &threaded));
        assert_tree_is_whole(cloud, coords);
        assert_memory_equal(cloud->point_at, threaded->point_at, n * sizeof(uint32_t));
        brd_cloud_free(cloud);
        brd_cloud_free(threaded);
        free(coords);
    }
    brd_context_free(context);
}

/* Bins cannot part values that span hundreds of powers of two; selection has to. */
TEST(leaves_of_geometrically_spaced_points_do_not_overlap)
{
    enum { N = 64 * 100 };
    double *coords = must_calloc(N, sizeof *coords);
    for (size_t point = 0; point < N; point++) {
        coords[point] = exp2(-(double)(point * 2477 % N) / 8);
    }
    brd_cloud *cloud = NULL;
    assert_ok(brd_cloud_create(NULL, coords, N, 1, &cloud));
    assert_tree_is_whole(cloud, coords);
    for (size_t leaf = 0; leaf + 2 < cloud->leaf_count; leaf++) {
        assert_true(brdi_leaf_box(cloud, leaf)[1] < brdi_leaf_box(cloud, leaf + 2)[0]);
    }
    brd_cloud_free(cloud);
    free(coords);
}

/* The first cut is planned from a sample, before the rows are checked. */
TEST(bad_coordinates_in_the_sample_are_refused)
{
    enum { N = 20000 };
    const double bad[] = {NAN, INFINITY, -INFINITY, DBL_MAX};
    rng random = {2};
    for (size_t turn = 0; turn < 3 * COUNT_OF(bad); turn++) {
        double *coords = make_points(SHAPE_UNIFORM, N, 2, &random);
        const double value = bad[turn / 3];
        for (size_t index = turn % 2; index < 2 * N; index += 1 + turn % 3) {
            coords[index] = index % 5 == 4 ? -value : value;
        }
        brd_cloud *cloud = NULL;
        assert_int_equal(brd_cloud_create(NULL, coords, N, 2, &cloud),
                         isfinite(value) ? BRD_ERR_LIMIT : BRD_ERR_ARGUMENT);
        assert_non_null(strstr(brd_last_error(), turn % 2 ? "1 of point 0" : "0 of point 0"));
        free(coords);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_shape_gives_a_whole_tree_that_threads_do_not_change),
        cmocka_unit_test(leaves_of_geometrically_spaced_points_do_not_overlap),
        cmocka_unit_test(bad_coordinates_in_the_sample_are_refused),
    };
    return cmocka_run_group_tests_name("tree", tests, NULL, NULL);
}
