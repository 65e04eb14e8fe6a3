/* Rasters as datasets. Each cell is a row, counted along the lines from the first, and its columns
 * are the bands and then the x and y of its centre. A cell without data counts as withheld. */
#include <math.h>
#include <stdlib.h>

#include "cli/formats/gdal/raster_source.h"
#include "cli/util/array.h"
#include "cli/util/wording.h"

static const char PROBABILITY_PREFIX[] = "p_";

typedef struct reader {
    builder *points;
    raster *map;
    raster_window strip;
    raster_cells cells;
    int32_t *true_classes[CLASS_ATTRIBUTE_COUNT];
    double **measured; /* for each band that is a coordinate or the group, its strip */
} reader;

raster *dataset_raster(const dataset *data)
{
    return data->is_raster ? *(raster **)data->source->state : NULL;
}

/* What the raster works out, or takes from another file, is a further column to the builder. */
static bool add_attribute(dataset_source *source, size_t attribute, const char *name,
                          cli_error *err)
{
    column_roles *roles = &source->roles;
    roles->attributes[attribute] = source->columns.count;
    roles->attribute_count =
        attribute < roles->attribute_count ? roles->attribute_count : attribute + 1;
    return columns_add(&source->columns, strdup(name), err);
}

static bool describe_columns(const reader *self, cli_error *err)
{
    const raster *map = self->map;
    dataset_source *source = self->points->data->source;
    column_roles *roles = &source->roles;
    bool done = true;
    for (size_t i = 0; done && i < map->source->columns.count; i++) {
        done = columns_add(&source->columns, strdup(map->source->columns.names[i]), err);
    }
    *roles = map->source->roles;
    roles->probability_count = map->probability_count;
    roles->attribute_count = roles->attribute_count < ATTRIBUTE_PROBABILITIES
                                 ? roles->attribute_count
                                 : ATTRIBUTE_PROBABILITIES;
    for (size_t i = 0; done && i < map->probability_count; i++) {
        const phrase name =
            phrase_format("%s%s", PROBABILITY_PREFIX, in_digits(map->probability_classes[i]).text);
        done = add_attribute(source, ATTRIBUTE_PROBABILITIES + i, name.text, err);
    }
    read_options options = *self->points->options;
    options.probabilities = PROBABILITY_PREFIX;
    return done &&
           (map->source->beside[FOR_TRUTH] == NULL ||
            add_attribute(source, ATTRIBUTE_TRUTH, "truth", err)) &&
           (map->source->beside[FOR_ANSWERS] == NULL ||
            add_attribute(source, ATTRIBUTE_ANSWER, "answers", err)) &&
           builder_adopt_roles(self->points, &options, err);
}

static bool describe_dataset(const reader *self, cli_error *err)
{
    raster *map = self->map;
    dataset *data = self->points->data;
    const column_roles *roles = &map->source->roles;
    const bool is_on_the_ground = roles->dim >= 2 && roles->coords[0] >= map->file.band_count &&
                                  roles->coords[1] >= map->file.band_count;
    data->grid = map->file.grid;
    data->units = is_on_the_ground ? map->file.units : UNITS_UNSTATED;
    if (is_on_the_ground && map->file.crs != NULL && (data->crs = strdup(map->file.crs)) == NULL) {
        return FAIL_MEMORY(err);
    }
    while (map->warning_count > 0 && data->warning_count < MAX_WARNINGS) {
        data->warnings[data->warning_count++] = map->warnings[--map->warning_count];
    }
    return class_list_copy(&(class_list){.legend = map->classes.legend}, &data->classes, err);
}

static bool is_measured(const column_roles *roles, size_t band)
{
    bool found = roles->attributes[ATTRIBUTE_GROUP] == band;
    for (size_t axis = 0; axis < roles->dim; axis++) {
        found |= roles->coords[axis] == band;
    }
    return found;
}

