#include "cli/formats/table/question_table.h"

#include <errno.h>
#include <math.h>
#include <sys/stat.h>

#include "cli/util/number.h"

static const char *const FIELD_NAMES[FIELD_FIRST_AXIS] = {
    [FIELD_QUERY] = "query",         [FIELD_ROW] = "row",   [FIELD_READING] = "reading",
    [FIELD_SUGGESTED] = "suggested", [FIELD_KIND] = "kind", [FIELD_ANSWER] = "answer"};

/* A shapefile cuts the name of a field to this many letters. */
enum { SHAPEFILE_NAME_LENGTH = 10, LONGEST_AXIS_NAME = 60 };

bool question_file_load(const char *path, input *file, cli_error *err)
{
    struct stat status;
    *file = (input){0};
    if (stat(path, &status) != 0) {
        return errno == ENOENT || FAIL(err, "cannot open: %s", strerror(errno));
    }
    if (!S_ISREG(status.st_mode)) {
        return FAIL(err, "answers need a plain file to be kept in");
    }
    return input_open(path, file, err) && encoding_check_text(input_view(file), err) &&
           input_read_rest(file, true, err);
}

static bool have_same_key(const char *a, const char *b)
{
    return strcmp(name_key_of(sv_of(a)).text, name_key_of(sv_of(b)).text) == 0;
}

/* Whether a coordinate's name tells its column from all others, even after a GIS has tidied it. */
static bool is_distinct_name(const dataset *data, size_t axis)
{
    const char *name = data->coord_names[axis];
    bool distinct = !have_same_key(name, "") && !is_number(sv_of(name)) &&
                    strlen(name) <= LONGEST_AXIS_NAME && strpbrk(name, "\r\n") == NULL;
    for (size_t field = 0; distinct && field < FIELD_FIRST_AXIS; field++) {
        distinct = !have_same_key(name, FIELD_NAMES[field]);
    }
    for (size_t other = 0; distinct && other < axis; other++) {
        distinct = !have_same_key(name, data->coord_names[other]);
    }
    return distinct;
}

phrase question_field_name(const question_table *self, size_t field)
{
    if (field < FIELD_FIRST_AXIS) {
        return phrase_format("%s", FIELD_NAMES[field]);
    }
    const size_t axis = field - FIELD_FIRST_AXIS;
    if (!self->plain_axes) {
        return phrase_format("%s", self->data->coord_names[axis]);
    }
    return self->data->dim <= 3 ? phrase_format("%c", "xyz"[axis])
                                : phrase_format("x%zu", axis + 1);
}

static bool is_like(const char *column, const char *name)
{
    return have_same_key(column, name) || (strlen(column) == SHAPEFILE_NAME_LENGTH &&
                                           strncasecmp(column, name, SHAPEFILE_NAME_LENGTH) == 0);
}

/* The exact name wins, since a GIS may add an X and a Y of its own. */
static bool find_column(question_table *self, size_t field, cli_error *err)
{
    const phrase name = question_field_name(self, field);
    size_t *found = &self->column_of[field];
    *found = NO_COLUMN;
    for (size_t i = 0; i < self->columns.count; i++) {
        const char *column = self->columns.names[i];
        if (!is_like(column, name.text)) {
            continue;
        }
        if (field == FIELD_ANSWER && *found != NO_COLUMN) {
            return FAIL(err, "columns %zu and %zu are both called 'answer'; rename one", *found + 1,
                        i + 1);
        }
        if (*found == NO_COLUMN || strcmp(column, name.text) == 0) {
            *found = i;
        }
    }
    if (*found != NO_COLUMN ||
        (field < FIELD_FIRST_AXIS && field != FIELD_ROW && field != FIELD_ANSWER)) {
        return true;
    }
    return FAIL(
        err, "there is no column '%s', so these are not the questions that review wrote for %.200s",
        name.text, self->data->name);
}

bool question_table_open(const void *bytes, size_t size, const dataset *data, question_table *out,
                         cli_error *err)
{
    static const read_options NAMES = {.coords = "query,row,reading,suggested,kind,answer"};
    *out = (question_table){.data = data};
    for (size_t axis = 0; !out->plain_axes && axis < data->dim; axis++) {
        out->plain_axes = !is_distinct_name(data, axis);
    }
    if (!input_copy(bytes, size, &out->file, err)) {
        return false;
    }
    if (sv_is_empty(sv_trim(input_view(&out->file)))) {
        return true;
    }
    bool done = table_open(&out->file, &NAMES, &out->sheet, &out->columns, err);
    for (size_t field = 0; done && field < FIELD_FIRST_AXIS + data->dim; field++) {
        done = find_column(out, field, err);
    }
    return done && table_walk_start(&out->sheet, &out->walk, err);
}

void question_table_close(question_table *self)
{
    table_walk_free(&self->walk);
    columns_clear(&self->columns);
    input_free(&self->file);
}

string_view question_cell(const question_table *self, size_t field)
{
    const size_t column = self->column_of[field];
    return column < self->walk.row.count ? self->walk.row.cells[column] : sv_of("");
}

uint64_t question_number(const question_table *self)
{
    const string_view text = cell_text(question_cell(self, FIELD_QUERY));
    double number = 0;
    /* The mark is in doubt only in 1,000 or 1.000, and the order of questions decides little. */
    if (number_parse_formatted(text, '.', &number) == NOT_A_NUMBER || number != floor(number)) {
        (void)number_parse_formatted(text, ',', &number);
    }
    return number >= 1 && number <= UINT32_MAX ? (uint64_t)number : 0;
}
