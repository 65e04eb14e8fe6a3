/* LAZ files, against those that LASzip writes and reads by itself. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/formats/format.h"
#include "cli/formats/las/part.h"
#include "cli/util/scalar.h"
#include "support/las_file.h"
#include "support/peers.h"
#include "support/rng.h"
#include "support/shell.h"

enum { COUNT = 500, CHUNK = 200, AT_EVLR_OFFSET = 235, AT_EVLR_COUNT = 243, EVLR_SIZE = 67 };

/* Every bit of a record is random, but for its place, its class and its withheld flag. */
static las_file random_file(int minor_version, int point_format)
{
    const las_file file = las_file_make(minor_version, point_format, COUNT);
    rng random = {(uint64_t)point_format};
    for (size_t i = 0; i < COUNT; i++) {
        unsigned char *record = las_file_record(&file, i);
        for (size_t at = 12; at < file.record_size; at++) {
            record[at] = (unsigned char)rng_below(&random, 256);
        }
        record[15] &= point_format < 6 ? 0x60 : 0xfb;
        const int high = point_format < 6 ? 31 : 200;
        const bool is_high = (i < COUNT / 2) != (rng_unit(&random) < 0.2);
        record[file.class_byte] =
            (unsigned char)((point_format < 6 ? record[15] : 0) | (is_high ? high : 2));
    }
    return file;
}

/* LASzip keeps the header's word of an extended record, although it drops the record. */
static void save_without_extended_record(const char *path, las_file *file)
{
    if (file->bytes.data[25] == 4) {
        memset(file->bytes.data + AT_EVLR_OFFSET, 0, 12);
        file->bytes.size -= EVLR_SIZE;
    }
    blob_save(file->bytes, path);
    free(file->bytes.data);
}

static void assert_same_records(const char *path, const char *other_path, size_t record_size)
{
    const blob files[] = {blob_load(path), blob_load(other_path)};
    assert_memory_equal(files[0].data + load_unsigned(files[0].data + 96, 4),
                        files[1].data + load_unsigned(files[1].data + 96, 4), COUNT * record_size);
    free(files[0].data);
    free(files[1].data);
}

/* In this process, which is far quicker than a command. */
static void rewrite(const char *from, const char *to, bool with_other_classes)
{
    dataset *data = NULL;
    cli_error err;
    if (!dataset_read(from, &(read_options){0}, &data, &err)) {
        fail_msg("%s", err.message);
    }
    for (size_t i = 0; with_other_classes && i < data->n; i++) {
        data->labels[i] = (int32_t)(i % 32);
    }
    const blob bytes = must_write(data, (write_options){.name = to}, NULL, NULL);
    blob_save(bytes, to);
    free(bytes.data);
    dataset_free(data);
}

TEST(every_point_format_agrees_with_laszip_both_ways)
{
    require_laszip();
    for (int format = 0; format <= 10; format++) {
        las_file file = random_file(format < 4 ? 2 : format < 6 ? 3 : 4, format);
        save_without_extended_record("in.las", &file);
        laszip_convert("in.las", "in.laz", CHUNK);
        laszip_convert("in.laz", "theirs.las", 0);
        rewrite("in.laz", "ours.las", false);
        assert_same_records("ours.las", "theirs.las", file.record_size);

        rewrite("theirs.las", "expected.las", true);
        rewrite("in.laz", "out.laz", true);
        laszip_convert("out.laz", "out.las", 0);
        assert_same_records("out.las", "expected.las", file.record_size);
        assert_same_records("in.las", "ours.las", file.record_size);
    }
}

