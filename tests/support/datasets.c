#include "support/datasets.h"

#include <stdlib.h>
#include <string.h>

void blob_add(blob *bytes, const void *data, size_t size)
{
    /* The capacity is always the next power of two, so it need not be kept. */
    size_t capacity = 64;
    while (capacity <= bytes->size + size) {
        capacity *= 2;
    }
    if (bytes->data == NULL || bytes->size < capacity / 2) {
        char *larger = must_calloc(capacity, 1);
        if (bytes->data != NULL) {
            memcpy(larger, bytes->data, bytes->size);
        }
        free(bytes->data);
        bytes->data = larger;
    }
    memcpy(bytes->data + bytes->size, data, size);
    bytes->size += size;
    bytes->data[bytes->size] = '\0';
}

void blob_print(blob *bytes, const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    const int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    assert_true(size >= 0);
    blob_add(bytes, text, (size_t)size);
    free(text);
}

blob blob_load(const char *path)
{
    FILE *stream = fopen(path, "rb");
    assert_non_null(stream);
    blob bytes = {0};
    char piece[1 << 16];
    do {
        blob_add(&bytes, piece, fread(piece, 1, sizeof piece, stream));
    } while (!feof(stream) && !ferror(stream));
    assert_int_equal(fclose(stream), 0);
    return bytes;
}

void blob_save(blob bytes, const char *path)
{
    FILE *stream = fopen(path, "wb");
    assert_non_null(stream);
    assert_int_equal(fwrite(bytes.data, 1, bytes.size, stream), bytes.size);
    assert_int_equal(fclose(stream), 0);
}

blob text_blob(const char *text)
{
    return (blob){(char *)text, strlen(text)};
}

void assert_contains(const char *text, const char *words)
{
    if (strstr(text, words) == NULL) {
        fail_msg("\"%s\" lacks \"%s\"", text, words);
    }
}

dataset *must_read(blob file, read_options options)
{
    dataset *data;
    cli_error err;
    if (!dataset_read_memory("in", file.data, file.size, &options, &data, &err)) {
        fail_msg("%s\n%.300s", err.message, file.data);
        abort();
    }
    return data;
}

void must_refuse(blob file, read_options options, const char *words)
{
    dataset *data;
    cli_error err;
    if (dataset_read_memory("in", file.data, file.size, &options, &data, &err)) {
        fail_msg("read, although \"%s\" was expected:\n%.300s", words, file.data);
    }
    assert_null(data);
    assert_contains(err.message, words);
}

static bool try_write(const dataset *data, write_options options, const int32_t *labels,
                      const double *confidence, blob *file, cli_error *err)
{
    FILE *stream = open_memstream(&file->data, &file->size);
    assert_non_null(stream);
    const bool written = dataset_write(data, &options, labels != NULL ? labels : data->labels,
                                       confidence, stream, err);
    assert_int_equal(fclose(stream), 0);
    return written;
}

blob must_write(const dataset *data, write_options options, const int32_t *labels,
                const double *confidence)
{
    blob file;
    cli_error err;
    if (!try_write(data, options, labels, confidence, &file, &err)) {
        fail_msg("%s", err.message);
    }
    return file;
}

void must_refuse_write(const dataset *data, write_options options, const int32_t *labels,
                       const char *words)
{
    blob file;
    cli_error err;
    assert_false(try_write(data, options, labels, NULL, &file, &err));
    assert_contains(err.message, words);
    assert_int_equal(file.size, 0);
    free(file.data);
}

void assert_points(const dataset *data, const char *expected)
{
    blob text = {0};
    for (size_t i = 0; i < data->n; i++) {
        blob_print(&text, "%s", i > 0 ? "|" : "");
        for (size_t axis = 0; axis < data->dim; axis++) {
            blob_print(&text, "%.12g ", data->coords[i * data->dim + axis]);
        }
        class_digits spare;
        blob_print(&text, "%s", class_name(&data->classes, data->labels[i], &spare));
    }
    assert_string_equal(text.data, expected);
    free(text.data);
}

void assert_warning(const dataset *data, const char *words)
{
    if (data->warning_count != (words != NULL)) {
        fail_msg("%zu warnings, such as \"%s\"; expected \"%s\"", data->warning_count,
                 data->warning_count > 0 ? data->warnings[data->warning_count - 1] : "",
                 words != NULL ? words : "");
    } else if (words != NULL) {
        assert_contains(data->warnings[0], words);
    }
}

void assert_same_bytes(blob actual, blob expected)
{
    assert_string_equal(actual.data, expected.data);
    assert_int_equal(actual.size, expected.size);
    assert_memory_equal(actual.data, expected.data, expected.size);
    free(actual.data);
}
