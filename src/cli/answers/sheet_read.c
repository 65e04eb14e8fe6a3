#include "cli/answers/sheet_read.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cli/answers/answer_words.h"
#include "cli/answers/draw_code.h"
#include "cli/answers/matching.h"
#include "cli/util/library_calls.h"

/* A row, whose answer is understood only once the rows are in order. */
typedef struct entry {
    question item;
    uint64_t number;
    const sheet_row *row;
} entry;

typedef struct reader {
    const question_sheet *sheet;
    const question_fields *fields;
    bool audit_only;
    class_list *classes;
    line_set *remarks;
    entry *entries;
    size_t count;
    size_t same_readings;
    cli_error odd_reading; /* about the first that is no class at all; its message may be empty */
} reader;

void line_set_add(line_set *lines, size_t line)
{
    for (size_t i = 0; i <= lines->count && i < MOST_NAMED_LINES; i++) {
        const size_t later = lines->first[i];
        if (i == lines->count || line < later) {
            lines->first[i] = line;
            line = later;
        }
    }
    lines->count++;
}

phrase line_set_describe(const line_set *lines, const char *line_word)
{
    phrase list = phrase_format("%s%s", line_word, lines->count > 1 ? "s" : "");
    for (size_t i = 0; i < lines->count && i < MOST_NAMED_LINES; i++) {
        const char *joint = i == 0 ? " " : i + 1 == lines->count ? " and " : ", ";
        list = phrase_format("%s%s%zu", list.text, joint, lines->first[i]);
    }
    return lines->count <= MOST_NAMED_LINES
               ? list
               : phrase_format("%s and %zu more", list.text, lines->count - MOST_NAMED_LINES);
}

question_kind sheet_row_kind(const question_fields *fields, const sheet_row *row, bool audit_only)
{
    const char *word = field_text(fields, row, FIELD_KIND);
    if (!answer_is_blank(word)) {
        size_t kind = 0;
        while (kind < QUESTION_KINDS &&
               strcmp(name_key_of(sv_of(word)).text, QUESTION_KIND_NAMES[kind]) != 0) {
            kind++;
        }
        return (question_kind)kind;
    }
    if (answer_is_blank(field_text(fields, row, FIELD_ROW))) {
        return QUESTION_FREE;
    }
    return audit_only || !answer_is_blank(field_text(fields, row, FIELD_DRAW)) ? QUESTION_AUDIT
                                                                               : QUESTION_CHOSEN;
}

/* Two maps of one area differ only in their readings. A reading that is no class at all may have
 * been spoiled by a spreadsheet, as 1-2 becomes a date, so it counts only if none is right. */
static bool check_reading(reader *self, const entry *found, int32_t reading, cli_error *err)
{
    const map_places *places = self->fields->places;
    const char *text = field_text(self->fields, found->row, FIELD_READING);
    int32_t written = BRD_UNLABELED;
    const bool is_class = answer_find_class(places->classes, text, &written);
    if (!is_class && answer_is_blank(text)) {
        return true;
    }
    if (is_class && written == reading) {
        self->same_readings++;
        return true;
    }
    class_digits digits;
    error_set(err, false,
              "row %" PRIu64 " reads '%.60s' here, but '%.60s' in %.200s, so these answers are for "
              "another input, or one was typed in the wrong column; --checked takes answers to "
              "another map of the same ground",
              found->item.row + 1, text, class_title(places->classes, reading, &digits),
              places->name);
    if (!is_class && self->odd_reading.message[0] == '\0') {
        self->odd_reading = *err;
    }
    if (!is_class && answer_is_blank(field_text(self->fields, found->row, FIELD_ANSWER))) {
        line_set_add(&self->remarks[LINE_WITH_TYPED_CLASS], found->row->line);
    }
    return !is_class;
}

