/* Shapefiles: a result is a copy of every file but the table, which gains the results. */
#include <stdlib.h>

#include "cli/formats/gdal/dbase.h"
#include "cli/formats/gdal/layer.h"
#include "cli/util/paths.h"
#include "cli/util/scalar.h"

enum { HEADER_SIZE = 100, ENTRY_SIZE = 8 };

/* GDAL takes a wider field for an Integer64. */
enum { LEAST_NUMBER_WIDTH = 9, CONFIDENCE_DECIMALS = 6 };

static const gdal_driver SHAPEFILE_DRIVER = {.name = "ESRI Shapefile",
                                             .extension = ".shp",
                                             .sidecars = {{".dbf", false, SIDECAR_REQUIRED},
                                                          {".shx", false, SIDECAR_REQUIRED},
                                                          {".prj", false, SIDECAR_OPTIONAL},
                                                          {".cpg", false, SIDECAR_OPTIONAL},
                                                          {".qix", false, SIDECAR_OPTIONAL},
                                                          {".sbn", false, SIDECAR_OPTIONAL},
                                                          {".sbx", false, SIDECAR_OPTIONAL},
                                                          {".xml", true, SIDECAR_OPTIONAL}}};
static const sidecar *const TABLE = &SHAPEFILE_DRIVER.sidecars[0];
static const sidecar *const INDEX = &SHAPEFILE_DRIVER.sidecars[1];
static const char *const EXTENSIONS[] = {"shp", NULL};

static bool parse_table(const feature_layer *layer, dbase_table *table, cli_error *err)
{
    return dbase_parse(gdal_folder_view(&layer->folder, INPUT_FILES, TABLE), table, err);
}

/* An entry of the index gives the place and the length of a record, in big-endian pairs of bytes.
 * The record starts with its number, that length and its type: the file's, or 0 for no shape. */
static bool is_sound_record(string_view shapes, const char *entry)
{
    enum { AT_FILE_TYPE = 32, AT_LENGTH = 4, AT_TYPE = 8, LEAST_SIZE = 12 };
    const uint64_t at = 2 * reverse_bytes(load_unsigned(entry, 4), 4);
    if (at < HEADER_SIZE || at + LEAST_SIZE > sv_size(shapes)) {
        return false;
    }
    const uint64_t type = load_unsigned(shapes.start + at + AT_TYPE, 4);
    return type == load_unsigned(shapes.start + AT_FILE_TYPE, 4) ||
           (type == 0 && memcmp(shapes.start + at + AT_LENGTH, entry + AT_LENGTH, 4) == 0);
}

/* GDAL goes on where the files disagree, with features that lack their fields or their points. */
static bool check_parts(const feature_layer *layer, cli_error *err)
{
    const string_view shapes = gdal_folder_view(&layer->folder, INPUT_FILES, NULL);
    const string_view index = gdal_folder_view(&layer->folder, INPUT_FILES, INDEX);
    const size_t count =
        sv_size(index) > HEADER_SIZE ? (sv_size(index) - HEADER_SIZE) / ENTRY_SIZE : 0;
    dbase_table table;
    for (size_t i = 0; i < count; i++) {
        if (!is_sound_record(shapes, index.start + HEADER_SIZE + i * ENTRY_SIZE)) {
            return FAIL(
                err, "record %zu is not where the .shx file says; one of the two is cut or damaged",
                i + 1);
        }
    }
    return parse_table(layer, &table, err) &&
           (table.record_count == count ||
            FAIL(err, "its .dbf file has %zu records, but its .shx file %zu; one is cut or damaged",
                 table.record_count, count));
}

static bool shapefile_read(builder *points, cli_error *err)
{
    dataset_source *source = points->data->source;
    feature_layer *layer = source->state;
    if (has_extension(points->data->name, (const char *const[]){"shx", NULL})) {
        return FAIL(err, "this is the index of a shapefile; name its .shp file");
    }
    return input_map_rest(&source->file, err) &&
           gdal_folder_open(&layer->folder, &SHAPEFILE_DRIVER, points->data, err) &&
           check_parts(layer, err) && layer_read(points, NULL, err);
}

typedef struct record_source {
    results rows;
    write_options options; /* with the classes in the table's encoding */
    class_list encoded;
    result_texts result;
} record_source;

