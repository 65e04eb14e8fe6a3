/* Rasters as users have them: what each band is taken for, and what a result keeps. GDAL's tools
 * write every file and read every result. */
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "support/datasets.h"
#include "support/peers.h"
#include "support/shell.h"

/* true.asc has stripes of classes 0 to 3, each 8 cells wide. noisy.asc has the next class in one
 * cell of each stripe in every third row, so a vote gives true.asc back.
 *
 * grid NAME EXPRESSION  makes NAME.asc from x, y, the true class t and the noisy class n
 * stack NAME TYPE 'DESCRIPTION...' GRID...  makes NAME.tif of several bands
 * cells FILE [OPTION...]  prints a band's values
 * facts FILE  prints all that GDAL says of a raster, but for the names of its files */
static const char TOOLS[] =
    "grid() { awk \"BEGIN { print \\\"ncols 32\\nnrows 24\\nxllcorner 500000\\nyllcorner "
    "4000000\\ncellsize 10\\\"; for (y = 0; y < 24; y++) for (x = 0; x < 32; x++) { t = int(x / "
    "8); n = x % 8 == 3 && y % 3 == 1 ? (t + 1) % 4 : t; printf \\\"%s%s\\\", ($2), x < 31 ? \\\" "
    "\\\" : \\\"\\\\n\\\" } }\" >\"$1.asc\"; }\n"
    "copy() { gdal_translate -q \"$@\"; }\n"
    "stack() { name=$1 type=$2 names=$3; shift 3; { echo \"<VRTDataset rasterXSize='32' "
    "rasterYSize='24'><SRS>EPSG:32633</SRS><GeoTransform>500000,10,0,4000240,0,-10</GeoTransform>\""
    "; i=0; for band; do i=$((i + 1)); echo \"<VRTRasterBand dataType='$type'><Description>$(echo "
    "\"$names \" | cut -d' ' -f$i)</Description><SimpleSource><SourceFilename>$band.asc"
    "</SourceFilename></SimpleSource></VRTRasterBand>\"; done; echo '</VRTDataset>'; } >stack.vrt; "
    "copy $OPTIONS stack.vrt \"$name.tif\"; }\n"
    "cells() { copy -of XYZ \"$@\" /vsistdout/ | cut -d' ' -f3; }\n"
    "same() { cells \"$1\" >wanted; shift; cells \"$@\" | cmp - wanted; }\n"
    "facts() { gdalinfo -mdd all \"$1\" | sed '/^Files/,/^Size/{/^Size/!d}' | grep -v \"$1\"; }\n"
    "kept() { facts \"$1\" >before; facts \"$2\" | diff before -; }\n"
    "vote() { brdenoise denoise -q --radius 15 --rounds 1 \"$@\"; }\n"
    "shares() { for k in 0 1 2 3; do grid $k \"n == $k ? 40 + 3 * y % 30 : 20 - y % 10\"; done; }\n"
    "OPTIONS=\n";

#define WITH_TOOLS(command) ". ./tools; " command
#define assert_done(command) assert_prints(WITH_TOOLS(command), "")
#define assert_shows(command, text) assert_prints(WITH_TOOLS(command), text)
#define assert_refused(command, words) assert_says(WITH_TOOLS(command), 1, words)

static void write_map(void)
{
    require_gdal();
    shell_write("tools", TOOLS);
    assert_done("grid true t && grid noisy n && stack map Byte '' noisy");
}

static void write_side_file(const char *path, const char *of_dataset, const char *of_band)
{
    blob text = {0};
    blob_print(&text, "<PAMDataset>%s<PAMRasterBand band='1'>%s</PAMRasterBand></PAMDataset>",
               of_dataset, of_band);
    blob_save(text, path);
    free(text.data);
}

TEST(every_page_is_kept)
{
    write_map();
    assert_done(
        "copy -co APPEND_SUBDATASET=YES -ot Int16 -co COMPRESS=LZW noisy.asc map.tif && "
        "copy -co APPEND_SUBDATASET=YES -srcwin 0 0 9 9 true.asc map.tif && cp map.tif in.tif");
    assert_says(WITH_TOOLS("vote map.tif -o map.tif"), 0, "the first of 3 pages");
    assert_shows("same true.asc map.tif && for page in 2 3; do same GTIFF_DIR:$page:in.tif "
                 "GTIFF_DIR:$page:map.tif && kept GTIFF_DIR:$page:in.tif GTIFF_DIR:$page:map.tif "
                 "|| exit; done; ls map*",
                 "map.tif\n");
}

