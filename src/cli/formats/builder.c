#include "cli/formats/builder.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

#include "brdenoise/denoise.h"
#include "cli/formats/probabilities.h"
#include "cli/formats/rows.h"
#include "cli/util/array.h"
#include "cli/util/library_calls.h"
#include "cli/util/number.h"
#include "cli/util/wording.h"

/* Of a number that is a label; a longer one is written in plain digits. */
enum { LONGEST_SPELLING = 64 };

void builder_warn(builder *points, const char *format, ...)
{
    cli_error warning;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(warning.message, sizeof warning.message, format, arguments);
    va_end(arguments);
    dataset *data = points->data;
    error_set(&warning, false, "%s: %s", data->name, warning.message);
    if (data->warning_count < MAX_WARNINGS) {
        data->warnings[data->warning_count] = strdup(warning.message);
        data->warning_count += data->warnings[data->warning_count] != NULL;
    }
}

static void warn_of_assumed_columns(builder *points)
{
    const dataset *data = points->data;
    char coords[32] = "";
    for (size_t axis = 0, size = 0; axis < data->dim && size < sizeof coords; axis++) {
        size += (size_t)snprintf(coords + size, sizeof coords - size, "%s%s", axis > 0 ? "," : "",
                                 data->coord_names[axis]);
    }
    const char *option = data->source->thresholded ? " --value " : " --label ";
    builder_warn(points, "there is no header, so the columns are taken as --coords %s%s%s", coords,
                 data->label_name != NULL ? option : "",
                 data->label_name != NULL ? data->label_name : "");
}

bool builder_choose_columns(builder *points, const read_options *options, cli_error *err)
{
    dataset_source *source = points->data->source;
    return columns_choose(&source->columns, options, &source->roles, err) &&
           builder_adopt_roles(points, options, err);
}

bool builder_adopt_roles(builder *points, const read_options *options, cli_error *err)
{
    static char wkt_names[][2] = {"x", "y", "z"};
    dataset *data = points->data;
    dataset_source *source = data->source;
    const column_roles *roles = &source->roles;
    if (options->lonlat && roles->dim < 2) {
        return FAIL(err, "--lonlat takes two coordinates, but column %zu is the only one",
                    roles->coords[0] + 1);
    }
    if (!array_resize(&data->coord_names, roles->dim, sizeof *data->coord_names)) {
        return FAIL_MEMORY(err);
    }
    data->dim = roles->dim;
    data->height_axis = options->height != NULL ? BRD_HEIGHT_NONE : BRD_HEIGHT_AUTO;
    data->probability_count = roles->probability_count;
    points->probability_prefix = options->probabilities;
    for (size_t axis = 0; axis < data->dim; axis++) {
        data->coord_names[axis] =
            axis < roles->wkt_axes ? wkt_names[axis] : source->columns.names[roles->coords[axis]];
        if (roles->coords[axis] == roles->height) {
            data->height_axis = (int32_t)axis;
        }
    }
    if (options->lonlat && data->dim == 3 && options->height == NULL) {
        data->height_axis = 2;
    }
    if (options->lonlat && (data->dim > 3 || data->height_axis == 0 || data->height_axis == 1)) {
        return FAIL(err, "with --lonlat, --height can only be the third of three coordinates");
    }
    data->label_name = roles->label != NO_COLUMN ? source->columns.names[roles->label] : NULL;
    data->from_denoised = roles->from_denoised;
    source->thresholded = options->value != NULL;
    if (roles->assumed) {
        warn_of_assumed_columns(points);
    }
    return true;
}

bool check_row_count(uint64_t count, cli_error *err)
{
    return count <= BRD_MAX_POINTS ||
           FAIL(err, "%" PRIu64 " points are more than the limit of %d", count, BRD_MAX_POINTS);
}

static int32_t **class_array(dataset *data, size_t attribute)
{
    int32_t **const arrays[CLASS_ATTRIBUTE_COUNT] = {[ATTRIBUTE_TRUTH] = &data->truth,
                                                     [ATTRIBUTE_ANSWER] = &data->answers,
                                                     [ATTRIBUTE_CHECKED] = &data->checked};
    return arrays[attribute];
}

bool builder_reserve(builder *points, size_t count, cli_error *err)
{
    dataset *data = points->data;
    const size_t *attributes = data->source->roles.attributes;
    points->most_rows = count;
    bool reserved = array_resize(&data->coords, count,
                                 (data->dim > 0 ? data->dim : 1) * sizeof *data->coords) &&
                    array_resize(&data->labels, count, sizeof *data->labels) &&
                    (attributes[ATTRIBUTE_GROUP] == NO_COLUMN ||
                     array_resize(&data->group_of, count, sizeof *data->group_of)) &&
                    (data->probability_count == 0 ||
                     array_resize(&data->probabilities, count,
                                  data->probability_count * sizeof *data->probabilities));
    for (size_t i = 0; reserved && i < CLASS_ATTRIBUTE_COUNT; i++) {
        reserved = attributes[i] == NO_COLUMN ||
                   array_resize(class_array(data, i), count, sizeof(int32_t));
    }
    return reserved || FAIL(err, "out of memory for %zu points", count);
}

