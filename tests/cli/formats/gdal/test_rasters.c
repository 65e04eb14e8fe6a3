/* Rasters that GDAL's tools write, and read back after the program. */
#include <stdlib.h>
#include <string.h>

#include "support/datasets.h"
#include "support/peers.h"
#include "support/rng.h"
#include "support/shell.h"

enum { WIDTH = 48, HEIGHT = 40, NO_DATA = 99 };

#define GRID_HEADER "ncols 48\nnrows 40\nxllcorner 500000\nyllcorner 4000000\ncellsize 10\n"
#define TRANSLATE "gdal_translate -q "
/* The values of a raster's band, one a line. */
#define CELLS(file) TRANSLATE "-of XYZ " file " /vsistdout/ | cut -d' ' -f3"
/* The denoiser counts neighbours in another way on a grid, so one cell in a hundred may differ. */
#define NEARLY_EXPECTED                                                                            \
    " | paste - expected | awk '$1 != $2 { n++ } END { print NR, (n < NR / 100) }'"
/* All that GDAL says of a raster, but for its names. */
#define FACTS(file) "gdalinfo " file " | sed '/^Files/,/^Size/{/^Size/!d}'"

/* map.asc has three regions, with noise and a corner without data. cells.csv has the same cells,
 * with the probabilities that 1.asc to 3.asc hold too. */
static void write_map(void)
{
    require_gdal();
    rng random = {1};
    blob texts[5] = {0};
    for (size_t i = 0; i < 4; i++) {
        blob_print(&texts[i], GRID_HEADER "NODATA_value %d\n", i == 0 ? NO_DATA : 0);
    }
    blob_print(&texts[4], "x,y,label,p_1,p_2,p_3\n");
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            const bool has_data = x + y > 8;
            const int label =
                rng_unit(&random) < 0.25 ? 1 + (int)rng_below(&random, 3) : 1 + x / 16;
            const int sure = 50 + 10 * (int)rng_below(&random, 6);
            blob_print(&texts[0], "%d%c", has_data ? label : NO_DATA, x + 1 < WIDTH ? ' ' : '\n');
            if (has_data) {
                blob_print(&texts[4], "%d,%d,%d", 500005 + 10 * x, 4000395 - 10 * y, label);
            }
            for (int band = 1; band <= 3; band++) {
                const int share = !has_data ? 0 : band == label ? sure : (100 - sure) / 2;
                blob_print(&texts[band], "%d%c", share, x + 1 < WIDTH ? ' ' : '\n');
                if (has_data) {
                    blob_print(&texts[4], ",%d%s", share, band == 3 ? "\n" : "");
                }
            }
        }
    }
    static const char *const NAMES[] = {"map.asc", "1.asc", "2.asc", "3.asc", "cells.csv"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        blob_save(texts[i], NAMES[i]);
        free(texts[i].data);
    }
}

/* A band of map.asc, with `extra` among its elements. */
static void write_vrt(const char *type, const char *extra)
{
    blob text = {0};
    blob_print(
        &text,
        "<VRTDataset rasterXSize='48' rasterYSize='40'><SRS>EPSG:32633</SRS>"
        "<GeoTransform>500000,10,0,4000400,0,-10</GeoTransform>"
        "<Metadata><MDI key='SENSOR'>S2</MDI></Metadata>"
        "<VRTRasterBand dataType='%s' band='1'><NoDataValue>99</NoDataValue>%s<SimpleSource>"
        "<SourceFilename>map.asc</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>",
        type, extra);
    blob_save(text, "map.vrt");
    free(text.data);
}

TEST(cells_get_the_labels_of_the_same_points_as_csv)
{
    write_map();
    assert_prints(TRANSLATE "map.asc in.tif", "");
    assert_prints("brdenoise denoise in.tif -q -o out.tif && brdenoise denoise cells.csv -q "
                  "--labels-only >expected && " CELLS("out.tif") " | grep -v 99" NEARLY_EXPECTED,
                  "1875 1\n");
    assert_says("brdenoise denoise in.tif --radius 15 -o out.tif", 0, "no data          45 more");
    assert_prints("brdenoise denoise cells.csv -q --radius 15 --labels-only >expected &&" CELLS(
                      "out.tif") " >found && grep -v 99 found | cmp - expected && "
                                 "sed 1,6d map.asc | tr ' ' '\\n' | paste - found | "
                                 "awk '($1 == 99) != ($2 == 99) { moved++ } $1 != $2 { changed++ } "
                                 "END { print moved + 0, (changed > 100) }'",
                  "0 1\n");
    assert_prints("gzip <in.tif | brdenoise denoise - -q --radius 15 | cmp - out.tif", "");
}

