/* `review` of rasters: their class names and coordinate systems, layers of questions, and tiles. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/las_file.h"
#include "support/peers.h"
#include "support/shell.h"

#define ASK "brdenoise review map.tif -o out.tif "

/* 60 by 40 cells of 10 m in three bands of classes 1 to 3. The map misreads a corner of 3 as 1. */
static void write_rasters(void)
{
    require_gdal();
    assert_prints(
        "for f in map truth; do awk -v f=$f 'BEGIN { print \"ncols 60\\nnrows 40\\nxllcorner "
        "500000\\nyllcorner 5400000\\ncellsize 10\"; for (y = 0; y < 40; y++) { for (x = 0; x "
        "< 60; x++) printf \"%d \", (f == \"map\" && x >= 40 && y < 15) ? 1 : 1 + int(x / 20); "
        "print \"\" } }' >$f.asc && gdal_translate -q -ot Byte -a_nodata 0 -a_srs EPSG:32633 "
        "$f.asc $f.tif || exit; done",
        "");
}

static void name_classes(void)
{
    shell_write(
        "map.tif.aux.xml",
        "<PAMDataset><PAMRasterBand band=\"1\"><CategoryNames><Category/><Category>Pasture"
        "</Category><Category>Conifer wood</Category><Category>Marsh</Category><Category>Sand"
        "</Category></CategoryNames></PAMRasterBand></PAMDataset>");
}

/* The class of out.tif at the place of each question of q.csv. */
#define MENDED "sed 1d q.csv | cut -d, -f3,4 | tr , ' ' | gdallocationinfo -valonly -geoloc out.tif"

TEST(a_raster_beside_the_map_answers_a_rehearsal)
{
    write_rasters();
    const json_t *facts =
        shell_report(ASK "--budget 30 --answers truth.tif --confidence-to c.tif --plot p.png");
    assert_near(report_number(facts, "error_before"), 300.0 / 2400, 1e-12);
    assert_near(report_number(facts, "error"), 0, 150.0 / 2400);
    assert_prints("gdalinfo c.tif | grep Size.is", "Size is 60, 40\n");
}

TEST(class_names_serve_in_questions_and_answers)
{
    write_rasters();
    name_classes();
    assert_prints(ASK "--budget 2 --ask q.csv && sed 1d q.csv | cut -d, -f5 | grep -c '^[A-Z]' && "
                      "sed -i '2s/$/conifer WOOD/; 3s/$/Sand/' q.csv && " ASK
                      "--budget 2 --ask q.csv && " MENDED,
                  "2\n2\n4\n");
}

TEST(a_word_that_a_raster_cannot_hold_is_met_with_the_advice_to_skip)
{
    write_rasters();
    assert_says(ASK "--budget 1 --ask q.csv && sed -i '2s/$/cloud/' q.csv && " ASK
                    "--budget 1 --ask q.csv",
                1, "or `skip` if it cannot be told");
    const transcript run =
        shell("sed -i 's/cloud/new:cloud/' q.csv && " ASK "--budget 1 --ask q.csv");
    assert_int_equal(run.status, 1);
    assert_contains(run.err, "write `skip`");
    assert_null(strstr(run.err, "no-data"));
}

TEST(control_points_give_map_coordinates_and_older_questions_in_cells_still_fit)
{
    write_rasters();
    shell_write("q.csv",
                "query,row,x,y,reading,suggested,kind,answer\n1,125,4.5,-2.5,1,1,chosen,2\n");
    assert_prints(
        "gdal_translate -q -gcp 0 0 500000 5400400 -gcp 60 0 500600 5400400 -gcp 0 40 500000 "
        "5400000 -a_srs EPSG:32633 map.tif gcp.tif && brdenoise review gcp.tif --budget 2 --ask "
        "q.csv -o out.tif && gdallocationinfo -valonly out.tif 4 2 && awk -F, 'NR == 3 { print "
        "$3 - 10 * (($2 - 1) % 60), $4 + 10 * int(($2 - 1) / 60) }' q.csv",
        "2\n500005 5400395\n");
}

TEST(answers_stay_on_their_ground_when_a_raster_loses_its_top_line)
{
    write_rasters();
    shell_write("q.csv", "row,x,y,answer\n125,500045,5400375,2\n");
    assert_prints("gdal_translate -q -srcwin 0 1 60 39 map.tif cut.tif && brdenoise review cut.tif "
                  "--budget 1 --ask q.csv -o out.tif && gdallocationinfo -valonly out.tif 4 1",
                  "2\n");
}