bool builder_check_coordinate(const builder *points, size_t axis, double value, cli_error *err)
{
    if (points->options->lonlat && axis < 2 && fabs(value) > (axis == 0 ? 360 : 90)) {
        return FAIL(err,
                    "%.15g is not a %s; --lonlat takes degrees, and --coords the longitude first",
                    value, axis == 0 ? "longitude" : "latitude");
    }
    return fabs(value) <= BRD_MAX_COORDINATE ||
           FAIL(err, "%g is past the limit of %g for a coordinate", value, BRD_MAX_COORDINATE);
}

void builder_set_class(builder *points, size_t attribute, int32_t slot)
{
    (*class_array(points->data, attribute))[points->data->n] = slot;
}

bool builder_set_group(builder *points, string_view name, cli_error *err)
{
    dataset *data = points->data;
    return group_find_or_add(&data->groups, name, &data->group_of[data->n], err);
}

bool builder_set_probability(builder *points, size_t attribute, double value, cli_error *err)
{
    dataset *data = points->data;
    if (!probability_check(value, err)) {
        return false;
    }
    data->probabilities[data->n * data->probability_count + attribute - ATTRIBUTE_PROBABILITIES] =
        (float)value;
    return true;
}

/* Gives a row another spelling than its class's. */
static bool keep_spelling(builder *points, size_t row, string_view text, const char *usual,
                          cli_error *err)
{
    dataset_source *source = points->data->source;
    uint32_t place;
    if (source->row_spellings == NULL) {
        builder_warn(points, "'%.60s' and '%.*s' count as one class", usual, SHOWN(text));
        source->row_spellings = allocate(points->most_rows, sizeof place, err);
    }
    if (source->row_spellings == NULL ||
        !group_find_or_add(&source->spellings, text, &place, err)) {
        return false;
    }
    source->row_spellings[row] = place + 1;
    return true;
}

bool builder_note_spelling(builder *points, int32_t slot, string_view text, cli_error *err)
{
    group_list *spellings = &points->data->source->spellings;
    if (slot == BRD_UNLABELED) {
        return true;
    }
    struct found_class *found = &points->labels.slots[slot];
    found->uses++;
    if (found->word != NULL || sv_size(text) > LONGEST_SPELLING) {
        return true;
    }
    uint32_t *first = &points->first_spelling[slot];
    if (*first == 0) {
        return group_find_or_add(spellings, text, first, err) && ++*first > 0;
    }
    const char *usual = spellings->names[*first - 1];
    return sv_is(text, usual) || keep_spelling(points, points->data->row_count, text, usual, err);
}

/* While the labels are still slots. */
static bool keep_word_spellings(builder *points, cli_error *err)
{
    const dataset *data = points->data;
    bool done = true;
    for (size_t i = 0; done && i < data->row_count; i++) {
        const non_point_row *other = i < data->n ? NULL : &data->source->non_points[i - data->n];
        const int32_t slot = other != NULL ? other->label : data->labels[i];
        const struct found_class *found =
            slot != BRD_UNLABELED ? &points->labels.slots[slot] : NULL;
        done = found == NULL || found->usual == NULL ||
               keep_spelling(points, other != NULL ? other->row : dataset_row(data, i) - 1,
                             sv_of(found->word), found->usual->word, err);
    }
    return done;
}

static bool keep_first_spellings(builder *points, cli_error *err)
{
    dataset_source *source = points->data->source;
    bool done = true;
    for (size_t slot = 0; done && slot < points->labels.count; slot++) {
        const uint32_t first = points->first_spelling[slot];
        const int32_t value = points->labels.slots[slot].value;
        done = first == 0 ||
               strcmp(source->spellings.names[first - 1], in_digits(value).text) == 0 ||
               class_add(&source->first_spellings, value, source->spellings.names[first - 1], err);
    }
    return done;
}

bool builder_add_point(builder *points, const double *coords, int32_t label, cli_error *err)
{
    dataset *data = points->data;
    if (!check_row_count(data->row_count + 1, err)) {
        return false;
    }
    double *place = data->coords + data->n * data->dim;
    for (size_t axis = 0; axis < data->dim; axis++) {
        place[axis] = coords[axis];
    }
    data->labels[data->n] = label;
    data->n++;
    data->row_count++;
    return true;
}

