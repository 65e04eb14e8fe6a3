/* `assess` and `review --audit`, as a user runs them. */
#include "support/peers.h"
#include "support/shell.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* 60 by 40 points: 100 of water, 500 of crop and 1,800 of wood. One in ten is truly bare. */
static void write_map(void)
{
    assert_prints(
        "awk 'BEGIN { print \"x,y,label,truth\"; for (i = 0; i < 2400; i++) { c = i < 100 "
        "? \"water\" : i < 600 ? \"crop\" : \"wood\"; print i % 60 \",\" int(i / 60) \",\" "
        "c \",\" (i % 10 == 3 ? \"bare\" : c) } }' > map.csv && cut -d, -f1-3 map.csv > "
        "plain.csv",
        "");
}

/* Fills in the waiting rows of q.csv with an awk expression, in which t is the point's truth. */
static void answer(const char *expression)
{
    const transcript run = shell(
        "awk -F, -v OFS=, '{ sub(/\\r$/, \"\") } NR == FNR { truth[FNR - 1] = $4; next } FNR "
        "== 1 { for (i = 1; i <= NF; i++) at[$i] = i } FNR > 1 && $at[\"answer\"] == \"\" { t "
        "= truth[$at[\"row\"]]; $at[\"answer\"] = %s } 1' map.csv q.csv > a && mv a q.csv",
        expression);
    assert_int_equal(run.status, 0);
}

/* An ASCII grid whose cells are an awk expression of the line r and the column c. */
static void write_grid(const char *name, int columns, int rows, const char *expression,
                       const char *options)
{
    require_gdal();
    const transcript run = shell(
        "awk 'BEGIN { print \"ncols %d\\nnrows %d\\nxllcorner 0\\nyllcorner 0\\ncellsize 1\"; "
        "for (r = 0; r < %d; r++) { for (c = 0; c < %d; c++) printf \"%%d \", (%s); print \"\" "
        "} }' > g.asc && gdal_translate -q -ot Byte %s g.asc %s",
        columns, rows, rows, columns, expression, options, name);
    assert_int_equal(run.status, 0);
}

static const json_t *assessment_by(const char *command)
{
    const json_t *found = json_object_get(shell_report(command), "assessment");
    assert_true(json_is_object(found));
    return found;
}

static const json_t *class_in(const json_t *assessment, const char *name)
{
    const json_t *classes = json_object_get(assessment, "classes");
    for (size_t i = 0; i < json_array_size(classes); i++) {
        if (strcmp(report_word(json_array_get(classes, i), "class"), name) == 0) {
            return json_array_get(classes, i);
        }
    }
    fail_msg("the report has no class %s", name);
    return NULL;
}

static double estimate_in(const json_t *object, const char *key)
{
    return report_number(json_object_get(object, key), "estimate");
}

static void assert_holds(const json_t *object, const char *key, double truth)
{
    const json_t *figure = json_object_get(object, key);
    assert_true(report_number(figure, "low") <= truth && truth <= report_number(figure, "high"));
}

/* Table 8 of Olofsson et al. (2014), as a raster of 30 m cells and a table of plots. */
TEST(plots_on_a_raster_give_the_published_hectares)
{
    write_grid("map.tif", 1, 200, "r < 4 ? 1 : r < 7 ? 2 : r < 71 ? 3 : 4",
               "-outsize 2000 5000 -co COMPRESS=DEFLATE -a_srs EPSG:32633 -a_ullr 470000 5150000 "
               "530000 5000000");
    assert_prints(
        "echo 66 0 5 4 0 55 8 12 1 0 153 11 2 1 9 313 | awk '{ print \"x,y,class\"; "
        "split(\"0 100 175 1775\", top); for (i = 0; i < 16; i++) for (j = 0; j < $(i + "
        "1); j++) print 470015 + 30 * n++ \",\" 5149985 - 30 * top[int(i / 4) + 1] \",\" i "
        "% 4 + 1 }' > plots.csv",
        "");
    const json_t *result =
        assessment_by("brdenoise assess map.tif --checked plots.csv --design stratified");
    const json_t *loss = class_in(result, "1");
    assert_near(estimate_in(result, "overall_accuracy"), 0.9465, 5e-5);
    assert_near(estimate_in(loss, "producers_accuracy"), 0.7487, 5e-5);
    assert_near(estimate_in(loss, "hectares"), 21158, 0.5);
    assert_near(report_number(json_object_get(loss, "hectares"), "standard_error"), 3142, 0.5);
    assert_near(report_number(loss, "mapped_hectares"), 18000, 1e-6);
    const json_t *row = json_array_get(json_object_get(result, "matrix"), 2);
    assert_near(report_number(json_array_get(row, 3), "estimate"), 0.32 * 11 / 165, 1e-12);

    const transcript run = shell("brdenoise assess map.tif --checked plots.csv --design random");
    assert_contains(run.out, "Overall accuracy: 91.7%"); /* 587 of 640 */
}

