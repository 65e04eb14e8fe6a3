/* Layers that GDAL's tools write, and read back after the program. */
#include <stdlib.h>
#include <string.h>

#include "cli/formats/details.h"
#include "support/datasets.h"
#include "support/peers.h"
#include "support/rng.h"
#include "support/shell.h"

#define IMPORT                                                                                     \
    "ogr2ogr -oo AUTODETECT_TYPE=YES -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y "               \
    "-oo KEEP_GEOM_COLUMNS=NO -a_srs EPSG:32633 "
#define EXPORT "ogr2ogr -f CSV -lco GEOMETRY=AS_XY -lco STRING_QUOTING=IF_NEEDED /vsistdout/ "

static const char *const EXTENSIONS[] = {"gpkg", "shp", "geojson"};

/* Two regions with noise, a feature without a place and one without a label. */
static void write_plots(void)
{
    require_gdal();
    rng random = {2};
    blob text = {0};
    blob_print(&text, "x,y,label,code,depth,day\n,,oak,1,0.5,2024-05-01\n3,4,,,,\n");
    for (int i = 0; i < 400; i++) {
        const double x = (double)rng_below(&random, 8000) / 8;
        const bool is_oak = (x < 500) != (rng_unit(&random) < 0.2);
        blob_print(&text, "%.3f,%d,%s,%d,%.2f,2024-05-%02d\n", x, (int)rng_below(&random, 1000),
                   is_oak ? "oak" : "h\xc3\xaatre", is_oak, i / 4.0, 1 + i % 28);
    }
    blob_save(text, "plots.csv");
    free(text.data);
}

static void assert_runs(const char *extension, const char *command)
{
    const transcript run = shell("e=%s; exec 2>&1; %s", extension, command);
    if (run.status != 0) {
        fail_msg("%s: %s", extension, run.out);
    }
}

TEST(features_get_the_labels_of_the_same_points_as_csv_and_keep_all_else)
{
    write_plots();
    assert_prints("brdenoise denoise plots.csv -q --confidence | cut -d, -f7,8 | "
                  "awk -F, 'NR > 1 { printf \"%s %.6f\\n\", $1, $2 }' >expected",
                  "");
    for (size_t i = 0; i < COUNT_OF(EXTENSIONS); i++) {
        /* The second run replaces the fields of the first. */
        assert_runs(
            EXTENSIONS[i], IMPORT
            "in.$e plots.csv && brdenoise denoise in.$e -q --neighbors 9 "
            "--confidence -o out.$e && brdenoise denoise out.$e -q --confidence -o out.$e "
            "&& " EXPORT "in.$e >before && " EXPORT "out.$e >after && "
            "cut -d, -f1-6 after | diff before - && head -n 1 after | grep ',denoised,confidence$' "
            "&& awk -F, 'NR > 1 { printf \"%s %.6f\\n\", $7, $8 }' after | diff expected -");
    }
    assert_prints("cmp in.shp out.shp && cmp in.prj out.prj && awk -F, '$3 != $7' after | wc -l | "
                  "awk '{ print ($1 > 30) }'",
                  "1\n");
}

TEST(review_takes_each_kind_of_layer)
{
    write_plots();
    for (size_t i = 0; i < COUNT_OF(EXTENSIONS); i++) {
        assert_runs(
            EXTENSIONS[i], IMPORT
            "in.$e plots.csv && rm -f q.csv && brdenoise review in.$e --budget 1 --ask "
            "q.csv -o out.$e && sed -i '2s/$/new:ash/' q.csv && brdenoise review in.$e --budget 1 "
            "--ask q.csv -o out.$e && " EXPORT "out.$e | sed 1d | "
            "sed -n \"$(sed 1d q.csv | cut -d, -f2)p\" | grep ',ash$'");
    }
}

