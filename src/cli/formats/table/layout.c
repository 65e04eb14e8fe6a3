#include "cli/formats/table/layout.h"

#include <stdlib.h>

#include "cli/formats/columns.h"
#include "cli/formats/table/first_rows.h"
#include "cli/util/number.h"

/* Export details with numbers in them may look like data, so a header with familiar names is still
 * looked for below a few such rows. */
enum { DATA_ROWS_ABOVE_HEADER = 8, MOST_UNIT_ROWS = 3 };

/* How sure a row is to be the header. "Fits" is to have the data's width, and "named" to hold
 * names that the options ask for or that are looked for by default. */
typedef enum header_rank { NO_RANK, FITS, NAMED, NAMED_AND_FITS } header_rank;

/* What speaks for a row as the header. The first member that differs between two rows decides. */
typedef struct header_score {
    header_rank rank;
    bool is_uncommented;
    size_t expected_names;
    bool is_unlike_units;
    size_t words_over_numbers; /* words in the columns that hold numbers below */
} header_score;

/* The same for a separator. */
typedef struct separator_score {
    header_rank named_rank; /* NO_RANK unless its header has expected names */
    bool covers_rows;       /* it finds numbers in half as many rows as any other does, or more */
    header_rank rank;
    bool is_clean;     /* no other separator would split its cells further */
    size_t regularity; /* if clean, 1 for rows of equal width; otherwise the numbers it finds */
} separator_score;

typedef struct candidate {
    layout layout;
    size_t numeric_rows;
    size_t numbers;
    header_rank rank;
    bool clean;
    bool ragged;
} candidate;

/* `earlier` if that has decided, and otherwise the sign of a - b. */
static int then_by(int earlier, size_t a, size_t b)
{
    return earlier != 0 ? earlier : (a > b) - (a < b);
}

static int compare_headers(header_score a, header_score b)
{
    int order = then_by(0, a.rank, b.rank);
    order = then_by(order, a.is_uncommented, b.is_uncommented);
    order = then_by(order, a.expected_names, b.expected_names);
    order = then_by(order, a.is_unlike_units, b.is_unlike_units);
    return then_by(order, a.words_over_numbers, b.words_over_numbers);
}

static int compare_separators(separator_score a, separator_score b)
{
    int order = then_by(0, a.named_rank, b.named_rank);
    order = then_by(order, a.covers_rows, b.covers_rows);
    order = then_by(order, a.rank, b.rank);
    order = then_by(order, a.is_clean, b.is_clean);
    return then_by(order, a.regularity, b.regularity);
}

static bool is_unit(string_view text)
{
    static const char *const UNITS[] = {
        "m",      "km",    "cm",       "mm",  "ft",     "feet",    "foot", "meter",
        "meters", "metre", "metres",   "deg", "degree", "degrees", "dd",   "rad",
        "s",      "ppm",   "ppb",      "nt",  "mgal",   "%",       "g",    "kg",
        "unit",   "units", "unitless", "utc", "masl",   "degc",    NULL};
    return sv_is_any_case(text, UNITS) || *text.start == '(' || *text.start == '[' ||
           sv_has(text, '/') || sv_skip(&text, "\xc2\xb0") || sv_skip(&text, "degrees_");
}

static bool looks_like_units(const table_row *cells)
{
    size_t units = 0;
    size_t others = 0;
    for (size_t i = 0; i < cells->count; i++) {
        const string_view text = cell_text(cells->cells[i]);
        if (!is_missing_number(text)) {
            units += is_unit(text);
            others += !is_unit(text);
        }
    }
    return units > 0 && units >= others;
}

/* A rule under the header, or "no unit" in every column. */
static bool is_all_dashes(const table_row *cells)
{
    for (const char *at = cells->text.start; at < cells->text.end; at++) {
        if (strchr("-=:\" \t,;|", *at) == NULL) {
            return false;
        }
    }
    return true;
}

static size_t count_expected_names(const table_row *cells, const read_options *options)
{
    size_t count = 0;
    for (size_t i = 0; i < cells->count; i++) {
        const string_view text = cell_text(cells->cells[i]);
        count += !sv_is_empty(text) && !is_number(text) && name_is_expected(text, options);
    }
    return count;
}

/* Each of these judges the sample's last row. */

static bool lacks_first_name(const row_sample *rows)
{
    return rows->row.count + 1 == rows->width && rows->filled == rows->width &&
           (!rows->ragged || rows->first_cells_quoted) && rows->first_cells_differ;
}

static bool fits(const row_sample *rows)
{
    return lacks_first_name(rows) ||
           (rows->row.count >= rows->filled && row_filled(&rows->row) <= rows->width);
}

static bool is_full_of_numbers(const row_sample *rows)
{
    const cell_counts counts = sample_count_cells(rows, 0);
    return !rows->row_is_comment && rows->row.count == rows->width && counts.numbers > counts.words;
}

