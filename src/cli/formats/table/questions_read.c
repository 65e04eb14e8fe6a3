/* Reads a table of questions, and checks each row against the input that it is said to be about. */
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "cli/formats/table/question_table.h"
#include "cli/formats/table/questions.h"
#include "cli/util/array.h"
#include "cli/util/number.h"

static const char DECIMAL_MARKS[] = {'.', ','};

/* A row, whose answer is understood only once the rows are in order. */
typedef struct entry {
    question item;
    uint64_t number;
    string_view answer_cell;
} entry;

typedef struct reader {
    question_table table;
    class_list *classes;
    entry *entries;
    size_t count;
    size_t capacity;
    size_t same_readings;
    cli_error odd_reading; /* about the first that is no class at all; its message may be empty */
} reader;

/* The value of the last digit that `text` has, such as 0.01 for "3.25" and 1000 for "5.2E+04". */
static double last_digit_value(string_view text, char mark)
{
    double decimals = 0;
    double exponent = 0;
    bool after_mark = false;
    for (const char *at = text.start; at < text.end; at++) {
        if (*at == 'e' || *at == 'E') {
            (void)number_parse((string_view){at + 1, text.end}, '.', &exponent);
            break;
        }
        decimals += after_mark && is_digit(*at);
        after_mark |= *at == mark;
    }
    return pow(10, exponent - decimals);
}

/* Whether `text` could be `value` after a spreadsheet has rounded it, or a GIS has kept it as a
 * float. The value is known, so either decimal mark will do. */
static bool is_rounding_of(string_view text, double value)
{
    for (size_t i = 0; i < sizeof DECIMAL_MARKS; i++) {
        double written;
        if (number_parse_formatted(text, DECIMAL_MARKS[i], &written) != NOT_A_NUMBER &&
            isfinite(written) &&
            fabs(written - value) <=
                last_digit_value(text, DECIMAL_MARKS[i]) / 2 + FLT_EPSILON * fabs(value)) {
            return true;
        }
    }
    return false;
}

static bool check_place(const question_table *self, size_t point, cli_error *err)
{
    const dataset *data = self->data;
    for (size_t axis = 0; axis < data->dim; axis++) {
        const string_view text = cell_text(question_cell(self, FIELD_FIRST_AXIS + axis));
        const double value = data->coords[point * data->dim + axis];
        if (!is_rounding_of(text, value)) {
            return FAIL(err, "row %zu has %s = '%.*s' here, but %.15g in %.200s",
                        dataset_row(data, point),
                        question_field_name(self, FIELD_FIRST_AXIS + axis).text, SHOWN(text), value,
                        data->name);
        }
    }
    return true;
}

static bool find_point(const question_table *self, string_view text, size_t *point, cli_error *err)
{
    bool is_row = false;
    for (size_t i = 0; i < sizeof DECIMAL_MARKS; i++) {
        double row;
        if (number_parse_formatted(text, DECIMAL_MARKS[i], &row) != NOT_A_NUMBER && row >= 1 &&
            number_is_class(row) && dataset_point_in_row(self->data, (size_t)row, point)) {
            is_row = true;
            if (check_place(self, *point, err)) {
                return true;
            }
        }
    }
    if (!is_row) {
        error_set(err, false, "%.200s has no point in row '%.*s'", self->data->name, SHOWN(text));
    }
    return FAIL(err, "%s; these answers are for another input, or one of the two files has changed",
                err->message);
}

static bool parse_either_mark(const char *text, double *number)
{
    return number_parse(sv_of(text), '.', number) || number_parse(sv_of(text), ',', number);
}

/* class_find() among the listed classes, also for "foret" in place of "forêt", and where a
 * spreadsheet has made "2,00" of 2 or "1.1" of a class called 1.10. */
static bool find_listed_class(const class_list *classes, const char *text, int32_t *value)
{
    cli_error ignored;
    double number;
    if (class_find(classes, class_spelled_as_listed(classes, text), value, &ignored) &&
        class_is_listed(classes, *value)) {
        return true;
    }
    size_t matches = 0;
    for (size_t i = 0; parse_either_mark(text, &number) && i < classes->count; i++) {
        double named;
        if (parse_either_mark(classes->names[i], &named) && named == number) {
            *value = classes->values[i];
            matches++;
        }
    }
    return matches == 1;
}

