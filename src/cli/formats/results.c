#include "cli/formats/results.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "cli/formats/delimited.h"
#include "cli/formats/label_parser.h"
#include "cli/io/sink.h"
#include "cli/util/library_calls.h"
#include "cli/util/number.h"

/* A label that stays keeps its row's spelling, and any other takes the first of its class. */
const char *results_spelling(const results *rows, row_result result)
{
    const dataset_source *source = rows->data->source;
    if (rows->options->predicted) {
        return NULL;
    }
    const uint32_t own = source->row_spellings != NULL ? source->row_spellings[rows->row - 1] : 0;
    if (own != 0 && (!result.is_point || result.label == rows->data->labels[rows->point - 1])) {
        return source->spellings.names[own - 1];
    }
    class_digits unused;
    return source->first_spellings.count > 0 &&
                   class_is_listed(&source->first_spellings, result.label)
               ? class_name(&source->first_spellings, result.label, &unused)
               : NULL;
}

row_result results_next(results *rows)
{
    const dataset *data = rows->data;
    const size_t row = rows->row++;
    const size_t earlier = row - rows->point;
    if (earlier < data->row_count - data->n && data->source->non_points[earlier].row == row) {
        const int32_t own = data->source->non_points[earlier].label;
        return (row_result){false, rows->options->predicted ? BRD_UNLABELED : own, NAN};
    }
    const size_t point = rows->point++;
    return (row_result){true, rows->labels[point],
                        rows->options->confidence ? rows->confidence[point] : NAN};
}

void results_warn(const results *rows, const char *sentence)
{
    if (rows->options->warn != NULL) {
        rows->options->warn(rows->options->user, sentence);
    }
}

/* None is longer than a shapefile allows. */
static const char *const RESULT_NAMES[RESULT_NAME_COUNT] = {"denoised", "denoised_2", "predicted",
                                                            "predict_2"};

typedef struct column_survey {
    label_parser labels;
    bool fine;
} column_survey;

static void survey_cell(void *user, size_t column, const char *text)
{
    (void)column;
    column_survey *self = user;
    int32_t slot;
    cli_error ignored;
    self->fine = self->fine && label_parser_take_text(&self->labels, text, &slot, &ignored);
}

static bool survey_numbers(const dataset *data, size_t column, column_survey *self, cli_error *err)
{
    float *values = allocate(data->n, sizeof *values, err);
    cli_error ignored;
    int32_t slot;
    self->fine =
        values != NULL && data->source->format->read_column(data, column, values, &ignored);
    for (size_t i = 0; self->fine && i < data->n; i++) {
        self->fine = label_parser_take_number(&self->labels, values[i], &slot, &ignored);
    }
    const bool done = values != NULL;
    free(values);
    return done;
}

bool results_survey_columns(dataset *data, cli_error *err)
{
    dataset_source *source = data->source;
    const file_format *format = source->format;
    bool done = true;
    for (size_t i = 0; done && i < RESULT_NAME_COUNT; i++) {
        struct older_column *older = &source->older[i];
        older->index = columns_named(&source->columns, RESULT_NAMES[i]);
        if (older->index == NO_COLUMN ||
            (format->read_cells == NULL && format->read_column == NULL)) {
            continue;
        }
        column_survey found = {.fine = true};
        done = label_parser_init(&found.labels,
                                 &(read_options){.unlabeled = source->unlabeled_name}, err) &&
               (format->read_cells != NULL
                    ? format->read_cells(data, EVERY, older->index, survey_cell, &found, err)
                    : survey_numbers(data, older->index, &found, err)) &&
               label_parser_finish(&found.labels, &older->classes, err);
        older->holds_classes = found.fine;
        label_parser_free(&found.labels);
    }
    return done;
}

/* A threshold has two classes, though all values may lie on one side of it. */
static bool can_replace(const dataset *data, const write_options *options,
                        const struct older_column *older)
{
    const class_list *classes = results_classes(data, options);
    bool can = older->holds_classes;
    for (size_t i = 0; can && i < older->classes.count; i++) {
        int32_t value;
        cli_error ignored;
        can = class_find(classes, older->classes.names[i], &value, &ignored) &&
              (class_is_listed(classes, value) ||
               (data->source->thresholded && (value == 0 || value == 1)));
    }
    return can || older->index == NO_COLUMN;
}

