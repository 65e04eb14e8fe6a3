/* The geometry and the levels behind the page's pictures. */
#include <math.h>
#include <stdlib.h>

#include "cli/serve/giveaways.h"
#include "cli/serve/point_index.h"
#include "cli/serve/stretch.h"
#include "support/check.h"

enum { POINTS = 20000 };

static void a_map_in_degrees_keeps_its_true_shape(void **state)
{
    (void)state;
    /* At 60 degrees north, two degrees of longitude are as long as one of latitude. */
    const map_plane plane = plane_around((xy_box){{10, 59.5}, {12, 60.5}}, true, false);
    const xy south_east = plane_from_map(&plane, (xy){12, 59.5});
    assert_true(fabs(south_east.x - TILE_SIDE) < 1e-6 && fabs(south_east.y - TILE_SIDE) < 1e-6);
    assert_true(fabs(plane.unit * TILE_SIDE - 111195) < 1);
}

static void a_turned_grid_finds_its_cells(void **state)
{
    (void)state;
    const grid_shape grid = {4, 6, {100, 3, 4, 200, 4, -3}};
    const xy cell = grid_from_map(&grid, (xy){100 + 5 * 3 + 2 * 4, 200 + 5 * 4 - 2 * 3});
    assert_true(cell.x == 5 && cell.y == 2 && grid_holds(&grid, cell));
    assert_false(grid_holds(&grid, (xy){6, 2}) || grid_holds(&grid, (xy){NAN, 2}));
}

static void count_visit(void *visits, size_t point)
{
    ((uint8_t *)visits)[point]++;
}

static void the_index_finds_a_box_among_far_clusters_and_outliers(void **state)
{
    (void)state;
    static double coords[POINTS][2];
    for (size_t i = 0; i < POINTS; i++) {
        const double town = i % 2 == 0 ? 0 : 1e6; /* each is a lattice of 100 by 100 */
        const size_t line = i / 200;
        coords[i][0] = i == 7 ? -1e12 : town + (double)(i / 2 % 100);
        coords[i][1] = town + (double)line;
    }
    const dataset data = {.n = POINTS, .dim = 2, .coords = coords[0]};
    point_index index = {0};
    cli_error err;
    assert_true(point_index_build(&data, (size_t[]){0, 1}, &index, &err));
    assert_true(index.area_per_point > 0.7 && index.area_per_point < 1.4);

    static uint8_t visits[POINTS];
    const xy_box box = {{1e6 + 20, 1e6 + 35}, {1e6 + 39, 1e6 + 44}};
    point_index_visit(&index, box, POINTS, count_visit, visits);
    size_t visited = 0;
    for (size_t i = 0; i < POINTS; i++) {
        const bool is_inside = coords[i][0] >= box.low.x && coords[i][0] <= box.high.x &&
                               coords[i][1] >= box.low.y && coords[i][1] <= box.high.y;
        assert_in_range(visits[i], is_inside, 1);
        visited += visits[i];
    }
    assert_in_range(visited, 200, 1000);
    point_index_clear(&index);
}

static void points_painted_by_class_have_no_colors_of_their_own(void **state)
{
    (void)state;
    const dataset data = {.n = 4, .labels = (int32_t[]){2, 6, 2, 6}};
    assert_true(colors_are_giveaways(&data, (uint32_t[]){0x884400, 0xff0000, 0x884400, 0xff0000}));
    assert_false(colors_are_giveaways(&data, (uint32_t[]){0x884400, 0xff0000, 0x884401, 0xff0000}));
}

static void a_stretch_shows_land_under_clouds(void **state)
{
    (void)state;
    /* Reflectances: land from 300 to 1,200, a tenth of clouds at 9,000, and no data. */
    float sample[1100];
    for (size_t i = 0; i < 1100; i++) {
        sample[i] = i < 900 ? 300 + (float)i : i < 1000 ? 9000 : NAN;
    }
    stretch scale;
    stretch_fit(sample, 1100, false, &scale);
    assert_in_range(stretch_level(&scale, 800), 90, 115);
    assert_true(stretch_level(&scale, 1200) > stretch_level(&scale, 300) + 20);
    assert_int_equal(stretch_level(&scale, -1e30F), 0);
    assert_int_equal(stretch_level(&scale, INFINITY), 255);

    stretch_fit((float[]){7, 7, 7}, 3, false, &scale);
    assert_in_range(stretch_level(&scale, 7), 126, 129);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_map_in_degrees_keeps_its_true_shape),
        cmocka_unit_test(a_turned_grid_finds_its_cells),
        cmocka_unit_test(the_index_finds_a_box_among_far_clusters_and_outliers),
        cmocka_unit_test(points_painted_by_class_have_no_colors_of_their_own),
        cmocka_unit_test(a_stretch_shows_land_under_clouds)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
