#include "cli/formats/table/links.h"

#include <math.h>
#include <stdlib.h>

#include "cli/formats/table/table.h"
#include "cli/util/array.h"
#include "cli/util/number.h"

#define FIRST_END_NAMES "source,from,src"
#define SECOND_END_NAMES "target,to,dst,dest,destination"
#define INDEX_NAMES ",id,index,link,edge,link_id,edge_id,fid"
#define WEIGHT_NAMES "weight,w,distance,dist,length,cost"

/* Three columns of which two are the ends, where only the first one's name tells which two. */
typedef struct guess {
    size_t columns[3];
    bool first_is_index;
    bool in_doubt;    /* all three have held row numbers so far */
    bool first_rises; /* as an index does */
    size_t last_first;
} guess;

typedef struct reader {
    const dataset *data;
    links *found;
    size_t capacity;
    table sheet;
    column_list columns;
    size_t ends[2]; /* the columns */
    guess guess;
    table_walk walk;
} reader;

static size_t find_column(const column_list *columns, const char *names)
{
    for (size_t i = 0; i < columns->count; i++) {
        if (name_is_listed(sv_of(columns->names[i]), names)) {
            return i;
        }
    }
    return NO_COLUMN;
}

/* The first two columns that are no weights, after any that numbers the links. */
static bool guess_ends(reader *self, cli_error *err)
{
    const column_list *columns = &self->columns;
    guess *made = &self->guess;
    size_t count = 0;
    for (size_t i = 0; i < columns->count && count < 3; i++) {
        if (columns->count == 2 || !name_is_listed(sv_of(columns->names[i]), WEIGHT_NAMES)) {
            made->columns[count++] = i;
        }
    }
    if (count < 2) {
        return FAIL(err, "line %zu: a link needs two row numbers", self->sheet.layout.body.line);
    }
    made->in_doubt = count == 3 && !columns->unnamed;
    made->first_is_index =
        made->in_doubt && name_is_listed(sv_of(columns->names[made->columns[0]]), INDEX_NAMES);
    made->first_rises = true;
    memcpy(self->ends, made->columns + made->first_is_index, sizeof self->ends);
    return true;
}

static bool choose_ends(reader *self, cli_error *err)
{
    self->ends[0] = find_column(&self->columns, FIRST_END_NAMES);
    self->ends[1] = find_column(&self->columns, SECOND_END_NAMES);
    return (self->ends[0] != NO_COLUMN && self->ends[1] != NO_COLUMN) || guess_ends(self, err);
}

static bool read_end(const reader *self, size_t column, size_t *row, cli_error *err)
{
    const string_view text = cell_text(self->walk.row.cells[column]);
    double number;
    if (!number_parse(text, '.', &number) || number != floor(number)) {
        return FAIL(err, "'%.*s' is not a row number", SHOWN(text));
    }
    if (number < 1 || number > (double)self->data->row_count) {
        return FAIL(err, "there is no row %.*s; the rows of %.200s are counted from 1 to %zu",
                    SHOWN(text), self->data->name, self->data->row_count);
    }
    *row = (size_t)number;
    return true;
}

static void weigh_guess(reader *self)
{
    guess *made = &self->guess;
    cli_error ignored;
    size_t first = 0;
    size_t other;
    made->in_doubt = made->in_doubt && read_end(self, made->columns[0], &first, &ignored) &&
                     read_end(self, made->columns[2], &other, &ignored);
    made->first_rises &= first > made->last_first;
    made->last_first = first;
}

/* Refuses a first column that is named as an index but does not rise as one, or the reverse. */
static bool check_guess(const reader *self, cli_error *err)
{
    const guess *made = &self->guess;
    char *const *names = self->columns.names;
    return !made->in_doubt || made->last_first == 0 || made->first_is_index == made->first_rises ||
           FAIL(err,
                "'%.60s', '%.60s' and '%.60s' all hold row numbers; name the two ends 'from' and "
                "'to'",
                names[made->columns[0]], names[made->columns[1]], names[made->columns[2]]);
}

static bool read_link(reader *self, cli_error *err)
{
    links *found = self->found;
    if (!table_check_width(&self->sheet, &self->walk.row, err)) {
        return false;
    }
    if (!array_make_room(&found->ends, found->count, &self->capacity, 2 * sizeof *found->ends)) {
        return FAIL_MEMORY(err);
    }
    bool joins_points = true;
    for (size_t end = 0; end < 2; end++) {
        size_t row;
        if (!read_end(self, self->ends[end], &row, err)) {
            return table_fail_in_cell(&self->columns, &self->walk.row, self->ends[end], err);
        }
        joins_points &= dataset_point_in_row(self->data, row, &found->ends[2 * found->count + end]);
    }
    weigh_guess(self);
    found->count += joins_points;
    found->dropped += !joins_points;
    return true;
}

static bool read_links(input *file, const dataset *data, links *found, cli_error *err)
{
    static const read_options NAMES = {.coords = FIRST_END_NAMES "," SECOND_END_NAMES};
    reader self = {.data = data, .found = found};
    bool fine = table_open(file, &NAMES, &self.sheet, &self.columns, err) &&
                choose_ends(&self, err) && table_walk_start(&self.sheet, &self.walk, err);
    while (fine && !self.walk.at_end) {
        fine = table_walk_next(&self.walk, err) && (self.walk.at_end || read_link(&self, err));
    }
    fine = fine && check_guess(&self, err) &&
           table_check_count(&self.sheet, found->count + found->dropped, err);
    table_walk_free(&self.walk);
    columns_clear(&self.columns);
    return fine;
}

/* `opened` tells whether `file` could be. */
static bool finish(const char *name, input *file, bool opened, const dataset *data, links *out,
                   cli_error *err)
{
    *out = (links){0};
    const bool done = opened && read_links(file, data, out, err);
    input_free(file);
    if (!done) {
        free(out->ends);
        *out = (links){0};
        error_locate(err, "%s", name);
    }
    return done;
}

bool links_read(const char *path, const dataset *data, links *out, cli_error *err)
{
    input file;
    return finish(input_name(path), &file, input_open_unpacking(path, &file, err), data, out, err);
}

bool links_read_memory(const char *name, const void *bytes, size_t size, const dataset *data,
                       links *out, cli_error *err)
{
    input file;
    return finish(name, &file, input_copy(bytes, size, &file, err), data, out, err);
}
