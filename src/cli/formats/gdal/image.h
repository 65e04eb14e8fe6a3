/* A raster as a picture to look at: its bands' names and colours, and their values at any scale. */
#ifndef CLI_FORMATS_GDAL_IMAGE_H
#define CLI_FORMATS_GDAL_IMAGE_H

#include "cli/formats/gdal/raster.h"

enum { RGB_CHANNELS = 3 };

/* The band's description; "" if it has none. Bands are counted from 0. */
const char *image_band_name(const raster_file *image, size_t band);

/* The bands that come nearest to true colours. An image of one or two has its first three times. */
void image_natural_bands(const raster_file *image, size_t bands[RGB_CHANNELS]);

/* Whether the image is an ordinary photograph: bytes of red, green and blue. */
bool image_is_photograph(const raster_file *image);

/* Whether it can be read at a small scale without decoding all of it. */
bool image_has_overviews(const raster_file *image);

/* The colour, 0xRRGGBB, of a value of the first band; false without such a colour table. */
bool image_table_color(const raster_file *image, float value, uint32_t *color);

/* Reads a window, thinned to `rows` by `columns` values, with NaN for no data. */
bool image_read(const raster_file *image, size_t band, raster_window window, size_t rows,
                size_t columns, float *values, cli_error *err);

#endif