static header_score score_as_header(const row_sample *rows, const read_options *options)
{
    const bool row_fits = fits(rows);
    const cell_counts counts = sample_count_cells(rows, lacks_first_name(rows));
    if ((rows->row_is_comment && !row_fits) || (counts.words == 0 && counts.numbers > 0)) {
        return (header_score){.rank = NO_RANK};
    }
    const size_t names = count_expected_names(&rows->row, options);
    /* CloudCompare writes its header as a comment, with no space after the mark. */
    const bool may_be_unnamed =
        !rows->row_is_comment || (rows->row_start.at[-1] == '/' && !is_gap(*rows->row_start.at));
    header_rank rank = NO_RANK;
    if (row_fits && counts.words > 0 && names > 0) {
        rank = NAMED_AND_FITS;
    } else if (names >= 2 && counts.numbers == 0 && (counts.words > 0 || rows->width == 0)) {
        rank = NAMED;
    } else if (row_fits && may_be_unnamed && counts.words > counts.numbers &&
               2 * counts.words > rows->numeric_columns) {
        rank = FITS;
    }
    return (header_score){.rank = rank,
                          .is_uncommented = !rows->row_is_comment,
                          .expected_names = names,
                          .is_unlike_units = !looks_like_units(&rows->row),
                          .words_over_numbers = counts.words};
}

static void take_as_header(const row_sample *rows, cursor after, layout *found)
{
    const size_t named = row_filled(&rows->row);
    found->header = rows->row_start;
    found->has_row_names = lacks_first_name(rows);
    found->row_names_are_bare = found->has_row_names && !rows->first_cells_quoted;
    found->width = fits(rows) && rows->filled > named ? rows->filled : named;
    found->body = after;
}

/* Notes the first row that is passed over as a title, with only numbers where the data has them. */
static void note_title(const row_sample *rows, size_t *line)
{
    const cell_counts counts = sample_count_cells(rows, 0);
    if (*line == 0 && !rows->row_is_comment && rows->row.count > 1 && counts.words == 0 &&
        2 * counts.numbers > rows->numeric_columns) {
        *line = rows->row.line;
    }
}

static void find_header(row_sample *rows, const read_options *options, candidate *found)
{
    header_score best = {.rank = NO_RANK};
    size_t data_rows = 0;
    size_t data_like_title = 0;
    cursor place = rows->start;
    while (data_rows <= DATA_ROWS_ABOVE_HEADER && sample_next(rows, &place)) {
        const header_score score = score_as_header(rows, options);
        const header_rank rank = score.rank;
        const bool below_data = data_rows > 0;
        const bool eligible = below_data ? rank == NAMED_AND_FITS && !rows->row_is_comment &&
                                               sample_count_cells(rows, 0).numbers == 0
                                         : rank != NO_RANK;
        /* Of equal rows the lower is the header, and the upper groups its names. But a header that
         * comes again among the data is a repeat. */
        if (eligible && compare_headers(score, best) >= 0 &&
            !(below_data && found->rank >= NAMED)) {
            best = score;
            found->rank = rank;
            take_as_header(rows, place, &found->layout);
            found->layout.data_like_title = data_like_title;
        } else {
            note_title(rows, &data_like_title);
            data_rows += is_full_of_numbers(rows);
        }
    }
}

static bool is_lone_count(const row_sample *rows)
{
    uint64_t count;
    return !rows->row_is_comment && rows->width > 1 && rows->row.count == 1 &&
           count_parse(cell_text(rows->cells[0]), &count);
}

/* Moves the body past CloudCompare's count of points, and past rows of units. */
static void pass_below_header(row_sample *rows, layout *found)
{
    const bool may_count = found->header.at > rows->start.at && found->header.at[-1] == '/';
    cursor place = found->body;
    for (size_t passed = 0; passed < MOST_UNIT_ROWS && sample_next(rows, &place);) {
        if (rows->row_is_comment) {
            continue;
        }
        const cell_counts counts = sample_count_cells(rows, 0);
        const bool familiar = looks_like_units(&rows->row);
        if (may_count && is_lone_count(rows)) {
            found->stated_count = rows->row_start;
        } else if (!familiar && counts.words > 0 && counts.numbers == 0 && fits(rows)) {
            found->assumed_units_line = rows->row.line;
        } else if (!(familiar && counts.words > counts.numbers) && !is_all_dashes(&rows->row)) {
            return;
        }
        found->body = place;
        passed++;
    }
}

/* Without a header the body starts at the first row that is not a title. A broken row of numbers
 * is no title: it must be reported. */
