/* LAS files of every version and point format. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/formats/las/part.h"
#include "support/las_file.h"

static const int LAST_FORMAT[] = {1, 1, 3, 5, 10};

TEST(only_the_class_bits_of_changed_points_change)
{
    for (int minor = 0; minor <= 4; minor++) {
        for (int format = 0; format <= LAST_FORMAT[minor]; format++) {
            const las_file file = las_file_make(minor, format, 3);
            dataset *data = must_read(file.bytes, (read_options){0});
            assert_int_equal(data->kind, FILE_LAS);
            assert_points(data, "1000 2000 0 1|1000.25 1999.5 1 2|1000.5 1999 2 3");
            assert_warning(data, NULL);
            const int32_t highest = minor == 0 || format >= 6 ? 255 : 31;
            las_file_record(&file, 1)[file.class_byte] += (unsigned char)(highest - 2);
            assert_same_bytes(
                must_write(data, (write_options){0}, (int32_t[]){1, highest, BRD_UNLABELED}, NULL),
                file.bytes);
            must_refuse_write(data, (write_options){0}, (int32_t[]){1, highest + 1, 1},
                              "does not fit");
            must_refuse_write(data, (write_options){0}, (int32_t[]){1, -1, 1}, "class -1");
            dataset_free(data);
            free(file.bytes.data);
        }
    }
}

TEST(withheld_records_are_not_points)
{
    for (int format = 0; format <= 10; format++) {
        const las_file file = las_file_make(4, format, 3);
        las_file_record(&file, 1)[15] |= format < 6 ? 0x80 : 0x04;
        dataset *data = must_read(file.bytes, (read_options){0});
        assert_points(data, "1000 2000 0 1|1000.5 1999 2 3");
        assert_int_equal(data->withheld, 1);
        assert_int_equal(dataset_row(data, 1), 3);
        assert_int_equal(dataset_line(data, 1), 0);
        las_file_record(&file, 2)[file.class_byte] += 4;
        assert_same_bytes(must_write(data, (write_options){0}, (int32_t[]){1, 7}, NULL),
                          file.bytes);
        assert_same_bytes(
            must_write(data, (write_options){.labels_only = true}, (int32_t[]){1, 7}, NULL),
            text_blob("1\n2\n7\n"));
        dataset_free(data);
        las_file_record(&file, 0)[15] = las_file_record(&file, 2)[15] = 0x84;
        must_refuse(file.bytes, (read_options){0}, "every point is withheld");
        free(file.bytes.data);
    }
}

TEST(fields_go_by_name)
{
    static const struct {
        int format;
        const char *name;
        size_t at;
        size_t size;
        uint64_t stored;
        double value;
    } CASES[] = {{0, "ReturnNumber", 14, 1, 0xda, 2},
                 {0, "number_of_returns", 14, 1, 0xda, 3},
                 {6, "return_number", 14, 1, 0xda, 10},
                 {6, "NumberOfReturns", 14, 1, 0xda, 13},
                 {0, "scan_angle", 16, 1, 0xfe, -2},
                 {6, "scan_angle", 18, 2, 500, 3},
                 {0, "user_data", 17, 1, 200, 200},
                 {1, "point_source_id", 18, 2, 7, 7},
                 {7, "point_source_id", 20, 2, 7, 7},
                 {2, "red", 20, 2, 9, 9},
                 {5, "green", 30, 2, 9, 9},
                 {7, "blue", 34, 2, 9, 9},
                 {10, "nir", 36, 2, 9, 9},
                 {4, "gps_time", 20, 8, UINT64_C(1) << 62, 2},
                 {9, "GpsTime", 22, 8, UINT64_C(1) << 62, 2}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const las_file file = las_file_make(4, CASES[i].format, 1);
        put_unsigned(las_file_record(&file, 0) + CASES[i].at, CASES[i].size, CASES[i].stored);
        dataset *data = must_read(file.bytes, (read_options){.coords = CASES[i].name});
        assert_near(data->coords[0], CASES[i].value, 1e-12);
        dataset_free(data);
        free(file.bytes.data);
    }
}

TEST(extra_bytes_are_fields_too)
{
    const las_file file = las_file_make(4, 6, 3);
    dataset *data = must_read(file.bytes, (read_options){.coords = "x,height",
                                                         .value = "intensity",
                                                         .threshold = "100",
                                                         .truth = "classification"});
    assert_points(data, "1000.25 10.5 0|1000.5 11 1");
    assert_warning(data, "1 row has no coordinates and is left unchanged (at row 1)");
    assert_int_equal(data->truth[1], 3);
    must_refuse_write(data, (write_options){0}, NULL, "come from a threshold; add --labels-only");
    dataset_free(data);
    must_refuse(file.bytes, (read_options){.label = "height"},
                "point 2, height: 10.5 is not a class");
    must_refuse(file.bytes, (read_options){.truth = "height"}, "point 2, height: 10.5");
    must_refuse(file.bytes, (read_options){.label = "red"}, "no column 'red'");
    must_refuse(file.bytes, (read_options){.lonlat = true}, "point 1, x: 1000 is not a longitude");
    free(file.bytes.data);
}

TEST(labels_go_back_to_the_field_that_held_them)
{
    static const struct {
        const char *name;
        size_t at;
        size_t size;
        uint64_t stored; /* for class 5 */
        int32_t unfit;
    } CASES[] = {{"user_data", 17, 1, 5, 256},
                 {"point_source_id", 20, 2, 5, -1},
                 {"number_of_returns", 14, 1, 0x5f, 16}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const las_file file = las_file_make(4, 6, 2);
        dataset *data = must_read(file.bytes, (read_options){.label = CASES[i].name});
        put_unsigned(las_file_record(&file, 1) + CASES[i].at, CASES[i].size, CASES[i].stored);
        assert_same_bytes(must_write(data, (write_options){0}, (int32_t[]){BRD_UNLABELED, 5}, NULL),
                          file.bytes);
        must_refuse_write(data, (write_options){0}, (int32_t[]){5, CASES[i].unfit},
                          "does not fit in the field");
        dataset_free(data);
        free(file.bytes.data);
    }
}

