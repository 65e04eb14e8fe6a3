/* PLY files, in text and in both byte orders. */
#include <stdlib.h>
#include <string.h>

#include "cli/io/input.h"
#include "support/datasets.h"

#define ASCII "ply\nformat ascii 1.0\n"
#define XY "property float x\nproperty float y\n"
#define TWO_VERTICES ASCII "element vertex 2\n" XY "property uchar label\n"
#define FACE "element face 1\nproperty list uchar int vertex_indices\n"

static void add_value(blob *file, bool big_endian, size_t size, uint64_t bits)
{
    for (size_t i = 0; i < size; i++) {
        blob_add(file,
                 &(unsigned char){(unsigned char)(bits >> 8 * (big_endian ? size - 1 - i : i))}, 1);
    }
}

/* Vertices (1.5, -2, -3) and (1.5, -2, 10), between two other elements and with a list of their
 * own. With `extra`, each gains an int 7 and a float 0.5. */
static blob binary_file(bool big_endian, const char *line_end, int second_label, const char *extra)
{
    const char *lines[] = {"ply",
                           big_endian ? "format binary_big_endian 1.0"
                                      : "format binary_little_endian 1.0",
                           "comment end_header",
                           "element camera 1",
                           "property uint8 id",
                           "element nothing 99999999999999",
                           "element vertex 2",
                           "property float32 x",
                           "property list ushort short near",
                           "property double y",
                           "property short label",
                           "property char z",
                           extra,
                           extra != NULL ? "property float confidence" : NULL,
                           "element face 1",
                           "property list uchar uint vertex_indices",
                           "end_header"};
    blob file = {0};
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        if (lines[i] != NULL) {
            blob_print(&file, "%s%s", lines[i], line_end);
        }
    }
    add_value(&file, big_endian, 1, '\n');
    for (int i = 0; i < 2; i++) {
        add_value(&file, big_endian, 4, 0x3fc00000);
        add_value(&file, big_endian, 2, (uint64_t)i);
        add_value(&file, big_endian, 2 * (size_t)i, 5);
        add_value(&file, big_endian, 8, UINT64_C(0xc) << 60);
        add_value(&file, big_endian, 2, (uint64_t)(i == 0 ? -300 : second_label));
        add_value(&file, big_endian, 1, (uint64_t)(i == 0 ? -3 : 10));
        add_value(&file, big_endian, extra != NULL ? 4 : 0, 7);
        add_value(&file, big_endian, extra != NULL ? 4 : 0, 0x3f000000);
    }
    add_value(&file, big_endian, 1, 1);
    add_value(&file, big_endian, 4, 1);
    return file;
}

TEST(binary_files_keep_all_but_the_labels)
{
    static const char *const LINE_ENDS[] = {"\n", "\r\n", "\r"};
    for (size_t i = 0; i < 2 * COUNT_OF(LINE_ENDS); i++) {
        const blob file = binary_file(i % 2, LINE_ENDS[i / 2], 2, NULL);
        const blob relabelled = binary_file(i % 2, LINE_ENDS[i / 2], -300, NULL);
        const blob extended = binary_file(i % 2, LINE_ENDS[i / 2], 2, "property int predicted");
        dataset *data = must_read(file, (read_options){0});
        assert_int_equal(data->kind, FILE_PLY);
        assert_points(data, "1.5 -2 -3 -300|1.5 -2 10 2");
        assert_same_bytes(
            must_write(data, (write_options){0}, (int32_t[]){BRD_UNLABELED, -300}, NULL),
            relabelled);
        assert_same_bytes(must_write(data, (write_options){.predicted = true, .confidence = true},
                                     (int32_t[]){7, 7}, (double[]){0.5, 0.5}),
                          extended);
        must_refuse_write(data, (write_options){0}, (int32_t[]){0, 32768}, "-32768 to 32767");
        dataset_free(data);
        free(file.data);
        free(relabelled.data);
        free(extended.data);
    }
}

