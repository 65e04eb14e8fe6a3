/* A raster of classes, read and written a window at a time, so that it may have any size. One
 * thread at a time may use a raster and its writers. */
#ifndef CLI_FORMATS_GDAL_RASTER_H
#define CLI_FORMATS_GDAL_RASTER_H

#include "cli/formats/gdal/raster_file.h"

/* Read-only to callers. */
typedef struct raster {
    raster_file file;
    file_kind kind;
    class_list classes; /* the legend, and the classes that a sample shows: there may be more */
    char *label_name;   /* the band of the labels or values; NULL if they are the most probable */
    size_t probability_count;
    int32_t probability_classes[BRD_MAX_CLASSES];
    bool has_truth;
    bool has_answers;
    bool has_checked;
    size_t warning_count;
    char *warnings[MAX_WARNINGS];
    struct raster_source *source;
} raster;

/* Whether `path` is a plain file that holds a raster. It does not load GDAL. */
bool is_raster_file(const char *path);

/* Gives the bands their roles, for which it reads a few blocks, and opens the files that the
 * options name beside it. Every failure here and below starts with
 * the raster's name. */
bool raster_open(const char *path, const read_options *options, raster **out, cli_error *err);

/* The same for a file whose head has been read, which it takes over. The failure has no name. */
bool raster_adopt(const char *name, input *head, const read_options *options, raster **out,
                  cli_error *err);

void raster_close(raster *map);

/* The raster that a dataset was read from, or NULL. It lasts as long as the dataset. */
raster *dataset_raster(const dataset *data);

/* Each has an item for every cell of a window, row-major. Any but `labels` may be NULL. */
typedef struct raster_cells {
    int32_t *labels;      /* BRD_UNLABELED where there is no data, and for --unlabeled */
    bool *no_data;        /* it has none, or a mask hides it: it must neither vote nor change */
    float *probabilities; /* probability_count for each cell: finite, and not negative */
    int32_t *truth;       /* these three are left alone unless the raster has them */
    int32_t *answers;
    int32_t *checked;
} raster_cells;

/* The window lies within the raster. Going down the raster decodes each block once, even if the
 * windows overlap. */
bool raster_read(raster *map, raster_window window, const raster_cells *cells, cli_error *err);

typedef struct raster_writer raster_writer;

/* Starts the raster with new classes, in its own format. It goes to `options->file`, and appears
 * when the caller commits that. What cannot be written is refused now. */
bool raster_writer_open(raster *map, const write_options *options, raster_writer **out,
                        cli_error *err);

/* The same for a GeoTIFF of confidences on the raster's grid. */
bool raster_writer_open_confidence(raster *map, const write_options *options, raster_writer **out,
                                   cli_error *err);

/* Limits the threads that compress, for every later writer. With 0 there is one for each core. */
void raster_set_threads(size_t count);

/* The next rows, any number of them, at the full width. BRD_UNLABELED leaves a cell as it was. */
bool raster_write(raster_writer *self, const int32_t *labels, size_t rows, cli_error *err);

/* From 0 to 1, and NaN where there is none. */
bool raster_write_confidence(raster_writer *self, const float *confidence, size_t rows,
                             cli_error *err);

/* After the last row: adds the overviews and the side files. */
bool raster_writer_finish(raster_writer *self, cli_error *err);

/* Comes before the output is committed or discarded, and before the raster is closed. */
void raster_writer_free(raster_writer *self);

#endif
