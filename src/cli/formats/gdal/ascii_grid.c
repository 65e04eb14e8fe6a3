#include "cli/formats/gdal/ascii_grid.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "cli/formats/gdal/api.h"
#include "cli/io/sink.h"
#include "cli/util/array.h"
#include "cli/util/number.h"
#include "cli/util/wording.h"

typedef struct grid_header {
    uint64_t width;
    uint64_t height;
    string_view no_data; /* its start is NULL if there is none */
    string_view last_line;
    cursor cells;
} grid_header;

static grid_header parse_header(cursor place)
{
    static const char *const NAMES[] = {"ncols",     "nrows",        "xllcorner", "yllcorner",
                                        "xllcenter", "yllcenter",    "cellsize",  "dx",
                                        "dy",        "nodata_value", "",          NULL};
    grid_header header = {.last_line = {place.at, place.at}, .cells = place};
    while (!cursor_at_end(&place)) {
        string_view line = cursor_take_line(&place);
        const string_view name = sv_take_word(&line);
        if (!sv_is_any_case(name, NAMES)) {
            break;
        }
        if (sv_equals_any_case(name, sv_of("ncols"))) {
            (void)count_parse(sv_trim(line), &header.width);
        } else if (sv_equals_any_case(name, sv_of("nrows"))) {
            (void)count_parse(sv_trim(line), &header.height);
        } else if (sv_equals_any_case(name, sv_of("nodata_value"))) {
            header.no_data = sv_trim(line);
        }
        header.last_line = sv_is_empty(name) ? header.last_line : line;
        header.cells = place;
    }
    return header;
}

/* GDAL reads a word as 0, and passes over values that are too many. */
static bool check_cells(const input *file, cli_error *err)
{
    const grid_header header = parse_header(cursor_start(file));
    uint64_t count = 0;
    for (cursor place = header.cells; !cursor_at_end(&place);) {
        const size_t number = place.line;
        string_view line = cursor_take_line(&place);
        for (string_view word; !sv_is_empty(word = sv_take_word(&line)); count++) {
            double value;
            if (!number_parse(word, '.', &value) && !number_parse(word, ',', &value) &&
                !(number_parse_special(word, &value) && isnan(value))) {
                return FAIL(err, "line %zu: '%.*s' is not a number", number, SHOWN(word));
            }
        }
    }
    return (count % header.width == 0 && count / header.width == header.height) ||
           FAIL(err,
                "the header gives %" PRIu64 " rows of %" PRIu64 " cells, but %" PRIu64
                " values follow; the file is cut or damaged",
                header.height, header.width, count);
}

bool ascii_grid_recognizes(const input *file)
{
    const grid_header header = parse_header(cursor_start(file));
    return header.width > 0 && header.height > 0;
}

/* GDAL takes a first line of cells that starts with "nan" for more of the header, unless it is
 * indented. */
static bool indent_first_cell(input *file, cli_error *err)
{
    const size_t first = (size_t)(parse_header(cursor_start(file)).cells.at - file->bytes);
    if (!isalpha((unsigned char)file->bytes[first])) {
        return true;
    }
    if (!array_resize(&file->bytes, file->size + 2, 1)) {
        return FAIL_MEMORY(err);
    }
    memmove(file->bytes + first + 1, file->bytes + first, file->size + 1 - first);
    file->bytes[first] = ' ';
    file->capacity = ++file->size;
    return true;
}

bool ascii_grid_read(input *file, cli_error *err)
{
    return input_read_rest(file, false, err) && check_cells(file, err) &&
           indent_first_cell(file, err);
}

/* Of a grid that takes labels in place of measurements. */
static const char NEW_NO_DATA[] = "-9999";

static string_view take_cell(cursor *place)
{
    while (is_gap(*place->at) || is_line_end(*place->at)) {
        place->at++;
    }
    const char *start = place->at;
    while (!is_gap(*place->at) && !is_line_end(*place->at)) {
        place->at++;
    }
    return (string_view){start, place->at};
}

static void put_new_no_data(const grid_header *header, sink *out, const char **copied)
{
    const bool has_no_data = header->no_data.start != NULL;
    const char *end = header->last_line.end;
    sink_copy_around(out, copied, has_no_data ? header->no_data : (string_view){end, end});
    sink_put_text(out, has_no_data ? "" : end[0] == '\r' ? "\r\nNODATA_value " : "\nNODATA_value ");
    sink_put_text(out, NEW_NO_DATA);
}

/* GDAL would round the corner and the size of a cell to 12 decimals, so the text is changed where
 * it stands. */
bool ascii_grid_write(const input *file, void *band, bool is_new_band, FILE *stream, cli_error *err)
{
    const grid_header header = parse_header(cursor_start(file));
    const int width = (int)header.width;
    const double no_data = gdal.GDALGetRasterNoDataValue(band, NULL);
    const char *copied = file->bytes;
    double *line = NULL;
    sink *out = NULL;
    if (!array_resize(&line, (size_t)width, sizeof *line) || !sink_open(stream, NULL, &out, err)) {
        free(line);
        return FAIL_MEMORY(err);
    }
    if (is_new_band) {
        put_new_no_data(&header, out, &copied);
    }
    cursor place = header.cells;
    bool done = true;
    for (int y = 0; done && y < (int)header.height; y++) {
        done = gdal.GDALRasterIO(band, GF_READ, 0, y, width, 1, line, width, 1, GDT_FLOAT64, 0,
                                 0) == 0;
        for (int x = 0; done && x < width; x++) {
            const string_view cell = take_cell(&place);
            double old;
            if (is_new_band ||
                (number_is_class(line[x]) && !(number_parse(cell, '.', &old) && old == line[x]))) {
                sink_copy_around(out, &copied, cell);
                sink_put_text(out, is_new_band && line[x] == no_data
                                       ? NEW_NO_DATA
                                       : in_digits((int32_t)line[x]).text);
            }
        }
    }
    sink_put(out, (string_view){copied, file->bytes + file->size});
    sink_close(out);
    free(line);
    return gdal_check(done, "the result cannot be made", err);
}