TEST(an_extra_field_takes_labels_through_its_scale_and_offset)
{
    const las_file file = las_file_make(4, 6, 1);
    dataset *data = must_read(file.bytes, (read_options){.label = "height"});
    put_unsigned(las_file_record(&file, 0) + file.record_size - 2, 2, (uint64_t)-6);
    assert_same_bytes(must_write(data, (write_options){0}, (int32_t[]){7}, NULL), file.bytes);
    must_refuse_write(data, (write_options){0}, (int32_t[]){20000}, "the field height");
    dataset_free(data);
    data = must_read(file.bytes, (read_options){.label = "z", .coords = "x,y"});
    must_refuse_write(data, (write_options){0}, NULL, "come from a coordinate");
    dataset_free(data);
    free(file.bytes.data);
}

TEST(an_extra_field_never_stands_in_for_a_standard_one)
{
    static const char *const NAMES[][2] = {{"1", "extra_1"}, {"4", "extra_4"}, {"x", "12"}};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        const las_file file = las_file_make(4, 6, 2);
        char *name = memmem(file.bytes.data, file.bytes.size, "height", sizeof "height");
        memcpy(name, NAMES[i][0], 2);
        dataset *data = must_read(file.bytes, (read_options){0});
        assert_points(data, "1000 2000 0 1|1000.25 1999.5 1 2");
        dataset_free(data);
        data = must_read(file.bytes, (read_options){.coords = NAMES[i][1]});
        assert_points(data, "10.5 2");
        dataset_free(data);
        free(file.bytes.data);
    }
}

TEST(what_a_record_has_no_place_for_is_refused)
{
    const las_file file = las_file_make(2, 0, 2);
    dataset *data = must_read(file.bytes, (read_options){.coords = "x,y", .unlabeled = "1"});
    assert_points(data, "1000 2000 NA|1000.25 1999.5 2");
    class_list words = {0};
    cli_error err;
    assert_true(class_add(&words, 2, "ground", &err));
    must_refuse_write(data, (write_options){.predicted = true, .classes = &words}, NULL,
                      "'ground'");
    class_list_clear(&words);
    dataset_free(data);
    free(file.bytes.data);
}

