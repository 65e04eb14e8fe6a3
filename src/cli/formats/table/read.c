/* A table's rows as labelled points. */
#include <math.h>
#include <stdlib.h>

#include "cli/formats/builder.h"
#include "cli/formats/read_options.h"
#include "cli/formats/rows.h"
#include "cli/formats/table/number_notation.h"
#include "cli/formats/table/wkt.h"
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
    size_t lonlat_points; /* in GeoJSON, which is in degrees unless it names a system */
    size_t summary_line;  /* of the first point that may be a subtotal; 0 if there is none */
    double coords[BRD_MAX_DIM];
} reader;

static string_view text_in(const reader *self, size_t column)
{
    return cell_text(self->walk.row.cells[column]);
}

static bool fail_in(const reader *self, size_t column, cli_error *err)
{
    return table_fail_in_cell(&self->source->columns, &self->walk.row, column, err);
}

static bool parse(reader *self, string_view text, double *value, bool *found, cli_error *err)
{
    *found = number_parse(text, self->style.mark, value);
    return *found || notation_parse(&self->style, text, value, found, err);
}

/* Gives NaN for one that is missing. A NaN in the file is more often a computation gone wrong. */
static bool read_coordinate(reader *self, size_t axis, cli_error *err)
{
    const string_view text = text_in(self, self->source->roles.coords[axis]);
    double *value = &self->coords[axis];
    bool found;
    if (!parse(self, text, value, &found, err)) {
        return false;
    }
    if (found) {
        return builder_check_coordinate(self->points, axis, *value, err);
    }
    if (number_parse_special(text, value)) {
        return FAIL(err, "'%.*s' is not a finite number; a missing coordinate is empty or NA",
                    SHOWN(text));
    }
    *value = NAN;
    return is_missing_number(text) || FAIL(err, "'%.*s' is not a number", SHOWN(text));
}

static bool read_wkt_coordinate(reader *self, size_t axis, cli_error *err)
{
    const column_roles *roles = &self->source->roles;
    const string_view text = text_in(self, roles->coords[0]);
    if (axis == 0) {
        double point[MOST_WKT_AXES] = {NAN, NAN, NAN};
        const size_t dim = is_missing_number(text) ? 0 : wkt_point_parse(text, point);
        if (dim == 0 && !is_missing_number(text)) {
            return FAIL(err, "'%.*s' is not a point such as POINT (8 47)", SHOWN(text));
        }
        if (!isnan(point[0]) && dim != roles->wkt_axes && !self->points->options->lonlat) {
            return FAIL(err, "this point has %zu coordinates, but the first has %zu", dim,
                        roles->wkt_axes);
        }
        self->lonlat_points += dim > 0 && *text.start == '{' && fabs(point[0]) <= 360 &&
                               fabs(point[1]) <= 90 &&
                               memmem(text.start, sv_size(text), "crs", 3) == NULL;
        memcpy(self->coords, point, roles->wkt_axes * sizeof *point);
    }
    return isnan(self->coords[axis]) ||
           builder_check_coordinate(self->points, axis, self->coords[axis], err);
}

static bool take_bounded_value(reader *self, bound sign, double limit, int32_t *slot,
                               cli_error *err)
{
    label_parser *labels = &self->points->labels;
    const bool settled = sign.side < 0 ? limit <= labels->threshold
                                       : limit > labels->threshold ||
                                             (limit == labels->threshold && !sign.inclusive);
    if (settled) {
        return label_parser_take_side(labels, sign.side > 0, slot, err);
    }
    if (self->undecided++ == 0) {
        self->first_undecided_line = self->walk.row.line;
    }
    return true;
}

