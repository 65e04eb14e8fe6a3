/* ESRI's ASCII grids: a few lines of a name and a value, and then the cells. */
#include <inttypes.h>
#include <math.h>

#include "cli/formats/gdal/raster_rows.h"
#include "cli/io/sink.h"
#include "cli/util/number.h"
#include "cli/util/wording.h"

static const gdal_driver GRID_DRIVER = {.name = "AAIGrid",
                                        .extension = ".asc",
                                        .sidecars = {{".prj", false, SIDECAR_OPTIONAL},
                                                     {".clr", false, SIDECAR_OPTIONAL},
                                                     {".aux.xml", true, SIDECAR_DERIVED},
                                                     {".ovr", true, SIDECAR_DERIVED}}};
static const sidecar *const PROJECTION = &GRID_DRIVER.sidecars[0];
static const sidecar *const COLOURS = &GRID_DRIVER.sidecars[1];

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
    grid_header header = {.cells = place};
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

static bool grid_read(builder *points, cli_error *err)
{
    input *file = &points->data->source->file;
    return input_read_rest(file, false, err) && check_cells(file, err) &&
           raster_read_points(points, &GRID_DRIVER, err);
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

/* GDAL would round the corner and the size of a cell to 12 decimals, so the text is changed where
 * it stands. */
static bool write_text(const results *all, FILE *stream, cli_error *err)
{
    results rows = *all;
    const input *file = &rows.data->source->file;
    const bool rewrites = raster_is_rewritten(rows.data, rows.options);
    const grid_header header = parse_header(cursor_start(file));
    const char *copied = file->bytes;
    sink *out = NULL;
    if (!sink_open(stream, NULL, &out, err)) {
        return false;
    }
    if (!rewrites) {
        const bool has_no_data = header.no_data.start != NULL;
        const char *end = header.last_line.end;
        sink_copy_around(out, &copied, has_no_data ? header.no_data : (string_view){end, end});
        sink_put_text(out, has_no_data      ? ""
                           : end[0] == '\r' ? "\r\nNODATA_value "
                                            : "\nNODATA_value ");
        sink_put_text(out, NEW_NO_DATA);
    }
    for (cursor place = header.cells; rows.row < rows.data->row_count;) {
        const string_view cell = take_cell(&place);
        const row_result result = results_next(&rows);
        const bool has_label = result.is_point && result.label != BRD_UNLABELED;
        double old;
        if (!rewrites || (has_label && !(number_parse(cell, '.', &old) && old == result.label))) {
            sink_copy_around(out, &copied, cell);
            sink_put_text(out, has_label ? in_digits(result.label).text : NEW_NO_DATA);
        }
    }
    sink_put(out, (string_view){copied, file->bytes + file->size});
    sink_close(out);
    return true;
}

static bool grid_write(results *rows, FILE *stream, cli_error *err)
{
    const gdal_folder *folder = &((const raster *)rows->data->source->state)->folder;
    return gdal_load(err) && gdal_folder_fill(folder, NULL, write_text, rows, err) &&
           gdal_folder_copy(folder, PROJECTION, err) &&
           (!raster_is_rewritten(rows->data, rows->options) ||
            gdal_folder_copy(folder, COLOURS, err)) &&
           raster_check_and_write(rows, stream, err);
}

static bool grid_recognizes(const input *file)
{
    const grid_header header = parse_header(cursor_start(file));
    return header.width > 0 && header.height > 0;
}

/* It claims no extension, since tables are named .asc too. */
const file_format ASCII_GRID_FORMAT = {.name = "raster of text",
                                       .extensions = (const char *const[]){NULL},
                                       .row_word = "cell",
                                       .rows_word = "cells",
                                       .is_text = true,
                                       .recognizes = grid_recognizes,
                                       .state_size = sizeof(raster),
                                       .read = grid_read,
                                       .check_write = raster_check_write,
                                       .write = grid_write,
                                       .clear_state = raster_clear};
