/* A table's rows as labelled points. */
#include <math.h>

#include "cli/formats/builder.h"
#include "cli/formats/read_options.h"
#include "cli/formats/table/number_notation.h"
#include "cli/formats/table/write.h"
#include "cli/util/array.h"
#include "cli/util/number.h"

enum { MOST_FOOTER_ROWS = 32 };

typedef struct reader {
    builder *points;
    dataset_source *source;
    table *sheet;
    table_walk walk;
    notation style;
    size_t undecided; /* bounds such as "< 6" that the threshold does not settle */
    size_t first_undecided_line;
    size_t summary_line; /* of the first point that may be a subtotal; 0 if there is none */
    double coords[BRD_MAX_DIM];
} reader;

static span text_in(const reader *self, size_t column)
{
    return cell_text(self->walk.row.cells[column]);
}

static bool fail_in(const reader *self, size_t column, problem *why)
{
    return table_fail_in_cell(&self->source->columns, &self->walk.row, column, why);
}

static bool parse(reader *self, span text, double *value, bool *found, problem *why)
{
    *found = number_parse(text, self->style.mark, value);
    return *found || notation_parse(&self->style, text, value, found, why);
}

/* Gives NaN for one that is missing. A NaN in the file is more often a computation gone wrong. */
static bool read_coordinate(reader *self, size_t axis, problem *why)
{
    const span text = text_in(self, self->source->roles.coords[axis]);
    double *value = &self->coords[axis];
    bool found;
    if (!parse(self, text, value, &found, why)) {
        return false;
    }
    if (found) {
        return builder_check_coordinate(self->points, axis, *value, why);
    }
    if (number_parse_special(text, value)) {
        return FAIL(why, "'%.*s' is not a finite number; a missing coordinate is empty or NA",
                    SHOWN(text));
    }
    *value = NAN;
    return is_missing_number(text) || FAIL(why, "'%.*s' is not a number", SHOWN(text));
}

static bool take_bounded_value(reader *self, bound sign, double limit, int32_t *slot, problem *why)
{
    labeler *labels = &self->points->labels;
    const bool settled = sign.side < 0 ? limit <= labels->threshold
                                       : limit > labels->threshold ||
                                             (limit == labels->threshold && !sign.inclusive);
    if (settled) {
        return labeler_take_side(labels, sign.side > 0, slot, why);
    }
    if (self->undecided++ == 0) {
        self->first_undecided_line = self->walk.row.line;
    }
    return true;
}

static bool read_value(reader *self, span text, int32_t *slot, problem *why)
{
    labeler *labels = &self->points->labels;
    double value;
    if (number_parse(text, self->style.mark, &value)) {
        return labeler_take_value(labels, value, slot, why);
    }
    if (is_missing_number(text) || labeler_omits_text(labels, text)) {
        return true;
    }
    span number = text;
    const bound sign = take_bound(&number);
    bool found;
    if (!parse(self, number, &value, &found, why)) {
        return false;
    }
    if (!found && !number_parse_special(number, &value)) {
        return FAIL(why,
                    "'%.*s' is not a number; if it stands for no value, name it in --unlabeled",
                    SHOWN(text));
    }
    return sign.side != 0 ? take_bounded_value(self, sign, value, slot, why)
                          : labeler_take_value(labels, value, slot, why);
}

static bool read_label(reader *self, size_t column, bool is_value, int32_t *slot, problem *why)
{
    *slot = BRD_UNLABELED;
    if (column == NO_COLUMN) {
        return true;
    }
    const span cell = self->walk.row.cells[column];
    return (is_value
                ? read_value(self, cell_text(cell), slot, why)
                : labeler_take_cell(&self->points->labels, cell, self->style.mark, slot, why)) ||
           fail_in(self, column, why);
}

/* A bit of its own for each word that heads a row of totals or statistics; 0 for any other text. */
static uint32_t summary_word(span text)
{
    static const char *const WORDS[] = {
        "total",   "totals",  "total:",  "grand total", "subtotal", "sum",        "summe", "gesamt",
        "totale",  "totaal",  "average", "mean",        "median",   "mittelwert", "min",   "max",
        "minimum", "maximum", "count",   "sd",          "stdev",    "std dev"};
    for (size_t i = 0; i < sizeof WORDS / sizeof *WORDS; i++) {
        if (span_equals_any_case(text, span_of(WORDS[i]))) {
            return UINT32_C(1) << i;
        }
    }
    return 0;
}