TEST(a_result_that_lacks_the_source_never_replaces_it)
{
    write_map();
    assert_done(
        "shares && stack p Byte 'p_0 p_1 p_2 p_3' 0 1 2 3 && cp p.tif p.old && cp map.tif map.old");
    assert_refused("brdenoise denoise p.tif -o p.tif", "name another file");
    assert_refused("vote map.tif --value 1 --threshold 1 -o map.tif", "name another file");
    assert_done("cmp p.tif p.old && cmp map.tif map.old");
}

TEST(georeferencing_of_every_kind_is_kept)
{
    write_map();
    assert_done("copy -co PROFILE=BASELINE -co TFW=YES map.tif plain.tif && mv plain.tfw world && "
                "rm plain.tif.aux.xml");
    shell_write(
        "tab.tab",
        "!table\n!version 300\n!charset Neutral\n\nDefinition Table\n File \"tab.tif\"\n Type "
        "\"RASTER\"\n"
        " (500000,4000240) (0,0) Label \"1\",\n (500320,4000240) (32,0) Label \"2\",\n"
        " (500320,4000000) (32,24) Label \"3\"\n CoordSys NonEarth Units \"m\"\n Units \"m\"\n");
    write_side_file("pam.tif.aux.xml", "<GeoTransform>500000,10,0,4000240,0,-10</GeoTransform>",
                    "");
    assert_shows(
        "cp world long.tiffw; for name in tab.tif long.tiff pam.tif; do cp plain.tif $name; "
        "(export GDAL_PAM_ENABLED=NO GDAL_DISABLE_READDIR_ON_OPEN=EMPTY_DIR; vote $name >out.tif); "
        "gdalinfo out.tif; done | grep -c '^Origin = (500000.000.*,4000240.000'",
        "3\n");
    assert_shows("copy -a_srs EPSG:32633+5773 -co GEOTIFF_VERSION=1.0 map.tif in.tif && vote "
                 "in.tif -o out.tif && "
                 "gdalinfo --config GTIFF_REPORT_COMPD_CS YES out.tif | grep -c 'VERTCRS.\"EGM96'",
                 "1\n");
}

TEST(rational_polynomials_are_kept_with_any_result)
{
    static const char *const NAMES[] = {"LINE", "SAMP", "LAT", "LONG", "HEIGHT"};
    write_map();
    blob items = {0};
    blob_print(&items, "<Metadata domain='RPC'>");
    for (size_t i = 0; i < 5; i++) {
        blob_print(&items, "<MDI key='%s_OFF'>7</MDI><MDI key='%s_SCALE'>2</MDI>", NAMES[i],
                   NAMES[i]);
    }
    for (size_t i = 0; i < 4; i++) {
        blob_print(
            &items,
            "<MDI key='%s_%s_COEFF'>1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20</MDI>",
            NAMES[i / 2], i % 2 ? "DEN" : "NUM");
    }
    blob_print(&items, "</Metadata>%c", 0);
    write_side_file("map.tif.aux.xml", items.data, "");
    free(items.data);
    assert_shows("copy map.tif tag.tif && copy -co PROFILE=GeoTIFF -co RPB=YES map.tif side.tif && "
                 "rm -f side.tif.aux.xml && "
                 "test -f side.RPB && for name in tag side; do vote $name.tif >a.tif; vote "
                 "$name.tif --value 1 "
                 "--threshold 1 >b.tif; gdalinfo a.tif; gdalinfo b.tif; done | grep -c "
                 "'SAMP_DEN_COEFF=1 2 3'",
                 "4\n");
}

TEST(control_points_give_map_coordinates_and_are_kept)
{
    write_map();
    assert_done(
        "copy -a_srs EPSG:32633 -gcp 0 0 500000 4000240 -gcp 32 0 500320 4000240 -gcp 0 24 500000 "
        "4000000 "
        "map.tif in.tif && vote in.tif -o out.tif && kept in.tif out.tif && same true.asc out.tif");
    assert_done("for name in map in; do brdenoise review $name.tif -q --budget 3 --ask $name.csv "
                "-o out.tif; done; "
                "cmp map.csv in.csv");
}