/* A feature's id is its record. Those that are marked as deleted are no features. */
static void values_of_record(void *user, size_t record, const char **texts)
{
    record_source *self = user;
    const feature_layer *layer = self->rows.data->source->state;
    if (self->rows.row < self->rows.data->row_count &&
        layer->ids[self->rows.row] == (long long)record) {
        layer_next_results(&self->rows, &self->result);
        if (self->result.is_spelled && layer->encoding[0] != '\0') {
            char *text = gdal.CPLRecode(self->result.texts[LABEL], "UTF-8", layer->encoding);
            self->result.recoded = phrase_format("%s", text);
            self->result.texts[LABEL] = self->result.recoded.text;
            gdal.VSIFree(text);
        }
        memcpy(texts, self->result.texts, sizeof self->result.texts);
    }
}

static bool encode_classes(const results *rows, class_list *encoded, size_t *width, cli_error *err)
{
    const class_list *classes = results_classes(rows->data, rows->options);
    const char *target = ((const feature_layer *)rows->data->source->state)->encoding;
    bool done = true;
    for (size_t i = 0; done && i < classes->count; i++) {
        char *name =
            gdal.CPLRecode(classes->names[i], "UTF-8", target[0] != '\0' ? target : "UTF-8");
        *width = strlen(name) > *width ? strlen(name) : *width;
        done = class_add(encoded, classes->values[i], name, err);
        gdal.VSIFree(name);
    }
    return done;
}

static bool write_table(const results *rows, FILE *stream, cli_error *err)
{
    const result_fields wanted = layer_result_fields(rows);
    record_source records = {.rows = *rows, .options = *rows->options};
    records.options.classes = &records.encoded;
    records.rows.options = &records.options;
    size_t width = LEAST_NUMBER_WIDTH;
    const group_list *spellings = &rows->data->source->spellings;
    for (size_t i = 0; i < spellings->count; i++) {
        width = strlen(spellings->names[i]) > width ? strlen(spellings->names[i]) : width;
    }
    dbase_table table;
    bool done = parse_table(rows->data->source->state, &table, err) &&
                encode_classes(rows, &records.encoded, &width, err);
    const dbase_field fields[MOST_RESULTS] = {
        {wanted.columns[LABEL].name, wanted.labels_are_text,
         (uint8_t)(width < DBASE_MAX_WIDTH ? width : DBASE_MAX_WIDTH), 0},
        {wanted.columns[CONFIDENCE].name, false, CONFIDENCE_DECIMALS + 2, CONFIDENCE_DECIMALS}};
    done =
        done && dbase_write(&table, fields, wanted.count, values_of_record, &records, stream, err);
    class_list_clear(&records.encoded);
    return done;
}

static bool shapefile_write(results *rows, FILE *stream, cli_error *err)
{
    const dataset_source *source = rows->data->source;
    const gdal_folder *folder = &((const feature_layer *)source->state)->folder;
    bool done = gdal_load(err) && gdal_folder_copy(folder, NULL, err) &&
                gdal_folder_fill(folder, TABLE, write_table, rows, err);
    for (const sidecar *part = INDEX; done && part->suffix != NULL; part++) {
        done = gdal_folder_copy(folder, part, err);
    }
    return done && layer_check_and_write(rows, stream, err);
}

static bool shapefile_check_write(const dataset *data, const write_options *options, cli_error *err)
{
    (void)data;
    return options->file == NULL || has_extension(output_plain_path(options->file), EXTENSIONS) ||
           FAIL(err, "a shapefile is several files, so name the output with -o NAME.shp, or add "
                     "--labels-only");
}

static bool shapefile_recognizes(const input *file)
{
    static const char FILE_CODE[] = {0, 0, 0x27, 0x0a};
    return file->size >= sizeof FILE_CODE && memcmp(file->bytes, FILE_CODE, sizeof FILE_CODE) == 0;
}

const file_format SHAPEFILE_FORMAT = {.name = "shapefile",
                                      .extensions = EXTENSIONS,
                                      .row_word = "feature",
                                      .rows_word = "features",
                                      .recognizes = shapefile_recognizes,
                                      .state_size = sizeof(feature_layer),
                                      .read = shapefile_read,
                                      .check_write = shapefile_check_write,
                                      .write = shapefile_write,
                                      .read_cells = layer_read_cells,
                                      .clear_state = layer_clear};