/* On the WGS 84 ellipsoid, in hectares, between the equator and a latitude. */
static double zone(double degrees)
{
    const double e = 0.0818191908426215;
    const double s = e * sin(degrees * M_PI / 180);
    return M_PI * 6356752.314245 * 6356752.314245 * (s / (1 - s * s) + atanh(s)) / e / 1e4;
}

TEST(a_grid_in_degrees_counts_area_and_not_cells)
{
    const char *globe = "-a_srs EPSG:4326 -a_ullr -180 90 180 -90";
    write_grid("map.tif", 30, 60, "1", globe);
    write_grid("truth.tif", 30, 60, "r < 10 || r >= 50 ? 2 : 1", globe);
    const double polar = 1 - zone(60) / zone(90);
    const json_t *result =
        assessment_by("brdenoise assess map.tif --sample 1800 --answers truth.tif");
    assert_near(report_number(result, "hectares") / (2 * zone(90)), 1, 2e-4);
    assert_near(estimate_in(class_in(result, "2"), "share"), polar, 1e-4);
    assert_true(json_is_null(json_object_get(class_in(result, "2"), "users_accuracy")));

    const json_t *facts = shell_report(
        "brdenoise review map.tif --lonlat --budget 0 --audit 400 --answers truth.tif -o out.tif");
    assert_holds(json_object_get(facts, "assessment"), "overall_accuracy", 1 - polar);
    const json_t *after = json_object_get(json_object_get(facts, "audit"), "after");
    assert_near(report_number(after, "share"), polar, 0.05);
    assert_near(report_number(facts, "changed"), 0, 0);
}

/* The northing is that of 60 degrees. */
TEST(a_projection_that_distorts_areas_is_corrected)
{
    write_grid("map.tif", 20, 100, "1", "-a_srs EPSG:3857 -a_ullr 0 8399737.89 1113194.908 0");
    const json_t *result = assessment_by("brdenoise assess map.tif --sample 5 --answers map.tif");
    assert_near(report_number(result, "hectares") / (zone(60) / 36), 1, 1e-3);
}

TEST(a_folder_of_tiles_gives_the_figures_of_the_whole)
{
    const char *ground = "-a_srs EPSG:4326 -a_ullr 0 80 60 40";
    write_grid("map.tif", 60, 40, "1 + (r + c > 30)", ground);
    write_grid("truth.tif", 60, 40, "1 + (r + c > 36)", ground);
    assert_prints(
        "for f in map truth; do mkdir $f && gdal_translate -q -srcwin 0 0 25 40 $f.tif $f/a.tif && "
        "gdal_translate -q -srcwin 25 0 35 40 $f.tif $f/b.tif; done && "
        "brdenoise assess map.tif --sample 2400 --answers truth.tif -q > whole && "
        "brdenoise assess map --sample 2400 --answers truth/ -q | cmp - whole && "
        "grep -c 'true hectares' whole",
        "1\n");
}

TEST(a_table_of_questions_is_blind_and_gives_what_a_column_of_answers_does)
{
    write_map();
    const char *ask = "brdenoise assess plain.csv --sample 150 --ask q.csv --new-class bare";
    assert_true(json_is_null(json_object_get(shell_report(ask), "assessment")));
    assert_prints("wc -l < q.csv; grep -c -E 'water|crop|wood' q.csv || true", "151\n0\n");
    answer("t");
    const json_t *result = assessment_by(ask);
    const double by_table = estimate_in(result, "overall_accuracy");
    assert_holds(result, "overall_accuracy", 0.9);
    assert_holds(class_in(result, "bare"), "share", 0.1);
    assert_true(report_number(class_in(result, "water"), "checks") >= 20);
    assert_null(json_object_get(class_in(result, "water"), "hectares"));
    result = assessment_by("brdenoise assess map.csv --sample 150 --answers truth");
    assert_near(estimate_in(result, "overall_accuracy"), by_table, 1e-12);
}

