#include "cli/formats/table/table.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/formats/read_options.h"
#include "cli/formats/table/wkt.h"
#include "cli/util/array.h"
#include "cli/util/number.h"

/* Excel takes the separator from a first line such as "sep=;". Returns 0 if there is none. */
static char take_separator_line(cursor *place)
{
    cursor next = *place;
    string_view line = cursor_take_line(&next);
    (void)sv_skip(&line, "\"");
    if (!sv_skip(&line, "sep=") || sv_is_empty(line) || *line.start == '\0' ||
        strchr(",;\t| ", *line.start) == NULL) {
        return 0;
    }
    *place = next;
    return *line.start;
}

/* A GSLIB name may be followed by its unit, after a tab or a wide gap. */
static string_view gslib_name(string_view line)
{
    const string_view text = sv_trim(line);
    const char *end = text.start;
    while (end < text.end && *end != '\t' && !(end[0] == ' ' && is_gap(end[1]))) {
        end++;
    }
    return (string_view){text.start, end};
}

/* Moves past a title, a count and that many names, and returns the count; 0 if they are not there.
 * The sizes of a grid may follow the count. */
static size_t pass_gslib_header(cursor *place, table *sheet)
{
    (void)cursor_take_line(place);
    string_view line = cursor_take_line(place);
    sheet->gslib_count = sv_take_word(&line);
    uint64_t count;
    if (!count_parse(sheet->gslib_count, &count) || count > MAX_COLUMNS) {
        return 0;
    }
    for (size_t i = 0; i < count; i++) {
        sheet->gslib_last_name = cursor_take_line(place);
        line = sheet->gslib_last_name;
        const string_view word = sv_take_word(&line);
        if (sv_is_empty(word) || is_number(word)) {
            return 0;
        }
    }
    return (size_t)count;
}

/* Leaves `columns` empty if the table is not GSLIB's. */
static bool try_gslib(cursor start, const read_options *options, table *sheet, column_list *columns,
                      cli_error *err)
{
    table tried = *sheet;
    cursor body = start;
    const size_t count = pass_gslib_header(&body, &tried);
    if (count == 0) {
        return true;
    }
    if (!layout_find(body, given_separator(options), NO_HEADER, options, &tried.layout, err)) {
        return false;
    }
    if (tried.layout.width != count) {
        return true;
    }
    *sheet = tried;
    sheet->layout.body = body;
    sheet->layout.stated_count.at = NULL;
    sheet->layout.data_like_title = 0;
    (void)cursor_take_line(&start);
    (void)cursor_take_line(&start);
    for (size_t i = 0; i < count; i++) {
        if (!columns_add(columns, sv_copy(gslib_name(cursor_take_line(&start))), err)) {
            return false;
        }
    }
    return true;
}

static bool number_columns(size_t count, column_list *columns, cli_error *err)
{
    columns->unnamed = true;
    for (size_t i = 0; i < count; i++) {
        char name[24];
        (void)snprintf(name, sizeof name, "%zu", i + 1);
        if (!columns_add(columns, strdup(name), err)) {
            return false;
        }
    }
    return true;
}

static bool name_columns(table *sheet, column_list *columns, cli_error *err)
{
    const layout *shape = &sheet->layout;
    table_walk walk;
    cursor place = shape->header;
    bool named =
        table_walk_start(sheet, &walk, err) && row_take(&place, shape->separator, &walk.row, err);
    sheet->header = walk.row.text;
    sheet->header_width = walk.row.count + shape->has_row_names;
    for (size_t i = 0; named && i < shape->width; i++) {
        const string_view cell =
            i == 0 && shape->has_row_names ? sv_of("") : walk.row.cells[i - shape->has_row_names];
        named = columns_add(columns, cell_copy(cell), err);
    }
    table_walk_free(&walk);
    return named;
}