TEST(labels_equal_those_of_the_same_points_as_csv)
{
    require_laszip();
    las_file file = random_file(4, 6);
    blob table = {0};
    blob_print(&table, "x,y,z,label\n");
    for (int i = 0; i < COUNT; i++) {
        blob_print(&table, "%.2f,%.1f,%d,%d\n", 1000 + i / 4.0, 2000 - i / 2.0, i,
                   las_file_record(&file, (size_t)i)[file.class_byte]);
    }
    shell_write("in.csv", table.data);
    free(table.data);
    save_without_extended_record("in.las", &file);
    laszip_convert("in.las", "in.laz", CHUNK);
    static const char *const RUNS[] = {"denoise", "denoise --neighbors 9"};
    for (size_t i = 0; i < COUNT_OF(RUNS); i++) {
        assert_int_equal(shell("brdenoise %s in.laz -o out.laz && brdenoise %s in.csv "
                               "--labels-only >expected",
                               RUNS[i], RUNS[i])
                             .status,
                         0);
        laszip_convert("out.laz", "out.las", 0);
        assert_prints("brdenoise denoise out.las --radius 0 --labels-only | cmp - expected", "");
    }
    assert_int_equal(shell("cut -d, -f4 in.csv | sed 1d | cmp - expected").status, 1);
    assert_prints("brdenoise review in.laz --budget 3 --ask q.csv -o r.laz && brdenoise review "
                  "in.las --budget 3 --ask q.csv -o same.laz && cmp r.laz same.laz",
                  "");
}

TEST(the_name_chooses_the_format_and_all_else_is_kept)
{
    require_laszip();
    for (int minor = 0; minor <= 4; minor++) {
        const las_file file = random_file(minor, minor < 4 ? 1 : 7);
        blob_save(file.bytes, "in.las");
        rewrite("in.las", "packed.LAZ", false);
        rewrite("packed.LAZ", "unnamed", false);
        rewrite("unnamed", "back.las", false);
        assert_same_bytes(blob_load("back.las"), file.bytes);
        free(file.bytes.data);
    }
    const blob packed = blob_load("unnamed");
    assert_int_equal((unsigned char)packed.data[104], 0x87);
    assert_int_equal(load_unsigned(packed.data + AT_EVLR_OFFSET, 8), packed.size - EVLR_SIZE);
    free(packed.data);
    assert_prints("gzip <unnamed | brdenoise denoise - --radius 0 | cmp - packed.LAZ", "");
}

TEST(waveforms_move_with_the_end_of_the_points)
{
    require_laszip();
    las_file file = random_file(3, 4);
    put_unsigned(file.bytes.data + 227, 8, file.bytes.size);
    blob whole = {0};
    blob_add(&whole, file.bytes.data, file.bytes.size);
    blob_add(&whole, (char[64]){[20] = 4, [60] = 'w', 'a', 'v', 'e'}, 64);
    blob_save(whole, "in.las");
    rewrite("in.las", "out.laz", false);
    const blob packed = blob_load("out.laz");
    assert_string_equal(packed.data + load_unsigned(packed.data + 227, 8) + 60, "wave");
    rewrite("out.laz", "back.las", false);
    assert_same_bytes(blob_load("back.las"), whole);
    free(whole.data);
    free(packed.data);
    free(file.bytes.data);
}

static void name_record(char *record, const char *user, unsigned id)
{
    memset(record + 2, 0, 16);
    memcpy(record + 2, user, strlen(user) + 1);
    put_unsigned(record + 18, 2, id);
}

TEST(copc_loses_its_index_with_a_note)
{
    require_laszip();
    las_file file = random_file(4, 6);
    name_record(file.bytes.data + 375, "copc", 1);
    save_without_extended_record("in.las", &file);
    laszip_convert("in.las", "in.laz", UINT32_MAX);
    blob copc = blob_load("in.laz");
    put_unsigned(copc.data + AT_EVLR_OFFSET, 8, copc.size);
    put_unsigned(copc.data + AT_EVLR_COUNT, 4, 2);
    char records[2][64] = {{[20] = 4}, {[20] = 4, [60] = 'k', 'e', 'p', 't'}};
    name_record(records[0], "copc", 1000);
    name_record(records[1], "other", 1000);
    blob_add(&copc, records, sizeof records);
    blob_save(copc, "in.copc.laz");
    free(copc.data);
    assert_says("brdenoise denoise in.copc.laz --radius 0 -o out.laz", 0, "this is COPC");
    const blob plain = blob_load("out.laz");
    assert_null(memmem(plain.data, plain.size, "copc", 5));
    assert_int_equal(load_unsigned(plain.data + AT_EVLR_COUNT, 4), 1);
    assert_memory_equal(plain.data + load_unsigned(plain.data + AT_EVLR_OFFSET, 8), records[1], 64);
    free(plain.data);
    laszip_convert("out.laz", "out.las", 0);
    assert_same_records("out.las", "in.las", file.record_size);
}

