#include "cli/formats/delimited.h"

#include <stdlib.h>

#include "cli/util/number.h"

static const char *const SPREADSHEET_ERRORS[] = {"#N/A",  "#DIV/0!", "#VALUE!", "#REF!", "#NAME?",
                                                 "#NUM!", "#NULL!",  "#NV",     NULL};

static bool ends_cell(char letter, char separator)
{
    return letter == separator || is_line_end(letter) || (separator == ' ' && letter == '\t');
}

static const char *skip_padding(const char *at, char separator)
{
    while (is_gap(*at) && *at != separator) {
        at++;
    }
    return at;
}

static const char *skip_gaps(const char *at)
{
    return skip_padding(at, '\0');
}

/* Moves `*at` from an opening quote to just past the closing one, counting the lines between. */
static bool pass_quoted(const char **at, cursor *place, char separator, cli_error *err)
{
    const size_t left = (size_t)(place->end - *at);
    const char *limit = *at + (left < MAX_LINE_SIZE ? left : MAX_LINE_SIZE);
    const char *next = *at + 1;
    size_t line_ends = 0;
    for (; next < limit && (next[0] != '"' || next[1] == '"'); next += next[0] == '"' ? 2 : 1) {
        line_ends += next[0] == '\n' || (next[0] == '\r' && next[1] != '\n');
    }
    /* A stray quote would otherwise swallow the rows up to the next quoted cell. */
    if (next >= limit ||
        (line_ends > 0 && !ends_cell(*skip_padding(next + 1, separator), separator))) {
        return FAIL(err, "a quote is opened and never closed");
    }
    *at = next + 1;
    place->line += line_ends;
    return true;
}

static const char *pass_bare(const char *at, char separator)
{
    for (;; at++) {
        /* Two comparisons settle all but control characters. */
        while (*at != separator && (unsigned char)*at > '\r') {
            at++;
        }
        if (ends_cell(*at, separator)) {
            return at;
        }
    }
}

bool row_take(cursor *place, char separator, table_row *out, cli_error *err)
{
    cursor next = *place;
    const bool spaced = separator == ' ';
    const char *at = spaced ? skip_gaps(next.at) : next.at;
    size_t count = 0;
    for (bool more = !spaced || !is_line_end(*at); more; count++) {
        if (count == MAX_COLUMNS) {
            return FAIL(err, "line %zu has more columns than the limit of %d", place->line,
                        MAX_COLUMNS);
        }
        const char *start = at;
        at = skip_padding(at, separator);
        if (*at == '"' && !pass_quoted(&at, &next, separator, err)) {
            return FAIL_AT(err, "line %zu, column %zu", next.line, count + 1);
        }
        at = pass_bare(at, separator);
        out->cells[count] = (string_view){start, at};
        at = spaced ? skip_gaps(at) : at;
        more = !is_line_end(*at);
        at += more && !spaced;
    }
    if (at - place->at > MAX_LINE_SIZE) {
        return FAIL_LONG_LINE(err, place->line);
    }
    out->text = (string_view){place->at, at};
    out->line = place->line;
    out->count = count;
    cursor_pass_line_end(&next, at);
    *place = next;
    return true;
}

size_t row_filled(const table_row *cells)
{
    size_t count = cells->count;
    while (count > 0 && sv_is_empty(cell_text(cells->cells[count - 1]))) {
        count--;
    }
    return count;
}

size_t comment_mark_size(const cursor *place)
{
    const char *at = skip_padding(place->at, '\t');
    if (*at != '#' && *at != '%' && *at != '/' && *at != '`') {
        return 0;
    }
    for (const char *const *error = SPREADSHEET_ERRORS; *error != NULL; error++) {
        if (sv_skip(&(string_view){at, place->end}, *error)) {
            return 0;
        }
    }
    const char *after = at;
    while (*after == *at) {
        after++;
    }
    const ptrdiff_t least = *at == '`' ? 3 : *at == '/' ? 2 : 1;
    return after - at >= least ? (size_t)(after - place->at) : 0;
}

