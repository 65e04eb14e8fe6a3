/* Rasters by windows: strips, folders of tiles, --min-size and the files beside the map. */
#include "support/peers.h"
#include "support/rng.h"
#include "support/shell.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS = 90, COLUMNS = 120, NO_DATA = -1 };

typedef int (*cell_rule)(int row, int column);

static void write_grid(const char *name, int rows, int columns, cell_rule value)
{
    FILE *stream = fopen("grid.asc", "w");
    assert_non_null(stream);
    (void)fprintf(stream,
                  "ncols %d\nnrows %d\nxllcorner 500000\nyllcorner 4000000\ncellsize 10\n"
                  "NODATA_value %d\n",
                  columns, rows, NO_DATA);
    for (int cell = 0; cell < rows * columns; cell++) {
        (void)fprintf(stream, "%d%c", value(cell / columns, cell % columns),
                      (cell + 1) % columns == 0 ? '\n' : ' ');
    }
    assert_int_equal(fclose(stream), 0);
    assert_int_equal(
        shell("gdal_translate -q -ot Int16 -a_srs EPSG:32633 grid.asc %s && rm grid.asc", name)
            .status,
        0);
}

static int true_class(int row, int column)
{
    return 2 + (int)floor(0.7 * sin(row / 9.0) + 0.7 * cos(column / 13.0) + 0.5);
}

/* A lake has no data, and class 9 turns up only in the last rows. */
static int noisy_class(int row, int column)
{
    rng random = {(uint64_t)(row * 1000 + column) << 20};
    if (hypot(row - 44, column - 70) < 6) {
        return NO_DATA;
    }
    if (rng_unit(&random) < 0.3) {
        return row > 80 && column % 7 == 0 ? 9 : 1 + (int)rng_below(&random, 3);
    }
    return true_class(row, column);
}

static void write_map(void)
{
    require_gdal();
    write_grid("map.tif", ROWS, COLUMNS, noisy_class);
    write_grid("truth.tif", ROWS, COLUMNS, true_class);
}

static void assert_done(transcript run)
{
    if (run.status != 0) {
        fail_msg("status %d\n%s%s", run.status, run.out, run.err);
    }
}

static void cut_into_tiles(const char *map, const char *folder)
{
    assert_done(
        shell("mkdir %s && cut() { gdal_translate -q -srcwin $2 $3 $4 $5 %s %s/$1.tif; } && "
              "cut d 0 0 67 41 && cut c 67 0 53 41 && cut b 0 41 67 49 && cut a 67 41 53 49",
              folder, map, folder));
}

/* `cells FILE` prints a raster's values, one a line. */
#define CELLS "cells() { gdal_translate -q -of XYZ \"$1\" /vsistdout/ | cut -d' ' -f3; } && "

TEST(no_label_depends_on_the_strips_or_the_threads)
{
    static const char *const methods[] = {"", "--strength smooth --min-size 6 --only-change 1,2,9",
                                          "--radius 25 --rounds 3 --ignore 2",
                                          "--degree 8 --rule randomized --beta 3 --seed 5",
                                          "--strength none --min-size 40 --connectivity 4"};
    write_map();
    for (size_t i = 0; i < COUNT_OF(methods); i++) {
        assert_done(
            shell("run() { brdenoise denoise map.tif --labels-only --confidence %s \"$@\"; } && "
                  "run --threads 1 > one && BRD_WINDOW_ROWS=1 run --threads 3 | cmp - one && "
                  "BRD_WINDOW_ROWS=37 run --threads 2 | cmp - one",
                  methods[i]));
    }
}

TEST(a_vote_by_strips_equals_that_on_the_cells_as_a_table)
{
    write_map();
    assert_done(shell("{ echo x y label; gdal_translate -q -of XYZ map.tif /vsistdout/ | "
                      "grep -v ' -1$'; } > cells.txt"));
    static const char *const rules[] = {"majority", "weighted", "conservative", "orthant"};
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        assert_done(shell(CELLS "o='--radius 25 --rounds 3 --rule %s' && "
                                "brdenoise denoise cells.txt --labels-only $o > expected && "
                                "BRD_WINDOW_ROWS=7 brdenoise denoise map.tif -o out.tif $o && "
                                "cells out.tif | grep -vx -e -1 | cmp - expected",
                          rules[i]));
    }
}