TEST(plots_in_longitude_and_latitude_are_matched_by_place)
{
    write_rasters();
    shell_write("utm.csv", "x,y,class\n500045,5400375,3\n500305,5400105,1\n400000,5400000,1\n");
    assert_prints(
        "o='-q -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -oo KEEP_GEOM_COLUMNS=NO -s_srs "
        "EPSG:32633 -t_srs EPSG:4326'; ogr2ogr $o plots.geojson utm.csv && ogr2ogr $o -lco "
        "GEOMETRY=AS_XY lonlat.csv utm.csv && sed -i '1s/X,Y/lon,lat/' lonlat.csv",
        "");
    static const char *const files[] = {"utm.csv", "plots.geojson", "lonlat.csv"};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const transcript run = shell(ASK "--budget 0 --checked %s && printf '4 2\\n30 29\\n' | "
                                         "gdallocationinfo -valonly out.tif",
                                     files[i]);
        assert_string_equal(run.out, "3\n1\n");
        assert_contains(run.err, "1 of 3 plots lies off the map");
    }
}

TEST(a_layer_of_questions_gives_what_a_table_gives)
{
    write_rasters();
    assert_prints(ASK
                  "--budget 6 --batch 3 --audit 4 --ask q.gpkg && ogrinfo -so q.gpkg questions | "
                  "grep -c 'Geometry: Point\\|Feature Count: 3\\|\"EPSG\",32633'",
                  "3\n");
    assert_prints(
        "for round in 1 2; do ogrinfo -q q.gpkg -sql \"UPDATE questions SET answer = '2'\" >log "
        "&& " ASK
        "--budget 6 --batch 3 --audit 4 --ask q.gpkg || exit; done && mv out.tif layer.tif && "
        "for round in 1 2 3; do " ASK "--budget 6 --batch 3 --audit 4 --ask q.csv && "
        "sed -i 's/chosen,$/chosen,2/' q.csv || exit; done && cmp out.tif layer.tif && "
        "ogr2ogr -f CSV -select row,kind,draw -lco STRING_QUOTING=IF_NEEDED layer.csv q.gpkg && "
        "cut -d, -f2,7,9 q.csv | cmp - layer.csv",
        "");
    assert_says("ogrinfo -q q.gpkg -sql \"UPDATE questions SET answer = 'x' WHERE fid = 2\" && " ASK
                "--budget 6 --ask q.gpkg",
                1, "q.gpkg: feature 2: 'x' is no class");
}

TEST(a_folder_of_tiles_has_one_budget)
{
    write_rasters();
    shell_write("q.csv", "query,row,x,y,reading,suggested,kind,answer\n,,500455,5400355,,,,3\n,,"
                         "500455,5400335,,,,3\n,,500455,5400375,,,,3\n");
    const json_t *facts = shell_report("mkdir tiles && gdal_translate -q -srcwin 0 0 45 40 map.tif "
                                       "tiles/a.tif && gdal_translate -q "
                                       "-srcwin 45 0 15 40 map.tif tiles/b.tif && brdenoise review "
                                       "tiles --budget 5 --ask q.csv -o mended");
    assert_near(report_number(facts, "waiting"), 5, 0);
    /* The checks lie on the edge of one tile, and mend the other too. */
    assert_prints(
        "gdallocationinfo -valonly mended/b.tif 0 4; gdallocationinfo -valonly mended/a.tif 44 4",
        "3\n3\n");
}

TEST(a_layer_in_degrees_is_reviewed_with_true_distances)
{
    require_gdal();
    assert_prints("brdenoise simulate --points 500 --rate 0.2 | awk -F, 'NR == 1 { print "
                  "\"x,y,label,truth\"; next } "
                  "{ print 10 + $1 \",\" 75 + $2 / 4 \",\" $3 \",\" $4 }' >in.csv && ogr2ogr "
                  "-a_srs EPSG:4326 -oo X_POSSIBLE_NAMES=x "
                  "-oo Y_POSSIBLE_NAMES=y -oo KEEP_GEOM_COLUMNS=NO in.gpkg in.csv && "
                  "run() { brdenoise review \"$@\" --budget 5 --answers truth --labels-only "
                  "--confidence; } && "
                  "run in.csv --lonlat >sphere && run in.gpkg | cmp - sphere && ! run in.csv | cmp "
                  "-s - sphere",
                  "");
}