/* Finds the cause if a row cannot be split, since the search for a layout passes over such rows. */
static bool fail_without_layout(const table *sheet, cursor start, cli_error *err)
{
    table_walk walk;
    bool readable = table_walk_start(sheet, &walk, err);
    walk.place = start;
    size_t first_line = 0;
    while (readable && !walk.at_end && walk.place.line <= start.line + MAX_COLUMNS) {
        readable = table_walk_next(&walk, err);
        first_line = first_line == 0 && !walk.at_end ? walk.row.line : first_line;
    }
    table_walk_free(&walk);
    if (!readable) {
        return false;
    }
    if (first_line == 0) {
        return FAIL(err, "there are no rows of data");
    }
    return FAIL(
        err,
        "no row of numbers was found from line %zu on; if this is a table, give --separator "
        "or --header",
        first_line);
}

bool table_open(input *file, const read_options *options, table *sheet, column_list *columns,
                cli_error *err)
{
    *sheet = (table){.decimal_mark = '.'};
    if ((options->encoding == NULL && !encoding_check_text(input_view(file), err)) ||
        !input_read_rest(file, true, err) ||
        !encoding_decode(file, options->encoding, &sheet->encoding, err)) {
        return false;
    }
    cursor start = cursor_start(file);
    sheet->most_cells = most_cells(start);
    char separator = take_separator_line(&start);
    if (options->separator != NULL) {
        separator = given_separator(options);
    }
    if (options->header == NULL && !try_gslib(start, options, sheet, columns, err)) {
        return false;
    }
    if (columns->count > 0) {
        return true;
    }
    if (!layout_find(start, separator, given_header_line(options), options, &sheet->layout, err)) {
        return false;
    }
    if (sheet->layout.width == 0 && options->is_beside) {
        /* A list of words, as --labels-only prints one. */
        cursor second = start;
        const bool named =
            name_is_listed(cell_text(cursor_take_line(&second)), "label,class,truth,denoised");
        sheet->layout = (layout){
            .separator = '\t', .marks_are_data = true, .width = 1, .body = named ? second : start};
    }
    if (sheet->layout.width == 0) {
        return fail_without_layout(sheet, start, err);
    }
    return sheet->layout.header.at != NULL ? name_columns(sheet, columns, err)
                                           : number_columns(sheet->layout.width, columns, err);
}

bool table_walk_start(const table *sheet, table_walk *walk, cli_error *err)
{
    *walk = (table_walk){.sheet = sheet, .place = sheet->layout.body};
    return array_resize(&walk->row.cells, sheet->most_cells, sizeof(string_view)) ||
           FAIL_MEMORY(err);
}

void table_walk_free(table_walk *walk)
{
    free(walk->row.cells);
}

static bool is_marked_row(table_walk *walk, size_t mark_size)
{
    const table *sheet = walk->sheet;
    cursor place = walk->place;
    const char next = place.at[mark_size];
    cli_error ignored;
    if (sheet->telling_column == 0 ||
        (is_gap(next) && (next != '\t' || sheet->layout.separator != '\t')) ||
        !row_take(&place, sheet->layout.separator, &walk->row, &ignored) ||
        !table_check_width(sheet, &walk->row, &ignored)) {
        return false;
    }
    const string_view text = cell_text(walk->row.cells[sheet->telling_column]);
    const bool is_row = is_number_or_point(text) ||
                        (is_missing_number(text) && row_filled(&walk->row) == sheet->layout.width);
    walk->marked_line = is_row && walk->marked_line == 0 ? walk->row.line : walk->marked_line;
    return is_row;
}

static void pass_comment(table_walk *walk, size_t mark_size)
{
    const layout *shape = &walk->sheet->layout;
    cursor place = walk->place;
    const string_view line = cursor_take_line(&walk->place);
    cli_error ignored;
    if (walk->commented_line != 0 || is_gap(line.start[mark_size]) || sv_has(line, '"') ||
        !row_take(&place, shape->separator, &walk->row, &ignored) ||
        walk->row.count != shape->width) {
        return;
    }
    for (size_t i = 0; i < walk->row.count; i++) {
        if (is_number(cell_text(walk->row.cells[i]))) {
            walk->commented_line = walk->row.line;
        }
    }
}