TEST(control_points_that_bend_the_grid_are_warned_of)
{
    write_map();
    assert_says(WITH_TOOLS("copy -gcp 0 0 0 0 -gcp 32 0 320 0 -gcp 0 24 0 -240 -gcp 32 24 400 -240 "
                           "map.tif in.tif && vote in.tif -o out.tif"),
                0, "fit no even grid");
}

TEST(old_side_files_go_with_the_file_that_is_replaced)
{
    write_map();
    assert_shows("for side in tif tif.msk tif.ovr tif.aux.xml tif.vat.dbf tfw prj tab; do echo old "
                 ">out.$side; done; "
                 "vote map.tif -o out.tif && ls out*",
                 "out.tab\nout.tif\n");
    assert_shows("echo old >text.prj; vote noisy.asc -o text.asc && ls text*", "text.asc\n");
    assert_refused("echo old >roads.prj; touch roads.shp; vote noisy.asc -o roads.asc",
                   "may belong to roads.shp");
    assert_shows("echo old >plots.prj; vote map.tif -o plots.tif && cat plots.prj", "old\n");
    assert_shows("vote map.tif -o roads.tif && cat roads.prj", "old\n");
}

TEST(metadata_and_layout_are_kept)
{
    static const char *const OPTIONS[] = {
        "-ot Int64 -a_nodata -9223372036854775807",
        "-ot Float32 -co NBITS=16 -a_scale 2 -a_offset 1",
        "-co NBITS=2 -co PHOTOMETRIC=MINISWHITE",
        "-mask 1 --config GDAL_TIFF_INTERNAL_MASK YES",
        "-outsize 600 48 -co COPY_SRC_OVERVIEWS=YES",
        "-of COG -co TILING_SCHEME=GoogleMapsCompatible -co RESAMPLING=NEAREST"};
    write_map();
    write_side_file(
        "map.tif.aux.xml", "<Metadata domain='lab'><MDI key='a'>b</MDI></Metadata>",
        "<UnitType>class</UnitType><Metadata domain='run'><MDI key='c'>d</MDI></Metadata>");
    assert_shows("gdaladdo -q map.tif 2 && vote map.tif -o out.tif && facts out.tif | grep -c "
                 "'a=b\\|c=d\\|Type: class'",
                 "3\n");
    for (size_t i = 0; i < sizeof OPTIONS / sizeof *OPTIONS; i++) {
        const transcript run =
            shell(WITH_TOOLS("rm -f in.*; copy %s map.tif in.tif && vote in.tif -o out.tif && "
                             "facts in.tif | sort >before && facts out.tif | sort | diff before -"),
                  OPTIONS[i]);
        if (run.status != 0) {
            fail_msg("%s: %s%s", OPTIONS[i], run.out, run.err);
        }
    }
}

TEST(attribute_tables_name_the_classes_and_get_current_counts)
{
    write_map();
    write_side_file(
        "map.tif.aux.xml", "",
        "<GDALRasterAttributeTable><FieldDefn "
        "index='0'><Name>Value</Name><Type>0</Type><Usage>5</Usage></FieldDefn>"
        "<FieldDefn index='1'><Name>Count</Name><Type>0</Type><Usage>1</Usage></FieldDefn>"
        "<FieldDefn index='2'><Name>Class</Name><Type>2</Type><Usage>2</Usage></FieldDefn>"
        "<Row index='0'><F>1</F><F>7</F><F>Conifer wood</F></Row></GDALRasterAttributeTable>");
    assert_shows("vote map.tif -o out.tif && gdalinfo out.tif | sed -n 's|.*<F>\\(.*\\)</F>|\\1|p' "
                 "| head -5 | tr '\\n' ,",
                 "1,192,Conifer wood,0,192,");
    assert_done("vote map.tif --ignore 'Conifer wood' -o out.tif && vote map.tif --ignore 1 -o "
                "number.tif && "
                "same number.tif out.tif && ! same true.asc out.tif >/dev/null");

    shell_write("table.csv", "VALUE,COUNT,KIND\n2,5,\xd0\xbb\xd0\xb5\xd1\x81\n9,5,none\n");
    assert_shows("rm map.tif.aux.xml; ogr2ogr -oo AUTODETECT_TYPE=YES -lco ENCODING=CP1251 "
                 "map.tif.vat.dbf table.csv && "
                 "vote map.tif --unlabeled \xd0\xbb\xd0\xb5\xd1\x81 -o named.tif && vote map.tif "
                 "--unlabeled 2 -o number.tif && "
                 "same number.tif named.tif && vote map.tif -o out.tif && ogr2ogr -f CSV -lco "
                 "STRING_QUOTING=IF_NEEDED /vsistdout/ out.tif.vat.dbf | sed 's/\\.0*,/,/'",
                 "VALUE,COUNT,KIND\n2,192,\xd0\xbb\xd0\xb5\xd1\x81\n9,0,none\n");
}