TEST(a_binary_file_must_end_where_its_header_says)
{
    blob file = binary_file(false, "\n", 2, NULL);
    const size_t body = (size_t)(strstr(file.data, "\nend_header") - file.data) + 12;
    for (size_t size = body; size < file.size; size++) {
        must_refuse((blob){file.data, size}, (read_options){0}, "the file is cut at byte");
    }
    must_refuse((blob){file.data, file.size - 1}, (read_options){0},
                "face 1 of 1: the file is cut");
    blob_print(&file, "\n");
    dataset_free(must_read(file, (read_options){0}));
    blob_print(&file, "more");
    must_refuse(file, (read_options){0}, "5 bytes follow all that the header counts");
    free(file.data);
}

TEST(text_files_keep_their_spelling)
{
    dataset *data = must_read(
        text_blob(ASCII "obj_info x\nelement vertex 3\n" XY
                        "property float scalar_Classification\n" FACE
                        "end_header\n1.50  2 6.000 \r\n\nnan 0 1\n3,5\t4 2.000\n3 0 1 2\n\n"),
        (read_options){0});
    assert_points(data, "1.5 2 6|3.5 4 2");
    assert_warning(data, "(at row 2)");
    assert_same_bytes(
        must_write(data, (write_options){.confidence = true}, (int32_t[]){6, 6},
                   (double[]){1, 0.25}),
        text_blob(ASCII
                  "obj_info x\nelement vertex 3\n" XY "property float scalar_Classification\n"
                  "property float confidence\n" FACE "end_header\n"
                  "1.50  2 6.000 1.000000 \r\n\nnan 0 1 0.000000\n3,5\t4 6 0.250000\n3 0 1 2\n\n"));
    dataset_free(data);
}

TEST(labels_from_a_threshold_get_a_property_of_their_own)
{
    const read_options options = {.value = "label", .threshold = "5", .unlabeled = "0"};
    const char *expected =
        TWO_VERTICES "property int denoised\nend_header\n1 2 9 1\n3 4 0 -2147483648\n";
    const char *inputs[] = {TWO_VERTICES "end_header\n1 2 9\n3 4 0\n",
                            TWO_VERTICES "property int denoised\nend_header\n1 2 9 0\n3 4 0 0\n"};
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        dataset *data = must_read(text_blob(inputs[i]), options);
        assert_same_bytes(must_write(data, (write_options){0}, NULL, NULL), text_blob(expected));
        dataset_free(data);
    }
    dataset *data = must_read(text_blob(expected), (read_options){.prefer_denoised = true});
    assert_points(data, "1 2 1|3 4 NA");
    dataset_free(data);
}

TEST(unlabeled_names_a_float_by_its_decimal)
{
    blob file = {0};
    blob_print(&file, "ply\nformat binary_big_endian 1.0\nelement vertex 3\nproperty uchar x\n"
                      "property float depth\nend_header\n");
    /* The floats nearest to -9999.9, -3.4028235e38 and -9999.901. */
    static const uint32_t DEPTHS[] = {0xc61c3f9a, 0xff7fffff, 0xc61c3f9b};
    for (size_t i = 0; i < COUNT_OF(DEPTHS); i++) {
        add_value(&file, true, 1, i);
        add_value(&file, true, 4, DEPTHS[i]);
    }
    dataset *data = must_read(
        file,
        (read_options){.value = "depth", .threshold = "0", .unlabeled = "-9999.9,-3.4028235e38"});
    assert_points(data, "0 NA|1 NA|2 0");
    dataset_free(data);
    free(file.data);
}

TEST(a_property_that_cannot_take_the_results_is_refused)
{
    dataset *data = must_read(
        text_blob(TWO_VERTICES
                  "property uchar denoised_confidence\nproperty float confidence\n"
                  "property list uchar int predicted\nend_header\n1 2 0 0 0 0\n3 4 0 0 0 0\n"),
        (read_options){0});
    must_refuse_write(data, (write_options){.confidence = true}, NULL, "cannot take a confidence");
    const blob kept = must_write(data, (write_options){.predicted = true}, (int32_t[]){0, 0}, NULL);
    assert_contains(kept.data, "uchar int predicted\nproperty int predict_2\n");
    free(kept.data);
    must_refuse_write(data, (write_options){0}, (int32_t[]){-1, 0}, "holds 0 to 255");
    dataset_free(data);
}