static bool allocate_strip(reader *self, size_t size, cli_error *err)
{
    const raster *map = self->map;
    const column_roles *roles = &self->points->data->source->roles;
    raster_cells *cells = &self->cells;
    bool done = array_resize(&cells->labels, size, sizeof *cells->labels) &&
                array_resize(&cells->no_data, size, sizeof *cells->no_data) &&
                (map->probability_count == 0 ||
                 array_resize(&cells->probabilities, size,
                              map->probability_count * sizeof *cells->probabilities)) &&
                (self->measured = calloc(map->file.band_count, sizeof *self->measured)) != NULL;
    for (size_t i = 0; done && i < CLASS_ATTRIBUTE_COUNT; i++) {
        done = roles->attributes[i] == NO_COLUMN ||
               array_resize(&self->true_classes[i], size, sizeof(int32_t));
    }
    for (size_t band = 0; done && band < map->file.band_count; band++) {
        done =
            !is_measured(roles, band) || array_resize(&self->measured[band], size, sizeof(double));
    }
    cells->truth = self->true_classes[ATTRIBUTE_TRUTH];
    cells->answers = self->true_classes[ATTRIBUTE_ANSWER];
    cells->checked = self->true_classes[ATTRIBUTE_CHECKED];
    return done || FAIL_MEMORY(err);
}

static void free_strip(const reader *self)
{
    for (size_t band = 0; self->measured != NULL && band < self->map->file.band_count; band++) {
        free(self->measured[band]);
    }
    for (size_t i = 0; i < CLASS_ATTRIBUTE_COUNT; i++) {
        free(self->true_classes[i]);
    }
    free(self->measured);
    free(self->cells.labels);
    free(self->cells.no_data);
    free(self->cells.probabilities);
}

static bool read_strip(const reader *self, cli_error *err)
{
    raster *map = self->map;
    const raster_window strip = self->strip;
    const size_t group = map->source->roles.attributes[ATTRIBUTE_GROUP];
    bool done = raster_read_cells(map, strip, &self->cells, true, err);
    for (size_t band = 0; band < map->file.band_count; band++) {
        for (raster_window piece = {0}; done && self->measured[band] != NULL &&
                                        raster_next_piece(&map->file, strip, &piece);) {
            done = raster_read_band(map, band, piece, band != group, err);
            for (size_t y = 0; done && y < piece.rows; y++) {
                memcpy(self->measured[band] + (piece.row - strip.row + y) * strip.columns +
                           piece.column,
                       map->source->values + y * piece.columns, piece.columns * sizeof(double));
            }
        }
    }
    return done;
}

static double measure(const reader *self, size_t column, size_t x, size_t y)
{
    const raster_file *file = &self->map->file;
    if (column < file->band_count) {
        return self->measured[column][y * self->strip.columns + x];
    }
    const double *steps = file->grid.transform + 3 * (column - file->band_count);
    return steps[0] + ((double)x + 0.5) * steps[1] +
           ((double)(self->strip.row + y) + 0.5) * steps[2];
}

static bool add_cell(const reader *self, size_t x, size_t y, numeric_row *values, cli_error *err)
{
    const dataset_source *source = self->points->data->source;
    const column_roles *roles = &source->roles;
    const size_t cell = y * self->strip.columns + x;
    const int32_t label = self->cells.labels[cell];
    /* These lie on either side of any threshold. */
    const double side = label == BRD_UNLABELED ? NAN : label == 1 ? INFINITY : -INFINITY;
    values->label = source->thresholded ? side : label;
    values->withheld = self->cells.no_data[cell];
    for (size_t axis = 0; axis < roles->dim; axis++) {
        values->coords[axis] = measure(self, roles->coords[axis], x, y);
    }
    for (size_t i = 0; i < roles->attribute_count; i++) {
        if (i >= ATTRIBUTE_PROBABILITIES) {
            values->attributes[i] =
                self->cells
                    .probabilities[cell * roles->probability_count + i - ATTRIBUTE_PROBABILITIES];
        } else if (roles->attributes[i] != NO_COLUMN) {
            values->attributes[i] = i == ATTRIBUTE_GROUP ? measure(self, roles->attributes[i], x, y)
                                                         : self->true_classes[i][cell];
        }
    }
    return builder_add_numeric(self->points, values, err);
}

