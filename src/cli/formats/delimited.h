/* The syntax of delimited text: rows, cells and quotes. */
#ifndef CLI_FORMATS_DELIMITED_H
#define CLI_FORMATS_DELIMITED_H

#include "cli/io/input.h"

enum { MAX_COLUMNS = 16384 };

typedef struct table_row {
    string_view text; /* without its line end */
    size_t line;
    size_t count;
    string_view *cells; /* room for most_cells(); each with its quotes and padding */
} table_row;

/* No row from `place` on has more. */
static inline size_t most_cells(cursor place)
{
    return place.end - place.at < MAX_COLUMNS ? (size_t)(place.end - place.at) + 1 : MAX_COLUMNS;
}

/* Takes the next row, which a quoted line break carries over several lines. The separator ' '
 * stands for any run of spaces and tabs. After a failure `place` is where it was. */
bool row_take(cursor *place, char separator, table_row *out, cli_error *err);

/* The cells up to the last that holds something. */
size_t row_filled(const table_row *cells);

/* The size of the mark that makes the line at `place` a comment; 0 if there is none. */
size_t comment_mark_size(const cursor *place);

string_view cell_unwrap(const char *start, const char *end);

/* Without padding and outer quotes. Doubled quotes inside stay doubled. The ends are kept apart:
 * gcc would copy a view as one vector, which stalls on the two stores that made it. */
static inline string_view cell_text(string_view cell)
{
    const char *start = cell.start;
    const char *end = cell.end;
    if (start == end || (signed char)*start <= '"' || (signed char)end[-1] <= ' ') {
        const string_view inner = cell_unwrap(start, end);
        start = inner.start;
        end = inner.end;
    }
    return (string_view){start, end};
}

bool cell_is_quoted(string_view cell);

/* The text that a cell stands for, to free(); NULL when memory is short. */
char *cell_copy(string_view cell);

/* The same for a label, without the apostrophe that kept it from being a formula. */
char *cell_copy_label(string_view cell);

/* A cell that stands for `label`, and that no spreadsheet takes for a formula. The separator '\n'
 * is for a cell on a line of its own. To free(); NULL when memory is short. */
char *cell_from_label(const char *label, char separator);

/* Whether the text of a cell says that there is no label: it is empty, NA or the like. */
bool is_missing_label(string_view text);

/* The same for a number, where a dash or a word such as None cannot be meant otherwise. */
bool is_missing_number(string_view text);

#endif