TEST(a_sample_grows_and_keeps_its_answers)
{
    write_map();
    assert_says("brdenoise assess map.csv --sample 60 --ask q.csv", 0, "60 questions");
    answer("t");
    const char *ask = "brdenoise assess map.csv --sample 200 --ask q.csv --new-class bare";
    assert_says(ask, 0, "unfinished, with 140");
    answer("t");
    const double grown = estimate_in(assessment_by(ask), "overall_accuracy");
    const json_t *at_once = assessment_by("brdenoise assess map.csv --sample 200 --answers truth");
    assert_near(estimate_in(at_once, "overall_accuracy"), grown, 1e-12);
    assert_says("brdenoise assess map.csv --sample 200 --ask q.csv --new-class bare --ignore wood",
                1, "other ground");
}

TEST(an_audit_still_holds_when_the_review_goes_on_but_cannot_grow)
{
    write_map();
    assert_says("brdenoise review map.csv --budget 0 --audit 100 --ask q.csv -o out.csv", 0, "");
    answer("t");
    const char *ask =
        "brdenoise review map.csv --budget 0 --checked truth --audit 150 --ask q.csv -o out.csv";
    assert_says(ask, 0, "cannot grow");
    const json_t *result = assessment_by(ask);
    assert_near(report_number(result, "checks"), 100, 0);
    assert_near(estimate_in(result, "overall_accuracy"), 1, 0);
    assert_contains(report_word(result, "method"), "another version of the map");
}

TEST(skips_and_thin_classes_are_said_plainly)
{
    write_map();
    const char *ask = "brdenoise assess map.csv --sample 60 --ask q.csv --new-class bare";
    assert_says(ask, 0, "");
    for (size_t round = 0; round < 6; round++) {
        answer("$at[\"row\"] <= 100 ? \"skip\" : t");
        assert_says(ask, 0, "may bias the result");
    }
    const transcript run = shell("%s", ask);
    assert_contains(run.err, "warning: strata that cover 4.2% of the map have no answered check");
    assert_contains(run.err, "Classes with too few checks: 'crop'");
    assert_holds(class_in(assessment_by(ask), "water"), "share", 90.0 / 2400);
}

TEST(precision_asks_until_the_interval_is_narrow_enough)
{
    write_map();
    const json_t *result =
        assessment_by("brdenoise assess map.csv --precision 0.03 --answers truth");
    const json_t *overall = json_object_get(result, "overall_accuracy");
    assert_true(report_number(overall, "high") - report_number(overall, "low") <= 0.06);
    assert_in_range((size_t)report_number(result, "checks"), 250, 700);
}

TEST(points_without_an_answer_or_set_aside_are_not_assessed)
{
    write_map();
    assert_prints("awk -F, -v OFS=, 'NR > 1401 { $4 = \"\" } 1' map.csv > half.csv", "");
    const json_t *result =
        assessment_by("brdenoise assess half.csv --sample 5000 --answers truth --ignore water");
    assert_near(report_number(result, "left_out"), 1100, 0);
    assert_near(estimate_in(result, "overall_accuracy"), 0.9, 1e-12);
    result = assessment_by("brdenoise assess half.csv --checked truth --design stratified");
    assert_near(report_number(result, "checks"), 1400, 0);
    assert_near(estimate_in(class_in(result, "wood"), "share"), 0.75 * 0.9, 1e-12);
    /* All 2,400 points, give or take one more. */
    assert_contains(shell("brdenoise assess map.csv --sample 2400 --answers truth").out,
                    "90.0% (89.9");
    assert_says("brdenoise assess map.csv --sample 9 --answers truth --ignore water,crop,wood", 1,
                "no point to assess");
}

TEST(plots_in_degrees_are_matched_by_place)
{
    write_grid("map.tif", 10, 10, "1 + (c >= 5)", "-a_srs EPSG:32631 -a_ullr 499500 1000 500500 0");
    shell_write("plots.csv", "x,y,class\n2.998,0.004,1\n3.002,0.004,2\n3.003,0.002,1\n4,1,1\n");
    assert_prints("ogr2ogr -a_srs EPSG:4326 -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -oo "
                  "KEEP_GEOM_COLUMNS=NO plots.gpkg plots.csv",
                  "");
    const char *command = "brdenoise assess map.tif --checked plots.gpkg --design stratified";
    assert_says(command, 0, "warning");
    const json_t *result = assessment_by(command);
    assert_near(report_number(result, "checks"), 3, 0);
    assert_near(estimate_in(class_in(result, "1"), "hectares"), 75, 1e-9);
}