static bool read_value(reader *self, string_view text, int32_t *slot, cli_error *err)
{
    label_parser *labels = &self->points->labels;
    double value;
    if (number_parse(text, self->style.mark, &value)) {
        return label_parser_take_value(labels, value, slot, err);
    }
    if (is_missing_number(text) || label_parser_omits_text(labels, text)) {
        return true;
    }
    string_view number = text;
    const bound sign = take_bound(&number);
    bool found;
    if (!parse(self, number, &value, &found, err)) {
        return false;
    }
    if (!found && !number_parse_special(number, &value)) {
        return FAIL(err,
                    "'%.*s' is not a number; if it stands for no value, name it in --unlabeled",
                    SHOWN(text));
    }
    return sign.side != 0 ? take_bounded_value(self, sign, value, slot, err)
                          : label_parser_take_value(labels, value, slot, err);
}

static bool read_label(reader *self, size_t column, bool is_value, int32_t *slot, cli_error *err)
{
    *slot = BRD_UNLABELED;
    if (column == NO_COLUMN) {
        return true;
    }
    const string_view cell = self->walk.row.cells[column];
    return (is_value ? read_value(self, cell_text(cell), slot, err)
                     : label_parser_take_cell(&self->points->labels, cell, self->style.mark, slot,
                                              err)) ||
           fail_in(self, column, err);
}

static bool read_probability(reader *self, size_t attribute, string_view text, cli_error *err)
{
    double value;
    bool found;
    if (!parse(self, text, &value, &found, err)) {
        return false;
    }
    return found || number_parse_special(text, &value)
               ? builder_set_probability(self->points, attribute, value, err)
               : FAIL(err, "'%.*s' is not a probability; a row needs one for every class, or none",
                      SHOWN(text));
}

/* A row whose probabilities are all missing says nothing, as a row of zeros does. A NaN is more
 * often a computation gone wrong. */
static bool read_probabilities(reader *self, cli_error *err)
{
    const column_roles *roles = &self->source->roles;
    bool all_missing = true;
    for (size_t i = ATTRIBUTE_PROBABILITIES; all_missing && i < roles->attribute_count; i++) {
        const string_view text = text_in(self, roles->attributes[i]);
        double special;
        all_missing = is_missing_number(text) && !number_parse_special(text, &special);
    }
    for (size_t i = ATTRIBUTE_PROBABILITIES; i < roles->attribute_count; i++) {
        const size_t column = roles->attributes[i];
        if (!read_probability(self, i, all_missing ? sv_of("0") : text_in(self, column), err)) {
            return fail_in(self, column, err);
        }
    }
    return true;
}

static bool read_attributes(reader *self, cli_error *err)
{
    const size_t *columns = self->source->roles.attributes;
    for (size_t i = 0; i < CLASS_ATTRIBUTE_COUNT; i++) {
        int32_t slot;
        if (columns[i] == NO_COLUMN) {
            continue;
        }
        if (!read_label(self, columns[i], false, &slot, err)) {
            return false;
        }
        builder_set_class(self->points, i, slot);
    }
    return (columns[ATTRIBUTE_GROUP] == NO_COLUMN ||
            builder_set_group(self->points, text_in(self, columns[ATTRIBUTE_GROUP]), err)) &&
           read_probabilities(self, err);
}

/* A bit of its own for each word that heads a row of totals or statistics; 0 for any other text. */
static uint32_t summary_word(string_view text)
{
    static const char *const WORDS[] = {
        "total",   "totals",  "total:",  "grand total", "subtotal", "sum",        "summe", "gesamt",
        "totale",  "totaal",  "average", "mean",        "median",   "mittelwert", "min",   "max",
        "minimum", "maximum", "count",   "sd",          "stdev",    "std dev"};
    for (size_t i = 0; i < sizeof WORDS / sizeof *WORDS; i++) {
        if (sv_equals_any_case(text, sv_of(WORDS[i]))) {
            return UINT32_C(1) << i;
        }
    }
    return 0;
}

/* Whether a point without a label starts as a subtotal does. Most first cells end in a digit, which
 * spares the search. */
static bool may_be_summary(const reader *self)
{
    const string_view first = text_in(self, 0);
    return self->source->roles.label != NO_COLUMN && !sv_is_empty(first) &&
           !is_digit(first.end[-1]) && summary_word(first) != 0;
}

