/* A text table, opened: decoded, with its layout found and its columns named. */
#ifndef CLI_FORMATS_TABLE_TABLE_H
#define CLI_FORMATS_TABLE_TABLE_H

#include "cli/formats/columns.h"
#include "cli/formats/table/layout.h"
#include "cli/io/encoding.h"

typedef struct table {
    encoding encoding;
    layout layout;
    char decimal_mark;
    size_t most_cells;
    /* Unless 0, a whole row with a coordinate in this column is data, though it starts with #. */
    size_t telling_column;
    string_view header;  /* its text; empty if there is none */
    size_t header_width; /* with the unnamed columns at its end, which rows may leave out */
    /* GSLIB gives the number of columns, and then a name a line. Both are empty otherwise. */
    string_view gslib_count;
    string_view gslib_last_name;
} table;

/* Reads the rest of `file`, which the table then points into. */
bool table_open(input *file, const read_options *options, table *sheet, column_list *columns,
                cli_error *err);

/* A pass over the rows of a table. */
typedef struct table_walk {
    const table *sheet;
    cursor place;
    table_row row;
    bool at_end;
    bool after_blank; /* an empty row came before this one */
    /* The first line of each kind that would make a row of data, but is none; 0 if there is none.
     */
    size_t commented_line;
    size_t quoted_line; /* inside a cell of the row above */
    size_t marked_line; /* the first row of data that starts like a comment, or 0 */
} table_walk;

/* Starts at the body. Release the walk after a failure too. */
bool table_walk_start(const table *sheet, table_walk *walk, cli_error *err);

void table_walk_free(table_walk *walk);

/* Takes the next row that is not empty, a comment or the header again, or sets `at_end`. */
bool table_walk_next(table_walk *walk, cli_error *err);

/* Files that were joined end to end repeat their header, and its byte-order mark. */
bool table_repeats_header(const table *sheet, string_view text);

/* Refuses a row with too few cells, or with too many that are in use. */
bool table_check_width(const table *sheet, const table_row *cells, cli_error *err);

/* Refuses a number of rows other than the one that the table states, if it does. */
bool table_check_count(const table *sheet, size_t found, cli_error *err);

/* Puts the line and the column of a cell before the message. Returns false. */
bool table_fail_in_cell(const column_list *columns, const table_row *cells, size_t column,
                        cli_error *err);

#endif
