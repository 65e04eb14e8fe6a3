/* A GeoTIFF, PNG, JPEG or ASCII grid of any bands, opened without reading its cells. GDAL sees it
 * and its side files, and nothing else. One thread at a time may use it. */
#ifndef CLI_FORMATS_GDAL_RASTER_FILE_H
#define CLI_FORMATS_GDAL_RASTER_FILE_H

#include "cli/formats/gdal/folder.h"

typedef struct raster_file {
    char *name;      /* the path, or "standard input" */
    grid_shape grid; /* fitted to control points if need be; in cells without georeferencing */
    bool is_georeferenced;
    char *crs; /* well-known text, or NULL */
    stated_units units;
    size_t band_count;
    size_t block_rows; /* windows that follow the blocks are read fastest */
    size_t block_columns;
    void *opened; /* GDAL's dataset */
} raster_file;

/* The failure starts with the name. Close it after a failure too. */
bool raster_file_open(const char *path, raster_file *file, cli_error *err);

void raster_file_close(raster_file *file);

/* GDAL's band, counted from 0. */
void *raster_file_band(const raster_file *file, size_t band);

#endif
