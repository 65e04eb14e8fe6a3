/* Labelled points read from a file of any format, and written back with new labels. */
#ifndef CLI_FORMATS_DATASET_H
#define CLI_FORMATS_DATASET_H

#include <stdio.h>

#include "cli/formats/contents.h"
#include "cli/formats/read_options.h"
#include "cli/formats/rows.h"
#include "cli/util/error.h"

/* Reads `path`, or standard input for "-". The content tells the kind. */
bool dataset_read(const char *path, const read_options *options, dataset **out, cli_error *err);

/* The same from a copy of `size` bytes. */
bool dataset_read_memory(const char *name, const void *bytes, size_t size,
                         const read_options *options, dataset **out, cli_error *err);

void dataset_free(dataset *data);

/* Adds the classes of `other` to those of `data`, matching them by name, and puts the labels of
 * `other` in those terms. Its own list of classes then no longer holds. */
bool dataset_merge_classes(dataset *data, dataset *other, cli_error *err);

/* Refuses, before any long work, what the file's kind cannot hold. Writing checks this too. */
bool dataset_check_write(const dataset *data, const write_options *options, cli_error *err);

/* The name of an earlier run's confidence that writing would empty, or NULL. */
const char *dataset_stale_confidence(const dataset *data, const write_options *options);

/* Writes n labels, and n confidences if the options ask for them. A failure comes before the first
 * byte; errors of the stream itself are left for output_commit() to find. */
bool dataset_write(const dataset *data, const write_options *options, const int32_t *labels,
                   const double *confidence, FILE *stream, cli_error *err);

#endif