TEST(the_minimum_patch_size_comes_after_the_answers)
{
    write_rasters();
    /* One cell is of class 3, and the eight around it are not. */
    shell_write("plots.csv", "x,y,class\n");
    assert_prints(
        "for x in 35 45 55; do for y in 65 75 85; do echo 5000$x,54003$y,1; done; done | sed "
        "'5s/1$/3/' >>plots.csv && "
        "gdal_translate -q -of XYZ map.tif map.xyz && for option in '' '--min-size 2'; do " ASK
        "--budget 0 --checked plots.csv $option && gdallocationinfo -valonly out.tif 4 2 && "
        "brdenoise review map.xyz --budget 0 --checked plots.csv --labels-only $option | sed -n "
        "125p || exit; done",
        "3\n3\n1\n1\n");
}

TEST(the_result_replaces_no_file_of_the_input_but_the_map)
{
    write_rasters();
    name_classes();
    assert_says("brdenoise denoise map.tif -o map.tif.aux.xml", 1, "is part of the input");
    assert_prints("brdenoise denoise map.tif -o map.tif && grep -c Marsh map.tif.aux.xml", "1\n");
}

TEST(an_interrupted_run_leaves_no_new_folder)
{
    write_rasters();
    assert_prints("mkdir tiles && mv map.tif tiles && mkfifo typed || exit; \"$BRDENOISE\" review "
                  "tiles -o out --confidence-to sure --budget 1 --interactive <>typed & "
                  "while [ ! -d out ]; do sleep 0.01; done; kill $!; wait $!; echo $?; "
                  "test ! -e out && test ! -e sure",
                  "143\n");
}

TEST(an_audit_sees_the_map_after_the_minimum_patch_size)
{
    write_rasters();
    /* The misread corner of 300 cells joins the class around it, and a census finds just that. */
    assert_prints("for f in map truth; do gdal_translate -q -of XYZ $f.tif $f.xyz; done && "
                  "cut -d' ' -f3 truth.xyz >truth.csv",
                  "");
    static const char *const commands[] = {
        "BRD_WINDOW_ROWS=7 " ASK "--answers truth.tif --budget 0 --audit 2400 --min-size 600",
        "brdenoise review map.xyz --answers truth.csv --budget 0 --audit 2400 --min-size 600 "
        "--connectivity 4 -o out.xyz"};
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
        const json_t *audit = json_object_get(shell_report(commands[i]), "audit");
        assert_near(report_number(json_object_get(audit, "before"), "share"), 300.0 / 2400, 1e-9);
        assert_near(report_number(json_object_get(audit, "after"), "share"), 0, 1e-9);
    }
}

TEST(the_summary_tells_shares_of_cells_from_shares_of_area)
{
    write_rasters();
    assert_says("for f in map truth; do gdal_translate -q -a_srs EPSG:4326 -a_ullr 0 80 120 0 "
                "$f.asc $f.tif; done && " ASK "--budget 0 --audit 20 --answers truth.tif",
                0, "The cells differ in area");
}

TEST(no_plot_is_passed_over_as_a_comment_or_a_title)
{
    write_rasters();
    static const char *const tables[] = {
        "x,y,class\n# 500015,5400015,2\n500005,5400005,1\n",
        "id,x,y,class\n# see photo,500015,5400015,2\na,500005,5400005,1\n",
        "Plots\n// 500015,5400015,2\nx,y,class\n500005,5400005,1\n",
        "Plots\n500015,5400015,2\nx,y,class\n500005,5400005,1\n500025,5400005,1\n"};
    for (size_t i = 0; i < sizeof tables / sizeof *tables; i++) {
        shell_write("plots.csv", tables[i]);
        assert_says(ASK "--budget 0 --checked plots.csv", 1, "line 2 looks like a plot");
    }
    shell_write("plots.csv", "# May 2020, dry, sunny\nx,y,class\n# north\n500005,5400005,1\n");
    assert_near(report_number(shell_report(ASK "--budget 0 --checked plots.csv"), "known"), 1, 0);
}

TEST(a_broken_plot_is_named_by_its_line_under_any_name_of_the_classes)
{
    write_rasters();
    static const char *const names[] = {"answer", "class", "reference", "truth"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        assert_int_equal(
            shell("printf 'x,y,%s\\n500005,5400005,1\\n500015,5400015,2\\n' >plots.csv", names[i])
                .status,
            0);
        assert_near(report_number(shell_report(ASK "--budget 0 --checked plots.csv"), "known"), 2,
                    0);
        assert_says("echo 5000x5,5400025,2 >>plots.csv && " ASK "--budget 0 --checked plots.csv", 1,
                    "line 4");
    }
}