TEST(cut_and_damaged_files_are_refused_and_leave_no_output)
{
    require_laszip();
    for (int format = 1; format <= 6; format += 5) {
        las_file file = random_file(4, format);
        save_without_extended_record("in.las", &file);
        laszip_convert("in.las", "in.laz", CHUNK);
        const blob packed = blob_load("in.laz");
        const size_t start = (size_t)load_unsigned(packed.data + 96, 4);
        const size_t table = (size_t)load_unsigned(packed.data + start, 8);
        for (size_t size = 4; size < table + 8; size += size < start + 20 ? 1 : 37) {
            must_refuse((blob){packed.data, size}, (read_options){0}, "is cut");
        }
        memset(packed.data + start + 60, 0x55, 200);
        blob_save(packed, "damaged.laz");
        assert_says("brdenoise denoise damaged.laz -o out.laz", 1, "damaged");
        free(packed.data);
    }
    assert_says("head -c 3000 in.laz >cut.laz; brdenoise denoise cut.laz -o out.laz", 1,
                "cut.laz: the LAZ file is cut at byte 3000");
    assert_int_equal(shell("test -e out.laz").status, 1);
}

TEST(points_that_contradict_the_header_are_a_sign_of_damage)
{
    require_laszip();
    const las_file file = las_file_make(2, 0, 10);
    put_double(file.bytes.data + 211, 4); /* the highest z, which three points pass by over 2 */
    blob_save(file.bytes, "in.las");
    assert_says("brdenoise denoise in.las -o in.laz && brdenoise denoise in.laz", 0,
                "bounds leave out 3 of the points");
    put_unsigned(file.bytes.data + 111, 4, 10);
    blob_save(file.bytes, "in.las");
    assert_says("brdenoise denoise in.las -o in.laz && brdenoise denoise in.laz", 1,
                "and 0 are first returns where it counts 10");
    free(file.bytes.data);
}

TEST(uncounted_records_are_not_packed_away)
{
    const las_file file = las_file_make(2, 0, 3);
    put_unsigned(file.bytes.data + 107, 4, 2);
    dataset *data = must_read(file.bytes, (read_options){0});
    must_refuse_write(data, (write_options){.name = "a.laz"}, NULL, "name the output .las");
    dataset_free(data);
    free(file.bytes.data);
}

TEST(without_laszip_the_message_names_the_package)
{
    las_file file = random_file(2, 0);
    save_without_extended_record("in.las", &file);
    assert_says("export BRD_LASZIP=./none.so; brdenoise denoise in.las --radius 0 -o out.las && "
                "brdenoise denoise in.las -o out.laz",
                1, "install the package liblaszip8");
    assert_prints("ls", "in.las\nout.las\n");
}

/* Both counts, as a writer that was stopped early would leave them. */
static void set_count(const char *path, uint64_t count)
{
    const blob file = blob_load(path);
    put_unsigned(file.data + 107, 4, load_unsigned(file.data + 107, 4) != 0 ? count : 0);
    if (file.data[25] == 4) {
        put_unsigned(file.data + 247, 8, count);
    }
    blob_save(file, path);
    free(file.data);
}

TEST(points_that_the_header_does_not_count_are_never_dropped)
{
    require_laszip();
    static const uint64_t COUNTS[] = {COUNT - 1, 2 * CHUNK, CHUNK / 2};
    for (int format = 0; format <= 10; format++) {
        las_file file = random_file(format < 4 ? 2 : format < 6 ? 3 : 4, format);
        save_without_extended_record("in.las", &file);
        laszip_convert("in.las", "in.laz", CHUNK);
        for (size_t i = 0; i < COUNT_OF(COUNTS); i++) {
            dataset *data = NULL;
            cli_error err;
            set_count("in.laz", COUNTS[i]);
            assert_false(dataset_read("in.laz", &(read_options){0}, &data, &err));
            assert_contains(err.message, "the LAZ file holds more");
        }
    }
}

