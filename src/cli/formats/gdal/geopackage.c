/* GeoPackage: a result is a copy of the whole database, in which GDAL updates one layer. */
#include <limits.h>
#include <sys/stat.h>

#include "cli/formats/gdal/layer.h"

/* Places in SQLite's header. */
enum { AT_WRITE_VERSION = 18, AT_READ_VERSION = 19, AT_APPLICATION = 68, SQLITE_HEADER_SIZE = 100 };

static const gdal_driver GEOPACKAGE_DRIVER = {.name = "GPKG", .extension = ".gpkg"};

/* While a GIS edits a GeoPackage, the changes are in a log beside it. */
static bool check_not_in_use(const char *path, cli_error *err)
{
    char log[PATH_MAX + sizeof "-wal"];
    struct stat status;
    (void)snprintf(log, sizeof log, "%s-wal", path);
    return stat(log, &status) != 0 || status.st_size == 0 ||
           FAIL(err,
                "%.512s holds changes that are not in the file yet; close it in the program that "
                "has it open",
                log);
}

/* A database in memory cannot have that log, so its header must not ask for one. */
static void forgo_log(input *file)
{
    if (file->bytes[AT_READ_VERSION] == 2) {
        file->bytes[AT_WRITE_VERSION] = file->bytes[AT_READ_VERSION] = 1;
    }
}

static bool geopackage_read(builder *points, cli_error *err)
{
    input *file = &points->data->source->file;
    point_layer *layer = points->data->source->state;
    if (!input_read_rest(file, false, err)) {
        return false;
    }
    forgo_log(file);
    return (!file->is_plain || check_not_in_use(points->data->name, err)) &&
           gdal_folder_open(&layer->folder, &GEOPACKAGE_DRIVER, points->data, err) &&
           layer_read(points, err);
}

static int find_field(void *layer, const char *name)
{
    return gdal.OGR_FD_GetFieldIndex(gdal.OGR_L_GetLayerDefn(layer), name);
}

/* Whether there is an older field of that name, and not of that type. */
static bool is_unfit(void *layer, const char *name, int type)
{
    const int older = find_field(layer, name);
    return older >= 0 &&
           gdal.OGR_Fld_GetType(gdal.OGR_FD_GetFieldDefn(gdal.OGR_L_GetLayerDefn(layer), older)) !=
               type;
}

/* Older fields stay in their places if they can hold the results. Otherwise they go together, since
 * a confidence is known by following its labels. */
static bool provide_fields(void *layer, const result_fields *wanted, size_t count, int *indices)
{
    const int types[MOST_RESULTS] = {wanted->labels_are_text ? OFT_STRING : OFT_INTEGER, OFT_REAL};
    const bool replaces =
        (wanted->has_words && is_unfit(layer, wanted->columns[LABEL].name, OFT_STRING)) ||
        (count > CONFIDENCE && is_unfit(layer, wanted->columns[CONFIDENCE].name, OFT_REAL));
    bool done = true;
    for (size_t i = 0; replaces && i < count; i++) {
        const int older = find_field(layer, wanted->columns[i].name);
        done = done && (older < 0 || gdal.OGR_L_DeleteField(layer, older) == 0);
    }
    for (size_t i = 0; done && i < count; i++) {
        const char *name = wanted->columns[i].name;
        if (find_field(layer, name) < 0) {
            void *field = gdal.OGR_Fld_Create(name, types[i]);
            (void)gdal.OGR_L_CreateField(layer, field, false);
            gdal.OGR_Fld_Destroy(field);
        }
        indices[i] = find_field(layer, name);
        done = indices[i] >= 0;
    }
    return done;
}

static bool update_features(results rows, void *layer, const int *fields, size_t count)
{
    const long long *ids = ((const point_layer *)rows.data->source->state)->ids;
    bool done = true;
    while (done && rows.row < rows.data->row_count) {
        void *feature = gdal.OGR_L_GetFeature(layer, ids[rows.row]);
        if (feature == NULL) {
            return false;
        }
        result_texts result;
        layer_next_results(&rows, &result);
        for (size_t i = 0; i < count; i++) {
            if (result.texts[i] != NULL) {
                gdal.OGR_F_SetFieldString(feature, fields[i], result.texts[i]);
            } else {
                gdal.OGR_F_SetFieldNull(feature, fields[i]);
            }
        }
        done = gdal.OGR_L_SetFeature(layer, feature) == 0;
        gdal.OGR_F_Destroy(feature);
    }
    return done;
}

static bool update_layer(const results *rows, void *copy, void *layer)
{
    const result_fields wanted = layer_result_fields(rows);
    int fields[MOST_RESULTS] = {0};
    return provide_fields(layer, &wanted, results_count(rows), fields) &&
           gdal.GDALDatasetStartTransaction(copy, false) == 0 &&
           update_features(*rows, layer, fields, results_count(rows)) &&
           gdal.GDALDatasetCommitTransaction(copy) == 0;
}

static bool geopackage_write(results *rows, FILE *stream, cli_error *err)
{
    const point_layer *state = rows->data->source->state;
    if (!gdal_load(err) || !gdal_folder_copy(&state->folder, NULL, err)) {
        return false;
    }
    void *copy =
        gdal_folder_dataset(&state->folder, RESULT_FILES, GDAL_OF_VECTOR | GDAL_OF_UPDATE, err);
    if (copy == NULL) {
        return false;
    }
    void *layer = gdal.GDALDatasetGetLayer(copy, state->index);
    const bool updated = layer != NULL && update_layer(rows, copy, layer);
    gdal.GDALClose(copy);
    return gdal_check(updated, UNWRITABLE, err) && layer_check_and_write(rows, stream, err);
}

/* SQLite would apply the old file's log to the new one. */
static bool geopackage_check_write(const dataset *data, const write_options *options,
                                   cli_error *err)
{
    (void)data;
    const char *path = options->file != NULL ? output_plain_path(options->file) : NULL;
    return path == NULL || check_not_in_use(path, err);
}

static bool geopackage_recognizes(const input *file)
{
    string_view head = input_view(file);
    return sv_skip(&head, "SQLite format 3") && file->size >= SQLITE_HEADER_SIZE &&
           memcmp(file->bytes + AT_APPLICATION, "GP", 2) == 0;
}

const file_format GEOPACKAGE_FORMAT = {.name = "GeoPackage",
                                       .extensions = (const char *const[]){"gpkg", NULL},
                                       .row_word = "feature",
                                       .rows_word = "features",
                                       .has_layers = true,
                                       .recognizes = geopackage_recognizes,
                                       .state_size = sizeof(point_layer),
                                       .read = geopackage_read,
                                       .check_write = geopackage_check_write,
                                       .write = geopackage_write,
                                       .clear_state = layer_clear};
