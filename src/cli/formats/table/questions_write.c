/* Adds rows to a table of questions in the form that it has, and leaves every older byte alone. */
#include <inttypes.h>
#include <stdlib.h>

#include "cli/formats/format.h"
#include "cli/formats/table/question_table.h"
#include "cli/formats/table/questions.h"
#include "cli/io/output.h"
#include "cli/io/sink.h"

typedef struct writer {
    question_table table;
    const class_list *classes;
    size_t width;
    char separator;
    char decimal_mark;
    const char *line_end;
    uint64_t last_number;
    sink *out;
    bool lacks_memory;
} writer;

/* A new table has commas, unless the input has semicolons: then the user's spreadsheet is likely
 * to expect those. */
static void plan_new_table(writer *self)
{
    const dataset *data = self->table.data;
    const table *source = data->kind == FILE_TABLE ? data->source->state : NULL;
    const bool follows = source != NULL && source->layout.separator == ';';
    self->separator = follows ? ';' : ',';
    self->decimal_mark = (char)(follows ? source->decimal_mark : '.');
    self->line_end = "\n";
    self->width = FIELD_FIRST_AXIS + data->dim;
    for (size_t field = 0; field < FIELD_FIRST_AXIS; field++) {
        self->table.column_of[field] = field + (field > FIELD_ROW ? data->dim : 0);
    }
    for (size_t axis = 0; axis < data->dim; axis++) {
        self->table.column_of[FIELD_FIRST_AXIS + axis] = FIELD_ROW + 1 + axis;
    }
}

static const char *line_end_after(string_view line)
{
    if (line.end[0] != '\r') {
        return "\n";
    }
    return line.end[1] == '\n' ? "\r\n" : "\r";
}

static bool survey_old_table(writer *self, cli_error *err)
{
    question_table *old = &self->table;
    self->width = old->columns.count;
    self->separator = old->sheet.layout.separator;
    self->decimal_mark = self->separator == ';' ? ',' : '.';
    self->line_end = line_end_after(old->sheet.header);
    while (table_walk_next(&old->walk, err) && !old->walk.at_end) {
        const uint64_t number = question_number(old);
        self->last_number = number > self->last_number ? number : self->last_number;
        const string_view x = question_cell(old, FIELD_FIRST_AXIS);
        if (sv_has(x, '.') != sv_has(x, ',') && self->separator != ',') {
            self->decimal_mark = sv_has(x, '.') ? '.' : ',';
        }
    }
    return old->walk.at_end;
}

static void put_text(writer *self, const char *text)
{
    char *cell =
        cell_from_label(text[0] == '\0' && self->separator == ' ' ? "NA" : text, self->separator);
    self->lacks_memory |= cell == NULL;
    sink_put_text(self->out, cell != NULL ? cell : "");
    free(cell);
}

static void put_class(writer *self, int32_t label)
{
    class_digits digits;
    put_text(self, label != BRD_UNLABELED ? class_name(self->classes, label, &digits) : "");
}

static void put_coordinate(writer *self, double value)
{
    phrase digits = phrase_format("%.15g", value);
    char *point = strchr(digits.text, '.');
    if (point != NULL) {
        *point = self->decimal_mark;
    }
    sink_put_text(self->out, digits.text);
}

static void put_field(writer *self, size_t field, const question *item)
{
    const dataset *data = self->table.data;
    switch (field) {
    case FIELD_QUERY:
        put_text(self, phrase_format("%" PRIu64, ++self->last_number).text);
        break;
    case FIELD_ROW:
        put_text(self, phrase_format("%zu", dataset_row(data, item->point)).text);
        break;
    case FIELD_READING:
        put_class(self, data->labels[item->point]);
        break;
    case FIELD_SUGGESTED:
        put_class(self, item->suggested);
        break;
    case FIELD_KIND:
        put_text(self, item->is_audit ? KIND_AUDIT : KIND_CHOSEN);
        break;
    case FIELD_ANSWER:
        if (item->is_skipped) {
            put_text(self, "?"); /* a class may be called "skip" */
        } else {
            put_class(self, item->answer);
        }
        break;
    default:
        put_coordinate(self, data->coords[item->point * data->dim + field - FIELD_FIRST_AXIS]);
    }
}