TEST(all_but_the_classes_is_kept)
{
    static const struct {
        const char *type;
        const char *extra;
        const char *options;
    } CASES[] = {
        {"Byte",
         "<Description>cover</Description><ColorInterp>Palette</ColorInterp><ColorTable>"
         "<Entry c1='0' c2='0' c3='0'/><Entry c1='9' c2='99' c3='199'/></ColorTable>"
         "<CategoryNames><Category>none</Category><Category>water</Category></CategoryNames>"
         "<GDALRasterAttributeTable><FieldDefn index='0'><Name>kind</Name><Type>2</Type>"
         "<Usage>2</Usage></FieldDefn><Row index='0'><F>lake</F></Row></GDALRasterAttributeTable>",
         "-co COMPRESS=LZW -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=32"},
        {"Int16", "",
         "-co COMPRESS=DEFLATE -co PREDICTOR=2 -co BLOCKYSIZE=7 -mo AREA_OR_POINT=Point"},
        {"Float32", "", "-of COG -co COMPRESS=ZSTD"}};
    write_map();
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        write_vrt(CASES[i].type, CASES[i].extra);
        assert_int_equal(
            shell("rm -f ./*.tif*; " TRANSLATE "%s map.vrt in.tif", CASES[i].options).status, 0);
        assert_prints("brdenoise denoise in.tif -q --radius 15 -o out.tif && " FACTS(
                          "in.tif") " >before && " FACTS("out.tif") " | diff before - && grep -c "
                                                                    "'UTM zone 33N\",' before",
                      "2\n");
    }
}

TEST(overviews_show_the_new_classes_and_old_ones_are_removed)
{
    write_map();
    assert_prints(TRANSLATE "map.asc in.tif && gdaladdo -q in.tif 2 && touch out.tif.ovr", "");
    assert_prints("brdenoise denoise in.tif -q --radius 25 -o out.tif && ls out*", "out.tif\n");
    assert_prints(
        CELLS("-oo OVERVIEW_LEVEL=0 out.tif") " | awk 'NR > 240 && NR % 24 == 4' | sort -u", "1\n");
}

TEST(signed_bytes_masks_and_lossy_compression_keep_their_classes)
{
    require_gdal();
    shell_write("in.asc",
                "ncols 4\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n252 252 252 0\n");
    assert_prints(
        TRANSLATE
        "-ot Byte -co PIXELTYPE=SIGNEDBYTE in.asc signed.tif && brdenoise denoise "
        "signed.tif --radius 1 --rounds 1 -o out.tif && brdenoise denoise out.tif --radius 0 "
        "--labels-only",
        "-4\n-4\n-4\n-4\n");
    assert_prints(TRANSLATE
                  "-ot Byte -mask 1 in.asc masked.tif && brdenoise denoise masked.tif --radius "
                  "1 -o out.tif && brdenoise denoise out.tif --radius 0 --labels-only",
                  "252\n252\n252\nNA\n");
    assert_says(TRANSLATE
                "-ot Byte -co COMPRESS=JPEG in.asc jpeg.tif && brdenoise denoise jpeg.tif "
                "--radius 1 -o out.tif",
                0, "the result has DEFLATE");
}

TEST(a_band_for_each_class_gives_probabilities)
{
    write_map();
    assert_prints("gdalbuildvrt -q -separate p.vrt 1.asc 2.asc 3.asc && " TRANSLATE "p.vrt p.tif",
                  "");
    assert_says("brdenoise denoise p.tif -o out.tif", 0, "probabilities of classes 1 to 3");
    assert_prints(
        "cut -d, -f1,2,4- cells.csv | brdenoise denoise - -q --probabilities p_ --labels-only "
        ">expected && " CELLS("out.tif") " | grep -v 255 | tee found" NEARLY_EXPECTED,
        "1875 1\n");

    assert_prints(
        "awk '{ print } /<VRTRasterBand/ { print \"<Description>p_\" ++n \"0</Description>\" }' "
        "p.vrt >named.vrt && " TRANSLATE "named.vrt named.tif && brdenoise denoise named.tif "
        "-q --probabilities p_ --labels-only | grep -v NA | tr -d 0 | cmp - found",
        "");

    assert_says(TRANSLATE "-b 1 -b 1 -b 2 p.tif rgb.tif && brdenoise denoise rgb.tif -o out.tif", 1,
                "name the band of classes with --label");
}