TEST(a_band_of_data_is_never_a_mask)
{
    write_map();
    assert_shows(
        "for k in 0 1 2 3; do grid $k \"t == $k ? 100 - y : (t + 1) % 4 == $k ? y : 0\"; done; "
        "OPTIONS='-colorinterp red,green,blue,alpha'; stack named Byte 'p_0 p_1 p_2 p_3' 0 1 2 3 "
        "&& "
        "stack bare Byte '' 0 1 2 3 && gdalinfo bare.tif | grep -c =Alpha",
        "1\n");
    assert_done(
        "brdenoise denoise named.tif -q --probabilities p_ -o out.tif && same true.asc out.tif");
    assert_says(
        WITH_TOOLS(
            "grid next 't + 1' && brdenoise denoise bare.tif -o out.tif && same next.asc out.tif"),
        0, "classes 1 to 4");
    assert_done("for k in 1 2 3; do grid $k \"t % 3 + 1 == $k ? 200 - y : 27 + int(y / 2)\"; done; "
                "grid alpha 'y ? 255 : 0' && "
                "grid right 'y ? t % 3 + 1 : 255' && OPTIONS='-colorinterp red,green,blue,alpha' "
                "&& stack in Byte '' 1 2 3 alpha && "
                "brdenoise denoise in.tif -q --probabilities band -o out.tif 2>/dev/null && same "
                "right.asc out.tif");
    assert_done(
        "OPTIONS='-colorinterp red,green,blue,alpha'; stack years Byte '' noisy true true true && "
        "vote years.tif --label 1 -o out.tif && same true.asc out.tif");
}

TEST(transparent_cells_and_fillers_neither_vote_nor_change)
{
    write_map();
    assert_done("grid holed 'x % 8 == 5 ? 0 : n' && grid right 'x % 8 == 5 ? 0 : t' && grid alpha "
                "'x % 8 == 5 ? 0 : 255' && "
                "OPTIONS='-colorinterp_2 alpha'; stack a Int16 '' holed alpha && "
                "OPTIONS=\"$OPTIONS -a_nodata 255\" && "
                "stack b Byte '' holed alpha && for name in a b; do vote $name.tif -o out.tif && "
                "same right.asc out.tif || exit; done");
    assert_done(
        "grid holed 'x % 8 == 5 ? \"-2147483648\" : n' && grid right 'x % 8 == 5 ? \"-2147483648\" "
        ": t' && "
        "for type in Int32 Float32; do stack in $type '' holed && stack right $type '' right && "
        "vote in.tif -o out.tif && same right.tif out.tif || exit; done");
}

TEST(years_of_classes_are_refused_and_colours_are_classes)
{
    write_map();
    assert_done("grid a '41 + n % 2' && grid b '41 + t % 2' && grid c '41 + (x > 20)' && grid d "
                "'10 + 20 * n' && grid e '10 + 20 * t'");
    assert_refused(
        "OPTIONS='-co PHOTOMETRIC=RGB'; stack in Byte '' a b c && vote in.tif -o out.tif",
        "--label");
    assert_refused(
        "OPTIONS='-co PHOTOMETRIC=RGB'; stack in Byte '' d e e && vote in.tif -o out.tif",
        "--label");
    assert_refused("stack in Int16 'y2020 y2021 y2022' a b c && vote in.tif -o out.tif", "--label");
    /* Black and the three pure colours, whose sum is one number too. */
    assert_done(
        "for k in 1 2 3; do grid n$k \"255 * (n == $k)\"; grid t$k \"255 * (t == $k)\"; done; "
        "OPTIONS='-co PHOTOMETRIC=RGB'; stack in Byte '' n1 n2 n3 && copy in.tif in.png && for "
        "kind in tif png; do "
        "vote in.$kind -o out.$kind && for k in 1 2 3; do same t$k.asc -b $k out.$kind || exit; "
        "done; done");
    assert_refused("grid a 'x * 7' && grid b 'y * 9' && OPTIONS='-co PHOTOMETRIC=RGB' && stack in "
                   "Byte '' a b true && "
                   "vote in.tif -o out.tif",
                   "--label");
}

