/* Rasters by windows: any window gives the same cells, any strips the same file, and each block is
 * read once. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/formats/dataset.h"
#include "cli/formats/gdal/crs.h"
#include "cli/formats/gdal/raster.h"
#include "support/datasets.h"
#include "support/peers.h"
#include "support/shell.h"

enum { WIDTH = 300, HEIGHT = 290, CELLS = WIDTH * HEIGHT, NO_DATA = 9 };

#define TRANSLATE "gdal_translate -q -a_srs EPSG:32633 "
#define TILED "-co TILED=YES -co BLOCKXSIZE=32 -co BLOCKYSIZE=48 -co COMPRESS=DEFLATE "
#define CELLS_OF(file) "gdal_translate -q -of XYZ " file " /vsistdout/ | cut -d' ' -f3"

static cli_error err;

#define assert_works(call)                                                                         \
    do {                                                                                           \
        if (!(call)) {                                                                             \
            fail_msg("%s", err.message);                                                           \
        }                                                                                          \
    } while (0)

static int label_at(size_t x, size_t y)
{
    return (x * y) % 11 == 5 ? NO_DATA : (int)((x / 3 + y / 5) % 3);
}

static int truth_at(size_t x, size_t y)
{
    return (int)((x + y) % 4);
}

static int mask_at(size_t x, size_t y)
{
    return x + y < 400;
}

/* The winner's probability, in percent. */
static int sureness_at(size_t x, size_t y)
{
    return 50 + (int)((x + 2 * y) % 51);
}

static void write_grid(const char *path, int (*value_at)(size_t, size_t))
{
    blob text = {0};
    blob_print(
        &text,
        "ncols %d\nnrows %d\nxllcorner 500000\nyllcorner 4000000\ncellsize 10\nNODATA_value %d\n",
        WIDTH, HEIGHT, NO_DATA);
    for (size_t cell = 0; cell < CELLS; cell++) {
        blob_print(&text, "%d%c", value_at(cell % WIDTH, cell / WIDTH),
                   (cell + 1) % WIDTH ? ' ' : '\n');
    }
    blob_save(text, path);
    free(text.data);
}

static void write_map(void)
{
    require_gdal();
    write_grid("map.asc", label_at);
    assert_prints(TRANSLATE TILED "-ot Byte map.asc map.tif", "");
}

static void check_window(raster *map, raster_window window)
{
    static int32_t labels[CELLS];
    static int32_t truth[CELLS];
    static bool no_data[CELLS];
    static float shares[CELLS][3];
    assert_works(raster_read(map, window,
                             &(raster_cells){labels, no_data, *shares, truth, NULL, NULL}, &err));
    for (size_t i = 0; i < window.rows * window.columns; i++) {
        const size_t x = window.column + i % window.columns;
        const size_t y = window.row + i / window.columns;
        const bool is_hidden = label_at(x, y) == NO_DATA || !mask_at(x, y);
        assert_int_equal(no_data[i], is_hidden);
        assert_int_equal(labels[i], is_hidden ? BRD_UNLABELED : label_at(x, y));
        assert_int_equal(truth[i], truth_at(x, y));
        for (int k = 0; !is_hidden && k < 3; k++) {
            const double sure = sureness_at(x, y) / 100.0;
            assert_true(fabs(shares[i][k] - (k == labels[i] ? sure : (1 - sure) / 2)) < 1e-6);
        }
    }
}