static bool add_non_point(builder *points, int32_t label, cli_error *err)
{
    dataset *data = points->data;
    const size_t count = data->row_count - data->n;
    if (!check_row_count(data->row_count + 1, err)) {
        return false;
    }
    if (!array_make_room(&data->source->non_points, count, &points->non_point_capacity,
                         sizeof(non_point_row))) {
        return FAIL_MEMORY(err);
    }
    data->source->non_points[count] = (non_point_row){(uint32_t)data->row_count++, label};
    return true;
}

static size_t unplaced_count(const dataset *data)
{
    return data->row_count - data->n - data->withheld;
}

bool builder_add_unplaced(builder *points, int32_t label, cli_error *err)
{
    if (unplaced_count(points->data) == 0) {
        points->first_unplaced = points->data->row_count;
    }
    return add_non_point(points, label, err);
}

static bool add_withheld(builder *points, int32_t label, cli_error *err)
{
    points->data->withheld++;
    return add_non_point(points, label, err);
}

static bool fail_in_column(const builder *points, size_t column, cli_error *err)
{
    const dataset *data = points->data;
    return FAIL_AT(err, "%s %" PRIu64 ", %.60s", data->source->format->row_word,
                   data->source->first_row + data->row_count + 1,
                   data->source->columns.names[column]);
}

static bool set_numeric_group(builder *points, double value, cli_error *err)
{
    dataset *data = points->data;
    if (data->n > 0 && value == points->last_group) {
        data->group_of[data->n] = data->group_of[data->n - 1];
        return true;
    }
    points->last_group = value;
    char name[32] = "";
    if (!isnan(value)) {
        (void)snprintf(name, sizeof name, "%.16g", value == 0 ? 0 : value);
    }
    return builder_set_group(points, sv_of(name), err);
}

static bool set_numeric_attribute(builder *points, size_t attribute, double value, cli_error *err)
{
    if (attribute >= ATTRIBUTE_PROBABILITIES) {
        return builder_set_probability(points, attribute, value, err);
    }
    if (attribute == ATTRIBUTE_GROUP) {
        return set_numeric_group(points, value, err);
    }
    int32_t slot;
    if (!label_parser_take_number(&points->labels, value, &slot, err)) {
        return false;
    }
    builder_set_class(points, attribute, slot);
    return true;
}

bool builder_add_numeric(builder *points, const numeric_row *values, cli_error *err)
{
    const dataset_source *source = points->data->source;
    const column_roles *roles = &source->roles;
    int32_t label = BRD_UNLABELED;
    if (roles->label != NO_COLUMN &&
        !(source->thresholded
              ? label_parser_take_value(&points->labels, values->label, &label, err)
              : label_parser_take_number(&points->labels, values->label, &label, err))) {
        return fail_in_column(points, roles->label, err);
    }
    if (values->withheld) {
        return add_withheld(points, label, err);
    }
    for (size_t axis = 0; axis < roles->dim; axis++) {
        if (isnan(values->coords[axis])) {
            return builder_add_unplaced(points, label, err);
        }
        if (!builder_check_coordinate(points, axis, values->coords[axis], err)) {
            return fail_in_column(points, roles->coords[axis], err);
        }
    }
    for (size_t i = 0; i < roles->attribute_count; i++) {
        if (roles->attributes[i] != NO_COLUMN &&
            !set_numeric_attribute(points, i, values->attributes[i], err)) {
            return fail_in_column(points, roles->attributes[i], err);
        }
    }
    return builder_add_point(points, values->coords, label, err);
}

static void replace_slots(builder *points)
{
    dataset *data = points->data;
    for (size_t i = 0; i < data->n; i++) {
        data->labels[i] = label_parser_class(&points->labels, data->labels[i]);
    }
    for (size_t attribute = 0; attribute < CLASS_ATTRIBUTE_COUNT; attribute++) {
        int32_t *classes = *class_array(data, attribute);
        for (size_t i = 0; classes != NULL && i < data->n; i++) {
            classes[i] = label_parser_class(&points->labels, classes[i]);
        }
    }
    for (size_t i = 0; i < data->row_count - data->n; i++) {
        non_point_row *row = &data->source->non_points[i];
        row->label = label_parser_class(&points->labels, row->label);
    }
}

static void warn_of_unplaced_rows(builder *points)
{
    const size_t *lines = points->data->source->lines;
    const size_t count = unplaced_count(points->data);
    if (count > 0) {
        builder_warn(points, "%zu %s no coordinates and %s left unchanged (%s %s %zu)", count,
                     count == 1 ? "row has" : "rows have", count == 1 ? "is" : "are",
                     count == 1 ? "at" : "the first at", lines != NULL ? "line" : "row",
                     lines != NULL ? lines[points->first_unplaced] : points->first_unplaced + 1);
    }
}