static bool read_cells(reader *self, cli_error *err)
{
    const grid_shape *grid = &self->map->file.grid;
    const size_t strip_rows = raster_largest_piece(&self->map->file).rows;
    numeric_row values = {0};
    bool done = check_row_count((uint64_t)grid->rows * grid->columns, err) &&
                allocate_strip(self, strip_rows * grid->columns, err) &&
                builder_reserve(self->points, grid->rows * grid->columns, err);
    for (size_t row = 0; done && row < grid->rows; row += strip_rows) {
        self->strip = (raster_window){
            row, 0, grid->rows - row < strip_rows ? grid->rows - row : strip_rows, grid->columns};
        done = read_strip(self, err);
        for (size_t y = 0; y < self->strip.rows; y++) {
            for (size_t x = 0; done && x < grid->columns; x++) {
                done = add_cell(self, x, y, &values, err);
            }
        }
    }
    free_strip(self);
    return done;
}

static bool read_raster(builder *points, cli_error *err)
{
    dataset *data = points->data;
    raster **map = data->source->state;
    data->is_raster = true;
    if (!raster_adopt(data->name, &data->source->file, points->options, map, err)) {
        return false;
    }
    reader self = {.points = points, .map = *map};
    return describe_columns(&self, err) && describe_dataset(&self, err) && read_cells(&self, err);
}

static write_options with_classes(const dataset *data, const write_options *given)
{
    write_options options = *given;
    options.classes = results_classes(data, given);
    return options;
}

static bool check_raster(const dataset *data, const write_options *given, cli_error *err)
{
    const write_options options = with_classes(data, given);
    return raster_check_write(dataset_raster(data), &options, err);
}

static bool write_raster(results *rows, FILE *stream, cli_error *err)
{
    const grid_shape *grid = &rows->data->grid;
    const write_options options = with_classes(rows->data, rows->options);
    raster_writer *writer = NULL;
    int32_t *line = NULL;
    bool done =
        (array_resize(&line, grid->columns, sizeof *line) || FAIL_MEMORY(err)) &&
        raster_writer_open_stream(dataset_raster(rows->data), &options, stream, &writer, err);
    for (size_t y = 0; done && y < grid->rows; y++) {
        for (size_t x = 0; x < grid->columns; x++) {
            const row_result result = results_next(rows);
            line[x] = result.is_point ? result.label : BRD_UNLABELED;
        }
        done = raster_write_rows(writer, line, 1, err);
    }
    done = done && raster_writer_end(writer, err);
    raster_writer_free(writer);
    free(line);
    return done;
}

static void clear_raster(void *state)
{
    raster_close(*(raster **)state);
}

static bool is_geotiff(const input *file)
{
    return raster_driver(file) == &GEOTIFF_DRIVER;
}

/* A JPEG image is taken too, to be told why it cannot hold classes. */
static bool is_image(const input *file)
{
    return raster_driver(file) == &PNG_DRIVER || raster_driver(file) == &JPEG_DRIVER;
}

static bool is_ascii_grid(const input *file)
{
    return raster_driver(file) == &ASCII_GRID_DRIVER;
}

#define RASTER_MEMBERS                                                                             \
    .row_word = "cell", .rows_word = "cells", .state_size = sizeof(raster *), .read = read_raster, \
    .check_write = check_raster, .write = write_raster, .clear_state = clear_raster

const file_format GEOTIFF_FORMAT = {.name = "GeoTIFF",
                                    .extensions = (const char *const[]){"tif", "tiff", NULL},
                                    .recognizes = is_geotiff,
                                    RASTER_MEMBERS};

const file_format PNG_FORMAT = {.name = "PNG image",
                                .extensions = (const char *const[]){"png", NULL},
                                .recognizes = is_image,
                                RASTER_MEMBERS};

/* It claims no extension, since tables are named .asc too. */
const file_format ASCII_GRID_FORMAT = {.name = "raster of text",
                                       .extensions = (const char *const[]){NULL},
                                       .is_text = true,
                                       .recognizes = is_ascii_grid,
                                       RASTER_MEMBERS};