/* Whether a point without a label starts as a subtotal does. Most first cells end in a digit, which
 * spares the search. */
static bool may_be_summary(const reader *self)
{
    const span first = text_in(self, 0);
    return self->source->roles.label != NO_COLUMN && !span_is_empty(first) &&
           !is_digit(first.end[-1]) && summary_word(first) != 0;
}

static bool read_row(reader *self, problem *why)
{
    dataset_source *source = self->source;
    const column_roles *roles = &source->roles;
    if (!table_check_width(self->sheet, &self->walk.row, why)) {
        return false;
    }
    bool placed = true;
    for (size_t axis = 0; axis < roles->dim; axis++) {
        if (!read_coordinate(self, axis, why)) {
            return fail_in(self, roles->coords[axis], why);
        }
        placed &= !isnan(self->coords[axis]);
    }
    int32_t label;
    int32_t truth;
    if (!read_label(self, roles->label, source->thresholded, &label, why) ||
        !read_label(self, placed ? roles->truth : NO_COLUMN, false, &truth, why)) {
        return false;
    }
    if (placed && label == BRD_UNLABELED && self->summary_line == 0 && may_be_summary(self)) {
        self->summary_line = self->walk.row.line;
    }
    source->lines[self->points->data->row_count] = self->walk.row.line;
    return placed ? builder_add_point(self->points, self->coords, label, truth, why)
                  : builder_add_unplaced(self->points, label, why);
}

/* summary_word() of the first word of a row, unless that is a label. */
static uint32_t summary_heading(const reader *self, const table_row *cells)
{
    const column_roles *roles = &self->source->roles;
    for (size_t i = 0; i < cells->count; i++) {
        const span text = cell_text(cells->cells[i]);
        if (!span_is_empty(text) && !is_number(text)) {
            const bool is_label =
                i == roles->truth || (i == roles->label && !self->source->thresholded);
            return is_label ? 0 : summary_word(text);
        }
    }
    return 0;
}

/* Whether a row is a remark: it has no number for any coordinate, and it is not a proper row whose
 * coordinates are missing. */
static bool is_note(const reader *self, const table_row *cells)
{
    const column_roles *roles = &self->source->roles;
    bool proper = cells->count >= self->sheet->layout.width;
    for (size_t axis = 0; axis < roles->dim; axis++) {
        const size_t column = roles->coords[axis];
        const span text = column < cells->count ? cell_text(cells->cells[column]) : span_of("");
        if (is_number(text)) {
            return false;
        }
        proper &= is_missing_number(text);
    }
    return !proper;
}

/* The row from which only totals and notes follow; NULL if the table ends with data. Notes
 * count only below a total or an empty row, so that a broken last row is still reported. */
static const char *find_footer(reader *self)
{
    table_walk *walk = &self->walk;
    const cursor body = walk->place;
    const char *start = body.end;
    for (size_t ends = 0; start > body.at && ends < 2 * MOST_FOOTER_ROWS; start--) {
        ends += is_line_end(start[-1]);
    }
    if (start > body.at) {
        walk->place.at = start;
        (void)cursor_take_line(&walk->place);
    }
    const char *footer = NULL;
    uint32_t headings = 0;
    problem ignored;
    while (!walk->at_end) {
        if (!table_walk_next(walk, &ignored)) {
            footer = NULL;
            (void)cursor_take_line(&walk->place);
        } else if (!walk->at_end) {
            /* Where several rows say "Total", it is a value, as it is beside "Dissolved". */
            const uint32_t heading = summary_heading(self, &walk->row);
            const bool is_summary = (heading & ~headings) != 0;
            headings |= heading;
            const bool belongs =
                (is_summary && walk->row.text.start != body.at) ||
                ((footer != NULL || walk->after_blank) && is_note(self, &walk->row));
            footer = !belongs ? NULL : footer != NULL ? footer : walk->row.text.start;
        }
    }
    *walk = (table_walk){.sheet = self->sheet, .place = body, .row = walk->row};
    return footer;
}

