#include "cli/formats/table/write.h"

#include <math.h>

#include "cli/formats/results.h"
#include "cli/formats/table/table.h"
#include "cli/io/sink.h"
#include "cli/util/number.h"

typedef struct writer {
    const table *sheet;
    results *rows;
    result_column columns[MOST_RESULTS];
    label_cells labels;
    table_walk walk;
    sink *out;
    const char *copied;
} writer;

/* Spaces cannot show an empty cell. */
static const char *missing_text(const table *sheet)
{
    return sheet->layout.separator == ' ' ? "NA" : "";
}

static void put_cell(writer *self, const char *text, bool quoted)
{
    if (quoted) {
        sink_put_char(self->out, '"');
    }
    sink_put_text(self->out, text);
    if (quoted) {
        sink_put_char(self->out, '"');
    }
}

/* Puts `texts` in the last row taken, whose first cell is in column `shift`: each over its older
 * cell if `replace` allows, or else after the table's last column. */
static void put_results(writer *self, const char *const texts[MOST_RESULTS], bool quoted,
                        size_t shift, bool replace)
{
    const string_view *cells = self->walk.row.cells;
    const bool swapped = results_count(self->rows) == MOST_RESULTS &&
                         self->columns[CONFIDENCE].index < self->columns[LABEL].index;
    for (size_t i = 0; replace && i < results_count(self->rows); i++) {
        const size_t which = swapped ? MOST_RESULTS - 1 - i : i;
        if (self->columns[which].index != NO_COLUMN) {
            sink_copy_around(self->out, &self->copied, cells[self->columns[which].index - shift]);
            put_cell(self, texts[which], quoted);
        }
    }
    const char *end = cells[self->sheet->layout.width - 1 - shift].end;
    for (size_t which = 0; which < results_count(self->rows); which++) {
        if (self->columns[which].index == NO_COLUMN) {
            sink_copy_around(self->out, &self->copied, (string_view){end, end});
            sink_put_char(self->out, self->sheet->layout.separator);
            put_cell(self, texts[which], quoted);
        }
    }
}

static void put_names(writer *self)
{
    const layout *shape = &self->sheet->layout;
    const char *names[] = {self->columns[LABEL].name, self->columns[CONFIDENCE].name};
    const string_view last = self->walk.row.cells[shape->width - 1 - shape->has_row_names];
    put_results(self, names, cell_is_quoted(last), shape->has_row_names, false);
}

static void put_next_result(writer *self)
{
    const table *sheet = self->sheet;
    const row_result result = results_next(self->rows);
    const char *texts[] = {label_cell(&self->labels, self->rows, result), missing_text(sheet)};
    share_digits share;
    if (!isnan(result.confidence)) {
        /* Between commas a decimal comma would need quotes. */
        share = share_format(result.confidence,
                             (char)(sheet->layout.separator == ',' ? '.' : sheet->decimal_mark));
        texts[CONFIDENCE] = share.text;
    }
    put_results(self, texts, false, 0, true);
}

static void put_gslib_header(writer *self)
{
    const table *sheet = self->sheet;
    size_t width = sheet->layout.width;
    for (size_t i = 0; i < results_count(self->rows); i++) {
        width += self->columns[i].index == NO_COLUMN;
    }
    char digits[24];
    (void)snprintf(digits, sizeof digits, "%zu", width);
    sink_copy_around(self->out, &self->copied, sheet->gslib_count);
    sink_put_text(self->out, digits);
    const string_view line_end = {sheet->gslib_last_name.end, sheet->layout.body.at};
    sink_copy_around(self->out, &self->copied, (string_view){line_end.end, line_end.end});
    for (size_t i = 0; i < results_count(self->rows); i++) {
        if (self->columns[i].index == NO_COLUMN) {
            sink_put_text(self->out, self->columns[i].name);
            sink_put(self->out, line_end);
        }
    }
}

/* Units, totals and rows of bare separators gain empty cells, so that the table stays a grid. */
static void put_other_row(writer *self)
{
    const table *sheet = self->sheet;
    if (table_repeats_header(sheet, self->walk.row.text)) {
        put_names(self);
    } else if (self->walk.row.count >= sheet->layout.width && sheet->layout.separator != ' ' &&
               !sv_is_empty(self->walk.row.text)) {
        put_results(self, (const char *[]){"", ""}, false, 0, false);
    }
}

static void put_table(writer *self)
{
    const layout *shape = &self->sheet->layout;
    const dataset *data = self->rows->data;
    cursor place = shape->header.at != NULL ? shape->header : shape->body;
    cli_error ignored;
    if (!sv_is_empty(self->sheet->gslib_count)) {
        put_gslib_header(self);
    }
    if (shape->header.at != NULL && row_take(&place, shape->separator, &self->walk.row, &ignored)) {
        put_names(self);
    }
    while (!cursor_at_end(&place)) {
        const size_t row = self->rows->row;
        const bool is_data = row < data->row_count && data->source->lines[row] == place.line;
        const bool is_comment = !is_data && !shape->marks_are_data && comment_mark_size(&place) > 0;
        if (is_comment || !row_take(&place, shape->separator, &self->walk.row, &ignored)) {
            (void)cursor_take_line(&place);
        } else if (is_data) {
            put_next_result(self);
        } else {
            put_other_row(self);
        }
    }
    sink_put(self->out, (string_view){self->copied, place.end});
}

bool table_check_write(const dataset *data, const write_options *options, cli_error *err)
{
    const table *sheet = data->source->state;
    const class_list *classes = results_classes(data, options);
    for (size_t i = 0; i < classes->count; i++) {
        if (!encoding_check_fits(&sheet->encoding, classes->names[i], err)) {
            return false;
        }
    }
    const char *unlabeled = data->source->unlabeled_name;
    return unlabeled == NULL || encoding_check_fits(&sheet->encoding, unlabeled, err);
}

bool table_write(results *rows, FILE *stream, cli_error *err)
{
    const dataset_source *source = rows->data->source;
    const table *sheet = source->state;
    writer self = {.sheet = sheet, .rows = rows, .copied = source->file.bytes};
    self.columns[LABEL] = results_label_column(rows->data, rows->options);
    self.columns[CONFIDENCE] = results_confidence_column(rows->data, rows->options);
    const bool ready =
        table_walk_start(sheet, &self.walk, err) &&
        label_cells_init(&self.labels, rows, sheet->layout.separator, missing_text(sheet), err) &&
        sink_open(stream, &sheet->encoding, &self.out, err);
    if (ready) {
        put_table(&self);
        sink_close(self.out);
    }
    label_cells_free(&self.labels);
    table_walk_free(&self.walk);
    return ready;
}