TEST(minus_one_among_other_classes_is_warned_of)
{
    const blob file = text_blob(ASCII "element vertex 3\n" XY
                                      "property int label\nend_header\n0 0 -1\n0 0 0\n0 0 1\n");
    dataset *data = must_read(file, (read_options){0});
    assert_warning(data, "add --unlabeled -1");
    dataset_free(data);
    data = must_read(file, (read_options){.unlabeled = "-1"});
    assert_points(data, "0 0 NA|0 0 0|0 0 1");
    assert_warning(data, NULL);
    dataset_free(data);
}

TEST(a_broken_file_is_refused_with_the_place)
{
    static const char *const CASES[][2] = {
        {TWO_VERTICES, "the file is cut at line 6, inside its PLY header"},
        {"ply\nformat ascii 2.0\n", "line 2: 'ascii 2.0' is not a PLY format"},
        {"ply\nend_header\n", "no format line"},
        {ASCII FACE "end_header\n0\n", "no vertex element"},
        {ASCII XY, "line 3: a property comes before any element"},
        {ASCII "element vertex -1\n", "line 3: an element needs a name and a count"},
        {TWO_VERTICES "property real z\n", "line 7: 'real' is not a PLY type"},
        {TWO_VERTICES "property float\n", "line 7: a property needs a name"},
        {TWO_VERTICES "property list float int a\n", "must have a whole type"},
        {TWO_VERTICES "1 2 3\n", "line 7: '1' has no place in a PLY header"},
        {ASCII "element vertex 3000000000\n" XY "end_header\n",
         "more than the limit of 2147483647"},
        {ASCII "element vertex 2000000000\n" XY "end_header\n1 2\n",
         "counts 2000000000 of 'vertex'"},
        {ASCII "element vertex 0\n" XY "property int label\nend_header\n", "there are no points"},
        {TWO_VERTICES "end_header\n1.0000000 2 3\n", "vertex 2 of 2: the file is cut after line 8"},
        {TWO_VERTICES "end_header\n1.000 2 3\n1 2\n", "line 9 lacks a value for 'label'"},
        {TWO_VERTICES "end_header\n1 2 3 4\n1 2 3\n", "line 8 has more values"},
        {TWO_VERTICES "end_header\n1 2 3\n1 b 3\n", "line 9, y: 'b' is not a number"},
        {TWO_VERTICES "end_header\n1 2 3\n1 inf 3\n", "vertex 2, y: inf is past the limit"},
        {TWO_VERTICES "end_header\n1 2 3\n1 2 3\n1 2 3\n", "line 10 follows all that the header"},
        {TWO_VERTICES FACE "end_header\n1 2 3\n1 2 3\n99999999999 0\n",
         "face 1 of 1: line 12 lacks"},
        {TWO_VERTICES FACE "end_header\n1 2 3\n1 2 3\n-1\n", "gives a list a length of '-1'"},
        {TWO_VERTICES "property list char int z\nend_header\n1 2 3 0\n1 2 3 0\n", "'z' is a list"},
        {"ply\nformat binary_big_endian 1.0\nelement vertex 1\nproperty char x\nproperty char y\n"
         "property char label\nproperty list char int a\nend_header\n123\xff",
         "has a length of -1"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        must_refuse(text_blob(CASES[i][0]), (read_options){0}, CASES[i][1]);
    }
}

TEST(the_header_has_a_limit)
{
    blob file = {0};
    blob_print(&file, ASCII "comment %*s\n", HEAD_SIZE, "");
    must_refuse(file, (read_options){0}, "header is longer than the limit of 1 MiB");
    free(file.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(binary_files_keep_all_but_the_labels),
        cmocka_unit_test(a_binary_file_must_end_where_its_header_says),
        cmocka_unit_test(text_files_keep_their_spelling),
        cmocka_unit_test(labels_from_a_threshold_get_a_property_of_their_own),
        cmocka_unit_test(unlabeled_names_a_float_by_its_decimal),
        cmocka_unit_test(a_property_that_cannot_take_the_results_is_refused),
        cmocka_unit_test(minus_one_among_other_classes_is_warned_of),
        cmocka_unit_test(a_broken_file_is_refused_with_the_place),
        cmocka_unit_test(the_header_has_a_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
