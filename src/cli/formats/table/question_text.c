#include "cli/formats/table/question_text.h"

#include <stdlib.h>

#include "cli/formats/delimited.h"
#include "cli/io/sink.h"
#include "cli/util/library_calls.h"
#include "cli/util/number.h"

/* --encoding is about the input, and the table may have been saved as Unicode all the same. */
static bool decode(question_text *self, const char *code_page, cli_error *err)
{
    input original = {0};
    bool done = encoding_check_text(input_view(&self->text), err) &&
                input_copy(self->text.bytes, self->text.size, &original, err) &&
                encoding_decode(&self->text, NULL, &self->encoding, err);
    if (done && self->encoding.guessed && code_page != NULL &&
        strncasecmp(code_page, "utf", strlen("utf")) != 0) {
        input_free(&self->text);
        self->text = original;
        return encoding_decode(&self->text, code_page, &self->encoding, err);
    }
    input_free(&original);
    return done;
}

static bool names_column(const table_row *row, const char *name)
{
    for (size_t i = 0; i < row->count; i++) {
        if (strcmp(name_key_of(row->cells[i]).text, name) == 0) {
            return true;
        }
    }
    return false;
}

static bool is_header(const table_row *row)
{
    return names_column(row, "row") && names_column(row, "answer");
}

/* Leaves the header in `row`. Spaces are tried last, since they also separate a title's words. */
static bool find_header(question_text *self, table_row *row, cli_error *err)
{
    const char *missing = "row";
    for (const char *separator = "\t;|, "; *separator != '\0'; separator++) {
        for (cursor place = cursor_start(&self->text); !cursor_at_end(&place);) {
            self->header = place;
            cursor line = place;
            line.end = cursor_take_line(&place).end;
            cli_error ignored;
            if (!row_take(&line, *separator, row, &ignored)) {
                continue;
            }
            if (is_header(row)) {
                self->separator = *separator;
                self->header_width = row->count;
                return true;
            }
            missing = names_column(row, "row") ? "answer" : missing;
        }
    }
    return FAIL(err, "there is no column '%s', so this is no table of questions", missing);
}

/* Two ditto marks, or other stray quotes, make one cell of all the rows between them. */
static bool check_cell(const question_text *self, string_view cell, size_t line, cli_error *err)
{
    size_t separators = 0;
    for (const char *at = cell.start; at < cell.end; at++) {
        separators += *at == self->separator;
    }
    if (count_line_ends(cell) > 0 && separators + 1 >= self->header_width) {
        return FAIL(err, "line %zu lies in quotes that open on the line above", line + 1);
    }
    return !sv_has(cell, '\0') ||
           FAIL(err, "line %zu holds a zero byte; the file may be damaged", line);
}

static bool take_row(question_text *self, const table_row *row, cli_error *err)
{
    sheet_row *taken = sheet_add_row(&self->sheet, row->line, err);
    bool done = taken != NULL;
    for (size_t i = 0; done && i < row_filled(row); i++) {
        done = check_cell(self, row->cells[i], row->line, err) &&
               columns_add(&taken->cells, cell_copy_label(row->cells[i]), err);
    }
    return done;
}

static bool lacks_first_name(const question_text *self, table_row *row)
{
    cursor place = self->header;
    cli_error ignored;
    (void)cursor_take_line(&place);
    return *self->header.at == '"' && *place.at == '"' &&
           row_take(&place, self->separator, row, &ignored) &&
           row->count == self->header_width + 1 && is_number(cell_text(row->cells[0]));
}

static bool take_rows(question_text *self, table_row *row, cli_error *err)
{
    column_list *columns = &self->sheet.columns;
    size_t width = 0;
    self->has_row_names = lacks_first_name(self, row);
    bool done = !self->has_row_names || columns_add(columns, strdup(""), err);
    string_view header = cursor_take_line((cursor[]){self->header});
    for (cursor place = cursor_start(&self->text); done && !cursor_at_end(&place);) {
        if (!row_take(&place, self->separator, row, err)) {
            return false;
        }
        string_view text = row->text;
        (void)sv_skip(&text, UTF8_MARK); /* of a second file, joined to the first */
        if (row->line == self->header.line) {
            for (size_t i = 0; done && i < row->count; i++) {
                done = columns_add(columns, cell_copy(row->cells[i]), err);
            }
        } else if (row_filled(row) > 0 && !sv_equals(text, header) && !sv_skip(&text, "sep=")) {
            width = row_filled(row) > width ? row_filled(row) : width;
            done = take_row(self, row, err);
        }
    }
    while (done && columns->count < width) {
        done = columns_add(columns, strdup(""), err);
    }
    self->sheet.filed_columns = columns->count;
    return done && (columns->count > 0 || FAIL(err, "the header lies in quotes"));
}

bool question_text_read(input file, const char *code_page, const map_places *places,
                        question_text *out, cli_error *err)
{
    /* Who has a map with semicolons is likely to have a spreadsheet that expects them. */
    *out = (question_text){
        .sheet = {.line_word = "line",
                  .decimal_mark = (char)(places->has_semicolons ? places->decimal_mark : '.')},
        .text = file,
        .separator = places->has_semicolons ? ';' : ','};
    if (file.size == 0 || sv_is_empty(sv_trim(input_view(&file)))) {
        out->text.size = 0;
        return true;
    }
    if (!decode(out, code_page, err)) {
        return false;
    }
    table_row row = {.cells =
                         allocate(most_cells(cursor_start(&out->text)), sizeof(string_view), err)};
    const bool done = row.cells != NULL && find_header(out, &row, err) && take_rows(out, &row, err);
    out->sheet.decimal_mark = out->separator == ';' ? ',' : '.';
    free(row.cells);
    return done;
}