bool cell_is_quoted(string_view cell)
{
    cell = sv_trim(cell);
    return sv_size(cell) >= 2 && *cell.start == '"' && cell.end[-1] == '"';
}

string_view cell_unwrap(const char *start, const char *end)
{
    const string_view cell = sv_trim((string_view){start, end});
    return cell_is_quoted(cell) ? sv_trim((string_view){cell.start + 1, cell.end - 1}) : cell;
}

char *cell_copy(string_view cell)
{
    char *copy = sv_copy(cell_text(cell));
    if (copy != NULL && cell_is_quoted(cell)) {
        char *out = copy;
        for (const char *at = copy; *at != '\0'; at += at[0] == '"' && at[1] == '"' ? 2 : 1) {
            *out++ = *at;
        }
        *out = '\0';
    }
    return copy;
}

/* A lone sign and a signed number are harmless, and common as classes. Spaces and quotes in front
 * are passed over, and so are apostrophes, so that a guard can always be told from the label's own
 * text. */
static bool could_be_formula(const char *label)
{
    label += strspn(label, "' \"");
    double number;
    return label[0] != '\0' && strchr("=+-@", label[0]) != NULL && label[1] != '\0' &&
           !number_parse(sv_of(label), '.', &number) && !number_parse(sv_of(label), ',', &number);
}

/* A spreadsheet may split at any of these, whichever the table uses, and quotes do not stop it
 * unless they open one of its own cells. So a formula may start after each. */
#define SPLITTERS ",;\t|\r\n"

static bool starts_piece(const char *label, const char *at)
{
    return at == label || strchr(SPLITTERS, at[-1]) != NULL;
}

char *cell_copy_label(string_view cell)
{
    char *label = cell_copy(cell);
    if (label != NULL) {
        char *out = label;
        for (const char *at = label; *at != '\0'; *out++ = *at++) {
            at += *at == '\'' && starts_piece(label, out) && could_be_formula(at);
        }
        *out = '\0';
    }
    return label;
}

static bool needs_quotes(const char *label, char separator)
{
    if (separator == '\n') {
        return label[0] == '"' || strpbrk(label, "\r\n") != NULL;
    }
    return strpbrk(label, "\"" SPLITTERS) != NULL || strchr(label, separator) != NULL;
}

char *cell_from_label(const char *label, char separator)
{
    char *cell = malloc(3 * strlen(label) + sizeof "\"\"");
    if (cell == NULL) {
        return NULL;
    }
    const bool quoted = needs_quotes(label, separator);
    char *out = stpcpy(cell, quoted ? "\"" : "");
    for (const char *at = label; *at != '\0'; at++) {
        out = stpcpy(out, starts_piece(label, at) && could_be_formula(at) ? "'" : "");
        *out++ = *at;
        out = stpcpy(out, quoted && *at == '"' ? "\"" : "");
    }
    (void)stpcpy(out, quoted ? "\"" : "");
    return cell;
}

bool is_missing_label(string_view text)
{
    /* Case matters: Na is sodium. */
    static const char *const WORDS[] = {"",       "NA",     "na",     "N/A", "n/a",  "N/a",
                                        "<NA>",   "NaN",    "nan",    "NAN", "NULL", "null",
                                        "<Null>", "<NULL>", "<null>", "\\N", "?",    NULL};
    return sv_is_any(text, WORDS) || sv_is_any(text, SPREADSHEET_ERRORS);
}

bool is_missing_number(string_view text)
{
    static const char *const WORDS[] = {"na", "n.a.", "none", "null",         "missing",      "-",
                                        "--", "---",  ".",    "\xe2\x80\x93", "\xe2\x80\x94", NULL};
    return is_missing_label(text) || sv_is_any_case(text, WORDS);
}