TEST(a_choice_of_layers_and_other_shapes_get_a_clear_message)
{
    write_plots();
    shell_write("roads.csv", "WKT,label\n\"LINESTRING (0 0,1 1)\",a\n");
    assert_prints(IMPORT "in.gpkg plots.csv && ogr2ogr -update in.gpkg roads.csv", "");
    assert_says("brdenoise denoise in.gpkg -o out.gpkg", 1,
                "several layers; choose with --layer among 'plots', 'roads'");
    assert_says("brdenoise denoise in.gpkg --layer roads -o out.gpkg", 1,
                "feature 1 is a LINESTRING");
    assert_says("brdenoise denoise plots.csv --layer plots", 1, "--layer is for a GeoPackage");
    /* Bytes 18 and 19 ask for a write-ahead log, as they do after QGIS. */
    assert_prints(
        "printf '\\2\\2' | dd of=in.gpkg bs=1 seek=18 conv=notrunc && brdenoise denoise in.gpkg "
        "--layer PLOTS -o out.gpkg && ogrinfo -q out.gpkg",
        "1: plots (Point)\n2: roads\n");
    assert_says("echo edits >in.gpkg-wal; brdenoise denoise in.gpkg", 1, "not in the file yet");
}

TEST(geojson_keeps_its_text)
{
    require_gdal();
#define POINT(x) "\"geometry\":{\"type\":\"Point\",\"coordinates\":[" x ",47.10000000000000142]}"
#define TEXT(first, second, third, fourth)                                                         \
    "{\"name\":\"a \\\"}\", \"type\":\"FeatureCollection\",\"features\":[\n"                       \
    " {\"type\":\"Feature\",\"id\":9," POINT(                                                      \
        "8") ",\"properties\":{\"class\":\"a\\\"b\",\"n\":1" first " }},\n"                        \
             " {\"type\":\"Feature\",\"id\":3,\"properties\":" second                              \
             "," POINT("8.001") "},\n"                                                             \
                                " {\"type\":\"Feature\"," POINT("8.002") third                     \
        "},\n"                                                                                     \
        " {\"type\":\"Feature\",\"geometry\":null,\"properties\":{\"denoised\": " fourth           \
        ",\"n\":\"x\"}}]}\n"
#define NEW "\"denoised\": \"a\\\"b\""
    shell_write("in.json", TEXT("", "null", "", "\"a\\\"b\""));
    assert_prints("brdenoise denoise in.json -q --lonlat --radius 500",
                  TEXT(", " NEW, "{" NEW "}", ", \"properties\": {" NEW "}", "null"));
    assert_says("brdenoise denoise in.json --neighbors 2", 0, "coordinate system is in degrees");
    assert_says(
        "sed '1s/{/{\"crs\":{\"type\":\"name\",\"properties\":{\"name\":\"EPSG:1\"}},/' in.json | "
        "brdenoise denoise - --neighbors 2",
        0, "GDAL warns: PROJ");
    assert_says("cat in.json in.json | brdenoise denoise -", 1, "one FeatureCollection");
}

TEST(a_shapefile_keeps_the_bytes_of_its_fields_and_its_deleted_records)
{
    require_gdal();
    shell_write("in.csv",
                "x,y,label,tiny\n0,0,1,111.5\n1,0,2,222.5\n2,0,2,333.5\n3,0,1,4.5\n4,0,1,5.5\n");
    assert_prints(IMPORT
                  "in.shp in.csv && ogrinfo -q in.shp -oo AUTO_REPACK=NO -dialect sqlite -sql "
                  "'delete from \"in\" where tiny = 222.5' >/dev/null && "
                  "sed -i 's/111.500000000000000/1.234567890123e-020/' in.dbf && "
                  "brdenoise denoise in.shp -q --radius 9 -o out.shp && "
                  "grep -c 'e-020.*\\* *2 *222.5' out.dbf && " EXPORT "out.shp | cut -d, -f1,5",
                  "1\nX,denoised\n0,1\n2,1\n3,1\n4,1\n");
    assert_says("brdenoise denoise in.shp >out", 1, "-o NAME.shp");
    assert_says("brdenoise denoise - -o out.shp <in.shp", 1, "cannot be piped");
    assert_says("mkdir bad.prj; brdenoise denoise in.shp -o bad.shp", 1, "cannot write bad.prj");
    assert_prints("ls -d bad.* && ls -A | grep -c brdenoise || true", "bad.prj\n0\n");
    assert_says("rm in.shx; brdenoise denoise in.shp -o out.shp", 1, "in.shx is missing");
}