TEST(an_inconsistent_header_is_refused_with_the_place)
{
    static const struct {
        size_t at;
        size_t size;
        uint64_t value;
        const char *words;
    } CASES[] = {{104, 1, 0x86, "LASzip's record is missing"},
                 {24, 1, 2, "this is LAS 2.4"},
                 {25, 1, 6, "this is LAS 1.6"},
                 {94, 2, 227, "byte 94 gives a header of 227 bytes, but LAS 1.4 needs 375"},
                 {96, 4, 300, "byte 96 puts the points at byte 300, inside the header"},
                 {96, 4, 1 << 30, "the file is cut"},
                 {100, 4, UINT32_MAX, "record 2 of 4294967295, at byte 813, runs into the points"},
                 {104, 1, 11, "byte 104 gives point format 11"},
                 {105, 2, 29, "records of 29 bytes, but point format 6 needs 30"},
                 {131, 8, 0, "gives x a scale of 0"},
                 {171, 8, UINT64_C(0x7ff) << 52, "gives z a scale of 1 and an offset of inf"},
                 {235, 8, UINT64_MAX, "extended record 1 of 1"},
                 {247, 8, 0, "there are no points"},
                 {247, 8, 4, "run into the extended records at byte 923"},
                 {247, 8, 2000000000, "counts 2000000000 points, but the file is cut at byte 990"},
                 {247, 8, UINT64_MAX, "more than the limit of 2147483647"},
                 {923 + 20, 8, UINT64_MAX, "at byte 923, is cut"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const las_file file = las_file_make(4, 6, 3);
        put_unsigned(file.bytes.data + CASES[i].at, CASES[i].size, CASES[i].value);
        must_refuse(file.bytes, (read_options){0}, CASES[i].words);
        free(file.bytes.data);
    }
}

TEST(a_file_cut_anywhere_is_refused)
{
    for (int minor = 2; minor <= 4; minor++) {
        const las_file file = las_file_make(minor, 1, 3);
        for (size_t size = 4; size < file.bytes.size; size++) {
            must_refuse((blob){file.bytes.data, size}, (read_options){0}, "is cut");
        }
        free(file.bytes.data);
    }
}

TEST(bytes_after_the_counted_points_are_kept_and_warned_of)
{
    const las_file file = las_file_make(3, 4, 3);
    put_unsigned(file.bytes.data + 107, 4, 1);
    dataset *data = must_read(file.bytes, (read_options){0});
    assert_warning(data, "124 bytes follow the 1 points");
    assert_same_bytes(must_write(data, (write_options){0}, NULL, NULL), file.bytes);
    dataset_free(data);

    /* The same bytes as LAS 1.3 waveforms. */
    put_unsigned(file.bytes.data + 227, 8, file.first_record + file.record_size);
    put_unsigned(las_file_record(&file, 1) + 20, 8, 124 - 60);
    data = must_read(file.bytes, (read_options){0});
    assert_warning(data, NULL);
    dataset_free(data);
    must_refuse((blob){file.bytes.data, file.bytes.size - 1}, (read_options){0}, "is cut");
    free(file.bytes.data);
}

TEST(version_1_5_is_read_as_1_4_is)
{
    const las_file file = las_file_make(4, 6, 2);
    file.bytes.data[25] = 5;
    dataset *data = must_read(file.bytes, (read_options){0});
    assert_points(data, "1000 2000 0 1|1000.25 1999.5 1 2");
    assert_same_bytes(must_write(data, (write_options){0}, NULL, NULL), file.bytes);
    dataset_free(data);
    free(file.bytes.data);
}

TEST(of_two_counts_the_legacy_one_is_taken)
{
    const las_file file = las_file_make(4, 1, 3);
    put_unsigned(file.bytes.data + 107, 4, 2);
    dataset *data = must_read(file.bytes, (read_options){0});
    assert_int_equal(data->n, 2);
    assert_warning(data, "2 points in its legacy field, but 3 in its 64-bit one");
    assert_same_bytes(must_write(data, (write_options){0}, NULL, NULL), file.bytes);
    dataset_free(data);
    free(file.bytes.data);
}

/* A LAS 1.4 file whose extended record is replaced by this one. */
static blob with_extended_record(const las_file *file, const char *user, unsigned id,
                                 const void *content, size_t size)
{
    char head[60] = {0};
    (void)snprintf(head + 2, 16, "%s", user);
    put_unsigned(head + 18, 2, id);
    put_unsigned(head + 20, 8, size);
    blob bytes = {0};
    blob_add(&bytes, file->bytes.data, file->bytes.size - 67);
    blob_add(&bytes, head, sizeof head);
    blob_add(&bytes, content, size);
    return bytes;
}

TEST(a_second_list_of_extra_bytes_goes_on_from_the_first_or_repeats_it)
{
    const las_file file = las_file_make(4, 6, 3);
    char *record = file.bytes.data + 375;
    const char *both = record + 54;
    put_unsigned(record + 20, 2, 192); /* it now describes only the three bytes before "height" */
    const blob files[] = {with_extended_record(&file, "LASF_Spec", 4, both + 192, 192),
                          with_extended_record(&file, "LASF_Spec", 4, both, 384)};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        dataset *data = must_read(files[i], (read_options){.coords = "height"});
        assert_points(data, "10.5 2|11 3");
        dataset_free(data);
        free(files[i].data);
    }
    free(file.bytes.data);
}