/* The cells that a line would have if its quotes meant nothing. */
static size_t count_bare_cells(string_view line, char separator)
{
    size_t count = 0;
    string_view cell;
    while (separator == ' ' ? !sv_is_empty(sv_take_word(&line))
                            : sv_take_item(&line, separator, &cell)) {
        count++;
    }
    return count;
}

/* Two ditto marks, or other stray quotes, make one cell of all that lies between them. */
static void note_joined_rows(table_walk *walk)
{
    const layout *shape = &walk->sheet->layout;
    cursor inside = {walk->row.text.start, walk->row.text.end, walk->row.line};
    const string_view first = cursor_take_line(&inside);
    if (count_bare_cells(first, shape->separator) == shape->width &&
        count_bare_cells(cursor_take_line(&inside), shape->separator) == shape->width) {
        walk->quoted_line = walk->row.line + 1;
    }
}

bool table_repeats_header(const table *sheet, string_view text)
{
    (void)sv_skip(&text, UTF8_MARK);
    return !sv_is_empty(sheet->header) && sv_equals(text, sheet->header);
}

bool table_walk_next(table_walk *walk, cli_error *err)
{
    const layout *shape = &walk->sheet->layout;
    walk->after_blank = false;
    while (!cursor_at_end(&walk->place)) {
        const size_t mark_size = shape->marks_are_data ? 0 : comment_mark_size(&walk->place);
        if (mark_size > 0 && !is_marked_row(walk, mark_size)) {
            pass_comment(walk, mark_size);
        } else if (!row_take(&walk->place, shape->separator, &walk->row, err)) {
            return false;
        } else if (row_filled(&walk->row) == 0) {
            walk->after_blank = true;
        } else if (!table_repeats_header(walk->sheet, walk->row.text)) {
            if (walk->place.line > walk->row.line + 1 && walk->quoted_line == 0) {
                note_joined_rows(walk);
            }
            return true;
        }
    }
    walk->at_end = true;
    return true;
}

bool table_check_width(const table *sheet, const table_row *cells, cli_error *err)
{
    const layout *shape = &sheet->layout;
    if (cells->count == shape->width ||
        (cells->count > shape->width &&
         (cells->count <= sheet->header_width || row_filled(cells) <= shape->width))) {
        return true;
    }
    char expected[64] = "the other rows have";
    if (shape->header.at != NULL && !shape->has_row_names) {
        (void)snprintf(expected, sizeof expected, "the header on line %zu has", shape->header.line);
    }
    const char *advice = "";
    if (shape->separator == ' ') {
        advice = "; write NA in an empty cell, and quote one that holds a space";
    } else if (shape->separator == ',' && cells->count > shape->width) {
        advice = "; a cell that holds a comma, even a decimal one, needs quotes";
    }
    return FAIL(err, "line %zu has %zu %s, but %s %zu (read with --separator %s)%s", cells->line,
                cells->count, cells->count == 1 ? "column" : "columns", expected, shape->width,
                separator_name(shape->separator), advice);
}

bool table_check_count(const table *sheet, size_t found, cli_error *err)
{
    cursor place = sheet->layout.stated_count;
    const size_t line = place.line;
    uint64_t stated;
    return place.at == NULL || !count_parse(cell_text(cursor_take_line(&place)), &stated) ||
           stated == found ||
           FAIL(err,
                "line %zu announces %" PRIu64 " rows, but %zu follow; if the file is whole, "
                "correct or delete that line",
                line, stated, found);
}

bool table_fail_in_cell(const column_list *columns, const table_row *cells, size_t column,
                        cli_error *err)
{
    const string_view name = sv_of(columns->unnamed ? "" : columns->names[column]);
    if (sv_is_empty(name)) {
        return FAIL_AT(err, "line %zu, column %zu", cells->line, column + 1);
    }
    return FAIL_AT(err, "line %zu, column %zu (%.*s)", cells->line, column + 1, SHOWN(name));
}