/* Two maps of one area differ only in their readings. A reading that is no class at all may have
 * been spoiled by a spreadsheet, as 1-2 becomes a date, so it counts only if none is right. */
static bool check_reading(reader *self, size_t point, cli_error *err)
{
    const dataset *data = self->table.data;
    if (self->table.column_of[FIELD_READING] == NO_COLUMN) {
        return true;
    }
    char *text = cell_copy_label(question_cell(&self->table, FIELD_READING));
    if (text == NULL) {
        return FAIL_MEMORY(err);
    }
    int32_t reading = BRD_UNLABELED;
    const bool is_listed = find_listed_class(&data->classes, text, &reading);
    const bool understood = is_listed || is_missing_label(sv_of(text));
    const bool same = understood && (is_listed ? reading : BRD_UNLABELED) == data->labels[point];
    if (!same) {
        class_digits digits;
        error_set(
            err, false,
            "row %zu reads '%.60s' here, but '%.60s' in %.200s, so these answers are for another "
            "input; if it has the same points with other labels, delete the column 'reading'",
            dataset_row(data, point), text,
            class_name(&data->classes, data->labels[point], &digits), data->name);
    }
    if (!understood && self->odd_reading.message[0] == '\0') {
        self->odd_reading = *err;
    }
    free(text);
    self->same_readings += same;
    return same || !understood;
}

/* R and GIS programs write NA or NULL where a cell was left empty. */
static bool is_unanswered(string_view cell)
{
    return is_missing_label(cell_text(cell)) && !sv_is(cell_text(cell), "?");
}

static bool read_entry(reader *self, cli_error *err)
{
    const question_table *source = &self->table;
    const table_row *cells = &source->walk.row;
    const string_view row = cell_text(question_cell(source, FIELD_ROW));
    entry found = {.item = {.answer = BRD_UNLABELED,
                            .suggested = BRD_UNLABELED,
                            .line = cells->line,
                            .is_audit = sv_equals_any_case(
                                cell_text(question_cell(source, FIELD_KIND)), sv_of(KIND_AUDIT))},
                   .number = question_number(source),
                   .answer_cell = question_cell(source, FIELD_ANSWER)};
    /* Editors drop empty cells at the end of a line, but one cell too many may be a stray answer.
     */
    if (cells->count > source->sheet.layout.width &&
        !table_check_width(&source->sheet, cells, err)) {
        return false;
    }
    if (!is_number(row) && is_unanswered(found.answer_cell)) {
        return true; /* a total or a note */
    }
    if (!find_point(source, row, &found.item.point, err) ||
        !check_reading(self, found.item.point, err)) {
        return FAIL_AT(err, "line %zu", cells->line);
    }
    if (!array_make_room(&self->entries, self->count, &self->capacity, sizeof found)) {
        return FAIL_MEMORY(err);
    }
    self->entries[self->count++] = found;
    return true;
}

static bool read_entries(reader *self, cli_error *err)
{
    table_walk *walk = &self->table.walk;
    while (!walk->at_end) {
        if (!table_walk_next(walk, err) || (!walk->at_end && !read_entry(self, err))) {
            return false;
        }
    }
    if (walk->quoted_line != 0) {
        return FAIL(err, "line %zu lies in quotes that open on the line above", walk->quoted_line);
    }
    if (self->same_readings == 0 && self->odd_reading.message[0] != '\0') {
        *err = self->odd_reading;
        return false;
    }
    return true;
}