static bool read_row(reader *self, cli_error *err)
{
    dataset_source *source = self->source;
    const column_roles *roles = &source->roles;
    if (!table_check_width(self->sheet, &self->walk.row, err)) {
        return false;
    }
    bool placed = true;
    for (size_t axis = 0; axis < roles->dim; axis++) {
        if (!(axis < roles->wkt_axes ? read_wkt_coordinate(self, axis, err)
                                     : read_coordinate(self, axis, err))) {
            return fail_in(self, roles->coords[axis], err);
        }
        placed &= !isnan(self->coords[axis]);
    }
    int32_t label;
    if (!read_label(self, roles->label, source->thresholded, &label, err) ||
        (roles->label != NO_COLUMN && !source->thresholded &&
         !builder_note_spelling(self->points, label, text_in(self, roles->label), err)) ||
        (placed && roles->attribute_count > 0 && !read_attributes(self, err))) {
        return false;
    }
    if (placed && label == BRD_UNLABELED && self->summary_line == 0 && may_be_summary(self)) {
        self->summary_line = self->walk.row.line;
    }
    source->lines[self->points->data->row_count] = self->walk.row.line;
    return placed ? builder_add_point(self->points, self->coords, label, err)
                  : builder_add_unplaced(self->points, label, err);
}

/* summary_word() of the first word of a row, unless that is a label. */
static uint32_t summary_heading(const reader *self, const table_row *cells)
{
    const column_roles *roles = &self->source->roles;
    for (size_t i = 0; i < cells->count; i++) {
        const string_view text = cell_text(cells->cells[i]);
        if (!sv_is_empty(text) && !is_number_or_point(text)) {
            const bool is_label = holds_true_classes(roles, i) ||
                                  i == roles->attributes[ATTRIBUTE_GROUP] ||
                                  (i == roles->label && !self->source->thresholded);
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
        const string_view text =
            column < cells->count ? cell_text(cells->cells[column]) : sv_of("");
        if (is_number_or_point(text)) {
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
    cli_error ignored;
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

/* A row of data takes a line that is not empty, and a byte for each of its cells. */
static bool reserve_rows(reader *self, cli_error *err)
{
    const layout *shape = &self->sheet->layout;
    const string_view body = {shape->body.at, shape->body.end};
    size_t most = 1 + count_line_ends(body);
    if (most > 1 + sv_size(body) / shape->width) {
        most = 1;
        for (cursor place = shape->body; !cursor_at_end(&place);) {
            most += sv_size(cursor_take_line(&place)) > 0;
        }
        most = most < 1 + sv_size(body) / shape->width ? most : 1 + sv_size(body) / shape->width;
    }
    return builder_reserve(self->points, most, err) &&
           (array_resize(&self->source->lines, most, sizeof *self->source->lines) ||
            FAIL_MEMORY(err));
}

static bool read_rows(reader *self, cli_error *err)
{
    const char *footer = find_footer(self);
    while (table_walk_next(&self->walk, err)) {
        if (self->walk.at_end) {
            return true;
        }
        if (self->walk.row.text.start == footer) {
            builder_warn(self->points, "the rows from line %zu on are taken for totals or notes",
                         self->walk.row.line);
            return true;
        }
        if (!read_row(self, err)) {
            return false;
        }
    }
    return false;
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
    if (self->walk.marked_line != 0) {
        builder_warn(points,
                     "line %zu starts like a comment, but is a whole row and is read as one; a "
                     "space after the mark makes it a comment",
                     self->walk.marked_line);
    }
    warn_of_left_line(points, self->sheet->layout.data_like_title, "is taken for a title");
    warn_of_left_line(points, self->walk.commented_line, "starts as a comment");
    warn_of_left_line(points, self->walk.quoted_line, "lies in quotes that open on the line above");
    if (self->summary_line != 0) {
        builder_warn(points,
                     "line %zu looks like a total, but is read as a point; a # and a space in "
                     "front leave it out",
                     self->summary_line);
    }
    if (self->undecided > 0) {
        builder_warn(points,
                     "%zu %s such as '< 6' could lie on either side of the threshold, and %s "
                     "unlabelled (the first at line %zu)",
                     self->undecided, self->undecided == 1 ? "value" : "values",
                     self->undecided == 1 ? "is" : "are", self->first_undecided_line);
    }
}

/* Whatever the code page, labels come back in their own bytes. But one class could be spelled in
 * two ways by a file that is partly UTF-8. */
static bool check_encoding_of_labels(const reader *self, cli_error *err)
{
    const encoding *found = &self->sheet->encoding;
    const char *example = NULL;
    for (size_t i = 0; found->guessed && i < self->points->labels.count; i++) {
        const char *word = self->points->labels.slots[i].word;
        if (word == NULL || sv_is_ascii(sv_of(word))) {
            continue;
        }
        if (encoding_was_utf8(found, word)) {
            return FAIL(
                err,
                "the text is only partly UTF-8; --encoding utf-8 reads the other bytes as Latin-1");
        }
        example = example != NULL ? example : word;
    }
    if (example != NULL) {
        builder_warn(
            self->points,
            "the text is not UTF-8 and is read as %s; if '%.60s' looks wrong, give --encoding",
            found->name, example);
    }
    return true;
}

static bool settle_notation(reader *self, cli_error *err)
{
    const column_roles *roles = &self->source->roles;
    notation *style = &self->style;
    style->sheet = self->sheet;
    style->columns = &self->source->columns;
    style->count = roles->dim - roles->wkt_axes;
    memcpy(style->numeric, roles->coords + roles->wkt_axes, style->count * sizeof *roles->coords);
    if (self->source->thresholded) {
        style->numeric[style->count++] = roles->label;
    }
    for (size_t i = ATTRIBUTE_PROBABILITIES; i < roles->attribute_count; i++) {
        style->numeric[style->count++] = roles->attributes[i];
    }
    if (!notation_settle(style, given_decimal_mark(self->points->options), err)) {
        return false;
    }
    self->sheet->decimal_mark = style->mark;
    return true;
}

/* The coordinates of the first point in `column` if that holds well-known text, and otherwise 0.
 * Other shapes count too, so that the reader can say what is wrong with them. */
static size_t count_wkt_axes(table_walk walk, size_t column)
{
    cli_error ignored;
    while (table_walk_next(&walk, &ignored) && !walk.at_end && column < walk.row.count) {
        const string_view text = cell_text(walk.row.cells[column]);
        double point[MOST_WKT_AXES] = {0};
        const size_t dim = wkt_point_parse(text, point);
        if (!is_missing_number(text) && !isnan(point[0])) {
            const bool is_shape =
                *text.start == '{' ||
                (sv_has(text, '(') && !is_digit(*text.start) && *text.start != '(');
            return dim == 0 && is_shape ? 2 : dim;
        }
    }
    return 0;
}

static bool choose_columns(reader *self, cli_error *err)
{
    const read_options *options = self->points->options;
    column_roles *roles = &self->source->roles;
    if (!columns_choose(&self->source->columns, options, roles, err)) {
        return false;
    }
    const size_t axes =
        roles->dim == 1 || roles->dim == 2 ? count_wkt_axes(self->walk, roles->coords[0]) : 0;
    if (axes > 0) {
        const size_t second = roles->coords[1];
        roles->wkt_axes = options->lonlat ? 2 : axes;
        for (size_t axis = 1; axis < roles->wkt_axes; axis++) {
            roles->coords[axis] = roles->coords[0];
        }
        roles->coords[roles->wkt_axes] = second;
        roles->dim += roles->wkt_axes - 1;
    }
    /* A mark in front of a number comments a row out. In front of an id, it may be part of that. */
    bool starts_with_number = options->value != NULL && roles->label == 0;
    for (size_t axis = 0; axis < roles->dim; axis++) {
        starts_with_number |= roles->coords[axis] == 0;
    }
    self->sheet->telling_column = starts_with_number ? 0 : roles->coords[0];
    return builder_adopt_roles(self->points, options, err);
}

/* Looks among the comments, titles and footers for a whole row with a coordinate. */
static size_t find_passed_line(reader *self)
{
    const layout *shape = &self->sheet->layout;
    const column_roles *roles = &self->source->roles;
    table_row *cells = &self->walk.row;
    cursor place = cursor_start(&self->source->file);
    for (size_t row = 0; !cursor_at_end(&place);) {
        const size_t line = place.line;
        const bool is_row = row < self->points->data->row_count && self->source->lines[row] == line;
        cli_error ignored;
        cursor next = place;
        next.at += is_row ? 0 : comment_mark_size(&next);
        const bool is_split = row_take(&next, shape->separator, cells, &ignored);
        if (is_row && is_split) {
            place = next;
            row++;
        } else if (is_split && line != shape->header.line && cells->count >= shape->width &&
                   is_number_or_point(cell_text(cells->cells[roles->coords[roles->dim - 1]]))) {
            return line;
        } else {
            (void)cursor_take_line(&place);
        }
    }
    return 0;
}

static bool table_read(builder *points, cli_error *err)
{
    dataset_source *source = points->data->source;
    reader self = {.points = points, .source = source, .sheet = source->state};
    const bool done =
        table_open(&source->file, points->options, self.sheet, &source->columns, err) &&
        table_walk_start(self.sheet, &self.walk, err) && choose_columns(&self, err) &&
        settle_notation(&self, err) && reserve_rows(&self, err) && read_rows(&self, err) &&
        table_check_count(self.sheet, points->data->row_count, err) &&
        check_encoding_of_labels(&self, err);
    if (done) {
        warn_of_guesses(&self);
        points->data->passed_line = points->options->holds_answers ? find_passed_line(&self) : 0;
        points->data->units =
            self.lonlat_points >= points->data->n ? UNITS_DEGREES : UNITS_UNSTATED;
    }
    table_walk_free(&self.walk);
    return done;
}

/* Takes the row that starts on `line`, which is further on. */
static bool walk_to_line(table_walk *walk, size_t line, cli_error *err)
{
    while (walk->place.line < line) {
        (void)cursor_take_line(&walk->place);
    }
    return table_walk_next(walk, err);
}

static bool table_read_column(const dataset *data, size_t column, float *values, cli_error *err)
{
    const table *sheet = data->source->state;
    table_walk walk;
    bool fine = table_walk_start(sheet, &walk, err);
    for (size_t point = 0; fine && point < data->n; point++) {
        double value;
        fine = walk_to_line(&walk, dataset_line(data, point), err);
        values[point] =
            fine && column < walk.row.count &&
                    number_parse(cell_text(walk.row.cells[column]), sheet->decimal_mark, &value)
                ? (float)value
                : NAN;
    }
    table_walk_free(&walk);
    return fine;
}

static bool table_read_cells(const dataset *data, size_t row, size_t column, cell_visitor visit,
                             void *user, cli_error *err)
{
    const dataset_source *source = data->source;
    table_walk walk;
    bool fine = table_walk_start(source->state, &walk, err);
    const size_t end = row == EVERY ? data->row_count : row + 1;
    for (row = row == EVERY ? 0 : row; fine && row < end; row++) {
        fine = walk_to_line(&walk, source->lines[row], err);
        for (size_t i = 0; fine && i < source->columns.count && i < walk.row.count; i++) {
            if (column == EVERY || column == i) {
                char *text = cell_copy_label(walk.row.cells[i]);
                fine = text != NULL || FAIL_MEMORY(err);
                visit(user, i, fine ? text : "");
                free(text);
            }
        }
    }
    table_walk_free(&walk);
    return fine;
}

const file_format TABLE_FORMAT = {.name = "text",
                                  .extensions =
                                      (const char *const[]){"csv", "tsv", "txt", "xyz", NULL},
                                  .row_word = "row",
                                  .rows_word = "rows of data",
                                  .is_text = true,
                                  .state_size = sizeof(table),
                                  .read = table_read,
                                  .check_write = table_check_write,
                                  .write = table_write,
                                  .read_column = table_read_column,
                                  .read_cells = table_read_cells};
