/* Questions as a GeoPackage's layer of points, in the map's coordinate system.
 *
 * It is changed in place, in one transaction: a GIS may have it open, and would go on writing to a
 * file that had been replaced. */
#ifndef CLI_FORMATS_GDAL_QUESTION_LAYER_H
#define CLI_FORMATS_GDAL_QUESTION_LAYER_H

#include "cli/formats/questions.h"

/* The sheet's columns are the fields, and then the points' x and y under these names. It stays
 * empty if there is no such file. Clear it after a failure too. */
bool question_layer_read(const char *path, const map_places *places, const char *x_name,
                         const char *y_name, question_sheet *out, cli_error *err);

/* The columns that are no fields of text. */
typedef struct layer_columns {
    size_t x;
    size_t y;
    size_t query;
    size_t row;
} layer_columns;

/* Carries the sheet's changes over to the layer, or makes it. */
bool question_layer_write(const char *path, const map_places *places, const question_sheet *sheet,
                          layer_columns special, cli_error *err);

#endif