TEST(cut_and_damaged_files_are_refused_and_leave_no_output)
{
    static const char *const PARTS[][2] = {{"in.gpkg", "in.gpkg"},
                                           {"in.geojson", "in.geojson"},
                                           {"in.shp", "in.shp"},
                                           {"in.dbf", "in.shp"},
                                           {"in.shx", "in.shp"}};
    write_plots();
    assert_prints("for e in gpkg shp geojson; do " IMPORT "in.$e plots.csv; done", "");
    for (size_t i = 0; i < COUNT_OF(PARTS); i++) {
        const blob whole = blob_load(PARTS[i][0]);
        dataset *data = NULL;
        cli_error err;
        for (size_t size = 101; size + 2 < whole.size; size += whole.size / 11) {
            blob_save((blob){whole.data, size}, PARTS[i][0]);
            assert_false(dataset_read(PARTS[i][1], &(read_options){0}, &data, &err));
            assert_contains(err.message, "cut");
        }
        blob_save(whole, PARTS[i][0]);
        free(whole.data);
    }
    assert_says("sed -i '9s/{/[/' in.geojson; brdenoise denoise in.geojson -o out.geojson", 1,
                "the JSON is damaged at byte");
    assert_says("tr '\\0-\\377' x <in.shx | dd of=in.shp bs=100 seek=9 count=9 conv=notrunc; "
                "brdenoise denoise in.shp -o out.shp",
                1, "cut or damaged");
    assert_says("dd if=/dev/zero of=in.gpkg bs=4096 seek=14 count=20 conv=notrunc; "
                "brdenoise denoise in.gpkg -o out.gpkg",
                1, "cut or damaged");
    assert_prints("ls | grep -c out || true", "0\n");
}

static void run_sql(const char *statement)
{
    shell_write("statement.sql", statement);
    assert_prints("ogrinfo -q in.gpkg -sql @statement.sql", "");
}

#define SELECT(file, statement)                                                                    \
    "ogr2ogr -f CSV /vsistdout/ " file " -sql \"" statement "\" | sed 1d"

TEST(a_geopackage_changes_in_one_column_alone)
{
    write_plots();
    assert_prints(IMPORT "in.gpkg plots.csv", "");
    run_sql("update plots set depth = '<0.5', code = 2.5, day = 'spring' where fid = 5");
    run_sql("update plots set label = 'it''s' where fid > 200");
    run_sql("create trigger stamp after update on plots "
            "begin update plots set code = 99 where fid = new.fid; end");
    assert_prints("brdenoise denoise in.gpkg --neighbors 9 -o out.gpkg 2>&1 | grep -c GDAL || true",
                  "0\n");
#define OTHERS(file)                                                                               \
    SELECT(file,                                                                                   \
           "select quote(geom) || quote(label) || quote(code) || quote(depth) || quote(day) from " \
           "plots union all select sql from sqlite_master where type = 'trigger'")                 \
    " | sort"
    assert_prints(
        OTHERS("in.gpkg") " >before && grep -c \"2.5'<0.5''spring'\" before && " OTHERS(
            "out.gpkg") " | diff before - && " SELECT("out.gpkg",
                                                      "select count(*) > 0 from plots where "
                                                      "denoised = 'it''s'") " | tr -d '\",'",
        "1\n1\n");
    assert_says("brdenoise denoise in.gpkg --label code -o out.gpkg", 1,
                "code is for whole numbers, but holds 2.5");
    assert_says("brdenoise denoise in.gpkg --value depth --threshold 1 -o out.gpkg", 1,
                "but holds '<0.5'");
}

TEST(a_view_and_a_live_journal_are_refused)
{
    write_plots();
    assert_prints(IMPORT "in.gpkg plots.csv", "");
    run_sql("create view some as select fid, geom, label from plots where fid > 9");
    run_sql("insert into gpkg_contents (table_name, data_type, srs_id) "
            "values ('some', 'features', 32633)");
    run_sql("insert into gpkg_geometry_columns values ('some', 'geom', 'POINT', 32633, 0, 0)");
    assert_prints("brdenoise denoise in.gpkg --layer some --labels-only | wc -l", "393\n");
    assert_says("brdenoise denoise in.gpkg --layer some -o out.gpkg", 1, "this layer is a view");
#define PLOTS " --layer plots -q -o out.gpkg"
    assert_says("printf '\\331\\325' >out.gpkg-journal; brdenoise denoise in.gpkg" PLOTS, 1,
                "out.gpkg-journal holds");
    assert_says("mv out.gpkg-journal in.gpkg-journal; ln -s in.gpkg link.gpkg; brdenoise denoise "
                "link.gpkg" PLOTS,
                1, "in.gpkg-journal holds");
    assert_prints("head -c 512 /dev/zero >in.gpkg-journal; brdenoise denoise link.gpkg" PLOTS, "");
}

