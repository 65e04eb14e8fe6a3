/* Rasters of classes. Each cell is a row, counted along the lines from the first, and its columns
 * are the bands and then the x and y of its centre. A no-data cell counts as withheld. */
#ifndef CLI_FORMATS_GDAL_RASTER_ROWS_H
#define CLI_FORMATS_GDAL_RASTER_ROWS_H

#include "cli/formats/gdal/folder.h"

typedef struct raster {
    gdal_folder folder;
    int width;
    int height;
    size_t band_count;
    double no_data; /* of the labels' band; NaN if it has none */
} raster;

/* A band, and one line of it. */
typedef struct band_line {
    void *band;
    int width;
    double *values;
    uint8_t *mask;
    double no_data;      /* NaN if there is none */
    bool is_signed_byte; /* before 3.7, GDAL gives such values as unsigned */
} band_line;

/* `index` is counted from 0. Free the line after a failure too. */
bool band_line_create(void *opened, size_t index, band_line *line, cli_error *err);

/* The values as they are stored. */
bool band_line_read(band_line *line, int y);

/* The same with NaN for no data. */
bool band_line_read_masked(band_line *line, int y);

/* It may change the values. */
bool band_line_write(band_line *line, int y);

void band_line_free(band_line *line);

/* The source's file has been read to its end. */
bool raster_read_points(builder *points, const gdal_driver *driver, cli_error *err);

bool raster_check_write(const dataset *data, const write_options *options, cli_error *err);

/* Whether the results replace the band that they came from. Otherwise they are the one band of a
 * new raster on the same grid. */
bool raster_is_rewritten(const dataset *data, const write_options *options);

/* The result as a raster in memory, for GDALClose(); NULL after a failure. */
void *raster_result_image(const results *rows, void *original, cli_error *err);

/* Reads the folder's result back, and writes it if every cell has its label. */
bool raster_check_and_write(const results *rows, FILE *stream, cli_error *err);

void raster_clear(void *state);

#endif
