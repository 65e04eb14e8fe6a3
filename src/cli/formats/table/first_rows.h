/* What the first rows of a table look like under one separator. */
#ifndef CLI_FORMATS_TABLE_FIRST_ROWS_H
#define CLI_FORMATS_TABLE_FIRST_ROWS_H

#include <stdint.h>

#include "cli/formats/delimited.h"

enum { SAMPLE_ROWS = 1000 };

typedef struct row_sample {
    cursor start;
    const char *end;
    char separator;
    bool marks_are_data; /* rows start with # or the like, and are no comments */

    size_t numeric_rows; /* rows that hold a number */
    size_t width;        /* the count of cells in the rows that hold most of the numbers */
    bool ragged;         /* one of them has fewer cells than another fills */
    /* Over the rows of that width: */
    size_t filled;  /* the cells up to the last that is ever used */
    size_t numbers; /* the cells that are numbers */
    bool clean;     /* few of them look as if another separator would split them further */
    bool first_cells_differ;
    bool first_cells_quoted;
    size_t numeric_columns;
    int16_t numeric_score[MAX_COLUMNS]; /* above 0 for a numeric column */

    table_row row; /* the last one taken */
    bool row_is_comment;
    cursor row_start;    /* after any comment mark */
    string_view cells[]; /* room for most_cells() */
} row_sample;

/* Rows of fewer than `least_width` cells do not count. */
void sample_survey(row_sample *rows, cursor start, char separator, size_t least_width);

/* Takes the next row of the sample that is not blank, comments included. Rows that cannot be split
 * are passed over. */
bool sample_next(row_sample *rows, cursor *place);

/* The numbers and the words that the last row has in the numeric columns. */
typedef struct cell_counts {
    size_t numbers;
    size_t words;
} cell_counts;

/* `shift` is the column of the row's first cell. */
cell_counts sample_count_cells(const row_sample *rows, size_t shift);

#endif
