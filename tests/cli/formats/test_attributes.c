/* What a point carries besides its label, in each format: probabilities, a group and a height. */
#include <stdlib.h>
#include <string.h>

#include "support/las_file.h"

static const read_options WITH_PREFIX = {.probabilities = "p_"};

static void assert_probability_classes(const dataset *data, const char *expected)
{
    blob text = {0};
    for (size_t i = 0; i < data->probability_count; i++) {
        class_digits spare;
        blob_print(&text, "%s|", class_name(&data->classes, data->probability_classes[i], &spare));
    }
    assert_string_equal(text.data, expected);
    free(text.data);
}

TEST(columns_are_matched_to_classes_however_they_spell_them)
{
    dataset *data =
        must_read(text_blob("x;y;label;P_open_water;p_02;p_oak;p_new\n"
                            "0;0;Open water;0,5;0,25;0;0,25\n1;0;2;;;;\n2;0;Oak;1;2;3;4\n"),
                  WITH_PREFIX);
    assert_probability_classes(data, "Open water|2|Oak|new|");
    static const float expected[] = {0.5F, 0.25F, 0, 0.25F, 0, 0, 0, 0, 1, 2, 3, 4};
    assert_memory_equal(data->probabilities, expected, sizeof expected);
    assert_points(data, "0 0 Open water|1 0 2|2 0 Oak");
    assert_warning(data, NULL);
    dataset_free(data);
}

TEST(without_labels_a_point_reads_its_most_probable_class)
{
    dataset *data =
        must_read(text_blob("x,y,p_oak,p_elm\n0,0,0.4,0.6\n1,0,0.5,0.5\n,0,1,0\n2,0,0,0\n"),
                  (read_options){.probabilities = "p"});
    assert_points(data, "0 0 elm|1 0 oak|2 0 NA");
    assert_null(data->label_name);
    dataset_free(data);
}