TEST(a_png_image_keeps_its_palette)
{
    write_map();
    write_side_file(
        "map.tif.aux.xml", "",
        "<ColorInterp>Palette</ColorInterp><ColorTable><Entry c1='1' c2='2' c3='3' c4='90'/>"
        "<Entry c1='0' c2='99' c3='0' c4='255'/><Entry c1='0' c2='0' c3='99' c4='255'/>"
        "<Entry c1='99' c2='0' c3='0' c4='255'/></ColorTable>");
    assert_shows("copy -co NBITS=2 -co WORLDFILE=YES map.tif in.png && rm in.png.aux.xml && vote "
                 "in.png -o out.png && "
                 "kept in.png out.png && same true.asc out.png && rm -f out.png.aux.xml && "
                 "gdalinfo out.png | grep -c ' 1,2,3,90'",
                 "1\n");
    assert_refused("copy noisy.asc -ot Byte in.jpg && vote in.jpg", "JPEG has blurred");
}

TEST(bands_of_probabilities_are_matched_to_the_classes)
{
    write_map();
    assert_shows(
        "shares && stack in Byte 'water trees grass crops' 0 1 2 3 && brdenoise denoise in.tif -q "
        "--probabilities "
        "water,trees,grass,crops -o out.tif && gdalinfo out.tif | grep -c '1: water\\|4: crops'",
        "2\n");
    assert_done("stack in Byte 'label p_0 p_1 p_2 p_3' noisy 0 1 2 3 && brdenoise denoise in.tif "
                "-q --probabilities p_ -o right.tif");
    assert_done("stack in Byte 'label' noisy 0 1 2 3 && brdenoise denoise in.tif -q "
                "--probabilities band -o out.tif && "
                "same right.tif out.tif");
    assert_done("stack in Byte 'label c a d b' noisy 2 0 3 1 && brdenoise denoise in.tif -q "
                "--probabilities a,b,c,d -o out.tif && "
                "same right.tif out.tif && brdenoise denoise in.tif -q --probabilities c,a,d,b -o "
                "out.tif && same true.asc out.tif");
    assert_refused("grid other 'y % 4' && stack in Byte 'label' other 0 1 2 3 && brdenoise denoise "
                   "in.tif --probabilities band -o out.tif",
                   "not clear which class");
}

TEST(one_band_is_a_probability_or_a_measurement)
{
    write_map();
    assert_done("grid p 'n > 1 ? 0.6 + y / 100 : 0.4 - y / 100' && grid q 'n > 1 ? 0.4 - y / 100 : "
                "0.6 + y / 100' && "
                "grid side 'n > 1' && grid sure '60 + y' && stack two Float32 'p_0 p_1' q p && "
                "brdenoise denoise two.tif -q -o right.tif");
    assert_says(WITH_TOOLS("stack in Float32 '' p && brdenoise denoise in.tif -o out.tif && same "
                           "right.tif out.tif"),
                0, "taken as the probability of class 1");
    assert_done("stack in Float32 'class front winner' side p sure && for band in front winner; do "
                "brdenoise denoise in.tif -q --probabilities $band -o out.tif && same right.tif "
                "out.tif || exit; done");
    assert_refused("grid height '100 + 2 * x + y' && vote height.asc", "--threshold");
    assert_refused("grid height '3 * y + (x > 14) + (x > 20)' && vote height.asc", "--threshold");
    assert_refused("grid height '1.5 * x' && vote height.asc", "--threshold");
    /* Many classes are no measurement, even with noise. */
    assert_done("grid many '(x * 7 + y * 13) % 5 ? int(x / 4) + 8 * int(y / 4) : (x * 31 + y * 17) "
                "% 48' && vote many.asc >out.asc");
}