TEST(an_audit_covers_classes_that_may_not_change_but_not_ignored_ones)
{
    write_rasters();
    /* All 300 errors are mapped as class 1. Class 2 has 800 cells, and the mask hides 500. */
    assert_prints("gdal_translate -q -a_nodata 3 map.tif mask.tif", "");
    static const struct {
        const char *option;
        double cells;
    } cases[] = {{"--only-change 3", 2400},
                 {"--ignore 2", 1600},
                 {"--mask mask.tif", 1900},
                 {"--mask mask.tif --min-size 2", 1900}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char command[200];
        (void)snprintf(command, sizeof command,
                       ASK "--answers truth.tif --budget 0 --audit 2400 %s", cases[i].option);
        const json_t *audit = json_object_get(shell_report(command), "audit");
        assert_near(report_number(audit, "answers"), cases[i].cells, 0);
        assert_near(report_number(json_object_get(audit, "after"), "share"), 300 / cases[i].cells,
                    1e-9);
    }
}

#define OLD_HEADER "query,row,x,y,reading,suggested,kind,answer\n"

/* The cells that an audit speaks of, and the share of them that it finds wrong in the input. */
static void assert_audit(const char *command, double cells, double wrong)
{
    const json_t *facts = shell_report(command);
    const json_t *before = json_object_get(json_object_get(facts, "audit"), "before");
    assert_near(report_number(json_object_get(facts, "assessment"), "points"), cells, 0);
    assert_near(report_number(before, "share"), wrong, 1e-4);
}

TEST(an_audit_of_release_1_1_speaks_only_of_the_classes_that_could_change)
{
    write_rasters();
    /* As that release drew it, from the 1,100 cells of class 1. */
    shell_write("q.csv", OLD_HEADER "1,59,500585,5400395,1,1,audit,3\n"
                                    "2,852,500115,5400255,1,1,audit,1\n"
                                    "3,1393,500125,5400165,1,1,audit,1\n"
                                    "4,226,500455,5400365,1,1,audit,3\n"
                                    "5,845,500045,5400255,1,1,audit,1\n");
    assert_audit(ASK "--only-change 1 --budget 0 --audit 5 --ask q.csv", 1100, 2.0 / 5);
    assert_says(ASK "--only-change 1 --budget 0 --audit 5 --ask q.csv", 0, "Release 1.1 began");
    assert_prints(ASK "--only-change 1 --budget 0 --audit 60 --ask q.csv -q && "
                      "awk -F, 'NR > 1 && $5 == 1' q.csv | wc -l",
                  "60\n");
}

TEST(an_audit_of_release_1_1_does_not_stand_for_the_points_that_were_checked)
{
    /* Of 100 points, 50 are known to be right. Half of the sample of the others is wrong. */
    assert_prints("awk 'BEGIN { print \"x,y,label,seen\"; for (i = 0; i < 100; i++) print i % 10 "
                  "\",\" int(i / 10) \",\" 1 + (i % 10 > 4) \",\" (i < 50 ? 1 + (i % 10 > 4) : "
                  "\"\") }' >map.csv",
                  "");
    shell_write("q.csv", OLD_HEADER "1,61,0,6,1,1,audit,2\n2,90,9,8,2,2,audit,2\n");
    assert_audit(
        "brdenoise review map.csv -o out.csv --checked seen --budget 0 --audit 2 --ask q.csv", 100,
        0.25);
    assert_prints("brdenoise review map.csv -o out.csv --checked seen --budget 0 --audit 80 --ask "
                  "q.csv -q && "
                  "awk -F, 'NR > 1 { n[$2 > 50]++ } END { print n[0] + 0, n[1] }' q.csv",
                  "0 50\n");
}