void question_text_clear(question_text *self)
{
    sheet_clear(&self->sheet);
    input_free(&self->text);
}

typedef struct writer {
    const question_text *table;
    sink *out;
    cli_error *err;
} writer;

static bool put_text(const writer *self, const char *text)
{
    const char separator = self->table->separator;
    const bool is_bare = is_number(sv_of(text)) && strchr(text, separator) == NULL;
    char *cell = is_bare
                     ? strdup(text)
                     : cell_from_label(*text == '\0' && separator == ' ' ? "NA" : text, separator);
    const bool done = (cell != NULL || FAIL_MEMORY(self->err)) &&
                      encoding_check_fits(&self->table->encoding, text, self->err);
    sink_put_text(self->out, done ? cell : "");
    free(cell);
    return done;
}

/* Puts the cells from `first` on. Those of `old` that still say the same keep their bytes. */
static bool put_cells(const writer *self, const column_list *cells, size_t first,
                      const table_row *old)
{
    const size_t width = self->table->sheet.columns.count - first;
    bool done = true;
    for (size_t i = 0; done && (i < width || i < old->count); i++) {
        const char *text = first + i < cells->count ? cells->names[first + i] : "";
        char *was = i < old->count ? cell_copy_label(old->cells[i]) : NULL;
        if (i > 0) {
            sink_put_char(self->out, self->table->separator);
        }
        if (was != NULL && strcmp(was, text) == 0) {
            sink_put(self->out, old->cells[i]);
        } else {
            done = put_text(self, text);
        }
        free(was);
    }
    return done;
}

static bool put_old_lines(const writer *self, table_row *old)
{
    const question_text *table = self->table;
    const question_sheet *sheet = &table->sheet;
    const sheet_row *next = sheet->rows;
    const char *copied = table->text.bytes;
    bool done = true;
    for (cursor place = cursor_start(&table->text); done && !cursor_at_end(&place);) {
        done = row_take(&place, table->separator, old, self->err);
        const bool is_next =
            sheet->count > 0 && next < sheet->rows + sheet->count && next->line == old->line;
        if (done && old->line == table->header.line &&
            sheet->columns.count > sheet->filed_columns) {
            sink_copy_around(self->out, &copied, old->text);
            done = put_cells(self, &sheet->columns, table->has_row_names, old);
        } else if (done && is_next && next->is_dropped) {
            sink_copy_around(self->out, &copied, (string_view){old->text.start, place.at});
        } else if (done && is_next && next->is_changed) {
            sink_copy_around(self->out, &copied, old->text);
            done = put_cells(self, &next->cells, 0, old);
        }
        next = is_next ? next + 1 : next;
    }
    sink_put(self->out, (string_view){copied, input_view(&table->text).end});
    return done;
}

static const char *line_end_of(const question_text *self)
{
    cursor place = self->header;
    const char *end = cursor_take_line(&place).end;
    return end[0] != '\r' ? "\n" : place.at == end + 2 ? "\r\n" : "\r";
}

static bool is_ascii(const column_list *cells)
{
    bool plain = true;
    for (size_t i = 0; i < cells->count; i++) {
        plain &= sv_is_ascii(sv_of(cells->names[i]));
    }
    return plain;
}

/* Excel takes a file for UTF-8 only if it starts with a byte-order mark. */
static bool needs_utf8_mark(const question_text *self)
{
    bool plain = is_ascii(&self->sheet.columns);
    for (size_t i = 0; i < self->sheet.count; i++) {
        plain &= is_ascii(&self->sheet.rows[i].cells);
    }
    return !plain && self->encoding.name[0] == '\0' &&
           (self->text.size == 0 || sv_is_ascii(input_view(&self->text)));
}

bool question_text_write(const question_text *self, FILE *stream, cli_error *err)
{
    const question_sheet *sheet = &self->sheet;
    const bool is_new = sheet->filed_columns == 0;
    const char *line_end = is_new ? "\n" : line_end_of(self);
    table_row old = {.cells = allocate(MAX_COLUMNS, sizeof(string_view), err)};
    writer to = {.table = self, .err = err};
    if (old.cells == NULL || !sink_open(stream, &self->encoding, &to.out, err)) {
        free(old.cells);
        return false;
    }
    sink_put_text(to.out, needs_utf8_mark(self) ? UTF8_MARK : "");
    bool done = is_new ? put_cells(&to, &sheet->columns, 0, &old) : put_old_lines(&to, &old);
    sink_put_text(to.out, !is_new && is_line_end(input_view(&self->text).end[-1]) ? "" : line_end);
    for (size_t i = 0; done && i < sheet->count; i++) {
        if (sheet->rows[i].line == 0) {
            done = put_cells(&to, &sheet->rows[i].cells, 0, &(table_row){0});
            sink_put_text(to.out, line_end);
        }
    }
    sink_close(to.out);
    free(old.cells);
    return done;
}