TEST(a_grid_may_start_with_nan)
{
    write_map();
    assert_shows("grid in 'x + y == 0 ? \"nan\" : n' && vote in.asc -o out.asc && cells out.asc | "
                 "sed 1d >found && "
                 "cells true.asc | sed 1d | cmp - found && sed -n 6p out.asc | cut -c1-6",
                 " nan 0\n");
}

TEST(a_tile_without_data_is_copied)
{
    write_map();
    assert_done("grid none 0 && OPTIONS='-a_nodata 0' && stack in Byte '' none && brdenoise "
                "denoise in.tif -q -o out.tif 2>/dev/null && "
                "kept in.tif out.tif && same in.tif out.tif");
}

TEST(tiles_far_larger_than_the_raster_are_refused)
{
    write_map();
    assert_refused("gdal_create -q -outsize 16 16 -co TILED=YES -co BLOCKXSIZE=32768 -co "
                   "BLOCKYSIZE=32768 -co SPARSE_OK=YES "
                   "-co COMPRESS=DEFLATE in.tif && vote in.tif -o out.tif",
                   "past the limit of 64 MiB");
}

/* GDAL's tools cannot be asked to put that item in a tag, so a stand-in is renamed. */
static void name_in_tag(const char *path)
{
    static const char STAND_IN[] = "name=\"OVERVIEW_FILE\" domain=\"XVERVIEWS\"";
    const blob bytes = blob_load(path);
    char *found = memmem(bytes.data, bytes.size, STAND_IN, strlen(STAND_IN));
    assert_non_null(found);
    *strchr(found, 'X') = 'O';
    blob_save(bytes, path);
    free(bytes.data);
}

static bool opens_other_file(const char *command)
{
    char events[1024];
    const int watch = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    assert_true(inotify_add_watch(watch, "other.tif", IN_OPEN) >= 0);
    assert_int_equal(shell(WITH_TOOLS("%s >out"), command).status, 0);
    const bool was_opened = read(watch, events, sizeof events) > 0;
    assert_int_equal(close(watch), 0);
    return was_opened;
}

TEST(a_file_that_is_named_for_the_overviews_is_not_opened)
{
    write_map();
    assert_done(
        "copy -outsize 16 12 map.tif other.tif && cp map.tif side.tif && cp map.tif outer.tif");
    write_side_file(
        "side.tif.aux.xml",
        "<Metadata domain='OVERVIEWS'><MDI key='OVERVIEW_FILE'>other.tif</MDI></Metadata>", "");
    assert_done(
        "sed s/OVERVIEWS/XVERVIEWS/ side.tif.aux.xml >map.tif.aux.xml && vote map.tif -o tag.tif");
    name_in_tag("tag.tif");
    assert_done("cp tag.tif outer.tif.ovr");
    assert_true(opens_other_file("gdalinfo side.tif"));
    assert_true(opens_other_file("gdalinfo tag.tif"));
    assert_false(opens_other_file("vote side.tif"));
    assert_false(opens_other_file("vote tag.tif"));
    assert_false(opens_other_file("vote outer.tif"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(every_page_is_kept),
        shell_test(a_result_that_lacks_the_source_never_replaces_it),
        shell_test(georeferencing_of_every_kind_is_kept),
        shell_test(rational_polynomials_are_kept_with_any_result),
        shell_test(control_points_give_map_coordinates_and_are_kept),
        shell_test(control_points_that_bend_the_grid_are_warned_of),
        shell_test(old_side_files_go_with_the_file_that_is_replaced),
        shell_test(metadata_and_layout_are_kept),
        shell_test(attribute_tables_name_the_classes_and_get_current_counts),
        shell_test(a_band_of_data_is_never_a_mask),
        shell_test(transparent_cells_and_fillers_neither_vote_nor_change),
        shell_test(years_of_classes_are_refused_and_colours_are_classes),
        shell_test(a_png_image_keeps_its_palette),
        shell_test(bands_of_probabilities_are_matched_to_the_classes),
        shell_test(one_band_is_a_probability_or_a_measurement),
        shell_test(a_grid_may_start_with_nan),
        shell_test(a_tile_without_data_is_copied),
        shell_test(tiles_far_larger_than_the_raster_are_refused),
        shell_test(a_file_that_is_named_for_the_overviews_is_not_opened),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