TEST(an_audit_of_release_1_1_keeps_the_classes_that_las_reserves)
{
    enum { POINTS = 100, GROUND = 2, LOW_NOISE = 7 };
    const las_file scan = las_file_make(4, 6, POINTS);
    for (size_t i = 0; i < POINTS; i++) {
        las_file_record(&scan, i)[scan.class_byte] = i % 4 == 0 ? LOW_NOISE : GROUND;
    }
    FILE *file = fopen("scan.las", "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(scan.bytes.data, scan.bytes.size, 1, file), 1);
    assert_int_equal(fclose(file), 0);
    free(scan.bytes.data);
    shell_write("q.csv", "query,row,x,y,z,reading,suggested,kind,answer\n"
                         "1,5,1001,1998,4,7,7,audit,2\n2,7,1001.5,1997,6,2,2,audit,2\n");
#define SCAN "brdenoise review scan.las -o out.las --budget 0 --audit 2 --ask q.csv"
    assert_audit(SCAN, POINTS, 0.5);
    assert_audit(SCAN " --ignore 7", 75, 0);
    const json_t *facts = shell_report("brdenoise assess scan.las --sample 2 --ask q.csv");
    assert_near(report_number(json_object_get(facts, "assessment"), "points"), POINTS, 0);
}

TEST(an_audit_of_release_1_1_weighs_cells_of_equal_chance_by_their_areas)
{
    write_rasters();
    shell_write("q.csv", OLD_HEADER "1,1,1,79,1,1,audit,3\n2,2341,1,1,1,1,audit,1\n");
    const json_t *audit = json_object_get(
        shell_report("gdal_translate -q -a_srs EPSG:4326 -a_ullr 0 80 120 0 map.asc map.tif && " ASK
                     "--budget 0 --audit 2 --ask q.csv"),
        "audit");
    /* On a sphere, areas go by the cosine of the latitude: 0.191 at 79 degrees. */
    assert_near(report_number(json_object_get(audit, "before"), "share"), 0.191 / 1.191, 0.005);
}

TEST(plots_may_come_through_a_pipe)
{
    write_rasters();
    shell_write("plots.csv", "x,y,truth\n500005,5400005,1\n500015,5400015,2\n");
    assert_near(
        report_number(shell_report("cat plots.csv | " ASK "--budget 0 --checked /dev/stdin"),
                      "known"),
        2, 0);
    assert_near(
        report_number(shell_report("gzip <plots.csv | " ASK "--budget 0 --checked /dev/stdin"),
                      "known"),
        2, 0);
}

TEST(without_checks_a_review_of_tiles_gives_the_labels_of_denoise)
{
    require_gdal();
    assert_prints("awk 'BEGIN { print \"ncols 120\\nnrows 80\\nxllcorner 0\\nyllcorner "
                  "0\\ncellsize 1\"; for (i = 0; i < 9600; i++) "
                  "print 1 + (int(i % 120 / 25) + (i * i % 97 < 9)) % 3 }' >map.asc && mkdir in && "
                  "for x in 0 60; do "
                  "gdal_translate -q -ot Byte -srcwin $x 0 60 80 map.asc in/$x.tif || exit; done",
                  "");
    assert_true(report_number(shell_report("brdenoise denoise in -o denoised"), "changed") > 0);
    assert_prints("brdenoise review in -o mended --budget 0 --ask q.csv -q && "
                  "cmp denoised/0.tif mended/0.tif && cmp denoised/60.tif mended/60.tif",
                  "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(a_raster_beside_the_map_answers_a_rehearsal),
        shell_test(class_names_serve_in_questions_and_answers),
        shell_test(a_word_that_a_raster_cannot_hold_is_met_with_the_advice_to_skip),
        shell_test(control_points_give_map_coordinates_and_older_questions_in_cells_still_fit),
        shell_test(answers_stay_on_their_ground_when_a_raster_loses_its_top_line),
        shell_test(plots_in_longitude_and_latitude_are_matched_by_place),
        shell_test(a_layer_of_questions_gives_what_a_table_gives),
        shell_test(a_folder_of_tiles_has_one_budget),
        shell_test(a_layer_in_degrees_is_reviewed_with_true_distances),
        shell_test(the_minimum_patch_size_comes_after_the_answers),
        shell_test(the_result_replaces_no_file_of_the_input_but_the_map),
        shell_test(an_interrupted_run_leaves_no_new_folder),
        shell_test(an_audit_sees_the_map_after_the_minimum_patch_size),
        shell_test(the_summary_tells_shares_of_cells_from_shares_of_area),
        shell_test(no_plot_is_passed_over_as_a_comment_or_a_title),
        shell_test(a_broken_plot_is_named_by_its_line_under_any_name_of_the_classes),
        shell_test(an_audit_covers_classes_that_may_not_change_but_not_ignored_ones),
        shell_test(an_audit_of_release_1_1_speaks_only_of_the_classes_that_could_change),
        shell_test(an_audit_of_release_1_1_does_not_stand_for_the_points_that_were_checked),
        shell_test(an_audit_of_release_1_1_keeps_the_classes_that_las_reserves),
        shell_test(an_audit_of_release_1_1_weighs_cells_of_equal_chance_by_their_areas),
        shell_test(plots_may_come_through_a_pipe),
        shell_test(without_checks_a_review_of_tiles_gives_the_labels_of_denoise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
