/* What must hold for any file that a reader accepts. A breach aborts, for the fuzzer to report. */
#ifndef TESTS_FUZZ_ROUND_TRIP_H
#define TESTS_FUZZ_ROUND_TRIP_H

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/formats/dataset.h"
#include "cli/formats/details.h"
#include "cli/util/string_view.h"
#include "fuzz/target.h"

static inline void check_message(const char *message)
{
    REQUIRE(strncmp(message, "in: ", 4) == 0 && message[4] != '\0');
    REQUIRE(strpbrk(message, "\n\r\x1b") == NULL);
}

static inline bool is_listed(const class_list *classes, int32_t label)
{
    for (size_t i = 0; i < classes->count; i++) {
        if (classes->values[i] == label) {
            return true;
        }
    }
    return label == BRD_UNLABELED;
}

static inline void check_detail(void *user, const char *column, const char *text)
{
    (void)user;
    REQUIRE(sv_is_utf8(sv_of(column)) && sv_is_utf8(sv_of(text)));
}

static inline void check_details(const dataset *data)
{
    cli_error err;
    uint32_t *colors = NULL;
    float *intensity = NULL;
    (void)dataset_read_colors(data, &colors, &err);
    (void)dataset_read_intensity(data, &intensity, &err);
    (void)dataset_visit_details(data, data->n - 1, check_detail, NULL, &err);
    free(colors);
    free(intensity);
}

static inline void check_dataset(const dataset *data)
{
    REQUIRE(data->n > 0 && data->n + data->withheld <= data->row_count);
    REQUIRE(data->dim > 0 && data->dim <= BRD_MAX_DIM);
    for (size_t i = 0; i < data->n * data->dim; i++) {
        REQUIRE(fabs(data->coords[i]) <= BRD_MAX_COORDINATE);
    }
    for (size_t i = 0; i < data->n; i++) {
        size_t point;
        REQUIRE(dataset_point_in_row(data, dataset_row(data, i), &point) && point == i);
        REQUIRE(is_listed(&data->classes, data->labels[i]));
        REQUIRE(data->truth == NULL || is_listed(&data->classes, data->truth[i]));
        REQUIRE(data->answers == NULL || is_listed(&data->classes, data->answers[i]));
        REQUIRE(data->group_of == NULL || data->group_of[i] < data->groups.count);
    }
    for (size_t i = 0; i < data->n * data->probability_count; i++) {
        REQUIRE(data->probabilities[i] >= 0 && isfinite(data->probabilities[i]));
    }
    for (size_t i = 0; i < data->warning_count; i++) {
        check_message(data->warnings[i]);
    }
}

/* NULL if the file is refused. */
static inline dataset *read_checked(const void *bytes, size_t size, const read_options *options)
{
    dataset *data;
    cli_error err;
    if (dataset_read_memory("in", bytes, size, options, &data, &err)) {
        check_dataset(data);
        check_details(data);
    } else {
        REQUIRE(data == NULL && !err.usage);
        check_message(err.message);
    }
    return data;
}

typedef struct written {
    char *bytes; /* to free(); NULL if writing was refused */
    size_t size;
} written;

static inline written write_checked(const dataset *data, write_options options,
                                    const int32_t *labels)
{
    written file = {0};
    FILE *stream = open_memstream(&file.bytes, &file.size);
    double *confidence = calloc(data->n, sizeof *confidence);
    REQUIRE(stream != NULL && confidence != NULL);
    cli_error err;
    const bool done = dataset_write(data, &options, labels, confidence, stream, &err);
    REQUIRE(fclose(stream) == 0 && done == (file.size > 0));
    free(confidence);
    if (!done) {
        check_message(err.message);
        free(file.bytes);
        file.bytes = NULL;
    }
    return file;
}

/* Every labelled point takes the label of the one before. To free(). */
static inline int32_t *shifted_labels(const dataset *data)
{
    int32_t *labels = calloc(data->n, sizeof *labels);
    REQUIRE(labels != NULL);
    for (size_t i = 0; i < data->n; i++) {
        const bool moves = i > 0 && data->labels[i - 1] != BRD_UNLABELED;
        labels[i] = data->labels[i - moves];
    }
    return labels;
}

/* `again` has the points of `data`, and classes with the names of `labels`. */
static inline void check_same_points(const dataset *data, const int32_t *labels,
                                     const dataset *again)
{
    REQUIRE(again != NULL && again->n == data->n && again->dim == data->dim);
    for (size_t i = 0; i < data->n; i++) {
        class_digits spares[2];
        REQUIRE(dataset_row(again, i) == dataset_row(data, i));
        const char *before = class_name(&data->classes, labels[i], &spares[0]);
        const char *after = class_name(&again->classes, again->labels[i], &spares[1]);
        REQUIRE(strcmp(before, after) == 0 || class_names_are_same_word(before, after));
    }
    for (size_t i = 0; i < data->n * data->dim; i++) {
        REQUIRE(again->coords[i] == data->coords[i]);
    }
}

/* For LAS and PLY: the same labels give the same bytes, and others are read back. `other_options`
 * take their labels from a threshold. */
static inline void check_in_place_format(file_kind kind, const uint8_t *bytes, size_t size,
                                         const read_options *other_options)
{
    /* Anything else would be read as a table, which has a target of its own. */
    if (size < 4 ||
        (kind == FILE_LAS ? memcmp(bytes, "LASF", 4) != 0
                          : memcmp(bytes, "ply", 3) != 0 || !is_line_end((char)bytes[3]))) {
        return;
    }
    const read_options options = {0};
    dataset *data = read_checked(bytes, size, &options);
    if (data != NULL && data->kind == kind) {
        const written same = write_checked(data, (write_options){0}, data->labels);
        REQUIRE(same.bytes == NULL || dataset_stale_confidence(data, &(write_options){0}) != NULL ||
                (same.size == size && memcmp(same.bytes, bytes, size) == 0));
        free(same.bytes);
        int32_t *labels = shifted_labels(data);
        const written changed = write_checked(
            data, (write_options){.confidence = kind == FILE_PLY || size % 2 == 0}, labels);
        if (changed.bytes != NULL) {
            dataset *again = read_checked(changed.bytes, changed.size, &options);
            check_same_points(data, labels, again);
            dataset_free(again);
        }
        free(changed.bytes);
        free(labels);
    }
    dataset_free(data);
    data = read_checked(bytes, size, other_options);
    if (data != NULL) {
        free(write_checked(data, (write_options){.predicted = true}, data->labels).bytes);
        free(write_checked(data, (write_options){.labels_only = true}, data->labels).bytes);
    }
    dataset_free(data);
}

#endif