TEST(any_window_has_the_cells_of_the_map_and_of_the_files_beside_it)
{
    static const char *const MAPS[] = {"map.tif", "floats.tif", "map.asc"};
    static const raster_window WINDOWS[] = {
        {0, 0, HEIGHT, WIDTH}, {47, 31, 243, 226}, {289, 299, 1, 1}};
    const read_options options = {
        .truth_file = "truth.tif", .mask_file = "mask.asc", .probabilities_file = "sure.asc"};
    write_map();
    write_grid("truth.asc", truth_at);
    write_grid("mask.asc", mask_at);
    write_grid("sure.asc", sureness_at);
    assert_prints(TRANSLATE "-ot Int16 truth.asc truth.tif && " TRANSLATE
                            "-ot Float32 map.asc floats.tif",
                  "");
    for (size_t i = 0; i < 3; i++) {
        raster *map = NULL;
        assert_works(raster_open(MAPS[i], &options, &map, &err));
        assert_true(map->has_truth && !map->has_answers && map->probability_count == 3);
        assert_true(map->file.grid.transform[3] == 4002900 && map->file.grid.transform[5] == -10);
        for (size_t k = 0; k < 3; k++) {
            check_window(map, WINDOWS[k]);
        }
        raster_close(map);
    }
    dataset *data = NULL;
    assert_works(dataset_read("map.tif", &options, &data, &err));
    for (size_t point = 0; point < data->n; point++) {
        const size_t cell = dataset_row(data, point) - 1;
        assert_true(mask_at(cell % WIDTH, cell / WIDTH));
        assert_int_equal(data->truth[point], truth_at(cell % WIDTH, cell / WIDTH));
    }
    assert_contains(data->crs, "UTM zone 33N");
    dataset_free(data);
}

TEST(a_file_on_another_grid_is_refused_with_the_difference)
{
    static const char *const CASES[][2] = {
        {"-srcwin 0 0 299 290", "299 by 290 cells, not 300 by 290"},
        {"-a_ullr 500005 4002900 503005 4000000",
         "corner is at 500005, 4002900, not 500000, 4002900"},
        {"-a_ullr 500000 4002900 506000 3997100", "cells are 20 by -20, not 10 by -10"},
        {"-a_srs EPSG:32632", "'WGS 84 / UTM zone 32N', not 'WGS 84 / UTM zone 33N'"},
        {"-a_srs '+proj=tmerc +lon_0=15 +k=0.9996 +x_0=500000 +datum=WGS84'", NULL}};
    write_map();
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        raster *map = NULL;
        assert_int_equal(shell("gdal_translate -q %s map.tif other.tif", CASES[i][0]).status, 0);
        assert_int_equal(
            raster_open("map.tif", &(read_options){.truth_file = "other.tif"}, &map, &err),
            CASES[i][1] == NULL);
        if (CASES[i][1] != NULL) {
            assert_contains(err.message, CASES[i][1]);
        }
        raster_close(map);
    }
}

/* Writes the truth where the map has data, and a confidence of the row's number over 512. */
static void write_in_strips(const char *from, const char *to, size_t rows)
{
    static int32_t labels[CELLS];
    static float confidence[CELLS];
    raster *map = NULL;
    write_options options[2] = {0};
    raster_writer *writers[2];
    for (size_t cell = 0; cell < CELLS; cell++) {
        const size_t y = cell / WIDTH;
        labels[cell] =
            label_at(cell % WIDTH, y) == NO_DATA ? BRD_UNLABELED : truth_at(cell % WIDTH, y);
        confidence[cell] = (float)y / 512;
    }
    assert_works(raster_open(from, &(read_options){.label = "1"}, &map, &err) &&
                 output_open(to, &options[0].file, &err) &&
                 output_open("sure.tif", &options[1].file, &err) &&
                 raster_writer_open(map, &options[0], &writers[0], &err) &&
                 raster_writer_open_confidence(map, &options[1], &writers[1], &err));
    for (size_t row = 0; row < HEIGHT; row += rows) {
        const size_t count = HEIGHT - row < rows ? HEIGHT - row : rows;
        assert_works(raster_write(writers[0], labels + row * WIDTH, count, &err) &&
                     raster_write_confidence(writers[1], confidence + row * WIDTH, count, &err));
    }
    for (size_t i = 0; i < 2; i++) {
        assert_works(raster_writer_finish(writers[i], &err));
        raster_writer_free(writers[i]);
        assert_works(output_commit(options[i].file, &err));
    }
    raster_close(map);
}

static int result_at(size_t x, size_t y)
{
    return label_at(x, y) == NO_DATA ? NO_DATA : truth_at(x, y);
}