/* Without an item it puts the header. The user's own columns get empty cells. */
static void put_row(writer *self, const question *item)
{
    const size_t field_count = FIELD_FIRST_AXIS + self->table.data->dim;
    for (size_t column = 0; column < self->width; column++) {
        size_t field = 0;
        while (field < field_count && self->table.column_of[field] != column) {
            field++;
        }
        if (column > 0) {
            sink_put_char(self->out, self->separator);
        }
        if (field == field_count) {
            put_text(self, "");
        } else if (item == NULL) {
            put_text(self, question_field_name(&self->table, field).text);
        } else {
            put_field(self, field, item);
        }
    }
    sink_put_text(self->out, self->line_end);
}

/* Excel takes a file for UTF-8 only if it starts with a byte-order mark. */
static bool needs_utf8_mark(const writer *self)
{
    bool plain = true;
    for (size_t i = 0; i < self->classes->count; i++) {
        plain &= sv_is_ascii(sv_of(self->classes->names[i]));
    }
    for (size_t axis = 0; axis < self->table.data->dim; axis++) {
        plain &= sv_is_ascii(sv_of(self->table.data->coord_names[axis]));
    }
    return !plain;
}

/* An answer must come back as it was given, in a table that a spreadsheet saved in a code page. */
static bool check_classes_fit(const writer *self, const question_list *added, cli_error *err)
{
    for (size_t i = 0; i < added->count; i++) {
        const question *item = &added->items[i];
        const int32_t labels[] = {self->table.data->labels[item->point], item->suggested,
                                  item->answer};
        for (size_t j = 0; j < sizeof labels / sizeof *labels; j++) {
            class_digits digits;
            if (!encoding_check_fits(&self->table.sheet.encoding,
                                     class_name(self->classes, labels[j], &digits), err)) {
                return false;
            }
        }
    }
    return true;
}

static bool put_table(writer *self, const void *bytes, size_t size, const question_list *added,
                      FILE *stream, cli_error *err)
{
    const bool is_new = self->table.columns.count == 0;
    if (is_new) {
        plan_new_table(self);
    } else if (!survey_old_table(self, err)) {
        return false;
    }
    if (!check_classes_fit(self, added, err) ||
        !sink_open(stream, &self->table.sheet.encoding, &self->out, err)) {
        return false;
    }
    if (is_new) {
        sink_put_text(self->out, needs_utf8_mark(self) ? UTF8_MARK : "");
        put_row(self, NULL);
    } else {
        (void)fwrite(bytes, 1, size, stream);
        sink_put_text(self->out,
                      is_line_end(input_view(&self->table.file).end[-1]) ? "" : self->line_end);
    }
    for (size_t i = 0; i < added->count; i++) {
        put_row(self, &added->items[i]);
    }
    sink_close(self->out);
    return !self->lacks_memory || FAIL_MEMORY(err);
}

bool questions_extend(const void *bytes, size_t size, const dataset *data,
                      const class_list *classes, const question_list *added, FILE *stream,
                      cli_error *err)
{
    writer self = {.classes = classes};
    const bool done = question_table_open(bytes, size, data, &self.table, err) &&
                      put_table(&self, bytes, size, added, stream, err);
    question_table_close(&self.table);
    return done;
}

/* The file is read afresh, since someone may have saved more answers while the program worked. */
bool questions_append(const char *path, const dataset *data, const class_list *classes,
                      const question_list *added, cli_error *err)
{
    input old;
    output *file = NULL;
    if (!output_open(path, &file, err)) {
        return false;
    }
    const bool ready =
        question_file_load(path, &old, err) &&
        questions_extend(old.bytes, old.size, data, classes, added, output_stream(file), err);
    input_free(&old);
    if (!ready) {
        output_discard(file);
        return FAIL_AT(err, "%s", path);
    }
    return output_commit(file, err);
}
