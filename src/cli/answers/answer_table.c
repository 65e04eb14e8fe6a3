#include "cli/answers/answer_table.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/answers/sheet_read.h"
#include "cli/answers/sheet_write.h"
#include "cli/formats/gdal/question_layer.h"
#include "cli/formats/table/question_text.h"
#include "cli/util/paths.h"

typedef struct loaded_table {
    bool is_layer;
    question_text text;
    question_sheet layer;
    question_sheet *sheet;
    question_fields fields;
} loaded_table;

static bool load(const answer_table *self, loaded_table *out, cli_error *err)
{
    const bool exists = access(self->path, F_OK) == 0 || errno != ENOENT;
    out->is_layer = has_extension(self->path, (const char *const[]){"gpkg", NULL});
    out->sheet = out->is_layer ? &out->layer : &out->text.sheet;
    if (out->is_layer) {
        const question_fields names = fields_name(self->places);
        return question_layer_read(
                   self->path, self->places, field_name(&names, FIELD_FIRST_AXIS).text,
                   field_name(&names, FIELD_FIRST_AXIS + (self->places->dim > 1)).text, out->sheet,
                   err) &&
               fields_find(out->sheet, self->places, self->audit_only, &out->fields, err);
    }
    input file = {0};
    if (exists &&
        !(input_open(self->path, &file, err) && encoding_check_text(input_view(&file), err) &&
          input_read_rest(&file, true, err))) {
        input_free(&file);
        return false;
    }
    return question_text_read(file, self->code_page, self->places, &out->text, err) &&
           fields_find(out->sheet, self->places, self->audit_only, &out->fields, err);
}

static bool save(const answer_table *self, loaded_table *loaded, cli_error *err)
{
    if (loaded->is_layer) {
        const size_t *column_of = loaded->fields.column_of;
        const layer_columns special = {column_of[FIELD_FIRST_AXIS], column_of[FIELD_FIRST_AXIS + 1],
                                       column_of[FIELD_QUERY], column_of[FIELD_ROW]};
        return question_layer_write(self->path, self->places, loaded->sheet, special, err) ||
               FAIL_AT(err, "%s", self->path);
    }
    output *file = NULL;
    if (!output_open(self->path, &file, err)) {
        return false;
    }
    if (!question_text_write(&loaded->text, output_stream(file), err)) {
        output_discard(file);
        return FAIL_AT(err, "%s", self->path);
    }
    return output_commit(file, err);
}

static void unload(loaded_table *loaded)
{
    question_text_clear(&loaded->text);
    sheet_clear(&loaded->layer);
}

static bool name_table(const options *settings, answer_table *self, cli_error *err)
{
    const char *given = settings->ask != NULL ? settings->ask : settings->state;
    const char *suffix = self->audit_only ? ".sample.csv" : ".answers.csv";
    self->path = given != NULL ? strdup(given) : kept_file_name(settings->input, suffix);
    if (self->path == NULL) {
        return FAIL_MEMORY(err);
    }
    if (given == NULL) {
        kept_file_point_to_earlier(settings->input, suffix, self->path);
    }
    const char *const outputs[] = {settings->output, settings->report, settings->plot,
                                   settings->confidence_to};
    for (size_t i = 0; i < sizeof outputs / sizeof *outputs; i++) {
        if (is_same_file(self->path, outputs[i])) {
            return FAIL_USAGE(err, "your answers in %s would be overwritten; give another --state",
                              self->path);
        }
    }
    return true;
}

static void warn(const answer_table *self, const line_set *remarks, run_report *report)
{
    static const char *const SENTENCES[LINE_REMARKS] = {
        [LINE_WITHOUT_QUESTION] = "passed over, as it holds no question and no check",
        [LINE_WITH_STRAY_CELL] = "a cell beside the column 'answer' is filled, and is not used; "
                                 "if it is an answer, move it there",
        [LINE_WITH_TYPED_CLASS] = "something was typed in the column 'reading' or 'suggested', and "
                                  "is not used; an answer belongs in the column 'answer'",
        [LINE_MOVED] = "the input has changed, so the place was found by its coordinates, and not "
                       "by its row"};
    for (size_t i = 0; i < LINE_REMARKS; i++) {
        if (remarks[i].count > 0) {
            report_warning(report, "%s: %s: %s", self->path,
                           line_set_describe(&remarks[i], self->line_word).text, SENTENCES[i]);
        }
    }
}

bool answer_table_open(const options *settings, const map_places *places, run_report *report,
                       class_list *classes, answer_table *out, question_list *questions,
                       cli_error *err)
{
    *out = (answer_table){.places = places,
                          .code_page = settings->read.encoding,
                          .audit_only = settings->command == COMMAND_ASSESS};
    *questions = (question_list){0};
    if (settings->ask == NULL && !settings->interactive && !settings->serve) {
        return true;
    }
    if (!name_table(settings, out, err) || !kept_file_lock(out->path, &out->lock, err)) {
        return false;
    }
    loaded_table loaded = {0};
    line_set remarks[LINE_REMARKS] = {0};
    const bool done = load(out, &loaded, err) &&
                      sheet_read_questions(loaded.sheet, &loaded.fields, out->audit_only, classes,
                                           questions, remarks, err);
    if (done) {
        out->line_word = loaded.sheet->line_word;
        out->lacks_kinds = loaded.fields.column_of[FIELD_KIND] == NO_COLUMN &&
                           loaded.fields.column_of[FIELD_DRAW] == NO_COLUMN;
        warn(out, remarks, report);
    }
    unload(&loaded);
    return done || FAIL_AT(err, "%s", out->path);
}

bool answer_table_put(const answer_table *self, const class_list *classes,
                      const question_list *changed, bool drops, cli_error *err)
{
    if (self->path == NULL || changed->count == 0) {
        return true;
    }
    loaded_table loaded = {0};
    const bool done = ((load(self, &loaded, err) &&
                        sheet_put_questions(loaded.sheet, &loaded.fields, self->audit_only, classes,
                                            changed, drops, err)) ||
                       FAIL_AT(err, "%s", self->path)) &&
                      save(self, &loaded, err) && kept_file_sync(self->path, err);
    unload(&loaded);
    return done;
}

void answer_table_close(answer_table *self)
{
    kept_file_unlock(&self->lock);
    free(self->path);
}