TEST(any_strips_and_threads_give_the_same_file)
{
    write_map();
    write_grid("right.asc", result_at);
    assert_prints(TRANSLATE TILED "-b 1 -b 1 -ot Int16 map.asc two.tif", "");
    raster_set_threads(1);
    write_in_strips("two.tif", "a.tif", 7);
    raster_set_threads(3);
    write_in_strips("two.tif", "b.tif", HEIGHT);
    assert_prints("cmp a.tif b.tif", "");
    assert_prints(CELLS_OF("right.asc") " >right", "");
    assert_prints(CELLS_OF("a.tif") " | cmp - right", "");
    assert_prints(CELLS_OF("map.asc") " >old", "");
    assert_prints(CELLS_OF("-b 2 a.tif") " | cmp - old", "");
    assert_prints("gdallocationinfo -valonly -geoloc sure.tif 500015 4001615", "0.25\n");
}

TEST(a_result_that_is_given_up_leaves_the_old_file)
{
    static const int32_t LABELS[WIDTH] = {[7] = 256};
    raster *map = NULL;
    write_options options = {0};
    raster_writer *writer = NULL;
    write_map();
    shell_write("out.tif", "old");
    assert_works(raster_open("map.tif", &(read_options){0}, &map, &err) &&
                 output_open("out.tif", &options.file, &err) &&
                 raster_writer_open(map, &options, &writer, &err));
    assert_false(raster_write(writer, LABELS, 1, &err));
    assert_contains(err.message, "map.tif: class 256 does not fit");
    assert_false(raster_writer_finish(writer, &err));
    raster_writer_free(writer);
    output_discard(options.file);
    raster_close(map);
    assert_prints("cat out.tif; ls -A", "oldmap.asc\nmap.tif\nout.tif\n");
}

static double bytes_read(void)
{
    char line[64] = "";
    FILE *counts = fopen("/proc/self/io", "r");
    if (counts == NULL) {
        skip();
    }
    assert_true(fgets(line, sizeof line, counts) != NULL && fclose(counts) == 0);
    return strtod(line + strlen("rchar:"), NULL);
}

/* A row of these tiles is 8 MB at the first width and 40 MB at the second, which is past the least
 * size of the cache. */
TEST(each_block_is_read_once_at_any_width)
{
    enum { BANDS = 4, ROWS = 256, STRIP = 16, HALO = 2 };
    require_gdal();
    for (size_t width = 4096; width <= 20480; width *= 5) {
        raster *map = NULL;
        assert_int_equal(
            shell("gdal_create -q -outsize %zu %d -bands %d -ot Float32 -burn 0.25 -co TILED=YES "
                  "-co BLOCKYSIZE=128 in.tif",
                  width, ROWS, BANDS)
                .status,
            0);
        assert_works(raster_open("in.tif", &(read_options){.probabilities = "band"}, &map, &err));
        int32_t *labels = malloc((STRIP + HALO) * width * sizeof *labels);
        const double before = bytes_read();
        for (size_t row = 0; row + STRIP < ROWS; row += STRIP) {
            assert_works(raster_read(map, (raster_window){row, 0, STRIP + HALO, width},
                                     &(raster_cells){.labels = labels}, &err));
        }
        assert_true(bytes_read() - before <= 1.01 * (double)(width * ROWS * BANDS * sizeof(float)));
        free(labels);
        raster_close(map);
    }
}

TEST(points_go_from_one_system_to_another)
{
    crs_transform *transform = NULL;
    double x[] = {15, 15};
    double y[] = {0, 100};
    require_gdal();
    assert_works(crs_transform_create(CRS_LONLAT, "EPSG:32633", &transform, &err));
    crs_transform_apply(transform, 2, x, y);
    crs_transform_free(transform);
    /* The zone's central meridian has a false easting, and no latitude is past 90. */
    assert_true(fabs(x[0] - 500000) < 1e-6 && fabs(y[0]) < 1e-6 && isnan(x[1]) && isnan(y[1]));
    assert_true(fabs(crs_metres_per_unit("EPSG:2263") - 1200.0 / 3937) < 1e-12);
    assert_true(crs_metres_per_unit(CRS_LONLAT) == 0);
    assert_false(crs_transform_create("nonsense", CRS_LONLAT, &transform, &err));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(any_window_has_the_cells_of_the_map_and_of_the_files_beside_it),
        shell_test(a_file_on_another_grid_is_refused_with_the_difference),
        shell_test(any_strips_and_threads_give_the_same_file),
        shell_test(a_result_that_is_given_up_leaves_the_old_file),
        shell_test(each_block_is_read_once_at_any_width),
        shell_test(points_go_from_one_system_to_another),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