static void pass_titles(row_sample *rows, layout *found)
{
    cursor place = rows->start;
    cursor below_titles = place; /* what looks like a comment there may yet be a row */
    while (sample_next(rows, &place)) {
        if (rows->row_is_comment) {
            continue;
        }
        const cell_counts counts = sample_count_cells(rows, 0);
        const bool whole = rows->row.count >= rows->filled && rows->row.count <= rows->width;
        if (is_lone_count(rows)) {
            found->stated_count = rows->row_start;
        } else if (whole ? counts.words <= counts.numbers
                         : rows->row.count > 1 && counts.numbers > 0 && counts.words == 0 &&
                               is_number(cell_text(rows->cells[0]))) {
            found->body = below_titles;
            return;
        } else {
            found->stated_count.at = NULL;
            note_title(rows, &found->data_like_title);
        }
        below_titles = place;
    }
}

/* The sample starts below the given header, so that numbers among its names do not count. */
static void use_given_header(row_sample *rows, cursor header, const read_options *options,
                             candidate *found)
{
    rows->start = header;
    if (sample_next(rows, &header)) {
        const header_rank rank = score_as_header(rows, options).rank;
        found->rank = rank == NO_RANK && fits(rows) ? FITS : rank;
        take_as_header(rows, header, &found->layout);
    }
}

typedef struct search {
    row_sample *rows;
    cursor start; /* of the given header, if there is one */
    size_t header_line;
    const read_options *options;
} search;

static candidate try_separator(const search *task, char separator, size_t least_width)
{
    row_sample *rows = task->rows;
    const bool header_given = task->header_line != 0 && task->header_line != NO_HEADER;
    cursor start = task->start;
    if (header_given) {
        (void)cursor_take_line(&start);
    }
    sample_survey(rows, start, separator, least_width);
    candidate found = {.layout = {.separator = separator,
                                  .marks_are_data = rows->marks_are_data,
                                  .width = rows->width,
                                  .body = start},
                       .numeric_rows = rows->numeric_rows,
                       .numbers = rows->numbers,
                       .clean = rows->clean,
                       .ragged = rows->ragged};
    if (header_given) {
        use_given_header(rows, task->start, task->options, &found);
    } else if (task->header_line == 0) {
        find_header(rows, task->options, &found);
    }
    if (found.layout.header.at != NULL) {
        pass_below_header(rows, &found.layout);
    } else {
        pass_titles(rows, &found.layout);
    }
    return found;
}

/* Between two separators that both split the rows cleanly, the order of trial decides: spaces and
 * commas turn up inside cells, tabs and semicolons seldom. */
static separator_score score_separator(const candidate *tried, size_t most_rows)
{
    const bool covers_rows = tried->numeric_rows > 0 && 2 * tried->numeric_rows >= most_rows;
    return (separator_score){.named_rank = tried->rank >= NAMED ? tried->rank : NO_RANK,
                             .covers_rows = covers_rows,
                             .rank = tried->rank,
                             .is_clean = tried->clean,
                             .regularity = tried->clean ? !tried->ragged : tried->numbers};
}

static layout try_every_separator(const search *task)
{
    static const char SEPARATORS[] = {'\t', ';', '|', ',', ' '};
    candidate tried[sizeof SEPARATORS];
    size_t most_rows = 0;
    for (size_t i = 0; i < sizeof SEPARATORS; i++) {
        tried[i] = try_separator(task, SEPARATORS[i], 2);
        most_rows = tried[i].numeric_rows > most_rows ? tried[i].numeric_rows : most_rows;
    }
    const candidate *best = &tried[0];
    for (size_t i = 1; i < sizeof SEPARATORS; i++) {
        if (compare_separators(score_separator(&tried[i], most_rows),
                               score_separator(best, most_rows)) > 0) {
            best = &tried[i];
        }
    }
    const bool has_columns = best->numeric_rows > 0 || best->rank >= NAMED;
    return has_columns ? best->layout : try_separator(task, ',', 1).layout;
}

static bool move_to_header(cursor *place, size_t line, cli_error *err)
{
    while (place->line < line && !cursor_at_end(place)) {
        (void)cursor_take_line(place);
    }
    cursor header = *place;
    return !sv_is_empty(sv_trim(cursor_take_line(&header))) ||
           FAIL(err, "--header names line %zu, where there is nothing", line);
}

bool layout_find(cursor start, char separator, size_t header_line, const read_options *options,
                 layout *found, cli_error *err)
{
    if (header_line != 0 && header_line != NO_HEADER && !move_to_header(&start, header_line, err)) {
        return false;
    }
    const search task = {malloc(sizeof(row_sample) + most_cells(start) * sizeof(string_view)),
                         start, header_line, options};
    if (task.rows == NULL) {
        return FAIL_MEMORY(err);
    }
    *found =
        separator != 0 ? try_separator(&task, separator, 1).layout : try_every_separator(&task);
    free(task.rows);
    return true;
}