TEST(an_audit_changes_nothing_and_describes_the_file_written)
{
    write_map();
    const char *review = "brdenoise review map.csv --budget 10 --answers truth -q";
    assert_int_equal(shell("%s -o without.csv", review).status, 0);
    assert_int_equal(shell("%s --audit 200 -o with.csv && cmp with.csv without.csv", review).status,
                     0);
    const double right = strtod(shell("awk -F, '$4 == $5' with.csv | wc -l").out, NULL) / 2400;
    const json_t *result = assessment_by(
        "brdenoise review map.csv --budget 10 --answers truth --audit 2400 -o with.csv");
    assert_near(estimate_in(result, "overall_accuracy"), right, 1e-12);
    result = assessment_by("brdenoise assess with.csv --sample 2400 --answers truth");
    assert_near(estimate_in(result, "overall_accuracy"), right, 1e-12);
}

TEST(an_audit_that_release_1_1_began_is_one_stratum)
{
    write_map();
    shell_write("q.csv", "row,x,y,reading,suggested,kind,answer\n1,0,0,water,water,audit,water\n"
                         "4,3,0,water,water,audit,bare\n1201,0,20,wood,wood,audit,wood\n");
    const char *ask =
        "brdenoise review map.csv --budget 0 --audit 30 --ask q.csv -o out.csv --new-class bare";
    assert_near(estimate_in(assessment_by(ask), "overall_accuracy"), 2.0 / 3, 1e-12);
    answer("t");
    const json_t *result = assessment_by(ask);
    assert_string_equal(report_word(result, "design"), "random");
    assert_near(report_number(result, "checks"), 30, 0);
}

TEST(the_page_stands_alone_and_names_stay_text)
{
    write_map();
    assert_prints("sed -i 's|water|<script>\\&amp;|g; "
                  "s|crop|\xd9\x85\xd8\xa7\xd8\xa1\xe2\x80\xae\xe2\x80\xac|g' "
                  "map.csv && mv map.csv '<b>.csv' && brdenoise assess '<b>.csv' --sample 40 "
                  "--answers truth --report r.html -q > table",
                  "");
    const char *page = shell("cat r.html").out;
    assert_contains(page, "<h1>&#60;b&#62;.csv</h1>");
    assert_contains(page, "<bdi>&#60;script&#62;&#38;amp;</bdi>");
    assert_contains(page, "<bdi>\xd9\x85\xd8\xa7\xd8\xa1");
    assert_contains(page, "stratified random sample of 40 of the map's 2,400 points");
    assert_null(strstr(page, "<script"));
    assert_null(strstr(page, "\xe2\x80"));
    assert_null(strstr(page, "://"));
    assert_prints("grep -c '^<circle' r.html; sed -n 's/.*base64,\\([^\"]*\\).*/\\1/p' r.html | "
                  "base64 -d | tail -c 8 | head -c 4",
                  "40\nIEND");
}

TEST(the_matrix_of_many_classes_is_a_list)
{
    assert_prints("awk 'BEGIN { print \"x,y,label,truth\"; for (i = 0; i < 900; i++) print i % 30 "
                  "\",\" int(i / 30) \",\" i % 30 \",\" i % 30 }' > map.csv && brdenoise assess "
                  "map.csv --sample 150 --answers truth --report r.html -q > table && "
                  "grep -c '^<tr>.*<th class=left>' r.html",
                  "30\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(plots_on_a_raster_give_the_published_hectares),
        shell_test(a_grid_in_degrees_counts_area_and_not_cells),
        shell_test(a_projection_that_distorts_areas_is_corrected),
        shell_test(a_folder_of_tiles_gives_the_figures_of_the_whole),
        shell_test(a_table_of_questions_is_blind_and_gives_what_a_column_of_answers_does),
        shell_test(a_sample_grows_and_keeps_its_answers),
        shell_test(an_audit_still_holds_when_the_review_goes_on_but_cannot_grow),
        shell_test(skips_and_thin_classes_are_said_plainly),
        shell_test(precision_asks_until_the_interval_is_narrow_enough),
        shell_test(points_without_an_answer_or_set_aside_are_not_assessed),
        shell_test(plots_in_degrees_are_matched_by_place),
        shell_test(an_audit_changes_nothing_and_describes_the_file_written),
        shell_test(an_audit_that_release_1_1_began_is_one_stratum),
        shell_test(the_page_stands_alone_and_names_stay_text),
        shell_test(the_matrix_of_many_classes_is_a_list),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