TEST(a_class_in_compatibility_mode_is_the_sum_of_its_parts)
{
    require_laszip();
    las_file file = random_file(4, 6);
    int32_t classes[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        classes[i] = las_file_record(&file, i)[file.class_byte];
    }
    save_without_extended_record("in.las", &file);
    laszip_convert_compatibly("in.las", "in.laz", CHUNK);
    dataset *data = NULL;
    cli_error err;
    assert_true(dataset_read("in.laz", &(read_options){0}, &data, &err));
    assert_true(data->source->file.bytes[104] < 6);
    assert_memory_equal(data->labels, classes, sizeof classes);
    for (size_t i = 0; i < COUNT; i++) {
        classes[i] = (int32_t)(i % 256);
    }
    const blob bytes = must_write(data, (write_options){.name = "out.laz"}, classes, NULL);
    blob_save(bytes, "out.laz");
    free(bytes.data);
    dataset_free(data);
    laszip_convert_compatibly("out.laz", "out.las", 0);
    const blob back = blob_load("out.las");
    assert_int_equal(back.data[104], 6);
    for (size_t i = 0; i < COUNT; i++) {
        const size_t at = load_unsigned(back.data + 96, 4) + i * load_unsigned(back.data + 105, 2);
        assert_int_equal((uint8_t)back.data[at + 16], classes[i]);
    }
    free(back.data);
}

TEST(a_confidence_is_a_float_after_each_record)
{
    require_laszip();
    for (int format = 1; format <= 6; format += 5) {
        las_file file = random_file(format < 6 ? 2 : 4, format);
        save_without_extended_record("in.las", &file);
        /* The second run finds the field of the first. */
        assert_prints(
            "brdenoise denoise in.las -q -o plain.las && "
            "brdenoise denoise in.las -q --confidence --labels-only | cut -d, -f2 >expected && "
            "brdenoise denoise in.las -q --confidence -o out.laz && "
            "brdenoise denoise out.laz -q --confidence -o again.las",
            "");
        laszip_convert("out.laz", "out.las", 0);
        const blob plain = blob_load("plain.las");
        const blob out = blob_load("out.las");
        const blob again = blob_load("again.las");
        const blob expected = blob_load("expected");
        const size_t size = file.record_size + sizeof(float);
        assert_int_equal(load_unsigned(out.data + 105, 2), size);
        assert_int_equal(again.size, out.size);
        char *next = expected.data;
        for (size_t i = 0; i < COUNT; i++) {
            const char *record = out.data + load_unsigned(out.data + 96, 4) + i * size;
            float confidence;
            memcpy(&confidence, record + file.record_size, sizeof confidence);
            assert_memory_equal(record, plain.data + file.first_record + i * file.record_size,
                                file.record_size);
            assert_true(fabs(confidence - strtod(next, &next)) < 1e-6);
        }
        assert_prints("brdenoise denoise again.las -q -o emptied.las && brdenoise denoise "
                      "emptied.las --value confidence "
                      "--threshold 0.5 --radius 0 --labels-only -q | uniq",
                      "NA\n");
        free(plain.data);
        free(out.data);
        free(again.data);
        free(expected.data);
    }
}

TEST(external_waveforms_follow_the_points)
{
    las_file file = random_file(3, 4);
    file.bytes.data[6] = 4;
    save_without_extended_record("in.las", &file);
    assert_says("brdenoise denoise in.las -o out.las", 0, "refer to waveforms in a .wdp file");
    assert_prints(
        "echo waves >in.wdp && echo old >out.lax && brdenoise denoise in.las -q -o out.las && "
        "brdenoise denoise in.las -q -o in.las && cat *.wdp && ls out.*",
        "waves\nwaves\nout.las\nout.wdp\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(every_point_format_agrees_with_laszip_both_ways),
        shell_test(labels_equal_those_of_the_same_points_as_csv),
        shell_test(the_name_chooses_the_format_and_all_else_is_kept),
        shell_test(waveforms_move_with_the_end_of_the_points),
        shell_test(copc_loses_its_index_with_a_note),
        shell_test(cut_and_damaged_files_are_refused_and_leave_no_output),
        shell_test(points_that_contradict_the_header_are_a_sign_of_damage),
        shell_test(uncounted_records_are_not_packed_away),
        shell_test(without_laszip_the_message_names_the_package),
        shell_test(points_that_the_header_does_not_count_are_never_dropped),
        shell_test(a_class_in_compatibility_mode_is_the_sum_of_its_parts),
        shell_test(a_confidence_is_a_float_after_each_record),
        shell_test(external_waveforms_follow_the_points),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
