#include "cli/answers/sheet_write.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cli/answers/answer_words.h"
#include "cli/answers/draw_code.h"
#include "cli/answers/matching.h"
#include "cli/answers/sheet_read.h"
#include "cli/util/library_calls.h"

typedef struct writer {
    question_sheet *sheet;
    question_fields *fields;
    bool audit_only;
    const class_list *classes;
    size_t filed_rows;
    uint64_t last_number;
} writer;

static bool put(const writer *self, sheet_row *row, size_t field, const char *text, cli_error *err)
{
    return sheet_set_cell(row, self->fields->column_of[field], text, err);
}

static bool put_class(const writer *self, sheet_row *row, size_t field, int32_t label,
                      cli_error *err)
{
    const class_list *known = self->fields->places->classes;
    const bool is_new = field == FIELD_ANSWER && known->count > 0 &&
                        !class_is_listed(known, label) &&
                        class_legend_get(&known->legend, label).name == NULL;
    class_digits digits;
    char *text = NULL;
    if (label == BRD_UNLABELED) {
        return put(self, row, field, "", err);
    }
    if (asprintf(&text, "%s%s", is_new ? NEW_CLASS_MARK : "",
                 class_title(self->classes, label, &digits)) < 0) {
        return FAIL_MEMORY(err);
    }
    const bool done = put(self, row, field, text, err);
    free(text);
    return done;
}

/* A skip is not spelled out, since a class may be called "skip". */
static bool put_answer(const writer *self, sheet_row *row, const question *item, cli_error *err)
{
    return item->is_skipped ? put(self, row, FIELD_ANSWER, "?", err)
                            : put_class(self, row, FIELD_ANSWER, item->answer, err);
}

static bool fill_row(const writer *self, sheet_row *row, const question *item, cli_error *err)
{
    const map_places *places = self->fields->places;
    const bool is_drawn = item->stratum.size > 0;
    map_place there;
    class_digits digits;
    if (!places->at_row(places->self, item->row, &there, err) ||
        (item->kind != QUESTION_CHOSEN &&
         !fields_provide(self->fields, self->sheet, FIELD_KIND, err)) ||
        (is_drawn && !fields_provide(self->fields, self->sheet, FIELD_DRAW, err))) {
        return false;
    }
    bool done = put(self, row, FIELD_ROW, phrase_format("%" PRIu64, item->row + 1).text, err) &&
                put(self, row, FIELD_KIND, QUESTION_KIND_NAMES[item->kind], err) &&
                (is_drawn ? put(self, row, FIELD_DRAW,
                                draw_code(item->stratum, item->row + 1,
                                          class_name(places->classes, there.reading, &digits))
                                    .text,
                                err)
                          : put_class(self, row, FIELD_READING, there.reading, err) &&
                                put_class(self, row, FIELD_SUGGESTED, item->suggested, err)) &&
                put_answer(self, row, item, err);
    for (size_t axis = 0; done && axis < places->dim; axis++) {
        phrase number = phrase_format("%.15g", there.coords[axis]);
        char *point = strchr(number.text, '.');
        if (point != NULL) {
            *point = self->sheet->decimal_mark;
        }
        done = put(self, row, FIELD_FIRST_AXIS + axis, number.text, err);
    }
    return done;
}

/* The numbers spare most rows a look at the map. */
static bool is_row_of(const writer *self, const sheet_row *row, const question *item)
{
    const uint64_t number = field_number(self->fields, row, FIELD_ROW);
    uint64_t found = NO_ROW;
    map_place there;
    cli_error ignored;
    return (number == item->row + 1 || number == item->filed_row || number == 0) &&
           (sheet_row_kind(self->fields, row, self->audit_only) == QUESTION_AUDIT) ==
               (item->kind == QUESTION_AUDIT) &&
           row_find_place(self->fields, row, &found, &there, &ignored) && found == item->row;
}

/* A row that is added has only its number yet. `*added` counts it from 1, or stays 0. */
static bool put_question(writer *self, const question *item, bool drops, size_t *added,
                         cli_error *err)
{
    drops |= item->kind == QUESTION_FREE && question_waits(item);
    bool is_filed = false;
    bool done = true;
    for (size_t i = 0; done && i < self->filed_rows; i++) {
        sheet_row *row = &self->sheet->rows[i];
        if (is_row_of(self, row, item)) {
            is_filed = true;
            /* Somebody may have answered it in the file meanwhile. */
            row->is_dropped =
                drops && (item->kind == QUESTION_FREE ||
                          answer_is_blank(field_text(self->fields, row, FIELD_ANSWER)));
            done = drops || put_answer(self, row, item, err);
        }
    }
    if (!done || is_filed || drops) {
        return done;
    }
    sheet_row *row = sheet_add_row(self->sheet, 0, err);
    *added = self->sheet->count;
    return row != NULL &&
           put(self, row, FIELD_QUERY, phrase_format("%" PRIu64, ++self->last_number).text, err);
}

bool sheet_put_questions(question_sheet *sheet, question_fields *fields, bool audit_only,
                         const class_list *classes, const question_list *changed, bool drops,
                         cli_error *err)
{
    writer self = {sheet, fields, audit_only, classes, sheet->count, 0};
    for (size_t i = 0; i < sheet->count; i++) {
        const uint64_t number = field_number(fields, &sheet->rows[i], FIELD_QUERY);
        const char *x = field_text(fields, &sheet->rows[i], FIELD_FIRST_AXIS);
        self.last_number = number > self.last_number ? number : self.last_number;
        if ((strchr(x, '.') == NULL) != (strchr(x, ',') == NULL) &&
            field_number(fields, &sheet->rows[i], FIELD_FIRST_AXIS) < 1000) {
            sheet->decimal_mark = strchr(x, '.') != NULL ? '.' : ',';
        }
    }
    size_t *added = allocate(changed->count, sizeof *added, err);
    keyed_index *order = questions_by_row(changed, err);
    bool done = added != NULL && order != NULL;
    for (size_t i = 0; done && i < changed->count; i++) {
        done = put_question(&self, &changed->items[i], drops, &added[i], err);
    }
    for (size_t i = 0; done && i < changed->count; i++) {
        const size_t index = order[i].index;
        done = added[index] == 0 ||
               fill_row(&self, &sheet->rows[added[index] - 1], &changed->items[index], err);
    }
    free(order);
    free(added);
    return done;
}
