/* Reading and writing the program's files in memory. */
#ifndef TESTS_DATASETS_H
#define TESTS_DATASETS_H

#include "cli/formats/dataset.h"
#include "support/check.h"

/* Bytes that a test builds up or gets back, with a NUL after them. Release `data` with free(). */
typedef struct blob {
    char *data;
    size_t size;
} blob;

void blob_add(blob *bytes, const void *data, size_t size);
void blob_print(blob *bytes, const char *format, ...) __attribute__((format(printf, 2, 3)));

blob blob_load(const char *path);
void blob_save(blob bytes, const char *path);

/* A string that is only borrowed. */
blob text_blob(const char *text);

/* The file is called "in". Each fails the test if the outcome is the other. */
dataset *must_read(blob file, read_options options);
void must_refuse(blob file, read_options options, const char *words);

/* NULL for `labels` writes the dataset's own. */
blob must_write(const dataset *data, write_options options, const int32_t *labels,
                const double *confidence);
void must_refuse_write(const dataset *data, write_options options, const int32_t *labels,
                       const char *words);

/* The points as "x y label|x y label", with the labels by name. */
void assert_points(const dataset *data, const char *expected);

/* There is one warning, which contains `words`; for NULL there is none. */
void assert_warning(const dataset *data, const char *words);

void assert_contains(const char *text, const char *words);

/* Frees `actual`. */
void assert_same_bytes(blob actual, blob expected);

#endif