TEST(the_coordinate_system_tells_degrees_from_lengths)
{
#define CONTENT(text) text, sizeof(text) - 1
    static const struct {
        unsigned id;
        stated_units units;
        const char *content;
        size_t size;
    } CASES[] = {{2112, UNITS_DEGREES, CONTENT("COMPD_CS[\"a\",GEOGCS[\"NAD83\"],VERT_CS[\"b\"]]")},
                 {2112, UNITS_LENGTH, CONTENT("PROJCS[\"UTM\",GEOGCS[\"NAD83\"]]")},
                 {2112, UNITS_DEGREES, CONTENT("GEOGCRS[\"WGS 84\",CS[ellipsoidal,2]]")},
                 {2112, UNITS_LENGTH, CONTENT("GEODCRS[\"WGS 84\",CS[Cartesian,3]]")},
                 {2112, UNITS_UNSTATED, CONTENT("")},
                 {34735, UNITS_DEGREES, CONTENT("\1\0\1\0\0\0\1\0\0\4\0\0\1\0\2\0")},
                 {34735, UNITS_LENGTH, CONTENT("\1\0\1\0\0\0\1\0\0\4\0\0\1\0\1\0")},
                 {34735, UNITS_UNSTATED, CONTENT("\1\0\1\0\0\0\1\0\0\4\0\0\1\0")}};
    const las_file file = las_file_make(4, 6, 3);
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const blob bytes = with_extended_record(&file, "LASF_Projection", CASES[i].id,
                                                CASES[i].content, CASES[i].size);
        dataset *data = must_read(bytes, (read_options){0});
        assert_int_equal(data->units, CASES[i].units);
        dataset_free(data);
        data = must_read(bytes, (read_options){.coords = "intensity,z"});
        assert_int_equal(data->units, UNITS_UNSTATED);
        dataset_free(data);
        free(bytes.data);
    }
    free(file.bytes.data);
}

TEST(parts_join_into_the_whole_file)
{
    enum { COUNT = 40000 };
    const las_file file = las_file_make(4, 6, COUNT);
    char path[] = "/tmp/brdenoise-las-XXXXXX";
    const int descriptor = mkstemp(path);
    assert_int_equal(write(descriptor, file.bytes.data, file.bytes.size), file.bytes.size);
    uint64_t count;
    cli_error err;
    assert_true(las_count_records(path, &count, &err) && count == COUNT);

    const read_options options = {0};
    const size_t starts[] = {0, 7, 7, 20000, COUNT};
    blob joined = {0};
    dataset *data;
    for (size_t i = 0; i + 1 < COUNT_OF(starts); i++) {
        assert_true(
            dataset_read_part(path, &options, starts[i], starts[i + 1] - starts[i], &data, &err));
        assert_int_equal(data->n, starts[i + 1] - starts[i]);
        assert_true(data->n == 0 || data->coords[2] == (double)starts[i]);
        assert_int_equal(dataset_part_offset(data), joined.size);
        const blob part = must_write(data, (write_options){0}, NULL, NULL);
        blob_add(&joined, part.data, part.size);
        free(part.data);
        dataset_free(data);
    }
    assert_same_bytes(joined, file.bytes);
    assert_true(dataset_read(path, &options, &data, &err));
    assert_near(data->coords[3 * COUNT - 1], COUNT - 1, 0);
    dataset_free(data);

    assert_false(dataset_read_part(path, &options, COUNT - 1, 2, &data, &err));
    assert_contains(err.message, "too few for 2 after the first 39999");
    assert_false(dataset_read_part(path, &(read_options){.label = "height"}, 100, 2, &data, &err));
    assert_contains(err.message, "point 102, height");
    assert_false(las_count_records("Makefile", &count, &err));
    assert_contains(err.message, "Makefile: this is not a LAS file");
    assert_false(las_count_records("tests", &count, &err));
    assert_contains(err.message, "not a plain file");
    assert_int_equal(close(descriptor) | unlink(path), 0);
    free(file.bytes.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_class_bits_of_changed_points_change),
        cmocka_unit_test(withheld_records_are_not_points),
        cmocka_unit_test(fields_go_by_name),
        cmocka_unit_test(extra_bytes_are_fields_too),
        cmocka_unit_test(labels_go_back_to_the_field_that_held_them),
        cmocka_unit_test(an_extra_field_takes_labels_through_its_scale_and_offset),
        cmocka_unit_test(an_extra_field_never_stands_in_for_a_standard_one),
        cmocka_unit_test(what_a_record_has_no_place_for_is_refused),
        cmocka_unit_test(an_inconsistent_header_is_refused_with_the_place),
        cmocka_unit_test(a_file_cut_anywhere_is_refused),
        cmocka_unit_test(bytes_after_the_counted_points_are_kept_and_warned_of),
        cmocka_unit_test(version_1_5_is_read_as_1_4_is),
        cmocka_unit_test(of_two_counts_the_legacy_one_is_taken),
        cmocka_unit_test(a_second_list_of_extra_bytes_goes_on_from_the_first_or_repeats_it),
        cmocka_unit_test(the_coordinate_system_tells_degrees_from_lengths),
        cmocka_unit_test(parts_join_into_the_whole_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