TEST(geojson_is_in_file_order_whatever_comes_before_the_features)
{
    require_gdal();
    blob text = {0};
    blob_print(&text, "{\"type\":\"FeatureCollection\",\"about\":\"%020000d\",\"features\":[", 0);
    for (int i = 0; i < 4; i++) {
        blob_print(&text,
                   "%s{\"type\":\"Feature\",\"id\":%d,\"properties\":{\"label\":\"0%d\"},"
                   "\"geometry\":{\"type\":\"Point\",\"coordinates\":[%d,0]}}\n",
                   i > 0 ? "," : "", 9 - i, i, i);
    }
    blob_print(&text, "]}");
    blob_save(text, "in.geojson");
    free(text.data);
    assert_prints("brdenoise denoise in.geojson --radius 0 --labels-only", "00\n01\n02\n03\n");
    assert_prints("brdenoise denoise in.geojson --radius 0 -o out.geojson && grep -c "
                  "'\"\\(0.\\)\", \"denoised\": \"\\1\"' out.geojson && "
                  "sed 's/, \"denoised\": \"0.\"//' out.geojson | cmp - in.geojson",
                  "4\n");
}

TEST(the_users_own_field_and_the_inputs_parts_are_kept)
{
    write_plots();
    assert_prints("sed -i '1s/depth/Denoised/' plots.csv", "");
    for (size_t i = 0; i < COUNT_OF(EXTENSIONS); i++) {
        assert_runs(EXTENSIONS[i],
                    IMPORT "in.$e plots.csv && brdenoise denoise in.$e -q -o out.$e && brdenoise "
                           "denoise out.$e -q -o out.$e && " EXPORT "in.$e >before && " EXPORT
                           "out.$e >after && cut -d, -f1-6 after | diff before - && head -n 1 "
                           "after | grep 'day,denoised_2$'");
    }
    assert_says("brdenoise denoise in.shp --labels-only -o in.dbf", 1,
                "in.dbf is part of the input");
}

static void print_detail(void *text, const char *column, const char *cell)
{
    blob_print(text, "%s=%.4s ", column, cell);
}

TEST(a_feature_tells_its_system_and_its_other_fields)
{
    require_gdal();
    shell_write("in.csv", "x,y,label,note,known\n,,a,none,a\n1,2,a,wet,b\n3,4,b,dry,b\n");
    assert_prints("for e in gpkg shp geojson; do " IMPORT "in.$e in.csv; done", "");
    static const char *const FILES[] = {"in.gpkg", "in.shp", "in.geojson", "in.csv"};
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        dataset *data = NULL;
        cli_error err;
        blob text = {0};
        assert_true(dataset_read(FILES[i], &(read_options){.truth = "known"}, &data, &err));
        assert_true(dataset_visit_details(data, 1, print_detail, &text, &err));
        assert_same_bytes(text, text_blob("note=dry "));
        assert_true(data->kind == FILE_TABLE ? data->crs == NULL
                                             : strstr(data->crs, "zone 33N") != NULL);
        dataset_free(data);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(features_get_the_labels_of_the_same_points_as_csv_and_keep_all_else),
        shell_test(review_takes_each_kind_of_layer),
        shell_test(a_choice_of_layers_and_other_shapes_get_a_clear_message),
        shell_test(geojson_keeps_its_text),
        shell_test(a_shapefile_keeps_the_bytes_of_its_fields_and_its_deleted_records),
        shell_test(cut_and_damaged_files_are_refused_and_leave_no_output),
        shell_test(a_geopackage_changes_in_one_column_alone),
        shell_test(a_view_and_a_live_journal_are_refused),
        shell_test(geojson_is_in_file_order_whatever_comes_before_the_features),
        shell_test(the_users_own_field_and_the_inputs_parts_are_kept),
        shell_test(a_feature_tells_its_system_and_its_other_fields),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
