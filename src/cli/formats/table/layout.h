/* Works out a table's separator and header from its first rows.
 *
 * Each separator is tried in turn. The rows that hold a number under it give the table's width and
 * its numeric columns, and the header is the row that best puts names over those. */
#ifndef CLI_FORMATS_TABLE_LAYOUT_H
#define CLI_FORMATS_TABLE_LAYOUT_H

#include "cli/formats/delimited.h"
#include "cli/formats/read_options.h"

typedef struct layout {
    char separator;
    bool marks_are_data;     /* rows start with # or the like, and are no comments */
    size_t width;            /* the cells in a row of data; 0 if no row holds a number */
    cursor header;           /* after any comment mark; `at` is NULL if there is none */
    bool has_row_names;      /* the header lacks a name for the first column, as R writes it */
    bool row_names_are_bare; /* and without R's quotes that is only a guess */
    cursor body;             /* the first row of data, after any units */
    cursor stated_count; /* a line that gives the number of rows; `at` is NULL if there is none */
    size_t assumed_units_line; /* passed over as units, although they are not familiar ones */
    size_t data_like_title;    /* the first line above the body that could be data; 0 if none */
} layout;

/* `separator` is 0 if it is not known. `header_line` is as given_header_line() returns it. */
bool layout_find(cursor start, char separator, size_t header_line, const read_options *options,
                 layout *found, cli_error *err);

#endif
