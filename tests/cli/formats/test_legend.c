/* The names and colours of classes, and what else a file tells of its points. */
#include <stdlib.h>

#include "cli/formats/details.h"
#include "cli/util/wording.h"
#include "support/las_file.h"

TEST(a_name_serves_wherever_a_code_does)
{
    class_list classes = {0};
    class_digits digits;
    cli_error err;
    int32_t value = 0;
    assert_true(class_add(&classes, 3, "3", &err) && class_add(&classes, 7, "7", &err) &&
                class_legend_set(&classes.legend, 9, "Other", NO_COLOR, &err) &&
                class_legend_set(&classes.legend, 3, " Conifer wood", 0x102030, &err) &&
                class_legend_set(&classes.legend, 7, "Other", NO_COLOR, &err) &&
                class_legend_set(&classes.legend, 4, "3", NO_COLOR, &err));
    assert_true(class_find(&classes, "conifer_wood", &value, &err) && value == 3);
    assert_false(class_find(&classes, "other", &value, &err));
    assert_contains(err.message, "several classes are called 'other'");
    assert_string_equal(class_nearest(&classes, "conifre wood"), "Conifer wood");
    assert_string_equal(class_title(&classes, 3, &digits), "Conifer wood");
    assert_string_equal(class_title(&classes, 7, &digits), "7");
    assert_string_equal(class_title(&classes, 4, &digits), "4");
    assert_int_equal(class_color(&classes, 3), 0x102030);
    assert_int_equal(class_color(&classes, 7), palette_color(1));
    class_list_clear(&classes);
}

TEST(water_without_a_colour_is_blue)
{
    dataset *data = must_read(text_blob("x,label\n1,crops\n2,trees\n3,Water\n"), (read_options){0});
    assert_int_equal(class_color(&data->classes, 2), 0x0072b2);
    assert_int_equal(class_color(&data->classes, 0), palette_color(2));
    dataset_free(data);
}

TEST(a_scan_has_the_standard_names_and_its_intensities)
{
    const las_file file = las_file_make(4, 7, 3);
    put_unsigned(las_file_record(&file, 1) + 30, 6, 0xffff80800000);
    dataset *data = must_read(file.bytes, (read_options){0});
    cli_error err;
    int32_t value = 0;
    uint32_t *colors = NULL;
    float *intensity = NULL;
    assert_true(class_find(&data->classes, "High Vegetation", &value, &err) && value == 5);
    assert_false(class_find(&data->classes, "overlap", &value, &err));
    assert_true(dataset_read_colors(data, &colors, &err) && colors[1] == 0x0080ff);
    assert_true(dataset_read_intensity(data, &intensity, &err) && intensity[2] == 200);
    free(colors);
    free(intensity);
    dataset_free(data);
    free(file.bytes.data);
}

TEST(colours_are_those_of_the_points_and_not_of_the_rows)
{
    static const char *const FILES[] = {"x,y,label,r,g,b\n,,1,9,9,9\n1,2,1,1,2,3\n",
                                        ("ply\nformat ascii 1.0\nelement vertex 2\nproperty float "
                                         "x\nproperty float y\nproperty int label\n"
                                         "property uchar red\nproperty uchar green\nproperty uchar "
                                         "blue\nend_header\nnan 0 1 9 9 9\n1 2 1 1 2 3\n")};
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        dataset *data = must_read(text_blob(FILES[i]), (read_options){0});
        cli_error err;
        uint32_t *colors = NULL;
        float *intensity = NULL;
        assert_true(dataset_read_colors(data, &colors, &err) && colors[0] == 0x010203);
        assert_true(dataset_read_intensity(data, &intensity, &err) && intensity == NULL);
        free(colors);
        dataset_free(data);
    }
}

TEST(no_name_can_reorder_or_command_a_terminal)
{
    /* NOLINTNEXTLINE(misc-misleading-bidirectional): such a name is what is tested */
    const char *name = "a\xe2\x80\xae"
                       "b\xe2\x81\xa6"
                       "c\xc2\x9b"
                       "d\x9b"
                       "e\x1b"
                       "f\xc3\xa9";
    cli_error err;
    error_set(&err, false, "%s", name);
    assert_string_equal(err.message, "a?b?c?d?e?f\xc3\xa9");
    blob printed = {0};
    FILE *stream = open_memstream(&printed.data, &printed.size);
    print_safely(stream, name);
    assert_int_equal(fclose(stream), 0);
    assert_same_bytes(printed, text_blob(err.message));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_name_serves_wherever_a_code_does),
        cmocka_unit_test(water_without_a_colour_is_blue),
        cmocka_unit_test(a_scan_has_the_standard_names_and_its_intensities),
        cmocka_unit_test(colours_are_those_of_the_points_and_not_of_the_rows),
        cmocka_unit_test(no_name_can_reorder_or_command_a_terminal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
