#include "cli/answers/matching.h"

#include <inttypes.h>
#include <math.h>

#include "cli/answers/answer_words.h"
#include "cli/util/number.h"

/* Coordinates are written with 15 digits, as spreadsheets keep them. */
static const double WRITTEN_PRECISION = 1e-14;

/* The coordinates of a row under one decimal mark. */
typedef struct written_place {
    size_t dim;
    double coords[BRD_MAX_DIM];
    double last_digits[BRD_MAX_DIM];
} written_place;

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

/* A cell that is no number under `mark` is read under the other one. */
static bool read_coordinates(const question_fields *fields, const sheet_row *row, char mark,
                             written_place *out)
{
    out->dim = fields->places->dim;
    for (size_t axis = 0; axis < out->dim; axis++) {
        const string_view text = sv_of(field_text(fields, row, FIELD_FIRST_AXIS + axis));
        double *value = &out->coords[axis];
        const char used = (char)(number_parse_formatted(text, mark, value) != NOT_A_NUMBER ? mark
                                 : mark == '.'                                             ? ','
                                                                                           : '.');
        if (number_parse_formatted(text, used, value) == NOT_A_NUMBER || fabs(*value) > 1e150) {
            return false;
        }
        out->last_digits[axis] = last_digit_value(text, used);
    }
    return true;
}

bool row_has_coordinates(const question_fields *fields, const sheet_row *row)
{
    written_place written;
    return read_coordinates(fields, row, '.', &written);
}

static bool is_exactly(const written_place *written, const map_place *there)
{
    bool same = there->exists;
    for (size_t axis = 0; same && axis < written->dim; axis++) {
        const double value = there->coords[axis];
        same = fabs(written->coords[axis] - value) <= WRITTEN_PRECISION * fabs(value);
    }
    return same;
}

/* Whether a spreadsheet could have rounded the place so, or a GIS have kept it in floats. */
static bool is_rounding_of(const written_place *written, const map_place *there)
{
    bool same = there->exists;
    for (size_t axis = 0; same && axis < written->dim; axis++) {
        const double value = there->coords[axis];
        const double slack = written->last_digits[axis] / 2 + WRITTEN_PRECISION * fabs(value);
        same = fabs(written->coords[axis] - value) <= slack ||
               (fabs(value) < 1e38 && fabs(written->coords[axis] - (float)value) <= slack);
    }
    return same;
}

static double squared_distance(const written_place *written, const map_place *there)
{
    double sum = 0;
    for (size_t axis = 0; axis < written->dim; axis++) {
        sum += pow(written->coords[axis] - there->coords[axis], 2);
    }
    return there->exists ? sum : INFINITY;
}

/* Release 1.1 asked about a raster in cells, unless it had a transform. */
static bool is_in_cells(const written_place *written, const grid_shape *grid, uint64_t row)
{
    const uint64_t line = grid->columns > 0 ? row / grid->columns : 0;
    return grid->columns > 0 && written->dim == 2 &&
           written->coords[0] == (double)(row % grid->columns) + 0.5 &&
           written->coords[1] == -((double)line + 0.5);
}

/* `*found` stays NO_ROW if the coordinates name no place. */
static bool match(const map_places *places, const written_place *written, uint64_t numbered,
                  bool is_pointed_at, uint64_t *found, map_place *there, cli_error *err)
{
    there->exists = false;
    if (numbered != NO_ROW && !places->at_row(places->self, numbered, there, err)) {
        return false;
    }
    if (is_exactly(written, there)) {
        *found = numbered;
        return true;
    }
    uint64_t nearest = NO_ROW;
    map_place other = {.exists = false};
    if (!places->nearest(places->self, written->coords, written->dim, numbered, &nearest, err) ||
        (nearest != NO_ROW && !places->at_row(places->self, nearest, &other, err))) {
        return false;
    }
    if (is_rounding_of(written, there) ||
        (there->exists && !other.exists && is_in_cells(written, &places->grid, numbered))) {
        const bool is_nearest =
            squared_distance(written, there) <= squared_distance(written, &other) * (1 + 1e-9);
        *found = is_nearest ? numbered : NO_ROW;
    } else if (is_exactly(written, &other) || (is_pointed_at && other.exists)) {
        *found = nearest;
        *there = other;
    }
    return true;
}

bool row_find_place(const question_fields *fields, const sheet_row *row, uint64_t *found,
                    map_place *there, cli_error *err)
{
    const map_places *places = fields->places;
    const uint64_t number = field_number(fields, row, FIELD_ROW);
    const uint64_t numbered = number > 0 ? number - 1 : NO_ROW;
    const bool is_pointed_at = answer_is_blank(field_text(fields, row, FIELD_ROW)) &&
                               answer_is_blank(field_text(fields, row, FIELD_KIND));
    *found = NO_ROW;
    for (const char *mark = ".,"; *found == NO_ROW && *mark != '\0'; mark++) {
        written_place written;
        if (read_coordinates(fields, row, *mark, &written) &&
            !match(places, &written, numbered, is_pointed_at, found, there, err)) {
            return false;
        }
    }
    if (*found != NO_ROW) {
        return true;
    }
    there->exists = false;
    if (numbered != NO_ROW && !places->at_row(places->self, numbered, there, err)) {
        return false;
    }
    phrase given = {""};
    phrase own = {""};
    for (size_t axis = 0; axis < places->dim && axis < 3; axis++) {
        const char *comma = axis > 0 ? ", " : "";
        given = phrase_format("%s%s%.30s", given.text, comma,
                              field_text(fields, row, FIELD_FIRST_AXIS + axis));
        own = phrase_format("%s%s%.15g", own.text, comma, there->exists ? there->coords[axis] : 0);
    }
    return FAIL(err,
                "%.200s has no point at (%s)%s; these answers are for another input, or the "
                "coordinates were changed or rounded too far",
                places->name, given.text,
                there->exists
                    ? phrase_format(", and its row %" PRIu64 " is at (%s)", number, own.text).text
                    : "");
}
