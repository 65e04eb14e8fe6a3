/* Labelled points read from a table, a LAS file or a PLY file, and written back with new labels. */
#ifndef CLI_FORMATS_DATASET_H
#define CLI_FORMATS_DATASET_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "cli/formats/classes.h"
#include "cli/formats/problem.h"
#include "cli/formats/read_options.h"

typedef enum file_kind { FILE_TABLE, FILE_LAS, FILE_PLY } file_kind;

enum { MAX_WARNINGS = 12 };

/* Read-only to callers, who may however free `coords` and set it to NULL once they have copied it.
 *
 * Rows are counted from 1: a table's rows of data, a LAS file's records, a PLY file's vertices. A
 * row without coordinates and a withheld LAS record are not points. They are in none of these
 * arrays, so they neither vote nor change, and they are written back as they came. */
typedef struct dataset {
    file_kind kind;
    char *name;      /* the path, or "standard input" */
    size_t n;        /* points: at least 1 */
    size_t dim;      /* 1 to BRD_MAX_DIM */
    double *coords;  /* n by dim, row-major, finite */
    int32_t *labels; /* n; all BRD_UNLABELED when label_name is NULL */
    int32_t *truth;  /* n, in the same classes as the labels; NULL without --truth */
    class_list classes;

    char **coord_names; /* dim, as the file spells them; "1", "2" ... without a header */
    char *label_name;   /* the column of the labels or values, or NULL if there is none */
    bool from_denoised; /* prefer_denoised found its column */
    size_t row_count;   /* n, and the rows that are not points */
    size_t withheld;    /* how many of those are withheld LAS records */
    size_t warning_count;
    char *warnings[MAX_WARNINGS]; /* sentences for the user, in the manner of a problem's */

    struct dataset_source *source;
} dataset;

/* Reads `path`, or standard input for "-". The content tells the kind. */
bool dataset_read(const char *path, const read_options *options, dataset **out, problem *why);

/* The same from a copy of `size` bytes. */
bool dataset_read_memory(const char *name, const void *bytes, size_t size,
                         const read_options *options, dataset **out, problem *why);

void dataset_free(dataset *data);

/* The row of a point, counted from 1. */
size_t dataset_row(const dataset *data, size_t point);

/* The line of a table on which a point's row starts, counted from 1; 0 for LAS and PLY. */
size_t dataset_line(const dataset *data, size_t point);

/* The point in a row; false if that row is not a point or does not exist. */
bool dataset_point_in_row(const dataset *data, size_t row, size_t *point);

/* What is written back.
 *
 * Table   gains the column `denoised` or `predicted`, and `confidence`, each in place of an older.
 * LAS     takes the classes in its classification bits. It has no room for a confidence, nor for
 *         labels that came from another field: those need labels_only.
 * PLY     takes denoised labels in the property that they came from. Predictions, and labels from
 *         a threshold, go to a property `predicted` or `denoised`; a confidence to `confidence`.
 * Labels only: a line for every row, point or not; the confidence follows after a comma. */
typedef struct write_options {
    bool labels_only;
    bool confidence;
    bool predicted;            /* the labels are a model's, not the denoised input */
    const class_list *classes; /* their names; NULL for the dataset's own */
} write_options;

/* Refuses, before any long work, what the file's kind cannot hold. Writing checks this too. */
bool dataset_check_write(const dataset *data, const write_options *options, problem *why);

/* Writes n labels, and n confidences if the options ask for them. A failure comes before the first
 * byte; errors of the stream itself are left for output_commit() to find. */
bool dataset_write(const dataset *data, const write_options *options, const int32_t *labels,
                   const double *confidence, FILE *stream, problem *why);

#endif