/* An audit of release 1.1 has no code, but suggested a class. */
static bool read_stratum(reader *self, entry *found, int32_t reading, cli_error *err)
{
    const question_fields *fields = self->fields;
    const char *code = field_text(fields, found->row, FIELD_DRAW);
    const bool is_blind = answer_is_blank(field_text(fields, found->row, FIELD_SUGGESTED)) &&
                          answer_is_blank(field_text(fields, found->row, FIELD_READING));
    if (answer_is_blank(code)) {
        return !is_blind ||
               (fields->column_of[FIELD_SUGGESTED] == NO_COLUMN && !self->audit_only) ||
               FAIL(err, "the code in the column 'draw' is missing, which says how this question "
                         "was drawn; take it from an earlier copy");
    }
    if (!is_blind) {
        line_set_add(&self->remarks[LINE_WITH_TYPED_CLASS], found->row->line);
    }
    class_digits digits;
    return draw_code_read(code, found->item.row + 1,
                          class_name(fields->places->classes, reading, &digits),
                          &found->item.stratum) ||
           FAIL(err,
                "'%.60s' in the column 'draw' does not fit %.200s: it was typed over, or the "
                "sample was drawn from another input",
                code, fields->places->name);
}

/* A cell under no name, or a class in the column after an empty answer, may be meant as one. */
static bool has_stray_cell(const reader *self, const sheet_row *row)
{
    const question_fields *fields = self->fields;
    const size_t answer = fields->column_of[FIELD_ANSWER];
    for (size_t column = 1; column < row->cells.count; column++) {
        if (self->sheet->columns.names[column][0] == '\0' &&
            !answer_is_blank(sheet_cell(row, column))) {
            return true;
        }
    }
    for (size_t field = 0; field < FIELD_FIRST_AXIS + fields->places->dim; field++) {
        if (fields->column_of[field] == answer + 1) {
            return false;
        }
    }
    int32_t label;
    return answer_is_blank(sheet_cell(row, answer)) &&
           answer_find_class(self->classes, sheet_cell(row, answer + 1), &label);
}

static bool read_entry(reader *self, const sheet_row *row, cli_error *err)
{
    const question_fields *fields = self->fields;
    const uint64_t number = field_number(fields, row, FIELD_QUERY);
    entry found = {.item = {.kind = sheet_row_kind(fields, row, self->audit_only),
                            .suggested = BRD_UNLABELED,
                            .line = row->line,
                            .filed_row = field_number(fields, row, FIELD_ROW)},
                   .number = number > 0 ? number : UINT64_MAX,
                   .row = row};
    const char *answer = field_text(fields, row, FIELD_ANSWER);
    int32_t label;
    const bool is_blank_place = answer_is_blank(field_text(fields, row, FIELD_FIRST_AXIS));
    const bool is_placed = row_has_coordinates(fields, row);
    if ((found.item.kind == QUESTION_FREE && answer_is_blank(answer)) ||
        (!is_placed && (found.item.filed_row == 0 || is_blank_place) &&
         !answer_find_class(self->classes, answer, &label))) {
        line_set_add(&self->remarks[LINE_WITHOUT_QUESTION], row->line);
        return true;
    }
    map_place there;
    if (!row_find_place(fields, row, &found.item.row, &there, err)) {
        return false;
    }
    if (found.item.kind == QUESTION_KINDS) {
        return FAIL(err, "'%.60s' is no kind of question; an answer belongs in the column 'answer'",
                    field_text(fields, row, FIELD_KIND));
    }
    const bool is_audit = found.item.kind == QUESTION_AUDIT;
    if ((is_audit && !read_stratum(self, &found, there.reading, err)) ||
        (found.item.stratum.size == 0 && !check_reading(self, &found, there.reading, err))) {
        return false;
    }
    if (found.item.filed_row > 0 && found.item.filed_row != found.item.row + 1) {
        line_set_add(&self->remarks[LINE_MOVED], row->line);
    }
    if (has_stray_cell(self, row)) {
        line_set_add(&self->remarks[LINE_WITH_STRAY_CELL], row->line);
    }
    self->entries[self->count++] = found;
    return true;
}

static bool read_entries(reader *self, cli_error *err)
{
    const question_sheet *sheet = self->sheet;
    keyed_index *order = allocate(sheet->count, sizeof *order, err);
    if (order == NULL) {
        return false;
    }
    for (size_t i = 0; i < sheet->count; i++) {
        order[i] = (keyed_index){field_number(self->fields, &sheet->rows[i], FIELD_ROW), i};
    }
    sort_by_key(order, sheet->count);
    bool done = true;
    for (size_t i = 0; done && i < sheet->count; i++) {
        const sheet_row *row = &sheet->rows[order[i].index];
        done = read_entry(self, row, err) || FAIL_AT(err, "%s %zu", sheet->line_word, row->line);
    }
    free(order);
    return done;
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
    return a->item.row != b->item.row ? compare_sizes(a->item.row, b->item.row)
                                      : compare_sizes(a->item.line, b->item.line);
}

