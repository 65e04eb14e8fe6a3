/* What the modules that open, read and write a raster share. Their failures have no file's name. */
#ifndef CLI_FORMATS_GDAL_RASTER_SOURCE_H
#define CLI_FORMATS_GDAL_RASTER_SOURCE_H

#include "cli/formats/gdal/band.h"
#include "cli/formats/gdal/raster.h"
#include "cli/formats/probabilities.h"

typedef enum label_origin {
    NO_LABELS,
    LABELS_IN_BAND,
    LABELS_BY_THRESHOLD,
    LABELS_BY_COLOR, /* the first three bands, as 0xRRGGBB */
    LABELS_BY_PROBABILITY
} label_origin;

/* What a raster is opened for, and the files that may lie beside a map. */
typedef enum raster_use { FOR_TRUTH, FOR_ANSWERS, FOR_PROBABILITIES, FOR_MASK, FOR_MAP } raster_use;

typedef struct raster_source {
    raster_band *bands;
    column_list columns; /* the bands, and then the x and y of a cell's centre */
    column_roles roles;
    label_origin origin;
    char *unlabeled; /* --unlabeled, with numbers for the legend's names */
    label_parser parser;
    probability_plan plan;
    raster *beside[FOR_MAP];
    void *class_table; /* GDAL's attribute table, made of a .vat.dbf file; or NULL */

    /* Each has room for a piece. */
    double *values;
    float *best;
    uint8_t *spare;
    bool *absent;
} raster_source;

/* raster_cells.c */

/* raster_read() without the name in a failure. Unless `is_masked`, it passes over --mask. */
bool raster_read_cells(raster *map, raster_window window, const raster_cells *cells, bool is_masked,
                       cli_error *err);

/* A piece of a band, in `values`: NaN for no data, and scaled if `is_measured`. */
bool raster_read_band(raster *map, size_t band, raster_window piece, bool is_measured,
                      cli_error *err);

/* Lists every class that the labels have, for which it reads them all. */
bool raster_list_classes(raster *map, cli_error *err);

/* raster_roles.c */

/* Some cells of every band, in pairs of neighbours. */
typedef struct band_sample {
    size_t count;
    raster_window *cells;
    double *values; /* as stored, band after band; NaN for no data */
    size_t stride;
} band_sample;

/* Free it after a failure too. */
bool band_sample_take(raster *map, band_sample *sample, cli_error *err);

void band_sample_free(band_sample *sample);

/* Fills the source's columns, roles and origin, and tells the bands of any alpha band. */
bool raster_choose_roles(raster *map, const read_options *options, raster_use use,
                         const band_sample *sample, cli_error *err);

/* A band's description; empty if it has none, or one that only counts the bands. */
const char *band_name(const raster *map, size_t band);

/* raster_legend.c */

/* From the band's colour table, names of categories and attribute table. */
bool raster_read_legend(raster *map, cli_error *err);

/* Gives a result the tables of classes with current counts or, for a new band, the names of
 * `classes`, which is otherwise NULL. `saved` is that result, opened afresh. */
bool raster_write_legend(raster *map, const class_list *classes, const raster_file *saved,
                         cli_error *err);

/* raster_write.c */

/* Whether results replace the bands that they came from. Otherwise they are the one band of a new
 * raster on the same grid. */
static inline bool raster_is_rewritten(const raster *map, const write_options *options)
{
    return !options->predicted &&
           (map->source->origin == LABELS_IN_BAND || map->source->origin == LABELS_BY_COLOR);
}

bool raster_check_write(const raster *map, const write_options *options, cli_error *err);

/* raster_writer_open() for a stream that need not be that of `options->file`. */
bool raster_writer_open_stream(raster *map, const write_options *options, FILE *stream,
                               raster_writer **out, cli_error *err);

/* raster_write() and raster_writer_finish(). */
bool raster_write_rows(raster_writer *self, const int32_t *labels, size_t rows, cli_error *err);
bool raster_writer_end(raster_writer *self, cli_error *err);

#endif