static void warn_of_look_alikes(builder *points)
{
    const class_list *classes = &points->data->classes;
    for (size_t i = 0; i < classes->count; i++) {
        for (size_t j = 0; j < i; j++) {
            if (class_names_look_alike(classes->names[j], classes->names[i])) {
                builder_warn(points,
                             "'%.60s' and '%.60s' differ only in case, accents or punctuation, but "
                             "count as two classes",
                             classes->names[j], classes->names[i]);
                return;
            }
        }
    }
}

/* Some legends have a few classes such as 1.2. A column that --label has not named is taken for
 * measurements if it has many, or if it was chosen only for being called `denoised`. */
static bool check_fractions(builder *points, cli_error *err)
{
    enum { ALWAYS_FEW = 4, MOST_IN_A_LEGEND = 32 };
    const dataset *data = points->data;
    const char *example = NULL;
    size_t count = 0;
    for (size_t i = 0; i < points->labels.count; i++) {
        const char *word = points->labels.slots[i].word;
        if (word != NULL && strpbrk(word, ".,") != NULL && is_number(sv_of(word)) && count++ == 0) {
            example = word;
        }
    }
    const bool are_many = count > MOST_IN_A_LEGEND || (count > ALWAYS_FEW && 2 * count > data->n);
    if (count > 0 && points->options->label == NULL && (are_many || data->from_denoised)) {
        return FAIL(err,
                    "numbers such as %.60s look like measurements; use --value and --threshold, or "
                    "name the column of classes with --label",
                    example);
    }
    if (count > 0) {
        builder_warn(points,
                     "'%.60s' is taken as the name of a class; for measurements, use --value and "
                     "--threshold",
                     example);
    }
    return true;
}

static void warn_of_ungrouped_points(builder *points)
{
    const group_list *groups = &points->data->groups;
    for (size_t i = 0; i < groups->count; i++) {
        if (groups->names[i][0] == '\0') {
            builder_warn(points,
                         "some points have no value for --group, and form one group of their own");
        }
    }
}

static bool finish_probabilities(builder *points, cli_error *err)
{
    dataset *data = points->data;
    if (!probabilities_match_classes(data, points->probability_prefix, err)) {
        return false;
    }
    int32_t example = 0;
    class_digits digits;
    const size_t unmatched = probabilities_count_unmatched(data, &example);
    if (unmatched > 0) {
        builder_warn(points,
                     "%s a label without a column of probabilities, such as '%.60s'; if that means "
                     "no label, name it in --unlabeled",
                     unmatched == 1
                         ? "1 point has"
                         : phrase_format("%s points have", with_commas(unmatched).text).text,
                     class_name(&data->classes, example, &digits));
    }
    return true;
}

/* Under a threshold, --unlabeled names a value, which could be mistaken for class 0 or 1. */
static bool keep_unlabeled_name(builder *points, cli_error *err)
{
    dataset_source *source = points->data->source;
    if (points->options->unlabeled == NULL || source->thresholded) {
        return true;
    }
    string_view items = sv_of(points->options->unlabeled);
    string_view first;
    (void)sv_take_item(&items, ',', &first);
    if (sv_is_empty(first)) {
        return true;
    }
    source->unlabeled_name = sv_copy(first);
    return source->unlabeled_name != NULL || FAIL_MEMORY(err);
}

static bool check_some_points(const dataset *data, cli_error *err)
{
    if (data->row_count == 0) {
        return FAIL(err, "there are no %s", data->source->format->rows_word);
    }
    if (data->withheld == data->row_count) {
        return FAIL(err, data->is_raster ? "no cell has data" : "every point is withheld");
    }
    if (data->n == 0) {
        error_set(err, false, "no row has all of its coordinates (see --coords): ");
        error_append_list(err, (const char *const *)data->coord_names, data->dim);
        return false;
    }
    return true;
}

bool builder_finish(builder *points, cli_error *err)
{
    dataset *data = points->data;
    if ((!data->source->is_part && !check_some_points(data, err)) ||
        !label_parser_finish(&points->labels, &data->classes, err) ||
        !keep_unlabeled_name(points, err) || !keep_first_spellings(points, err) ||
        !keep_word_spellings(points, err)) {
        return false;
    }
    replace_slots(points);
    warn_of_unplaced_rows(points);
    warn_of_look_alikes(points);
    warn_of_ungrouped_points(points);
    return check_fractions(points, err) &&
           (data->probability_count == 0 || points->options->is_beside ||
            finish_probabilities(points, err));
}
