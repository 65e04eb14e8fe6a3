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
    must_refuse_write(data, (write_options){0}, NULL, "do not come from it; add --labels-only");
    dataset_free(data);
    must_refuse(file.bytes, (read_options){.label = "height"},
                "point 2, height: 10.5 is not a class");
    must_refuse(file.bytes, (read_options){.truth = "height"}, "point 2, height: 10.5");
    must_refuse(file.bytes, (read_options){.label = "red"}, "no column 'red'");
    must_refuse(file.bytes, (read_options){.lonlat = true}, "point 1, x: 1000 is not a longitude");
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
    must_refuse_write(data, (write_options){.confidence = true}, NULL, "no place for a confidence");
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
    } CASES[] = {{104, 1, 0x86, "LAZ file; unpack it first, with `laszip"},
                 {24, 1, 2, "this is LAS 2.4"},
                 {25, 1, 5, "this is LAS 1.5"},
                 {94, 2, 227, "byte 94 gives a header of 227 bytes, but LAS 1.4 needs 375"},
                 {96, 4, 300, "byte 96 puts the points at byte 300, inside the header"},
                 {96, 4, 1 << 30, "the file is cut"},
                 {100, 4, UINT32_MAX, "record 2 of 4294967295, at byte 813, runs into the points"},
                 {104, 1, 11, "byte 104 gives point format 11"},
                 {105, 2, 29, "records of 29 bytes, but point format 6 needs 30"},
                 {107, 4, 2, "counts 2 points at byte 107, but 3 at byte 247"},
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
        cmocka_unit_test(an_extra_field_never_stands_in_for_a_standard_one),
        cmocka_unit_test(what_a_record_has_no_place_for_is_refused),
        cmocka_unit_test(an_inconsistent_header_is_refused_with_the_place),
        cmocka_unit_test(a_file_cut_anywhere_is_refused),
        cmocka_unit_test(bytes_after_the_counted_points_are_kept_and_warned_of),
        cmocka_unit_test(parts_join_into_the_whole_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