TEST(a_bad_probability_is_refused_with_its_place)
{
    static const char *const cases[][2] = {
        {"x,y,p_a,p_b\n0,0,1,0\n1,0,1,-0.5\n", "line 3, column 4 (p_b): -0.5 is not a probability"},
        {"x,y,p_a,p_b\n0,0,1,0\n1,0,nan,NaN\n", "line 3, column 3 (p_a): NaN is not"},
        {"x,y,p_a,p_b\n0,0,1,0\n1,0,inf,0\n", "inf is not"},
        {"x,y,p_a,p_b\n0,0,1,0\n1,0,1e39,0\n", "1e+39 is not"},
        {"x,y,p_a,p_b\n0,0,1,0\n1,0,1,\n", "one for every class, or none"},
        {"x,y,label,p_a\n0,0,a,1\n", "finds only one"},
        {"x,y,label,prob_a,prob_b\n0,0,a,1,0\n", "finds none; the columns are 'x'"},
        {"x,y,p_1,p_01\n0,0,1,0\n", "'p_1' and 'p_01' are for the same class"},
        {"ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\n"
         "property float p_1\nproperty float p_2\nend_header\n0 0 1 0\n1 0 nan 1\n",
         "vertex 2, p_1: NaN is not"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        must_refuse(text_blob(cases[i][0]), WITH_PREFIX, cases[i][1]);
    }
}

TEST(labels_that_the_columns_do_not_cover_are_warned_of)
{
    dataset *data =
        must_read(text_blob("x,y,label,p_0,p_1\n0,0,oak,1,0\n1,0,elm,0,1\n"), WITH_PREFIX);
    assert_warning(data, "2 points have a label without a column of probabilities, such as 'oak'");
    dataset_free(data);
}

TEST(a_ply_file_without_labels_gains_a_property)
{
#define HEADER                                                                                     \
    "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float " \
    "p_3\nproperty float p_7\n"
    dataset *data =
        must_read(text_blob(HEADER "end_header\n0 0 0.9 0.1\n1 0 0.2 0.8\n"), WITH_PREFIX);
    assert_same_bytes(
        must_write(data, (write_options){0}, NULL, NULL),
        text_blob(HEADER "property int denoised\nend_header\n0 0 0.9 0.1 3\n1 0 0.2 0.8 7\n"));
    dataset_free(data);
}

/* The first three extra bytes, all ones, become one signed byte "p_1", and the short "p_2" follows.
 */
static las_file las_with_probabilities(void)
{
    const las_file file = las_file_make(2, 0, 3);
    char *first = file.bytes.data + 227 + 54;
    first[2] = 2;
    first[3] = 0;
    memcpy(first + 4, "p_1", sizeof "p_1");
    memcpy(first + 192 + 4, "p_2", sizeof "p_2");
    for (size_t i = 0; i < 3; i++) {
        put_unsigned(las_file_record(&file, i) + 20, 1, 5);
        put_unsigned(las_file_record(&file, i) + 21, 2, i > 0 ? i : 0xffff);
    }
    return file;
}

TEST(las_extra_bytes_give_probabilities)
{
    const las_file file = las_with_probabilities();
    dataset *data = must_read(file.bytes, (read_options){.probabilities = "p_", .unlabeled = "3"});
    assert_probability_classes(data, "1|2|");
    static const float expected[] = {5, 0, 5, 10.5F, 5, 11};
    assert_memory_equal(data->probabilities, expected, sizeof expected);
    dataset_free(data);
    las_file_record(&file, 1)[20] = 0xff;
    must_refuse(file.bytes, WITH_PREFIX, "point 2, p_1: -1 is not a probability");
    free(file.bytes.data);
}

TEST(groups_are_not_held_to_the_limit_on_classes)
{
    enum { GROUPS = 2 * BRD_MAX_CLASSES };
    blob file = {0};
    blob_print(&file, "well,x,y,label\n");
    for (int row = 0; row < 2 * GROUPS; row++) {
        blob_print(&file, "W%d,%d,0,a\n", row % GROUPS, row);
    }
    dataset *data = must_read(file, (read_options){.group = "well"});
    assert_int_equal(data->groups.count, GROUPS);
    for (size_t point = 0; point < data->n; point++) {
        assert_int_equal(data->group_of[point], point % GROUPS);
    }
    assert_string_equal(data->groups.names[300], "W300");
    dataset_free(data);
    free(file.data);
}

TEST(a_las_field_names_groups_and_no_data_is_one_of_them)
{
    const las_file file = las_file_make(4, 6, 3);
    dataset *data = must_read(file.bytes, (read_options){.group = "height"});
    assert_int_equal(data->groups.count, 3);
    assert_string_equal(data->groups.names[0], "");
    assert_string_equal(data->groups.names[1], "10.5");
    assert_warning(data, "no value for --group");
    dataset_free(data);
    free(file.bytes.data);
}

TEST(the_height_is_one_of_the_coordinates_or_joins_them)
{
    static const struct {
        const char *height;
        int32_t axis;
        const char *points;
    } cases[] = {{NULL, BRD_HEIGHT_AUTO, "1 2 a"},
                 {"none", BRD_HEIGHT_NONE, "1 2 a"},
                 {"y", 1, "1 2 a"},
                 {"depth", 2, "1 2 3 a"}};
    const blob file = text_blob("x,y,Depth (m),label\n1,2,3,a\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        dataset *data = must_read(file, (read_options){.height = cases[i].height});
        assert_int_equal(data->height_axis, cases[i].axis);
        assert_points(data, cases[i].points);
        dataset_free(data);
    }
    must_refuse(file, (read_options){.height = "label"}, "has another role");
    must_refuse(file, (read_options){.height = "z"}, "no column 'z' for --height");
}

TEST(the_null_of_a_gis_is_no_label)
{
    dataset *data =
        must_read(text_blob("x,y,label\n0,0,a\n1,0,<Null>\n<Null>,0,a\n"), (read_options){0});
    assert_points(data, "0 0 a|1 0 NA");
    assert_int_equal(data->classes.count, 1);
    dataset_free(data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(columns_are_matched_to_classes_however_they_spell_them),
        cmocka_unit_test(without_labels_a_point_reads_its_most_probable_class),
        cmocka_unit_test(a_bad_probability_is_refused_with_its_place),
        cmocka_unit_test(labels_that_the_columns_do_not_cover_are_warned_of),
        cmocka_unit_test(a_ply_file_without_labels_gains_a_property),
        cmocka_unit_test(las_extra_bytes_give_probabilities),
        cmocka_unit_test(groups_are_not_held_to_the_limit_on_classes),
        cmocka_unit_test(a_las_field_names_groups_and_no_data_is_one_of_them),
        cmocka_unit_test(the_height_is_one_of_the_coordinates_or_joins_them),
        cmocka_unit_test(the_null_of_a_gis_is_no_label),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