/* A row of data takes a line, and a byte for each of its cells. */
static bool reserve_rows(reader *self, problem *why)
{
    const layout *shape = &self->sheet->layout;
    const span body = {shape->body.at, shape->body.end};
    const size_t by_lines = count_line_ends(body);
    const size_t by_size = span_size(body) / shape->width;
    const size_t most = 1 + (by_lines < by_size ? by_lines : by_size);
    return builder_reserve(self->points, most, why) &&
           (array_resize(&self->source->lines, most, sizeof *self->source->lines) ||
            FAIL_MEMORY(why));
}

static bool read_rows(reader *self, problem *why)
{
    const char *footer = find_footer(self);
    while (table_walk_next(&self->walk, why)) {
        if (self->walk.at_end) {
            return true;
        }
        if (self->walk.row.text.start == footer) {
            builder_warn(self->points, "the rows from line %zu on are taken for totals or notes",
                         self->walk.row.line);
            return true;
        }
        if (!read_row(self, why)) {
            return false;
        }
    }
    return false;
}

static bool is_ascii(const char *text)
{
    while (*text > 0 && *text < '\x7f') {
        text++;
    }
    return *text == '\0';
}

static void warn_of_left_line(builder *points, size_t line, const char *cause)
{
    if (line != 0) {
        builder_warn(points, "line %zu looks like data, but %s and is left out", line, cause);
    }
}

static void warn_of_guesses(const reader *self)
{
    builder *points = self->points;
    if (self->sheet->layout.assumed_units_line != 0) {
        builder_warn(points, "line %zu has no numbers, and is taken for a row of units",
                     self->sheet->layout.assumed_units_line);
    }
    if (self->sheet->layout.row_names_are_bare) {
        builder_warn(
            points,
            "the header on line %zu lacks a name, so the first column is taken for row names",
            self->sheet->layout.header.line);
    }
    warn_of_left_line(points, self->sheet->layout.data_like_title, "is taken for a title");
    warn_of_left_line(points, self->walk.commented_line, "starts as a comment");
    warn_of_left_line(points, self->walk.quoted_line, "lies in quotes that open on the line above");
    if (self->summary_line != 0) {
        builder_warn(points,
                     "line %zu looks like a total, but is read as a point; a # in front "
                     "leaves it out",
                     self->summary_line);
    }
    if (self->undecided > 0) {
        builder_warn(points,
                     "%zu %s such as '< 6' could lie on either side of the threshold, and %s "
                     "unlabelled (the first at line %zu)",
                     self->undecided, self->undecided == 1 ? "value" : "values",
                     self->undecided == 1 ? "is" : "are", self->first_undecided_line);
    }
    for (size_t i = 0; self->sheet->encoding.guessed && i < points->labels.count; i++) {
        const char *word = points->labels.slots[i].word;
        if (word != NULL && !is_ascii(word)) {
            builder_warn(points,
                         "the text is not UTF-8 and is read as %s; if '%.60s' looks wrong, "
                         "give --encoding",
                         self->sheet->encoding.name, word);
            break;
        }
    }
}

static bool settle_notation(reader *self, problem *why)
{
    const column_roles *roles = &self->source->roles;
    notation *style = &self->style;
    style->sheet = self->sheet;
    style->columns = &self->source->columns;
    memcpy(style->numeric, roles->coords, roles->dim * sizeof *roles->coords);
    style->numeric[roles->dim] = roles->label;
    style->count = roles->dim + self->source->thresholded;
    if (!notation_settle(style, given_decimal_mark(self->points->options), why)) {
        return false;
    }
    self->sheet->decimal_mark = style->mark;
    return true;
}

static bool table_read(builder *points, problem *why)
{
    dataset_source *source = points->data->source;
    reader self = {.points = points, .source = source, .sheet = source->state};
    const bool done =
        table_open(&source->file, points->options, self.sheet, &source->columns, why) &&
        builder_choose_columns(points, points->options, why) && settle_notation(&self, why) &&
        table_walk_start(self.sheet, &self.walk, why) && reserve_rows(&self, why) &&
        read_rows(&self, why) && table_check_count(self.sheet, points->data->row_count, why);
    if (done) {
        warn_of_guesses(&self);
    }
    table_walk_free(&self.walk);
    return done;
}

const file_format TABLE_FORMAT = {.kind = FILE_TABLE,
                                  .state_size = sizeof(table),
                                  .read = table_read,
                                  .check_write = table_check_write,
                                  .write = table_write};
