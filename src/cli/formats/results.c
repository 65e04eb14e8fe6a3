#include "cli/formats/results.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "cli/formats/delimited.h"
#include "cli/io/sink.h"
#include "cli/util/number.h"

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

result_column results_label_column(const column_list *columns, const write_options *options)
{
    const char *name = options->predicted ? "predicted" : "denoised";
    return (result_column){name, columns_named(columns, name)};
}

result_column results_confidence_column(const column_list *columns, const write_options *options)
{
    const size_t labels = results_label_column(columns, options).index;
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
    *cells = (label_cells){0};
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

const char *label_cell(label_cells *cells, int32_t label)
{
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
        sink_put_text(out, label_cell(&cells, result.label));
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
