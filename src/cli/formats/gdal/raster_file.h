/* A GeoTIFF, PNG, JPEG or ASCII grid of any bands, opened without reading its cells. GDAL sees it
 * and its side files, and nothing else. One thread at a time may use it. */
#ifndef CLI_FORMATS_GDAL_RASTER_FILE_H
#define CLI_FORMATS_GDAL_RASTER_FILE_H

#include "cli/formats/gdal/folder.h"

extern const gdal_driver GEOTIFF_DRIVER, PNG_DRIVER, JPEG_DRIVER, ASCII_GRID_DRIVER;

/* The driver for the head of a file, or NULL if that is no raster's. */
const gdal_driver *raster_driver(const input *file);

typedef struct raster_file {
    char *name;      /* the path, or "standard input" */
    grid_shape grid; /* fitted to control points if need be; in cells without georeferencing */
    bool is_georeferenced;
    bool is_bent; /* that fit misses a control point by more than a quarter of a cell */
    char *crs;    /* well-known text, or NULL */
    stated_units units;
    size_t band_count;
    size_t block_rows; /* windows that follow the blocks are read fastest */
    size_t block_columns;
    void *opened; /* GDAL's dataset */

    input bytes; /* all of them, unless it is a large plain file that is not text */
    gdal_folder folder;
    size_t cell_size;    /* in bytes, over all bands */
    uint64_t cache_size; /* its share of GDAL's cache */
} raster_file;

/* The failure starts with the name. Close it after a failure too. */
bool raster_file_open(const char *path, raster_file *file, cli_error *err);

/* The same for a file whose head has been read, which it takes over. The failure has no name. */
bool raster_file_adopt(const char *name, input *head, raster_file *file, cli_error *err);

void raster_file_close(raster_file *file);

/* GDAL's band, counted from 0. */
void *raster_file_band(const raster_file *file, size_t band);

/* Has GDAL's cache hold so many rows, besides the two rows of blocks that overlapping windows need.
 * It does nothing if the user has set GDAL_CACHEMAX. */
void raster_file_cache_rows(raster_file *file, size_t rows);

/* A page of a TIFF file, counted from 1, for GDALClose(); NULL after a failure. */
void *raster_file_page(const raster_file *file, size_t page, cli_error *err);

size_t raster_file_page_count(const raster_file *file);

/* Fails with the difference unless each cell of `other` is the same cell of `file`. */
bool raster_file_check_grid(const raster_file *file, const raster_file *other, cli_error *err);

typedef struct raster_window {
    size_t row; /* of the top left cell, counted from 0 */
    size_t column;
    size_t rows;
    size_t columns;
} raster_window;

static inline raster_window raster_whole(const raster_file *file)
{
    return (raster_window){0, 0, file->grid.rows, file->grid.columns};
}

/* Cuts a window into pieces that follow the blocks, so that a block is done with before the next is
 * decoded. Start with a zeroed piece; false after the last. */
bool raster_next_piece(const raster_file *file, raster_window window, raster_window *piece);

/* Its rows and columns are the most that a piece has. */
raster_window raster_largest_piece(const raster_file *file);

#endif