static int compare_questions(const question *a, const question *b)
{
    return a->row != b->row ? compare_sizes(a->row, b->row)
                            : (a->kind == QUESTION_AUDIT) - (b->kind == QUESTION_AUDIT);
}

static int by_question(const void *left, const void *right)
{
    const int order =
        compare_questions(&((const entry *)left)->item, &((const entry *)right)->item);
    return order != 0 ? order : by_number(left, right);
}

/* A question may stand in several rows, as when two people's copies are joined. A class counts for
 * more than a skip, and a skip for more than an empty cell. */
static bool merge_repeat(const reader *self, question *kept, const question *repeat, cli_error *err)
{
    if (kept->answer != BRD_UNLABELED && repeat->answer != BRD_UNLABELED &&
        kept->answer != repeat->answer) {
        class_digits digits[2];
        return FAIL(err,
                    "%ss %zu and %zu answer '%.60s' and '%.60s' for the same row, %" PRIu64
                    "; clear one of them",
                    self->sheet->line_word, kept->line, repeat->line,
                    class_title(self->classes, kept->answer, &digits[0]),
                    class_title(self->classes, repeat->answer, &digits[1]), kept->row + 1);
    }
    if (kept->answer == BRD_UNLABELED && !question_waits(repeat)) {
        kept->answer = repeat->answer;
        kept->is_skipped = repeat->is_skipped;
        kept->line = repeat->line;
    }
    return true;
}

static bool understand(reader *self, entry *found, cli_error *err)
{
    const char *suggested = field_text(self->fields, found->row, FIELD_SUGGESTED);
    question *item = &found->item;
    if (!answer_understand(field_text(self->fields, found->row, FIELD_ANSWER), self->fields->places,
                           self->classes, item, err)) {
        return FAIL_AT(err, "%s %zu", self->sheet->line_word, item->line);
    }
    if (item->kind == QUESTION_CHOSEN && !answer_is_blank(suggested) &&
        !answer_find_class(self->classes, suggested, &item->suggested) && question_waits(item)) {
        line_set_add(&self->remarks[LINE_WITH_TYPED_CLASS], item->line);
    }
    return true;
}

/* New classes get their values in the order of asking, so that sorting the file changes nothing.
 * The first pass finds them, since one mark anywhere is enough. */
static bool settle_entries(reader *self, cli_error *err)
{
    qsort(self->entries, self->count, sizeof *self->entries, by_number);
    for (size_t i = 0; i < self->count; i++) {
        question unused;
        cli_error ignored;
        (void)answer_understand(field_text(self->fields, self->entries[i].row, FIELD_ANSWER),
                                self->fields->places, self->classes, &unused, &ignored);
    }
    for (size_t i = 0; i < self->count; i++) {
        if (!understand(self, &self->entries[i], err)) {
            return false;
        }
    }
    qsort(self->entries, self->count, sizeof *self->entries, by_question);
    size_t kept = self->count > 0;
    for (size_t i = 1; i < self->count; i++) {
        question *last = &self->entries[kept - 1].item;
        if (compare_questions(last, &self->entries[i].item) != 0) {
            self->entries[kept++] = self->entries[i];
        } else if (!merge_repeat(self, last, &self->entries[i].item, err)) {
            return false;
        }
    }
    self->count = kept;
    qsort(self->entries, self->count, sizeof *self->entries, by_number);
    return true;
}

bool sheet_read_questions(const question_sheet *sheet, const question_fields *fields,
                          bool audit_only, class_list *classes, question_list *out,
                          line_set remarks[LINE_REMARKS], cli_error *err)
{
    reader self = {.sheet = sheet,
                   .fields = fields,
                   .audit_only = audit_only,
                   .classes = classes,
                   .remarks = remarks,
                   .entries = allocate(sheet->count, sizeof *self.entries, err)};
    *out = (question_list){0};
    bool done = self.entries != NULL && read_entries(&self, err);
    if (done && self.same_readings == 0 && self.odd_reading.message[0] != '\0') {
        *err = self.odd_reading;
        done = false;
    }
    if (done && settle_entries(&self, err)) {
        out->items = allocate(self.count, sizeof *out->items, err);
    }
    for (; out->items != NULL && out->count < self.count; out->count++) {
        out->items[out->count] = self.entries[out->count].item;
    }
    free(self.entries);
    return out->items != NULL;
}
