#include "cli/formats/table/number_notation.h"

#include "cli/util/number.h"

/* What a cell shows. */
enum {
    WHOLE = 1,
    ONLY_POINT = 2,    /* 1.5 */
    ONLY_COMMA = 4,    /* 1,5 */
    LIKELY_POINT = 8,  /* 1.234 */
    LIKELY_COMMA = 16, /* 1,234 */
    GROUPING = 32,     /* 1,234.5 or 1.234.567 */
    MIXED = 64         /* of a column: 1.250 and 500 */
};

/* Other columns only break a tie, so a look at their first rows will do. */
enum { OTHER_ROWS = 1000 };

typedef struct findings {
    unsigned numeric; /* in the columns that are read as numbers */
    unsigned others;
    uint8_t by_column[MAX_NUMERIC_COLUMNS];
    cli_error doubt; /* about the first number that can be read in two ways */
} findings;

bound take_bound(string_view *text)
{
    bound sign = {0};
    if (sv_skip(text, "<=") || sv_skip(text, "\xe2\x89\xa4")) {
        sign = (bound){-1, true};
    } else if (sv_skip(text, ">=") || sv_skip(text, "\xe2\x89\xa5")) {
        sign = (bound){1, true};
    } else if (sv_skip(text, "<")) {
        sign.side = -1;
    } else if (sv_skip(text, ">")) {
        sign.side = 1;
    }
    *text = sign.side != 0 ? sv_trim(*text) : *text;
    return sign;
}

static unsigned signs_in(string_view text)
{
    double value;
    (void)take_bound(&text);
    if (!sv_has(text, '.') && !sv_has(text, ',')) {
        return !sv_is_empty(text) && is_digit(text.end[-1]) ? WHOLE : 0;
    }
    const number_form point = number_parse_formatted(text, '.', &value);
    const number_form comma = number_parse_formatted(text, ',', &value);
    if (point != NOT_A_NUMBER && comma != NOT_A_NUMBER) {
        return point == NUMBER_PLAIN ? LIKELY_POINT : LIKELY_COMMA;
    }
    return (point != NOT_A_NUMBER ? ONLY_POINT : 0U) | (comma != NOT_A_NUMBER ? ONLY_COMMA : 0U) |
           (point == NUMBER_GROUPED || comma == NUMBER_GROUPED ? GROUPING : 0U);
}

static bool fail_two_readings(string_view text, cli_error *err)
{
    const bool comma = sv_has(text, ',');
    return FAIL(err,
                "in '%.*s' the %s could mark decimals (--decimal %s) or thousands (--decimal %s)",
                SHOWN(text), comma ? "comma" : "point", comma ? "comma" : "point",
                comma ? "point" : "comma");
}

static void look_at_row(const notation *style, const table_row *cells, findings *seen)
{
    const unsigned likely = LIKELY_POINT | LIKELY_COMMA;
    for (size_t i = 0; i < style->count; i++) {
        const size_t column = style->numeric[i];
        const string_view text =
            column < cells->count ? cell_text(cells->cells[column]) : sv_of("");
        const unsigned signs = signs_in(text);
        if ((signs & likely) != 0 && (seen->numeric & likely) == 0) {
            (void)fail_two_readings(text, &seen->doubt);
            (void)table_fail_in_cell(style->columns, cells, column, &seen->doubt);
        }
        seen->by_column[i] |= (uint8_t)signs;
        const bool mixed =
            (seen->by_column[i] & WHOLE) != 0 && (seen->by_column[i] & LIKELY_POINT) != 0;
        seen->numeric |= signs | (mixed ? MIXED : 0U);
    }
}

/* Reads on until the numeric columns show one of the signs in `enough`. A broken row ends the
 * search, and is left for the reader to report. */
static bool search(const notation *style, unsigned enough, findings *seen, cli_error *err)
{
    table_walk walk;
    if (!table_walk_start(style->sheet, &walk, err)) {
        return false;
    }
    cli_error ignored;
    for (size_t rows = 0;
         (seen->numeric & enough) == 0 && table_walk_next(&walk, &ignored) && !walk.at_end;
         rows++) {
        look_at_row(style, &walk.row, seen);
        for (size_t i = 0; rows < OTHER_ROWS && i < walk.row.count; i++) {
            seen->others |= signs_in(cell_text(walk.row.cells[i]));
        }
    }
    table_walk_free(&walk);
    return true;
}

/* 0 unless the signs agree on one mark. */
static char mark_shown(unsigned signs)
{
    signs &= ONLY_POINT | ONLY_COMMA;
    return (char)(signs == ONLY_POINT ? '.' : signs == ONLY_COMMA ? ',' : 0);
}

/* Semicolons separate cells where commas mark decimals. There, "1.250" beside "500" may well be
 * the larger of the two. Returns 0 if it cannot be told. */
static char likely_mark(unsigned signs, char separator)
{
    const bool semicolons = separator == ';';
    if ((signs & LIKELY_COMMA) != 0) {
        return (char)(semicolons && (signs & LIKELY_POINT) == 0 ? ',' : 0);
    }
    if ((signs & LIKELY_POINT) != 0) {
        return (char)(semicolons && (signs & MIXED) != 0 ? 0 : '.');
    }
    return semicolons ? ',' : '.';
}

bool notation_settle(notation *style, char given_mark, cli_error *err)
{
    const layout *shape = &style->sheet->layout;
    style->may_group = given_mark != 0;
    style->mark = given_mark;
    /* Two cases need no search. Between commas, only a quoted cell can hold one. */
    const string_view body = {shape->body.at, shape->body.end};
    if (given_mark == 0 &&
        (shape->separator == ',' ? !sv_has(body, '"') : !sv_has(body, '.') && !sv_has(body, ','))) {
        style->mark = likely_mark(0, shape->separator);
    }
    if (style->mark != 0) {
        return true;
    }
    findings seen = {0};
    if (!search(style, ONLY_POINT | ONLY_COMMA, &seen, err)) {
        return false;
    }
    if ((seen.numeric & (ONLY_POINT | ONLY_COMMA)) != 0) {
        style->mark = (seen.numeric & ONLY_POINT) != 0 ? '.' : ',';
        return true;
    }
    /* Other columns settle a doubt, but a point there does not make "1,234" whole. */
    const char elsewhere = mark_shown(seen.others);
    style->mark = likely_mark(seen.numeric, shape->separator);
    if (elsewhere != 0 && (style->mark == 0 || shape->separator == ';') &&
        (elsewhere == ',' || (seen.numeric & LIKELY_COMMA) == 0)) {
        style->mark = elsewhere;
    }
    if (style->mark == 0) {
        *err = seen.doubt;
    }
    return style->mark != 0;
}

bool notation_parse(notation *style, string_view text, double *value, bool *found, cli_error *err)
{
    const number_form form = number_parse_formatted(text, style->mark, value);
    *found = form != NOT_A_NUMBER;
    if (form == NOT_A_NUMBER && is_number(text)) {
        return FAIL(err, "'%.*s' has a decimal %s, but the table is read with --decimal %s",
                    SHOWN(text), style->mark == '.' ? "comma" : "point",
                    style->mark == '.' ? "point" : "comma");
    }
    if (form != NUMBER_GROUPED || style->may_group) {
        return true;
    }
    findings seen = {0};
    if (!search(style, GROUPING, &seen, err)) {
        return false;
    }
    style->may_group = (seen.numeric & GROUPING) != 0;
    return style->may_group || fail_two_readings(text, err);
}
