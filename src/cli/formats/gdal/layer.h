/* Layers of points. Each feature is a row, and its columns are the fields and then the x, y and any
 * z of its point. A result is the same file with one or two more fields. */
#ifndef CLI_FORMATS_GDAL_LAYER_H
#define CLI_FORMATS_GDAL_LAYER_H

#include "cli/formats/gdal/folder.h"
#include "cli/util/number.h"

typedef struct feature_layer {
    gdal_folder folder;
    int index; /* among the file's layers */
    size_t field_count;
    long long *ids; /* of each feature */
    bool has_text_labels;
    bool is_view;      /* of a GeoPackage, or anything else whose rows have no key */
    input original;    /* of a GeoJSON file that GDAL is shown in another order; else empty */
    char encoding[48]; /* of a shapefile's text; empty if it passes as it is */
} feature_layer;

/* A format's own look at the open layer, once its columns have their roles. */
typedef bool (*layer_inspector)(const dataset *data, void *opened, void *layer, cli_error *err);

/* The folder is open. `inspect` may be NULL. */
bool layer_read(builder *points, layer_inspector inspect, cli_error *err);

/* A field that is not read cannot be objected to, as a date that is none would be. `column` is the
 * one to read; for EVERY, those that have a role. */
bool layer_read_only(const dataset_source *source, void *layer, size_t column, cli_error *err);

bool layer_read_cells(const dataset *data, size_t row, size_t column, cell_visitor visit,
                      void *user, cli_error *err);

void layer_clear(void *state);

/* The fields that take the results. */
typedef struct result_fields {
    size_t count;
    result_column columns[MOST_RESULTS];
    bool has_words;       /* among the classes */
    bool labels_are_text; /* for that reason, or because the input's are */
} result_fields;

result_fields layer_result_fields(const results *rows);

/* The results of a feature as text, each NULL if there is none. It must not be copied. */
typedef struct result_texts {
    const char *texts[MOST_RESULTS];
    bool is_spelled; /* the label is as results_spelling() gives it */
    phrase recoded;  /* room for a writer to put that in its own terms */
    class_digits label;
    share_digits confidence;
} result_texts;

void layer_next_results(results *rows, result_texts *out);

/* Reads the folder's result back, and writes it if every feature has its label. `rows` is at its
 * start. */
bool layer_check_and_write(const results *rows, FILE *stream, cli_error *err);

#endif