TEST(the_report_counts_every_cell_once)
{
    write_map();
    double points = 0;
    double wrong = 0;
    double late = 0;
    for (int cell = 0; cell < ROWS * COLUMNS; cell++) {
        const int label = noisy_class(cell / COLUMNS, cell % COLUMNS);
        points += label != NO_DATA;
        wrong += label != NO_DATA && label != true_class(cell / COLUMNS, cell % COLUMNS);
        late += label == 9;
    }
    const json_t *facts = shell_report("BRD_WINDOW_ROWS=8 brdenoise denoise map.tif -o out.tif "
                                       "--truth truth.tif --min-size 5 --plot plot.png");
    assert_near(report_number(facts, "points"), points, 0);
    assert_near(report_number(facts, "withheld"), ROWS * COLUMNS - points, 0);
    assert_near(report_number(facts, "error_before"), wrong / points, 1e-12);
    assert_true(report_number(facts, "error") < 0.4 * wrong / points);
    const json_t *last = json_array_get(json_object_get(facts, "classes"), 3);
    assert_string_equal(report_word(last, "class"), "9");
    assert_near(report_number(last, "before"), late, 0);
    const double changed = report_number(facts, "changed");
    const transcript run =
        shell(CELLS "cells map.tif > a && cells out.tif | paste a - | awk '$1 != $2' | wc -l");
    assert_near(strtod(run.out, NULL), changed, 0);
    assert_done(shell("test -s plot.png"));
}

TEST(four_tiles_have_no_seams)
{
    write_map();
    cut_into_tiles("map.tif", "tiles");
    cut_into_tiles("truth.tif", "truths");
    assert_done(shell(
        CELLS "o='--radius 25 --rounds 3 --min-size 8' && "
              "brdenoise denoise map.tif -o out.tif --confidence-to sure.tif $o && "
              "BRD_WINDOW_ROWS=16 brdenoise denoise tiles -o clean --confidence-to sure $o && "
              "gdalbuildvrt -q a.vrt clean/*.tif && gdalbuildvrt -q b.vrt sure/*.tif && "
              "cells out.tif > expected && cells a.vrt | cmp - expected && "
              "cells sure.tif > expected && cells b.vrt | cmp - expected"));
    assert_done(shell(CELLS "brdenoise denoise map.tif -o out.tif && cells out.tif > expected && "
                            "brdenoise denoise tiles -o clean && cells a.vrt | cmp - expected"));
    const double merged = report_number(
        shell_report("brdenoise denoise map.tif -o out.tif --truth truth.tif"), "error");
    const json_t *facts =
        shell_report("brdenoise denoise tiles -o tiles --truth truths --plot p.png");
    assert_near(report_number(facts, "error"), merged, 0);
    assert_near(report_number(facts, "tiles"), 4, 0);
}

TEST(an_assessment_counts_the_ground_once_where_tiles_overlap)
{
    write_map();
    cut_into_tiles("truth.tif", "tiles");
    assert_done(shell("gdal_translate -q -srcwin 50 30 40 40 truth.tif tiles/bb.tif"));
    const json_t *facts = shell_report("brdenoise assess tiles --sample 30 --answers tiles");
    assert_near(report_number(facts, "points"), ROWS * COLUMNS, 0);
}

TEST(a_folder_appears_whole_or_not_at_all)
{
    write_map();
    cut_into_tiles("map.tif", "tiles");
    assert_says("brdenoise denoise tiles -o clean --radius 10 --report /dev/full", 1, "No space");
    assert_says(
        "cp -r tiles before && brdenoise denoise tiles -o tiles --radius 10 --report /dev/full", 1,
        "No space");
    assert_prints("diff -r before tiles && ls -A", "before\nmap.tif\ntiles\ntruth.tif\n");
}

TEST(what_is_not_one_map_is_refused_with_the_reason)
{
    static const char *const cases[][2] = {
        {"-a_srs EPSG:32634", "e.tif has another coordinate system than a.tif"},
        {"-outsize 50% 50%", "its cells have another size"},
        {"-a_ullr 500005 4000900 501205 4000000", "its cells are shifted"}};
    write_map();
    cut_into_tiles("map.tif", "tiles");
    assert_says("brdenoise denoise tiles", 2, "name a folder for the output");
    assert_says("brdenoise denoise tiles -o out.tif", 1, "tiles are not merged");
    assert_says("brdenoise denoise tiles -o out --report tiles/a.tif", 2, "overwrite a tile");
    assert_says("brdenoise denoise tiles -o out --radius 10 --schedule random-order", 2,
                "a random --schedule needs the whole map at once");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_done(shell("gdal_translate -q %s map.tif tiles/e.tif", cases[i][0]));
        assert_says("brdenoise denoise tiles -o out", 1, cases[i][1]);
    }
}

/* A field of class 1 with a diagonal line of three cells of 2, and a pair of cells of 3. */
static int small_patches(int row, int column)
{
    return row == column && row >= 1 && row <= 3    ? 2
           : row == 1 && column >= 5 && column <= 6 ? 3
                                                    : 1;
}

