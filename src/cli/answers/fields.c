#include "cli/answers/fields.h"

#include <math.h>
#include <stdlib.h>

#include "cli/util/number.h"

static const char *const FIELD_NAMES[FIELD_FIRST_AXIS] = {
    [FIELD_QUERY] = "query",     [FIELD_ROW] = "row",
    [FIELD_READING] = "reading", [FIELD_SUGGESTED] = "suggested",
    [FIELD_KIND] = "kind",       [FIELD_ANSWER] = "answer",
    [FIELD_DRAW] = "draw"};

const char *const QUESTION_KIND_NAMES[QUESTION_KINDS] = {
    [QUESTION_CHOSEN] = "chosen", [QUESTION_AUDIT] = "audit", [QUESTION_FREE] = "free"};

/* A shapefile cuts the name of a field to this many letters. */
enum { SHAPEFILE_NAME_LENGTH = 10, LONGEST_AXIS_NAME = 60 };

static bool have_same_key(const char *a, const char *b)
{
    return strcmp(name_key_of(sv_of(a)).text, name_key_of(sv_of(b)).text) == 0;
}

/* Whether a coordinate's name tells its column from all others, even after a GIS has tidied it. */
static bool is_distinct_name(const map_places *places, size_t axis)
{
    const char *name = places->coord_names[axis];
    bool distinct = !have_same_key(name, "") && !is_number(sv_of(name)) &&
                    strlen(name) <= LONGEST_AXIS_NAME && strpbrk(name, "\r\n") == NULL;
    for (size_t field = 0; distinct && field < FIELD_FIRST_AXIS; field++) {
        distinct = !have_same_key(name, FIELD_NAMES[field]);
    }
    for (size_t other = 0; distinct && other < axis; other++) {
        distinct = !have_same_key(name, places->coord_names[other]);
    }
    return distinct;
}

question_fields fields_name(const map_places *places)
{
    question_fields fields = {.places = places};
    for (size_t axis = 0; !fields.plain_axes && axis < places->dim; axis++) {
        fields.plain_axes = !is_distinct_name(places, axis);
    }
    return fields;
}

phrase field_name(const question_fields *self, size_t field)
{
    if (field < FIELD_FIRST_AXIS) {
        return phrase_format("%s", FIELD_NAMES[field]);
    }
    const size_t axis = field - FIELD_FIRST_AXIS;
    if (!self->plain_axes) {
        return phrase_format("%s", self->places->coord_names[axis]);
    }
    return self->places->dim <= 3 ? phrase_format("%c", "xyz"[axis])
                                  : phrase_format("x%zu", axis + 1);
}

static bool is_like(const char *column, const char *name)
{
    return have_same_key(column, name) || (strlen(column) == SHAPEFILE_NAME_LENGTH &&
                                           strncasecmp(column, name, SHAPEFILE_NAME_LENGTH) == 0);
}

/* The exact name wins, since a GIS may add an X and a Y of its own. */
static bool find_column(question_fields *self, const column_list *columns, size_t field,
                        cli_error *err)
{
    const phrase name = field_name(self, field);
    size_t *found = &self->column_of[field];
    *found = NO_COLUMN;
    for (size_t i = 0; i < columns->count; i++) {
        if (!is_like(columns->names[i], name.text)) {
            continue;
        }
        if (field == FIELD_ANSWER && *found != NO_COLUMN) {
            return FAIL(err, "columns %zu and %zu are both called 'answer'; rename one", *found + 1,
                        i + 1);
        }
        if (*found == NO_COLUMN || strcmp(columns->names[i], name.text) == 0) {
            *found = i;
        }
    }
    const bool is_needed = field >= FIELD_FIRST_AXIS || field == FIELD_ROW || field == FIELD_ANSWER;
    return *found != NO_COLUMN || !is_needed || columns->count == 0 ||
           FAIL(err, "there is no column '%s', so these are not the questions about %.200s",
                name.text, self->places->name);
}

bool fields_provide(question_fields *self, question_sheet *sheet, size_t field, cli_error *err)
{
    if (self->column_of[field] != NO_COLUMN) {
        return true;
    }
    self->column_of[field] = sheet->columns.count;
    bool done = columns_add(&sheet->columns, strdup(field_name(self, field).text), err);
    for (size_t i = 0; done && i < sheet->count; i++) {
        if (field_number(self, &sheet->rows[i], FIELD_ROW) > 0) {
            done = sheet_set_cell(&sheet->rows[i], self->column_of[field], "", err);
        }
    }
    return done;
}

bool fields_find(question_sheet *sheet, const map_places *places, bool audit_only,
                 question_fields *out, cli_error *err)
{
    *out = fields_name(places);
    const size_t count = FIELD_FIRST_AXIS + places->dim;
    bool done = true;
    for (size_t field = 0; done && field < count; field++) {
        done = find_column(out, &sheet->columns, field, err);
    }
    if (!done || sheet->columns.count > 0) {
        return done;
    }
    done =
        fields_provide(out, sheet, FIELD_QUERY, err) && fields_provide(out, sheet, FIELD_ROW, err);
    for (size_t field = FIELD_FIRST_AXIS; done && field < count; field++) {
        done = fields_provide(out, sheet, field, err);
    }
    return done &&
           (audit_only || (fields_provide(out, sheet, FIELD_READING, err) &&
                           fields_provide(out, sheet, FIELD_SUGGESTED, err))) &&
           fields_provide(out, sheet, FIELD_KIND, err) &&
           (!audit_only || fields_provide(out, sheet, FIELD_DRAW, err)) &&
           fields_provide(out, sheet, FIELD_ANSWER, err);
}

uint64_t field_number(const question_fields *self, const sheet_row *row, size_t field)
{
    const string_view text = sv_of(field_text(self, row, field));
    double numbers[2] = {0, 0};
    uint64_t most = 0;
    /* The mark is in doubt only in 1,000 or 1.000, where it is likelier to set off thousands. */
    for (size_t i = 0; i < 2; i++) {
        if (number_parse_formatted(text, ".,"[i], &numbers[i]) != NOT_A_NUMBER &&
            numbers[i] == floor(numbers[i]) && numbers[i] > (double)most && numbers[i] < 0x1p53) {
            most = (uint64_t)numbers[i];
        }
    }
    return most;
}