TEST(a_threshold_makes_a_new_band_on_the_same_grid)
{
    write_map();
    assert_prints(
        TRANSLATE "-ot Float32 -a_scale 0.5 -a_srs EPSG:4326 -a_ullr 8 48 9 47 map.asc in.tif", "");
    assert_says("brdenoise denoise in.tif --value 1 --threshold 1.2 --radius 0 -o out.tif", 0,
                "coordinate system is in degrees");
    assert_prints(
        "sed 1,6d map.asc | tr ' ' '\\n' | sed 's/[12]/0/; s/3/1/; s/99/255/' >expected && " CELLS(
            "out.tif") " | cmp - expected && gdalinfo out.tif | grep -c '^Origin = (8.0*,48'",
        "1\n");
    assert_prints(
        "brdenoise denoise map.asc -q --value 1 --threshold 2.5 --radius 0 -o out.asc && " CELLS(
            "out.asc") " | sed s/-9999/255/ | cmp - expected",
        "");
}

TEST(an_ascii_grid_keeps_its_text)
{
    require_gdal();
#define TEXT(middle)                                                                               \
    "NCOLS  3\r\nNROWS 3\r\nXLLCENTER 0.12345678901234567\r\nYLLCENTER 5\r\n"                      \
    "CELLSIZE 2\r\nNODATA_VALUE -1\r\n 7.0 7 -1\r\n 7 " middle " 7\r\n 7 7 7\r\n"
    shell_write("in.asc", TEXT("12"));
    shell_write("in.PRJ", "LOCAL_CS[\"site\"]");
    assert_prints(
        "brdenoise denoise in.asc -q --radius 3 -o out.asc && cmp in.PRJ out.prj && cat out.asc",
        TEXT("7"));
    assert_says("sed s/12/1x/ in.asc | brdenoise denoise -", 1, "line 8: '1x' is not a number");
    assert_says("sed '$d' in.asc | brdenoise denoise -", 1, "3 rows of 3 cells, but 6 values");
}

TEST(review_mends_a_raster_and_refuses_a_class_that_it_cannot_hold)
{
    write_map();
    assert_prints(
        TRANSLATE
        "-ot Byte map.asc in.tif && brdenoise review in.tif -q --budget 1 --ask q.csv "
        "-o out.tif && sed '2s/$/new:7/' q.csv >a.csv && brdenoise review in.tif -q --budget 1 "
        "--ask a.csv -o out.tif && " CELLS(
            "out.tif") " | sed -n \"$(sed 1d q.csv | cut -d, -f2)p\"",
        "7\n");
    assert_says("sed '2s/$/new:300/' q.csv >a.csv && brdenoise review in.tif --budget 1 --ask "
                "a.csv -o bad.tif",
                1, "class 300 does not fit");
    assert_says("sed '2s/$/new:99/' q.csv >a.csv && brdenoise review in.tif --budget 1 --ask a.csv "
                "-o bad.tif",
                1, "no-data value");
    assert_int_equal(shell("test -e bad.tif").status, 1);
}

TEST(cut_and_damaged_files_are_refused_and_leave_no_output)
{
    write_map();
    assert_prints(TRANSLATE "-co COMPRESS=DEFLATE -a_srs EPSG:32633 map.asc in.tif", "");
    const blob whole = blob_load("in.tif");
    for (size_t size = 4; size < whole.size; size += 13) {
        must_refuse((blob){whole.data, size}, (read_options){0}, "is cut or damaged");
    }
    memset(whole.data + whole.size - 300, 0xff, 100);
    blob_save(whole, "damaged.tif");
    free(whole.data);
    assert_says("brdenoise denoise damaged.tif -o out.tif", 1,
                "damaged.tif: the file is cut or damaged");
    assert_int_equal(shell("test -e out.tif").status, 1);
}

TEST(without_gdal_the_message_names_the_package)
{
    shell_write("in.asc", "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1\n");
    assert_says("export BRD_GDAL=./none.so; brdenoise denoise in.asc", 1,
                "this is a raster; rasters and GIS layers need GDAL 3.2 or later: install "
                "the package gdal-bin");
    assert_prints("export BRD_GDAL=./none.so; printf 'x,y,label\\n0,0,1\\n' | brdenoise denoise - "
                  "--radius 1 -o table.asc && cat table.asc",
                  "x,y,label,denoised\n0,0,1,1\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(cells_get_the_labels_of_the_same_points_as_csv),
        shell_test(all_but_the_classes_is_kept),
        shell_test(overviews_show_the_new_classes_and_old_ones_are_removed),
        shell_test(signed_bytes_masks_and_lossy_compression_keep_their_classes),
        shell_test(a_band_for_each_class_gives_probabilities),
        shell_test(a_threshold_makes_a_new_band_on_the_same_grid),
        shell_test(an_ascii_grid_keeps_its_text),
        shell_test(review_mends_a_raster_and_refuses_a_class_that_it_cannot_hold),
        shell_test(cut_and_damaged_files_are_refused_and_leave_no_output),
        shell_test(without_gdal_the_message_names_the_package),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
