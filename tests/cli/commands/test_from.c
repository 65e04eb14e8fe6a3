/* denoise --from, on cases that can be worked out by eye. */
#include "support/las_file.h"
#include "support/peers.h"
#include "support/shell.h"

#include <stdlib.h>

#define FROM "brdenoise denoise full.csv --from thin.csv -q --labels-only "

static void write_files(void)
{
    shell_write("thin.csv", "x,y,label\n0,0,oak\n10,0,elm\n11,0,elm\n4,0,\n30,0,ash\n");
    shell_write("full.csv", "x,y,label\n4,0,fir\n5,0,\n6,0,oak\n,,fir\n50,0,fir\n");
}

TEST(each_point_takes_the_label_of_the_nearest_that_has_one)
{
    write_files();
    assert_prints(FROM, "oak\noak\nelm\nfir\nash\n");
    assert_prints("cut -d, -f1,2 full.csv | sed 5d | brdenoise denoise - --from thin.csv -q",
                  "x,y,denoised\n4,0,oak\n5,0,oak\n6,0,elm\n50,0,ash\n");
    const json_t *facts = shell_report(FROM);
    assert_string_equal(report_word(facts, "method"), "from");
    assert_near(report_number(facts, "from_points"), 4, 0);
    assert_near(report_number(facts, "farthest"), 20, 0);
    assert_near(report_number(facts, "changed"), 4, 0);
}

TEST(several_neighbours_vote_within_the_radius_and_a_tie_goes_to_the_nearest)
{
    write_files();
    assert_prints(FROM "--neighbors 3", "elm\nelm\nelm\nfir\nelm\n");
    assert_prints(FROM "--neighbors 2", "oak\noak\nelm\nfir\nash\n");
    assert_prints(FROM "--neighbors 99 --radius 6 --confidence",
                  "oak,0.500000\nelm,0.666667\nelm,0.666667\nfir,NA\nfir,0.000000\n");
    assert_says(FROM "--radius 1", 0, "within --radius");
}

TEST(classes_can_be_protected_on_both_sides)
{
    write_files();
    assert_prints(FROM "--only-change NA,oak", "fir\noak\nelm\nfir\nfir\n");
    assert_prints(FROM "--ignore oak", "elm\nelm\noak\nfir\nash\n");
    assert_says(FROM "--ignore oak,elm,ash", 1, "no point of thin.csv has a label to give");
}

TEST(the_other_files_results_come_before_its_readings)
{
    shell_write("full.csv", "x,y,cover\n0,0,a\n");
    shell_write("thin.csv", "x,y,cover,label,predicted,denoised\n0,0,b,c,d,e\n");
    assert_prints(FROM "--label cover", "e\n");
    assert_prints(FROM "--from-label 4", "c\n");
    assert_prints("sed -i s/denoised/n/ thin.csv;" FROM "--label cover", "d\n");
    assert_prints("sed -i s/predicted/m/ thin.csv;" FROM "--label cover", "b\n");
    assert_says(FROM "--from-label none", 1, "--from-label stands for --label");
}

TEST(degrees_are_measured_on_the_sphere)
{
    shell_write("full.csv", "lon,lat,h\n179.99,0,0\n");
    shell_write("thin.csv", "lon,lat,h,label\n179.9,0,0,west\n-179.99,0,20000,east\n");
    assert_prints(FROM "--lonlat", "east\n");
    assert_prints(FROM "--lonlat --coords lon,lat,h", "west\n");
}

TEST(a_las_file_takes_a_tables_predictions)
{
    const las_file file = las_file_make(4, 6, 4);
    blob_save(file.bytes, "full.las");
    shell_write("thin.csv", "x,y,z,class\n1000,2000,0,6\n1001,1998,3,40\n");
    for (size_t i = 0; i < 4; i++) {
        las_file_record(&file, i)[file.class_byte] = i < 2 ? 6 : 40;
    }
    assert_prints("brdenoise denoise full.las --from thin.csv -o out.las", "");
    assert_same_bytes(blob_load("out.las"), file.bytes);
    free(file.bytes.data);
    assert_says("cut -d, -f1,2,4 thin.csv | brdenoise denoise full.las --from - -o out.las", 1,
                "has 2 coordinates, but full.las has 3");
    assert_says("sed s/100/9/ thin.csv | brdenoise denoise full.las --from - -o out.las", 1,
                "one coordinate system?");
}

TEST(options_for_other_methods_are_refused)
{
    write_files();
    assert_says(FROM "--radius 1 --rounds 3", 2, "--rounds does not go with --from");
    assert_says(FROM "--strength smooth", 2, "--strength does not go with --from");
    assert_says(FROM "-o thin.csv", 2, "would overwrite --from");
    assert_says("brdenoise denoise full.csv --from-label a", 2, "--from-label needs --from");
}

TEST(a_file_in_another_system_is_moved_into_the_inputs_or_refused)
{
    require_gdal();
    shell_write("own.csv", "x,y\n500010,4000000\n500990,4000000\n");
    shell_write("other.csv", "x,y,label\n501000,4000000,east\n500000,4000000,west\n");
    assert_prints("o='-oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -oo KEEP_GEOM_COLUMNS=NO' && "
                  "ogr2ogr $o -a_srs EPSG:32633 own.gpkg own.csv && "
                  "ogr2ogr $o -s_srs EPSG:32633 -t_srs EPSG:4326 other.gpkg other.csv && "
                  "brdenoise denoise own.gpkg --from other.gpkg --labels-only",
                  "west\neast\n");
    assert_says("brdenoise denoise own.csv --from other.gpkg", 1, "one coordinate system?");
}

TEST(many_rows_at_one_position_take_the_first_label_there)
{
    assert_prints("{ echo x,y,label; echo 1,1,a; yes 1,1,b | head -n 39999; } > in.csv && "
                  "brdenoise denoise in.csv --from in.csv --labels-only | uniq",
                  "a\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(each_point_takes_the_label_of_the_nearest_that_has_one),
        shell_test(several_neighbours_vote_within_the_radius_and_a_tie_goes_to_the_nearest),
        shell_test(classes_can_be_protected_on_both_sides),
        shell_test(the_other_files_results_come_before_its_readings),
        shell_test(degrees_are_measured_on_the_sphere),
        shell_test(a_las_file_takes_a_tables_predictions),
        shell_test(options_for_other_methods_are_refused),
        shell_test(a_file_in_another_system_is_moved_into_the_inputs_or_refused),
        shell_test(many_rows_at_one_position_take_the_first_label_there),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