static bool understand_answer(reader *self, entry *row, cli_error *err)
{
    static const char *const SKIPS[] = {"skip", "skipped", "?", NULL};
    if (is_unanswered(row->answer_cell)) {
        return true;
    }
    if (sv_has(row->answer_cell, '\0')) {
        return FAIL(err, "line %zu: the answer holds a zero byte; the file may be damaged",
                    row->item.line);
    }
    char *text = cell_copy_label(row->answer_cell);
    if (text == NULL) {
        return FAIL_MEMORY(err);
    }
    bool done = true;
    double number;
    int32_t answer = BRD_UNLABELED;
    if (find_listed_class(self->classes, text, &answer)) {
        row->item.answer = answer;
    } else if (sv_is_any_case(sv_of(text), SKIPS)) {
        row->item.is_skipped = true;
    } else {
        const bool is_whole = parse_either_mark(text, &number) && number_is_class(number);
        done = class_find_or_add(self->classes, is_whole ? in_digits((int32_t)number).text : text,
                                 &row->item.answer, err);
    }
    free(text);
    return done || FAIL_AT(err, "line %zu", row->item.line);
}

static int compare_sizes(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

static int by_number(const void *left, const void *right)
{
    const entry *a = left;
    const entry *b = right;
    if (a->number != b->number) {
        return compare_sizes(a->number, b->number);
    }
    return a->item.point != b->item.point ? compare_sizes(a->item.point, b->item.point)
                                          : compare_sizes(a->item.line, b->item.line);
}

static int by_point(const void *left, const void *right)
{
    const int order =
        compare_sizes(((const entry *)left)->item.point, ((const entry *)right)->item.point);
    return order != 0 ? order : by_number(left, right);
}

/* A point may stand in several rows, as when two people's copies are joined. A class counts for
 * more than a skip, and a skip for more than an empty cell. */
static bool merge_repeat(const reader *self, question *kept, const question *repeat, cli_error *err)
{
    if (kept->answer != BRD_UNLABELED && repeat->answer != BRD_UNLABELED &&
        kept->answer != repeat->answer) {
        class_digits digits[2];
        return FAIL(
            err,
            "lines %zu and %zu answer '%.60s' and '%.60s' for the same row, %zu; clear one of them",
            kept->line, repeat->line, class_name(self->classes, kept->answer, &digits[0]),
            class_name(self->classes, repeat->answer, &digits[1]),
            dataset_row(self->table.data, kept->point));
    }
    if (kept->answer == BRD_UNLABELED && !question_waits(repeat)) {
        kept->answer = repeat->answer;
        kept->is_skipped = repeat->is_skipped;
        kept->line = repeat->line;
    }
    return true;
}

/* New classes get their values in the order of asking, so that sorting the file changes nothing. */
static bool settle_entries(reader *self, cli_error *err)
{
    qsort(self->entries, self->count, sizeof *self->entries, by_number);
    for (size_t i = 0; i < self->count; i++) {
        if (!understand_answer(self, &self->entries[i], err)) {
            return false;
        }
    }
    qsort(self->entries, self->count, sizeof *self->entries, by_point);
    size_t kept = 1;
    for (size_t i = 1; i < self->count; i++) {
        question *last = &self->entries[kept - 1].item;
        if (last->point != self->entries[i].item.point) {
            self->entries[kept++] = self->entries[i];
        } else if (!merge_repeat(self, last, &self->entries[i].item, err)) {
            return false;
        }
    }
    self->count = kept;
    qsort(self->entries, self->count, sizeof *self->entries, by_number);
    return true;
}

bool questions_parse(const void *bytes, size_t size, const dataset *data, class_list *classes,
                     question_list *out, cli_error *err)
{
    reader self = {.classes = classes};
    *out = (question_list){0};
    const bool done =
        question_table_open(bytes, size, data, &self.table, err) &&
        (self.table.columns.count == 0 || read_entries(&self, err)) &&
        (self.count == 0 || settle_entries(&self, err)) &&
        (array_resize(&out->items, self.count, sizeof *out->items) || FAIL_MEMORY(err));
    for (; done && out->count < self.count; out->count++) {
        out->items[out->count] = self.entries[out->count].item;
    }
    free(self.entries);
    question_table_close(&self.table);
    return done;
}

bool questions_read(const char *path, const dataset *data, class_list *classes, question_list *out,
                    cli_error *err)
{
    input file;
    const bool done = question_file_load(path, &file, err) &&
                      questions_parse(file.bytes, file.size, data, classes, out, err);
    input_free(&file);
    return done || FAIL_AT(err, "%s", path);
}