result_column results_label_column(const dataset *data, const write_options *options)
{
    const struct older_column *older = data->source->older;
    const size_t first = options->predicted ? 2 : 0;
    const size_t chosen =
        first + (older[first + 1].index != NO_COLUMN ? can_replace(data, options, &older[first + 1])
                                                     : !can_replace(data, options, &older[first]));
    return can_replace(data, options, &older[chosen])
               ? (result_column){RESULT_NAMES[chosen], older[chosen].index}
               : (result_column){NULL, NO_COLUMN};
}

result_column results_confidence_column(const dataset *data, const write_options *options)
{
    const column_list *columns = &data->source->columns;
    const size_t ours = data->source->our_confidence;
    if (ours != NO_COLUMN) {
        return (result_column){columns->names[ours], ours};
    }
    const size_t labels = results_label_column(data, options).index;
    const size_t index = columns_named(columns, "confidence");
    if (index == NO_COLUMN || (labels != NO_COLUMN && index == labels + 1)) {
        return (result_column){"confidence", index};
    }
    const char *name = options->predicted ? "predicted_confidence" : "denoised_confidence";
    return (result_column){name, columns_named(columns, name)};
}

const class_list *results_classes(const dataset *data, const write_options *options)
{
    return options->classes != NULL ? options->classes : &data->classes;
}

bool results_check_numeric(const dataset *data, const write_options *options, const char *kind,
                           cli_error *err)
{
    const class_list *classes = results_classes(data, options);
    for (size_t i = 0; i < classes->count; i++) {
        double number;
        if (!number_parse(sv_of(classes->names[i]), '.', &number) || number != classes->values[i]) {
            return FAIL(err, "a %s has no place for the class '%.60s'; add --labels-only", kind,
                        classes->names[i]);
        }
    }
    return true;
}

bool results_check_range(const results *rows, double least, double most, const char *place,
                         cli_error *err)
{
    for (size_t i = 0; i < rows->data->n; i++) {
        const int32_t label = rows->labels[i];
        if (label != BRD_UNLABELED && (label < least || label > most)) {
            return FAIL(err,
                        "class %" PRId32 " does not fit in %s, which holds %.0f to %.0f; "
                        "--labels-only prints the classes",
                        label, place, least, most);
        }
    }
    return true;
}

bool label_cells_init(label_cells *cells, const results *rows, char separator, const char *missing,
                      cli_error *err)
{
    const char *given = rows->data->source->unlabeled_name;
    *cells = (label_cells){.separator = separator};
    cells->unlabeled =
        cell_from_label(given != NULL && !rows->options->predicted ? given : missing, separator);
    bool made = cells->unlabeled != NULL;
    const class_list *classes = results_classes(rows->data, rows->options);
    for (size_t i = 0; made && i < classes->count; i++) {
        char *cell = cell_from_label(classes->names[i], separator);
        made = cell != NULL && class_add(&cells->classes, classes->values[i], cell, err);
        free(cell);
    }
    return made || FAIL_MEMORY(err);
}

const char *label_cell(label_cells *cells, const results *rows, row_result result)
{
    const int32_t label = result.label;
    const char *spelled = results_spelling(rows, result);
    /* A bare list is read as whole numbers, though its source may have printed them as 2.000. */
    if (spelled != NULL && rows->options->labels_only && strpbrk(spelled, ".,") != NULL &&
        is_number(sv_of(spelled))) {
        spelled = NULL;
    }
    if (spelled != NULL && strchr(spelled, cells->separator) != NULL) {
        cells->quoted = phrase_format("\"%s\"", spelled);
        return cells->quoted.text;
    }
    if (spelled != NULL) {
        return spelled;
    }
    return label == BRD_UNLABELED ? cells->unlabeled
                                  : class_name(&cells->classes, label, &cells->spare);
}

void label_cells_free(label_cells *cells)
{
    class_list_clear(&cells->classes);
    free(cells->unlabeled);
}

bool results_write_labels_only(results *rows, FILE *stream, cli_error *err)
{
    const bool with_confidence = rows->options->confidence;
    label_cells cells;
    sink *out;
    if (!label_cells_init(&cells, rows, with_confidence ? ',' : '\n', "NA", err) ||
        !sink_open(stream, NULL, &out, err)) {
        label_cells_free(&cells);
        return false;
    }
    while (rows->row < rows->data->row_count) {
        const row_result result = results_next(rows);
        sink_put_text(out, label_cell(&cells, rows, result));
        if (with_confidence) {
            const share_digits share = share_format(result.confidence, '.');
            sink_put_char(out, ',');
            sink_put_text(out, isnan(result.confidence) ? "NA" : share.text);
        }
        sink_put_char(out, '\n');
    }
    sink_close(out);
    label_cells_free(&cells);
    return true;
}