TEST(patches_under_the_minimum_size_join_their_neighbour)
{
    static const char *const cases[][2] = {{"", "2\n2\n2\n"},
                                           {"--connectivity 4", ""},
                                           {"--ignore 3", "2\n3\n3\n2\n2\n"},
                                           {"--connectivity 4 --only-change 2", "3\n3\n"},
                                           {"--ignore 1", "2\n3\n3\n2\n2\n"}};
    require_gdal();
    write_grid("map.tif", 5, 8, small_patches);
    for (size_t i = 0; i < 2 * COUNT_OF(cases); i++) {
        /* With --neighbors the cells are read as points. */
        const transcript run =
            shell("BRD_WINDOW_ROWS=2 brdenoise denoise map.tif --labels-only --min-size 3 %s %s | "
                  "grep -vx 1",
                  i % 2 == 0 ? "--strength none" : "--neighbors 1 --rounds 0", cases[i / 2][0]);
        assert_string_equal(run.out, cases[i / 2][1]);
    }
    assert_prints(CELLS
                  "brdenoise denoise map.tif -o out.tif --neighbors 1 --rounds 0 --min-size 3 "
                  "--confidence-to sure.tif && cells sure.tif | sed -n '8p; 14p'",
                  "1\n0\n");
}

static int west_only(int row, int column)
{
    (void)row;
    return column < COLUMNS / 2;
}

TEST(masked_cells_stay_as_they_are)
{
    write_map();
    write_grid("mask.tif", ROWS, COLUMNS, west_only);
    const json_t *facts = shell_report("brdenoise denoise map.tif -o out.tif --mask mask.tif");
    assert_near(report_number(facts, "points"), ROWS * COLUMNS / 2.0, 0);
    assert_true(report_number(facts, "changed") > 500);
    assert_prints(CELLS "cells map.tif > a && cells mask.tif > b && cells out.tif | paste a b - | "
                        "awk '$2 == 0 && $1 != $3' | wc -l",
                  "0\n");
}

static int framed_in_zeros(int row, int column)
{
    return hypot(row - 15, column - 15) < 13 ? true_class(row, column) : 0;
}

TEST(a_background_without_a_tag_is_warned_of)
{
    write_map();
    write_grid("framed.tif", 30, 30, framed_in_zeros);
    assert_says("BRD_WINDOW_ROWS=4 brdenoise denoise framed.tif -o out.tif", 0, "add --ignore 0");
    assert_null(strstr(shell("brdenoise denoise framed.tif -o out.tif --ignore 0").err, "rim"));
    assert_null(strstr(shell("brdenoise denoise map.tif -o out.tif").err, "rim"));
}

static int nothing(int row, int column)
{
    (void)row;
    (void)column;
    return NO_DATA;
}

TEST(a_tile_without_data_comes_back_as_it_is_under_every_method)
{
    static const char *const methods[] = {"--plot plot.png", "--radius 15 --min-size 3",
                                          "--neighbors 8"};
    require_gdal();
    write_grid("empty.tif", 3, 3, nothing);
    for (size_t i = 0; i < COUNT_OF(methods); i++) {
        const transcript run = shell(
            CELLS "brdenoise denoise empty.tif -o out.tif %s && cells out.tif | uniq", methods[i]);
        assert_string_equal(run.out, "-1\n");
    }
}

TEST(a_raster_in_degrees_is_measured_on_the_ground)
{
    /* At 60 degrees north, a degree of longitude is half as long as one of latitude. */
    write_map();
    assert_done(shell("gdal_translate -q -a_srs EPSG:4326 -a_ullr 10 60.045 10.24 59.955 map.tif "
                      "degrees.tif && brdenoise denoise map.tif --labels-only > expected && "
                      "brdenoise denoise degrees.tif --labels-only | cmp - expected"));
}

TEST(a_raster_through_a_pipe_gets_the_labels_of_the_file)
{
    write_map();
    assert_done(
        shell("brdenoise denoise map.tif --labels-only --min-size 4 > expected && "
              "cat map.tif | brdenoise denoise - --labels-only --min-size 4 | cmp - expected"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(no_label_depends_on_the_strips_or_the_threads),
        shell_test(a_vote_by_strips_equals_that_on_the_cells_as_a_table),
        shell_test(the_report_counts_every_cell_once),
        shell_test(four_tiles_have_no_seams),
        shell_test(an_assessment_counts_the_ground_once_where_tiles_overlap),
        shell_test(a_folder_appears_whole_or_not_at_all),
        shell_test(what_is_not_one_map_is_refused_with_the_reason),
        shell_test(patches_under_the_minimum_size_join_their_neighbour),
        shell_test(masked_cells_stay_as_they_are),
        shell_test(a_background_without_a_tag_is_warned_of),
        shell_test(a_tile_without_data_comes_back_as_it_is_under_every_method),
        shell_test(a_raster_in_degrees_is_measured_on_the_ground),
        shell_test(a_raster_through_a_pipe_gets_the_labels_of_the_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
