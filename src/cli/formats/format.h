/* What a kind of file provides, and what a dataset keeps in order to write it back. */
#ifndef CLI_FORMATS_FORMAT_H
#define CLI_FORMATS_FORMAT_H

#include <stdio.h>

#include "cli/formats/columns.h"
#include "cli/formats/contents.h"
#include "cli/io/input.h"

typedef struct builder builder;
typedef struct results results;

#define EVERY SIZE_MAX

/* Takes one cell of a row. The text is UTF-8, and lasts only for the call. */
typedef void (*cell_visitor)(void *user, size_t column, const char *text);

typedef struct file_format {
    const char *name;
    const char *const *extensions; /* without the dot, and ending with NULL */
    const char *row_word;          /* what a message calls one row */
    const char *rows_word;         /* and all of them */
    bool is_text;                  /* it may be written to a terminal */
    bool has_layers;               /* it takes --layer */
    /* Whether the head of a file is of this format; NULL for the last one, which takes any file. */
    bool (*recognizes)(const input *file);
    size_t state_size;
    /* Only the head of the source's file has been read so far, and its state is zeroed. */
    bool (*read)(builder *points, cli_error *err);
    /* NULL if any result can be written. */
    bool (*check_write)(const dataset *data, const write_options *options, cli_error *err);
    bool (*write)(results *rows, FILE *stream, cli_error *err);
    /* A column's number for each point, NaN where it has none; NULL if the format offers none. */
    bool (*read_column)(const dataset *data, size_t column, float *values, cli_error *err);
    /* The cells in a row and a column, each counted from 0 or EVERY; NULL likewise. */
    bool (*read_cells)(const dataset *data, size_t row, size_t column, cell_visitor visit,
                       void *user, cli_error *err);
    void (*clear_state)(void *state); /* NULL if the state owns nothing */
} file_format;

#define DECLARE_FORMAT(name) extern const file_format name##_FORMAT;
FOR_EACH_FORMAT(DECLARE_FORMAT)
#undef DECLARE_FORMAT

/* A row that is not a point. */
typedef struct non_point_row {
    uint32_t row; /* counted from 0 */
    int32_t label;
} non_point_row;

/* Denoised labels and predictions each have two names; see results_label_column(). */
enum { RESULT_NAME_COUNT = 4 };

typedef struct dataset_source {
    const file_format *format;
    void *state; /* the format's own */
    input file;
    column_list columns;
    column_roles roles;
    bool thresholded;
    /* Columns that have the name of a result, with the classes that each holds. */
    struct older_column {
        size_t index; /* or NO_COLUMN */
        bool holds_classes;
        class_list classes;
    } older[RESULT_NAME_COUNT];
    size_t our_confidence; /* a column that the file marks as an earlier run's, or NO_COLUMN */
    /* How the labels' column spells a class otherwise than it is named, as in 0110, 1.0 or CROP. */
    group_list spellings;
    class_list first_spellings;
    uint32_t *row_spellings;   /* unless NULL, a place in `spellings` from 1, or 0 for the first */
    char *unlabeled_name;      /* what stands for no label in the labels' column, or NULL */
    non_point_row *non_points; /* row_count - n of them, in order */
    size_t *lines;             /* of each row; NULL unless it is a table */

    bool is_part;       /* only a range of a LAS file's records is read */
    uint64_t first_row; /* of that range, counted from 0 */
    size_t part_size;
} dataset_source;

#endif
