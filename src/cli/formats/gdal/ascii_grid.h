/* ESRI's ASCII grids: a few lines of a name and a value, and then the cells. */
#ifndef CLI_FORMATS_GDAL_ASCII_GRID_H
#define CLI_FORMATS_GDAL_ASCII_GRID_H

#include <stdio.h>

#include "cli/io/input.h"

bool ascii_grid_recognizes(const input *file);

/* Reads the rest of the file, and checks each cell. */
bool ascii_grid_read(input *file, cli_error *err);

/* Copies such a file with the classes of GDAL's `band`. With `is_new_band` they take the place of
 * measurements, so every cell is written, and the no-data value is a new one. */
bool ascii_grid_write(const input *file, void *band, bool is_new_band, FILE *stream,
                      cli_error *err);

#endif
