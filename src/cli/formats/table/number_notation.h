/* Whether a table writes 1,234.5 or 1.234,5.
 *
 * Most numbers can be read in one way only, and the first such settles it. "1,234" cannot, and is
 * never taken for a thousand and more without proof. */
#ifndef CLI_FORMATS_TABLE_NUMBER_NOTATION_H
#define CLI_FORMATS_TABLE_NUMBER_NOTATION_H

#include "cli/formats/table/table.h"

/* The coordinates, and either a value or the probabilities. */
enum { MAX_NUMERIC_COLUMNS = BRD_MAX_DIM + BRD_MAX_CLASSES };

typedef struct notation {
    const table *sheet;
    const column_list *columns;
    size_t count;
    size_t numeric[MAX_NUMERIC_COLUMNS]; /* the columns that are read as numbers */
    char mark;
    bool may_group; /* thousands may be set off by the other mark */
} notation;

/* Sets `mark`, given the fields above it. `given_mark` is 0 if there is no --decimal. */
bool notation_settle(notation *style, char given_mark, cli_error *err);

/* Reads what number_parse() could not. `*found` is false if `text` is no number in any notation;
 * the failure is for a number that clashes with the table's notation. */
bool notation_parse(notation *style, string_view text, double *value, bool *found, cli_error *err);

/* A reading beyond what an instrument can measure, such as "< 6". */
typedef struct bound {
    int side; /* -1 for below the number, 1 for above, 0 if there is no such sign */
    bool inclusive;
} bound;

/* Takes the sign, if there is one, from the front of `text`. */
bound take_bound(string_view *text);

#endif
